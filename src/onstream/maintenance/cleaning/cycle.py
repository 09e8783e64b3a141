"""The cycle of runs and cleanings, its yearly cost, and the search for the best. Times are in hours."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from onstream.inputs.errors import InputError
from onstream.inputs.quantities import HOURS_PER_YEAR
from onstream.maintenance.cleaning.fouling import Fouling
from onstream.maintenance.cleaning.integral import Integral
from onstream.maintenance.cleaning.spec import SOURCES, CleaningSpec, StopSpec
from onstream.maintenance.optimum import REACH, Floats, Optimum, minimise

SCALE = HOURS_PER_YEAR / 12  # the search runs from seconds to millennia, whatever the file's time unit
FOREVER = SCALE * REACH
Summed = Callable[[Floats], Floats]  # the running cost from a cleaning up to each running time


@dataclass(frozen=True)
class Stop:
    items: dict[str, float]
    downtime: float
    price: float  # of an hour's downtime

    @classmethod
    def of(cls, spec: StopSpec, usual_price: float | None = None) -> "Stop":
        items = ({"": spec.cost} if "cost" in spec.block else {}) | (spec.items or {})
        return cls(items, spec.downtime, (usual_price or 0.0) if spec.downtime_cost is None else spec.downtime_cost)

    @property
    def cost(self) -> float:
        return sum(self.items.values()) + self.downtime * self.price


@dataclass(frozen=True)
class Cycle:
    """Equal runs. Each ends in an acid cleaning, but for the last, which ends in a full one."""

    full: Stop
    acid: Stop
    leaves: float
    acid_cleanings: int
    heaters: int
    out_at_once: int

    @classmethod
    def of(cls, spec: CleaningSpec) -> "Cycle":
        full = Stop.of(spec.cleaning)
        acid, leaves = (Stop.of(spec.acid, full.price), spec.acid.leaves) if spec.acid else (full, 0.0)
        train = spec.train
        return cls(full, acid, leaves, 0, (train and train.heaters) or 1, train.out_at_once if train else 1)

    def with_acid(self, cleanings: int) -> "Cycle":
        return replace(self, acid_cleanings=cleanings)

    @property
    def downtimes(self) -> list[float]:
        return [self.acid.downtime] * self.acid_cleanings + [self.full.downtime]

    @property
    def shortest_run(self) -> float:
        """The heaters stop one after another, evenly spaced, and a shorter run would have too many out at once."""
        if self.out_at_once >= self.heaters:
            return 0.0
        return self.heaters * max(self.downtimes) / self.out_at_once - min(self.downtimes)

    def dirtiest(self, interval: float) -> float:
        """The running time from new that would foul it as much as it is at the end of the last run."""
        return interval * (1 + self.leaves * self.acid_cleanings)

    def per_year(self, intervals: Floats) -> Floats:
        """Cycles a year, of all the heaters."""
        return self.heaters * HOURS_PER_YEAR / ((self.acid_cleanings + 1) * intervals + sum(self.downtimes))

    def runs(self, summed: Summed, intervals: Floats) -> Floats:
        """The running cost of each run, along the last axis."""
        if not self.acid_cleanings:
            return summed(intervals[:, None])
        left_behind = intervals[:, None] * self.leaves * np.arange(self.acid_cleanings + 1)
        return summed(left_behind + intervals[:, None]) - summed(left_behind)

    def yearly(self, running: Floats, intervals: Floats) -> Floats:
        return (self.full.cost + self.acid_cleanings * self.acid.cost + running) * self.per_year(intervals)

    def yearly_cost(self, summed: Summed, intervals: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return self.yearly(self.runs(summed, intervals).sum(axis=-1), intervals)


@dataclass(frozen=True)
class Problem:
    spec: CleaningSpec
    fouling: Fouling
    summed: Integral
    cycle: Cycle
    shortest: float | None
    longest: float | None

    @classmethod
    def of(cls, spec: CleaningSpec, fouling: Fouling) -> "Problem":
        cycle = Cycle.of(spec)
        summed = Integral(fouling.rate, cycle.full.cost)
        if summed.end <= SCALE / REACH * 10:
            place = spec.place(next(name for name in SOURCES if name in spec.block))
            cause = "the running cost has no finite value just after a cleaning."
            raise InputError(f"{cause} Look for a division by 0, or a root or logarithm of a negative number.", place)
        problem = cls(spec, fouling, summed, cycle, spec.shortest_interval, spec.longest_interval)
        if problem.falls_without_end and not problem.longest:
            cause = (
                "the running cost falls without end. Check its signs, or add longest_interval, up to which it holds."
            )
            raise InputError(cause, spec.place("running_cost"))
        return problem

    @property
    def levels_off(self) -> bool:
        late, later = self.fouling.rate(np.array([FOREVER / 10, FOREVER])).tolist()
        return math.isclose(late, later, rel_tol=1e-4, abs_tol=1e-9 * self.cycle.full.cost / SCALE)

    @property
    def falls_without_end(self) -> bool:
        late, later = self.fouling.rate(np.array([FOREVER / 10, FOREVER])).tolist()
        return later < min(late, 0) and not self.levels_off

    @property
    def never_cost(self) -> float | None:
        """A year's running when as foul as it gets; None where the running cost ends."""
        if self.summed.end < FOREVER:
            return None
        return float(self.fouling.rate(np.array([FOREVER]))[0]) * HOURS_PER_YEAR * self.cycle.heaters

    def limits(self, cycle: Cycle) -> tuple[float | None, float | None]:
        end = self.summed.end / cycle.dirtiest(1.0) * (1 - 1e-9) if self.summed.end < FOREVER else np.inf
        longest = min(self.longest or np.inf, end)
        return max(self.shortest or 0.0, cycle.shortest_run) or None, longest if longest < np.inf else None

    def optimum(self, acid_cleanings: int) -> Optimum | None:
        """None if no interval is allowed."""
        cycle = self.cycle.with_acid(acid_cleanings)
        shortest, longest = self.limits(cycle)
        if (shortest or 0.0) > min(longest or FOREVER, FOREVER):
            return None
        return minimise(
            lambda intervals: cycle.yearly_cost(self.summed, intervals),
            SCALE,
            shortest=shortest,
            longest=longest and min(longest, FOREVER),
            never=None if longest else self.never_cost,
        )

    def best(self) -> tuple[Cycle, Optimum]:
        """The best count of acid cleanings and interval. A rough scan of all counts says where to refine."""
        most, optimum = self.spec.acid.most if self.spec.acid else 0, cache(self.optimum)

        def rank(count: int) -> tuple[float, int]:
            found = optimum(count)
            return float(f"{found.cost:.12e}") if found else np.inf, count

        count = min(0, self._likeliest_count(most), key=rank) if most else 0
        while (better := min(range(max(count - 1, 0), min(count + 1, most) + 1), key=rank)) != count:
            count = better
        if not (found := optimum(count)):
            raise self._no_interval()
        return self.cycle.with_acid(count), found

    def _likeliest_count(self, most: int) -> int:
        cycles = [self.cycle.with_acid(count) for count in range(most + 1)]
        limits = [(low or SCALE / REACH, high or FOREVER) for low, high in map(self.limits, cycles)]
        intervals = np.unique([*np.geomspace(SCALE / 1e4, SCALE * 1e4, 200), *np.ravel(limits)])
        with np.errstate(all="ignore"):
            running = np.cumsum(cycles[-1].runs(self.summed, intervals), axis=-1)
            costs = [
                np.where((low <= intervals) & (intervals <= high), cycle.yearly(own, intervals), np.inf)
                for cycle, (low, high), own in zip(cycles, limits, running.T, strict=True)
            ]
        return int(np.nan_to_num(costs, nan=np.inf).min(axis=1).argmin())

    def _no_interval(self) -> InputError:
        shortest, longest = (f"{min(limit or FOREVER, 1e30) / 24:.4g} d" for limit in self.limits(self.cycle))
        by_train = self.cycle.shortest_run > (self.shortest or 0.0)
        need = "to have so few heaters out at once" if by_train else "by shortest_interval"
        fix = "Allow more out at once, or longer runs." if by_train else "Shorten it."
        cause = f"a run must last at least {shortest} {need}, but can last at most {longest}. {fix}"
        return InputError(cause, self.spec.place("train" if by_train else "shortest_interval"))
