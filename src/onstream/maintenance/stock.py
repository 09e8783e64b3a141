"""How many spares to hold."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Unpack

import numpy as np

from onstream.availability.options import SimulationOptions
from onstream.inputs.errors import InputError, Place
from onstream.inputs.job import Changes, Job, Source
from onstream.inputs.quantities import HOURS, HOURS_PER_YEAR
from onstream.maintenance.sensitivity import STEP, Outcome, Sensitivity, Shifted, sensitivities
from onstream.maintenance.stocking.part import Holding, Part
from onstream.maintenance.stocking.spec import StockSpec, is_for_plant
from onstream.plant.model import Plant

if TYPE_CHECKING:
    from onstream.maintenance.stocking.pools import PlantStock

_OWNER = "the spare part"
_ROWS = 17


@dataclass(frozen=True)
class Stock:
    name: str
    method: str  # base stock, finite population or reorder point
    kind: str  # consumable or repairable
    time_unit: str
    currency: str
    objective: str  # cost or service level
    required_service_level: float | None
    stock: int  # these four are the plan's
    service_level: float
    yearly_cost: float | None  # None without a holding cost
    saving: float | None
    bound: str | None  # "service level" if that, and not the cost, sets the stock; or "least" or "most" that is tried
    plan: Holding
    present: Holding | None
    needs_per_year: float  # if no unit ever waited
    turnaround: float  # the mean time until a used part is made good, without any queue
    on_the_way: float  # parts on order or under repair, on average, if no unit ever waited
    within_1_percent: tuple[int, int] | None  # of the stock, at the same order quantity
    within_5_percent: tuple[int, int] | None
    curve: tuple[Holding, ...]
    sensitivity: tuple[Sensitivity, ...]  # without a holding cost, its cost is the shortages in a year
    warnings: tuple[str, ...]


def stock(
    source: Source | Plant, changes: Changes = None, **simulation: Unpack[SimulationOptions]
) -> "Stock | PlantStock":
    """Find the stock of a part, for a service level or for least cost; or, given a plant, that of each spare pool."""
    if isinstance(source, Plant) or is_for_plant(source):
        from onstream.maintenance.stocking.pools import plant_stock
        from onstream.plant.loading import change, load

        return plant_stock(
            change(source, changes or {}) if isinstance(source, Plant) else load(source, changes), simulation
        )
    if given := [name for name, value in simulation.items() if value is not None and name != "seed"]:
        raise InputError("it is for a plant, which is simulated. One part is solved exactly.", Place(f"--{given[0]}"))
    job = Job.open(source, changes)
    spec, scope = job.read(StockSpec, _OWNER)
    part = Part(spec, scope.hours)
    plan = part.holding(*part.best())
    present = None if spec.present_stock is None else part.holding(spec.present_stock, spec.present_order_quantity)
    return Stock(
        name=spec.name or job.stem,
        method="reorder point" if spec.in_batches else "finite population" if part.counted else "base stock",
        kind="repairable" if spec.repair_time else "consumable",
        time_unit=spec.time_unit,
        currency=spec.currency,
        objective="cost" if spec.shortage_priced else "service level",
        required_service_level=spec.service_level,
        stock=plan.stock,
        service_level=plan.service_level,
        yearly_cost=plan.yearly_cost if spec.holding else None,
        saving=present.yearly_cost - plan.yearly_cost if present and spec.holding else None,
        bound=_bound(part, plan),
        plan=plan,
        present=present,
        needs_per_year=spec.rate * HOURS_PER_YEAR,
        turnaround=spec.turnaround / HOURS[spec.time_unit],
        on_the_way=part.on_the_way,
        within_1_percent=_within(part, plan, 0.01),
        within_5_percent=_within(part, plan, 0.05),
        curve=_curve(part, plan, present),
        sensitivity=_sensitivity(job, spec),
        warnings=(*scope.warnings, *_cautions(part, plan)),
    )


def _outcome(job: Job) -> Outcome:
    spec, scope = job.read(StockSpec, _OWNER)
    part = Part(spec, scope.hours)
    plan = part.holding(*part.best())
    return Outcome(plan.stock, plan.yearly_cost if spec.holding else plan.shortages_per_year)


def _sensitivity(job: Job, spec: StockSpec) -> tuple[Sensitivity, ...]:
    skip = ("present_stock", "present_order_quantity", "service_level", "currency")
    found = sensitivities(job, _outcome, skip=skip, whole=("units", "repairers"))
    if not spec.service_level:
        return found

    def shifted(factor: float) -> Shifted | None:
        """A service level moves by a share of what it lets through."""
        level = f"{100 * (1 - factor * (1 - (spec.service_level or 0))):.10g}%"
        try:
            outcome = _outcome(job.changed({"service_level": level}))
        except InputError:
            return None
        return Shifted(level, outcome.best, outcome.cost)

    now = f"{100 * spec.service_level:.10g}%"
    return *found, Sensitivity("service_level", now, shifted(1 + STEP), shifted(1 - STEP))


def _bound(part: Part, plan: Holding) -> str | None:
    if plan.stock == part.size - 1:
        return "most"
    cheapest = part.costs(plan.order_quantity).min()
    held_up = not part.spec.shortage_priced or cheapest < plan.yearly_cost * (1 - 1e-6)
    if part.spec.service_level and held_up:
        return "service level"
    return "least" if plan.order_quantity > 1 and plan.reorder_point < 0 else None


def _within(part: Part, plan: Holding, share: float) -> tuple[int, int] | None:
    if not part.spec.holding:
        return None
    batch, low, high = plan.order_quantity, plan.stock, plan.stock

    def near(stock: int) -> bool:
        if not batch - 1 <= stock < part.size:
            return False
        other = part.holding(stock, batch)
        serves = other.service_level >= (part.spec.service_level or 0)
        return serves and other.yearly_cost <= plan.yearly_cost * (1 + share)

    while near(low - 1):
        low -= 1
    while near(high + 1):
        high += 1
    return low, high


def _curve(part: Part, plan: Holding, present: Holding | None) -> tuple[Holding, ...]:
    batch, reach = plan.order_quantity, 3 + 2.5 * part.on_the_way**0.5 + 0.2 * plan.order_quantity
    stocks = {plan.stock, *np.linspace(plan.stock - reach, plan.stock + reach, _ROWS).round().astype(int).tolist()}
    if present and present.order_quantity == batch:
        stocks.add(present.stock)
    return tuple(part.holding(stock, batch) for stock in sorted(stocks) if batch - 1 <= stock < part.size)


def _cautions(part: Part, plan: Holding) -> Iterator[str]:
    spec = part.spec
    if spec.repairers and part.on_the_way >= spec.repairers:
        yield (
            f"repairs cannot keep up: the work would fill {part.on_the_way:.3g} repairers, and there are "
            f"{spec.repairers}. More spares then mostly lengthen the queue."
        )
    if spec.units and not part.counted and plan.awaited > 0.02 * spec.units:
        yield "with batches, units that wait for a part are taken to go on failing, so shortages are overstated."
    if spec.cost and not spec.holding_rate:
        yield "cost plays no part without holding_rate, since the same parts are used whatever the stock."
