"""Chains by the elimination of Grassmann, Taksar and Heyman (1985), which never subtracts.

Every state must lead to state 0. The work is the number of states times the square of the longest jump between their
numbers, so this suits small chains and long thin ones. Complex rates are allowed, for derivatives by the complex step.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from onstream.engines import limits
from onstream.engines.measures import Indices

Matrix = NDArray[Any]


class Band(NamedTuple):
    """A chain's rates, which elimination uses up."""

    rates: Matrix  # from row to column; only the entries within `width` of the diagonal exist
    to_start: Matrix  # the rates into state 0, which may come from anywhere
    width: int


def dense(rates: Matrix) -> Band:
    """From a full matrix, whose diagonal is ignored."""
    rest = rates.copy()
    rest[:, 0] = 0
    return Band(rest, rates[:, 0].copy(), len(rates))


def banded(size: int, source: Indices, target: Indices, rate: Matrix) -> Band | None:
    """From a list of transitions, or None if elimination would cost too much."""
    inner = target != 0
    width = int(np.abs(source - target)[inner].max(initial=1))
    if size > limits.DENSE_STATES and not _affordable(size, width):
        return None
    # Rows overlap in memory, but only outside the band.
    stride = min(2 * width, size)
    cells = np.zeros(size * (stride + 1), rate.dtype)
    band = Band(
        as_strided(cells, (size, size), (stride * cells.itemsize, cells.itemsize)), np.zeros(size, rate.dtype), width
    )
    np.add.at(cells, source[inner].astype(np.int64) * stride + target[inner], rate[inner])
    np.add.at(band.to_start, source[~inner], rate[~inner])
    return band


def _affordable(size: int, width: int) -> bool:
    overhead = 10_000  # of each state's turn in the interpreter, in multiplications
    return size * (width**2 + overhead) <= limits.ELIMINATION_WORK and size * width <= limits.BAND_CELLS


def _eliminate(band: Band) -> Matrix:
    """Remove the states from last to first, sending each one's traffic on. Gives each one's rate of leaving."""
    rates, to_start, width = band
    leaving = np.ones(len(rates), rates.dtype)
    for state in range(len(rates) - 1, 0, -1):
        low = max(0, state - width)
        out, into = rates[state, low:state], rates[low:state, state]
        leaving[state] = out.sum() + to_start[state]
        sources, targets = into.nonzero()[0], out.nonzero()[0]
        if to_start[state]:
            to_start[low:state] += into * (to_start[state] / leaving[state])
        if len(sources) and len(targets):
            rows, columns = slice(sources[0], sources[-1] + 1), slice(targets[0], targets[-1] + 1)
            rates[low:state, low:state][rows, columns] += into[rows, None] * (out[columns] / leaving[state])
    return leaving


def stationary(band: Band) -> Matrix:
    leaving, rates = _eliminate(band), band.rates
    shares = np.zeros(len(rates), rates.dtype)
    shares[0] = 1
    for state in range(1, len(rates)):
        low = max(0, state - band.width)
        shares[state] = shares[low:state] @ rates[low:state, state] / leaving[state]
        if shares[state].real > 1e100:  # state 0 may be the rarest by more than a float can span
            shares[: state + 1] /= shares[state].real
    return shares / shares.sum()


def earned_until_start(band: Band, rewards: Matrix) -> Matrix:
    """From each state, the mean reward until state 0 is reached, given each state's reward per hour."""
    leaving, rates = _eliminate(band), band.rates
    rewards, earned = rewards.astype(float), np.zeros(rewards.shape)
    for state in range(len(rates) - 1, 0, -1):
        low = max(0, state - band.width)
        rewards[low:state] += np.multiply.outer(rates[low:state, state], rewards[state] / leaving[state])
    for state in range(1, len(rates)):
        low = max(0, state - band.width)
        earned[state] = (rewards[state] + rates[state, low:state] @ earned[low:state]) / leaving[state]
    return earned
