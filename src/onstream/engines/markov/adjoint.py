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
_MOST_STIFFNESS = 1e7  # past this, rounding could hide a slow drift from a residual
_MOST_REFINEMENTS = 8
_BASIS_CELLS = 30_000_000


def values(chain: Chain, long_run: Balance, costs: Floats, stiffness: float) -> Floats | None:
    """`costs` are per hour, with a long-run mean of 0. None means that no method here can be trusted."""
    commonest = int(np.argmax(long_run.shares))  # measured from there, the values stay small
    found = _by_sweeps(chain, long_run.shares, costs, commonest) if long_run.by_sweeps_alone else None
    if found is None:
        found = _by_elimination(chain, costs, commonest)
    if found is None and stiffness < _MOST_STIFFNESS:
        found = _by_krylov(chain, long_run.shares, costs, commonest)
    return found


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


def _by_krylov(chain: Chain, shares: Floats, costs: Floats, origin: int) -> Floats | None:
    """GMRES for the values that sweeps would leave unchanged. Each refinement measures the error of the one before."""
    from scipy.sparse.linalg import LinearOperator, gmres

    def swept(start: Floats, costs: Floats) -> Floats:
        after = start.copy()
        for _ in range(_SWEEPS_PER_CHECK):
            compiled(sweep_kernels.sweep_values)(*chain.rows, chain.leaving, costs, after)
        return after - after[origin]

    found, no_costs, flows = np.zeros(len(chain)), np.zeros(len(chain)), shares * chain.leaving
    operator = LinearOperator((len(chain),) * 2, lambda vector: vector - swept(vector, no_costs), dtype=float)
    basis = min(80, _BASIS_CELLS // len(chain))
    for _ in range(_MOST_REFINEMENTS):
        step, failed = gmres(operator, swept(found, costs) - found, rtol=1e-6, restart=basis, maxiter=800 // basis)
        if failed:
            return None
        found += step
        if flows @ np.abs(step) <= 1e-8 * (flows @ np.abs(found)):
            return found
    return None
