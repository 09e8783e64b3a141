"""The keys of a file of upgrades."""

from typing import Annotated, Any

from onstream.budget.upgrades.plant_job import PlantJobSpec, PlantKeys, PlantValue
from onstream.inputs import quantities
from onstream.inputs.errors import InputError
from onstream.inputs.flags import choice_flag
from onstream.inputs.job import FileName
from onstream.inputs.quantities import Scope
from onstream.inputs.schema import REQUIRED, WRITTEN, Chance, Kind, Name, Number, Spec, bounded, clean_name, key, scalar

MONEY = "money"
NPV = "npv"
MOST_OPTIONS = 1000
_AMOUNT = bounded(quantities.number, most=1e15, limit="1e15")
_AIMS = ("availability", "production", NPV)


def _amounts(node: Any, scope: Scope) -> dict[str, float]:
    if isinstance(node, dict):
        return {clean_name(name): _AMOUNT.read(amount, scope) for name, amount in node.items()}
    return {MONEY: _AMOUNT.read(node, scope)}


def _names(node: Any, _: Scope) -> list[str]:
    names = node if isinstance(node, list) else [node] if node else []
    if not all(isinstance(name, str) for name in names):
        raise ValueError("an option's name, or a list of names, is needed here.")
    return [clean_name(name) for name in names]


def _aim(text: str, _: Scope) -> str:
    try:
        aim = choice_flag(text, "maximise", (*_AIMS, "net_present_value"))
    except InputError as error:
        raise ValueError(error.cause) from None
    return aim if aim in _AIMS else NPV


Amounts = Annotated[
    dict[str, float], Kind(_amounts, {"anyOf": [WRITTEN, {"type": "object", "additionalProperties": WRITTEN}]})
]
Names = Annotated[list[str], Kind(_names, {"type": "array", "items": {"type": "string"}})]


class NewTankSpec(Spec):
    """A tank that an option adds. It takes the option's name."""

    after: Name = key("The stage or group that it follows, outside trains.", REQUIRED)
    storage: PlantValue = key("What it holds, as time of design throughput.", REQUIRED)


class OptionSpec(Spec):
    """An upgrade. Two that set the same key exclude each other, unless one requires the other."""

    name: Name = key("What the results call it.", REQUIRED)
    cost: Amounts = key("Paid once: money, or an amount of each resource, such as money and shutdown days.", REQUIRED)
    yearly_cost: Number = key("Money that it costs each year after that. A saving is negative.", 0.0)
    set: PlantKeys = key("The plant's keys that it changes, such as Pump.units, with their new values.", {})
    tank: NewTankSpec | None = key("A tank that it adds to the plant.")
    requires: Names = key("Options without which it cannot be chosen.", [])
    excludes: Names = key("Options with which it cannot be chosen.", [])


class InvestSpec(PlantJobSpec):
    """Upgrades to choose from, and what to choose them for."""

    plant: FileName = key("The plant's file.", REQUIRED)
    maximise: Annotated[str, scalar(_aim, {"enum": list(_AIMS)})] = key(
        "availability, production, or npv for net present value.", "availability"
    )
    target: Chance | None = key("Find the cheapest way to this availability or production, and not the most.")
    budget: Amounts = key("The most to spend: money, or an amount of each resource. Default: no limit.", {})
    years: Annotated[float, bounded(quantities.number, zero=False, most=200)] | None = key(
        "For how many years the upgrades earn. Net present value needs it."
    )
    discount_rate: Chance = key("A year, for net present value.", 0.0)
    options: list[OptionSpec] = key("The upgrades to choose from.", REQUIRED)

    def check(self, scope: Scope) -> None:
        if not self.options:
            raise ValueError(
                "there are no options. List some, like {name: Third pump, cost: 9, set: {Pumps.units: 3}}."
            )
        if len(self.options) > MOST_OPTIONS:
            raise ValueError(f"there are more options than the limit of {MOST_OPTIONS:,}. Leave some out.")
        if self.maximise == NPV and self.target is not None:
            raise ValueError("a target is an availability or a production. Set maximise to one of them.")
        if self.maximise == NPV and self.years is None:
            raise ValueError('net present value needs the years for which the upgrades earn. Add "years: 10", say.')
