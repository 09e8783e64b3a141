"""In which weeks should the overhauls be done, so that the load on the crew is level?"""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

from onstream.budget.overhauls.job_list import Overhaul, read_jobs
from onstream.budget.overhauls.levelling import Levelled, Leveller
from onstream.budget.overhauls.options import ScheduleSpec
from onstream.budget.overhauls.problem import Problem, signed
from onstream.budget.overhauls.results import Binding, Load, Occurrence, PlannedJob, Schedule, Trade
from onstream.budget.overhauls.rules import rules_of
from onstream.budget.overhauls.search import NO_LIMIT
from onstream.budget.timing import Deadline
from onstream.inputs.document import from_python
from onstream.inputs.errors import InputError, Place, listed, quoted, suggestion
from onstream.inputs.flags import Written, items
from onstream.inputs.job import Changes, Job, Source
from onstream.laws.distributions import Floats
from onstream.plant.loading import load

_NOISE = 1 + 1e-9


def schedule(
    source: Source,
    changes: Changes = None,
    *,
    weeks: int | None = None,
    max_shift: int | None = None,
    closed: Written | Sequence[Written] | None = None,
    capacity: Written | Mapping[str, Written] | None = None,
    reserve: Written | None = None,
    apart: Sequence[str | Sequence[str]] = (),
    plant: str | os.PathLike[str] | None = None,
    start: str | date | None = None,
    time_limit: Written | None = None,
    sheet: str | None = None,
    where: Sequence[str] = (),
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
) -> Schedule:
    """Level an overhaul plan: the least peak of man-hours in a week, and then as few moved jobs as can be found.

    `source` is a CSV or Excel job list; or a YAML file or a dict that names one under "jobs", with these arguments as
    its keys (`columns` is "map" there). `capacity` is man-hours a week, or those of each trade. `apart` lists groups
    of which one may be out.
    """
    trades = (
        [{"name": name, "capacity": own} for name, own in capacity.items()] if isinstance(capacity, Mapping) else []
    )
    arguments = {
        "weeks": weeks,
        "max_shift": max_shift,
        "closed": items(closed) or None,
        "capacity": None if isinstance(capacity, Mapping) else capacity,
        "trades": trades or None,
        "reserve": reserve,
        "apart": [items(group) for group in ([apart] if isinstance(apart, str) else apart)] or None,
        "plant": plant and Path(plant).absolute(),
        "start": start,
        "time_limit": time_limit,
        "sheet": sheet,
        "where": ([where] if isinstance(where, str) else where) or None,
        "map": columns or None,
        "decimal": decimal,
    }
    job = _opened(source).changed(changes).changed(_as_flags(arguments))
    spec, scope = job.read(ScheduleSpec, "the plan")
    if spec.reserve == 1:
        raise InputError("a reserve of 100% leaves no time for overhauls. Give a smaller one.", spec.place("reserve"))
    files = tuple(job.path(name) for name in (spec.jobs, spec.plant) if name is not None)
    jobs = read_jobs(files[0], spec, scope.warnings)
    rules = rules_of(jobs, spec, load(files[1]) if len(files) > 1 else None, scope.warnings)
    result = _levelled(Problem(jobs, rules), spec, Place(str(files[0])), scope.warnings)
    return replace(result, name=spec.name or job.stem)


def _opened(source: Source) -> Job:
    if isinstance(source, Mapping) or Path(source).suffix.casefold() in (".yaml", ".yml"):
        return Job.open(source)
    return replace(Job.open({"jobs": Path(source).name}), folder=Path(source).parent, stem=Path(source).stem)


def _as_flags(arguments: Mapping[str, object]) -> dict[str, object]:
    flags = {"trades": "--capacity"}
    return {
        name: from_python(value, Place(flags.get(name, f"--{name.replace('_', '-')}")))
        for name, value in arguments.items()
        if value is not None
    }


def _levelled(problem: Problem, spec: ScheduleSpec, place: Place, warnings: list[str]) -> Schedule:
    capacities = _capacities(problem.trades, spec, warnings)
    leveller = Leveller(problem, place)
    deadline = Deadline(spec.time_limit)
    found = _least_peak(leveller, capacities * (1 - spec.reserve), deadline.part(0.8))
    found = leveller.fewest_moves(found, Deadline(min(0.9 * deadline.left, spec.time_limit / 4)), spec.time_limit)
    trades = _trades(problem, found.plan, capacities, spec.reserve)
    after = _together([trade.after for trade in trades])
    optimal = bool(problem.peaks(found.plan).sum() <= found.peak_bound)
    dated = [trade.before for trade in trades if trade.before]
    if dated and (undated := sum(not job.dated for job in problem.jobs)):
        warnings.append(f"the load before levelling leaves out the jobs that had no week, {undated:,} in all.")
    if problem.rounded:
        warnings.append(f"the search took each job's weekly load to the nearest {problem.grain:.1g} man-hours.")
    return Schedule(
        name="",
        method="annealing and milp",
        weeks=problem.weeks,
        total=sum(trade.total for trade in trades),
        before=_together(dated) if dated else None,
        after=after,
        optimal=optimal,
        bound=after.peak if optimal else min(after.peak, found.peak_bound * problem.grain),
        moves=problem.moves(found.plan),
        moves_optimal=problem.moves(found.plan) == found.moves_bound,
        moves_bound=found.moves_bound,
        binding=_binding(leveller, found.plan, optimal, deadline),
        fits=None if np.isinf(capacities).all() else not any(trade.weeks_over for trade in trades),
        reserve=spec.reserve,
        closed=tuple(sorted(week + 1 for week in problem.rules.closed)),
        rules=(*(order.name for order in problem.rules.orders), *(apart.name for apart in problem.rules.aparts)),
        start=spec.start,
        trades=trades,
        jobs=tuple(_planned(problem, number, shift) for number, shift in enumerate(found.plan)),
        warnings=tuple(warnings),
    )


def _capacities(trades: list[str], spec: ScheduleSpec, warnings: list[str]) -> Floats:
    """Infinite where none is given."""
    given = {trade.name: trade.capacity for trade in spec.trades or ()}
    if len(given) < len(spec.trades or ()):
        raise InputError("a trade is listed twice. Keep one.", spec.place("trades"))
    for name in given:
        if name not in trades and (spec.where is None or len(given) == 1):
            cause = f"the job list has no work for the trade {quoted(name)}. {suggestion(name, trades)}"
            raise InputError(cause, spec.place("trades"))
    if spec.capacity and (len(trades) > 1 or any(given.values())):
        fix = f'Give each its own, as in --capacity "{trades[0]}={spec.capacity:g}", or under "trades".'
        raise InputError(
            f"one capacity cannot serve the trades {listed(map(quoted, trades))}. {fix}", spec.place("capacity")
        )
    if any(given.values()) and (lacking := [quoted(name) for name in trades if not given.get(name)]):
        warnings.append(f"no capacity is given for {listed(lacking)}, so none was checked.")
    return np.array([spec.capacity or given.get(name) or math.inf for name in trades])


def _least_peak(leveller: Leveller, usable: Floats, deadline: Deadline) -> Levelled:
    """With several trades, a plan that fits their capacities comes before one with a lower sum of peaks."""
    problem = leveller.problem
    ceilings = np.minimum(usable * _NOISE / problem.grain, NO_LIMIT).astype(np.int64)
    ceilings[ceilings < problem.floor] = NO_LIMIT  # past helping
    may_trade_off = len(ceilings) > 1 and (ceilings < NO_LIMIT).any()
    found = leveller.least_peak(deadline.part(0.5) if may_trade_off else deadline)
    over = problem.peaks(found.plan) > ceilings
    if may_trade_off and over.any() and (fitted := leveller.under(ceilings, found.plan, deadline)):
        return fitted
    # A trade that fits must still do so when moves have been spared.
    return replace(found, ceilings=np.where(over, NO_LIMIT, ceilings))


def _binding(leveller: Leveller, plan: list[int], optimal: bool, deadline: Deadline) -> tuple[Binding, ...]:
    problem, peaks = leveller.problem, leveller.problem.peaks(plan)
    reasons = [Binding(reason, None) for reason, floor in problem.floors.items() if (floor == peaks)[peaks > 0].any()]
    if not optimal:  # a lower peak without a rule might then be luck
        return tuple(reasons)
    reasons += [Binding(rule, peak * problem.grain) for rule, peak in leveller.costly_rules(plan, deadline)]
    packing = "how the jobs fit together" + " under the rules" * any(leveller.eased())
    return tuple(reasons) or (Binding(packing, None),)


def _loads(problem: Problem, placed: Sequence[tuple[Overhaul, int]]) -> list[Load]:
    """For each trade, from the man-hours as they were written."""
    weekly = np.zeros((len(problem.trades), problem.weeks))
    for job, shift in placed:
        for work in job.work:
            weeks = (work.start + shift + np.arange(work.weeks)) % problem.weeks
            weekly[problem.trades.index(work.trade), weeks] += work.hours / work.weeks
    return [Load(max(loads), tuple(loads)) for loads in weekly.round(9).tolist()]


def _together(loads: Sequence[Load]) -> Load:
    weekly = np.sum([one.weekly for one in loads], axis=0).round(9)
    return Load(round(sum(one.peak for one in loads), 9), tuple(weekly.tolist()))


def _trades(problem: Problem, plan: list[int], capacities: Floats, reserve: float) -> tuple[Trade, ...]:
    dated = [(job, 0) for job in problem.jobs if job.dated]
    befores, afters = _loads(problem, dated), _loads(problem, list(zip(problem.jobs, plan, strict=True)))
    trades = []
    for name, before, after, capacity in zip(problem.trades, befores, afters, capacities.tolist(), strict=True):
        usable, given = capacity * (1 - reserve), math.isfinite(capacity)
        trades.append(
            Trade(
                name=name,
                total=math.fsum(work.hours for job in problem.jobs for work in job.work if work.trade == name),
                before=before if dated else None,
                after=after,
                capacity=capacity if given else None,
                usable=usable if given else None,
                capacity_needed=after.peak / (1 - reserve),
                weeks_over=tuple(week for week, hours in enumerate(after.weekly, 1) if hours > usable * _NOISE),
            )
        )
    return tuple(trades)


def _planned(problem: Problem, number: int, shift: int) -> PlannedJob:
    job = problem.jobs[number]
    shift = shift if problem.is_move(number, shift) or not job.dated else 0
    occurrences: dict[tuple[int, int], Occurrence] = {}
    for work in job.work:
        week, was = (work.start + shift) % problem.weeks + 1, work.start + 1 if job.dated else None
        hours = occurrences.setdefault(
            (week, work.weeks), Occurrence(week, was, work.weeks, work.equipment, {})
        ).man_hours
        hours[work.trade] = hours.get(work.trade, 0) + work.hours
    in_order = tuple(occurrences[when] for when in sorted(occurrences))
    moved = problem.is_move(number, shift)
    return PlannedJob(job.name, signed(shift, problem.weeks) if job.dated else None, moved, job.fixed, in_order)
