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
_TO_INTEGRAL = chebyshev.chebint(_TO_SERIES, lbnd=-1)
_FIRST_EDGES = 2.0 ** np.arange(-60, 37)  # hours
_WANTED, _ENOUGH = 1e-13, 1e-7  # the error of a panel, as a share of the cycle's cost up to there
_HALVINGS, _MOST_PANELS = 40, 3000


class Integral:
    """`end` is the running time past which the cost has no finite sum. `fixed` is a cost to judge errors against."""

    def __init__(self, rate: Callable[[Floats], Floats], fixed: float) -> None:
        edges = _FIRST_EDGES
        with np.errstate(all="ignore"):
            for halving in range(_HALVINGS + 1):
                halves = np.diff(edges) / 2
                values = rate(edges[:-1] + halves * (_NODES[:, None] + 1)) * halves
                errors = _errors(values, fixed)
                rough = np.flatnonzero(errors > _WANTED)
                if not rough.size or halving == _HALVINGS or len(edges) > _MOST_PANELS:
                    break
                edges = np.sort(np.concatenate([edges[: len(errors) + 1], edges[rough] + halves[rough]]))
        sound = int(np.argmax(np.append(errors > _ENOUGH, True)))
        self.end = float(edges[sound]) if edges[sound] < _FIRST_EDGES[-1] else np.inf
        self._edges = edges[: sound + 1]
        self._series = _TO_INTEGRAL @ values[:, :sound]
        sums = self._series.sum(axis=0)
        self._before = np.concatenate([[0.0], np.cumsum(sums)[:-1]])
        # A cost such as 1/t has no sum from 0, and shows it in the very first panel.
        if sound and abs(sums[0]) > _ENOUGH * (fixed + abs(sums[:60]).sum()):
            self.end = 0.0

    def __call__(self, times: Floats) -> Floats:
        inside = np.clip(times, self._edges[0], self._edges[-1])
        panel = np.minimum(np.searchsorted(self._edges, inside, side="right"), len(self._before)) - 1
        left, right = self._edges[panel], self._edges[panel + 1]
        within = chebyshev.chebval(2 * (inside - left) / (right - left) - 1, self._series[:, panel], tensor=False)
        return np.where(times <= self._edges[-1], self._before[panel] + within, np.inf)


def _errors(values: Floats, fixed: float) -> Floats:
    """For each panel up to the first in which the cost has no value, whose error is infinite."""
    valued = (abs(values) < 1e200).all(axis=0)
    count = int(np.argmin(np.append(valued, False)))
    sizes = abs(values[:, :count]).mean(axis=0)
    tails = abs(_TO_SERIES[-3:] @ values[:, :count]).sum(axis=0)
    # A floor keeps rounding in a cost that starts at 0 from being chased.
    errors = tails / (fixed + np.cumsum(sizes) + 1e-3 * sizes[:60].sum() + 1e-200)
    return errors if count == len(valued) else np.append(errors, np.inf)
