"""A log's rows as arrays, with every row either used or accounted for. Times are in hours."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from onstream.history import amounts
from onstream.history.calendar import LAST_MOMENT, Calendar
from onstream.history.kinds import Named, kinds_of, not_breakdowns, not_stops
from onstream.history.options import LogOptions, Source, as_list, open_cells
from onstream.history.remarks import Mask, Reading, Remarks
from onstream.history.roles import LOG_ROLES, Roles, log_roles
from onstream.history.selection import Selection
from onstream.history.time_roles import is_amount
from onstream.history.timing import Timing, read_timing
from onstream.history.vocabulary import BREAKDOWN_FLAG, is_log_header, spoken
from onstream.history.window import far_from, span_of, window_of
from onstream.inputs.columns import Cells, Codes, Floats, name_key, time_unit_of, unit_flag
from onstream.inputs.errors import InputError, Place, listed, quoted
from onstream.inputs.grids import no_collection
from onstream.inputs.tables import Table

NO_CAUSE, NO_EQUIPMENT = "(no cause)", "(no equipment)"
_DONE = re.compile(r"comp|clos|clsd|done|teco|\bcnf\b|noco|finish|erledigt|\b(tabg|abgs|mmab)\b")
_UNDONE = re.compile(r"incomp|\b(not|nicht) |\bun(comp|done|finish|erledigt)|partial|partly|pending|waiting")
_TOO_WIDE = "it has more cells than there are headers, so a stray separator may have shifted it"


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
    placed: bool = True  # whether each row's downtime has its place in time, so that overlaps can be seen

    @cached_property
    def sequence(self) -> Codes:
        """The rows by equipment, and then as they came. Cycles keep the file's order, unless their dates deny it."""
        as_written = np.lexsort((self.rows, self.equipment))
        if self.start is None:
            return as_written
        steps = np.diff(self.start[as_written])[np.diff(self.equipment[as_written]) == 0]
        back, forth = np.sum(steps < 0), np.sum(steps > 0)
        by_date = np.lexsort((-self.rows if back > forth else self.rows, self.start, self.equipment))
        if not self.cycles or back > forth:
            return by_date
        # A mistyped date moves the other rows by only one place.
        moved = np.abs(np.argsort(by_date) - np.argsort(as_written)) > 3
        return as_written if moved.mean() <= 0.1 else by_date


def read_log(source: Source, options: LogOptions) -> Logbook:
    with no_collection():
        return logbook_of(open_cells(source, options, is_log_header), options)


def logbook_of(cells: Cells, options: LogOptions) -> Logbook:
    table, roles = cells.table, _roles(cells, options)
    remarks, count, width = Remarks(table), len(table.rows), len(table.columns)
    remarks.doubt(np.array([len(row) > width and any(row[width:]) for row in table.rows]), _TOO_WIDE)
    equipment = _equipment(cells, roles, options)
    timing = read_timing(cells, roles, options, remarks)
    running = amounts.running_times(cells, roles, options, remarks, equipment[1])
    cycles = running is not None and timing.length is not None and not roles.keys() & {"end", "end_time"}
    causes, types = (cells.names(roles[role], NO_CAUSE) if role in roles else None for role in ("cause", "type"))
    kinds, renews = kinds_of(causes, types, roles["type"].header if types else "", count, options, cells.warnings)
    causes = causes or types or ([NO_CAUSE], np.zeros(count, np.intp))
    has_cause = np.array([name != NO_CAUSE for name in causes[0]])[causes[1]]
    share = amounts.shares(cells, roles, options, remarks)
    _leave_out_notes(cells, roles, timing, running, remarks)
    is_stop = _check_lengths(timing, cycles, has_cause, remarks)
    selection, ever = Selection(cells, roles, as_list(options.get("where"))), remarks.kept.copy()
    window = window_of(timing, equipment[1], options, remarks, span_of(selection.for_window, cells, roles, options))
    _check_rows(cells, roles, timing, remarks, NO_EQUIPMENT in equipment[0])
    cost, cost_header = amounts.costs(cells, roles, options, remarks)
    allowed, worked = (amounts.labour(cells, roles.get(role), remarks) for role in ("hours_allowed", "hours_worked"))
    kept = remarks.kept
    if not kept.any():
        raise InputError(f"no row can be used. {' '.join(remarks.warnings[:3])} Check --map.", Place(table.source))
    if kept.sum() < 0.8 * count and not (options.get("since") or options.get("until")):
        cells.warnings.append(f"only {kept.sum():,} of the {count:,} rows were used, so these figures may mislead.")

    def used(values: Floats | None) -> Floats | None:
        return None if values is None else values[kept]

    done = cells.each(roles["status"], _is_done, bool) if "status" in roles else None
    present, equipment_codes = np.unique(equipment[1][kept], return_inverse=True)
    names = [equipment[0][number] for number in present]
    if running is None:
        known = [equipment[0][number] for number in np.unique(equipment[1][ever])]
        names += _without_stops(names, known + _names_in(selection.for_fleet, roles, options), cells.warnings)
    elif selection.for_fleet:
        cells.warnings.append(
            "--where leaves out the running time of the other rows too, so lives and MTBF may be far too short. "
            "To count only some causes as failures, use --failure in its place."
        )
    own_unit = time_unit_of(roles["running"]) or unit_flag(options.get("unit")) if cycles else None
    headers = {role: cost_header if role == "cost" else roles[role].header for role in LOG_ROLES if role in roles}
    if timing.parts:
        headers["duration"] = " + ".join(part.header for part in timing.parts)
    return Logbook(
        records=count,
        equipment_names=names,
        cause_names=causes[0],
        rows=np.flatnonzero(kept),
        equipment=equipment_codes,
        cause=causes[1][kept],
        kind=kinds[kept],
        renews=renews[kept],
        is_stop=is_stop[kept],
        start=used(timing.start),
        length=used(timing.length),
        share=share[kept],
        running=used(running),
        cost=used(cost),
        hours_allowed=used(allowed),
        hours_worked=used(worked),
        completed=done[kept] if done is not None and done.any() else None,
        cycles=cycles,
        by_day=timing.by_day,
        window=window,
        calendar=timing.calendar,
        unit=own_unit or "h",
        reading=remarks.reading(headers),
        warnings=[*cells.warnings, *remarks.warnings],
        placed=timing.placed and not cycles,
    )


def _roles(cells: Cells, options: LogOptions) -> Roles:
    table, roles = cells.table, log_roles(cells, options.get("columns") or {})
    if not (roles.keys() & {"start", "duration", "running", "cost"} or roles.keys() >= {"start_time", "end_time"}):
        headers = listed((quoted(column.header) for column in table.columns if column.header), most=20)
        fix = "Name one with --map start=HEADER or --map duration=HEADER. A date needs its day, month and year."
        raise InputError(f"no start or duration was found among {headers}. {fix}", table.header_place())
    for column in (roles[role] for role in ("cause", "type", "status") if role in roles):
        cells.warnings += not_stops(column.header, cells.distinct(column)[0])
    for column in table.columns:
        if column not in roles.values() and re.fullmatch(BREAKDOWN_FLAG, spoken(column)):
            cells.warnings += not_breakdowns(column.header, cells.distinct(column)[0])
    for other in table.columns if "duration" in roles else ():
        if other not in roles.values() and "planned down" in spoken(other) and cells.mostly(other, is_amount):
            cells.warnings.append(
                f"downtime is that of {quoted(roles['duration'].header)}, not {quoted(other.header)}."
            )
    return roles


def _equipment(cells: Cells, roles: Roles, options: LogOptions) -> Named:
    if "equipment" not in roles:
        return ["Equipment"], np.zeros(len(cells.table.rows), np.intp)
    names, codes = cells.names(roles["equipment"], NO_EQUIPMENT)
    if "site" not in roles:
        return names, codes
    sites, site_codes = cells.names(roles["site"], "")
    pairs, pair_codes = np.unique(site_codes * len(names) + codes, return_inverse=True)
    if "site" in (options.get("columns") or {}):
        return [f"{sites[pair // len(names)]} {names[pair % len(names)]}".strip() for pair in pairs], pair_codes
    site, homes = (
        roles.pop("site"),
        np.bincount(pairs % len(names), [bool(sites[pair // len(names)]) for pair in pairs]),
    )
    if homes.max() > 1:
        cells.warnings.append(
            f"{quoted(names[homes.argmax()])} stands under more than one {quoted(site.header)}, and counts as one "
            f'piece of equipment. If those are different ones, add --map "site={site.header}".'
        )
    return names, codes


def _names_in(table: Table | None, roles: Roles, options: LogOptions) -> list[str]:
    if table is None or "equipment" not in roles:
        return []
    cells = Cells(table, [])
    names, codes = _equipment(cells, dict(roles), options)
    dated = cells.filled(roles["start"]) if "start" in roles else slice(None)  # a note under the table has no date
    return [names[number] for number in np.unique(codes[dated])]


def _without_stops(present: list[str], known: list[str], warnings: list[str]) -> list[str]:
    """Equipment that had no stop among the chosen ones ran all the time. Without it, a fleet would look worse."""
    others = {name_key(name): name for name in known}
    for name in (*present, NO_EQUIPMENT):
        others.pop(name_key(name), None)
    if names := sorted(others.values()):
        warnings.append(
            f"{listed(map(quoted, names), most=5)} had no stop among the chosen rows, and "
            f"count{'s' * (len(names) == 1)} as running throughout. Leave out with --where any that was not in service."
        )
    return names


def _is_done(status: str) -> bool:
    return bool(_DONE.search(status.casefold())) and not _UNDONE.search(status.casefold())


def _leave_out_notes(cells: Cells, roles: Roles, timing: Timing, running: Floats | None, remarks: Remarks) -> None:
    """With no dates to tell them by: headings, signatures, and a total that has no label."""
    if timing.start is not None or timing.length is None:
        return
    length, rows = timing.length, cells.table.rows
    alone = np.array([len(row) - row.count("") == 1 for row in rows])
    if alone.mean() < 0.5:
        remarks.leave_out(alone & np.isnan(length) & (running is None or running == 0), "it is a heading or a note")
    labels = [cells.filled(roles[role]) for role in ("equipment", "cause") if role in roles]
    unlabelled = not labels or not all(filled[-1] for filled in labels)
    if len(length) > 3 and length[-1] > 0 and np.isclose(length[-1], np.nansum(length[:-1])):
        report = remarks.leave_out if unlabelled else remarks.doubt
        report(np.arange(len(length)) == len(length) - 1, "it is the total of the rows above")


def _check_lengths(timing: Timing, cycles: bool, has_cause: Mask, remarks: Remarks) -> Mask:
    """Report the odd lengths, and say which rows are stops."""
    length = timing.length
    if length is None:
        return np.ones(len(has_cause), bool)
    endless = length + (0 if timing.start is None else timing.start) > LAST_MOMENT
    remarks.leave_out(endless, "it lasts for thousands of years")
    unknown = np.isnan(length)
    if cycles:
        remarks.doubt(unknown, "its downtime is missing or cannot be read, so only its running time counts")
    known = np.log(length[remarks.kept & (length > 0)])
    if len(known) >= 5:
        low, middle, high = np.quantile(known, [0.25, 0.5, 0.75])
        longest = max(np.exp(high + 3 * (high - low)), 30 * np.exp(middle), 48.0)
        remarks.doubt(length > longest, f"it lasts over {longest:,.0f} h, far longer than the rest. Check its dates")
    if cycles:
        return has_cause | ~unknown
    # A sheet with a row for each day or shift has 0 where nothing stopped.
    nothing = (length == 0) & ~has_cause & (not timing.placed)
    remarks.doubt(nothing, "it has neither downtime nor a cause, so it is no stop")
    return ~nothing


def _check_rows(cells: Cells, roles: Roles, timing: Timing, remarks: Remarks, some_unnamed: bool) -> None:
    if some_unnamed:
        reason = f"it names no equipment, so it stands under {NO_EQUIPMENT}. If the name above is meant, fill it down"
        remarks.doubt(~cells.filled(roles["equipment"]), reason)
    if timing.start is None:  # with no date, like rows may well be different stops
        if timing.length is not None and "running" not in roles:
            remarks.doubt(
                np.isnan(timing.length),
                "its duration is missing or cannot be read, so it counts as a stop with no downtime",
            )
        return
    hashes = np.fromiter((hash(tuple(row)) for row in cells.table.rows), np.int64, len(cells.table.rows))
    hashes ^= np.nan_to_num(timing.start).view(np.int64)  # a date that is carried down is in no cell of the row
    repeats = np.ones(len(hashes), bool)
    repeats[np.unique(hashes, return_index=True)[1]] = False
    remarks.doubt(repeats, "it is the same as an earlier row. Delete it if it is a duplicate")
    far = far_from(timing.start[remarks.kept], timing.start)
    remarks.doubt(far, "its date is far from the rest, which stretches the window. Check its year")
