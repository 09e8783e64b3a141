"""Recurring events, from a table of ages or from a log."""

import re
from dataclasses import dataclass

import numpy as np

from onstream.history.ages import services_of
from onstream.history.life_table import counts_in, is_life_header, is_log, life_roles, times_in, unit_of
from onstream.history.logbook import logbook_of
from onstream.history.options import LogOptions, Source, open_cells
from onstream.history.remarks import Reading, Remarks
from onstream.history.stops import stops_of
from onstream.history.trend_tests import Watch
from onstream.history.vocabulary import spoken
from onstream.inputs.columns import Cells
from onstream.inputs.errors import InputError, Place, quoted
from onstream.inputs.quantities import HOURS

_STARTS, _ENDS = re.compile(r"start|begin|entry"), re.compile(r"end|end of \w+|cens\w*|susp\w*|0(\.0*)?")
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
    for service in services_of(book, stops_of(book)):
        times, end = service.failures / HOURS[book.unit], max(service.running, 0.0) / HOURS[book.unit]
        times = np.minimum(times[times > 1e-9], end)
        watches.append(Watch(service.name, times, 0.0, end, not len(times) or times[-1] < end * (1 - 1e-9)))
    return Fleet(watches, book.unit, book.reading, book.warnings)


def _from_table(cells: Cells, options: LogOptions, gaps: bool) -> Fleet:
    table, remarks = cells.table, Remarks(cells.table)
    roles = life_roles(cells, options.get("columns") or {}, None)
    if "time" not in roles:
        raise InputError(
            "a trend needs the time of each event, not a span. Use --map time=HEADER.", Place(table.source)
        )
    unit, size = unit_of(cells, roles["time"]), len(table.rows)
    times, counts = times_in(cells, roles["time"], unit), counts_in(cells, roles, remarks)
    remarks.leave_out(~np.isfinite(times), "it has no time")
    if counts.sum() > _MOST_EVENTS:
        raise InputError(f"the counts add up to more than the limit of {_MOST_EVENTS:,} events.", Place(table.source))
    starts, ends = (
        cells.each(roles["event"], lambda text, words=words: bool(words.fullmatch(text.casefold())), bool)  # type: ignore[misc]
        if "event" in roles
        else np.zeros(size, bool)
        for words in (_STARTS, _ENDS)
    )
    names, codes = (
        cells.names(roles["equipment"], "(blank)") if "equipment" in roles else (["Equipment"], np.zeros(size, np.intp))
    )
    gaps = gaps or bool(re.search(r"between|\b(tbf|gaps?|interval|interarrival|since last)\b", spoken(roles["time"])))
    order = np.argsort(codes, kind="stable")
    watches, unsorted = [], 0
    for name, rows in zip(names, np.split(order, np.cumsum(np.bincount(codes))[:-1]), strict=True):
        if not len(rows := rows[remarks.kept[rows]]):
            continue
        own, is_event = np.cumsum(times[rows]) if gaps else times[rows], ~(starts | ends)[rows]
        unsorted += int((np.diff(own[is_event]) < 0).sum())
        events = np.sort(np.repeat(own[is_event], counts[rows][is_event].astype(int)))
        for marks, word in ((starts[rows], "start"), (ends[rows], "end")):
            if len(set(own[marks].tolist())) > 1:
                cause = f"{quoted(name)} has a second {word}. Name the column of equipment with --map equipment=HEADER."
                raise InputError(cause, cells.place_of(roles["event"], rows[marks][1]))
        start, end = (
            float(own[starts[rows]].sum(initial=0) / max(starts[rows].sum(), 1)),
            float((own[ends[rows]] if ends[rows].any() else own).max()),
        )
        if (outside := (own < start) | (own > end)).any():
            raise InputError(
                f"this lies outside the start and end of {quoted(name)}. Check its time.",
                cells.place_of(roles["time"], rows[outside][0]),
            )
        watches.append(Watch(name, events, start, end, bool(ends[rows].any())))
    if unsorted > size / 5:
        cells.warnings.append(
            f"{table.source}: the times are not in order, and were read as ages. If they are times between failures, add --gaps."
        )
    reading = remarks.reading(
        {role: roles[role].header for role in ("equipment", "time", "event", "count") if role in roles}
    )
    return Fleet(watches, unit, reading, [*cells.warnings, *remarks.warnings])
