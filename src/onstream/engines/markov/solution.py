"""The long run of a plant by its generated chain."""

import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from onstream.engines import elimination, limits
from onstream.engines.compiled import compiled
from onstream.engines.markov import sweep_kernels
from onstream.engines.markov.balance import balance, settled
from onstream.engines.markov.generate import PlantChain, generate
from onstream.engines.measures import Loss, Measure, Solution, spread_of
from onstream.laws.distributions import Floats
from onstream.plant.model import Plant

_STIFF = 1e4  # the fastest rate over the slowest repair's, past which sweeps alone are not trusted
_ADJOINT_SWEEPS = 2000
_STEP = 1e-3  # of a central difference in the logarithm of a speed


def is_stiff(found: PlantChain) -> bool:
    repairs = found.encoded.job_rate
    return bool(len(repairs) and found.chain.leaving.max() > _STIFF * repairs.min())


class Markov(Solution):
    method = "markov"

    def __init__(self, plant: Plant, most: int = limits.STATES) -> None:
        self.names = [stage.name for stage in plant.stages]
        self.found = generate(plant, most)
        self.chain, self.stiff = self.found.chain, is_stiff(self.found)
        self.balance = balance(self.chain, stiff=self.stiff)
        self.shares, self.states = self.balance.shares, len(self.chain)
        self.outputs = spread_of(self.found.outputs, self.shares)
        down = self.found.outputs == 0
        self.stop_rate = float(self.shares[~down] @ self.chain.rates_into(down)[~down])

    @property
    def detail(self) -> str:
        return f"Exact, by a Markov chain of {self.states:,} states, solved {self.balance.how}."

    def losses(self) -> dict[str, Loss]:
        return {name: Loss(*row) for name, row in zip(self.names, self.found.blame(self.shares).tolist(), strict=True)}

    def gains(self, measure: Measure) -> dict[str, float]:
        shortfall = measure.shortfall(self.found.outputs)
        gains = self._gains_by_adjoint(shortfall - self.shares @ shortfall)
        if gains is None:
            return self._for_each_stage(lambda stage: self._gain_by_difference(stage, shortfall))
        return dict(zip(self.names, (gains + 0.0).tolist(), strict=True))

    def _gains_by_adjoint(self, cost: Floats) -> Floats | None:
        """A state's value is the extra shortfall that follows from it, and a gain is the value that repairs remove."""
        chain, flows = self.chain, np.zeros(2 * len(self.names))
        if len(chain) <= limits.DENSE_STATES:
            # Measured from the commonest state, the values stay small.
            order, values = np.argsort(-self.shares), np.empty(len(chain))
            values[order] = elimination.earned_until_start(chain.dense()[np.ix_(order, order)], cost[order])
            changes = chain.along(self.shares) * chain.rate * (values[chain.target] - chain.along(values))
            return -np.bincount(self.found.cause, changes, len(flows))[1::2]
        rows, values = (chain.first, chain.target, chain.rate), np.zeros(len(chain))
        changes, commonest = [], np.argmax(self.shares)
        for _ in range(_ADJOINT_SWEEPS // 4 if self.balance.by_sweeps_alone else 0):
            for _ in range(4):
                compiled(sweep_kernels.sweep_values)(*rows, chain.leaving, cost, values)
            values -= values[commonest]
            before, flows = flows, np.zeros(len(flows))
            compiled(sweep_kernels.value_flows)(*rows, self.found.cause, self.shares, values, flows)
            scale = np.abs(flows[1::2])
            changes.append(float(np.max(np.abs(flows - before)[1::2] / (scale + 1e-4 * scale.max() + 1e-300))))
            if settled(changes, wanted=1e-8):
                return -flows[1::2]
        return None

    def _gain_by_difference(self, stage: int, shortfall: Floats) -> float:
        repairs, means = self.found.cause == 2 * stage + 1, []
        for step in (-_STEP, _STEP):
            faster = self.chain.with_rates(np.where(repairs, math.exp(step), 1) * self.chain.rate)
            means.append(float(balance(faster, self.shares, stiff=True).shares @ shortfall))
        return (means[0] - means[1]) / (2 * _STEP)

    def if_never_failed(self, measure: Measure) -> dict[str, float]:
        def value(stage: int) -> float:
            kept = self.found.stage_states(stage) == 0
            shares = balance(self.chain.within(kept), self.shares[kept], not self.balance.by_sweeps_alone).shares
            return 1 - float(shares @ measure.shortfall(self.found.outputs[kept]))

        return self._for_each_stage(value)

    def _for_each_stage(self, work: Callable[[int], float]) -> dict[str, float]:
        # Each thread holds a copy of much of the chain, so the largest chains go one stage at a time.
        threads = max(1, min(os.cpu_count() or 1, 4, 12_000_000 // (len(self.chain.rate) + 1)))
        pool = ThreadPoolExecutor(threads if len(self.chain) > 20_000 else 1)
        try:
            return dict(zip(self.names, pool.map(work, range(len(self.names))), strict=True))
        finally:
            pool.shutdown(cancel_futures=True)
