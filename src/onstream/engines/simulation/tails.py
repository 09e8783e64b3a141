"""Rough figures of a law's spread and of its upper tail, from a grid of its quantiles."""

from functools import lru_cache

import numpy as np

from onstream.laws.distributions import Floats, Law

_EDGES = 2.0 ** -np.arange(1, 52.25, 0.25)  # chances of a time further out, on one side
_MIDDLES = (_EDGES[1:] + _EDGES[:-1]) / 2
_BELOW, _ABOVE = np.append(_MIDDLES[::-1], 1 - _MIDDLES), np.append(1 - _MIDDLES[::-1], _MIDDLES)
_CHANCES = np.append(-np.diff(_EDGES)[::-1], -np.diff(_EDGES))


@lru_cache(maxsize=1024)
def _times(law: Law) -> Floats:
    return np.minimum(law.quantile(_BELOW, _ABOVE), 1e100)


def variance(law: Law, most: float = np.inf) -> float:
    """Of the time, where none counts for more than `most`."""
    times = np.minimum(_times(law), most)
    times -= times[len(times) // 2]  # so that a fixed time gives exactly 0
    return float(_CHANCES @ (times - _CHANCES @ times) ** 2)


def reach(law: Law) -> float:
    """The time past which only 1% of the mean lies."""
    times = _times(law)
    beyond = np.cumsum((np.diff(times, prepend=0.0) * np.cumsum(_CHANCES[::-1])[::-1])[::-1])[::-1]
    return float(times[beyond >= 0.01 * beyond[0]][-1])


def unseen(law: Law, draws: float, most: float) -> float:
    """The part of the mean that lies past the longest of so many draws, where none counts for more than `most`."""
    times = np.minimum(_times(law), most)
    longest = times[_ABOVE * max(draws, 2) >= 1][-1]
    return float(_CHANCES @ np.maximum(times - longest, 0))
