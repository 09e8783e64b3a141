import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from onstream.inputs.expressions import parse

SEEDED = settings(derandomize=True, deadline=None, database=None, max_examples=300)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2 * 3", 7),
        ("8 / 4 / 2", 1),
        ("8 - 4 - 2", 2),
        ("-2 ** 2", -4),
        ("2 ** 3 ** 2", 512),
        ("2 ^ -1", 0.5),
        ("3 × (1 − 50%)", 1.5),
        ("2 * lambda", 0.5),
        ("min(3, 1, 2) + max(λ, 5)", 8),
        ("log(exp(2)) * sqrt(9)", 6),
    ],
)
def test_arithmetic_follows_the_usual_rules(text, value):
    assert parse(text).value({"lambda": 0.25, "λ": 7.0}) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("len('ab')", "not a known function"),
        ("__import__('os')", "not a known function"),
        ("rate.real", "out of place"),
        ("2 +", "ends too soon"),
        ("rte", 'Did you mean "rate"'),
        ("1 / 0", "has no value"),
        ("log(-1)", "has no value"),
        ("(-8) ** 0.5", "has no value"),
        ("9 ** 9 ** 9 ** 9", "has no value"),
        ("1e999", "exponent"),
        ("1e-999", "exponent"),
        ("(" * 100 + "1" + ")" * 100, "limit of 40"),
        ("-" * 1000 + "1", "limit of 40"),
        ("1+" * 2000 + "1", "limit of 2000"),
    ],
    ids=lambda text: text[:20],
)
def test_what_is_not_arithmetic_is_refused(text, words):
    with pytest.raises(ValueError, match=words):
        parse(text).value({"rate": 1.0})


def _combined(inner):
    binary = st.tuples(inner, st.sampled_from("+-*/"), inner).map(" ".join)
    return binary | inner.map("({})".format) | inner.map("-{}".format) | st.builds("max({}, {})".format, inner, inner)


@SEEDED
@given(st.recursive(st.sampled_from(["1.5", "2.0", "3e-2", "x", "x ** 2.0"]), _combined, max_leaves=10))
def test_values_are_those_that_python_gives(text):
    try:
        expected = eval(text, {"x": 0.7})
    except ZeroDivisionError:
        with pytest.raises(ValueError, match="has no value"):
            parse(text).value({"x": 0.7})
    else:
        assert parse(text).value({"x": 0.7}) == pytest.approx(expected)


@SEEDED
@given(st.lists(st.sampled_from([*"()+-*/^%,.x0 e²٣", "**", "1e308", "exp(", "min(", "log("]), max_size=12))
def test_any_text_gives_a_finite_value_or_a_refusal(pieces):
    try:
        value = parse("".join(pieces)).value({"x": 2.0})
    except ValueError as error:
        assert str(error).endswith((".", "?"))
    else:
        assert math.isfinite(value)
