"""What would it take, at one stage alone, to reach a target?"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache, partial
from typing import Unpack

from onstream.availability.levers import Lever, affordable_levers, levers_of, most_promising
from onstream.availability.options import SimulationOptions, method_of, settings_of
from onstream.availability.results import Interval
from onstream.availability.variants import Variants, with_progress
from onstream.engines.choice import exact
from onstream.engines.measures import Measure
from onstream.inputs.errors import InputError, Place
from onstream.inputs.flags import Written, share_flag
from onstream.plant.loading import change
from onstream.plant.model import Plant

# Factors tried in turn, as logarithms. Rates are worsened less far, since that multiplies a simulation's events.
_BETTER, _WORSE = (0.7, 2.3, 7.0, 21.0), (0.7, 2.3, 4.6, 9.2)
_MOST_DRAWN = 8
_SOLVES = 25  # for one stage, roughly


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

    @property
    def step(self) -> float:
        """The smaller of the two changes, as the logarithm of a factor."""
        pairs = ((self.failure_rate, self.present_failure_rate), (self.repair_rate, self.present_repair_rate))
        return min((abs(math.log(rate / present)) for rate, present in pairs if rate), default=math.inf)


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
    untried: int  # stages of a large plant that were left out to save time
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
    goal, levers = share_flag(written, f"--{name}"), levers_of(plant)
    if goal == 1:
        raise InputError("no plant that can fail reaches 100%. Give a target below it.", Place(f"--{name}"))
    if not levers and not (plant.chain and plant.parameters):
        fix = "Write its rates as parameters." if plant.chain else "Give a stage a failure rate and a repair time."
        raise InputError(f"the plant has no rate to change. {fix}", plant.place)
    variants = Variants([plant], method_of(method, settings), settings, Measure(name), 15 * min(len(levers), 12) + 10)
    search = _Search(plant, variants, name, goal)
    stages = search.at_stages(levers)
    parameters = tuple(map(search.at_parameter, plant.parameters)) if plant.chain else ()
    speed = None if plant.chain else search.all_repairs_speed()
    return Target(
        name=plant.name,
        time_unit=plant.time_unit,
        method=variants.methods,
        method_detail=variants.detail,
        measure=name,
        target=goal,
        value=search.now.value(name),
        met=search.met,
        intervals=search.now.intervals,
        stages=stages,
        untried=len(levers) - len(stages),
        parameters=parameters,
        all_repairs_speed=speed,
        warnings=tuple(variants.warnings),
    )


def _out_of_reach(lever: Lever, best: float) -> StageTarget:
    return StageTarget(lever.name, False, None, None, None, None, lever.failure_rate, lever.repair_rate, best, (), None)


class _Search:
    def __init__(self, plant: Plant, variants: Variants, measure: str, goal: float) -> None:
        self.plant, self.variants, self.measure, self.now = plant, variants, measure, variants.starting_point(plant)
        self.allowed = float(1 - Decimal(f"{goal:.15g}"))  # in decimal, or a goal of many nines would lose its digits
        self.met, self.rough = self.now.shortfalls[measure] <= self.allowed, bool(self.now.intervals)
        self.dear = self.rough or variants.states > 2000 or len(plant.stages) > 100

    def at_stages(self, levers: list[Lever]) -> tuple[StageTarget, ...]:
        aim, found = Measure(self.measure), {}
        if self.dear and self.now.method == "closed form":  # one pass rules out most stages of a large plant
            best = exact(self.plant).if_never_failed(aim)
            found = {v.name: _out_of_reach(v, best[v.name]) for v in levers if 1 - best[v.name] > self.allowed + 1e-12}
        hopeful = [lever for lever in levers if lever.name not in found]
        most = affordable_levers(self.plant, self.variants.states, self.rough, _SOLVES)
        tried = most_promising(self.plant, hopeful, aim, self.variants.method, most if self.dear else len(levers))
        if left_out := len(hopeful) - len(tried):
            warning = f"to save time, {left_out} of the {len(levers)} stages were not tried: those that promise least."
            self.variants.warnings[warning] = None
        found |= {lever.name: self.at_stage(lever) for lever in with_progress(tried, "Seeking the target")}
        nearest = sorted(tried, key=lambda lever: found[lever.name].step)[: _MOST_DRAWN // (2 if self.dear else 1)]
        for lever in with_progress([v for v in nearest if found[v.name].step < math.inf], "Drawing the regions"):
            found[lever.name] = replace(found[lever.name], frontier=self.frontier(lever, found[lever.name]))
        return tuple(found[lever.name] for lever in levers if lever.name in found)

    def all_repairs_speed(self) -> float | None:
        def quicker(step: float) -> float:
            if not step:
                return self.now.shortfalls[self.measure]
            return self.shortfall(self.plant.with_stages(lambda stage: stage.stretched("repair", math.exp(-step))))

        found = self.root(quicker)
        return None if found is None else math.exp(found)

    def shortfall(self, plant: Plant) -> float:
        return self.variants.point(plant).shortfalls[self.measure]

    def moved(self, lever: Lever, failure: float, repair: float) -> float:
        return self.variants.moved_point(lever, failure, repair).shortfalls[self.measure]

    def root(self, shortfall: Callable[[float], float]) -> float | None:
        return self.crossing(cache(shortfall), self.allowed)

    def crossing(self, shortfall: Callable[[float], float], allowed: float) -> float | None:
        """Where a shortfall that falls with its argument passes what is allowed."""
        from scipy.optimize import brentq

        met, inner = shortfall(0.0) <= allowed, 0.0
        if not met and shortfall(_BETTER[-1]) > allowed:
            return None
        for outer in (-step for step in _WORSE[: 3 if self.rough else 4]) if met else _BETTER:
            if (shortfall(outer) <= allowed) != met:
                tolerance = 3e-3 if self.rough else 1e-12
                return float(brentq(lambda x: shortfall(x) / allowed - 1, inner, outer, xtol=tolerance))
            inner = outer
        return None

    def at_stage(self, lever: Lever) -> StageTarget:
        now = self.now.shortfalls[self.measure]
        fewer = cache(lambda x: self.moved(lever, math.exp(-x), 1) if x else now)
        faster = cache(lambda x: self.moved(lever, 1, math.exp(x)) if x else now)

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
            frontier=(),
            intervals=intervals,
        )

    def frontier(self, lever: Lever, stage: StageTarget) -> tuple[tuple[float, float], ...]:
        def with_ratio_bettered(factor: float, step: float) -> float:
            return self.moved(lever, factor, factor * math.exp(step))

        failure, repair = stage.failure_rate, stage.repair_rate
        points = {failure: lever.repair_rate} if failure else {}
        points |= {lever.failure_rate: repair} if repair else {}
        widest = max(lever.failure_rate, failure or 0)
        for share in (0.1, 1.3) if self.dear else (0.02, 0.1, 0.25, 0.45, 0.65, 0.85, 1.1, 1.3):
            factor = share * widest / lever.failure_rate
            found = self.root(partial(with_ratio_bettered, factor))
            if found is not None:
                points[share * widest] = lever.repair_rate * factor * math.exp(found)
        return tuple(sorted(points.items()))

    def at_parameter(self, name: str) -> ParameterTarget:
        present = self.plant.parameters[name]

        @cache
        def shortfall(step: float) -> float:
            try:
                return self.shortfall(change(self.plant, {name: present * math.exp(step)}))
            except InputError:  # past a bound, so the value nearest to it stands in
                return shortfall(step - math.copysign(min(abs(step), max(0.01, abs(step) / 20)), step))

        sign = 1 if shortfall(0.3) <= shortfall(-0.3) else -1
        found = self.crossing(lambda x: shortfall(sign * x), self.allowed)
        value = None if found is None else present * math.exp(sign * found)
        return ParameterTarget(name, self.met or value is not None, value, present)
