"""One history, outage by outage."""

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
        times = (time if time < layout.NEVER else None for time in (work_start, end))
        outages.append(
            Outage(
                stage.name,
                unit_name,
                mode < 0,
                unit.modes[mode].name if mode >= 0 else "",
                start,
                next(times),
                next(times),
                ran,
            )
        )
    first = plant.chain.outputs[0] if plant.chain else 1.0
    return outages, list((dict([(0.0, first)]) | dict(world.trace[: run["trace_rows"]].tolist())).items())


def _too_long(plant: Plant) -> InputError:
    return InputError(f"the history is past the limit of {limits.LOG_ROWS:,} outages. Shorten --horizon.", plant.place)
