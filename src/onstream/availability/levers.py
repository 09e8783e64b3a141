"""The rates that `sweep` and `target` move: each stage's pair, or a chain's parameters."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass

from onstream.availability.worth import best_first
from onstream.engines.choice import exact_or_none
from onstream.engines.measures import Measure
from onstream.plant.loading import change
from onstream.plant.model import Plant, Stage

_FAILURE_WORDS, _REPAIR_WORDS = re.compile("failure|fail|lambda|λ"), ("repair", "mu", "μ")
# Work is counted in states of a chain. A stage of a closed form, and a simulation, cost about as much as so many.
_WORK, _STAGE_WORK, _SIMULATION_WORK = 4_000_000, 25, 12_000
_STAGES_COUNTED = 100  # since a closed form solves only the changed stage again


@dataclass(frozen=True)
class Lever:
    """A failure rate and a repair rate, per unit of the plant's time."""

    name: str
    keys: tuple[str, str]
    failure_rate: float
    repair_rate: float
    scaled: Callable[[float, float], Plant]  # the plant with the two rates multiplied
    scaled_stage: Callable[[float, float], Stage] | None = None  # the same of its stage alone; a chain has none


def levers_of(plant: Plant) -> list[Lever]:
    """Stages that never fail or take no time to repair have no rate to scale."""
    if plant.chain:
        return [lever for name in plant.parameters if (lever := _pair_of_parameters(plant, name))]
    return [_of_stage(plant, s) for s in plant.stages if s.lead_unit.failure_rate and s.lead_unit.mean_repair]


def _of_stage(plant: Plant, stage: Stage) -> Lever:
    def scaled_stage(failure: float, repair: float) -> Stage:
        return stage.stretched("failure", 1 / failure).stretched("repair", 1 / repair)

    def scaled(failure: float, repair: float) -> Plant:
        return plant.with_stage(scaled_stage(failure, repair))

    keys, lead = (f"{stage.name}.failure_rate", f"{stage.name}.repair_rate"), stage.lead_unit
    return Lever(
        stage.name, keys, lead.failure_rate * plant.hours, plant.hours / lead.mean_repair, scaled, scaled_stage
    )


def _pair_of_parameters(plant: Plant, name: str) -> Lever | None:
    """Parameters such as pump_failure and pump_repair make a pair."""
    values = plant.parameters
    partners = (_FAILURE_WORDS.sub(word, name) for word in _REPAIR_WORDS)
    partner = next((other for other in partners if other != name and other in values), None)
    if not partner or "time" in name or min(values[name], values[partner]) <= 0:
        return None

    def scaled(failure: float, repair: float) -> Plant:
        return change(plant, {name: values[name] * failure, partner: values[partner] * repair})

    label = " ".join(_FAILURE_WORDS.sub("", name).removesuffix("_rate").replace("_", " ").split())
    return Lever(label or name, (name, partner), values[name], values[partner], scaled)


def most_promising(plant: Plant, levers: list[Lever], aim: Measure, method: str, most: int) -> list[Lever]:
    """So many levers, in file order. The choice goes by gain, or for a simulated plant by a stage's own downtime."""
    if len(levers) <= most:
        return levers
    if not plant.chain and (solution := exact_or_none(plant, method)):
        scores = solution.gains(aim)
    else:
        spare = {s.name: s.installed - (s.needed if aim.name == "availability" else s.running) for s in plant.stages}
        scores = {v.name: math.log(v.failure_rate / v.repair_rate) * (1 + spare.get(v.name, 0)) for v in levers}
    names = {lever.name for lever in levers}
    chosen = set([name for name in best_first(scores) if name in names][:most])
    return [lever for lever in levers if lever.name in chosen]


def affordable_levers(plant: Plant, states: int, simulated: bool, solves_each: int) -> int:
    """How many levers can be worked through while someone waits."""
    work = _SIMULATION_WORK if simulated else max(states, _STAGE_WORK * min(len(plant.stages), _STAGES_COUNTED), 1)
    return max(1, _WORK // (work * solves_each))
