"""The finding of `invest`, in words."""

from collections.abc import Iterator

from onstream.budget.upgrades.results import Investment, Plan
from onstream.inputs.errors import listed
from onstream.views.availability import ends as ends_of
from onstream.views.budget.invest_figures import (
    aim,
    amount_of,
    called,
    gain_in_words,
    gain_of,
    measure_of,
    price,
    share_of,
)
from onstream.views.figures import (
    capital,
    money,
    number,
    plain,
    plural,
    rounded,
    span,
)


def finding(result: Investment) -> list[str]:
    return [*_answer(result), *_earnings(result), *_limits(result), *_sureness(result)]


def _answer(result: Investment) -> Iterator[str]:
    best, before, measure = result.best, result.present, measure_of(result)
    target = f"{plain(100 * (result.target or 0))}% {measure}"
    if not result.feasible:
        verdict = "No allowed set reaches" if result.optimal else "No set was found that reaches"
        yield f"{verdict} {target}. The nearest is {called(best.options)}, with {share_of(result, best, measure)}."
    elif not best.options and result.target is not None:
        share = share_of(result, best, measure)
        yield f"Buy nothing: the plant has {share} {measure} already, against a target of {target}."
    elif not best.options and result.timed_out and not result.optimal:
        yield f"The time ran out before any set was found to raise the {aim(result)}."
    elif not best.options:
        yield f"Buy nothing: no allowed set was found to raise the {aim(result)}."
    else:
        purpose = f"To reach {target} at least cost, choose" if result.target is not None else "Choose"
        yield f"{purpose} {called(best.options)}, for {price(result, best)}."
        other = "production" if measure == "availability" else "availability"
        text = f"{capital(measure)} goes from {share_of(result, before, measure)} to {share_of(result, best, measure)}"
        if any(abs(plan.production - plan.availability) > 1e-12 for plan in (before, best)):
            text += f", and {other} from {share_of(result, before, other)} to {share_of(result, best, other)}"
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
        limits = listed(amount_of(result, name, result.budget[name]) for name in result.binding)
        yield f"The limits of {limits} bind." if len(result.binding) > 1 else f"The limit of {limits} binds."
        yield from (_past_budget(result, plan) for plan in result.past_budget)
    elif result.budget:
        yield "No limit of the budget was seen to bind."


def _past_budget(result: Investment, plan: Plan) -> str:
    best = result.frontier[-1]  # from the same histories, if it is simulated
    added = [name for name in plan.options if name not in best.options]
    dropped = [name for name in best.options if name not in plan.options]
    change = f"With {called(added)}" + (f" in place of {called(dropped)}" if dropped else " too" * bool(best.options))
    if result.feasible and result.target is not None:
        return f"{change}, the target would be reached for {price(result, plan)}."
    more = gain_in_words(result, gain_of(result, plan) - gain_of(result, best))
    return f"{change}, the {aim(result)} would be {more} higher, and the whole would cost {price(result, plan)}."


def _sureness(result: Investment) -> Iterator[str]:
    if result.optimal:
        yield "This is proven optimal." if result.feasible else "It is proven that no allowed set comes nearer."
        return
    by_cost = result.feasible and result.target is not None
    gap = f"{gain_in_words(result, result.gap)} better"
    if by_cost:
        gap = f"{amount_of(result, result.money, result.gap)} cheaper"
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
        interval = span(ends_of(result.best, result.maximise), as_percent=True)
        yield f"Fresh random numbers {verdict} that it reaches the target: they give {interval}."
    elif fresh.runner_up is not None:
        lead = f"{span(fresh.lead_interval, scale=100)} points"
        if result.maximise == "npv":
            lead = " to ".join(gain_in_words(result, end) for end in fresh.lead_interval or ())
        verdict = "confirm" if fresh.confirmed else "do not confirm"
        yield f"Fresh random numbers {verdict} its lead over the next best, {called(fresh.runner_up)}: {lead}."
