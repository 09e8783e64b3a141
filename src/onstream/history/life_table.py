"""Tables of lives and of recurring events: which column holds what, and whether the table is a log instead."""

import re
from collections.abc import Iterator, Mapping

import numpy as np

from onstream.history import vocabulary
from onstream.history.events import Event, event_of, is_yes_or_no, names_survivors, refuse_where
from onstream.history.remarks import Remarks
from onstream.history.roles import LOG_ROLES, Roles, is_amount, log_roles, mapped
from onstream.history.vocabulary import score, spoken
from onstream.inputs.columns import Cells, Floats, hours_in, time_unit_of
from onstream.inputs.errors import InputError, Place, listed, quoted
from onstream.inputs.quantities import HOURS
from onstream.inputs.tables import Column

_MEASURES = (
    r"seconds|minutes|mins?|hours|hrs|stunden|days|weeks|months|years|k?miles|km|kilomet\w+|"
    r"(k|kilo|mega)?cycles|tonnes|starts|revolutions"
)
_EVENT_HEADERS = r"\b(events?|status|censor\w*|cens|suspen\w*|failed|observed|delta|indicator|outcome|run ?out)\b"
LIFE_ROLES: dict[str, dict[str, int]] = {
    "lower": {r"\b(lower|low|from|after|xl|left|start|last (seen |found )?(good|ok|working))\b": 9},
    "upper": {
        r"\b(upper|high|to|before|xr|right|end|stop)\b(?! (fail|rep|event|break))": 9,
        r"\b(first bad|(found|first seen) (bad|failed|broken))\b": 9,
    },
    "entry": {r"\b(entry|entered|tl|left trunc\w*|truncat\w*)\b": 10},
    "cutoff": {r"\b(cutoff|tr|right trunc\w*)\b": 11},
    "count": {r"^(counts?|n|number|qty|quantity|freq\w*|weights?|anzahl|(number|no) of \w+|failures|events)$": 9},
    "event": {_EVENT_HEADERS: 8, r"\bstate\b|^(c|f s|fail\w*|type|dead|death)$": 5},
    "time": {
        r"\b(time|times|life|lifetime|age|ttf|tbf|ttr|zeit|lebensdauer|exit)\b": 7,
        rf"\b({_MEASURES}|duration|distance|mileage|run|runs|gap|interval)\b|^[xt]$": 6,
    },
    "equipment": vocabulary.ROLES["equipment"] | {r"^(id|group|sample)$": 2},
}
_LOG_FLAGS = {key: f"--{key}" for key in ("failure", "planned", "external", "renews")}
_LOG_FLAGS |= {"since": "--from", "until": "--to"}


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
    dated = "start" in roles and not cells.mostly(
        roles["start"], lambda text: is_amount(text) and len(text.partition(".")[0]) < 8
    )
    timed = (
        "start_time" in roles
        and bool(roles.keys() & {"start", "end_time", "duration"})
        and not _in_classes(cells, roles)
    )
    return (dated or timed or ("start" in roles and "date" in spoken(roles["start"]))) and not lives


def _in_classes(cells: Cells, roles: Roles) -> bool:
    """From 100 to 200 is a class of lives, and no stop from 1:00 to 2:00, where all are round numbers."""
    ends = [text for role in ("start_time", "end_time") if role in roles for text in cells.sample(roles[role])]
    round_ends = all(re.fullmatch(r"0|[1-9]\d*[05]0", text) for text in ends)
    return round_ends and not roles.keys() & {"start", "duration", "cause"}


def refuse_log_flags(cells: Cells, options: Mapping[str, object]) -> None:
    for key, flag in _LOG_FLAGS.items():
        if options.get(key):
            cause = f"{flag} is for a log with dates or cycles, and this was read as a table of times. Leave it out."
            raise InputError(cause, Place(cells.table.source))


def life_roles(cells: Cells, given: Mapping[str, str], by: Column | None) -> Roles:
    roles, settled = mapped(cells, given, LIFE_ROLES)
    free = [column for column in cells.table.columns if column.header and column not in roles.values()]
    numeric = [column for column in free if column != by and _is_numeric(cells, column)]
    candidates = [
        (points, -column.index, role, column)
        for role, patterns in LIFE_ROLES.items()
        for column in free
        if role not in settled and (points := score(column, patterns))
        if _suits(cells, role, column, column in numeric, points)
    ]
    for _, _, role, column in sorted(candidates, key=lambda found: found[:2], reverse=True):
        if role not in roles and column not in roles.values():
            roles[role] = column
    if "event" not in roles.keys() | settled:
        telling = [column for column in free if column not in roles.values() and names_survivors(cells, column)]
        roles |= {"event": telling[0]} if telling else {}
    _settle_spans(cells, roles, settled)
    if not roles.keys() & {"time", "lower"}:
        spare = [column for column in numeric if column not in roles.values() and not _numbers_rows(cells, column)]
        if len(spare) != 1:
            headers = listed((quoted(column.header) for column in cells.table.columns if column.header), most=20)
            cause = f"the times were not found among {headers}. Name them with --map time=HEADER."
            raise InputError(cause, cells.table.header_place())
        roles["time"] = spare[0]
    return roles


def _is_numeric(cells: Cells, column: Column) -> bool:
    return cells.mostly(column, lambda text: is_amount(text) or "inf" in text.casefold())


def _is_flag(cells: Cells, column: Column) -> bool:
    return cells.mostly(column, re.compile(r"-?[012]([.,]0*)?").fullmatch)


def _numbers_rows(cells: Cells, column: Column) -> bool:
    first = [row[column.index] for row in cells.table.rows[:20]]
    return len(first) > 3 and first == [str(n + 1) for n in range(len(first))]


def _suits(cells: Cells, role: str, column: Column, numeric: bool, points: int) -> bool:
    if role == "event":
        if numeric:
            return _is_flag(cells, column)
        return points > 5 or cells.mostly(column, lambda text: event_of(text) != Event.UNKNOWN)
    if role == "count" and spoken(column) in ("n", "number") and _numbers_rows(cells, column):
        return False
    return numeric or role == "equipment"


def _settle_spans(cells: Cells, roles: Roles, settled: set[str]) -> None:
    """A span needs both its ends. A start and a stop beside plain events are an entry and a time."""
    ends = roles.keys() & {"lower", "upper"}
    if len(ends) == 1 and "time" not in roles:
        roles["time"] = roles.pop(ends.pop())
    elif len(ends) == 1:
        for role in ends - settled:
            del roles[role]
    elif ends and not ends & settled and "event" in roles and not roles.keys() & {"time", "entry"}:
        plain = {event_of(text) for text in cells.sample(roles["event"])} <= {Event.FAILED, Event.LASTED}
        if plain and "start" in spoken(roles["lower"]) and cells.filled(roles["upper"]).all():
            roles["entry"], roles["time"] = roles.pop("lower"), roles.pop("upper")
            cells.warnings.append(
                f"{quoted(roles['entry'].header)} and {quoted(roles['time'].header)} were read as ages since new. "
                "If they are readings of the machine's meter, give their difference as the life."
            )


def unused_columns(cells: Cells, roles: Roles, by: Column | None) -> Iterator[str]:
    """Warnings for the columns that were passed over, and that would change the answer if they are what they seem."""
    for column in cells.table.columns:
        answers = is_yes_or_no(cells, column)
        if not column.header or column in (*roles.values(), by) or not (answers or _is_numeric(cells, column)):
            continue
        may_be_event = answers or _is_flag(cells, column) or score(column, LIFE_ROLES["event"])
        if may_be_event and "event" not in roles and "time" in roles and len(set(cells.sample(column))) > 1:
            fix = f"If it tells failures from survivors, add --map event={quoted(column.header)}."
        elif any(score(column, LIFE_ROLES[role]) for role in ("time", "lower", "upper", "entry", "count")):
            fix = "If it should be, name its role with --map."
        elif "count" not in roles and _may_count(cells, column):
            fix = f"If it says how many items each row stands for, add --map count={quoted(column.header)}."
        else:
            continue
        yield f"{cells.table.source}: the column {quoted(column.header)} was not used. {fix}"


def _may_count(cells: Cells, column: Column) -> bool:
    """Grouped data have few rows, and a plural for a header."""
    plural = spoken(column).endswith("s") and not (column.unit or _numbers_rows(cells, column))
    return len(cells.table.rows) <= 60 and plural and cells.mostly(column, str.isdigit)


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
