"""A chain without its stops that have only one way out.

Such a stop is a mere delay on the way to its next state. With a single crew, most states are of that kind.
"""

import numpy as np

from onstream.engines.markov.generate import PlantChain
from onstream.laws.distributions import Floats


class Folded:
    """`chain` has only the kept states, in their order. A detour is a transition into a folded stop."""

    def __init__(self, found: PlantChain) -> None:
        whole, self.size = found.chain, len(found.chain)
        one_way = np.flatnonzero((found.outputs == 0) & (np.diff(whole.first) == 1)).astype(np.int32)
        folded = np.zeros(self.size, bool)
        folded[one_way] = True
        # Of two such stops in a row, the first is kept.
        self.stops = one_way[~folded[whole.target[whole.first[one_way]]]]
        folded[one_way], folded[self.stops] = False, True
        self.kept = np.flatnonzero(~folded)
        self.way_out, self.stay = whole.target[whole.first[self.stops]], 1 / whole.rate[whole.first[self.stops]]

        numbers = np.cumsum(~folded, dtype=np.int32) - 1
        numbers[self.stops] = numbers[self.way_out]
        self.chain = whole.projected(~folded, numbers) if len(self.stops) else whole

        detours = folded[whole.target]
        self.detour_source, self.detour_stop = whole.along(numbers)[detours], whole.target[detours]
        self.detour_stage = found.cause[detours] // 2
        self.detour_time = whole.rate[detours] / whole.rate[whole.first[self.detour_stop]]  # per hour in its source

    def all_shares(self, shares: Floats) -> Floats:
        """From the long run of the kept states, that of all the states."""
        spread = np.bincount(self.detour_stop, shares[self.detour_source] * self.detour_time, self.size).astype(float)
        spread[self.kept] = shares
        return spread / spread.sum()

    def stopped_time(self, shares: Floats, sound_stage: int) -> float:
        """The time in folded stops for each hour in the kept states, where one stage never fails."""
        times = shares.take(self.detour_source) * self.detour_time
        times[self.detour_stage == sound_stage] = 0
        return float(times.sum())

    def kept_costs(self, costs: Floats) -> Floats:
        """Each kept state's cost per hour, with that of its detours."""
        detours = np.bincount(self.detour_source, self.detour_time * costs[self.detour_stop], len(self.kept))
        return costs[self.kept] + detours

    def all_values(self, values: Floats, costs: Floats) -> Floats:
        """From the cost to come in each kept state, that in all the states."""
        spread = np.empty(self.size)
        spread[self.kept] = values
        spread[self.stops] = spread[self.way_out] + costs[self.stops] * self.stay
        return spread
