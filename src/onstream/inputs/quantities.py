"""Numbers, shares, durations and rates as people write them. Each reader raises ValueError with the fix."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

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

# The minus sign, and the wide forms that East Asian keyboards type.
_TO_ASCII = {ord("−"): ord("-")} | {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}
_PLAIN = re.compile(r"[-+]?([0-9]++\.?[0-9]*+|\.[0-9]+)([eE][-+]?[0-9]+)?")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}(?:([, '’_])[0-9]{3})(?:\1[0-9]{3})*(\.[0-9]*)?")
_DECIMAL_COMMA = re.compile(r"[-+]?([0-9]+|[1-9][0-9]{0,2}([. ][0-9]{3})+),[0-9]+([eE][-+]?[0-9]+)?")
_CLOCK = re.compile(r"([0-9]+):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?(?: ?h)?")
_WITH_UNIT = re.compile(r"(.*[0-9.)]|.*\w(?= )) *([^\W\d_]+)\.?")
_PER_UNIT = re.compile(r"(.+?)(?: 1)? *(?:/|\bper\b) *([^\W\d_]+)")
_PART = re.compile(r"([0-9]++(?:\.[0-9]+)?) *(?![eE][0-9])([a-zA-Z]++) *")
_PARTS = re.compile(f"(?:{_PART.pattern}){{2,}}")
_BRACKETS = re.compile(r"\([^()]*\)")
_SUM = re.compile(r"[\w.%](?<![0-9.][eE]) *[-+]")


@dataclass(frozen=True)
class Scope:
    """What the values of one file are read against."""

    time_unit: str = "h"
    parameters: Mapping[str, float] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    with_unit: set[str] = field(default_factory=set)  # the parameters that were written as a time or a rate
    unit_of_bare: Callable[[str], str] | None = None  # where that depends on the place of a bare number
    already_read: dict[Any, Any] = field(default_factory=dict, repr=False, compare=False)

    @property
    def hours(self) -> float:
        return HOURS[self.time_unit]

    def hours_of_bare(self, node: str) -> float:
        """The length of the unit of a time or rate that states none."""
        if self.unit_of_bare and not expressions.names_in(node):
            return HOURS[self.unit_of_bare(node)]
        return self.hours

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
    return " ".join((text if text.isascii() else text.translate(_TO_ASCII)).split())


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
        expression = expressions.parse(text)
        value = float(expression.value(scope.parameters) or expression.value(scope.parameters, underflow=False))
    if value and not limits.SMALLEST_NUMBER <= abs(value) <= limits.LARGEST_NUMBER:
        span = f"{limits.SMALLEST_NUMBER:g} to {limits.LARGEST_NUMBER:g}"
        raise ValueError(f"{quoted(text)} is past the limits of {span}. Check its exponent.")
    return value or 0.0  # never -0.0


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
    if _PARTS.fullmatch(tidy):
        return sum(_number(amount, scope, text) * HOURS[time_unit(unit)] for amount, unit in _PART.findall(tidy))
    if timed := _as_time(tidy, scope):
        return _amount(*timed, scope, text) * HOURS[time_unit(timed[1])]
    if tidy.endswith("%") and _PLAIN.fullmatch(tidy[:-1].strip()):
        raise ValueError(f'{quoted(tidy)} is a share, not a time. Write a time like "8 h".')
    if (per := _as_rate(tidy, scope)) and known_time_unit(per[1]):
        raise ValueError(f'{quoted(tidy)} is a rate, not a time. Write a time like "8 h", or use the key for a rate.')
    return _number(tidy, scope, text) * scope.hours_of_bare(text)


def rate(text: str, scope: Scope) -> float:
    """Events per hour, from "2/y", "0.5 per day", or a bare number per the scope's unit."""
    tidy = _tidy(text)
    if per := _as_rate(tidy, scope):
        return _amount(*per, scope, text) / HOURS[time_unit(per[1])]
    if (timed := _as_time(tidy, scope)) and known_time_unit(timed[1]):
        amount, unit = timed
        if _PLAIN.fullmatch(amount):
            raise ValueError(f"{quoted(tidy)} is a time, not a rate. Write {amount}/{unit}, or give the mean.")
        raise ValueError(f'{quoted(tidy)} is not a rate. End it with the unit alone, as in "3/1000 per {unit}".')
    return _number(tidy, scope, text) / scope.hours_of_bare(text)


def quantity(text: str, scope: Scope) -> float:
    """A plain number, or a duration or rate expressed in the scope's time unit."""
    tidy = _tidy(text)
    if _as_rate(tidy, scope):
        return rate(text, scope) * scope.hours
    if _as_time(tidy, scope) or _CLOCK.fullmatch(tidy):
        return duration(text, scope) / scope.hours
    return number(text, scope)


def has_unit(text: str, scope: Scope) -> bool:
    """Whether a quantity is a time or a rate by its own spelling, or is made from a parameter that is."""
    tidy = _tidy(text)
    spelt = _as_rate(tidy, scope) or _as_time(tidy, scope) or _CLOCK.fullmatch(tidy)
    return bool(spelt or scope.with_unit.intersection(expressions.names_in(tidy)))


def _as_time(text: str, scope: Scope) -> tuple[str, str] | None:
    """The amount and the unit that follows it."""
    split = _WITH_UNIT.fullmatch(text)
    if not split:
        return None
    last_word = expressions.NAME.findall(text)[-1]
    ends_a_name = last_word != split[2] and last_word in scope.parameters  # as the "a" of "pump1a" does
    return None if ends_a_name else (split[1].strip(), split[2])


def _as_rate(text: str, scope: Scope) -> tuple[str, str] | None:
    """The amount and the unit that it is per. A word that is, or nearly is, a parameter is no unit."""
    split = _PER_UNIT.fullmatch(text)
    if not split or split[2] in scope.parameters:
        return None
    if not known_time_unit(split[2]) and closest(split[2], scope.parameters):
        return None
    return split[1].strip(), split[2]


def _amount(amount: str, unit: str, scope: Scope, node: str) -> float:
    """The number before a unit, refused where the unit would silently apply to more than was meant."""
    value = _number(amount, scope, node)
    if _PLAIN.fullmatch(amount):
        return value
    if time_unit(unit) != scope.time_unit and (used := scope.with_unit.intersection(expressions.names_in(amount))):
        raise ValueError(f"the parameter {quoted(min(used))} has a unit already. Leave out {quoted(unit)}.")
    outside_brackets = amount
    while _BRACKETS.search(outside_brackets):
        outside_brackets = _BRACKETS.sub("0", outside_brackets)
    if _SUM.search(outside_brackets):
        fix = f"Give one number, or put brackets round the sum: {quoted(f'({amount})')}."
        raise ValueError(f"in {quoted(node)} it is unclear what the unit belongs to. {fix}")
    return value
