"""The laws themselves. SciPy loads only in the methods that need it."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Law(ABC):
    name: ClassVar[str]
    times: ClassVar[tuple[str, ...]]  # the fields that stretch with the time scale
    continuous: ClassVar[bool] = True

    @property
    @abstractmethod
    def mean(self) -> float: ...

    @abstractmethod
    def survival(self, time: Floats) -> Floats:
        """The chance of lasting beyond each time."""

    @abstractmethod
    def quantile(self, below: Floats, above: Floats) -> Floats:
        """The time with these chances on either side. Both are given so that each tail keeps its digits."""

    def stretched(self, factor: float) -> Self:
        """The same shape, with every time multiplied by `factor`."""
        return replace(self, **{name: getattr(self, name) * factor for name in self.times})

    @property
    def rate(self) -> float:
        return 1 / self.mean if self.mean else math.inf


def _cumulative_hazard(below: Floats, above: Floats) -> Floats:
    return np.where(below < 0.5, -np.log1p(-np.minimum(below, 0.5)), -np.log(above))


def _normal_score(below: Floats, above: Floats) -> Floats:
    from scipy.special import ndtri

    return np.where(below < 0.5, ndtri(below), -ndtri(above))


def _normal_tail(score: Floats) -> Floats:
    return np.vectorize(math.erfc, otypes=[float])(score / math.sqrt(2)) / 2


@dataclass(frozen=True)
class Exponential(Law):
    name = "exponential"
    times = ("scale",)
    scale: float  # infinite for what never happens

    @property
    def mean(self) -> float:
        return self.scale

    def survival(self, time: Floats) -> Floats:
        return np.exp(-time / self.scale) if self.scale else np.zeros_like(time)

    def quantile(self, below: Floats, above: Floats) -> Floats:
        return self.scale * _cumulative_hazard(below, above)


NEVER = Exponential(math.inf)


@dataclass(frozen=True)
class Weibull(Law):
    name = "weibull"
    times = ("scale",)
    shape: float
    scale: float

    @property
    def mean(self) -> float:
        return self.scale * math.gamma(1 + 1 / self.shape)

    def survival(self, time: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp(-((time / self.scale) ** self.shape))

    def quantile(self, below: Floats, above: Floats) -> Floats:
        return self.scale * _cumulative_hazard(below, above) ** (1 / self.shape)


@dataclass(frozen=True)
class Lognormal(Law):
    name = "lognormal"
    times = ("median",)
    median: float
    sigma: float

    @property
    def mean(self) -> float:
        return self.median * math.exp(self.sigma**2 / 2)

    def survival(self, time: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return _normal_tail(np.log(time / self.median) / self.sigma)

    def quantile(self, below: Floats, above: Floats) -> Floats:
        return self.median * np.exp(self.sigma * _normal_score(below, above))


@dataclass(frozen=True)
class Gamma(Law):
    name = "gamma"
    times = ("scale",)
    shape: float
    scale: float

    @property
    def mean(self) -> float:
        return self.shape * self.scale

    def survival(self, time: Floats) -> Floats:
        from scipy.special import gammaincc

        return gammaincc(self.shape, time / self.scale)

    def quantile(self, below: Floats, above: Floats) -> Floats:
        from scipy.special import gammainccinv, gammaincinv

        return self.scale * np.where(below < 0.5, gammaincinv(self.shape, below), gammainccinv(self.shape, above))


@dataclass(frozen=True)
class Normal(Law):
    """A normal law cut off at zero, since no time is negative."""

    name = "normal"
    times = ("centre", "spread")
    centre: float
    spread: float

    @property
    def kept(self) -> float:
        return math.erfc(-self.centre / self.spread / math.sqrt(2)) / 2

    @property
    def mean(self) -> float:
        density = math.exp(-((self.centre / self.spread) ** 2) / 2) / math.sqrt(2 * math.pi)
        return self.centre + self.spread * density / self.kept

    def survival(self, time: Floats) -> Floats:
        return _normal_tail((time - self.centre) / self.spread) / self.kept

    def quantile(self, below: Floats, above: Floats) -> Floats:
        cut_off = math.erfc(self.centre / self.spread / math.sqrt(2)) / 2
        score = _normal_score(cut_off + below * self.kept, above * self.kept)
        return np.maximum(self.centre + self.spread * score, 0)


@dataclass(frozen=True)
class Triangular(Law):
    name = "triangular"
    times = ("least", "mode", "most")
    least: float
    mode: float
    most: float

    @property
    def mean(self) -> float:
        return (self.least + self.mode + self.most) / 3

    def survival(self, time: Floats) -> Floats:
        width = self.most - self.least
        time = np.clip(time, self.least, self.most)
        rising = 1 - (time - self.least) ** 2 / (width * (self.mode - self.least) or 1)
        falling = (self.most - time) ** 2 / (width * (self.most - self.mode) or 1)
        return np.where(time < self.mode, rising, falling)

    def quantile(self, below: Floats, above: Floats) -> Floats:
        width = self.most - self.least
        rising = self.least + np.sqrt(below * width * (self.mode - self.least))
        falling = self.most - np.sqrt(above * width * (self.most - self.mode))
        return np.where(below * width < self.mode - self.least, rising, falling)


@dataclass(frozen=True)
class Uniform(Law):
    name = "uniform"
    times = ("least", "most")
    least: float
    most: float

    @property
    def mean(self) -> float:
        return (self.least + self.most) / 2

    def survival(self, time: Floats) -> Floats:
        return np.clip((self.most - time) / (self.most - self.least), 0, 1)

    def quantile(self, below: Floats, above: Floats) -> Floats:
        return self.least + below * (self.most - self.least)


@dataclass(frozen=True)
class Fixed(Law):
    name = "fixed"
    times = ("time",)
    continuous = False
    time: float

    @property
    def mean(self) -> float:
        return self.time

    def survival(self, time: Floats) -> Floats:
        return (time < self.time).astype(float)

    def quantile(self, below: Floats, above: Floats) -> Floats:
        return np.full_like(below, self.time)


@dataclass(frozen=True)
class Empirical(Law):
    """Each recorded time is equally likely."""

    name = "empirical"
    times = ("scale",)
    continuous = False
    values: tuple[float, ...]  # ascending
    scale: float = 1.0

    @property
    def mean(self) -> float:
        return self.scale * self._mean_recorded

    @cached_property
    def _mean_recorded(self) -> float:
        return math.fsum(self.values) / len(self.values)

    def survival(self, time: Floats) -> Floats:
        return 1 - np.searchsorted(self.scale * np.array(self.values), time, side="right") / len(self.values)

    def quantile(self, below: Floats, above: Floats) -> Floats:
        ranks = np.minimum((below * len(self.values)).astype(int), len(self.values) - 1)
        return self.scale * np.array(self.values)[ranks]
