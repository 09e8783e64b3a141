"""Cells as numbers and lengths of time."""

import math
import random

import pytest

from onstream.inputs.columns import hours_in, number_in


@pytest.mark.parametrize(
    ("text", "mark", "number"),
    [
        ("$1,200.50", ".", 1200.5),
        ("1.200,50 €", ",", 1200.5),
        ("1 200,5", ",", 1200.5),
        ("(40)", ".", -40),
        ("40,5-", ",", -40.5),
        ("Rs. 1,20,000", ".", 120000),
        ("１２", ".", 12),
    ],
)
def test_numbers(text, mark, number):
    assert number_in(text, mark) == number


@pytest.mark.parametrize(
    "text", ["26:30", "26:30:00", "1 days 02:30:00", "1.02:30:00", "1d 2h 30m", "1590 min", "26h30", "P1DT2H30M"]
)
def test_lengths_with_their_own_unit(text):
    assert hours_in(text) == pytest.approx(26.5)


def test_any_text_gives_a_number_or_nan():
    draw, pieces = random.Random(3), [*"0123456789:.,-+ ()%$ehd²٣", "min", "days", "1900-01-", "inf", "nan"]
    for _ in range(8000):
        text, mark = "".join(draw.choices(pieces, k=draw.randrange(8))), draw.choice(".,")
        assert not math.isinf(number_in(text, mark))
        assert not hours_in(text, mark) < 0
