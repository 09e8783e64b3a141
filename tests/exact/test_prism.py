"""Storm builds and solves the exported model on its own, and finds our values."""

import functools

import pytest
from random_plants import RULES, random_plant

import onstream

stormpy = pytest.importorskip("stormpy", minversion="2", reason="Storm's Python package, stormpy 2, is not installed")


@functools.cache
def precise_environment():
    stormpy.developer.set_from_exploded_string(["--lra:precision", "1e-12"])  # Storm takes this once only
    return stormpy.developer.EnvironmentBuilder.build_environment()


def check(plant, folder):
    file = folder / "plant.prism"
    file.write_text(onstream.diagram(plant, kind="prism").prism)
    program = stormpy.parse_prism_program(file, prism_compatibility=True)
    model = stormpy.build_model(program)
    environment = precise_environment()
    found = [
        stormpy.model_checking(model, question, environment=environment).get_value(model.initial_states[0])
        for question in stormpy.parse_properties('S=? ["up"]; S=? ["full"]; R{"output"}=? [S]', program)
    ]
    ours = onstream.solve(plant, method="markov", priorities=False)
    assert model.nr_states == ours.states
    assert found == pytest.approx([ours.availability, ours.full_capacity, ours.production], abs=1e-9)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", range(15))
def test_random_plants_with_crews_and_trains(seed, rule, tmp_path):
    check(onstream.load(random_plant(seed, rule)), tmp_path)


@pytest.mark.parametrize("name", ["ash-handling", "condensate"])
def test_the_power_station(name, tmp_path):
    onstream.new("power-station", tmp_path / "station")
    check(onstream.load(tmp_path / "station" / f"{name}.yaml"), tmp_path)
