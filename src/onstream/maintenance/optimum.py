"""The interval that costs least, whatever the time unit.

A scan of the logarithm of the interval finds the dips, and each of the deepest is then refined, so the scan's points
leave no mark on the answer.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Cost: TypeAlias = Callable[[Floats], Floats]  # of many intervals at once; inf or NaN where one is impossible
Bound: TypeAlias = Literal["shortest", "longest"]
Range: TypeAlias = tuple[float, float | None]  # None where it has no upper end

REACH = 1e6  # without bounds, the scan goes this factor below and above the scale
_PER_DECADE, _SMOOTH_PER_DECADE = 40, 6
_DIPS = 4
_ZOOM_POINTS, _ZOOMS = 33, 10
_TIE = 1e-10  # a smaller share of the cost is no saving
_AT_BOUND = 1e-6  # rounding can put the least cost this share inside a bound
_CURVE_POINTS = 120
_STENCIL, _NEWTON_STEPS, _LONGEST_STEP = 2e-3, 12, 0.3  # steps are in the logarithm of the interval


@dataclass(frozen=True)
class CurvePoint:
    interval: float
    cost: float


@dataclass(frozen=True)
class Optimum:
    interval: float | None  # None when never acting is best
    cost: float
    bound: Bound | None  # the end of the allowed range at which the interval lies
    _cost_of: Cost
    _scanned: Floats
    _scale: float
    _open_ended: bool

    def within(self, share: float) -> Range:
        """The unbroken range of intervals around the best that cost at most this share more."""
        ceiling = self.cost + share * abs(self.cost)
        centre = self._scanned[-1] if self.interval is None else self.interval
        low = _edge(self._cost_of, centre, self._scanned[self._scanned < centre][::-1], ceiling)
        high = _edge(self._cost_of, centre, self._scanned[self._scanned > centre], ceiling)
        if high is None and not self._open_ended:
            high = float(self._scanned[-1])
        return float(self._scanned[0]) if low is None else low, high

    def curve(self, also: Iterable[float | None] = ()) -> tuple[CurvePoint, ...]:
        """Points to plot, which pass through the best interval and those in `also`, such as today's."""
        first, last = self._scanned[0], self._scanned[-1]
        marks = [mark for mark in (self.interval, *also) if mark]
        centres = marks if self.interval is not None else [*marks, self._scale, 3 * self._scale]
        low, high = max(first, min(centres) / 4), min(last, max(3 * centres[0], 1.3 * max(centres)))
        intervals = np.unique([*np.geomspace(min(low, high / 4), high, _CURVE_POINTS).clip(first, last), *marks])
        pairs = zip(intervals.tolist(), _costs(self._cost_of, intervals).tolist(), strict=True)
        return tuple(CurvePoint(interval, cost) for interval, cost in pairs if math.isfinite(cost))


def minimise(
    cost: Cost,
    scale: float,
    *,
    shortest: float | None = None,
    longest: float | None = None,
    never: float | None = None,
    smooth: bool = False,
) -> Optimum:
    """Find the interval of least cost. `scale` is any time natural to the problem, such as the mean life.

    `never` is the cost of never acting, which wins a tie. Without `longest`, a cost that still falls at the end of
    the scan also means never. A `smooth` cost, whose dips are wide, needs far fewer trials. Raises ValueError if no
    interval has a finite cost.
    """
    first = shortest or min(scale, longest or scale) / REACH
    last = longest or max(scale, first) * REACH
    count = math.ceil((_SMOOTH_PER_DECADE if smooth else _PER_DECADE) * math.log10(last / first))
    scanned = np.geomspace(first, last, max(_ZOOM_POINTS, count))
    costs = _costs(cost, scanned)
    if not np.isfinite(costs).any():
        raise ValueError("no interval has a cost that can be computed. Check the numbers.")
    refined = _refined_smoothly if smooth else _refined
    least, interval = min(refined(cost, scanned, dip) for dip in _deepest_dips(costs))
    tie = _TIE * abs(least)
    if never is None and longest is None:
        never = float(costs[-1])
    bound: Bound | None = None
    if never is not None and never <= least + tie:
        return Optimum(None, never, None, cost, scanned, scale, longest is None)
    at_last = interval >= last * (1 - _AT_BOUND)
    at_first = interval <= (first * (1 + _AT_BOUND) if shortest else scanned[1])
    if longest is not None and (at_last or costs[-1] <= least + tie / 1e4):
        least, interval, bound = float(costs[-1]), last, "longest"
    elif at_first or costs[0] <= least + tie / 1e4:
        least, interval, bound = float(costs[0]), first, "shortest"
    return Optimum(interval, least, bound, cost, scanned, scale, longest is None)


def descend(cost: Cost, start: float, first: float, last: float) -> tuple[float, float] | None:
    """The least cost downhill of `start`, and its interval, by Newton's method. None if the cost is not smooth there.

    The interval is `first` or `last` if the cost still falls there. The cost is also asked just beyond them.
    """
    interval = min(max(start, first), last)
    for _ in range(_NEWTON_STEPS):
        around = _costs(cost, interval * np.exp(_STENCIL * np.arange(-2, 3)))
        if not np.isfinite(around).all():
            return None
        far_left, left, here, right, far_right = around.tolist()
        slope, bend = (8 * (right - left) - (far_right - far_left)) / 12, left + right - 2 * here
        if (interval == first and slope > 0) or (interval == last and slope < 0):
            return here, interval
        step = -_STENCIL * slope / bend if bend > 0 else -math.copysign(_LONGEST_STEP, slope)
        moved = min(max(interval * math.exp(min(max(step, -_LONGEST_STEP), _LONGEST_STEP)), first), last)
        if abs(step) < 1e-5:  # the next step would be about the square of this one
            has_corner = abs(far_left + far_right - 2 * here - 4 * bend) > 0.01 * bend
            return None if has_corner else (here + slope * step / _STENCIL / 2, moved)
        interval = moved
    return None


def _costs(cost: Cost, intervals: Floats) -> Floats:
    with np.errstate(all="ignore"):
        costs = np.asarray(cost(intervals), dtype=float)
    return np.where(np.isfinite(costs), costs, np.inf)


def _deepest_dips(costs: Floats) -> list[int]:
    padded = np.concatenate([[np.inf], costs, [np.inf]])
    dips = np.flatnonzero((costs < padded[:-2]) & (costs <= padded[2:]))
    return dips[np.argsort(costs[dips], kind="stable")][:_DIPS].tolist()


def _refined_smoothly(cost: Cost, scanned: Floats, dip: int) -> tuple[float, float]:
    before, after = scanned[max(dip - 1, 0)], scanned[min(dip + 1, len(scanned) - 1)]
    return descend(cost, float(scanned[dip]), float(before), float(after)) or _refined(cost, scanned, dip)


def _refined(cost: Cost, scanned: Floats, dip: int) -> tuple[float, float]:
    """The least cost beside a point of the scan, and its interval."""
    intervals, at = scanned, dip
    for _ in range(_ZOOMS):
        intervals = np.linspace(intervals[max(at - 1, 0)], intervals[min(at + 1, len(intervals) - 1)], _ZOOM_POINTS)
        costs = _costs(cost, intervals)
        at = int(costs.argmin())
    least, interval = float(costs[at]), float(intervals[at])
    return least, _polished(cost, interval, least, scanned[0], scanned[-1])


def _polished(cost: Cost, interval: float, least: float, first: float, last: float) -> float:
    """Comparing costs places a smooth minimum to only half the digits. A Newton step on the slope gives the rest."""
    step = 2e-3 * interval
    if not first <= interval - 2 * step < interval + 2 * step <= last:
        return interval
    around = _costs(cost, interval + step * np.array([-2.0, -1.0, 1.0, 2.0]))
    if not np.isfinite(around).all():
        return interval
    far_left, left, right, far_right = around.tolist()
    slope, bend = (8 * (right - left) - (far_right - far_left)) / 12, left + right - 2 * least
    if abs(slope) >= bend:
        return interval
    moved = interval - step * slope / bend
    # At a corner of the cost the step is wrong, and shows it by costing more.
    return moved if _costs(cost, np.array([moved]))[0] <= least + 1e-14 * abs(least) else interval


def _edge(cost: Cost, centre: float, outward: Floats, ceiling: float) -> float | None:
    """Where the cost first passes the ceiling on the way out from the centre, if it does."""
    intervals = np.concatenate([[centre], outward])
    for zoom in range(_ZOOMS):
        over = np.flatnonzero(_costs(cost, intervals)[1:] > ceiling)
        if not over.size:
            return float(intervals[-1]) if zoom else None
        intervals = np.linspace(intervals[over[0]], intervals[over[0] + 1], _ZOOM_POINTS)
    return float(intervals[0])
