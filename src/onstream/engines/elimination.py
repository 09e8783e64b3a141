"""Small chains by the elimination of Grassmann, Taksar and Heyman (1985), which never subtracts.

`rates[i, j]` is the rate from state i to state j, and the diagonal is ignored. Every state must lead to state 0.
Complex rates are allowed, for derivatives by the complex step.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[Any]


def _eliminate(rates: Matrix) -> tuple[Matrix, Matrix]:
    """Remove the states from last to first, sending each one's traffic on to the states that are left."""
    rates, leaving = rates.copy(), np.ones(len(rates), rates.dtype)
    for state in range(len(rates) - 1, 0, -1):
        leaving[state] = rates[state, :state].sum()
        sources = np.flatnonzero(rates[:state, state])
        if len(sources):
            span = slice(sources[0], sources[-1] + 1)
            rates[span, :state] += np.outer(rates[span, state], rates[state, :state] / leaving[state])
    return rates, leaving


def stationary(rates: Matrix) -> Matrix:
    rates, leaving = _eliminate(rates)
    shares = np.zeros(len(rates), rates.dtype)
    shares[0] = 1
    for state in range(1, len(rates)):
        shares[state] = shares[:state] @ rates[:state, state] / leaving[state]
        if shares[state].real > 1e100:  # state 0 may be the rarest by more than a float can span
            shares /= shares[state].real
    return shares / shares.sum()


def earned_until_start(rates: Matrix, rewards: Matrix) -> Matrix:
    """From each state, the mean reward until state 0 is reached, given each state's reward per hour."""
    rates, leaving = _eliminate(rates)
    rewards, earned = rewards.astype(float), np.zeros(rewards.shape)
    for state in range(len(rates) - 1, 0, -1):
        rewards[:state] += np.multiply.outer(rates[:state, state], rewards[state] / leaving[state])
    for state in range(1, len(rates)):
        earned[state] = (rewards[state] + rates[state, :state] @ earned[:state]) / leaving[state]
    return earned
