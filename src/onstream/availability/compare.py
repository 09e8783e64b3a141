"""Which design is better?"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Unpack

from onstream.availability.options import SimulationOptions, measure_of, method_of, scope_of, settings_of
from onstream.availability.results import Interval
from onstream.availability.variants import Point, Variants
from onstream.availability.worth import lost_output, output_unit
from onstream.engines.choice import exact_or_none
from onstream.engines.measures import Measure
from onstream.inputs.errors import InputError
from onstream.inputs.flags import Written
from onstream.inputs.quantities import HOURS_PER_YEAR
from onstream.plant.loading import change
from onstream.plant.model import Plant

AS_IT_IS = "As it is"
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
    tied: tuple[str, ...]  # the cases that cannot be told from the best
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
    for plant in plants:
        scope_of(plant)  # refuses what is no plant
    settings, aim = settings_of(plants[0], simulation), measure_of(measure, demand)
    cases = [*plants, *(change(plants[0], keys) for keys in (changes or {}).values())]
    names = _distinct([*(_names(plants) if len(plants) > 1 else [AS_IT_IS]), *(changes or {})])
    variants = Variants(cases, method_of(method, settings), settings, aim, 2 * len(cases))
    variants.warnings |= dict.fromkeys(warning for case in cases for warning in case.warnings)
    points = []
    for case in cases:
        if not (solution := exact_or_none(case, variants.method)):
            variants.details.clear()
            points = _simulated(cases, variants, aim)
            break
        points.append(variants.exact_point(solution))
    if len({(output_unit(case), case.currency) for case in cases}) > 1:
        warning = "cases in another unit of output or currency than the first have no amounts of output or money."
        variants.warnings[warning] = None
    best = min(range(len(cases)), key=lambda n: points[n].shortfalls[aim.name])
    return Comparison(
        method=variants.methods,
        method_detail=variants.detail,
        measure=aim.name,
        best=names[best],
        tied=tuple(name for n, name in enumerate(names) if n != best and _alike(points[n], points[best], aim.name)),
        output_unit=output_unit(cases[0]),
        currency=cases[0].currency,
        cases=tuple(_case(*case, cases[0], points[0]) for case in zip(names, cases, points, strict=True)),
        warnings=tuple(variants.warnings),
    )


def _alike(one: Point, other: Point, measure: str) -> bool:
    if interval := one.gain_interval(other, measure):
        return interval[0] <= 0 <= interval[1]
    return math.isclose(one.shortfalls[measure], other.shortfalls[measure], rel_tol=1e-9)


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
        needed = math.ceil(samples[0].runs * 1.2 * min(lack, 1e3) ** 2)
        runs = min(needed, *(sample.batch.affordable(BUDGET / len(cases)) for sample in samples))
        samples = [sample.extended(runs) if runs > sample.runs else sample for sample in samples]
    return [variants.simulated_point(sample) for sample in samples]


def _figures(plant: Plant, point: Point, first: Plant) -> dict[str, Any]:
    """Amounts stand under the first plant's units, so those in other units are left out."""
    output, value = lost_output(plant, point.shortfalls["production"])
    cost = float(point.sample.yearly_costs.mean()) if point.sample else 0.0
    return {
        "meets_demand": None,
        **{name: point.value(name) for name in point.shortfalls},
        "unavailability": point.shortfalls["availability"],
        "stops_per_year": point.stops_per_year,
        "lost_hours": point.shortfalls["availability"] * HOURS_PER_YEAR,
        "lost_output": output if output_unit(plant) == output_unit(first) else None,
        "lost_value": value if plant.currency == first.currency else None,
        "yearly_cost": cost if cost and plant.currency == first.currency else None,
    }


def _case(name: str, plant: Plant, point: Point, first_plant: Plant, first: Point) -> Case:
    own, base = _figures(plant, point, first_plant), _figures(first_plant, first, first_plant)
    difference = {key: own[key] - base[key] for key in own if None not in (own[key], base[key])}
    difference |= {key: point.gain_over(first, key) for key in point.shortfalls}
    case = Case(name, point.method, **own, intervals=point.intervals, difference=difference, difference_intervals=None)
    if not (point.sample and first.sample):
        return case
    from onstream.engines.simulation.intervals import mean_of
    from onstream.engines.simulation.kernel.layout import STOPS

    intervals = {key: pair for key in point.shortfalls if (pair := point.gain_interval(first, key))}
    stops = mean_of(point.sample.column(STOPS) - first.sample.column(STOPS))
    intervals["stops_per_year"] = stops.times(HOURS_PER_YEAR)[1:]
    if "yearly_cost" in difference:
        intervals["yearly_cost"] = mean_of(point.sample.yearly_costs - first.sample.yearly_costs)[1:]
    return replace(case, difference_intervals=intervals)
