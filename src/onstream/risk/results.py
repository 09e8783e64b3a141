"""What `fmea` gives. A score or a rating runs from 0, at the least risk on its scale, to 1 at the most."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Criterion:
    name: str
    weight: float
    role: str
    source: str  # words, numbers or log
    range: tuple[float, float] | None  # the numbers at the two ends of its scale
    preference: str


@dataclass(frozen=True)
class Revision:
    """A judgement to revisit: how many times one criterion outweighs another."""

    criterion: str
    against: str
    given: float
    suggested: float
    consistency_ratio: float  # with this change and those before it


@dataclass(frozen=True)
class Judge:
    name: str  # empty where the file has one set of comparisons
    weights: dict[str, float]
    consistency_ratio: float
    revisions: tuple[Revision, ...]


@dataclass(frozen=True)
class Rater:
    name: str
    weight: float  # where it goes cause by cause, the mean
    mean_width: float  # of their ranges
    mean_distance: float | None  # from the other raters


@dataclass(frozen=True)
class Evidence:
    failures: int
    per_year: float | None
    mean_downtime: float | None  # in hours
    shape: float | None  # of a Weibull law
    pattern: str


@dataclass(frozen=True)
class Advice:
    policy: str | None  # None where no rule fits
    rule: int | None  # its number, from 1; None where the file gives the policy
    risk: str
    detection: str
    pattern: str
    reason: str


@dataclass(frozen=True)
class Cause:
    name: str
    description: str
    component: str
    rank: int  # equal causes share the better rank
    net_flow: float
    leaving_flow: float
    entering_flow: float
    score: float
    ratings: dict[str, float]  # the group's, by criterion
    rank_interval: tuple[int, int]  # holds the middle 90% of the draws
    net_flow_interval: tuple[float, float]
    chance_first: float
    chance_first_by_weights: float  # with the ratings taken as exact
    rpn: float | None
    rpn_rank: int | None
    evidence: Evidence | None
    advice: Advice


@dataclass(frozen=True)
class Disagreement:
    cause: str
    criterion: str
    gap: float  # between the midpoints of the ratings furthest apart, as a share of the scale
    ratings: dict[str, str]  # by rater, as written


@dataclass(frozen=True)
class Rule:
    policy: str
    risk: str | None = None
    detection: str | None = None
    pattern: str | None = None


@dataclass(frozen=True)
class Rulebook:
    low_risk: float
    high_risk: float
    severe: float
    hard_to_detect: float
    rules: tuple[Rule, ...]


@dataclass(frozen=True)
class CauseRanking:
    name: str
    method: str
    weighting: str  # eigenvector, column-mean, given or equal
    criteria: tuple[Criterion, ...]
    consistency_ratio: float | None
    judges: tuple[Judge, ...]
    rater_weighting: str  # overall, by-cause, given or equal
    raters: tuple[Rater, ...]
    causes: tuple[Cause, ...]  # the riskiest first
    rpn_disagrees: tuple[str, ...]  # the causes that it ranks elsewhere, the furthest moved first
    disagreements: tuple[Disagreement, ...]
    policy: Rulebook
    draws: int
    seed: int
    weight_spread: float
    warnings: tuple[str, ...]
