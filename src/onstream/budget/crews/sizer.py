"""Trying the sizes of a crew, and picking the best that meets the limits."""

import math

from onstream.availability.variants import with_progress
from onstream.budget.crews.on_plant import OnPlant
from onstream.budget.crews.results import CrewSize
from onstream.budget.crews.service import Service
from onstream.budget.crews.spec import StaffSpec
from onstream.budget.crews.workload import Workload
from onstream.budget.timing import Deadline
from onstream.inputs.errors import InputError
from onstream.inputs.quantities import HOURS, HOURS_PER_YEAR

SHOWN_BEYOND = 2  # sizes past the best


class Sizer:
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
            if not self.deadline.left or (self.settled and size >= self.best.size + SHOWN_BEYOND):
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
