"""The best setting of a policy, and its figures in the file's units."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from onstream.inputs.job import JobSpec
from onstream.inputs.quantities import HOURS_PER_YEAR, Scope
from onstream.inputs.schema import PositiveDuration, Rate, key
from onstream.maintenance.optimum import Bound, CurvePoint, Optimum, Range, descend, minimise
from onstream.maintenance.renewal.cycle import Aim, CycleAt, Policy
from onstream.maintenance.sensitivity import Outcome

_NEAR = 4  # a search near a setting keeps within this factor of it


class IntervalSpec(JobSpec):
    """The keys that a replacement and an inspection share."""

    downtime_cost: Rate | None = key("The price of downtime, such as 500/h.")
    present_interval: PositiveDuration | None = key("Today's interval, against which the saving is counted.")
    shortest_interval: PositiveDuration | None = key("The shortest interval that is practical.")
    longest_interval: PositiveDuration | None = key("The longest interval that is allowed, such as by a regulation.")

    def check(self, scope: Scope) -> None:
        if self.shortest_interval and self.longest_interval and self.shortest_interval >= self.longest_interval:
            raise ValueError("shortest_interval must be below longest_interval. Change one of them.")


@dataclass(frozen=True)
class Choice:
    """A policy with its setting, which is None for never acting."""

    policy: Policy
    setting: float | None
    loss: float
    optimum: Optimum | None = None

    @classmethod
    def at(cls, policy: Policy, setting: float | None, aim: Aim) -> "Choice":
        with np.errstate(all="ignore"):
            loss = aim.loss(_cycle_of(policy, setting), np.array([setting or policy.scale]))
        return cls(policy, setting, _single(loss))

    def outcome(self, hours: float) -> Outcome:
        return Outcome(self.setting and self.setting / _unit(self.policy, hours), self.loss)


@dataclass(frozen=True)
class Plan:
    """A policy and what it comes to. The ranges and the curve are of its interval, or of its cost limit."""

    name: str
    interval: float | None  # None if there is none, or if never acting is best
    cost_limit: float | None
    overhauls: int | None  # between two replacements
    threshold: str | None  # the state at which to replace
    acts: bool  # False where the policy is at its best when it does nothing
    bound: Bound | None
    yearly_cost: float
    yearly_downtime: float  # hours
    availability: float
    unavailability: float
    per_year: dict[str, float]  # events
    saving: float | None  # in a year, against today
    downtime_saved: float | None
    within_1_percent: Range | None
    within_5_percent: Range | None
    curve: tuple[CurvePoint, ...]  # its cost is yearly_downtime where the objective is availability


def best_setting(policy: Policy, aim: Aim, shortest: float | None = None, longest: float | None = None) -> Choice:
    """With `longest`, never acting is not allowed. Raises ValueError if no setting has a cost."""
    if policy.cycle is None:
        return Choice.at(policy, None, aim)
    if policy.in_money:
        shortest = longest = None
    idle = Choice.at(policy, None, aim) if policy.idle and not longest else None
    first, last = shortest or policy.least, longest or policy.most
    if first and last and first >= last:  # the file's bound outranks the policy's own
        first, last = (first, 100 * first) if shortest else (last / 100, last)
    loss = partial(aim.loss, policy.cycle)
    never = idle.loss * (1 - policy.error) if idle else None
    optimum = minimise(loss, policy.scale, shortest=first, longest=last, never=never, smooth=policy.smooth)
    if corners := [corner for corner in policy.corners if (first or 0) < corner < (last or np.inf)]:
        losses = loss(np.array(corners))
        if losses.min() < optimum.cost:
            optimum = replace(optimum, interval=corners[losses.argmin()], cost=float(losses.min()), bound=None)
    if optimum.interval is None and idle:
        return replace(idle, optimum=optimum)
    return Choice(policy, optimum.interval, optimum.cost, optimum)


def best_near(policy: Policy, aim: Aim, start: float, shortest: float | None, longest: float | None) -> Choice | None:
    """The quick search from a like problem's best setting. It gives no curve, and None where it may be misled."""
    if policy.in_money:
        shortest = longest = None
    first = max(start / _NEAR, shortest or policy.least or 0)
    last = min(start * _NEAR, longest or policy.most or math.inf)
    if policy.cycle is None or policy.corners or first >= last:
        return None
    if not (found := descend(partial(aim.loss, policy.cycle), start, first, last)):
        return None
    loss, setting = found
    if setting in (first, last) and setting not in (shortest, longest):
        return None
    if policy.idle and not longest and Choice.at(policy, None, aim).loss * (1 - policy.error) <= loss:
        return None
    return Choice(policy, setting, loss)


def plan_of(choice: Choice, aim: Aim, hours: float, today: Choice | None = None) -> Plan:
    """`hours` is the length of the file's time unit."""
    policy, optimum, unit = choice.policy, choice.optimum, _unit(choice.policy, hours)
    cycle_at, setting = _cycle_of(policy, choice.setting), np.array([choice.setting or policy.scale])
    with np.errstate(all="ignore"):
        cycle, cost = cycle_at(setting, 0.0), _single(aim.yearly_cost(cycle_at, setting))
    downtime = _single(cycle.yearly(cycle.downtime()))
    per_year: dict[str, float] = defaultdict(float)
    for event in cycle.events:
        per_year[event.name] += _single(cycle.yearly(event.count))
    before = plan_of(today, aim, hours) if today else None
    chosen = choice.setting and choice.setting / unit
    marks = [today.setting] if today and today.policy.name == policy.name else []

    def within(share: float) -> Range | None:
        if not (optimum and chosen):
            return None
        low, high = optimum.within(share)
        if high is None or (high == policy.most and policy.idle):  # the end of the search stands for never
            return low / unit, None
        return low / unit, high / unit

    acts = chosen is not None or policy.idle is None or (policy.cycle is None and policy.threshold is not None)
    return Plan(
        name=policy.name,
        interval=None if policy.in_money else chosen,
        cost_limit=chosen if policy.in_money else None,
        overhauls=policy.overhauls if acts else None,
        threshold=policy.threshold if acts else None,
        acts=acts,
        bound=optimum.bound if optimum else None,
        yearly_cost=cost,
        yearly_downtime=downtime,
        availability=1 - downtime / HOURS_PER_YEAR,
        unavailability=downtime / HOURS_PER_YEAR,
        per_year=dict(per_year),
        saving=before.yearly_cost - cost if before else None,
        downtime_saved=before.yearly_downtime - downtime if before else None,
        within_1_percent=within(0.01),
        within_5_percent=within(0.05),
        curve=tuple(CurvePoint(p.interval / unit, p.cost) for p in optimum.curve(marks)) if optimum else (),
    )


def _cycle_of(policy: Policy, setting: float | None) -> CycleAt:
    cycle = policy.idle if setting is None else policy.cycle
    assert cycle
    return cycle


def _unit(policy: Policy, hours: float) -> float:
    return 1.0 if policy.in_money else hours


def _single(values: object) -> float:
    return float(np.ravel(np.asarray(values))[0])
