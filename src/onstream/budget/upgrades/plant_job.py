"""The keys and sums that `invest` and `staff` share, since both judge variants of a plant in money."""

from dataclasses import replace
from typing import Annotated, Any, cast

from onstream.availability.options import SimulationOptions, settings_of
from onstream.budget.timing import Seconds
from onstream.engines import limits
from onstream.engines.simulation.settings import Settings
from onstream.inputs import quantities
from onstream.inputs.document import block_at, from_python, place_of
from onstream.inputs.errors import InputError, Place, quoted
from onstream.inputs.flags import Written
from onstream.inputs.job import Changes, Job, JobSpec, Source
from onstream.inputs.quantities import HOURS_PER_YEAR
from onstream.inputs.schema import Kind, PositiveDuration, bounded, key, one_of
from onstream.plant.loading import load
from onstream.plant.model import Plant
from onstream.plant.spec import PlantSpec

# The plant reads these values, in its own time unit and with its own parameters.
_PLANT_VALUE = Kind(lambda node, _: node, {"anyOf": [{"type": ["number", "string"]}, {"type": "object"}]})
PlantValue = Annotated[Any, _PLANT_VALUE]
PlantKeys = dict[str, PlantValue]


class PlantJobSpec(JobSpec):
    set: PlantKeys = key("Changes by key that are made to the plant first, such as its output_value.", {})
    time_limit: Seconds = key("How long the search may take. A bare number is seconds.", 60.0)
    method: Annotated[str, one_of("auto", "simulation")] = key("auto simulates only where it has to.", "auto")
    runs: Annotated[int, bounded(quantities.count, zero=False, most=limits.RUNS)] | None = key(
        "Histories of each simulated variant. Default: enough to know the losses to about 2%."
    )
    horizon: PositiveDuration | None = key("Simulate this long from all new, and not the long run.")
    seed: Annotated[int, bounded(quantities.count, most=2**31)] = key("Of the random numbers.", 1)

    def settings(self, plant: Plant, given: SimulationOptions) -> Settings:
        """What is given outranks the file's keys."""
        if self.runs == 1:
            raise InputError("runs: one history gives no interval. Give 2 or more.", self.place("runs"))
        runs = self.runs if given.get("precision") is None else None
        in_file = {"runs": runs, "seed": self.seed, "horizon": self.horizon and f"{self.horizon!r} h"}
        stated = {name: value for name, value in given.items() if value is not None}
        return settings_of(plant, cast("SimulationOptions", in_file | stated))

    def simulates(self, settings: Settings) -> bool:
        return self.method == "simulation" or settings.horizon is not None

    def open_plant(self, job: Job, name: str) -> Plant:
        plant = load(job.path(name), self.set)
        if self.currency and plant.currency and self.currency != plant.currency:
            cause = f"this file counts in {self.currency}, and the plant in {plant.currency}. Use one currency."
            raise InputError(cause, self.place("currency"))
        return plant


def open_job(source: Source, changes: Changes, model: type[PlantJobSpec], **flags: Written | None) -> Job:
    """A change that is not to this file, such as "Pump.mttr", is made to its plant. `flags` are keys of the file."""
    job = Job.open(source)
    lists = (items for items in job.document.values() if isinstance(items, list))
    named = [str(item.get("name")) for items in lists for item in items if isinstance(item, dict)]
    own = [*model.model_fields.keys() - {"set"}, *named]

    def is_for_plant(path: str) -> bool:
        if "plant" not in job.document or any(f"{path}.".startswith(f"{name}.") for name in own):
            return False
        return "." in path or path in PlantSpec.model_fields

    for_plant = {path: value for path, value in (changes or {}).items() if is_for_plant(path)}
    job = job.changed({path: value for path, value in (changes or {}).items() if path not in for_plant})
    for name, value in flags.items():
        if value is not None:
            job = job.changed({name: from_python(value, Place(f"--{name.replace('_', '-')}"))})
    earlier = job.document.get("set") or {}
    if not for_plant or not isinstance(earlier, dict):
        return job
    later = {
        path.removeprefix("set."): from_python(value, place_of(value) or Place(f"setting {quoted(path)}"))
        for path, value in for_plant.items()
    }
    keys = block_at(earlier | later, place_of(earlier))
    return replace(job, document=block_at(job.document | {"set": keys}, job.document.place))


def full_income(plant: Plant) -> float | None:
    """What a year at full output is worth."""
    if plant.throughput is None or plant.output_value is None:
        return None
    return plant.throughput.per_hour * HOURS_PER_YEAR * plant.output_value


def wages(plant: Plant) -> float:
    return sum(crew.size * crew.yearly_cost for crew in plant.crews)
