"""What if a rate, or any other key, changed?"""

import itertools
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np

from onstream.availability.levers import Lever, affordable_levers, levers_of, most_promising
from onstream.availability.options import SimulationOptions, measure_of, method_of, scope_of, settings_of
from onstream.availability.results import Interval
from onstream.availability.variants import Point, Variants, with_progress
from onstream.engines.measures import Measure
from onstream.inputs import quantities
from onstream.inputs.document import text_at
from onstream.inputs.errors import InputError, Place, quoted, suggestion
from onstream.inputs.flags import Written, count_flag, items, read_flag, share_flag
from onstream.plant.loading import change
from onstream.plant.model import Plant

Grid = tuple[Any, ...]  # a value for each value of the first key, or a row of them for each of the second's
_MOST_VARIANTS, _MOST_MATRICES, _MOST_POINTS = 2500, 30, 50
_RATE_OF_MEAN = {"mtbf": "failure_rate", "mttr": "repair_rate"}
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
    unavailability: Grid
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
    interval: Interval | None  # of the effect


@dataclass(frozen=True)
class Sensitivity:
    name: str
    time_unit: str
    method: str
    method_detail: str
    measure: str
    value: float  # of the measure, as the plant stands
    intervals: dict[str, Interval] | None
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
    over `span` either way, or over the "low..high" that `ranges` gives for a key such as "Pump.mttr".
    """
    settings, aim = settings_of(plant, simulation), measure_of(measure, demand)
    method, points = method_of(method, settings), count_flag(points, "--points", 2, _MOST_POINTS)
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
    plants = [change(plant, dict(map(_setting, vary, row))) for row in itertools.product(*labels)]
    variants = Variants(plants, method, settings, aim, len(plants))
    found = [replace(variants.point(variant), sample=None) for variant in with_progress(plants, "Sweeping")]
    intervals = {m.name: _grid([_interval(point, m.name) for point in found], shape) for m in variants.measures}
    return Sweep(
        plant.name,
        plant.time_unit,
        variants.methods,
        variants.detail,
        aim.name,
        keys=tuple(vary),
        values=tuple(tuple(_number(plant, text) for text in row) for row in labels),
        labels=tuple(map(tuple, labels)),
        stops_per_year=_grid([point.stops_per_year for point in found], shape),
        intervals=intervals if variants.methods == "simulation" else None,
        warnings=tuple(variants.warnings),
        **_grids(found, shape),
    )


def _setting(key: str, text: str) -> tuple[str, object]:
    """The value knows its place, so that a message about it names the flag."""
    return key, text if text[0] in "[{" else text_at(text, Place(f"--vary {quoted(f'{key}={text}')}"))


def _interval(point: Point, measure: str) -> tuple[float, float]:
    return point.intervals[measure] if point.intervals else (point.value(measure), point.value(measure))


def _grid(cells: list[Any], shape: tuple[int, ...]) -> Grid:
    if len(shape) == 1:
        return tuple(cells)
    return tuple(tuple(cells[first : first + shape[1]]) for first in range(0, len(cells), shape[1]))


def _grids(points: list[Point], shape: tuple[int, ...]) -> dict[str, Any]:
    grids = {name: _grid([point.value(name) for point in points], shape) for name in points[0].shortfalls}
    grids["unavailability"] = _grid([point.shortfalls["availability"] for point in points], shape)
    return {"meets_demand": None, **grids}


def _effect(key: str, ends: tuple[float, float], at_low: Point, at_high: Point, aim: Measure) -> RangeEffect:
    effect = at_high.gain_over(at_low, aim.name), at_high.gain_interval(at_low, aim.name)
    return RangeEffect(key, *ends, at_low.value(aim.name), at_high.value(aim.name), *effect)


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
    now, all_levers = variants.starting_point(plant), levers_of(plant)
    paired = [key for lever in all_levers for key in lever.keys]
    single = {name: value for name, value in plant.parameters.items() if plant.chain and value and name not in paired}
    if not all_levers and not single:
        raise InputError("the plant has no rate to sweep. Name a key with --vary.", plant.place)
    if span == 1:
        raise InputError("it must be below 100%, since a repair rate cannot be 0.", Place("--span"))
    ends = _ranges(plant, ranges, [*paired, *single])
    most = min(affordable_levers(plant, variants.states, bool(now.intervals), points**2), _MOST_MATRICES)
    chosen = most_promising(plant, all_levers, aim, variants.method, most)
    levers = [lever for lever in all_levers if lever in chosen or ends.keys() & set(lever.keys)]
    if len(levers) < len(all_levers):
        warning = f"only {len(levers)} of the {len(all_levers)} stages were swept. For others, give --range."
        variants.warnings[warning] = None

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
            at_low, at_high = (variants.point(change(plant, {name: end})) for end in (low, high))
        except InputError:
            variants.warnings[f"{quoted(name)} cannot go from {low:g} to {high:g}. Give it a --range."] = None
        else:
            effects.append(_effect(name, (low, high), at_low, at_high, aim))
    if not effects:
        raise InputError("no parameter can move that far. Lower --span, or give a --range.", plant.place)
    return Sensitivity(
        name=plant.name,
        time_unit=plant.time_unit,
        method=variants.methods,
        method_detail=variants.detail,
        measure=aim.name,
        value=now.value(aim.name),
        intervals=now.intervals,
        stages=tuple(matrices),
        effects=tuple(sorted(effects, key=lambda effect: -float(f"{abs(effect.effect):.9e}"))),  # ties keep their order
        warnings=tuple(variants.warnings),
    )


def _ranges(plant: Plant, ranges: Mapping[str, str], keys: list[str]) -> dict[str, tuple[float, float]]:
    found = {}
    for written, text in ranges.items():
        stage, _, last = written.rpartition(".")
        of_mean = bool(stage) and last in _RATE_OF_MEAN
        rate = f"{stage}.{_RATE_OF_MEAN[last]}" if of_mean else written
        matches = [key for key in keys if key == rate] or [key for key in keys if key.endswith(f"/{rate}")]
        if len(matches) != 1:
            fix = suggestion(written, matches or keys)
            raise InputError(f"{quoted(written)} is not one rate of the plant. {fix}", Place("--range"))
        if matches[0] in found:
            raise InputError(f"{quoted(matches[0])} has two ranges. Keep one.", Place("--range"))
        ends = [read_flag(quantities.quantity, end, "--range", scope_of(plant)) for end in _values(written, text, 2)]
        if len(ends) != 2 or not 0 < ends[0] < ends[1]:
            raise InputError(f"write low..high, both above 0, not {quoted(text)}.", Place("--range"))
        found[matches[0]] = (1 / ends[1], 1 / ends[0]) if of_mean else (ends[0], ends[1])
    return found


def _matrix(
    lever: Lever, failures: list[float], repairs: list[float], variants: Variants, aim: Measure
) -> tuple[StageMatrix, list[RangeEffect]]:
    solved: dict[tuple[float, float], Point] = {}

    def point(failure: float, repair: float) -> Point:
        factors = float(f"{failure / lever.failure_rate:.14e}"), float(f"{repair / lever.repair_rate:.14e}")
        if factors not in solved:
            solved[factors] = variants.moved_point(lever, *factors)
        return solved[factors]

    cells = [point(failure, repair) for repair in repairs for failure in failures]
    rates = (lever.failure_rate, lever.repair_rate, tuple(failures), tuple(repairs))
    rare, often, slow, fast = failures[0], failures[-1], repairs[0], repairs[-1]
    effects = [
        _effect(lever.keys[0], (rare, often), point(rare, lever.repair_rate), point(often, lever.repair_rate), aim),
        _effect(lever.keys[1], (slow, fast), point(lever.failure_rate, slow), point(lever.failure_rate, fast), aim),
    ]
    return StageMatrix(lever.name, *rates, **_grids(cells, (len(repairs), len(failures)))), effects
