"""The view of `target`."""

from collections.abc import Iterator

from onstream.availability.target import StageTarget, Target
from onstream.views.figures import capital, number, percent, plain, span
from onstream.views.parts import Axis, Cell, Part, Plot, Series, Table, View


def target_view(result: Target) -> View:
    parts: list[Part] = [_stages(result)] if result.stages else []
    if result.parameters:
        rows: list[list[Cell]] = [
            [p.name, plain(p.present_value), number(p.value, 4), _verdict(result, p.reachable, p.value)]
            for p in result.parameters
        ]
        parts.append(Table("Each parameter alone", ["Parameter", "Now", "At the target", "Can reach it"], rows))
    parts += (_region(result, stage) for stage in result.stages if len(stage.frontier) > 1)
    title = f"{result.name}: {100 * result.target:.10g}% {result.measure}"
    return View(title, list(_finding(result)), parts, result.method_detail, result.warnings)


def _finding(result: Target) -> Iterator[str]:
    interval = result.intervals and result.intervals[result.measure]
    goal, speed = f"{100 * result.target:.10g}%", result.all_repairs_speed
    now = f"{capital(result.measure)} is {percent(result.value, interval or None)}"
    if interval and interval[0] <= result.target <= interval[1]:
        yield f"{now} ({span(interval, True)}), too near {goal} to say if it is met. Raise --runs."
    elif result.met:
        yield f"{now}, so the target of {goal} is met. The rates below show how much worse each stage alone may get."
    else:
        able = [item for item in result.stages or result.parameters if item.reachable]
        what = "stage" if result.stages else "parameter"
        total = len(result.stages or result.parameters)
        yield f"{now}. " + (
            f"{len(able)} of {total} {what}s can each reach {goal} alone."
            if able
            else f"No {what} alone can reach {goal}."
        )
        if by_repair := [stage for stage in result.stages if stage.repair_rate]:
            easiest = min(by_repair, key=lambda stage: (stage.repair_rate or 0) / stage.present_repair_rate)
            change = f"from {number(1 / easiest.present_repair_rate)} to {number(easiest.mttr)} {result.time_unit}"
            yield f"The smallest step is at {easiest.name}: cut its mean repair {change}."
        if speed:
            yield f"Cutting every repair time by {percent(1 - 1 / speed, decimals=1)} would {'also ' * bool(able)}reach it."


def _verdict(result: Target, reachable: bool, value: float | None) -> str:
    return ("met" if value else "met at any rate tried") if result.met else "yes" if reachable else "no"


def _stages(result: Target) -> Table:
    unit = result.time_unit
    headers = [
        "Stage",
        "Can reach it",
        f"MTBF now ({unit})",
        "MTBF at target",
        f"MTTR now ({unit})",
        "MTTR at target",
        "Best alone",
    ]
    rows: list[list[Cell]] = []
    for stage in result.stages:
        times = (1 / stage.present_failure_rate, stage.mtbf, 1 / stage.present_repair_rate, stage.mttr)
        rows.append(
            [
                stage.name,
                _verdict(result, stage.reachable, stage.mtbf or stage.mttr),
                *map(number, times),
                percent(stage.best),
            ]
        )
        if result.intervals:
            ends = [(stage.intervals or {}).get(key) for key in ("failure_rate", "repair_rate")]
            rows[-1] += [span(pair and [rate and 1 / rate for rate in reversed(pair)]) for pair in ends]
    headers += ["MTBF: 95% interval", "MTTR: 95% interval"] if result.intervals else []
    return Table(
        "Each stage alone", headers, rows, "Either the MTBF or the MTTR at target is enough, with the other as now."
    )


def _region(result: Target, stage: StageTarget) -> Plot:
    failures, repairs = zip(*stage.frontier, strict=True)
    top = 1.25 * max(stage.present_repair_rate, stage.repair_rate or 0, sorted(repairs)[len(repairs) // 2])
    label = f"Meets {100 * result.target:.10g}%"
    series = [
        Series("band", label, failures, repairs, [max(top, *repairs)] * len(repairs)),
        Series("line", label, failures, repairs),
        Series("points", "Now", [stage.present_failure_rate], [stage.present_repair_rate]),
    ]
    x = Axis(f"Failure rate (per {result.time_unit})", limits=(0, max(*failures, 1.05 * stage.present_failure_rate)))
    y = Axis(f"Repair rate (per {result.time_unit})", limits=(0, top))
    return Plot(f"{stage.name}: shaded rates meet the target", x, y, series, small=True)
