"""Which design is better?"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Unpack

from onstream.availability.options import SimulationOptions, measure_of, method_of, settings_of
from onstream.availability.results import Interval
from onstream.availability.solve import lost_output
from onstream.availability.variants import Point, Variants
from onstream.engines.choice import exact_or_none
from onstream.engines.measures import Measure
from onstream.inputs.errors import InputError
from onstream.inputs.flags import Written
from onstream.inputs.quantities import HOURS_PER_YEAR
from onstream.plant.loading import change
from onstream.plant.model import Plant

_PRECISION = 0.05  # as a share of the difference


@dataclass(frozen=True)
class Case:
    name: str
    method: str
    availability: float
    unavailability: float
    production: float
    full_capacity: float
    meets_demand: float | None
    stops_per_year: float
    lost_hours: float
    lost_output: float | None
    lost_value: float | None
    yearly_cost: float | None  # of maintenance, where the plant is simulated and has prices
    intervals: dict[str, Interval] | None
    difference: dict[str, float]  # from the first case
    difference_intervals: dict[str, Interval] | None


@dataclass(frozen=True)
class Comparison:
    method: str
    method_detail: str
    measure: str
    best: str
    output_unit: str | None
    currency: str
    cases: tuple[Case, ...]
    warnings: tuple[str, ...]


def compare(
    *plants: Plant,
    changes: Mapping[str, Mapping[str, object]] | None = None,
    measure: str = "availability",
    demand: Written | None = None,
    method: str = "auto",
    **simulation: Unpack[SimulationOptions],
) -> Comparison:
    """Set plants side by side. `changes` adds cases: it maps a name to changes by key, made to the first plant.

    If any case must be simulated then all are, with the same random numbers, and each difference has its interval.
    """
    if not plants or len(plants) + len(changes or {}) < 2:
        raise InputError('a comparison needs two cases. Name another plant, or add --with "KEY=VALUE".')
    settings, aim = settings_of(plants[0], simulation), measure_of(measure, demand)
    cases = [*plants, *(change(plants[0], keys) for keys in (changes or {}).values())]
    names = _distinct([*(_names(plants) if len(plants) > 1 else ["As it is"]), *(changes or {})])
    variants = Variants(cases, method_of(method, settings), settings, aim, 2 * len(cases))
    variants.warnings |= dict.fromkeys(warning for case in cases for warning in case.warnings)
    points = []
    for case in cases:
        if not (solution := exact_or_none(case, variants.method)):
            variants.details.clear()
            points = _simulated(cases, variants, aim)
            break
        points.append(variants.exact_point(solution))
    if len({(case.throughput and case.throughput.unit, case.currency) for case in cases}) > 1:
        variants.warnings["the cases differ in their unit of output or currency; the first case's are shown."] = None
    found = tuple(_case(*case, cases[0], points[0]) for case in zip(names, cases, points, strict=True))
    best = min(zip(names, points, strict=True), key=lambda case: case[1].shortfalls[aim.name])[0]
    unit = cases[0].throughput and cases[0].throughput.unit
    return Comparison(
        variants.methods, variants.detail, aim.name, best, unit, cases[0].currency, found, tuple(variants.warnings)
    )


def _names(plants: tuple[Plant, ...]) -> list[str]:
    names = [plant.name for plant in plants]
    return [
        name if names.count(name) == 1 or not plant.place else f"{name} ({plant.place})"
        for name, plant in zip(names, plants, strict=True)
    ]


def _distinct(names: list[str]) -> list[str]:
    return [name if names.count(name) == 1 else f"{name} {number}" for number, name in enumerate(names, 1)]


def _simulated(cases: list[Plant], variants: Variants, aim: Measure) -> list[Point]:
    from onstream.engines.simulation.intervals import mean_of
    from onstream.engines.simulation.sample import BUDGET

    samples = [variants.sample(case) for case in cases]
    if not (variants.settings.runs or variants.settings.precision):
        gaps = [mean_of(other.shortfalls(aim) - samples[0].shortfalls(aim)) for other in samples[1:]]
        lack = max(gap.half_width / max(_PRECISION * abs(gap.value), 1e-300) for gap in gaps)
        runs = min(
            math.ceil(samples[0].runs * 1.2 * min(lack, 1e3) ** 2), samples[0].batch.affordable(BUDGET / len(cases))
        )
        samples = [sample.extended(runs) if runs > sample.runs else sample for sample in samples]
    return [variants.simulated_point(sample) for sample in samples]


def _figures(plant: Plant, point: Point) -> dict[str, float | None]:
    figures: dict[str, float | None] = {"meets_demand": None, **{name: point.value(name) for name in point.shortfalls}}
    figures |= {"unavailability": point.shortfalls["availability"], "stops_per_year": point.stops_per_year}
    figures["lost_hours"] = point.shortfalls["availability"] * HOURS_PER_YEAR
    figures["lost_output"], figures["lost_value"] = lost_output(plant, point.shortfalls["production"])
    figures["yearly_cost"] = (float(point.sample.yearly_costs.mean()) or None) if point.sample else None
    return figures


def _case(name: str, plant: Plant, point: Point, first_plant: Plant, first: Point) -> Case:
    own, base = _figures(plant, point), _figures(first_plant, first)
    difference = {
        key: value - was for key, value in own.items() if value is not None and (was := base[key]) is not None
    }
    difference |= {key: first.shortfalls[key] - point.shortfalls[key] for key in point.shortfalls}
    intervals = None
    if point.sample and first.sample:
        from onstream.engines.simulation.intervals import mean_of
        from onstream.engines.simulation.kernel.layout import STOPS

        gaps = {
            key: first.sample.shortfalls(Measure(key)) - point.sample.shortfalls(Measure(key))
            for key in point.shortfalls
        }
        gaps["stops_per_year"] = (point.sample.column(STOPS) - first.sample.column(STOPS)) * HOURS_PER_YEAR
        gaps["yearly_cost"] = point.sample.yearly_costs - first.sample.yearly_costs
        intervals = {key: mean_of(gap)[1:] for key, gap in gaps.items() if key in difference}
    return Case(
        name, point.method, **own, intervals=point.intervals, difference=difference, difference_intervals=intervals
    )  # type: ignore[arg-type]
