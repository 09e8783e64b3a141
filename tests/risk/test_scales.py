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


def test_a_range_in_a_header_is_heeded(tmp_path):
    rows = [["cause", "severity (1-5)", "cost (0 to 100)"], ["P", 5, 10], ["Q", 2, 20]]
    result = rank(tmp_path, rows, criteria=["severity", "cost"])
    assert by_name(result, "ratings") == {"P": {"severity": 1, "cost": 0.1}, "Q": {"severity": 0.25, "cost": 0.2}}


@pytest.mark.parametrize("form", ["{} rating", "{} ({})", "{} score (1-10)"])
def test_a_role_is_known_in_a_longer_name(tmp_path, form):
    headers = [form.format(name, name[0].upper()) for name in CRITERIA]
    assert by_name(rank(tmp_path, [["cause", *headers], ["P", 9, 3, 4], ["Q", 8, 6, 4]]), "rpn") == {"P": 108, "Q": 192}


@pytest.mark.parametrize(
    ("scale", "words"),
    [
        (["High", "Medium", "Low"], "turn the list round"),
        ([3, 2, 1], "turn the list round"),
        ([1, 3, 9], "equal steps"),
    ],
)
def test_a_scale_that_may_be_misread_is_doubted_once(tmp_path, scale, words):
    (warning,) = rank(tmp_path, [["cause", "a", "b"], ["P", *scale[:2]], ["Q", *scale[1:]]], scale=scale).warnings
    assert words in warning


def test_a_criterion_that_is_better_when_high_is_doubted(tmp_path):
    rows = [["cause", "MTBF"], ["P", 100], ["Q", 900]]
    assert "riskier: lower" in rank(tmp_path, rows).warnings[0]
    assert not rank(tmp_path, rows, criteria=[{"name": "MTBF", "riskier": "lower"}]).warnings


def test_percentages(tmp_path):
    rows = [["cause", "a"], ["P", "5-15%"], ["Q", "50%"]]
    result = rank(tmp_path, rows, criteria=[{"name": "a", "range": [0, 1]}])
    assert by_name(result, "score") == pytest.approx({"P": 0.1, "Q": 0.5})
    assert "range: [0, 1]" in rank(tmp_path, rows, criteria=[{"name": "a", "range": [0, 100]}]).warnings[0]
