"""What `staff` answers."""

from dataclasses import dataclass

from onstream.availability.results import Interval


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
    present: CrewSize | None
    tied: tuple[int, ...]  # the sizes that simulation cannot tell from the best
    sizes: tuple[CrewSize, ...]
    warnings: tuple[str, ...]
