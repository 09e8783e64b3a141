"""Excel's own charts, drawn from numbers on a sheet of the workbook."""

import math
import re
from collections.abc import Sequence
from typing import Any

from onstream.render.marks import PALETTE, colours_for
from onstream.views.lettering import printable
from onstream.views.parts import Axis, Bars, Plot, Series, Tornado

_DAYS_TO_1970 = 25569
_MOST_SERIES, _MOST_LETTERS = 120, 32_000  # within Excel's limits
_LIKE_NUMBER = re.compile(r"[-+]?([\d.]+(e[-+]?\d+)?|nan|inf|infinity)", re.IGNORECASE)


def clipped(text: str, length: int) -> str:
    """Excel counts in UTF-16, where a mark that takes no room is one letter and an emoji is two."""
    return text.encode("utf-16-le", "replace")[: 2 * length].decode("utf-16-le", "ignore")


def write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    # XlsxWriter takes text between <r> and </r> for ready-made XML.
    sheet.write_string(row, column, clipped(text, _MOST_LETTERS) + " " * text.endswith("</r>"), style)


def can_draw(part: Bars | Plot | Tornado) -> bool:
    """Excel has no ticks with labels of our own, and without them such an axis would mislead."""
    if isinstance(part, Plot):
        filled = sum(len(series.x) > 0 for series in part.series)
        return 0 < filled <= _MOST_SERIES and not (part.x.ticks or part.y.ticks)
    return len(part.labels) > 0 and not part.axis.ticks and (isinstance(part, Tornado) or bool(part.series))


def add_chart(book: Any, data: Any, first_column: int, part: Bars | Plot | Tornado) -> tuple[Any, int]:
    """The chart, and the first column of the data sheet that is still free. Texts go by cell, so none is a formula."""
    cells = _Cells(data, first_column)
    chart, names = _plot(book, cells, part) if isinstance(part, Plot) else _bars(book, cells, part)
    repeats = [number for number, name in enumerate(names) if not name or name in names[number + 1 :]]
    chart.set_title({"name": cells.text(part.title), "name_font": {"size": 11}})
    chart.set_legend({"position": "bottom", "delete_series": repeats} if any(names) else {"none": True})
    chart.set_size({"width": 640, "height": 360})
    return chart, cells.free + 1


class _Cells:
    """Writes to the data sheet, and gives references to what it wrote."""

    def __init__(self, sheet: Any, free: int) -> None:
        self.sheet, self.free = sheet, free

    def column(self, values: Sequence[float | str]) -> list[Any]:
        for row, value in enumerate(values):
            if isinstance(value, str):
                # In a chart's copy of its labels, XlsxWriter makes a number of 0101, unless it has a space.
                write_text(self.sheet, row, self.free, printable(value) + " " * bool(_LIKE_NUMBER.fullmatch(value)))
            elif value is not None and math.isfinite(value):
                self.sheet.write_number(row, self.free, value)
        self.free += 1
        return [self.sheet.name, 0, self.free - 1, max(len(values) - 1, 0), self.free - 1]

    def text(self, words: str) -> list[Any]:
        return self.column([words])[:3]

    def axis(self, axis: Axis) -> dict[str, Any]:
        style: dict[str, Any] = {"name": self.text(axis.title), "name_font": {"bold": False}, "label_position": "low"}
        style["num_format"] = "yyyy-mm-dd" if axis.dates else "0.0##%" if axis.percent else "General"
        style["major_gridlines"] = {"visible": True, "line": {"color": "#E8EBEE"}}
        limits = dict(zip(("min", "max"), _in_excel(axis, axis.limits), strict=True)) if axis.limits else {}
        return style | limits | ({"log_base": 10} if axis.log else {})


def _in_excel(axis: Axis, values: Sequence[float]) -> list[float]:
    return [value / 24 + _DAYS_TO_1970 if axis.dates else value for value in values]


def _plot(book: Any, cells: _Cells, plot: Plot) -> tuple[Any, list[str]]:
    chart, names = book.add_chart({"type": "scatter", "subtype": "straight"}), []
    colours = colours_for(series.name for series in plot.series)
    for series in plot.series:
        for values in (series.y, series.upper) if series.kind == "band" else (series.y,):
            xs, ys = _in_excel(plot.x, series.x), _in_excel(plot.y, values)
            if series.kind == "steps":
                xs, ys = _twice(xs)[1:], _twice(ys)[:-1]
            source = {"name": cells.text(series.name), "categories": cells.column(xs), "values": cells.column(ys)}
            chart.add_series(source | _look(series, colours[series.name]))
            names.append(series.name)
    chart.set_x_axis(cells.axis(plot.x))
    chart.set_y_axis(cells.axis(plot.y))
    return chart, names


def _look(series: Series, colour: str) -> dict[str, Any]:
    if series.kind == "points":
        marker = {"type": "circle", "fill": {"color": colour}, "border": {"none": True}}
        return {"line": {"none": True}, "marker": marker}
    dash = "dash" if series.kind in ("band", "dashed") else "solid"
    return {"line": {"color": colour, "width": 1.5, "dash_type": dash}}


def _twice(values: Sequence[float]) -> list[float]:
    return [value for value in values for _ in range(2)]


def _bars(book: Any, cells: _Cells, part: Bars | Tornado) -> tuple[Any, list[str]]:
    amounts, labels = cells.axis(part.axis), cells.column(part.labels)
    if isinstance(part, Bars):
        chart, stacks = book.add_chart({"type": "column" if part.upright else "bar", "subtype": "stacked"}), part.series
    else:
        chart, stacks = book.add_chart({"type": "bar"}), {part.sides[0]: part.at_low, part.sides[1]: part.at_high}
        amounts["crossing"] = part.centre
    for number, (name, values) in enumerate(stacks.items()):
        source = {"name": cells.text(name), "categories": labels, "values": cells.column(values)}
        chart.add_series(source | {"fill": {"color": PALETTE[number % len(PALETTE)]}, "gap": 40, "overlap": 100})
    if isinstance(part, Bars) and part.upright:
        chart.set_x_axis({"label_position": "low"})
        chart.set_y_axis(amounts)
    else:
        chart.set_x_axis(amounts)
        chart.set_y_axis({"reverse": True, "label_position": "low", "crossing": "max", "interval_unit": 1})
    return chart, list(stacks)
