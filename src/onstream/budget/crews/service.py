"""How a crew of one size copes."""

from dataclasses import dataclass

from onstream.availability.results import Interval
from onstream.laws.distributions import Floats


@dataclass(frozen=True, eq=False)
class Service:
    size: int
    load: float
    jobs_per_hour: float
    jobs_waiting: float
    availability: float
    production: float | None = None
    chance_of_waiting: float | None = None
    lost_value: float | None = None  # a year
    other_costs: float = 0.0  # a year, of maintenance but for this crew's wages
    intervals: dict[str, Interval] | None = None
    histories: Floats | None = None  # the lost value and other costs in each

    @property
    def wait(self) -> float:
        """In hours, by Little's law."""
        return self.jobs_waiting / self.jobs_per_hour if self.jobs_per_hour else 0.0
