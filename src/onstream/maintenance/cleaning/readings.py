"""A running cost fitted to readings of cost or use."""

import math
import re
from collections.abc import Iterator

import numpy as np

from onstream.inputs.columns import words_of
from onstream.inputs.errors import InputError, quoted
from onstream.inputs.job import Job
from onstream.inputs.quantities import HOURS, Scope, known_time_unit
from onstream.inputs.tables import Column
from onstream.maintenance.cleaning.fouling import Coefficients, Costs, Evidence, Fouling
from onstream.maintenance.cleaning.regression import Growth, fit_growth, points, shape
from onstream.maintenance.cleaning.results import LawFit
from onstream.maintenance.cleaning.spec import LAWS, ReadingsSpec
from onstream.maintenance.cleaning.tables import Memory, Sheet, running_time_unit, with_unit
from onstream.maintenance.cleaning.units import in_thousands, unit_in
from onstream.maintenance.optimum import Floats

_VALUE_WORDS = {"cost", "value", "steam", "use", "fuel", "power", "energy", "loss", "consumption", "reading"}
_DIVISOR = re.compile(r"(?:/|(?<![a-z])per[ _]) *([a-z]*)")
_COUNTED_DIVISOR = re.compile(r"(?:/|(?<![a-z])per[ _]) *([1-9]\d*)[ _-]?([a-z]+)")
_USE_WORDS = {"steam", "fuel", "power", "energy", "consumption", "kw", "kwh", "mw", "mwh"}
_MONEY = re.compile(r"cost|[$€£¥₹]|(?<![a-z])(rs|inr|usd|eur|gbp)(?![a-z])")
_KILO_MONEY = re.compile(r"(?<![a-z])[km] ?([$€£¥₹]|usd|eur|gbp)|[$€£¥₹] ?[km](?![a-z])")
_RUN_TOGETHER = tuple(f"{amount}/{unit}" for unit in ("h", "d") for amount in ("t", "kg", "m3"))
_PERIOD_BY_WORD = {"hourly": "h", "daily": "d", "weekly": "w", "monthly": "month", "yearly": "y", "annual": "y"}
_PERIOD_BY_WORD |= {"kw": "h", "mw": "h", "tpd": "d", "gph": "h", "gpm": "min", "lph": "h", "lpm": "min"}


def from_readings(job: Job, spec: ReadingsSpec, law: str, scope: Scope, memory: Memory) -> Fouling:
    header, per, fits = memory.once(repr(spec.table_keys), lambda: _fitted(job, spec, scope, memory.warnings))
    if law != "best" and law not in fits:
        cause = f"the {law} law needs at least 4 readings, at 3 different times. Add some, or choose another law."
        raise InputError(cause, spec.place("law"))
    chosen = min(fits.values(), key=lambda fit: fit.aicc) if law == "best" else fits[law]
    price = (spec.price or 1.0) / per

    def costs(times: Floats, coefficients: Coefficients) -> Costs:
        start, growth, time_constant = coefficients
        return {"Running": price * (start + growth * shape(chosen.law, times, time_constant))}

    def evidence() -> Evidence:
        scope.warnings.extend(_doubts(chosen, spec.file))
        return Evidence(fits=tuple(_described(fit, fit is chosen, header, scope.hours) for fit in fits.values()))

    fitted = (*chosen.regression.rising(), chosen.time_constant)
    return Fouling("readings", costs, fitted, chosen.draws, spec.price, float(chosen.times.max()), evidence)


def _fitted(job: Job, spec: ReadingsSpec, scope: Scope, warnings: list[str]) -> tuple[str, float, dict[str, Growth]]:
    """The value's header, the hours that it is for, and each law that the readings are enough for."""
    sheet = Sheet(job, spec, {"value": lambda words: words & _VALUE_WORDS}, warnings)
    time = sheet.column("time")
    column = sheet.column("value", time)
    times, values = sheet.hours(time, scope), sheet.numbers(column)
    sheet.doubt_late_start(time, times)
    warnings += _doubts_on_values(sheet, column, times, values, spec)
    times, values = times[sheet.kept], values[sheet.kept]
    distinct = len(np.unique(times))
    if len(times) < 3 or distinct < 2:
        raise sheet.refusal("a fit needs at least 3 readings, at 2 different times. Add some.")
    laws = [law for law in LAWS if law != "levelling-off" or (len(times) > 3 and distinct > 2)]
    written = with_unit(column).casefold()
    per = HOURS[spec.per] if spec.per else _period_in(written)
    if not per and (_DIVISOR.search(written) or running_time_unit(time) not in (None, scope.time_unit)):
        warnings.append(
            f"{spec.file}: {quoted(column.header)} names no known period, so each value was taken to be for 1 "
            f'{scope.time_unit}. Under readings, add "per:" with the time that a value is for.'
        )
    return column.header, per or scope.hours, {law: fit_growth(law, times, values) for law in laws}


def _doubts_on_values(sheet: Sheet, column: Column, times: Floats, values: Floats, spec: ReadingsSpec) -> Iterator[str]:
    written, subject = with_unit(column).casefold(), f"{spec.file}: {quoted(column.header)}"
    words = set(words_of(written))
    if not spec.price and (in_thousands(written) or _KILO_MONEY.search(written)):
        yield f'{subject} was read as it stands. Under readings, add "price:" with what 1 in this column costs.'
    elif not spec.price and words & _USE_WORDS and not _MONEY.search(written):
        yield f'{subject} was taken to be money. Under readings, add "price:" with the price of one unit.'
    if words & {"cumulative", "accumulated", "totaliser", "totalizer"} or {"meter", "reading"} <= words:
        yield f"{subject} was read as a rate. If it is a running total, give the use in each period instead."
    # A cost above that when clean may well start from 0.
    later = sheet.kept & (times > 0)
    low, usual = np.quantile(values[later], (0.25, 0.5)) if later.any() else (0, 0)
    if low > 0.75 * usual > 0 and (idle := np.flatnonzero(later & (values <= 0))).size:
        place = sheet.lines(sheet.table.numbers[row] for row in idle)
        yield f"{place}: a value of 0 or less was fitted like the rest. If it marks a stop or a gap, leave it blank."


def _period_in(header: str) -> float | None:
    """In hours, from "fuel (l/h)", "t/24h", "steam_t_h" or "daily cost". A power is priced by the hour, as in kWh."""
    if (counted := _COUNTED_DIVISOR.search(header)) and (unit := known_time_unit(counted[2])):
        return int(counted[1]) * HOURS[unit]
    flow_unit = unit_in(header, _RUN_TOGETHER) or ""
    divisors = map(known_time_unit, _DIVISOR.findall(f"{header} {flow_unit}"))
    return next((HOURS[unit] for unit in (*divisors, *map(_PERIOD_BY_WORD.get, words_of(header))) if unit), None)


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
