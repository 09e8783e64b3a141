"""Do the intervals mean what they say?"""

import json
import math

import pytest
from scipy import stats
from simulation.checks import YEAR, assert_covers, clockwork, simulated, stage, steady, weibull

import onstream
from onstream.engines.measures import AVAILABILITY
from onstream.engines.simulation.intervals import share_of
from onstream.engines.simulation.settings import Settings
from onstream.engines.simulation.solution import Simulation

TRIALS = 200
PUMP = stage(mtbf=100, mttr=10)
WEARING = stage(failure=weibull(3, 400), repair={"lognormal": {"mean": 20, "sd": 40}})


@pytest.mark.parametrize(
    ("pump", "settings", "exact"),
    [
        (PUMP, {"horizon": 500, "runs": 30}, (1 - (1 - math.exp(-55)) / 55) / 11),
        (PUMP, {"horizon": 500, "precision": 0.04}, (1 - (1 - math.exp(-55)) / 55) / 11),
        (WEARING, {"precision": 0.012}, 20 / (20 + 400 * math.gamma(4 / 3))),
    ],
    ids=["set runs", "stopping rule", "stopping rule and warm-up"],
)
def test_intervals_cover_the_truth_95_times_in_100(pump, settings, exact):
    plant = onstream.load({"stages": [pump]})
    found = (Simulation(plant, Settings(seed=n, **settings)).sample.shortfall(AVAILABILITY) for n in range(TRIALS))
    covered = sum(low <= exact <= high for _, low, high in found)
    assert stats.binomtest(covered, TRIALS, 0.95).pvalue > 0.005, covered


def test_intervals_hold_where_only_a_few_stops_are_seen():
    plant = onstream.load({"stages": [stage(mtbf=1e6, repair={"exponential": {"mean": 10}})]})
    samples = (Simulation(plant, Settings(horizon=1e5, runs=30, seed=seed)).sample for seed in range(TRIALS))
    found = [sample.shortfall(AVAILABILITY) for sample in samples]
    assert sum(low <= 1e-5 <= high for _, low, high in found) >= 0.93 * TRIALS


def test_the_long_run_does_not_lean_on_the_phase_of_a_slow_cycle():
    pump = steady("Kiln", preventive={"age": 17_000, "duration": 900})
    result = simulated(pump, stage(mtbf=50, mttr=0), runs=100)
    assert_covers(result.intervals["availability"], 17_000 / 17_900, within=0.005)


def test_with_no_stop_seen_there_is_a_bound():
    plant = onstream.load({"stages": [stage(units=3, running=1, mtbf=1e5, mttr=10)]})
    result = onstream.simulate(plant, horizon="1 y", runs=100)
    assert result.intervals["stops_per_year"] == pytest.approx((0, -math.log(0.025) / 100))
    assert result.intervals["unavailability"] == pytest.approx((0, -math.log(0.025) * 10 / (100 * YEAR)))
    assert result.mean_time_to_first_stop is None
    assert any("only as a bound" in warning for warning in result.warnings)


def test_a_plant_that_ends_up_stopped_is_not_said_to_have_no_stop():
    chain = {"states": {"new": 1, "lost": 0}, "transitions": [["new", "lost", 0.001]]}
    result = onstream.simulate(onstream.load({"chain": chain}))
    assert_covers(result.intervals["mean_time_to_first_stop"], 1000)
    assert not any("bound" in warning for warning in result.warnings)


def test_priorities_hold_where_a_long_life_makes_histories_long():
    plant = onstream.load({"stages": [PUMP, stage("Shell", failure=weibull(2, 20_000), mttr=50)]})
    best = onstream.simulate(plant, runs=30).priorities[0]
    assert_covers(best.intervals["gain"], 0.1 / (1.1 + 50 / (20_000 * math.gamma(1.5))) ** 2)


def test_if_never_failed_is_a_bound_where_no_stop_is_left():
    plant = onstream.load({"stages": [PUMP, stage("Fans", units=3, running=1, mtbf=1e5, mttr=10)]})
    best = onstream.simulate(plant, horizon="1 y", runs=100).priorities[0]
    assert best.intervals["if_never_failed"][0] < best.if_never_failed == 1


def test_it_runs_to_the_precision_asked():
    result = onstream.simulate(onstream.load({"stages": [PUMP]}), horizon="1 y", precision="0.5%", priorities=False)
    low, high = result.intervals["unavailability"]
    assert 0.003 < (high - low) / 2 / result.unavailability <= 0.005


def test_percentiles_of_a_year_s_production():
    # Each failure costs 2 h, and their number in a year is all but a Poisson count.
    years = simulated(stage(mtbf=YEAR / 3.1, repair=2), horizon="10 y", runs=2000).simulation.yearly_production
    failures = stats.poisson(3.1).ppf([0.9, 0.5, 0.1])
    assert years.years == 20_000
    assert [years.p10, years.p50, years.p90] == pytest.approx(1 - 2 * failures / YEAR, abs=1e-6)


@pytest.mark.parametrize("horizon", [30, 0.7, 12.345678, 53.3])
def test_availability_over_time_reaches_the_horizon(horizon):
    curve = simulated(PUMP, horizon=horizon, runs=20_000).simulation.over_time
    assert curve[-1].time == horizon
    for point in curve[9::10]:
        assert_covers(point.intervals["availability"], (10 + math.exp(-0.11 * point.time)) / 11, within=1)
        assert_covers(point.intervals["reliability"], math.exp(-point.time / 100), within=1)


EXTREMES = {
    "never fails": ({"stages": [steady("Pump")]}, 1),
    "instant repair": ({"stages": [stage(mtbf=100, mttr=0)]}, 1),
    "twelve orders apart": ({"stages": [stage(mtbf=1e10, mttr=0.01), stage("B", mtbf=10, mttr=0.01)]}, 1 / 1.001),
    "no stock": ({"spares": {"s": {"stock": 0, "lead_time": 0}}, "stages": [PUMP | {"spare": "s"}]}, 1 / 1.1),
    "far past its life": ({"stages": [clockwork("Pump", 90, 10, starting_age=1e9)]}, 0.9),
    "service outlasts its period": ({"stages": [steady("P", preventive={"every": 10, "duration": 15})]}, 0.25),
    "one state": ({"chain": {"states": {"up": 1}, "transitions": []}}, 1),
    "never up": ({"chain": {"states": {"down": 0}, "transitions": []}}, 0),
    "starts down": ({"chain": {"states": {"a": 0, "b": 1}, "transitions": [["a", "b", 0.1], ["b", "a", 0.1]]}}, 0.5),
}


@pytest.mark.parametrize(("keys", "exact"), EXTREMES.values(), ids=EXTREMES)
def test_extreme_plants_give_finite_answers(keys, exact, tmp_path):
    result = onstream.simulate(onstream.load(keys), runs=30, at=5)
    low, high = result.intervals["availability"]
    assert result.availability == pytest.approx(exact, abs=high - low + 1e-9)
    onstream.save(result, tmp_path / "answer.json")
    json.loads((tmp_path / "answer.json").read_text(), parse_constant=pytest.fail)


def test_a_history_that_would_never_end_is_refused():
    with pytest.raises(onstream.InputError, match="check the shortest lives"):
        simulated(stage(mtbf=1e-6, mttr=1e-6), horizon="10 y")
    with pytest.raises(onstream.InputError, match="stood still in time"):
        simulated(clockwork("Pump", 10, 0, repair_restores=0), horizon=100, runs=2)


def test_a_share_of_none_or_all_lies_in_its_own_interval():
    for count in range(2, 100):
        assert (share_of(0, count).low, share_of(count, count).high) == (0, 1)
