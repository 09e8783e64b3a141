"""What money buys. A system that is given n steps of it is on stream 1 - exp(-speed n) of the time."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from onstream.laws.distributions import Floats

Steps: TypeAlias = NDArray[np.int64]  # of money, for each system
SATURATED = 1e-12  # a system that is down less than this is given no more


@dataclass(frozen=True)
class Returns:
    speeds: Floats

    @property
    def most(self) -> Floats:
        return np.ceil(-np.log(SATURATED) / self.speeds)

    def worth(self, steps: Floats | Steps, system: int | slice = slice(None)) -> Floats:
        """The logarithm of availability, which adds up over the systems. It is concave in the steps."""
        decay = self.speeds[system] * steps
        return np.where(decay < 0.5, np.log(-np.expm1(-decay)), np.log1p(-np.exp(-np.maximum(decay, 0.5))))

    def smooth_best(self, prices: Floats) -> Floats:
        """Where each system's worth less its price for each step is greatest, if steps could be divided."""
        return np.clip(np.log1p(self.speeds / np.maximum(prices, 1e-200)) / self.speeds, 1, self.most)

    def best(self, prices: Floats) -> Steps:
        """The same in whole steps."""
        below = np.floor(self.smooth_best(prices))
        rises = (self.worth(below + 1) - self.worth(below) > prices) & (below < self.most)
        return (below + rises).astype(np.int64)

    def near_best(self, prices: Floats, shortfall: float) -> list[Steps]:
        """For each system, the steps at which worth less price is within `shortfall` of its greatest."""
        best = self.best(prices)
        enough = self.worth(best) - prices * best - shortfall
        ends = []
        for beyond in (np.zeros(len(best)), self.most + 1):
            inside = best.astype(float)
            while (apart := abs(beyond - inside) > 1).any():
                middle = np.where(apart, (inside + beyond) // 2, inside)
                good = self.worth(middle) - prices * middle >= enough
                inside, beyond = np.where(good, middle, inside), np.where(good, beyond, middle)
            ends.append(inside)
        return [np.arange(low, high + 1, dtype=np.int64) for low, high in zip(*ends, strict=True)]
