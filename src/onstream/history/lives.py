"""Life data: for each item, the span in which it failed."""

from dataclasses import dataclass, replace

import numpy as np

from onstream.history.ages import Ages, fallen_silent
from onstream.history.events import Event, events_in, refuse_where
from onstream.history.kinds import FAILURE
from onstream.history.life_shapes import refuse_dated_lives, refuse_other_shapes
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
from onstream.history.logbook import Logbook, logbook_of
from onstream.history.options import LogOptions, Source, open_cells
from onstream.history.remarks import Mask, Reading, Remarks
from onstream.history.roles import Roles
from onstream.history.stops import stops_of
from onstream.inputs.columns import Cells, Floats
from onstream.inputs.errors import InputError, Place, listed, quoted
from onstream.inputs.quantities import HOURS
from onstream.inputs.tables import Column

_FEWEST_WITHOUT_FIRST = 5
_MOST_GROUPS = 200


@dataclass(frozen=True, eq=False)
class Lives:
    """A failure lies after `lower` and by `upper`. They are equal if it was seen; `upper` is infinite if none came."""

    lower: Floats
    upper: Floats
    count: Floats
    entry: Floats  # an item that had failed before this would not be in the data
    cutoff: Floats  # nor one that had lasted past this
    sequences: tuple[Floats, ...] = ()  # lives in the order in which they came, where that is known or likely
    logged: tuple[float, int] | None = None  # a log's running time and failures, with the stretches that are left out

    @classmethod
    def of(cls, times: Floats, failed: Mask | None = None, sequences: tuple[Floats, ...] = ()) -> "Lives":
        upper = times if failed is None else np.where(failed, times, np.inf)
        return cls(times, upper, np.ones(len(times)), np.zeros(len(times)), np.full(len(times), np.inf), sequences)

    @property
    def exact(self) -> Mask:
        return self.lower == self.upper

    @property
    def failed(self) -> Mask:
        return np.isfinite(self.upper)

    @property
    def failures(self) -> int:
        return round(self.count[self.failed].sum())

    def rows(self, chosen: Mask) -> "Lives":
        columns = ("lower", "upper", "count", "entry", "cutoff")
        return replace(self, **{name: getattr(self, name)[chosen] for name in columns})

    def compact(self) -> "Lives":
        """Like rows as one, with their counts added."""
        if not len(self.count):
            return self
        table = np.array([self.lower, self.upper, self.entry, self.cutoff])
        order = np.lexsort(table[::-1])
        table = table[:, order]
        heads = np.flatnonzero(np.append(True, (table[:, 1:] != table[:, :-1]).any(axis=0)))
        lower, upper, entry, cutoff = table[:, heads]
        count = np.add.reduceat(self.count[order], heads)
        return replace(self, lower=lower, upper=upper, count=count, entry=entry, cutoff=cutoff)


@dataclass(frozen=True, eq=False)
class LifeData:
    groups: dict[str, Lives]  # with the one name "" unless they are split
    unit: str
    from_log: bool
    reading: Reading
    warnings: list[str]


def read_lives(source: Source, options: LogOptions, by: str | None = None, repairs: bool = False) -> LifeData:
    cells = open_cells(source, options, is_life_header)
    given = options.get("columns") or {}
    if is_log(cells, given):
        refuse_dated_lives(cells, given)
        return _from_log(cells, options, by, repairs)
    refuse_log_flags(cells, options)
    by_role = by == "equipment" and not _is_header(cells, by)
    column = cells.table.column(by, "--by") if by and not by_role else None
    roles, remarks = life_roles(cells, given, column), Remarks(cells.table)
    refuse_other_shapes(cells, given)
    if by_role:
        column = roles.get("equipment") or cells.table.column("equipment", "--by")
    unit = unit_of(cells, roles.get("time") or roles["lower"])
    lives = _from_table(cells, roles, unit, remarks)
    names, codes = _groups(cells, column)
    makers = cells.names(roles["equipment"], "")[1] if "equipment" in roles else codes
    groups = {
        name: _in_order(lives.rows(own), makers[own])
        for n, name in enumerate(names)
        if (own := remarks.kept & (codes == n)).any()
    }
    if not groups:
        raise InputError(f"no row can be used. {' '.join(remarks.warnings[:3])}", Place(cells.table.source))
    warnings = [*cells.warnings, *unused_columns(cells, roles, column), *remarks.warnings]
    if not by and 1 < len(set(makers.tolist())) <= len(makers) / 5:
        header = roles["equipment"].header
        warnings.append(f"all of {quoted(header)} were taken as alike. For each alone, add --by {quoted(header)}.")
    reading = remarks.reading({role: column.header for role, column in roles.items() if role != "equipment"})
    return LifeData(dict(sorted(groups.items())), unit, False, reading, warnings)


def _is_header(cells: Cells, name: str) -> bool:
    return any(name.casefold() in (column.header.casefold(), column.key) for column in cells.table.columns)


def _groups(cells: Cells, column: Column | None) -> tuple[list[str], np.ndarray]:
    names, codes = cells.names(column, "(blank)") if column else ([""], np.zeros(len(cells.table.rows), np.intp))
    if len(names) > _MOST_GROUPS:
        raise InputError(
            f"it makes {len(names):,} groups, past the limit of {_MOST_GROUPS}. Choose some with --where.",
            Place("--by"),
        )
    return names, codes


def _in_order(lives: Lives, equipment: np.ndarray) -> Lives:
    """Complete lives that are not sorted by size may well stand in the order in which they came."""
    if not (lives.exact.all() and (lives.count == 1).all()) or len(set(equipment.tolist())) > _MOST_GROUPS:
        return lives
    runs = (lives.lower[equipment == number] for number in np.unique(equipment))
    return replace(lives, sequences=tuple(run for run in runs if (np.diff(run) > 0).any() and (np.diff(run) < 0).any()))


def _from_table(cells: Cells, roles: Roles, unit: str, remarks: Remarks) -> Lives:
    size = len(cells.table.rows)

    def times(role: str) -> Floats:
        return times_in(cells, roles[role], unit) if role in roles else np.full(size, np.nan)

    time, lower, upper = times("time"), times("lower"), times("upper")
    events = events_in(cells, roles["event"]) if "event" in roles else np.full(size, Event.FAILED)
    spanned = np.isfinite(lower) | np.isfinite(upper)
    lower, upper = np.where(spanned, lower, time), np.where(spanned, upper, time)
    remarks.leave_out(~np.isfinite(lower) & ~np.isfinite(upper), "it has no time")
    remarks.leave_out((events == Event.BLANK) & ~spanned, "its event is blank")
    # A survivor, or a failure found at a first look, has one time, which may stand in either column.
    lasted, before = events == Event.LASTED, events == Event.BEFORE
    seen = np.where(np.isfinite(upper), upper, lower)
    lower = np.select([before, lasted & ~(lower > 0), np.isnan(lower)], [0.0, seen, 0.0], lower)
    upper = np.select([before, lasted | np.isnan(upper)], [seen, np.inf], upper)
    entry, cutoff = np.nan_to_num(times("entry")), np.nan_to_num(times("cutoff"), nan=np.inf, posinf=np.inf)
    lower = np.where((lower == 0) & (upper > entry), entry, lower)
    faults = {
        "is above its upper end. Swap them": lower > upper,
        "is an interval with no width. Give lower and upper": (events == Event.BETWEEN) & (lower == upper),
        "is before its entry. Count both from when the item was new": lower < entry,
        "is not a failure before its cutoff": upper > cutoff,
    }
    for cause, wrong in faults.items():
        refuse_where(cells, roles.get("time") or roles["lower"], remarks.kept & wrong, cause)
    remarks.leave_out(np.isinf(upper) & (lower == entry), "it was watched for no time")
    return Lives(lower, upper, counts_in(cells, roles, remarks), entry, cutoff)


def _from_log(cells: Cells, options: LogOptions, by: str | None, repairs: bool) -> LifeData:
    book = logbook_of(cells, options)
    header = by if not by or _is_header(cells, by) else book.reading.columns.get(by, by)
    names, codes = _groups(cells, cells.table.column(header, "--by") if header else None)
    rows_of = {name: own for number, name in enumerate(names) if (own := codes[book.rows] == number).any()}
    groups, warnings = _repairs_in(book, rows_of) if repairs else _lives_in(book, rows_of)
    if not by and len(book.equipment_names) > 1:
        pieces = f"{len(book.equipment_names):,} pieces of equipment"
        warnings.append(f"{pieces} were taken as alike. For each alone, add --by equipment.")
    return LifeData(dict(sorted(groups.items())), book.unit, True, book.reading, [*book.warnings, *warnings])


def _repairs_in(book: Logbook, rows_of: dict[str, Mask]) -> tuple[dict[str, Lives], list[str]]:
    if book.length is None:
        cause = "the log has no ends or durations, so it shows no repair times. Use --map."
        raise InputError(cause, Place(book.reading.file))
    stops = stops_of(book)
    timed = (book.kind[stops.row] == FAILURE) & np.isfinite(stops.length)
    rows, lengths = stops.row[timed], stops.length[timed] / HOURS[book.unit]
    return {name: Lives.of(lengths[own[rows]]) for name, own in rows_of.items()}, []


def _lives_in(book: Logbook, rows_of: dict[str, Mask]) -> tuple[dict[str, Lives], list[str]]:
    """A group's lives end at its own failures, and run on across those of other groups, such as other causes."""
    ages, everything = Ages(book, stops_of(book)), np.arange(len(book.equipment_names))
    members = {name: np.unique(book.equipment[own]) for name, own in rows_of.items()}
    # Where groups share equipment they are causes or the like, to which all the equipment is exposed.
    shared = "" in rows_of or sum(map(len, members.values())) > len(np.unique(book.equipment))
    groups, as_new, left_out, any_failure = {}, [], 0, book.kind == FAILURE
    for name, own in rows_of.items():
        is_failure = own & any_failure
        services = [ages.service(number, is_failure) for number in (everything if shared else members[name])]
        lives = _joined([service.lives() for service in services], HOURS[book.unit])
        if book.running is None and lives.failures < _FEWEST_WITHOUT_FIRST:
            lives = _joined([service.lives(with_first=True) for service in services], HOURS[book.unit])
            as_new.append(quoted(name))
        failures, running = sum(len(s.failures) for s in services), sum(s.running for s in services) / HOURS[book.unit]
        groups[name] = replace(lives, logged=(running, failures))
        left_out += failures - lives.failures
    warnings = fallen_silent([ages.service(number, any_failure) for number in everything.tolist()])
    if left_out:
        ends = f"{left_out:,} first failures end lives" if left_out > 1 else "a first failure ends a life"
        warnings.append(f"{ends} whose start the log does not show, which the fit leaves out.")
    if as_new:
        where = f" in {listed(as_new, most=5)}" if "" not in groups else ""
        warnings.append(f"with so few failures{where}, the equipment was taken as new when the log starts.")
    return groups, warnings


def _joined(stretches: list[tuple[Floats, Mask]], unit: float) -> Lives:
    times, failed = (np.concatenate(parts) for parts in zip(*stretches, strict=True))
    return Lives.of(times / unit, failed, tuple(lengths[ended] / unit for lengths, ended in stretches))
