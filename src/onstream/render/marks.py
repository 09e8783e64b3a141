"""The pieces of Vega-Lite that the charts share. Positions are in pixels from the lower left corner."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from onstream.render.scales import LETTER, Scale
from onstream.views.lettering import printable, room_for, shortened, width_of

Spec = dict[str, Any]
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#555555", "#F0E442")  # Okabe and Ito
INK, GREY = "#1a2229", "#5b6670"
LONGEST_LABEL, _LONGEST_TITLE = 48, 300


def label_of(text: str) -> str:
    return shortened(title_of(text), LONGEST_LABEL)


def title_of(text: str) -> str:
    """A pasted page as a name would crowd out the chart."""
    unseen = "\u200b" * (text in ("constructor", "toString", "valueOf"))  # Vega takes these for JavaScript's own
    return shortened(printable(text), _LONGEST_TITLE) + unseen


def pixels_of(text: str) -> float:
    return LETTER * room_for(text)


def axis_of(title: str, ticks: Mapping[float, str], /, **style: Any) -> Spec:
    # JSON makes string literals of the labels, so none is read as an expression.
    labels = f"{json.dumps(list(ticks.values()))}[indexof({json.dumps(list(ticks))}, datum.value)]"
    return {"title": title_of(title) or None, "values": list(ticks), "labelExpr": labels, **style}


def axis_for(scale: Scale) -> Spec:
    return axis_of(scale.axis.title, scale.ticks)


def rows_axis(labels: Sequence[str], rows: Sequence[float]) -> Spec:
    ticks = dict(zip(rows, map(label_of, labels), strict=True))
    # A reader's browser may have fonts for signs that cannot be measured here.
    room = max((pixels_of(label) + 6 for label in ticks.values() if width_of(label) > len(label)), default=0)
    return axis_of("", ticks, ticks=False, grid=False, labelPadding=6, minExtent=room)


class Canvas:
    """Marks are drawn in the order in which they are added."""

    def __init__(self, width: int, height: int, x_axis: Spec, y_axis: Spec) -> None:
        self.width, self.height = width, height
        self.channels = {
            name: {"field": name, "type": "quantitative", "scale": {"domain": [0, size], "nice": False}, "axis": axis}
            for name, size, axis in (("x", width, x_axis), ("y", height, y_axis))
        }
        self.layers: list[Spec] = []
        self.add({"type": "point", "opacity": 0}, x=[0], y=[0])  # so that an empty chart has its axes

    def add(self, mark: Spec, **columns: Iterable[Any]) -> None:
        """The columns are x and y, and any of x2, y2, text and order. A None leaves a gap."""
        values = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        if mark["type"] not in ("line", "area"):
            values = [row for row in values if None not in row.values()]
        encoding: Spec = {name: self.channels.get(name, {"field": name}) for name in columns}
        encoding["y"] = encoding["y"] | {"stack": None}
        if "order" in encoding:
            encoding["order"] |= {"type": "quantitative"}
        if values:
            self.layers.append({"data": {"values": values}, "mark": mark, "encoding": encoding})

    def write(self, x: Sequence[float | None], y: Sequence[float | None], text: Sequence[str], **style: Any) -> None:
        """Text with a white rim, which keeps it legible across a line."""
        mark = {"type": "text", "fontSize": 11, "color": INK} | style
        for look in (mark | {"stroke": "white", "strokeWidth": 3, "strokeJoin": "round"}, mark):
            self.add(look, x=x, y=y, text=map(title_of, text))

    def legend(self, colours: Mapping[str, str], shapes: Mapping[str, str] | None = None) -> None:
        names = [name for name in colours if name]
        if not names:
            return
        labels = [label_of(name) + "\u200b" * number for number, name in enumerate(names)]  # no two alike
        columns = max(1, int(self.width // (28 + max(map(pixels_of, map(label_of, names))))))
        ranges = {"color": [colours[n] for n in names], "shape": [(shapes or {}).get(n, "square") for n in names]}
        encoding = {
            channel: {"field": "name", "scale": {"domain": labels, "range": looks}, "legend": {"columns": columns}}
            for channel, looks in ranges.items()
        }
        mark = {"type": "point", "filled": True, "opacity": 0}
        self.layers.append({"data": {"values": [{"name": labels[0]}]}, "mark": mark, "encoding": encoding})

    def spec(self) -> Spec:
        return {"width": self.width, "height": self.height, "layer": self.layers}


def colours_for(names: Iterable[str]) -> dict[str, str]:
    return {name: PALETTE[number % len(PALETTE)] for number, name in enumerate(dict.fromkeys(names))}
