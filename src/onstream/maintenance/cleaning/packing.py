"""A rota for unlike heaters, in which each cycle is one base period times a power of 2. Times are in hours.

Such cycles never drift against each other, so a heater keeps one place in the period. There is a lane for each heater
that may be out at once, and the period must be as long as the fullest lane.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from onstream.maintenance.cleaning.cycle import FOREVER, SCALE, Problem
from onstream.maintenance.optimum import REACH, Floats, Optimum, minimise

MOST_DOUBLINGS = 8
_PER_DOUBLING = 16
_CYCLES = SCALE * 2.0 ** (np.arange(-12 * _PER_DOUBLING, 12 * _PER_DOUBLING) / _PER_DOUBLING)
_PRICES, _REFINED = 24, 3

Doublings = tuple[int, ...]  # of the period, for each kind


@dataclass(frozen=True)
class Kind:
    problem: Problem
    heaters: int

    @property
    def downtime(self) -> float:
        return self.problem.cycle.full.downtime

    @property
    def cycle_limits(self) -> tuple[float, float]:
        shortest, longest = self.problem.limits(self.problem.cycle)
        return (shortest or SCALE / REACH) + self.downtime, (longest or FOREVER) + self.downtime

    def cost(self, cycles: Floats) -> Floats:
        """A year, for all these heaters, each cleaned once in so much calendar time."""
        low, high = self.cycle_limits
        runs = np.clip(cycles, low, high) - self.downtime
        allowed = (low * (1 - 1e-12) <= cycles) & (cycles <= high * (1 + 1e-12))
        return np.where(allowed, self.heaters * self.problem.cycle.yearly_cost(self.problem.summed, runs), np.inf)

    def out(self, cycles: Floats) -> Floats:
        """How many are out, on average."""
        return self.heaters * self.downtime / cycles

    @property
    def trial_cycles(self) -> Floats:
        return np.unique(np.clip([*_CYCLES, *self.cycle_limits], *self.cycle_limits))


@dataclass(frozen=True)
class Slot:
    kind: int
    period: int  # the first in which it is cleaned, from 0
    offset: float  # into that period


@lru_cache(maxsize=4096)
def pack(stops: tuple[tuple[int, float], ...], doublings: Doublings, lanes: int) -> tuple[float, tuple[Slot, ...]]:
    """The shortest period found for so many heaters of each downtime, and each heater's slot.

    Those cleaned most often go first, so all the periods in which a heater's turn falls are equally full.
    """
    loads, slots = np.zeros((1, lanes)), []
    for kind in sorted(range(len(stops)), key=lambda kind: (doublings[kind], -stops[kind][1])):
        heaters, downtime = stops[kind]
        loads = np.tile(loads, (2 ** doublings[kind] // len(loads), 1))
        for _ in range(heaters):
            period, lane = divmod(int(loads.argmin()), lanes)
            slots.append(Slot(kind, period, float(loads[period, lane])))
            loads[period, lane] += downtime
    return float(loads.max()), tuple(slots)


@dataclass(frozen=True)
class Train:
    kinds: Sequence[Kind]
    lanes: int

    def packed(self, doublings: Doublings) -> tuple[float, tuple[Slot, ...]]:
        return pack(tuple((kind.heaters, kind.downtime) for kind in self.kinds), doublings, self.lanes)

    def cost(self, doublings: Doublings, periods: Floats) -> Floats:
        return np.sum([kind.cost(periods * 2**k) for kind, k in zip(self.kinds, doublings, strict=True)], axis=0)

    def period_limits(self, doublings: Doublings) -> tuple[float, float]:
        lows, highs = (np.array([kind.cycle_limits for kind in self.kinds]) / 2.0 ** np.array(doublings)[:, None]).T
        return max(float(lows.max()), self.packed(doublings)[0]), float(highs.min())

    def best(self, fixed: float) -> tuple[Doublings, Optimum] | None:
        """The cheapest rota found, or None if none fits. `fixed` is a yearly cost to add."""
        tried = [kind.trial_cycles for kind in self.kinds]
        costs = [kind.cost(cycles) for kind, cycles in zip(self.kinds, tried, strict=True)]
        ranked: dict[Doublings, float] = {}

        @cache
        def roughly(doublings: Doublings) -> float:
            low, high = self.period_limits(doublings)
            periods = np.array([low, *_CYCLES[(low < _CYCLES) & (high > _CYCLES)], high])
            each = (np.interp(periods * 2**k, x, y) for k, x, y in zip(doublings, tried, costs, strict=True))
            ranked[doublings] = float(np.sum(list(each), axis=0).min()) if low <= high else math.inf
            return ranked[doublings]

        chosen = min(self._guesses(tried, costs), key=roughly)
        while (better := min([chosen, *_neighbours(chosen)], key=roughly)) != chosen:
            chosen = better
        finalists = [one for one in sorted(ranked, key=roughly)[:_REFINED] if ranked[one] < math.inf]
        close = [one for one in finalists if ranked[one] - ranked[chosen] <= 2e-3 * abs(ranked[chosen])]
        return min(((one, self._refined(one, fixed)) for one in close), key=lambda pair: pair[1].cost, default=None)

    def _refined(self, doublings: Doublings, fixed: float) -> Optimum:
        low, high = self.period_limits(doublings)
        return minimise(lambda periods: fixed + self.cost(doublings, periods), SCALE, shortest=low, longest=high)

    def _guesses(self, tried: list[Floats], costs: list[Floats]) -> Iterator[Doublings]:
        """Each kind's best cycle as time out is given a rising price, rounded to powers of 2 in every way."""
        yield (0,) * len(self.kinds)
        size = sum(abs(own.min()) for own in costs)
        for price in (0.0, *np.geomspace(1e-3, 1e4, _PRICES) * size):
            each = zip(self.kinds, tried, costs, strict=True)
            logs = np.log2([cycles[(own + price * kind.out(cycles)).argmin()] for kind, cycles, own in each])
            for shift in logs % 1:
                yield _from_zero(np.floor(logs - shift + 1e-9).astype(int).tolist())

    def lower_bound(self) -> float:
        """No rota has more than the limit out on average. Any price on time out thus gives a bound (Lagrange)."""
        tried = [kind.trial_cycles for kind in self.kinds]
        costs = [kind.cost(cycles) for kind, cycles in zip(self.kinds, tried, strict=True)]
        prices = np.append(0.0, np.geomspace(1e-5, 1e5, 2000)) * sum(abs(own.min()) for own in costs)
        each = zip(self.kinds, tried, costs, strict=True)
        rough = sum((own + prices[:, None] * kind.out(cycles)).min(axis=1) for kind, cycles, own in each)
        likeliest = float(prices[np.argmax(rough - prices * self.lanes)])
        return max(
            sum(_priced_optimum(kind, price).cost for kind in self.kinds) - price * self.lanes
            for price in {0.0, likeliest}
        )


def _priced_optimum(kind: Kind, price: float) -> Optimum:
    low, high = kind.cycle_limits
    return minimise(lambda cycles: kind.cost(cycles) + price * kind.out(cycles), SCALE, shortest=low, longest=high)


def _from_zero(doublings: Sequence[int]) -> Doublings:
    return tuple(min(k - min(doublings), MOST_DOUBLINGS) for k in doublings)


def _neighbours(doublings: Doublings) -> Iterator[Doublings]:
    for kind in range(len(doublings)):
        for change in (-1, 1):
            yield _from_zero([k + change * (other == kind) for other, k in enumerate(doublings)])
