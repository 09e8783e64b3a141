"""The view of `target`."""

import math
from collections.abc import Iterator, Sequence

from onstream.availability.target import ParameterTarget, StageTarget, Target
from onstream.inputs.errors import listed
from onstream.views.availability import ends
from onstream.views.figures import capital, number, percent, plain, span
from onstream.views.parts import Axis, Cell, Part, Plot, Series, Table, View

_MOST_NAMED = 4


def target_view(result: Target) -> View:
    parts: list[Part] = [_stages(result)] if result.stages else []
    if result.parameters:
        rows: list[list[Cell]] = [
            [p.name, _verdict(result, p.reachable, p.value), plain(p.present_value), number(p.value, 4)]
            for p in result.parameters
        ]
        parts.append(Table("Each parameter alone", ["Parameter", _question(result), "Now", "At the target"], rows))
    elif any(stage.failure_rate or stage.repair_rate for stage in result.stages):
        parts.append(_rates(result))
    parts += (_region(result, stage) for stage in result.stages if len(stage.frontier) > 1)
    title = f"{result.name}: {_goal(result)} {result.measure}"
    return View(title, list(_finding(result)), parts, result.method_detail, result.warnings)


def _goal(result: Target) -> str:
    return f"{100 * result.target:.14g}%"


def _finding(result: Target) -> Iterator[str]:
    interval, goal = ends(result, result.measure), _goal(result)
    now = f"{capital(result.measure)} is {percent(result.value, interval)}"
    now += f" ({span(interval, True)})" if interval else ""
    if interval and interval[0] <= result.target <= interval[1]:
        yield f"{now}, too near {goal} to say if it is met. Raise --runs."
        return
    able = [item.name for item in _items(result) if item.reachable]
    yield f"{now}, so the target of {goal} is met." if result.met else f"{now}. {_who_can(result, able)}"
    if by_repair := [stage for stage in result.stages if stage.repair_rate]:
        nearest = min(by_repair, key=lambda stage: abs(math.log((stage.repair_rate or 1) / stage.present_repair_rate)))
        change = f"from {number(1 / nearest.present_repair_rate)} to {number(nearest.mttr)} {result.time_unit}"
        rivals = listed((stage.name for stage in by_repair if stage is not nearest and _alike(stage, nearest)), most=3)
        tie = f" It is about the same at {rivals}." * bool(rivals)
        if result.met:
            yield f"The least room is at {nearest.name}: its mean repair may grow {change}.{tie}"
        else:
            yield f"The smallest step is at {nearest.name}: cut its mean repair {change}.{tie}"
    if result.all_repairs_speed and not result.met:
        cut = percent(1 - 1 / result.all_repairs_speed, decimals=0 if interval else 1)
        yield f"Cutting every repair time by {cut} would {'also ' * bool(able)}reach it."


def _alike(stage: StageTarget, other: StageTarget) -> bool:
    """Whether the factor on the other's repair rate would do for this stage too."""
    rate = stage.present_repair_rate * (other.repair_rate or 0) / other.present_repair_rate
    low, high = ends(stage, "repair_rate") or (stage.repair_rate, stage.repair_rate)
    return (low or 0) * (1 - 1e-6) <= rate <= (high or math.inf) * (1 + 1e-6)


def _items(result: Target) -> Sequence[StageTarget | ParameterTarget]:
    """A chain's parameters include those of its stages."""
    return result.parameters or result.stages


def _who_can(result: Target, able: list[str]) -> str:
    what, goal = "parameter" if result.parameters else "stage", _goal(result)
    if not able:
        return f"No {what}{' that was tried' * bool(result.untried)} can reach {goal} alone."
    who = listed(able, "or") if len(able) <= _MOST_NAMED else f"any of {len(able)} {what}s"
    return f"{goal} can be reached by changing {who} alone{', and perhaps others' * bool(result.untried)}."


def _question(result: Target) -> str:
    return "May get worse" if result.met else "Can reach it"


def _verdict(result: Target, reachable: bool, value: float | None) -> str:
    if result.met:
        return "as shown" if value else "by any amount tried"
    return "yes" if reachable else "no"


def _stages(result: Target) -> Table:
    unit = result.time_unit

    def at_target(stage: StageTarget, time: float | None, rate: str) -> list[Cell]:
        rates = ends(stage, rate)
        times = rates and [end and 1 / end for end in reversed(rates)]
        return [number(time, 3, times), *([span(times) if time else ""] if result.intervals else [])]

    def row(stage: StageTarget) -> list[Cell]:
        lives = [number(1 / stage.present_failure_rate), *at_target(stage, stage.mtbf, "failure_rate")]
        repairs = [number(1 / stage.present_repair_rate), *at_target(stage, stage.mttr, "repair_rate")]
        verdict = _verdict(result, stage.reachable, stage.mtbf or stage.mttr)
        return [stage.name, verdict, *lives, *repairs, percent(stage.best, ends(result, result.measure))]

    headers = ["Stage", _question(result)]
    for mean in ("MTBF", "MTTR"):
        headers += [f"{mean} now ({unit})", f"{mean} at target", *(["95% interval"] if result.intervals else [])]
    note = "Each time at target just meets it, with all else as now. Best is the most that the stage alone can give."
    stages = sorted(result.stages, key=lambda stage: (round(stage.step, 9), -round(stage.best, 14)))
    return Table("Each stage alone", [*headers, "Best"], list(map(row, stages)), note)


def _rates(result: Target) -> Table:
    rows: list[list[Cell]] = []
    for stage in sorted(result.stages, key=lambda stage: round(stage.step, 9)):
        rates = (stage.present_failure_rate, stage.failure_rate, stage.present_repair_rate, stage.repair_rate)
        if stage.failure_rate or stage.repair_rate:
            rows.append([stage.name, *map(number, rates)])
    headers = ["Stage", "Failure rate now", "At target", "Repair rate now", "At target"]
    return Table(f"The same as rates (per {result.time_unit})", headers, rows)


def _region(result: Target, stage: StageTarget) -> Plot:
    failures, repairs = zip(*stage.frontier, strict=True)
    top = 1.25 * max(stage.present_repair_rate, stage.repair_rate or 0, sorted(repairs)[len(repairs) // 2])
    label = f"Meets {_goal(result)}"
    series = [
        Series("band", label, [0, *failures], [repairs[0], *repairs], [max(top, *repairs)] * (len(repairs) + 1)),
        Series("line", label, failures, repairs),
        Series("points", "Now", [stage.present_failure_rate], [stage.present_repair_rate]),
    ]
    x = Axis(f"Failure rate (per {result.time_unit})", limits=(0, max(*failures, 1.05 * stage.present_failure_rate)))
    y = Axis(f"Repair rate (per {result.time_unit})", limits=(0, top))
    return Plot(f"{stage.name}: shaded rates meet the target", x, y, series, small=True)
