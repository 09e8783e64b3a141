"""`allocate` against the thesis, against brute force, and on bad input."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from running import EXAMPLES, answer, refusal, run

import onstream

DOCS = (Path(__file__).parents[2] / "docs" / "budget.md").read_text("utf-8")
EXAMPLE = EXAMPLES / "paper-mill" / "budget.yaml"
SYSTEMS = [(0.93, 3, 2), (0.94, 5, 4), (0.95, 6, 4), (0.92, 4, 3), (0.87, 7, 5)]
THESIS = {
    "component_coefficient": 4,
    "manpower_coefficient": 0.7,
    "budget": {"maintenance": 124, "manpower": 89.25},
    "multipliers": [0.001, 0.002, 0.003],
    "sales": 1000,
    "fixed_cost": 300,
    "systems": [
        {"name": f"S{n}", "availability": p, "subsystems": x, "workers": m} for n, (p, x, m) in enumerate(SYSTEMS)
    ],
}


def test_the_table_by_multiplier_is_that_of_panwar():
    rows = onstream.allocate(THESIS).multipliers
    # The thesis prints 43 for the last of the first row, though its own table peaks at 42.
    assert [row.amounts for row in rows] == [(23, 28, 31, 27, 42), (20, 23, 25, 23, 33), (18, 20, 22, 21, 28)]
    assert (rows[1].availability, rows[1].manpower_cost) == pytest.approx((0.8035, 89.22), rel=1e-4)
    assert rows[1].profit == pytest.approx(rows[1].sales - rows[1].cost)
    assert [row.within_budget for row in rows] == [False, True, True]


def random_budget(seed):
    random = np.random.default_rng(seed)
    systems = [
        {
            "name": f"S{n}",
            "availability": random.uniform(0.5, 0.99),
            "subsystems": random.integers(1, 5),
            "workers": random.integers(1, 6),
        }
        for n in range(random.integers(1, 4))
    ]
    step = random.choice([0.5, 1, 2])
    least = step * sum(system["workers"] / system["subsystems"] for system in systems)
    return {
        "systems": systems,
        "step": step,
        "component_coefficient": step * random.uniform(1, 3),
        "manpower_coefficient": 0.7,
        "budget": {"maintenance": step * random.integers(3, 22), "manpower": least * random.uniform(1, 8)},
        "sales": (least + 3 * step) * random.uniform(1.1, 30),
        "fixed_cost": 5,
        "multipliers": [random.uniform(0.002, 0.2)],
    }


@pytest.mark.parametrize("seed", range(25))
def test_every_optimum_agrees_with_brute_force(seed):
    file = random_budget(seed)
    p, x, m = (
        np.array([system[key] for system in file["systems"]]) for key in ("availability", "subsystems", "workers")
    )
    amounts = file["step"] * (np.indices([70] * len(p)).reshape(len(p), -1).T + 1)
    availability = (1 - (1 - p) ** (amounts / (x * file["component_coefficient"]))).prod(axis=1)
    maintenance, manpower = amounts.sum(axis=1), amounts @ (m / x)
    staffed = manpower <= file["budget"]["manpower"]
    result = onstream.allocate(file)
    assert result.optimal and result.best.within_budget
    best = availability[staffed & (maintenance <= file["budget"]["maintenance"])].max()
    assert result.best.availability == pytest.approx(best, abs=1e-10)
    profit = availability * (file["sales"] - maintenance - manpower) - 5
    assert result.greatest_profit.optimal
    assert result.greatest_profit.profit == pytest.approx(profit.max(), abs=1e-8)
    priced = np.log(availability) - file["multipliers"][0] * 0.7 * amounts @ m
    assert result.multipliers[0].amounts == tuple(amounts[priced.argmax()])
    for point in (point for point in result.curve if point.budget <= 70 * file["step"]):
        assert point.availability == pytest.approx(
            availability[staffed & (maintenance <= point.budget)].max(), abs=1e-10
        )
        assert point.with_any_manpower == pytest.approx(availability[maintenance <= point.budget].max(), abs=1e-10)


@pytest.mark.parametrize(
    ("budget", "binding"),
    [
        ({"maintenance": 200, "manpower": 100}, ("manpower",)),
        ({"maintenance": 100, "manpower": 100}, ("maintenance",)),
        ({"maintenance": 124, "manpower": 89.25}, ("maintenance", "manpower")),
        ({"manpower": 100}, ("manpower",)),
        ({"maintenance": 1e9}, ()),
    ],
)
def test_it_says_which_budget_binds(budget, binding):
    assert onstream.allocate(THESIS | {"budget": budget}).binding == binding


def test_the_unit_of_money_does_not_matter():
    scaled = {"step": 1e5, "component_coefficient": 4e5, "budget": {"maintenance": 124e5, "manpower": 89.25e5}}
    assert onstream.allocate(THESIS | scaled).best.amounts == tuple(
        1e5 * n for n in onstream.allocate(THESIS).best.amounts
    )


def test_out_of_time_it_gives_a_split_and_a_bound_that_hold_the_optimum():
    hurried, best = onstream.allocate(THESIS, time_limit=1e-6), onstream.allocate(THESIS).best.availability
    assert not hurried.optimal and hurried.best.within_budget
    assert hurried.best.availability <= best <= hurried.best.availability + hurried.gap
    assert "not proven optimal" in repr(onstream.show(hurried))


def test_default_multipliers_lie_on_both_sides_of_the_budget():
    rows = onstream.allocate(THESIS | {"multipliers": []}).multipliers
    assert [row.within_budget for row in rows] == [False, False, True, True, True]


@pytest.mark.parametrize("key", ["plant", "availability"])
def test_a_system_may_be_its_plant_file(tmp_path, key):
    (tmp_path / "pump.yaml").write_text("stages: [{name: Pump, mtbf: 90 h, mttr: 10 h}]")
    (tmp_path / "budget.yaml").write_text(
        f"component_coefficient: 2\nbudget: 4\nsystems: [{{name: Pumping, {key}: pump.yaml, workers: 1}}]"
    )
    assert answer("allocate", tmp_path / "budget.yaml")["best"]["availability"] == pytest.approx(1 - 0.1**2)


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("budget.manpower=3", "nothing is feasible: one step of 1 for each system takes 3.59762 of the manpower"),
        ("budget.manpwer=3", 'Did you mean "manpower"?'),
        ("Feeding.availability=93", "Write 93%"),
        ("Feeding.availability=100%", "below 100%"),
        ("Feeding.availability=93%", 'either "availability" or "plant"'),
        ("Feeding.plant=lost.yaml", "lost.yaml"),
        ("Feeding.name=Pulping", "two systems"),
        ("step=1e-9", 'Set "step" to 0.0001'),
        ("systems=[]", "List from 1"),
    ],
)
def test_bad_input_is_refused(setting, words):
    assert words in refusal("allocate", EXAMPLE, "--set", setting)


def test_sales_below_any_cost_have_no_break_even():
    result = onstream.allocate(THESIS | {"sales": 2})
    assert (result.greatest_profit, result.best.break_even) == (None, None)
    assert "no availability would break even" in repr(onstream.show(result))


def test_the_manual_is_true(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    commands = re.findall(r"^onstream (.*)", DOCS, re.MULTILINE)
    assert [run(*shlex.split(command)).status for command in commands] == [0] * len(commands)
    Path("thesis.yaml").write_text(re.findall(r"```yaml\n(.*?)```", DOCS, re.DOTALL)[0])
    result = onstream.allocate("thesis.yaml")
    for split in (result.best, result.multipliers[1], result.greatest_profit):
        assert f"{split.availability:.2%}" in DOCS and ", ".join(f"{amount:g}" for amount in split.amounts) in DOCS


@pytest.mark.parametrize("manpower", [6.9999999, 6.999999999])
def test_a_budget_is_not_overspent_by_the_tolerance_of_the_solver(manpower):
    systems = [{"name": f"S{n}", "availability": 0.9, "subsystems": 3, "workers": n} for n in (1, 2, 3)]
    best = onstream.allocate({"systems": systems, "component_coefficient": 1, "budget": {"manpower": manpower}}).best
    amounts = np.mgrid[1:21, 1:21, 1:21].reshape(3, -1).T
    allowed = amounts[amounts @ [1, 2, 3] <= 20]
    assert best.optimal
    assert best.availability == pytest.approx((1 - 0.1 ** (allowed / 3)).prod(axis=1).max(), rel=1e-12)
