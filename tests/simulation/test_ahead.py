"""Stages that run ahead, where times tie, against the kernel that takes each event in its turn."""

import random
from dataclasses import replace

import numpy as np
import pytest

import onstream
from onstream.engines.simulation.job import Span
from onstream.engines.simulation.kernel import layout
from onstream.engines.simulation.sample import Batch
from onstream.engines.simulation.settings import Settings

LIVES = [{"fixed": 8}, {"fixed": 50}, {"empirical": [0, 4, 8, 100]}, {"exponential": {"rate": 0}}]
REPAIRS = [{"fixed": 0}, {"fixed": 2}, {"empirical": [0, 1, 4]}]


def kernels(seed, span, **changes):
    draw = random.Random(seed)

    def stage(name):
        units = [
            {"name": f"U{n}", "failure": draw.choice(LIVES), "repair": draw.choice(REPAIRS), "capacity": capacity}
            for n, capacity in enumerate(draw.choice([(1, 1), (1, 0.5, 0.5), (1, 0.6), (0.5, 0.5, 0.5)]))
        ]
        return {"name": name, "units": units, "needed": draw.choice([1, 1, 2])}

    trains = [{"name": f"Train {name}", "stages": [stage(name)]} for name in "AB"]
    stages = [stage("C"), {"name": "Trains", "parallel": trains}, stage("D")]
    quick = Batch.of(onstream.load({"when_stopped": "run", "stages": stages}), span, Settings()).but(**changes)
    assert not quick.job.model.features["INTERACTS"]
    general = quick.but(model=replace(quick.job.model, features={"INTERACTS": True, "EXTRAS": False}))
    return quick.run(10).tallies, general.run(10).tallies


@pytest.mark.parametrize("seed", range(12))
def test_ties_with_each_other_and_with_the_ends_of_the_window(seed):
    for ours, theirs in zip(*kernels(seed, Span(4000, warm_up=200), marks=(8.0, 50.0)), strict=True):
        np.testing.assert_array_equal(ours, theirs)


@pytest.mark.parametrize("seed", range(6))
def test_the_first_stop(seed):
    ours, theirs = kernels(seed, Span(1.0, warm_up=4000), until_first_stop=True)
    np.testing.assert_array_equal(ours.rows[:, layout.FIRST_STOP], theirs.rows[:, layout.FIRST_STOP])
