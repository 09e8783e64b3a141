"""The view of `solve` and `simulate`."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice

from onstream.availability.results import Availability, Priority, StageLoss, Transient
from onstream.inputs.errors import listed
from onstream.inputs.quantities import HOURS_PER_YEAR
from onstream.views.availability import MEASURE_WORDS, MOST_BARS, ends
from onstream.views.availability.history import readable_unit
from onstream.views.availability.simulated import simulation_parts
from onstream.views.figures import capital, count, money, number, percent, plain, plural, points, rounded, span
from onstream.views.parts import Axis, Bars, Cell, Figure, Part, Plot, Series, Table, View

_TENTH = math.log(1.1)
_RULES = {
    "idle": "In a stop, stopped units do not fail, and repairs go on (when_stopped: idle).",
    "freeze": "In a stop, stopped units do not fail, and only a stage that is down is repaired (when_stopped: freeze).",
    "run": "In a stop, all units run and fail as ever (when_stopped: run).",
}


def availability_view(result: Availability) -> View:
    parts = [_measures(result), *_levels(result), *_losses(result), *_priorities(result)]
    parts += [*_uncertainty(result), *_transient(result)]
    parts += simulation_parts(result) if result.simulation else []
    method = f"{result.method_detail} {_RULES.get(result.when_stopped or '', '')}".strip()
    finding = [standing(result), *_money(result), *advice(result), *_doubt(result)]
    return View(result.name, finding, parts, method, result.warnings)


def standing(result: Availability) -> str:
    interval, seen = ends(result, "availability"), result.simulation.stops_seen if result.simulation else None
    share = percent(result.availability, interval).text
    if interval and not seen and result.availability:
        share = f"at least {percent(interval[0])}"
    elif interval:
        share += f" ({span(interval, True)})"
    text = f"{result.name} is on stream {share} of the time"
    if result.simulation and result.simulation.horizon:
        unit, scale = readable_unit(result.simulation.horizon, result.time_unit)
        text += f" in its first {plain(rounded(result.simulation.horizon * scale, 4))} {unit}"
    if abs(result.production - result.availability) > 1e-12:
        text += f" and makes {percent(result.production, ends(result, 'production'))} of its design output"
    if result.stops_per_year:
        return f"{text}: {_stops(result)}."
    if not result.availability:
        return f"{result.name} ends up stopped for good, so its availability in the long run is 0%."
    return text + (": no stop was seen." if seen == 0 else " in the long run.")


def _stops(result: Availability) -> str:
    if result.stops_per_year < 0.5:
        years, length = number(rounded(1 / result.stops_per_year, 2), 2), number(result.mean_down_time, 2)
        return f"one stop in {years} years, of {length} {result.time_unit} on average"
    stops = plural(result.stops_per_year, "stop", number(result.stops_per_year, 2).text)
    return f"{stops} and {number(result.lost_hours, 2)} h lost a year"


def _money(result: Availability) -> Iterator[str]:
    if result.lost_output:
        unit, pace = result.output_unit, result.lost_output / result.lost_production / HOURS_PER_YEAR
        text = f"At {rounded(pace, 4):,.10g} {unit}/h it loses {number(rounded(result.lost_output))} {unit} a year"
        if result.lost_value:
            price = f"{result.currency} {rounded(result.lost_value / result.lost_output, 4):,.10g}".lstrip()
            text += f", worth {money(rounded(result.lost_value), result.currency)} at {price}/{unit}"
        yield f"{text}."
    if result.meets_demand is not None:
        met = percent(result.meets_demand, ends(result, "meets_demand"))
        yield f"It meets a demand of {100 * (result.demand or 0):g}% for {met} of the time."


def advice(result: Availability) -> Iterator[str]:
    if not result.priorities or not result.priorities[0].gain:
        return
    first, aim = result.priorities[0], MEASURE_WORDS[result.measure]
    size = f"about {points(abs(first.gain) * _TENTH)} points of {aim}"
    if not _sure(first):
        yield f"No {'faster repair' if result.when_stopped else 'parameter'} shows a sure gain in these histories."
    elif result.when_stopped is None:
        way = "higher" if first.gain > 0 else "lower"
        yield f"The parameter that matters most is {first.name}: 10% {way} gains {size}."
    elif first.gain > 0:
        rivals = [other.name for other in result.priorities[1:] if _rivals(first, other)]
        tie = "cannot be told from it in these histories" if first.intervals else "would gain as much"
        others = listed(rivals) if len(rivals) < 4 else f"{len(rivals)} other stages"
        yield f"Start with {first.name}: repairs 10% faster there gain {size}." + f" {others} {tie}." * bool(rivals)


def headline(result: Availability) -> list[str]:
    """For a manager, who must not take the narrow interval of a simulation for all the doubt."""
    return [standing(result), *islice(_money(result), bool(result.lost_output)), *islice(_doubt(result), 1)]


def _doubt(result: Availability) -> Iterator[str]:
    if not (doubt := result.uncertainty):
        return
    about = "about " * (doubt.method == "approximate")
    text = f"On the evidence, the true availability lies within {about}{span(doubt.availability, True)}"
    if abs(result.production - result.availability) > 1e-12:
        text += f" and production within {span(doubt.production, True)}"
    yield f"{text} (95% sure)."
    if len(doubt.stages) > 1:
        first = next(stage for stage in doubt.stages if stage.name == result.priorities[0].name)
        rival = next(stage for stage in doubt.stages if stage is not first)
        chance = _chance(first.chance_first).text
        text = f"The chance that {first.name} truly comes first is {about * chance[0].isdigit()}{chance}"
        yield text + f"; for {rival.name} it is {_chance(rival.chance_first)}" * (rival.chance_first >= 0.05) + "."


def _chance(share: float) -> Figure:
    """Draws cannot show that anything is certain."""
    return Figure(share, percent(min(max(share, 0.001), 0.999), decimals=0).text, "0%")


def _uncertainty(result: Availability) -> Iterator[Table]:
    if not (doubt := result.uncertainty):
        return
    rows: list[list[Cell]] = [
        ["Availability", percent(result.availability), span(doubt.availability, True)],
        ["Production", percent(result.production), span(doubt.production, True)],
    ]
    note = f"From {doubt.draws:,} draws of the mean lives and repairs that the evidence allows."
    note += " It is approximate: each stage's loss is scaled, not solved again." * (doubt.method == "approximate")
    yield Table("What the evidence allows", ["Measure", "Value", "95% interval"], rows, note)
    if len(doubt.stages) > 1:
        rows = [[s.name, count(s.failures), count(s.repairs), _chance(s.chance_first)] for s in doubt.stages]
        yield Table("Which stage truly comes first", ["Stage", "Failures seen", "Repairs seen", "Chance"], rows)


def _sure(priority: Priority) -> bool:
    interval = ends(priority, "gain")
    return not (interval and interval[0] <= 0 <= interval[1])


def _rivals(first: Priority, other: Priority) -> bool:
    widths = [(high - low) / 2 for low, high in filter(None, (ends(first, "gain"), ends(other, "gain")))]
    return abs(abs(first.gain) - abs(other.gain)) <= math.hypot(*widths, 1e-6 * first.gain)


def _measures(result: Availability) -> Table:
    unit, extra = result.time_unit, result.simulation
    inherent, achieved = (extra.inherent_availability, extra.achieved_availability) if extra else (None, None)
    shares = {
        "availability": ("Availability (any output)", result.availability),
        "unavailability": ("Unavailability", result.unavailability),
        "full_capacity": ("Time at full output", result.full_capacity),
        "production": ("Production (mean output)", result.production),
        "meets_demand": ("Time meeting demand", result.meets_demand),
        "inherent_availability": ("Inherent availability (repairs only)", inherent),
        "achieved_availability": ("Achieved availability (with planned work)", achieved),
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


def _interval_column(result: Availability, cell: str = "95% interval") -> list[str]:
    return [cell] if result.intervals else []


def _losses(result: Availability) -> Iterator[Part]:
    if not any(loss.lost_production for loss in result.losses):
        return
    what = "Stage" if result.when_stopped else "State"
    amounts = {"lost_hours": "Hours stopped a year"}
    amounts |= {"lost_output": f"Output lost a year ({result.output_unit})"} if result.lost_output else {}
    amounts |= {"lost_value": f"Value lost a year ({result.currency or 'money'})"} if result.lost_value else {}

    def row(name: str, loss: StageLoss | Availability) -> list[Cell]:
        interval = ends(loss, "lost_production")
        lost = points(loss.lost_production, interval) if interval else number(100 * loss.lost_production)
        share = percent(loss.lost_production / result.lost_production, decimals=1)
        figures = [number(getattr(loss, key)) for key in amounts]
        return [name, lost, *_interval_column(result, span(interval, scale=100)), share, *figures]

    yield _losses_chart(result, what.lower())
    headers = [what, "Production lost (points)", *_interval_column(result), "Share of loss", *amounts.values()]
    rows = [*(row(loss.name, loss) for loss in result.losses), row("Total", result)]
    yield Table(f"Losses by {what.lower()}", headers, rows, "A point is 1% of design output.")


def _losses_chart(result: Availability, what: str) -> Bars:
    losing = [loss for loss in result.losses if loss.lost_production]
    shown, most = losing[:MOST_BARS], losing[0].lost_production
    reasons = dict.fromkeys(reason for loss in shown for reason in loss.by_reason or {})
    series = {capital(why): [100 * (loss.by_reason or {}).get(why, 0.0) for loss in shown] for why in reasons}
    alike = sum(math.isclose(loss.lost_production, most, rel_tol=1e-6) for loss in losing)
    who = f"{shown[0].name} accounts" if alike == 1 else f"{alike} {what}s each account"
    share = most / result.lost_production
    title = f"{who} for {percent(share, decimals=0 if share > 0.05 else 1)} of the lost output"
    return Bars(
        title + f" (largest {MOST_BARS} shown)" * (len(losing) > MOST_BARS),
        Axis("Production lost (points of design output)"),
        [loss.name for loss in shown],
        series if len(series) > 1 else {"": [100 * loss.lost_production for loss in shown]},
        [points(loss.lost_production).text for loss in shown],
    )


def _priorities(result: Availability) -> Iterator[Part]:
    if not any(priority.gain for priority in result.priorities):
        return
    aim, by_stage = MEASURE_WORDS[result.measure], result.when_stopped is not None
    action = "repairs 10% faster" if by_stage else "a value 10% higher"
    shown = result.priorities[:MOST_BARS]
    intervals = [ends(priority, "gain") for priority in shown]
    yield Bars(
        _priorities_title(result) + f" (first {MOST_BARS} shown)" * (len(result.priorities) > MOST_BARS),
        Axis(f"Gain in {aim} from {action} (points)"),
        [priority.name for priority in shown],
        {"": [100 * _TENTH * priority.gain for priority in shown]},
        [points(_TENTH * priority.gain).text for priority in shown],
        [(100 * _TENTH * low, 100 * _TENTH * high) for low, high in filter(None, intervals)],
    )

    def row(priority: Priority) -> list[Cell]:
        interval = ends(priority, "gain")
        gain: list[Cell] = [number(priority.gain, 3, interval), *_interval_column(result, span(interval))]
        perfect = [percent(priority.if_never_failed, ends(priority, "if_never_failed"))] if by_stage else []
        return [priority.name, *gain, points(_TENTH * priority.gain), *perfect]

    headers = ["Stage" if by_stage else "Parameter", "Gain", *_interval_column(result), f"Points from {action}"]
    headers += [f"{capital(aim)} if it never failed"] if by_stage else []
    change = "1% faster repair" if by_stage else "a value 1% higher"
    note = f"Gain is the points of {aim} that {change} brings, and so does not depend on any range of rates."
    yield Table("Priorities", headers, list(map(row, result.priorities)), note)


def _priorities_title(result: Availability) -> str:
    first = result.priorities[0]
    leaders = [priority.name for priority in result.priorities if _rivals(first, priority)]
    who = listed(leaders, "or") if len(leaders) < 3 else f"any of {len(leaders)}"
    if not _sure(first):
        return "No gain stands out from chance"
    if result.when_stopped is None:
        return f"{capital(MEASURE_WORDS[result.measure])} depends most on {who}"
    if first.gain <= 0:
        return "No faster repair gains anything"
    return f"Faster repair of {who}{' stages' * (len(leaders) > 2)} gains most"


def _levels(result: Availability) -> Iterator[Part]:
    if any(0 < level.output < 1 for level in result.output_levels):
        rows = [
            [percent(level.output, decimals=1), percent(level.share), number(HOURS_PER_YEAR * level.share)]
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
            interval = ends(point, key)
            cells += [percent(getattr(point, key), interval), *_interval_column(result, span(interval, True))]
        rows.append(cells)
    headers = [text for label in columns.values() for text in (label, *_interval_column(result))]
    yield Table("From all new", [f"Time ({result.time_unit})", *headers], rows)
    ordered: Sequence[Transient] = sorted(result.transient, key=lambda point: point.time)
    if len(ordered) >= 5 and all(getattr(ordered[0], key) is not None for key in columns):
        lines = [
            Series("line", label, [p.time for p in ordered], [getattr(p, key) for p in ordered])
            for key, label in columns.items()
        ]
        last, unit = ordered[-1], result.time_unit
        interval = ends(last, "reliability")
        chance = span(interval, True) if interval else percent(last.reliability)
        title = f"The chance of no stop in the first {plain(last.time)} {unit} is {chance}"
        axes = Axis(f"Time from all new ({unit})", zero=True), Axis("Chance, or share of time", percent=True)
        yield Plot(title, *axes, lines)
