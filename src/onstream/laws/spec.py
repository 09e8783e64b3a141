"""Laws as they are written in a file."""

import math
from typing import Annotated, Any

from onstream.inputs import quantities
from onstream.inputs.errors import listed, quoted
from onstream.inputs.quantities import Scope
from onstream.inputs.schema import REQUIRED, Duration, PositiveDuration, Rate, Spec, bounded, key, scalar
from onstream.laws import distributions as laws
from onstream.laws import limits
from onstream.laws.distributions import Law


def _shape(text: str, scope: Scope) -> float:
    shape = quantities.number(text, scope)
    if not limits.LEAST_SHAPE <= shape <= limits.MOST_SHAPE:
        raise ValueError(f"{shape:g} is past the limits of {limits.LEAST_SHAPE} to {limits.MOST_SHAPE:,}. Check it.")
    return shape


def _median_hours(text: str, scope: Scope) -> float:
    mu = quantities.number(text, scope)
    if abs(mu) > limits.MOST_MU:
        fix = "mu is the mean of the logarithm; or give mean and sd."
        raise ValueError(f"{mu:g} is past the limit of {limits.MOST_MU}. {fix}")
    return math.exp(mu) * scope.hours_of_bare(text)


Shape = Annotated[float, scalar(_shape)]
Sigma = Annotated[float, bounded(quantities.number, zero=False, most=limits.MOST_SIGMA)]
# Once read, `mu` holds the median in hours, because only then is the file's time unit known.
Mu = Annotated[float, scalar(_median_hours)]


def exponential(mean: float | None, rate: float | None) -> Law:
    """From whichever of the two is given."""
    if mean is None:
        return laws.Exponential(1 / rate) if rate else laws.NEVER
    return laws.Exponential(mean)


class ExponentialSpec(Spec):
    mean: PositiveDuration | None = key("The mean time.")
    rate: Rate | None = key("1 / mean.")

    def law(self) -> Law:
        if (self.mean is None) == (self.rate is None):
            raise ValueError("an exponential law takes either mean or rate.")
        return exponential(self.mean, self.rate)


class WeibullSpec(Spec):
    shape: Shape = key("Above 1 for wear.", REQUIRED)
    scale: PositiveDuration = key("A time.", REQUIRED)

    def law(self) -> Law:
        return laws.Weibull(self.shape, self.scale)


class GammaSpec(WeibullSpec):
    def law(self) -> Law:
        return laws.Gamma(self.shape, self.scale)


class LognormalSpec(Spec):
    mu: Mu | None = key("The mean of the natural logarithm of the time, in the file's time unit.")
    sigma: Sigma | None = key("The standard deviation of that logarithm.")
    mean: PositiveDuration | None = key("The mean time.")
    sd: PositiveDuration | None = key("The standard deviation of the time.")

    def law(self) -> Law:
        if self.mu and self.sigma and not (self.mean or self.sd):
            return laws.Lognormal(self.mu, self.sigma)
        if self.mean and self.sd and not (self.mu or self.sigma):
            variance = math.log1p((self.sd / self.mean) ** 2)
            if variance > limits.MOST_SIGMA**2:
                raise ValueError(f"this sd puts sigma past the limit of {limits.MOST_SIGMA}. Check its unit.")
            return laws.Lognormal(self.mean * math.exp(-variance / 2), math.sqrt(variance))
        raise ValueError("a lognormal law takes either mu and sigma, or mean and sd.")


class NormalSpec(Spec):
    mean: PositiveDuration = key("The mean, before the law is cut off at zero.", REQUIRED)
    sd: PositiveDuration = key("The standard deviation.", REQUIRED)

    def law(self) -> Law:
        return laws.Normal(self.mean, self.sd)


class TriangularSpec(Spec):
    min: Duration = key("The shortest time.", REQUIRED)
    mode: Duration = key("The likeliest time.", REQUIRED)
    max: PositiveDuration = key("The longest time.", REQUIRED)

    def law(self) -> Law:
        if not self.min <= self.mode <= self.max or self.min == self.max:
            raise ValueError("a triangular law needs min below max, and mode between them.")
        return laws.Triangular(self.min, self.mode, self.max)


class UniformSpec(Spec):
    min: Duration = key("The shortest time.", REQUIRED)
    max: PositiveDuration = key("The longest time.", REQUIRED)

    def law(self) -> Law:
        if self.min >= self.max:
            raise ValueError("a uniform law needs min below max.")
        return laws.Uniform(self.min, self.max)


class LawSpec(Spec):
    """Exactly one law. A bare duration is a fixed time."""

    short_form = "fixed"

    exponential: ExponentialSpec | None = key("A constant rate, by its mean or its rate.")
    weibull: WeibullSpec | None = key("By its shape and scale. A shape above 1 is wear.")
    lognormal: LognormalSpec | None = key("By its mu and sigma, or its mean and sd. Usual for repairs.")
    gamma: GammaSpec | None = key("By its shape and scale.")
    normal: NormalSpec | None = key("By its mean and sd, cut off at zero.")
    triangular: TriangularSpec | None = key("By its least, likeliest and greatest time.")
    uniform: UniformSpec | None = key("Any time between two, equally likely.")
    fixed: Duration | None = key("Always this time.")
    empirical: list[Duration] | None = key("Recorded times, each equally likely.")

    def check(self, scope: Scope) -> None:
        self._law = law = self._chosen()
        if isinstance(law, laws.Normal) and law.kept < 0.995:
            scope.warn(
                f"this normal law has {1 - law.kept:.1%} of its times below zero. It is cut off there, which makes "
                f"its mean {law.mean:.4g} h. A lognormal law avoids that.",
                self.block,
            )

    def law(self) -> Law:
        return self._law

    def _chosen(self) -> Law:
        if len(self.block) != 1:
            raise ValueError(f"give exactly one law: {listed(self.model_fields, 'or')}.")
        if self.fixed is not None:
            return laws.Fixed(self.fixed)
        if self.empirical is not None:
            if not any(self.empirical):
                raise ValueError("an empirical law needs a list of recorded times, not all of them 0.")
            return laws.Empirical(tuple(sorted(self.empirical)))
        return getattr(self, next(iter(self.block))).law()


class LifeSpec(LawSpec):
    """Exactly one law of the running time to failure."""

    short_form = ""

    @classmethod
    def expanded(cls, node: Any) -> Any:
        if isinstance(node, str) and node:
            raise ValueError(
                f"a bare time is refused here. For a mean, write {quoted(f'mtbf: {node}')}; or give a law."
            )
        return super().expanded(node)

    def check(self, scope: Scope) -> None:
        super().check(scope)
        if not self.law().mean:
            raise ValueError("a life cannot be 0. Give a time above 0.")
