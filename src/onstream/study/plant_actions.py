"""What a solved plant advises, for the first page of a study."""

import math
from collections.abc import Iterator
from dataclasses import replace

from onstream.availability.results import Availability, Priority
from onstream.views.availability import MEASURE_WORDS, ends
from onstream.views.figures import money, number, percent, points, rounded, span
from onstream.views.parts import Action

_TENTH = math.log(1.1)
_MOST = 3


def actions(plants: list[Availability]) -> Iterator[Action]:
    """A few for the first plant, and one for each of the others."""
    for place, plant in enumerate(plants):
        for action in _of_plant(plant, 1 if place else _MOST):
            yield replace(action, text=f"{plant.name}: {action.text[0].lower()}{action.text[1:]}") if place else action


def _of_plant(plant: Availability, most: int) -> Iterator[Action]:
    for priority in plant.priorities[:most]:
        interval, gain = ends(priority, "gain"), abs(priority.gain) * _TENTH
        minor = abs(priority.gain) < abs(plant.priorities[0].gain) / 4 or (not plant.when_stopped and priority.gain < 0)
        if not gain or minor or (interval and interval[0] <= 0 <= interval[1]):
            continue
        text = f"Make repairs of {priority.name} 10% faster" if plant.when_stopped else f"Raise {priority.name} by 10%"
        words, value = f"{points(gain)} points of {MEASURE_WORDS[plant.measure]}", None
        if plant.measure == "availability":
            words += f", {number(8760 * gain, 2)} h a year"
        if plant.lost_value and plant.measure in ("availability", "production"):
            # An hour on stream is worth the plant's mean output while it runs.
            output = gain * (plant.production / plant.availability if plant.measure == "availability" else 1)
            value = output * plant.lost_value / plant.lost_production
            words += f", about {money(rounded(value, 2), plant.currency)} a year"
        yield Action(text, words, _sureness(plant, priority), "not known", value, plant.currency, gain)


def _sureness(plant: Availability, priority: Priority) -> str:
    if doubt := plant.uncertainty:
        chance = next((stage.chance_first for stage in doubt.stages if stage.name == priority.name), 0.0)
        return f"by the data, {percent(chance, decimals=0)} likely to be the first priority"
    if interval := ends(priority, "gain"):
        return f"simulated: {span(interval, scale=100 * _TENTH)} points"
    return "exact for the rates given"
