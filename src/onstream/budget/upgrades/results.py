"""What `invest` answers."""

from dataclasses import dataclass

from onstream.availability.results import Interval


@dataclass(frozen=True)
class Plan:
    """A set of options, and the plant with all of them. Gains are over the plant as it is."""

    options: tuple[str, ...]
    cost: float
    resources: dict[str, float]
    yearly_cost: float  # of the options, and the change in wages
    availability: float
    production: float
    availability_gain: float
    production_gain: float
    yearly_value: float | None  # more output, less the change in yearly costs
    npv: float | None
    payback_years: float | None  # undiscounted; None if never, or if output has no value
    intervals: dict[str, Interval] | None


@dataclass(frozen=True)
class Worth:
    """One option."""

    name: str
    cost: float
    resources: dict[str, float]
    yearly_cost: float  # its own, without any change in wages
    chosen: bool
    alone: Plan | None  # with what it requires; None if the time ran out
    adds_to_best: float | None  # what the best set would lose without it and whatever requires it


@dataclass(frozen=True)
class Confirmation:
    seed: int
    confirmed: bool  # the lead over the runner-up, or the reaching of the target, is beyond chance
    runner_up: tuple[str, ...] | None
    lead: float | None
    lead_interval: Interval | None


@dataclass(frozen=True)
class Investment:
    name: str
    plant: str
    maximise: str
    target: float | None
    budget: dict[str, float]
    money: str  # the resource that `cost` counts
    currency: str
    years: float | None
    discount_rate: float
    feasible: bool  # False where no set that was found reaches the target; `best` is then the nearest
    optimal: bool
    gap: float  # in what is maximised, or in cost where a target is reached
    gap_basis: str
    binding: tuple[str, ...]
    past_budget: tuple[Plan, ...]  # for each limit that binds, the better set that was seen to pass it by least
    timed_out: bool
    search: str
    sets_judged: int
    method: str
    method_detail: str
    present: Plan
    best: Plan
    confirmation: Confirmation | None
    frontier: tuple[Plan, ...]
    options: tuple[Worth, ...]
    warnings: tuple[str, ...]
