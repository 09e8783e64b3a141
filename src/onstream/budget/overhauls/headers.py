"""Which column of a job list holds what."""

from collections.abc import Mapping, Sequence

from onstream.inputs.columns import time_unit_of, unit_word, words_of
from onstream.inputs.errors import InputError, Place, listed, quoted, suggestion
from onstream.inputs.quantities import HOURS
from onstream.inputs.tables import Column, Table, fold

# For each role, its headers from the likeliest down.
_HEADERS = {
    "job": "job job_id job_no job_number job_code job_name task task_id work_order wo pm id code tag name",
    "equipment": "equipment equipment_name asset machine description job_description",
    "week": "week start_week planned_week week_no week_number due_week wk kw start",
    "man_hours": "man_hours manhours man_hrs mh labour_hours labor_hours work_hours hours hrs work effort labour labor",
    "every": "every interval frequency freq period cycle",
    "per_year": "per_year times_per_year times_a_year frequency_per_year",
    "duration": "duration length weeks",
    "trade": "trade craft crew skill discipline",
    "fixed": "fixed locked",
    "earliest": "earliest earliest_week earliest_start not_before",
    "latest": "latest latest_week latest_end latest_finish not_after deadline",
    "max_shift": "max_shift",
    "after": "after follows predecessor predecessors",
    "apart": "apart group not_together",
    "stage": "stage",
    "unit": "unit",
}
_MEANINGS = {header: (role, rank) for role, text in _HEADERS.items() for rank, header in enumerate(text.split())}


def _meaning(column: Column) -> tuple[str, int] | None:
    if column.unit == "/y" and column.key in ("frequency", "freq", "times"):
        return _MEANINGS["per_year"]
    spellings = (fold(column.header), "_".join(words_of(column.header)), column.key)
    return next((_MEANINGS[spelling] for spelling in spellings if spelling in _MEANINGS), None)


def is_recognised(column: Column, named: Sequence[str]) -> bool:
    return bool(_meaning(column)) or fold(column.header) in map(fold, named)


def roles_of(table: Table, mapped: Mapping[str, str]) -> dict[str, Column]:
    roles: dict[str, Column] = {}
    for role, header in mapped.items():
        if fold(role) not in _HEADERS:
            raise InputError(f"--map: {quoted(role)} is not a role. {suggestion(role, _HEADERS)}", Place(table.source))
        roles[fold(role)] = table.column(header, "--map")
    meanings = [(meaning, column) for column in table.columns if (meaning := _meaning(column))]
    for (role, rank), column in sorted(meanings, key=lambda pair: pair[0]):
        if column in roles.values() or role in map(fold, mapped):
            continue
        if role in roles and _meaning(roles[role]) == (role, rank):
            cause = f"two columns may hold {role}: {quoted(roles[role].header)} and {quoted(column.header)}."
            raise InputError(f"{cause} Remove or rename one.", table.header_place())
        roles.setdefault(role, column)
    # Alone, "weeks" says when a job is done. Beside another column that says so, it says for how long.
    if not roles.keys() & {"week", "every", "per_year", "earliest", "latest"}:
        if "duration" in mapped or "duration" not in roles or roles["duration"].key != "weeks":
            raise _missing(table, "the jobs' weeks or frequencies", "week")
        roles["week"] = roles.pop("duration")
    if "job" not in roles:
        if "equipment" not in roles:
            raise _missing(table, "the jobs' names", "job")
        roles["job"] = roles.pop("equipment")
    return roles


def hours_columns(
    table: Table, roles: Mapping[str, Column], trades: Sequence[str], warnings: list[str]
) -> dict[str, Column]:
    """The columns of man-hours, by trade. The one column of a list that has no column for each trade goes by ""."""
    free = [column for column in table.columns if column.header and column not in roles.values()]
    by_name = {fold(spelling): column for column in free for spelling in (column.header, _trade_of(column))}
    own = {trade: by_name[fold(trade)] for trade in trades if fold(trade) in by_name and "trade" not in roles}
    if "man_hours" in roles and not own:
        return {"": roles["man_hours"]}
    others = {_trade_of(column): column for column in free if column.unit == "h" and column not in own.values()}
    if not (own or others) or ("trade" in roles and len(others) > 1):
        raise _missing(table, "the man-hours", "man_hours")
    if others:
        headers = listed(quoted(column.header) for column in others.values())
        warnings.append(f"{table.source}: the man-hours were taken from {headers}.")
    return {"": next(iter(others.values()))} if len(others) == 1 and not own else own | others


def effort_unit(column: Column) -> str | None:
    """That of a column of man-hours, which may prove to hold man-days or money."""
    if not column.unit or {"mh", "manhours", "manhrs"} & set(words_of(f"{column.header} {column.unit}")):
        return column.unit if column.unit in HOURS else "h"
    return None if column.unit == "%" else time_unit_of(column)


def length_unit(column: Column) -> str | None:
    """That of a duration or an interval, as in "Interval (d)" or "Months between". "Working days" is not one."""
    if column.unit:
        return unit_word(column.unit)
    return next(filter(None, (unit_word(word) for word in words_of(column.header) if word[1:].endswith("s"))), None)


def _trade_of(column: Column) -> str:
    return column.key.removesuffix("_man").replace("_", " ").capitalize()


def _missing(table: Table, what: str, role: str) -> InputError:
    headers = listed(quoted(column.header) for column in table.columns if column.header)
    cause = f'no column holds {what}; the headers are {headers}. Head one "{role}", or add --map {role}=HEADER.'
    return InputError(cause, table.header_place())
