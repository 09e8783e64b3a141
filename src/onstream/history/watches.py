"""Recurring events, from a table of ages or from a log."""

import re
from dataclasses import dataclass

import numpy as np

from onstream.history.ages import fallen_silent, services_of
from onstream.history.events import Event, event_of, events_in, is_censoring
from onstream.history.life_table import (
    counts_in,
    is_life_header,
    is_log,
    life_roles,
    refuse_log_flags,
    times_in,
    unit_of,
    unused_columns,
)
from onstream.history.logbook import logbook_of
from onstream.history.options import LogOptions, Source, open_cells
from onstream.history.remarks import Mask, Reading, Remarks
from onstream.history.roles import Roles
from onstream.history.stops import stops_of
from onstream.history.trend_tests import Watch
from onstream.history.vocabulary import spoken
from onstream.inputs.columns import Cells, Codes, Floats
from onstream.inputs.errors import InputError, Place, quoted
from onstream.inputs.quantities import HOURS
from onstream.inputs.tables import Column

_STARTS = re.compile(r"(start|begin|entry)( of .+)?")
_ENDS = re.compile(r"end( of .+)?|(right.?)?cens\w*|susp\w*|0([.,]0*)?|false|no")
_MOST_EVENTS = 5_000_000


@dataclass(frozen=True, eq=False)
class Fleet:
    watches: list[Watch]
    unit: str
    reading: Reading
    warnings: list[str]


def read_fleet(source: Source, options: LogOptions, gaps: bool) -> Fleet:
    cells = open_cells(source, options, is_life_header)
    return (
        _from_log(cells, options) if is_log(cells, options.get("columns") or {}) else _from_table(cells, options, gaps)
    )


def _from_log(cells: Cells, options: LogOptions) -> Fleet:
    book, watches = logbook_of(cells, options), []
    # Where the first or last row sets the window, its time is not by chance, so it only bounds the watch.
    for service in (services := services_of(book, stops_of(book))):
        times, end = service.failures / HOURS[book.unit], max(service.running, 0.0) / HOURS[book.unit]
        times = np.minimum(times[times > 1e-9], end)
        watches.append(Watch(service.name, times, 0.0, end, not len(times) or times[-1] < end * (1 - 1e-9)))
    return Fleet(watches, book.unit, book.reading, [*book.warnings, *fallen_silent(services)])


def _from_table(cells: Cells, options: LogOptions, gaps: bool) -> Fleet:
    refuse_log_flags(cells, options)
    table, remarks, given = cells.table, Remarks(cells.table), options.get("columns") or {}
    roles = life_roles(cells, given, None)
    if "time" not in roles:
        cause = "a trend needs the time of each event, not a span. Use --map time=HEADER."
        raise InputError(cause, Place(table.source))
    unit, size = unit_of(cells, roles["time"]), len(table.rows)
    times, counts = times_in(cells, roles["time"], unit), counts_in(cells, roles, remarks)
    remarks.leave_out(~np.isfinite(times), "it has no time")
    if counts.sum() > _MOST_EVENTS:
        raise InputError(f"the counts add up to more than the limit of {_MOST_EVENTS:,} events.", Place(table.source))
    starts, ends = _marked(cells, roles, _STARTS), _marked(cells, roles, _ENDS)
    if "equipment" not in given and ends.sum() > 1 and (column := _owner_column(cells, roles, ends)):
        roles["equipment"] = column
    names, codes = ["Equipment"], np.zeros(size, np.intp)
    if "equipment" in roles:
        names, codes = cells.names(roles["equipment"], "(blank)")
    gaps = gaps or bool(re.search(r"between|\b(tbf|gaps?|interval|interarrival|since last)\b", spoken(roles["time"])))
    step = -1 if gaps and _counts_down(cells) else 1
    rows_of = np.split(np.lexsort((step * np.arange(size), codes)), np.cumsum(np.bincount(codes))[:-1])
    watches, unsorted = [], 0
    for name, rows in zip(names, rows_of, strict=True):
        if len(rows := rows[remarks.kept[rows]]):
            ages, is_event = np.cumsum(times[rows]) if gaps else times[rows], ~(starts[rows] | ends[rows])
            unsorted += int((np.diff(ages[is_event]) < 0).sum())
            events = np.sort(np.repeat(ages[is_event], counts[rows][is_event].astype(int)))
            start, end = _span(cells, roles, name, rows, ages, starts[rows], ends[rows])
            watches.append(Watch(name, events, start, end, bool(ends[rows].any())))
    if unsorted > size / 5:
        fix = "If they are times between failures, add --gaps; if of several machines, --map equipment=HEADER."
        cells.warnings.append(f"{table.source}: the times are not in order, and were read as ages. {fix}")
    used: Roles = {role: roles[role] for role in ("equipment", "time", "event", "count") if role in roles}
    reading = remarks.reading({role: column.header for role, column in used.items()})
    return Fleet(watches, unit, reading, [*cells.warnings, *unused_columns(cells, used, None), *remarks.warnings])


def _counts_down(cells: Cells) -> bool:
    """Whether a column numbers the rows from the last, as where the newest stands first."""
    rows = cells.table.rows
    for column in cells.table.columns if len(rows) > 4 else ():
        numbers_rows = re.search(r"\b(no|nr|number|n|failure|event|id)\b|^$", spoken(column))
        if numbers_rows and all(row[column.index] == str(len(rows) - n) for n, row in enumerate(rows)):
            cells.warnings.append(f"{quoted(column.header)} counts down, so the last row was taken as the earliest.")
            return True
    return False


def _marked(cells: Cells, roles: Roles, words: re.Pattern[str]) -> Mask:
    if "event" not in roles:
        return np.zeros(len(cells.table.rows), bool)
    column = roles["event"]
    if words is _ENDS and is_censoring(column) and all(event_of(text) <= Event.LASTED for text in cells.sample(column)):
        return events_in(cells, column) == Event.LASTED
    return cells.each(column, lambda text: bool(words.fullmatch(text.casefold())), bool)


def _owner_column(cells: Cells, roles: Roles, ends: Mask) -> Column | None:
    """Whatever its header, the column of equipment is the one in which each value has one end."""
    others = (column for column in cells.table.columns if column.header and column not in roles.values())
    for column in filter(None, (roles.get("equipment"), *others)):
        names, codes = cells.distinct(column)
        if (np.bincount(codes[ends], minlength=len(names)) == 1).all():
            return column
    return None


def _span(
    cells: Cells, roles: Roles, name: str, rows: Codes, ages: Floats, starts: Mask, ends: Mask
) -> tuple[float, float]:
    """From when and until when one piece of equipment was watched."""
    for marks, word in ((starts, "start"), (ends, "end")):
        if len(set(ages[marks].tolist())) > 1:
            cause = f"{quoted(name)} has a second {word}. Name the column of equipment with --map equipment=HEADER."
            raise InputError(cause, cells.place_of(roles["event"], rows[marks][1]))
    start, end = float(ages[starts].max(initial=0)), float((ages[ends] if ends.any() else ages).max())
    if (outside := (ages < start) | (ages > end)).any():
        cause = f"this lies outside the start and end of {quoted(name)}. Check its time."
        raise InputError(cause, cells.place_of(roles["time"], rows[outside][0]))
    return start, end
