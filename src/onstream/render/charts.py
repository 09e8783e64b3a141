"""Charts as Vega-Lite. Users' text is never read as an expression."""

from collections.abc import Callable
from typing import Any

from onstream.render.bars import bars_spec, timeline_spec, tornado_spec
from onstream.render.marks import INK, PALETTE, Spec, title_of
from onstream.render.plots import contours_spec, plot_spec
from onstream.views.lettering import wrapped
from onstream.views.parts import Bars, Chart, Contours, Plot, Timeline, Tornado

__all__ = ["FONT", "PALETTE", "vega_lite"]

FONT = "Liberation Sans, Arial, Helvetica, sans-serif"
_CONFIG = {
    "font": FONT,
    "aria": False,  # it would read out pixels; the page gives each chart its title instead
    "view": {"stroke": None},
    "title": {"anchor": "start", "fontSize": 14, "color": INK, "offset": 10, "lineHeight": 18},
    "axis": {
        "labelFontSize": 11,
        "titleFontSize": 12,
        "titleFontWeight": "normal",
        "gridColor": "#e8ebee",
        "labelLimit": 0,
        "labelFlush": False,
        "labelOverlap": False,
        "maxExtent": 400,
    },
    "legend": {"orient": "bottom", "title": None, "labelFontSize": 11, "labelLimit": 0, "symbolOpacity": 1},
}
_MAKERS: dict[type, Callable[[Any], Spec]] = {
    Plot: plot_spec,
    Bars: bars_spec,
    Tornado: tornado_spec,
    Contours: contours_spec,
    Timeline: timeline_spec,
}


def vega_lite(chart: Chart) -> Spec:
    title = wrapped(title_of(chart.title), 46 if getattr(chart, "small", False) else 84)
    return {"title": title, "config": _CONFIG, "background": "white"} | _MAKERS[type(chart)](chart)
