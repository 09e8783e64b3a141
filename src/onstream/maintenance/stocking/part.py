"""The best stock of one part: a base stock, or a reorder point and an order quantity.

With batches of Q the inventory position is equally often each of the Q values up to the full stock, so every figure
is a mean over them (Hadley and Whitin). A base stock is the case Q = 1.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from onstream.inputs.errors import InputError
from onstream.inputs.quantities import HOURS_PER_YEAR
from onstream.laws.distributions import Floats
from onstream.maintenance.stocking.shelf import MOST_CIRCULATING, Shelf, counted_units, steady_demand
from onstream.maintenance.stocking.spec import StockSpec

MOST_ON_THE_WAY, MOST_BATCH, MOST_COUNTED_ON_THE_WAY = 20_000, 20_000, 500


@dataclass(frozen=True)
class Holding:
    stock: int  # the full stock: on the shelf, and on order or under repair
    reorder_point: int  # order when the stock, with what is on order, has fallen to this
    order_quantity: int
    service_level: float
    on_shelf: float  # on average
    awaited: float  # parts, on average
    shortages_per_year: float
    mean_wait: float  # over all needs, in the file's time unit
    holding_cost: float  # these four are yearly, and leave out the price of the parts used
    ordering_cost: float
    shortage_cost: float
    yearly_cost: float


class Part:
    def __init__(self, spec: StockSpec, hours: float) -> None:
        self.spec, self.hours = spec, hours
        self.counted = bool(spec.units) and not spec.in_batches
        self.on_the_way = spec.rate * spec.turnaround
        self.ordering = spec.order_cost * spec.rate * HOURS_PER_YEAR  # a year's, if each part had its own order
        self.economic_batch = math.sqrt(2 * self.ordering / spec.holding) if self.ordering else 0.0
        most = MOST_COUNTED_ON_THE_WAY if self.counted else MOST_ON_THE_WAY
        if self.on_the_way > most:
            fix = "Check the units of time" + (", or give demand in place of units." if self.counted else ".")
            cause = f"about {self.on_the_way:.3g} parts would be on their way at once, past the limit of {most:,}."
            raise InputError(f"{cause} {fix}", spec.place())
        if self.economic_batch > MOST_BATCH:
            cause = f"a batch would be about {self.economic_batch:.3g}, past the limit of {MOST_BATCH:,}."
            raise InputError(f"{cause} Count the part in boxes.", spec.place("order_cost"))
        if self.counted and (spec.present_stock or 0) > MOST_CIRCULATING:
            cause = f"with units, present_stock has a limit of {MOST_CIRCULATING:,}. Give demand in their place."
            raise InputError(cause, spec.place("present_stock"))

    @cached_property
    def shelf(self) -> Shelf:
        spec, today = self.spec, self.spec.present_stock or 0
        if self.counted and spec.units and spec.mtbf:
            return counted_units(spec.units, spec.mtbf, spec.turnaround, spec.repairers, max(today + 2, 8))
        size = 2 * self.on_the_way + 15 * math.sqrt(self.on_the_way) + 3 * self.economic_batch + 60
        return steady_demand(spec.rate, spec.turnaround, max(math.ceil(size), today + 2))

    @property
    def size(self) -> int:
        return len(self.shelf.missed)

    @cached_property
    def _holding(self) -> Floats:
        """A repairable spare is owned, and costs, wherever it is."""
        held = np.arange(self.size, dtype=np.float64) if self.spec.repair_time else self.shelf.on_hand
        return self.spec.holding * held

    @cached_property
    def _shortage(self) -> Floats:
        spec, shelf = self.spec, self.shelf
        return (spec.shortage_cost * shelf.needs * shelf.missed + spec.downtime_cost * shelf.awaited) * HOURS_PER_YEAR

    def costs(self, batch: int) -> Floats:
        """For each full stock from batch - 1 upward."""
        stocks = np.arange(batch - 1, self.size)
        return self.ordering / batch + _window_means(self._holding + self._shortage, stocks, np.array(batch))

    def best(self) -> tuple[int, int]:
        """The full stock and the order quantity."""
        costs, allowed = self._holding + self._shortage, 1 - (self.spec.service_level or 0.0)
        if not self.ordering:
            meets = self.shelf.missed <= allowed
            if not meets.any():
                cause = f"even {self.size - 1:,} spares give a service level of only {1 - self.shelf.missed[-1]:.1%}"
                raise InputError(f"{cause}, since repairs cannot keep up. Add repairers.", self.spec.place("repairers"))
            return int(np.where(meets, costs, np.inf).argmin()), 1
        # The cost has one dip, so the best positions for a batch of Q are the Q cheapest (Federgruen and Zheng).
        batches = np.arange(1, self.size + 1)
        low, high = np.maximum.accumulate(np.argsort(costs, kind="stable")), np.full(self.size, self.size - 1)
        while (low < high).any():  # raise each stock until it gives the service level
            middle = (low + high) // 2
            meets = _window_means(self.shelf.missed, middle, batches) <= allowed
            low, high = np.where(meets, low, np.minimum(middle + 1, high)), np.where(meets, middle, high)
        totals = self.ordering / batches + _window_means(costs, low, batches)
        at = int(np.where(_window_means(self.shelf.missed, low, batches) <= allowed, totals, np.inf).argmin())
        return int(low[at]), int(batches[at])

    def holding(self, stock: int, batch: int) -> Holding:
        shelf, positions = self.shelf, slice(stock - batch + 1, stock + 1)
        columns = (shelf.on_hand, shelf.awaited, shelf.needs, shelf.missed, self._holding, self._shortage)
        on_hand, awaited, needs, missed, holding, shortage = (float(column[positions].mean()) for column in columns)
        return Holding(
            stock=stock,
            reorder_point=stock - batch,
            order_quantity=batch,
            service_level=1 - missed,
            on_shelf=on_hand,
            awaited=awaited,
            shortages_per_year=missed * needs * HOURS_PER_YEAR,
            mean_wait=awaited / needs / self.hours,
            holding_cost=holding,
            ordering_cost=self.ordering / batch,
            shortage_cost=shortage,
            yearly_cost=holding + self.ordering / batch + shortage,
        )


def _window_means(values: Floats, last: np.ndarray, width: np.ndarray) -> Floats:
    # Summed from the far end, so that the great shortages of a low stock do not swamp the small figures.
    onward = np.append(np.cumsum(values[::-1])[::-1], 0.0)
    return (onward[last - width + 1] - onward[last + 1]) / width
