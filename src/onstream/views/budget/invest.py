"""The view of `invest`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from onstream.budget.upgrades.results import Investment, Plan, Worth
from onstream.inputs.errors import listed
from onstream.views.figures import (
    NONE,
    Ends,
    capital,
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
    return View(result.name, finding, parts, result.method_detail, result.warnings, actions=_actions(result))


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


def _gain_figure(result: Investment, gain: float | None, ends: Ends = None) -> Figure:
    return with_sign(_rough(gain)) if result.maximise == "npv" else points(gain, ends, signed=True)


def _rough(amount: float | None) -> Figure:
    """Three digits to read, and all of them for a spreadsheet."""
    return NONE if amount is None else replace(number(rounded(amount)), value=amount)


def _gain_unit(result: Investment) -> str:
    return (result.currency or "money") if result.maximise == "npv" else "points"


def _in_words(result: Investment, gain: float) -> str:
    return money(rounded(gain), result.currency).text if result.maximise == "npv" else f"{points(gain)} points"


def _amount(result: Investment, resource: str, amount: float) -> str:
    if resource == "money" and (result.currency or len(result.best.resources) == 1):
        return f"{result.currency} {plain(amount)}".strip()
    return f"{plain(amount)} {resource}" if resource.endswith("s") else f"{plain(amount)} in {resource}"


def _price(result: Investment, plan: Plan) -> str:
    once = listed(_amount(result, resource, amount) for resource, amount in plan.resources.items())
    return f"{once}, and then {money(plan.yearly_cost, result.currency)} a year" if plan.yearly_cost > 0 else once


def _resource_header(result: Investment, resource: str) -> str:
    if resource != "money":
        return capital(resource)
    return f"Cost ({result.currency})" if result.currency else "Cost"


def _called(options: Sequence[str]) -> str:
    if len(options) > _MOST_NAMED:
        return f"{len(options)} upgrades"
    return listed(options) or "the plant as it is"


def _share(plan: Plan, measure: str) -> Figure:
    return percent(getattr(plan, measure), _ends(plan, measure))


def _answer(result: Investment) -> Iterator[str]:
    best, before, measure = result.best, result.present, _measure(result)
    target = f"{plain(100 * (result.target or 0))}% {measure}"
    if not result.feasible:
        verdict = "No allowed set reaches" if result.optimal else "No set was found that reaches"
        yield f"{verdict} {target}. The nearest is {_called(best.options)}, with {_share(best, measure)}."
    elif not best.options and result.target is not None:
        yield f"Buy nothing: the plant has {_share(best, measure)} {measure} already, against a target of {target}."
    elif not best.options and result.timed_out and not result.optimal:
        yield f"The time ran out before any set was found to raise the {_aim(result)}."
    elif not best.options:
        yield f"Buy nothing: no allowed set was found to raise the {_aim(result)}."
    else:
        purpose = f"To reach {target} at least cost, choose" if result.target is not None else "Choose"
        yield f"{purpose} {_called(best.options)}, for {_price(result, best)}."
        other = "production" if measure == "availability" else "availability"
        text = f"{capital(measure)} goes from {_share(before, measure)} to {_share(best, measure)}"
        if any(abs(plan.production - plan.availability) > 1e-12 for plan in (before, best)):
            text += f", and {other} from {_share(before, other)} to {_share(best, other)}"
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
        better = "a cheaper set" if result.feasible and result.target is not None else "a better set"
        subject = "The limits of {} bind" if len(result.binding) > 1 else "The limit of {} binds"
        yield f"{subject.format(limits)}: there is {better} beyond."
    elif result.budget and result.search == "milp" and not result.timed_out:
        yield "No one limit of the budget binds." if len(result.budget) > 1 else "The budget does not bind."
    elif result.budget:
        yield "No limit of the budget was seen to bind."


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
        lead = f"{span(fresh.lead_interval, scale=1 if result.maximise == 'npv' else 100)} {_gain_unit(result)}"
        verdict = "confirm" if fresh.confirmed else "do not confirm"
        yield f"Fresh random numbers {verdict} its lead over the next best, {_called(fresh.runner_up)}: {lead}."


def _chosen(result: Investment) -> Table:
    resources, unit = result.best.resources, _gain_unit(result)
    rows: list[list[Cell]] = [
        [
            worth.name,
            *(plain(worth.resources[resource]) for resource in resources),
            _gain_figure(result, _gain(result, worth.alone) if worth.alone else None),
            _gain_figure(result, worth.adds_to_best),
        ]
        for worth in result.options
        if worth.chosen
    ]
    together = _gain_figure(result, _gain(result, result.best), _ends(result.best, _gain_key(result)))
    rows.append(["Together", *map(plain, resources.values()), together, ""])
    if result.budget:
        rows.append(["Budget", *(plain(result.budget.get(resource)) for resource in resources), "", ""])
    headers = [_resource_header(result, resource) for resource in resources]
    return Table(
        "The upgrades to choose" if result.feasible else "The set that comes nearest",
        ["Option", *headers, f"Gain alone ({unit})", f"Adds to the others ({unit})"],
        rows,
        f"Gains are in {_aim(result)}. Options interact, so they do not add up.",
    )


def _before_and_after(result: Investment) -> Table:
    best, simulated = result.best, result.method == "simulation"
    rows: list[list[Cell]] = []
    for measure in ("availability", "production"):
        ends = _ends(best, f"{measure}_gain")
        gain = points(getattr(best, f"{measure}_gain"), ends, signed=True)
        shares = [_share(plan, measure) for plan in (result.present, best)]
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
    title = f"The {_aim(result)} still rises with the last of the money"
    if gains[-1] and most < len(gains) - 1:
        spent = costs[most] / costs[-1]
        part = "Under 1%" if spent < 0.01 else f"{spent:.0%}"
        title = f"{part} of the cost buys {gains[most] / gains[-1]:.0%} of the gain"
    guides = [Guide("x", result.budget[result.money], "Budget")] if result.money in result.binding else []
    guides += [Guide("y", result.target, "Target")] if result.target else []
    return Plot(
        title,
        Axis(_resource_header(result, result.money), zero=True),
        Axis(f"Net present value ({_gain_unit(result)})" if by_money else capital(result.maximise), not by_money),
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
            *map(plain, plan.resources.values()),
            _share(plan, "availability"),
            _share(plan, "production"),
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
        [_gain_figure(result, gain).text for gain in gains],
        [(scale * low, scale * high) for low, high in intervals],
    )


def _worth_table(result: Investment, judged: list[tuple[Worth, Plan]]) -> Table:
    measure = _measure(result)

    def row(worth: Worth, plan: Plan) -> list[Cell]:
        ends = _ends(plan, f"{measure}_gain")
        gain = points(getattr(plan, f"{measure}_gain"), ends, signed=True)
        payback: Cell = number(plan.payback_years, 2)
        return [
            worth.name + " *" * (len(plan.options) > 1),
            plain(plan.cost),
            gain,
            span(ends, scale=100),
            "" if plan.yearly_value is None else _rough(plan.yearly_value),
            "" if plan.yearly_value is None else "never" if payback is NONE else payback,
            "" if plan.npv is None else _rough(plan.npv),
            "yes" * worth.chosen,
        ]

    headers = ["Option", _resource_header(result, result.money), f"{capital(measure)} (points)", "95% interval"]
    headers += ["Earns a year", "Payback (years)", "Net present value", "Chosen"]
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
    words = f"{points(gain, _ends(best, f'{measure}_gain'), signed=True)} points of {measure}"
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
