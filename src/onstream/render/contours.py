"""Contour lines at round levels, each with a clear spot for its label."""

import math
from typing import NamedTuple

import numpy as np

from onstream.laws.distributions import Floats
from onstream.views.parts import Contours

_FINE = 41
_LEVELS = 7


class Line(NamedTuple):
    path: Floats
    label: str
    spot: tuple[float, float] | None


def contour_lines(chart: Contours) -> list[Line]:
    from contourpy import contour_generator
    from scipy.interpolate import PchipInterpolator

    shares = np.array(chart.shares)[np.ix_(np.argsort(chart.ys), np.argsort(chart.xs))]
    if np.ptp(shares) < 1e-14:
        return []
    xs, ys = (np.linspace(min(values), max(values), _FINE) for values in (chart.xs, chart.ys))
    # This interpolation never overshoots, so it invents no peak between the solved points.
    fine = PchipInterpolator(sorted(chart.ys), PchipInterpolator(sorted(chart.xs), shares, axis=1)(xs), axis=0)(ys)
    generator = contour_generator(xs, ys, fine, line_type="Separate")
    rough = np.ptp(shares) / _LEVELS
    power = 10.0 ** math.floor(math.log10(rough))
    step = min((power * factor for factor in (1, 2, 5, 10)), key=lambda size: abs(math.log(size / rough)))
    decimals = max(0, -math.floor(math.log10(step * 100) + 1e-9))
    corner, size = np.array([xs[0], ys[0]]), np.array([np.ptp(xs), np.ptp(ys)])
    taken = [(np.array(chart.here) - corner) / size + (0.04, 0)] if chart.here else []
    lines = []
    for multiple in range(math.ceil(shares.min() / step), math.floor(shares.max() / step) + 1):
        for path in map(np.asarray, generator.lines(multiple * step)):
            spot = _clear_spot((path - corner) / size, taken, 0.02 * (decimals + 5))
            taken += [] if spot is None else [spot]
            place = None if spot is None else tuple((corner + spot * size).tolist())
            lines.append(Line(path, f"{100 * multiple * step:.{decimals}f}%", place))
    return lines


def _clear_spot(path: Floats, taken: list[Floats], width: float) -> Floats | None:
    """The point nearest the middle of a line at which a label meets no other label and no edge."""
    for index in np.argsort(np.abs(np.arange(len(path)) - len(path) / 2)):
        spot = path[index]
        inside = width / 2 < spot[0] < 1 - width / 2 and 0.04 < spot[1] < 0.96
        if inside and all(abs(spot[0] - other[0]) > width or abs(spot[1] - other[1]) > 0.08 for other in taken):
            return spot
    return None
