"""The view of one simulated history: a stoppage log and a timeline."""

from collections import Counter
from datetime import datetime, timedelta

from onstream.availability.results import History, Outage
from onstream.inputs.errors import InputError, Place
from onstream.inputs.quantities import HOURS, HOURS_PER_YEAR
from onstream.views.figures import moment, plain, plural, rounded
from onstream.views.parts import Axis, Cell, Figure, Part, Table, Timeline, View

_START = datetime(2001, 1, 1)
_MOST_YEARS = 7000
_MOST_ROWS, _MOST_SPANS = 20, 1500


def readable_unit(length: float, unit: str) -> tuple[str, float]:
    """A unit in which a long time reads well, and the factor to it."""
    hours = length * HOURS[unit]
    better = "y" if hours > 3 * HOURS_PER_YEAR else "d" if hours > 1000 else unit
    return better, HOURS[unit] / HOURS[better]


def history_view(history: History) -> View:
    if history.horizon * HOURS[history.time_unit] > _MOST_YEARS * HOURS_PER_YEAR:
        raise InputError(f"a log's dates span at most {_MOST_YEARS:,} years. Shorten it.", Place("--horizon"))
    unit, scale = readable_unit(history.horizon, history.time_unit)
    stops = sum(not output for _, output in history.output)
    events = f"{plural(len(history.outages), 'outage')} and {plural(stops, 'stop')} of the plant"
    finding = f"In {plain(rounded(history.horizon * scale, 4))} {unit}, one history of {history.name} has {events}."
    headers = ["Equipment", "Stage", "Start", "End", "Cause", "Type", "Running before (h)", "Waiting (h)"]
    parts: list[Part] = [Table("Log", headers, [_row(outage, HOURS[history.time_unit]) for outage in history.outages])]
    parts += filter(None, [timeline(history)])
    return View(
        f"{history.name}: one history",
        [finding],
        parts,
        f"Simulated from all new, seed {history.seed}.",
        history.warnings,
    )


def _row(outage: Outage, hours: float) -> list[Cell]:
    def date(time: float | None) -> Figure:
        return moment(None if time is None else _START + timedelta(seconds=round(time * hours * 3600)))

    def length(time: float | None) -> Figure:
        return Figure(None, "") if time is None else Figure(round(time * hours, 4), f"{time * hours:.2f}", "0.00")

    cause = "Preventive work" if outage.planned else outage.mode or "Failure"
    waited = None if outage.work_start is None else outage.work_start - outage.start
    kind = "Planned" if outage.planned else "Failure"
    return [
        f"{outage.stage} {outage.unit}".strip(),
        outage.stage,
        date(outage.start),
        date(outage.end),
        cause,
        kind,
        length(outage.running),
        length(waited),
    ]


def timeline(history: History) -> Timeline | None:
    end = history.outages[_MOST_SPANS].start if len(history.outages) > _MOST_SPANS else history.horizon
    end = min(end, history.output[2 * _MOST_SPANS][0]) if len(history.output) > 2 * _MOST_SPANS else end
    unit, scale = readable_unit(end, history.time_unit)
    changes = [change for change in history.output if change[0] < end]
    spans = [
        ("Whole plant", start, until, "Reduced output" if output else "Stopped")
        for (start, output), (until, _) in zip(changes, [*changes[1:], (end, 0.0)], strict=True)
        if output < 1
    ]
    stops = sum(span[3] == "Stopped" for span in spans)
    outages, downtime = [outage for outage in history.outages if outage.start < end], Counter[str]()
    for outage in outages:
        downtime[outage.stage] += round(1e6 * (min(outage.end or end, end) - outage.start))
    for stage, _ in downtime.most_common(_MOST_ROWS):
        for outage in (outage for outage in outages if outage.stage == stage):
            work = end if outage.work_start is None else min(outage.work_start, end)
            spans += [(stage, outage.start, work, "Waiting")] if work > outage.start else []
            spans.append((stage, work, min(outage.end or end, end), "Planned work" if outage.planned else "Repair"))
    title = f"One history has {plural(stops, 'stop')} in {plain(rounded(end * scale))} {unit}"
    title += f" (the {_MOST_ROWS} stages with most outage)" if len(downtime) > _MOST_ROWS else ""
    axis = Axis(f"Time from all new ({unit})", limits=(0, end * scale))
    return Timeline(title, axis, [(row, a * scale, b * scale, kind) for row, a, b, kind in spans]) if spans else None
