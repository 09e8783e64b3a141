"""What `replace` says: doing nothing, bounds, ranges, units, fitted lives and refusals."""

import numpy as np
import pytest
from running import EXAMPLES, answer, run

import onstream
from onstream.views.lookup import view_of

SEAL = {"life": {"weibull": {"shape": 2.5, "scale": "1000 h"}}, "planned": {"cost": 1}, "breakdown": {"cost": 5}}
REPAIRED = {"planned": {"cost": 9}, "minimal_repair": {"cost": 2}}


def finding(result):
    return " ".join(view_of(result).finding)


@pytest.mark.parametrize(
    "changes",
    [
        {"life": {"exponential": {"mean": 700}}},
        {"life": {"exponential": {"mean": 700}}, "discount_rate": "50%", "opportunity": {"mean_gap": 9, "cost": 1}},
        {"life": {"weibull": {"shape": 0.6, "scale": 700}}},
        {"life": {"gamma": {"shape": 1.1, "scale": 700}}},
        {"life": {"mean": 700}},
        {"life": {"mean": 700, "sd": 600}},
        {"planned": {"cost": 5}},
    ],
)
def test_it_says_when_doing_nothing_is_best(changes):
    result = onstream.replace(SEAL | changes)
    assert (result.best, result.interval, result.saving) == ("run to failure", None, 0)
    assert not any(plan.acts for plan in result.policies)
    assert finding(result).startswith("Doing nothing is best")


def test_a_unit_that_does_not_wear_is_only_repaired():
    result = onstream.replace(REPAIRED | {"life": {"exponential": {"mean": "1 y"}}})
    assert (result.interval, result.yearly_cost) == (None, pytest.approx(2))
    assert "never replace" in finding(result)


def test_a_steady_running_cost_never_repays_a_new_unit():
    assert "keep it" in finding(onstream.replace({"economic_life": {"price": 100, "running_cost": 3}}))


def test_the_time_unit_changes_only_the_units():
    hours, years = (onstream.replace(SEAL | REPAIRED | {"planned": {"cost": 1}, "time_unit": unit}) for unit in "hy")
    for one, other in zip(hours.policies[1:], years.policies[1:], strict=True):
        assert (one.interval, one.yearly_cost) == pytest.approx((8760 * other.interval, other.yearly_cost))


@pytest.mark.parametrize("scale", [1e-3, 1e7])
def test_the_interval_stretches_with_the_life(scale):
    stretched = onstream.replace(SEAL, {"life.weibull.scale": 1000 * scale})
    assert stretched.interval == pytest.approx(scale * onstream.replace(SEAL).interval, rel=1e-8)


def test_the_ends_of_the_ranges_cost_that_much_more():
    best = onstream.replace(SEAL).policies[1]
    for share, ends in ((0.01, best.within_1_percent), (0.05, best.within_5_percent)):
        for end in ends:
            assert onstream.replace(SEAL | {"present_interval": end}).saving == pytest.approx(share * best.yearly_cost)


@pytest.mark.parametrize(("key", "interval"), [("shortest_interval", 700), ("longest_interval", 200)])
def test_an_optimum_at_a_bound_is_called_that(key, interval):
    result = onstream.replace(SEAL | {key: interval})
    assert (result.interval, result.policies[1].bound) == (pytest.approx(interval), key.split("_")[0])
    assert "at a bound" in finding(result)


def test_a_longest_interval_rules_out_running_to_failure():
    result = onstream.replace(SEAL | {"life": {"exponential": {"mean": 700}}, "longest_interval": 2000})
    assert (result.best, result.interval) == ("age", pytest.approx(2000))


def test_the_sensitivity_is_the_answer_to_each_changed_file():
    inputs = onstream.replace(SEAL).sensitivity
    assert {one.key for one in inputs} == {"life.weibull.shape", "life.weibull.scale", "planned.cost", "breakdown.cost"}
    for one in inputs:
        again = onstream.replace(SEAL, {one.key: one.high.value})
        assert (one.high.best, one.high.cost) == pytest.approx((again.interval, again.yearly_cost))


def test_downtime_without_a_price_gets_a_warning():
    assert "no price" in onstream.replace(SEAL, {"planned.downtime": "4 h"}).warnings[0]


def test_more_data_leave_less_to_regret(tmp_path):
    truth, doubts = onstream.replace(SEAL).interval, []
    for count in (15, 600):
        lives = 1000 / 24 * np.random.default_rng(3).weibull(2.5, count)
        (tmp_path / "lives.csv").write_text("time (d)\n" + "\n".join(f"{life:.3f}" for life in lives))
        result = onstream.replace(SEAL | {"life": {"data": str(tmp_path / "lives.csv")}})
        doubts.append(result.uncertainty)
        assert doubts[-1].best_range[0] < truth < doubts[-1].best_range[1]
    assert result.interval == pytest.approx(truth, rel=0.05)
    assert doubts[0].mean_regret > 10 * doubts[1].mean_regret > 0


def test_of_the_alumina_pumps_the_fifth_repays_planned_work_and_the_first_does_not():
    file = EXAMPLES / "alumina" / "pump-replacement.yaml"
    fifth = answer("replace", file)
    assert (fifth["best"], fifth["life"]["shape"]) == ("age", pytest.approx(1.31, abs=0.005))
    assert answer("replace", file, "--set", "life.where=[pump=Pump 1]")["best"] == "run to failure"


def test_its_page_has_the_curve_and_the_tornado(tmp_path):
    assert run("replace", EXAMPLES / "alumina" / "pump-replacement.yaml", "-o", tmp_path / "a.html").status == 0
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "The age policy is at its best at" in page
    assert "depends most on" in page


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"planed.cost": 2}, 'Did you mean "planned"'),
        ({"life.mean": 5}, "does not fit here"),
        ({"life": 500}, "{mean: 500}"),
        ({"life": {"sd": 5}}, "does not fit here"),
        ({"life": {"data": "absent.csv"}}, "absent.csv"),
        ({"life": {"exponential": {"rate": 0}}}, "nothing ever fails"),
        ({"breakdown.cost": 0}, "costs nothing"),
        ({"objective": "availability"}, "needs a downtime"),
        ({"overhaul": {"restores": "50%"}}, "needs minimal_repair"),
        ({"present_policy": "block"}, "needs present_interval"),
        ({"present_policy": "opportunistic", "present_interval": 5}, "needs opportunity"),
        ({"present_overhauls": 2}, "needs planned, minimal_repair"),
        ({"economic_life": {"price": 5, "running_cost": "t"}}, "does not go with"),
        ({"shortest_interval": 9, "longest_interval": 3}, "must be below"),
    ],
)
def test_bad_input_is_refused_with_its_fix(changes, words):
    with pytest.raises(onstream.InputError, match=words):
        onstream.replace(SEAL, changes)
