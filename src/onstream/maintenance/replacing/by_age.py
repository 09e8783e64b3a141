"""Policies under which every failure ends the cycle with a new unit."""

import numpy as np

from onstream.laws.distributions import Floats
from onstream.maintenance.renewal.cycle import Aim, Cycle, CycleAt, Event, Policy, Work
from onstream.maintenance.renewal.life import Life, area

BREAKDOWNS, PLANNED = "breakdowns", "planned replacements"
_WAITS = np.array([0, 1, 2.5, 5, 9, 15, 24, 38])  # in mean gaps: the spans of an integral over the wait for a stop


def until_failure(life: Life, breakdown: Work) -> CycleAt:
    def cycle(_: Floats, discount: float) -> Cycle:
        running = life.running(life.knots[-1:], discount) if discount else life.mean
        return Cycle(running, (Event(BREAKDOWNS, breakdown, 1 - discount * running),))

    return cycle


def run_to_failure(life: Life, breakdown: Work) -> Policy:
    return Policy("run to failure", None, until_failure(life, breakdown))


def age(life: Life, planned: Work, breakdown: Work) -> Policy:
    """Replace at failure or at a running age, whichever is first (Barlow and Hunter)."""

    def cycle(ages: Floats, discount: float) -> Cycle:
        running, reached = life.running(ages, discount), life.survival(ages) * np.exp(-discount * ages)
        failed = np.maximum(1 - reached - discount * running, 0)
        return Cycle(running, (Event(BREAKDOWNS, breakdown, failed), Event(PLANNED, planned, reached)))

    corners = tuple((life.corners * (1 - 1e-12)).tolist())
    return Policy("age", cycle, until_failure(life, breakdown), life.mean, corners=corners)


def opportunistic(life: Life, mean_gap: float, chance: Work, breakdown: Work) -> Policy:
    """Replace at the first stop after an age, where stops come at random (Dekker and Dijkstra)."""
    knots = life.knots

    def waiting(start: Floats, end: Floats, discount: float) -> Floats:
        """The time run between two ages, by a unit that is due from the first of them."""

        def still_running(wait: Floats) -> Floats:
            time = start[:, None, None] + wait
            return life.survival(time) * np.exp(-discount * time - wait / mean_gap)

        edges = np.minimum(mean_gap * _WAITS, (end - start)[:, None])
        return area(still_running, edges[:, :-1], edges[:, 1:]).sum(axis=1)

    from_knots: dict[float, Floats] = {}

    def overdue(ages: Floats, discount: float) -> Floats:
        if discount not in from_knots:
            totals, unstopped = (
                np.append(waiting(knots[:-1], knots[1:], discount), 0),
                np.exp(-np.diff(knots) / mean_gap),
            )
            for n in reversed(range(len(unstopped))):
                totals[n] += unstopped[n] * totals[n + 1]
            from_knots[discount] = totals
        ages = np.minimum(ages, knots[-1])
        after = np.searchsorted(knots, ages)
        rest = np.exp((ages - knots[after]) / mean_gap) * from_knots[discount][after]
        return waiting(ages, knots[after], discount) + rest

    def cycle(ages: Floats, discount: float) -> Cycle:
        late = overdue(ages, discount)
        running, taken = life.running(ages, discount) + late, late / mean_gap
        failed = np.maximum(1 - taken - discount * running, 0)
        return Cycle(running, (Event(BREAKDOWNS, breakdown, failed), Event(PLANNED, chance, taken)))

    return Policy("opportunistic", cycle, until_failure(life, breakdown), life.mean, error=1e-8)


def cautious_age(life: Life, spread: float, planned: Work, breakdown: Work, aim: Aim) -> Policy:
    """Age replacement against the worst life that has this mean and standard deviation.

    A cycle's net cost is linear in the life up to the age and constant after it. So the worst law has two points,
    one on each side of the age. With the early one `lead` before the mean, the cost is a ratio of two quadratics.
    """
    mean, variance = life.mean, spread**2
    cheap, dear = aim.price(planned), aim.price(breakdown) * variance

    def cycle(ages: Floats, _: float) -> Cycle:
        middle = cheap * variance * (mean + breakdown.downtime) - dear * (ages + planned.downtime)
        with np.errstate(divide="ignore", invalid="ignore"):
            peak = dear * variance / (np.sqrt(middle**2 + cheap * dear * variance**2) - middle)
            most = np.minimum(mean, variance / np.maximum(ages - mean, 0))
        lead = np.clip(np.nan_to_num(peak, nan=mean), np.maximum(mean - ages, 0), most)
        early = variance / (variance + lead**2)
        running = early * (mean - lead) + (1 - early) * ages
        return Cycle(running, (Event(BREAKDOWNS, breakdown, early), Event(PLANNED, planned, 1 - early)))

    return Policy("age", cycle, until_failure(life, breakdown), mean)
