"""The exact optimum in whole steps of money.

Prices on the budgets give a bound and a good answer. Their difference leaves each system only a few amounts that
could be better, and a mixed-integer program chooses among those.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from onstream.budget.milp import Answer, Model
from onstream.budget.sharing.returns import Returns, Steps
from onstream.budget.timing import Deadline
from onstream.laws.distributions import Floats

SLACK = 1 + 1e-12  # so that rounding cannot bar an answer that spends a budget exactly
_SCALE = 1e4  # what the distance to the bound counts as, for the solver


class Optimum(NamedTuple):
    steps: Steps
    optimal: bool
    bound: float  # on the logarithm of what is maximised


def _root(falling: Callable[[float], float], low: float, high: float) -> float:
    """Where a falling function reaches 0, or the nearer end if it does not."""
    from scipy.optimize import brentq

    if falling(low) <= 0:
        return low
    return high if falling(high) >= 0 else brentq(falling, low, high, xtol=1e-13, disp=False)


def _shadow_prices(returns: Returns, shares: Floats) -> Floats:
    """The price of each whole budget. `shares` has a row for each budget: the share of it that each step uses."""

    def prices_at(mix: float) -> Floats:
        weights = np.array([1 - mix, mix] if len(shares) == 2 else [1.0])
        use = weights @ shares
        return weights * math.exp(_root(lambda log: use @ returns.smooth_best(math.exp(log) * use) - 1, -60, 60))

    if len(shares) == 1:
        return prices_at(0)
    return prices_at(_root(lambda mix: (shares[1] - shares[0]) @ returns.smooth_best(prices_at(mix) @ shares), 0, 1))


def _filled(returns: Returns, shares: Floats, prices: Floats) -> Steps:
    """A good answer: the smooth one rounded down, and then the best buys while any fits."""
    steps = np.floor(returns.smooth_best(prices)).astype(np.int64)
    while (shares @ steps > SLACK).any():
        steps = np.maximum(steps - 1, 1)
    for _ in range(20 * len(steps)):
        fits = ((shares @ steps)[:, None] + shares <= SLACK).all(axis=0) & (steps < returns.most)
        if not fits.any():
            break
        steps[np.argmax(np.where(fits, (returns.worth(steps + 1) - returns.worth(steps)) / prices, -1))] += 1
    return steps


class _Choice:
    """A program with a variable for each system: its steps above the least that could be best."""

    def __init__(self, returns: Returns, prices: Floats, gap: float) -> None:
        self.model, self.objective, self.scale = (
            Model("Sharing the budget"),
            dict[int, float](),
            _SCALE / max(gap, 1e-9),
        )
        ranges = returns.near_best(prices, gap * (1 + 1e-6) + 1e-15)
        self.least = np.array([steps[0] for steps in ranges])
        self.base = float(returns.worth(self.least).sum())
        self.extras = [self.model.variable(0, len(steps) - 1) for steps in ranges]
        for system, steps in enumerate(ranges):
            # Each further step gains less than the last, so the solver takes them in order of its own accord.
            gains = {self.model.variable(whole=False): gain for gain in np.diff(returns.worth(steps, system))}
            self.model.row("steps", dict.fromkeys(gains, 1) | {self.extras[system]: -1}, least=0, most=0)
            self.objective |= {variable: self.scale * gain for variable, gain in gains.items()}

    def terms(self, coefficients: Floats) -> dict[int, float]:
        return dict(zip(self.extras, coefficients.tolist(), strict=True))

    def steps(self, answer: Answer) -> Steps:
        return self.least + np.array([answer[extra] for extra in self.extras], np.int64)


def _within(choice: _Choice, shares: Floats, deadline: Deadline) -> Answer:
    """The solver may overspend by its tolerance. Such a budget is then drawn in by a sliver of a step."""
    scales, slivers = 1e3 / shares.max(axis=1), np.zeros(len(shares))
    while True:
        model = choice.model.without()
        for row, scale, sliver in zip(shares, scales, slivers, strict=True):
            model.row("budget", choice.terms(scale * row), most=scale * (SLACK - row @ choice.least) - sliver)
        answer = model.maximise(choice.objective, deadline.left)
        if answer.status == "infeasible" and slivers.any():
            return Answer("optimal")  # nothing betters the answer in hand
        if not answer.values or not (over := shares @ choice.steps(answer) > SLACK).any():
            return answer
        slivers[over] = np.maximum(10 * slivers[over], 1e-5)


def _priced_worth(returns: Returns, prices: Floats) -> float:
    best = returns.best(prices)
    return float((returns.worth(best) - prices * best).sum())


def most_available(returns: Returns, shares: Floats, deadline: Deadline) -> Optimum:
    """One step for each system must fit the budgets."""
    if (shares @ returns.most <= SLACK).all():
        return Optimum(returns.most.astype(np.int64), True, float(returns.worth(returns.most).sum()))
    budget_prices = _shadow_prices(returns, shares)
    prices = budget_prices @ shares
    steps = _filled(returns, shares, prices)
    worth, bound = float(returns.worth(steps).sum()), _priced_worth(returns, prices) + SLACK * budget_prices.sum()
    if bound - worth <= 1e-11 * max(1e-3, abs(worth)):
        return Optimum(steps, True, worth)
    choice = _Choice(returns, prices, bound - worth)
    answer = _within(choice, shares, deadline)
    if answer.values and returns.worth(found := choice.steps(answer)).sum() > worth:
        steps, worth = found, float(returns.worth(found).sum())
    if answer.status == "optimal":
        return Optimum(steps, True, worth)
    return Optimum(
        steps, False, bound if answer.bound is None else min(bound, choice.base + answer.bound / choice.scale)
    )


def most_profitable(returns: Returns, shares: Floats, deadline: Deadline) -> Optimum:
    """Maximise availability x (1 - shares @ steps), where `shares` is the share of the sales that each step costs.

    The logarithm of the second factor lies below its tangents. One is added at each answer until an answer repeats.
    """

    def value(steps: Steps) -> float:
        margin = 1 - shares @ steps
        return float(returns.worth(steps).sum()) + math.log(margin) if margin > 0 else -math.inf

    def spent(price: float) -> float:
        return float(shares @ returns.smooth_best(price * shares))

    log_price = _root(lambda log: math.exp(-log) + spent(math.exp(log)) - 1, 0, 60)
    prices = math.exp(log_price) * shares
    steps = max(returns.best(prices), np.floor(returns.smooth_best(prices)).astype(np.int64), key=value)
    bound = _priced_worth(returns, prices) + math.expm1(log_price) - log_price
    if bound - value(steps) <= 1e-13:
        return Optimum(steps, True, value(steps))
    choice = _Choice(returns, prices, bound - value(steps))
    # Counted from the margin at the least steps, so that it stays small.
    log_margin, top = choice.model.variable(-math.inf, math.inf, whole=False), 1 - shares @ choice.least
    margins = [math.exp(-log_price)]
    while deadline.left:
        height = math.log(margins[-1] / top) + top / margins[-1] - 1
        terms = choice.terms(choice.scale * shares / margins[-1]) | {log_margin: 1}
        choice.model.row("tangent", terms, most=choice.scale * height)
        answer = choice.model.maximise(choice.objective | {log_margin: 1}, deadline.left)
        if answer.status != "optimal":
            break
        steps = max(steps, found := choice.steps(answer), key=value)
        bound = min(bound, choice.base + math.log(top) + (answer.bound or 0) / choice.scale)
        margin = 1 - float(shares @ found)
        if margin in margins or bound - value(steps) <= 1e-13:
            return Optimum(steps, True, value(steps))
        margins.append(margin if margin > 0 else min(margins) / 2)
    return Optimum(steps, False, bound)
