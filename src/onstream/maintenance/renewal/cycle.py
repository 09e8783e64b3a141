"""A policy's cycle, and what it comes to in a year, by the renewal-reward theorem."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from onstream.inputs.quantities import HOURS_PER_YEAR
from onstream.inputs.schema import Amount, Duration, Spec, key
from onstream.laws.distributions import Floats

Amounts: TypeAlias = Any  # a number, or an array with one for each interval


@dataclass(frozen=True)
class Work:
    cost: Amounts = 0.0
    downtime: float = 0.0


class WorkSpec(Spec):
    cost: Amount = key("Parts, labour and damage each time, without the price of the downtime.", 0.0)
    downtime: Duration = key("How long the equipment is out each time, on average.", 0.0)

    @property
    def work(self) -> Work:
        return Work(self.cost, self.downtime)


class Event(NamedTuple):
    name: str  # plural, such as "breakdowns"
    work: Work
    count: Amounts


def worth(hours: Amounts, discount: float) -> Amounts:
    """A span of time, with each of its hours discounted to its start."""
    return -np.expm1(-discount * hours) / discount if discount else hours


@dataclass(frozen=True)
class Cycle:
    """The means of one cycle. Under a discount, each hour, event and payment is discounted to the cycle's start."""

    running: Amounts
    events: tuple[Event, ...]
    money: Amounts = 0.0  # spent apart from the events
    failed_unseen: Amounts = 0.0  # hours

    def downtime(self, discount: float = 0.0) -> Amounts:
        return self.failed_unseen + sum(event.count * worth(event.work.downtime, discount) for event in self.events)

    def yearly(self, amount: Amounts, discount: float = 0.0) -> Amounts:
        return amount / (self.running + self.downtime(discount)) * HOURS_PER_YEAR


CycleAt: TypeAlias = Callable[[Floats, float], Cycle]  # from settings, such as intervals, and the discount per hour


@dataclass(frozen=True)
class Aim:
    """What is made least: the yearly cost, or for availability the hours down in a year."""

    objective: str
    downtime_cost: float = 0.0  # per hour
    discount: float = 0.0  # continuous, per hour

    def yearly_cost(self, cycle_at: CycleAt, settings: Floats) -> Floats:
        cycle = cycle_at(settings, self.discount)
        spent = cycle.money + sum(event.count * event.work.cost for event in cycle.events)
        return cycle.yearly(spent + self.downtime_cost * cycle.downtime(self.discount), self.discount)

    def loss(self, cycle_at: CycleAt, settings: Floats) -> Floats:
        if self.objective == "cost":
            return self.yearly_cost(cycle_at, settings)
        cycle = cycle_at(settings, 0.0)
        return cycle.yearly(cycle.downtime())

    def price(self, work: Work) -> float:
        """What one job adds to the loss, before discounting."""
        return work.cost + self.downtime_cost * work.downtime if self.objective == "cost" else work.downtime


@dataclass(frozen=True)
class Policy:
    name: str
    cycle: CycleAt | None  # None if there is nothing to set
    idle: CycleAt | None = None  # never acting, whatever the setting
    scale: float = 1.0  # a natural size of the setting
    least: float | None = None  # of the settings that make sense
    most: float | None = None
    in_money: bool = False  # the setting is a limit on cost, and no interval
    corners: tuple[float, ...] = ()  # settings just short of a jump in the cost
    error: float = 0.0  # of the cost, as a share; a smaller saving is none
    smooth: bool = False  # the cost has only wide dips, and no corner
    overhauls: int | None = None
    threshold: str | None = None
