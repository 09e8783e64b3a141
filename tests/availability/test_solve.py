"""What solve gives and says, against sums done by hand."""

import math

import pytest
from running import EXAMPLES

import onstream

PUMP = {"name": "Pump", "mtbf": "90 h", "mttr": "10 h"}


def plant_of(*stages, **keys):
    return onstream.load({"name": "Line", "stages": list(stages), **keys})


def said(result):
    return repr(onstream.show(result))


@pytest.mark.parametrize(("unit", "hours"), [("min", 1 / 60), ("h", 1), ("d", 24), ("y", 8760)])
def test_one_machine_in_any_time_unit(unit, hours):
    plant = plant_of(PUMP, time_unit=unit, throughput="2 t/h", output_value=50)
    result = onstream.solve(plant, at="5 h")
    assert result.availability == pytest.approx(0.9)
    assert (result.stops_per_year, result.lost_hours) == pytest.approx((87.6, 876))
    assert (result.lost_output, result.lost_value) == pytest.approx((1752, 87_600))
    times = result.mean_up_time, result.mean_down_time, result.mean_time_to_first_stop, result.transient[0].time
    assert [time * hours for time in times] == pytest.approx([90, 10, 90, 5])
    assert result.transient[0].availability == pytest.approx(0.9 + 0.1 * math.exp(-5 / 9))
    assert result.transient[0].mean_availability == pytest.approx(0.9 + 0.1 * 9 / 5 * (1 - math.exp(-5 / 9)))
    assert result.transient[0].reliability == pytest.approx(math.exp(-5 / 90))
    assert (result.priorities[0].gain, result.priorities[0].if_never_failed) == pytest.approx((0.09, 1))
    assert "Line is on stream 90.00% of the time: 88 stops and 876 h lost a year." in said(result)


def test_output_levels_and_demand_are_binomial():
    result = onstream.solve(plant_of(PUMP | {"units": 2, "running": 2}), demand="60%")
    assert {level.output: level.share for level in result.output_levels} == pytest.approx({1: 0.81, 0.5: 0.18, 0: 0.01})
    assert (result.meets_demand, result.production) == pytest.approx((0.81, 0.9))
    assert "99.00% of the time and makes 90.00% of its design output" in said(result)


def test_losses_add_up_to_the_total():
    result = onstream.solve(onstream.load(EXAMPLES / "starter/plant.yaml"))
    for key in ("lost_production", "lost_hours", "lost_output", "lost_value"):
        assert sum(getattr(loss, key) for loss in result.losses) == pytest.approx(getattr(result, key))


def test_a_tie_keeps_the_file_order_and_is_named():
    result = onstream.solve(plant_of(PUMP, PUMP | {"name": "Fan"}))
    assert [priority.name for priority in result.priorities] == ["Pump", "Fan"]
    assert "Fan would gain as much" in said(result)


def test_a_plant_that_never_fails_gets_no_advice():
    result = onstream.solve(plant_of({"name": "Pipe", "failure_rate": 0, "mttr": 1}))
    assert (result.availability, result.mean_up_time, result.mean_time_to_first_stop) == (1, None, None)
    assert "Start with" not in said(result)


def test_an_absorbing_chain_is_said_to_stop_for_good():
    chain = {"states": {"Up": 1, "Dead": 0}, "transitions": [["Up", "Dead", 0.1]]}
    result = onstream.solve(onstream.load({"name": "Fuse", "chain": chain}))
    assert result.mean_time_to_first_stop == pytest.approx(10)
    assert "Fuse ends up stopped for good" in said(result)


def test_rare_stops_are_told_in_years():
    result = onstream.solve(plant_of({"name": "Valve", "mtbf": "1e7 y", "mttr": "2 h"}))
    assert "99.9999999977% of the time: one stop in 10,000,000 years, of 2.0 h" in said(result)


def test_a_simulation_that_saw_no_stop_gives_a_bound():
    plant = plant_of({"name": "Valve", "mtbf": "1e7 y", "mttr": "2 h"})
    finding = said(onstream.simulate(plant, horizon="100 h", runs=20, priorities=False)).splitlines()[0]
    assert "at least" in finding
    assert "in its first 100 h: no stop was seen" in finding


def test_the_evidence_interval_allows_for_waits_that_grow_faster_than_failures():
    pumps = {"name": "P", "units": 2, "running": 1, "mtbf": 500, "mttr": 20, "spare": "s", "evidence": {"failures": 9}}
    plant = onstream.load({"spares": {"s": {"stock": 1, "lead_time": "2 w"}}, "stages": [pumps]})
    # The 97.5% and 2.5% points of chi-square with 18 degrees of freedom, over 18.
    at_ends = [onstream.change(plant, {"P.mtbf": 500 / factor}) for factor in (31.526 / 18, 8.231 / 18)]
    lost = [onstream.simulate(end, runs=60, priorities=False).unavailability for end in at_ends]
    interval = onstream.simulate(plant, runs=60).uncertainty.availability
    assert [1 - end for end in interval] == pytest.approx(lost, rel=0.25)
