"""The view of `trend`."""

from collections.abc import Iterator

import numpy as np

from onstream.history.trend import MeanCumulative, Trend
from onstream.views.figures import count, number, plural, rounded
from onstream.views.history import how_read, reading_tables
from onstream.views.history.fit import ends_text, p_text
from onstream.views.parts import Axis, Cell, Part, Plot, Series, Table, View

_TESTS = {"laplace": "Laplace", "mil_hdbk_189": "MIL-HDBK-189", "lewis_robinson": "Lewis-Robinson"}
_MEANINGS = {
    "worsening": "It is worsening: failures come ever faster",
    "improving": "It is improving: failures come ever more seldom",
    "no trend": "There is no clear trend in how often failures come",
}
_METHOD = "The verdict is the Laplace test's, at 5%. The forecast is by the Crow-AMSAA power law."
_OF_A_LOG = (
    "Only failures count, on running time. Planned and external stops do not, nor does a failure at the very start, "
    "which only opens the watch; so log may count more."
)
_PLOTTED, _LISTED = 600, 10_000


def trend_view(result: Trend) -> View:
    method = " ".join([*[_OF_A_LOG] * result._from_log, _METHOD, how_read(result.reading)])
    parts = [*_plot(result), *_tables(result), *reading_tables(result.reading)]
    return View(f"Trend: {result.name}", list(_finding(result)), parts, method, result.warnings)


def _finding(result: Trend) -> Iterator[str]:
    unit, events = f" {result.unit}".rstrip(), plural(result.events, "failure" if result._from_log else "event")
    if not result.laplace or result.verdict not in _MEANINGS:
        yield f"With {events} there are too few data to say whether there is a trend."
        return
    p_value = f"p {'' if result.laplace.p_value < 0.001 else '= '}{p_text(result.laplace.p_value)}"
    yield f"{_MEANINGS[result.verdict]} ({events}, {p_value})."
    if forecast := result.forecast:
        whose = f" on all {len(result.by_equipment):,} pieces of equipment" if len(result.by_equipment) > 1 else ""
        low, high = forecast.interval
        expected, steady = (number(rounded(value), 2) for value in (forecast.events, forecast.at_past_rate))
        yield (
            f"The power law expects {expected} more ({low:,.0f} to {high:,.0f}) in the next "
            f"{forecast.ahead:,.10g}{unit}{whose}, against {steady} at the past mean rate."
        )


def _tables(result: Trend) -> Iterator[Table]:
    unit = f" ({result.unit})" if result.unit else ""
    rows: list[list[Cell]] = [
        [name, number(test.statistic, 4), p_text(test.p_value)]
        for key, name in _TESTS.items()
        if (test := getattr(result, key))
    ]
    if rows:
        yield Table(
            "Tests for trend",
            ["Test", "Statistic", "p"],
            rows,
            "Lewis-Robinson alone does not take the gaps to be exponential.",
        )
    if law := result.power_law:
        values = {"shape": "Shape (above 1 is worsening)", "scale": f"Scale{unit}", "present_mtbf": f"MTBF now{unit}"}
        rows = [
            [label, number(getattr(law, key), 4), ends_text(law.intervals.get(key))] for key, label in values.items()
        ]
        yield Table("Power law", ["Measure", "Value", "95% interval"], rows)
    if len(result.by_equipment) > 1:
        rows = [
            [
                one.name,
                count(one.events),
                number(one.watched),
                p_text(one.laplace.p_value if one.laplace else None),
                one.verdict,
            ]
            for one in result.by_equipment
        ]
        yield Table(
            "Each alone", ["Equipment", "Events", f"Watched{unit}", "Laplace p", "Verdict"], rows, brief=len(rows) <= 20
        )
    if result.mean_cumulative:
        rows = [
            [number(p.time, 5), count(p.at_risk), number(p.events), ends_text((p.low, p.high))]
            for p in _thinned(result, _LISTED)
        ]
        yield Table(
            "Mean cumulative function", [f"Age{unit}", "Watched", "Events for each", "95% interval"], rows, brief=False
        )


def _thinned(result: Trend, most: int) -> tuple[MeanCumulative, ...]:
    """Evenly chosen points, the last among them."""
    return result.mean_cumulative[:: -(1 + len(result.mean_cumulative) // most)][::-1]


def _plot(result: Trend) -> Iterator[Part]:
    if not result.mean_cumulative:
        return
    points = _thinned(result, _PLOTTED)
    times, fleet = [result.start, *(point.time for point in points), result.end], len(result.by_equipment) > 1
    series = [Series("steps", "Seen", times, [0.0, *(point.events for point in points), points[-1].events])]
    if fleet:
        held = [*points, points[-1]]
        series.insert(0, Series("band", "Seen", times[1:], [p.low for p in held], [p.high for p in held]))
    if (law := result.power_law) and result.forecast:
        for name, ages in (
            ("Power law", (result.start, result.end)),
            ("Forecast", (result.end, result.end + result.forecast.ahead)),
        ):
            xs = np.linspace(*ages, 60)
            ys = (xs / law.scale) ** law.shape - (result.start / law.scale) ** law.shape
            series.append(Series("dashed" if name == "Forecast" else "line", name, xs.tolist(), ys.tolist()))
    titles = {
        "worsening": "The curve bends upward: failures come ever faster",
        "improving": "The curve flattens: failures come ever more seldom",
    }
    x = Axis(f"Age ({result.unit})" if result.unit else "Age", zero=not result.start)
    y = Axis("Events so far" + ", for each piece of equipment" * fleet, zero=True)
    yield Plot(titles.get(result.verdict, "The curve shows no clear bend"), x, y, series)
