"""Sweeps against single solves, closed forms and published matrices."""

import numpy as np
import pytest
from running import EXAMPLES, answer

import onstream
from onstream.views.lookup import view_of

PUMP = {"time_unit": "d", "stages": [{"name": "Pump", "mtbf": 10, "mttr": 1}]}


def test_the_slurry_pump_matrix_of_venkata_and_kumar():
    """From "Stochastic Analysis of Ash Handling Unit in a Process Industry"."""
    printed = [
        [0.825189, 0.777095, 0.734299, 0.69597, 0.661444],
        [0.899407, 0.870062, 0.842571, 0.816764, 0.792491],
        [0.927205, 0.906199, 0.886124, 0.866919, 0.848529],
        [0.941758, 0.925417, 0.909634, 0.89438, 0.879628],
        [0.950712, 0.937345, 0.924348, 0.911707, 0.899407],
    ]
    path = EXAMPLES / "power-station/ash-handling.yaml"
    repair, failure = "slurry_pump_repair=0.1..0.5", "slurry_pump_failure=0.02..0.05"
    by_keys = answer("sweep", path, "--vary", repair, "--vary", failure)
    stages = answer("sweep", path, "--range", repair, "--range", failure)["stages"]
    by_stage = next(stage for stage in stages if stage["name"] == "slurry pump")
    for found in (by_keys, by_stage):
        np.testing.assert_allclose(found["availability"], printed, atol=1.5e-6, rtol=0)


def test_the_steam_handling_matrix_of_panwar():
    """From "Development of Advance Maintenance Planning and Resource Allocation System for Industrial Process"."""
    printed = [
        [0.8744, 0.8728, 0.8712, 0.8696, 0.868],
        [0.8757, 0.8744, 0.873, 0.8716, 0.8703],
        [0.8767, 0.8755, 0.8744, 0.8732, 0.872],
        [0.8775, 0.8765, 0.8754, 0.8744, 0.8733],
        [0.8782, 0.8772, 0.8763, 0.8753, 0.8744],
    ]
    vary = {"Steam handling.repair_rate": "0.24..0.4", "Steam handling.failure_rate": "0.003..0.005"}
    result = onstream.sweep(onstream.load(EXAMPLES / "paper-mill/paper-machine.yaml"), vary)
    np.testing.assert_allclose(result.availability, printed, atol=1e-4, rtol=0)


def test_each_cell_equals_a_solve():
    plant = onstream.load(EXAMPLES / "starter/plant.yaml")
    result = onstream.sweep(plant, {"crews.fitters": "1..2", "Dryer.mttr": ["4 h", "1 d"]}, demand="70%")
    assert result.values == ((1, 2), (4, 24))
    for row, column in np.ndindex(2, 2):
        keys = {"crews.fitters": result.values[0][row], "Dryer.mttr": result.values[1][column]}
        solved = onstream.solve(onstream.change(plant, keys), demand="70%")
        for key in ("availability", "unavailability", "production", "full_capacity", "meets_demand", "stops_per_year"):
            assert getattr(result, key)[row][column] == pytest.approx(getattr(solved, key), rel=1e-9)


def test_each_stage_matrix_equals_solves_with_modes_and_trains():
    plant = onstream.load(EXAMPLES / "starter/plant.yaml")
    for stage in onstream.sweep(plant, points=2).stages:
        keys = {
            f"{stage.name}.failure_rate": stage.failure_rates[1],
            f"{stage.name}.repair_rate": stage.repair_rates[0],
        }
        assert stage.production[0][1] == pytest.approx(onstream.solve(onstream.change(plant, keys)).production)


def test_a_range_of_mean_times_becomes_one_of_rates():
    repair = onstream.sweep(onstream.load(PUMP), ranges={"Pump.mttr": "12..96 h"}).effects[0]
    assert (repair.key, repair.low, repair.high) == ("Pump.repair_rate", 0.25, 2)
    assert repair.effect == pytest.approx(10 / 10.5 - 10 / 14)


def test_an_effect_keeps_its_digits_near_full_availability():
    plant = onstream.load({"stages": [{"name": "Valve", "mtbf": 1e14, "mttr": 1}]})
    effects = {effect.key: effect.effect for effect in onstream.sweep(plant).effects}
    assert effects["Valve.failure_rate"] == pytest.approx(-1e-14, rel=1e-9, abs=0)


def test_simulated_intervals_cover_the_closed_form():
    plant, options = onstream.load(PUMP), {"method": "simulation", "runs": 60}
    result = onstream.sweep(plant, {"Pump.mttr": [0.5, 2]}, **options)
    for mttr, (low, high) in zip(result.values[0], result.intervals["availability"], strict=True):
        assert abs((low + high) / 2 - 10 / (10 + mttr)) < high - low < 0.01
    top = onstream.sweep(plant, points=2, **options).effects[0]
    assert abs(top.effect - (1.5 / 1.6 - 0.5 / 0.6)) < top.interval[1] - top.interval[0] < 0.01


@pytest.mark.parametrize(
    ("key", "values", "title"), [("life", "2 d,4 d", "life (h)"), ("rate", "1/d,2/d", "rate (per h)")]
)
def test_an_axis_names_the_unit_that_a_parameter_is_drawn_in(key, values, title):
    stages = [{"name": "Pump", "mtbf": "life", "repair_rate": "rate"}]
    plant = onstream.load({"parameters": {"life": "3 d", "rate": "1/d"}, "stages": stages})
    assert view_of(onstream.sweep(plant, {key: values})).parts[0].x.title == title
