"""The view of `solve` and `simulate`."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from onstream.availability.results import Availability, Priority, Transient
from onstream.views.availability import MEASURE_WORDS, MOST_BARS
from onstream.views.availability.simulated import simulation_parts
from onstream.views.figures import capital, money, number, percent, plain, plural, points, span
from onstream.views.parts import Axis, Bars, Cell, Part, Plot, Series, Table, View

_TENTH = math.log(1.1)
_RULES = {
    "idle": "In a stop, stopped units do not fail, and repairs go on (when_stopped: idle).",
    "freeze": "In a stop, stopped units do not fail, and only a stage that is down is repaired (when_stopped: freeze).",
    "run": "In a stop, all units run and fail as ever (when_stopped: run).",
}


def ends(item: Any, key: str) -> tuple[float, float] | None:
    return item.intervals.get(key) if item.intervals else None


def availability_view(result: Availability) -> View:
    parts = [_measures(result), *_losses(result), *_priorities(result), *_levels(result), *_transient(result)]
    parts += simulation_parts(result) if result.simulation else []
    method = f"{result.method_detail} {_RULES.get(result.when_stopped or '', '')}".strip()
    return View(result.name, [standing(result), *_money(result), *advice(result)], parts, method, result.warnings)


def standing(result: Availability) -> str:
    interval, seen = ends(result, "availability"), result.simulation.stops_seen if result.simulation else None
    share = percent(result.availability, interval).text
    if interval and not seen and result.availability:
        share = f"at least {percent(interval[0])}"
    elif interval:
        share += f" ({span(interval, True)})"
    text = f"{result.name} is on stream {share} of the time"
    if abs(result.production - result.availability) > 1e-12:
        text += f" and makes {percent(result.production, ends(result, 'production'))} of its design output"
    if not result.stops_per_year:
        return text + (": no stop was seen." if seen == 0 and result.availability else " in the long run.")
    stops = number(result.stops_per_year, 2)
    return f"{text}: {plural(2, 'stop', stops.text)} and {number(result.lost_hours, 2)} h lost a year."


def _money(result: Availability) -> Iterator[str]:
    if result.lost_output:
        worth = f", worth {money(result.lost_value, result.currency)}" if result.lost_value else ""
        yield f"It loses {number(result.lost_output)} {result.output_unit} a year{worth}."
    if result.meets_demand is not None:
        met = percent(result.meets_demand, ends(result, "meets_demand"))
        yield f"It meets a demand of {100 * (result.demand or 0):g}% for {met} of the time."


def advice(result: Availability) -> Iterator[str]:
    if not result.priorities or not result.priorities[0].gain:
        return
    first, aim = result.priorities[0], MEASURE_WORDS[result.measure]
    size = f"about {points(abs(first.gain) * _TENTH)} points of {aim}"
    interval = ends(first, "gain")
    if interval and interval[0] <= 0 <= interval[1]:
        yield f"No faster repair shows a sure gain in {aim} in these histories."
    elif result.when_stopped is None:
        yield f"The parameter that matters most is {first.name}: 10% {'higher' if first.gain > 0 else 'lower'} gains {size}."
    elif first.gain > 0:
        rivals = [other.name for other in result.priorities[1:] if _rivals(first, other)]
        tie = "cannot be told from it in these histories" if interval else "would gain as much"
        others = rivals[0] if len(rivals) == 1 else f"{len(rivals)} other stages"
        yield f"Start with {first.name}: repairs 10% faster there gain {size}." + (
            f" {others} {tie}." if rivals else ""
        )


def _rivals(first: Priority, other: Priority) -> bool:
    widths = [(high - low) / 2 for low, high in filter(None, (ends(first, "gain"), ends(other, "gain")))]
    return first.gain - other.gain <= math.hypot(*widths, 1e-6 * first.gain)


def _measures(result: Availability) -> Table:
    unit, extra = result.time_unit, result.simulation
    shares = {
        "availability": ("Availability (any output)", result.availability),
        "unavailability": ("Unavailability", result.unavailability),
        "full_capacity": ("Time at full output", result.full_capacity),
        "production": ("Production (mean output)", result.production),
        "meets_demand": ("Time meeting demand", result.meets_demand),
        "inherent_availability": ("Inherent availability (repairs only)", extra and extra.inherent_availability),
        "achieved_availability": ("Achieved availability (with planned work)", extra and extra.achieved_availability),
    }
    amounts = {
        "stops_per_year": ("Stops a year", result.stops_per_year),
        "lost_hours": ("Hours stopped a year", result.lost_hours),
        "mean_up_time": (f"Mean up time ({unit})", result.mean_up_time),
        "mean_down_time": (f"Mean down time ({unit})", result.mean_down_time),
        "mean_time_to_first_stop": (f"Mean time to first stop, from new ({unit})", result.mean_time_to_first_stop),
        "lost_output": (f"Output lost a year ({result.output_unit})", result.lost_output),
        "lost_value": (f"Value lost a year ({result.currency or 'money'})", result.lost_value),
    }
    rows: list[list[Cell]] = []
    for key, (label, value) in (shares | amounts).items():
        if value is not None:
            interval = ends(result, key)
            figure = percent(value, interval) if key in shares else number(value, 4, interval)
            rows.append([label, figure, *([span(interval, key in shares)] if extra else [])])
    return Table("Measures", ["Measure", "Value", *(["95% interval"] if extra else [])], rows)


def _losses(result: Availability) -> Iterator[Part]:
    if not result.lost_production:
        return
    what, total = "Stage" if result.when_stopped else "State", result.lost_production
    headers = [
        what,
        "Production lost (points)",
        *(["95% interval"] if result.intervals else []),
        "Share of loss",
        "Hours stopped a year",
    ]
    headers += [f"Output lost a year ({result.output_unit})"] if result.lost_output else []
    headers += [f"Value lost a year ({result.currency or 'money'})"] if result.lost_value else []

    def row(name: str, loss: Any) -> list[Cell]:
        interval = ends(loss, "lost_production")
        cells: list[Cell] = [
            name,
            number(100 * loss.lost_production),
            *([span(interval, scale=100)] if result.intervals else []),
        ]
        cells += [percent(loss.lost_production / total, decimals=1), number(loss.lost_hours)]
        return cells + [
            number(value)
            for value, shown in ((loss.lost_output, result.lost_output), (loss.lost_value, result.lost_value))
            if shown
        ]

    shown = [loss for loss in result.losses if loss.lost_production][:MOST_BARS]
    top, reasons = shown[0], list(dict.fromkeys(reason for loss in shown for reason in loss.by_reason or {}))
    series = {capital(why): [100 * (loss.by_reason or {}).get(why, 0.0) for loss in shown] for why in reasons}
    title = f"{top.name} accounts for {top.lost_production / total:.0%} of the lost output"
    yield Bars(
        title + (f" (largest {MOST_BARS} shown)" if len(result.losses) > MOST_BARS == len(shown) else ""),
        Axis("Production lost (points of design output)"),
        [loss.name for loss in shown],
        series if len(series) > 1 else {"": [100 * loss.lost_production for loss in shown]},
        [points(loss.lost_production).text for loss in shown],
    )
    yield Table(
        f"Losses by {what.lower()}", headers, [*(row(loss.name, loss) for loss in result.losses), row("Total", result)]
    )


def _priorities(result: Availability) -> Iterator[Part]:
    if not any(priority.gain for priority in result.priorities):
        return
    aim, by_stage = MEASURE_WORDS[result.measure], result.when_stopped is not None
    action = "repairs 10% faster" if by_stage else "a value 10% higher"
    shown = result.priorities[:MOST_BARS]
    intervals = [ends(priority, "gain") for priority in shown]
    yield Bars(
        f"Faster repair of {shown[0].name} gains most" if by_stage else f"{shown[0].name} moves {aim} most",
        Axis(f"Gain in {aim} from {action} (points)"),
        [priority.name for priority in shown],
        {"": [100 * _TENTH * priority.gain for priority in shown]},
        [points(_TENTH * priority.gain).text for priority in shown],
        [(100 * _TENTH * low, 100 * _TENTH * high) for low, high in filter(None, intervals)],
    )
    headers = [
        "Stage" if by_stage else "Parameter",
        "Gain",
        *(["95% interval"] if result.intervals else []),
        f"Points from {action}",
    ]
    rows = [
        [
            priority.name,
            number(priority.gain, 3, ends(priority, "gain")),
            *([span(ends(priority, "gain"))] if result.intervals else []),
            points(_TENTH * priority.gain),
            *([percent(priority.if_never_failed, ends(priority, "if_never_failed"))] if by_stage else []),
        ]
        for priority in result.priorities
    ]
    note = f"Gain is the derivative of {aim} by the logarithm of the {'repair speed' if by_stage else 'parameter'}."
    yield Table("Priorities", headers + [f"{capital(aim)} if it never failed"] * by_stage, rows, note)  # type: ignore[arg-type]


def _levels(result: Availability) -> Iterator[Part]:
    if any(0 < level.output < 1 for level in result.output_levels):
        rows = [
            [percent(level.output, decimals=1), percent(level.share), number(8760 * level.share)]
            for level in result.output_levels
        ]
        yield Table("Time at each output", ["Output", "Share of time", "Hours a year"], rows)


def _transient(result: Availability) -> Iterator[Part]:
    if not result.transient:
        return
    columns = {
        "availability": "Availability then",
        "mean_availability": "Mean until then",
        "reliability": "No stop so far",
    }
    rows = []
    for point in result.transient:
        cells: list[Cell] = [plain(point.time)]
        for key in columns:
            cells += [
                percent(getattr(point, key), ends(point, key)),
                *([span(ends(point, key), True)] if result.intervals else []),
            ]
        rows.append(cells)
    headers = [
        text for label in columns.values() for text in ([label, "95% interval"] if result.intervals else [label])
    ]
    yield Table("From all new", [f"Time ({result.time_unit})", *headers], rows)
    ordered: Sequence[Transient] = sorted(result.transient, key=lambda point: point.time)
    if len(ordered) >= 5 and all(getattr(ordered[0], key) is not None for key in columns):
        lines = [
            Series("line", label, [p.time for p in ordered], [getattr(p, key) for p in ordered])
            for key, label in columns.items()
        ]
        title = f"The chance of no stop falls to {percent(ordered[-1].reliability)} by {ordered[-1].time:g} {result.time_unit}"
        yield Plot(
            title,
            Axis(f"Time from all new ({result.time_unit})", zero=True),
            Axis("Chance, or share of time", percent=True),
            lines,
        )
