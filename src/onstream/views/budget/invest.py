"""The view of `invest`."""

import math

from onstream.budget.upgrades.results import Investment, Plan, Worth
from onstream.views.availability import ends as ends_of
from onstream.views.budget.invest_figures import (
    MEASURES,
    aim,
    amount_of,
    called,
    cost_figure,
    gain_figure,
    gain_key,
    gain_of,
    gain_unit,
    in_points,
    measure_of,
    price,
    resource_header,
    rough,
    share_of,
)
from onstream.views.budget.invest_finding import finding
from onstream.views.figures import (
    NONE,
    capital,
    money,
    number,
    rounded,
    span,
    with_sign,
)
from onstream.views.parts import Action, Axis, Bars, Cell, Guide, Part, Plot, Series, Table, View

_BRIEF_ROWS = 25
_MOST_BARS = 15


def investment_view(result: Investment) -> View:
    parts: list[Part] = []
    if result.best.options:
        parts += [_chosen(result), _before_and_after(result)]
    if len(result.frontier) > 1:
        parts += [_frontier_plot(result), _frontier_table(result)]
    judged = [(worth, worth.alone) for worth in result.options if worth.alone]
    judged.sort(key=lambda pair: -gain_of(result, pair[1]))
    if judged:
        parts += [_worth_bars(result, judged[:_MOST_BARS]), _worth_table(result, judged)]
    return View(_title(result), finding(result), parts, result.method_detail, result.warnings, actions=_actions(result))


def _title(result: Investment) -> str:
    subject = result.plant if result.name.casefold() in ("upgrades", "unnamed") else result.name
    return subject if subject.casefold().startswith("upgrades") else f"Upgrades: {subject}"


def _proof(result: Investment) -> str:
    if result.optimal:
        return "proven optimal"
    if result.confirmation:
        return (
            "the best found by simulation, and confirmed on fresh numbers"
            if result.confirmation.confirmed
            else "simulated, and too close to call"
        )
    return "the best found by a search"


def _chosen(result: Investment) -> Table:
    best, unit = result.best, gain_unit(result)
    chosen = [worth for worth in result.options if worth.chosen]
    wages = best.yearly_cost - math.fsum(worth.yearly_cost for worth in chosen)  # exactly 0 if none change
    any_yearly = wages or any(worth.yearly_cost for worth in chosen)

    def costs(part: Worth | Plan) -> list[Cell]:
        return [*map(cost_figure, part.resources.values()), cost_figure(part.yearly_cost) if any_yearly else ""]

    rows: list[list[Cell]] = [
        [
            worth.name,
            *costs(worth),
            gain_figure(result, gain_of(result, worth.alone) if worth.alone else None, worth.alone),
            gain_figure(result, worth.adds_to_best, worth.alone),
        ]
        for worth in chosen
    ]
    if wages:
        rows.append(["Change in wages", *[""] * len(best.resources), cost_figure(wages), "", ""])
    rows.append(["Together", *costs(best), gain_figure(result, gain_of(result, best), best), ""])
    if result.budget:
        rows.append(["Budget", *(cost_figure(result.budget.get(resource)) for resource in best.resources), "", "", ""])
    headers = [resource_header(result, resource) for resource in best.resources]
    return Table(
        "The upgrades to choose" if result.feasible else "The set that comes nearest",
        ["Option", *headers, "Yearly cost", f"Gain alone ({unit})", f"Adds to the others ({unit})"],
        rows,
        f"Gains are in {aim(result)}. Options interact, so they do not add up.",
    ).without_blank_columns()


def _before_and_after(result: Investment) -> Table:
    best, simulated = result.best, result.method == "simulation"
    rows: list[list[Cell]] = []
    for measure in MEASURES:
        ends = ends_of(best, f"{measure}_gain")
        gain = with_sign(in_points(result, getattr(best, f"{measure}_gain"), ends))
        shares = [share_of(result, plan, measure) for plan in (result.present, best)]
        rows.append([capital(measure), *shares, gain, span(ends, scale=100)])
    headers = ["Measure", "As it is", "Upgraded", "Gain (points)", "95% interval"]
    note = "The gain is from pairs of histories on fresh random numbers." if simulated else ""
    return Table("Before and after", headers, rows, note).without_blank_columns()


def _frontier_plot(result: Investment) -> Plot:
    by_money = result.maximise == "npv"
    costs = [plan.cost for plan in result.frontier]
    values = [getattr(plan, result.maximise) for plan in result.frontier]
    gains = [gain_of(result, plan) for plan in result.frontier]
    most = next((n for n, gain in enumerate(gains) if gain >= 0.8 * gains[-1]), len(gains) - 1)
    title = f"The {aim(result)} against the cost"
    if gains[-1] > 0 and gains[most] * costs[-1] <= gains[-1] * costs[most]:  # no cheaper set is a bargain
        last = amount_of(result, result.money, costs[-1] - costs[-2])
        title = f"The last {last} buys {1 - gains[-2] / gains[-1]:.0%} of the gain"
    elif gains[-1] > 0:
        spent = costs[most] / costs[-1]
        part = "Under 1%" if spent < 0.01 else f"{spent:.0%}"
        title = f"{part} of the cost buys {gains[most] / gains[-1]:.0%} of the gain"
    guides = [Guide("x", result.budget[result.money], "Budget")] if result.money in result.binding else []
    guides += [Guide("y", result.target, "Target")] if result.target else []
    room = 0.15 * (values[-1] - values[0])  # or the budget's label would hide the chosen set
    limits = (values[0] - room / 3, max(values[-1], result.target or values[-1]) + room) if guides else None
    y = f"Net present value ({gain_unit(result)})" if by_money else capital(result.maximise)
    return Plot(
        title,
        Axis(resource_header(result, result.money), zero=True),
        Axis(y, not by_money, limits=limits),
        [
            Series("steps", "", costs, values),
            Series("points", "Best for its cost", costs[:-1], values[:-1]),
            Series("points", "Chosen" if result.feasible else "Nearest", costs[-1:], values[-1:]),
        ],
        guides,
    )


def _frontier_table(result: Investment) -> Table:
    rows: list[list[Cell]] = [
        [
            *map(cost_figure, plan.resources.values()),
            share_of(result, plan, "availability"),
            share_of(result, plan, "production"),
            "" if plan.npv is None else rough(plan.npv),
            ", ".join(plan.options) or "None",
        ]
        for plan in result.frontier
    ]
    headers = [resource_header(result, resource) for resource in result.best.resources]
    headers += ["Availability", "Production", "Net present value", "Options"]
    note = {
        "milp": "The best set at even steps of the money. There may be others between them.",
        "enumeration": "Every allowed set that beats all the cheaper ones.",
        "local search": "Of the sets that were tried, those that beat all the cheaper ones.",
    }[result.search]
    if result.confirmation:
        note += " These figures are from the histories of the search, not the fresh ones."
    return Table("The frontier of cost against result", headers, rows, note, brief=False).without_blank_columns()


def _worth_bars(result: Investment, judged: list[tuple[Worth, Plan]]) -> Bars:
    scale = 1 if result.maximise == "npv" else 100
    gains = [gain_of(result, plan) for _, plan in judged]
    intervals = [plan.intervals[gain_key(result)] for _, plan in judged if plan.intervals]
    series = {
        name: [scale * gain * (worth.chosen == chosen) for gain, (worth, _) in zip(gains, judged, strict=True)]
        for name, chosen in (("Chosen", True), ("Not chosen", False))
    }
    return Bars(
        f"Alone, {judged[0][0].name} gains most" if gains[0] > 0 else "No option gains alone",
        Axis(f"Gain in {aim(result)} ({gain_unit(result)})"),
        [worth.name for worth, _ in judged],
        series,
        [gain_figure(result, gain_of(result, plan), plan).text for _, plan in judged],
        [(scale * low, scale * high) for low, high in intervals],
    )


def _worth_table(result: Investment, judged: list[tuple[Worth, Plan]]) -> Table:
    measure, any_yearly = measure_of(result), any(plan.yearly_cost for _, plan in judged)

    def row(worth: Worth, plan: Plan) -> list[Cell]:
        ends = ends_of(plan, f"{measure}_gain")
        gain = with_sign(in_points(result, getattr(plan, f"{measure}_gain"), ends))
        payback: Cell = number(plan.payback_years, 2)
        return [
            worth.name + " *" * (len(plan.options) > 1),
            cost_figure(plan.cost),
            cost_figure(plan.yearly_cost) if any_yearly else "",
            gain,
            span(ends, scale=100),
            "" if plan.yearly_value is None else rough(plan.yearly_value),
            "" if plan.yearly_value is None else "never" if payback is NONE else payback,
            "" if plan.npv is None else rough(plan.npv),
            "yes" * worth.chosen,
        ]

    headers = ["Option", resource_header(result, result.money), "Yearly cost", f"{capital(measure)} (points)"]
    headers += ["95% interval", "Net a year", "Payback (years)", "Net present value", "Chosen"]
    notes = ["* With the options that it requires."] * any(len(plan.options) > 1 for _, plan in judged)
    if result.best.yearly_value is None:
        notes.append("For payback, give the plant a throughput and an output_value.")
    rows = [row(*pair) for pair in judged]
    return Table("Each option alone", headers, rows, " ".join(notes), len(rows) <= _BRIEF_ROWS).without_blank_columns()


def _actions(result: Investment) -> list[Action]:
    best, measure = result.best, measure_of(result)
    if not (result.feasible and best.options):
        return []
    gain = getattr(best, f"{measure}_gain")
    words = f"{with_sign(in_points(result, gain, ends_of(best, f'{measure}_gain')))} points of {measure}"
    if best.yearly_value:
        amount = money(rounded(abs(best.yearly_value)), result.currency)
        words = f"{'earns' if best.yearly_value > 0 else 'loses'} {amount} a year net, with {words}"
    return [
        Action(
            text=f"Invest in {called(best.options)}",
            gain=words,
            sureness=capital(_proof(result)),
            cost=price(result, best),
            yearly_value=best.yearly_value,
            currency=result.currency,
            points=gain,
        )
    ]
