"""Every kind of chart is drawn, whatever its numbers are."""

import io
import itertools
import math
from datetime import datetime, timedelta
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from onstream.render.charts import vega_lite
from onstream.render.contours import contour_lines
from onstream.render.pictures import svg_of
from onstream.render.scales import Scale
from onstream.render.sheets import as_workbook
from onstream.views.parts import Axis, Bars, Contours, Guide, Plot, Series, Timeline, Tornado, View

X, LOG, DATES = Axis("x"), Axis("x", log=True), Axis("x", dates=True)
ODD = "'\"]) + </text> & \\ 循环"
GAPS = [0, 1, math.nan, 100, math.inf]
CHARTS = [
    (Plot("Empty", X, X, []), []),
    (Plot("No points", LOG, X, [Series("line", "a", [], [])]), ["a"]),
    (Plot("Log", LOG, LOG, [Series(kind, "", GAPS, GAPS, GAPS) for kind in ("line", "points", "band")]), ["10", "100"]),
    (Plot("Ticks", X, Axis("y", ticks={1: ODD, 9: "far"}), [Series("steps", ODD, [0, 1], [0, 2])]), [ODD]),
    (Plot("Guides", X, X, [], [Guide("x", 1, "best"), Guide("y", 2, ODD), Guide("y", math.nan, "")]), ["best", ODD]),
    (Plot("Dates", DATES, X, [Series("dashed", "", np.array([400_000, 480_000]), np.array([1, 2]))]), ["2020"]),
    (Bars("Reserved words", Axis("constructor"), ["constructor"], {"": [1]}), []),
    (Bars("No bars", X, [], {}), []),
    (Bars("Log bars", LOG, [ODD, "b", "b"], {"": [1, 2000, math.nan]}, ["one", "two", "none"]), [ODD, "1,000", "two"]),
    (Bars("Upright", X, ["Bearing failure"] * 9, {"a": [-1] * 9, "b": [2] * 9}, upright=True), ["Bearing failure"]),
    (Tornado("Tornado", Axis("x", percent=True), ["a"], 0.9, [math.nan], [0.95]), ["95%"]),
    (Contours("Holed", X, X, [1, 2], [1, 2], [[0.1, 0.2], [0.3, math.nan]], (1, 1)), ["now"]),
    (Contours("Flat", LOG, X, [1, 10], [1, 2], [[1, 1], [1, 1]]), []),
    (Timeline("No spans", X, []), []),
    (Timeline("Spans", DATES, [(ODD, 480_000, 480_030, "Repair")]), [ODD, "Repair", "05 Oct 00:00"]),
]


@pytest.mark.parametrize(("chart", "words"), CHARTS, ids=[chart.title for chart, _ in CHARTS])
def test_awkward_charts(chart, words):
    svg = svg_of(chart)
    assert {chart.title, *words} <= set(ElementTree.fromstring(svg).itertext())
    assert "NaN" not in svg
    assert openpyxl.load_workbook(io.BytesIO(as_workbook(View("Book", [], [chart]))))["Book"]["A1"].value == "Book"


@settings(derandomize=True, deadline=None, database=None)
@given(st.lists(st.floats(-1e15, 1e15).map(lambda x: x * (abs(x) > 1e-30)), min_size=1), st.booleans(), st.booleans())
def test_a_scale_holds_its_values_and_its_labels_are_true(values, log, percent):
    scale = Scale(Axis("", percent=percent, log=log), values, 500)
    assert all(scale.inside(value) is not None for value in values if value > 0 or not log)
    for pixel, label in scale.ticks.items():
        value = float(label.translate(str.maketrans({"−": "-", ",": "", "M": "e6", "%": ""})))
        assert scale.at(value / 100 if percent else value) == pytest.approx(pixel, abs=1)


@pytest.mark.parametrize("hours", [0.5, 30, 1000, 9000, 300_000])
def test_date_ticks_differ_and_lie_at_their_dates(hours):
    scale = Scale(DATES, [400_000, 400_000 + hours], 560)
    assert len(set(scale.ticks.values())) == len(scale.ticks) >= 3
    for pixel, label in scale.ticks.items():
        when = datetime(1970, 1, 1) + timedelta(hours=400_000 + hours * (pixel + 0.01) / 560)
        assert label in [when.strftime(form) for form in ("%d %b %H:%M", "%Y-%m-%d", "%b %Y", "%Y")]


def rows_of(chart, kind):
    layers = [layer for layer in vega_lite(chart)["layer"] if layer["mark"]["type"] == kind]
    return [row for layer in layers if "stroke" not in layer["mark"] for row in layer["data"]["values"]]


def test_stacked_bars_are_as_long_as_their_values():
    chart = Bars("", Axis("", limits=(-1, 3)), ["a"], {"p": [2], "q": [-1], "r": [1]})
    assert [(row["x"], row["x2"]) for row in rows_of(chart, "rect")] == [(110, 330), (110, 0), (330, 440)]


def test_labels_of_close_points_keep_apart():
    series = Series("points", "", [0, 5, 5, 5, 5, 10], [0, 5, 5, 5, 5, 10], labels=["", *"abcd", ""])
    labels = rows_of(Plot("", X, X, [series]), "text")
    assert sorted(label["text"] for label in labels) == [*"abcd"]
    for one, other in itertools.combinations(labels, 2):
        assert abs(one["y"] - other["y"]) >= 12 or abs(one["x"] - other["x"]) >= 12


def test_contours_of_a_plane_lie_at_their_levels():
    steps = [0, 300, 100]
    lines = contour_lines(steps, steps, [[(x + 2 * y) / 1000 for x in steps] for y in steps])
    assert len(lines) > 4
    for line in lines:
        np.testing.assert_allclose(line.path @ [0.1, 0.2], float(line.label[:-1]), atol=0.01)


@pytest.mark.parametrize(("loads", "in_margin"), [([0, 9] * 20, True), ([0] * 39 + [1], False)])
def test_a_guides_label_keeps_off_the_lines(loads, in_margin):
    weeks = Axis("x", limits=(0, 39))
    spec = vega_lite(Plot("Load", weeks, X, [Series("steps", "", range(40), loads)], [Guide("y", 5, "capacity")]))
    label = next(layer["data"]["values"][0] for layer in spec["layer"] if layer["mark"]["type"] == "text")
    assert (label["x"] > spec["width"]) == in_margin


def test_a_runaway_title_is_shortened():
    name = "word " * 9000
    assert len(svg_of(Bars(name, Axis(name), [name], {name: [1]}, [name]))) < 20_000
