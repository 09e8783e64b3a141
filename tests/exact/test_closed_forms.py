"""A closed form answers wherever one holds, at any size, and without compiled code."""

import json
import math
import subprocess
import sys

import mpmath
import pytest
from oracle import Oracle
from random_plants import random_plant

import onstream
from onstream.engines import limits
from onstream.engines.closed_form import over_time
from onstream.engines.closed_form.stage import alone


def stage(number, **keys):
    return {"name": f"S{number}", "failure_rate": 1e-3 * (1 + number / 1000), "repair_rate": 0.1, **keys}


def up_share(number):
    return 1 / (1 + stage(number)["failure_rate"] / 0.1)


def group(number, trains, length, **keys):
    lines = [[stage((number * trains + train) * length + n, **keys) for n in range(length)] for train in range(trains)]
    return {"name": f"G{number}", "parallel": [{"name": f"T{line[0]['name']}", "stages": line} for line in lines]}


def unlike(count, **keys):
    return {"name": "Unlike", "units": [stage(n) for n in range(count)], **keys}


def plant(rule, stages):
    return {"name": "Plant", "when_stopped": rule, "stages": stages}


def solve(rule, stages, **options):
    result = onstream.solve(onstream.load(plant(rule, stages)), **options)
    assert result.method == options.get("method", "closed form")
    assert sum(loss.lost_production for loss in result.losses) == pytest.approx(result.lost_production, rel=1e-10)
    return result


def test_a_thousand_standby_pairs():
    result = solve("freeze", [stage(n, units=2, running=1, repairers=1) for n in range(1000)])
    odds = [stage(n)["failure_rate"] / 0.1 for n in range(1000)]
    assert result.availability == pytest.approx(1 / (1 + sum(r * r / (1 + r) for r in odds)), rel=1e-12)
    assert [priority.name for priority in result.priorities] == [f"S{n}" for n in reversed(range(1000))]


@pytest.mark.parametrize(("groups", "trains", "length"), [(250, 2, 2), (1, 4, 250), (1, 100, 10)])
def test_a_thousand_stages_in_trains(groups, trains, length):
    result = solve("run", [group(n, trains, length) for n in range(groups)])
    lines = [math.prod(up_share(start + n) for n in range(length)) for start in range(0, 1000, length)]
    downs = [math.prod(1 - up for up in lines[start : start + trains]) for start in range(0, len(lines), trains)]
    expected = -math.expm1(sum(math.log1p(-down) for down in downs))
    assert result.unavailability == pytest.approx(expected, rel=1e-10, abs=0)


def test_forty_unlike_units_that_all_run():
    chances = [mpmath.mpf(1)]  # of each number working
    for up in map(up_share, range(40)):
        chances = [same * (1 - up) + fewer * up for same, fewer in zip([*chances, 0], [0, *chances], strict=True)]
    result = solve("run", [unlike(40, running=40, needed=30)])
    assert result.unavailability == pytest.approx(float(sum(chances[:30])), rel=1e-10, abs=0)


@pytest.mark.parametrize("rule", ["freeze", "run"])
def test_a_stage_of_a_thousand_states_agrees_with_the_chain(rule):
    stages = [unlike(10, running=8, repairers=2), stage(99, units=2, running=1)]
    formula, chain = (solve(rule, stages, method=m, measure="production") for m in ("closed form", "markov"))
    assert formula.lost_production == pytest.approx(chain.lost_production, rel=1e-10)
    assert formula.mean_time_to_first_stop == pytest.approx(chain.mean_time_to_first_stop, rel=1e-10)
    assert [p.gain for p in formula.priorities] == pytest.approx([p.gain for p in chain.priorities], rel=1e-8)


@pytest.mark.parametrize("seed", range(20))
def test_the_methods_for_large_members_agree_with_the_oracle(seed, monkeypatch):
    monkeypatch.setattr(limits, "DENSE_STATES", 2)
    monkeypatch.setattr(over_time, "_FEW_STATES", 1)
    monkeypatch.setattr(over_time, "_CHEAP_SQUARING", 0)
    alone.cache_clear()
    stages, times = random_plant(seed, "run", crews=False)["stages"], [0.01, 30, 300, 3000]
    result, oracle = solve("run", stages, at=times), Oracle(plant("run", stages))
    assert result.unavailability == pytest.approx(oracle.shortfall("availability"), rel=1e-10)
    assert result.mean_time_to_first_stop == pytest.approx(oracle.mean_time_to_first_stop(), rel=1e-6)
    assert [t.reliability for t in result.transient] == pytest.approx([oracle.at(t)[2] for t in times], abs=1e-10)


def test_only_the_means_matter_where_every_unit_runs_and_has_a_repairer():
    laws = {"failure": {"gamma": {"shape": 4, "scale": 25}}, "repair": {"lognormal": {"mean": 25, "sd": 40}}}
    result = solve("run", [{"name": "Fans", "units": 3, "running": 3, "needed": 2, **laws}])
    assert result.availability == pytest.approx(0.8**3 + 3 * 0.8**2 * 0.2, rel=1e-12)


def test_a_closed_form_never_loads_numba():
    plants = [
        plant("freeze", [stage(n, units=3, running=2) for n in range(50)]),
        plant("run", [group(0, 3, 3), group(1, 3, 3)]),
        plant("run", [group(0, 3, 2, units=2, running=2)]),
        plant("run", [group(0, 50, 2)]),
        plant("run", [unlike(10, running=8, repairers=2)]),
        plant("run", [stage(0, units=1000, running=1000, needed=700, repairers=8), stage(1, units=2, running=1)]),
    ]
    script = (
        "import json, sys, onstream\n"
        "print({onstream.solve(onstream.load(plant)).method for plant in json.load(sys.stdin)}, 'numba' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script], input=json.dumps(plants), capture_output=True, text=True)
    assert done.stdout.strip() == "{'closed form'} False", done.stderr
