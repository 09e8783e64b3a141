"""One history, outage by outage."""

from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from onstream.engines import limits
from onstream.engines.simulation.job import Span
from onstream.engines.simulation.kernel import layout
from onstream.engines.simulation.sample import Batch
from onstream.engines.simulation.settings import Settings
from onstream.inputs.errors import InputError
from onstream.plant.model import Plant


class Outage(NamedTuple):
    stage: str
    unit: str
    planned: bool
    mode: str
    start: float
    work_start: float | None  # None where the history ends first
    end: float | None
    ran: float  # hours of running since the unit's last outage


def one_history(plant: Plant, hours: float, settings: Settings) -> tuple[list[Outage], list[tuple[float, float]]]:
    """The first history's outages, and each time at which its output changes, with the new output."""
    batch = Batch.of(plant, Span(hours), Settings(seed=settings.seed))
    room = min(limits.LOG_ROWS, 1000 + 2 * int(batch.work))
    while batch.work < 4 * limits.LOG_ROWS:
        world = batch.job.world(1, log_rows=room)
        batch.job.fill(world, 0)
        run = world.run[0]
        if run["log_rows"] <= room and run["trace_rows"] < len(world.trace):
            break
        if room == limits.LOG_ROWS:
            raise _too_long(plant)
        room = limits.LOG_ROWS
    else:
        raise _too_long(plant)
    outages = []
    for start, work_start, end, ran, number, mode in world.log[: run["log_rows"]].tolist():
        stage, unit, unit_name = batch.job.model.unit_names[number]
        planned = mode < 0
        cause = "" if planned else unit.modes[mode].name
        outages.append(Outage(stage.name, unit_name, planned, cause, start, _seen(work_start), _seen(end), ran))
    # Of several changes at one instant only the last counts, and it may be no change at all.
    outputs = {0.0: plant.chain.outputs[0] if plant.chain else 1.0} | dict(world.trace[: run["trace_rows"]].tolist())
    return outages, [next(changes) for _, changes in groupby(outputs.items(), key=itemgetter(1))]


def _seen(time: float) -> float | None:
    return time if time < layout.NEVER else None


def _too_long(plant: Plant) -> InputError:
    return InputError(f"the history is past the limit of {limits.LOG_ROWS:,} outages. Shorten --horizon.", plant.place)
