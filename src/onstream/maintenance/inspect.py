"""How often to test or inspect."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from onstream.inputs.errors import InputError
from onstream.inputs.job import Changes, Job, Source
from onstream.inputs.quantities import HOURS_PER_YEAR, Scope
from onstream.maintenance.inspecting.models import policy_of
from onstream.maintenance.inspecting.spec import InspectSpec
from onstream.maintenance.optimum import Range
from onstream.maintenance.renewal.choice import Choice, Plan, best_setting, plan_of
from onstream.maintenance.renewal.cycle import Aim, Policy
from onstream.maintenance.sensitivity import Outcome, Sensitivity, sensitivities

_OWNER = "the inspection"


@dataclass(frozen=True)
class Target:
    unavailability: float
    met: bool
    decides: bool  # whether the interval would be another without it
    intervals: Range | None  # that meet it


@dataclass(frozen=True)
class Inspection:
    name: str
    method: str  # hidden failure, delay time or frequency
    time_unit: str
    currency: str
    objective: str  # cost, availability, or target: the longest interval that meets it
    interval: float | None  # these four are the plan's; None when never inspecting is best
    yearly_cost: float
    unavailability: float
    saving: float | None
    plan: Plan
    present: Plan | None
    target: Target | None
    sensitivity: tuple[Sensitivity, ...]
    warnings: tuple[str, ...]


def inspect(source: Source, changes: Changes = None) -> Inspection:
    """Find the interval of tests for a hidden failure, or of inspections that forestall breakdowns."""
    job = Job.open(source, changes)
    spec, scope = job.read(InspectSpec, _OWNER)
    policy, aim = policy_of(spec), _aim(spec)
    choice, target = _decided(spec, scope, policy)
    today = Choice.at(policy, spec.present_interval, aim) if spec.present_interval else None
    if today is None and not spec.hidden_failure and policy.idle:
        today = Choice.at(policy, None, aim)
    plan = plan_of(choice, aim, scope.hours, today)
    if spec.goal == "target" and target and target.intervals and plan.interval:
        # The best is the longest interval that meets the target, so the ranges are shares of the interval itself.
        near, far = ((max(plan.interval * share, target.intervals[0]), plan.interval) for share in (0.99, 0.95))
        plan = replace(plan, within_1_percent=near, within_5_percent=far)

    def answer(changed: Job) -> Outcome:
        other, other_scope = changed.read(InspectSpec, _OWNER)
        chosen = _decided(other, other_scope, policy_of(other))[0]
        if spec.goal == "target":  # the downtime is then the target's, and it is the cost that moves
            chosen = Choice.at(chosen.policy, chosen.setting, Aim("cost"))
        return chosen.outcome(scope.hours)

    return Inspection(
        name=spec.name or job.stem,
        method=policy.name,
        time_unit=spec.time_unit,
        currency=spec.currency,
        objective=spec.goal,
        interval=plan.interval,
        yearly_cost=plan.yearly_cost,
        unavailability=plan.unavailability,
        saving=plan.saving,
        plan=plan,
        present=plan_of(today, aim, scope.hours) if today else None,
        target=target,
        sensitivity=sensitivities(job, answer, skip=("currency", *(() if spec.frequency else ("present_interval",)))),
        warnings=(*scope.warnings, *_cautions(spec, choice)),
    )


def _aim(spec: InspectSpec) -> Aim:
    return Aim("cost" if spec.goal == "cost" else "availability", spec.price_of_downtime)


def _best(spec: InspectSpec, policy: Policy, aim: Aim, shortest: float | None, longest: float | None) -> Choice:
    try:
        return best_setting(policy, aim, shortest, longest)
    except ValueError as error:
        raise InputError(str(error), spec.place()) from None


def _decided(spec: InspectSpec, scope: Scope, policy: Policy) -> tuple[Choice, Target | None]:
    aim = _aim(spec)
    free = _best(spec, policy, aim, spec.shortest_interval, spec.longest_interval)
    if (limit := spec.target_unavailability) is None:
        return free, None
    safest = _best(spec, policy, Aim("availability"), spec.shortest_interval, spec.longest_interval)
    free_to_shorten = not (spec.shortest_interval or (spec.inspection and spec.inspection.downtime))
    room = limit * HOURS_PER_YEAR / safest.loss - 1
    if room <= 0 or not safest.optimum or not safest.setting:
        if free_to_shorten:
            cause = f"even ceaseless testing leaves it out {safest.loss / HOURS_PER_YEAR:.3g} of the time, for repair."
            raise InputError(f"{cause} Shorten the repair, or raise the target.", spec.place("target_unavailability"))
        nearest = Choice.at(policy, safest.setting, aim) if aim.objective == "cost" else safest
        return nearest, Target(limit, False, True, None)
    shortest, longest = safest.optimum.within(room)
    meeting = 0.0 if free_to_shorten else shortest / scope.hours, longest and longest / scope.hours
    if spec.goal == "target":
        bound = math.isclose(longest or math.inf, spec.longest_interval or 0)
        choice = Choice.at(policy, longest, aim)
        optimum = replace(safest.optimum, interval=longest, cost=choice.loss, bound="longest" if bound else None)
        return replace(choice, optimum=optimum), Target(limit, True, not bound, meeting)
    held = _best(spec, policy, aim, shortest, longest)
    decides = held.loss > free.loss * (1 + 1e-9)
    return held, Target(limit, True, decides, meeting)


def _cautions(spec: InspectSpec, choice: Choice) -> Iterator[str]:
    jobs = [job for job in (spec.inspection, spec.repair, spec.breakdown) if job]
    unpriced = spec.downtime_cost is None and not spec.price_of_downtime
    if spec.goal == "cost" and unpriced and any(job.downtime for job in jobs):
        yield "downtime has no price, so stopped time counts as free. Give downtime_cost, or 0 if that is meant."
    if spec.goal == "cost" and spec.downtime_cost and not (spec.hidden_failure or any(job.downtime for job in jobs)):
        yield "downtime_cost plays no part, since no job has a downtime. Give each its downtime."
    hidden = spec.hidden_failure
    if hidden and hidden.demand_rate and choice.setting and hidden.demand_rate * choice.setting > 1:
        yield "a demand comes more often than a test, and would itself reveal the failure. The cost is overstated."
    if spec.frequency and spec.present_interval and not 1 / 4 <= (choice.setting or 0) / spec.present_interval <= 4:
        yield "the answer is far from today's interval, the only one whose breakdowns are known. Move there in steps."
