"""How large should a crew be?"""

from typing import Unpack

from onstream.availability.options import SimulationOptions
from onstream.budget.crews.on_plant import OnPlant
from onstream.budget.crews.results import Staffing
from onstream.budget.crews.sizer import SHOWN_BEYOND, Sizer
from onstream.budget.crews.spec import StaffSpec
from onstream.budget.crews.workload import Workload
from onstream.budget.upgrades.plant_job import full_income, open_job
from onstream.engines.measures import Unfit
from onstream.inputs.errors import InputError, Place, quoted, suggestion
from onstream.inputs.flags import Written
from onstream.inputs.job import Changes, Source
from onstream.plant.model import Crew, Plant


def staff(
    source: Source,
    changes: Changes = None,
    *,
    method: str | None = None,
    time_limit: Written | None = None,
    **simulation: Unpack[SimulationOptions],
) -> Staffing:
    """Find the crew whose wages and lost output cost least, within any limits on waiting and load.

    Without prices it finds the smallest crew that meets the limits.
    """
    job = open_job(source, changes, StaffSpec, method=method, time_limit=time_limit)
    spec, scope = job.read(StaffSpec, "the crew")
    plant = spec.open_plant(job, spec.plant) if spec.plant else None
    crew = _crew_of(plant, spec) if plant else None
    wage = crew.yearly_cost if spec.wage is None and crew and crew.yearly_cost else spec.wage
    valued = full_income(plant) is not None if plant else spec.workload[0].downtime_cost is not None
    sizer = Sizer(spec, wage, valued, spec.present_size or (crew.size if crew else None))
    model = _modelled(sizer, plant, crew, simulation)
    best, simulated = sizer.best, model.method == "simulation"
    rows = {size: sizer.row(service, best) for size, service in sorted(sizer.known.items())}
    extra = {size: (row.intervals or {}).get("extra_cost") for size, row in rows.items() if not row.breaks}
    doubts = {size: -ends[0] for size, ends in extra.items() if ends and ends[0] <= 0 and size != best.size}
    warnings = [*scope.warnings, *model.warnings]
    if not sizer.settled:
        warnings.append(f"the time ran out after a crew of {sizer.tried_up_to}. Raise --time-limit.")
    return Staffing(
        name=spec.name or job.stem,
        crew=crew.name if crew else None,
        time_unit=spec.time_unit,
        currency=spec.currency or (plant.currency if plant else ""),
        limits=sizer.limits,
        feasible=not sizer.breaks(best),
        optimal=sizer.settled and not simulated,
        gap=max([sizer.untried_saving, *doubts.values()]) if sizer.priced and not sizer.breaks(best) else None,
        binding=sizer.binding,
        method=model.method,
        method_detail=model.detail,
        best=rows[best.size],
        present=rows[sizer.today] if sizer.today else None,
        tied=tuple(doubts),
        sizes=tuple(row for size, row in rows.items() if size <= best.size + SHOWN_BEYOND or size == sizer.today),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _crew_of(plant: Plant, spec: StaffSpec) -> Crew:
    crews = {crew.name: crew for crew in plant.crews}
    if not crews:
        fix = 'Name one in the plant, or add here "set: {defaults.crew: fitters, crews.fitters: 1}".'
        raise InputError(f"no stage of the plant has a crew. {fix}", spec.place("plant"))
    if spec.crew is None and len(crews) == 1:
        return plant.crews[0]
    if spec.crew not in crews:
        cause = f"no stage has the crew {quoted(spec.crew)}." if spec.crew else 'say which "crew" to size.'
        raise InputError(f"{cause} {suggestion(spec.crew or '', crews)}", spec.place("crew"))
    return crews[spec.crew]


def _modelled(
    sizer: Sizer, plant: Plant | None, crew: Crew | None, simulation: SimulationOptions
) -> Workload | OnPlant:
    """If any size must be simulated then all are."""
    spec = sizer.spec
    if not (plant and crew):
        if given := [name for name, value in simulation.items() if value is not None and name != "seed"]:
            raise InputError(
                "it is for a plant. A workload is solved exactly, so leave it out.", Place(f"--{given[0]}")
            )
        return sizer.try_sizes(Workload(spec.workload))
    settings = spec.settings(plant, simulation)
    if not spec.simulates(settings):
        try:
            return sizer.try_sizes(OnPlant(plant, crew, None))
        except Unfit:
            pass
    return sizer.try_sizes(OnPlant(plant, crew, settings))
