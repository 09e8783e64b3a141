"""The view of `fit`."""

import math
from collections.abc import Iterator

import numpy as np

from onstream.history.fit import TOO_FEW, Ends, Fit, LawFit
from onstream.inputs.errors import listed
from onstream.views.figures import NONE, capital, count, number, percent, plural, rounded, span
from onstream.views.history import how_read, reading_tables
from onstream.views.parts import Axis, Cell, Figure, Part, Plot, Series, Table, View

_METHOD = "Fitted by maximum likelihood, and ranked by AIC. Intervals are 95%, by the likelihood ratio."
_MEANINGS = {
    "wearing out": "The items are wearing out: failure grows likelier with age, so replacing early may pay.",
    "random": "Failures look random: they show no clear link to age, so there is no case for replacing early.",
    "early failures": "There are early failures: an item is likeliest to fail when new or just repaired.",
    TOO_FEW: "There are too few data to say whether the items wear out.",
}
_OUTCOMES = {"random": "Failing at random, with no sign of wear"}
_CHANCES = (1e-5, 1e-4, 3e-4, 0.001, 0.003, 0.01, 0.03, 0.1, 0.2, 0.4, 0.632, 0.9, 0.99, 0.999)


def p_text(p_value: float | None) -> Figure:
    return NONE if p_value is None else Figure(p_value, "under 0.001" if p_value < 0.001 else f"{p_value:.3f}", "0.000")


def law_name(name: str) -> str:
    return name.replace("weibull", "Weibull")


def ends_text(ends: Ends | None) -> str:
    """Three digits for each end, since these intervals are lopsided and a shape near 1 must be told from it."""
    if not ends:
        return ""
    if _is_narrow(ends):
        return span(ends)
    return " to ".join("no bound" if end is None else number(rounded(end)).text for end in ends)


def _is_narrow(ends: Ends) -> bool:
    low, high = ends
    return low is not None and high is not None and high - low < 0.05 * abs(high)


def _with_ends(value: float, ends: Ends, unit: str = "") -> str:
    figure = number(value, 9, ends) if _is_narrow(ends) else number(rounded(value))
    return f"{f'{figure} {unit}'.rstrip()} ({ends_text(ends)})"


def fit_view(result: Fit) -> View:
    assert result.reading
    method, title = f"{_METHOD} {how_read(result.reading)}", f"{capital(result.of)}: {result.name}"
    remarks = list(reading_tables(result.reading))
    if not result.groups:
        return View(title, list(_finding(result)), [*_parts(result), *remarks], method, result.warnings)
    chapters = [View(group.name, list(_finding(group)), list(_parts(group))) for group in result.groups]
    return View(title, list(_groups_finding(result)), [_groups(result), *remarks], method, result.warnings, chapters)


def _groups_finding(result: Fit) -> Iterator[str]:
    names: dict[str, list[str]] = {}
    for group in result.groups:
        outcome = group.verdict or (f"best fitted by the {law_name(group.best)} law" if group.best else TOO_FEW)
        names.setdefault(outcome, []).append(group.name)
    for outcome, members in names.items():
        yield f"{_OUTCOMES.get(outcome) or capital(outcome)}: {listed(members, most=6)}."


def _unit(result: Fit) -> str:
    return f" ({result.unit})" if result.unit else ""


def _finding(result: Fit) -> Iterator[str]:
    def time(value: float) -> str:
        return f"{number(rounded(value))} {result.unit}".rstrip()

    if result.verdict:
        text = _MEANINGS[result.verdict]
        if weibull := _weibull(result):
            text += f" The Weibull shape is {_with_ends(weibull.parameters['shape'], weibull.intervals['shape'])}."
        yield text
    events = plural(result.failures, "failure" if result.of == "lives" else "repair")
    if len(result.fits) > 1:
        best = result.fits[0]
        near = [law_name(one.name) for one in result.fits[1:] if one.aic - best.aic < 2]
        rivals = f" ({listed(near)} about as well)" if near else ""
        yield f"The {law_name(best.name)} law fits the {events} best{rivals}."
        tail = (
            f"a tenth fail by {time(best.b10)} (B10)"
            if result.of == "lives"
            else f"half take under {time(best.median)}"
        )
        yield f"Its mean is {_with_ends(best.mean, best.intervals['mean'], result.unit)}, and {tail}."
    elif not result.items:
        yield f"There are no {result.of} to fit."
    elif result.fits and not result.bound:
        only = result.fits[0]
        mean = _with_ends(only.mean, only.intervals["mean"], result.unit)
        yield f"Only the {law_name(only.name)} law could be fitted to the {events}. Its mean is {mean}."
    if bound := result.bound:
        taken = "a constant rate" if bound.shape == 1 else f"a Weibull shape of {bound.shape:g}"
        least = f"the mean is at least {time(bound.mean_at_least)} (95% sure)"
        yield f"With {events} in {time(bound.exposure)}, and taking {taken}, {least}."
        if bound.prior_mean and bound.updated_mean:
            updated = f"{time(bound.updated_mean)} ({ends_text(bound.updated_interval)})"
            yield f"The data move the prior mean from {time(bound.prior_mean)} to {updated}."


def _weibull(result: Fit) -> LawFit | None:
    return next((one for one in result.fits if one.name == "weibull"), None)


def _parts(result: Fit) -> Iterator[Part]:
    if result.fits:
        yield _ranking(result)
        # A group's chapter is one of many, so it keeps to the laws that its finding names.
        laws = [one for one in result.fits if result.reading or one is result.fits[0] or one.name == "weibull"]
        rows = [row for one in laws for row in _parameters(one)]
        yield Table("Parameters", ["Law", "Parameter", "Value", "95% interval"], rows)
        yield from _probability_plot(result)
    if bound := result.bound:
        values = {
            "Time run": bound.exposure,
            "Mean, at least": bound.mean_at_least,
            "B10, at least": bound.b10_at_least,
            "Mean, with the prior": bound.updated_mean,
        }
        rows = [[label, number(value)] for label, value in values.items() if value]
        yield Table(f"Bounds, for a Weibull shape of {bound.shape:g}", ["Measure", f"Value{_unit(result)}"], rows)


def _ranking(result: Fit) -> Table:
    def row(one: LawFit) -> list[Cell]:
        above = one.aic - result.fits[0].aic
        support = [Figure(above, f"{above:,.1f}", "0.0"), percent(max(one.weight, 1e-9), decimals=0)]
        goodness = [p_text(one.chi_square.p_value if one.chi_square else None), number(one.largest_gap, 2)]
        return [law_name(one.name), *support, *goodness, number(one.mean), number(one.b10)]

    unit = _unit(result)
    headers = ["Law", "AIC above the best", "Support", "Chi-square p", "Largest gap", f"Mean{unit}", f"B10{unit}"]
    note = (
        f"From {plural(result.items, 'time')}, {result.censored:,} of them censored. A p under 0.05 rejects a law; "
        "a dash means too few classes to test. The gap is in the share failed, between the law and the data."
    )
    return Table("Laws, best first", headers, list(map(row, result.fits)), note)


def _parameters(one: LawFit) -> list[list[Cell]]:
    values = one.parameters | {"mean": one.mean, "b10": one.b10}
    return [
        ["" if n else law_name(one.name), key.replace("b10", "B10"), number(value, 4), ends_text(one.intervals[key])]
        for n, (key, value) in enumerate(values.items())
    ]


def _paper(chance: float) -> float:
    """On this scale, against the logarithm of time, a Weibull law is straight."""
    return math.log(-math.log1p(-chance))


def _probability_plot(result: Fit) -> Iterator[Plot]:
    points = [(time, share) for time, share in result.estimate if 1e-5 < share < 0.9995]
    if len(points) < 2:
        return
    times, heights = [time for time, _ in points], [_paper(share) for _, share in points]
    x_limits = min(times) / 1.6, max(times) * 1.6
    y_limits = min(heights) - 0.5, min(max(heights) + 0.6, _paper(0.9995))
    best = result.fits[0]
    shown = [
        one for one in result.fits if one is best or one.name in ("weibull", "exponential") or one is result.fits[1]
    ]
    series = [*_band(best, x_limits)]
    for one in shown:
        curve = [(time, _paper(chance)) for chance, time, _, _ in one._curve if 0 < time < 1e30]
        series.append(
            Series(
                "line" if one is best else "dashed", law_name(one.name), [x for x, _ in curve], [y for _, y in curve]
            )
        )
    ticks = {
        round(_paper(chance), 6): f"{100 * chance:.3g}%"
        for chance in _CHANCES
        if y_limits[0] < _paper(chance) < y_limits[1]
    }
    x = Axis(f"{'Age' if result.of == 'lives' else 'Repair time'}{_unit(result)}", log=True, limits=x_limits)
    y = Axis(
        f"{'Failed' if result.of == 'lives' else 'Finished'} by then (Weibull scale)", ticks=ticks, limits=y_limits
    )
    subject = "The" if result.reading else f"{result.name}: the"  # a group's plot may be printed far from its heading
    yield Plot(
        f"{subject} {law_name(best.name)} law follows the data best; its 95% band is shaded",
        x,
        y,
        [*series, Series("points", "data", times, heights)],
    )


def _band(best: LawFit, limits: tuple[float, float]) -> Iterator[Series]:
    xs, edges = np.geomspace(*limits, 60), []
    for column in (3, 2):  # the latest time for each share failed is the least share for each time
        pairs = [(math.log(row[column] or 1), _paper(row[0])) for row in best._curve if (row[column] or 0) > 0]
        if len(pairs) < 2:
            return
        logs, heights = zip(*pairs, strict=True)
        edges.append(np.interp(np.log(xs), np.maximum.accumulate(logs), heights).tolist())
    yield Series("band", law_name(best.name), xs.tolist(), *edges)


def _groups(result: Fit) -> Table:
    def row(group: Fit) -> list[Cell]:
        cells: list[Cell] = [group.name, count(group.failures), count(group.censored), law_name(group.best or "none")]
        if group.fits:
            cells += [number(group.fits[0].mean), ends_text(group.fits[0].intervals["mean"])]
        else:
            cells += [NONE, f"at least {number(rounded(group.bound.mean_at_least))}" if group.bound else ""]
        if result.of == "lives":
            weibull = _weibull(group)
            cells += (
                [number(weibull.parameters["shape"]), ends_text(weibull.intervals["shape"])] if weibull else [NONE, ""]
            )
            cells.append(group.verdict or "")
        return cells

    events = "Failures" if result.of == "lives" else "Repairs"
    headers = ["Group", events, "Censored", "Best law", f"Mean{_unit(result)}", "95% interval"]
    headers += ["Weibull shape", "95% interval", "Verdict"] if result.of == "lives" else []
    return Table("By group", headers, list(map(row, result.groups)), "An HTML page has each group's laws and plot.")
