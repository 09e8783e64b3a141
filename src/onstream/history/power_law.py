"""The Crow-AMSAA model, in which a piece of equipment expects (age / scale) ** shape events by each age."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from onstream.history.trend_tests import Watch
from onstream.inputs.columns import Floats

_SHAPES = (0.02, 50.0)
_HALF_CHI_SQUARE = 1.92073
_DRAWS = 20_000
_POOR_FIT = 0.34  # passed by chance about once in a hundred, with the shape fitted


@dataclass(frozen=True)
class PowerLaw:
    shape: float  # above 1, events come ever faster
    scale: float
    present_mtbf: float  # at the greatest age watched
    intervals: dict[str, tuple[float, float]]


@dataclass(frozen=True)
class Forecast:
    """For all the equipment together, each running on for the time `ahead`."""

    ahead: float
    events: float
    interval: tuple[float, float]  # for the count itself, with the doubt in the fit
    at_past_rate: float


class _Profile:
    """Ages are in units of the greatest, so that no power overflows."""

    def __init__(self, watches: list[Watch]) -> None:
        self.size = max(watch.end for watch in watches)
        spans, self.repeats = np.unique([(watch.start, watch.end) for watch in watches], axis=0, return_counts=True)
        self.starts, self.ends = spans.T / self.size
        times = np.concatenate([watch.times for watch in watches])
        self.count, self.log_sum = int((times > 0).sum()), float(np.log(times[times > 0] / self.size).sum())

    def exposure(self, shape: float, more: float = 0.0) -> float:
        low, high = (self.ends, self.ends + more) if more else (self.starts, self.ends)
        return float(self.repeats @ (high**shape - low**shape))

    def log_likelihood(self, shape: float) -> float:
        return self.count * math.log(shape / self.exposure(shape)) + shape * self.log_sum

    def slope(self, shape: float) -> float:
        def weighted(ages: Floats) -> float:
            return float(self.repeats @ (ages**shape * np.log(np.maximum(ages, 1e-300))))

        return (
            self.count / shape
            + self.log_sum
            - self.count * (weighted(self.ends) - weighted(self.starts)) / self.exposure(shape)
        )


def fit_power_law(watches: list[Watch], ahead: float) -> tuple[PowerLaw, Forecast] | None:
    """By plain maximum likelihood. None if that has no maximum."""
    profile = _Profile(watches)
    if profile.count < 2 or not profile.slope(_SHAPES[0]) > 0 > profile.slope(_SHAPES[1]):
        return None
    shape = float(brentq(profile.slope, *_SHAPES, xtol=1e-14))

    def edge(end: float, fall: float) -> float:
        def above(other: float) -> float:
            return profile.log_likelihood(other) - profile.log_likelihood(shape) + fall

        return float(brentq(above, shape, end)) if above(end) < 0 else end

    # Draws of shape by its likelihood, and of the rate given the shape, carry the doubt into the forecast.
    generator, grid = np.random.default_rng(0), np.geomspace(edge(_SHAPES[0], 9), edge(_SHAPES[1], 9), 201)
    weights = np.exp([profile.log_likelihood(other) - profile.log_likelihood(shape) for other in grid])
    chosen = generator.choice(len(grid), _DRAWS, p=weights / weights.sum())
    rates = generator.gamma(profile.count, size=_DRAWS) / np.array([profile.exposure(other) for other in grid])[chosen]
    more, rate = ahead / profile.size, profile.count / profile.exposure(shape)
    counts = generator.poisson(
        np.minimum(rates * np.array([profile.exposure(other, more) for other in grid])[chosen], 1e15)
    )
    intervals = {
        "shape": (edge(_SHAPES[0], _HALF_CHI_SQUARE), edge(_SHAPES[1], _HALF_CHI_SQUARE)),
        "present_mtbf": _middle(profile.size / (rates * grid[chosen])),
    }
    law = PowerLaw(shape, profile.size * rate ** (-1 / shape), profile.size / (rate * shape), intervals)
    steady = profile.count / profile.exposure(1.0) * profile.exposure(1.0, more)
    return law, Forecast(ahead, rate * profile.exposure(shape, more), _middle(counts), steady)


def fits_poorly(watches: list[Watch], law: PowerLaw) -> bool:
    """By Cramér and von Mises' test. Under the law, each event's share of its watch's expected events is uniform."""

    def shares(watch: Watch) -> Floats:
        before = (watch.start / watch.end) ** law.shape
        return ((watch.free_times / watch.end) ** law.shape - before) / (1 - before)

    found = np.sort(np.concatenate([shares(watch) for watch in watches]))
    even = (np.arange(len(found)) + 0.5) / max(len(found), 1)
    return bool(((found - even) ** 2).sum() > _POOR_FIT)


def _middle(draws: np.ndarray) -> tuple[float, float]:
    low, high = np.quantile(draws, [0.025, 0.975], method="nearest")
    return float(low), float(high)
