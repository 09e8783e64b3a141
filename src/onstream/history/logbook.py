"""A log's rows as arrays, with every row either used or accounted for. Times are in hours."""

import re
from dataclasses import dataclass

import numpy as np

from onstream.history.kinds import kinds_of
from onstream.history.options import LogOptions, Source, open_cells
from onstream.history.remarks import Mask, Reading, Remarks
from onstream.history.roles import LOG_ROLES, Roles, log_roles
from onstream.history.timing import Calendar, Timing, lengths_in, read_timing
from onstream.history.vocabulary import is_log_header
from onstream.inputs.columns import Cells, Codes, Floats, time_unit_of, unit_flag
from onstream.inputs.errors import InputError, Place, listed, quoted

NO_CAUSE, NO_EQUIPMENT = "(no cause)", "(no equipment)"
_DONE = re.compile(r"comp|clos|clsd|done|teco|\bcnf\b|noco|finish|erledigt")
_UNDONE = re.compile(r"incomp|not |uncomp")


@dataclass(frozen=True, eq=False)
class Logbook:
    records: int
    equipment_names: list[str]
    cause_names: list[str]
    # For each row that is used. An array is None where the log has no such column.
    rows: Codes  # its place in the table
    equipment: Codes
    cause: Codes
    kind: Codes
    renews: Mask
    is_stop: Mask  # a cycle may have running time alone
    start: Floats | None
    length: Floats | None  # NaN where it is not known
    share: Floats  # of the capacity that it takes
    running: Floats | None
    cost: Floats | None
    hours_allowed: Floats | None
    hours_worked: Floats | None
    completed: Mask | None
    cycles: bool  # whether running and downtime together make up the time observed
    by_day: bool
    window: tuple[float, float] | None
    calendar: Calendar
    unit: str  # that of the file's own times
    reading: Reading
    warnings: list[str]


def read_log(source: Source, options: LogOptions) -> Logbook:
    return logbook_of(open_cells(source, options, is_log_header), options)


def logbook_of(cells: Cells, options: LogOptions) -> Logbook:
    table, roles = cells.table, log_roles(cells, options.get("columns") or {})
    if not roles.keys() & {"start", "duration", "running", "end_time"}:
        headers = listed((quoted(column.header) for column in table.columns if column.header), most=20)
        cause = f"no start or duration was found among {headers}. Name one with --map start=HEADER or --map duration=HEADER."
        raise InputError(cause, table.place(table.header_number))
    remarks, count = Remarks(table), len(table.rows)
    remarks.doubt(
        np.array([len(row) > len(table.columns) and any(row[len(table.columns) :]) for row in table.rows]), _TOO_WIDE
    )
    timing = read_timing(cells, roles, options, remarks)
    running = _running(cells, roles, options, remarks)
    cycles = running is not None and timing.length is not None and not roles.keys() & {"end", "end_time"}
    equipment = (
        cells.names(roles["equipment"], NO_EQUIPMENT)
        if "equipment" in roles
        else (["Equipment"], np.zeros(count, np.intp))
    )
    causes, types = (cells.names(roles[role], NO_CAUSE) if role in roles else None for role in ("cause", "type"))
    kinds, renews = kinds_of(causes, types, roles["type"].header if types else "", count, options, cells.warnings)
    causes = causes or types or ([NO_CAUSE], np.zeros(count, np.intp))
    share = _share(cells, roles, options, remarks)
    is_stop = _check_lengths(timing, cycles, np.array([name != NO_CAUSE for name in causes[0]])[causes[1]], remarks)
    window = _window(timing, equipment[1], options, remarks)
    _check_rows(cells, roles, timing, remarks, NO_EQUIPMENT in equipment[0])
    amounts = {role: _amounts(cells, roles, role, remarks) for role in ("cost", "hours_allowed", "hours_worked")}
    kept = remarks.kept
    if not kept.any():
        raise InputError(f"no row can be used. {' '.join(remarks.warnings[:3])} Check --map.", Place(table.source))
    if kept.sum() < 0.8 * count and not (options.get("since") or options.get("until")):
        cells.warnings.append(f"only {kept.sum():,} of the {count:,} rows were used, so these figures may mislead.")
    done = cells.each(roles["status"], _is_done, bool) if "status" in roles else None
    arrays = amounts | {"start": timing.start, "length": timing.length, "running": running}
    present, equipment_codes = np.unique(equipment[1][kept], return_inverse=True)
    own_unit = time_unit_of(roles["running"]) or unit_flag(options.get("unit")) if cycles else None
    return Logbook(
        records=count,
        equipment_names=[equipment[0][number] for number in present],
        cause_names=causes[0],
        rows=np.flatnonzero(kept),
        equipment=equipment_codes,
        cause=causes[1][kept],
        kind=kinds[kept],
        renews=renews[kept],
        is_stop=is_stop[kept],
        share=share[kept],
        completed=done[kept] if done is not None and done.any() else None,
        cycles=cycles,
        by_day=timing.by_day,
        window=window,
        calendar=timing.calendar,
        unit=own_unit or "h",
        reading=remarks.reading({role: roles[role].header for role in LOG_ROLES if role in roles}),
        warnings=[*cells.warnings, *remarks.warnings],
        **{name: None if values is None else values[kept] for name, values in arrays.items()},
    )


_TOO_WIDE = "it has more cells than there are headers, so a stray separator may have shifted it"


def _is_done(status: str) -> bool:
    return bool(_DONE.search(status.casefold())) and not _UNDONE.search(status.casefold())


def _running(cells: Cells, roles: Roles, options: LogOptions, remarks: Remarks) -> Floats | None:
    if "running" not in roles:
        return None
    running = lengths_in(cells, roles["running"], options, like=roles.get("duration"))
    known = running[np.isfinite(running)]
    if len(known) > 10 and (np.diff(known) > 0).all():
        cause = 'it only ever rises, like a meter, and not like the time run between stops. Leave it out with --map "running=".'
        raise InputError(cause, cells.table.place(cells.table.header_number, roles["running"]))
    remarks.leave_out(running < 0, "its running time is negative")
    remarks.doubt(np.isnan(running), "its running time is missing or cannot be read, and counts as none")
    return np.nan_to_num(running)


def _amounts(cells: Cells, roles: Roles, role: str, remarks: Remarks) -> Floats | None:
    if role not in roles:
        return None
    column = roles[role]
    amounts = (
        cells.numbers(column)
        if role == "cost"
        else cells.hours(column, 1 / 60 if time_unit_of(column) == "min" else 1.0)
    )
    unread = np.isnan(amounts) & cells.filled(column)
    remarks.doubt(
        unread,
        f"its {quoted(column.header)} is not a number, and counts as none. A stray separator may have shifted it",
    )
    remarks.doubt(amounts < 0, f"its {quoted(column.header)} is negative, and counts as a credit")
    return amounts


def _share(cells: Cells, roles: Roles, options: LogOptions, remarks: Remarks) -> Floats:
    if "lost_capacity" not in roles:
        return np.ones(len(cells.table.rows))
    column, rating = roles["lost_capacity"], options.get("capacity")
    lost, marked = cells.numbers(column), cells.each(column, lambda text: text.endswith("%"), bool)
    largest = np.nanmax(np.append(lost[~marked], 0))
    if rating is not None and not rating > 0:
        raise InputError("it must be above 0.", Place("--capacity"))
    if column.unit == "%" or re.search("%|percent|pct", column.header.casefold()):
        whole: float | Floats = 100.0 if largest > 1 else 1.0  # Excel keeps 40% as 0.4
    elif rating or "capacity" in roles:
        whole = rating or cells.numbers(roles["capacity"])
    elif largest <= 1:
        whole = 1.0
    else:
        cause = (
            'the full capacity is not known. Add --capacity 500 or --map capacity=HEADER, or put "%" in this header.'
        )
        raise InputError(cause, cells.table.place(cells.table.header_number, column))
    with np.errstate(divide="ignore", invalid="ignore"):
        share = np.where(marked, lost, lost / whole)
    remarks.leave_out(share < 0, "its lost capacity is negative")
    remarks.doubt(~(share <= 1 + 1e-9), "its lost capacity is missing or above the whole, so it counts as a full stop")
    return np.where(share <= 1, share, 1.0)


def _check_lengths(timing: Timing, cycles: bool, has_cause: Mask, remarks: Remarks) -> Mask:
    """Report the odd lengths, and say which rows are stops."""
    length = timing.length
    if length is None:
        return np.ones(len(has_cause), bool)
    if timing.start is None and len(length) > 3 and length[-1] > 0 and np.isclose(length[-1], np.nansum(length[:-1])):
        remarks.leave_out(np.arange(len(length)) == len(length) - 1, "it is the total of the rows above")
    unknown = np.isnan(length)
    if cycles:
        remarks.doubt(unknown, "its downtime is missing or cannot be read, so only its running time counts")
    known = np.log(length[remarks.kept & (length > 0)])
    if len(known) >= 5:
        low, middle, high = np.quantile(known, [0.25, 0.5, 0.75])
        longest = max(np.exp(high + 3 * (high - low)), 30 * np.exp(middle), 48.0)
        remarks.doubt(length > longest, f"it lasts over {longest:,.0f} h, far longer than the rest. Check its dates")
    return ~unknown | has_cause if cycles else np.ones(len(length), bool)


def _window(timing: Timing, equipment: Codes, options: LogOptions, remarks: Remarks) -> tuple[float, float] | None:
    since, until, start = options.get("since"), options.get("until"), timing.start
    unknown = np.zeros(len(equipment), bool) if timing.length is None else np.isnan(timing.length)
    if start is None or not remarks.kept.any():
        if start is None and (since or until):
            raise InputError(
                "the log has no dates. Name their column with --map start=HEADER.", Place("--from" if since else "--to")
            )
        return None
    end = start if timing.length is None else start + np.nan_to_num(timing.length)
    first = timing.calendar.flag(since, "--from") if since else float(start[remarks.kept].min())
    last = timing.calendar.flag(until, "--to") if until else float(end[remarks.kept].max())
    if (since or until) and first >= last:
        raise InputError(
            f"the window from {timing.calendar.moment(first)} to {timing.calendar.moment(last)} is empty. Check --from and --to."
        )
    if until and timing.length is not None:
        latest = np.full(equipment.max() + 1, -np.inf)
        np.maximum.at(latest, equipment[remarks.kept], start[remarks.kept])
        still_open = unknown & (start == latest[equipment]) & (start < last)
        remarks.doubt(still_open, "it has no end, so it counts as lasting until --to")
        timing.length[still_open], end = (last - start)[still_open], np.where(still_open, last, end)
        unknown &= ~still_open
    outside = ((start < first) & (end <= first)) | (start >= last if until else False)
    remarks.leave_out(outside, "it lies outside the window of --from and --to, in which a date means its first moment")
    remarks.doubt(unknown, "it is open: it has no end that can be read, so it counts as a stop with no downtime")
    return first, last


def _check_rows(cells: Cells, roles: Roles, timing: Timing, remarks: Remarks, some_unnamed: bool) -> None:
    if some_unnamed:
        remarks.doubt(~cells.filled(roles["equipment"]), f"it names no equipment, so it stands under {NO_EQUIPMENT}")
    if timing.start is None:  # with no date, like rows may well be different stops
        if timing.length is not None and "running" not in roles:
            remarks.doubt(
                np.isnan(timing.length),
                "its duration is missing or cannot be read, so it counts as a stop with no downtime",
            )
        return
    hashes = np.fromiter((hash(tuple(row)) for row in cells.table.rows), np.int64, len(cells.table.rows))
    repeats = np.ones(len(hashes), bool)
    repeats[np.unique(hashes, return_index=True)[1]] = False
    remarks.doubt(repeats, "it is the same as an earlier row. Delete it if it is a duplicate")
    starts = timing.start[remarks.kept]
    if len(starts) >= 10:
        low, high = np.quantile(starts, [0.1, 0.9], method="nearest")
        reach = 3 * (high - low) + 24 * 200
        remarks.doubt(
            (timing.start < low - reach) | (timing.start > high + reach),
            "its date is far from the rest, which stretches the window. Check its year",
        )
