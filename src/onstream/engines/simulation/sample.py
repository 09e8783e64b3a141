"""Enough histories of a plant, and the estimates that they give."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from onstream.engines import limits
from onstream.engines.measures import Measure
from onstream.engines.simulation import intervals
from onstream.engines.simulation.intervals import Estimate
from onstream.engines.simulation.job import Job, Span
from onstream.engines.simulation.kernel import layout
from onstream.engines.simulation.kernel.layout import Tallies
from onstream.engines.simulation.model import model_of
from onstream.engines.simulation.runner import Runner, added
from onstream.engines.simulation.settings import Settings
from onstream.engines.simulation.span import event_rate, longest_stay, start_work
from onstream.inputs.errors import InputError
from onstream.inputs.quantities import HOURS_PER_YEAR
from onstream.laws.distributions import Floats
from onstream.plant.model import OUTPUT_TOLERANCE, Plant, Tank

PRECISION = 0.01
PILOT_RUNS = 64
BUDGET = 1e8  # events, where the user has asked for neither runs nor a precision
_ASKED_BUDGET = 1e10
_SLICE_EVENTS = 1e6, 1e7  # longer slices cost less to hand out, while there are enough to share
_SLICES = 32
_COLUMNS = {
    "availability": layout.TIME_DOWN,
    "production": layout.LOST,
    "full_capacity": layout.TIME_BELOW_FULL,
    "meets_demand": layout.TIME_BELOW_DEMAND,
}


@dataclass(frozen=True, eq=False)
class Batch:
    """A job, and the way to run it."""

    plant: Plant
    job: Job
    runner: Runner
    work: float  # of one history, in events

    @classmethod
    def of(cls, plant: Plant, span: Span, settings: Settings, demand: float | None = None) -> "Batch":
        work = span.length * (event_rate(plant) + 1 / HOURS_PER_YEAR) + start_work(plant)
        if work > limits.HISTORY_EVENTS / 2 or work * (settings.runs or 1) > limits.EVENTS:
            raise InputError(
                f"a history would have about {work:.0e} events, and the limits are {limits.HISTORY_EVENTS / 2:.0e} "
                f"for one and {limits.EVENTS:.0e} for all. Lower --horizon or --runs, and check the shortest lives.",
                plant.place,
            )
        most_events = int(min(max(200 * work, 5e7), limits.HISTORY_EVENTS))
        job = Job(model_of(plant), span, settings.seed, 1.0 if demand is None else demand, most_events=most_events)
        return cls(plant, job, Runner(settings.jobs, settings.scheduler), work)

    def but(self, **changes: Any) -> "Batch":
        return replace(self, job=replace(self.job, **changes))

    def shortened(self) -> "Batch":
        """With the least window that still holds whole calendar periods, for work that needs many histories."""
        span = self.job.span
        if not span.window / 20 < span.random_start < span.window:  # else the warm-up did not set the window
            return self
        short = replace(span, window=span.random_start)
        return replace(self.but(span=short), work=max(self.work * short.length / span.length, start_work(self.plant)))

    def run(self, count: int, first: int = 0, doing: str = "Simulating") -> "Sample":
        events = float(np.clip(count * self.work / _SLICES, *_SLICE_EVENTS))
        per_slice = max(1, min(round(events / self.work), 4096))
        return Sample(self, self.runner.run(self.job, first, count, per_slice, doing))

    def affordable(self, budget: float) -> int:
        return min(int(budget / self.work), limits.RUNS)

    def run_enough(self, settings: Settings, budget: float = BUDGET, precision: float = PRECISION) -> "Sample":
        if settings.runs:
            return self.run(settings.runs)
        if settings.precision:
            budget, precision = _ASKED_BUDGET, settings.precision
        pilot = self.run(min(PILOT_RUNS, max(self.affordable(budget), 16))).tallies
        # Units that wear out can fail far more often than their mean lives suggest.
        sample = Sample(replace(self, work=max(self.work, float(pilot.rows[:, layout.EVENTS].mean()))), pilot)
        most = sample.batch.affordable(budget)
        while sample.runs < most and (lack := sample.precision / precision) > 1:
            sample = sample.extended(min(most, math.ceil(sample.runs * min(1.2 * lack**2, 30))))
        return sample


@dataclass(frozen=True, eq=False)
class Sample:
    batch: Batch
    tallies: Tallies

    @property
    def runs(self) -> int:
        return len(self.tallies.rows)

    @property
    def window(self) -> float:
        return self.batch.job.span.window

    def extended(self, runs: int, doing: str = "Simulating") -> "Sample":
        more = self.batch.run(runs - self.runs, self.runs, doing)
        return Sample(self.batch, added([self.tallies, more.tallies]))

    def column(self, tally: int) -> Floats:
        """A tally of the plant per hour, in each history."""
        return self.tallies.rows[:, tally] / self.window

    def shortfalls(self, measure: Measure) -> Floats:
        return self.column(_COLUMNS[measure.name])

    @property
    def yearly_costs(self) -> Floats:
        crews = sum(crew.size * crew.yearly_cost for crew in self.batch.plant.crews)
        return self.column(layout.COST) * HOURS_PER_YEAR + crews

    def mean(self, tally: int) -> float:
        return float(self.tallies.sums[tally, 0]) / self.runs / self.window

    def rare(self, tally: int, jump: float) -> Estimate:
        total, squares = self.tallies.sums[tally].tolist()
        return intervals.mean_of_rare(total, squares, self.runs, jump).times(1 / self.window)

    def shortfall(self, measure: Measure) -> Estimate:
        return self.rare(_COLUMNS[measure.name], min(longest_stay(self.batch.plant), self.window)).clipped()

    @property
    def precision(self) -> float:
        """The larger of the half widths of lost time and lost production, each as a share of itself."""
        losses = [self.shortfall(Measure(name)) for name in ("availability", "production")]
        return max(loss.half_width / loss.value if loss.value else 1e3 * bool(loss.high) for loss in losses)

    @property
    def drift(self) -> float:
        """By how many standard errors the window's two halves differ in their loss, or a tank's level rose or fell."""
        change = self.column(layout.LOST) - 2 * self.column(layout.LOST_EARLY)
        error = float(np.std(change, ddof=1)) / math.sqrt(self.runs)
        in_loss = abs(float(change.mean())) / max(error, 1e-4 * self.mean(layout.LOST), 1e-300)
        return max([in_loss, *map(self._level_drift, self.batch.plant.tanks)])

    def _level_drift(self, tank: Tank) -> float:
        """A tank that slowly runs down hides the losses before it, and does so alike in both halves."""
        total, squares = self.tallies.sums[self.batch.job.model.tallies["rise", tank.name]].tolist()
        rise = total / self.runs
        error = math.sqrt(max(squares - total * rise, 0.0) / (self.runs - 1) / self.runs)
        return abs(rise) / max(error, 1e-4 * self.mean(layout.LOST) * self.window, OUTPUT_TOLERANCE * self.window)
