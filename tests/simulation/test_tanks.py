"""Tanks, against the fluid model of a two-machine line and histories worked out by hand."""

import pytest
from simulation.checks import assert_covers, clockwork, history, simulated, stage, steady

MTBF, MTTR = 100, 10
DIGESTER, WASHER = (stage(name, mtbf=MTBF, mttr=MTTR) for name in ("Digester", "Washer"))


def fluid_line(storage):
    """The production of two like machines, and the share of time that the tank between is empty."""
    ratio, repairs_held = MTTR / MTBF, storage / MTTR
    whole = repairs_held * (1 + ratio) ** 2 + 2 * (1 + 2 * ratio)
    return (repairs_held * (1 + ratio) + 2) / whole, (1 + 2 * ratio) / whole


@pytest.mark.parametrize("storage", [3, 12, 60])
def test_two_machines_and_a_tank(storage):
    result = simulated(DIGESTER, stage("Tank", storage=storage), WASHER)
    (production, empty), (tank,) = fluid_line(storage), result.simulation.tanks
    assert_covers(result.intervals["production"], production, within=0.01)
    assert_covers(tank.intervals["mean_level"], storage / 2)
    assert_covers(tank.intervals["share_empty"], empty)
    assert_covers(tank.intervals["share_full"], empty)
    washer = next(loss for loss in result.losses if loss.name == "Washer")
    assert_covers(washer.intervals["lost_production"], production * MTTR / MTBF)
    assert sum(loss.lost_production for loss in result.losses) == pytest.approx(result.lost_production)


@pytest.mark.parametrize(("rule", "exact"), [("idle", 1 / 1.2), ("freeze", 1 / 1.2), ("run", 1 / 1.1**2)])
def test_a_tank_that_holds_nothing_is_a_pipe(rule, exact):
    result = simulated(DIGESTER, stage("Tank", storage=0), WASHER, when_stopped=rule)
    assert_covers(result.intervals["availability"], exact, within=0.01)


def test_two_tanks_round_a_stage_that_never_fails_act_as_one():
    result = simulated(DIGESTER, stage("First", storage=4), steady("Screen"), stage("Second", storage=8), WASHER)
    assert_covers(result.intervals["production"], fluid_line(12)[0], within=0.01)


def test_a_full_tank_rides_through_the_start_of_a_stop():
    line = clockwork("Mill", 90, 10), stage("Tank", storage=6, initial="100%"), steady("Kiln")
    assert history(*line, horizon=205).output == ((0, 1), (96, 0), (100, 1), (190, 0), (200, 1))


def test_a_blocked_stage_does_not_age():
    outages = history(clockwork("Mill", 70, 1), stage("Tank", storage=4), clockwork("Kiln", 50, 10), horizon=80).outages
    assert [(outage.stage, outage.start) for outage in outages] == [("Kiln", 50), ("Mill", 76)]


def test_catch_up_refills_the_tank():
    # In each 100 h the tank drains for 6, is empty for 4, fills for 30 and is full for 60.
    result = simulated(clockwork("Mill", 90, 10, catch_up="120%"), stage("Tank", storage=6), steady("Kiln"))
    (tank,) = result.simulation.tanks
    assert result.production == pytest.approx(0.96, abs=1e-5)
    assert (tank.mean_level, tank.share_empty, tank.share_full) == pytest.approx((4.68, 0.04, 0.6), rel=1e-3)


def test_catch_up_after_the_last_tank_has_no_effect_and_says_so():
    result = simulated(steady("Mill"), stage("Tank", storage=6), steady("Kiln", capacity="50%", catch_up="120%"))
    assert result.production == 0.5
    assert any('catch_up of "Kiln" has no effect' in warning for warning in result.warnings)
