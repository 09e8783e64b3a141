"""The economic life: running costs rise and the resale value falls, while nothing need fail."""

import numpy as np

from onstream.inputs import expressions
from onstream.inputs.errors import InputError
from onstream.inputs.quantities import HOURS_PER_YEAR, Scope
from onstream.laws.distributions import Floats
from onstream.maintenance.renewal.cycle import Cycle, Event, Policy, Work, worth
from onstream.maintenance.renewal.life import Function, integral
from onstream.maintenance.replacing.by_age import PLANNED
from onstream.maintenance.replacing.spec import EconomicSpec

KEPT_YEARS = 100
_SHORTEST = 1.0  # hours
_KNOTS = 1200


def economic_life(spec: EconomicSpec, planned: Work, scope: Scope, longest_asked: float) -> Policy:
    """The price is paid at the start of a cycle; the resale and the work of replacing come at its end."""
    running_cost, resale = _of_age(spec, "running_cost", scope), _of_age(spec, "resale", scope)
    if (new := float(resale(np.array([_SHORTEST]))[0])) > spec.price + planned.cost:
        cause = (
            f"the resale value of a new unit, {new:g}, is above its price, so replacing would earn money. Check both."
        )
        raise InputError(cause, spec.place("resale"))
    horizon = _horizon([running_cost, resale], max(KEPT_YEARS * HOURS_PER_YEAR, longest_asked))
    knots = np.append(0.0, np.geomspace(_SHORTEST / 1e3, horizon, _KNOTS))
    spent: dict[float, Function] = {}

    def cycle(ages: Floats, discount: float) -> Cycle:
        if discount not in spent:
            spent[discount] = integral(lambda t: running_cost(t) * np.exp(-discount * t) / scope.hours, knots)
        at_end = np.exp(-discount * ages)
        money = spec.price + spent[discount](ages) - resale(ages) * at_end
        return Cycle(worth(ages, discount), (Event(PLANNED, planned, at_end),), money)

    def keep(_: Floats, discount: float) -> Cycle:
        return cycle(np.array([horizon]), discount)

    return Policy("economic life", cycle, keep, 10 * HOURS_PER_YEAR, _SHORTEST, horizon)


def resale_at(spec: EconomicSpec, scope: Scope, age: float) -> float:
    """The age is in the file's time unit."""
    return float(_of_age(spec, "resale", scope)(np.array([age * scope.hours]))[0])


def _of_age(spec: EconomicSpec, key: str, scope: Scope) -> Function:
    expression = expressions.parse(getattr(spec, key))

    def value(hours: Floats) -> Floats:
        try:
            return expression.value({**scope.parameters, "t": hours / scope.hours}) + np.zeros_like(hours)
        except ValueError as error:
            cause = f"{key}: {error} The age t is in the file's time unit, {scope.time_unit}."
            raise InputError(cause, spec.place(key)) from None

    return value


def _horizon(functions: list[Function], horizon: float) -> float:
    """A cost that grows exponentially passes any float long after it has decided the matter."""
    while horizon > 100 * _SHORTEST:
        try:
            if all(abs(function(np.array([horizon]))[0]) < 1e200 for function in functions):
                break
        except InputError as error:
            if "overflow" not in error.cause:
                raise
        horizon /= 2
    return horizon
