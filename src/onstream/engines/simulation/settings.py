"""What the user may say about a simulation. This loads nothing heavy."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    horizon: float | None = None  # hours from all new; without it, the long run
    runs: int | None = None
    seed: int = 1
    precision: float | None = None  # half the interval's width, as a share of what is lost
    jobs: int | None = None
    scheduler: str | None = None
