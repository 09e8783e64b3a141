"""Small chains over time, by squaring their transition matrices.

Time is cut into panels that double in length, each with its Gauss-Legendre nodes. Squaring carries every node to the
next panel, and only sums of positive terms occur, so rates that lie 30 orders apart do no harm.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from onstream.laws.distributions import Floats

_nodes, _weights = np.polynomial.legendre.leggauss(16)
NODES, WEIGHTS = (_nodes + 1) / 2, _weights / 2
_SERIES_TERMS = 14
_SHORT = 1 / 16  # the first panel's length, in mean times between all events


class Panel(NamedTuple):
    start: float
    end: float
    scores: Floats  # of each chain: at each node, then at the end


class Scored(NamedTuple):
    """A chain that starts in state 0, and the score of each state."""

    rates: Floats
    scores: Floats


def first_length(chains: Sequence[Scored], horizon: float) -> float:
    """A length short enough for the first panel, which doubles to exactly `horizon`."""
    pace = sum(float(chain.rates.sum(axis=1).max()) for chain in chains)
    return math.ldexp(horizon, -math.ceil(math.log2(max(1.0, horizon * pace / _SHORT))))


def panels(chains: Sequence[Scored], length: float) -> Iterator[Panel]:
    """The chains' mean scores, on one panel after another without end."""
    by_size: dict[int, list[int]] = defaultdict(list)
    for number, chain in enumerate(chains):
        by_size[len(chain.scores)].append(number)
    batches = [(rows, np.array([chains[row].scores for row in rows])) for rows in by_size.values()]
    rates = [np.array([chains[row].rates for row in rows]) for rows, _ in batches]

    def scores(matrices: list[Floats]) -> Floats:
        found = np.zeros((len(chains), len(NODES) + 1))
        for (rows, score), matrix in zip(batches, matrices, strict=True):
            found[rows] = np.einsum("cns,cs->cn", matrix[:, :, 0, :], score)
        return found

    fractions = np.append(NODES, 1.0)
    yield Panel(0.0, length, scores([_short_step(batch, length * fractions) for batch in rates]))
    matrices = [_short_step(batch, length * (1 + fractions)) for batch in rates]
    while True:
        yield Panel(length, 2 * length, scores(matrices))
        matrices, length = [_stochastic(matrix @ matrix) for matrix in matrices], 2 * length


def after(rates: Floats, time: float) -> tuple[Floats, Floats]:
    """From state 0, each state's chance at a time and its mean chance until then."""
    length = first_length([Scored(rates, rates[0])], time)
    early = _short_step(rates[None], length * np.append(NODES, 1.0))[0]
    matrix, mean = early[-1], WEIGHTS @ early[:-1, 0]
    while length < time:
        mean, matrix, length = (mean + mean @ matrix) / 2, _stochastic(matrix @ matrix), 2 * length
    return matrix[0], mean


def _short_step(rates: Floats, times: Floats) -> Floats:
    """Transition matrices for each chain and time, by the series of the uniformised chain."""
    leaving = rates.sum(axis=2)
    identity = np.eye(rates.shape[1])
    step = (rates + identity * (leaving.max(axis=1, keepdims=True) - leaving)[:, :, None]) * times.max()
    power = np.broadcast_to(identity, rates.shape)
    total = np.repeat(power[:, None], len(times), axis=1)
    for term in range(1, _SERIES_TERMS):
        power = power @ step / term
        total += power[:, None] * ((times / times.max()) ** term)[:, None, None]
    return _stochastic(total)


def _stochastic(matrices: Floats) -> Floats:
    matrices[matrices < 1e-150] = 0  # products of these would be subnormal, which is slow
    return matrices / matrices.sum(axis=-1, keepdims=True)
