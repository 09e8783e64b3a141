"""The keys of a cleaning file."""

from typing import Annotated, Any

from onstream.inputs import expressions, quantities
from onstream.inputs.document import Block, block_at
from onstream.inputs.errors import listed, quoted, suggestion
from onstream.inputs.job import FileName, JobSpec
from onstream.inputs.quantities import Scope
from onstream.inputs.schema import (
    REQUIRED,
    Amount,
    Chance,
    Duration,
    Name,
    Number,
    Positive,
    PositiveDuration,
    Rate,
    Spec,
    TimeUnit,
    bounded,
    key,
    one_of,
    scalar,
)
from onstream.maintenance.cleaning.units import FLOW_UNITS, KILOJOULES, PRESSURE_UNITS

MOST_ACID_CLEANINGS, MOST_HEATERS, MOST_KINDS, MOST_VESSELS = 50, 100, 8, 20
LAWS = ("linear", "levelling-off", "square-root")
SOURCES = ("running_cost", "readings", "heater", "evaporator")
_OF_THE_WHOLE_TRAIN = ("train", "time_unit", "currency", "acid")
# What water and slurries hold, for each kg and K. Anything else is likely to be in the other unit.
_USUAL_SPECIFIC_HEATS = {"kcal": (0.0, 1.3), "kj": (1.1, 5.5)}


def _formula(text: str, scope: Scope) -> str:
    if "t" in scope.parameters:
        raise ValueError('"t" is the running time since cleaning, and cannot be a parameter. Rename the parameter.')
    for name in expressions.parse(text).names:
        if name != "t" and name not in scope.parameters:
            fix = suggestion(name, scope.parameters) if scope.parameters else 'Define it under "parameters".'
            raise ValueError(f"{quoted(name)} is neither the running time t nor a parameter. {fix}")
    return text


def _tonnes_an_hour(text: str, scope: Scope) -> float:
    """A bare number is in t/h whatever the file's time unit; "800/d" and "800 t/d" are tonnes a day."""
    return quantities.rate(text.replace(" t/", "/"), Scope("h", scope.parameters, scope.warnings))


AsWritten = Annotated[str, scalar(lambda text, _: text)]
Formula = Annotated[str, scalar(_formula)]
MassFlow = Annotated[float, bounded(_tonnes_an_hour, zero=False)]
AcidCount = Annotated[int, bounded(quantities.count, most=MOST_ACID_CLEANINGS)]
HeaterCount = Annotated[int, bounded(quantities.count, zero=False, most=MOST_HEATERS)]


def _only_one(spec: Spec, names: tuple[str, ...]) -> None:
    given = [name for name in names if name in spec.block]
    if len(given) > 1:
        raise ValueError(f"it has {listed(given)}. Keep one of them.")
    if not given:
        raise ValueError(f"it needs one of {listed(names, 'or')}. Add it.")


class StopSpec(Spec):
    """One cleaning."""

    short_form = "cost"
    cost: Amount = key("What one cleaning costs, besides any items.", 0.0)
    items: dict[str, Amount] | None = key("The cost by item, such as labour and chemicals.")
    downtime: Duration = key("How long it is stopped for one cleaning.", 0.0)
    downtime_cost: Rate | None = key("What being stopped costs, for each unit of time.")

    @classmethod
    def expanded(cls, node: Any) -> Any:
        if isinstance(node, Block) and isinstance(node.get("cost"), dict) and "items" not in node:
            return block_at({"items" if name == "cost" else name: value for name, value in node.items()}, node.place)
        return super().expanded(node)

    def check(self, scope: Scope) -> None:
        if "cost" not in self.block and not self.items:
            raise ValueError("its cost is missing. Add cost, or items.")


class AcidSpec(StopSpec):
    """A cheaper cleaning that leaves some scale, which only the full cleaning removes."""

    leaves: Chance = key("The share of each run's fouling that acid leaves behind.", REQUIRED)
    most: AcidCount = key("The most acid cleanings allowed between two full ones.", 24)
    present: AcidCount = key("How many go between two full ones today.", 0)


class TableSpec(Spec):
    short_form = "file"
    file: FileName = key("A CSV or Excel table.", REQUIRED)
    sheet: Name | None = key("The sheet of a workbook.")
    where: list[Name] | None = key("Keep the rows that meet each HEADER=VALUE or HEADER!=VALUE.")
    decimal: Annotated[str, one_of("point", "comma")] | None = key("The decimal mark, where the numbers hide it.")
    time: Name | None = key("The header of the running time since cleaning. Default: found by its name.")

    @property
    def table_keys(self) -> dict[str, object]:
        """Those that decide what is read from the table."""
        return {name: getattr(self, name) for name in self.model_fields if name not in ("price", "law")}


class ReadingsSpec(TableSpec):
    """Readings of what it costs or uses to run, against the running time since cleaning."""

    value: Name | None = key("The header of the cost or the use. Default: found by its name.")
    per: TimeUnit | None = key("The time that a value is for. Default: as its header says, else time_unit.")
    price: Positive | None = key("The price of one unit of the value, such as a tonne of steam. Default: 1.")
    law: Annotated[str, one_of("best", *LAWS)] = key("How the value grows with running time.", "best")


class HeaterReadingsSpec(TableSpec):
    """Temperatures and flow against the running time since cleaning. Headers are found by their names, or given."""

    by: Name | None = key("The header of a column that sorts the readings into groups, each with its own line.")
    steam_temperature: Name | None = key("The header of the steam's temperature.")
    steam_pressure: Name | None = key("The header of the steam's pressure, used if there is no temperature.")
    inlet: Name | None = key("The header of the inlet temperature.")
    outlet: Name | None = key("The header of the outlet temperature.")
    flow: Name | None = key("The header of the flow.")


class PluggingReadingsSpec(TableSpec):
    """The flow that each cleaning won back, against the length of the run before it."""

    value: Name | None = key("The header of the flow regained. Default: found by its name.")


class PluggingSpec(Spec):
    """Flow lost as tubes block."""

    readings: PluggingReadingsSpec | None = key("A table of the flow regained by cleanings.")
    rate: Rate | None = key("The flow lost in each unit of time. If given, it is used and not the readings.")
    flow_value: Rate = key("What one unit of lost flow costs, for each unit of time.", REQUIRED)

    def check(self, scope: Scope) -> None:
        if self.rate is None and not self.readings:
            raise ValueError("it needs readings or a rate. Add one.")


class SteamSpec(Spec):
    latent_heat: Positive | None = key("The heat that a kg of the steam gives up.")
    steam_temperature: Number | None = key("Instead of the latent heat: the steam's temperature, in °C.")
    steam_pressure: Number | None = key("Instead of the latent heat: the steam's pressure, in pressure_unit.")


_STEAM_KEYS = tuple(SteamSpec.model_fields)


class HeaterSpec(SteamSpec):
    """A steam heater. The steam that is priced makes up its lost heat; by default it is like the heater's own."""

    readings: HeaterReadingsSpec = key("A table of its temperatures and flow.", REQUIRED)
    group: Name | None = key("Which group of the readings this heater belongs to.")
    area: Positive = key("Its heating surface, in m².", REQUIRED)
    specific_heat: Positive = key("Of what it heats, in heat_unit for each kg and K.", REQUIRED)
    density: Annotated[float, bounded(quantities.number, zero=False, most=25, limit="25 t/m3")] | None = key(
        "Of what it heats, in t/m³ (water is 1)."
    )
    flow_unit: Annotated[str, one_of(*FLOW_UNITS)] | None = key("Of all flows. Default: as the header says.")
    flow: Positive | None = key("Its flow when clean. Default: the mean of the readings.")
    approach: Positive | None = key("Steam less inlet temperature. Default: the mean of the readings.")
    steam_price: Amount = key("The price of a tonne of steam.", REQUIRED)
    plugging: PluggingSpec | None = key("Flow lost as tubes block.")

    def check(self, scope: Scope) -> None:
        if any(name in self.block for name in _STEAM_KEYS):
            _only_one(self, _STEAM_KEYS)
        if self.group and not self.readings.by:
            raise ValueError('a group needs "by" under readings: the header of the column that holds it. Add it.')


class LiveSteamHeaterSpec(SteamSpec):
    """A heater of an evaporator that takes live steam."""

    name: Name | None = key("What the results call it.")
    flow: MassFlow = key("The liquor through it, in t/h.", REQUIRED)
    inlet: Number = key("The inlet temperature when the evaporator is clean, in °C.", REQUIRED)
    fouled_inlet: Number = key("The inlet temperature when it is fouled, in °C.", REQUIRED)
    outlet: Number = key("The outlet temperature, which the steam holds, in °C.", REQUIRED)

    def check(self, scope: Scope) -> None:
        _only_one(self, _STEAM_KEYS)
        if self.outlet < self.inlet:
            raise ValueError("its outlet is colder than its inlet. Check the two temperatures.")
        if self.fouled_inlet > self.inlet:
            raise ValueError("fouled_inlet is above inlet, so fouling would save steam. Check the two temperatures.")


class FlashSpec(Spec):
    """A vessel in which the liquor flashes down to a lower temperature."""

    short_form = "temperature"
    name: Name | None = key("What the results call it.")
    temperature: Number = key("Of the liquor that leaves, when the evaporator is clean, in °C.", REQUIRED)
    fouled_temperature: Number | None = key("The same when it is fouled. Default: unchanged.")
    vapour_enthalpy: Positive | None = key("For each kg. Default: that of saturated steam at the temperature.")


class EvaporatorSpec(Spec):
    """An evaporator, by its flash and heat balance when clean and when fouled."""

    steam_price: Positive = key("The price of a tonne of steam.", REQUIRED)
    specific_heat: Positive = key("Of the liquor, in heat_unit for each kg and K.", REQUIRED)
    fouled_after: PositiveDuration = key("The running time at which the fouled temperatures were read.", REQUIRED)
    law: Annotated[str, one_of("linear", "square-root")] = key("How steam use grows with running time.", "linear")
    heaters: list[LiveSteamHeaterSpec] = key("The heaters that take live steam.", REQUIRED)
    feed: MassFlow | None = key("The liquor into the first flash, in t/h. Default: the first heater's flow.")
    feed_temperature: Number | None = key("Its temperature, in °C. Default: the first heater's outlet.")
    flashes: list[FlashSpec] | None = key("The flash vessels, in the order of the flow.")

    def check(self, scope: Scope) -> None:
        if not self.heaters:
            raise ValueError("its list of heaters is empty. Add those that take live steam.")
        if max(len(self.heaters), len(self.flashes or ())) > MOST_VESSELS:
            raise ValueError(f"it is past the limit of {MOST_VESSELS} heaters or flashes. Merge some.")


class SteamCapSpec(Spec):
    """A limit on the steam supply. Past it, output falls in proportion."""

    supply: MassFlow = key("The most steam to be had, in t/h, or as in 800/d.", REQUIRED)
    output_value: Rate = key("What full output is worth before steam is paid for, for each unit of time.", REQUIRED)
    other_use: MassFlow | None = key("Steam that full output needs besides that in the running cost, in t/h.")
    steam_price: Positive | None = key("With running_cost, which is then taken to be all steam: a tonne's price.")


class KindSpec(Spec):
    """Heaters of a train that are alike."""

    name: Name = key("What the results call them.", REQUIRED)
    heaters: HeaterCount = key("How many there are.", 1)
    set: dict[str, AsWritten] | None = key("How they differ from the rest of the file, by key, as for --set.")

    def check(self, scope: Scope) -> None:
        if shared := [name for name in self.set or () if name.split(".")[0] in _OF_THE_WHOLE_TRAIN]:
            raise ValueError(f"{quoted(shared[0])} cannot differ between the heaters of a train. Leave it out.")


class TrainSpec(Spec):
    """Several heaters, cleaned in turn."""

    heaters: HeaterCount | None = key("How many there are, if all are alike.")
    kinds: list[KindSpec] | None = key("Instead of heaters: each kind, if they differ.")
    out_at_once: HeaterCount = key("The most that may be out for cleaning at one time.", 1)

    def check(self, scope: Scope) -> None:
        _only_one(self, ("heaters", "kinds"))
        if self.kinds is None:
            return
        if not 0 < len(self.kinds) <= MOST_KINDS or sum(kind.heaters for kind in self.kinds) > MOST_HEATERS:
            raise ValueError(f"it takes 1 to {MOST_KINDS} kinds, and {MOST_HEATERS} heaters at most. Change the list.")
        if len({kind.name for kind in self.kinds}) < len(self.kinds):
            raise ValueError("two kinds have the same name. Rename one.")


class CleaningSpec(JobSpec):
    """Equipment that costs more to run as it fouls."""

    running_cost: Formula | None = key("The cost for each unit of time, at the running time t since cleaning.")
    readings: ReadingsSpec | None = key("Instead of running_cost: readings to fit it to.")
    heater: HeaterSpec | None = key("Instead of running_cost: a heater and its readings.")
    evaporator: EvaporatorSpec | None = key("Instead of running_cost: an evaporator's balance.")
    heat_unit: Annotated[str, one_of(*KILOJOULES)] = key("kJ, with U in W/m²/K; or kcal, with U in kcal/h/m²/K.", "kj")
    pressure_unit: Annotated[str, one_of(*PRESSURE_UNITS)] | None = key("Absolute, or with g for gauge, as in barg.")
    cleaning: StopSpec = key("A full cleaning, which leaves it as new.", REQUIRED)
    acid: AcidSpec | None = key("Acid cleanings between the full ones.")
    steam_cap: SteamCapSpec | None = key("A limit on the steam supply.")
    train: TrainSpec | None = key("Several heaters, of which only so many may be out at once.")
    present_interval: PositiveDuration | None = key("The running time between cleanings today.")
    shortest_interval: PositiveDuration | None = key("The shortest run allowed.")
    longest_interval: PositiveDuration | None = key("The longest run allowed.")

    def check(self, scope: Scope) -> None:
        _only_one(self, SOURCES)
        if self.shortest_interval and self.longest_interval and self.shortest_interval > self.longest_interval:
            raise ValueError("shortest_interval is above longest_interval. Swap them.")
        if self.acid and self.train and self.train.kinds:
            raise ValueError("acid cleanings can be planned only for a train of like heaters. Give each kind a file.")
        if equipment := self.heater or self.evaporator:
            low, high = _USUAL_SPECIFIC_HEATS[self.heat_unit]
            if not low <= equipment.specific_heat <= high:
                unit = self.heat_unit.replace("j", "J")
                doubt = f"a specific heat of {equipment.specific_heat:g} {unit}/kg/K is unusual. Check heat_unit."
                scope.warn(doubt, equipment.block["specific_heat"])
