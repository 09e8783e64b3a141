"""Ratings on a scale from 1 to 5, and names that look like blanks or units."""

import math

import pytest
from risk.teams import by_name, rank

CRITERIA = ["severity", "occurrence", "detection"]
RATINGS = {"Fire": (1, 5, 5), "Leak": (2, 2, 5), "Noise": (3, 3, 3)}
ROWS = [["cause", *CRITERIA], *([cause, *numbers] for cause, numbers in RATINGS.items())]
RANGES = [{"name": name, "range": [1, 5]} for name in CRITERIA]


@pytest.mark.parametrize("keys", [{}, {"criteria": RANGES}, {"scale": [1, 2, 3, 4, 5]}])
def test_the_risk_priority_number_is_the_product_of_the_numbers_given(tmp_path, keys):
    assert by_name(rank(tmp_path, ROWS, **keys), "rpn") == {name: math.prod(own) for name, own in RATINGS.items()}


def test_a_scale_assumed_to_reach_10_is_doubted_if_nothing_passes_5(tmp_path):
    assert "such as [1, 5]" in rank(tmp_path, ROWS).warnings[0]
    assert not rank(tmp_path, ROWS, criteria=RANGES).warnings
    assert not rank(tmp_path, [*ROWS, ["Crack", 6, 1, 1]]).warnings


def test_names_that_look_like_blanks_or_units_are_kept(tmp_path):
    rows = [
        ["rater", "cause", "a"],
        *([rater, *said] for rater in ("Day", "Nat") for said in (("Leak", "H"), ("None", "L"))),
    ]
    result = rank(tmp_path, rows, raters=["Day", "Nat"])
    assert [rater.name for rater in result.raters] == ["Day", "Nat"]
    assert by_name(result) == pytest.approx({"Leak": 4 / 6, "None": -4 / 6})
