"""The views of `stock`: for one part, and for a plant's pools."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from onstream.inputs.quantities import HOURS_PER_YEAR
from onstream.maintenance.sensitivity import Outcome
from onstream.maintenance.stock import Stock
from onstream.maintenance.stocking.part import Holding
from onstream.views.availability.history import readable_unit
from onstream.views.figures import capital, count, number, percent, plain, plural, points, rounded, span
from onstream.views.maintenance.common import sensitivity_parts, with_unit
from onstream.views.maintenance.plans import about, cost_words
from onstream.views.parts import Action, Axis, Cell, Guide, Part, Plot, Series, Table, View

if TYPE_CHECKING:
    from onstream.maintenance.stocking.pools import PlantStock, PoolStock

_METHODS = {
    "base stock": "Each part used is made good at once. Needs come at random, so those on their way are Poisson.",
    "finite population": "Each part used is made good at once. Units fail at random, and not while they wait for one.",
    "reorder point": "Needs come at random, the lead time is fixed, and a need that finds no part waits for one.",
}
Ends = tuple[int, int] | None


def _stocks(ends: tuple[int, int]) -> str:
    return f"only {ends[0]:,}" if ends[0] == ends[1] else f"{ends[0]:,} to {ends[1]:,}"


def _leeway(near: Ends, far: Ends) -> Iterator[str]:
    if near and far:
        yield f"Stocks within 1% of the least cost: {_stocks(near)}. Within 5%: {_stocks(far)}."


def _change(saving: float, currency: str) -> str:
    return f"{'saves' if saving >= 0 else 'adds'} {about(abs(saving), currency)} a year"


def _stock_axis(stocks: list[int]) -> Axis:
    return Axis("Full stock", ticks={stock: str(stock) for stock in stocks} if stocks[-1] - stocks[0] < 16 else None)


def stock_view(result: Stock) -> View:
    plan, priced = result.plan, result.yearly_cost is not None
    title, unit = ("Yearly cost", result.currency) if priced else ("Shortage rate", "a year")
    centre = Outcome(plan.stock, plan.yearly_cost if priced else plan.shortages_per_year)
    parts = [
        _holdings(result),
        *_part_plots(result),
        *sensitivity_parts(
            result.sensitivity, centre, what="stock", unit="", cost_title=title, cost_unit=unit, show_best=count
        ),
    ]
    method = f"{_METHODS[result.method]} Costs leave out the parts used, which the stock does not change."
    finding = list(_part_finding(result))
    return View(f"Spares: {result.name}", finding, parts, method, result.warnings, actions=list(_part_actions(result)))


def _order(plan: Holding, kind: str) -> str:
    if plan.order_quantity > 1:
        when = f"the stock falls to {plan.reorder_point:,}" if plan.reorder_point >= 0 else "a need finds none"
        return f"order {plan.order_quantity:,} when {when}"
    if not plan.stock:
        return "hold no spare"
    return f"hold {plural(plan.stock, 'spare')}" + (", reordering each as it is used" if kind == "consumable" else "")


def _differs(result: Stock) -> bool:
    return result.present != result.plan


def _basis(result: Stock) -> str:
    """Said back, since a unit that was left out changes the answer many times over."""
    unit, scale = readable_unit(result.turnaround, result.time_unit)
    needs = plural(result.needs_per_year, "need", plain(rounded(result.needs_per_year)).text)
    return f"This is for {needs} a year, each made good in {plain(rounded(result.turnaround * scale))} {unit}."


def _part_finding(result: Stock) -> Iterator[str]:
    plan, present = result.plan, result.present
    cost = "" if result.yearly_cost is None else f", and costs {about(plan.yearly_cost, result.currency)} a year"
    if plan.stock:
        yield f"{capital(_order(plan, result.kind))}. That meets {percent(plan.service_level)} of needs at once{cost}."
    else:
        wait = f"{about(plan.mean_wait)} {result.time_unit}"
        yield f"Doing nothing is best: hold no spare. Each need then waits {wait}{cost}."
    yield _basis(result)
    if result.bound == "service level":
        yield f"The service level of {100 * (result.required_service_level or 0):.10g}% sets this stock."
    if result.bound == "most":
        yield "The optimum is at a bound: this is the most that is tried."
    if result.bound == "least":
        yield "The optimum is at a bound: no later order is tried, though letting more needs wait might cost less."
    if present and not _differs(result):
        yield "That is today's practice."
    elif present:
        change = f"; the change {_change(result.saving, result.currency)}" if result.saving is not None else ""
        today = _order(present, "")
        yield f"Today's practice, to {today}, meets {percent(present.service_level)}{change}."
    yield from _leeway(result.within_1_percent, result.within_5_percent)


def _part_actions(result: Stock) -> Iterator[Action]:
    if _differs(result) and (result.present or result.stock):
        gain = f"meets {percent(result.service_level)} of needs at once"
        if (result.saving or 0) > 0:
            gain = _change(result.saving or 0, result.currency)
        elif result.present:
            gain += f", against {percent(result.present.service_level)} today"
        yield Action(
            f"{result.name}: {_order(result.plan, result.kind)}",
            gain,
            "exact, if needs come at random",
            cost_words(result.yearly_cost, result.present.yearly_cost if result.present else None, result.currency),
            yearly_value=result.saving,
            currency=result.currency,
        )


def _holdings(result: Stock) -> Table:
    plans = list(result.curve)
    if result.present and result.present not in plans:
        plans.append(result.present)
    batches, priced = result.method == "reorder point", result.yearly_cost is not None
    costs = {"Holding": "holding_cost", "Ordering": "ordering_cost", "Shortage": "shortage_cost"}
    costs = {title: key for title, key in costs.items() if any(getattr(plan, key) for plan in plans)}
    rows: list[list[Cell]] = [
        [
            count(plan.stock),
            count(plan.reorder_point) if batches else "",
            count(plan.order_quantity) if batches else "",
            percent(plan.service_level, decimals=2 if result.service_level < 0.999 else 5),
            number(plan.shortages_per_year, 2),
            *(number(round(getattr(plan, key), 4)) for key in costs.values()),
            number(plan.yearly_cost) if priced else "",
            ", ".join(name for name, own in (("advised", result.plan), ("today", result.present)) if own == plan),
        ]
        for plan in plans
    ]
    headers = ["Stock", "Reorder at", "Order", "Met at once", "Short a year", *costs]
    note = "The stock counts parts on order or under repair." + " Costs are yearly." * priced
    return Table(
        "Each stock", [*headers, with_unit("Total", result.currency), "Plan"], rows, note
    ).without_blank_columns()


def _part_plots(result: Stock) -> Iterator[Part]:
    plan, curve = result.plan, result.curve
    if result.yearly_cost is not None:
        ceiling = 6 * plan.yearly_cost
        low = [one for one in curve if one.yearly_cost <= ceiling or one.stock >= plan.stock - 1]
        stocks = [one.stock for one in low]
        series = [
            Series("line", "Total", stocks, [one.yearly_cost for one in low]),
            Series("dashed", "Holding", stocks, [one.holding_cost for one in low]),
            Series("points", "Advised", [plan.stock], [plan.yearly_cost]),
        ]
        point = "The service level needs" if result.bound == "service level" else "The cost is least at"
        title = f"{point} a stock of {plan.stock:,}"
        yield Plot(title, _stock_axis(stocks), Axis(with_unit("Yearly cost", result.currency), zero=True), series)
    stocks, required = [one.stock for one in curve], result.required_service_level
    series = [
        Series("line", "", stocks, [one.service_level for one in curve]),
        Series("points", "Advised", [plan.stock], [plan.service_level]),
    ]
    title = f"A stock of {plan.stock:,} meets {percent(plan.service_level)} of needs at once"
    guides = [Guide("y", required, "Required")] if required else []
    yield Plot(title, _stock_axis(stocks), Axis("Needs met at once", percent=True), series, guides)


def plant_stock_view(result: "PlantStock") -> View:
    finding = [line for pool in result.pools for line in _pool_finding(pool, result.currency)]
    parts = [part for pool in result.pools for part in _pool_parts(pool, result)]
    actions = [
        Action(
            f"{capital(pool.name)}: hold {pool.stock:,}, not {pool.present_stock:,}",
            _pool_gain(pool, result.currency),
            "simulated" + (f"; {' or '.join(map(str, pool.tied))} may do as well" if pool.tied else ""),
            _pool_cost(pool, result.currency),
            yearly_value=pool.saving,
            currency=result.currency,
            points=pool.gain,
        )
        for pool in result.pools
        if pool.stock != pool.present_stock
    ]
    method = f"{result.method_detail} One pool changes at a time, and the others keep today's stock."
    return View(f"Spares: {result.name}", finding, parts, method, result.warnings, actions=actions)


def _pool_cost(pool: "PoolStock", currency: str) -> str:
    holding = {level.stock: level.holding_cost for level in pool.levels}
    extra = holding[pool.stock] - holding[pool.present_stock]
    return f"{about(abs(extra), currency)} a year {'more' if extra > 0 else 'less'} in holding" if extra else ""


def _pool_gain(pool: "PoolStock", currency: str) -> str:
    size = points(abs(pool.gain), pool.gain_interval)
    output = (
        f"{'raises' if pool.gain > 0 else 'lowers'} production by {size} points" if pool.gain else "loses no output"
    )
    return output if pool.saving is None else f"{_change(pool.saving, currency)}, and {output}"


def _pool_finding(pool: "PoolStock", currency: str) -> Iterator[str]:
    from onstream.maintenance.stocking.pools import ENOUGH

    order = f"hold {pool.stock:,}" if pool.stock else "doing nothing is best, so hold none"
    if pool.yearly_cost is not None:
        order += f", at {about(pool.yearly_cost, currency)} a year in holding and in output lost for want of one"
    elif pool.stock:
        order += f", the fewest that save {ENOUGH:.0%} of the output that would be lost with none"
    today = "That is today's stock."
    if pool.stock != pool.present_stock:
        today = f"Against today's {pool.present_stock:,}, that {_pool_gain(pool, currency)}."
    yield f"{capital(pool.name)}: {order}. {today}"
    yield from _leeway(pool.within_1_percent, pool.within_5_percent)
    if pool.tied:
        yield f"The simulation cannot tell it from {' or '.join(map(str, pool.tied))}. More --runs may."


def _pool_parts(pool: "PoolStock", result: "PlantStock") -> Iterator[Part]:
    levels, priced, currency = pool.levels, pool.objective == "cost", result.currency
    rows: list[list[Cell]] = [
        [
            count(level.stock),
            percent(level.production),
            percent(level.service_level, decimals=1),
            points(level.lost_production, level.lost_production_interval),
            span(level.lost_production_interval, scale=100),
            "" if level.lost_output is None else number(level.lost_output),
            number(level.holding_cost) if priced else "",
            number(level.yearly_cost) if priced else "",
        ]
        for level in levels
    ]
    headers = ["Stock", "Production", "Met at once", "Points lost", "95% interval", f"Lost ({result.output_unit}/y)"]
    headers += ["Holding", with_unit("Yearly cost", currency)]
    note = "What is lost is for want of these spares: an ample stock would save it."
    yield Table(f"{capital(pool.name)}: lost output against stock", headers, rows, note).without_blank_columns()
    stocks, best = [level.stock for level in levels], next(level for level in levels if level.stock == pool.stock)
    lost = [
        Series("line", "", stocks, [level.lost_production for level in levels]),
        Series("points", "Advised", [best.stock], [best.lost_production]),
    ]
    title = (
        f"At a stock of {pool.stock:,}, waiting for {pool.name} costs {percent(best.lost_production)} of full output"
    )
    yield Plot(title, _stock_axis(stocks), Axis("Output lost for want of spares", percent=True, zero=True), lost)
    if best.yearly_cost is not None:
        low = [
            level
            for level in levels
            if (level.yearly_cost or 0) <= 6 * best.yearly_cost or level.stock >= pool.stock - 1
        ]
        stocks = [level.stock for level in low]
        series = [
            Series("line", "Total", stocks, [level.yearly_cost or 0.0 for level in low]),
            Series("dashed", "Holding", stocks, [level.holding_cost for level in low]),
            Series("points", "Advised", [best.stock], [best.yearly_cost]),
        ]
        axis = Axis(with_unit("Yearly cost", currency), zero=True)
        yield Plot(f"The cost of {pool.name} is least at a stock of {pool.stock:,}", _stock_axis(stocks), axis, series)
    cost_title, cost_unit = ("Yearly cost", currency) if priced else ("Lost output", "h a year")
    yield from sensitivity_parts(
        pool.sensitivity,
        Outcome(pool.stock, best.lost_production * HOURS_PER_YEAR if best.yearly_cost is None else best.yearly_cost),
        what=f"stock of {pool.name}",
        unit="",
        cost_title=cost_title,
        cost_unit=cost_unit,
        show_best=count,
    )
