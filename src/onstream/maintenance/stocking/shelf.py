"""What the shelf looks like at each inventory position: the parts held or on their way, less those awaited."""

import math
from dataclasses import dataclass

import numpy as np

from onstream.laws.distributions import Floats

MOST_CIRCULATING = 1000  # spares, where the units are counted


@dataclass(frozen=True)
class Shelf:
    """Long-run means, for each position from 0."""

    on_hand: Floats
    awaited: Floats
    needs: Floats  # per hour
    missed: Floats  # the share of needs that find no part


def _from_logs(logs: Floats) -> Floats:
    weights = np.exp(logs - logs.max())
    return weights / weights.sum()


def steady_demand(rate: float, turnaround: float, size: int) -> Shelf:
    """The parts on their way are Poisson, whatever the law of the turnaround (Palm's theorem)."""
    mean = rate * turnaround
    counts = np.arange(1, size + math.ceil(mean + 12 * math.sqrt(mean)) + 40)
    chances = _from_logs(np.append(0.0, np.cumsum(np.log(mean / counts))))
    at_most, at_least = np.cumsum(chances), np.cumsum(chances[::-1])[::-1]
    awaited = np.cumsum(at_least[::-1])[::-1][1:]
    on_hand = np.append(0.0, np.cumsum(at_most))
    return Shelf(on_hand[:size], awaited[:size], np.full(size, rate), np.minimum(at_least[:size], 1))


def counted_units(units: int, mtbf: float, turnaround: float, repairers: int | None, least_size: int) -> Shelf:
    """A unit that waits for a part does not fail, so the parts on their way are a birth-and-death chain."""
    rows: list[tuple[float, float, float, float]] = []
    for stock in range(MOST_CIRCULATING + 1):
        away = np.arange(stock + units + 1)
        failing = np.minimum(units, units + stock - away) / mtbf
        returning = np.minimum(away[1:], repairers or len(away)) / turnaround
        chances = _from_logs(np.append(0.0, np.cumsum(np.log(failing[:-1] / returning))))
        needs = float(chances @ failing)
        missed = min(float(chances[stock:] @ failing[stock:] / needs), 1.0)
        on_hand, awaited = (float(chances @ np.maximum(gap, 0)) for gap in (stock - away, away - stock))
        rows.append((on_hand, awaited, needs, missed))
        if missed < 1e-15 and len(rows) >= least_size:
            break
    return Shelf(*np.array(rows).T)
