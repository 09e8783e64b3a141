"""What a year's repairs cost, where the plant is solved exactly."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from onstream.engines import obstacles
from onstream.engines.closed_form.stage import by_means
from onstream.engines.markov.solution import Markov
from onstream.engines.measures import AVAILABILITY, Solution
from onstream.inputs.quantities import HOURS_PER_YEAR
from onstream.laws.distributions import Floats
from onstream.plant.model import Plant, Stage


def repair_bill(plant: Plant, solution: Solution) -> float:
    if not any(stage.repair_cost for stage in plant.stages):
        return 0.0
    if isinstance(solution, Markov):
        return HOURS_PER_YEAR * float(_repairs_per_hour(solution) @ [stage.repair_cost for stage in plant.stages])
    clock = 1.0 if plant.when_stopped == "run" else solution.outputs.value(AVAILABILITY)
    return clock * bill_on_own_clock(plant, plant.stages)


def bill_on_own_clock(plant: Plant, stages: Iterable[Stage]) -> float:
    """Where a closed form holds: for a calendar year under `run`, and otherwise for a year of running."""
    return HOURS_PER_YEAR * sum(
        stage.repair_cost * _repairs_alone(stage, obstacles.repairers(plant, stage), plant.when_stopped)
        for stage in stages
        if stage.repair_cost
    )


@lru_cache(maxsize=4096)
def _repairs_alone(stage: Stage, repairers: int, when_stopped: str) -> float:
    # A closed form allows other laws only where their means are all that matters.
    stage = by_means(stage) if obstacles.other_law(stage) else stage
    members = (replace(stage, crew=None, repairers=repairers),)
    alone = Markov(Plant(stage.name, when_stopped=when_stopped, members=members))
    clock = 1.0 if when_stopped == "run" else alone.outputs.value(AVAILABILITY)
    return float(_repairs_per_hour(alone)[0]) / clock


def _repairs_per_hour(solution: Markov) -> Floats:
    """Of each stage. A move's cause is twice its stage's number, plus one for a repair."""
    chain, by_cause = solution.chain, np.zeros(2 * len(solution.names))
    for moves, source in chain.blocks():
        by_cause += np.bincount(solution.found.cause[moves], solution.shares[source] * chain.rate[moves], len(by_cause))
    return by_cause[1::2]
