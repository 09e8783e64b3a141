"""What a chosen cycle means: where the money goes, the acid cleanings, the train's rota and the steam cap."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from onstream.inputs.quantities import HOURS_PER_YEAR
from onstream.maintenance.cleaning.cycle import FOREVER, Cycle, Problem
from onstream.maintenance.cleaning.fouling import Fouling, steam_price_for, steam_wanted
from onstream.maintenance.cleaning.integral import Integral
from onstream.maintenance.cleaning.results import AcidOption, AcidPlan, Outage, SteamCap, TrainPlan
from onstream.maintenance.optimum import Optimum


def yearly_items(problem: Problem, cycle: Cycle, interval: float | None) -> dict[str, float]:
    """The yearly cost by what it is spent on."""
    fouling, found = problem.fouling, {}
    cycles = float(cycle.per_year(np.array(interval))) if interval else 0.0
    for name in fouling.names:
        if interval:
            summed = Integral(fouling.part(name), cycle.full.cost)
            found[name] = cycles * float(cycle.runs(summed, np.array([interval])).sum())
        else:
            found[name] = float(fouling.part(name)(np.array([FOREVER]))[0]) * HOURS_PER_YEAR * cycle.heaters
    stops = [("Cleaning", cycle.full, cycles)]
    if problem.spec.acid:
        stops = [("Full cleaning", cycle.full, cycles), ("Acid cleaning", cycle.acid, cycles * cycle.acid_cleanings)]
    for title, stop, count in stops:
        found |= {f"{title}: {item}" if item else title: count * cost for item, cost in stop.items.items()}
    if any(stop.downtime for _, stop, _ in stops):
        found["Downtime"] = sum(count * stop.downtime * stop.price for _, stop, count in stops)
    return found


def acid_plan(problem: Problem, cycle: Cycle, best: Optimum, hours: float) -> AcidPlan | None:
    if not (acid := problem.spec.acid):
        return None
    count = cycle.acid_cleanings
    options = tuple(
        AcidOption(other, found.interval and found.interval / hours, found.cost)
        for other in sorted({0, 1, count // 2, acid.present, *range(max(count - 3, 0), count + 4)})
        if other <= acid.most and (found := problem.optimum(other))
    )
    beyond = problem.optimum(count + 1) if count == acid.most and best.interval else None
    every = best.interval and _length(cycle, best.interval) / hours
    return AcidPlan(count, bool(beyond and beyond.cost < best.cost), every, acid.present, options)


def _length(cycle: Cycle, interval: float) -> float:
    return (cycle.acid_cleanings + 1) * interval + sum(cycle.downtimes)


def train_plan(problem: Problem, cycle: Cycle, best: Optimum, hours: float) -> TrainPlan | None:
    if not problem.spec.train:
        return None
    if best.interval is None:
        return TrainPlan(cycle.heaters, cycle.out_at_once, None, 0.0, None, ())
    _, free = replace(problem, cycle=replace(problem.cycle, out_at_once=cycle.heaters)).best()
    extra = best.cost - free.cost if best.cost - free.cost > 1e-10 * abs(best.cost) else 0.0
    stagger = (best.interval + min(cycle.downtimes)) / cycle.heaters
    outages = tuple(_outages(cycle, best.interval, stagger, hours))
    every = _length(cycle, best.interval) / hours
    return TrainPlan(cycle.heaters, cycle.out_at_once, stagger / hours, extra, every, outages)


def _outages(cycle: Cycle, interval: float, stagger: float, hours: float) -> Iterator[Outage]:
    first = 0.0
    for turn, downtime in enumerate(reversed(cycle.downtimes)):
        for heater in range(cycle.heaters):
            start = first + heater * stagger
            yield Outage(heater + 1, start / hours, (start + downtime) / hours, acid=turn > 0)
        first += downtime + interval


def steam_cap(problem: Problem, uncapped: Fouling, dirtiest: float | None, hours: float) -> SteamCap | None:
    if not (cap := problem.spec.steam_cap):
        return None
    price = steam_price_for(cap, problem.spec, uncapped)
    times, reached = np.append(0.0, np.geomspace(1e-3, FOREVER, 1000)), None
    with np.errstate(all="ignore"):
        for _ in range(8):
            over = np.flatnonzero(steam_wanted(uncapped, cap, price, times) > cap.supply)
            if not over.size:
                break
            reached = float(times[over[0]]) / hours
            times = np.linspace(times[max(over[0] - 1, 0)], times[over[0]], 100)
        wanted = float(steam_wanted(uncapped, cap, price, np.array([dirtiest or FOREVER]))[0])
    return SteamCap(cap.supply, reached, cap.supply / max(wanted, cap.supply) if math.isfinite(wanted) else None)
