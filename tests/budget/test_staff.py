"""`staff` against textbook queues, a chain of every state, and brute force."""

import itertools
import json
import math
import random

import numpy as np
import pytest

import onstream
from onstream.inputs.errors import InputError
from onstream.views.lookup import view_of

PUMPS = {"units": 6, "mtbf": 40, "mttr": 8}


def staff(**job):
    result = onstream.staff(job)
    assert view_of(result).finding
    return result


@pytest.fixture
def plant_file(tmp_path):
    def write(stages, **keys):
        plant = {"when_stopped": "run", "crews": {"fitters": 1}, "defaults": {"crew": "fitters"}, "stages": stages}
        (tmp_path / "plant.yaml").write_text(json.dumps(plant | {"throughput": "1 t/h", "output_value": 60} | keys))
        return str(tmp_path / "plant.yaml")

    return write


def textbook(size, units, mtbf, mttr):
    """The mean number out, mean wait and load of the M/M/c queue with a finite source."""
    weights = [1.0]
    for out in range(units):
        weights.append(weights[-1] * (units - out) / mtbf * mttr / min(out + 1, size))
    out = sum(n * weight for n, weight in enumerate(weights)) / sum(weights)
    calls = (units - out) / mtbf
    return out, out / calls - mttr, calls * mttr / size


@pytest.mark.parametrize("seed", range(20))
def test_a_workload_agrees_with_brute_force(seed):
    luck = random.Random(seed)
    kind = {"units": luck.randint(1, 30), "mtbf": luck.randint(20, 200), "mttr": luck.randint(2, 30)}
    wage, price, wait, load = (
        luck.randint(10, 90) * 1000,
        luck.randint(1, 60),
        luck.uniform(0.1, 9),
        luck.uniform(0.4, 1),
    )
    rows = {size: textbook(size, **kind) for size in range(1, 80)}
    costs = {n: n * wage + 8760 * price * row[0] for n, row in rows.items() if row[1] <= wait and row[2] <= load}
    result = staff(workload=[kind | {"downtime_cost": price}], wage=wage, max_wait=wait, max_load=load)
    best = result.best
    assert (result.optimal, best.size) == (True, min(costs, key=costs.get))
    assert (best.total_cost, best.mean_wait, best.load) == pytest.approx((costs[best.size], *rows[best.size][1:]))


def test_unlike_machines_agree_with_a_chain_of_every_state():
    lives, repairs, prices = np.array([30, 30, 80, 15.0]), np.array([4, 4, 20, 2.0]), np.array([5, 5, 40, 1])
    states = np.array(list(itertools.product((0, 1), repeat=4)))
    rates = np.zeros((16, 16))
    for (number, out), machine in itertools.product(enumerate(states), range(4)):
        rate = min(1, 2 / out.sum()) / repairs[machine] if out[machine] else 1 / lives[machine]
        rates[number, number ^ (8 >> machine)] = rate
    equations = np.vstack([(rates - np.diag(rates.sum(axis=1))).T, np.ones(16)])
    shares = np.linalg.lstsq(equations, np.append(np.zeros(16), 1), rcond=None)[0]
    kinds = [{"mtbf": lives[n], "mttr": repairs[n], "downtime_cost": prices[n]} for n in (1, 2, 3)]
    kinds[0]["units"] = 2
    row = staff(workload=kinds, wage=1, present_size=2).present
    calls = shares * ((1 - states) @ (1 / lives))
    assert row.lost_value == pytest.approx(8760 * shares @ states @ prices)
    assert row.jobs_waiting == pytest.approx(shares @ np.maximum(states.sum(axis=1) - 2, 0))
    assert row.chance_of_waiting == pytest.approx(calls[states.sum(axis=1) >= 2].sum() / calls.sum())


def test_a_thousand_machines_do_not_overflow():
    result = staff(workload=[{"units": 1000, "mtbf": 10, "mttr": 10}], max_wait=1, present_size=1)
    assert result.present.mean_wait == pytest.approx(1000 * 10 - 20)  # the one member is never idle
    assert result.best.size == pytest.approx(1000 * 10 / 21, abs=4)


def test_a_plant_of_one_stage_is_the_textbook_queue(plant_file):
    result = staff(plant=plant_file([{"name": "Pumps", "running": 6, **PUMPS}]), wage=9000)
    costs = {size: size * 9000 + 8760 * 10 * textbook(size, **PUMPS)[0] for size in range(1, 9)}
    assert (result.method, result.optimal, result.best.size) == ("markov", True, min(costs, key=costs.get))
    for row in result.sizes:
        assert (row.total_cost, row.mean_wait, row.load) == pytest.approx(
            (costs[row.size], *textbook(row.size, **PUMPS)[1:]), abs=1e-9
        )


@pytest.mark.parametrize("rule", ["run", "idle", "freeze"])
def test_the_chain_and_the_simulator_agree(plant_file, rule):
    modes = [{"name": "Seal", "mtbf": 90, "mttr": 3}, {"name": "Shaft", "mtbf": 300, "mttr": 30}]
    stages = [{"name": "Pumps", "running": 5, **PUMPS}, {"name": "Mills", "units": 2, "running": 2, "modes": modes}]
    job = {"plant": plant_file(stages, when_stopped=rule), "wage": 30000}
    solved, simulated = staff(**job), staff(**job, method="simulation", runs=60)
    assert (simulated.best.size, simulated.optimal) == (solved.best.size, False)
    for one, other in zip(solved.sizes[:3], simulated.sizes, strict=False):
        for name in ("load", "mean_wait", "jobs_per_year", "total_cost"):
            assert math.isclose(getattr(one, name), getattr(other, name), rel_tol=0.04)


def test_repairs_are_paid_for(plant_file):
    result = staff(plant=plant_file([{"name": "Pumps", "running": 6, "repair_cost": 70, **PUMPS}]), wage=9000)
    for row in result.sizes:
        assert row.other_costs == pytest.approx(70 * 8760 * (6 - textbook(row.size, **PUMPS)[0]) / 40)


@pytest.mark.parametrize(("max_load", "verb", "size"), [(1, "saves", 1), ("10%", "costs", 3)])
def test_the_action_names_the_money_that_it_is_ranked_by(max_load, verb, size):
    result = staff(workload=[PUMPS | {"downtime_cost": 10}], wage=9000, present_size=size, max_load=max_load)
    (action,) = view_of(result).actions
    assert action.gain.startswith(f"{verb} {float(f'{abs(action.yearly_value):.3g}'):,.0f} a year")


def test_flags_outrank_the_file(plant_file):
    job = {"plant": plant_file([{"name": "Pumps", "running": 6, **PUMPS}]), "wage": 9000}
    by_keys = onstream.staff(job | {"horizon": "30 d", "runs": 8, "seed": 2})
    assert onstream.staff(job | {"runs": 50, "seed": 7}, horizon="30 d", runs=8, seed=2, jobs=1) == by_keys
    assert "costs least of the sizes tried" in view_of(onstream.staff(job, time_limit=1e-5)).finding[0]
    with pytest.raises(InputError, match="--runs: it is for a plant"):
        onstream.staff({"workload": [PUMPS], "max_wait": 1}, runs=5)


def test_the_limit_that_binds_is_named():
    job = {"workload": [PUMPS | {"downtime_cost": "10/h"}], "wage": 9000}
    free = staff(**job).best.size
    assert staff(**job, max_size=free - 1).binding == ("max_size",)
    assert staff(**job, max_wait=0.9 * textbook(free, **PUMPS)[1]).binding == ("max_wait",)
    assert staff(**job, max_size=free + 1, max_load="99%").binding == ()


def test_limits_that_conflict_are_both_named():
    result = staff(workload=[PUMPS], max_size=1, max_wait="1 h")
    assert (result.feasible, result.binding) == (False, ("max_wait", "max_size"))
    assert view_of(result).finding[0].startswith("No crew has a mean wait of at most 1 h and a size of at most 1.")


@pytest.mark.parametrize(
    ("job", "message"),
    [
        ({"wage": 1}, 'either a "workload" or a "plant"'),
        ({"workload": [PUMPS], "wage": 1}, "Give a downtime_cost, or a max_wait"),
        ({"workload": [PUMPS, PUMPS | {"downtime_cost": 1}], "wage": 1}, "Give it for all"),
        ({"workload": [PUMPS], "max_wait": 1, "crew": "fitters"}, "is for a plant"),
        ({"workload": [PUMPS | {"units": 600}] * 2, "max_wait": 1}, "past the limit"),
        ({"workload": [PUMPS], "max_load": 0}, "5% or more"),
    ],
)
def test_bad_input_is_refused(job, message):
    with pytest.raises(InputError, match=message):
        onstream.staff(job)


def test_a_misspelt_crew_is_refused(plant_file):
    with pytest.raises(InputError, match='Did you mean "fitters"'):
        staff(plant=plant_file([{"name": "Pumps", "running": 6, **PUMPS}]), crew="fiters", wage=1)
