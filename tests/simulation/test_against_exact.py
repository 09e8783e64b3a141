"""The simulator against the exact engines."""

import pytest
from random_plants import RULES, random_plant
from simulation.checks import assert_covers, stage

import onstream

MEASURES = ("availability", "production", "full_capacity", "meets_demand", "stops_per_year")
TIMES = ("mean_up_time", "mean_down_time", "mean_time_to_first_stop")
ANY_WIDTH = float("inf")

TRAINS = {
    "crews": {"fitters": 1},
    "stages": [
        stage("Feed", mtbf=400, mttr=10, crew="fitters"),
        stage("Pumps", units=2, running=1, mtbf=100, mttr=20, crew="fitters"),
        {
            "name": "Compression",
            "parallel": [
                {"name": "A", "capacity": "60%", "stages": [stage("Compressor A", mtbf=200, mttr=30)]},
                {"name": "B", "capacity": "60%", "stages": [stage("Compressor B", mtbf=300, mttr=15)]},
            ],
        },
    ],
}
CHAIN = {
    "parameters": {"wear": 0.02, "mend": 0.2},
    "chain": {
        "states": {"good": 1, "worn": 0.6, "failed": 0},
        "transitions": [
            ["good", "worn", "wear"],
            ["worn", "good", 0.05],
            ["worn", "failed", "2 * wear"],
            ["failed", "good", "mend"],
        ],
    },
}


def assert_agrees(keys, **options):
    plant, asked = onstream.load(keys), {"demand": 0.55, "at": [5, 40], "priorities": False}
    exact, found = onstream.solve(plant, **asked), onstream.simulate(plant, **asked, **options)
    assert exact.method != "simulation"
    assert found.intervals["production"][1] - found.intervals["production"][0] < 0.02
    for name in MEASURES + (TIMES if found.simulation.stops_seen > 200 else ()):
        if name in found.intervals and getattr(exact, name):
            assert_covers(found.intervals[name], getattr(exact, name), ANY_WIDTH)
    losses = {loss.name: loss for loss in found.losses}
    for loss in exact.losses:
        for name in ("lost_production", "lost_hours"):
            if getattr(loss, name):
                assert_covers(losses[loss.name].intervals[name], getattr(loss, name), ANY_WIDTH)
            else:
                assert getattr(losses[loss.name], name) == pytest.approx(0, abs=1e-12)
    for point, truth in zip(found.transient, exact.transient, strict=True):
        for name, interval in point.intervals.items():
            assert_covers(interval, getattr(truth, name), ANY_WIDTH)
    shares = {round(level.output, 6): level.share for level in found.output_levels}
    for level in exact.output_levels:
        assert shares.get(round(level.output, 6), 0) == pytest.approx(level.share, abs=0.01)
    assert sum(loss.lost_production for loss in found.losses) == pytest.approx(found.lost_production)
    assert sum(loss.lost_hours for loss in found.losses) == pytest.approx(found.lost_hours)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", range(20))
def test_random_plants(seed, rule):
    assert_agrees(random_plant(seed, rule), runs=100, seed=seed)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("feature", [{"start_failure": 0.3}, {"common_cause_rate": 0.004}], ids=str)
def test_features_that_the_chain_shares(feature, rule):
    pumps = stage(units=3, running=1, repairers=1, mtbf=100, mttr=20, standby_failure_rate=0.002, **feature)
    assert_agrees({"when_stopped": rule, "stages": [pumps, stage("Fan", mtbf=200, mttr=10)]}, runs=1000)


def test_a_chain_given_state_by_state():
    assert_agrees(CHAIN, runs=1000)


def test_a_chain_that_may_end_in_either_of_two_states():
    chain = {"states": {"new": 1, "lost": 0, "safe": 1}, "transitions": [["new", "lost", 1], ["new", "safe", 3]]}
    found = onstream.simulate(onstream.load({"chain": chain}), runs=4000)
    assert_covers(found.intervals["availability"], 0.75, within=0.1)
    assert found.mean_time_to_first_stop is None


@pytest.mark.parametrize("measure", ["availability", "production"])
def test_priorities(measure):
    plant = onstream.load(TRAINS)
    exact, found = (answer(plant, measure=measure).priorities for answer in (onstream.solve, onstream.simulate))
    assert found[0].name == exact[0].name
    assert_covers(found[0].intervals["gain"], exact[0].gain, within=0.04)
    by_name = {priority.name: priority.intervals for priority in found}
    for priority in exact:
        assert_covers(by_name[priority.name]["gain"], priority.gain, within=0.5)
        assert_covers(by_name[priority.name]["if_never_failed"], priority.if_never_failed)


def test_priorities_of_a_chain_go_by_its_parameters():
    plant = onstream.load(CHAIN)
    found = {priority.name: priority for priority in onstream.simulate(plant, runs=3000).priorities}
    for priority in onstream.solve(plant).priorities:
        assert_covers(found[priority.name].intervals["gain"], priority.gain, within=0.15)
