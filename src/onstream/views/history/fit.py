"""The view of `fit`."""

import math
from collections.abc import Iterator

import numpy as np

from onstream.history.fit import TOO_FEW, Fit, LawFit
from onstream.views.figures import NONE, capital, count, number, percent, plural, span
from onstream.views.history import how_read, reading_tables
from onstream.views.parts import Axis, Cell, Figure, Part, Plot, Series, Table, View

_METHOD = "Fitted by maximum likelihood, and ranked by AIC. Intervals are 95%, by the likelihood ratio."
_MEANINGS = {
    "wearing out": "The items are wearing out: failure grows likelier with age, so replacing early may pay.",
    "random": "Failures are random: age does not make them likelier, so replacing early would not help.",
    "early failures": "There are early failures: failure is likeliest soon after a repair, so look at how repairs are done.",
    TOO_FEW: "There are too few data to say whether the items wear out.",
}
_CHANCES = (1e-5, 1e-4, 0.001, 0.003, 0.01, 0.03, 0.1, 0.2, 0.4, 0.632, 0.9, 0.99, 0.999)


def p_text(p_value: float | None) -> Figure:
    return NONE if p_value is None else Figure(p_value, "under 0.001" if p_value < 0.001 else f"{p_value:.3f}", "0.000")


def fit_view(result: Fit) -> View:
    assert result.reading
    method, title = f"{_METHOD} {how_read(result.reading)}", f"{capital(result.of)}: {result.name}"
    if not result.groups:
        return View(
            title, list(_finding(result)), [*_parts(result), *reading_tables(result.reading)], method, result.warnings
        )
    verdicts = [group.verdict or f"best fitted by the {group.best} law" for group in result.groups]
    counts = "; ".join(f"{verdicts.count(verdict)} {verdict}" for verdict in dict.fromkeys(verdicts))
    chapters = [View(group.name, list(_finding(group)), list(_parts(group))) for group in result.groups]
    parts = [_groups(result), *reading_tables(result.reading)]
    return View(title, [f"Of {plural(len(verdicts), 'group')}: {counts}."], parts, method, result.warnings, chapters)


def _unit(result: Fit) -> str:
    return f" ({result.unit})" if result.unit else ""


def _finding(result: Fit) -> Iterator[str]:
    unit, by_name = f" {result.unit}".rstrip(), {one.name: one for one in result.fits}
    if result.verdict:
        weibull = by_name.get("weibull")
        shape = (
            f" The Weibull shape is {number(weibull.parameters['shape'])} ({span(weibull.intervals['shape'])})."
            if weibull
            else ""
        )
        yield _MEANINGS[result.verdict] + shape
    events = plural(result.failures, "failure" if result.of == "lives" else "repair")
    if len(result.fits) > 1:
        best = result.fits[0]
        near = [one.name for one in result.fits[1:] if one.aic - best.aic < 2]
        tail = f"B10 is {number(best.b10)}{unit}" if result.of == "lives" else f"the median {number(best.median)}{unit}"
        rivals = f" ({', '.join(near)} about as well)" if near else ""
        yield f"The {best.name} law fits the {events} best{rivals}. Its mean is {number(best.mean)}{unit} ({span(best.intervals['mean'])}), and {tail}."
    elif not result.items:
        yield f"There are no {result.of} to fit."
    if bound := result.bound:
        taken = "a constant rate" if bound.shape == 1 else f"a Weibull shape of {bound.shape:g}"
        yield f"With {events} in {number(bound.exposure)}{unit} and {taken}, the mean is at least {number(bound.mean_at_least)}{unit} (95% sure)."
        if bound.updated_mean:
            yield f"The data move the prior mean from {number(bound.prior_mean)} to {number(bound.updated_mean)}{unit} ({span(bound.updated_interval)})."


def _parts(result: Fit) -> Iterator[Part]:
    unit = _unit(result)
    if result.fits:
        rows: list[list[Cell]] = [
            [
                one.name,
                _one_decimal(one.aic - result.fits[0].aic),
                percent(one.weight, decimals=0),
                p_text(one.chi_square and one.chi_square.p_value),
                number(one.largest_gap, 2),
                number(one.mean),
                number(one.b10),
            ]
            for one in result.fits
        ]
        headers = ["Law", "AIC above the best", "Support", "Chi-square p", "Largest gap", f"Mean{unit}", f"B10{unit}"]
        note = (
            f"From {plural(result.items, 'item')}, {result.censored:,} of them censored. A p under 0.05 rejects a law."
        )
        yield Table("Laws, best first", headers, rows, note)
        yield Table(
            "Parameters",
            ["Law", "Parameter", "Value", "95% interval"],
            [row for one in result.fits for row in _parameters(one)],
        )
        yield from _probability_plot(result)
    if bound := result.bound:
        values = {
            "Time run": bound.exposure,
            "Mean, at least": bound.mean_at_least,
            "B10, at least": bound.b10_at_least,
            "Mean, with the prior": bound.updated_mean,
        }
        yield Table(
            f"Bounds, for a Weibull shape of {bound.shape:g}",
            ["Measure", f"Value{unit}"],
            [[label, number(value)] for label, value in values.items() if value],
        )


def _one_decimal(value: float) -> Figure:
    return Figure(value, f"{value:,.1f}", "0.0")


def _parameters(one: LawFit) -> list[list[Cell]]:
    values = one.parameters | {"mean": one.mean, "b10": one.b10}
    return [
        [one.name if not n else "", key.replace("b10", "B10"), number(value, 4), span(one.intervals[key])]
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
    x_limits, y_limits = (
        (min(times) / 1.6, max(times) * 1.6),
        (min(heights) - 0.5, min(max(heights) + 0.6, _paper(0.9995))),
    )
    best = result.fits[0]
    shown = [
        one for one in result.fits if one is best or one.name in ("weibull", "exponential") or one is result.fits[1]
    ]
    series = [*_band(best, x_limits)]
    for one in shown:
        curve = [(time, _paper(chance)) for chance, time, _, _ in one._curve if 0 < time < 1e30]
        series.append(
            Series("line" if one is best else "dashed", one.name, [x for x, _ in curve], [y for _, y in curve])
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
    yield Plot(
        f"The {best.name} law follows the data best; its 95% band is shaded",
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
    yield Series("band", best.name, xs.tolist(), *edges)


def _groups(result: Fit) -> Table:
    rows: list[list[Cell]] = []
    for group in result.groups:
        best, weibull = next(iter(group.fits), None), next((one for one in group.fits if one.name == "weibull"), None)
        rows.append(
            [
                group.name,
                count(group.failures),
                count(group.censored),
                group.best or "none",
                number(best.mean if best else None),
                span(best.intervals["mean"] if best else None),
            ]
        )
        rows[-1] += [
            number(weibull.parameters["shape"] if weibull else None),
            span(weibull.intervals["shape"] if weibull else None),
            group.verdict or "",
        ]
    headers = [
        "Group",
        capital("failures" if result.of == "lives" else "repairs"),
        "Censored",
        "Best law",
        f"Mean{_unit(result)}",
        "95% interval",
    ]
    return Table(
        "By group",
        [*headers, "Weibull shape", "95% interval", "Verdict"],
        rows,
        "-o FILE.html shows each group's laws and plot.",
    )
