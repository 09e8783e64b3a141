"""The long run of many variants of a plant. Simulated ones share their luck, so they differ only by the change."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, TypeVar

from onstream.availability.levers import Lever
from onstream.availability.results import Interval
from onstream.engines.choice import exact_or_none
from onstream.engines.closed_form.neighbours import Neighbours
from onstream.engines.closed_form.solution import ClosedForm
from onstream.engines.measures import Measure, Solution, Spread, Unfit
from onstream.engines.simulation.settings import Settings
from onstream.inputs.quantities import HOURS_PER_YEAR
from onstream.plant.model import Plant

if TYPE_CHECKING:
    from onstream.engines.simulation.sample import Sample

Item = TypeVar("Item")
_BUDGET = 4e8  # events, for all the variants together
_PRECISION = 0.02


@dataclass(frozen=True)
class Point:
    """One variant's long run."""

    method: str
    shortfalls: dict[str, float]  # by measure
    stops_per_year: float
    intervals: dict[str, Interval] | None = None
    sample: "Sample | None" = None

    def value(self, measure: str) -> float:
        return 1 - self.shortfalls[measure]

    def gain_over(self, other: "Point", measure: str) -> float:
        """From the shortfalls, which keep their digits where both values are near 1."""
        return other.shortfalls[measure] - self.shortfalls[measure]

    def gain_interval(self, other: "Point", measure: str) -> Interval | None:
        """Histories are compared in pairs, which had the same luck. None unless both were simulated."""
        if not (self.sample and other.sample):
            return None
        from onstream.engines.simulation.intervals import mean_of

        return mean_of(other.sample.shortfalls(Measure(measure)) - self.sample.shortfalls(Measure(measure)))[1:]


def with_progress(things: Sequence[Item], doing: str) -> Iterator[Item]:
    for done, thing in enumerate(things):
        logging.getLogger("onstream").debug(doing, extra={"progress": done / len(things), "outer": True})
        yield thing
    logging.getLogger("onstream").debug(doing, extra={"progress": 1.0, "outer": True})


class Variants:
    def __init__(self, plants: Sequence[Plant], method: str, settings: Settings, aim: Measure, count: int) -> None:
        """`plants` set the length of the histories, and `count` is about how many variants will be asked for."""
        self.plants, self.method, self.settings, self.count = plants, method, settings, count
        names = ["availability", "production", "full_capacity", *(["meets_demand"] if aim.demand else [])]
        self.measures, self.demand = [Measure(name, aim.demand) for name in names], aim.demand
        self.details: dict[str, str] = {}  # by method
        self.warnings: dict[str, None] = {}
        self._sizes: set[int] = set()  # of the chains
        self._run: Callable[[Plant], Sample] | None = None
        self._neighbours: Neighbours | None = None

    @property
    def methods(self) -> str:
        """The least exact method that any variant needed."""
        return max(self.details, key=("closed form", "markov", "simulation").index)

    @property
    def states(self) -> int:
        return max(self._sizes, default=0)

    @property
    def detail(self) -> str:
        return "The method differs between variants. " * (len(self.details) > 1) + " ".join(self.details.values())

    def point(self, plant: Plant) -> Point:
        self.warnings |= dict.fromkeys(plant.warnings)
        solution = exact_or_none(plant, self.method)
        return self.exact_point(solution) if solution else self.simulated_point(self.sample(plant))

    def starting_point(self, plant: Plant) -> Point:
        """The point of the plant whose levers will be moved."""
        self.warnings |= dict.fromkeys(plant.warnings)
        if not (solution := exact_or_none(plant, self.method)):
            return self.simulated_point(self.sample(plant))
        if isinstance(solution, ClosedForm):
            with suppress(Unfit):
                self._neighbours = Neighbours(solution)
        return self.exact_point(solution)

    def moved_point(self, lever: Lever, failure: float, repair: float) -> Point:
        """The starting plant, with a lever's two rates multiplied."""
        if self._neighbours and lever.scaled_stage:
            with suppress(Unfit):
                return self._exact(ClosedForm.method, *self._neighbours.long_run(lever.scaled_stage(failure, repair)))
        return self.point(lever.scaled(failure, repair))

    def exact_point(self, solution: Solution) -> Point:
        self.details.setdefault(solution.method, solution.detail)
        self.warnings |= dict.fromkeys(solution.warnings)
        if solution.states:
            self._sizes.add(solution.states)
        if len(self._sizes) > 1:
            self.details["markov"] = f"Exact, by Markov chains of {min(self._sizes):,} to {self.states:,} states."
        return self._exact(solution.method, solution.outputs, solution.stop_rate)

    def _exact(self, method: str, outputs: Spread, stop_rate: float) -> Point:
        shortfalls = {measure.name: outputs.shortfall(measure) for measure in self.measures}
        return Point(method, shortfalls, stop_rate * HOURS_PER_YEAR)

    def sample(self, plant: Plant) -> "Sample":
        from onstream.engines.simulation.sample import Batch
        from onstream.engines.simulation.solution import idle_catch_up, long_tails, span_for

        self.warnings |= dict.fromkeys(idle_catch_up(plant))
        if self._run:
            return self._run(plant)
        span, doubts = span_for([*self.plants, plant], self.settings)
        self.warnings |= dict.fromkeys(doubts)
        batch = Batch.of(plant, span, self.settings, self.demand)
        first = batch.run_enough(self.settings, _BUDGET / self.count, _PRECISION)
        self.warnings |= dict.fromkeys(long_tails(first))
        settings = replace(self.settings, runs=first.runs)
        self._run = lambda other: Batch.of(other, span, settings, self.demand).run(first.runs)
        return first

    def simulated_point(self, sample: "Sample") -> Point:
        from onstream.engines.simulation.kernel.layout import STOPS
        from onstream.engines.simulation.solution import described, unsettled

        self.details["simulation"] = f"{described(sample)} Every variant has the same random numbers."
        if sample.tallies.sums[STOPS, 0] < 30:
            self.warnings["a variant had fewer than 30 stops in all its histories, so mind its interval."] = None
        if sample.batch.job.span.warm_up and unsettled(sample):
            self.warnings["a variant had not settled, so its figures are not its long run. Give a --horizon."] = None
        shortfalls = {measure.name: sample.shortfall(measure) for measure in self.measures}
        stops = sample.rare(STOPS, 1.0).times(HOURS_PER_YEAR)
        intervals = {name: shortfall.complement()[1:] for name, shortfall in shortfalls.items()}
        values = {name: shortfall.value for name, shortfall in shortfalls.items()}
        return Point("simulation", values, stops.value, intervals | {"stops_per_year": stops[1:]}, sample)
