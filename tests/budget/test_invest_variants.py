"""The plants that `invest` judges: new tanks, the cost of repairs, parts put together, and the flags."""

import itertools
import json
import random

import pytest
from running import answer, refusal

import onstream
from onstream.budget.upgrades.menu import Menu
from onstream.budget.upgrades.spec import InvestSpec
from onstream.inputs.errors import InputError
from onstream.inputs.job import Job
from onstream.views.lookup import view_of

PRICES = {"throughput": "1 t/h", "output_value": 1}
A, B, C = ({"name": name, "mtbf": 90, "mttr": 10} for name in "ABC")
QUICK = {"name": "Quick", "cost": 1, "set": {"A.mttr": 5}}


@pytest.fixture
def job(tmp_path):
    def write(stages, options, plant=None, **keys):
        (tmp_path / "plant.yaml").write_text(json.dumps({"stages": stages, **PRICES, **(plant or {})}))
        (tmp_path / "job.yaml").write_text(json.dumps({"plant": "plant.yaml", "options": options, **keys}))
        return tmp_path / "job.yaml"

    return write


def menu_of(path):
    return Menu(Job.open(path).read(InvestSpec, "the file")[0], onstream.load(path.with_name("plant.yaml")))


def tank(name, after, storage=8, **keys):
    return {"name": name, "cost": 1, "tank": {"after": after, "storage": storage}, **keys}


def test_a_new_tank_gains_what_the_plant_with_that_tank_does(job):
    result = onstream.invest(job([A, B], [tank("Surge", "A"), tank("Small", "A", 1)], maximise="production"), runs=20)
    built = onstream.simulate(onstream.load({"stages": [A, {"name": "Surge", "storage": 8}, B]}), runs=80)
    assert (result.best.options, result.method) == (("Surge",), "simulation")
    assert result.best.production == pytest.approx(built.production, abs=0.01)
    assert result.best.intervals["production_gain"][0] > 0


def test_a_catch_up_that_waits_for_a_tank_gets_no_warning(job):
    result = onstream.invest(job([A | {"catch_up": "130%"}, B], [tank("Surge", "A")]), runs=4)
    assert not [warning for warning in result.warnings if "catch_up" in warning]


def test_tanks_go_where_they_are_asked_for_and_in_the_plants_time_unit(job, tmp_path):
    (tmp_path / "area.yaml").write_text(json.dumps({"stages": [B, C]}))
    larger = {"name": "Larger", "cost": 1, "set": {"One.storage": 3}, "requires": ["One"]}
    options = [tank("One", "A", 2), tank("Two", "B", 1), larger]
    menu = menu_of(job([A, {"name": "Area", "include": "area.yaml"}], options, {"time_unit": "d"}))
    plant = menu.plant_with(frozenset({0, 1, 2}))
    assert [member.name for member in plant.members] == ["A", "One", "Area/B", "Area/Two", "Area/C"]
    assert [each.storage for each in plant.tanks] == [72, 24]


@pytest.mark.parametrize(
    ("option", "message"),
    [
        (tank("T", "Pump"), '"Pump" is not one'),
        (tank("T", "B"), "must have a stage before it and one after it"),
        (tank("T", "A", "much"), 'job.yaml.* with "T", storage'),
        (tank("B", "A"), 'the plant has a "B" already'),
    ],
)
def test_a_tank_that_cannot_be_built_is_refused(job, option, message):
    with pytest.raises(InputError, match=message):
        onstream.invest(job([A, B], [option]))


@pytest.mark.parametrize("seed", range(12))
def test_net_present_value_with_repair_costs_agrees_with_sums_by_hand(job, seed):
    luck, rule = random.Random(seed), ["run", "freeze", "idle"][seed % 3]
    stages = [stage | {"repair_cost": luck.randint(0, 40)} for stage in (A, B, C)]
    changes = list(itertools.product("ABC", [("mtbf", 200), ("mttr", 4)]))
    costs = [luck.randint(100, 1500) for _ in changes]

    def earned(picked):
        now = [stage | dict(changes[n][1] for n in picked if changes[n][0] == stage["name"]) for stage in stages]
        odds = [stage["mttr"] / stage["mtbf"] for stage in now]
        up = 1 / ((1 + odds[0]) * (1 + odds[1]) * (1 + odds[2]) if rule == "run" else 1 + sum(odds))
        running = [1 / (1 + each) if rule == "run" else up for each in odds]
        return 8760 * (up - sum(s["repair_cost"] * share / s["mtbf"] for s, share in zip(now, running, strict=True)))

    sets = (picked for size in range(7) for picked in itertools.combinations(range(6), size))
    spent = {picked: sum(costs[n] for n in picked) for picked in sets}
    richest = max(2 * (earned(picked) - earned(())) - cost for picked, cost in spent.items() if cost <= 2000)
    options = [{"name": f"{s} {k}", "cost": costs[n], "set": {f"{s}.{k}": v}} for n, (s, (k, v)) in enumerate(changes)]
    result = onstream.invest(job(stages, options, {"when_stopped": rule}, maximise="npv", years=2, budget=2000))
    assert (result.optimal, result.search) == (True, "milp" if rule == "run" else "enumeration")
    assert result.best.npv == pytest.approx(richest)


@pytest.mark.parametrize("rule", ["run", "freeze", "idle"])
def test_repairs_cost_the_same_solved_and_simulated(job, rule):
    pumps = A | {"units": 3, "running": 2, "repairers": 1, "common_cause_rate": 0.002, "repair_cost": 50}
    dearer = {"name": "Dearer", "cost": 1, "set": {"A.repair_cost": 150}}
    path = job([pumps, B], [dearer], {"when_stopped": rule})
    solved, simulated = onstream.invest(path), onstream.invest(path, method="simulation", runs=20)
    assert solved.optimal
    assert solved.options[0].alone.yearly_value == pytest.approx(simulated.options[0].alone.yearly_value, rel=0.03)


def test_a_plant_put_together_from_parts_is_the_plant_that_is_read_whole(job):
    trains = [{"name": f"Train {s['name']}", "stages": [s | {"crew": "fitters"}]} for s in (B, C)]
    changes = [
        {"A.units": 2},
        {"A.mttr": "slow", "B.mtbf": 300},
        {"Train C.capacity": "80%"},
        {"crews.fitters": 2},
        {"B.crew": "none"},
        {"C.crew": "none"},
        {"slow": 7},
    ]
    options = [{"name": f"Option {n}", "cost": 1, "set": keys} for n, keys in enumerate(changes)]
    keys = {"crews": {"fitters": 1}, "parameters": {"slow": 20}}
    menu = menu_of(job([A, {"name": "Trains", "parallel": trains}], options, keys))
    for chosen in menu.sets({}):
        whole = onstream.change(menu.plant, {key: value for n in chosen for key, value in changes[n].items()})
        assert (menu.plant_with(chosen).members, menu.plant_with(chosen).crews) == (whole.members, whole.crews)


def test_flags_outrank_the_file_and_only_when_they_are_given(job):
    path = job([A, B], [QUICK], horizon="30 d", runs=8, seed=5)
    assert answer("invest", path)["confirmation"]["seed"] == 6
    assert answer("invest", path, "--seed", 1, "--precision", "20%")["confirmation"]["seed"] == 2
    assert answer("invest", path, "--runs", 12, "--jobs", 1) == answer("invest", path, "--set", "runs=12")
    assert answer("invest", path, "--time-limit", "0.00001")["timed_out"]
    assert "--time-limit" in refusal("invest", path, "--time-limit", "soon")


def test_running_out_of_time_is_no_advice_to_buy_nothing(job):
    assert view_of(onstream.invest(job([A], [QUICK]), time_limit=1e-5)).finding[0].startswith("The time ran out")


def test_an_upgrade_that_earns_nothing_is_said_to(job):
    result = onstream.invest(job([A], [QUICK], {"output_value": 0}))
    assert "It never pays back: it earns nothing." in view_of(result).finding


def test_a_very_cheap_gain_is_not_said_to_be_free(job):
    result = onstream.invest(job([A, B], [QUICK, {"name": "Dear", "cost": 900, "set": {"B.mttr": 9.9}}]))
    assert any(part.title.startswith("Under 1% of the cost buys 98%") for part in view_of(result).parts)


def test_the_action_names_the_money_that_it_is_ranked_by(job):
    result = onstream.invest(job([A], [QUICK]))
    assert result.present.availability == pytest.approx(0.9)
    assert view_of(result).actions[0].gain.startswith(f"earns {8760 * (90 / 95 - 0.9):.0f} a year")


def test_an_option_that_costs_more_to_keep_than_it_earns_is_warned_of(tmp_path):
    (tmp_path / "line.yaml").write_text("throughput: 1 t/h\noutput_value: 1\nstages: [{name: Mill, mtbf: 99, mttr: 1}]")
    options = [{"name": "Standing crane", "cost": 0, "yearly_cost": 100, "set": {"Mill.mttr": 0.5}}]
    result = onstream.invest({"plant": str(tmp_path / "line.yaml"), "budget": 1, "options": options})
    assert result.best.yearly_value == pytest.approx(8760 * (0.01 - 0.5 / 99.5) - 100)
    assert any('"Standing crane" costs more a year than it earns' in warning for warning in result.warnings)
