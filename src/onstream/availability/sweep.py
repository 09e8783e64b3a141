"""What if a rate, or any other key, changed?"""

import itertools
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from onstream.availability.levers import Lever, affordable_levers, levers_of, most_promising
from onstream.availability.options import SimulationOptions, measure_of, method_of, scope_of, settings_of
from onstream.availability.variants import Point, Variants, with_progress
from onstream.engines.measures import Measure
from onstream.inputs import quantities
from onstream.inputs.document import text_at
from onstream.inputs.errors import InputError, Place, quoted, suggestion
from onstream.inputs.flags import Written, count_flag, items, read_flag, share_flag
from onstream.plant.loading import change
from onstream.plant.model import Plant

Grid = tuple[Any, ...]  # a value for each value of the first key, or a row of them for each of the second's
_MOST_VARIANTS = 2500
_RANGE = re.compile(r"([-+]?[0-9.]+?(?:e[-+]?[0-9]+)?) *([^0-9.]*?) *\.\. *([-+]?[0-9.]+(?:e[-+]?[0-9]+)?) *(.*)")
_WHOLE_KEYS = re.compile(r"crews\.[^.]*|.*\.(units|running|needed|repairers|stock|size|days)")


@dataclass(frozen=True)
class Sweep:
    name: str
    time_unit: str
    method: str
    method_detail: str
    measure: str
    keys: tuple[str, ...]
    values: tuple[tuple[float | str, ...], ...]  # of each key; times and rates in the plant's unit
    labels: tuple[tuple[str, ...], ...]  # the same, as they were written
    availability: Grid
    unavailability: Grid
    production: Grid
    full_capacity: Grid
    meets_demand: Grid | None
    stops_per_year: Grid
    intervals: dict[str, Grid] | None
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class StageMatrix:
    """A row for each repair rate, and a column for each failure rate."""

    name: str
    failure_rate: float
    repair_rate: float
    failure_rates: tuple[float, ...]
    repair_rates: tuple[float, ...]
    availability: Grid
    production: Grid
    full_capacity: Grid
    meets_demand: Grid | None


@dataclass(frozen=True)
class RangeEffect:
    """How the measure moves as one rate goes from low to high, all else as in the file."""

    key: str
    low: float
    high: float
    at_low: float
    at_high: float
    effect: float


@dataclass(frozen=True)
class Sensitivity:
    name: str
    time_unit: str
    method: str
    method_detail: str
    measure: str
    value: float  # of the measure, as the plant stands
    intervals: dict[str, tuple[float, float]] | None
    stages: tuple[StageMatrix, ...]
    effects: tuple[RangeEffect, ...]  # the largest first
    warnings: tuple[str, ...]


def sweep(
    plant: Plant,
    vary: Mapping[str, Written | Iterable[Written]] | None = None,
    *,
    ranges: Mapping[str, str] | None = None,
    span: Written = "50%",
    points: int = 5,
    measure: str = "availability",
    demand: Written | None = None,
    method: str = "auto",
    **simulation: Unpack[SimulationOptions],
) -> Sweep | Sensitivity:
    """Solve the plant for each value of one key, or each pair of values of two.

    `vary` maps a key to its values, or to "low..high". Without it, each stage's failure and repair rates are swept
    over `span` either way, or over the "low..high" that `ranges` gives for "STAGE.failure_rate" and the like.
    """
    settings, aim = settings_of(plant, simulation), measure_of(measure, demand)
    method, points = method_of(method, settings), count_flag(points, "--points", 2, 50)
    if not vary:
        variants = Variants([plant], method, settings, aim, min(len(plant.stages), 12) * points**2 + 1)
        return _sensitivity(plant, variants, aim, ranges or {}, share_flag(span, "--span"), points)
    if ranges:
        raise InputError(
            "it goes with a sweep of every stage. Leave out --vary, or put the range there.", Place("--range")
        )
    if len(vary) > 2:
        raise InputError("a sweep takes one or two keys. Fix the others with --set.", Place("--vary"))
    labels = [_values(key, written, points) for key, written in vary.items()]
    shape = tuple(map(len, labels))
    if np.prod(shape) > _MOST_VARIANTS:
        raise InputError(f"that is past the limit of {_MOST_VARIANTS:,} variants. Give fewer values.", Place("--vary"))
    plants = [
        change(
            plant,
            {
                key: text_at(text, Place(f"--vary {quoted(f'{key}={text}')}")) if text[0] not in "[{" else text
                for key, text in zip(vary, row, strict=True)
            },
        )
        for row in itertools.product(*labels)
    ]
    variants = Variants(plants, method, settings, aim, len(plants))
    found = [_without_sample(variants.point(variant)) for variant in with_progress(plants, "Sweeping")]
    simulated = variants.methods == "simulation"
    return Sweep(
        plant.name,
        plant.time_unit,
        variants.methods,
        variants.detail,
        aim.name,
        keys=tuple(vary),
        values=tuple(tuple(_number(plant, text) for text in row) for row in labels),
        labels=tuple(map(tuple, labels)),
        unavailability=_grid([point.shortfalls["availability"] for point in found], shape),
        stops_per_year=_grid([point.stops_per_year for point in found], shape),
        intervals={m.name: _grid([_interval(p, m.name) for p in found], shape) for m in variants.measures}
        if simulated
        else None,
        warnings=tuple(variants.warnings),
        **_grids(found, shape),
    )


def _without_sample(point: Point) -> Point:
    return Point(point.method, point.shortfalls, point.stops_per_year, point.intervals)


def _interval(point: Point, measure: str) -> tuple[float, float]:
    return point.intervals[measure] if point.intervals else (point.value(measure), point.value(measure))


def _grid(cells: list[Any], shape: tuple[int, ...]) -> Grid:
    return (
        tuple(cells)
        if len(shape) == 1
        else tuple(tuple(cells[n : n + shape[1]]) for n in range(0, len(cells), shape[1]))
    )


def _grids(points: list[Point], shape: tuple[int, ...]) -> dict[str, Any]:
    return {"meets_demand": None} | {
        name: _grid([p.value(name) for p in points], shape) for name in points[0].shortfalls
    }


def _values(key: str, written: Written | Iterable[Written], points: int) -> list[str]:
    place = Place(f"--vary {quoted(key)}")
    if isinstance(written, str) and ".." in written:
        ends = _RANGE.fullmatch(written.strip())
        if not ends or ends[2] not in ("", ends[4]):
            raise InputError(f"write a range in one unit, like 4..12 h, not {quoted(written)}.", place)
        low, high = (read_flag(quantities.number, ends[group], str(place)) for group in (1, 3))
        whole = _WHOLE_KEYS.fullmatch(key) and abs(high - low) < _MOST_VARIANTS
        steps = np.linspace(low, high, round(abs(high - low)) + 1 if whole else points)
        return [f"{step:.12g}{'' if ends[4] in ('', '%') else ' '}{ends[4]}" for step in steps]
    values = [str(value).strip() for value in items(written)]
    if not values or not all(values):
        raise InputError("it needs values, like 0.1,0.2,0.3 or 0.1..0.3.", place)
    return values


def _number(plant: Plant, text: str) -> float | str:
    try:
        return quantities.quantity(text, scope_of(plant))
    except ValueError:
        return text


def _sensitivity(
    plant: Plant, variants: Variants, aim: Measure, ranges: Mapping[str, str], span: float, points: int
) -> Sensitivity:
    now, all_levers = variants.point(plant), levers_of(plant)
    paired = [key for lever in all_levers for key in lever.keys]
    single = {name: value for name, value in plant.parameters.items() if plant.chain and value and name not in paired}
    if not all_levers and not single:
        raise InputError("the plant has no rate to sweep. Name a key with --vary.", plant.place)
    if span == 1:
        raise InputError("it must be below 100%, since a repair rate cannot be 0.", Place("--span"))
    ends = _ranges(plant, ranges, [*paired, *single])
    most = affordable_levers(plant, variants.states, bool(now.intervals), points**2)
    chosen = most_promising(plant, all_levers, aim, variants.method, most)
    levers = [lever for lever in all_levers if lever in chosen or ends.keys() & set(lever.keys)]
    if len(levers) < len(all_levers):
        variants.warnings[
            f"only {len(levers)} of the {len(all_levers)} stages were swept. For others, give --range."
        ] = None

    def steps(key: str, value: float) -> list[float]:
        return np.linspace(*ends.get(key, (value * (1 - span), value * (1 + span))), points).tolist()

    matrices, effects = [], []
    for lever in with_progress(levers, "Sweeping"):
        failures, repairs = steps(lever.keys[0], lever.failure_rate), steps(lever.keys[1], lever.repair_rate)
        matrix, pair = _matrix(lever, failures, repairs, variants, aim)
        matrices.append(matrix)
        effects += pair
    for name, value in single.items():
        low, *_, high = steps(name, value)
        try:
            at_ends = [variants.point(change(plant, {name: end})).value(aim.name) for end in (low, high)]
        except InputError:
            variants.warnings[f"{quoted(name)} cannot go from {low:g} to {high:g}. Give it a --range."] = None
        else:
            effects.append(RangeEffect(name, low, high, at_ends[0], at_ends[1], at_ends[1] - at_ends[0]))
    effects.sort(key=lambda effect: -abs(effect.effect))
    head = (
        plant.name,
        plant.time_unit,
        variants.methods,
        variants.detail,
        aim.name,
        now.value(aim.name),
        now.intervals,
    )
    return Sensitivity(*head, tuple(matrices), tuple(effects), tuple(variants.warnings))


def _ranges(plant: Plant, ranges: Mapping[str, str], keys: list[str]) -> dict[str, tuple[float, float]]:
    found = {}
    for written, text in ranges.items():
        matches = [key for key in keys if written in (key, key.rpartition("/")[2])]
        if len(matches) != 1:
            raise InputError(
                f"{quoted(written)} is not one rate of the plant. {suggestion(written, keys)}", Place("--range")
            )
        ends = [read_flag(quantities.quantity, end, "--range", scope_of(plant)) for end in _values(written, text, 2)]
        if len(ends) != 2 or not 0 < ends[0] < ends[1]:
            raise InputError(f"write low..high, both above 0, not {quoted(text)}.", Place("--range"))
        found[matches[0]] = ends[0], ends[1]
    return found


def _matrix(
    lever: Lever, failures: list[float], repairs: list[float], variants: Variants, aim: Measure
) -> tuple[StageMatrix, list[RangeEffect]]:
    solved: dict[tuple[float, float], Point] = {}

    def point(failure: float, repair: float) -> Point:
        factors = round(failure / lever.failure_rate, 14), round(repair / lever.repair_rate, 14)
        if factors not in solved:
            solved[factors] = _without_sample(variants.point(lever.scaled(*factors)))
        return solved[factors]

    cells = [point(failure, repair) for repair in repairs for failure in failures]
    rates = (lever.failure_rate, lever.repair_rate, tuple(failures), tuple(repairs))
    ends = (
        [point(failure, lever.repair_rate).value(aim.name) for failure in (failures[0], failures[-1])],
        [point(lever.failure_rate, repair).value(aim.name) for repair in (repairs[0], repairs[-1])],
    )
    effects = [
        RangeEffect(key, values[0], values[-1], low, high, high - low)
        for key, values, (low, high) in zip(lever.keys, (failures, repairs), ends, strict=True)
    ]
    return StageMatrix(lever.name, *rates, **_grids(cells, (len(repairs), len(failures)))), effects
