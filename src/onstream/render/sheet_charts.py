"""Excel's own charts, drawn from numbers on a sheet of the workbook."""

import math
from collections.abc import Sequence
from typing import Any

from onstream.render.charts import PALETTE
from onstream.views.parts import Axis, Bars, Plot, Tornado

_DAYS_TO_1970 = 25569


def add_chart(book: Any, data: Any, first_column: int, part: Bars | Plot | Tornado) -> tuple[Any, int]:
    """The chart, and the first column of the data sheet that is still free. Texts go by cell, so none is a formula."""
    free = first_column

    def column(values: Sequence[float | str]) -> list[Any]:
        nonlocal free
        for row, value in enumerate(values):
            if isinstance(value, str):
                data.write_string(row, free, value)
            elif math.isfinite(value):
                data.write_number(row, free, value)
        free += 1
        return [data.name, 0, free - 1, max(len(values) - 1, 0), free - 1]

    def text(words: str) -> list[Any]:
        return column([words])[:3]

    def axis(given: Axis) -> dict[str, Any]:
        style: dict[str, Any] = {"name": text(given.title), "name_font": {"bold": False}, "label_position": "low"}
        style["num_format"] = "yyyy-mm-dd" if given.dates else "0.0##%" if given.percent else "General"
        style["major_gridlines"] = {"visible": True, "line": {"color": "#E8EBEE"}}
        limits = dict(zip(("min", "max"), given.limits, strict=True)) if given.limits and not given.dates else {}
        return style | limits | ({"log_base": 10} if given.log else {})

    if isinstance(part, Plot):
        chart, names = (
            book.add_chart({"type": "scatter", "subtype": "straight"}),
            list(dict.fromkeys(s.name for s in part.series)),
        )
        listed: list[str] = []
        for series in part.series:
            colour, xs = PALETTE[names.index(series.name) % len(PALETTE)], list(series.x)
            xs = [x / 24 + _DAYS_TO_1970 for x in xs] if part.x.dates else xs
            look: dict[str, Any] = {
                "line": {
                    "color": colour,
                    "width": 1.5,
                    "dash_type": "dash" if series.kind in ("band", "dashed") else "solid",
                }
            }
            if series.kind == "points":
                look = {
                    "line": {"none": True},
                    "marker": {"type": "circle", "fill": {"color": colour}, "border": {"none": True}},
                }
            for ys in (series.y, series.upper)[: 1 + (series.kind == "band")]:
                x, y = (xs, list(ys)) if series.kind != "steps" else (_twice(xs)[1:], _twice(ys)[:-1])
                chart.add_series({"name": text(series.name), "categories": column(x), "values": column(y), **look})
                listed.append(series.name)
        chart.set_x_axis(axis(part.x))
        chart.set_y_axis(axis(part.y))
        repeats = [n for n, name in enumerate(listed) if not name or name in listed[n + 1 :]]
    else:
        upright = isinstance(part, Bars) and part.upright
        chart = book.add_chart(
            {"type": "column" if upright else "bar"} | ({"subtype": "stacked"} if isinstance(part, Bars) else {})
        )
        stacks = (
            part.series if isinstance(part, Bars) else dict(zip(part.sides, (part.at_low, part.at_high), strict=True))
        )
        labels, listed, repeats = column(part.labels), list(stacks), []
        for number, (name, values) in enumerate(stacks.items()):
            fill = {"color": PALETTE[number % len(PALETTE)]}
            chart.add_series(
                {
                    "name": text(name),
                    "categories": labels,
                    "values": column(values),
                    "fill": fill,
                    "gap": 40,
                    "overlap": 100,
                }
            )
        amounts = axis(part.axis) | ({"crossing": part.centre} if isinstance(part, Tornado) else {})
        chart.set_x_axis({"label_position": "low"} if upright else amounts)
        chart.set_y_axis(
            amounts if upright else {"reverse": True, "label_position": "low", "crossing": "max", "interval_unit": 1}
        )
    chart.set_title({"name": text(part.title), "name_font": {"size": 11}})
    chart.set_legend({"position": "bottom", "delete_series": repeats} if any(listed) else {"none": True})
    chart.set_size({"width": 640, "height": 360})
    return chart, free + 1


def _twice(values: Sequence[float]) -> list[float]:
    return [value for value in values for _ in range(2)]
