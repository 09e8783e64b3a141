"""What the doubt about a fitted life comes to. It stands apart from the fitting, which is slow to load."""

from dataclasses import dataclass


@dataclass(frozen=True)
class LawAdvice:
    name: str
    support: float  # Akaike's weight
    mean: float
    best: float | None
    cost: float


@dataclass(frozen=True)
class Doubt:
    """Ranges hold 90% of the plausible lives. Costs are yearly, and are hours down if the objective is availability."""

    policy: str
    failures: int
    draws: int
    best_range: tuple[float | None, float | None]  # of the best interval; None stands for never
    cost_range: tuple[float, float]  # of keeping to the advice
    mean_regret: float  # the cost above the best that knowing the life would allow
    high_regret: float  # passed once in 20
    chance_acting_pays: float
    chance_of_saving: float | None  # against today
    laws: tuple[LawAdvice, ...]
