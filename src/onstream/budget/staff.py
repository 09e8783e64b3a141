"""How large should a crew be?"""

import math
from dataclasses import dataclass

from onstream.availability.results import Interval
from onstream.availability.variants import with_progress
from onstream.budget.crews.on_plant import OnPlant
from onstream.budget.crews.service import Service
from onstream.budget.crews.spec import StaffSpec
from onstream.budget.crews.workload import Workload
from onstream.budget.timing import Deadline
from onstream.budget.upgrades.plant_job import full_income
from onstream.engines.measures import Unfit
from onstream.inputs.errors import InputError, quoted, suggestion
from onstream.inputs.job import Changes, Job, Source
from onstream.inputs.quantities import HOURS, HOURS_PER_YEAR
from onstream.plant.model import Crew, Plant

_SHOWN_BEYOND = 2  # sizes past the best


@dataclass(frozen=True)
class CrewSize:
    size: int
    load: float
    mean_wait: float
    jobs_waiting: float
    chance_of_waiting: float | None
    jobs_per_year: float
    availability: float  # of the plant, or the mean of the workload's machines
    production: float | None
    wages: float | None  # all money is for a year
    lost_value: float | None
    other_costs: float
    total_cost: float | None
    breaks: tuple[str, ...]  # the limits that it does not meet
    intervals: dict[str, Interval] | None


@dataclass(frozen=True)
class Staffing:
    name: str
    crew: str | None
    time_unit: str
    currency: str
    limits: dict[str, float]
    feasible: bool  # False where no size meets the limits; `best` is then the largest that was allowed
    optimal: bool
    gap: float | None  # how much less a year another size may cost
    binding: tuple[str, ...]
    method: str
    method_detail: str
    best: CrewSize
    current: CrewSize | None
    tied: tuple[int, ...]  # the sizes that simulation cannot tell from the best
    sizes: tuple[CrewSize, ...]
    warnings: tuple[str, ...]


def staff(source: Source, changes: Changes = None) -> Staffing:
    """Find the crew whose wages and lost output cost least, within any limits on waiting and load.

    Without prices it finds the smallest crew that meets the limits.
    """
    job = Job.open(source, changes)
    spec, scope = job.read(StaffSpec, "the crew")
    plant = spec.open_plant(job, spec.plant) if spec.plant else None
    crew = _crew_of(plant, spec) if plant else None
    wage = crew.yearly_cost if spec.wage is None and crew and crew.yearly_cost else spec.wage
    valued = full_income(plant) is not None if plant else spec.workload[0].downtime_cost is not None
    sizer = _Sizer(spec, wage, valued, spec.size or (crew.size if crew else None))
    model = _modelled(sizer, plant, crew)
    best, simulated = sizer.best, model.method == "simulation"
    rows = {size: sizer.row(service, best) for size, service in sorted(sizer.known.items())}
    extra = {size: (row.intervals or {}).get("extra_cost") for size, row in rows.items() if not row.breaks}
    doubts = {size: -ends[0] for size, ends in extra.items() if ends and ends[0] <= 0 and size != best.size}
    warnings = [*scope.warnings, *model.warnings]
    if not sizer.settled:
        warnings.append(f"the time ran out after a crew of {sizer.tried_up_to}. Raise time_limit.")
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
        current=rows[sizer.today] if sizer.today else None,
        tied=tuple(doubts),
        sizes=tuple(row for size, row in rows.items() if size <= best.size + _SHOWN_BEYOND or size == sizer.today),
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


def _modelled(sizer: "_Sizer", plant: Plant | None, crew: Crew | None) -> Workload | OnPlant:
    """If any size must be simulated then all are."""
    spec = sizer.spec
    if not (plant and crew):
        return sizer.try_sizes(Workload(spec.workload))
    settings = spec.settings(plant)
    if not spec.simulates:
        try:
            return sizer.try_sizes(OnPlant(plant, crew, None))
        except Unfit:
            pass
    return sizer.try_sizes(OnPlant(plant, crew, settings))


class _Sizer:
    def __init__(self, spec: StaffSpec, wage: float | None, valued: bool, today: int | None) -> None:
        self.spec, self.wage, self.today = spec, wage, today
        self.priced = wage is not None and valued
        self.deadline, self.hours = Deadline(spec.time_limit), HOURS[spec.time_unit]
        wait = None if spec.max_wait is None else spec.max_wait / self.hours
        given = {"max_size": spec.max_size, "max_wait": wait, "max_load": spec.max_load}
        self.limits: dict[str, float] = {name: limit for name, limit in given.items() if limit is not None}
        self.known: dict[int, Service] = {}
        self.tried_up_to, self.settled = 0, False
        if spec.max_load is not None and spec.max_load < 0.05:
            raise InputError("max_load must be 5% or more. Give a share such as 70%.", spec.place("max_load"))
        if not self.priced and spec.max_wait is None and spec.max_load is None:
            value = "the plant's throughput and output_value" if spec.plant else "a downtime_cost"
            lacking = " and ".join(["a wage"] * (wage is None) + [value] * (not valued))
            raise InputError(
                f"nothing says which size is best. Give {lacking}, or a max_wait or max_load.", spec.place()
            )

    def try_sizes(self, model: Workload | OnPlant) -> Workload | OnPlant:
        """Sizes go up until no larger one can be better. Nothing is assumed about the shape of the costs."""
        self.known = {self.today: model.service(self.today)} if self.today else {}
        # Past a member for every job, only the load changes.
        useful = math.ceil(model.most_jobs / (self.spec.max_load or 1))
        allowed = min(useful, self.spec.max_size or useful)
        # One size past the limit shows whether the limit binds.
        for size in with_progress(range(1, min(useful, allowed + 1) + 1), "Sizing the crew"):
            if size not in self.known:
                self.known[size] = model.service(size)
            self.tried_up_to = size
            self.settled = size >= allowed or self._none_larger_is_better()
            if not self.deadline.left or (self.settled and size >= self.best.size + _SHOWN_BEYOND):
                break
        return model

    def _none_larger_is_better(self) -> bool:
        best = self.best
        if self.breaks(best) or best.size > self.tried_up_to:
            return False
        return not self.priced or self._wages(self.tried_up_to + 1) >= self.total(best)

    def _wages(self, size: int) -> float:
        return size * (self.wage or 0.0)

    def total(self, service: Service) -> float:
        return self._wages(service.size) + (service.lost_value or 0.0) + service.other_costs

    def breaks(self, service: Service) -> tuple[str, ...]:
        figures = {"max_size": service.size, "max_wait": service.wait / self.hours, "max_load": service.load}
        return tuple(name for name, limit in self.limits.items() if figures[name] > limit)

    def _order(self, service: Service) -> tuple[float, int]:
        return float(f"{self.total(service):.11e}") if self.priced else 0.0, service.size

    @property
    def best(self) -> Service:
        if allowed := [service for service in self.known.values() if not self.breaks(service)]:
            return min(allowed, key=self._order)
        return self.known[min(self.tried_up_to, self.spec.max_size or self.tried_up_to)]

    @property
    def binding(self) -> tuple[str, ...]:
        """The limits that the answer breaks, or else those that the nearest better size on each side does."""
        best = self.best
        if broken := self.breaks(best):
            return (*broken, *["max_size"] * (best.size == self.spec.max_size))
        better = [size for size, service in self.known.items() if self._order(service) < self._order(best)]
        smaller, larger = [size for size in better if size < best.size], [size for size in better if size > best.size]
        nearest = sorted(smaller)[-1:] + sorted(larger)[:1]
        return tuple(dict.fromkeys(name for size in nearest for name in self.breaks(self.known[size])))

    @property
    def untried_saving(self) -> float:
        """A larger crew costs at least its wages."""
        return 0.0 if self.settled else max(0.0, self.total(self.best) - self._wages(self.tried_up_to + 1))

    def row(self, service: Service, best: Service) -> CrewSize:
        intervals = service.intervals
        if intervals and self.priced and service.histories is not None and best.histories is not None:
            from onstream.engines.simulation.intervals import mean_of

            extra = service.histories - best.histories + self._wages(service.size - best.size)
            intervals = intervals | {"extra_cost": mean_of(extra)[1:]}
        return CrewSize(
            size=service.size,
            load=service.load,
            mean_wait=service.wait / self.hours,
            jobs_waiting=service.jobs_waiting,
            chance_of_waiting=service.chance_of_waiting,
            jobs_per_year=service.jobs_per_hour * HOURS_PER_YEAR,
            availability=service.availability,
            production=service.production,
            wages=None if self.wage is None else self._wages(service.size),
            lost_value=service.lost_value,
            other_costs=service.other_costs,
            total_cost=self.total(service) if self.priced else None,
            breaks=self.breaks(service),
            intervals=intervals,
        )
