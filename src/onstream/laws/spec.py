"""Laws as they are written in a file."""

import math
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, ValidationInfo, model_validator

from onstream.inputs import quantities
from onstream.inputs.errors import listed
from onstream.inputs.quantities import Scope
from onstream.inputs.schema import WRITTEN, Duration, Number, PositiveDuration, Rate, Spec, bounded
from onstream.laws import distributions as laws
from onstream.laws.distributions import Law


def _shape(value: float) -> float:
    if value < 0.05:
        raise ValueError(f"{value:g} is below the limit of 0.05. Check it.")
    return value


def _median_hours(mu: float, info: ValidationInfo) -> float:
    assert isinstance(info.context, Scope)
    if abs(mu) > 60:
        raise ValueError(f"{mu:g} is past the limit of 60. mu is the mean of the logarithm; or give mean and sd.")
    return math.exp(mu) * info.context.hours


Shape = Annotated[float, bounded(quantities.number, most=10_000), AfterValidator(_shape), WRITTEN]
Sigma = Annotated[float, bounded(quantities.number, zero=False, most=6), WRITTEN]


def exponential(mean: float | None, rate: float | None) -> Law:
    """From whichever of the two is given."""
    if mean is None:
        return laws.Exponential(1 / rate) if rate else laws.NEVER
    return laws.Exponential(mean)


class ExponentialSpec(Spec):
    mean: PositiveDuration | None = None
    rate: Rate | None = None

    def law(self) -> Law:
        if (self.mean is None) == (self.rate is None):
            raise ValueError("an exponential law takes either mean or rate.")
        return exponential(self.mean, self.rate)


class WeibullSpec(Spec):
    shape: Shape
    scale: PositiveDuration

    def law(self) -> Law:
        return laws.Weibull(self.shape, self.scale)


class GammaSpec(WeibullSpec):
    def law(self) -> Law:
        return laws.Gamma(self.shape, self.scale)


class LognormalSpec(Spec):
    # Once read, `mu` holds the median in hours, because only here is the file's time unit known.
    mu: Annotated[Number, AfterValidator(_median_hours)] | None = None
    sigma: Sigma | None = None
    mean: PositiveDuration | None = None
    sd: PositiveDuration | None = None

    def law(self) -> Law:
        if self.mu and self.sigma and not (self.mean or self.sd):
            return laws.Lognormal(self.mu, self.sigma)
        if self.mean and self.sd and not (self.mu or self.sigma):
            variance = math.log1p((self.sd / self.mean) ** 2)
            return laws.Lognormal(self.mean * math.exp(-variance / 2), math.sqrt(variance))
        raise ValueError("a lognormal law takes either mu and sigma, or mean and sd.")


class NormalSpec(Spec):
    mean: PositiveDuration
    sd: PositiveDuration

    def law(self) -> Law:
        return laws.Normal(self.mean, self.sd)


class TriangularSpec(Spec):
    min: Duration
    mode: Duration
    max: PositiveDuration

    def law(self) -> Law:
        if not self.min <= self.mode <= self.max or self.min == self.max:
            raise ValueError("a triangular law needs min below max, and mode between them.")
        return laws.Triangular(self.min, self.mode, self.max)


class UniformSpec(Spec):
    min: Duration
    max: PositiveDuration

    def law(self) -> Law:
        if self.min >= self.max:
            raise ValueError("a uniform law needs min below max.")
        return laws.Uniform(self.min, self.max)


class LawSpec(Spec):
    """Exactly one law. A bare duration is a fixed time."""

    exponential: ExponentialSpec | None = None
    weibull: WeibullSpec | None = None
    lognormal: LognormalSpec | None = None
    gamma: GammaSpec | None = None
    normal: NormalSpec | None = Field(None, description="Cut off at zero.")
    triangular: TriangularSpec | None = None
    uniform: UniformSpec | None = None
    fixed: Duration | None = None
    empirical: list[Duration] | None = Field(None, description="Recorded times, each equally likely.")

    @classmethod
    def expanded(cls, value: Any) -> Any:
        return {"fixed": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _check_law(self, info: ValidationInfo) -> Self:
        law = self.law()
        if isinstance(law, laws.Normal) and law.kept < 0.995 and isinstance(info.context, Scope):
            info.context.warn(
                f"this normal law has {1 - law.kept:.1%} of its times below zero. It is cut off there, which makes "
                f"its mean {law.mean:.4g} h. A lognormal law avoids that.",
                self._block,
            )
        return self

    def law(self) -> Law:
        if len(self.model_fields_set) != 1:
            raise ValueError(f"give exactly one law: {listed(LawSpec.model_fields, 'or')}.")
        if self.fixed is not None:
            return laws.Fixed(self.fixed)
        if self.empirical is not None:
            if not any(self.empirical):
                raise ValueError("an empirical law needs a list of recorded times, not all of them 0.")
            return laws.Empirical(tuple(sorted(self.empirical)))
        return getattr(self, next(iter(self.model_fields_set))).law()


class LifeSpec(LawSpec):
    """Exactly one law of the running time to failure."""

    @classmethod
    def expanded(cls, value: Any) -> Any:
        if isinstance(value, str):
            raise ValueError(f'a bare time is refused here. For a mean, write "mtbf: {value}"; or give a law.')
        return value

    def law(self) -> Law:
        law = super().law()
        if not law.mean:
            raise ValueError("a life cannot be 0. Give a time above 0.")
        return law
