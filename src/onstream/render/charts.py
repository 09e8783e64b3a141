"""Charts as Vega-Lite. Users' text appears only as data, never inside an expression."""

import json
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np

from onstream.render.contours import contour_lines
from onstream.views.parts import Axis, Bars, Chart, Contours, Guide, Plot, Series, Timeline, Tornado

Spec = dict[str, Any]
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#555555", "#F0E442")  # Okabe and Ito
FONT = "Liberation Sans, Arial, Helvetica, sans-serif"
_INK, _ROW = "#1a2229", 22
_KIND_COLOURS = {"Stopped": 1, "Reduced output": 3, "Repair": 0, "Waiting": 4, "Planned work": 2}
_CONFIG = {
    "font": FONT,
    "view": {"stroke": None},
    "title": {"anchor": "start", "fontSize": 14, "color": _INK, "offset": 10, "lineHeight": 18},
    "axis": {
        "labelFontSize": 11,
        "titleFontSize": 12,
        "titleFontWeight": "normal",
        "gridColor": "#e8ebee",
        "labelLimit": 0,
        "labelFlush": False,
    },
    "legend": {"orient": "bottom", "title": None, "labelFontSize": 11, "labelLimit": 0, "symbolOpacity": 1},
}


def vega_lite(chart: Chart) -> Spec:
    makers: dict[type, Any] = {Plot: _plot, Bars: _bars, Tornado: _tornado, Contours: _contours, Timeline: _timeline}
    small = getattr(chart, "small", False)
    size = {"width": 290, "height": 190} if small else {"width": 560, "height": 250}
    title = textwrap.wrap(chart.title, 48 if small else 88)
    return size | {"title": title, "config": _CONFIG, "background": "white"} | makers[type(chart)](chart)


def _data(**columns: Sequence[Any]) -> Spec:
    return {
        "values": [dict(zip(columns, map(_plain, row), strict=True)) for row in zip(*columns.values(), strict=True)]
    }


def _plain(value: Any) -> Any:
    return value if isinstance(value, str) else float(value) if np.isfinite(value) else None


def _channel(field: str, axis: Axis, small: bool = False) -> Spec:
    scale: Spec = {"type": "log"} if axis.log else {"zero": axis.zero}
    ticks: Spec = {"title": axis.title, "tickCount": 4 if small else 7, "labelSeparation": 8, "labelOverlap": "greedy"}
    ticks["labelExpr"] = "format(datum.value, '.13~%')" if axis.percent else "format(datum.value, ',.10~g')"
    if axis.limits:
        scale |= {"domain": [_position(axis, end) for end in axis.limits], "nice": False}
    if axis.dates:
        del ticks["labelExpr"]
        return {
            "field": field,
            "type": "temporal",
            "scale": scale | {"type": "utc"},
            "axis": ticks | {"format": "%Y-%m-%d"},
        }
    if axis.ticks:
        values = json.dumps(list(axis.ticks))
        ticks |= {
            "values": list(axis.ticks),
            "labelExpr": f"{json.dumps(list(axis.ticks.values()))}[indexof({values}, datum.value)]",
        }
        del ticks["tickCount"]
    return {"field": field, "type": "quantitative", "scale": scale, "axis": ticks}


def _position(axis: Axis, value: float) -> float:
    return value * 3.6e6 if axis.dates else value


def _colour(names: Sequence[str], colours: Sequence[str] = PALETTE) -> Spec:
    shown = [name for name in names if name]
    columns = max(1, min(4, 90 // (4 + max(map(len, shown), default=0))))
    scale = {"domain": list(names), "range": [colours[n % len(colours)] for n in range(len(names))]}
    return {
        "field": "name",
        "type": "nominal",
        "scale": scale,
        "legend": {"values": shown, "columns": columns} if shown else None,
    }


def _distinct(labels: Sequence[str]) -> list[str]:
    """Labels name their rows, so repeats are told apart by spaces."""
    short = [label if len(label) <= 48 else f"{label[:22]}…{label[-24:]}" for label in labels]
    return [" " * short[:n].count(label) + label for n, label in enumerate(short)]


def _rows(labels: Sequence[str]) -> Spec:
    return {
        "field": "label",
        "type": "nominal",
        "scale": {"domain": list(labels)},
        "axis": {"title": None, "ticks": False, "labelPadding": 6},
    }


def _plot(plot: Plot) -> Spec:
    axes = {"x": _channel("x", plot.x, plot.small), "y": _channel("y", plot.y, plot.small)}
    colour = _colour(list(dict.fromkeys(series.name for series in plot.series)))
    layers = [layer for series in plot.series for layer in _series(plot, series, axes, colour)]
    return {"layer": layers + [layer for n, guide in enumerate(plot.guides) for layer in _guide(plot, guide, axes, n)]}


def _series(plot: Plot, series: Series, axes: Spec, colour: Spec) -> list[Spec]:
    marks: dict[str, Spec] = {
        "line": {"type": "line", "strokeWidth": 2},
        "dashed": {"type": "line", "strokeWidth": 1.2, "strokeDash": [5, 3]},
        "steps": {"type": "line", "strokeWidth": 1.3, "interpolate": "step-after"},
        "points": {"type": "circle", "size": 55 if len(series.x) < 60 else 16, "opacity": 0.9},
        "band": {"type": "area", "opacity": 0.18},
    }
    columns: dict[str, Sequence[Any]] = {
        "x": [_position(plot.x, x) for x in series.x],
        "y": series.y,
        "name": [series.name] * len(series.x),
    }
    encoding = axes | {"color": colour}
    if series.kind == "band":
        columns["upper"], encoding = (
            series.upper,
            encoding | {"y": axes["y"] | {"stack": None}, "y2": {"field": "upper"}},
        )
    clip = series.kind != "points" and bool(plot.x.limits or plot.y.limits)
    layers = [{"data": _data(**columns), "mark": marks[series.kind] | {"clip": clip}, "encoding": encoding}]
    if series.labels:
        mark = {"type": "text", "align": "left", "dx": 6, "dy": -6, "fontSize": 11, "color": _INK}
        layers.append(
            {"data": _data(**columns, text=series.labels), "mark": mark, "encoding": axes | {"text": {"field": "text"}}}
        )
    return layers


def _guide(plot: Plot, guide: Guide, axes: Spec, number: int) -> list[Spec]:
    data = _data(**{guide.axis: [_position(getattr(plot, guide.axis), guide.value)], "text": [guide.label]})
    along = {guide.axis: axes[guide.axis]}
    place = {"y": 8 + 14 * number, "dx": 4} if guide.axis == "x" else {"x": "width", "dx": 4}
    text = {"type": "text", "fontSize": 11, "color": _INK, "align": "left"} | place
    return [
        {"data": data, "mark": {"type": "rule", "strokeDash": [4, 3], "color": "#5b6670"}, "encoding": along},
        {"data": data, "mark": text, "encoding": along | {"text": {"field": "text"}}},
    ]


def _bars(bars: Bars) -> Spec:
    labels, names = _distinct(bars.labels), list(bars.series)
    across, along = ("x", "y") if bars.upright else ("y", "x")
    rows, amounts = _rows(labels), _channel("value", bars.axis)
    amounts["scale"]["zero"] = True
    if bars.upright:
        rows["axis"] |= {"labelAngle": 0, "labelOverlap": "parity", "labelSeparation": 8}
    data = _data(
        label=labels * len(names),
        name=[name for name in names for _ in labels],
        order=[n for n in range(len(names)) for _ in labels],
        value=[value for values in bars.series.values() for value in values],
    )
    encoding = {
        across: rows,
        along: amounts,
        "color": _colour(names),
        "order": {"field": "order", "type": "quantitative"},
    }
    layers = [{"data": data, "mark": "bar", "encoding": encoding}]
    ends = np.maximum(np.sum(list(bars.series.values()), axis=0), 0)
    if bars.intervals:
        lows, highs = zip(*bars.intervals, strict=True)
        encoding = {across: rows, along: amounts, f"{along}2": {"field": "high"}}
        layers.append(
            {
                "data": _data(label=labels, value=lows, high=highs),
                "mark": {"type": "rule", "color": _INK, "strokeWidth": 1.5},
                "encoding": encoding,
            }
        )
        ends = np.maximum(ends, highs)
    if bars.texts:
        mark = {"type": "text", "fontSize": 11, "color": _INK} | (
            {"dy": -7} if bars.upright else {"align": "left", "dx": 4}
        )
        layers.append(
            {
                "data": _data(label=labels, value=ends, text=bars.texts),
                "mark": mark,
                "encoding": {across: rows, along: amounts, "text": {"field": "text"}},
            }
        )
    return {"layer": layers} | ({} if bars.upright else {"width": 440, "height": _ROW * len(labels)})


def _tornado(chart: Tornado) -> Spec:
    labels, count = _distinct(chart.labels), len(chart.labels)
    amounts = _channel("value", chart.axis, small=True) | {"stack": None}
    names = [side for side in chart.sides for _ in labels]
    data = _data(label=labels * 2, name=names, value=[*chart.at_low, *chart.at_high], centre=[chart.centre] * 2 * count)
    # The longer bar goes first, so that it cannot hide the shorter on the same side.
    data["values"].sort(key=lambda row: -abs((row["value"] or 0) - chart.centre))
    encoding = {"y": _rows(labels), "x": amounts, "x2": {"field": "centre"}, "color": _colour(chart.sides)}
    centre = {"data": _data(value=[chart.centre]), "mark": {"type": "rule", "color": _INK}, "encoding": {"x": amounts}}
    return {
        "layer": [{"data": data, "mark": "bar", "encoding": encoding}, centre],
        "width": 440,
        "height": _ROW * count,
    }


def _contours(chart: Contours) -> Spec:
    axes = {name: _channel(name, axis, chart.small) for name, axis in (("x", chart.x), ("y", chart.y))}
    for name, values in (("x", chart.xs), ("y", chart.ys)):
        axes[name]["scale"] |= {"domain": [min(values), max(values)], "nice": False}
    grid = _data(x=[x for _ in chart.ys for x in chart.xs], y=[y for y in chart.ys for _ in chart.xs])
    layers: list[Spec] = [{"data": grid, "mark": {"type": "circle", "size": 8, "color": "#9aa4ad"}, "encoding": axes}]
    lines = contour_lines(chart)
    for line in lines:
        data = _data(x=line.path[:, 0], y=line.path[:, 1], order=range(len(line.path)))
        layers.append(
            {
                "data": data,
                "mark": {"type": "line", "color": PALETTE[0], "strokeWidth": 1.5},
                "encoding": axes | {"order": {"field": "order", "type": "quantitative"}},
            }
        )
    spots = [(*line.spot, line.label) for line in lines if line.spot]
    if (
        chart.here
        and min(chart.xs) <= chart.here[0] <= max(chart.xs)
        and min(chart.ys) <= chart.here[1] <= max(chart.ys)
    ):
        here = _data(x=[chart.here[0]], y=[chart.here[1]], text=["now"])
        layers.append(
            {"data": here, "mark": {"type": "circle", "size": 70, "color": PALETTE[1], "opacity": 1}, "encoding": axes}
        )
        layers += _haloed(here, axes, {"dx": 17, "color": PALETTE[1]})
    labels = _data(x=[s[0] for s in spots], y=[s[1] for s in spots], text=[s[2] for s in spots])
    return {"layer": layers + _haloed(labels, axes, {"color": _INK}), **({} if chart.small else {"height": 320})}


def _haloed(data: Spec, axes: Spec, style: Spec) -> list[Spec]:
    text, encoding = {"type": "text", "fontSize": 10} | style, axes | {"text": {"field": "text"}}
    return [
        {"data": data, "mark": mark, "encoding": encoding}
        for mark in (text | {"stroke": "white", "strokeWidth": 4, "strokeJoin": "round"}, text)
    ]


def _timeline(chart: Timeline) -> Spec:
    rows, starts, ends, kinds = zip(*chart.spans, strict=True)
    labels = dict(zip(dict.fromkeys(rows), _distinct(list(dict.fromkeys(rows))), strict=True))
    names = list(dict.fromkeys(kinds))
    colours = [PALETTE[_KIND_COLOURS[name]] for name in names] if set(names) <= _KIND_COLOURS.keys() else PALETTE
    least = (max(ends) - min(starts)) / 700  # so that the shortest still shows
    data = _data(
        label=[labels[row] for row in rows],
        x=[_position(chart.axis, start) for start in starts],
        end=[_position(chart.axis, max(end, start + least)) for start, end in zip(starts, ends, strict=True)],
        name=kinds,
    )
    encoding = {
        "y": _rows(list(labels.values())),
        "x": _channel("x", chart.axis),
        "x2": {"field": "end"},
        "color": _colour(names, colours),
    }
    return {
        "data": data,
        "mark": {"type": "bar", "clip": True},
        "encoding": encoding,
        "width": 520,
        "height": 20 * len(labels),
    }
