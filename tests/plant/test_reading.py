import math
import pickle

import numpy as np
import pytest

import onstream
from onstream.laws.distributions import Exponential, Fixed, Weibull
from onstream.plant.model import Shift, Shutdown, Throughput


def means(unit):
    return [(mode.failure.mean, mode.repair.mean) for mode in unit.modes]


def test_the_defaults_of_a_stage(plant_of):
    plant = plant_of("stages: [{name: 0101, mtbf: 100, mttr: 5}]")
    (stage,) = plant.stages
    assert (plant.name, plant.time_unit, plant.when_stopped, plant.warnings) == ("plant", "h", "idle", ())
    assert (stage.name, stage.installed, stage.running, stage.needed, stage.repairers) == ("0101", 1, 1, 1, 1)
    assert (stage.failure_per, stage.crew, stage.spare, stage.preventive) == ("unit", None, None, None)
    assert (stage.units[0].capacity, stage.units[0].standby_failure_rate) == (1, 0)


def test_a_stage_gives_the_sum_of_its_running_units(plant_of):
    (stage,) = plant_of("stages: [{name: A, units: 5, running: 4, needed: 2, mtbf: 9, mttr: 1}]").stages
    assert [stage.output([working]) for working in range(6)] == [0, 0, 0.5, 0.75, 1, 1]


def test_a_key_in_any_spelling_outranks_the_defaults(plant_of):
    plant = plant_of("""
        time_unit: d
        crews: {fitters: 1}
        defaults: {mtbf: 10, repair: 2 h, crew: fitters, preventive: {age: 5, duration: 1 h}}
        stages:
          - {name: A}
          - {name: B, failure_rate: 0.5, mttr: 1, crew: none, preventive: none}
          - {name: C, modes: [{name: Seal, mtbf: 1}, {name: Shaft, mtbf: 2, repair_rate: 1/h}]}
    """)
    assert [means(stage.units[0]) for stage in plant.stages] == [[(240, 2)], [(48, 24)], [(24, 2), (48, 1)]]
    assert [stage.crew for stage in plant.stages] == ["fitters", None, "fitters"]
    assert [bool(stage.preventive) for stage in plant.stages] == [True, False, True]
    assert plant.stages[0].units[0].modes[0].repair == Fixed(2)


def test_sections_may_be_left_empty(plant_of):
    plant = plant_of("crews:\nspares:\ndefaults:\nparameters:\nshutdowns:\nstages: [{name: A, mtbf: 9, mttr: 1}]")
    assert (plant.crews, plant.pools, plant.shutdowns) == ((), (), ())


def test_unlike_units_run_in_their_order_and_take_the_keys_of_their_stage(plant_of):
    (stage,) = plant_of("""
        stages:
          - name: Pumps
            running: 1
            mttr: 8
            units:
              - {name: Main, failure: {weibull: {shape: 2, scale: 900}}}
              - {name: Diesel, capacity: 70%, mtbf: 200, mttr: 20}
    """).stages
    main, diesel = (unit.modes[0] for unit in stage.units)
    assert (main.failure, main.repair, diesel.repair) == (Weibull(2, 900), Exponential(8), Exponential(20))
    assert [stage.output(working) for working in ([1, 1], [1, 0], [0, 1], [0, 0])] == [1, 1, 0.7, 0]


def test_trains_share_the_output_equally_unless_they_say(plant_of):
    (group,) = plant_of("""
        defaults: {mtbf: 9, mttr: 1}
        stages:
          - name: G
            parallel:
              - {name: A, stages: [{name: a}]}
              - {name: B, capacity: 0.6, stages: [{name: b}]}
    """).members
    assert [train.capacity for train in group.trains] == [0.5, 0.6]


UTILITIES = """
    time_unit: d
    parameters: {life: 10}
    crews: {fitters: 5, stokers: 2}
    spares: {tubes: {stock: 1, lead_time: 7}}
    defaults: {mttr: 1}
    stages:
      - {name: Boiler, mtbf: life, crew: fitters, spare: tubes}
      - {name: Fan, mtbf: 2 * life, crew: stokers}
"""
SITE = """
    parameters: {life: 77}
    crews: {fitters: 1}
    defaults: {mttr: 3, units: 2, running: 1}
    stages:
      - {name: Mill, mtbf: life}
      - {name: North, include: utilities.yaml}
      - {name: South, include: utilities.yaml}
"""


def test_an_included_file_keeps_its_defaults_time_unit_and_parameters(plant_of):
    plant = plant_of(SITE, utilities=UTILITIES)
    assert [stage.name for stage in plant.stages] == ["Mill", "North/Boiler", "North/Fan", "South/Boiler", "South/Fan"]
    assert [means(stage.units[0])[0] for stage in plant.stages] == [(77, 3), *[(240, 24), (480, 24)] * 2]
    assert [stage.installed for stage in plant.stages] == [2, 1, 1, 1, 1]
    assert not plant.warnings


def test_crews_and_spares_are_the_outermost_that_has_the_name(plant_of):
    plant = plant_of(SITE, utilities=UTILITIES)
    assert {crew.name: crew.size for crew in plant.crews} == {"fitters": 1, "North/stokers": 2, "South/stokers": 2}
    assert {pool.name: pool.lead_time.mean for pool in plant.pools} == {"North/tubes": 168, "South/tubes": 168}


def test_a_dict_may_include_files_and_hold_arrays(write):
    path = write("stages: [{name: A, mtbf: 9, mttr: 1}]")
    own = {"name": "B", "mtbf": np.float64(5), "repair": {"empirical": np.array([1, 3])}}
    plant = onstream.load({"stages": [{"include": path}, own]})
    assert {stage.name: means(stage.units[0]) for stage in plant.stages} == {"plant/A": [(9, 1)], "B": [(5, 2)]}


def test_a_plant_can_be_sent_to_another_process_and_changed_there(plant_of):
    plant = plant_of(SITE, utilities=UTILITIES)
    copy = pickle.loads(pickle.dumps(plant))
    assert onstream.change(copy, {}).stages == plant.stages
    assert str(copy.document["parameters"]["life"].place).endswith("plant.yaml, line 1")


def test_a_chain_with_parameters_in_any_order(plant_of):
    plant = plant_of("""
        time_unit: d
        parameters: {mu: 1 / repair, repair: 12 h, lambda: 2/y}
        chain:
          states: {up: 100%, half: 0.5, off: 0}
          transitions:
            - [up, half, 2 * lambda]
            - [half, off, "max(lambda, exp(-9))"]
            - [off, up, mu]
    """)
    assert (plant.chain.states, plant.chain.outputs) == (("up", "half", "off"), (1, 0.5, 0))
    assert np.array(plant.chain.transitions) == pytest.approx(
        np.array([(0, 1, 4 / 8760), (1, 2, 2 / 8760), (2, 0, 1 / 12)])
    )


def test_what_only_simulation_uses_is_read(plant_of):
    plant = plant_of("""
        crews: {night: {size: 2, call_out: 30 min, shift: {start: 22:00, end: 6:00, days: 5}}}
        shutdowns: [{name: Turnaround, every: 1 y, duration: 10 d}]
        stages:
          - {name: A, failure_rate: 0, mttr: 0, crew: night}
          - {name: T, storage: 8 h, initial: 25%}
          - {name: B, mtbf: 9, mttr: 1}
    """)
    assert (plant.crews[0].shift, plant.crews[0].call_out) == (Shift(22, 8, 5), Fixed(0.5))
    assert plant.shutdowns == (Shutdown("Turnaround", 8760, 240, 8520),)
    assert (plant.tanks[0].storage, plant.tanks[0].initial) == (8, 2)
    assert means(plant.stages[0].units[0]) == [(math.inf, 0)]


@pytest.mark.parametrize(
    ("text", "per_hour", "unit"),
    [("20 t/h", 20, "t"), ("48 m3 per day", 2, "m3"), ("1e3/h", 1000, "t"), ("1e3 kg/h", 1000, "kg"), ("5", 5, "t")],
)
def test_throughput(plant_of, text, per_hour, unit):
    plant = plant_of(f"throughput: {text}\nstages: [{{name: A, mtbf: 9, mttr: 1}}]")
    assert plant.throughput == Throughput(per_hour, unit)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("stages: [{name: A, units: 2}]", 'line 2: stage "A" was read as 2 x 50%'),
        ("stages: [{name: A, units: 2, capacity: 40%}]", 'gives only 80%, because of "A"'),
        ("stages: [{name: G, parallel: [{name: T, capacity: 60%, stages: [{name: A}]}]}]", "gives only 60%"),
        ("stages: [{name: A, start_failure: 5%}]", "no unit stands by"),
        ("crews: {fitters: 1}\nstages: [{name: A}]", 'line 2: no stage names the crew "fitters"'),
        ("crews: {a: {size: 1, yearly_cost: 9}}\nstages: [{name: A}]", "its yearly_cost is left out"),
        ("stages: [{include: crewed.yaml}]", 'crewed.yaml, line 1: no stage names the crew "fitters"'),
        ("stages: [{include: frozen.yaml}]", "frozen.yaml, line 1: when_stopped: freeze gives way to idle"),
        ("time_unit: d\nstages: [{include: bare.yaml}]", "bare numbers were read in h, and not in d"),
    ],
)
def test_easy_slips_get_one_warning(plant_of, text, words):
    bare = "stages: [{name: B, mtbf: 9, mttr: 1}]"
    files = {"bare": bare, "frozen": f"when_stopped: freeze\n{bare}", "crewed": f"crews: {{fitters: 1}}\n{bare}"}
    plant = plant_of(f"defaults: {{mtbf: 9, mttr: 1}}\n{text}", **files)
    (warning,) = plant.warnings
    assert words in warning


@pytest.mark.parametrize("keys", ["units: 2, running: 2", "units: 2, capacity: 50%", "units: 3, running: 3"])
def test_a_stated_duty_gets_no_warning(plant_of, keys):
    assert not plant_of(f"stages: [{{name: A, {keys}, mtbf: 9, mttr: 1}}]").warnings
