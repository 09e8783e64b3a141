"""The views of `sweep`."""

from collections.abc import Iterator, Sequence

from onstream.availability.sweep import Grid, Sensitivity, StageMatrix, Sweep
from onstream.views.availability import MEASURE_WORDS, MOST_BARS
from onstream.views.figures import capital, decimals_for_shares, number, percent, plain, points, span
from onstream.views.parts import Axis, Bars, Cell, Contours, Part, Plot, Series, Table, Tornado, View


def _matrix(title: str, corner: str, rows: Sequence[Cell], columns: Sequence[str], grid: Grid, note: str = "") -> Table:
    decimals = decimals_for_shares(share for row in grid for share in row)
    cells = [
        [label, *(percent(share, decimals=decimals) for share in row)] for label, row in zip(rows, grid, strict=True)
    ]
    return Table(title, [corner, *columns], cells, note)


def _axis(key: str, unit: str) -> Axis:
    last = key.rpartition(".")[2]
    if last in ("mtbf", "mttr", "storage", "age", "every", "lead_time", "duration", "test_every", "scale", "mean"):
        return Axis(f"{key} ({unit})")
    return Axis(f"{key} (per {unit})" if last.endswith("_rate") else key)


def _numbers(values: Sequence[float | str]) -> list[float] | None:
    """The values, if they are distinct numbers and so can lie along an axis."""
    numbers = [value for value in values if not isinstance(value, str)]
    return numbers if len(set(numbers)) == len(values) > 1 else None


def sweep_view(result: Sweep) -> View:
    aim, grid = MEASURE_WORDS[result.measure], getattr(result, result.measure)
    if len(result.keys) == 1:
        cells = [(share, f"{result.keys[0]} = {label}") for share, label in zip(grid, result.labels[0], strict=True)]
    else:
        cells = [
            (share, f"{result.keys[0]} = {first} and {result.keys[1]} = {second}")
            for row, first in zip(grid, result.labels[0], strict=True)
            for share, second in zip(row, result.labels[1], strict=True)
        ]
    (low, worst), (high, best) = min(cells), max(cells)
    decimals = decimals_for_shares([low, high])
    extent = f"{capital(aim)} runs from {percent(low, decimals=decimals)} to {percent(high, decimals=decimals)}"
    finding = f"{extent}. It is lowest at {worst}, and highest at {best}."
    if high - low < 1e-15:
        extent = finding = f"{capital(aim)} stays at {percent(low)} for all these values."
    parts = _one_key(result, extent) if len(result.keys) == 1 else _two_keys(result, extent)
    return View(f"{result.name}: sweep", [finding], list(parts), result.method_detail, result.warnings)


def _one_key(result: Sweep, title: str) -> Iterator[Part]:
    aim, shares, xs = (
        capital(MEASURE_WORDS[result.measure]),
        getattr(result, result.measure),
        _numbers(result.values[0]),
    )
    intervals = result.intervals[result.measure] if result.intervals else ()
    if xs:
        order = sorted(range(len(xs)), key=xs.__getitem__)
        x, y = [xs[n] for n in order], [shares[n] for n in order]
        band = (
            [Series("band", "", x, [intervals[n][0] for n in order], [intervals[n][1] for n in order])]
            if intervals
            else []
        )
        series = [*band, Series("line", "", x, y), Series("points", "", x, y)]
        yield Plot(title, _axis(result.keys[0], result.time_unit), Axis(aim, percent=True), series)
    else:
        lost = [100 * (1 - share) for share in shares]
        yield Bars(
            title, Axis(f"{aim} lost (points)"), result.labels[0], {"": lost}, [number(share).text for share in lost]
        )
    names = [name for name in MEASURE_WORDS if getattr(result, name)]
    decimals = {name: decimals_for_shares(getattr(result, name)) for name in names}
    rows: list[list[Cell]] = [
        [
            label,
            *(percent(getattr(result, name)[n], decimals=decimals[name]) for name in names),
            number(result.stops_per_year[n]),
            *([span(intervals[n], True)] if intervals else []),
        ]
        for n, label in enumerate(result.labels[0])
    ]
    headers = [result.keys[0], *(capital(MEASURE_WORDS[name]) for name in names), "Stops a year"]
    yield Table("Sweep", headers + [f"{aim}: 95% interval"] * bool(intervals), rows)


def _two_keys(result: Sweep, title: str) -> Iterator[Part]:
    aim, grid = capital(MEASURE_WORDS[result.measure]), getattr(result, result.measure)
    ys, xs = map(_numbers, result.values)
    y_axis, x_axis = (_axis(key, result.time_unit) for key in result.keys)
    if xs and ys and min(len(xs), len(ys)) > 3:
        yield Contours(title, x_axis, y_axis, xs, ys, grid)
    elif xs or ys:
        along, key = (xs, 0) if xs and len(xs) >= len(ys or ()) else (ys or [], 1)
        lines = grid if key == 0 else list(zip(*grid, strict=True))
        series = [
            Series(kind, f"{result.keys[key]} = {label}", *zip(*sorted(zip(along, line, strict=True)), strict=True))  # type: ignore[arg-type]
            for label, line in zip(result.labels[key], lines, strict=True)
            for kind in ("line", "points")
        ]
        yield Plot(title, y_axis if key else x_axis, Axis(aim, percent=True), series)
    note = ""
    if result.intervals:
        widest = max(high - low for row in result.intervals[result.measure] for low, high in row)
        note = f"Each cell is known to within ±{points(widest / 2)} points."
    yield _matrix(
        f"{aim}, with {result.keys[1]} across", result.keys[0], result.labels[0], result.labels[1], grid, note
    )


def sensitivity_view(result: Sensitivity) -> View:
    aim, top, shown = MEASURE_WORDS[result.measure], result.effects[0], result.effects[:MOST_BARS]
    finding = [
        f"Over these ranges, {top.key} moves {aim} most: by {points(abs(top.effect))} points as it goes from {top.low:.4g} to {top.high:.4g}.",
        "That order depends on the ranges chosen. The priorities of solve do not.",
    ]
    decimals = decimals_for_shares([top.at_low, top.at_high])
    rows: list[list[Cell]] = [
        [
            e.key,
            plain(e.low),
            plain(e.high),
            percent(e.at_low, decimals=decimals),
            percent(e.at_high, decimals=decimals),
            points(e.effect, signed=True),
        ]
        for e in result.effects
    ]
    headers = [f"Rate (per {result.time_unit})", "Low", "High", f"{capital(aim)} at low", "At high", "Effect (points)"]
    axis, labels = Axis(capital(aim), percent=True), [effect.key for effect in shown]
    parts: list[Part] = [
        Tornado(
            f"{top.key} moves {aim} most",
            axis,
            labels,
            result.value,
            [e.at_low for e in shown],
            [e.at_high for e in shown],
        ),
        Table("Range effects", headers, rows),
    ]
    parts += (part for stage in result.stages for part in _stage_parts(result, stage))
    return View(f"{result.name}: each stage's rates", finding, parts, result.method_detail, result.warnings)


def _stage_parts(result: Sensitivity, stage: StageMatrix) -> Iterator[Part]:
    aim, grid, unit = MEASURE_WORDS[result.measure], getattr(stage, result.measure), result.time_unit
    shares = [share for row in grid for share in row]
    decimals = decimals_for_shares(shares)
    title = f"{stage.name}: {percent(min(shares), decimals=decimals)} to {percent(max(shares), decimals=decimals)}"
    axes = Axis(f"Failure rate (per {unit})"), Axis(f"Repair rate (per {unit})")
    yield Contours(
        title, *axes, stage.failure_rates, stage.repair_rates, grid, (stage.failure_rate, stage.repair_rate), small=True
    )
    columns = [f"{rate:.4g}" for rate in stage.failure_rates]
    yield _matrix(
        f"{stage.name}: {aim}, failure rate across", "Repair rate", list(map(plain, stage.repair_rates)), columns, grid
    )
