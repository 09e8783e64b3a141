"""The view of `allocate`."""

from collections.abc import Iterator

from onstream.budget.allocate import Allocation, Split
from onstream.inputs.errors import listed
from onstream.views.figures import capital, number, percent, plain, points, span
from onstream.views.parts import Action, Axis, Bars, Cell, Figure, Guide, Part, Plot, Series, Table, View

_METHOD = (
    "Money e lifts a system of availability p with x subsystems to 1 - (1 - p)^(e / (x R1)), where R1 is the component "
    "coefficient. That law is assumed, not measured, and every figure rests on it. The systems are in series. The best "
    "split is found by mixed-integer programming."
)


def allocation_view(result: Allocation) -> View:
    parts = [_shares_table(result), _splits_table(result), *_charts(result), *_details(result)]
    title = f"Budget: {result.name}"
    return View(title, list(_finding(result)), parts, _METHOD, result.warnings, actions=[_action(result)])


def _amount(value: float | None) -> Figure:
    return plain(value) if value is not None and round(value, 2) == value else _sum(value)


def _sum(value: float | None) -> Figure:
    return number(value, 4)


def _money(result: Allocation, value: float | None) -> str:
    return f"{result.currency} {_amount(value)}".strip()


def _in_currency(result: Allocation, title: str) -> str:
    return f"{title} ({result.currency})" if result.currency else title


def _proof(result: Allocation) -> str:
    return "proven optimal" if result.optimal else f"not proven optimal, but within {points(result.gap)} points of it"


def _finding(result: Allocation) -> Iterator[str]:
    best, richest = result.best, result.greatest_profit
    yield (
        f"The best split keeps the plant on stream {percent(best.availability)} of the time, for "
        f"{_money(result, best.maintenance_cost)} of maintenance and {_money(result, best.manpower_cost)} of "
        f"manpower. It is {_proof(result)}."
    )
    if len(result.binding) == 2:
        yield "Both budgets bind."
    elif result.binding:
        spare = " More of the other alone would buy nothing." * (len(result.budget) > 1)
        yield f"The {result.binding[0]} budget binds.{spare}"
    else:
        yield "No budget binds: more money would buy nothing."
    if best.profit is not None:
        even = best.break_even is not None and best.break_even <= 1
        where = f"it breaks even at {percent(best.break_even)}" if even else "no availability would break even"
        yield f"{'Profit' if best.profit >= 0 else 'The loss'} is {_money(result, abs(best.profit))}, and {where}."
    if richest and richest.amounts != best.amounts:
        doubt = (
            "" if richest.optimal else f" That is not proven: up to {_money(result, richest.bound)} may be possible."
        )
        yield (
            f"Profit is greatest, at {_money(result, richest.profit)}, with budgets of "
            f"{_money(result, richest.maintenance_cost)} and {_money(result, richest.manpower_cost)}, which give "
            f"{percent(richest.availability)}.{doubt}"
        )
    elif richest and richest.optimal:
        yield "No other budget gives more profit."


def _action(result: Allocation) -> Action:
    best = result.best
    shares = (
        f"{_amount(amount)} to {system.name}" for system, amount in zip(result.systems, best.amounts, strict=True)
    )
    by_size = percent(result.in_proportion.availability)
    return Action(
        f"Of the maintenance budget, give {listed(shares, most=6)}",
        f"{percent(best.availability)} on stream, against {by_size} if shared by size",
        f"{_proof(result)}, under an assumed law of returns",
        f"{_money(result, best.maintenance_cost + best.manpower_cost)} of the two budgets",
        currency=result.currency,
    )


def _shares_table(result: Allocation) -> Table:
    best, richest = result.best, result.greatest_profit
    rows: list[list[Cell]] = [
        [
            system.name,
            _amount(best.amounts[n]),
            _sum(best.amounts[n] * system.workers / system.subsystems),
            percent(best.availabilities[n]),
            _amount(richest.amounts[n]) if richest else "",
        ]
        for n, system in enumerate(result.systems)
    ]
    totals = [_amount(best.maintenance_cost), _sum(best.manpower_cost), percent(best.availability)]
    rows.append(["Whole plant", *totals, _amount(richest.maintenance_cost) if richest else ""])
    headers = ["System", "Maintenance", "Manpower", "Availability", "For greatest profit"]
    return Table(_in_currency(result, "The best split"), headers, rows).without_blank_columns()


def _named_splits(result: Allocation) -> list[tuple[str, Split]]:
    named = [("Best", result.best), ("By subsystems", result.in_proportion)]
    named += [("Greatest profit", result.greatest_profit)] if result.greatest_profit else []
    return named + [(f"Multiplier {plain(split.multiplier)}", split) for split in result.multipliers]


def _splits_table(result: Allocation) -> Table:
    rows: list[list[Cell]] = []
    for name, split in _named_splits(result):
        accounts: list[Cell] = [*map(_sum, (split.sales, split.cost, split.profit)), percent(split.break_even)]
        costs = _amount(split.maintenance_cost), _sum(split.manpower_cost)
        label = name + " *" * (not split.within_budget)
        rows.append([label, *costs, percent(split.availability), *(accounts if result.full_sales else [""] * 4)])
    headers = ["Split", "Maintenance", "Manpower", "Availability", "Sales", "Cost", "Profit", "Break-even"]
    note = "" if all(split.within_budget for _, split in _named_splits(result)) else "* is over a budget."
    return Table(_in_currency(result, "The splits compared"), headers, rows, note).without_blank_columns()


def _details(result: Allocation) -> Iterator[Table]:
    rows: list[list[Cell]] = [
        [system.name, *(_amount(split.amounts[n]) for split in result.multipliers)]
        for n, system in enumerate(result.systems)
    ]
    headers = ["System", *(plain(split.multiplier).text for split in result.multipliers)]
    yield Table(_in_currency(result, "Maintenance by Lagrange multiplier"), headers, rows, brief=len(headers) < 9)
    rows = [
        [
            system.name,
            percent(system.availability, system.interval),
            span(system.interval, as_percent=True),
            plain(system.subsystems),
            plain(system.workers),
            f"{system.plant}, by {system.method}" if system.plant else "Given",
        ]
        for system in result.systems
    ]
    headers = ["System", "Availability", "95% interval", "Subsystems", "Workers", "From"]
    from_files = any(system.plant for system in result.systems)
    yield Table("The systems as they are", headers, rows, brief=from_files).without_blank_columns()
    rows = [
        [
            _amount(point.budget),
            percent(point.availability),
            "" if point.profit is None else _sum(point.profit),
            percent(point.with_any_manpower) if "manpower" in result.budget else "",
        ]
        for point in result.curve
    ]
    headers = ["Maintenance budget", "Availability", "Profit", "Availability with any manpower"]
    yield Table(_in_currency(result, "Against the budget"), headers, rows, brief=False).without_blank_columns()


def _charts(result: Allocation) -> Iterator[Part]:
    best, names = result.best, [system.name for system in result.systems]
    title = f"{capital(names[best.amounts.index(max(best.amounts))])} gets the most"
    title = title if best.amounts.count(max(best.amounts)) == 1 else "What each system gets"
    texts = [_amount(amount).text for amount in best.amounts]
    yield Bars(title, Axis(_in_currency(result, "Maintenance")), names, {"": best.amounts}, texts)
    yield _curve(result)
    if result.full_sales:
        yield _break_even(result, result.full_sales)


def _curve(result: Allocation) -> Plot:
    budgets, last = [point.budget for point in result.curve], result.curve[-1]
    held = last.availability < last.with_any_manpower
    series = [Series("line", "Within the manpower budget" * held, budgets, [p.availability for p in result.curve])]
    if held:
        series.append(Series("dashed", "With any manpower", budgets, [p.with_any_manpower for p in result.curve]))
    marked = {"greatest profit": result.greatest_profit, "best": result.best}
    for label, split in marked.items():
        if split:
            series.append(Series("points", "", [split.maintenance_cost], [split.availability], labels=[label]))
    title = f"Availability levels off as {'manpower runs out' if held else 'the budget grows'}"
    x = Axis(_in_currency(result, "Maintenance budget"), zero=True)
    return Plot(title, x, Axis("Availability", percent=True, limits=(0, 1)), series)


def _break_even(result: Allocation, sales: float) -> Plot:
    best, fixed = result.best, result.fixed_cost
    series = [
        Series("line", "Sales", [0, 1], [0, sales]),
        Series("line", "Total cost", [0, 1], [fixed, fixed + best.maintenance_cost + best.manpower_cost]),
        Series("dashed", "Fixed cost", [0, 1], [fixed, fixed]),
    ]
    guides, title = [Guide("x", best.availability, "best split")], "The cost is above the sales at any availability"
    if best.break_even is not None and best.break_even <= 1:
        guides.append(Guide("x", best.break_even, "break-even"))
        title = f"The plant breaks even at {percent(best.break_even, decimals=1)} availability"
    y = Axis(_in_currency(result, "Sales and cost"), zero=True)
    return Plot(title, Axis("Availability", percent=True, limits=(0, 1)), y, series, guides)
