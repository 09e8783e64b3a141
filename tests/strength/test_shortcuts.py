"""Each shortcut that keeps a large job small gives what the long way gives."""

import json
import random
from dataclasses import dataclass, replace

import numpy as np
import pytest
from random_plants import RULES, random_plant

import onstream
from onstream.engines.closed_form.neighbours import Neighbours
from onstream.engines.closed_form.solution import ClosedForm
from onstream.engines.markov.solution import Markov
from onstream.engines.measures import Measure
from onstream.engines.simulation.job import Span
from onstream.engines.simulation.sample import Batch
from onstream.engines.simulation.settings import Settings
from onstream.render.data import as_json

PRODUCTION = Measure("production")


@pytest.mark.parametrize("rule", ["run", "freeze"])
@pytest.mark.parametrize("seed", range(10))
def test_a_neighbour_is_the_changed_plant_solved_whole(seed, rule):
    plant = onstream.load(random_plant(seed, rule, trains=rule == "run", crews=False))
    neighbours = Neighbours(ClosedForm(plant))
    for stage in plant.stages:
        changed = stage.stretched("failure", 0.3).stretched("repair", 1.7)
        (outputs, stop_rate), whole = neighbours.long_run(changed), ClosedForm(plant.with_stage(changed))
        assert outputs.levels == pytest.approx(whole.outputs.levels, rel=1e-12)
        assert outputs.shares == pytest.approx(whole.outputs.shares, rel=1e-12)
        assert stop_rate == pytest.approx(whole.stop_rate, rel=1e-12)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", range(5))
def test_a_chain_with_new_speeds_is_the_chain_built_anew(seed, rule):
    plant = onstream.load(random_plant(seed, rule, most_states=60))
    steady = {"standby_failure_rate": 0.0}
    plant = plant.with_stages(
        lambda s: replace(s, common_cause_rate=0.0, units=tuple(replace(unit, **steady) for unit in s.units))
    )
    speeds = np.random.default_rng(seed).uniform(0.2, 5, (len(plant.stages), 2))
    changed = plant
    for stage, (failing, repair) in zip(plant.stages, speeds.tolist(), strict=True):
        changed = changed.with_stage(stage.stretched("failure", 1 / failing).stretched("repair", 1 / repair))
    quick, anew = Markov(plant).with_speeds(speeds), Markov(changed)
    assert quick.outputs.shares == pytest.approx(anew.outputs.shares, rel=1e-10)
    assert quick.gains(PRODUCTION) == pytest.approx(anew.gains(PRODUCTION), rel=1e-8, abs=1e-14)


def test_the_band_of_a_fleet_is_that_of_lawless_and_nadeau(tmp_path):
    generator, fleet = np.random.default_rng(1), []
    for _ in range(15):  # whole numbers, so that events tie with each other and with starts and ends
        start, end = generator.integers(1, 15), generator.integers(25, 60)
        fleet.append((start, end, np.sort(generator.integers(start, end + 1, generator.integers(0, 12)))))
    lines = ["equipment,time,event"]
    for n, (start, end, times) in enumerate(fleet):
        lines += [f"P{n},{start},start", *(f"P{n},{time},failure" for time in times), f"P{n},{end},end"]
    (tmp_path / "fleet.csv").write_text("\n".join(lines))
    points = onstream.trend(tmp_path / "fleet.csv").mean_cumulative

    ages = np.array([point.time for point in points])
    watched = np.array([(start <= ages) & (ages <= end) for start, end, _ in fleet])
    events = np.array([(times[:, None] == ages).sum(axis=0) for _, _, times in fleet])
    steps = events.sum(axis=0) / watched.sum(axis=0)
    variance = (np.cumsum(watched * (events - steps) / watched.sum(axis=0), axis=1) ** 2).sum(axis=0)
    high = steps.cumsum() * np.exp(1.959964 * np.sqrt(variance) / steps.cumsum())
    assert [point.high for point in points] == pytest.approx(high, rel=1e-9)


@pytest.mark.parametrize("length", [0, 1000, 1001, 2500])
def test_a_long_list_in_json(length):
    @dataclass
    class Long:
        name: str
        items: list
        after: dict

    text = as_json(Long("two\nlines", [(n, np.nan) for n in range(length)], {"a": 1}))
    assert json.loads(text) == {"name": "two\nlines", "items": [[n, None] for n in range(length)], "after": {"a": 1}}


@pytest.mark.parametrize("span", [Span(30_000), Span(9_000, warm_up=500, random_start=800)])
@pytest.mark.parametrize("seed", range(8))
def test_stages_that_run_ahead_give_the_digits_of_the_general_kernel(seed, span):
    draw = random.Random(seed)

    def stage(number):
        units = draw.choice([1, 2, 2, 3, 4, 9])
        life = {"weibull": {"shape": draw.choice([0.7, 1.5, 4]), "scale": draw.choice([100, 2000])}}
        repair = draw.choice([{"fixed": 0}, {"fixed": 3}, {"lognormal": {"mean": 8, "sd": 6}}])
        capacity = draw.choice([1, 1, 0.5, 0.4]) if units > 2 else 1
        return {"name": f"S{number}", "units": units, "capacity": capacity, "failure": life, "repair": repair}

    plant = onstream.load({"when_stopped": "run", "stages": [stage(number) for number in range(6)]})
    quick = Batch.of(plant, span, Settings()).but(marks=(100.0, 5000.0), perfect=seed if seed < 3 else None)
    assert not quick.job.model.features["INTERACTS"]
    general = quick.but(model=replace(quick.job.model, features={"INTERACTS": True, "EXTRAS": False}))
    for ours, theirs in zip(quick.run(20).tallies, general.run(20).tallies, strict=True):
        np.testing.assert_array_equal(ours, theirs)
