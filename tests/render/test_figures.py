"""Rounding, and fitting text."""

import math

import pytest

from onstream.views.figures import count, money, number, percent, plain, plural, points, span
from onstream.views.lettering import shortened, width_of, wrapped


@pytest.mark.parametrize(
    ("figure", "text"),
    [
        (percent(0.900287), "90.03%"),
        (percent(0.9999912), "99.99912%"),
        (percent(0.9999, decimals=1), ">99.9%"),
        (percent(1e-6, decimals=1), "<0.1%"),
        (percent(1.0), "100.00%"),
        (percent(2.6e-14), "2.6e-12%"),
        (percent(0.8634, (0.84, 0.885)), "86%"),
        (number(9.996), "10.0"),
        (number(1234.5678), "1,235"),
        (number(1.2345, 4, (1.0, 1.5)), "1.2"),
        (number(1.2345, 3, (1.0, math.inf)), "1.23"),
        (points(0.0114, signed=True), "+1.1"),
        (span((0.9614, 0.9619), True), "96.14% to 96.19%"),
        (span((2.0, None)), "2.00 to no bound"),
        (plural(1.0, "stop"), "1 stop"),
    ],
)
def test_rounding(figure, text):
    assert str(figure) == text


@pytest.mark.parametrize("make", [number, percent, plain, count, points, money])
@pytest.mark.parametrize("value", [None, math.nan, math.inf])
def test_what_has_no_value_is_a_dash(make, value):
    assert (make(value).value, make(value).text) == (None, "–")


@pytest.mark.parametrize("text", ["Paper machine/Suction pumps, north", "循环水泵一号机组循环水泵", "x" * 50, ""])
def test_wrapped_text_fits_and_loses_nothing(text):
    lines = wrapped(text, 11)
    assert max(map(width_of, [*lines, shortened(text, 11)])) <= 11
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")


@pytest.mark.parametrize("amount", ["22.6 d", "20 t/h", "Rs 2,400", "EUR -90", "0.35 points"])
def test_no_line_ends_inside_an_amount(amount):
    for width in range(len(amount) + 1, 50):
        assert any(amount in line for line in wrapped(f"The best that can be had is {amount}, or near it", width))
