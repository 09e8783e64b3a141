"""Comparisons against closed forms."""

import pytest

import onstream

STAGES = [{"name": "Pump", "mtbf": 100, "mttr": 10}, {"name": "Fan", "mtbf": 100, "mttr": 10}]


def plant_of(**keys):
    return onstream.load({"stages": STAGES, "throughput": "1 t/h", "output_value": 10, **keys})


def test_exact_differences():
    result = onstream.compare(plant_of(), changes={"Quick": {"Pump.mttr": 5}, "Slow": {"Pump.mttr": 20}})
    gain = 1 / 1.15 - 1 / 1.2
    assert (result.best, result.tied) == ("Quick", ())
    assert [case.availability for case in result.cases] == pytest.approx([1 / 1.2, 1 / 1.15, 1 / 1.3])
    assert result.cases[1].difference["availability"] == pytest.approx(gain)
    assert result.cases[1].difference["lost_value"] == pytest.approx(-gain * 87_600)
    assert "Quick is best: 86.96% availability, 3.6 points above the plant as it is." in repr(onstream.show(result))


def test_a_tie_for_best_is_told():
    result = onstream.compare(plant_of(), changes={"Pump": {"Pump.mttr": 5}, "Fan": {"Fan.mttr": 5}})
    assert {result.best, *result.tied} == {"Pump", "Fan"}
    assert "would do as well" in repr(onstream.show(result))


def test_amounts_in_other_units_are_not_set_side_by_side():
    result = onstream.compare(plant_of(currency="EUR"), plant_of(currency="INR", throughput="5 m3/h"))
    assert (result.cases[1].lost_output, result.cases[1].lost_value) == (None, None)
    assert "lost_value" not in result.cases[1].difference
    assert result.warnings


def test_the_paired_interval_covers_the_exact_difference():
    plant, covered = plant_of(), 0
    for seed in range(20):
        result = onstream.compare(plant, changes={"Quick": {"Pump.mttr": 9}}, method="simulation", runs=20, seed=seed)
        low, high = result.cases[1].difference_intervals["availability"]
        alone = result.cases[1].intervals["availability"]
        assert high - low < (alone[1] - alone[0]) / 2
        covered += low <= 1 / 1.19 - 1 / 1.2 <= high
    assert covered >= 16


def test_one_case_that_needs_simulation_has_all_simulated():
    overhaul = {"Pump.preventive": {"age": "50 h", "duration": "1 h"}}
    result = onstream.compare(plant_of(), changes={"Overhaul": overhaul}, runs=20)
    assert [case.method for case in result.cases] == ["simulation", "simulation"]
    assert result.best == "As it is"  # an overhaul does nothing for a constant failure rate
