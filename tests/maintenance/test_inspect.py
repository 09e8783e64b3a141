"""The inspection models against closed forms and simulations."""

import math

import numpy as np
import pytest
from running import EXAMPLES, answer
from scipy import optimize, special

import onstream
from onstream.views.lookup import view_of

YEAR = 8760
TRIP = {"hidden_failure": {"mtbf": 50_000}}
DEFECTS = {
    "delay_time": {"defect_rate": 0.002, "delay": {"exponential": {"mean": 400}}},
    "inspection": {"cost": 100},
    "repair": {"cost": 300},
    "breakdown": {"cost": 3000},
}


def unseen_share(interval, mtbf=50_000):
    return 1 + math.expm1(-interval / mtbf) * mtbf / interval


@pytest.mark.parametrize("target", [1e-5, 0.01, 0.3])
def test_a_target_gives_the_longest_interval_that_meets_it(target):
    result = onstream.inspect(TRIP | {"target_unavailability": target})
    assert unseen_share(result.interval) == pytest.approx(target, rel=1e-6)
    assert result.target.decides


def test_by_cost_a_hidden_failure_is_its_closed_form():
    def cost(interval):
        return YEAR * (200 / interval + 30 * unseen_share(interval))

    best = optimize.minimize_scalar(cost, bounds=(10, 1e4), method="bounded", options={"xatol": 1e-8})
    file = {"hidden_failure": {"mtbf": 50_000, "demand_rate": 1e-5, "consequence": 3e6}, "inspection": {"cost": 200}}
    result = onstream.inspect(file)
    assert (result.interval, result.yearly_cost) == pytest.approx((best.x, best.fun), rel=1e-6)
    held = onstream.inspect(file | {"target_unavailability": "0.5%"})
    assert (unseen_share(held.interval), held.target.decides) == (pytest.approx(0.005), True)


def test_a_target_that_testing_itself_breaks_is_not_met():
    result = onstream.inspect(TRIP | {"inspection": {"downtime": 4}, "target_unavailability": "0.1%"})
    assert result.interval == pytest.approx(math.sqrt(2 * 4 * 50_000), rel=0.01)
    assert view_of(result).finding[0].startswith("No allowed interval meets")


@pytest.mark.parametrize("interval", [3, 700])
def test_a_wearing_hidden_failure_is_as_simulated(interval):
    file = {"hidden_failure": {"life": {"weibull": {"shape": 3, "scale": 1000}}}, "present_interval": interval}
    today = onstream.inspect(file | {"inspection": {"downtime": 0.01}, "repair": {"downtime": 2}}).present
    lives = 1000 * np.random.default_rng(1).weibull(3, 400_000)
    length = np.ceil(lives / interval) * (interval + 0.01) + 2
    assert today.unavailability == pytest.approx(1 - lives.sum() / length.sum(), rel=0.005)


def test_an_exponential_delay_meets_christers_condition():
    ratio = onstream.inspect(DEFECTS).interval / 400
    assert (1 + ratio) * math.exp(-ratio) == pytest.approx(1 - 100 / (0.002 * 400 * 2700))


def test_inspections_that_miss_defects_are_as_simulated():
    plan = onstream.inspect(DEFECTS, {"delay_time.detection": "60%", "delay_time.delay": {"fixed": 500}}).plan
    random = np.random.default_rng(1)
    found_after = plan.interval * (random.geometric(0.6, 400_000) - random.random(400_000))
    assert plan.per_year["breakdowns"] == pytest.approx(0.002 * YEAR * (found_after > 500).mean(), rel=0.03)


def test_it_says_when_inspecting_does_not_pay():
    result = onstream.inspect(DEFECTS, {"inspection.cost": 2200})
    assert (result.interval, result.yearly_cost) == (None, pytest.approx(0.002 * YEAR * 3000))
    assert view_of(result).finding[0].startswith("Doing nothing is best")


@pytest.mark.parametrize("unit", ["min", "y"])
def test_the_frequency_is_jardines_square_root(unit):
    """Three breakdowns a month of 24 h each, at one inspection a month of 8 h: inspect three times a month."""
    file = {"frequency": {"breakdown_rate": "3/month"}, "present_interval": "1 month", "time_unit": unit}
    result = onstream.inspect(file | {"inspection": {"downtime": "8 h"}, "breakdown": {"downtime": "24 h"}})
    assert result.interval * {"min": 1 / 60, "y": YEAR}[unit] == pytest.approx(730 / 3)


def test_the_example_meets_its_target_and_today_does_not():
    found = answer("inspect", EXAMPLES / "power-station" / "overspeed-trip.yaml")
    assert found["unavailability"] < 0.02 < found["present"]["unavailability"]


@pytest.mark.parametrize(
    ("file", "words"),
    [
        (TRIP, "takes no time"),
        (TRIP | DEFECTS, "exactly one"),
        (TRIP | {"objective": "cost"}, "needs a price"),
        ({"hidden_failure": {"mtbf": 9, "consequence": 5}}, "go together"),
        (DEFECTS | {"target_unavailability": "1%"}, "for a hidden_failure"),
        ({"frequency": {"breakdown_rate": 1}, "inspection": {}, "breakdown": {"downtime": 1}}, "present_interval"),
    ],
)
def test_bad_input_is_refused_with_its_fix(file, words):
    with pytest.raises(onstream.InputError, match=words):
        onstream.inspect(file)


@pytest.mark.parametrize("shape", [0.5, 2.5, 30])
def test_a_gamma_delay_that_is_often_missed_is_the_least_of_its_series(shape):
    delay = {"defect_rate": 0.002, "delay": {"gamma": {"shape": shape, "scale": 900 / shape}}, "detection": 0.25}
    result = onstream.inspect(DEFECTS | {"delay_time": delay})
    turns = np.arange(120)

    def cost(interval):
        ends = interval * np.arange(121) * shape / 900
        lasted = 900 * (special.gammainc(shape + 1, ends) + ends / shape * special.gammaincc(shape, ends))
        found = 0.25 * 0.75**turns @ np.diff(lasted) / interval
        return YEAR * (100 / interval + 0.002 * (3000 - 2700 * found))

    best = optimize.minimize_scalar(cost, bounds=(10, 900), method="bounded")
    assert (result.interval, result.yearly_cost) == pytest.approx((best.x, best.fun), rel=1e-6)
