"""The laws that are fitted. Each has two unbounded numbers, `a` and `b`; the exponential uses only the first."""

import math
from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np
from scipy import special

from onstream.inputs.columns import Floats
from onstream.laws import distributions
from onstream.laws.distributions import Law

Free = Any  # a number, or a column of them
_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


class Family(ABC):
    name: ClassVar[str]
    in_surpyval: ClassVar[str]
    size: ClassVar[int] = 2

    @abstractmethod
    def free(self, *fitted: float) -> tuple[float, ...]:
        """From SurPyval's parameters."""

    @abstractmethod
    def rough(self, times: Floats) -> tuple[float, ...]:
        """From the moments of complete times."""

    @abstractmethod
    def parameters(self, a: Free, b: Free) -> dict[str, Free]:
        """Named as in a plant file."""

    @abstractmethod
    def law(self, a: float, b: float) -> Law: ...

    @abstractmethod
    def log_density(self, time: Floats, a: Free, b: Free) -> Floats: ...

    @abstractmethod
    def log_survival(self, time: Floats, a: Free, b: Free) -> Floats: ...

    @abstractmethod
    def mean(self, a: Free, b: Free) -> Free: ...

    @abstractmethod
    def quantile(self, chance: Free, a: Free, b: Free) -> Free: ...


class Weibull(Family):
    name, in_surpyval = "weibull", "Weibull"

    def free(self, *fitted: float) -> tuple[float, ...]:
        return tuple(map(math.log, fitted))

    def rough(self, times: Floats) -> tuple[float, ...]:
        spread = np.log(times).std() * math.sqrt(6) / math.pi
        return np.log(times).mean() + np.euler_gamma * spread, -np.log(spread)

    def parameters(self, a: Free, b: Free) -> dict[str, Free]:
        return {"shape": np.exp(b), "scale": np.exp(a)}

    def law(self, a: float, b: float) -> Law:
        return distributions.Weibull(math.exp(b), math.exp(a))

    def log_density(self, time: Floats, a: Free, b: Free) -> Floats:
        score = np.exp(b) * (np.log(time) - a)
        return b + score - np.exp(score) - np.log(time)

    def log_survival(self, time: Floats, a: Free, b: Free) -> Floats:
        return -np.exp(np.exp(b) * (np.log(time) - a))

    def mean(self, a: Free, b: Free) -> Free:
        return np.exp(a + special.gammaln(1 + np.exp(-b)))

    def quantile(self, chance: Free, a: Free, b: Free) -> Free:
        return np.exp(a + np.log(-np.log1p(-chance)) * np.exp(-b))


class Exponential(Weibull):
    name, in_surpyval, size = "exponential", "Exponential", 1

    def free(self, *fitted: float) -> tuple[float, ...]:
        return (-math.log(fitted[0]),)

    def rough(self, times: Floats) -> tuple[float, ...]:
        return (np.log(times.mean()),)

    def parameters(self, a: Free, b: Free) -> dict[str, Free]:
        return {"mean": np.exp(a)}

    def law(self, a: float, b: float) -> Law:
        return distributions.Exponential(math.exp(a))

    def log_density(self, time: Floats, a: Free, b: Free) -> Floats:
        return -a - time * np.exp(-a)


class Normal(Family):
    """Fitted whole, as is usual, though a plant file cuts it off at zero."""

    name, in_surpyval = "normal", "Normal"

    def scale_of(self, time: Floats) -> Floats:
        return np.where(time > 0, time, -np.inf)

    def free(self, *fitted: float) -> tuple[float, ...]:
        return fitted[0], math.log(fitted[1])

    def rough(self, times: Floats) -> tuple[float, ...]:
        return self.scale_of(times).mean(), np.log(self.scale_of(times).std())

    def parameters(self, a: Free, b: Free) -> dict[str, Free]:
        return {"mean": a, "sd": np.exp(b)}

    def law(self, a: float, b: float) -> Law:
        return distributions.Normal(a, math.exp(b))

    def log_density(self, time: Floats, a: Free, b: Free) -> Floats:
        return -b - _LOG_ROOT_TWO_PI - ((self.scale_of(time) - a) * np.exp(-b)) ** 2 / 2

    def log_survival(self, time: Floats, a: Free, b: Free) -> Floats:
        return special.log_ndtr((a - self.scale_of(time)) * np.exp(-b))

    def mean(self, a: Free, b: Free) -> Free:
        return a

    def quantile(self, chance: Free, a: Free, b: Free) -> Free:
        return a + np.exp(b) * special.ndtri(chance)


class Lognormal(Normal):
    name, in_surpyval = "lognormal", "LogNormal"

    def scale_of(self, time: Floats) -> Floats:
        return np.log(time)

    def parameters(self, a: Free, b: Free) -> dict[str, Free]:
        return {"mu": a, "sigma": np.exp(b)}

    def law(self, a: float, b: float) -> Law:
        return distributions.Lognormal(math.exp(a), math.exp(b))

    def log_density(self, time: Floats, a: Free, b: Free) -> Floats:
        return super().log_density(time, a, b) - np.log(time)

    def mean(self, a: Free, b: Free) -> Free:
        return np.exp(a + np.exp(2 * b) / 2)

    def quantile(self, chance: Free, a: Free, b: Free) -> Free:
        return np.exp(super().quantile(chance, a, b))


class Gamma(Family):
    """By the logarithms of its mean and shape, which the data fix nearly independently."""

    name, in_surpyval = "gamma", "Gamma"

    def free(self, *fitted: float) -> tuple[float, ...]:
        return math.log(fitted[0] / fitted[1]), math.log(fitted[0])

    def rough(self, times: Floats) -> tuple[float, ...]:
        gap = np.log(times.mean()) - np.log(times).mean()
        return np.log(times.mean()), np.log((1 + np.sqrt(1 + 4 * gap / 3)) / (4 * gap))  # Thom's approximation

    def parameters(self, a: Free, b: Free) -> dict[str, Free]:
        return {"shape": np.exp(b), "scale": np.exp(a - b)}

    def law(self, a: float, b: float) -> Law:
        return distributions.Gamma(math.exp(b), math.exp(a - b))

    def log_density(self, time: Floats, a: Free, b: Free) -> Floats:
        scaled = time * np.exp(b - a)
        return np.exp(b) * np.log(scaled) - scaled - special.gammaln(np.exp(b)) - np.log(time)

    def log_survival(self, time: Floats, a: Free, b: Free) -> Floats:
        shape, scaled = np.exp(b), time * np.exp(b - a)
        below = special.gammainc(shape, scaled)
        return np.where(below < 0.5, np.log1p(-below), np.log(special.gammaincc(shape, scaled)))

    def mean(self, a: Free, b: Free) -> Free:
        return np.exp(a)

    def quantile(self, chance: Free, a: Free, b: Free) -> Free:
        return np.exp(a - b) * special.gammaincinv(np.exp(b), chance)


FAMILIES = {family.name: family for family in (Exponential(), Weibull(), Lognormal(), Gamma(), Normal())}
