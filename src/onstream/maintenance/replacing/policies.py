"""Which policies a file allows, the best of each, and today's."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from onstream.inputs.errors import InputError, listed, quoted, suggestion
from onstream.inputs.quantities import HOURS_PER_YEAR, Scope
from onstream.laws.distributions import Law
from onstream.maintenance.renewal.choice import Choice, best_near, best_setting
from onstream.maintenance.renewal.cycle import Aim, Policy, Work
from onstream.maintenance.renewal.life import Life
from onstream.maintenance.replacing import by_age, periodic
from onstream.maintenance.replacing.condition import Degradation
from onstream.maintenance.replacing.economic import economic_life
from onstream.maintenance.replacing.spec import MOST_OVERHAULS, ReplaceSpec

NEEDS = {
    "run to failure": "breakdown",
    "age": "planned, breakdown, and a life's law or its mean and sd",
    "block": "planned, breakdown and a life's smooth law",
    "minimal repair": "planned, minimal_repair and a life's smooth law",
    "overhaul": "planned, minimal_repair, overhaul and a life's smooth law",
    "repair limit": "minimal_repair with cost_sd, a life's smooth law, and cost as the objective",
    "opportunistic": "opportunity, breakdown and a life's smooth law",
    "condition": "condition, planned and breakdown",
    "economic life": "economic_life, in a file of its own",
}
UNBOUNDED = ("run to failure", "repair limit", "opportunistic")  # they cannot promise to act by longest_interval


def _variant_of(policy: Policy) -> tuple[int | None, str | None]:
    return policy.overhauls, policy.threshold


@dataclass(frozen=True)
class Policies:
    """`law` is None without a life. From a mean alone it is any law of that mean, and only the mean is used."""

    spec: ReplaceSpec
    scope: Scope
    law: Law | None

    @cached_property
    def aim(self) -> Aim:
        spec = self.spec
        return Aim(spec.objective, spec.downtime_cost or 0.0, math.log1p(spec.discount_rate) / HOURS_PER_YEAR)

    @cached_property
    def life(self) -> Life | None:
        return Life(self.law) if self.law else None

    @cached_property
    def degradation(self) -> Degradation | None:
        spec = self.spec
        if spec.condition and spec.planned and spec.breakdown:
            return Degradation(spec.condition, spec.planned.work, spec.breakdown.work)
        return None

    @cached_property
    def makers(self) -> dict[str, Callable[[], list[Policy]]]:
        """For each policy that the file allows, what makes its variants."""
        spec, found = self.spec, self._of_life(self.life) if self.life else {}
        if degradation := self.degradation:
            found = {"run to failure": lambda: [degradation.run_to_failure()]} | found
            found["condition"] = degradation.thresholds
        if economic := spec.economic_life:
            planned = spec.planned.work if spec.planned else Work()
            found["economic life"] = lambda: [economic_life(economic, planned, self.scope, self._longest_asked)]
        return found

    @property
    def _longest_asked(self) -> float:
        return max(
            self.spec.present_interval or 0, self.spec.longest_interval or 0, 2 * (self.spec.shortest_interval or 0)
        )

    def _of_life(self, life: Life) -> dict[str, Callable[[], list[Policy]]]:
        spec = self.spec
        assert spec.life
        planned, breakdown, repair = (job and job.work for job in (spec.planned, spec.breakdown, spec.minimal_repair))
        found: dict[str, Callable[[], list[Policy]]] = {}
        if breakdown:
            found["run to failure"] = lambda: [by_age.run_to_failure(life, breakdown)]
        if planned and breakdown and (spread := spec.life.sd):
            found["age"] = lambda: [by_age.cautious_age(life, spread, planned, breakdown, self.aim)]
        elif planned and breakdown and not spec.life.mean:
            found["age"] = lambda: [by_age.age(life, planned, breakdown)]
        if spec.life.mean or not life.law.continuous:
            return found
        if planned and breakdown:
            found["block"] = lambda: [periodic.block(life, planned, breakdown, self._longest_asked)]
        if planned and repair:
            found["minimal repair"] = lambda: [periodic.minimal_repair(life, planned, repair)]
        if planned and repair and (job := spec.overhaul):
            found["overhaul"] = lambda: periodic.overhauls(
                life, planned, repair, job.work, job.restores, MOST_OVERHAULS
            )
        cost_sd = spec.minimal_repair.cost_sd if spec.minimal_repair else None
        if repair and cost_sd and (renewal := breakdown or planned) and spec.objective == "cost":
            found["repair limit"] = lambda: [periodic.repair_limit(life, repair, cost_sd, renewal)]
        if breakdown and (stops := spec.opportunity):
            found["opportunistic"] = lambda: [by_age.opportunistic(life, stops.mean_gap, stops.work, breakdown)]
        return found

    def best(self, name: str, near: Choice | None = None) -> Choice:
        """`near` is the best of a like problem, from whose variant and setting the search may start."""
        variants = self.makers[name]()
        if not near and name != "overhaul":
            return min(map(self.tuned, variants), key=lambda choice: choice.loss)
        start = [_variant_of(one) for one in variants].index(_variant_of(near.policy)) if near else 0
        best = self.tuned(variants[start], near)
        if best.setting is None and name == "overhaul":  # many overhauls may pay where a few do not
            start = len(variants) - 1
            best = self.tuned(variants[start])
        for onward in (variants[start + 1 :], variants[:start][::-1]):
            for variant in onward:
                if (choice := self.tuned(variant, best)).loss >= best.loss:
                    break
                best = choice
        return best if near else self.tuned(best.policy)

    def tuned(self, policy: Policy, near: Choice | None = None) -> Choice:
        """At its best setting. Only without `near` is it sure to have a curve."""
        bounds = self.spec.shortest_interval, self.spec.longest_interval
        if near and near.setting and (choice := best_near(policy, self.aim, near.setting, *bounds)):
            return choice
        try:
            return best_setting(policy, self.aim, *bounds)
        except ValueError as error:
            raise InputError(f"for {policy.name}, {error}", self.spec.place()) from None

    def like(self, policy: Policy) -> Policy:
        """The same variant of a policy, under this life."""
        return self._variant(policy.name, policy.overhauls, policy.threshold)

    def _variant(self, name: str, overhauls: int | None, threshold: str | None) -> Policy:
        return next(one for one in self.makers[name]() if _variant_of(one) == (overhauls, threshold))

    def today(self) -> Choice | None:
        spec, name = self.spec, self._present_name()
        if name is None:
            return None
        if name not in self.makers:
            raise InputError(f"the policy {quoted(name)} needs {NEEDS[name]}.", spec.place("present_policy"))
        for key, policy_name in (("present_overhauls", "overhaul"), ("present_threshold", "condition")):
            if (getattr(spec, key) is None) == (name == policy_name):
                fix = "Add it." if name == policy_name else f"Leave it out, since today's is {quoted(name)}."
                raise InputError(f"{key} goes with the present policy {quoted(policy_name)}. {fix}", spec.place(key))
        states = [state.name for state in spec.condition.states[1:]] if spec.condition else []
        if spec.present_threshold and spec.present_threshold not in states:
            cause = f"{quoted(spec.present_threshold)} is no state after the first."
            raise InputError(f"{cause} {suggestion(spec.present_threshold, states)}", spec.place("present_threshold"))
        policy = self._variant(name, spec.present_overhauls, spec.present_threshold)
        if policy.cycle is None and spec.present_interval:
            cause = f"today's policy, {quoted(name)}, has no interval. Leave out present_interval."
            raise InputError(cause, spec.place("present_interval"))
        if policy.cycle and not spec.present_interval:
            raise InputError(f"today's policy, {quoted(name)}, needs present_interval. Add it.", spec.place())
        return Choice.at(policy, spec.present_interval, self.aim)

    def _present_name(self) -> str | None:
        spec = self.spec
        if spec.present_policy or spec.present_overhauls or spec.present_threshold:
            return spec.present_policy or ("overhaul" if spec.present_overhauls else "condition")
        if not spec.present_interval:
            return "run to failure" if "run to failure" in self.makers else None
        return next((name for name in self.makers if name not in ("run to failure", "repair limit")), None)

    def allowed(self) -> list[str]:
        """The policies that may be advised."""
        names = [name for name in self.makers if not (self.spec.longest_interval and name in UNBOUNDED)]
        if not self.makers:
            raise InputError(
                "this life allows no policy. Give a smooth law, or add breakdown.", self.spec.place("life")
            )
        if not names:
            cause = f"{listed(self.makers)} cannot keep to a longest_interval. Leave it out, or give {NEEDS['age']}."
            raise InputError(cause, self.spec.place("longest_interval"))
        return names
