"""How the answer moves when each number in the file is a little lower or higher."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from onstream.inputs.errors import InputError
from onstream.inputs.job import Job, scaled

STEP = 0.2
_SMALLER_STEPS = (0.05, 0.01)  # for an input near a limit, such as a share near 100%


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
    step_of: Callable[[str], float] = lambda _: STEP,
) -> tuple[Sensitivity, ...]:
    """Answer the job again with each of its numbers scaled down and up; those that move the cost most come first.

    `skip` and `whole` hold keys, or their first or last parts. Those in `whole` are counts, and move by at least 1.
    """
    found = []
    for key, text in job.numbers():
        if not _among(key, skip):
            trials = [_trials(text, sign, step_of(key), _among(key, whole)) for sign in (-1, 1)]
            low, high = (_first_allowed(job, answer, key, values) for values in trials)
            found.append(Sensitivity(str(key), str(text), low, high))
    # Rounded, so that inputs with the same effect stay in the file's order.
    return tuple(sorted(found, key=lambda one: -float(f"{_swing(one):.6e}")))


def _among(key: str, names: Collection[str]) -> bool:
    return any(f"{key}.".startswith(f"{name}.") or key.endswith(f".{name}") for name in names)


def _trials(text: str, sign: int, step: float, whole: bool) -> list[str]:
    if whole and text.isdecimal():
        return [str(int(text) + sign * max(1, round(step * int(text))))]
    if scaled(text, 2) == scaled(text, 1):
        return []
    return [scaled(text, 1 + sign * size) for size in (step, *(size for size in _SMALLER_STEPS if size < step))]


def _first_allowed(job: Job, answer: Callable[[Job], Outcome], key: str, values: list[str]) -> Shifted | None:
    for value in values:
        try:
            outcome = answer(job.changed({key: value}))
        except InputError:
            continue
        return Shifted(value, outcome.best, outcome.cost)
    return None


def _swing(one: Sensitivity) -> float:
    return abs(one.high.cost - one.low.cost) if one.low and one.high else 0.0
