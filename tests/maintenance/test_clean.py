"""Cleaning by a formula, against closed forms and plain quadrature."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq, minimize_scalar

import onstream
from onstream import InputError

LINEAR = {
    "time_unit": "d",
    "parameters": {"base": 2000, "slope": 70},
    "running_cost": "base + slope * t",
    "cleaning": {"cost": 116000},
    "present_interval": "90 d",
}


def clean(**keys):
    return onstream.clean(LINEAR | keys)


def test_a_linear_cost_follows_the_square_root_rule():
    plan, best = clean(), math.sqrt(2 * 116000 / 70)
    assert plan.interval == pytest.approx(best, rel=1e-10)
    assert plan.yearly_cost == pytest.approx(365 * (2000 + 70 * best), rel=1e-12)
    assert plan.saving == pytest.approx(365 * (116000 / 90 + 35 * 90 - 70 * best), rel=1e-10)
    for share, ends in ((0.01, plan.within_1_percent), (0.05, plan.within_5_percent)):
        assert ends == pytest.approx(sorted(np.roots([35, 2000 - (1 + share) * plan.yearly_cost / 365, 116000])))
    cost = next(one for one in plan.sensitivity if one.key == "cleaning.cost")
    assert (cost.low.best, cost.high.best) == pytest.approx((best * 0.8**0.5, best * 1.2**0.5))


def test_items_and_priced_downtime_add_up():
    plan = clean(
        cleaning={"cost": {"labour": "16,000.0", "acid": 100000}, "downtime": "48 h", "downtime_cost": "250/h"}
    )
    best = -2 + math.sqrt(4 + 2 * (116000 + 2 * (6000 - 2000)) / 70)
    assert plan.interval == pytest.approx(best, rel=1e-10)
    items = {item.name: item.best for item in plan.costs}
    assert items["Cleaning: labour"] == pytest.approx(16000 * 365 / (best + 2))
    assert sum(items.values()) == pytest.approx(plan.yearly_cost)
    assert sum(item.present for item in plan.costs) == pytest.approx(plan.present.yearly_cost)
    assert "cleaning.cost.labour" in {one.key for one in plan.sensitivity}
    assert not plan.warnings


def test_downtime_without_a_price_gets_a_warning():
    assert "has no price" in clean(cleaning={"cost": 116000, "downtime": "40 h"}).warnings[0]


@pytest.mark.parametrize(("unit", "days"), [("min", 1 / 1440), ("h", 1 / 24), ("y", 365)])
def test_the_time_unit_changes_nothing(unit, days):
    in_days = clean(running_cost="9000 * (1 - exp(-t / 70))")
    other = clean(time_unit=unit, running_cost=f"9000 * {days} * (1 - exp(-t * {days} / 70))")
    assert other.interval * days == pytest.approx(in_days.interval, rel=1e-9)
    assert other.yearly_cost == pytest.approx(in_days.yearly_cost, rel=1e-11)


@pytest.mark.parametrize(
    ("formula", "cost", "corners"),
    [
        ("500 * sqrt(t)", lambda t: 500 * t**0.5, []),
        ("exp(t / 5)", lambda t: math.exp(t / 5), []),
        ("10 * t + 900 * max(0, t - 33.3)", lambda t: 10 * t + 900 * max(0, t - 33.3), [33.3]),
        ("1e5 / (100 - t)", lambda t: 1e5 / (100 - t), []),
        ("1e9 * (1 - exp(-t / 1e7))", lambda t: -1e9 * math.expm1(-t / 1e7), []),
    ],
)
def test_at_the_optimum_the_running_cost_has_risen_to_the_mean(formula, cost, corners):
    def excess(interval):
        return cost(interval) * interval - 116000 - quad(cost, 0, interval, points=corners, epsrel=1e-11)[0]

    assert clean(running_cost=formula).interval == pytest.approx(brentq(excess, 35, 99), rel=1e-7)


def test_numbers_in_a_formula_are_inputs():
    found = {one.key: one for one in clean(running_cost="3 * t ** 2").sensitivity}
    assert set(found) == {"3 in running_cost", "cleaning.cost", "base", "slope"}
    assert found["3 in running_cost"].high.best == pytest.approx((116000 / 2.4) ** (1 / 3))


@pytest.mark.parametrize(("cost", "pays"), [(699, True), (701, False)])
def test_scale_that_levels_off_repays_only_so_much(cost, pays):
    plan = clean(running_cost="720 - 10 * exp(-t / 70)", cleaning=cost)
    assert (plan.worthwhile, plan.interval is not None) == (pays, pays)
    assert plan.never_cost == pytest.approx(720 * 365)


def test_bounds_are_named():
    assert (plan := clean(longest_interval="30 d")).bound_by == "longest_interval"
    assert (plan.interval, plan.worthwhile) == (30, True)
    assert clean(shortest_interval="80 d").bound_by == "shortest_interval"
    assert clean(cleaning={"cost": 1, "downtime": 1}).bound_by == "free_stops"
    assert not clean(running_cost="5", longest_interval="30 d").worthwhile
    ended = clean(running_cost="-sqrt(10 - t)")
    assert (ended.interval, ended.bound_by, ended.saving) == (pytest.approx(10), "running_cost", None)


def test_a_cap_on_steam_brings_the_cleaning_forward():
    def cost(t):
        need = 700 + 2.5 * t
        return 30 * min(need, 780) + 50000 * max(0, 1 - 780 / need)

    def mean(interval):
        return (116000 + quad(cost, 0, interval, points=[32])[0]) / interval

    best = minimize_scalar(mean, bounds=(33, 99), options={"xatol": 1e-8})
    cap = {"supply": "780 t/d", "output_value": 50000, "steam_price": 30}
    plan = clean(running_cost="30 * (700 + 2.5 * t)", steam_cap=cap)
    assert (plan.interval, plan.yearly_cost) == pytest.approx((best.x, 365 * best.fun))
    assert plan.steam_cap.reached_after == pytest.approx(32)
    assert plan.steam_cap.least_output == pytest.approx(780 / (700 + 2.5 * best.x))
    assert "steam_cap.supply" in {one.key for one in plan.sensitivity}


@pytest.mark.parametrize(("leaves", "acid_cost"), [(0.2, 30000), (0.02, 30000), (0.05, 5000), (0.9, 100000), (0, 9000)])
def test_acid_cleanings_follow_the_closed_form(leaves, acid_cost):
    def best_for(count):
        each, slope = (116000 + count * acid_cost) / (count + 1), 70 * (1 + leaves * count)
        return 365 * (2000 + math.sqrt(2 * each * slope)), math.sqrt(2 * each / slope), count

    plan = clean(acid={"cost": acid_cost, "leaves": leaves})
    assert (plan.yearly_cost, plan.interval, plan.acid.cleanings) == pytest.approx(min(map(best_for, range(25))))
    assert plan.acid.at_most == (best_for(25) < best_for(24))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"running_cost": "bse * t"}, 'Did you mean "base"'),
        ({"slop": 3}, 'Did you mean "slope"'),
        ({"running_cost": "1 / t"}, "no finite value"),
        ({"running_cost": "100 - t"}, "falls without end"),
        ({"parameters": {"t": 1}}, "cannot be a parameter"),
        ({"readings": "steam.csv"}, "Keep one"),
        ({"cleaning": {"downtime": 1}}, "cost is missing"),
        ({"cleaning": -5}, "negative"),
        ({"shortest_interval": 9, "longest_interval": 3}, "Swap"),
        ({"steam_cap": {"supply": 30, "output_value": 5}}, "needs steam_price"),
        ({"acid": {"cost": 1, "leaves": 0.1, "most": 51}}, "limit of 50"),
    ],
)
def test_bad_input_is_refused_with_its_fix(keys, words):
    with pytest.raises(InputError, match=words):
        clean(**keys)
