"""Life data: for each item, the span in which it failed."""

import re
from dataclasses import dataclass, replace

import numpy as np

from onstream.history.ages import services_of
from onstream.history.kinds import EXTERNAL, FAILURE
from onstream.history.life_table import counts_in, is_life_header, is_log, life_roles, refuse_where, times_in, unit_of
from onstream.history.logbook import logbook_of
from onstream.history.options import LogOptions, Source, open_cells
from onstream.history.remarks import Mask, Reading, Remarks
from onstream.history.roles import Roles
from onstream.history.stops import stops_of
from onstream.history.vocabulary import spoken
from onstream.inputs.columns import Cells, Floats
from onstream.inputs.errors import InputError, Place, quoted
from onstream.inputs.quantities import HOURS
from onstream.inputs.tables import Column, is_blank

_FAILED, _LASTED, _BEFORE, _BETWEEN, _BLANK, _UNKNOWN = range(6)
_EVENT_WORDS = {
    _LASTED: r"(right|cens|susp|surv|run|work|operat|alive|intact|in.service|un.?fail|not.fail|no.fail|good).*|[scr]|ok|end",
    _BEFORE: r"left.*|l",
    _BETWEEN: r"interval.*|i",
    _FAILED: r"(fail|brok|break|dead|died|exact|event|observ|uncens|defe[ck]t|ausfall|repair|complete).*|f",
}
_MOST_GROUPS = 200


@dataclass(frozen=True, eq=False)
class Lives:
    """A failure lies after `lower` and at or before `upper`. They are equal if it was seen; `upper` is infinite if none came."""

    lower: Floats
    upper: Floats
    count: Floats
    entry: Floats  # an item that had failed before this would not be in the data
    cutoff: Floats  # nor one that had lasted past this
    sequences: tuple[Floats, ...] = ()  # lives in the order in which they came, where that is known or likely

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
        return Lives(
            *(values[chosen] for values in (self.lower, self.upper, self.count, self.entry, self.cutoff)),
            self.sequences,
        )

    def compact(self) -> "Lives":
        """Like rows as one, with their counts added."""
        table = np.array([self.lower, self.upper, self.entry, self.cutoff])
        order = np.lexsort(table[::-1])
        heads = np.flatnonzero(np.append(True, (table[:, order[1:]] != table[:, order[:-1]]).any(axis=0)))[: len(order)]
        lower, upper, entry, cutoff = table[:, order[heads]]
        return Lives(
            lower,
            upper,
            np.add.reduceat(self.count[order], heads) if len(heads) else self.count,
            entry,
            cutoff,
            self.sequences,
        )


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
        return _from_log(cells, options, by, repairs)
    if spoken_for := [
        key for key in ("failure", "planned", "external", "renews", "since", "until") if options.get(key)
    ]:
        flag = {"since": "from", "until": "to"}.get(spoken_for[0], spoken_for[0])
        raise InputError(
            f"--{flag} is for a log with dates or cycles, and this was read as life data.", Place(cells.table.source)
        )
    named = by and any(by.casefold() in (column.header.casefold(), column.key) for column in cells.table.columns)
    column = cells.table.column(by, "--by") if by and (named or by != "equipment") else None
    roles, remarks = life_roles(cells, given, column), Remarks(cells.table)
    column = column or (by and (roles.get("equipment") or cells.table.column(by, "--by"))) or None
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
    reading = remarks.reading({role: column.header for role, column in roles.items() if role != "equipment"})
    return LifeData(dict(sorted(groups.items())), unit, False, reading, [*cells.warnings, *remarks.warnings])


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


def _events(cells: Cells, column: Column) -> np.ndarray:
    """1 is a failure, unless the header speaks of censoring."""
    censoring = bool(re.search(r"censor|suspen|^c$", spoken(column)))

    def event(text: str) -> int:
        text = re.sub(r"[.,]0*$", "", text.casefold())
        answers = {
            "1": True,
            "yes": True,
            "y": True,
            "true": True,
            "x": True,
            "0": False,
            "no": False,
            "n": False,
            "false": False,
        }
        if text in answers:
            return _FAILED if answers[text] != censoring else _LASTED
        if censoring and text in ("-1", "2", ""):
            return {"-1": _BEFORE, "2": _BETWEEN, "": _FAILED}[text]
        return next(
            (kind for kind, words in _EVENT_WORDS.items() if re.fullmatch(words, text)),
            _BLANK if is_blank(text) else _UNKNOWN,
        )

    events = cells.each(column, event, int)
    refuse_where(
        cells, column, events == _UNKNOWN, "is not a known event. Write failure or 1, censored or 0, left, or interval"
    )
    if censoring and any(text[:1].isdigit() for text in cells.sample(column)):
        cells.warnings.append(
            f"{cells.table.source}: in {quoted(column.header)}, 1 was read as no failure, and 0 as a failure."
        )
    return events


def _from_table(cells: Cells, roles: Roles, unit: str, remarks: Remarks) -> Lives:
    size = len(cells.table.rows)

    def times(role: str) -> Floats:
        return times_in(cells, roles[role], unit) if role in roles else np.full(size, np.nan)

    time, lower, upper = times("time"), times("lower"), times("upper")
    events = _events(cells, roles["event"]) if "event" in roles else np.full(size, _FAILED)
    spanned = np.isfinite(lower) | np.isfinite(upper)
    lower, upper = np.where(spanned, lower, time), np.where(spanned, upper, time)
    remarks.leave_out(~np.isfinite(lower) & ~np.isfinite(upper), "it has no time")
    remarks.leave_out((events == _BLANK) & ~spanned, "its event is blank")
    seen = np.where(np.isfinite(upper), upper, lower)
    upper = np.where(
        events == _LASTED, np.inf, np.where(events == _BEFORE, seen, np.nan_to_num(upper, nan=np.inf, posinf=np.inf))
    )
    lower = np.where(events == _BEFORE, 0.0, np.where(np.isnan(lower), np.where(events == _LASTED, seen, 0.0), lower))
    entry, cutoff = np.nan_to_num(times("entry")), np.nan_to_num(times("cutoff"), nan=np.inf, posinf=np.inf)
    lower, first = np.where((lower == 0) & (upper > entry), entry, lower), roles.get("time") or roles["lower"]
    refuse_where(cells, first, remarks.kept & (lower > upper), "is above its upper end. Swap them")
    refuse_where(
        cells,
        first,
        remarks.kept & (events == _BETWEEN) & (lower == upper),
        "is an interval with no width. Give lower and upper",
    )
    refuse_where(
        cells, first, remarks.kept & (lower < entry), "is before its entry. Count both from when the item was new"
    )
    refuse_where(cells, first, remarks.kept & (upper > cutoff), "is not a failure before its cutoff")
    remarks.leave_out(np.isinf(upper) & (lower == entry), "it was watched for no time")
    return Lives(lower, upper, counts_in(cells, roles, remarks), entry, cutoff)


def _from_log(cells: Cells, options: LogOptions, by: str | None, repairs: bool) -> LifeData:
    book = logbook_of(cells, options)
    stops, scale = stops_of(book), HOURS[book.unit]
    named = by and any(by.casefold() in (column.header.casefold(), column.key) for column in cells.table.columns)
    names, codes = _groups(
        cells, cells.table.column(book.reading.columns.get(by, by) if not named else by, "--by") if by else None
    )
    if repairs and book.length is None:
        raise InputError(
            "the log has no ends or durations, so it shows no repair times. Use --map.", Place(book.reading.file)
        )
    groups, of_row = {}, codes[book.rows]
    for number, name in enumerate(names):
        if not (own := of_row == number).any():
            continue
        if repairs:
            lengths = stops.length[(own & (book.kind == FAILURE))[stops.row] & np.isfinite(stops.length)] / scale
            groups[name] = Lives.of(lengths)
            continue
        # A group's lives end at its own failures. They run on across those of other groups, such as other causes.
        services = services_of(replace(book, kind=np.where(own, book.kind, EXTERNAL)), stops)
        stretches = [services[n].lives() for n in np.unique(book.equipment[own])]
        times, failed = (np.concatenate(parts) for parts in zip(*stretches, strict=True))
        groups[name] = Lives.of(times / scale, failed, tuple(lengths[ended] / scale for lengths, ended in stretches))
    warnings = list(book.warnings)
    if not repairs and not by and len(book.equipment_names) > 1:
        warnings.append(
            f"{len(book.equipment_names):,} pieces of equipment were taken as alike. For each alone, add --by equipment."
        )
    return LifeData(dict(sorted(groups.items())), book.unit, True, book.reading, warnings)
