"""`invest` against brute force, and against sums done by hand."""

import itertools
import json
import math
import random

import pytest

import onstream
from onstream.engines.choice import exact
from onstream.engines.measures import Measure
from onstream.inputs.errors import InputError
from onstream.views.lookup import view_of

INCOME = 8760 * 0.05  # of the random plants, a year at full output


@pytest.fixture
def invest(tmp_path):
    def run(plant, **job):
        (tmp_path / "plant.yaml").write_text(json.dumps(plant))
        result = onstream.invest({"plant": str(tmp_path / "plant.yaml"), **job})
        assert view_of(result).finding
        return result

    return run


def option(name, cost, changes, **rules):
    return {"name": name, "cost": cost, "set": changes, **rules}


def line(rule="run", stages=2, **keys):
    members = [{"name": name, "mtbf": 90, "mttr": 10} for name in "ABCDEFGHIJKLMNOP"[:stages]]
    return {"when_stopped": rule, "stages": members, **keys}


def random_problem(seed):
    luck = random.Random(seed)
    plant = line(["run", "freeze", "idle"][seed % 3], 4, throughput="1 t/h", output_value=0.05)
    shared = luck.random() < 0.3
    options = [option("Fitter", 0, {"crews.fitters": 2})] if shared else []
    if shared:
        plant["crews"] = {"fitters": {"size": 1, "yearly_cost": 2}}
    for stage in plant["stages"]:
        name = stage["name"]
        stage |= {"mtbf": luck.randint(40, 400), "mttr": luck.randint(4, 30)}
        if luck.random() < 0.35:
            stage |= {"units": 2, "running": 2}
        if shared and luck.random() < 0.6:
            stage["crew"] = "fitters"
        options += [
            option(f"Standby {name}", 0, {f"{name}.units": stage.get("units", 1) + 1}),
            option(f"Quick {name}", 0, {f"{name}.mttr": luck.randint(2, 12)}),  # which may do harm
            option(f"Quicker {name}", 0, {f"{name}.mttr": luck.randint(1, 6)}),
            option(f"Better {name}", 0, {f"{name}.mtbf": 600, f"{luck.choice('ABCD')}.repairers": 1}),
        ]
    options = luck.sample(options, 7)
    for each in options:
        each["cost"] = {"money": luck.randint(1, 120) / 4, "days": luck.randint(0, 4)}
        each["yearly_cost"] = luck.choice([0, 0, 1.5, -0.5])
    first, second, third, fourth = luck.sample(options, 4)
    first["excludes"] = [second["name"]]
    if not third["set"].keys() & fourth["set"].keys():
        third["requires"] = [fourth["name"]]
    return plant, options, {"money": luck.randint(20, 70), "days": luck.randint(4, 10)}


def brute_force(plant, options, budget):
    """The cost, availability, production and net present value of every allowed set."""
    found = {}
    for size in range(len(options) + 1):
        for chosen in itertools.combinations(options, size):
            names, keys = tuple(o["name"] for o in chosen), [key for o in chosen for key in o["set"]]
            if (
                len(keys) > len(set(keys))
                or any(name in names for o in chosen for name in o.get("excludes", ()))
                or any(name not in names for o in chosen for name in o.get("requires", ()))
                or any(sum(o["cost"][name] for o in chosen) > most for name, most in budget.items())
            ):
                continue
            changed = onstream.load(plant, {key: value for o in chosen for key, value in o["set"].items()})
            row = {name: exact(changed).outputs.value(Measure(name)) for name in ("availability", "production")}
            upkeep = sum(o["yearly_cost"] for o in chosen) + sum(2 * crew.size for crew in changed.crews)
            row |= {"cost": sum(o["cost"]["money"] for o in chosen), "earned": INCOME * row["production"] - upkeep}
            gain = row["earned"] - found.get((), row)["earned"]
            found[names] = row | {"npv": sum(gain / 1.1**year for year in (1, 2, 3)) - row["cost"]}
    return found


@pytest.mark.parametrize("seed", range(18))
def test_every_aim_agrees_with_brute_force(invest, seed):
    plant, options, budget = random_problem(seed)
    every = brute_force(plant, options, budget)
    unlimited = brute_force(plant, options, {}).values()
    job = {"options": options, "budget": budget, "years": 3, "discount_rate": "10%"}
    for aim in ("availability", "production", "npv"):
        result = invest(plant, maximise=aim, **job)
        assert result.optimal
        assert result.gap == 0
        assert every[result.best.options][aim] == pytest.approx(max(row[aim] for row in every.values()), abs=1e-10)
        if result.search == "milp":
            assert bool(result.binding) == (max(row[aim] for row in unlimited) > getattr(result.best, aim) + 1e-9)
        for plan in result.frontier:
            within = max(row[aim] for row in every.values() if row["cost"] <= plan.cost)
            assert getattr(plan, aim) == pytest.approx(within, abs=1e-9)
    for aim in ("availability", "production"):
        target = (every[()][aim] + 2 * max(row[aim] for row in every.values())) / 3 - 1e-9
        result = invest(plant, maximise=aim, target=target, **job)
        assert result.optimal
        assert every[result.best.options][aim] >= target
        assert result.best.cost == min(row["cost"] for row in every.values() if row[aim] >= target)


@pytest.mark.parametrize("seed", range(6))
def test_the_search_comes_within_its_stated_gap(invest, seed, monkeypatch):
    monkeypatch.setattr("onstream.budget.upgrades.choose.separated", lambda *_: None)
    monkeypatch.setattr("onstream.budget.upgrades.choose.MOST_SETS", 1)
    monkeypatch.setattr("onstream.budget.upgrades.choose._SURELY_FEW", 1)
    plant, options, budget = random_problem(seed)
    most = max(row["production"] for row in brute_force(plant, options, budget).values())
    result = invest(plant, maximise="production", options=options, budget=budget)
    assert (result.search, result.optimal) == ("local search", False)
    assert most - 0.005 <= result.best.production <= most <= result.best.production + result.gap + 1e-12
    assert "not proven optimal" in " ".join(view_of(result).finding)


def test_a_large_redundancy_problem_agrees_with_dynamic_programming(invest):
    luck, plant, options = random.Random(1), line(stages=12), []
    best = {0: 1.0}  # availability by money spent
    for stage in plant["stages"]:
        name, price, down = stage["name"], luck.randint(1, 6), luck.randint(5, 30) / 100
        stage |= {"capacity": "100%", "mtbf": round(1 - down, 2), "mttr": down}
        for n in range(2, 6):
            options.append(option(f"{name} x{n}", price * (n - 1), {f"{name}.units": n, f"{name}.running": n}))
        before, best = best, {}
        for (spent, share), n in itertools.product(before.items(), range(1, 6)):
            total = spent + price * (n - 1)
            best[total] = max(best.get(total, 0), share * (1 - down**n))
    result = invest(plant, options=options, budget=75)
    assert (result.search, result.optimal, result.binding) == ("milp", True, ("money",))
    assert result.best.availability == pytest.approx(max(share for spent, share in best.items() if spent <= 75), 1e-12)


def test_a_crew_that_options_come_to_share_is_not_taken_to_separate(invest):
    plant = line(stages=3, crews={"fitters": 1})
    options = [option(name, 1, {f"{name}.crew": "fitters", f"{name}.mttr": 8}) for name in "AB"]
    result = invest(plant, options=[*options, option("C", 1, {"C.mttr": 5})])
    assert (result.search, result.method) == ("enumeration", "markov")


def test_a_parameter_may_reach_any_stage(invest):
    options = [option("Shop", 1, {"repair_time": 1}), option("Use it", 1, {"A.mttr": "repair_time"})]
    result = invest(line(parameters={"repair_time": 20}), options=[*options, option("B", 5, {"B.mttr": 9})], budget=5)
    assert result.best.options == ("Shop", "Use it")
    assert result.best.availability == pytest.approx(0.9 * 90 / 91)


@pytest.mark.parametrize("rival", [{"A.repair_rate": 0.2}, {"A.repair": {"fixed": 5}}])
def test_other_spellings_of_a_key_exclude_it_too(invest, rival):
    result = invest(line(), options=[option("One", 1, {"A.mttr": 4}), option("Two", 1, rival | {"B.mttr": 5})])
    assert result.best.options == ("Two",)
    assert result.best.availability == pytest.approx((90 / 95) ** 2)


def test_an_option_builds_on_one_that_it_requires(invest):
    options = [option("Third", 1, {"A.units": 3}, requires="Second"), option("Second", 1, {"A.units": 2})]
    result = invest(line(stages=1), options=options)
    odds = 1 / 9
    assert result.best.availability == pytest.approx(1 - odds**3 / 6 / (1 + odds + odds**2 / 2 + odds**3 / 6))
    assert result.options[0].alone.cost == 2


@pytest.mark.parametrize("rule", ["run", "idle"])
def test_an_option_that_adds_nothing_is_left_out(invest, rule):
    options = [option("Paint", 0, {"A.mttr": 10}), option("Dear", 3, {"B.mttr": 5}), option("Same", 2, {"C.mttr": 5})]
    assert invest(line(rule, 3), options=options, budget=4).best.options == ("Same",)


def test_a_budget_is_kept_to_the_last_digit(invest):
    options = [option("A", 5e8, {"A.mttr": 1}), option("B", 5e8 + 1, {"B.mttr": 2})]
    assert invest(line(), options=options, budget=1e9).best.options == ("A",)
    options = [option("A", 0.1, {"A.mttr": 1}), option("B", 0.2, {"B.mttr": 2})]
    assert invest(line(), options=options, budget=0.3).best.options == ("A", "B")


def test_payback_and_net_present_value(invest):
    plant = line(stages=1, throughput="2 t/h", output_value=10)
    options = [option("Quick", 9000, {"A.mtbf": 190}, yearly_cost=760)]
    alone = invest(plant, options=options, years=2, discount_rate="25%").options[0].alone
    assert alone.yearly_value == pytest.approx(0.05 * 8760 * 20 - 760)
    assert alone.payback_years == pytest.approx(9 / 8)
    assert alone.npv == pytest.approx(8000 * (0.8 + 0.64) - 9000)


@pytest.mark.parametrize(("budget", "binding"), [({"money": 9, "days": 1}, ("days",)), ({"money": 9, "days": 9}, ())])
def test_a_target_out_of_reach_says_why(invest, budget, binding):
    options = [option(name, {"money": 1, "days": 1}, {f"{name}.mttr": 5}) for name in "AB"]
    result = invest(line(), options=options, budget=budget, target="95%")
    assert (result.feasible, result.optimal, result.binding) == (False, True, binding)
    assert view_of(result).finding[0].startswith("No allowed set reaches 95% availability")


def test_a_time_limit_ends_the_search_and_says_so(invest):
    options = [option(name, 1, {f"{name}.mttr": 5}) for name in "ABCDEFGH"]
    result = invest(line(stages=8), options=options, budget=4, time_limit=1e-5)
    assert (result.optimal, result.timed_out) == (False, True)
    assert result.best.availability + result.gap >= 0.9**4 * (90 / 95) ** 4


def test_a_simulated_winner_is_confirmed_on_fresh_numbers(invest):
    options = [option("Good", 2, {"A.mttr": 3}), option("Fair", 1, {"B.mttr": 8})]
    result = invest(line(), options=options, budget=2, method="simulation", runs=40, seed=3)
    assert (result.best.options, result.optimal, result.binding) == (("Good",), False, ("money",))
    assert (result.confirmation.confirmed, result.confirmation.seed) == (True, 4)
    assert result.confirmation.runner_up == ("Fair",)
    low, high = result.best.intervals["availability_gain"]
    assert math.isclose((low + high) / 2, 0.9 * (90 / 93 - 0.9), abs_tol=high - low)
    assert result.best.availability_gain != result.options[0].alone.availability_gain


@pytest.mark.parametrize(
    ("job", "message"),
    [
        ({"options": [option("X", 1, {"A.mtr": 1})]}, 'with "X", .* Did you mean "mttr"'),
        ({"options": [option("X", 1, {}), option("X", 2, {})]}, "is repeated"),
        ({"options": [option("Pump", 1, {}), option("Fan", 1, {}, requires=["Pmup"])]}, 'Did you mean "Pump"'),
        ({"options": [option("X", 1, {}), option("Y", 1, {}, requires="X", excludes="X")]}, "can never be chosen"),
        ({"options": [option("X", -1, {})]}, "is negative"),
        ({"options": []}, "there are no options"),
        ({"budget": {"mony": 3}}, 'Did you mean "money"'),
        ({"maximise": "npv"}, "needs the years"),
        ({"maximise": "net present value", "years": 5}, "needs a throughput"),
        ({"maximise": "profit"}, "is not known"),
        ({"budjet": 3}, 'Did you mean "budget"'),
    ],
)
def test_bad_input_is_refused(invest, job, message):
    with pytest.raises(InputError, match=message):
        invest(line(), **{"options": [option("X", 1, {"A.mttr": 1})]} | job)


@pytest.mark.parametrize("rule", ["run", "idle"])
def test_a_target_takes_no_needless_yearly_cost(invest, rule):
    options = [option("Hoist", 5, {"A.mttr": 1}), option("Contract", 0, {"B.mttr": 9}, yearly_cost=100)]
    assert invest(line(rule), options=options, target="88%").best.options == ("Hoist",)


@pytest.mark.parametrize("method", ["auto", "simulation"])
def test_a_limit_that_binds_says_what_a_better_set_costs(invest, method):
    options = [option("Hoist", 4000, {"A.mttr": 2}), option("Crane", 3000, {"B.mttr": 5})]
    options.append(option("Workshop", 90000, {"C.mttr": 1}))
    result = invest(line(stages=3), options=options, budget=5000, method=method, runs=8)
    (nearest,) = result.past_budget
    assert (result.best.options, nearest.options) == (("Hoist",), ("Hoist", "Crane"))
    sentence = next(line for line in view_of(result).finding if line.startswith("With Crane too"))
    assert sentence.endswith("points higher, and the whole would cost 7,000.")
    assert float(sentence.split()[7]) == pytest.approx(100 * 90 / 92 * (90 / 95 - 0.9) * 0.9, abs=0.3)


def test_a_limit_that_makes_a_target_dearer_names_the_cheaper_set(invest):
    options = [option("Slow", {"money": 2, "days": 5}, {"A.mttr": 1}), option("Fast", 9, {"B.mttr": 1})]
    result = invest(line(), options=options, budget={"money": 9, "days": 1}, target="88%")
    sentence = "With Slow in place of Fast, the target would be reached for 2 in money and 5 days."
    assert sentence in view_of(result).finding


def test_the_table_adds_up_and_has_the_digits_of_the_finding(invest):
    plant = line(name="Dairy", crews={"fitters": {"size": 1, "yearly_cost": 5000}}, defaults={"crew": "fitters"})
    options = [option("Fitter", 0, {"crews.fitters": 2}), option("Seals", 2.5e10, {"A.mtbf": 190}, yearly_cost=-300)]
    view = view_of(invest(plant, options=options))
    rows = {row[0]: [str(cell) for cell in row[1:4]] for row in view.parts[0].rows}
    assert (view.title, view.finding[1]) == ("Upgrades: Dairy", "Availability goes from 80.20% to 85.50%.")
    assert [row[1] for row in rows.values()] == ["0", "-300", "5,000", "4,700"]
    before = 1 / (1 + 2 / 9 + 2 / 81)
    assert rows["Together"] == ["25,000,000,000", "4,700", f"{100 * (0.95 * 0.9 - before):+.2f}"]


@pytest.mark.parametrize("dear", [{"B.mttr": 1}, {"B.mttr": 1, "A.repairers": 1}])
@pytest.mark.parametrize(("days", "binding"), [(1, ("money",)), (9, ("money", "days"))])
def test_a_budget_binds_if_one_option_costs_more_than_all_of_it(invest, dear, days, binding):
    options = [option("Cheap", 1, {"A.mttr": 5}), option("Dear", {"money": 50, "days": days}, dear)]
    options.append(option("Useless", 1, {"C.mttr": 10}))
    result = invest(line(stages=3), options=options, budget={"money": 10, "days": 5})
    assert (result.search, result.best.options, result.binding) == ("milp", ("Cheap",), binding)
