"""Tests of whether failures come at a steady rate, for one piece of equipment or several."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtr, chdtrc, ndtr

from onstream.inputs.columns import Floats


@dataclass(frozen=True, eq=False)
class Watch:
    """One piece of equipment's events, and the span in which it was watched."""

    name: str
    times: Floats  # ascending
    start: float
    end: float
    has_end: bool  # if not, the watch ended with the last event, whose time then tells nothing

    @property
    def free_times(self) -> Floats:
        return self.times if self.has_end else self.times[:-1]


@dataclass(frozen=True)
class TrendTest:
    statistic: float
    p_value: float  # two-sided
    degrees_of_freedom: int | None = None


def trend_tests(watches: list[Watch]) -> dict[str, TrendTest]:
    watches = [watch for watch in watches if len(watch.free_times) and watch.end > watch.start]
    if not watches:
        return {}
    lateness = sum(float((w.free_times - (w.start + w.end) / 2).sum()) for w in watches)
    laplace = lateness / math.sqrt(sum(len(w.free_times) * (w.end - w.start) ** 2 for w in watches) / 12)
    tests = {"laplace": _normal(laplace)}
    shares = np.concatenate([(w.free_times - w.start) / (w.end - w.start) for w in watches])
    if len(shares := shares[shares > 0]):
        statistic, freedom = -2 * float(np.log(shares).sum()), 2 * len(shares)
        tests["mil_hdbk_189"] = TrendTest(
            statistic, 2 * float(min(chdtr(freedom, statistic), chdtrc(freedom, statistic))), freedom
        )
    if (scatter := _scatter(watches)) > 1e-9:
        tests["lewis_robinson"] = _normal(laplace / scatter)
    return tests


def _scatter(watches: list[Watch]) -> float:
    """The gaps' coefficient of variation, each against its own equipment's mean, since rates may differ."""
    gaps = [np.diff(watch.times, prepend=watch.start) for watch in watches if len(watch.times) > 1]
    gaps = [own / own.mean() for own in gaps if own.any()]
    squares = sum(float(((own - 1) ** 2).sum()) for own in gaps)
    return math.sqrt(squares / sum(len(own) - 1 for own in gaps)) if gaps else 0.0


def _normal(score: float) -> TrendTest:
    return TrendTest(score, 2 * float(ndtr(-abs(score))))
