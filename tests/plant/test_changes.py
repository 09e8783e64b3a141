import math

import pytest

import onstream
from onstream import InputError, change

PLANT = """
    parameters: {life: 100}
    crews: {fitters: 1}
    defaults: {repair: {gamma: {shape: 2, scale: 2}}}
    stages:
      - {name: Pump, failure: {weibull: {shape: 2, scale: 1000}}, crew: fitters}
      - {name: Pump.2, failure: {exponential: {mean: life}}, repair_rate: 0.5}
      - {name: Fans, units: 2, running: 2, mtbf: 50, mttr: 1, preventive: {age: 20, duration: 1}}
      - name: Dryer
        modes: [{name: Seal, mtbf: 100, mttr: 1}, {name: No. 2 drive, mtbf: 400, mttr: 6}]
      - name: Mills
        running: 1
        units: [{name: Old, mtbf: 10}, {name: New, mtbf: 30}]
      - name: Packing
        parallel:
          - {name: Line A, stages: [{name: Bagger A, mtbf: 9}]}
          - {name: Line B, stages: [{name: Bagger B, mtbf: 9}]}
      - {name: Utilities, include: utilities.yaml}
"""
UTILITIES = """
    time_unit: d
    parameters: {steam: 10}
    crews: {stokers: 1, fitters: 4}
    stages:
      - {name: Boiler, mtbf: steam, mttr: 1, crew: stokers}
      - {name: Pump, mtbf: 20, mttr: 1}
"""
WEIBULL_MEAN = 1000 * math.gamma(1.5)


@pytest.fixture
def plant(plant_of):
    return plant_of(PLANT, utilities=UTILITIES)


def stage_of(plant, name):
    return next(stage for stage in plant.stages if stage.name == name)


def means(stage):
    """Mean life and mean repair of each mode of each unit, in a row."""
    return [law.mean for unit in stage.units for mode in unit.modes for law in (mode.failure, mode.repair)]


@pytest.mark.parametrize(
    ("changes", "name", "expected"),
    [
        ({"Pump.mtbf": 500}, "Pump", [500, 4]),
        ({"Pump.failure_rate": "2/y", "Pump.repair_rate": 0.1}, "Pump", [4380, 10]),
        ({"Pump.mtbf": 500, "Pump.failure_rate": 0.01}, "Pump", [100, 4]),
        ({"Pump.failure_rate": 0, "Pump.mttr": 0}, "Pump", [math.inf, 0]),
        ({"Pump.failure.weibull.scale": 2000}, "Pump", [2 * WEIBULL_MEAN, 4]),
        ({"Pump.mtbf": 500, "Pump.failure.weibull.shape": 3}, "Pump", [500, 4]),
        ({"Pump.repair.gamma.scale": "1 d"}, "Pump", [WEIBULL_MEAN, 48]),
        ({"Pump.mttr": 9, "Pump.repair": "{uniform: {min: 1, max: 2}}"}, "Pump", [WEIBULL_MEAN, 1.5]),
        ({"Pump.repair": {"fixed": 7}}, "Pump", [WEIBULL_MEAN, 7]),
        ({"Pump.2.mttr": 3}, "Pump.2", [100, 3]),
        ({"Pump.2.failure.exponential.rate": 0.5}, "Pump.2", [2, 2]),
        ({"life": "1 d"}, "Pump.2", [24, 2]),
        ({"parameters.life": 7}, "Pump.2", [7, 2]),
        ({"Pump.2.mtbf": "3 * life"}, "Pump.2", [300, 2]),
        ({"Dryer.modes.Seal.mtbf": 200}, "Dryer", [200, 1, 400, 6]),
        ({"Dryer.modes.No. 2 drive.repair_rate": 1}, "Dryer", [100, 1, 400, 1]),
        ({"Dryer.mtbf": 160, "Dryer.mttr": 4}, "Dryer", [200, 2, 800, 12]),
        ({"Dryer.mtbf": 160, "Dryer.modes.Seal.mttr": 3}, "Dryer", [200, 3, 800, 6]),
        ({"Mills.units.New.mttr": 1}, "Mills", [10, 4, 30, 1]),
        ({"Mills.units.2.mtbf": 60}, "Mills", [10, 4, 60, 4]),
        ({"Mills.mtbf": 20}, "Mills", [20, 4, 60, 4]),
        ({"Bagger B.mtbf": 5}, "Bagger B", [5, 4]),
        ({"Packing.parallel.Line B.stages.Bagger B.mtbf": 5}, "Bagger B", [5, 4]),
        ({"defaults.repair.gamma.shape": 3}, "Bagger A", [9, 6]),
        ({"Boiler.mttr": "5 h"}, "Utilities/Boiler", [240, 5]),
        ({"Utilities/Pump.mttr": "5 h"}, "Utilities/Pump", [480, 5]),
        ({"Utilities.Pump.mttr": "5 h"}, "Utilities/Pump", [480, 5]),
        ({"steam": 20}, "Utilities/Boiler", [480, 24]),
        ({"Utilities.steam": 20}, "Utilities/Boiler", [480, 24]),
    ],
)
def test_a_key_reaches_its_value(plant, changes, name, expected):
    changed = change(plant, changes)
    assert means(stage_of(changed, name)) == pytest.approx(expected)
    assert not changed.warnings


def test_a_change_leaves_the_rest_and_the_original_alone(plant):
    changed = change(plant, {"Pump.repair.gamma.scale": 9})
    assert changed.stages[1:] == plant.stages[1:]
    assert change(plant, {}).stages == plant.stages != changed.stages


@pytest.mark.parametrize("start", ["Pump", "stages.1", "stages.Pump"])
def test_a_mean_keeps_the_shape_of_the_law(plant, start):
    (mode,) = change(plant, {f"{start}.mtbf": 500, f"{start}.mttr": 10}).stages[0].units[0].modes
    assert (mode.failure.name, mode.failure.shape) == ("weibull", 2)
    assert (mode.repair.name, mode.repair.shape, mode.repair.scale) == ("gamma", 2, 5)


@pytest.mark.parametrize(
    ("changes", "name", "duty"),
    [
        ({"Pump.units": 2}, "Pump", (2, 1, 1)),
        ({"Fans.units": 3}, "Fans", (3, 2, 0.5)),
        ({"Fans.units": 1}, "Fans", (1, 1, 0.5)),
        ({"Fans.running": 3, "Fans.units": 3}, "Fans", (3, 3, 0.5)),
        ({"Fans.running": 1}, "Fans", (2, 1, 1)),
    ],
)
def test_setting_units_leaves_running_and_capacity(plant, changes, name, duty):
    stage = stage_of(change(plant, changes), name)
    assert (stage.installed, stage.running, stage.units[0].capacity) == duty


def test_units_can_be_set_again_and_again(plant):
    for units in range(1, 50):
        plant = change(plant, {"Fans.units": units})
    assert (plant.stages[2].installed, plant.stages[2].running) == (49, 2)


@pytest.mark.parametrize(
    ("changes", "sizes"),
    [
        ({"crews.fitters": 3}, {"fitters": 3, "Utilities/stokers": 1}),
        ({"crews.fitters.size": 3}, {"fitters": 3, "Utilities/stokers": 1}),
        ({"crews.stokers": 2}, {"fitters": 1, "Utilities/stokers": 2}),
        ({"crews.Utilities/stokers": 2}, {"fitters": 1, "Utilities/stokers": 2}),
        ({"crews.fitters2": 2, "Fans.crew": "fitters2"}, {"fitters": 1, "fitters2": 2, "Utilities/stokers": 1}),
        ({"Pump.crew": "none"}, {"Utilities/stokers": 1}),
    ],
)
def test_crews(plant, changes, sizes):
    assert {crew.name: crew.size for crew in change(plant, changes).crews} == sizes


def test_keys_of_the_plant_of_a_train_and_of_planned_work(plant):
    changed = change(plant, {"when_stopped": "run", "Line A.capacity": "70%", "Fans.preventive.every": "1 w"})
    preventive = stage_of(changed, "Fans").preventive
    assert (changed.when_stopped, changed.members[5].trains[0].capacity) == ("run", 0.7)
    assert (preventive.age, preventive.every) == (None, 168)
    assert stage_of(change(plant, {"Fans.preventive": "none"}), "Fans").preventive is None


def test_a_bare_number_is_set_in_the_unit_of_the_results_with_a_warning_if_the_file_has_another(plant):
    changed = change(plant, {"Boiler.mttr": 2, "Boiler.failure_rate": 0.01})
    assert means(stage_of(changed, "Utilities/Boiler")) == pytest.approx([100, 2])
    (warning,) = changed.warnings
    assert "read in h, as results are, and not in this file's d" in warning


def test_a_file_included_twice_is_changed_once_and_by_its_full_name(plant_of):
    twice = "stages: [{name: N, include: utilities.yaml}, {name: S, include: utilities.yaml}]"
    plant = plant_of(twice, utilities=UTILITIES)
    assert [means(stage)[1] for stage in change(plant, {"S/Boiler.mttr": "1 h"}).stages] == [24, 24, 1, 24]
    for key, fix in (("Boiler.mttr", '"N/Boiler" or "S/Boiler"'), ("steam", '"N.steam" or "S.steam"')):
        with pytest.raises(InputError, match=fix):
            change(plant, {key: 1})


def test_a_change_supplies_what_the_file_lacks(write):
    plant = onstream.load(write("stages: [{name: Mühle, mtbf: 9}]"), {"Mu\u0308hle.mttr": 2})
    assert means(plant.stages[0]) == [9, 2]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"Pmp.mttr": 1}, 'Did you mean "Pump"'),
        ({"Pump.mtr": 1}, 'Did you mean "mttr"'),
        ({"Pump": 1}, "say which key"),
        ({"": 1}, "not a key"),
        ({"Pump.failure" + ".x" * 2000: 1}, "not a key"),
        ({"Pump.mttr": -1}, "negative"),
        ({"Pump.units": "two"}, "units of stage"),
        ({"Fans.units": 1, "Fans.running": 2}, "only 1 installed"),
        ({"lfe": 1}, 'Did you mean "life"'),
        ({"crews.fiters": 2}, 'Did you mean "fitters"'),
        ({"Utilities.crews.fitters": 2}, 'Write "crews.fitters"'),
        ({"Dryer.modes.Sael.mtbf": 1}, 'Did you mean "Seal"'),
        ({"Old.mtbf": 1}, "Mills.units.Old.mtbf"),
        ({"Mills.units": 3}, "unlike units"),
        ({"defaults.mttr": 3}, "would replace the law"),
        ({"Pump.mtbf": 5, "Pump.failure.weibull.scale": 9}, "mtbf has been set too"),
        ({"Dryer.mttr": 5, "Dryer.modes.Seal.mttr": 9}, "mttr has been set too"),
    ],
)
def test_a_bad_change_is_refused(plant, changes, words):
    with pytest.raises(InputError, match=words):
        change(plant, changes)
