"""What `schedule` gives. Weeks count from 1, and loads are in man-hours."""

from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True)
class Load:
    peak: float  # with several trades together, the sum of their peaks
    weekly: tuple[float, ...]


@dataclass(frozen=True)
class Trade:
    name: str
    total: float
    before: Load | None
    after: Load
    capacity: float | None
    usable: float | None  # the capacity less the reserve
    capacity_needed: float  # to carry the peak and keep the reserve
    weeks_over: tuple[int, ...]  # in which the load passes what is usable


@dataclass(frozen=True)
class Occurrence:
    week: int
    was: int | None
    weeks: int
    equipment: str
    man_hours: dict[str, float]  # by trade


@dataclass(frozen=True)
class PlannedJob:
    name: str
    shift: int | None  # None if the list gave it no week
    moved: bool
    fixed: bool
    occurrences: tuple[Occurrence, ...]


@dataclass(frozen=True)
class Binding:
    constraint: str
    peak_without: float | None  # that of a plan found without it; None where it is no rule that could be lifted


@dataclass(frozen=True)
class Schedule:
    name: str
    method: str
    weeks: int
    total: float
    before: Load | None  # of the jobs that had a week
    after: Load
    optimal: bool
    bound: float  # no plan has a lower peak
    moves: int
    moves_optimal: bool
    moves_bound: int  # no plan with so low a peak moves fewer jobs
    binding: tuple[Binding, ...]
    fits: bool | None  # whether each trade keeps its reserve; None if no capacity is given
    reserve: float
    closed: tuple[int, ...]
    rules: tuple[str, ...]
    start: date | None
    trades: tuple[Trade, ...]
    jobs: tuple[PlannedJob, ...]
    warnings: tuple[str, ...]
