"""The budget file, and each system's availability."""

from dataclasses import dataclass
from pathlib import PurePath
from typing import Annotated

from onstream.availability.solve import solve
from onstream.budget.timing import Seconds
from onstream.inputs import quantities
from onstream.inputs.errors import InputError, quoted
from onstream.inputs.grids import TABLE_SUFFIXES
from onstream.inputs.job import FileName, Job, JobSpec
from onstream.inputs.quantities import Scope
from onstream.inputs.schema import REQUIRED, Amount, Name, Positive, Spec, bounded, key, scalar
from onstream.inputs.tables import same_text
from onstream.plant.loading import load

MOST_SYSTEMS, MOST_MULTIPLIERS = 100, 200


def _share_or_file(text: str, scope: Scope) -> float | str:
    if PurePath(text).suffix.casefold() in (".yaml", ".yml", *TABLE_SUFFIXES):
        return text
    if not 0 < (share := quantities.share(text, scope)) < 1:
        raise ValueError(f"{quoted(text)} must be above 0 and below 100%. Give a share such as 93%.")
    return share


class SystemSpec(Spec):
    name: Name = key("What the results call the system.", REQUIRED)
    availability: Annotated[float | str, scalar(_share_or_file)] | None = key("Such as 93%, if no plant is given.")
    plant: FileName | None = key("The system's plant file, which is solved for its availability.")
    subsystems: Annotated[int, bounded(quantities.count, zero=False, most=1e6)] | None = key(
        "How many subsystems share its money. Default: the stages in its plant file."
    )
    workers: Positive = key("How many people maintain it.", REQUIRED)

    def check(self, scope: Scope) -> None:
        if (self.availability is None) == (self.plant is None):
            raise ValueError('give either "availability" or "plant".')


class LimitsSpec(Spec):
    short_form = "maintenance"

    maintenance: Amount | None = key("The most that the systems may be given in all. Default: no limit.")
    manpower: Amount | None = key("The most that manpower may cost. Default: no limit.")

    def check(self, scope: Scope) -> None:
        if self.maintenance is None and self.manpower is None:
            raise ValueError('give "maintenance", "manpower" or both.')


class BudgetSpec(JobSpec):
    systems: list[SystemSpec] = key("The systems, which are in series.", REQUIRED)
    budget: LimitsSpec = key("The two budgets.", REQUIRED)
    component_coefficient: Positive = key(
        "The money for each subsystem that holds its system's availability.", REQUIRED
    )
    manpower_coefficient: Positive = key("The weight of manpower in the table by multiplier.", 1.0)
    step: Positive = key("Money is given in whole multiples of this.", 1.0)
    multipliers: list[Positive] | None = key("Lagrange multipliers to tabulate. Default: five near the budget's.")
    sales: Positive | None = key("Sales at 100% availability, in the budget's period and unit.")
    fixed_cost: Amount = key("The cost in that period that does not depend on availability.", 0.0)
    time_limit: Seconds = key("For the search, in seconds.", 25.0)

    def check(self, scope: Scope) -> None:
        if not 0 < len(self.systems) <= MOST_SYSTEMS:
            raise ValueError(f"it has {len(self.systems):,} systems. List from 1 to {MOST_SYSTEMS}.")
        if len(self.multipliers or ()) > MOST_MULTIPLIERS:
            raise ValueError(f"it is past the limit of {MOST_MULTIPLIERS} multipliers. List fewer.")


@dataclass(frozen=True)
class System:
    name: str
    availability: float
    subsystems: int
    workers: float
    method: str  # "given", or that of `solve`
    plant: str | None = None
    interval: tuple[float, float] | None = None  # of a simulated availability


def systems_of(job: Job, spec: BudgetSpec, warnings: list[str]) -> tuple[System, ...]:
    names = [same_text(system.name) for system in spec.systems]
    for number, system in enumerate(spec.systems):
        if names[number] in names[:number]:
            raise InputError(f"two systems are named {quoted(system.name)}. Rename one.", system.place("name"))
    return tuple(_system(job, system, warnings) for system in spec.systems)


def _system(job: Job, spec: SystemSpec, warnings: list[str]) -> System:
    if isinstance(spec.availability, float):
        return System(spec.name, spec.availability, _subsystems(spec, 0), spec.workers, "given")
    file = str(spec.plant or spec.availability)
    plant = load(job.path(spec.block["plant" if spec.plant else "availability"]))
    found = solve(plant, priorities=False)
    warnings += (f"{spec.name}: {warning}" for warning in found.warnings)
    if not 0 < found.availability < 1:
        cause = (
            f"system {quoted(spec.name)} is on stream {found.availability:.0%} of the time, so money cannot help it."
        )
        raise InputError(f"{cause} Leave it out, or give its availability.", spec.place("plant"))
    interval = found.intervals["availability"] if found.intervals else None
    subsystems = _subsystems(spec, len(plant.stages))
    return System(spec.name, found.availability, subsystems, spec.workers, found.method, file, interval)


def _subsystems(spec: SystemSpec, stages: int) -> int:
    if not (count := spec.subsystems or stages):
        raise InputError(f'system {quoted(spec.name)} has no "subsystems". Add their number.', spec.place())
    return count
