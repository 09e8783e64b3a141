"""Charts with two number axes: lines, points, bands and contours."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from onstream.render.contours import contour_lines
from onstream.render.marks import GREY, PALETTE, Canvas, Spec, axis_for, colours_for, label_of, pixels_of
from onstream.render.scales import Scale
from onstream.views.parts import Contours, Guide, Plot, Series

_SIZES = {False: (560, 250), True: (290, 190)}  # by whether the chart is small
_LINE = 13  # the height of a label
_STROKES: dict[str, Spec] = {
    "line": {"strokeWidth": 2},
    "dashed": {"strokeWidth": 1.2, "strokeDash": [5, 3]},
    "steps": {"strokeWidth": 1.3, "interpolate": "step-after"},
}
_BAR, _DASHES = "M-1.3,-.3h2.6v.6h-2.6z", "M-1.3,-.25h1v.5h-1zM.3,-.25h1v.5h-1z"
_KEYS = {"line": _BAR, "steps": _BAR, "dashed": _DASHES, "points": "circle", "band": "square"}
_Spot = tuple[float | None, float | None]


class _Box(NamedTuple):
    left: float
    middle: float
    width: float

    def meets(self, other: "_Box") -> bool:
        beside = self.left + self.width <= other.left or other.left + other.width <= self.left
        return not beside and abs(self.middle - other.middle) < _LINE - 1


class _Labels:
    """Puts each label in the first free place near its point, if it can off the lines. With none, it is left out."""

    def __init__(self, canvas: Canvas) -> None:
        self.canvas, self.taken = canvas, list[_Box]()
        self.placed: dict[str, list[tuple[float, float, str]]] = {}  # by alignment
        self.lines = np.empty((0, 4))  # the two ends of each stretch

    def avoid(self, path: Sequence[_Spot], steps: bool) -> None:
        spots = np.array(path, float).reshape(-1, 2)
        if steps:
            spots = np.column_stack([spots[:, 0].repeat(2)[1:], spots[:, 1].repeat(2)[:-1]])
        self.lines = np.vstack([self.lines, np.hstack([spots[:-1], spots[1:]])])

    def _is_crossed(self, box: _Box) -> bool:
        x, y, x2, y2 = (self.lines - [box.left + box.width / 2, box.middle] * 2).T
        across, up = box.width / 2, _LINE / 2 - 1
        near = (abs(x + x2) <= abs(x - x2) + 2 * across) & (abs(y + y2) <= abs(y - y2) + 2 * up)
        return bool((near & (abs(x * y2 - x2 * y) <= across * abs(y - y2) + up * abs(x - x2))).any())

    def put(
        self, text: str, x: float, y: float, rises: Sequence[float], leader: bool = False, margin: bool = False
    ) -> None:
        """With `margin`, a label that lines would cross stands to the right of the chart."""
        text = label_of(text)
        width, places = pixels_of(text), []
        for rise, (side, align) in ((rise, way) for rise in rises for way in ((1, "left"), (-1, "right"))):
            start = x + 6 * side
            box = _Box(min(start, start + side * width), y + rise, width)
            if box.left >= 0 and box.left + width <= self.canvas.width and 6 <= box.middle <= self.canvas.height:
                places.append((box, start, align))
        if margin:
            places += [(_Box(x + 6, y + rise, width), x + 6, "left") for rise in (0, -_LINE, _LINE)]
        free = [place for place in places if not any(map(place[0].meets, self.taken))]
        if not free:
            return
        box, start, align = next((place for place in free if not self._is_crossed(place[0])), free[0])
        if leader and abs(box.middle - y) > _LINE:
            self.canvas.add({"type": "rule", "color": GREY}, x=[x], y=[y], x2=[start], y2=[box.middle])
        self.placed.setdefault(align, []).append((start, box.middle, text))
        self.taken.append(box)

    def write(self) -> None:
        for align, placed in self.placed.items():
            xs, ys, texts = zip(*placed, strict=True)
            self.canvas.write(xs, ys, texts, align=align)


def plot_spec(plot: Plot) -> Spec:
    width, height = _SIZES[plot.small]
    xs = [value for series in plot.series for value in series.x]
    ys = [value for series in plot.series for value in (*series.y, *series.upper)]
    x = Scale(plot.x, xs + [guide.value for guide in plot.guides if guide.axis == "x"], width)
    y = Scale(plot.y, ys + [guide.value for guide in plot.guides if guide.axis == "y"], height, upright=True)
    canvas, colours = Canvas(width, height, axis_for(x), axis_for(y)), colours_for(s.name for s in plot.series)
    # Once the colours run out, they come round again on dashed lines.
    repeats = list(colours)[len(PALETTE) :]
    drawn = [replace(s, kind="dashed") if s.name in repeats and s.kind == "line" else s for s in plot.series]
    labels = _Labels(canvas)
    for series in sorted(drawn, key=lambda series: series.kind != "band"):
        _draw(canvas, labels, series, x, y, colours[series.name])
    spots = [
        (text, across, up)
        for series in drawn
        for text, across, up in zip(series.labels, map(x.inside, series.x), map(y.inside, series.y), strict=False)
        if across is not None and up is not None
    ]
    labels.taken += (_Box(across - 4, up, 8) for _, across, up in spots)
    # From the highest down, so that the labels of close guides fall on their own sides.
    for guide in sorted(plot.guides, key=lambda guide: -guide.value):
        _guide(canvas, labels, guide, x if guide.axis == "x" else y)
    for text, across, up in filter(lambda spot: spot[0], spots):
        labels.put(text, across, up, (7, -7, 0, 20, -20, 33, -33, 46, -46), leader=True)
    labels.write()
    ranked = sorted(drawn, key=lambda series: list(_KEYS).index(series.kind), reverse=True)
    canvas.legend(colours, {series.name: _KEYS[series.kind] for series in ranked})
    return canvas.spec()


def _draw(canvas: Canvas, labels: _Labels, series: Series, x: Scale, y: Scale, colour: str) -> None:
    if series.kind == "band":
        mark = {"type": "area", "opacity": 0.18, "color": colour, "clip": True}
        canvas.add(mark, x=map(x.at, series.x), y=map(y.clamped, series.y), y2=map(y.clamped, series.upper))
    elif series.kind == "points" or len(series.x) == 1:
        spots = dict.fromkeys(zip(map(x.inside, series.x), map(y.inside, series.y), strict=True))
        mark = {"type": "circle", "size": 55 if len(spots) < 60 else 16, "opacity": 0.9, "color": colour}
        canvas.add(mark, x=[spot[0] for spot in spots], y=[spot[1] for spot in spots])
    else:
        path = [(x.at(across), y.at(up)) for across, up in zip(series.x, series.y, strict=True) if x.shows(across)]
        # A long log has many points in each pixel, and one is enough.
        path = [next(near) for _, near in groupby(path, lambda spot: [pixel and round(2 * pixel) for pixel in spot])]
        mark = {"type": "line", "color": colour, "clip": bool(x.axis.limits or y.axis.limits)} | _STROKES[series.kind]
        canvas.add(mark, x=[spot[0] for spot in path], y=[spot[1] for spot in path])
        labels.avoid(path, steps=series.kind == "steps")


def _guide(canvas: Canvas, labels: _Labels, guide: Guide, scale: Scale) -> None:
    pixel, rule = scale.inside(guide.value), {"type": "rule", "strokeDash": [4, 3], "color": GREY}
    if pixel is None:
        return
    if guide.axis == "x":
        canvas.add(rule, x=[pixel], y=[0], y2=[canvas.height])
        labels.put(guide.label, pixel, canvas.height, range(-8, -canvas.height, -_LINE))
    else:
        canvas.add(rule, x=[0], y=[pixel], x2=[canvas.width])
        margin = canvas.width > _SIZES[True][0]  # small charts stand two abreast
        labels.put(guide.label, canvas.width, pixel, (8, -8) if margin else (8, -8, 21, -21), margin=margin)


def contours_spec(chart: Contours) -> Spec:
    width, height = _SIZES[True] if chart.small else (560, 320)
    x = Scale(replace(chart.x, limits=(min(chart.xs), max(chart.xs))), chart.xs, width)
    y = Scale(replace(chart.y, limits=(min(chart.ys), max(chart.ys))), chart.ys, height, upright=True)
    canvas = Canvas(width, height, axis_for(x), axis_for(y))
    xs, ys = [x.at(value) or 0.0 for value in chart.xs], [y.at(value) or 0.0 for value in chart.ys]
    canvas.add({"type": "circle", "size": 8, "color": "#9aa4ad"}, x=xs * len(ys), y=[up for up in ys for _ in xs])
    across, up = (x.inside(chart.here[0]), y.inside(chart.here[1])) if chart.here else (None, None)
    here = None if across is None or up is None else (across, up)
    lines = contour_lines(xs, ys, chart.shares, here)
    for line in lines:
        mark = {"type": "line", "color": PALETTE[0], "strokeWidth": 1.5}
        canvas.add(mark, x=line.path[:, 0].tolist(), y=line.path[:, 1].tolist(), order=range(len(line.path)))
    spots = [(*line.spot, line.label) for line in lines if line.spot]
    canvas.write([spot[0] for spot in spots], [spot[1] for spot in spots], [spot[2] for spot in spots], fontSize=10)
    if here:
        canvas.add({"type": "circle", "size": 70, "color": PALETTE[1], "opacity": 1}, x=[across], y=[up])
        canvas.write([across], [up], ["now"], dx=17, color=PALETTE[1])
    return canvas.spec()
