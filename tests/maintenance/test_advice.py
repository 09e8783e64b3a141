"""Bounds, false comfort, the quick search, and the words that a study's first page takes from each advice."""

import numpy as np
import pytest
from running import EXAMPLES

import onstream
from onstream.inputs.errors import InputError
from onstream.maintenance.optimum import descend, minimise
from onstream.views.lookup import view_of

LIFE = {"life": {"weibull": {"shape": 2.5, "scale": 1000}}}
SEAL = LIFE | {"planned": {"cost": 400}, "breakdown": {"cost": 2000}}
OVERHAULED = {
    "life": {"gamma": {"shape": 4, "scale": 2400}},
    "planned": {"cost": 9000},
    "minimal_repair": {"cost": 9000},
    "overhaul": {"cost": 500, "restores": "90%"},
    "discount_rate": "8%",
}
STATES = [{"name": "good", "mean_stay": 2000}, {"name": "worn", "mean_stay": 1000}]
VALVE = {"time_unit": "y", "hidden_failure": {"mtbf": 10}, "target_unavailability": "1%", "inspection": {"cost": 200}}
PART = {"time_unit": "y", "demand": 8, "lead_time": 0.25, "holding_cost": 100}


def finding(result):
    return " ".join(view_of(result).finding)


def action(result):
    (only,) = view_of(result).actions
    return only


def square_root_rule(intervals):
    return 9 / intervals + intervals


@pytest.mark.parametrize(("first", "last", "best"), [(0.1, 100, 3), (4, 100, 4), (0.1, 2, 2)])
def test_the_descent_ends_at_the_dip_or_at_a_bound(first, last, best):
    assert descend(square_root_rule, 7, first, last) == pytest.approx((square_root_rule(best), best), rel=1e-9)


def test_the_descent_gives_up_at_a_corner():
    assert descend(lambda t: 1 + np.maximum(3 - t, 5 * (t - 3)), 3.001, 0.1, 100) is None


def test_a_smooth_cost_needs_few_trials():
    trials = []

    def counted(intervals):
        trials.extend(intervals)
        return square_root_rule(intervals)

    assert minimise(counted, 50, smooth=True).interval == pytest.approx(3, rel=1e-9)
    assert len(trials) < 120


@pytest.mark.parametrize("bounds", [{}, {"shortest_interval": 3000}, {"longest_interval": 1500}])
def test_an_overhauls_sensitivity_is_the_answer_to_the_changed_file(bounds):
    row = next(one for one in onstream.replace(OVERHAULED | bounds).sensitivity if one.key == "overhaul.cost")
    changed = onstream.replace(OVERHAULED | bounds, {"overhaul.cost": 600})
    assert (row.high.best, row.high.cost) == pytest.approx((changed.interval, changed.yearly_cost), rel=1e-7)


@pytest.mark.parametrize(
    "file",
    [
        LIFE | {"breakdown": {"cost": 900}, "opportunity": {"mean_gap": 150}},
        {
            "time_unit": "y",
            "economic_life": {"price": 5e4, "running_cost": "3000 + 2000 * t", "resale": "5e4 - 1000 * t"},
        },
        {
            "objective": "availability",
            "planned": {"downtime": 2},
            "breakdown": {"downtime": 48},
            "condition": {"inspection_cost": 5, "states": STATES},
        },
    ],
)
def test_rounding_does_not_hide_a_bound(file):
    assert "at a bound" in finding(onstream.replace(file))


def test_a_batch_that_is_ordered_as_late_as_can_be_is_at_a_bound():
    result = onstream.stock(PART | {"holding_cost": 10, "order_cost": 300, "downtime_cost": "5/y"})
    assert (result.plan.reorder_point, result.bound) == (-1, "least")
    assert "at a bound" in finding(result)


def test_the_end_of_the_search_is_not_the_end_of_a_range():
    repair = {"cost": 10, "cost_sd": 30}
    result = onstream.replace(
        {"life": {"gamma": {"shape": 2, "scale": 9}}, "breakdown": {"cost": 900}, "minimal_repair": repair}
    )
    assert result.best == "repair limit"
    assert result.policies[-1].within_5_percent[1] is None


@pytest.mark.parametrize(
    ("command", "file", "words"),
    [
        (onstream.replace, SEAL | {"planned": {"cost": 0}}, "planned costs nothing"),
        (onstream.replace, SEAL | {"breakdown": {"downtime": 9}, "objective": "availability"}, "planned takes no time"),
        (onstream.inspect, {"hidden_failure": {"mtbf": 900}, "downtime_cost": 5}, "inspection costs nothing"),
    ],
)
def test_free_work_needs_a_shortest_interval(command, file, words):
    with pytest.raises(InputError, match=words):
        command(file)
    assert command(file | {"shortest_interval": 50}).interval == 50


def test_a_condition_threshold_is_not_called_cautious():
    result = onstream.replace(SEAL | {"life": {"mean": 3000}, "condition": {"states": STATES}})
    assert (result.best, result.method) == ("condition", "renewal-reward")
    assert "cautious" not in finding(result)


def test_a_resale_below_nothing_gets_a_warning():
    loader = {"price": 5e4, "running_cost": "3000 + 100 * t", "resale": "40000 - 5000 * t"}
    assert "below 0" in onstream.replace({"time_unit": "y", "economic_life": loader}).warnings[0]


def test_pooled_equipment_is_told_the_key_and_not_a_flag(tmp_path):
    rows = "".join(f"P{n % 2},{100 + 7 * n}\n" for n in range(30))
    (tmp_path / "lives.csv").write_text(f"equipment,time (h)\n{rows}")
    warnings = " ".join(onstream.replace(SEAL | {"life": {"data": str(tmp_path / "lives.csv")}}).warnings)
    assert "alike. For one alone, give life.where." in warnings
    assert "--by" not in warnings


def test_a_pool_is_cautioned_about_few_needs_and_not_about_few_stops():
    pumps = {"name": "Pumps", "units": 6, "running": 6, "mtbf": 3000, "mttr": 1, "spare": "seals"}
    plant = {"spares": {"seals": {"stock": 1, "lead_time": 100}}, "stages": [pumps]}
    many, few = (" ".join(onstream.stock(plant, runs=4, horizon=span).warnings) for span in ("10 y", "100 h"))
    assert "stops" not in many
    assert ("needed under 30" in many, "needed under 30" in few) == (False, True)


def test_an_action_gives_its_cost_and_what_it_changes():
    result = onstream.replace(SEAL | {"present_interval": 900})
    assert action(result).text.endswith("493 h, not 900 h")
    assert action(result).cost == f"12,100 a year in all, against {round(result.present.yearly_cost, -2):,.0f} today"


def test_an_action_from_data_gives_its_chance():
    result = onstream.replace(EXAMPLES / "alumina" / "pump-replacement.yaml")
    chance = result.uncertainty.chance_of_saving
    assert action(result).sureness == f"{chance:.0%} likely to save, judging by 94 recorded failures"


@pytest.mark.parametrize(("today", "words"), [(1, "against 4.84% today"), (0.05, "with fewer tests")])
def test_the_gain_of_a_target_is_that_it_is_met(today, words):
    result = onstream.inspect(VALVE | {"present_interval": today})
    assert action(result).gain.endswith(words)
    assert action(result).cost.startswith("993 a year")
    assert "it allows up to 0.201 y" in finding(result)


def test_a_dearer_stock_shows_what_it_buys():
    advice = action(onstream.stock(PART | {"service_level": "99%", "present_stock": 2}))
    assert advice.gain == "meets 99.55% of needs at once, against 40.60% today"
    assert advice.cost == "500 a year in all, against 54.1 today"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"condition.states.worn.mean_stay": 1e30}, "over a billion times as long"),
        ({"present_threshold": "worn", "present_interval": 1e-20}, "an interval is too short"),
    ],
)
def test_stays_past_the_reach_of_rounding_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        onstream.replace(SEAL | {"condition": {"states": STATES, "inspection_cost": 20}}, changes)


def test_a_column_of_lives_is_named_under_map_as_in_other_files(tmp_path):
    (tmp_path / "lives.csv").write_text("a,b\n" + "".join(f"{n},{100 * n}\n" for n in range(1, 10)))
    life = {"data": str(tmp_path / "lives.csv"), "map": {"time": "b"}, "fit": "exponential"}
    assert onstream.replace(SEAL | {"life": life}).life.mean == pytest.approx(500)
