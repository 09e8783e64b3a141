"""The three inspection models. An interval runs from the end of one inspection to the start of the next."""

import math

import numpy as np

from onstream.laws.distributions import Floats
from onstream.maintenance.inspecting.spec import DelaySpec, FrequencySpec, InspectSpec
from onstream.maintenance.renewal.cycle import Cycle, Event, Policy, Work
from onstream.maintenance.renewal.life import Life

_TESTS_SUMMED = 200  # later ones are summed as an integral


def policy_of(spec: InspectSpec) -> Policy:
    inspection, repair, breakdown = (
        job.work if job else Work() for job in (spec.inspection, spec.repair, spec.breakdown)
    )
    if spec.hidden_failure:
        return hidden_failure(Life(spec.hidden_failure.law), inspection, repair)
    if spec.delay_time:
        return delay_time(spec.delay_time, inspection, repair, breakdown)
    assert spec.frequency and spec.present_interval
    return frequency(spec.frequency, spec.present_interval, inspection, breakdown)


def hidden_failure(life: Life, test: Work, repair: Work) -> Policy:
    """A test finds any failure, and the repair makes the unit as new. A unit that passes keeps its age."""
    turns = np.arange(_TESTS_SUMMED + 2)

    def cycle(intervals: Floats, _: float) -> Cycle:
        alive = life.survival(intervals[:, None] * turns)
        # Euler and Maclaurin's rule gives what the later tests add beyond the integral of the survival.
        summed = alive[:, :-2].sum(axis=1) + alive[:, -2] / 2 + (alive[:, -3] - alive[:, -1]) / 24
        unseen = np.maximum(intervals * summed - life.running(intervals * _TESTS_SUMMED), 0)
        tests = (life.mean + unseen) / intervals
        return Cycle(life.mean, (Event("tests", test, tests), Event("repairs", repair, 1.0)), failed_unseen=unseen)

    def never(*_: object) -> Cycle:
        return Cycle(0.0, (), failed_unseen=1.0)

    return Policy("hidden failure", cycle, never, life.mean, least=life.mean / 1e9)


def delay_time(spec: DelaySpec, inspection: Work, repair: Work, breakdown: Work) -> Policy:
    """Christer's model: defects arise at random, and each ends in a breakdown unless an inspection finds it first."""
    delay, missed = Life(spec.delay.law()), 1 - spec.detection
    turns = np.arange(1, 2 + (math.ceil(math.log(1e-9) / math.log(missed)) if missed else 0))
    # A defect is found at the nth inspection after it arose, if it lasts so long. Summed by parts, that gives:
    chances = spec.detection**2 * missed ** (turns - 1)
    shares = np.array([0.9, 0.1, 1e-17])
    short, long, longest = delay.law.quantile(1 - shares, shares)

    def cycle(intervals: Floats, _: float) -> Cycle:
        times = intervals[:, None] * turns
        lasted, open_yet = np.full(times.shape, delay.mean), times < longest
        lasted[open_yet] = delay.running(times[open_yet])
        found = spec.defect_rate * lasted @ chances
        events = (
            Event("inspections", inspection, 1.0),
            Event("defects found", repair, found),
            Event("breakdowns", breakdown, np.maximum(spec.defect_rate * intervals - found, 0)),
        )
        return Cycle(intervals, events)

    def never(*_: object) -> Cycle:
        return Cycle(1.0, (Event("breakdowns", breakdown, spec.defect_rate),))

    corners = tuple(delay.corners.tolist()[:1])
    smooth = not corners and bool(long > 3 * short)  # a sure delay gives a narrow dip at each whole fraction of it
    return Policy("delay time", cycle, never, delay.mean, corners=corners, smooth=smooth)


def frequency(spec: FrequencySpec, present: float, inspection: Work, breakdown: Work) -> Policy:
    """Jardine's model: the avoidable breakdowns go as a power of the interval, through today's rate."""
    avoidable = spec.breakdown_rate - spec.unavoidable_rate

    def cycle(intervals: Floats, _: float) -> Cycle:
        rate = spec.unavoidable_rate + avoidable * (intervals / present) ** spec.exponent
        events = Event("inspections", inspection, 1.0), Event("breakdowns", breakdown, rate * intervals)
        return Cycle(intervals, events)

    return Policy("frequency", cycle, None, present, present / 100, present * 100)
