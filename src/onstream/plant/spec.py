"""The keys of a plant file. These models read it, and also give its JSON Schema."""

import re
from typing import Annotated, Any

from pydantic import Field, GetPydanticSchema, SkipValidation, WithJsonSchema
from pydantic.json_schema import GenerateJsonSchema

from onstream.inputs import quantities
from onstream.inputs.errors import quoted
from onstream.inputs.quantities import HOURS, Scope
from onstream.inputs.schema import (
    WRITTEN,
    Amount,
    Chance,
    Duration,
    Name,
    PositiveDuration,
    PositiveRate,
    Rate,
    Spec,
    TimeUnit,
    bounded,
    one_of,
    scalar,
)
from onstream.laws.spec import LawSpec, LifeSpec
from onstream.plant import limits
from onstream.plant.model import Throughput

FORMAT = 1


def _format(text: str, _: Scope) -> int:
    if text != str(FORMAT):
        raise ValueError(f"this version of onstream reads format {FORMAT}, not {quoted(text)}. Install a newer one.")
    return FORMAT


def _throughput(text: str, scope: Scope) -> Throughput:
    parts = re.fullmatch(r"(.*?[0-9)]|\w+(?= )) *([^\W\d][^\s/*+()-]*) *(?:/|\bper\b) *([^\W\d_]+)", text[:200])
    if parts:
        flow = Throughput(quantities.number(parts[1], scope) / HOURS[quantities.time_unit(parts[3])], parts[2])
    else:
        try:
            flow = Throughput(quantities.rate(text, scope), "t")
        except ValueError:
            raise ValueError(f'{quoted(text)} is not an amount per time. Write it like "20 t/h".') from None
    if flow.per_hour <= 0:
        raise ValueError("it must be above 0.")
    return flow


def _choice(*choices: str) -> GetPydanticSchema:
    return GetPydanticSchema(one_of(*choices).__get_pydantic_core_schema__, lambda *_: {"enum": list(choices)})


def _hour_of_day(text: str, _: Scope) -> float:
    return quantities.duration(text, Scope())


Count = Annotated[int, bounded(quantities.count, zero=False, most=limits.UNITS_PER_STAGE), WRITTEN]
Capacity = Annotated[float, bounded(quantities.share, zero=False, most=10, limit="1000%"), WRITTEN]
HourOfDay = Annotated[float, bounded(_hour_of_day, most=24), WRITTEN]
Output = Chance


class LawKeys(Spec):
    mtbf: PositiveDuration | None = Field(None, description="Mean running time to failure, of an exponential law.")
    failure_rate: Rate | None = Field(None, description="Failures per unit of running time; 0 for never.")
    failure: LifeSpec | None = Field(None, description="Any law of the running time to failure.")
    mttr: Duration | None = Field(None, description="Mean time to repair, of an exponential law.")
    repair_rate: PositiveRate | None = Field(None, description="1 / mttr.")
    repair: LawSpec | None = Field(None, description="Any law of the repair time.")


class ModeSpec(LawKeys):
    """One of a unit's competing failure modes."""

    name: Name


class UnitKeys(LawKeys):
    capacity: Capacity | None = Field(None, description="One unit's share of full output. Default: 1 / running.")
    modes: SkipValidation[list[ModeSpec]] | None = Field(None, description="Competing failure modes.")
    standby_failure_rate: Rate = Field(0.0, description="Failure rate of each unit that stands by.")
    starting_age: Duration = Field(0.0, description="Running time already done at the start of a simulation.")


class UnitSpec(UnitKeys):
    """One of a stage's unlike units. It takes from the stage any key that it lacks."""

    name: Name


class PreventiveSpec(Spec):
    age: PositiveDuration | None = Field(None, description="Running age at which a unit is renewed.")
    every: PositiveDuration | None = Field(None, description="Calendar time between renewals of each unit.")
    first: Duration | None = Field(None, description="With every: when the first unit is first due.")
    duration: LawSpec
    bring_forward: Duration = Field(0.0, description="Work due within this time is done in another stop.")
    cost: Amount = Field(0.0, description="Cost of each job.")


class StageKeys(UnitKeys):
    units: Annotated[Count | list[UnitSpec], SkipValidation] = Field(1, description="How many, or unlike units.")
    running: Count | None = Field(None, description="How many run while that many work. Default: all.")
    needed: Count = Field(1, description="With fewer working, the stage is down.")
    failure_per: Annotated[str, _choice("unit", "stage")] = Field("unit", description="Whose rate the law gives.")
    repairers: Count | None = Field(None, description="Most repairs at once in this stage. Default: all.")
    crew: Name | None = Field(None, description="A shared crew; each repair takes one member.")
    spare: Name | None = Field(None, description="A pool in spares; each repair waits for a part.")
    preventive: PreventiveSpec | None = None
    common_cause_rate: Rate = Field(0.0, description="Rate of events that fail all the working units at once.")
    start_failure: Chance = Field(0.0, description="Chance that a standby unit fails when it is called.")
    switch_time: LawSpec | None = Field(None, description="Time for a standby unit to take over from a failed one.")
    repair_restores: Chance = Field(1.0, description="Share of a unit's age that a repair takes off.")
    test_every: PositiveDuration | None = Field(None, description="Time between tests that find hidden failures.")
    hidden: Annotated[str, _choice("standby", "all")] | None = Field(None, description="Which failures are hidden.")
    catch_up: Capacity = Field(1.0, description="Pace, such as 120%, at which it can fill or draw down a tank.")
    repair_cost: Amount = Field(0.0, description="Cost of each repair.")


class StageSpec(StageKeys):
    """Like or unlike units that do one job."""

    name: Name


class TankSpec(Spec):
    name: Name
    storage: Duration = Field(description="What it holds, as time of design throughput.")
    initial: Annotated[str, scalar(lambda text, _: text), WRITTEN] = Field("0", description="A time, or a percentage.")


class IncludeSpec(Spec):
    name: Name
    include: Annotated[SkipValidation[Any], WithJsonSchema({"type": "string"})] = Field(
        description="A plant file or table, whose stages stand here in series."
    )


class TrainSpec(Spec):
    name: Name
    capacity: Capacity | None = Field(None, description="Its share of full output. Default: 1 / the number of trains.")
    stages: SkipValidation[list["StageSpec | GroupSpec | IncludeSpec"]]


class GroupSpec(Spec):
    name: Name
    parallel: SkipValidation[list[TrainSpec]]


class ShiftSpec(Spec):
    start: HourOfDay = Field(description="Time of day, such as 6:00.")
    end: HourOfDay
    days: Annotated[int, bounded(quantities.count, zero=False, most=7), WRITTEN] = Field(7, description="Days a week.")


class CrewSpec(Spec):
    """A crew. A bare number is its size."""

    size: Count
    call_out: LawSpec | None = Field(None, description="Delay from a failure until the crew can start on it.")
    shift: ShiftSpec | None = None
    order: Annotated[str, _choice("priority", "first-come")] = "priority"
    yearly_cost: Amount = Field(0.0, description="Cost of each member.")

    @classmethod
    def expanded(cls, value: Any) -> Any:
        return {"size": value} if isinstance(value, str) else value


class PoolSpec(Spec):
    stock: Annotated[int, bounded(quantities.count, most=limits.UNITS_PER_STAGE), WRITTEN]
    lead_time: LawSpec
    cost: Amount = Field(0.0, description="Price of each part.")
    holding_cost: Amount = Field(0.0, description="Yearly cost of each part in the store.")


class ShutdownSpec(Spec):
    name: Name = "Planned shutdown"
    every: PositiveDuration
    duration: PositiveDuration
    first: Duration | None = Field(None, description="Start of the first. Default: it ends with the first period.")
    cost: Amount = 0.0


Written = Annotated[Any, WRITTEN]


class ChainSpec(Spec):
    states: dict[str, Output] = Field(description="name: output. The first is the start.")
    transitions: SkipValidation[list[tuple[Written, Written, Written]]] = Field(description="[from, to, rate]")


class PlantSpec(Spec):
    """An onstream plant file."""

    format: Annotated[int, scalar(_format), WithJsonSchema({"const": FORMAT})] = FORMAT
    name: Name | None = None
    time_unit: TimeUnit = Field("h", description="Of bare numbers and of results.")
    when_stopped: Annotated[str, _choice("idle", "freeze", "run")] = "idle"
    parameters: SkipValidation[dict[str, Written]] | None = None
    crews: dict[str, CrewSpec] = {}
    spares: dict[str, PoolSpec] = {}
    shutdowns: list[ShutdownSpec] = []
    throughput: Annotated[Throughput, scalar(_throughput), WRITTEN] | None = Field(None, description="Such as 20 t/h.")
    output_value: Amount | None = Field(None, description="What one unit of output, such as a tonne, is worth.")
    currency: Name = ""
    defaults: StageKeys | None = Field(None, description="Keys that every stage takes unless it has its own.")
    stages: SkipValidation[list[StageSpec | GroupSpec | IncludeSpec | TankSpec]] | None = None
    chain: ChainSpec | None = None


def json_schema() -> dict[str, Any]:
    schema = PlantSpec.model_json_schema()
    for short_form in ("LawSpec", "CrewSpec"):
        schema["$defs"][short_form] = {"anyOf": [WRITTEN.json_schema, schema["$defs"][short_form]]}
    return {"$schema": GenerateJsonSchema.schema_dialect, **schema, "title": "onstream plant"}
