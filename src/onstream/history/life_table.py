"""Tables of lives and of recurring events: which column holds what, and whether the table is a log instead."""

import re
from collections.abc import Mapping

import numpy as np

from onstream.history import vocabulary
from onstream.history.remarks import Remarks
from onstream.history.roles import LOG_ROLES, Roles, is_amount, log_roles, mapped, mostly
from onstream.history.vocabulary import score, spoken
from onstream.inputs.columns import Cells, Floats, hours_in, time_unit_of
from onstream.inputs.errors import InputError, listed, quoted
from onstream.inputs.quantities import HOURS
from onstream.inputs.tables import Column

_MEASURES = r"hours|hrs|minutes|mins?|days|weeks|months|years|miles|km|kilomet\w+|k?cycles|kilocycles|tonnes|starts|revolutions|stunden"
LIFE_ROLES: dict[str, dict[str, int]] = {
    "lower": {r"\b(lower|low|from|after|xl|left|start|last good)\b": 9},
    "upper": {r"\b(upper|high|to|before|xr|right|end|first bad)\b(?! (fail|rep))": 9},
    "entry": {r"\b(entry|entered|tl|left trunc\w*|truncat\w*)\b": 10},
    "cutoff": {r"\b(cutoff|tr|right trunc\w*)\b": 11},
    "count": {r"^(count|n|number|qty|quantity|freq\w*|weight|anzahl|(number|no) of \w+|failures|events)$": 9},
    "event": {
        r"\b(event|status|state|censor\w*|suspen\w*|failed|observed|delta|indicator|outcome)\b|^(c|f s|fail\w*|type)$": 8
    },
    "time": {
        r"\b(time|times|life|lifetime|age|ttf|tbf|ttr|zeit|lebensdauer)\b": 7,
        rf"\b({_MEASURES}|duration|distance|mileage|run|runs|gap|interval)\b|^[xt]$": 6,
    },
    "equipment": vocabulary.ROLES["equipment"] | {r"^(id|group|sample)$": 2},
}
_TEXT = ("event", "equipment")


def is_life_header(column: Column) -> bool:
    return vocabulary.is_log_header(column) or (
        len(column.header) < 45 and any(score(column, p) for p in LIFE_ROLES.values())
    )


def is_log(cells: Cells, given: Mapping[str, str]) -> bool:
    if given.keys() & (LIFE_ROLES.keys() - {"equipment"}):
        return False
    if given.keys() & (set(LOG_ROLES) - {"equipment"}):
        return True
    roles = log_roles(cells, given)
    if {"running", "duration"} <= roles.keys():
        return True
    # Life data may note a date beside each life.
    lives = [
        column for column in cells.table.columns if re.search(r"\b(life|lifetime|age|ttf|to failure)\b", spoken(column))
    ]
    dated = "start" in roles and not mostly(
        cells, roles["start"], lambda text: is_amount(text) and len(text.partition(".")[0]) < 8
    )
    return (dated or "start_time" in roles or ("start" in roles and "date" in spoken(roles["start"]))) and not lives


def life_roles(cells: Cells, given: Mapping[str, str], by: Column | None) -> Roles:
    roles, settled = mapped(cells, given, LIFE_ROLES)
    free = [column for column in cells.table.columns if column.header and column not in roles.values()]
    numeric = [
        column
        for column in free
        if column != by and mostly(cells, column, lambda t: is_amount(t) or "inf" in t.casefold())
    ]

    def suits(role: str, column: Column) -> bool:
        if role == "event" and column in numeric:
            return len(set(cells.sample(column))) <= 4 and mostly(
                cells, column, re.compile(r"-?[012]([.,]0*)?").fullmatch
            )
        return role in _TEXT or column in numeric

    candidates = [
        (points, -column.index, role, column)
        for role, patterns in LIFE_ROLES.items()
        for column in free
        if role not in settled and (points := score(column, patterns)) and suits(role, column)
    ]
    for _, _, role, column in sorted(candidates, key=lambda found: found[:2], reverse=True):
        if role not in roles and column not in roles.values():
            roles[role] = column
    if len(roles.keys() & {"lower", "upper"}) == 1 and "time" not in roles:
        roles["time"] = roles.pop("lower", None) or roles.pop("upper")
    elif not {"lower", "upper"} <= roles.keys():
        roles = {role: column for role, column in roles.items() if role in settled or role not in ("lower", "upper")}
    spare = [column for column in numeric if column not in roles.values()]
    if not roles.keys() & {"time", "lower"}:
        if len(spare) != 1:
            headers = listed((quoted(column.header) for column in cells.table.columns if column.header), most=20)
            raise InputError(
                f"the times were not found among {headers}. Name them with --map time=HEADER.",
                cells.table.place(cells.table.header_number),
            )
        roles["time"] = spare[0]
    return roles


def unit_of(cells: Cells, column: Column) -> str:
    """As the header gives it; times that carry their own units are read in hours."""
    measure = re.search(rf"\b({_MEASURES})\b", spoken(column))
    own = any(np.isfinite(hours_in(text)) for text in cells.sample(column))
    return time_unit_of(column) or column.unit or (measure[0] if measure else "h" if own else "")


def times_in(cells: Cells, column: Column, unit: str) -> Floats:
    """A cell that is neither blank nor a time is refused: life data are few, and each one counts."""
    scale = HOURS.get(time_unit_of(column) or "", 1.0) / HOURS[unit] if unit in HOURS and time_unit_of(column) else 1.0
    times = cells.numbers(column) * scale
    if unit in HOURS:
        times = np.where(np.isnan(times), cells.each(column, hours_in) / HOURS[unit], times)
    times[cells.each(column, lambda text: text.casefold().lstrip("+") in ("inf", "infinity", "∞"), bool)] = np.inf
    refuse_where(
        cells,
        column,
        np.isnan(times) & cells.filled(column),
        "is not a number. Mend it, or leave the row out with --where",
    )
    refuse_where(cells, column, times < 0, "is negative. Give 0 or more")
    return times


def counts_in(cells: Cells, roles: Roles, remarks: Remarks) -> Floats:
    if "count" not in roles:
        return np.ones(len(cells.table.rows))
    counts = times_in(cells, roles["count"], "")
    refuse_where(
        cells,
        roles["count"],
        (counts > 1e9) | (np.nan_to_num(counts, posinf=0) % 1 > 0),
        "is not a whole number up to a billion",
    )
    remarks.doubt(np.isnan(counts), "its count is blank, and is taken as 1")
    return np.nan_to_num(counts, nan=1.0)


def refuse_where(cells: Cells, column: Column, wrong: np.ndarray, cause: str) -> None:
    if wrong.any():
        row = int(np.argmax(wrong))
        raise InputError(f"{quoted(cells.table.rows[row][column.index])} {cause}.", cells.place_of(column, row))
