"""The scatter of the readings, carried into the interval: the job is answered for each fit that they allow."""

import math

import numpy as np

from onstream.inputs.quantities import HOURS_PER_YEAR
from onstream.maintenance.cleaning.cycle import FOREVER, SCALE, Cycle, Problem, Summed
from onstream.maintenance.cleaning.fouling import Coefficients, Fouling
from onstream.maintenance.cleaning.results import Uncertainty
from onstream.maintenance.optimum import Floats

_REACH = 300  # intervals are tried this factor either side of the best
_INTERVALS, _AGES = 160, 500


def uncertainty_of(problem: Problem, cycle: Cycle, interval: float | None, hours: float) -> Uncertainty | None:
    """The count of acid cleanings stays as chosen. `hours` is the length of the results' time unit."""
    fouling, spec = problem.fouling, problem.spec
    if not fouling.draws:
        return None
    draws = tuple(column[:, None] for column in fouling.draws())
    centre = interval or fouling.seen_until or SCALE
    shortest, longest = max(problem.shortest or 0.0, cycle.shortest_run), problem.longest or np.inf
    low = max(centre / _REACH, shortest)
    intervals = np.geomspace(low, min(max(centre, low) * _REACH, longest), _INTERVALS)
    today = cycle.with_acid(spec.acid.present if spec.acid else 0)
    oldest = max(cycle.dirtiest(intervals[-1]), today.dirtiest(spec.present_interval or 0.0))
    with np.errstate(all="ignore"):
        summed = _summed(fouling, draws, np.geomspace(low / 100, oldest, _AGES))
        costs = [cycle.yearly_cost(summed, some) for some in np.array_split(intervals, 1 + cycle.acid_cleanings)]
        best, least = _lowest(intervals, np.nan_to_num(np.hstack(costs), nan=1e300))
        never = fouling.rate(np.array([FOREVER]), draws)[:, 0] * HOURS_PER_YEAR * cycle.heaters
        if not problem.longest:
            best, least = np.where(never <= least, np.inf, best), np.fmin(never, least)
        advised = cycle.yearly_cost(summed, np.array([interval]))[:, 0] if interval else never
        saving = None
        if spec.present_interval:
            saving = _range(today.yearly_cost(summed, np.array([spec.present_interval]))[:, 0] - advised)
        losses = np.maximum(advised - least, 0.0)
    first, last = (end / hours if math.isfinite(end) else None for end in _range(best))
    # Never cleaning has no finite mean loss if the cost may grow without end.
    bounded = interval is not None and np.isfinite(losses).all()
    return Uncertainty(
        interval=(first, last),
        chance_worthwhile=float(np.isfinite(best).mean()),
        saving=saving if saving and interval and np.isfinite(saving).all() else None,
        expected_loss=float(losses.mean()) if bounded else None,
    )


def _range(values: Floats) -> tuple[float, float]:
    ordered, cut = np.sort(values), len(values) // 40
    return float(ordered[cut - 1 : cut + 1].mean()), float(ordered[-cut - 1 : 1 - cut].mean())


def _summed(fouling: Fouling, draws: Coefficients, ages: Floats) -> Summed:
    """For every draw at once, with the cost taken as straight between close ages."""
    ages = np.concatenate([[0.0], ages])
    rates, widths = np.ascontiguousarray(fouling.rate(ages, draws).T), np.diff(ages)[:, None]
    areas = (rates[1:] + rates[:-1]) / 2 * widths
    before, bends = np.cumsum(areas, axis=0) - areas, np.diff(rates, axis=0) / widths / 2

    def summed(times: Floats) -> Floats:
        step = np.clip(np.searchsorted(ages, times) - 1, 0, len(widths) - 1)
        past = (times - ages[step])[..., None]
        return np.moveaxis(before[step] + past * (rates[step] + past * bends[step]), -1, 0)

    return summed


def _lowest(intervals: Floats, costs: Floats) -> tuple[Floats, Floats]:
    """Each row's best interval and cost, from a parabola through its lowest point and the two beside it."""
    rows, at = np.arange(len(costs)), costs.argmin(axis=1)
    inner = np.clip(at, 1, len(intervals) - 2)
    left, middle, right = (costs[rows, inner + side] for side in (-1, 0, 1))
    smooth = (at == inner) & (left + right > 2 * middle) & (right < 1e300)
    shift = np.where(smooth, (left - right) / (left + right - 2 * middle) / 2, 0.0)
    least = costs[rows, at] - np.where(smooth, (left - right) * shift / 4, 0.0)
    return intervals[at] * (intervals[1] / intervals[0]) ** shift, least
