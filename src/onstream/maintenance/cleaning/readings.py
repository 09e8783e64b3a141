"""A running cost fitted to readings of cost or use."""

import math

import numpy as np

from onstream.inputs.errors import InputError
from onstream.inputs.job import Job
from onstream.inputs.quantities import HOURS, Scope
from onstream.maintenance.cleaning.fouling import Coefficients, Costs, Evidence, Fouling
from onstream.maintenance.cleaning.regression import Growth, fit_growth, points, shape
from onstream.maintenance.cleaning.results import LawFit
from onstream.maintenance.cleaning.spec import LAWS, ReadingsSpec
from onstream.maintenance.cleaning.tables import Memory, Sheet
from onstream.maintenance.cleaning.units import unit_in
from onstream.maintenance.optimum import Floats

_VALUE_WORDS = {"cost", "value", "steam", "use", "fuel", "power", "energy", "loss", "consumption", "reading"}
_PER = {f"{amount}/{unit}": unit for unit in ("h", "d") for amount in ("t", "kg", "m3")}


def from_readings(job: Job, spec: ReadingsSpec, law: str, scope: Scope, memory: Memory) -> Fouling:
    header, per, fits = memory.once(repr(spec.table_keys), lambda: _fitted(job, spec, scope, memory.warnings))
    if law != "best" and law not in fits:
        cause = f"the {law} law needs at least 4 readings, at 3 different times. Add some, or choose another law."
        raise InputError(cause, spec.place("law"))
    chosen = min(fits.values(), key=lambda fit: fit.aicc) if law == "best" else fits[law]
    price = (spec.price or 1.0) / HOURS[spec.per or per]

    def costs(times: Floats, coefficients: Coefficients) -> Costs:
        start, growth, time_constant = coefficients
        return {"Running": price * (start + growth * shape(chosen.law, times, time_constant))}

    def evidence() -> Evidence:
        scope.warnings.extend(_doubts(chosen, spec.file))
        return Evidence(fits=tuple(_described(fit, fit is chosen, header, scope.hours) for fit in fits.values()))

    fitted = (*chosen.regression.rising(), chosen.time_constant)
    return Fouling("readings", costs, fitted, chosen.draws, spec.price, float(chosen.times.max()), evidence)


def _fitted(job: Job, spec: ReadingsSpec, scope: Scope, warnings: list[str]) -> tuple[str, str, dict[str, Growth]]:
    """The value's header, the time unit that it is per, and each law that the readings are enough for."""
    sheet = Sheet(job, spec, {"value": lambda words: words & _VALUE_WORDS}, warnings)
    time = sheet.column("time")
    column = sheet.column("value", time)
    times, values = sheet.hours(time, scope), sheet.numbers(column)
    times, values = times[sheet.kept], values[sheet.kept]
    distinct = len(np.unique(times))
    if len(times) < 3 or distinct < 2:
        raise sheet.refusal("a fit needs at least 3 readings, at 2 different times. Add some.")
    laws = [law for law in LAWS if law != "levelling-off" or (len(times) > 3 and distinct > 2)]
    per = _PER.get(unit_in(column.header, tuple(_PER)) or "", column.unit[1:] if column.unit[:1] == "/" else "")
    if column.unit.casefold() in ("kw", "mw"):
        per = "h"
    return column.header, per or scope.time_unit, {law: fit_growth(law, times, values) for law in laws}


def _doubts(fit: Growth, file: str) -> list[str]:
    line, found = fit.regression.line(1.0), []
    if line.slope <= 0:
        found.append(f"{file}: the readings do not rise with running time, so the running cost is taken as steady.")
    elif line.weak:
        found.append(
            f"{file}: the fit is weak. The {fit.law} law explains {line.r_squared:.0%} of the scatter of "
            f"{line.readings} readings. Take more before relying on the interval."
        )
    if fit.regression.in_runs:
        found.append(
            f"{file}: the readings stray from the law in runs, so the answer is less sure than its range says."
        )
    return found


def _described(fit: Growth, chosen: bool, header: str, hours: float) -> LawFit:
    line, levels_off = fit.regression, fit.law == "levelling-off"
    times = np.linspace(0, 1, 80) ** 2 * fit.times.max()
    return LawFit(
        law=fit.law,
        chosen=chosen,
        start=line.intercept,
        growth=line.slope * (1.0 if levels_off else float(shape(fit.law, np.array(hours), 1.0))),
        time_constant=fit.time_constant / hours if levels_off else None,
        r_squared=line.r_squared,
        aicc=fit.aicc if math.isfinite(fit.aicc) else None,
        interval=None,
        _header=header,
        _points=points(fit.times / hours, line.y),
        _curve=points(times / hours, line.intercept + line.slope * shape(fit.law, times, fit.time_constant)),
    )
