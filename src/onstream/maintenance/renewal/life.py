"""The functions of a life that policies need, for many times at once. Times are in hours."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from onstream.laws import distributions as laws
from onstream.laws.distributions import Floats, Law

Function = Callable[[Floats], Floats]

_SURE_FAILURE = 1e100  # stands for the infinite hazard past the longest possible life
_SPAN = 44  # integrals reach from 2 ** -_SPAN to 2 ** _SPAN mean lives


def gauss_rule(count: int) -> tuple[Floats, Floats]:
    """Nodes and weights on 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


_NODES, _WEIGHTS = gauss_rule(8)


def area(function: Function, start: Floats, end: Floats) -> Floats:
    """The integral over each of some spans, within which the function is smooth."""
    width = end - start
    return function(start[..., None] + width[..., None] * _NODES) @ _WEIGHTS * width


def integral(function: Function, knots: Floats) -> Function:
    """The integral from 0 to any time, of a function that is smooth between the knots."""
    totals = np.concatenate([[0.0], np.cumsum(area(function, knots[:-1], knots[1:]))])

    def up_to(time: Floats) -> Floats:
        before = np.searchsorted(knots, time, side="right") - 1
        return totals[before] + area(function, knots[before], time)

    return up_to


class Life:
    def __init__(self, law: Law) -> None:
        self.law, self.mean = law, law.mean
        self._running: dict[float, Function] = {}

    def survival(self, time: Floats) -> Floats:
        if isinstance(self.law, laws.Lognormal | laws.Normal | laws.Gamma):
            return np.exp(-self.cumulative_hazard(time))  # the same as the law's own, and quicker
        return self.law.survival(time)

    def cumulative_hazard(self, time: Floats) -> Floats:
        """The failures to expect by each age if every repair leaves the unit as old as it was."""
        with np.errstate(all="ignore"):
            return np.minimum(_cumulative_hazard(self.law, time), _SURE_FAILURE)

    def running(self, age: Floats, discount: float = 0.0) -> Floats:
        """The mean running time until failure or this age, whichever is first, with later hours discounted."""
        if discount not in self._running:
            self._running[discount] = integral(lambda t: np.exp(-discount * t) * self.survival(t), self.knots)
        return self._running[discount](age)

    @property
    def hazard_fades(self) -> bool:
        """Whether the failure rate falls towards 0 at a great age."""
        return isinstance(self.law, laws.Lognormal) or (isinstance(self.law, laws.Weibull) and self.law.shape < 1)

    @cached_property
    def corners(self) -> Floats:
        """The times at which the survival jumps or bends."""
        if isinstance(self.law, laws.Empirical):
            return self.law.scale * np.unique(self.law.values)
        has_corners = isinstance(self.law, laws.Fixed | laws.Uniform | laws.Triangular)
        return np.array([getattr(self.law, name) for name in self.law.times] if has_corners else [])

    @cached_property
    def knots(self) -> Floats:
        """From 0, and so close that neither the time nor the cumulative hazard more than doubles between two."""
        doubling = self.mean * 2.0 ** np.arange(-_SPAN, _SPAN + 1)
        hazards = np.exp(np.arange(-28, 6.6, 0.5))
        with np.errstate(all="ignore"):
            quantiles = self.law.quantile(-np.expm1(-hazards), np.exp(-hazards))
            beyond = quantiles[-1] * (quantiles[-1] / quantiles[-2]) ** np.arange(1, 40)
        knots = np.concatenate([[0.0], doubling, quantiles, beyond, self.corners])
        return np.unique(knots[knots <= doubling[-1]])


def _cumulative_hazard(law: Law, time: Floats) -> Floats:
    """Not through the survival, which is 0 to a float after some 700 failures."""
    if isinstance(law, laws.Exponential):
        return time / law.scale
    if isinstance(law, laws.Weibull):
        return (time / law.scale) ** law.shape
    if isinstance(law, laws.Gamma):
        return _gamma_hazard(law.shape, time / law.scale)
    if isinstance(law, laws.Lognormal | laws.Normal):
        from scipy.special import log_ndtr

        if isinstance(law, laws.Lognormal):
            return -log_ndtr(np.log(law.median / time) / law.sigma)
        return log_ndtr(law.centre / law.spread) - log_ndtr((law.centre - time) / law.spread)
    return -np.log(law.survival(time))


def _gamma_hazard(shape: float, scaled: Floats) -> Floats:
    from scipy.special import gammainc, gammaincc

    early = scaled < max(shape, 1.1)  # where the chance of failure is far quicker to find than that of survival
    hazard = np.empty_like(scaled)
    hazard[early] = -np.log1p(-gammainc(shape, scaled[early]))
    hazard[~early] = -np.log(gammaincc(shape, scaled[~early]))
    if (far := hazard > 600).any():  # Legendre's continued fraction, which so far out needs few terms
        x = scaled[far]
        tail = np.zeros_like(x)
        for term in range(12, 0, -1):
            tail = term * (term - shape) / (x + 2 * term + 1 - shape - tail)
        hazard[far] = x - shape * np.log(x) + math.lgamma(shape) + np.log(x + 1 - shape - tail)
    return hazard
