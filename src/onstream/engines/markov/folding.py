"""A chain without its stops that have only one way out.

Such a stop is a mere delay on the way to its next state. With a single crew, most states are of that kind.
"""

import numpy as np

from onstream.engines.markov.generate import PlantChain
from onstream.engines.measures import Indices, Mask
from onstream.laws.distributions import Floats


def _one_way_stops(found: PlantChain) -> Mask:
    chain = found.chain
    stops = (found.outputs == 0) & (np.diff(chain.first) == 1)
    # Of two such stops in a row, the first is kept.
    stops[stops.copy()] = ~stops[chain.target[chain.first[:-1][stops]]]
    return stops


class Folded:
    """`chain` has only the kept states, in their order. A detour is a transition into a folded stop."""

    def __init__(self, found: PlantChain) -> None:
        whole, self.size = found.chain, len(found.chain)
        self.whole, self.stops = whole, _one_way_stops(found)
        self.kept = np.flatnonzero(~self.stops)
        numbers = np.cumsum(~self.stops, dtype=np.int32) - 1
        numbers[self.stops] = numbers[whole.target[self._ways_out]]
        self.chain = whole.projected(~self.stops, numbers) if self.stops.any() else whole

        detours = self.stops[whole.target]
        self.detour_stop, self.detour_stage = whole.target[detours], found.cause[detours] >> 1
        self.detour_source = np.concatenate([numbers[source[detours[moves]]] for moves, source in whole.blocks()])
        self.detour_time = whole.rate[detours]  # for each hour in its source
        self.detour_time /= whole.rate[whole.first[self.detour_stop]]

    @property
    def _ways_out(self) -> Indices:
        return self.whole.first[:-1][self.stops]

    def all_shares(self, shares: Floats) -> Floats:
        """From the long run of the kept states, that of all the states."""
        spread = np.zeros(self.size)
        np.add.at(spread, self.detour_stop, shares[self.detour_source] * self.detour_time)
        spread[self.kept] = shares
        return spread / spread.sum()

    def stopped_time(self, shares: Floats, sound_stage: int) -> float:
        """The time in folded stops for each hour in the kept states, where one stage never fails."""
        times = shares[self.detour_source]
        times[self.detour_stage == sound_stage] = 0
        return float(times @ self.detour_time)

    def kept_costs(self, costs: Floats) -> Floats:
        """Each kept state's cost per hour, with that of its detours."""
        detours = np.bincount(self.detour_source, self.detour_time * costs[self.detour_stop], len(self.kept))
        return costs[self.kept] + detours

    def all_values(self, values: Floats, costs: Floats) -> Floats:
        """From the cost to come in each kept state, that in all the states."""
        spread = np.empty(self.size)
        spread[self.kept] = values
        ways_out = self._ways_out
        spread[self.stops] = costs[self.stops] / self.whole.rate[ways_out] + spread[self.whole.target[ways_out]]
        return spread
