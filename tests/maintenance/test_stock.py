"""Stocks against Poisson sums, brute force and the plant simulator."""

import numpy as np
import pytest
from running import EXAMPLES, answer, refusal
from scipy.stats import poisson

import onstream
from onstream.views.lookup import view_of

PART = {"time_unit": "y", "demand": 12, "lead_time": 0.25}
PLANT = {
    "when_stopped": "run",
    "throughput": "20 t/h",
    "output_value": 50,
    "spares": {"seals": {"stock": 1, "lead_time": 500, "holding_cost": 20_000}},
    "stages": [{"name": "Pumps", "units": 3, "running": 3, "mtbf": 3000, "mttr": 0.001, "spare": "seals"}],
}


@pytest.mark.parametrize(("demand", "level"), [(0.1, 0.9), (12, 0.95), (12, 0.999999), (40_000, 0.99)])
def test_a_service_level_needs_a_poisson_quantile(demand, level):
    result = onstream.stock(PART | {"demand": demand, "service_level": level})
    assert result.stock == poisson.ppf(level, demand / 4) + 1
    assert result.service_level == pytest.approx(poisson.cdf(result.stock - 1, demand / 4))


def test_least_cost_is_the_newsvendors_quantile():
    result = onstream.stock(PART | {"cost": 500, "holding_rate": "20%", "downtime_cost": 4900})
    assert result.stock == poisson.ppf(4900 / 5000, 3)
    cost = poisson.expect(lambda n: np.maximum(100 * (result.stock - n), 4900 * (n - result.stock)), (3,))
    assert result.yearly_cost == pytest.approx(cost)


@pytest.mark.parametrize(
    "aim",
    [{"downtime_cost": 90}, {"shortage_cost": 40}, {"service_level": 0.97}, {"downtime_cost": 5, "service_level": 0.8}],
)
def test_a_batch_is_the_best_of_all_pairs(aim):
    positions, needs = np.arange(80), np.arange(80)[:, None]
    chances, missed = poisson.pmf(needs, 3), poisson.sf(positions - 1, 3)
    rates = np.maximum(10 * (positions - needs), aim.get("downtime_cost", 0) * (needs - positions))
    costs = (chances * rates).sum(axis=0) + aim.get("shortage_cost", 0) * 12 * missed
    cost, stock, batch = min(
        (60 * 12 / (top - low + 1) + costs[low : top + 1].mean(), top, top - low + 1)
        for top in range(80)
        for low in range(top + 1)
        if 1 - missed[low : top + 1].mean() >= aim.get("service_level", 0)
    )
    plan = onstream.stock(PART | {"holding_cost": 10, "order_cost": 60} | aim).plan
    assert (plan.yearly_cost, plan.stock, plan.order_quantity) == (pytest.approx(cost), stock, batch)


def test_a_repairable_part_counts_its_scrap_and_is_held_wherever_it_is():
    file = PART | {"repair_time": 0.1, "scrapped": "20%", "service_level": "95%", "holding_cost": 7}
    result = onstream.stock(file)
    assert result.stock == poisson.ppf(0.95, 12 * (0.8 * 0.1 + 0.2 * 0.25)) + 1
    assert result.yearly_cost == pytest.approx(7 * result.stock)


def test_one_unit_with_one_repairer_is_a_geometric_queue():
    result = onstream.stock({"units": 1, "mtbf": 100, "repair_time": 50, "repairers": 1, "service_level": "99%"})
    weights = 0.5 ** np.arange(result.stock + 2)
    assert result.stock == 6
    assert result.plan.awaited == pytest.approx(weights[-1] / weights.sum())


def test_it_says_when_holding_none_is_best():
    result = onstream.stock(PART | {"holding_cost": 1000, "shortage_cost": 1, "present_stock": 2})
    assert (result.stock, result.yearly_cost, result.saving > 0) == (0, pytest.approx(12), True)
    assert view_of(result).finding[0].startswith("Doing nothing is best")


def test_a_simulated_pool_agrees_with_the_exact_part():
    prices = {"holding_cost": 20_000, "downtime_cost": 20 * 50 / 3, "present_stock": 1}
    exact = onstream.stock({"units": 3, "mtbf": 3000, "lead_time": 500} | prices)
    result = onstream.stock(PLANT, runs=60)
    (pool,) = result.pools
    assert (pool.stock, pool.saving) == (exact.stock, pytest.approx(exact.saving, rel=0.03))
    for level, holding in zip(pool.levels[:3], exact.curve, strict=False):
        assert level.lost_production == pytest.approx(holding.awaited / 3, rel=0.05)
        assert level.service_level == pytest.approx(holding.service_level, abs=0.01)
    assert {"lead_time", "holding_cost"} < {one.key for one in pool.sensitivity}
    assert view_of(result).actions[0].yearly_value == pool.saving


def test_a_pool_without_prices_gets_the_fewest_that_save_most_of_the_loss():
    plant = onstream.load({key: value for key, value in PLANT.items() if key != "output_value"})
    result = onstream.stock(plant, runs=20)
    assert (result.pools[0].objective, result.pools[0].stock) == ("output", 2)
    assert "the fewest" in view_of(result).finding[0]


def test_the_example_has_a_sensitivity_for_every_input():
    found = answer("stock", EXAMPLES / "power-station" / "pump-seals.yaml")
    inputs = {"units", "mtbf", "lead_time", "cost", "holding_rate", "downtime_cost"}
    assert {one["key"] for one in found["sensitivity"]} == inputs


def test_a_plant_without_pools_is_told_how_to_add_one():
    assert "spare: NAME" in refusal("stock", EXAMPLES / "starter" / "plant.yaml")


@pytest.mark.parametrize(
    ("file", "words"),
    [
        (PART, "needs an aim"),
        (PART | {"service_level": "100%"}, "a little less"),
        (PART | {"shortage_cost": 5}, "holding is free"),
        (PART | {"units": 3, "service_level": 0.9}, "either demand"),
        (PART | {"demand": 1e9, "service_level": 0.9}, "past the limit"),
        ({"units": 5, "mtbf": 10, "repair_time": 9, "repairers": 1, "service_level": 0.9}, "cannot keep up"),
    ],
)
def test_bad_input_is_refused_with_its_fix(file, words):
    with pytest.raises(onstream.InputError, match=words):
        onstream.stock(file)
