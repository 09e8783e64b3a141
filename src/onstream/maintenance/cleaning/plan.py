"""The cleaning plan for one piece of equipment, or for a train of like heaters."""

import math
from dataclasses import dataclass, replace

import numpy as np

from onstream.inputs.job import Job
from onstream.inputs.quantities import Scope
from onstream.maintenance.cleaning import details
from onstream.maintenance.cleaning.cycle import SCALE, Cycle, Problem
from onstream.maintenance.cleaning.doubts import doubts, unpriced_downtime
from onstream.maintenance.cleaning.evaporator import from_evaporator
from onstream.maintenance.cleaning.fouling import Fouling, capped, from_formula, steam_price_for
from onstream.maintenance.cleaning.heater import from_heater
from onstream.maintenance.cleaning.readings import from_readings
from onstream.maintenance.cleaning.regression import points
from onstream.maintenance.cleaning.results import CleaningPlan, CostItem, Points, Practice
from onstream.maintenance.cleaning.spec import CleaningSpec
from onstream.maintenance.cleaning.tables import Memory
from onstream.maintenance.cleaning.uncertainty import uncertainty_of
from onstream.maintenance.optimum import CurvePoint, Optimum, Range
from onstream.maintenance.sensitivity import Outcome


@dataclass(frozen=True)
class _Answer:
    problem: Problem
    uncapped: Fouling
    scope: Scope
    cycle: Cycle
    best: Optimum

    @property
    def outcome(self) -> Outcome:
        return Outcome(self.best.interval and self.best.interval / self.scope.hours, self.best.cost)


def plan_for(job: Job, memory: Memory) -> CleaningPlan:
    answer = _answer(job, memory)
    problem, cycle, best, hours = answer.problem, answer.cycle, answer.best, answer.scope.hours
    spec, evidence = problem.spec, problem.fouling.evidence()
    dirtiest = best.interval and cycle.dirtiest(best.interval)
    present, costs = _costs(answer)
    plan = CleaningPlan(
        name=spec.name or job.stem,
        time_unit=spec.time_unit,
        currency=spec.currency,
        method=problem.fouling.method,
        worthwhile=_pays(answer),
        interval=answer.outcome.best,
        bound=best.bound,
        bound_by=_bound_by(answer),
        yearly_cost=best.cost,
        cleanings_per_year=_cleanings_per_year(cycle, best.interval),
        present=present,
        saving=saving_of(present.yearly_cost if present else None, best.cost),
        never_cost=_never_cost(answer),
        within_1_percent=in_unit(best.within(0.01), hours),
        within_5_percent=in_unit(best.within(0.05), hours),
        costs=costs,
        curve=tuple(CurvePoint(point.interval / hours, point.cost) for point in best.curve([spec.present_interval])),
        sensitivity=(),
        uncertainty=uncertainty_of(problem, cycle, best.interval, hours),
        fits=tuple(replace(fit, interval=_answer(job, memory, fit.law).outcome.best) for fit in evidence.fits),
        heater=evidence.heater,
        evaporator=evidence.evaporator,
        steam_cap=details.steam_cap(problem, answer.uncapped, dirtiest, hours),
        acid=details.acid_plan(problem, cycle, best, hours),
        train=details.train_plan(problem, cycle, best, hours),
        warnings=(),
        _running_cost=_running_cost(answer),
        _unpriced_downtime=bool(unpriced_downtime(problem)),
    )
    warnings = [*memory.warnings, *answer.scope.warnings, *doubts(problem, plan, dirtiest, hours)]
    return replace(plan, warnings=tuple(dict.fromkeys(warnings)))


def saving_of(today: float | None, best: float) -> float | None:
    """Exactly 0 where the two differ only by rounding."""
    if today is None:
        return None
    return 0.0 if math.isclose(today, best, rel_tol=1e-10) else today - best


def outcome_of(job: Job, memory: Memory) -> Outcome:
    return _answer(job, memory).outcome


def _answer(job: Job, memory: Memory, law: str | None = None) -> _Answer:
    problem, uncapped, scope = posed(job, memory, law)
    return _Answer(problem, uncapped, scope, *problem.best())


def posed(job: Job, memory: Memory, law: str | None = None) -> tuple[Problem, Fouling, Scope]:
    """The problem that a file sets, and its running cost without any cap on steam."""
    spec, scope = job.read(CleaningSpec, "the file")
    if spec.readings:
        fouling = from_readings(job, spec.readings, law or spec.readings.law, scope, memory)
    elif spec.heater:
        fouling = from_heater(job, spec.heater, spec, scope, memory)
    elif spec.evaporator:
        fouling = from_evaporator(spec.evaporator, spec, scope)
    else:
        fouling = from_formula(spec.running_cost or "", scope)
    cap = spec.steam_cap
    problem = Problem.of(spec, capped(fouling, cap, steam_price_for(cap, spec, fouling)) if cap else fouling)
    return problem, fouling, scope


def _pays(answer: _Answer) -> bool:
    """A cleaning that only the longest interval forces is not worthwhile."""
    if answer.best.bound == "longest" and not answer.problem.falls_without_end:
        return replace(answer.problem, longest=None).best()[1].interval is not None
    return answer.best.interval is not None


def _bound_by(answer: _Answer) -> str | None:
    problem, interval = answer.problem, answer.best.interval
    if answer.best.bound == "longest":
        return "longest_interval" if interval == problem.longest else "running_cost"
    if answer.best.bound == "shortest":
        return {answer.cycle.shortest_run: "train", problem.shortest: "shortest_interval"}.get(interval, "free_stops")
    return None


def _cleanings_per_year(cycle: Cycle, interval: float | None) -> float:
    return float(cycle.per_year(np.array(interval))) * (cycle.acid_cleanings + 1) if interval else 0.0


def _costs(answer: _Answer) -> tuple[Practice | None, tuple[CostItem, ...]]:
    problem, present, items_today = answer.problem, None, {}
    if interval := problem.spec.present_interval:
        today = answer.cycle.with_acid(problem.spec.acid.present if problem.spec.acid else 0)
        cost = float(today.yearly_cost(problem.summed, np.array([interval]))[0])
        present = Practice(interval / answer.scope.hours, cost if math.isfinite(cost) else None)
        items_today = details.yearly_items(problem, today, interval) if math.isfinite(cost) else {}
    items = details.yearly_items(problem, answer.cycle, answer.best.interval)
    return present, tuple(CostItem(name, cost, items_today.get(name)) for name, cost in items.items())


def _never_cost(answer: _Answer) -> float | None:
    """Only where the running cost levels off, since otherwise it has no value."""
    return answer.problem.never_cost if answer.problem.levels_off or answer.best.interval is None else None


def in_unit(ends: Range, hours: float) -> Range:
    return ends[0] / hours, ends[1] and ends[1] / hours


def _running_cost(answer: _Answer) -> Points:
    problem, hours = answer.problem, answer.scope.hours
    marks = (answer.cycle.dirtiest(answer.best.interval or 3 * SCALE), problem.spec.present_interval or 0.0)
    times = np.linspace(0, min(1.2 * max(marks), problem.summed.end), 200)
    rates = problem.fouling.rate(times) * hours
    return points(times[np.isfinite(rates)] / hours, rates[np.isfinite(rates)])
