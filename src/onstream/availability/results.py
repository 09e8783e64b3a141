"""What `solve` and `simulate` give. Times are in the plant's unit unless a name says hours or years."""

from dataclasses import dataclass

Interval = tuple[float, float]  # 95%


@dataclass(frozen=True)
class OutputLevel:
    output: float
    share: float


@dataclass(frozen=True)
class Transient:
    time: float
    availability: float | None
    mean_availability: float | None
    reliability: float | None
    intervals: dict[str, Interval] | None = None


@dataclass(frozen=True)
class StageLoss:
    name: str
    lost_production: float
    lost_hours: float  # stopped, in a year
    lost_output: float | None  # in a year, in the unit of the throughput
    lost_value: float | None
    intervals: dict[str, Interval] | None = None
    by_reason: dict[str, float] | None = None  # lost production


@dataclass(frozen=True)
class Priority:
    name: str
    gain: float
    if_never_failed: float | None
    intervals: dict[str, Interval] | None = None


@dataclass(frozen=True)
class ReasonLoss:
    name: str
    lost_production: float
    lost_hours: float
    intervals: dict[str, Interval]


@dataclass(frozen=True)
class YearlyProduction:
    """Percentiles: one year in ten falls below `p10`."""

    years: int
    p10: float
    p50: float
    p90: float


@dataclass(frozen=True)
class CrewLoad:
    name: str
    size: int
    load: float  # the share of its hours on duty that it works
    jobs_waiting: float  # on average
    intervals: dict[str, Interval]


@dataclass(frozen=True)
class SpareUse:
    name: str
    stock: int
    mean_stock: float
    used_per_year: float
    stock_outs_per_year: float
    fill_rate: float | None
    intervals: dict[str, Interval]


@dataclass(frozen=True)
class TankUse:
    name: str
    storage: float
    mean_level: float
    share_empty: float
    share_full: float
    intervals: dict[str, Interval]


@dataclass(frozen=True)
class Outage:
    stage: str
    unit: str
    planned: bool
    mode: str
    start: float
    work_start: float | None  # None where the history ends first
    end: float | None
    running: float  # since the unit's last outage


@dataclass(frozen=True)
class History:
    """One simulated history from all new."""

    name: str
    time_unit: str
    horizon: float
    seed: int
    outages: tuple[Outage, ...]
    output: tuple[tuple[float, float], ...]  # each time at which it changes, and its new value
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Simulated:
    """What only a simulation tells."""

    runs: int
    seed: int
    horizon: float | None
    warm_up: float
    window: float
    stops_seen: int
    inherent_availability: float | None
    achieved_availability: float | None
    operational_availability: float
    yearly_production: YearlyProduction | None
    over_time: tuple[Transient, ...]
    reasons: tuple[ReasonLoss, ...]
    crews: tuple[CrewLoad, ...]
    spares: tuple[SpareUse, ...]
    tanks: tuple[TankUse, ...]
    yearly_costs: dict[str, float]
    history: History


@dataclass(frozen=True)
class StageChance:
    name: str
    chance_first: float  # that it truly is the first priority
    failures: int | None
    repairs: int | None


@dataclass(frozen=True)
class Uncertainty:
    """What the stages' evidence leaves in doubt."""

    method: str  # closed form, solved again, or approximate
    draws: int
    availability: Interval
    production: Interval
    stages: tuple[StageChance, ...]  # likeliest first


@dataclass(frozen=True)
class Availability:
    name: str
    time_unit: str
    when_stopped: str | None  # None for a chain, whose losses go by state and priorities by parameter
    method: str
    method_detail: str
    states: int | None
    availability: float
    unavailability: float
    full_capacity: float
    production: float
    demand: float | None
    meets_demand: float | None
    output_levels: tuple[OutputLevel, ...]
    stops_per_year: float
    mean_up_time: float | None
    mean_down_time: float | None
    mean_time_to_first_stop: float | None
    transient: tuple[Transient, ...]
    lost_production: float
    lost_hours: float
    lost_output: float | None
    lost_value: float | None
    output_unit: str | None
    currency: str
    losses: tuple[StageLoss, ...]
    measure: str
    priorities: tuple[Priority, ...]
    intervals: dict[str, Interval] | None
    simulation: Simulated | None
    uncertainty: Uncertainty | None
    warnings: tuple[str, ...]
