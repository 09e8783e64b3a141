"""The file of one spare part."""

from typing import Annotated

from onstream.inputs import quantities
from onstream.inputs.job import Job, JobSpec, Source
from onstream.inputs.quantities import Scope
from onstream.inputs.schema import Amount, Chance, Positive, PositiveDuration, PositiveRate, Rate, bounded, key

MOST_UNITS, MOST_STOCK = 1000, 100_000
_HIGHEST_SERVICE = 1 - 1e-9

Units = Annotated[int, bounded(quantities.count, zero=False, most=MOST_UNITS)]


def is_for_plant(source: Source) -> bool:
    return bool({"stages", "states"} & Job.open(source).document.keys())


class StockSpec(JobSpec):
    """How many of a part to hold. It is repairable if it has a repair_time."""

    demand: PositiveRate | None = key("How often a part is needed, such as 6/y.")
    units: Units | None = key("In place of demand: how many of the part are running.")
    mtbf: PositiveDuration | None = key("With units: the mean running life of one.")
    lead_time: PositiveDuration | None = key("From an order for a new part to its delivery.")
    repair_time: PositiveDuration | None = key("The mean time for a failed part to come back repaired.")
    repairers: Units | None = key("The most parts under repair at once. Default: no limit.")
    scrapped: Chance = key("The share of failed parts that are past repair, and are bought new.", 0.0)
    cost: Positive | None = key("The price of one part.")
    holding_cost: Positive | None = key("The yearly cost of holding one part.")
    holding_rate: Annotated[float, bounded(quantities.share, zero=False)] | None = key(
        "In place of holding_cost: its share of the price, such as 20%."
    )
    order_cost: Amount = key("Of placing one order, whatever its size. With it, parts are ordered in batches.", 0.0)
    shortage_cost: Amount = key("Paid each time that a part is needed and none is there.", 0.0)
    downtime_cost: Rate = key("The price of waiting for one part, such as 500/h.", 0.0)
    service_level: Chance | None = key("The least share of needs to be met at once from the shelf.")
    present_stock: Annotated[int, bounded(quantities.count, most=MOST_STOCK)] | None = key(
        "Today's full stock: with batches, the reorder point plus the order quantity."
    )
    present_order_quantity: Annotated[int, bounded(quantities.count, zero=False, most=MOST_STOCK)] = key(
        "The size of today's orders.", 1
    )

    @property
    def rate(self) -> float:
        """Needs per hour, while nothing waits."""
        return self.demand or (self.units or 0) / (self.mtbf or 1)

    @property
    def turnaround(self) -> float:
        """The mean time until a used part is made good."""
        bought = self.scrapped if self.repair_time else 1.0
        return bought * (self.lead_time or 0.0) + (1 - bought) * (self.repair_time or 0.0)

    @property
    def holding(self) -> float:
        return self.holding_cost or (self.holding_rate or 0.0) * (self.cost or 0.0)

    @property
    def shortage_priced(self) -> bool:
        return bool(self.shortage_cost or self.downtime_cost)

    @property
    def in_batches(self) -> bool:
        return bool(self.order_cost) or self.present_order_quantity > 1

    def check(self, scope: Scope) -> None:
        if (self.units is None) != (self.mtbf is None) or (self.demand is None) == (self.units is None):
            raise ValueError("give either demand, like 6/y, or both units and mtbf.")
        self._check_supply()
        if self.holding_rate and (self.holding_cost or not self.cost):
            raise ValueError("give either holding_cost, or holding_rate with the part's cost.")
        if self.service_level is None and not self.shortage_priced:
            raise ValueError("it needs an aim. Give a service_level, or a shortage_cost or a downtime_cost.")
        if (self.service_level or 0) > _HIGHEST_SERVICE:
            raise ValueError("no stock can promise a service_level of 100%. Give a little less, like 99.9%.")
        if (self.shortage_priced or self.order_cost) and not self.holding:
            raise ValueError("if holding is free, more is always better. Give holding_cost, or holding_rate and cost.")
        if self.present_order_quantity > (self.present_stock or 0) + 1:
            raise ValueError("present_stock is the reorder point plus present_order_quantity. Give it, or raise it.")

    def _check_supply(self) -> None:
        if not self.repair_time:
            if not self.lead_time:
                raise ValueError("it needs lead_time, or for a repairable part repair_time. Add one, like 6 w.")
            if self.repairers or self.scrapped:
                raise ValueError("repairers and scrapped are for a repairable part. Give its repair_time.")
            return
        if bool(self.scrapped) != bool(self.lead_time):
            raise ValueError("for a repairable part, scrapped and lead_time go together. Give both or neither.")
        if self.in_batches:
            raise ValueError("repairable parts go one by one. Leave out order_cost and present_order_quantity.")
        if self.repairers and (self.scrapped or not self.units):
            raise ValueError("repairers needs units and mtbf in place of demand, and does not go with scrapped.")
