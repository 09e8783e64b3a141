"""Numbers, shares, durations and rates as people write them. Each reader raises ValueError with the fix."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from onstream.inputs import expressions, limits
from onstream.inputs.document import place_of
from onstream.inputs.errors import closest, located, quoted

HOURS_PER_YEAR = 8760.0
HOURS = {"s": 1 / 3600, "min": 1 / 60, "h": 1.0, "d": 24.0, "w": 168.0, "month": 730.0, "y": HOURS_PER_YEAR}
_SPELLINGS = {
    "s": "sec secs second seconds",
    "min": "mins minute minutes",
    "h": "hr hrs hour hours std",
    "d": "day days",
    "w": "wk wks week weeks",
    "month": "months",
    "y": "yr yrs year years a",
}
_UNIT_BY_SPELLING = {spelling: unit for unit, others in _SPELLINGS.items() for spelling in (unit, *others.split())}

_PLAIN = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}(?:([, '’_])[0-9]{3})(?:\1[0-9]{3})*(\.[0-9]*)?")
_DECIMAL_COMMA = re.compile(r"[-+]?([0-9]+|[1-9][0-9]{0,2}([. ][0-9]{3})+),[0-9]+([eE][-+]?[0-9]+)?")
_CLOCK = re.compile(r"([0-9]+):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?(?: ?h)?")
_WITH_UNIT = re.compile(r"(.*[0-9.)]|.*\w(?= )) *([^\W\d_]+)\.?")
_PER_UNIT = re.compile(r"(.+?)(?: 1)? *(?:/|\bper\b) *([^\W\d_]+)")
_PART = re.compile(r"([0-9]+(?:\.[0-9]+)?) *([a-zA-Z]+) *")


@dataclass(frozen=True)
class Scope:
    """What the values of one file are read against."""

    time_unit: str = "h"
    parameters: Mapping[str, float] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @property
    def hours(self) -> float:
        return HOURS[self.time_unit]

    def warn(self, message: str, node: object) -> None:
        self.warnings.append(located(message, place_of(node)))


def known_time_unit(spelling: str) -> str | None:
    return _UNIT_BY_SPELLING.get(spelling.strip().rstrip(".").casefold())


def time_unit(spelling: str) -> str:
    if unit := known_time_unit(spelling):
        return unit
    near = closest(spelling, _UNIT_BY_SPELLING, cutoff=0.7)
    hint = f"Did you mean {quoted(near)}? " if near else ""
    raise ValueError(f"{quoted(spelling)} is not a known time unit. {hint}Use min, h, d, w or y.")


def number(text: str, scope: Scope) -> float:
    return _number(_tidy(text), scope, text)


def _tidy(text: str) -> str:
    if len(text) > limits.EXPRESSION_LENGTH:
        raise ValueError(f"the value is longer than the limit of {limits.EXPRESSION_LENGTH} characters. Shorten it.")
    return " ".join(text.replace("−", "-").split())


def _number(text: str, scope: Scope, node: object) -> float:
    if _PLAIN.fullmatch(text):
        value = expressions.literal(text)
    elif grouped := _GROUPED.fullmatch(text):
        value = float(text.replace(grouped[1], ""))
        if text.count(",") == 1 and not grouped[2]:
            scope.warn(f"{quoted(text)} was read as {value:g}. For a decimal, write {text.replace(',', '.')}.", node)
    elif _DECIMAL_COMMA.fullmatch(text):
        value = expressions.literal(re.sub("[. ]", "", text).replace(",", "."))
    elif text.endswith("%") and _DECIMAL_COMMA.fullmatch(text[:-1].strip()):
        value = _number(text[:-1].strip(), scope, node) / 100
    elif not text:
        raise ValueError("the value is missing. Give a number.")
    else:
        value = float(expressions.parse(text).value(scope.parameters))
    if value and not limits.SMALLEST_NUMBER <= abs(value) <= limits.LARGEST_NUMBER:
        span = f"{limits.SMALLEST_NUMBER:g} to {limits.LARGEST_NUMBER:g}"
        raise ValueError(f"{quoted(text)} is past the limits of {span}. Check its exponent.")
    return value


def count(text: str, scope: Scope) -> int:
    value = number(text, scope)
    if abs(value - round(value)) > 1e-9:
        raise ValueError(f"{quoted(text)} is not a whole number. Round it.")
    return round(value)


def share(text: str, scope: Scope) -> float:
    value = number(text, scope)
    if value > 2 and "%" not in text:
        raise ValueError(f"{quoted(text)} would be {value:.0%}. Write {value:g}% or {value / 100:g}.")
    return value


def duration(text: str, scope: Scope) -> float:
    """Hours, from "36 h", "1.5 d", "1 h 30 min", "1:30", or a bare number in the scope's unit."""
    tidy = _tidy(text)
    if clock := _CLOCK.fullmatch(tidy):
        return _number(clock[1], scope, text) + int(clock[2]) / 60 + float(clock[3] or 0) / 3600
    parts = _PART.findall(tidy)
    if len(parts) > 1 and not _PART.sub("", tidy):
        return sum(_number(amount, scope, text) * HOURS[time_unit(unit)] for amount, unit in parts)
    if split := _WITH_UNIT.fullmatch(tidy):
        # In "pump1a" the last letter ends a name and is no unit.
        names = expressions.NAME.findall(tidy)
        if names[-1] not in scope.parameters or names[-1] == split[2]:
            return _number(split[1].strip(), scope, text) * HOURS[time_unit(split[2])]
    return _number(tidy, scope, text) * scope.hours


def rate(text: str, scope: Scope) -> float:
    """Events per hour, from "2/y", "0.5 per day", or a bare number per the scope's unit."""
    tidy = _tidy(text)
    split = _PER_UNIT.fullmatch(tidy)
    if split and split[2] not in scope.parameters:
        return _number(split[1].strip(), scope, text) / HOURS[time_unit(split[2])]
    if (timed := _WITH_UNIT.fullmatch(tidy)) and known_time_unit(timed[2]) and _PLAIN.fullmatch(timed[1].strip()):
        raise ValueError(
            f"{quoted(tidy)} is a time, not a rate. Write {timed[1].strip()}/{timed[2]}, or give the mean."
        )
    return _number(tidy, scope, text) / scope.hours


def quantity(text: str, scope: Scope) -> float:
    """A plain number, or a duration or rate expressed in the scope's time unit."""
    tidy = _tidy(text)
    per, timed = _PER_UNIT.fullmatch(tidy), _WITH_UNIT.fullmatch(tidy)
    if per and known_time_unit(per[2]):
        return rate(text, scope) * scope.hours
    if timed or _CLOCK.fullmatch(tidy):
        return duration(text, scope) / scope.hours
    return number(text, scope)
