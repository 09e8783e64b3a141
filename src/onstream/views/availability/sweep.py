"""The views of `sweep`."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

from onstream.availability.sweep import Grid, RangeEffect, Sensitivity, StageMatrix, Sweep
from onstream.inputs.errors import listed
from onstream.inputs.quantities import HOURS_PER_YEAR
from onstream.views.availability import MEASURE_WORDS, MOST_BARS, ends
from onstream.views.figures import Ends, capital, decimals_for_shares, number, percent, points, span
from onstream.views.parts import Axis, Bars, Cell, Contours, Figure, Part, Plot, Series, Table, Tornado, View

_TIME_KEYS: tuple[str, ...] = (
    "mtbf",
    "mttr",
    "storage",
    "age",
    "every",
    "lead_time",
    "duration",
    "test_every",
    "scale",
    "mean",
)
_TIME_KEYS += ("call_out", "switch_time", "starting_age", "first", "bring_forward", "median", "sd", "fixed")
_WITH_UNIT = re.compile(r"[\d.e+-]*\d *(?P<per>/|per )? *[a-z]+")


def _matrix(title: str, headers: Sequence[str], rows: Sequence[Cell], grid: Grid, interval: Ends) -> Table:
    decimals = decimals_for_shares((share for row in grid for share in row), interval)
    cells = [[name, *(percent(v, decimals=decimals) for v in row)] for name, row in zip(rows, grid, strict=True)]
    half_width = ((interval[1] or 0) - (interval[0] or 0)) / 2 if interval else 0
    return Table(title, headers, cells, f"Each cell is known to about ±{points(half_width)} points." * bool(interval))


def _extent(shares: Sequence[float], interval: Ends) -> str:
    decimals = decimals_for_shares([min(shares), max(shares)], interval)
    return f"{percent(min(shares), decimals=decimals)} to {percent(max(shares), decimals=decimals)}"


def _flat(result: Sweep, grid: Grid) -> list[Any]:
    return list(grid) if len(result.keys) == 1 else [cell for row in grid for cell in row]


def _widest(result: Sweep, measure: str) -> Ends:
    intervals = _flat(result, result.intervals[measure]) if result.intervals else []
    return max(intervals, key=lambda pair: pair[1] - pair[0], default=None)


def _with_unit(key: str, unit: str) -> str:
    last = key.rpartition(".")[2]
    return f"{key} ({unit})" if last in _TIME_KEYS else f"{key} (per {unit})" if last.endswith("_rate") else key


def _axis(result: Sweep, key: int) -> Axis:
    values = _numbers(result.values[key]) or [1.0]
    far_apart = min(values) > 0 and max(values) >= 100 * min(values)
    shares = all(label.endswith("%") for label in result.labels[key])
    title, unit = _with_unit(result.keys[key], result.time_unit), result.time_unit
    # A parameter written as "40 d" is drawn in the plant's unit, which its name does not tell.
    if title == result.keys[key] and (written := _WITH_UNIT.fullmatch(result.labels[key][0])):
        title += f" (per {unit})" if written["per"] else f" ({unit})"
    return Axis(title, percent=shares, log=far_apart)


def _header(result: Sweep, key: int) -> str:
    """The key, with its unit if the values were written without one."""
    bare = all(label[-1].isdigit() for label in result.labels[key])
    return _with_unit(result.keys[key], result.time_unit) if bare else result.keys[key]


def _numbers(values: Sequence[float | str]) -> list[float] | None:
    """The values, if they are distinct numbers and so can lie along an axis."""
    numbers = [value for value in values if not isinstance(value, str)]
    return numbers if len(set(numbers)) == len(values) > 1 else None


def sweep_view(result: Sweep) -> View:
    aim, shares = capital(MEASURE_WORDS[result.measure]), _flat(result, getattr(result, result.measure))
    settings = [
        " and ".join(f"{key} = {label}" for key, label in zip(result.keys, labels, strict=True))
        for labels in itertools.product(*result.labels)
    ]
    worst, best = (settings[shares.index(pick(shares))] for pick in (min, max))
    title = f"{aim} runs from {_extent(shares, _widest(result, result.measure))}"
    finding = [f"{title}. It is lowest at {worst}, and highest at {best}."]
    if max(shares) - min(shares) < 1e-15:
        title = f"{aim} is {percent(shares[0])} at {'every value' if len(shares) > 1 else best}"
        finding = [f"{title}."]
    production = _flat(result, result.production)
    if result.measure == "availability" and any(abs(a - b) > 1e-12 for a, b in zip(shares, production, strict=True)):
        finding.append(f"Production runs from {_extent(production, _widest(result, 'production'))}.")
    parts = [_line(result, title), _rows(result)] if len(result.keys) == 1 else list(_two_keys(result, title))
    return View(f"{result.name}: sweep", finding, parts, result.method_detail, result.warnings)


def _joined(name: str, xs: Sequence[float], ys: Sequence[float]) -> list[Series]:
    x, y = zip(*sorted(zip(xs, ys, strict=True)), strict=True)
    return [Series("line", name, x, y), Series("points", name, x, y)]


def _line(result: Sweep, title: str) -> Part:
    aim, shares = capital(MEASURE_WORDS[result.measure]), getattr(result, result.measure)
    intervals = result.intervals[result.measure] if result.intervals else ()
    if not (xs := _numbers(result.values[0])):
        lost = [100 * (1 - share) for share in shares]
        texts, reaches = [number(share).text for share in lost], [(100 - 100 * b, 100 - 100 * a) for a, b in intervals]
        return Bars(title, Axis(f"{aim} lost (points)"), result.labels[0], {"": lost}, texts, reaches)
    series = _joined("", xs, shares)
    if intervals:
        lows, highs = zip(*(pair for _, pair in sorted(zip(xs, intervals, strict=True))), strict=True)
        series.append(Series("band", "", sorted(xs), lows, highs))
    return Plot(title, _axis(result, 0), Axis(aim, percent=True), series)


def _rows(result: Sweep) -> Table:
    columns: dict[str, Sequence[Cell]] = {_header(result, 0): result.labels[0]}
    for name, words in MEASURE_WORDS.items():
        if shares := getattr(result, name):
            decimals = decimals_for_shares(shares, _widest(result, name))
            columns[capital(words)] = [percent(share, decimals=decimals) for share in shares]
        if result.intervals and name == result.measure:
            columns["95% interval"] = [span(pair, True) for pair in result.intervals[name]]
    columns["Stops a year"] = [number(stops) for stops in result.stops_per_year]
    columns["Hours stopped a year"] = [number(HOURS_PER_YEAR * share) for share in result.unavailability]
    return Table("Sweep", list(columns), list(zip(*columns.values(), strict=True)))


def _two_keys(result: Sweep, title: str) -> Iterator[Part]:
    aim, grid = capital(MEASURE_WORDS[result.measure]), getattr(result, result.measure)
    ys, xs = map(_numbers, result.values)
    if xs and ys and min(len(xs), len(ys)) > 3:
        yield Contours(title, _axis(result, 1), _axis(result, 0), xs, ys, grid)
    elif xs or ys:
        # The key with more numbers goes along the axis, and the other has a line for each value.
        along, other = (1, 0) if len(xs or ()) >= len(ys or ()) else (0, 1)
        lines = zip(result.labels[other], grid if along else zip(*grid, strict=True), strict=True)
        values = (xs if along else ys) or []
        series = [s for label, line in lines for s in _joined(f"{result.keys[other]} = {label}", values, line)]
        yield Plot(title, _axis(result, along), Axis(aim, percent=True), series)
    else:
        lost = [100 * (1 - share) for share in _flat(result, grid)]
        labels = [", ".join(pair) for pair in itertools.product(*result.labels)]
        yield Bars(title, Axis(f"{aim} lost (points)"), labels, {"": lost}, [number(share).text for share in lost])
    headers, interval = [_header(result, 0), *result.labels[1]], _widest(result, result.measure)
    yield _matrix(f"{aim}, with {_header(result, 1)} across", headers, result.labels[0], grid, interval)


def sensitivity_view(result: Sensitivity) -> View:
    aim, top, shown = MEASURE_WORDS[result.measure], result.effects[0], result.effects[:MOST_BARS]
    title = f"{top.key} moves {aim} most"
    size = f"{points(abs(top.effect), top.interval)} points as it goes from {top.low:.4g} to {top.high:.4g}"
    finding = [f"Over these ranges, {title}: by {size}."]
    if rivals := [effect.key for effect in result.effects[1:] if _alike(top, effect)]:
        title = f"{listed([top.key, *rivals], most=3)} move {aim} most"
        finding[0] += f" {listed(rivals, most=3)} {'moves' if len(rivals) == 1 else 'move'} it about as much."
    finding.append("That order depends on the ranges chosen. The priorities of solve do not.")
    if not top.effect:
        title = f"No rate moves {aim}"
        finding = [f"{title} over these ranges: it stays at {percent(result.value)}."]
    labels, at_low, at_high = [e.key for e in shown], [e.at_low for e in shown], [e.at_high for e in shown]
    tornado = Tornado(title, Axis(capital(aim), percent=True), labels, result.value, at_low, at_high)
    parts = [tornado, _effects(result), *(part for stage in result.stages for part in _stage_parts(result, stage))]
    return View(f"{result.name}: each stage's rates", finding, parts, result.method_detail, result.warnings)


def _alike(one: RangeEffect, other: RangeEffect) -> bool:
    doubts = [(high - low) / 2 for low, high in filter(None, (one.interval, other.interval))]
    return abs(abs(one.effect) - abs(other.effect)) <= math.hypot(*doubts, 1e-6 * one.effect)


def _effects(result: Sensitivity) -> Table:
    top, aim = result.effects[0], capital(MEASURE_WORDS[result.measure])
    decimals = decimals_for_shares([top.at_low, top.at_high], ends(result, result.measure))

    def row(effect: RangeEffect) -> list[Cell]:
        values = [Figure(end, f"{end:.4g}") for end in (effect.low, effect.high)]
        shares = [percent(share, decimals=decimals) for share in (effect.at_low, effect.at_high)]
        change = points(effect.effect, effect.interval, signed=True)
        return [effect.key, *values, *shares, change, span(effect.interval, scale=100)]

    headers = ["Key", "Low", "High", f"{aim} at low", "At high", "Effect (points)", "95% interval"]
    table = Table("Range effects", headers, list(map(row, result.effects)), f"Rates are per {result.time_unit}.")
    return table.without_blank_columns()


def _stage_parts(result: Sensitivity, stage: StageMatrix) -> Iterator[Part]:
    aim, grid, unit = MEASURE_WORDS[result.measure], getattr(stage, result.measure), result.time_unit
    interval, now = ends(result, result.measure), (stage.failure_rate, stage.repair_rate)
    title = f"{stage.name}: {_extent([share for row in grid for share in row], interval)}"
    axes = Axis(f"Failure rate (per {unit})"), Axis(f"Repair rate (per {unit})")
    yield Contours(title, *axes, stage.failure_rates, stage.repair_rates, grid, now, small=True)
    headers = ["Repair rate", *(f"{rate:.4g}" for rate in stage.failure_rates)]
    rates = [Figure(rate, f"{rate:.4g}") for rate in stage.repair_rates]
    yield _matrix(f"{stage.name}: {aim}, failure rate across", headers, rates, grid, interval)
