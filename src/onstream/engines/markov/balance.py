"""The long-run share of each state of a chain in which every state leads back to the start.

Small chains go by elimination and large ones by Gauss-Seidel. Where that is slow, or where fast transitions could hide
a slow drift from it, a thin chain goes by elimination after all, and any other is grouped level by level (Horton and
Leutenegger, 1994). None of the three subtracts, so the rarest state is as precise as the commonest.
"""

from typing import NamedTuple

import numpy as np

from onstream.engines import elimination, limits
from onstream.engines.compiled import compiled
from onstream.engines.convergence import hopeless, settled
from onstream.engines.markov import sweep_kernels
from onstream.engines.markov.chain import Chain
from onstream.engines.measures import Indices, Unfit, totals
from onstream.laws.distributions import Floats

_SHORT, _THIN = 4000, 10
_PLAIN_SWEEPS = 600
_CYCLE_WORK = 60  # the cost of a cycle, in sweeps
_MOST_CYCLES = 3000


class Balance(NamedTuple):
    shares: Floats
    how: str
    by_sweeps_alone: bool = False


def balance(chain: Chain, guess: Floats | None = None, stiff: bool = False) -> Balance:
    if len(chain) <= limits.DENSE_STATES:
        return Balance(elimination.stationary(elimination.dense(chain.dense())), "by elimination")
    # For one solve of a short thin chain, Numba would take longer to start than elimination takes to finish.
    if guess is None and len(chain) <= _SHORT and (band := chain.band()) and band.width <= _THIN:
        return Balance(elimination.stationary(band), "by elimination")
    # This start makes the first sweep follow the failures out from all well.
    shares = np.full(len(chain), 1e-250) if guess is None else np.maximum(guess, 1e-250)
    if guess is None:
        shares[chain.target[: chain.first[1]]] = 1.0
    changes = _smooth(chain, shares, 10 if stiff else _PLAIN_SWEEPS)
    if not stiff and settled(changes):
        return Balance(shares, f"by {len(changes)} Gauss-Seidel sweeps, to a last change of {changes[-1]:.0e}", True)
    if band := chain.band():
        return Balance(elimination.stationary(band), "by elimination")
    changes = []
    while not settled(changes):
        if len(changes) > min(_MOST_CYCLES, limits.ITERATION_WORK / _CYCLE_WORK / len(chain.rate)):
            raise Unfit("the chain's solution did not converge. Leave out --method, or use --method simulation.")
        before = shares.copy()
        _cycle(chain, shares)
        changes.append(float(np.abs(shares / before - 1)[shares > sweep_kernels.NEGLIGIBLE].max()))
    return Balance(shares, f"by {len(changes)} multilevel cycles, to a last change of {changes[-1]:.0e}")


def _smooth(chain: Chain, shares: Floats, most: int) -> list[float]:
    rows, inflow = chain.rows, np.zeros(len(chain))
    compiled(sweep_kernels.backward_flow)(*rows, shares, inflow)
    changes: list[float] = []
    while len(changes) < most and not (settled(changes) or hopeless(changes, most)):
        changes.append(compiled(sweep_kernels.sweep)(*rows, chain.leaving, shares, inflow))
    shares /= shares.sum()
    return changes


def _cycle(chain: Chain, shares: Floats) -> None:
    if len(chain) <= limits.DENSE_STATES:
        shares[:] = np.maximum(balance(chain).shares, 1e-250)
        return
    _smooth(chain, shares, 3)
    work = np.zeros((3, len(chain)), np.int32)
    order = np.argsort(-shares * chain.leaving, kind="stable")
    count = compiled(sweep_kernels.cluster)(*chain.rows, shares, order, np.zeros(len(chain)), work)
    groups = _in_order(work[0], count)
    group_shares = totals(groups, shares)
    shares /= group_shares[groups]
    _cycle(_grouped(chain, groups, shares, count), group_shares)
    shares *= group_shares[groups]
    _smooth(chain, shares, 3)


def _in_order(groups: Indices, count: int) -> Indices:
    """Number the groups by their first states, so that sweeps still follow the failures."""
    numbers = np.empty(count, np.int32)
    numbers[np.argsort(np.unique(groups, return_index=True)[1])] = np.arange(count)
    return numbers[groups]


def _grouped(chain: Chain, groups: Indices, within: Floats, count: int) -> Chain:
    from scipy.sparse import coo_array

    source, target = chain.along(groups), groups[chain.target]
    between = source != target
    rates = np.maximum((chain.along(within) * chain.rate)[between], 1e-280)
    matrix = coo_array((rates, (source[between], target[between])), shape=(count, count)).tocsr()
    return Chain(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32), matrix.data)
