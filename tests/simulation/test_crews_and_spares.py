"""What a repair waits for, against small chains and histories worked out by hand."""

import pytest
from simulation.checks import YEAR, assert_covers, clockwork, history, long_run, simulated, stage


def reasons(result):
    return {reason.name: reason.intervals["lost_production"] for reason in result.simulation.reasons}


@pytest.mark.parametrize("stock", [0, 1, 3])
def test_spares_reordered_at_each_failure(stock):
    def moves(state):
        running, on_order = state
        yield (running, on_order - 1), on_order / 300
        yield (False, on_order + 1), running / 200
        yield (True, on_order), (not running and on_order <= stock) / 20

    shares = long_run((True, 0), moves)
    up = sum(share for (running, _), share in shares.items() if running)
    pools = {"rotors": {"stock": stock, "lead_time": {"exponential": {"mean": 300}}}}
    result = simulated(stage(mtbf=200, mttr=20, spare="rotors"), spares=pools, runs=600)
    (pool,) = result.simulation.spares
    assert_covers(result.intervals["availability"], up, within=0.01)
    assert_covers(reasons(result)["waiting for a spare"], shares[False, stock + 1])
    assert_covers(reasons(result)["repair"], up * 20 / 200)
    assert_covers(pool.intervals["used_per_year"], up * YEAR / 200)
    assert_covers(pool.intervals["stock_outs_per_year"], shares[True, stock] * YEAR / 200)
    assert_covers(pool.intervals["mean_stock"], sum(s * max(stock - n, 0) for (_, n), s in shares.items()))
    assert pool.fill_rate == pytest.approx(1 - shares[True, stock] / up, abs=0.005)


def test_a_shared_pool_serves_the_longest_wait_first():
    stages = [clockwork(name, life, 1, spare="seals") for name, life in (("A", 120), ("B", 110), ("C", 100))]
    log = history(*stages, spares={"seals": {"stock": 1, "lead_time": 50}}, when_stopped="run", horizon=190)
    assert [(outage.stage, outage.work_start) for outage in log.outages] == [("C", 100), ("B", 150), ("A", 160)]


def test_a_call_out_is_waiting_and_not_work():
    result = simulated(stage(mtbf=100, mttr=10, crew="fitters"), crews={"fitters": {"size": 2, "call_out": 5}})
    assert_covers(reasons(result)["waiting for crew"], 5 / 115)
    assert_covers(result.simulation.crews[0].intervals["load"], 10 / 115 / 2)
    assert_covers(result.intervals["inherent_availability"], 100 / 110)
    assert_covers(result.intervals["availability"], 100 / 115)


@pytest.mark.parametrize(("call_out", "lead_time"), [(5, 8), (8, 5)])
def test_the_call_out_runs_alongside_the_wait_for_a_spare(call_out, lead_time):
    keys = {"crews": {"c": {"size": 1, "call_out": call_out}}, "spares": {"s": {"stock": 0, "lead_time": lead_time}}}
    (outage,) = history(clockwork("Pump", 100, 10, crew="c", spare="s"), horizon=150, **keys).outages
    assert (outage.work_start, outage.end) == (108, 118)


@pytest.mark.parametrize(
    ("shift", "life", "work_start", "end"),
    [
        ({"start": "8:00", "end": "16:00"}, 20, 32, 58),
        ({"start": "8:00", "end": "16:00", "days": 5}, 110, 110, 184),
        ({"start": "22:00", "end": "6:00"}, 2, 2, 28),
        ({"start": "0:00", "end": "24:00", "days": 5}, 115, 115, 173),
    ],
    ids=["overnight", "weekend", "night shift", "whole weekdays"],
)
def test_ten_hours_of_work_keep_to_the_shift(shift, life, work_start, end):
    log = history(clockwork("Pump", life, 10, crew="c"), crews={"c": {"size": 1, "shift": shift}}, horizon=200)
    assert (log.outages[0].work_start, log.outages[0].end) == (work_start, end)


def test_a_crew_s_load_is_a_share_of_its_shift():
    # The pump fails once a day, outside the shift, and takes 2 of its 8 hours.
    crews = {"c": {"size": 1, "shift": {"start": "8:00", "end": "16:00"}}}
    assert simulated(clockwork("Pump", 12, 2, crew="c"), crews=crews).simulation.crews[0].load == pytest.approx(0.25)


@pytest.mark.parametrize("order", ["priority", "first-come"])
def test_the_order_of_a_crew_s_jobs(order):
    lives, repairs = (100, 150, 80), (5, 10, 30)

    def moves(queue):
        for number in set(range(3)) - set(queue):
            yield (*queue, number) if order == "first-come" else tuple(sorted((*queue, number))), 1 / lives[number]
        if queue:
            yield queue[1:], 1 / repairs[queue[0]]

    shares = long_run((), moves)
    stages = [stage(f"S{n}", mtbf=lives[n], mttr=repairs[n], crew="c") for n in range(3)]
    result = simulated(*stages, crews={"c": {"size": 1, "order": order}}, when_stopped="run")
    (crew,) = result.simulation.crews
    assert_covers(crew.intervals["load"], 1 - shares[()], within=0.01)
    assert_covers(crew.intervals["jobs_waiting"], sum(s * len(queue[1:]) for queue, s in shares.items()), within=0.02)
    for loss in result.losses:
        exact = sum(share / len(queue) for queue, share in shares.items() if int(loss.name[1]) in queue)
        assert_covers(loss.intervals["lost_production"], exact, within=0.02)


def test_a_job_that_gives_way_resumes_where_it_stopped():
    stages = clockwork("Pumps", 100, 30, units=2, running=1, crew="c"), clockwork("Kiln", 110, 5, crew="c")
    assert [outage.end for outage in history(*stages, crews={"c": 1}, horizon=150).outages] == [135, 115]


def test_costs_and_reasons_add_up():
    preventive = {"every": 500, "duration": 5, "cost": 70}
    result = simulated(
        stage(mtbf=100, mttr=10, crew="c", spare="s", repair_cost=300),
        stage("Fan", failure_rate=0, mttr=1, preventive=preventive),
        crews={"c": {"size": 2, "yearly_cost": 4000, "call_out": 2}},
        spares={"s": {"stock": 2, "lead_time": 150, "cost": 50, "holding_cost": 20}},
        shutdowns=[{"every": 1000, "duration": 20, "first": 100, "cost": 900}],
    )
    extra, (pool,) = result.simulation, result.simulation.spares
    assert_covers(pool.intervals["used_per_year"], result.availability * YEAR / 100)
    assert extra.yearly_costs == pytest.approx(
        {
            "repairs": 300 * pool.used_per_year,
            "preventive work": 70 * YEAR / 500,
            "shutdowns": 900 * YEAR / 1000,
            "spare parts": 50 * pool.used_per_year,
            "holding spares": 20 * pool.mean_stock,
            "crews": 8000,
        }
    )
    assert sum(result.intervals["yearly_cost"]) / 2 == pytest.approx(sum(extra.yearly_costs.values()))
    assert set(reasons(result)) == {"repair", "waiting for crew", "waiting for a spare", "planned"}
    assert sum(reason.lost_hours for reason in extra.reasons) == pytest.approx(result.lost_hours)
    for reason in extra.reasons:
        assert sum(loss.by_reason.get(reason.name, 0) for loss in result.losses) == pytest.approx(
            reason.lost_production
        )
    for loss in result.losses:
        assert sum(loss.by_reason.values()) == pytest.approx(loss.lost_production)
