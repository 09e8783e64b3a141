"""The view of `invest`."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from onstream.budget.upgrades.results import Investment, Plan, Worth
from onstream.inputs.errors import listed
from onstream.views.figures import (
    NONE,
    Ends,
    capital,
    decimals_for_shares,
    money,
    number,
    percent,
    plain,
    plural,
    points,
    rounded,
    span,
    with_sign,
)
from onstream.views.parts import Action, Axis, Bars, Cell, Figure, Guide, Part, Plot, Series, Table, View

_BRIEF_ROWS = 25
_MOST_BARS = 15
_MOST_NAMED = 6
_MEASURES = ("availability", "production")


def investment_view(result: Investment) -> View:
    parts: list[Part] = []
    if result.best.options:
        parts += [_chosen(result), _before_and_after(result)]
    if len(result.frontier) > 1:
        parts += [_frontier_plot(result), _frontier_table(result)]
    judged = [(worth, worth.alone) for worth in result.options if worth.alone]
    judged.sort(key=lambda pair: -_gain(result, pair[1]))
    if judged:
        parts += [_worth_bars(result, judged[:_MOST_BARS]), _worth_table(result, judged)]
    finding = [*_answer(result), *_earnings(result), *_limits(result), *_sureness(result)]
    return View(_title(result), finding, parts, result.method_detail, result.warnings, actions=_actions(result))


def _title(result: Investment) -> str:
    subject = result.plant if result.name.casefold() in ("upgrades", "unnamed") else result.name
    return subject if subject.casefold().startswith("upgrades") else f"Upgrades: {subject}"


def _measure(result: Investment) -> str:
    return "production" if result.maximise == "npv" else result.maximise


def _aim(result: Investment) -> str:
    return "net present value" if result.maximise == "npv" else result.maximise


def _ends(plan: Plan, key: str) -> Ends:
    return (plan.intervals or {}).get(key)


def _gain_key(result: Investment) -> str:
    return "npv" if result.maximise == "npv" else f"{result.maximise}_gain"


def _gain(result: Investment, plan: Plan) -> float:
    return getattr(plan, _gain_key(result))


def _decimals(result: Investment) -> int:
    """The same for every share and gain, so that a reader can subtract one figure from another."""
    plans = result.present, result.best
    return max(
        decimals_for_shares([getattr(plan, measure) for plan in plans], _ends(result.best, measure))
        for measure in _MEASURES
    )


def _points(result: Investment, gain: float | None, ends: Ends = None) -> Figure:
    """An interval sets its own digits, and a gain is never rounded away."""
    decimals = _decimals(result)
    if gain is None or ends or (gain and not round(100 * gain, decimals)):
        return points(gain, ends if gain and abs(gain) >= 1e-6 else None)
    return Figure(100 * gain, f"{100 * gain:.{decimals}f}", f"{0:.{decimals}f}")


def _gain_figure(result: Investment, gain: float | None, like: Plan | None) -> Figure:
    """To the digits that the gain of a plan supports."""
    if result.maximise == "npv":
        return with_sign(_rough(gain))
    return with_sign(_points(result, gain, _ends(like, _gain_key(result)) if like else None))


def _cost(amount: float | None) -> Figure:
    """In full, since it was typed."""
    return NONE if amount is None else Figure(amount, f"{float(f'{amount:.12g}'):,.15g}")


def _rough(amount: float | None) -> Figure:
    """Three digits to read, and all of them for a spreadsheet."""
    return NONE if amount is None else replace(number(rounded(amount)), value=amount)


def _gain_unit(result: Investment) -> str:
    return (result.currency or "money") if result.maximise == "npv" else "points"


def _in_words(result: Investment, gain: float) -> str:
    if result.maximise == "npv":
        return money(rounded(gain), result.currency).text
    return f"{_points(result, gain, _ends(result.best, _gain_key(result)))} points"


def _amount(result: Investment, resource: str, amount: float) -> str:
    if resource == "money" and (result.currency or len(result.best.resources) == 1):
        return f"{result.currency} {_cost(amount)}".strip()
    return f"{_cost(amount)} {resource}" if resource.endswith("s") else f"{_cost(amount)} in {resource}"


def _price(result: Investment, plan: Plan) -> str:
    once = listed(_amount(result, resource, amount) for resource, amount in plan.resources.items())
    yearly = f"{result.currency} {_cost(plan.yearly_cost)}".strip()
    return f"{once}, and then {yearly} a year" if plan.yearly_cost > 0 else once


def _resource_header(result: Investment, resource: str) -> str:
    if resource != "money":
        return capital(resource)
    return f"Cost ({result.currency})" if result.currency else "Cost"


def _called(options: Sequence[str]) -> str:
    if len(options) > _MOST_NAMED:
        return f"{len(options)} upgrades"
    return listed(options) or "the plant as it is"


def _share(result: Investment, plan: Plan, measure: str) -> Figure:
    return percent(getattr(plan, measure), decimals=_decimals(result))


def _answer(result: Investment) -> Iterator[str]:
    best, before, measure = result.best, result.present, _measure(result)
    target = f"{plain(100 * (result.target or 0))}% {measure}"
    if not result.feasible:
        verdict = "No allowed set reaches" if result.optimal else "No set was found that reaches"
        yield f"{verdict} {target}. The nearest is {_called(best.options)}, with {_share(result, best, measure)}."
    elif not best.options and result.target is not None:
        share = _share(result, best, measure)
        yield f"Buy nothing: the plant has {share} {measure} already, against a target of {target}."
    elif not best.options and result.timed_out and not result.optimal:
        yield f"The time ran out before any set was found to raise the {_aim(result)}."
    elif not best.options:
        yield f"Buy nothing: no allowed set was found to raise the {_aim(result)}."
    else:
        purpose = f"To reach {target} at least cost, choose" if result.target is not None else "Choose"
        yield f"{purpose} {_called(best.options)}, for {_price(result, best)}."
        other = "production" if measure == "availability" else "availability"
        text = f"{capital(measure)} goes from {_share(result, before, measure)} to {_share(result, best, measure)}"
        if any(abs(plan.production - plan.availability) > 1e-12 for plan in (before, best)):
            text += f", and {other} from {_share(result, before, other)} to {_share(result, best, other)}"
        yield f"{text}."


def _earnings(result: Investment) -> Iterator[str]:
    best = result.best
    if not (result.feasible and best.options) or best.yearly_value is None:
        return
    if best.payback_years is None:
        loss = money(rounded(-best.yearly_value), result.currency)
        yield f"It never pays back: it {f'loses {loss} a year' if best.yearly_value else 'earns nothing'}."
        return
    earned = money(rounded(best.yearly_value), result.currency)
    text = f"It earns {earned} a year net and pays back in {_period(best.payback_years)}"
    if best.npv is not None:
        terms = f"{plural(0, 'year', plain(result.years).text)} at {plain(100 * result.discount_rate)}%"
        text += f"; over {terms} its net present value is {money(rounded(best.npv), result.currency)}"
    yield f"{text}."


def _period(years: float) -> str:
    if years < 0.5:
        return plural(max(1, round(years * 8760 / 168)), "week")
    return plural(0, "year", number(years, 2).text)


def _limits(result: Investment) -> Iterator[str]:
    if result.binding:
        limits = listed(_amount(result, name, result.budget[name]) for name in result.binding)
        yield f"The limits of {limits} bind." if len(result.binding) > 1 else f"The limit of {limits} binds."
        yield from (_past_budget(result, plan) for plan in result.past_budget)
    elif result.budget:
        yield "No limit of the budget was seen to bind."


def _past_budget(result: Investment, plan: Plan) -> str:
    best = result.frontier[-1]  # from the same histories, if it is simulated
    added = [name for name in plan.options if name not in best.options]
    dropped = [name for name in best.options if name not in plan.options]
    change = f"With {_called(added)}" + (f" in place of {_called(dropped)}" if dropped else " too" * bool(best.options))
    if result.feasible and result.target is not None:
        return f"{change}, the target would be reached for {_price(result, plan)}."
    more = _in_words(result, _gain(result, plan) - _gain(result, best))
    return f"{change}, the {_aim(result)} would be {more} higher, and the whole would cost {_price(result, plan)}."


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


def _sureness(result: Investment) -> Iterator[str]:
    if result.optimal:
        yield "This is proven optimal." if result.feasible else "It is proven that no allowed set comes nearer."
        return
    by_cost = result.feasible and result.target is not None
    gap = f"{_in_words(result, result.gap)} better"
    if by_cost:
        gap = f"{_amount(result, result.money, result.gap)} cheaper"
    basis = {
        "proven": "",
        "95% intervals": ", by the 95% intervals",
        "if no option does harm": ", if no option does harm",
    }.get(result.gap_basis, f", since {result.gap_basis}")
    how = "comes from a search, and is" if result.search == "local search" else "is"
    doubt = f"no other set is more than {gap}{basis}" if result.gap else f"no other set seems better{basis}"
    yield f"This {how} not proven optimal: {doubt}."
    if not (fresh := result.confirmation):
        return
    if by_cost:
        verdict = "confirm" if fresh.confirmed else "do not confirm"
        interval = span(_ends(result.best, result.maximise), as_percent=True)
        yield f"Fresh random numbers {verdict} that it reaches the target: they give {interval}."
    elif fresh.runner_up is not None:
        lead = f"{span(fresh.lead_interval, scale=100)} points"
        if result.maximise == "npv":
            lead = " to ".join(_in_words(result, end) for end in fresh.lead_interval or ())
        verdict = "confirm" if fresh.confirmed else "do not confirm"
        yield f"Fresh random numbers {verdict} its lead over the next best, {_called(fresh.runner_up)}: {lead}."


def _chosen(result: Investment) -> Table:
    best, unit = result.best, _gain_unit(result)
    chosen = [worth for worth in result.options if worth.chosen]
    wages = best.yearly_cost - math.fsum(worth.yearly_cost for worth in chosen)  # exactly 0 if none change
    any_yearly = wages or any(worth.yearly_cost for worth in chosen)

    def costs(part: Worth | Plan) -> list[Cell]:
        return [*map(_cost, part.resources.values()), _cost(part.yearly_cost) if any_yearly else ""]

    rows: list[list[Cell]] = [
        [
            worth.name,
            *costs(worth),
            _gain_figure(result, _gain(result, worth.alone) if worth.alone else None, worth.alone),
            _gain_figure(result, worth.adds_to_best, worth.alone),
        ]
        for worth in chosen
    ]
    if wages:
        rows.append(["Change in wages", *[""] * len(best.resources), _cost(wages), "", ""])
    rows.append(["Together", *costs(best), _gain_figure(result, _gain(result, best), best), ""])
    if result.budget:
        rows.append(["Budget", *(_cost(result.budget.get(resource)) for resource in best.resources), "", "", ""])
    headers = [_resource_header(result, resource) for resource in best.resources]
    return Table(
        "The upgrades to choose" if result.feasible else "The set that comes nearest",
        ["Option", *headers, "Yearly cost", f"Gain alone ({unit})", f"Adds to the others ({unit})"],
        rows,
        f"Gains are in {_aim(result)}. Options interact, so they do not add up.",
    ).without_blank_columns()


def _before_and_after(result: Investment) -> Table:
    best, simulated = result.best, result.method == "simulation"
    rows: list[list[Cell]] = []
    for measure in _MEASURES:
        ends = _ends(best, f"{measure}_gain")
        gain = with_sign(_points(result, getattr(best, f"{measure}_gain"), ends))
        shares = [_share(result, plan, measure) for plan in (result.present, best)]
        rows.append([capital(measure), *shares, gain, span(ends, scale=100)])
    headers = ["Measure", "As it is", "Upgraded", "Gain (points)", "95% interval"]
    note = "The gain is from pairs of histories on fresh random numbers." if simulated else ""
    return Table("Before and after", headers, rows, note).without_blank_columns()


def _frontier_plot(result: Investment) -> Plot:
    by_money = result.maximise == "npv"
    costs = [plan.cost for plan in result.frontier]
    values = [getattr(plan, result.maximise) for plan in result.frontier]
    gains = [_gain(result, plan) for plan in result.frontier]
    most = next((n for n, gain in enumerate(gains) if gain >= 0.8 * gains[-1]), len(gains) - 1)
    title = f"The {_aim(result)} against the cost"
    if gains[-1] > 0 and gains[most] * costs[-1] <= gains[-1] * costs[most]:  # no cheaper set is a bargain
        last = _amount(result, result.money, costs[-1] - costs[-2])
        title = f"The last {last} buys {1 - gains[-2] / gains[-1]:.0%} of the gain"
    elif gains[-1] > 0:
        spent = costs[most] / costs[-1]
        part = "Under 1%" if spent < 0.01 else f"{spent:.0%}"
        title = f"{part} of the cost buys {gains[most] / gains[-1]:.0%} of the gain"
    guides = [Guide("x", result.budget[result.money], "Budget")] if result.money in result.binding else []
    guides += [Guide("y", result.target, "Target")] if result.target else []
    room = 0.15 * (values[-1] - values[0])  # or the budget's label would hide the chosen set
    limits = (values[0] - room / 3, max(values[-1], result.target or values[-1]) + room) if guides else None
    y = f"Net present value ({_gain_unit(result)})" if by_money else capital(result.maximise)
    return Plot(
        title,
        Axis(_resource_header(result, result.money), zero=True),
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
            *map(_cost, plan.resources.values()),
            _share(result, plan, "availability"),
            _share(result, plan, "production"),
            "" if plan.npv is None else _rough(plan.npv),
            ", ".join(plan.options) or "None",
        ]
        for plan in result.frontier
    ]
    headers = [_resource_header(result, resource) for resource in result.best.resources]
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
    gains = [_gain(result, plan) for _, plan in judged]
    intervals = [plan.intervals[_gain_key(result)] for _, plan in judged if plan.intervals]
    series = {
        name: [scale * gain * (worth.chosen == chosen) for gain, (worth, _) in zip(gains, judged, strict=True)]
        for name, chosen in (("Chosen", True), ("Not chosen", False))
    }
    return Bars(
        f"Alone, {judged[0][0].name} gains most" if gains[0] > 0 else "No option gains alone",
        Axis(f"Gain in {_aim(result)} ({_gain_unit(result)})"),
        [worth.name for worth, _ in judged],
        series,
        [_gain_figure(result, _gain(result, plan), plan).text for _, plan in judged],
        [(scale * low, scale * high) for low, high in intervals],
    )


def _worth_table(result: Investment, judged: list[tuple[Worth, Plan]]) -> Table:
    measure, any_yearly = _measure(result), any(plan.yearly_cost for _, plan in judged)

    def row(worth: Worth, plan: Plan) -> list[Cell]:
        ends = _ends(plan, f"{measure}_gain")
        gain = with_sign(_points(result, getattr(plan, f"{measure}_gain"), ends))
        payback: Cell = number(plan.payback_years, 2)
        return [
            worth.name + " *" * (len(plan.options) > 1),
            _cost(plan.cost),
            _cost(plan.yearly_cost) if any_yearly else "",
            gain,
            span(ends, scale=100),
            "" if plan.yearly_value is None else _rough(plan.yearly_value),
            "" if plan.yearly_value is None else "never" if payback is NONE else payback,
            "" if plan.npv is None else _rough(plan.npv),
            "yes" * worth.chosen,
        ]

    headers = ["Option", _resource_header(result, result.money), "Yearly cost", f"{capital(measure)} (points)"]
    headers += ["95% interval", "Net a year", "Payback (years)", "Net present value", "Chosen"]
    notes = ["* With the options that it requires."] * any(len(plan.options) > 1 for _, plan in judged)
    if result.best.yearly_value is None:
        notes.append("For payback, give the plant a throughput and an output_value.")
    rows = [row(*pair) for pair in judged]
    return Table("Each option alone", headers, rows, " ".join(notes), len(rows) <= _BRIEF_ROWS).without_blank_columns()


def _actions(result: Investment) -> list[Action]:
    best, measure = result.best, _measure(result)
    if not (result.feasible and best.options):
        return []
    gain = getattr(best, f"{measure}_gain")
    words = f"{with_sign(_points(result, gain, _ends(best, f'{measure}_gain')))} points of {measure}"
    if best.yearly_value:
        amount = money(rounded(abs(best.yearly_value)), result.currency)
        words = f"{'earns' if best.yearly_value > 0 else 'loses'} {amount} a year net, with {words}"
    return [
        Action(
            text=f"Invest in {_called(best.options)}",
            gain=words,
            sureness=capital(_proof(result)),
            cost=_price(result, best),
            yearly_value=best.yearly_value,
            currency=result.currency,
            points=gain,
        )
    ]
