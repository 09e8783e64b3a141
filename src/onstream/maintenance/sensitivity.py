"""How the answer moves when each number in the file is a little lower or higher."""

import re
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from onstream.inputs import quantities
from onstream.inputs.errors import InputError
from onstream.inputs.job import Job, scaled
from onstream.inputs.quantities import Scope

STEP = 0.2
_SMALLER_STEPS = (0.05, 0.01)  # for an input near a limit, such as a share near 100%
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_NUMBER_AND_WORDS = re.compile(rf"({_NUMBER})( [a-z/ ]+)")
_EXPONENT_OR_NUMBER = re.compile(rf"(?:\*\*|\^)\s*{_NUMBER}|(?<![\w.])({_NUMBER})")


@dataclass(frozen=True)
class Outcome:
    best: float | None  # the interval or quantity; None when doing nothing is best
    cost: float


@dataclass(frozen=True)
class Shifted:
    value: str  # as it would be written in the file
    best: float | None
    cost: float


@dataclass(frozen=True)
class Sensitivity:
    """A side is None where the input cannot move that way: it is 0, or the file would be refused."""

    key: str
    value: str
    low: Shifted | None
    high: Shifted | None


def sensitivities(
    job: Job,
    answer: Callable[[Job], Outcome],
    *,
    skip: Collection[str] = (),
    whole: Collection[str] = (),
    formulas: Collection[str] = (),
    step_of: Callable[[str], float] = lambda _: STEP,
) -> tuple[Sensitivity, ...]:
    """Answer the job again with each of its numbers scaled down and up; those that move the cost most come first.

    `skip`, `whole` and `formulas` hold keys, or their first or last parts. Those in `whole` are counts, and move by at
    least 1. In a formula each number is an input, but for exponents, 0 and 1.
    """

    def shifted(key: str, values: list[str], written: Callable[[str], str] = str) -> Shifted | None:
        for value in values:
            with suppress(InputError):
                outcome = answer(job.changed({key: written(value)}))
                return Shifted(value, outcome.best, outcome.cost)
        return None

    found, numbers = [], dict(job.numbers())
    for key, text in _values(job.document):
        if _among(key, [*skip, "name", "format"]):
            continue
        if plain := numbers.get(key) or (not _among(key, formulas) and _plainly(text)):
            sides = [shifted(key, _trials(plain, sign, step_of(key), _among(key, whole))) for sign in (-1, 1)]
            if key in numbers or any(sides):
                found.append(Sensitivity(key, text, *sides))
        elif _among(key, formulas):
            for number in dict.fromkeys(filter(None, _EXPONENT_OR_NUMBER.findall(text))):
                if float(number) not in (0, 1):
                    sides = [shifted(key, _trials(number, sign, STEP), _swapper(text, number)) for sign in (-1, 1)]
                    found.append(Sensitivity(f"{number} in {key}", number, *sides))
    # Rounded, so that inputs with the same effect stay in the file's order.
    return tuple(sorted(found, key=lambda one: -float(f"{_swing(one):.6e}")))


def _values(node: Any, path: str = "") -> Iterator[tuple[str, str]]:
    """Every value, under the key by which `Job.numbers` would know it."""
    if isinstance(node, list):
        node = {item.get("name", n) if isinstance(item, dict) else n: item for n, item in enumerate(node, 1)}
    if isinstance(node, dict):
        for name, child in node.items():
            yield from _values(child, f"{path}.{name}" if path else str(name))
    else:
        yield path.removeprefix("parameters."), str(node)


def _plainly(text: str) -> str | None:
    """An amount such as "116,000", "40 * 25" or "1 h 30 min", as one number with its unit."""
    with suppress(ValueError):
        return f"{quantities.number(text, Scope()):.12g}"
    if _NUMBER_AND_WORDS.fullmatch(text):
        return text
    for read, unit in ((quantities.duration, " h"), (quantities.rate, "/h")):
        with suppress(ValueError):
            return f"{read(text, Scope()):.12g}{unit}"
    return None


def _swapper(formula: str, number: str) -> Callable[[str], str]:
    return lambda value: _EXPONENT_OR_NUMBER.sub(lambda found: value if found[1] == number else found[0], formula)


def _among(key: str, names: Collection[str]) -> bool:
    return any(f"{key}.".startswith(f"{name}.") or key.endswith(f".{name}") for name in names)


def _trials(text: str, sign: int, step: float, whole: bool = False) -> list[str]:
    if whole and text.isdecimal():
        return [str(int(text) + sign * max(1, round(step * int(text))))]
    amount, words = parts.groups() if (parts := _NUMBER_AND_WORDS.fullmatch(text)) else (text, "")
    if scaled(amount, 2) == scaled(amount, 1):
        return []
    sizes = [step, *(size for size in _SMALLER_STEPS if size < step)]
    return [scaled(amount, 1 + sign * size) + words for size in sizes]


def _swing(one: Sensitivity) -> float:
    return abs(one.high.cost - one.low.cost) if one.low and one.high else 0.0
