"""The keys of a plant file. These models read it, and also give its JSON Schema."""

import re
from typing import Annotated, Any, ClassVar

from onstream.inputs import quantities
from onstream.inputs.document import place_of, text_at
from onstream.inputs.errors import quoted
from onstream.inputs.quantities import HOURS, Scope
from onstream.inputs.schema import (
    FORMAT,
    REQUIRED,
    UNREAD,
    WRITTEN,
    Amount,
    Chance,
    Duration,
    Format,
    Kind,
    Name,
    PositiveDuration,
    PositiveRate,
    Rate,
    Spec,
    TimeUnit,
    bounded,
    key,
    one_of,
    scalar,
)
from onstream.laws.spec import LawSpec, LifeSpec
from onstream.plant import limits
from onstream.plant.model import Throughput

NONE = "none"  # in place of a key's value, it takes away what the defaults or the file gave
OPTIONAL_PARTS = ("crew", "spare", "preventive", "switch_time", "test_every", "evidence")

_FLOW = re.compile(
    r"(?P<amount>.*?[0-9)]|\w+(?= )) *(?![eE][-+]?[0-9])"
    r"(?P<unit>[^\W\d][^\s/*+()-]*) *(?:/|\bper\b) *(?P<per>[^\W\d_]+)"
)
_NAME = key("Unique within its file, or within its list of units or modes.", REQUIRED)


def _throughput(text: str, scope: Scope) -> Throughput:
    if len(text) <= 200 and (parts := _FLOW.fullmatch(text)):
        hours = HOURS[quantities.time_unit(parts["per"])]
        flow = Throughput(quantities.number(text_at(parts["amount"], place_of(text)), scope) / hours, parts["unit"])
    else:
        try:
            flow = Throughput(quantities.rate(text, scope), "t")
        except ValueError:
            raise ValueError(f'{quoted(text)} is not an amount per time. Write it like "20 t/h".') from None
    if flow.per_hour <= 0:
        raise ValueError('it must be above 0. Write it like "20 t/h".')
    return flow


def _hour_of_day(text: str, _: Scope) -> float:
    return quantities.duration(text, Scope())


Count = Annotated[int, bounded(quantities.count, zero=False, most=limits.UNITS_PER_STAGE)]
Tally = Annotated[int, bounded(quantities.count, most=10**9)]
Capacity = Annotated[float, bounded(quantities.share, zero=False, most=limits.CAPACITY, limit=f"{limits.CAPACITY:.0%}")]
HourOfDay = Annotated[float, bounded(_hour_of_day, most=24)]
Output = Chance
Written = Annotated[str, scalar(lambda text, _: text)]
Transition = Annotated[list[str], Kind(UNREAD.read, {"type": "array", "items": WRITTEN, "minItems": 3, "maxItems": 3})]


class LawKeys(Spec):
    mtbf: PositiveDuration | None = key("Mean running time to failure, of an exponential law.")
    failure_rate: Rate | None = key("Failures per unit of running time; 0 for never.")
    failure: LifeSpec | None = key("Any law of the running time to failure.")
    mttr: Duration | None = key("Mean time to repair, of an exponential law.")
    repair_rate: PositiveRate | None = key("One over the mean time to repair.")
    repair: LawSpec | None = key("Any law of the repair time.")


class ModeSpec(LawKeys):
    """One of a unit's competing failure modes."""

    name: Name = _NAME


class UnitKeys(LawKeys):
    capacity: Capacity | None = key("One unit's share of full output. Default: the running units share it equally.")
    modes: Annotated[list[ModeSpec], UNREAD] | None = key("Competing failure modes.")
    standby_failure_rate: Rate = key("Failure rate of each unit that stands by.", 0.0)
    starting_age: Duration = key("Running time already done at the start of a simulation.", 0.0)


class UnitSpec(UnitKeys):
    """One of a stage's unlike units. It takes from the stage any key that it lacks."""

    name: Name = _NAME


class PreventiveSpec(Spec):
    age: PositiveDuration | None = key("Running age at which a unit is renewed.")
    every: PositiveDuration | None = key("Calendar time between renewals of each unit.")
    first: Duration | None = key("For work by the calendar, when the first unit is first due.")
    duration: LawSpec = key("How long the work takes.", REQUIRED)
    bring_forward: Duration = key("Work due within this time is done in another stop.", 0.0)
    cost: Amount = key("Cost of each job.", 0.0)


class EvidenceSpec(Spec):
    failures: Tally | None = key("How many failures the failure law rests on.")
    repairs: Tally | None = key("How many repairs the repair law rests on.")


class StageKeys(UnitKeys):
    units: Annotated[Count | list[UnitSpec], UNREAD] = key("How many, or a list of unlike units.", "1")
    running: Count | None = key("How many run while that many work. Default: all.")
    needed: Count = key("With fewer working, the stage is down.", 1)
    failure_per: Annotated[str, one_of("unit", "stage")] = key(
        "Whether the failure law is each running unit's, or the whole stage's.", "unit"
    )
    repairers: Count | None = key("Most repairs at once in this stage. Default: all.")
    crew: Name | None = key("A shared crew; each repair takes one member.")
    spare: Name | None = key("A pool of spares; each repair waits for a part.")
    preventive: PreventiveSpec | None = key("Planned renewal, by running age or by the calendar.")
    common_cause_rate: Rate = key("Rate of events that fail all the working units at once.", 0.0)
    start_failure: Chance = key("Chance that a standby unit fails when it is called.", 0.0)
    switch_time: LawSpec | None = key("Time for a standby unit to take over from a failed one.")
    repair_restores: Chance = key("Share of a unit's age that a repair takes off.", 1.0)
    test_every: PositiveDuration | None = key("Time between tests that find hidden failures.")
    hidden: Annotated[str, one_of("standby", "all")] | None = key("Which failures are hidden.")
    catch_up: Capacity = key("Pace, such as 120%, at which it can fill or draw down a tank.", 1.0)
    repair_cost: Amount = key("Cost of each repair.", 0.0)
    evidence: EvidenceSpec | None = key("The counts behind the laws, from which solve tells how sure it is.")


class StageSpec(StageKeys):
    """Like or unlike units that do one job."""

    other_keys = ("parallel", "include", "storage")
    key_advice: ClassVar = dict.fromkeys(
        ("standby", "standbys", "duty", "redundancy"), "For one on duty and one on standby, write units: 2, running: 1."
    )

    name: Name = _NAME


def _storage(text: str, scope: Scope) -> float:
    try:
        return quantities.duration(text, scope)
    except ValueError as error:
        raise ValueError(f"{error} Give the time that it lasts at full output: 600 t at 50 t/h is 12 h.") from None


class TankSpec(Spec):
    name: Name = _NAME
    storage: Annotated[float, bounded(_storage)] = key("What it holds, as time of design throughput.", REQUIRED)
    initial: Written = key("What it holds at the start, as a time or a percentage.", "0%")


class IncludeSpec(Spec):
    name: Name = key("It goes before its stages' names, as in Utilities/Boiler. Default: the file's name.", "")
    include: Annotated[Any, Kind(UNREAD.read, {"type": "string", "format": "file"})] = key(
        "A plant file or table, whose stages stand here in series.", REQUIRED
    )


class TrainSpec(Spec):
    name: Name = _NAME
    capacity: Capacity | None = key("Its share of full output. Default: the trains share it equally.")
    stages: Annotated[list["StageSpec | GroupSpec | IncludeSpec"], UNREAD] = key("In series.", REQUIRED)


class GroupSpec(Spec):
    name: Name = _NAME
    parallel: Annotated[list[TrainSpec], UNREAD] = key("Trains side by side.", REQUIRED)


class ShiftSpec(Spec):
    start: HourOfDay = key("Time of day, such as 6:00.", REQUIRED)
    end: HourOfDay = key("Time of day; before the start for a night shift.", REQUIRED)
    days: Annotated[int, bounded(quantities.count, zero=False, most=7)] = key("Days a week.", 7)


class CrewSpec(Spec):
    """A crew. A bare number is its size."""

    short_form = "size"

    size: Count = key("How many repairs it can do at once.", REQUIRED)
    call_out: LawSpec | None = key("Delay from a failure until the crew can start on it.")
    shift: ShiftSpec | None = key("The hours that it works. Default: all.")
    order: Annotated[str, one_of("priority", "first-come")] = key("The order in which it takes its jobs.", "priority")
    yearly_cost: Amount = key("Yearly cost of each member.", 0.0)


class PoolSpec(Spec):
    stock: Annotated[int, bounded(quantities.count, most=limits.UNITS_PER_STAGE)] = key("Parts held.", REQUIRED)
    lead_time: LawSpec = key("From an order to its delivery.", REQUIRED)
    cost: Amount = key("Price of each part.", 0.0)
    holding_cost: Amount = key("Yearly cost of each part in the store.", 0.0)


class ShutdownSpec(Spec):
    name: Name = key("What to call it.", "Planned shutdown")
    every: PositiveDuration = key("Time from one start to the next.", REQUIRED)
    duration: PositiveDuration = key("How long the whole plant is stopped.", REQUIRED)
    first: Duration | None = key("Start of the first. Default: it ends with the first period.")
    cost: Amount = key("Cost of each shutdown.", 0.0)


class ChainSpec(Spec):
    states: dict[str, Output] = key("Each state's name, and its output. The first is the start.", REQUIRED)
    transitions: Annotated[list[Transition], UNREAD] = key(
        "For each: the state that it leaves, the state that it enters, and its rate.", REQUIRED
    )


class PlantSpec(Spec):
    """An onstream plant file."""

    format: Format = key("The version of this format.", FORMAT)
    name: Name | None = key("Default: the file's name.")
    time_unit: TimeUnit = key("Of bare numbers and of results.", "h")
    when_stopped: Annotated[str, one_of("idle", "freeze", "run")] = key("What stopped stages do.", "idle")
    parameters: Annotated[dict[str, Written], UNREAD] | None = key("Named numbers, for use in any other number.")
    crews: dict[str, CrewSpec] = key("Crews that stages share, by name.", {})
    spares: dict[str, PoolSpec] = key("Pools of spare parts, by name.", {})
    shutdowns: list[ShutdownSpec] = key("Planned stops of the whole plant.", [])
    throughput: Annotated[Throughput, scalar(_throughput)] | None = key("Full output, such as 20 t/h.")
    output_value: Amount | None = key("What one unit of output, such as a tonne, is worth.")
    currency: Name = key("Of the output's value and of all costs.", "")
    defaults: StageKeys | None = key("Keys that every stage takes unless it has its own.")
    stages: Annotated[list[StageSpec | GroupSpec | IncludeSpec | TankSpec], UNREAD] | None = key("In series.")
    chain: ChainSpec | None = key("States and transitions, in place of stages.")


def json_schema() -> dict[str, Any]:
    from onstream.inputs.json_schema import schema_of

    schema = schema_of(PlantSpec, "onstream plant")
    for stage in ("Stage", "StageKeys"):
        for name in ("preventive", "evidence"):
            part = schema["$defs"][stage]["properties"][name]
            part["anyOf"] = [{"$ref": part.pop("$ref")}, {"const": NONE}]
    return schema
