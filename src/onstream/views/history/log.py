"""The view of `log`."""

import math
from collections.abc import Iterator, Sequence

from onstream.history.log import EquipmentTally, LogSummary, MonthTally, Tally
from onstream.history.logbook import NO_CAUSE
from onstream.history.rates import Interval
from onstream.inputs.errors import listed, quoted
from onstream.views.figures import capital, count, number, percent, plural, span
from onstream.views.history import how_read, reading_tables
from onstream.views.history.doubts import missing_cause, misspelt_equipment
from onstream.views.lettering import shortened
from onstream.views.parts import Axis, Bars, Cell, Guide, Part, Plot, Series, Table, Timeline, View

Ranked = Tally | EquipmentTally
_MOST_BARS, _MOST_LABELS = 15, 8
_AMOUNTS = {"downtime": "Downtime (h)", "cost": "Cost", "stops": "Stops"}
_INDICES = {
    "inherent_availability": "Inherent availability (failures only)",
    "achieved_availability": "Achieved availability (with planned work)",
    "manpower_efficiency": "Manpower efficiency (hours allowed / worked)",
    "work_order_turnover": "Work-order turnover (jobs completed / handled)",
    "downtime_ratio": "Downtime ratio (maintenance downtime / hours worked)",
}


def log_summary_view(result: LogSummary) -> View:
    parts: list[Part] = [_measures(result)]
    if len(result.by_equipment) > 1:
        parts += [_pareto(result, result.by_equipment), _equipment_table(result)]
    if _has_causes(result):
        parts += [_pareto(result, result.by_cause), _tally_table(result, "Cause", result.by_cause)]
    parts += [_tally_table(result, "Kind", result.by_kind)] if len(result.by_kind) > 1 else []
    parts += [*_jack_knife(result), *_months(result), *_timeline(result), *reading_tables(result.reading)]
    method = ""
    if result.availability is not None:
        method = f"Availability is a share of {result.denominator}: {result.observed:,.1f} h in all. "
    elif result.mtbf is not None and result.running is None:
        method = f"MTBF rests on {result.denominator}. "
    method += f"Intervals are 95%, for the long run at steady rates. {how_read(result.reading)}"
    return View(f"Log: {result.name}", list(_finding(result)), parts, method, result.warnings)


def _has_causes(result: LogSummary) -> bool:
    return [tally.name for tally in result.by_cause] != [NO_CAUSE]


def _share(result: LogSummary, tally: Ranked) -> float:
    total = getattr(result, result.ranked_by)
    return getattr(tally, result.ranked_by) / total if total else 0.0


def _finding(result: LogSummary) -> Iterator[str]:
    facts = [plural(result.stops, "stop")]
    facts += [f"{number(result.downtime)} h of downtime"] if result.downtime is not None else []
    facts += [f"a cost of {number(result.cost)}"] if result.cost is not None else []
    period = f" from {result.window[0]:%Y-%m-%d} to {result.window[1]:%Y-%m-%d}" if result.window else ""
    text = f"{result.name} shows {', '.join(facts[:-1])}{' and ' * (len(facts) > 1)}{facts[-1]}{period}"
    whose = "the equipment's mean availability" if len(result.by_equipment) > 1 else "availability"
    yield text + (f": {whose} is {percent(result.availability)}." if result.availability is not None else ".")
    if result.mtbf is not None:
        whose = "One piece of equipment" if len(result.by_equipment) > 1 else "It"
        repair = f", and is then down for {number(result.mttr)} h" if result.mttr else ""
        yield f"{whose} fails every {number(result.mtbf)} h on average{repair}."
    what = result.ranked_by
    if actors := result.bad_actors:
        names = listed((f"{actor.name} ({actor.share:.0%})" for actor in actors), most=5)
        yield f"The bad actor{'s' * (len(actors) > 1)}, by share of the {what}: {names}."
    if _has_causes(result) and len(result.by_cause) > 1:
        largest = result.by_cause[0]
        yield f"The largest cause is {quoted(largest.name)}, with {_share(result, largest):.0%} of the {what}."
    yield from missing_cause(result.reading)
    yield from misspelt_equipment({tally.name: tally.stops for tally in result.by_equipment})


def _span(ends: Interval | None) -> str:
    """A wide interval keeps two digits at each end, so that its lower end never shows as 0."""
    if ends and ends[1] is not None and ends[1] > 1.5 * ends[0]:
        return f"{number(ends[0], 2)} to {number(ends[1], 2)}"
    return span(ends)


def _measures(result: LogSummary) -> Table:
    ends = result.intervals.get
    rows: list[list[Cell]] = [["Rows read", count(result.records), ""], ["Rows used", count(result.used), ""]]
    rows += [["Stops", count(result.stops), ""], ["Failures among them", count(result.failures), ""]]
    if result.availability is not None:
        rows.append(["Availability", percent(result.availability), span(ends("availability"), True)])
    amounts = {
        "Downtime (h)": "downtime",
        "Running (h)": "running",
        "MTBF (h)": "mtbf",
        "MTTR (h)": "mttr",
        "Cost": "cost",
    }
    rows += (
        [label, number(getattr(result, key)), _span(ends(key))]
        for label, key in amounts.items()
        if getattr(result, key) is not None or ends(key)
    )
    rows += (
        [_INDICES[key], number(value) if key == "downtime_ratio" else percent(value), ""]
        for key, value in result.indices.items()
    )
    return Table("Measures", ["Measure", "Value", "95% interval"], rows)


def _pareto(result: LogSummary, tallies: Sequence[Ranked]) -> Bars:
    shown = [tally for tally in tallies[:_MOST_BARS] if getattr(tally, result.ranked_by)] or tallies[:1]
    so_far, texts = 0.0, []
    for tally in shown:
        so_far += _share(result, tally)
        texts.append(f"{percent(_share(result, tally), decimals=0)} ({percent(so_far, decimals=0)} so far)")
    title = f"{shown[0].name} accounts for {_share(result, shown[0]):.0%} of the {result.ranked_by}"
    title += f" (the largest {len(shown)} of {len(tallies):,})" if len(shown) < len(tallies) else ""
    amounts = {"": [getattr(tally, result.ranked_by) for tally in shown]}
    return Bars(title, Axis(_AMOUNTS[result.ranked_by]), [tally.name for tally in shown], amounts, texts)


def _amount_keys(result: LogSummary) -> list[str]:
    return [key for key in ("stops", "downtime", "cost") if getattr(result, key) is not None]


def _amounts(result: LogSummary, tally: Ranked | MonthTally) -> list[Cell]:
    return [count(tally.stops) if key == "stops" else number(getattr(tally, key)) for key in _amount_keys(result)]


def _equipment_table(result: LogSummary) -> Table:
    troubles = {actor.name: actor.trouble or "yes" for actor in result.bad_actors}
    means = [key for key in ("mtbf", "mttr") if getattr(result, key) is not None]

    def row(tally: EquipmentTally) -> list[Cell]:
        cells = [
            tally.name,
            *_amounts(result, tally),
            *([percent(tally.availability)] if result.availability is not None else []),
        ]
        cells += (cell for key in means for cell in (number(getattr(tally, key)), _span(tally.intervals.get(key))))
        return [*cells, troubles.get(tally.name, "")]

    headers = [
        "Equipment",
        *(_AMOUNTS[key] for key in _amount_keys(result)),
        *["Availability"] * (result.availability is not None),
    ]
    headers += (header for key in means for header in (f"{key.upper()} (h)", "95% interval"))
    return Table("By equipment", [*headers, "Bad actor"], list(map(row, result.by_equipment)))


def _tally_table(result: LogSummary, what: str, tallies: Sequence[Tally]) -> Table:
    kinds = what == "Cause" and len(result.by_kind) > 1
    rows = [
        [tally.name, *[tally.kind] * kinds, *_amounts(result, tally), percent(_share(result, tally), decimals=1)]
        for tally in tallies
    ]
    headers = [
        what,
        *["Kind"] * kinds,
        *(_AMOUNTS[key] for key in _amount_keys(result)),
        f"Share of {result.ranked_by}",
    ]
    return Table("By cause" if what == "Cause" else "Planned against unplanned", headers, rows)


def _jack_knife(result: LogSummary) -> Iterator[Plot]:
    """Knights's chart: right of the upright line stops are frequent, and above the level one they are long."""
    by_cause = 2 < len(result.by_cause) <= 60
    source: Sequence[Ranked] = result.by_cause if by_cause else result.by_equipment
    tallies = [tally for tally in source if tally.stops and tally.mean_downtime][:200]
    if len(tallies) < 3:
        return
    stops, lengths = [float(tally.stops) for tally in tallies], [tally.mean_downtime or 0.0 for tally in tallies]
    usual_length = sum(times * length for times, length in zip(stops, lengths, strict=True)) / sum(stops)
    x_limits, y_limits = (min(stops) / 1.5, max(stops) * 4), (min(lengths) / 1.8, max(lengths) * 2.5)
    spots = list(zip(_along(stops, x_limits), _along(lengths, y_limits), strict=True))
    often, long = (tallies[values.index(max(values))].name for values in (stops, lengths))
    subject = "Stops for" if by_cause else "Stops of"
    title = (
        f"{subject} {often} are the most frequent, and {'' if often == long else f'{subject[6:]} {long} '}the longest"
    )
    axes = Axis("Stops", log=True, limits=x_limits), Axis("Mean downtime of a stop (h)", log=True, limits=y_limits)
    guides = [Guide("x", sum(stops) / len(stops), "frequent"), Guide("y", usual_length, "long")]
    yield Plot(title, *axes, [Series("points", "", stops, lengths, labels=_labels(tallies, spots))], guides)


def _along(values: list[float], limits: tuple[float, float]) -> list[float]:
    """Places on a logarithmic axis of length 1."""
    return [math.log(value / limits[0], limits[1] / limits[0]) for value in values]


def _labels(tallies: Sequence[Ranked], spots: list[tuple[float, float]]) -> list[str]:
    """The names of the worst, where they have room."""
    labels, taken = [], list[tuple[float, float]]()
    for tally, (x, y) in zip(tallies, spots, strict=True):
        clear = len(taken) < _MOST_LABELS and all(abs(x - a) > 0.28 or abs(y - b) > 0.055 for a, b in taken)
        labels.append(shortened(tally.name, 22) if clear else "")
        taken += [(x, y)] * clear
    return labels


def _months(result: LogSummary) -> Iterator[Part]:
    months, key = result.by_month, result.ranked_by
    if len(months) < 2:
        return
    width = 7 if len(months) <= 60 else 4  # a long log is drawn by year
    totals: dict[str, float] = {}
    for month in months:
        totals[month.name[:width]] = totals.get(month.name[:width], 0.0) + getattr(month, key)
    title = f"{capital(key)} peaked in {max(totals, key=totals.__getitem__)}"
    yield Bars(title, Axis(_AMOUNTS[key]), list(totals), {"": list(totals.values())}, upright=True)
    timed = any(month.availability is not None for month in months)
    rows = [[month.name, *_amounts(result, month), *[percent(month.availability)] * timed] for month in months]
    yield Table(
        "By month",
        ["Month", *(_AMOUNTS[key] for key in _amount_keys(result)), *["Availability"] * timed],
        rows,
        brief=len(months) <= 24,
    )


def _timeline(result: LogSummary) -> Iterator[Timeline]:
    if spans := result._timeline:
        title = (
            f"When the {plural(result.stops, 'stop')} came"
            if len(spans) == result.stops
            else f"When {len(spans):,} of the {result.stops:,} stops came: the longest, of the worst equipment"
        )
        yield Timeline(
            title, Axis("Date", dates=True), [(name, start, end, capital(kind)) for name, start, end, kind in spans]
        )
