import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from onstream.inputs.quantities import Scope, count, duration, number, quantity, rate, share


def in_days():
    return Scope("d", {"life": 30.0, "pump1a": 2.0, "n": 3.0}, with_unit={"life"})


@pytest.mark.parametrize(
    ("reader", "text", "value"),
    [
        (duration, "36 h", 36),
        (duration, "1.5d", 36),
        (duration, "1,5 Days", 36),
        (duration, "2", 48),
        (duration, "2 w", 336),
        (duration, "1 y", 8760),
        (duration, "90 min", 1.5),
        (duration, "1:30", 1.5),
        (duration, "1 h 30 min", 1.5),
        (duration, "1e3 h", 1000),
        (duration, "1.5E3h", 1500),
        (duration, "2e-3 y", 17.52),
        (duration, "2 * 1e+3 h", 2000),
        (duration, "12 000 h", 12000),
        (duration, "life / 2", 360),
        (duration, "pump1a", 48),
        (duration, "(n + 1) h", 4),
        (rate, "0.48", 0.02),
        (rate, "2/y", 2 / 8760),
        (rate, "0.5 per day", 0.5 / 24),
        (rate, "3/1000 per h", 0.003),
        (rate, "1e-3 1/h", 0.001),
        (rate, "1 / life", 1 / 720),
        (quantity, "12 h", 0.5),
        (quantity, "1/h", 24),
        (quantity, "n", 3),
        (duration, "１２．５ h", 12.5),
        (share, "60%", 0.6),
        (share, "0.6", 0.6),
        (share, "33,5 %", 0.335),
        (number, "1.200,5", 1200.5),
        (number, "1,200.5", 1200.5),
        (count, "n + 1", 4),
    ],
)
def test_values_are_read_as_people_write_them(reader, text, value):
    scope = in_days()
    assert reader(text, scope) == pytest.approx(value)
    assert not scope.warnings


def test_a_comma_that_could_be_either_mark_says_how_it_was_read():
    scope = Scope()
    assert duration("1,200 h", scope) == 1200
    assert "was read as 1200" in scope.warnings[0]


@pytest.mark.parametrize(
    ("reader", "text", "words"),
    [
        (duration, "5 m", "not a known time unit"),
        (duration, "5 huors", 'Did you mean "hours"'),
        (duration, "", "missing"),
        (duration, "10%", "a share, not a time"),
        (duration, "2/y", "a rate, not a time"),
        (duration, "6-4 h", "unclear what the unit belongs to"),
        (duration, "n + 2 h", "unclear what the unit belongs to"),
        (duration, "life h", "has a unit already"),
        (rate, "500 h", "a time, not a rate"),
        (rate, "3/1000 h", "3/1000 per h"),
        (rate, "1 / lfe", 'Did you mean "life"'),
        (share, "60", "Write 60% or 0.6"),
        (count, "2.5", "whole number"),
        (number, "1e31", "past the limits"),
        (number, "10 ** -400", "exponents"),
        (number, "10²", "not a number"),
        (number, "nan", "neither a number"),
        (number, "inf", "neither a number"),
    ],
)
def test_what_could_be_misread_is_refused(reader, text, words):
    with pytest.raises(ValueError, match=words):
        reader(text, in_days())


PIECES = [*"0159.,:%/*-+() edhy'−٣", "min", " per ", "life", "000", "e99", "1:30"]


@settings(derandomize=True, deadline=None, database=None, max_examples=500)
@given(st.lists(st.sampled_from(PIECES), max_size=8).map("".join))
def test_any_text_gives_a_finite_value_or_a_refusal(text):
    for reader in (number, count, share, duration, rate, quantity):
        try:
            value = reader(text, in_days())
        except ValueError as error:
            assert str(error).endswith((".", "?")), "not one of our own messages"
        else:
            assert math.isfinite(value)
