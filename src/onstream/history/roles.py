"""Which column of a log holds what, from its header and its values."""

import math
import re
from collections.abc import Callable, Iterable, Mapping

from onstream.history import vocabulary
from onstream.history.vocabulary import ENDS, NUMERIC, OF_THE_STOP, STARTS, WHEN, score, spoken
from onstream.inputs import dates
from onstream.inputs.columns import Cells, hours_in, number_in
from onstream.inputs.flags import choice_flag
from onstream.inputs.quantities import known_time_unit
from onstream.inputs.tables import Column

Roles = dict[str, Column]
TIMES = ("start", "start_time", "end", "end_time")
LOG_ROLES = (*TIMES, "date", "duration_unit", *vocabulary.ROLES)


def mostly(cells: Cells, column: Column, test: Callable[[str], object]) -> bool:
    sample = cells.sample(column)
    return sum(bool(test(cell)) for cell in sample) > 0.6 * len(sample)


def is_amount(text: str) -> bool:
    return any(math.isfinite(read(text, mark)) for read in (number_in, hours_in) for mark in ".,")


def mapped(cells: Cells, given: Mapping[str, str], known: Iterable[str]) -> tuple[Roles, set[str]]:
    """The columns that the user has named, and every role that they have spoken for."""
    by_role = {choice_flag(role, "--map", known): header for role, header in given.items()}
    return {role: cells.table.column(header, "--map") for role, header in by_role.items() if header}, set(by_role)


def kind_of_time(cells: Cells, column: Column, named: bool = False) -> str | None:
    """Either "date", with or without a time, or "clock". Bare numbers count only under a header that says so."""
    header = spoken(column)
    says_so = named or bool(
        re.search(f"{STARTS}|{ENDS}|{WHEN}", header) and not re.search(r"\b(id|no|cost|hours|run\w*)\b", header)
    )

    def is_date(text: str) -> bool:
        return bool(dates.readings(dates.split(text)[0])) and (says_so or not is_amount(text))

    def is_clock(text: str) -> bool:
        bare = says_so and (named or len(text) > 2) and not (column.unit or score(column, vocabulary.ROLES["duration"]))
        return bool(dates.clock_of(text, alone=True)) and (bare or not math.isfinite(number_in(text)))

    # A plain "time" that is a number is a length, even where it could be one of Excel's dates.
    if not named and header == "time" and mostly(cells, column, lambda text: math.isfinite(number_in(text))):
        return None
    return "date" if mostly(cells, column, is_date) else "clock" if mostly(cells, column, is_clock) else None


def log_roles(cells: Cells, given: Mapping[str, str]) -> Roles:
    roles, settled = mapped(cells, given, LOG_ROLES)
    for side in ("start", "end"):
        if side in roles and kind_of_time(cells, roles[side], named=True) == "clock":
            roles[f"{side}_time"] = roles.pop(side)
            settled = settled - {side} | {f"{side}_time"}
    if "date" in roles:
        roles["start"] = roles.pop("date")
    free = [column for column in cells.table.columns if column.header and column not in roles.values()]
    kinds = {column: kind_of_time(cells, column) for column in free}
    _add_times(cells, roles, settled, kinds)
    candidates = [
        (points, -column.index, role, column)
        for role, patterns in vocabulary.ROLES.items()
        for column in free
        if role not in settled
        and (points := score(column, patterns))
        and _suits(cells, role, column, kinds[column], points)
    ]
    # Equipment goes first, so that a component is its cause only where something better names the machine.
    for _, _, role, column in sorted(candidates, key=lambda found: (found[2] == "equipment", *found[:2]), reverse=True):
        if role not in roles and column not in roles.values():
            roles[role] = column
    for column in free:
        if "duration" in roles and "duration_unit" not in settled and _holds_units(cells, column):
            roles.setdefault("duration_unit", column)
    if "lost_capacity" not in roles:
        roles.pop("capacity", None)
    return roles


def _holds_units(cells: Cells, column: Column) -> bool:
    return bool(re.search(r"\b(unit|un|uom|maueh|einheit)\b", spoken(column))) and mostly(
        cells, column, known_time_unit
    )


def _suits(cells: Cells, role: str, column: Column, kind: str | None, points: int) -> bool:
    sample = cells.sample(column)
    if kind == "date" or not sample:
        return False
    if role in NUMERIC:
        return mostly(cells, column, is_amount) and not re.search(r"\b(id|no|nr|number|code)$", spoken(column))
    if role == "equipment":
        numbers_rows = points <= 2 and len(set(sample)) == len(sample) > 2
        return not numbers_rows and not _holds_units(cells, column)
    return True


def _add_times(cells: Cells, roles: Roles, settled: set[str], kinds: dict[Column, str | None]) -> None:
    def side_of(column: Column) -> str | None:
        header = spoken(column)
        if re.search(r"(?<!re)start|begin", header):
            return "start"
        if re.search(ENDS, header) and not re.search(r"\bstop (date|day)", header):
            return "end"
        return "start" if re.search(STARTS, header) else None

    def best(kind: str, sides: tuple[str | None, ...], beside: Column | None = None) -> Column | None:
        options = [c for c, found in kinds.items() if found == kind and side_of(c) in sides and c not in roles.values()]
        if kind == "clock":  # a length such as 1:30 looks like a time of day
            lengths = vocabulary.ROLES["duration"] | vocabulary.ROLES["running"]
            options = [
                c for c in options if not score(c, lengths) or re.search(r"start|end|^(stop|down) time$", spoken(c))
            ]
        ranks = {
            c: (score(c, OF_THE_STOP) + bool(side_of(c)), -abs(c.index - (beside.index + 1 if beside else 0)))
            for c in options
        }
        return max(ranks, key=ranks.__getitem__, default=None)

    def take(role: str, column: Column | None) -> None:
        if column and role not in roles and role not in settled:
            roles[role] = column

    take("start", best("date", ("start", None)))
    end = best("date", ("end",))
    if "start" not in roles:
        take("start", end)
    elif end and score(end, OF_THE_STOP) >= min(score(roles["start"], OF_THE_STOP), 0):
        take("end", end)
    if "start" in roles and not _has_clock(cells, roles["start"]):
        take("start_time", best("clock", ("start", None), roles["start"]))
    elif "start" not in roles:
        take("start_time", best("clock", ("start",)))
    if "end" not in roles or not _has_clock(cells, roles["end"]):
        take("end_time", best("clock", ("end", None) if "end" in roles else ("end",), roles.get("end")))
    if (
        "start_time" not in roles
        and "end_time" in roles
        and not ("start" in roles and _has_clock(cells, roles["start"]))
    ):
        # "Stop" and "Restart" both sound like ends.
        other = best("clock", ("end",))
        pair = sorted(filter(None, (roles.pop("end_time"), other)), key=lambda column: column.index)
        roles.update(zip(("start_time", "end_time"), pair, strict=False))
    if "end" not in roles and "end_time" not in roles and "start" in roles and side_of(roles["start"]) == "end":
        take("end", best("date", ("end",)))


def _has_clock(cells: Cells, column: Column) -> bool:
    """SAP and Excel write a date alone as midnight."""
    clocks = (dates.clock_of(dates.split(text)[1]) for text in cells.sample(column))
    return any(clock and clock.seconds for clock in clocks)
