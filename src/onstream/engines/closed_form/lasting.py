"""The chance that none of several independent chains has stopped, by uniformisation.

All the chains take their steps together. Once the mix of states in each no longer changes, its hazard is constant,
and the rest of time needs no more steps.
"""

import math
from collections.abc import Sequence

import numpy as np

from onstream.engines import limits
from onstream.engines.closed_form.member_chains import UntilStop
from onstream.engines.convergence import settled
from onstream.laws.distributions import Floats

_MOST_STEPS = 40_000
_FEWEST_STEPS = 300  # that a chain is likely to need
_STEPS_PER_CHECK = 16
_NEGLIGIBLE = 1e-200


class Lasting:
    def __init__(self, pace: float, logs: Floats, hazards: Floats) -> None:
        """`logs` has a row for each step: the logarithm of each chain's chance to have lasted."""
        self.pace, self.hazard = pace, float(hazards.sum())
        slopes = np.log1p(-hazards / pace)
        self.late_offset = float(np.sum(logs[-1] - slopes * (len(logs) - 1)))
        self.late = len(logs) + 12 * math.sqrt(len(logs)) + 100  # a mean number of steps that is surely past them
        more = np.arange(1, int(self.late + 12 * math.sqrt(self.late)) - len(logs))
        self.lasted = np.exp(np.vstack([logs, logs[-1] + np.outer(more, slopes)]))
        self.log_factorials = np.array([math.lgamma(step + 1) for step in range(len(self.lasted))])

    def __call__(self, times: Floats) -> Floats:
        chances, early = np.zeros(len(times)), times * self.pace < self.late
        chances[~early] = np.exp(self.late_offset - self.hazard * times[~early])
        means = np.maximum(times[early, None] * self.pace, 1e-300)
        poisson = np.exp(np.arange(len(self.lasted)) * np.log(means) - means - self.log_factorials)
        chances[early] = (poisson @ self.lasted / poisson.sum(axis=1, keepdims=True)).prod(axis=1)
        return chances


def lasting(chains: Sequence[UntilStop]) -> Lasting | None:
    """None means that the chains are too large, or their rates too far apart, to settle within the limit."""
    sizes = [len(chain.stopping) for chain in chains]
    starts = np.cumsum([0, *sizes[:-1]])
    source = np.concatenate([chain.source + start for chain, start in zip(chains, starts, strict=True)])
    target = np.concatenate([chain.target + start for chain, start in zip(chains, starts, strict=True)])
    rate, stopping = np.concatenate([c.rate for c in chains]), np.concatenate([c.stopping for c in chains])
    leaving = stopping + np.bincount(source, rate, len(stopping))
    pace, most = 1.1 * float(leaving.max()), min(_MOST_STEPS, limits.UNCOMPILED_WORK // (len(rate) + len(leaving)))
    if most < _FEWEST_STEPS or pace > most * np.delete(leaving, starts).min(initial=pace):
        return None
    from scipy.sparse import csr_array, diags_array

    step = csr_array((rate / pace, (target, source)), shape=(len(leaving),) * 2) + diags_array(1 - leaving / pace)
    mix, stopped = np.zeros(len(leaving)), [np.zeros(len(chains))]
    mix[starts] = 1
    changes: list[float] = []
    while len(stopped) < most:
        before = mix
        for _ in range(_STEPS_PER_CHECK):
            stopped.append(np.add.reduceat(mix * stopping, starts) / pace)
            mix = step @ mix
            mix /= np.repeat(np.add.reduceat(mix, starts), sizes)
        mix[mix < 1e-290] = 0  # subnormal numbers are slow
        changes.append(float(np.max(np.abs(mix - before) / (mix + _NEGLIGIBLE))))
        if settled(changes, wanted=1e-11):
            return Lasting(
                pace, np.cumsum(np.log1p(-np.array(stopped)), axis=0), np.add.reduceat(mix * stopping, starts)
            )
    return None
