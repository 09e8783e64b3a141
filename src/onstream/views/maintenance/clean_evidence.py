"""What the running cost in a cleaning plan rests on: fitted laws, a heater's lines, or an evaporator's balance."""

from collections.abc import Iterator, Sequence

from onstream.maintenance.cleaning.results import CleaningPlan, EvaporatorBalance, HeaterFit, LawFit, Line, Points
from onstream.views.figures import capital, count, number, percent, span
from onstream.views.parts import Axis, Cell, Part, Plot, Series, Table

_PLOTTED_LINES = 6


def evidence_parts(plan: CleaningPlan) -> Iterator[Part]:
    if plan.fits:
        yield from _laws(plan.fits, plan.time_unit)
    if plan.heater:
        yield from _scaling(plan.heater, plan.time_unit)
    if plan.heater and plan.heater.plugging:
        yield from _plugging(plan.heater.plugging, plan.heater.flow_unit, plan.time_unit)
    if plan.evaporator:
        yield from _balance(plan.evaporator, plan.time_unit)


def _seen(name: str, points: Points) -> Series:
    return Series("points", name, [x for x, _ in points], [y for _, y in points])


def _fitted(name: str, line: Line) -> Series:
    times = [0.0, max(time for time, _ in line._points)]
    return Series("line", name, times, [line.intercept + line.slope * time for time in times])


def _sum(start: float, growth: float, shape: str) -> str:
    return f"{number(start, 4)} {'−' if growth < 0 else '+'} {number(abs(growth))} {shape}"


def _laws(fits: Sequence[LawFit], unit: str) -> Iterator[Part]:
    rows: list[list[Cell]] = []
    for fit in fits:
        shape = {"linear": "t", "square-root": "√t"}.get(fit.law, f"(1 − exp(−t / {number(fit.time_constant)}))")
        name, best = capital(fit.law) + " (used)" * fit.chosen, number(fit.interval) if fit.interval else "never"
        explained = percent(fit.r_squared, decimals=1)
        rows.append([name, _sum(fit.start, fit.growth, shape), explained, number(fit.aicc, 4), best])
    headers = ["Law", f"Fit, with t in {unit}", "Scatter explained", "AICc", f"Best interval ({unit})"]
    yield Table("Laws fitted to the readings", headers, rows, "The lower the AICc, the better the readings support it.")
    chosen = next(fit for fit in fits if fit.chosen)
    series = [
        Series("line" if fit.chosen else "dashed", capital(fit.law), *zip(*fit._curve, strict=True)) for fit in fits
    ]
    yield Plot(
        f"The {chosen.law} law explains {percent(chosen.r_squared, decimals=0)} of the scatter",
        Axis(f"Running time since cleaning ({unit})", zero=True),
        Axis(chosen._header),
        [*series, _seen("Readings", chosen._points)],
    )


def _scaling(heater: HeaterFit, unit: str) -> Iterator[Part]:
    rows: list[list[Cell]] = [
        [
            one.group + " (used)" * (one.chosen and len(heater.lines) > 1),
            count(one.line.readings),
            _sum(one.line.intercept, one.line.slope, "t"),
            span(one.line.slope_range),
            percent(one.line.r_squared, decimals=0),
            number(one.clean_u),
        ]
        for one in heater.lines
    ]
    headers = ["Group", "Readings", "1e7 / U²", "Slope, 95% interval", "Scatter explained", "Clean U"]
    note = (
        f"U is in {heater.u_unit} and t in {unit}. At {number(heater.flow, 4)} {heater.flow_unit}, with steam "
        f"{number(heater.approach)} K above the inlet, each degree lost at the outlet takes "
        f"{number(heater.steam_per_degree, 4)} t/{unit} of steam."
    )
    yield Table("Scaling lines", headers, rows, note)
    shown = sorted(heater.lines, key=lambda one: not one.chosen)[:_PLOTTED_LINES]
    fastest = max(shown, key=lambda one: one.line.slope)
    title = f"Scale grows fastest in {fastest.group}" if len(shown) > 1 else "Scale grows with running time"
    yield Plot(
        title if fastest.line.slope > 0 else "The readings show no growth of scale",
        Axis(f"Running time since cleaning ({unit})", zero=True),
        Axis(f"1e7 / U², with U in {heater.u_unit}", zero=True),
        [series for one in shown for series in (_seen(one.group, one.line._points), _fitted(one.group, one.line))],
    )


def _plugging(line: Line, flow_unit: str, unit: str) -> Iterator[Part]:
    explained = percent(line.r_squared, decimals=0) if line.r_squared > 0 else "none"
    row: list[Cell] = [count(line.readings), number(line.slope), span(line.slope_range), explained]
    headers = ["Readings", f"Flow lost ({flow_unit} per {unit})", "95% interval", "Scatter explained"]
    yield Table("Plugging", headers, [row], "The line is fitted through the origin.")
    fitted = _fitted("Fitted", line)
    low, high = ([slope * time for time in fitted.x] for slope in line.slope_range)
    yield Plot(
        "The readings barely support the plugging line" if line.weak else "Longer runs lose more flow",
        Axis(f"Length of the run ({unit})", zero=True),
        Axis(f"Flow regained by cleaning ({flow_unit})", zero=True),
        [Series("band", "Fitted", fitted.x, low, high), fitted, _seen("Readings", line._points)],
    )


def _balance(balance: EvaporatorBalance, unit: str) -> Iterator[Table]:
    fouled = f"After {number(balance.fouled_after)} {unit} (t/h)"
    shape = "t" if balance.law == "linear" else "√t"
    note = (
        f"Steam use rises from {number(balance.clean_steam, 4)} to {number(balance.fouled_steam, 4)} t/{unit}, "
        f"as {number(balance.clean_steam, 5)} + {number(balance.growth, 4)} {shape}."
    )
    for title, vessels, remark in (("Live steam", balance.heaters, note), ("Vapour flashed", balance.flashes, "")):
        lines = [(one.name, one.clean, one.fouled) for one in vessels]
        lines.append(("Total", sum(one.clean for one in vessels), sum(one.fouled for one in vessels)))
        rows: list[list[Cell]] = [[name, number(clean, 4), number(foul, 4)] for name, clean, foul in lines]
        if vessels:
            yield Table(title, ["Vessel", "Clean (t/h)", fouled], rows, remark)
