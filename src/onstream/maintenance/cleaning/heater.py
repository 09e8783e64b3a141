"""A steam heater's running cost from its readings (Arora, 1981).

U = (m cp / area) ln((Ts - Tin) / (Ts - Tout)), and scale grows so that 1e7 / U² is a straight line in running time.
The outlet then falls short of the steam by (Ts - Tin) exp(-U area / (m cp)), and other steam makes up the difference.
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from onstream.inputs.errors import InputError, listed, quoted, suggestion
from onstream.inputs.job import Job
from onstream.inputs.quantities import Scope
from onstream.inputs.tables import same_text
from onstream.maintenance.cleaning import units
from onstream.maintenance.cleaning.fouling import Coefficients, Costs, Evidence, Fouling
from onstream.maintenance.cleaning.heater_readings import Group, fit_plugging, read_groups
from onstream.maintenance.cleaning.regression import Regression, regress, shares
from onstream.maintenance.cleaning.results import HeaterFit, ScalingLine
from onstream.maintenance.cleaning.spec import CleaningSpec, HeaterSpec
from onstream.maintenance.cleaning.steam import latent_heat_of
from onstream.maintenance.cleaning.tables import Memory
from onstream.maintenance.optimum import Floats

PLUGGING = "Flow lost to plugging"
_SCALE = 1e7
_U_UNITS = {"kcal": ("kcal/h/m²/K", 1000.0), "kj": ("W/m²/K", 1000 / 3.6)}  # and U for 1 t/h, cp 1 and 1 m²


def from_heater(job: Job, heater: HeaterSpec, spec: CleaningSpec, scope: Scope, memory: Memory) -> Fouling:
    table_keys = (heater.readings.table_keys, heater.flow_unit, spec.pressure_unit)
    flow_unit, groups = memory.once(repr(table_keys), lambda: read_groups(job, heater, spec, scope, memory.warnings))
    try:
        tonnes = units.tonnes_an_hour(flow_unit, heater.density)
    except ValueError as error:
        raise InputError(str(error), heater.place()) from None
    u_unit, u_factor = _U_UNITS[spec.heat_unit]
    u_per_flow = u_factor * tonnes * heater.specific_heat / heater.area
    chosen = _chosen(heater, groups)
    group, scaling = groups[chosen], _scaling(groups[chosen], u_per_flow)
    flow = heater.flow or float(group.flow.mean())
    approach = heater.approach or float((group.steam - group.inlet).mean())
    latent_heat = latent_heat_of(heater, spec, float(group.steam.mean()))
    steam_per_degree = flow * tonnes * heater.specific_heat / latent_heat
    plugging, plugging_rate = None, (heater.plugging.rate if heater.plugging else None) or 0.0
    if heater.plugging and heater.plugging.rate is None and (table := heater.plugging.readings):
        plugging = memory.once(
            repr((table.table_keys, flow_unit)), lambda: fit_plugging(job, table, flow_unit, scope, memory.warnings)
        )
        plugging_rate = plugging.rising()[1]

    def shortfall(resistance: Floats, flow_left: Floats | float) -> Floats:
        return approach * np.exp(-np.sqrt(_SCALE / np.maximum(resistance, 1e-30)) / (u_per_flow * flow_left))

    def costs(times: Floats, coefficients: Coefficients) -> Costs:
        intercept, slope, lost_an_hour = coefficients
        lost_flow = np.where(lost_an_hour * times < flow, lost_an_hour * times, np.nan)
        lost_degrees = shortfall(intercept + slope * times, flow - lost_flow) - shortfall(intercept, flow)
        found = {"Lost heat": heater.steam_price * steam_per_degree * lost_degrees}
        return found | ({PLUGGING: heater.plugging.flow_value * lost_flow} if heater.plugging else {})

    def draws() -> Coefficients:
        rates = plugging.draws(shares(0), shares(0))[1] if plugging else np.full_like(shares(0), plugging_rate)
        return *scaling.draws(shares(1 if plugging else 0), shares(2)), rates

    def evidence() -> Evidence:
        scope.warnings.extend(_doubts(scaling, scope))
        lines = []
        for name, readings in groups.items():
            line = _scaling(readings, u_per_flow).line(scope.hours)
            clean_u = math.sqrt(_SCALE / line.intercept) if line.intercept > 0 else None
            lines.append(ScalingLine(name, name == chosen, clean_u, line))
        per_degree, plugged = steam_per_degree * scope.hours, plugging.line(scope.hours) if plugging else None
        return Evidence(
            heater=HeaterFit(u_unit, flow_unit, flow, approach, latent_heat, per_degree, tuple(lines), plugged)
        )

    fitted = (*scaling.rising(), plugging_rate)
    return Fouling("heater", costs, fitted, draws, heater.steam_price, float(group.hours.max()), evidence)


def _chosen(heater: HeaterSpec, names: Iterable[str]) -> str:
    by_text = {same_text(name): name for name in names}
    if heater.group is None and len(by_text) > 1:
        cause = f'the readings have several groups. Add "group:" with this one: {listed(by_text.values(), "or")}.'
        raise InputError(cause, heater.place())
    if heater.group is None:
        return next(iter(by_text.values()))
    if same_text(heater.group) not in by_text:
        cause = f"there is no group {quoted(heater.group)} with enough readings."
        raise InputError(f"{cause} {suggestion(heater.group, by_text.values())}", heater.place("group"))
    return by_text[same_text(heater.group)]


def _scaling(group: Group, u_per_flow: float) -> Regression:
    transfer = u_per_flow * group.flow * np.log((group.steam - group.inlet) / (group.steam - group.outlet))
    return regress(group.hours, _SCALE / transfer**2)


def _doubts(scaling: Regression, scope: Scope) -> Iterator[str]:
    line = scaling.line(scope.hours)
    if line.slope <= 0:
        yield "U does not fall with running time in these readings, so no heat is taken to be lost to scale."
    elif line.weak:
        low, high = line.slope_range
        yield (
            f"the scaling line is weak: it explains {line.r_squared:.0%} of the scatter of {line.readings} readings, "
            f"and its slope is anywhere from {low:.2g} to {high:.2g} (95%)."
        )
    if line.intercept <= 0:
        yield "the scaling line gives no U for a clean heater. Add readings taken soon after a cleaning."
    if scaling.in_runs:
        yield "the readings stray from the scaling line in runs, so the answer is less sure than its range says."
