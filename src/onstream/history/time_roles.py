"""Which columns of a log say when a stop starts and when it ends."""

import math
import re
from collections.abc import Iterable

from onstream.history.vocabulary import BEGINS, EITHER, ENDS, OF_THE_STOP, ROLES, STARTS, score, spoken, tells_time
from onstream.inputs import dates
from onstream.inputs.columns import Cells, hours_in, number_in, time_unit_of
from onstream.inputs.tables import Column

_NEVER_A_TIME = r"\b(id|no|nr|number|cost|hours|run\w*|count|qty|mw|order|code)\b"
_MOMENT_OR_LENGTH = r"(stop(ped|page)?|down|up|outage|breakdown) time|time (stopped|down|out)"
_BARE_CLOCK = re.compile(r"([01]?\d|2[0-4])\.?[0-5]\d|[0-5]?\d")


def is_amount(text: str) -> bool:
    return any(math.isfinite(read(text, mark)) for read in (number_in, hours_in) for mark in ".,")


def kind_of_time(cells: Cells, column: Column, named: bool = False) -> str | None:
    """Either "date", with or without a time, or "clock". Bare numbers count only under a header that says so."""
    if cells.table.whole and not cells.sample(column):  # a date given once a day may be in none of the chosen rows
        return kind_of_time(Cells(cells.table.whole, []), column, named)
    header = spoken(column)
    is_amount_header = re.search(_NEVER_A_TIME, header) or _is_length(cells, column) or time_unit_of(column)
    numbers_count = named or (tells_time(column) and not is_amount_header) or _has_bare_clocks(cells, column)
    if not (named or tells_time(column)) and score(column, ROLES["equipment"]) and header != "tag":
        return None  # a tag such as 10-11-12

    def is_date(text: str) -> bool:
        return bool(dates.readings(dates.split(text)[0])) and (numbers_count or not is_amount(text))

    def is_clock(text: str) -> bool:
        bare = numbers_count and (named or len(text) > 2 or text == "0")
        return bool(dates.clock_of(text, alone=True)) and (bare or math.isnan(number_in(text)))

    # A plain "time" that is a number is a length, even where it could be one of Excel's dates.
    if not named and header == "time" and cells.mostly(column, lambda t: len(t) < 10 and math.isfinite(number_in(t))):
        return None
    return "date" if cells.mostly(column, is_date) else "clock" if cells.mostly(column, is_clock) else None


def _has_bare_clocks(cells: Cells, column: Column) -> bool:
    """Under "Stop time", 0615 or 06.15 is no length if a "Start time" beside it is written the same way."""
    if not re.fullmatch(_MOMENT_OR_LENGTH, spoken(column)) or column.unit:
        return False

    def is_bare(one: Column) -> bool:
        sample = cells.sample(one)
        return all(map(_BARE_CLOCK.fullmatch, sample)) and any(len(text) > 3 for text in sample)

    partners = (other for other in cells.table.columns if re.search(f"{BEGINS}|{ENDS}", spoken(other)))
    return is_bare(column) and any(is_bare(other) for other in partners if other != column)


def has_clock(cells: Cells, column: Column | None) -> bool:
    """SAP and Excel write a date alone as midnight."""
    clocks = (dates.clock_of(dates.split(text)[1]) for text in (cells.sample(column) if column else ()))
    return any(clock and clock.seconds for clock in clocks)


def _is_length(cells: Cells, column: Column) -> bool:
    header = spoken(column)
    if not (score(column, ROLES["duration"]) or score(column, ROLES["running"])):
        return False
    has_its_date = "time" in header and header.replace("time", "date") in map(spoken, cells.table.columns)
    return not (has_its_date or re.search(rf"{BEGINS}|\b(end|finish|from|date)\b", header))


def add_times(cells: Cells, roles: dict[str, Column], settled: set[str], kinds: dict[Column, str | None]) -> None:
    """Add those of start, start_time, end and end_time that the user has not `settled`."""
    days = [column for column, kind in kinds.items() if kind == "date"]
    clocks = _times_of_day([column for column, kind in kinds.items() if kind == "clock"], cells, days)
    sides = _sides(days) | _sides(clocks)

    def standing(column: Column) -> int:
        return score(column, OF_THE_STOP) + bool(sides[column]) - 5 * cells.is_sparse(column)

    def take(role: str, options: Iterable[Column]) -> None:
        best = next((column for column in options if column not in roles.values()), None)
        if best and role not in roles and role not in settled:
            roles[role] = best

    days.sort(key=standing, reverse=True)
    take("start", (column for column in days if sides[column] != "end"))
    take("start", days)
    if "start" in roles:
        least = min(score(roles["start"], OF_THE_STOP), 0)
        take("end", (column for column in days if sides[column] == "end" and score(column, OF_THE_STOP) >= least))
        if len(days) == 2 and not any(map(tells_time, days)) and all(has_clock(cells, column) for column in days):
            take("end", days)  # headers in another language
    for side in ("start", "end"):
        if not has_clock(cells, roles.get(side)):
            take(f"{side}_time", _clocks_for(side, roles, clocks, sides))
    if len(clocks) == 2 and "start_time" in roles and not any(map(tells_time, clocks)):
        take("end_time", clocks)
    if (
        "start" in roles
        and "start_time" not in roles
        and not has_clock(cells, roles["start"])
        and "end_time" not in settled
    ):
        roles.pop("end_time", None)  # or each stop would last from midnight
    # An order's basic or scheduled days are a plan, and no downtime.
    by_day = "end" in roles and "end_time" not in roles and not has_clock(cells, roles["end"])
    if by_day and "end" not in settled and score(roles["end"], OF_THE_STOP) < 0:
        del roles["end"]


def _times_of_day(clocks: list[Column], cells: Cells, days: list[Column]) -> list[Column]:
    """A length such as 1:30 looks like a time of day, and "Down time" may be either."""
    sure = [column for column in clocks if not _is_length(cells, column)]
    unsure = [c for c in clocks if c not in sure and re.fullmatch(_MOMENT_OR_LENGTH, spoken(c))]
    headers = set(map(spoken, unsure))
    missing = 2 - len(sure) - sum(has_clock(cells, column) for column in days)
    other_length = any(score(c, ROLES["duration"]) for c in cells.table.columns if c not in unsure + sure + days)
    has_end = any(re.search(ENDS, spoken(column)) for column in sure) or (days and "up time" in headers)
    if missing == 1 and (stops := [column for column in unsure if re.search(r"\bstop(ped)?\b", spoken(column))]):
        sure.append(stops[0])
    elif missing > 0 and (has_end or (other_length and days)):
        sure += unsure[:missing]
    return sorted(sure, key=lambda column: column.index)


def _sides(columns: list[Column]) -> dict[Column, str | None]:
    def plain_side(column: Column) -> str | None:
        header = spoken(column)
        if re.search(BEGINS, header) and not re.search(r"start ?up|re start", header):
            return "start"
        if re.search(rf"{ENDS}|start ?up|re start", header):
            return "end"
        return "start" if re.search(STARTS, header) else None

    sides = {column: plain_side(column) for column in columns}
    either = "end" if "start" in sides.values() and "end" not in sides.values() else "start"
    return {c: side or (either if re.search(EITHER, spoken(c)) else None) for c, side in sides.items()}


def _clocks_for(
    side: str, roles: dict[str, Column], clocks: list[Column], sides: dict[Column, str | None]
) -> list[Column]:
    """The times that may belong to this side's date, the likeliest first."""
    day = roles.get(side) or roles.get("start")
    if day is None:
        return [column for column in clocks if sides[column] == side]
    rank = score(day, OF_THE_STOP)

    def belongs(column: Column) -> bool:
        if sides[column]:
            return sides[column] == side and (score(column, OF_THE_STOP) >= min(rank, 0) - 1)
        return side in roles and (abs(column.index - day.index) == 1 or (side == "start" and not sides.get(day)))

    def distance(column: Column) -> tuple[int, bool, int]:
        own = score(column, OF_THE_STOP)
        return abs(own - rank) if rank else -own, not sides[column], abs(column.index - day.index - 1)

    return sorted(filter(belongs, clocks), key=distance)
