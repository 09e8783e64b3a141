"""What equipment costs to run as it fouls. Times are in hours, and costs are for an hour."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from onstream.inputs import expressions
from onstream.inputs.errors import InputError
from onstream.inputs.quantities import Scope
from onstream.maintenance.cleaning.results import EvaporatorBalance, HeaterFit, LawFit
from onstream.maintenance.cleaning.spec import CleaningSpec, SteamCapSpec
from onstream.maintenance.optimum import Floats

Coefficients: TypeAlias = tuple[Any, ...]  # numbers, or columns with a row for each draw
Costs: TypeAlias = dict[str, Floats]
LOST_OUTPUT = "Output lost to the steam cap"


@dataclass(frozen=True)
class Evidence:
    """What a running cost rests on."""

    fits: tuple[LawFit, ...] = ()
    heater: HeaterFit | None = None
    evaporator: EvaporatorBalance | None = None


@dataclass(frozen=True)
class Fouling:
    method: str
    costs: Callable[[Floats, Coefficients], Costs]  # by name; any steam comes first
    fitted: Coefficients = ()
    draws: Callable[[], Coefficients] | None = None  # other coefficients that the readings allow
    steam_price: float | None = None
    seen_until: float | None = None  # the longest running time that the data cover
    evidence: Callable[[], Evidence] = Evidence

    def rate(self, times: Floats, coefficients: Coefficients | None = None) -> Floats:
        with np.errstate(all="ignore"):
            return sum(self.costs(times, coefficients or self.fitted).values(), np.zeros_like(times))

    def part(self, name: str) -> Callable[[Floats], Floats]:
        return lambda times: self.costs(times, self.fitted)[name]

    @property
    def names(self) -> list[str]:
        with np.errstate(all="ignore"):
            return list(self.costs(np.ones(1), self.fitted))


def from_formula(text: str, scope: Scope) -> Fouling:
    steps = expressions.parse(text).steps

    def costs(times: Floats, _: Coefficients) -> Costs:
        # Not `Expression.value`: a formula may overflow far beyond any sensible interval, and that is no error.
        values = {**scope.parameters, "t": times / scope.hours}
        stack: list[Any] = []
        for step in steps:
            if isinstance(step, np.ufunc):
                stack[-step.nin :] = [step(*stack[-step.nin :])]
            else:
                stack.append(values[step] if isinstance(step, str) else step)
        return {"Running": stack[0] / scope.hours + np.zeros_like(times)}

    return Fouling("formula", costs)


def steam_price_for(cap: SteamCapSpec, spec: CleaningSpec, fouling: Fouling) -> float:
    if cap.steam_price and fouling.steam_price:
        raise InputError("the steam has a price already. Leave this one out.", cap.place("steam_price"))
    if not (price := cap.steam_price or fouling.steam_price):
        raise InputError("steam_cap needs steam_price, to tell the steam from its cost. Add it.", cap.place())
    if spec.heater and not cap.other_use:
        cause = "with a heater, steam_cap needs other_use: the steam that full output takes when it is clean."
        raise InputError(f"{cause} Add it.", cap.place())
    return price


def steam_wanted(fouling: Fouling, cap: SteamCapSpec, price: float, times: Floats) -> Floats:
    """For full output, in t/h."""
    return fouling.part(fouling.names[0])(times) / price + (cap.other_use or 0.0)


def capped(fouling: Fouling, cap: SteamCapSpec, price: float) -> Fouling:
    """Steam that is not to be had is not paid for, and output falls by the same share."""

    def costs(times: Floats, coefficients: Coefficients) -> Costs:
        free = fouling.costs(times, coefficients)
        steam = next(iter(free))
        wanted = free[steam] / price + (cap.other_use or 0.0)
        short = np.maximum(wanted - cap.supply, 0.0)
        bought = np.minimum(free[steam], price * (cap.supply - (cap.other_use or 0.0)))
        return free | {steam: bought, LOST_OUTPUT: cap.output_value * short / (cap.supply + short)}

    return replace(fouling, costs=costs)
