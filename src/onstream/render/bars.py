"""Charts with a row or a column for each label: bars, tornadoes and timelines."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from onstream.render.marks import (
    INK,
    PALETTE,
    Canvas,
    Spec,
    axis_for,
    axis_of,
    colours_for,
    label_of,
    pixels_of,
    rows_axis,
)
from onstream.render.scales import Scale
from onstream.views.parts import Bars, Timeline, Tornado

Pixels = Sequence[float | None]
_ROW = 22
_KIND_COLOURS = {"Stopped": 1, "Reduced output": 3, "Repair": 0, "Waiting": 4, "Planned work": 2}
_KIND_COLOURS |= {"Failure": 1, "Planned": 2, "External": 0}


class _Lanes:
    """A canvas with a lane for each label: rows from the top, or columns if the scale is upright."""

    def __init__(self, labels: Sequence[str], scale: Scale) -> None:
        count, self.upright = max(len(labels), 1), scale.upright
        self.pitch = 560 / count if self.upright else _ROW
        self.middles = [round(self.pitch * (number + 0.5), 2) for number in range(len(labels))]
        if self.upright:
            self.canvas = Canvas(560, scale.pixels, self._columns_axis(labels), axis_for(scale))
        else:
            self.middles.reverse()
            self.canvas = Canvas(scale.pixels, _ROW * count, axis_for(scale), rows_axis(labels, self.middles))

    def _columns_axis(self, labels: Sequence[str]) -> Spec:
        """Short labels, such as weeks, are thinned out where they crowd. Names are slanted, so that none is lost."""
        ticks = list(zip(self.middles, map(label_of, labels), strict=True))
        widest = max((pixels_of(label) for _, label in ticks), default=0) + 6
        if widest > max(self.pitch, 30):
            return axis_of("", dict(ticks[:: math.ceil(17 / self.pitch)]), grid=False, labelAngle=-40)
        return axis_of("", dict(ticks[:: math.ceil(widest / self.pitch)]), grid=False)

    def bars(self, starts: Pixels, ends: Pixels, colour: str, share: float = 0.86, middles: Pixels = ()) -> None:
        """A bar in each lane, or at each of `middles`, which takes `share` of its lane's breadth."""
        half = min(self.pitch, 70) * share / 2
        near, far = ([round((at or 0) + side, 2) for at in middles or self.middles] for side in (-half, half))
        mark = {"type": "rect", "color": colour}
        if self.upright:
            self.canvas.add(mark, x=near, x2=far, y=starts, y2=ends)
        else:
            self.canvas.add(mark, x=starts, x2=ends, y=near, y2=far)

    def write(self, ends: Pixels, texts: Sequence[str]) -> None:
        if not self.upright:
            self.canvas.write(ends, self.middles, texts, align="left", dx=4)
        elif max(map(pixels_of, texts)) < self.pitch:
            self.canvas.write(self.middles, ends, texts, dy=-7)


def bars_spec(bars: Bars) -> Spec:
    amounts = np.array(list(bars.series.values()), dtype=float).reshape(len(bars.series), len(bars.labels))
    amounts[~np.isfinite(amounts)] = 0
    # Gains stack one way from 0, and losses the other.
    gains, losses = np.maximum(amounts, 0), np.minimum(amounts, 0)
    ends = np.where(amounts < 0, losses.cumsum(axis=0), gains.cumsum(axis=0))
    lows, highs = np.array(bars.intervals, dtype=float).reshape(-1, 2).T
    values = [*ends.ravel(), *lows, *highs]
    values += [min(value for value in values if value > 0) / 2] if bars.axis.log and gains.any() else []
    scale = Scale(replace(bars.axis, zero=True), values, 250 if bars.upright else 440, bars.upright)
    lanes, colours = _Lanes(bars.labels, scale), colours_for(bars.series)

    def pixels(values: Sequence[float] | np.ndarray) -> Pixels:
        return [scale.clamped(value) for value in values]

    for colour, amount, end in zip(colours.values(), amounts, ends, strict=True):
        lanes.bars(pixels(end - amount), pixels(end), colour)
    reach = gains.sum(axis=0)
    if len(highs):
        lanes.bars(pixels(lows), pixels(highs), INK, share=1.5 / min(lanes.pitch, 70))
        reach = np.fmax(reach, highs)
    if len(bars.texts):
        lanes.write(pixels(reach), bars.texts)
    lanes.canvas.legend(colours)
    return lanes.canvas.spec()


def tornado_spec(chart: Tornado) -> Spec:
    scale = Scale(chart.axis, [chart.centre, *chart.at_low, *chart.at_high], 440)
    lanes, colours = _Lanes(chart.labels, scale), colours_for(chart.sides)
    centres = [scale.clamped(chart.centre)] * len(chart.labels)
    # The second bar is narrower, so that it cannot hide the first on the same side.
    for colour, values, share in zip(PALETTE, (chart.at_low, chart.at_high), (0.86, 0.6), strict=False):
        lanes.bars(centres, [scale.clamped(value) for value in values], colour, share)
    lanes.canvas.add({"type": "rule", "color": INK}, x=[scale.clamped(chart.centre)], y=[0], y2=[lanes.canvas.height])
    lanes.canvas.legend(colours)
    return lanes.canvas.spec()


def timeline_spec(chart: Timeline) -> Spec:
    scale = Scale(chart.axis, [time for _, start, end, _ in chart.spans for time in (start, end)], 520)
    rows = list(dict.fromkeys(span[0] for span in chart.spans))
    lanes, colours = _Lanes(rows, scale), colours_for(span[3] for span in chart.spans)
    if colours.keys() <= _KIND_COLOURS.keys():
        colours = {kind: PALETTE[_KIND_COLOURS[kind]] for kind in colours}
    middles = dict(zip(rows, lanes.middles, strict=True))
    for kind, colour in colours.items():
        spans = [
            (middles[row], left, max(right, left + 0.75))  # so that the shortest still shows
            for row, start, end, its_kind in chart.spans
            if its_kind == kind and end >= scale.low and start <= scale.high
            if (left := scale.clamped(start)) is not None and (right := scale.clamped(end)) is not None
        ]
        if spans:
            places, starts, ends = zip(*spans, strict=True)
            lanes.bars(starts, ends, colour, middles=places)
    lanes.canvas.legend(colours)
    return lanes.canvas.spec()
