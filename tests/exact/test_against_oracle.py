"""Both exact engines against the naive unit-by-unit chain, on random plants."""

import itertools

import pytest
from oracle import Oracle, gain, never_failing, stages_of
from random_plants import RULES, random_plant

import onstream
from onstream.engines import limits
from onstream.engines.markov import transient

TIMES = (0.5, 20, 700)
DEMAND = 0.5
MEASURES = ("availability", "production", "full_capacity", "meets_demand")


def close(expected, digits=10):
    return pytest.approx(expected, rel=10.0**-digits, abs=1e-300)


def check_long_run(result, oracle):
    assert result.unavailability == close(oracle.shortfall("availability"))
    assert result.lost_production == close(oracle.shortfall("production"))
    for measure in MEASURES:
        assert getattr(result, measure) == pytest.approx(1 - oracle.shortfall(measure, DEMAND), abs=1e-11)
    assert {round(level.output, 9): level.share for level in result.output_levels} == close(oracle.levels())
    assert result.stops_per_year == close(8760 * oracle.stop_rate())
    assert result.mean_up_time == close(result.availability / oracle.stop_rate())
    assert result.mean_down_time == close(result.unavailability / oracle.stop_rate())


def check_losses(result, oracle):
    production, time = oracle.losses()
    assert {loss.name: loss.lost_production for loss in result.losses} == pytest.approx(production, rel=1e-9, abs=1e-16)
    assert {loss.name: loss.lost_hours / 8760 for loss in result.losses} == close(time)
    assert sum(loss.lost_production for loss in result.losses) == close(result.lost_production)
    assert sum(loss.lost_hours for loss in result.losses) == close(result.lost_hours)


def check_from_new(result, oracle):
    assert result.mean_time_to_first_stop == close(oracle.mean_time_to_first_stop(), digits=7)
    for found, time in zip(result.transient, TIMES, strict=True):
        assert (found.availability, found.mean_availability, found.reliability) == pytest.approx(
            oracle.at(time), abs=1e-9
        )


def check_priorities(result, plant):
    gains = {priority.name: priority.gain for priority in result.priorities}
    expected = {
        stage["name"]: gain(plant, stage["name"], result.measure, DEMAND) for stage in stages_of(plant["stages"])
    }
    assert gains == pytest.approx(expected, rel=1e-6, abs=1e-10)
    assert all(better >= worse - 1e-6 * abs(worse) for better, worse in itertools.pairwise(gains.values()))
    for priority in result.priorities:
        shortfall = Oracle(never_failing(plant, priority.name)).shortfall(result.measure, DEMAND)
        assert priority.if_never_failed == pytest.approx(1 - shortfall, abs=1e-11)


def check(plant, method, seed):
    result = onstream.solve(onstream.load(plant), method=method, at=TIMES, demand=DEMAND, measure=MEASURES[seed % 4])
    oracle = Oracle(plant)
    check_long_run(result, oracle)
    check_losses(result, oracle)
    check_from_new(result, oracle)
    check_priorities(result, plant)


SEEDS = range(20)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", SEEDS)
def test_the_chain_agrees(seed, rule):
    check(random_plant(seed, rule, most_states=130), "markov", seed)


@pytest.mark.parametrize("method", ["closed form", "markov"])
@pytest.mark.parametrize("rule", ["freeze", "run"])
@pytest.mark.parametrize("seed", SEEDS)
def test_both_engines_agree_where_a_closed_form_holds(seed, rule, method):
    check(random_plant(seed, rule, trains=rule == "run", crews=False, most_states=130), method, seed)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", SEEDS)
def test_whichever_engine_is_chosen_agrees(seed, rule):
    check(random_plant(seed, rule, trains=False, plain=True, most_states=64), "auto", seed)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", SEEDS)
def test_the_methods_for_large_chains_agree(seed, rule, monkeypatch):
    monkeypatch.setattr(limits, "DENSE_STATES", 3)
    monkeypatch.setattr(transient, "_SQUARED_STATES", 0)
    check(random_plant(1000 + seed, rule, most_states=130), "markov", seed)
