"""95% intervals from independent histories."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv, ndtri, stdtrit

from onstream.laws.distributions import Floats

_UPPER = 0.975


class Estimate(NamedTuple):
    value: float
    low: float
    high: float

    @property
    def half_width(self) -> float:
        return (self.high - self.low) / 2

    def times(self, factor: float) -> "Estimate":
        return Estimate(self.value * factor, self.low * factor, self.high * factor)

    def clipped(self) -> "Estimate":
        return Estimate(*(min(max(share, 0.0), 1.0) for share in self))

    def complement(self) -> "Estimate":
        return Estimate(1 - self.value, 1 - self.high, 1 - self.low)


def student(count: int) -> float:
    return float(stdtrit(count - 1, _UPPER))


def mean_of(values: Floats) -> Estimate:
    mean, reach = float(values.mean()), student(len(values)) * float(values.std(ddof=1)) / math.sqrt(len(values))
    return Estimate(mean, mean - reach, mean + reach)


def mean_of_rare(total: float, squares: float, count: int, jump: float) -> Estimate:
    """The mean of a sum of rare amounts, by the gamma interval of Fay and Feuer (1997).

    Its upper end allows for one more amount of size `jump`, so it is a bound even where none was seen. With many
    amounts it is Student's interval.
    """
    mean, unseen = total / count, jump / count
    variance = max(squares - total * mean, 0.0) / (count - 1) / count * (student(count) / ndtri(_UPPER)) ** 2

    def quantile(centre: float, spread: float, chance: float) -> float:
        if not centre or spread <= 1e-24 * centre**2:
            return centre
        return float(gammaincinv(centre**2 / spread, chance) * spread / centre)

    return Estimate(mean, quantile(mean, variance, 1 - _UPPER), quantile(mean + unseen, variance + unseen**2, _UPPER))


def ratio_of(tops: Floats, bottoms: Floats) -> Estimate | None:
    """The ratio of two means, by the delta method on its logarithm."""
    if not bottoms.any():
        return None
    ratio = float(tops.sum() / bottoms.sum())
    if not ratio:
        return Estimate(0.0, 0.0, 0.0)
    spread = mean_of(tops / tops.mean() - bottoms / bottoms.mean()).half_width
    reach = math.exp(min(spread, 50))
    return Estimate(ratio, ratio / reach, ratio * reach)


def share_of(hits: float, count: int) -> Estimate:
    """Wilson's interval."""
    score = float(ndtri(_UPPER))
    centre = (hits + score**2 / 2) / (count + score**2)
    reach = score * math.sqrt(hits * (count - hits) / count + score**2 / 4) / (count + score**2)
    share = hits / count  # at 0 or 1, rounding could leave it outside
    return Estimate(share, min(centre - reach, share), max(centre + reach, share)).clipped()


def slopes(signs: Floats, responses: Floats) -> list[Estimate]:
    """By least squares through the origin."""
    inverse = np.linalg.pinv(signs.T @ signs)
    fitted = inverse @ (signs.T @ responses)
    freedom = len(responses) - signs.shape[1]
    noise = float(((responses - signs @ fitted) ** 2).sum()) / freedom
    reaches = student(freedom + 1) * np.sqrt(noise * np.diag(inverse))
    return [
        Estimate(value, value - reach, value + reach)
        for value, reach in zip(fitted.tolist(), reaches.tolist(), strict=True)
    ]
