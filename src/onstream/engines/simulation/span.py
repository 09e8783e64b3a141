"""How long a history must be to stand for the long run, and how much work it is."""

import math
from collections.abc import Iterator, Sequence

from onstream.engines import obstacles
from onstream.engines.markov.written import whole_chain
from onstream.engines.simulation.job import Span
from onstream.engines.simulation.settling import slow_starts
from onstream.inputs.quantities import HOURS_PER_YEAR
from onstream.laws.distributions import Exponential
from onstream.plant.model import Plant, Stage

_FEWEST_EVENTS, _MOST_EVENTS = 2000, 2_000_000  # of one history
_WARM_UPS_IN_WINDOW = 8
_WEEK = 168.0


def event_rate(plant: Plant) -> float:
    """Roughly how many events an hour the plant has."""
    if plant.chain:
        from onstream.engines.markov.written import WrittenChain

        solved = WrittenChain(plant)
        return float(solved.shares @ solved.chain.leaving)
    rate = sum(2 / plan.every for plan in plant.shutdowns) + sum(2 / 24 for crew in plant.crews if crew.shift)
    for stage in plant.stages:
        service = stage.preventive and (stage.preventive.age or stage.preventive.every)
        duty = stage.running / stage.installed
        for unit in stage.units:
            leaving = duty * unit.failure_rate + unit.standby_failure_rate + stage.common_cause_rate
            failures = 1 / (1 / leaving + unit.mean_repair) if leaving else 0.0
            rate += 2 * unit.count * (failures + (1 / service if service else 0))
    return rate


def start_work(plant: Plant) -> float:
    """What it costs to start a history, in events."""
    return 50 + 5 * sum(stage.installed for stage in plant.stages)


def longest_outage(plant: Plant, stage: Stage) -> float:
    """The mean length of the stage's longest kind of outage, with all its delays."""
    delays = [pool.lead_time.mean for pool in plant.pools if pool.name == stage.spare]
    delays += [stage.test_every or 0.0, stage.switch_time.mean if stage.switch_time else 0.0]
    repair = max(law.mean for law in obstacles.repair_laws(stage))
    for crew in (crew for crew in plant.crews if crew.name == stage.crew):
        delays.append(crew.call_out.mean if crew.call_out else 0.0)
        if crew.shift:
            delays.append(24 - crew.shift.length)
            repair *= _WEEK / (crew.shift.length * crew.shift.days)
    return max(repair + sum(delays), stage.preventive.duration.mean if stage.preventive else 0.0)


def longest_stay(plant: Plant) -> float:
    """The longest mean outage of any stage, or the longest mean stay in a chain's state that is short of output."""
    if plant.chain:
        rates = zip(whole_chain(plant.chain).leaving, plant.chain.outputs, strict=True)
        return max((1 / rate for rate, output in rates if rate and output < 1), default=0.0)
    return max(longest_outage(plant, stage) for stage in plant.stages)


def never_renewed(plant: Plant) -> list[str]:
    """The stages whose units only grow older, so that the plant has no long run."""
    return [
        stage.name
        for stage in plant.stages
        if not (stage.repair_restores or stage.preventive)
        and not all(isinstance(law, Exponential) for law in obstacles.failure_laws(stage))
    ]


def _memory(plant: Plant) -> float:
    """How long the plant takes to forget that it started new."""
    tanks = [100 * tank.storage for tank in plant.tanks]
    return max([20 * longest_stay(plant), *tanks, *slow_starts(plant)])


def long_run_span(plants: Sequence[Plant], too_short: Span | None = None) -> tuple[Span, bool]:
    """One span for all the plants, so that they can share their luck; and whether its warm-up had to be cut short.

    `too_short` is a span in which they did not settle. Its window is then the warm-up.
    """
    rate = max(max(map(event_rate, plants)), 1e-12)
    wanted = max(map(_memory, plants))
    longest = _MOST_EVENTS / max(rate, 1 / HOURS_PER_YEAR)  # the books of a year cost as much as an event
    warm_up = min(too_short.window, longest) if too_short else min(wanted, longest / _WARM_UPS_IN_WINDOW)
    window = max(_WARM_UPS_IN_WINDOW * warm_up, min(_FEWEST_EVENTS / rate, 1000 * HOURS_PER_YEAR))
    window = math.ceil(max(window, min(10 * HOURS_PER_YEAR, _MOST_EVENTS / rate)) / HOURS_PER_YEAR) * HOURS_PER_YEAR
    periods, firsts = zip((0.0, 1.0), *(calendar for plant in plants for calendar in _calendars(plant)), strict=True)
    # A random start evens out the cycles that the warm-up leaves, such as those of fixed times and of calendars.
    period, start = max(periods), max(warm_up, *firsts)
    if not period:
        return Span(window, start, warm_up), warm_up < wanted
    window, scatter = (math.ceil(length / whole) * whole for length, whole in ((window, 2 * period), (warm_up, period)))
    return Span(window, start, max(scatter, period)), warm_up < wanted


def _calendars(plant: Plant) -> Iterator[tuple[float, float]]:
    """The period of each thing that goes by the calendar, and its first time. Half a window holds whole periods."""
    yield from ((plan.every, plan.first) for plan in plant.shutdowns)
    yield from ((_WEEK, 0.0) for crew in plant.crews if crew.shift)
    for stage in plant.stages:
        if stage.test_every:
            yield stage.test_every, 0.0
        if stage.preventive and stage.preventive.every:
            yield stage.preventive.every, stage.preventive.first or 0.0
