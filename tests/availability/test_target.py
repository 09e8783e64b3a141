"""A rate that target finds must give the target when it is put back."""

import pytest
from running import EXAMPLES

import onstream

PUMP = {"time_unit": "d", "stages": [{"name": "Pump", "mtbf": 9, "mttr": 1}]}


@pytest.mark.parametrize(
    ("file", "measure", "goal"),
    [
        ("paper-mill/paper-machine.yaml", "availability", 0.89),
        ("paper-mill/feeding.yaml", "availability", 0.9),
        ("paper-mill/feeding.yaml", "production", 0.92),
        ("starter/plant.yaml", "production", 0.963),
    ],
)
def test_each_rate_gives_the_target(file, measure, goal):
    plant = onstream.load(EXAMPLES / file)
    result = onstream.target(plant, **{measure: goal})

    def value_with(stage, **keys):
        changed = onstream.change(plant, {f"{stage.name}.{key}": value for key, value in keys.items()})
        return getattr(onstream.solve(changed, priorities=False), measure)

    assert any(stage.reachable for stage in result.stages)
    for stage in result.stages:
        if not stage.reachable:
            assert value_with(stage, failure_rate=0) == pytest.approx(stage.best)
            assert stage.best < goal
            continue
        for key in ("failure_rate", "repair_rate", "mtbf", "mttr"):
            assert value_with(stage, **{key: getattr(stage, key)}) == pytest.approx(goal, rel=1e-9)
        for failure, repair in stage.frontier[::3]:
            assert value_with(stage, failure_rate=failure, repair_rate=repair) == pytest.approx(goal, rel=1e-9)


def test_a_chain_has_a_target_for_each_parameter():
    plant = onstream.load(EXAMPLES / "power-station/ash-handling.yaml")
    able = [parameter for parameter in onstream.target(plant, availability="89%").parameters if parameter.reachable]
    assert [parameter.name for parameter in able] == ["slurry_pump_failure", "slurry_pump_repair"]
    for parameter in able:
        changed = onstream.change(plant, {parameter.name: parameter.value})
        assert onstream.solve(changed).availability == pytest.approx(0.89)


@pytest.mark.parametrize(("goal", "odds"), [("95%", 19), ("80%", 4), ("99.9999%", 999_999)])
def test_one_machine_by_its_odds(goal, odds):
    result = onstream.target(onstream.load(PUMP), availability=goal)
    assert result.met == (odds < 9)
    assert (result.stages[0].mtbf, result.stages[0].mttr) == pytest.approx((odds, 9 / odds), rel=1e-9)
    assert result.all_repairs_speed == pytest.approx(odds / 9)


def test_a_goal_of_many_nines_keeps_its_digits():
    plant = onstream.load({"stages": [{"name": "Valve", "mtbf": 1e13, "mttr": 1}]})
    assert onstream.target(plant, availability="99.999999999999%").stages[0].mttr == pytest.approx(0.1, rel=1e-9)


def test_every_stage_of_a_large_plant_gets_an_answer():
    stages = [{"name": f"Stage {n}", "mtbf": 1e5, "mttr": 1} for n in range(110)]
    plant = onstream.load({"stages": [*stages, {"name": "Kiln", "mtbf": 100, "mttr": 10}]})
    result = onstream.target(plant, availability="95%")
    assert [stage.reachable for stage in result.stages] == [False] * 110 + [True]
    assert result.stages[0].best == pytest.approx(1 / (1.1 + 109e-5))
    assert result.stages[-1].mttr == pytest.approx(100 * (1 / 19 - 110e-5))


def test_a_simulated_target_is_near_the_exact_one():
    stage = onstream.target(onstream.load(PUMP), availability="95%", method="simulation", runs=40).stages[0]
    for key, exact in (("failure_rate", 1 / 19), ("repair_rate", 19 / 9)):
        low, high = stage.intervals[key]
        assert abs(getattr(stage, key) - exact) < 1.5 * (high - low) < 0.2 * exact
