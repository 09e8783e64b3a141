"""Jobs and rules as whole numbers. A plan is a shift for each job, from 0 to one less than the weeks of the year."""

import copy
import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from onstream.budget.overhauls.job_list import Overhaul, Window
from onstream.budget.overhauls.rules import Rules
from onstream.inputs.errors import InputError, listed, quoted

Wholes: TypeAlias = NDArray[np.int64]
Footprint: TypeAlias = tuple[tuple[int, int, int], ...]  # trade, week and load
_FINEST = 100_000  # steps in a week's load; the solver cannot tell finer ones apart


def signed(shift: int, weeks: int) -> int:
    """The shorter way round the year."""
    return shift - weeks if shift > weeks // 2 else shift


class Problem:
    def __init__(self, jobs: Sequence[Overhaul], rules: Rules) -> None:
        self.jobs, self.rules, self.weeks = jobs, rules, rules.weeks
        self.trades = list(dict.fromkeys(work.trade for job in jobs for work in job.work))
        hours = [self._weekly_hours(job) for job in jobs]
        self.grain, self.rounded = _grain([load for loads in hours for load in loads.values()], self.weeks)
        self.footprints: list[Footprint] = [
            tuple((*cell, load) for cell, amount in sorted(loads.items()) if (load := round(amount / self.grain)))
            for loads in hours
        ]
        self.weeks_out = [sorted({week for _, week in loads}) for loads in hours]
        self.periods = [self._period(job) for job in jobs]
        self.shifts = [self._shifts(number) for number in range(len(jobs))]  # for each job, the nearest first

    def _weekly_hours(self, job: Overhaul) -> dict[tuple[int, int], float]:
        hours: dict[tuple[int, int], float] = {}
        for work in job.work:
            for week in range(work.start, work.start + work.weeks):
                cell = self.trades.index(work.trade), week % self.weeks
                hours[cell] = hours.get(cell, 0) + work.hours / work.weeks
        return hours

    def _period(self, job: Overhaul) -> int:
        """The least shift that leaves the job as it was."""

        def shifted(shift: int) -> Counter[tuple[object, ...]]:
            return Counter(((work.start + shift) % self.weeks, work.weeks, work.trade, work.hours) for work in job.work)

        return next(n for n in range(1, self.weeks + 1) if self.weeks % n == 0 and shifted(n) == shifted(0))

    def _limits(self, number: int) -> Iterator[tuple[str, set[int]]]:
        """Each rule on one job alone, with the shifts that it allows."""
        job, every = self.jobs[number], range(self.weeks)
        most = self.rules.max_shift if job.max_shift is None else job.max_shift
        if job.fixed:
            yield "its fixed week", {0}
        if job.dated and most is not None:
            yield f"its greatest shift of {most}", {shift for shift in every if abs(signed(shift, self.weeks)) <= most}
        if job.windows:
            yield "its window", {shift for shift in every if all(self._within(one, shift) for one in job.windows)}
        if self.rules.closed:
            barred = {(closed - week) % self.weeks for closed in self.rules.closed for week in self.weeks_out[number]}
            yield "the closed weeks", set(every) - barred

    def _within(self, window: Window, shift: int) -> bool:
        room = (window.latest - window.earliest) % self.weeks + 1
        return (window.start + shift - window.earliest) % self.weeks + window.weeks <= room

    def _shifts(self, number: int) -> list[int]:
        job, limits = self.jobs[number], dict(self._limits(number))
        allowed = set(range(self.weeks)).intersection(*limits.values())
        if not allowed:
            for name in list(limits):
                if not set(range(self.weeks)).intersection(*(limits[other] for other in limits if other != name)):
                    del limits[name]
            cause = f"no plan is possible: job {quoted(job.name)} has no place that fits {listed(limits)}."
            raise InputError(f"{cause} Ease that, or change the job.", job.place)
        distinct: dict[int, int] = {}
        for shift in sorted(allowed, key=lambda shift: (abs(signed(shift, self.weeks)) * job.dated, shift)):
            distinct.setdefault(shift % self.periods[number], shift)
        return list(distinct.values())

    def footprint(self, number: int, shift: int) -> Footprint:
        return tuple(
            sorted((trade, (week + shift) % self.weeks, load) for trade, week, load in self.footprints[number])
        )

    def choice(self, number: int, shift: int) -> int:
        """The one of the job's shifts that has the same effect."""
        return next(own for own in self.shifts[number] if (own - shift) % self.periods[number] == 0)

    def span(self, number: int, shift: int) -> tuple[int, int]:
        """The first week of the job's first occurrence in the year, and the week after its last."""
        starts = [((work.start + shift) % self.weeks, work.weeks) for work in self.jobs[number].work]
        first = min(starts)[0]
        return first, first + max(weeks for start, weeks in starts if start == first)

    def is_move(self, number: int, shift: int) -> bool:
        return self.jobs[number].dated and shift % self.periods[number] != 0

    def move_cost(self, number: int, shift: int) -> float:
        """1 for a move, and a little for its length: so little that all lengths together are worth less than a move."""
        return self.is_move(number, shift) * (1 + abs(signed(shift, self.weeks)) / (self.weeks * len(self.jobs)))

    def moves(self, plan: Sequence[int]) -> int:
        return sum(self.is_move(number, shift) for number, shift in enumerate(plan))

    def peaks(self, plan: Sequence[int]) -> Wholes:
        loads = np.zeros((len(self.trades), self.weeks), np.int64)
        for footprint, shift in zip(self.footprints, plan, strict=True):
            for trade, week, load in footprint:
                loads[trade, (week + shift) % self.weeks] += load
        return loads.max(axis=1)

    def around(self, plan: Sequence[int], free: Collection[int]) -> "Problem":
        """The smaller problem in which all but the free jobs stay where the plan has them."""
        part = copy.copy(self)
        part.shifts = [shifts if job in free else [plan[job]] for job, shifts in enumerate(self.shifts)]
        for cached in ("floors", "pools"):
            vars(part).pop(cached, None)
        return part

    @cached_property
    def totals(self) -> Wholes:
        totals = np.zeros(len(self.trades), np.int64)
        for trade, _, load in (cell for footprint in self.footprints for cell in footprint):
            totals[trade] += load
        return totals

    @cached_property
    def steps(self) -> Wholes:
        """For each trade, the number of which all its loads are multiples, and so its peak too."""
        steps = [0] * len(self.trades)
        for trade, _, load in (cell for footprint in self.footprints for cell in footprint):
            steps[trade] = math.gcd(steps[trade], load)
        return np.maximum(steps, 1)

    @cached_property
    def floors(self) -> dict[str, Wholes]:
        """Loads that each trade's peak cannot go below, by the reason."""
        largest = np.zeros(len(self.trades), np.int64)
        stuck = np.zeros((len(self.trades), self.weeks), np.int64)
        for footprint, shifts in zip(self.footprints, self.shifts, strict=True):
            for trade, week, load in footprint:
                largest[trade] = max(largest[trade], load)
                stuck[trade, (week + shifts[0]) % self.weeks] += load * (len(shifts) == 1)
        even = -(-self.totals // (self.steps * (self.weeks - len(self.rules.closed)))) * self.steps
        return {"the amount of work": even, "the largest job": largest, "jobs that cannot move": stuck.max(axis=1)}

    @property
    def floor(self) -> Wholes:
        return np.max(list(self.floors.values()), axis=0)

    @cached_property
    def pools(self) -> list[list[int]]:
        """Jobs that can take each other's places. The solver counts them, and so need not try each order."""
        tied = {number for order in self.rules.orders for number in (order.first, order.then)}
        tied |= {number for apart in self.rules.aparts for unit in apart.units for number in unit}
        pools: dict[object, list[int]] = {}
        for number, shifts in enumerate(self.shifts):
            places = frozenset(self.footprint(number, shift) for shift in shifts)
            alone = number in tied or len(places) < len(shifts)
            pools.setdefault(number if alone else (places, self.jobs[number].dated), []).append(number)
        return list(pools.values())


def _grain(loads: Sequence[float], weeks: int) -> tuple[float, bool]:
    """The man-hours that count as 1: the loads' common divisor, or a finer one to which they must be rounded."""
    finest = max(*loads, sum(loads) / weeks) / _FINEST
    divisor = Fraction(0)
    for load in set(loads):
        exact = Fraction(load).limit_denominator(100_000)
        divisor = Fraction(
            math.gcd(divisor.numerator, exact.numerator), math.lcm(divisor.denominator, exact.denominator)
        )
        if abs(exact - load) > 1e-12 * load or 0 < divisor < finest:
            return finest, True
    return float(divisor), False
