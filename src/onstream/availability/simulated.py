"""The parts of an answer that come from a simulation: intervals, reasons, crews, spares, tanks and years."""

from dataclasses import replace

import numpy as np

from onstream.availability.history import history_of
from onstream.availability.results import (
    Availability,
    CrewLoad,
    Interval,
    Priority,
    ReasonLoss,
    Simulated,
    SpareUse,
    StageLoss,
    TankUse,
    Transient,
    YearlyProduction,
)
from onstream.availability.worth import best_first, lost_output
from onstream.engines.measures import AVAILABILITY, MEASURES, Measure, Solution
from onstream.engines.simulation import gains
from onstream.engines.simulation.intervals import Estimate, mean_of, ratio_of
from onstream.engines.simulation.kernel import layout
from onstream.engines.simulation.solution import AtTime, Simulation, at_marks
from onstream.engines.simulation.span import event_rate, longest_stay
from onstream.inputs.quantities import HOURS_PER_YEAR as YEAR
from onstream.plant.model import Plant

_TIMELINE_EVENTS = 300
_FEWEST_YEARS = 20


def intervals_of(**estimates: Estimate | None) -> dict[str, Interval]:
    return {name: (estimate.low, estimate.high) for name, estimate in estimates.items() if estimate}


def with_simulated(
    result: Availability, found: Solution, times: list[float], aim: Measure, ranked: bool
) -> Availability:
    assert isinstance(found, Simulation)
    plant, warnings = found.plant, list(result.warnings)
    estimates = _estimates(found, aim)
    if not estimates["mean_time_to_first_stop"] and found.stop_rate:
        warnings.append(
            "some histories had no stop for as long as they were followed, so the mean time to one is unknown."
        )
    priorities = _priorities(found, aim) if ranked else ()
    if ranked and len(plant.stages) > gains.MOST_STAGES:
        warnings.append(f"priorities were sought only among the {gains.MOST_STAGES} stages that lose most.")
    first_stop = estimates["mean_time_to_first_stop"]
    transient = map(_transient, [time / plant.hours for time in times], found.at_times(times) if times else ())
    return replace(
        result,
        full_capacity=_value(estimates["full_capacity"]) or 0.0,
        meets_demand=_value(estimates.get("meets_demand")),
        mean_time_to_first_stop=_value(first_stop),
        transient=tuple(transient),
        losses=tuple(_loss(found, loss) for loss in result.losses),
        priorities=priorities,
        intervals=intervals_of(**estimates),
        simulation=_simulated(found, result, estimates),
        warnings=tuple(warnings),
    )


def _value(estimate: Estimate | None) -> float | None:
    return estimate.value if estimate else None


def _estimates(found: Simulation, aim: Measure) -> dict[str, Estimate | None]:
    sample, per_unit = found.sample, 1 / found.plant.hours
    down, stops = sample.column(layout.TIME_DOWN), sample.column(layout.STOPS)
    lost, stopped = sample.shortfall(Measure("production")), sample.shortfall(AVAILABILITY)
    names = [name for name in MEASURES if name != "meets_demand" or aim.demand is not None]
    estimates: dict[str, Estimate | None] = {name: sample.shortfall(Measure(name)).complement() for name in names}
    times = {
        "mean_up_time": ratio_of(1 - down, stops),
        "mean_down_time": ratio_of(down, stops),
        "mean_time_to_first_stop": found.mean_time_to_first_stop(),
    }
    estimates |= {name: time and time.times(per_unit) for name, time in times.items()}
    estimates |= {"unavailability": stopped, "lost_production": lost, "lost_hours": stopped.times(YEAR)}
    estimates["stops_per_year"] = sample.rare(layout.STOPS, 1.0).times(YEAR)
    for name, whole in zip(("lost_output", "lost_value"), lost_output(found.plant, 1.0), strict=True):
        estimates[name] = None if whole is None else lost.times(whole)
    if not found.plant.chain:
        repair, planned = (sample.column(layout.DOWN_FOR + why) for why in (layout.FOR_REPAIR, layout.FOR_PLANNED))
        for name, counted in (("inherent_availability", repair), ("achieved_availability", repair + planned)):
            share = ratio_of(counted, 1 - down + counted)
            # Where no such stop was seen, all the stops together bound them.
            estimates[name] = (
                share and (share if share.value else Estimate(0.0, 0.0, stopped.high)).clipped().complement()
            )
        estimates["yearly_cost"] = mean_of(sample.yearly_costs) if sample.yearly_costs.any() else None
    return estimates


def _transient(time: float, point: AtTime) -> Transient:
    up, mean, unstopped = (estimate.value for estimate in point)
    return Transient(time, up, mean, unstopped, intervals_of(**point._asdict()))


def _loss(found: Simulation, loss: StageLoss) -> StageLoss:
    lost, down = found.loss_estimates[loss.name]
    by_reason = None if found.plant.chain else {"planned": lost.value}
    if ("stage", loss.name) in found.sample.batch.job.model.tallies:
        first = found.tally("stage", loss.name) + layout.STAGE_LOST_FOR
        parts = {reason: found.sample.mean(first + number) for number, reason in enumerate(layout.REASONS)}
        by_reason = {reason: part for reason, part in parts.items() if part > 1e-12 * lost.value}
    return replace(loss, intervals=intervals_of(lost_production=lost, lost_hours=down.times(YEAR)), by_reason=by_reason)


def _priorities(found: Simulation, aim: Measure) -> tuple[Priority, ...]:
    gained, perfected = found.gain_estimates(aim), found.never_failed_estimates(aim)
    return tuple(
        Priority(name, gain.value, _value(best), intervals_of(gain=gain, if_never_failed=best))
        for name in best_first({name: gain.value for name, gain in gained.items()}, bool(found.plant.chain))
        for gain, best in [(gained[name], perfected.get(name))]
    )


def _simulated(found: Simulation, result: Availability, estimates: dict[str, Estimate | None]) -> Simulated:
    plant, sample = found.plant, found.sample
    span, horizon = sample.batch.job.span, found.settings.horizon
    shown = min(span.window, _TIMELINE_EVENTS / max(event_rate(plant), 1e-12))
    return Simulated(
        runs=sample.runs,
        seed=found.settings.seed,
        horizon=horizon and horizon / plant.hours,
        warm_up=span.warm_up / plant.hours,
        window=span.window / plant.hours,
        stops_seen=round(sample.tallies.sums[layout.STOPS, 0]),
        inherent_availability=_value(estimates.get("inherent_availability")),
        achieved_availability=_value(estimates.get("achieved_availability")),
        operational_availability=result.availability,
        yearly_production=_yearly_production(found),
        over_time=tuple(map(_transient, [mark / plant.hours for mark in sample.batch.job.marks], at_marks(sample))),
        reasons=_reasons(found),
        crews=_crews(found),
        spares=_spares(found),
        tanks=_tanks(found, plant),
        yearly_costs=_costs(found),
        history=history_of(plant, min(span.window, float(f"{shown:.1g}")), found.settings),
    )


def _yearly_production(found: Simulation) -> YearlyProduction | None:
    years = found.sample.tallies.years
    counts, losses = years[years[:, 0] > 0][::-1].T
    if counts.sum() < _FEWEST_YEARS:
        return None
    bins = np.searchsorted(np.cumsum(counts), np.array([0.1, 0.5, 0.9]) * counts.sum())
    return YearlyProduction(round(counts.sum()), *(1 - losses[bins] / counts[bins]).tolist())


def _reasons(found: Simulation) -> tuple[ReasonLoss, ...]:
    reasons, jump = [], min(longest_stay(found.plant), found.sample.window)
    for number, name in enumerate(layout.REASONS):
        lost, down = (found.sample.rare(first + number, jump) for first in (layout.LOST_FOR, layout.DOWN_FOR))
        if lost.value > 1e-12 * found.sample.mean(layout.LOST):
            intervals = intervals_of(lost_production=lost, lost_hours=down.times(YEAR))
            reasons.append(ReasonLoss(name, lost.value, down.value * YEAR, intervals))
    return tuple(sorted(reasons, key=lambda reason: -reason.lost_production))


def _crews(found: Simulation) -> tuple[CrewLoad, ...]:
    crews = []
    for crew in found.plant.crews:
        first, on_duty = found.tally("crew", crew.name), crew.shift.length * crew.shift.days / 168 if crew.shift else 1
        load = found.sample.rare(first + layout.BUSY_TIME, 0.0).times(1 / crew.size / on_duty).clipped()
        waiting = found.sample.rare(first + layout.WAITING_TIME, 0.0)
        crews.append(
            CrewLoad(crew.name, crew.size, load.value, waiting.value, intervals_of(load=load, jobs_waiting=waiting))
        )
    return tuple(crews)


def _spares(found: Simulation) -> tuple[SpareUse, ...]:
    pools = []
    for pool in found.plant.pools:
        first, rare = found.tally("pool", pool.name), found.sample.rare
        used, missed = (rare(first + tally, 1.0).times(YEAR) for tally in (layout.DEMANDS, layout.STOCK_OUTS))
        stock = rare(first + layout.STOCK_TIME, 0.0)
        intervals = intervals_of(mean_stock=stock, used_per_year=used, stock_outs_per_year=missed)
        filled = 1 - missed.value / used.value if used.value else None
        pools.append(SpareUse(pool.name, pool.stock, stock.value, used.value, missed.value, filled, intervals))
    return tuple(pools)


def _tanks(found: Simulation, plant: Plant) -> tuple[TankUse, ...]:
    tanks = []
    for tank in plant.tanks:
        level, empty, full = (
            found.sample.rare(found.tally("tank", tank.name) + n, 0.0) for n in range(layout.TANK_TALLIES)
        )
        level = level.times(1 / plant.hours)
        intervals = intervals_of(mean_level=level, share_empty=empty.clipped(), share_full=full.clipped())
        tanks.append(TankUse(tank.name, tank.storage / plant.hours, level.value, empty.value, full.value, intervals))
    return tuple(tanks)


def _costs(found: Simulation) -> dict[str, float]:
    """What maintenance costs in a year, by kind."""
    model = found.sample.batch.job.model

    def spent(kind: str, tally: int) -> float:
        places = [first + tally for (owner, _), first in model.tallies.items() if owner == kind]
        return YEAR * sum(found.sample.mean(place) * float(model.arrays["prices"][place]) for place in places)

    costs = {
        "repairs": spent("stage", layout.FAILURES),
        "preventive work": spent("stage", layout.SERVICES),
        "shutdowns": spent("shutdown", layout.SHUTDOWNS),
        "spare parts": spent("pool", layout.DEMANDS),
        "holding spares": spent("pool", layout.STOCK_TIME),
        "crews": sum(crew.size * crew.yearly_cost for crew in found.plant.crews),
    }
    return {kind: cost for kind, cost in costs.items() if cost}
