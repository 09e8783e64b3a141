"""The file of a replacement decision."""

import math
from typing import Annotated, Any

from onstream.inputs import expressions, quantities
from onstream.inputs.errors import listed, quoted
from onstream.inputs.job import FileName
from onstream.inputs.quantities import Scope
from onstream.inputs.schema import (
    REQUIRED,
    Amount,
    Chance,
    Name,
    Positive,
    PositiveDuration,
    Rate,
    Spec,
    TimeUnit,
    bounded,
    key,
    one_of,
    scalar,
)
from onstream.laws.spec import LawSpec, LifeSpec
from onstream.maintenance.renewal.choice import IntervalSpec
from onstream.maintenance.renewal.cycle import WorkSpec

MOST_OVERHAULS, MOST_STATES = 40, 10
FAMILIES = ("exponential", "weibull", "lognormal", "gamma", "normal")
_PRESENT = ("run to failure", "age", "block", "minimal repair", "overhaul", "opportunistic", "condition")


def _formula(text: str, _: Scope) -> str:
    expressions.parse(text)
    return text


Formula = Annotated[str, scalar(_formula)]


class KnownLifeSpec(LifeSpec):
    """A law; or a data file; or only a mean, with or without a standard deviation."""

    mean: PositiveDuration | None = key("The mean life, if no law is known.")
    sd: PositiveDuration | None = key("The standard deviation of the life, with mean.")
    data: FileName | None = key("A table of lives, or a log, to fit a law to.")
    fit: Annotated[str, one_of(*FAMILIES)] | None = key("The law to fit to the data. Default: the best by AIC.")
    unit: TimeUnit | None = key("Of the data's times, where their header has none. Default: time_unit.")
    sheet: Name | None = key("The sheet of a workbook.")
    where: list[Name] | None = key("Keep the rows that meet each HEADER=VALUE or HEADER!=VALUE.")
    map: dict[str, Name] | None = key("The header of each role, where it is not recognised.")
    failure: list[Name] | None = key("In a log, the causes that are failures.")
    renews: list[Name] | None = key("In a log, the planned work that makes the equipment as new.")

    @classmethod
    def expanded(cls, node: Any) -> Any:
        if isinstance(node, str) and node:
            raise ValueError(
                f"a bare value is unclear here. Write {quoted(f'{{mean: {node}}}')}, or give a law or data."
            )
        return super().expanded(node)

    def check(self, scope: Scope) -> None:
        own = {"mean", "sd"} if self.mean else set(LawSpec.model_fields)
        if self.data is not None:
            own = set(self.model_fields) - set(LawSpec.model_fields) - {"mean", "sd"}
        if stray := [name for name in self.block if name not in own]:
            raise ValueError(
                f"{quoted(stray[0])} does not fit here. Give one of: a law; data; or mean, perhaps with sd."
            )
        if self.data is None and not self.mean:
            if len(self.block) != 1:
                raise ValueError(f"give data, a mean, or exactly one law: {listed(LawSpec.model_fields, 'or')}.")
            super().check(scope)
            if math.isinf(self.law().mean):
                raise ValueError("at a rate of 0 nothing ever fails. Give a rate above 0.")


class RepairSpec(WorkSpec):
    cost_sd: Positive | None = key("The standard deviation of a repair's cost. With it, a repair limit is compared.")

    def check(self, scope: Scope) -> None:
        if self.cost_sd and not self.cost / 100 <= self.cost_sd <= self.cost * 100:
            raise ValueError("cost_sd must be from 0.01 to 100 times the cost. Check both.")


class OverhaulSpec(WorkSpec):
    restores: Chance = key("The share of the age gained since the last overhaul that one takes off.", REQUIRED)


class OpportunitySpec(WorkSpec):
    mean_gap: PositiveDuration = key("The mean running time between other stops, which come at random.", REQUIRED)


class EconomicSpec(Spec):
    price: Positive = key("Of a new unit.", REQUIRED)
    running_cost: Formula = key("Per time unit, as an expression in the age t.", REQUIRED)
    resale: Formula = key("What the old unit fetches, as an expression in the age t.", "0")


class StateSpec(Spec):
    name: Name = key("What the grade is called.", REQUIRED)
    mean_stay: PositiveDuration = key("The mean running time until the next state; from the last, failure.", REQUIRED)
    failure_rate: Rate = key("Of sudden failures in this state.", 0.0)
    planned: WorkSpec | None = key("A planned replacement in this state. Default: the file's planned.")


class ConditionSpec(Spec):
    states: list[StateSpec] = key("From new to worst.", REQUIRED)
    inspection_cost: Amount | None = key("Of one inspection. Without it, the state is known at all times.")
    monitoring_cost: Amount = key("The yearly cost of knowing the state at all times.", 0.0)

    def check(self, scope: Scope) -> None:
        if not 2 <= len(self.states) <= MOST_STATES:
            raise ValueError(f"give from 2 to {MOST_STATES} states, from new to worst.")
        if len({state.name for state in self.states}) < len(self.states):
            raise ValueError("two states have one name. Rename one.")
        leaving = [1 / state.mean_stay + state.failure_rate for state in self.states]
        if self.inspection_cost is not None and max(leaving) > 1e9 * min(leaving):  # rounding would hide the slowest
            raise ValueError("one state lasts over a billion times as long as another. Check their units.")
        if self.inspection_cost is not None and self.monitoring_cost:
            raise ValueError("give inspection_cost or monitoring_cost, not both.")


class ReplaceSpec(IntervalSpec):
    """When to replace. The policies that are compared follow from the keys that are given."""

    life: KnownLifeSpec | None = key(
        "The running time to failure: a law, a file of data, or a mean with or without sd."
    )
    planned: WorkSpec | None = key("A planned replacement.")
    breakdown: WorkSpec | None = key("A replacement after a failure: all of its cost, not only the extra.")
    minimal_repair: RepairSpec | None = key("A repair that leaves the unit as old as it was.")
    overhaul: OverhaulSpec | None = key("Planned work that makes the unit younger, but not new.")
    opportunity: OpportunitySpec | None = key("A replacement during a stop that happens anyway.")
    economic_life: EconomicSpec | None = key("In place of life: a price, a rising running cost and a resale value.")
    condition: ConditionSpec | None = key("The graded states through which the unit degrades.")
    objective: Annotated[str, one_of("cost", "availability")] = key("Least cost, or most availability.", "cost")
    discount_rate: Chance = key("Per year, such as 8%.", 0.0)
    present_policy: Annotated[str, one_of(*_PRESENT)] | None = key(
        "Today's policy. Default: with present_interval the first that has one, and else run to failure."
    )
    present_overhauls: Annotated[int, bounded(quantities.count, zero=False, most=MOST_OVERHAULS)] | None = key(
        "Today's overhauls between two replacements, if that is today's policy."
    )
    present_threshold: Name | None = key("The state at which the unit is replaced today, if that is today's policy.")

    def check(self, scope: Scope) -> None:
        super().check(scope)
        if self.economic_life:
            self._check_economic(scope)
        elif not (self.life or self.condition):
            raise ValueError("it needs life, condition or economic_life. Add one, like life: {mean: 2 y}.")
        elif self.condition and not (self.planned and self.breakdown):
            raise ValueError("condition needs both planned and breakdown. Add them, like planned: {cost: 900}.")
        elif not (self.breakdown or (self.minimal_repair and self.planned)):
            raise ValueError("it must say what a failure costs. Add breakdown, or both minimal_repair and planned.")
        elif self.overhaul and not (self.minimal_repair and self.planned):
            raise ValueError("overhaul needs minimal_repair, for the failures in between, and planned. Add them.")
        elif self.opportunity and not self.breakdown:
            raise ValueError("opportunity needs breakdown, for a failure that comes first. Add it.")
        if self.life and self.life.mean and self.discount_rate:
            raise ValueError("the cautious answer from a mean is not discounted. Give a law, or no discount_rate.")
        if self.life and self.life.mean and not self.breakdown:
            raise ValueError("a mean life says nothing of a repaired unit's failures. Give a law, or add breakdown.")

    def _check_economic(self, scope: Scope) -> None:
        others = ("life", "condition", "breakdown", "minimal_repair", "overhaul", "opportunity", "present_policy")
        if given := [name for name in others if name in self.block]:
            fix = "Count failures in its running_cost, or use two files."
            raise ValueError(f"economic_life does not go with {listed(given)}, whose costs leave out running. {fix}")
        if self.objective != "cost":
            raise ValueError("an economic life is chosen by cost. Leave out objective.")
        if "t" in scope.parameters:
            raise ValueError('"t" is the age in economic_life. Give the parameter another name.')
