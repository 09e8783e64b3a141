"""Plants that forget their start only slowly: the long run is right, or a warning says that it is not."""

import math

import pytest
from simulation.checks import assert_covers, simulated, stage, weibull

import onstream


def assert_long_run(result, exact, within=0.1):
    assert not result.warnings
    assert_covers(result.intervals["unavailability"], exact, within)


def solved(*stages, **keys):
    return onstream.solve(onstream.load({"stages": list(stages), **keys}), priorities=False).unavailability


def line(storage, upstream_mtbf):
    tank = {"name": "Tank", "storage": storage, "initial": "100%"}
    return stage("A", mtbf=upstream_mtbf, mttr=1), tank, stage("B", mtbf=2 * upstream_mtbf, mttr=1)


def test_a_full_tank_runs_down_before_the_long_run_begins():
    assert_long_run(simulated(*line(150, 1000), runs=30), 1 / 1001)


def test_a_tank_that_is_still_running_down_gets_a_warning():
    assert any("had not settled" in warning for warning in simulated(*line(5000, 10_000), runs=30).warnings)


def test_a_standby_that_seldom_runs_is_given_time_to_age():
    def plant(**life):
        units = [stage("Electric", mtbf=8000, mttr=10), stage("Diesel", mttr=50, **life)]
        return stage(running=1, units=units), stage("Valve", mtbf=50_000, mttr=1)

    # So long a life is met at a random age, where only its mean matters.
    exact = solved(*plant(mtbf=500 * math.gamma(4 / 3)))
    assert_long_run(simulated(*plant(failure=weibull(3, 500)), runs=400), exact, within=0.02)


@pytest.mark.parametrize("hands", [{"repairers": 1}, {"crew": "fitter"}], ids=["repairers", "crew"])
def test_a_backlog_is_given_time_to_build_up(hands):
    stages = stage(units=60, running=1, mtbf=100, mttr=110, **hands), stage("Valve", mtbf=50, mttr=1)
    keys = {"crews": {"fitter": 1}} if "crew" in hands else {}
    result = simulated(*stages, runs=30, **keys)
    assert result.simulation.warm_up > 60 / (1 / 100 - 1 / 110)
    assert_long_run(result, solved(*stages, **keys))


def test_like_units_with_narrow_lives_are_given_time_to_drift_apart():
    pair = stage(units=2, capacity=1, failure={"normal": {"mean": 1000, "sd": 20}}, repair=50)
    assert_long_run(simulated(pair, runs=100, when_stopped="run"), (50 / 1050) ** 2)


def test_a_life_with_a_long_tail_is_given_time():
    result = simulated(stage(failure={"lognormal": {"mu": 5, "sigma": 2}}, mttr=10), runs=5000)
    assert_long_run(result, 10 / (10 + math.exp(7)), within=0.006)


@pytest.mark.parametrize(("rate", "settles"), [(1e-5, True), (1e-9, False)])
def test_a_chain_with_a_slow_way_between_its_quick_parts(rate, settles):
    moves = [["a", "b", 0.001], ["b", "a", 1], ["c", "d", 0.01], ["d", "c", 1], ["a", "c", rate], ["c", "a", rate]]
    plant = onstream.load({"chain": {"states": {"a": 1, "b": 0, "c": 1, "d": 0}, "transitions": moves}})
    result = onstream.simulate(plant, runs=16, priorities=False)
    if settles:
        assert_long_run(result, onstream.solve(plant).unavailability)
    else:
        assert any("partly still new" in warning for warning in result.warnings)


@pytest.mark.parametrize(("sigma", "warned"), [(1, False), (3, True)])
def test_repairs_with_a_tail_too_long_for_the_runs(sigma, warned):
    repair = {"lognormal": {"mu": math.log(2) - sigma**2 / 2, "sigma": sigma}}
    result = simulated(stage(mtbf=1000, repair=repair), horizon="1 y", runs=30)
    assert any("long tail" in warning for warning in result.warnings) == warned
    plant = onstream.load({"stages": [{"name": "Pump", "mtbf": 1000, "repair": repair}]})
    swept = onstream.sweep(plant, {"Pump.mtbf": [1000, 2000]}, method="simulation", horizon="1 y", runs=30)
    assert any("long tail" in warning for warning in swept.warnings) == warned


def test_a_tank_too_large_to_settle_is_not_tried_again():
    result = simulated(*line(1e9, 1e5), runs=16)
    assert any("partly still new" in warning for warning in result.warnings)
    assert result.simulation.warm_up <= 250_000 * 8760
