"""What keeps a plant from its long run, and roughly for how long.

A slow change looks alike in both halves of a window that is too short for it, so it has to be foreseen.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from onstream.engines import elimination, obstacles
from onstream.engines.markov.written import WrittenChain
from onstream.engines.simulation import tails
from onstream.laws.distributions import Exponential, Law
from onstream.plant.model import Plant, Shift, Stage, Unit

_LIVES = 6
_RELAXATIONS = 5  # after which under 1% of a difference is left
_LEAST_DUTY = 1e-5  # a standby that runs for less of the time cannot lose more than that


def slow_starts(plant: Plant) -> Iterator[float]:
    if plant.chain:
        yield _RELAXATIONS * _way_home(WrittenChain(plant))
    for stage in plant.stages:
        yield from _ageing(plant, stage)
        yield from (tails.reach(law) for law in outage_laws(plant, stage) if not isinstance(law, Exponential))
        if stage.repairers < stage.installed:
            yield _queueing([stage], stage.repairers)
    for crew in plant.crews:
        yield _queueing([stage for stage in plant.stages if stage.crew == crew.name], crew.size, crew.shift)
    yield from _in_step(plant)


def outage_laws(plant: Plant, stage: Stage) -> list[Law]:
    """Those of the stage's repairs and planned work, and of its delays."""
    others = stage.switch_time, stage.preventive.duration if stage.preventive else None
    return [*obstacles.repair_laws(stage), *_waits(plant, stage), *filter(None, others)]


def _waits(plant: Plant, stage: Stage) -> list[Law]:
    call_outs = [crew.call_out for crew in plant.crews if crew.name == stage.crew and crew.call_out]
    return call_outs + [pool.lead_time for pool in plant.pools if pool.name == stage.spare]


def _way_home(solved: WrittenChain) -> float:
    """The longest mean time from any state to the commonest, or with traps to the commonest of any trap."""
    homes = [members[np.argmax(solved.shares[members])] for members in solved.classes]
    away, rates = np.setdiff1d(np.arange(len(solved.chain)), homes), solved.chain.dense()
    joined = np.zeros((len(away) + 1,) * 2)
    joined[1:, 1:], joined[1:, 0] = rates[np.ix_(away, away)], rates[np.ix_(away, homes)].sum(axis=1)
    return float(elimination.earned_until_start(elimination.dense(joined), np.ones(len(joined))).max())


def _ageing(plant: Plant, stage: Stage) -> Iterator[float]:
    """Several lives of each unit that has a memory, by the calendar."""
    service = stage.preventive
    age, every = (service and service.age) or math.inf, (service and service.every) or math.inf
    slowness = stage.running if stage.failure_per == "stage" else 1
    for unit, duty in zip(stage.units, _duties(plant, stage), strict=True):
        laws = [mode.failure for mode in unit.modes if not isinstance(mode.failure, Exponential)]
        if laws or service:
            lives = max((max(_LIVES * law.mean, tails.reach(law)) for law in laws), default=math.inf)
            running = min(lives * slowness / max(stage.repair_restores, 0.05), _LIVES * age)
            yield min(running / duty if duty > _LEAST_DUTY else running, _LIVES * every)


def _duties(plant: Plant, stage: Stage) -> Iterator[float]:
    """The share of time that each unit runs. An unlike standby runs, and ages, only while those before it are out."""
    service, out, duty = stage.preventive, 0.0, 1.0
    planned = service.duration.mean / (service.age or service.every or math.inf) if service else 0.0
    wait = sum(law.mean for law in _waits(plant, stage))
    for place, unit in enumerate(stage.units):
        if place >= stage.running:
            duty *= min(out, 1.0)
        yield duty
        out += unit.failure_rate * (unit.mean_repair + wait) + planned


def _queueing(stages: Sequence[Stage], hands: int, shift: Shift | None = None) -> float:
    """A backlog of repairs is a random walk, which is slowest where the hands just keep up."""
    failures = work = 0.0
    for stage in stages:
        on_duty = stage.on_duty(unit.count for unit in stage.units)
        for unit, count in zip(stage.units, on_duty, strict=True):
            rate = count * unit.failure_rate / (stage.running if stage.failure_per == "stage" else 1)
            rate += (unit.count - count) * unit.standby_failure_rate + unit.count * stage.common_cause_rate
            failures, work = failures + rate, work + rate * unit.mean_repair
    running, standby = sum(s.running for s in stages), sum(s.installed - s.running for s in stages)
    if not work or running + standby <= hands:
        return 0.0
    load = work / hands / (shift.length * shift.days / 168 if shift else 1)
    repairs = standby**2 / 10 + running / max(load, 1)
    if load < 1:
        repairs = min(repairs, ((1 + math.sqrt(load)) / (1 - load)) ** 2)
    elif load > 1:
        repairs = min(repairs, standby / (load - 1) + running / load)
    return _RELAXATIONS * repairs * load / failures


def _in_step(plant: Plant) -> Iterator[float]:
    """Like units start new together, and are out together or in turn until the scatter of their cycles adds up."""
    twins = Counter[tuple[object, ...]]()
    on_duty: dict[tuple[object, ...], tuple[Stage, Unit]] = {}
    for stage in plant.stages:
        if not (stage.preventive and stage.preventive.every):  # the calendar keeps those in step for ever
            for unit, count in zip(stage.units, stage.on_duty(unit.count for unit in stage.units), strict=True):
                kind = (stage.preventive and stage.preventive.age, *(mode.failure for mode in unit.modes))
                twins[kind] += count
                on_duty[kind] = stage, unit
    for stage, unit in (on_duty[kind] for kind, count in twins.items() if count > 1):
        first = min(unit.modes, key=lambda mode: mode.failure.mean)
        cycle, outage = first.failure.mean, first.repair
        if stage.preventive and stage.preventive.age and stage.preventive.age < cycle:
            cycle, outage = stage.preventive.age, stage.preventive.duration
        elif isinstance(first.failure, Exponential):
            continue
        if scatter := tails.variance(outage) + sum(tails.variance(mode.failure, cycle) for mode in unit.modes):
            yield 0.1 * (cycle + outage.mean) ** 3 / scatter
