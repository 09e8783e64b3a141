"""The long run of a plant by its generated chain."""

import copy
import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from onstream.engines import limits
from onstream.engines.markov import adjoint
from onstream.engines.markov.balance import balance
from onstream.engines.markov.folding import Folded
from onstream.engines.markov.generate import PlantChain, generate
from onstream.engines.measures import Loss, Measure, Solution, spread_of
from onstream.laws.distributions import Floats
from onstream.plant.model import Plant

_STEP = 1e-4  # of a central difference in the logarithm of a speed


class Markov(Solution):
    method = "markov"

    def __init__(self, plant: Plant, most: int = limits.STATES) -> None:
        self.names = [stage.name for stage in plant.stages]
        self._solve(generate(plant, most))

    def with_speeds(self, speeds: Floats) -> "Markov":
        """The same chain, with each stage's failures and its repairs so many times as fast: a row for each stage.

        It is for small chains, since the choice among the methods for large ones would go by the old rates.
        """
        other = copy.copy(self)
        other._solve(
            replace(self.found, chain=self.chain.with_rates(self.chain.rate * speeds.ravel()[self.found.cause]))
        )
        return other

    def _solve(self, found: PlantChain) -> None:
        self.found = found
        self.chain, self.folded = self.found.chain, Folded(self.found)
        self.balance = balance(self.folded.chain, stiff=self.found.stiff)
        self.shares, self.states = self.folded.all_shares(self.balance.shares), len(self.chain)
        self.outputs = spread_of(self.found.outputs, self.shares)
        down = self.found.outputs == 0
        self.stop_rate = float(self.shares[~down] @ self.chain.rates_into(down)[~down])

    @property
    def detail(self) -> str:
        return f"Exact, by a Markov chain of {self.states:,} states, solved {self.balance.how}."

    def losses(self) -> dict[str, Loss]:
        return {name: Loss(*row) for name, row in zip(self.names, self.found.blame(self.shares).tolist(), strict=True)}

    def gains(self, measure: Measure) -> dict[str, float]:
        """A state's value is the extra shortfall that follows from it, and a gain is the value that repairs remove."""
        shortfall = measure.shortfall(self.found.outputs)
        # Where most is lost, what is delivered has the more digits.
        costs = shortfall - (self.shares @ shortfall > 0.5)
        costs -= self.shares @ costs
        stiffness = self.found.fastest_failure / self.found.slowest_repair
        values = adjoint.values(self.folded.chain, self.balance, self.folded.kept_costs(costs), stiffness)
        if values is None:
            return self._for_each_stage(lambda stage: self._gain_by_difference(stage, shortfall))
        values = self.folded.all_values(values, costs)
        by_cause = np.zeros(2 * len(self.names))
        for moves, source in self.chain.blocks():
            removed = self.shares[source] * self.chain.rate[moves] * (values[source] - values[self.chain.target[moves]])
            by_cause += np.bincount(self.found.cause[moves], removed, len(by_cause))
        return dict(zip(self.names, by_cause[1::2].tolist(), strict=True))

    def _gain_by_difference(self, stage: int, shortfall: Floats) -> float:
        repairs, means = self.found.cause == 2 * stage + 1, []
        for step in (-_STEP, _STEP):
            faster = self.chain.with_rates(np.where(repairs, math.exp(step), 1) * self.chain.rate)
            means.append(float(balance(faster, self.shares, stiff=True).shares @ shortfall))
        return (means[0] - means[1]) / (2 * _STEP)

    def if_never_failed(self, measure: Measure) -> dict[str, float]:
        """Each answer is the long run of those states in which the stage is all well."""
        folded = self.folded
        shortfall, in_stop = measure.shortfall(self.found.outputs[folded.kept]), measure.shortfall(np.zeros(1))[0]

        def value(stage: int) -> float:
            sound, shares = self.found.stage_states(stage, folded.kept) == 0, np.zeros(len(folded.kept))
            chain, guess = folded.chain.within(sound), self.balance.shares[sound]
            shares[sound] = balance(chain, guess, self.found.stiff).shares
            stopped = folded.stopped_time(shares, stage)
            return 1 - float((shares @ shortfall + stopped * in_stop) / (1 + stopped))

        return self._for_each_stage(value)

    def _for_each_stage(self, work: Callable[[int], float]) -> dict[str, float]:
        # Each thread holds a copy of much of the chain, so the largest chains go one stage at a time.
        threads = max(1, min(os.cpu_count() or 1, 4, 12_000_000 // (len(self.chain.rate) + 1)))
        pool = ThreadPoolExecutor(threads if len(self.chain) > 20_000 else 1)
        try:
            return dict(zip(self.names, pool.map(work, range(len(self.names))), strict=True))
        finally:
            pool.shutdown(cancel_futures=True)
