"""How often to clean equipment that fouls."""

from dataclasses import replace
from pathlib import Path

from onstream.inputs.document import place_of
from onstream.inputs.errors import InputError, Place, closest, quoted
from onstream.inputs.grids import TABLE_SUFFIXES
from onstream.inputs.job import Changes, Job, Source
from onstream.maintenance.cleaning.plan import outcome_of, plan_for
from onstream.maintenance.cleaning.results import CleaningPlan, CleaningRota
from onstream.maintenance.cleaning.rota import rota_for, rota_outcome
from onstream.maintenance.cleaning.spec import CleaningSpec, HeaterReadingsSpec
from onstream.maintenance.cleaning.tables import Memory
from onstream.maintenance.sensitivity import STEP, sensitivities

# These hold no amount, or describe today, or only divide the flashes, and so cannot move the best cycle.
_NOT_VARIED = (
    *("present_interval", "acid.present", "currency", "heater.group", "heater.readings", "heater.plugging.readings"),
    *("evaporator.flashes", "evaporator.feed", "evaporator.feed_temperature"),
    *(f"readings.{name}" for name in (*HeaterReadingsSpec.model_fields, "value")),
)
_COUNTS = ("acid.most", "heaters", "train.out_at_once")
_TEMPERATURES, _TEMPERATURE_STEP = (".inlet", ".fouled_inlet", ".outlet", ".steam_temperature"), 0.01


def clean(source: Source, changes: Changes = None) -> CleaningPlan | CleaningRota:
    """Find the running time between cleanings that costs least per year.

    With running cost c(t), a cycle costs the cleaning, its downtime and the integral of c, and lasts the run and the
    downtime. At the optimum the running cost has risen to the mean cost of the cycle. A train of unlike heaters
    gets a rota.
    """
    job, memory = _opened(source, changes), Memory()
    train = job.read(CleaningSpec, "the file")[0].train
    unlike = bool(train and train.kinds)
    result = rota_for(job, memory) if unlike else plan_for(job, memory)
    outcome = rota_outcome if unlike else outcome_of
    sensitivity = sensitivities(
        job,
        lambda other: outcome(other, memory),
        skip=_NOT_VARIED,
        whole=_COUNTS,
        formulas=["running_cost"],
        step_of=lambda key: _TEMPERATURE_STEP if key.endswith(_TEMPERATURES) else STEP,
    )
    return replace(result, sensitivity=sensitivity)


def _opened(source: Source, changes: Changes) -> Job:
    if isinstance(source, str | Path) and Path(source).suffix.casefold() in TABLE_SUFFIXES:
        cause = 'a table does not say what a cleaning costs. Name it under "readings" or "heater" in a YAML file.'
        raise InputError(cause, Place(str(source)))
    job = Job.open(source, changes)
    parameters = job.document.get("parameters")
    for name in job.document if isinstance(parameters, dict) else ():
        if name not in CleaningSpec.model_fields:
            near = closest(name, [*CleaningSpec.model_fields, *job.document["parameters"]])
            if near and near != name and near not in CleaningSpec.model_fields:
                cause = f"there is no key or parameter {quoted(name)}. Did you mean {quoted(near)}?"
                raise InputError(cause, place_of(name))
    return job
