"""Policies under which failures are mended and the cycle goes on. Intervals are in running time.

Each repair delays all that follows, and so discounts it by a further share, its `fade`. `failures` are the expected
failures so far, each counted after the fading of those before it, so 1 - fade x failures is left of what follows.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from onstream.laws.distributions import Floats
from onstream.maintenance.renewal.cycle import Cycle, CycleAt, Event, Policy, Work, worth
from onstream.maintenance.renewal.life import Function, Life, area, gauss_rule, integral
from onstream.maintenance.replacing.by_age import BREAKDOWNS, PLANNED, until_failure

REPAIRS = "minimal repairs"
KEPT_LIVES = 100  # mean lives for which a unit is kept if it is never replaced and its failure rate fades away
_FOR_EVER = 1e12  # mean lives
_STEPS, _TABLED_LIVES, _MOST_TABLED_LIVES = 8192, 8, 200
_NODES, _WEIGHTS = gauss_rule(24)


def _fade(work: Work, discount: float) -> float:
    return -math.expm1(-discount * work.downtime)


def _faded(hazard: Floats, fade: float) -> Floats:
    """The `failures` of a Poisson count."""
    return -np.expm1(-fade * hazard) / fade if fade else hazard


def _periodic(life: Life, failures: Callable[[float], Function], mend: Event, planned: Work) -> CycleAt:
    @cache
    def functions(discount: float) -> tuple[Function, Function]:
        so_far = failures(_fade(mend.work, discount))
        if not discount:
            return so_far, np.zeros_like
        knots = np.union1d(life.knots, life.mean * np.arange(0, _TABLED_LIVES, 1 / 16))
        return so_far, integral(lambda time: np.exp(-discount * time) * so_far(time), knots)

    def cycle(intervals: Floats, discount: float) -> Cycle:
        fade, at_end = _fade(mend.work, discount), np.exp(-discount * intervals)
        count, summed = (function(intervals) for function in functions(discount))
        mended = mend._replace(count=at_end * count + discount * summed)
        running = worth(intervals, discount) - fade * summed
        return Cycle(running, (mended, Event(PLANNED, planned, at_end * (1 - fade * count))))

    return cycle


def block(life: Life, planned: Work, breakdown: Work, longest_asked: float) -> Policy:
    """Replace at every multiple of an interval, however new the unit is, and at each failure."""
    reach = min(max(_TABLED_LIVES * life.mean, longest_asked), _MOST_TABLED_LIVES * life.mean)
    cycle = _periodic(life, lambda fade: renewals(life, reach, fade), Event(BREAKDOWNS, breakdown, 0), planned)
    return Policy("block", cycle, until_failure(life, breakdown), life.mean, error=1e-5)


def renewals(life: Life, reach: float, fade: float = 0.0) -> Function:
    """The renewal function, M = F + (1 - fade) M * F.

    M is taken as straight within each step, which keeps the mean life exact, and the equation is then one division
    of Fourier transforms. Only the smooth part M - F is interpolated. Past `reach`, M follows its asymptote.
    """
    step, kept = reach / _STEPS, 1 - fade
    times = step * np.arange(_STEPS + 2, dtype=np.float64)
    mean_survival = area(life.survival, times[:-1], times[1:]) / step
    mean_survival[:4] = np.diff(life.running(times[:5])) / step  # the density may be infinite at 0
    weights, failed = -np.diff(mean_survival, prepend=1.0), 1 - life.survival(times[:-1])
    damping = np.exp(-7.0 * np.arange(_STEPS + 1) / _STEPS)  # so that the far end does not wrap round
    first, kernel = (np.fft.rfft(values * damping, 4 * _STEPS) for values in (failed, kept * weights))
    later = np.maximum(np.fft.irfft(first * kernel / (1 - kernel))[: _STEPS + 1] / damping, 0)

    def so_far(time: Floats) -> Floats:
        inside = np.minimum(time, reach)
        count = 1 - life.survival(inside) + np.maximum(_cubic(later, inside / step), 0)
        return count + (1 - fade * count) * _faded((time - inside) / life.mean, fade)

    return so_far


def _cubic(table: Floats, place: Floats) -> Floats:
    """Lagrange's interpolation through the four nearest entries."""
    at = np.clip(place.astype(int), 1, len(table) - 3)
    x = place - at
    outer = x * (x - 1) * ((x + 1) * table[at + 2] - (x - 2) * table[at - 1]) / 6
    return outer + (x + 1) * (x - 2) * ((x - 1) * table[at] - x * table[at + 1]) / 2


def _kept_for(life: Life) -> float:
    return life.mean * (KEPT_LIVES if life.hazard_fades else _FOR_EVER)


def minimal_repair(life: Life, planned: Work, repair: Work) -> Policy:
    """Replace at an interval. A repair in between leaves the unit as old as it was."""

    def failures(fade: float) -> Function:
        return lambda time: _faded(life.cumulative_hazard(time), fade)

    cycle = _periodic(life, failures, Event(REPAIRS, repair, 0), planned)

    def never(_: Floats, discount: float) -> Cycle:
        whole = cycle(np.array([_kept_for(life)]), discount)
        return replace(whole, events=whole.events[:1])

    most = _kept_for(life) if life.hazard_fades else None
    return Policy("minimal repair", cycle, never, life.mean, most=most, error=1e-9)


def overhauls(life: Life, planned: Work, repair: Work, job: Work, restores: float, most: int) -> list[Policy]:
    """One policy for each number of overhauls between replacements, from 1."""
    never = minimal_repair(life, planned, repair).idle
    return [
        Policy(
            "overhaul",
            _overhauled(life, planned, repair, job, restores, count),
            never,
            life.mean,
            least=life.mean / 1e3,
            most=min(_kept_for(life) / (count + 1), 1e3 * life.mean),
            error=1e-7,
            smooth=not life.corners.size,
            overhauls=count,
        )
        for count in range(1, most + 1)
    ]


def _overhauled(life: Life, planned: Work, repair: Work, job: Work, restores: float, count: int) -> CycleAt:
    """Overhaul `count` times at an interval, then replace. Each takes off a share of the age gained since the last.

    This is Malik's proportional age reduction, with minimal repairs in between.
    """
    turns = np.arange(count + 1)

    def cycle(intervals: Floats, discount: float) -> Cycle:
        length, fade = intervals[:, None], _fade(repair, discount)
        start = (1 - restores) * length * turns
        before = life.cumulative_hazard(start)
        hazard, summed = life.cumulative_hazard(start + length) - before, np.zeros_like(start)
        if discount:
            span = np.minimum(length, 30 / discount)[..., None]
            time = span * _NODES**2  # crowded near 0, where the hazard of a new unit is not smooth
            so_far = _faded(life.cumulative_hazard(start[..., None] + time) - before[..., None], fade)
            summed = (so_far * np.exp(-discount * time) * span) @ (2 * _NODES * _WEIGHTS)
        begun = np.exp(-discount * (length + job.downtime) * turns - fade * (np.cumsum(hazard, axis=1) - hazard))
        ended = begun * np.exp(-discount * length - fade * hazard)
        repairs = begun * (np.exp(-discount * length) * _faded(hazard, fade) + discount * summed)
        events = (
            Event(REPAIRS, repair, repairs.sum(axis=1)),
            Event("overhauls", job, ended[:, :-1].sum(axis=1)),
            Event(PLANNED, planned, ended[:, -1]),
        )
        return Cycle((begun * (worth(length, discount) - fade * summed)).sum(axis=1), events)

    return cycle


def repair_limit(life: Life, repair: Work, spread: float, renewal: Work) -> Policy:
    """At a failure, repair minimally if the estimate is within a limit, and else replace. Estimates are lognormal."""
    sigma = math.sqrt(math.log1p((spread / repair.cost) ** 2))
    median = repair.cost * math.exp(-(sigma**2) / 2)
    knots = np.append(life.knots[life.knots < _kept_for(life)], _kept_for(life))
    nodes, weights = gauss_rule(6)
    times = (knots[:-1, None] + np.diff(knots)[:, None] * nodes).ravel()
    widths, hazards = (np.diff(knots)[:, None] * weights).ravel(), life.cumulative_hazard(times)
    below = np.vectorize(lambda score: math.erfc(-score / math.sqrt(2)) / 2, otypes=[float])

    def cycle(limits: Floats, discount: float) -> Cycle:
        score = np.log(limits / median) / sigma
        mended, scrapped = below(score), below(-score)
        ending = scrapped + mended * _fade(repair, discount)
        running = np.exp(-np.minimum(ending[:, None] * hazards + discount * times, 700)) @ widths
        left = np.exp(-ending * life.cumulative_hazard(knots[-1:]) - discount * knots[-1])
        failures = (1 - left - discount * running) / ending
        mean_repair = Work(repair.cost * below(score - sigma) / mended, repair.downtime)
        events = Event(REPAIRS, mean_repair, failures * mended), Event(BREAKDOWNS, renewal, failures * scrapped)
        return Cycle(running, events)

    least, most = median * math.exp(-5 * sigma), median * math.exp(5 * sigma)
    never = minimal_repair(life, renewal, repair).idle
    return Policy("repair limit", cycle, never, repair.cost, least, most, in_money=True, error=1e-6)
