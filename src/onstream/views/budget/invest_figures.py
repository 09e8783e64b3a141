"""How the costs, shares and gains of `invest` are worded and rounded."""

from collections.abc import Sequence
from dataclasses import replace

from onstream.budget.upgrades.results import Investment, Plan
from onstream.inputs.errors import listed
from onstream.views.availability import ends as ends_of
from onstream.views.figures import (
    NONE,
    Ends,
    capital,
    decimals_for_shares,
    money,
    number,
    percent,
    points,
    rounded,
    with_sign,
)
from onstream.views.parts import Figure

MEASURES = ("availability", "production")
_MOST_NAMED = 6


def measure_of(result: Investment) -> str:
    return "production" if result.maximise == "npv" else result.maximise


def aim(result: Investment) -> str:
    return "net present value" if result.maximise == "npv" else result.maximise


def gain_key(result: Investment) -> str:
    return "npv" if result.maximise == "npv" else f"{result.maximise}_gain"


def gain_of(result: Investment, plan: Plan) -> float:
    return getattr(plan, gain_key(result))


def _decimals(result: Investment) -> int:
    """The same for every share and gain, so that a reader can subtract one figure from another."""
    plans = result.present, result.best
    return max(
        decimals_for_shares([getattr(plan, measure) for plan in plans], ends_of(result.best, measure))
        for measure in MEASURES
    )


def in_points(result: Investment, gain: float | None, ends: Ends = None) -> Figure:
    """An interval sets its own digits, and a gain is never rounded away."""
    decimals = _decimals(result)
    if gain is None or ends or (gain and not round(100 * gain, decimals)):
        return points(gain, ends if gain and abs(gain) >= 1e-6 else None)
    return Figure(100 * gain, f"{100 * gain:.{decimals}f}", f"{0:.{decimals}f}")


def gain_figure(result: Investment, gain: float | None, like: Plan | None) -> Figure:
    """To the digits that the gain of a plan supports."""
    if result.maximise == "npv":
        return with_sign(rough(gain))
    return with_sign(in_points(result, gain, ends_of(like, gain_key(result)) if like else None))


def cost_figure(amount: float | None) -> Figure:
    """In full, since it was typed."""
    return NONE if amount is None else Figure(amount, f"{float(f'{amount:.12g}'):,.15g}")


def rough(amount: float | None) -> Figure:
    """Three digits to read, and all of them for a spreadsheet."""
    return NONE if amount is None else replace(number(rounded(amount)), value=amount)


def gain_unit(result: Investment) -> str:
    return (result.currency or "money") if result.maximise == "npv" else "points"


def gain_in_words(result: Investment, gain: float) -> str:
    if result.maximise == "npv":
        return money(rounded(gain), result.currency).text
    return f"{in_points(result, gain, ends_of(result.best, gain_key(result)))} points"


def amount_of(result: Investment, resource: str, amount: float) -> str:
    if resource == "money" and (result.currency or len(result.best.resources) == 1):
        return f"{result.currency} {cost_figure(amount)}".strip()
    return f"{cost_figure(amount)} {resource}" if resource.endswith("s") else f"{cost_figure(amount)} in {resource}"


def price(result: Investment, plan: Plan) -> str:
    once = listed(amount_of(result, resource, amount) for resource, amount in plan.resources.items())
    yearly = f"{result.currency} {cost_figure(plan.yearly_cost)}".strip()
    return f"{once}, and then {yearly} a year" if plan.yearly_cost > 0 else once


def resource_header(result: Investment, resource: str) -> str:
    if resource != "money":
        return capital(resource)
    return f"Cost ({result.currency})" if result.currency else "Cost"


def called(options: Sequence[str]) -> str:
    if len(options) > _MOST_NAMED:
        return f"{len(options)} upgrades"
    return listed(options) or "the plant as it is"


def share_of(result: Investment, plan: Plan, measure: str) -> Figure:
    return percent(getattr(plan, measure), decimals=_decimals(result))
