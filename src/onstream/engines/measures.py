"""What every engine answers. Times are in hours."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from onstream.inputs.errors import InputError
from onstream.laws.distributions import Floats
from onstream.plant.model import OUTPUT_TOLERANCE

Indices = NDArray[np.integer]
Mask = NDArray[np.bool_]
MEASURES = ("availability", "production", "full_capacity", "meets_demand")


class Unfit(InputError):
    """This engine cannot answer for this plant, though another may."""


@dataclass(frozen=True)
class Measure:
    """A long-run mean of a score between 0 and 1 that depends on the output alone."""

    name: str = "availability"
    demand: float | None = None

    def shortfall(self, outputs: Floats) -> Floats:
        """One less the score. Engines work with this, so that rare losses keep their digits."""
        if self.name == "production":
            return 1 - outputs
        if self.name == "availability":
            return (outputs <= 0).astype(float)
        wanted = self.demand if self.name == "meets_demand" and self.demand is not None else 1.0
        return (outputs < wanted * (1 - OUTPUT_TOLERANCE)).astype(float)


AVAILABILITY = Measure()


class Spread(NamedTuple):
    """The share of time at each level of output, levels ascending."""

    levels: Floats
    shares: Floats

    def shortfall(self, measure: Measure) -> float:
        return min(1.0, float(self.shares @ measure.shortfall(self.levels)))

    def value(self, measure: Measure) -> float:
        shortfall = self.shortfall(measure)
        return 1 - shortfall if shortfall < 0.5 else float(self.shares @ (1 - measure.shortfall(self.levels)))


def distinct_levels(outputs: Floats) -> tuple[Floats, Indices]:
    """The levels that differ by more than rounding, and the level of each output."""
    levels = np.sort(outputs, axis=None)
    levels = levels[np.concatenate(([True], np.diff(levels) > OUTPUT_TOLERANCE * levels[1:]))]
    return levels, np.searchsorted(levels, outputs, side="right") - 1


def totals(index: Indices, weights: Floats, size: int = 0) -> Floats:
    """The sum of the weights at each index."""
    return np.bincount(index.ravel(), weights.ravel(), size).astype(float, copy=False)


def spread_of(outputs: Floats, shares: Floats) -> Spread:
    levels, index = distinct_levels(outputs)
    return Spread(levels, totals(index, shares, len(levels)))


class Loss(NamedTuple):
    production: float
    time: float  # the share of time stopped


class Uptime(NamedTuple):
    """Availability at a time, and its mean until then."""

    at: float
    until: float


class Solution(ABC):
    """A plant solved for the long run. What costs more is worked out when it is asked for."""

    method: ClassVar[str]
    outputs: Spread
    stop_rate: float
    states: int | None = None
    warnings: tuple[str, ...] = ()

    @property
    @abstractmethod
    def detail(self) -> str:
        """How the answer was reached and checked, in a sentence."""

    @abstractmethod
    def losses(self) -> dict[str, Loss]: ...

    @abstractmethod
    def gains(self, measure: Measure) -> dict[str, float]:
        """The derivative of the measure by the logarithm of each stage's repair speed."""

    @abstractmethod
    def if_never_failed(self, measure: Measure) -> dict[str, float]:
        """The measure with each stage in turn never failing."""
