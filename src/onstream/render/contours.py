"""Contour lines at round levels, each with a clear spot for its label. Positions are in pixels."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from onstream.laws.distributions import Floats
from onstream.render.marks import pixels_of
from onstream.render.scales import round_step
from onstream.views.parts import Numbers

Spot = tuple[float, float]
_FINE = 41
_LEVELS = 7
_LABEL_HEIGHT = 15


class Line(NamedTuple):
    path: Floats
    label: str
    spot: Spot | None


def contour_lines(xs: Numbers, ys: Numbers, shares: Sequence[Numbers], here: Spot | None = None) -> list[Line]:
    from contourpy import contour_generator
    from scipy.interpolate import PchipInterpolator

    (across, columns), (up, rows) = np.unique(xs, return_index=True), np.unique(ys, return_index=True)
    grid = np.array(shares, dtype=float)[np.ix_(rows, columns)]
    known = grid[np.isfinite(grid)]
    if min(grid.shape) < 2 or not known.size or np.ptp(known) < 1e-14:
        return []
    if known.size == grid.size:
        # This interpolation never overshoots, so it invents no peak between the solved points.
        fine = [np.linspace(values[0], values[-1], _FINE) for values in (across, up)]
        grid = PchipInterpolator(up, PchipInterpolator(across, grid, axis=1)(fine[0]), axis=0)(fine[1])
        across, up = fine
    generator = contour_generator(across, up, grid, line_type="Separate")
    step = round_step(np.ptp(known) / _LEVELS)
    decimals = max(0, -math.floor(math.log10(step * 100) + 1e-9))
    taken, lines = [(here[0] + 10, here[1])] if here else [], []
    for multiple in range(math.ceil(known.min() / step), math.floor(known.max() / step) + 1):
        label = f"{100 * multiple * step:.{decimals}f}%"
        for path in map(np.asarray, generator.lines(multiple * step)):
            spot = _clear_spot(path, taken, max(pixels_of(label), 36), (across[-1], up[-1]))
            taken += [spot] if spot else []
            lines.append(Line(path.round(2), label, spot))
    return lines


def _clear_spot(path: Floats, taken: list[Spot], width: float, corner: Spot) -> Spot | None:
    """The point nearest the middle of a line at which a label meets no other label and no edge."""
    for x, y in path[np.argsort(np.abs(np.arange(len(path)) - len(path) / 2))].tolist():
        inside = width / 2 < x < corner[0] - width / 2 and _LABEL_HEIGHT / 2 < y < corner[1] - _LABEL_HEIGHT / 2
        if inside and all(abs(x - other[0]) > width or abs(y - other[1]) > _LABEL_HEIGHT for other in taken):
            return x, y
    return None
