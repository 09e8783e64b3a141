"""The file of an inspection decision."""

import math
from typing import Annotated

from onstream.inputs import quantities
from onstream.inputs.quantities import Scope
from onstream.inputs.schema import (
    REQUIRED,
    Amount,
    Chance,
    PositiveDuration,
    PositiveRate,
    Rate,
    Spec,
    bounded,
    key,
    one_of,
)
from onstream.laws.distributions import Exponential, Law
from onstream.laws.spec import LawSpec, LifeSpec
from onstream.maintenance.renewal.choice import IntervalSpec
from onstream.maintenance.renewal.cycle import WorkSpec

LEAST_DETECTION = 0.2


class HiddenSpec(Spec):
    mtbf: PositiveDuration | None = key("The mean time to a hidden failure, at a constant rate.")
    life: LifeSpec | None = key("In place of mtbf, the law of that time.")
    demand_rate: PositiveRate | None = key("How often the device is needed, such as 0.1/y.")
    consequence: Amount | None = key("The cost of a demand that finds it failed.")

    def check(self, scope: Scope) -> None:
        if (self.mtbf is None) == (self.life is None):
            raise ValueError("give either mtbf or life.")
        if math.isinf(self.law.mean):
            raise ValueError("at a rate of 0 nothing ever fails. Give a rate above 0.")
        if not self.law.continuous:
            raise ValueError("a fixed or recorded life would put each test just after a failure. Give a smooth law.")
        if (self.demand_rate is None) != (self.consequence is None):
            raise ValueError("demand_rate and consequence go together. Give both or neither.")

    @property
    def law(self) -> Law:
        return self.life.law() if self.life else Exponential(self.mtbf or 0.0)


class DelaySpec(Spec):
    defect_rate: PositiveRate = key("How often a defect arises, such as 6/y.", REQUIRED)
    delay: LawSpec = key("The law of the time from a defect's first sign to the breakdown.", REQUIRED)
    detection: Chance = key("The chance that an inspection finds a defect that is there.", 1.0)

    def check(self, scope: Scope) -> None:
        if not 0 < self.delay.law().mean < math.inf:
            raise ValueError("the delay must be above 0, and end. Check its law.")
        if self.detection < LEAST_DETECTION:
            raise ValueError(f"detection is below the limit of {LEAST_DETECTION:.0%}. Check it.")


class FrequencySpec(Spec):
    breakdown_rate: PositiveRate = key("Breakdowns at today's interval, per running time, such as 3/month.", REQUIRED)
    unavoidable_rate: Rate = key("The part of them that no inspection prevents.", 0.0)
    exponent: Annotated[float, bounded(quantities.number, zero=False, most=10)] = key(
        "The rest go as the interval to this power.", 1.0
    )

    def check(self, scope: Scope) -> None:
        if self.unavoidable_rate >= self.breakdown_rate:
            raise ValueError("unavoidable_rate must be below breakdown_rate, or inspections would prevent nothing.")


class InspectSpec(IntervalSpec):
    """How often to test or inspect. Give one of hidden_failure, delay_time and frequency."""

    hidden_failure: HiddenSpec | None = key("A failure that only a test reveals, as of a trip or a relief valve.")
    delay_time: DelaySpec | None = key("Defects that show for a while before they cause a breakdown.")
    frequency: FrequencySpec | None = key("Breakdowns that grow fewer as inspections grow more frequent.")
    inspection: WorkSpec | None = key("One test or inspection.")
    repair: WorkSpec | None = key("Putting right what a test or an inspection finds.")
    breakdown: WorkSpec | None = key("A breakdown, with all of its cost.")
    objective: Annotated[str, one_of("cost", "availability")] | None = key(
        "Least cost or least downtime. Default: cost, if a failure has a price; for frequency, availability."
    )
    target_unavailability: Annotated[float, bounded(quantities.share, zero=False, most=0.5, limit="50%")] | None = key(
        "For a hidden failure: the share of time that it may be failed or out."
    )

    @property
    def price_of_downtime(self) -> float:
        hidden = self.hidden_failure
        risk = (hidden.demand_rate or 0.0) * (hidden.consequence or 0.0) if hidden else 0.0
        return (self.downtime_cost or 0.0) + risk

    @property
    def failure_price(self) -> float:
        """Above 0 if a failure costs money."""
        if self.breakdown:
            return self.breakdown.cost + self.price_of_downtime * self.breakdown.downtime
        return self.price_of_downtime

    @property
    def goal(self) -> str:
        if self.objective:
            return self.objective
        if self.failure_price and not self.frequency:
            return "cost"
        return "target" if self.target_unavailability else "availability"

    def check(self, scope: Scope) -> None:
        super().check(scope)
        if sum(model is not None for model in (self.hidden_failure, self.delay_time, self.frequency)) != 1:
            raise ValueError("give exactly one of hidden_failure, delay_time and frequency.")
        if self.hidden_failure and self.breakdown:
            raise ValueError("a hidden failure has no breakdown. Price it by demand_rate and consequence.")
        if not self.hidden_failure:
            self._check_breakdowns()
        if self.goal == "cost" and not self.failure_price:
            raise ValueError("by cost, a failure needs a price. Give it one, or give downtime_cost.")
        job = self.inspection
        priced = job and (job.cost or job.downtime * self.price_of_downtime)
        if self.goal == "cost" and not (priced or self.shortest_interval):
            fix = "Give inspection a cost, or give shortest_interval."
            raise ValueError(f"an inspection costs nothing, so the least cost would come of never ceasing. {fix}")
        if self.goal == "availability" and not (job and job.downtime) and not self.shortest_interval:
            fix = (
                "Give inspection a downtime, or give shortest_interval, a price of failure or a target_unavailability."
            )
            raise ValueError(f"an inspection takes no time, so the least downtime would come of never ceasing. {fix}")

    def _check_breakdowns(self) -> None:
        if not (self.inspection and self.breakdown):
            raise ValueError("it needs both inspection and breakdown. Add them, like {cost: 200, downtime: 1 h}.")
        if self.target_unavailability:
            raise ValueError("target_unavailability is for a hidden_failure. Leave it out.")
        if self.goal == "availability" and not self.breakdown.downtime:
            raise ValueError("by availability, breakdown needs a downtime. Add one, or set objective: cost.")
        if self.frequency and not self.present_interval:
            raise ValueError("frequency needs present_interval, at which its breakdown_rate was seen. Add it.")
        if self.frequency and self.repair:
            raise ValueError("frequency does not count the defects found. Put their repair into inspection.")
        if self.delay_time and not self.repair:
            raise ValueError("delay_time needs repair, for a defect that is found in time. Add it.")
