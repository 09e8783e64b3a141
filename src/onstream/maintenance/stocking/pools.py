"""A plant's lost output against the stock in each of its spare pools, by simulation with common random numbers."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from onstream.availability.options import SimulationOptions, settings_of
from onstream.availability.results import Interval
from onstream.availability.variants import Point, Variants, with_progress
from onstream.availability.worth import lost_output, output_unit
from onstream.engines.measures import Measure
from onstream.engines.simulation.kernel import layout
from onstream.engines.simulation.sample import Sample
from onstream.engines.simulation.solution import unsettled
from onstream.inputs.errors import InputError, quoted
from onstream.inputs.quantities import HOURS_PER_YEAR
from onstream.maintenance.sensitivity import STEP, Sensitivity, Shifted
from onstream.maintenance.stocking.shelf import steady_demand
from onstream.plant.model import Plant, Pool

MOST_POOLS, MOST_ON_THE_WAY = 20, 200
ENOUGH = 0.95  # without prices: the share of the loss for want of spares that the advised stock saves
_LEVELS, _VARIANTS = 12, 30  # for each pool
_FEW_NEEDS = 30
_PRODUCTION = "production"


@dataclass(frozen=True)
class Level:
    stock: int
    production: float
    availability: float
    service_level: float | None
    on_shelf: float
    lost_production: float  # for want of these spares: the share that an ample stock would add
    lost_production_interval: Interval | None
    lost_output: float | None  # the same in a year, and below it its value
    lost_value: float | None
    holding_cost: float
    yearly_cost: float | None  # those two together


@dataclass(frozen=True)
class PoolStock:
    name: str
    objective: str  # cost; or output, without prices
    stock: int
    present_stock: int
    yearly_cost: float | None
    saving: float | None
    gain: float  # of production, against today
    gain_interval: Interval | None
    tied: tuple[int, ...]  # neighbouring stocks whose cost the simulation cannot tell from the best's
    within_1_percent: tuple[int, int] | None
    within_5_percent: tuple[int, int] | None
    levels: tuple[Level, ...]
    sensitivity: tuple[Sensitivity, ...]  # its cost is lost_production, in hours a year, where there are no prices


@dataclass(frozen=True)
class PlantStock:
    name: str
    method: str
    method_detail: str
    currency: str
    output_unit: str | None
    pools: tuple[PoolStock, ...]
    warnings: tuple[str, ...]


def plant_stock(plant: Plant, simulation: SimulationOptions) -> PlantStock:
    if not plant.pools:
        fix = "Add spares: {NAME: {stock: 1, lead_time: 4 w}}, and spare: NAME to a stage."
        raise InputError(f"no stage draws on a pool of spares. {fix}", plant.place)
    if len(plant.pools) > MOST_POOLS:
        raise InputError(f"the plant is past the limit of {MOST_POOLS} pools for stock. Split it.", plant.place)
    count = 4 * _VARIANTS * len(plant.pools)  # paired differences settle far sooner than the figures themselves
    variants = _StockVariants([plant], "simulation", settings_of(plant, simulation), Measure(_PRODUCTION), count)
    trials = [_Trial(plant, pool, variants) for pool in plant.pools]
    variants.point(plant)  # the plant as it is sets the number of histories
    pools = tuple(_pool_stock(trial) for trial in trials)
    notes = [
        f"{quoted(pool.name)} has no least-cost stock, since that needs throughput, output_value and its holding_cost."
        for pool in pools
        if pool.objective != "cost"
    ]
    notes += [
        f"{quoted(trial.pool.name)} was needed under {_FEW_NEEDS} times in all the histories. Give more --runs."
        for trial in trials
        if trial.needs_seen() < _FEW_NEEDS
    ]
    warnings = (*variants.warnings, *notes)
    return PlantStock(plant.name, "simulation", variants.detail, plant.currency, output_unit(plant), pools, warnings)


class _StockVariants(Variants):
    def simulated_point(self, sample: Sample) -> Point:
        """Without the caution about few stops: those may be rare while lost output, which counts here, is common."""
        before = dict(self.warnings)
        point = super().simulated_point(sample)
        self.warnings = before
        if sample.batch.job.span.warm_up and unsettled(sample):
            self.warnings["a stock had not settled, so its figures are not its long run. Give a --horizon."] = None
        return point


class _Trial:
    """One pool at any stock, with the rest of the plant as it is."""

    def __init__(self, plant: Plant, pool: Pool, variants: Variants, points: dict[int, Point] | None = None) -> None:
        self.plant, self.pool, self.variants, self.points = plant, pool, variants, {} if points is None else points
        self.value = lost_output(plant, 1.0)[1]  # of a year's full output
        self.priced = bool(self.value and pool.holding_cost)
        users = [stage for stage in plant.stages if stage.spare == pool.name]
        # No fewer than the true needs, which is all that the ample stock asks.
        rate = sum(
            unit.count * (unit.failure_rate + unit.standby_failure_rate + stage.common_cause_rate)
            for stage in users
            for unit in stage.units
        )
        on_the_way = max(rate * pool.lead_time.mean, 1e-9)
        if on_the_way > MOST_ON_THE_WAY:
            cause = f"about {on_the_way:.3g} of {quoted(pool.name)} would be on order at once"
            raise InputError(f"{cause}, past the limit of {MOST_ON_THE_WAY}. Use a file for that part.", plant.place)
        missed = steady_demand(on_the_way, 1.0, 3 * MOST_ON_THE_WAY).missed
        self.plenty = int((missed > 1e-3).sum())
        self.ample = max(int((missed > 1e-9).sum()) + sum(stage.installed for stage in users), pool.stock)

    def point(self, stock: int) -> Point:
        if stock not in self.points:
            pools = tuple(replace(self.pool, stock=stock) if p.name == self.pool.name else p for p in self.plant.pools)
            self.points[stock] = self.variants.point(replace(self.plant, pools=pools))
        return self.points[stock]

    def needs_seen(self) -> float:
        sample = self.point(self.ample).sample
        assert sample
        return float(sample.tallies.sums[sample.batch.job.model.tallies["pool", self.pool.name] + layout.DEMANDS, 0])

    def level(self, stock: int) -> Level:
        point, ample = self.point(stock), self.point(self.ample)
        assert point.sample
        first = point.sample.batch.job.model.tallies["pool", self.pool.name]
        needs, missed, on_shelf = (
            point.sample.mean(first + tally) for tally in (layout.DEMANDS, layout.STOCK_OUTS, layout.STOCK_TIME)
        )
        lost = ample.gain_over(point, _PRODUCTION)
        output, value = lost_output(self.plant, lost)
        holding = on_shelf * self.pool.holding_cost
        return Level(
            stock=stock,
            production=point.value(_PRODUCTION),
            availability=point.value("availability"),
            service_level=1 - missed / needs if needs else None,
            on_shelf=on_shelf,
            lost_production=lost,
            lost_production_interval=ample.gain_interval(point, _PRODUCTION),
            lost_output=output,
            lost_value=value,
            holding_cost=holding,
            yearly_cost=value + holding if self.priced and value is not None else None,
        )

    def cost(self, stock: int) -> float:
        level = self.level(stock)
        return level.lost_production * HOURS_PER_YEAR if level.yearly_cost is None else level.yearly_cost

    def best_from(self, stock: int) -> int:
        if self.priced:
            stock = self.walk(stock, 1, lambda here, there: self.cost(there) < self.cost(here))
            return self.walk(stock, -1, lambda here, there: self.cost(there) <= self.cost(here))
        allowed = (1 - ENOUGH) * max(self.cost(0), 0)
        stock = self.walk(stock, 1, lambda here, _: self.cost(here) > allowed)
        return self.walk(stock, -1, lambda _, there: self.cost(there) <= allowed)

    def walk(self, stock: int, step: int, onward: Callable[[int, int], bool]) -> int:
        while 0 <= stock + step <= self.ample and onward(stock, stock + step):
            stock += step
        return stock

    def within(self, best: int, share: float) -> tuple[int, int] | None:
        if not self.priced:
            return None
        ceiling = self.cost(best) + share * abs(self.cost(best))
        low, high = (self.walk(best, step, lambda _, there: self.cost(there) <= ceiling) for step in (-1, 1))
        return low, high

    def cannot_tell(self, best: int, other: int) -> bool:
        interval = self.point(best).gain_interval(self.point(other), _PRODUCTION)
        half_width = (interval[1] - interval[0]) / 2 if interval else 0.0
        return self.priced and self.cost(other) - self.cost(best) < half_width * (self.value or 0)


def _pool_stock(trial: _Trial) -> PoolStock:
    pool = trial.pool
    spread = np.unique(np.linspace(0, trial.plenty, _LEVELS).round()).astype(int).tolist()
    best = trial.best_from(min(with_progress(spread, f"Trying stocks of {pool.name}"), key=trial.cost))
    tied = tuple(
        other for other in (best - 1, best + 1) if 0 <= other <= trial.ample and trial.cannot_tell(best, other)
    )
    near, far = trial.within(best, 0.01), trial.within(best, 0.05)
    shown = sorted({*spread, pool.stock, *trial.points} - {trial.ample} | {pool.stock, best})
    advised, today = trial.point(best), trial.point(pool.stock)
    return PoolStock(
        name=pool.name,
        objective="cost" if trial.priced else "output",
        stock=best,
        present_stock=pool.stock,
        yearly_cost=trial.level(best).yearly_cost,
        saving=trial.cost(pool.stock) - trial.cost(best) if trial.priced else None,
        gain=advised.gain_over(today, _PRODUCTION),
        gain_interval=advised.gain_interval(today, _PRODUCTION),
        tied=tied,
        within_1_percent=near,
        within_5_percent=far,
        levels=tuple(map(trial.level, shown)),
        sensitivity=_sensitivity(trial, best),
    )


def _sensitivity(trial: _Trial, best: int) -> tuple[Sensitivity, ...]:
    plant, pool, variants = trial.plant, trial.pool, trial.variants

    def stretched(side: str, factor: float) -> _Trial:
        altered = plant.with_stages(
            lambda s: s.stretched("failure" if side == "life" else "repair", factor) if s.spare == pool.name else s
        )
        return _Trial(altered, pool, variants)

    others: dict[str, Callable[[float], _Trial]] = {
        "lead_time": lambda f: _Trial(plant, replace(pool, lead_time=pool.lead_time.stretched(f)), variants),
        "its stages' lives": lambda f: stretched("life", f),
        "its stages' repair times": lambda f: stretched("repair", f),
    }
    if trial.priced:  # a price needs no new histories
        value, points = plant.output_value or math.nan, trial.points
        others["holding_cost"] = lambda f: _Trial(
            plant, replace(pool, holding_cost=pool.holding_cost * f), variants, points
        )
        others["output_value"] = lambda f: _Trial(replace(plant, output_value=value * f), pool, variants, points)

    def shifted(make: Callable[[float], _Trial], factor: float) -> Shifted | None:
        try:
            other = make(factor)
        except InputError:
            return None
        stock = other.best_from(min(best, other.ample))
        return Shifted(f"× {factor:g}", stock, other.cost(stock))

    varied = with_progress(list(others.items()), f"Varying the inputs of {pool.name}")
    return tuple(Sensitivity(key, "× 1", shifted(make, 1 - STEP), shifted(make, 1 + STEP)) for key, make in varied)
