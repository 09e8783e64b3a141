"""How should a maintenance and a manpower budget be shared among a plant's systems?"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from onstream.budget.sharing.budget_file import BudgetSpec, System, systems_of
from onstream.budget.sharing.optimum import SLACK, Optimum, most_available, most_profitable
from onstream.budget.sharing.returns import SATURATED, Returns, Steps
from onstream.budget.timing import Deadline
from onstream.inputs.errors import InputError, quoted
from onstream.inputs.job import Changes, Job, Source
from onstream.laws.distributions import Floats

MOST_STEPS = 10_000_000  # that one system could make use of
_CURVE_POINTS = 20
_CURVE_GAP = 1e-5  # of availability; less than this cannot be seen


@dataclass(frozen=True)
class Split:
    """One way to share the money. `amounts` and `availabilities` are in the order of the systems."""

    amounts: tuple[float, ...]
    availabilities: tuple[float, ...]
    availability: float
    maintenance_cost: float
    manpower_cost: float
    within_budget: bool
    sales: float | None = None
    cost: float | None = None
    profit: float | None = None
    break_even: float | None = None
    multiplier: float | None = None
    optimal: bool | None = None  # None where nothing was optimised
    bound: float | None = None  # on the availability, or for the greatest profit on the profit


@dataclass(frozen=True)
class CurvePoint:
    budget: float
    availability: float  # with the manpower budget as it is
    with_any_manpower: float
    profit: float | None
    gap: float  # the most by which `availability` may be short


@dataclass(frozen=True)
class Allocation:
    name: str
    currency: str
    method: str
    optimal: bool
    gap: float  # the most availability that `best` may be short of
    budget: dict[str, float]
    binding: tuple[str, ...]
    best: Split
    in_proportion: Split  # to the numbers of subsystems, within the same budgets
    greatest_profit: Split | None
    multipliers: tuple[Split, ...]
    curve: tuple[CurvePoint, ...]
    systems: tuple[System, ...]
    full_sales: float | None
    fixed_cost: float
    warnings: tuple[str, ...]


def allocate(source: Source, changes: Changes = None, *, time_limit: float | str | None = None) -> Allocation:
    """Share a maintenance and a manpower budget among systems in series, for the greatest availability.

    `source` is a budget file, or a dict with its keys. `changes` maps keys such as "budget.manpower" to new values.
    """
    job = Job.open(source, changes).changed(None if time_limit is None else {"time_limit": time_limit})
    spec, scope = job.read(BudgetSpec, "the budget")
    systems = systems_of(job, spec, scope.warnings)
    sharing, deadline = _Sharing(spec, systems), Deadline(spec.time_limit)
    sharing.check()
    optimum = sharing.optimum(sharing.budget, deadline.part(0.6))
    best = replace(sharing.split(optimum.steps), optimal=optimum.optimal, bound=math.exp(optimum.bound))
    binding = sharing.binding(optimum, deadline.part(0.3))
    richest = sharing.greatest_profit(deadline.part(0.5), scope.warnings)
    curve = sharing.curve(best, richest, deadline.part(0.3))
    if (low := max(point.gap for point in curve)) > _CURVE_GAP:
        scope.warnings.append(f"time ran out, so the curve against budget may lie up to {100 * low:.2g} points low.")
    return Allocation(
        name=spec.name or job.stem,
        currency=spec.currency,
        method="milp",
        optimal=optimum.optimal,
        gap=sharing.gap(optimum),
        budget=sharing.budget,
        binding=binding,
        best=best,
        in_proportion=sharing.in_proportion(),
        greatest_profit=richest,
        multipliers=tuple(map(sharing.by_multiplier, spec.multipliers or sharing.usual_multipliers())),
        curve=curve,
        systems=systems,
        full_sales=spec.sales,
        fixed_cost=spec.fixed_cost,
        warnings=tuple(scope.warnings),
    )


class _Sharing:
    def __init__(self, spec: BudgetSpec, systems: tuple[System, ...]) -> None:
        self.spec, self.systems = spec, systems
        shares, self.subsystems, self.workers = np.array([(s.availability, s.subsystems, s.workers) for s in systems]).T
        self.returns = Returns(-np.log1p(-shares) * spec.step / (self.subsystems * spec.component_coefficient))
        self.costs = {  # of one step
            "maintenance": np.full(len(systems), spec.step),
            "manpower": spec.step * self.workers / self.subsystems,
        }
        self.budget = {name: limit for name in self.costs if (limit := getattr(spec.budget, name)) is not None}

    def check(self) -> None:
        for name, limit in self.budget.items():
            if (least := self.costs[name].sum()) > limit * SLACK:
                cause = f"nothing is feasible: one step of {self.spec.step:g} for each system takes {least:.6g} of the"
                fix = f'{name} budget, which is {limit:g}. Raise it, or lower "step".'
                raise InputError(f"{cause} {fix}", self.spec.budget.place(name))
        if (most := self.returns.most.max()) > MOST_STEPS:
            name, step = self.systems[self.returns.most.argmax()].name, self.spec.step * most / MOST_STEPS
            cause = f"system {quoted(name)} could use more than the limit of {MOST_STEPS:,} steps of money."
            raise InputError(f'{cause} Set "step" to {10 ** math.ceil(math.log10(step)):g}.', self.spec.place("step"))

    def shares(self, budget: Mapping[str, float]) -> Floats:
        return np.array([self.costs[name] / limit for name, limit in budget.items()]).reshape(-1, len(self.systems))

    def optimum(self, budget: Mapping[str, float], deadline: Deadline) -> Optimum:
        return most_available(self.returns, self.shares(budget), deadline)

    def availability(self, optimum: Optimum) -> float:
        return math.exp(self.returns.worth(optimum.steps).sum())

    def gap(self, optimum: Optimum) -> float:
        return 0.0 if optimum.optimal else max(0.0, math.exp(optimum.bound) - self.availability(optimum))

    def split(self, steps: Steps | Floats) -> Split:
        each = np.exp(self.returns.worth(steps))
        availability = float(each.prod())
        maintenance, manpower = (_tidy(costs @ steps) for costs in self.costs.values())
        within = bool((self.shares(self.budget) @ steps <= 1 + 1e-9).all())
        amounts = tuple(_tidy(count * self.spec.step) for count in steps)
        split = Split(amounts, tuple(each.tolist()), availability, maintenance, manpower, within)
        if self.spec.sales is None:
            return split
        margin, fixed = self.spec.sales - maintenance - manpower, self.spec.fixed_cost
        return replace(
            split,
            sales=availability * self.spec.sales,
            cost=availability * (maintenance + manpower) + fixed,
            profit=availability * margin - fixed,
            break_even=fixed / margin if margin > 0 else None,
        )

    def in_proportion(self) -> Split:
        return self.split(self.subsystems / (self.shares(self.budget) @ self.subsystems).max())

    def by_multiplier(self, multiplier: float) -> Split:
        prices = multiplier * self.workers * self.spec.manpower_coefficient * self.spec.step
        return replace(self.split(self.returns.best(prices)), multiplier=multiplier)

    def usual_multipliers(self) -> list[float]:
        """Around the one whose row just fits the budgets."""
        prices = self.workers * self.spec.manpower_coefficient * self.spec.step
        tried = [float(f"{digit}e{power}") for power in range(-30, 30) for digit in (1, 1.5, 2, 3, 5, 7)]
        shares = self.shares(self.budget)
        fitting = (
            n for n, multiplier in enumerate(tried) if (shares @ self.returns.best(multiplier * prices)).max() <= 1
        )
        first = max(0, next(fitting, len(tried)) - 2)
        return tried[first : first + 5]

    def binding(self, best: Optimum, deadline: Deadline) -> tuple[str, ...]:
        """The budgets that are used up, or whose removal would raise the availability."""
        if (best.steps >= self.returns.most).all():
            return ()
        enough = self.returns.worth(best.steps).sum() + SATURATED
        rests = {name: {other: self.budget[other] for other in self.budget if other != name} for name in self.budget}
        freed = {name: self.optimum(rest, deadline.part(0.5)).steps for name, rest in rests.items()}
        return tuple(
            name
            for name, limit in self.budget.items()
            if self.costs[name] @ best.steps + self.costs[name].min() > limit * SLACK
            or self.returns.worth(freed[name]).sum() > enough
        ) or tuple(self.budget)

    def greatest_profit(self, deadline: Deadline, warnings: list[str]) -> Split | None:
        sales, costs = self.spec.sales, self.costs["maintenance"] + self.costs["manpower"]
        if sales is None:
            return None
        if costs.sum() >= sales * (1 - 1e-9):
            warnings.append("the least maintenance costs more than the sales. Check that both have the same unit.")
            return None
        found = most_profitable(self.returns, costs / sales, deadline)
        bound = sales * math.exp(found.bound) - self.spec.fixed_cost
        return replace(self.split(found.steps), optimal=found.optimal, bound=bound)

    def curve(self, best: Split, richest: Split | None, deadline: Deadline) -> tuple[CurvePoint, ...]:
        """Round budgets, from small to well past both the present one and that of greatest profit."""
        top = max(2 * best.maintenance_cost, 1.25 * richest.maintenance_cost if richest else 0) / self.spec.step
        strides = (digit * 10**power for power in range(12) for digit in (1, 2, 5))
        stride = next(stride for stride in strides if stride * 1.5 * _CURVE_POINTS >= top)
        counts = {*range(stride, math.ceil(top) + stride, stride), round(best.maintenance_cost / self.spec.step)}
        points = []
        for budget in (_tidy(count * self.spec.step) for count in sorted(counts) if count >= len(self.systems)):
            held = free = self.optimum({"maintenance": budget}, deadline.part(0.2))
            if self.split(free.steps).manpower_cost > self.budget.get("manpower", math.inf):
                held = self.optimum(self.budget | {"maintenance": budget}, deadline.part(0.2))
            split, gap = self.split(held.steps), self.gap(held)
            points.append(CurvePoint(budget, split.availability, self.availability(free), split.profit, gap))
        return tuple(points)


def _tidy(amount: float) -> float:
    """Without the last digits' noise, so that three steps of 0.1 are 0.3."""
    return float(f"{amount:.14g}")
