"""What `clean` gives. Times are in the file's unit; a running cost is for that unit of time."""

from dataclasses import dataclass

from onstream.maintenance.optimum import Bound, CurvePoint, Range
from onstream.maintenance.sensitivity import Sensitivity

Points = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Practice:
    interval: float
    yearly_cost: float | None  # None if the running cost has no value that long after a cleaning


@dataclass(frozen=True)
class CostItem:
    name: str
    best: float  # a year
    present: float | None


@dataclass(frozen=True)
class Line:
    """A straight line fitted to readings, and how well they bear it out."""

    intercept: float
    slope: float
    slope_range: tuple[float, float]  # 95%
    readings: int
    r_squared: float  # below 0 where the readings' mean fits them better
    weak: bool
    _points: Points


@dataclass(frozen=True)
class LawFit:
    """A value of `start` + `growth` x shape, where the shape is t, √t or 1 - exp(-t / time_constant)."""

    law: str
    chosen: bool
    start: float
    growth: float
    time_constant: float | None
    r_squared: float
    aicc: float | None
    interval: float | None  # the best, were this the law
    _header: str
    _points: Points
    _curve: Points


@dataclass(frozen=True)
class ScalingLine:
    """1e7 / U² = intercept + slope x t."""

    group: str
    chosen: bool
    clean_u: float | None
    line: Line


@dataclass(frozen=True)
class HeaterFit:
    u_unit: str
    flow_unit: str
    flow: float
    approach: float
    latent_heat: float
    steam_per_degree: float  # tonnes in a unit of time, for each degree lost at the outlet
    lines: tuple[ScalingLine, ...]
    plugging: Line | None


@dataclass(frozen=True)
class Vessel:
    """The steam that a heater takes, or the vapour that a flash gives, in t/h."""

    name: str
    clean: float
    fouled: float


@dataclass(frozen=True)
class EvaporatorBalance:
    flashes: tuple[Vessel, ...]
    heaters: tuple[Vessel, ...]
    clean_steam: float  # tonnes in a unit of time
    fouled_steam: float
    fouled_after: float
    growth: float  # of the steam use, for each unit of time, or of its square root
    law: str


@dataclass(frozen=True)
class Uncertainty:
    """What the scatter of the readings leaves open. Ranges are 95%."""

    interval: tuple[float | None, float | None]  # None stands for never
    chance_worthwhile: float
    saving: tuple[float, float] | None
    expected_loss: float | None  # a year, from following this advice and not knowing the true law


@dataclass(frozen=True)
class SteamCap:
    supply: float  # t/h
    reached_after: float | None  # None if never
    least_output: float | None  # as a share, at the end of the run that ends dirtiest


@dataclass(frozen=True)
class AcidOption:
    cleanings: int
    interval: float | None
    yearly_cost: float


@dataclass(frozen=True)
class AcidPlan:
    cleanings: int  # between two full ones
    at_most: bool  # whether more would be cheaper, were they allowed
    full_cleaning_every: float | None  # by the calendar
    present: int
    options: tuple[AcidOption, ...]


@dataclass(frozen=True)
class Outage:
    heater: int
    start: float
    end: float
    acid: bool


@dataclass(frozen=True)
class TrainPlan:
    heaters: int
    out_at_once: int
    stagger: float | None  # from the start of one heater's cleaning to that of the next
    cost_of_limit: float  # a year
    repeats_every: float | None
    outages: tuple[Outage, ...]


@dataclass(frozen=True)
class CleaningPlan:
    name: str
    time_unit: str
    currency: str
    method: str  # formula, readings, heater or evaporator
    worthwhile: bool
    interval: float | None  # the running time between cleanings; None for never
    bound: Bound | None
    bound_by: str | None  # shortest_interval, longest_interval, train, running_cost, or free_stops
    yearly_cost: float
    cleanings_per_year: float
    present: Practice | None
    saving: float | None  # a year
    never_cost: float | None  # a year, where the running cost levels off
    within_1_percent: Range
    within_5_percent: Range
    costs: tuple[CostItem, ...]
    curve: tuple[CurvePoint, ...]
    sensitivity: tuple[Sensitivity, ...]
    uncertainty: Uncertainty | None
    fits: tuple[LawFit, ...]
    heater: HeaterFit | None
    evaporator: EvaporatorBalance | None
    steam_cap: SteamCap | None
    acid: AcidPlan | None
    train: TrainPlan | None
    warnings: tuple[str, ...]
    _running_cost: Points
    _unpriced_downtime: bool


@dataclass(frozen=True)
class KindPlan:
    """One kind of heater in a rota. Costs are for all the heaters of the kind."""

    name: str
    heaters: int
    interval: float | None
    yearly_cost: float
    alone: CleaningPlan  # for one of them, were there no others


@dataclass(frozen=True)
class Turn:
    """A heater's first cleaning in the rota."""

    heater: str
    start: float
    end: float
    every: float  # by the calendar


@dataclass(frozen=True)
class CleaningRota:
    """For a train of unlike heaters."""

    name: str
    time_unit: str
    currency: str
    method: str
    worthwhile: bool
    out_at_once: int
    period: float | None  # every heater's cycle is this times a power of 2; None if none is ever cleaned
    bound: Bound | None
    yearly_cost: float
    lower_bound: float  # no rota of any form costs less
    cost_if_unlimited: float
    present_cost: float | None
    saving: float | None
    within_1_percent: Range | None  # of the period
    within_5_percent: Range | None
    kinds: tuple[KindPlan, ...]
    turns: tuple[Turn, ...]
    curve: tuple[CurvePoint, ...]
    sensitivity: tuple[Sensitivity, ...]
    warnings: tuple[str, ...]
