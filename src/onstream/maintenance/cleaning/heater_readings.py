"""A heater's temperatures and flow, and the flow that cleanings won back, from their tables."""

from dataclasses import dataclass

import numpy as np

from onstream.inputs.errors import InputError, listed, quoted
from onstream.inputs.job import Job
from onstream.inputs.quantities import Scope
from onstream.inputs.tables import Column
from onstream.maintenance.cleaning import units
from onstream.maintenance.cleaning.regression import Regression, regress
from onstream.maintenance.cleaning.spec import CleaningSpec, HeaterSpec, PluggingReadingsSpec
from onstream.maintenance.cleaning.steam import PRESSURE_ADVICE
from onstream.maintenance.cleaning.tables import Sheet, Test, with_unit
from onstream.maintenance.optimum import Floats

MOST_GROUPS = 50
_PRESSURE_WORDS = {"pressure", "press", "p", "bar", "barg", "bara", "kpa", "mpa", "psi", "psig", "psia"}
_FLOW_WORDS = {"flow", "flowrate", "throughput"}
_OTHER_THAN_TEMPERATURE = _PRESSURE_WORDS | _FLOW_WORDS | {"days", "hours", "time"}
_ROLES: dict[str, Test] = {
    "steam_temperature": lambda words: words & {"steam", "ts"} and not words & _OTHER_THAN_TEMPERATURE,
    "steam_pressure": lambda words: words & _PRESSURE_WORDS and not words & {"inlet", "outlet", "drop"},
    "inlet": lambda words: words & {"inlet", "in", "tin"} and not words & {"steam", "outlet", *_OTHER_THAN_TEMPERATURE},
    "outlet": lambda words: words & {"outlet", "out", "tout"} and not words & {"steam", *_OTHER_THAN_TEMPERATURE},
    "flow": lambda words: words & _FLOW_WORDS and "steam" not in words,
}


@dataclass(frozen=True)
class Group:
    hours: Floats
    steam: Floats
    inlet: Floats
    outlet: Floats
    flow: Floats


def read_groups(
    job: Job, heater: HeaterSpec, spec: CleaningSpec, scope: Scope, warnings: list[str]
) -> tuple[str, dict[str, Group]]:
    """The unit of flow, and the readings of each group that has enough for a line."""
    sheet = Sheet(job, heater.readings, _ROLES, warnings)
    flow_column = sheet.column("flow")
    hours, flow = sheet.hours(time := sheet.column("time"), scope), sheet.numbers(flow_column)
    steam, inlet, outlet = _temperatures(sheet, spec)
    sheet.leave_out(~((inlet < outlet) & (outlet < steam)), "the outlet does not lie between inlet and steam")
    sheet.leave_out(flow <= 0, "there is no flow")
    sheet.doubt_late_start(time, hours)
    names, codes = ["All"], np.zeros(len(hours), np.intp)
    if heater.readings.by:
        names, codes = sheet.cells.names(sheet.table.column(heater.readings.by, "by"), "(blank)")
    if len(names) > MOST_GROUPS:
        raise InputError(f"it is past the limit of {MOST_GROUPS} groups. Sort by another.", heater.readings.place("by"))
    groups = {}
    for code in dict.fromkeys(codes.tolist()):
        own = sheet.kept & (codes == code)
        if own.sum() >= 3 and np.ptp(hours[own]):
            groups[names[code]] = Group(*(values[own] for values in (hours, steam, inlet, outlet, flow)))
        else:
            warnings.append(f"{sheet.table.source}: group {quoted(names[code])} has too few readings for a line.")
    if not groups:
        raise sheet.refusal(
            "a line needs at least 3 readings, at 2 different times, with the outlet temperature between those of "
            "inlet and steam. Check the columns, or add readings."
        )
    return _flow_unit(sheet, flow_column, heater), groups


def _flow_unit(sheet: Sheet, column: Column, heater: HeaterSpec) -> str:
    written = units.unit_in(with_unit(column), units.FLOW_UNITS)
    if written and heater.flow_unit and written != heater.flow_unit:
        cause = f"the header {quoted(column.header)} says {written}. Give all flows in that unit."
        raise InputError(cause, heater.place("flow_unit"))
    if unit := written or heater.flow_unit:
        _doubt_unknown_unit(sheet, column, units.FLOW_UNITS, unit)
        return unit
    raise InputError(f"{quoted(column.header)} has no known unit. Add flow_unit, such as m3/h.", heater.place())


def _doubt_unknown_unit(sheet: Sheet, column: Column, known: tuple[str, ...], taken: str) -> None:
    written = with_unit(column)
    if (column.unit or units.in_thousands(written)) and not units.unit_in(written, known):
        sheet.warnings.append(
            f"{sheet.table.source}: the unit of {quoted(written)} is not known, so it was read in {taken}. "
            "If that is wrong, convert it."
        )


def _temperatures(sheet: Sheet, spec: CleaningSpec) -> list[Floats]:
    """Of steam, inlet and outlet, in °C."""
    named = sheet.spec.block
    by_pressure = "steam_temperature" not in named and (
        "steam_pressure" in named or (sheet.candidates("steam_pressure") and not sheet.candidates("steam_temperature"))
    )
    columns = {role: sheet.column(role) for role in ("steam_temperature", "inlet", "outlet")[bool(by_pressure) :]}
    written = {quoted(column.header): units.temperature_unit(with_unit(column)) for column in columns.values()}
    if {"f", "k"} & set(written.values()) and (bare := [header for header, unit in written.items() if not unit]):
        sheet.warnings.append(
            f"{sheet.table.source}: {listed(bare)} was read in °C, unlike the others. Put its unit in the header."
        )
    steam = [_boiling_points(sheet, spec)] if by_pressure else []
    return steam + [_celsius(sheet, column, role) for role, column in columns.items()]


def _celsius(sheet: Sheet, column: Column, role: str) -> Floats:
    if other := units.unit_in(with_unit(column), (*units.PRESSURE_UNITS, *units.FLOW_UNITS)):
        key = "steam_pressure" if role == "steam_temperature" and other in units.PRESSURE_UNITS else role
        cause = f'{quoted(column.header)} is in {other}, and so is no temperature. Add "{key}:" with its header.'
        raise InputError(cause, sheet.spec.place())
    values, unit = sheet.numbers(column), units.temperature_unit(with_unit(column))
    return (values - 32) / 1.8 if unit == "f" else values - 273.15 if unit == "k" else values


def _boiling_points(sheet: Sheet, spec: CleaningSpec) -> Floats:
    column = sheet.column("steam_pressure")
    written = units.unit_in(with_unit(column), units.PRESSURE_UNITS)
    unit = spec.pressure_unit or written
    if not unit:
        raise InputError(f"{quoted(column.header)} has no known unit. {PRESSURE_ADVICE}", sheet.spec.place())
    if written and not unit.startswith(written):
        raise InputError(f"the header {quoted(column.header)} says {written}. Use that.", spec.place("pressure_unit"))
    if (
        not spec.pressure_unit
        and not unit.endswith("g")
        and not with_unit(column).rstrip(")] ").endswith(f"{unit[-1]}a")
    ):
        sheet.warnings.append(f"{quoted(column.header)} was read as absolute. For gauge, add pressure_unit: {unit}g.")
    _doubt_unknown_unit(sheet, column, units.PRESSURE_UNITS, unit)
    temperatures = sheet.numbers(column)
    for row in np.flatnonzero(sheet.kept).tolist():
        try:
            temperatures[row] = units.boiling_point(float(temperatures[row]), unit)
        except ValueError as error:
            raise InputError(str(error), sheet.cells.place_of(column, row)) from None
    return temperatures


def fit_plugging(job: Job, spec: PluggingReadingsSpec, flow_unit: str, scope: Scope, warnings: list[str]) -> Regression:
    """Through the origin, since a heater that has just been cleaned has lost no flow."""
    sheet = Sheet(job, spec, {"value": lambda words: words & {*_FLOW_WORDS, "regained"}}, warnings)
    time = sheet.column("time")
    column = sheet.column("value", time)
    if units.unit_in(with_unit(column), units.FLOW_UNITS) not in (None, flow_unit):
        raise sheet.refusal(f"{quoted(column.header)} is not in {flow_unit}, as the heater's flow is. Convert it.")
    _doubt_unknown_unit(sheet, column, units.FLOW_UNITS, flow_unit)
    hours, flows = sheet.hours(time, scope), sheet.numbers(column)
    if (hours[sheet.kept] > 0).sum() < 2:
        raise sheet.refusal("a rate of plugging needs at least 2 readings. Add some, or give the rate.")
    return regress(hours[sheet.kept], flows[sheet.kept], through_origin=True)
