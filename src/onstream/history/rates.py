"""95% intervals for what a log measures."""

import math

import numpy as np
from scipy.special import fdtri, gammaincinv, ndtri, stdtrit

from onstream.inputs.columns import Floats

Interval = tuple[float, float | None]  # None for no upper bound


def mtbf_interval(up_time: float, failures: int) -> Interval:
    """Garwood's, for a constant rate."""
    most = up_time / float(gammaincinv(failures, 0.025)) if failures else None
    return up_time / float(gammaincinv(failures + 1, 0.975)), most


def weight_of(lengths: Floats) -> float:
    """How many exponential times would fix their mean as well as these do.

    A few times tell little of their own scatter, so it leans towards that of the exponential.
    """
    count, mean = len(lengths), float(lengths.mean())
    scatter = float(((lengths / mean - 1) ** 2).sum())
    doubt = float(stdtrit(count + 2, 0.975) / ndtri(0.975)) ** 2  # Student's allowance for an estimated scatter
    return count / ((scatter + 3) / (count + 2)) / doubt


def mean_interval(lengths: Floats) -> Interval | None:
    if not lengths.any():
        return None
    weight, mean = weight_of(lengths), float(np.mean(lengths))
    return mean * weight / float(gammaincinv(weight, 0.975)), mean * weight / float(gammaincinv(weight, 0.025))


def availability_interval(up_time: float, downtimes: Floats) -> Interval | None:
    """For the long run. Downtime over up time is a ratio of two means, which has an F law."""
    if not downtimes.any() or up_time <= 0:
        return None
    odds = math.fsum(downtimes) / up_time
    high, low = (odds * float(fdtri(2 * len(downtimes), 2 * weight_of(downtimes), chance)) for chance in (0.975, 0.025))
    return 1 / (1 + high), 1 / (1 + low)
