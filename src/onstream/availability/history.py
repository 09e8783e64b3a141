"""One simulated history, as a logbook would show it."""

from onstream.availability.options import settings_of, time_in
from onstream.availability.results import History, Outage
from onstream.engines.simulation.history import one_history
from onstream.engines.simulation.settings import Settings
from onstream.inputs.flags import Written
from onstream.plant.model import Plant


def simulate_log(plant: Plant, *, horizon: Written = "10 y", seed: int = Settings.seed) -> History:
    """Simulate one history from all new. Saved as CSV or Excel, it is a stoppage log."""
    return history_of(plant, time_in(plant, horizon, "--horizon"), settings_of(plant, {"seed": seed}))


def history_of(plant: Plant, hours: float, settings: Settings) -> History:
    outages, output = one_history(plant, hours, settings)
    unit = plant.hours
    return History(
        name=plant.name,
        time_unit=plant.time_unit,
        horizon=hours / unit,
        seed=settings.seed,
        outages=tuple(
            Outage(
                *row[:4],
                row.start / unit,
                row.work_start and row.work_start / unit,
                row.end and row.end / unit,
                row.ran / unit,
            )
            for row in outages
        ),
        output=tuple((time / unit, level) for time, level in output),
        warnings=plant.warnings,
    )
