"""The running cost summed from a cleaning to any running time.

The cost is replaced by Chebyshev polynomials on panels, which are halved until they match it. So corners, such as a
cap on steam, cost no accuracy, and the sum up to any time is then quick to read off.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from onstream.maintenance.optimum import Floats

_DEGREE = 12
_NODES = chebyshev.chebpts2(_DEGREE + 1)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))
# To plain powers, which are quicker to sum than a Chebyshev series.
_TO_POWERS = np.array([np.pad(chebyshev.cheb2poly([0] * n + [1]), (0, _DEGREE + 1 - n)) for n in range(_DEGREE + 2)]).T
_TO_INTEGRAL = chebyshev.chebint(_TO_SERIES, lbnd=-1)
_FIRST_EDGES: Floats = np.exp2(np.arange(-60, 37, dtype=float))  # hours
_FIRST_HOUR = 60  # so many of those panels
_WANTED, _ENOUGH = 1e-12, 1e-7  # the error of a panel, as a share of the cycle's cost up to there
_ROUNDS, _HALVED_AT_ONCE = 40, 32  # the worst go first, so that mere rounding cannot crowd out a corner
_LARGEST = 1e200

Rate = Callable[[Floats], Floats]


class Integral:
    """`end` is the running time past which the cost has no finite sum. `fixed` is a cost to judge errors against."""

    def __init__(self, rate: Rate, fixed: float) -> None:
        with np.errstate(all="ignore"):
            edges = _valued_edges(rate)
            values = _sampled(rate, edges)
            fixed += float(np.nansum(abs(values[:, :_FIRST_HOUR]))) * 1e-3 + 1 / _LARGEST
            for _ in range(_ROUNDS):
                errors = _errors(values, fixed)
                worst = np.argsort(-errors)[:_HALVED_AT_ONCE]
                if not (rough := worst[errors[worst] > _WANTED]).size:
                    break
                edges = np.union1d(edges, (edges[rough] + edges[rough + 1]) / 2)
                values = _sampled(rate, edges)
            sound = int(np.argmax(np.append(_errors(values, fixed) > _ENOUGH, True)))
        self.end = float(edges[sound]) if edges[sound] < _FIRST_EDGES[-1] else np.inf
        self._edges = edges[: sound + 1]
        self._powers = _TO_POWERS @ (_TO_INTEGRAL @ values[:, :sound])
        sums = self._powers.sum(axis=0)
        self._before = np.concatenate([[0.0], np.cumsum(sums)[:-1]])
        # A cost such as 1/t has no sum from 0, and shows it in the very first panel.
        if sound and abs(sums[0]) > _ENOUGH * (fixed + abs(sums[:_FIRST_HOUR]).sum()):
            self.end = 0.0

    def __call__(self, times: Floats) -> Floats:
        inside = np.clip(times, self._edges[0], self._edges[-1])
        panel = np.minimum(np.searchsorted(self._edges, inside, side="right"), len(self._before)) - 1
        left, right = self._edges[panel], self._edges[panel + 1]
        across, within = 2 * (inside - left) / (right - left) - 1, np.zeros_like(inside)
        for coefficients in self._powers[::-1]:
            within *= across
            within += coefficients.take(panel)
        return np.where(times <= self._edges[-1], self._before[panel] + within, np.inf)


def _valued_edges(rate: Rate) -> Floats:
    """The first panels, cut off where the cost ceases to have a value."""

    def first_without_value(times: Floats) -> int:
        return int(np.argmin(np.append(abs(rate(times)) < _LARGEST, False)))

    count = first_without_value(_FIRST_EDGES)
    if count in (0, len(_FIRST_EDGES)):
        return _FIRST_EDGES
    ends = _FIRST_EDGES[count - 1 : count + 1]
    for _ in range(5):
        times = np.linspace(ends[0], ends[1], 200, dtype=float)
        ends = times[first_without_value(times) - 1 :]
    return np.unique(np.append(_FIRST_EDGES[:count], ends[0] * (1 - 1e-13)))


def _sampled(rate: Rate, edges: Floats) -> Floats:
    """A column for each panel, scaled to its width."""
    halves = np.diff(edges) / 2
    return rate(edges[:-1] + halves * (_NODES[:, None] + 1)) * halves


def _errors(values: Floats, fixed: float) -> Floats:
    """For each panel up to the first in which the cost has no value, whose error is infinite."""
    count = int(np.argmin(np.append(np.isfinite(values).all(axis=0), False)))
    tails = abs(_TO_SERIES[-3:] @ values[:, :count]).sum(axis=0)
    errors = tails / (fixed + np.cumsum(abs(values[:, :count]).mean(axis=0)))
    return errors if count == values.shape[1] else np.append(errors, np.inf)
