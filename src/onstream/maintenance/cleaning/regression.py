"""Least squares for a value that grows with running time, and the other fits that the scatter allows."""

import math
from dataclasses import dataclass

import numpy as np

from onstream.maintenance.cleaning.results import Line, Points
from onstream.maintenance.optimum import Floats, minimise

DRAWS = 1000
_PLOTTED = 400
_WEAK_R_SQUARED, _WEAK_SHARE = 0.25, 0.5  # the second is of the slope, for half its 95% range
_TIME_CONSTANTS = 200


@dataclass(frozen=True)
class Regression:
    """y = intercept + slope x."""

    x: Floats
    y: Floats
    through_origin: bool
    intercept: float
    slope: float
    squares: float  # of the residuals

    @property
    def freedom(self) -> int:
        return len(self.x) - (1 if self.through_origin else 2)

    @property
    def r_squared(self) -> float:
        total = float(((self.y - self.y.mean()) ** 2).sum())
        return 1 - self.squares / total if total else 0.0

    @property
    def slope_error(self) -> float:
        spread = float(((self.x - (0 if self.through_origin else self.x.mean())) ** 2).sum())
        return math.sqrt(self.squares / self.freedom / spread)

    @property
    def in_runs(self) -> bool:
        """Whether each reading tends to err as the one before it did, beyond what chance explains."""
        misses = self.y - self.intercept - self.slope * self.x
        noticeable = self.squares > 1e-8 * float(((self.y - self.y.mean()) ** 2).sum())
        return noticeable and float(misses[1:] @ misses[:-1]) > max(0.5, 2 / math.sqrt(len(misses))) * self.squares

    def rising(self) -> tuple[float, float]:
        """The intercept and slope of the best line that does not fall, since fouling does not mend itself."""
        if self.slope > 0:
            return self.intercept, self.slope
        return 0.0 if self.through_origin else float(self.y.mean()), 0.0

    def draws(self, for_slope: Floats, for_level: Floats) -> tuple[Floats, Floats]:
        """Intercepts and slopes from their joint t law, given two shares for each."""
        from scipy.special import stdtrit

        first = stdtrit(self.freedom, for_slope)
        slopes = np.maximum(self.slope + self.slope_error * first, 0.0)
        if self.through_origin:
            return np.zeros_like(slopes), slopes
        variance = self.squares / self.freedom / len(self.x) * (self.freedom + first**2) / (self.freedom + 1)
        levels = self.y.mean() + np.sqrt(variance) * stdtrit(self.freedom + 1, for_level)
        return levels - slopes * self.x.mean(), slopes

    def line(self, hours: float) -> Line:
        """For results, with x in a unit of so many hours."""
        from scipy.special import stdtrit

        slope, reach = self.slope * hours, float(stdtrit(self.freedom, 0.975)) * self.slope_error * hours
        weak = self.r_squared < _WEAK_R_SQUARED or reach > _WEAK_SHARE * abs(slope)
        ends = (slope - reach, slope + reach)
        return Line(self.intercept, slope, ends, len(self.x), self.r_squared, weak, points(self.x / hours, self.y))


def points(x: Floats, y: Floats) -> Points:
    every = 1 + len(x) // _PLOTTED
    return tuple(zip(x[::every].tolist(), y[::every].tolist(), strict=True))


def regress(x: Floats, y: Floats, *, through_origin: bool = False) -> Regression:
    x_centre, y_centre = (0.0, 0.0) if through_origin else (float(x.mean()), float(y.mean()))
    across, up = x - x_centre, y - y_centre
    slope = float(across @ up / (across @ across)) if through_origin or np.ptp(y) else 0.0
    return Regression(
        x, y, through_origin, y_centre - slope * x_centre, slope, float(((up - slope * across) ** 2).sum())
    )


def shares(dimension: int) -> Floats:
    """One coordinate of Hammersley's points, which cover every combination evenly and need no seed."""
    if not dimension:
        return (np.arange(DRAWS) + 0.5) / DRAWS
    base, left, found = (2, 3)[dimension - 1], np.arange(1, DRAWS + 1), np.zeros(DRAWS)
    for place in range(1, 12):
        left, digit = np.divmod(left, base)
        found += digit / base**place
    return found


def shape(law: str, times: Floats, time_constant: float | Floats) -> Floats:
    if law == "levelling-off":
        return -np.expm1(-times / time_constant)
    return np.sqrt(times) if law == "square-root" else times


@dataclass(frozen=True)
class Growth:
    """A law of growth, fitted."""

    law: str
    times: Floats
    time_constant: float
    regression: Regression

    @property
    def aicc(self) -> float:
        values = self.regression.y
        count, unknowns = len(values), 4 if self.law == "levelling-off" else 3
        if count <= unknowns + 1:
            return math.inf
        # Among fits that are exact but for rounding, the simplest wins.
        squares = max(self.regression.squares, 1e-18 * float(values @ values), 1e-300)
        return count * math.log(squares / count) + 2 * unknowns * count / (count - unknowns - 1)

    def draws(self) -> tuple[Floats, Floats, Floats]:
        """Intercepts, slopes and time constants. The last is drawn by its likelihood, and the others given it."""
        if self.law != "levelling-off":
            return *self.regression.draws(shares(0), shares(1)), np.ones(DRAWS)
        constants = np.geomspace(*_time_constant_range(self.times), _TIME_CONSTANTS)
        for _ in range(2):  # the second pass spreads the candidates over the range that the first found likely
            likely = np.flatnonzero(self._likelihoods(constants) > 1e-6)
            ends = constants[max(likely[0] - 1, 0)], constants[min(likely[-1] + 1, len(constants) - 1)]
            constants = np.geomspace(*ends, _TIME_CONSTANTS)
        cumulative = np.cumsum(self._likelihoods(constants))
        drawn = constants[np.searchsorted(cumulative, shares(0) * cumulative[-1])]
        intercepts, slopes, for_slope, for_level = np.empty(DRAWS), np.empty(DRAWS), shares(1), shares(2)
        for constant in np.unique(drawn):
            own, given = drawn == constant, regress(shape(self.law, self.times, constant), self.regression.y)
            intercepts[own], slopes[own] = given.draws(for_slope[own], for_level[own])
        return intercepts, slopes, drawn

    def _likelihoods(self, constants: Floats) -> Floats:
        squares = _squares(self.times, self.regression.y, constants) + 1e-300
        return (squares.min() / squares) ** (self.regression.freedom / 2)


def fit_growth(law: str, times: Floats, values: Floats) -> Growth:
    constant = 1.0
    if law == "levelling-off":
        low, high = _time_constant_range(times)
        best = minimise(lambda constants: _squares(times, values, constants), high, shortest=low, longest=high)
        constant = best.interval or high
    return Growth(law, times, constant, regress(shape(law, times, constant), values))


def _time_constant_range(times: Floats) -> tuple[float, float]:
    """The readings cannot tell a shorter one from a step, nor a longer one from a straight line."""
    return max(float(times[times > 0].min()) / 2, float(times.max()) / 100), 100 * float(times.max())


def _squares(times: Floats, values: Floats, constants: Floats) -> Floats:
    return np.array([regress(shape("levelling-off", times, constant), values).squares for constant in constants])
