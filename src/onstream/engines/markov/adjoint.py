"""The cost still to come from each state, from which one solve gives every stage's gain."""

import numpy as np

from onstream.engines import elimination
from onstream.engines.compiled import compiled
from onstream.engines.convergence import settled
from onstream.engines.markov import sweep_kernels
from onstream.engines.markov.balance import Balance
from onstream.engines.markov.chain import Chain
from onstream.laws.distributions import Floats

_MOST_SWEEPS = 2000
_SWEEPS_PER_CHECK = 4


def values(chain: Chain, long_run: Balance, costs: Floats) -> Floats | None:
    """`costs` are per hour, with a long-run mean of 0. None means that no method here can be trusted."""
    commonest = int(np.argmax(long_run.shares))  # measured from there, the values stay small
    found = _by_sweeps(chain, long_run.shares, costs, commonest) if long_run.by_sweeps_alone else None
    return _by_elimination(chain, costs, commonest) if found is None else found


def _by_elimination(chain: Chain, costs: Floats, origin: int) -> Floats | None:
    order = np.append(origin, np.delete(np.arange(len(chain)), origin))
    numbers, moves = np.argsort(order), chain.source != origin
    band = elimination.banded(len(chain), numbers[chain.source[moves]], numbers[chain.target[moves]], chain.rate[moves])
    return band and elimination.earned_until_start(band, costs[order])[numbers]


def _by_sweeps(chain: Chain, shares: Floats, costs: Floats, origin: int) -> Floats | None:
    found, flows = np.zeros(len(chain)), shares * chain.leaving
    changes: list[float] = []
    for _ in range(_MOST_SWEEPS // _SWEEPS_PER_CHECK):
        before = found.copy()
        for _ in range(_SWEEPS_PER_CHECK):
            compiled(sweep_kernels.sweep_values)(*chain.rows, chain.leaving, costs, found)
        found -= found[origin]
        # Each state counts by how often it is entered, as it does in a gain.
        changes.append(float(flows @ np.abs(found - before) / (flows @ np.abs(found) + 1e-300)))
        if settled(changes, wanted=1e-11):
            return found
    return None
