"""The ranking, against plain loops and pymcdm, and the properties that it must have."""

import math
import random
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from risk.teams import TERMS, by_name, rank, reference

from onstream.risk.clouds import cloud_of

HEADERS = ["rater", "cause", "a", "b", "c"]
SETTINGS = settings(derandomize=True, deadline=None, database=None, max_examples=60)
RANGES = st.tuples(st.integers(0, 6), st.integers(0, 6)).map(sorted)
WEIGHTS = st.lists(st.integers(1, 9), min_size=3, max_size=3)


def in_words(ends, scale=TERMS):
    return "-".join(dict.fromkeys(scale[end] for end in sorted(ends)))


@st.composite
def teams(draw):
    """Each rater's and cause's three ranges."""
    raters, causes = draw(st.integers(1, 4)), draw(st.integers(2, 5))
    return {(f"R{r}", f"C{c}"): [draw(RANGES) for _ in range(3)] for r in range(raters) for c in range(causes)}


def rows_of(team):
    return [[*names, *map(in_words, ranges)] for names, ranges in team.items()]


@SETTINGS
@given(teams(), WEIGHTS, st.booleans(), st.booleans())
def test_net_flows_match_plain_loops(tmp_path_factory, team, weights, by_cause, by_distance):
    keys = {"rater_weights": "by-cause"} if by_cause else {}
    keys |= {"preference": "distance"} if by_distance else {}
    result = rank(tmp_path_factory.mktemp("team"), [HEADERS, *rows_of(team)], weights=weights, **keys)
    assert by_name(result) == pytest.approx(reference(rows_of(team), weights, None, by_cause, by_distance), abs=1e-12)


@SETTINGS
@given(teams(), WEIGHTS, st.data())
def test_a_cause_rated_at_least_as_high_by_everyone_never_ranks_lower(tmp_path_factory, team, weights, data):
    for (rater, cause), ranges in list(team.items()):
        if cause == "C0":
            raised = [[min(6, end + data.draw(st.integers(0, 2))) for end in ends] for ends in ranges]
            team[rater, "Raised"] = [sorted(ends) for ends in raised]
    ranks = by_name(rank(tmp_path_factory.mktemp("team"), [HEADERS, *rows_of(team)], weights=weights), "rank")
    assert ranks["Raised"] <= ranks["C0"]


@SETTINGS
@given(teams(), st.data())
def test_the_order_of_rows_and_raters_changes_nothing_even_in_the_draws(tmp_path_factory, team, data):
    folder, rows = tmp_path_factory.mktemp("team"), rows_of(team)
    first, second = (rank(folder, [HEADERS, *order]) for order in (rows, data.draw(st.permutations(rows))))
    assert replace(first, raters=()) == replace(second, raters=())
    assert set(first.raters) == set(second.raters)


def test_raters_with_scales_of_their_own(tmp_path):
    scales, chance = {"Ann": ["low", "fair", "high"], "Bo": list("123456789"), "Cy": TERMS}, random.Random(1)
    rows = [
        [rater, cause, *(in_words(chance.choices(range(len(scale)), k=2), scale) for _ in range(3))]
        for rater, scale in scales.items()
        for cause in "PQRS"
    ]
    result = rank(tmp_path, [HEADERS, *rows], raters=[{"name": name, "scale": scales[name]} for name in ("Ann", "Bo")])
    assert by_name(result) == pytest.approx(reference(rows, [1, 1, 1], scales))


def test_the_clouds_of_seven_terms_are_the_published_ones():
    _, _, entropies, hyper_entropies = zip(*(cloud_of(term, term, 7, 0.1) for term in range(7)), strict=True)
    assert entropies == pytest.approx([0.167, 0.103, 0.064, 0.039, 0.064, 0.103, 0.167], abs=5e-4)
    assert hyper_entropies == pytest.approx([0.424, 0.262, 0.162, 0.1, 0.162, 0.262, 0.424], abs=5e-4)
    assert cloud_of(3, 5, 7, 0.1)[3] == pytest.approx(math.hypot(0.1, 0.262) / math.sqrt(2), abs=5e-4)


@pytest.mark.parametrize("raters", [["Ann"], ["Ann", "Bo", "Cy"]])
@pytest.mark.parametrize("rating", ["H", "MH-VH"])
def test_one_rater_or_full_agreement_with_or_without_ranges(tmp_path, raters, rating):
    rows = [[rater, cause, text] for rater in raters for cause, text in (("P", rating), ("Q", "L"))]
    result = rank(tmp_path, [["rater", "cause", "a"], *rows])
    assert [rater.weight for rater in result.raters] == pytest.approx([1 / len(raters)] * len(raters))
    assert by_name(result) == pytest.approx({"P": 4 / 6, "Q": -4 / 6})
    assert not result.disagreements


def test_given_weights_of_raters_and_their_widest_disagreement(tmp_path):
    rows = [["rater", "cause", "a"], ["Ann", "P", "VH"], ["Bo", "P", "VL"], ["Ann", "Q", "M"], ["Bo", "Q", "MH"]]
    result = rank(tmp_path, rows, raters=[{"name": "Ann", "weight": 3}, {"name": "Bo", "weight": 1}])
    assert by_name(result, "score") == pytest.approx({"P": 0.75, "Q": 0.75 / 2 + 0.25 * 4 / 6})
    widest = result.disagreements[0]
    assert (widest.cause, widest.gap, widest.ratings) == ("P", 1, {"Ann": "VH", "Bo": "VL"})


NUMBERS = np.random.default_rng(3).integers(0, 12, (9, 3)) * [1, 10, 100]
NUMBER_ROWS = [["cause", "a", "b", "c"], *([f"C{n}", *row] for n, row in enumerate(NUMBERS.tolist()))]


@pytest.mark.parametrize(
    ("ours", "theirs", "q", "p"),
    [
        ("usual", "usual", None, None),
        ("u-shape", "ushape", [2, 25, 100], None),
        ("v-shape", "vshape", None, [5, 60, 450]),
        ("level", "level", [2, 25, 100], [5, 60, 450]),
        ("linear", "vshape_2", [2, 25, 100], [5, 60, 450]),
    ],
)
def test_preference_functions_match_pymcdm(tmp_path, ours, theirs, q, p):
    from pymcdm.methods import PROMETHEE_II

    criteria = [
        {"name": name, "riskier": "lower" if name == "b" else "higher"}
        | ({"indifference": q[n]} if q else {})
        | ({"threshold": p[n]} if p else {})
        for n, name in enumerate("abc")
    ]
    result = rank(tmp_path, NUMBER_ROWS, criteria=criteria, preference=ours, weights=[5, 3, 2])
    peer = PROMETHEE_II(theirs, p=p, q=q)(
        NUMBERS * 1.0, np.array([0.5, 0.3, 0.2]), np.array([1, -1, 1]), validation=False
    )
    assert by_name(result) == pytest.approx({f"C{n}": flow for n, flow in enumerate(peer)})


def test_the_gaussian_preference_which_pymcdm_lacks(tmp_path):
    result = rank(tmp_path, NUMBER_ROWS, criteria=[{"name": "b", "preference": "gaussian", "threshold": 30}])
    values = NUMBERS[:, 1].tolist()
    flows = [sum(math.copysign(1 - math.exp(-((x - y) ** 2) / 1800), x - y) for y in values) / 8 for x in values]
    assert by_name(result) == pytest.approx({f"C{n}": flow for n, flow in enumerate(flows)})


def test_the_risk_priority_number_and_where_it_disagrees(tmp_path):
    rows = [["cause", "S", "O", "D"], ["Fire", 10, 2, 2], ["Leak", 4, 5, 5], ["Noise", 2, 2, 2]]
    result = rank(tmp_path, rows, weights=[8, 1, 1])
    assert by_name(result, "rpn") == {"Fire": 40, "Leak": 100, "Noise": 8}
    assert by_name(result, "rank") == {"Fire": 1, "Leak": 2, "Noise": 3}
    assert result.rpn_disagrees == ("Fire", "Leak")


def test_equal_causes_share_a_rank_and_the_chance_of_being_first(tmp_path):
    result = rank(tmp_path, [["cause", "a"], ["P", 5], ["Q", 5], ["R", 1]])
    assert by_name(result, "rank") == {"P": 1, "Q": 1, "R": 3}
    assert by_name(result, "chance_first") == {"P": 0.5, "Q": 0.5, "R": 0}


@pytest.mark.parametrize("preference", ["midpoint", "usual"])
def test_the_chance_of_being_first_is_that_of_two_normal_laws(tmp_path, preference):
    rows = [["cause", "a"], ["P", "VH"], ["Q", "H"]]
    result = rank(tmp_path, rows, hyper_entropy=0, draws=10_000, preference=preference)
    lead = NormalDist(1 / 6, math.hypot(0.167, 0.103))
    assert result.causes[0].chance_first == pytest.approx(1 - lead.cdf(0), abs=0.012)
    assert result.causes[0].rank_interval == (1, 2)
    if preference == "midpoint":
        assert result.causes[0].net_flow_interval == pytest.approx((lead.inv_cdf(0.05), lead.inv_cdf(0.95)), abs=0.012)


def test_varying_the_weights(tmp_path):
    # P leads while 1.1 u > v, for u and v uniform on 0.75 to 1.25: a square less a triangle.
    result = rank(tmp_path, [["cause", "a", "b"], ["P", 1, 0], ["Q", 0, 1]], weights=[1.1, 1], draws=10_000)
    triangle = (1.25 - 1.1 * 0.75) * (1.25 / 1.1 - 0.75) / 2
    assert result.causes[0].chance_first_by_weights == pytest.approx(1 - triangle / 0.25, abs=0.015)
