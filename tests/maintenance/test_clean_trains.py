"""Rotas are played out, to count the heaters that are out at once."""

import itertools
import math

import numpy as np
import pytest

import onstream

HEATER = {
    "time_unit": "d",
    "parameters": {"slope": 100},
    "running_cost": "slope * t",
    "cleaning": {"cost": 3000, "downtime": 2, "downtime_cost": 500},
}


def most_out(stops, until):
    """Of stops given as a start, an end and the time after which they repeat."""
    spans = [(a + n * every, b + n * every) for a, b, every in stops for n in range(math.ceil(until / every))]
    return max(sum(start <= moment + 1e-7 < end for start, end in spans) for moment, _ in spans)


def yearly_cost(slope, downtime, run):
    return 365 * (3000 + 500 * downtime + slope * run**2 / 2) / (run + downtime)


@pytest.mark.parametrize(("heaters", "out", "run"), [(9, 1, 16), (11, 2, 9), (3, 1, math.sqrt(84) - 2)])
def test_like_heaters_run_longer_only_if_they_must(heaters, out, run):
    plan = onstream.clean(HEATER | {"train": {"heaters": heaters, "out_at_once": out}})
    assert (plan.interval, plan.yearly_cost) == pytest.approx((run, heaters * yearly_cost(100, 2, run)))
    assert (plan.bound_by == "train") == (heaters > 3)
    free = heaters * yearly_cost(100, 2, math.sqrt(84) - 2)
    assert plan.train.cost_of_limit == pytest.approx(plan.yearly_cost - free, abs=1e-3)
    assert most_out([(o.start, o.end, plan.train.repeats_every) for o in plan.train.outages], 100) == out


def test_acid_cleanings_keep_to_the_limit():
    plan = onstream.clean(HEATER | {"train": {"heaters": 5}, "acid": {"cost": 200, "downtime": 0.5, "leaves": "10%"}})
    assert plan.acid.cleanings > 0
    assert most_out([(o.start, o.end, plan.train.repeats_every) for o in plan.train.outages], 300) == 1


def test_a_limit_that_cannot_be_kept_is_refused():
    for train in ({"heaters": 9}, {"kinds": [{"name": "A", "heaters": 9}]}):
        with pytest.raises(onstream.InputError, match="Allow more out at once"):
            onstream.clean(HEATER | {"train": train, "longest_interval": 10})


def rota_of(kinds, out):
    listed = [
        {"name": f"K{number}", "heaters": heaters, "set": {"slope": slope, "cleaning.downtime": downtime}}
        for number, (heaters, slope, downtime) in enumerate(kinds)
    ]
    return onstream.clean(HEATER | {"train": {"out_at_once": out, "kinds": listed}})


@pytest.mark.parametrize("seed", range(5))
def test_unlike_heaters_keep_to_the_limit_at_the_cost_stated(seed):
    random = np.random.default_rng(seed)
    kinds = [(int(random.integers(1, 6)), 10 ** random.uniform(0, 2.5), random.uniform(0.5, 3)) for _ in range(3)]
    rota = rota_of(kinds, out := 1 + seed % 2)
    stops = [(turn.start, turn.end, turn.every) for turn in rota.turns]
    assert len(stops) == sum(heaters for heaters, _, _ in kinds)
    assert most_out(stops, 2 * max(every for _, _, every in stops)) <= out
    costs = (
        n * yearly_cost(slope, down, own.interval) for (n, slope, down), own in zip(kinds, rota.kinds, strict=True)
    )
    assert rota.yearly_cost == pytest.approx(sum(costs))
    assert rota.cost_if_unlimited <= rota.lower_bound * (1 + 1e-9)
    assert rota.lower_bound <= rota.yearly_cost < 1.1 * rota.lower_bound


def test_without_a_limit_it_finds_the_best_powers_of_two():
    kinds, periods = [(1, 300, 1), (2, 20, 2), (1, 2, 1.5)], np.geomspace(2.01, 20, 20000)
    least = min(
        sum(n * yearly_cost(b, d, periods * 2**k - d) for (n, b, d), k in zip(kinds, powers, strict=True)).min()
        for powers in itertools.product(range(6), repeat=3)
    )
    assert rota_of(kinds, 4).yearly_cost == pytest.approx(least, rel=1e-7)


def test_one_kind_is_a_train_of_like_heaters():
    rota = rota_of([(9, 100, 2)], 1)
    assert (rota.kinds[0].interval, rota.bound) == (pytest.approx(16), "shortest")
    assert 0.999 < rota.lower_bound / (9 * yearly_cost(100, 2, 16)) <= 1
