"""What would it take, at one stage alone, to reach a target?"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Unpack

from onstream.availability.levers import Lever, affordable_levers, levers_of, most_promising
from onstream.availability.options import SimulationOptions, method_of, settings_of
from onstream.availability.results import Interval
from onstream.availability.variants import Point, Variants, with_progress
from onstream.engines.measures import Measure
from onstream.inputs.errors import InputError, Place
from onstream.inputs.flags import Written, share_flag
from onstream.plant.loading import change
from onstream.plant.model import Plant

# Factors tried in turn, as logarithms. Rates are worsened less far, since that multiplies a simulation's events.
_BETTER, _WORSE = (0.7, 2.3, 7.0, 21.0), (0.7, 2.3, 4.6, 9.2)
_MOST_DRAWN = 8


@dataclass(frozen=True)
class StageTarget:
    """Each rate is the one that just meets the target, with the other as it is. None means that no rate does."""

    name: str
    reachable: bool
    failure_rate: float | None
    repair_rate: float | None
    mtbf: float | None
    mttr: float | None
    present_failure_rate: float
    present_repair_rate: float
    best: float  # the most that this stage alone can give
    frontier: tuple[tuple[float, float], ...]  # pairs of failure and repair rates that just meet the target
    intervals: dict[str, tuple[float | None, float | None]] | None


@dataclass(frozen=True)
class ParameterTarget:
    name: str
    reachable: bool
    value: float | None
    present_value: float


@dataclass(frozen=True)
class Target:
    name: str
    time_unit: str
    method: str
    method_detail: str
    measure: str
    target: float
    value: float  # as the plant stands
    met: bool
    intervals: dict[str, Interval] | None
    stages: tuple[StageTarget, ...]
    parameters: tuple[ParameterTarget, ...]  # of a chain
    all_repairs_speed: float | None  # the factor on every repair rate together that just meets the target
    warnings: tuple[str, ...]


def target(
    plant: Plant,
    *,
    availability: Written | None = None,
    production: Written | None = None,
    method: str = "auto",
    **simulation: Unpack[SimulationOptions],
) -> Target:
    """For each stage, find the failure rate or the repair rate at which the plant just meets the target.

    Where the target is met already, those rates show how much worse the stage may get.
    """
    settings = settings_of(plant, simulation)
    name, written = ("availability", availability) if production is None else ("production", production)
    if written is None or (availability is not None and production is not None):
        raise InputError("give one target, like --availability 93% or --production 85%.")
    goal, aim, all_levers = share_flag(written, f"--{name}"), Measure(name), levers_of(plant)
    if goal == 1:
        raise InputError("no plant that can fail reaches 100%. Give a target below it.", Place(f"--{name}"))
    variants = Variants([plant], method_of(method, settings), settings, aim, 15 * min(len(all_levers), 12) + 10)
    search = _Search(variants, name, goal, variants.point(plant))
    most = affordable_levers(plant, variants.states, search.rough, 15 if search.rough else 1) if search.dear else 10_000
    levers = most_promising(plant, all_levers, aim, variants.method, most)
    if len(levers) < len(all_levers):
        variants.warnings[f"only the {len(levers)} most promising of the {len(all_levers)} stages were tried."] = None
    stages: list[StageTarget] = []
    for lever in with_progress(levers, "Seeking the target"):
        stages.append(search.at_stage(lever, drawn=sum(bool(stage.frontier) for stage in stages) < _MOST_DRAWN))
    parameters = tuple(search.at_parameter(plant, key) for key in plant.parameters) if plant.chain else ()
    together = (
        None if plant.chain else search.root(lambda x: plant.with_stages(lambda s: s.stretched("repair", math.exp(-x))))
    )
    head = (
        plant.name,
        plant.time_unit,
        variants.methods,
        variants.detail,
        name,
        goal,
        search.now.value(name),
        search.met,
    )
    speed = None if together is None else math.exp(together)
    return Target(*head, search.now.intervals, tuple(stages), parameters, speed, tuple(variants.warnings))


class _Search:
    def __init__(self, variants: Variants, measure: str, goal: float, now: Point) -> None:
        self.variants, self.measure, self.allowed, self.now = variants, measure, 1 - goal, now
        self.met, self.rough = now.shortfalls[measure] <= self.allowed, bool(now.intervals)
        self.dear = self.rough or variants.states > 2000 or len(variants.plants[0].stages) > 100

    def shortfall(self, plant: Plant) -> float:
        return self.variants.point(plant).shortfalls[self.measure]

    def root(self, improved: Callable[[float], Plant]) -> float | None:
        return self.crossing(cache(lambda x: self.shortfall(improved(x))), self.allowed)

    def crossing(self, shortfall: Callable[[float], float], allowed: float) -> float | None:
        """Where a shortfall that falls with its argument passes what is allowed."""
        from scipy.optimize import brentq

        met, inner = shortfall(0.0) <= allowed, 0.0
        if not met and shortfall(_BETTER[-1]) > allowed:
            return None
        for outer in (-step for step in _WORSE[: 3 if self.rough else 4]) if met else _BETTER:
            if (shortfall(outer) <= allowed) != met:
                return float(
                    brentq(lambda x: shortfall(x) / allowed - 1, inner, outer, xtol=3e-3 if self.rough else 1e-12)
                )
            inner = outer
        return None

    def at_stage(self, lever: Lever, drawn: bool) -> StageTarget:
        now = self.now.shortfalls[self.measure]
        fewer = cache(lambda x: self.shortfall(lever.scaled(math.exp(-x), 1)) if x else now)
        faster = cache(lambda x: self.shortfall(lever.scaled(1, math.exp(x))) if x else now)

        def rates(allowed: float) -> tuple[float | None, float | None]:
            first, second = self.crossing(fewer, allowed), self.crossing(faster, allowed)
            failure = None if first is None else lever.failure_rate * math.exp(-first)
            return failure, None if second is None else lever.repair_rate * math.exp(second)

        failure, repair = rates(self.allowed)
        intervals = None
        if self.now.intervals and (failure or repair):
            low, high = self.now.intervals[self.measure]
            doubt = min((high - low) / 2 / max(now, 1e-300), 0.9)
            strict, lax = rates(self.allowed * (1 - doubt)), rates(self.allowed * (1 + doubt))
            intervals = {"failure_rate": (strict[0], lax[0]), "repair_rate": (lax[1], strict[1])}
        return StageTarget(
            name=lever.name,
            reachable=self.met or bool(failure or repair),
            failure_rate=failure,
            repair_rate=repair,
            mtbf=failure and 1 / failure,
            mttr=repair and 1 / repair,
            present_failure_rate=lever.failure_rate,
            present_repair_rate=lever.repair_rate,
            best=1 - min(fewer(_BETTER[-1]), faster(_BETTER[-1])),
            frontier=self.frontier(lever, failure, repair) if drawn and (failure or repair) else (),
            intervals=intervals,
        )

    def frontier(self, lever: Lever, failure: float | None, repair: float | None) -> tuple[tuple[float, float], ...]:
        points = {failure: lever.repair_rate} if failure else {}
        points |= {lever.failure_rate: repair} if repair else {}
        widest = max(lever.failure_rate, failure or 0)
        for share in (0.1, 1.3) if self.dear else (0.02, 0.1, 0.25, 0.45, 0.65, 0.85, 1.1, 1.3):
            factor = share * widest / lever.failure_rate
            found = self.root(lambda x: lever.scaled(factor, factor * math.exp(x)))  # noqa: B023
            if found is not None:
                points[share * widest] = lever.repair_rate * factor * math.exp(found)
        return tuple(sorted(points.items()))

    def at_parameter(self, plant: Plant, name: str) -> ParameterTarget:
        present = plant.parameters[name]

        @cache
        def shortfall(step: float) -> float:
            try:
                return self.shortfall(change(plant, {name: present * math.exp(step)}))
            except InputError:  # past a bound, so the value nearest to it stands in
                return shortfall(step - math.copysign(min(abs(step), max(0.01, abs(step) / 20)), step))

        sign = 1 if shortfall(0.3) <= shortfall(-0.3) else -1
        found = self.crossing(lambda x: shortfall(sign * x), self.allowed)
        value = None if found is None else present * math.exp(sign * found)
        return ParameterTarget(name, self.met or value is not None, value, present)
