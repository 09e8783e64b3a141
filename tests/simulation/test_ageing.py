"""Ages, standby, planned work and imperfect repair, against closed forms and histories worked out by hand."""

import math

import pytest
from scipy import integrate, stats
from simulation.checks import YEAR, assert_covers, clockwork, history, simulated, stage, steady, weibull


def spans(log):
    return [(outage.stage + outage.unit, outage.start, outage.end) for outage in log.outages]


@pytest.mark.parametrize(
    ("rule", "repaired", "fan_fails"), [("idle", 115, 160), ("freeze", 125, 160), ("run", 115, 150)]
)
def test_what_pauses_in_a_stop(rule, repaired, fan_fails):
    stages = clockwork("Pump", 95, 20, units=2, running=1), clockwork("Kiln", 100, 10), clockwork("Fan", 150, 5)
    log = history(*stages, when_stopped=rule, horizon=180)
    assert spans(log) == [("Pump1", 95, repaired), ("Kiln", 100, 110), ("Fan", fan_fails, fan_fails + 5)]
    assert [outage.running for outage in log.outages] == [95, 100, 150]
    assert log.output == ((0, 1), (100, 0), (110, 1), (fan_fails, 0), (fan_fails + 5, 1))


def test_a_train_s_stop_pauses_that_train_alone():
    trains = [
        {"name": "A", "stages": [clockwork("Mill", 100, 10), clockwork("Sieve", 120, 1)]},
        {"name": "B", "stages": [clockwork("Dryer", 120, 1)]},
    ]
    log = history({"name": "Lines", "parallel": trains}, horizon=150)
    assert spans(log) == [("Mill", 100, 110), ("Dryer", 120, 121), ("Sieve", 130, 131)]


def test_machines_in_series_depend_on_their_means_alone():
    result = simulated(
        stage(failure=weibull(3, 400), repair={"uniform": {"min": 0, "max": 40}}), clockwork("B", 600, 30)
    )
    assert_covers(result.intervals["availability"], 1 / (1 + 20 / (400 * math.gamma(4 / 3)) + 30 / 600), within=0.01)


def test_a_cold_standby_with_a_fixed_repair():
    result = simulated(stage(units=2, running=1, repairers=1, mtbf=100, repair=40))
    assert_covers(result.intervals["availability"], 1 / (0.4 + math.exp(-0.4)), within=0.02)


def test_like_units_stay_on_duty_and_unlike_units_retake_their_place():
    like = history(clockwork("P", 100, 10, units=2, running=1), horizon=250)
    unlike = history(clockwork("P", 100, 10, units=[{"name": "a"}, {"name": "b"}], running=1), horizon=250)
    assert spans(like) == [("P1", 100, 110), ("P2", 200, 210)]
    assert spans(unlike) == [("Pa", 100, 110), ("Pa", 210, 220)]


def test_switching_takes_time():
    result = simulated(stage(units=2, running=1, mtbf=100, repair=1, switch_time=3))
    assert_covers(result.intervals["availability"], 100 / 103, within=0.01)
    assert [reason.name for reason in result.simulation.reasons] == ["switching"]


def test_a_hidden_failure_lasts_until_the_next_test():
    result = simulated(stage(mtbf=1000, mttr=0, test_every=300))
    assert_covers(result.intervals["availability"], (1 - math.exp(-0.3)) / 0.3, within=0.01)
    assert [reason.name for reason in result.simulation.reasons] == ["hidden failure"]


def test_a_standby_is_only_as_sure_as_its_last_test():
    units = [clockwork("Duty", 250, 10), stage("Standby", failure_rate=0, standby_failure_rate=0.01, repair=1e-3)]
    result = simulated(stage(units=units, running=1, test_every=200), horizon=255, at=255, runs=20_000)
    assert_covers(result.transient[0].intervals["reliability"], math.exp(-0.01 * 50))
    assert result.unavailability < 1e-5  # the call shows up the failure, and its repair is brief


def test_renewal_by_age():
    life = stats.weibull_min(3, scale=1000)
    running, repair, service = integrate.quad(life.sf, 0, 450)[0], life.cdf(450) * 80, life.sf(450) * 10
    crusher = stage(failure=weibull(3, 1000), mttr=80, crew="c", preventive={"age": 450, "duration": 10})
    result = simulated(crusher, crews={"c": {"size": 1, "call_out": 20}}, runs=1000)
    assert_covers(result.intervals["inherent_availability"], running / (running + repair), within=0.02)
    assert_covers(result.intervals["achieved_availability"], running / (running + repair + service), within=0.01)
    cycle = running + repair + service + life.cdf(450) * 20
    assert_covers(result.intervals["availability"], running / cycle, within=0.01)
    assert_covers(result.simulation.crews[0].intervals["load"], repair / cycle)


@pytest.mark.parametrize("due", [{"age": 100}, {"every": 100}], ids=str)
def test_redundant_units_take_turns_at_preventive_work(due):
    log = history(steady("P", units=2, capacity="100%", preventive={**due, "duration": 5}), horizon=140)
    assert spans(log) == [("P1", 50, 55), ("P2", 100, 105)]
    assert log.output == ((0, 1),)


def test_units_that_are_all_needed_are_serviced_together():
    result = simulated(steady("P", units=2, running=2, needed=2, preventive={"every": 100, "duration": 5}))
    assert result.availability == pytest.approx(0.95)


@pytest.mark.parametrize(("restores", "after"), [(1, []), (0.5, [("P", 115, 120)])])
def test_a_unit_under_repair_skips_its_service_only_if_the_repair_renews_it(restores, after):
    pump = clockwork("P", 95, 20, repair_restores=restores, preventive={"every": 100, "duration": 5})
    assert spans(history(pump, horizon=150)) == [("P", 95, 115), *after]


@pytest.mark.parametrize("due", [{"age": 100}, {"every": 100}], ids=str)
@pytest.mark.parametrize(("lead", "start"), [(25, 80), (15, None)])
def test_work_is_brought_forward_into_a_stop(due, lead, start):
    fan = steady("Fan", preventive={**due, "duration": 5, "bring_forward": lead})
    start = start or (110 if "age" in due else 100)
    assert spans(history(clockwork("Kiln", 80, 10), fan, horizon=150)) == [("Kiln", 80, 90), ("Fan", start, start + 5)]


def test_a_shutdown_pauses_ages_and_takes_in_work_that_is_nearly_due():
    fan = steady("Fan", preventive={"every": 70, "duration": 5, "bring_forward": 30})
    log = history(clockwork("Kiln", 80, 10), fan, shutdowns=[{"every": 999, "first": 50, "duration": 20}], horizon=130)
    assert spans(log) == [("Fan", 50, 55), ("Kiln", 100, 110)]
    assert log.output == ((0, 1), (50, 0), (70, 1), (100, 0), (110, 1))


def test_shutdowns_take_their_share_of_an_independent_plant():
    shutdowns = [{"name": "Turnaround", "every": "1 y", "duration": 876}]
    result = simulated(stage(mtbf=100, mttr=10), shutdowns=shutdowns, when_stopped="run")
    assert_covers(result.intervals["availability"], 0.9 / 1.1, within=0.01)
    assert (result.losses[0].name, result.losses[0].lost_hours) == ("Turnaround", pytest.approx(876))


def test_minimal_repair_is_a_power_law_process():
    result = simulated(stage(failure=weibull(2.5, 1000), repair=1e-6, repair_restores=0), horizon="1 y", runs=2000)
    assert_covers(result.intervals["stops_per_year"], (YEAR / 1000) ** 2.5, within=0.005)


def test_minimal_repair_between_overhauls_by_the_calendar():
    pump = stage(failure=weibull(2, 500), repair=1e-6, repair_restores=0, preventive={"every": 1000, "duration": 100})
    assert_covers(simulated(pump).intervals["stops_per_year"], (1 + 1.8**2) * YEAR / 1000, within=0.01)


def test_a_repair_takes_its_share_off_the_whole_age():
    log = history(clockwork("P", 100, 1, repair_restores=0.3, starting_age=40), horizon=130)
    assert [outage.running for outage in log.outages] == pytest.approx([60, 30, 30])


def test_a_plant_that_only_grows_older_is_given_a_horizon():
    result = simulated(stage(failure=weibull(2, YEAR), repair=1e-6, repair_restores=0))
    assert result.simulation.horizon == 10 * YEAR
    assert_covers(result.intervals["stops_per_year"], 10)
    assert any("no long run" in warning for warning in result.warnings)
