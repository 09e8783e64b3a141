"""The parts of a view that only a simulation has."""

from collections.abc import Iterator

from onstream.availability.results import Availability, Simulated
from onstream.views.availability.history import readable_unit, timeline
from onstream.views.figures import capital, count, number, percent, plain, rounded, span
from onstream.views.parts import Axis, Cell, Guide, Part, Plot, Series, Table


def simulation_parts(result: Availability) -> Iterator[Part]:
    extra = result.simulation
    assert extra
    if len(extra.reasons) > 1:
        rows: list[list[Cell]] = [
            [
                capital(r.name),
                number(100 * r.lost_production),
                span(r.intervals["lost_production"], scale=100),
                number(r.lost_hours),
            ]
            for r in extra.reasons
        ]
        yield Table(
            "Losses by reason", ["Reason", "Production lost (points)", "95% interval", "Hours stopped a year"], rows
        )
    if years := extra.yearly_production:
        headers = ["P10 (1 year in 10 is worse)", "P50", "P90 (1 year in 10 is better)"]
        figures = [[percent(share) for share in (years.p10, years.p50, years.p90)]]
        yield Table("Production in a single year", headers, figures, f"From {years.years:,} simulated years.")
    yield from _resources(result, extra)
    if extra.stops_seen:
        yield _over_time(result, extra)
    if chart := timeline(extra.history):
        yield chart


def _resources(result: Availability, extra: Simulated) -> Iterator[Table]:
    rows: list[list[Cell]]
    if extra.crews:
        rows = [
            [
                c.name,
                count(c.size),
                percent(c.load, decimals=1),
                span(c.intervals["load"], True),
                number(c.jobs_waiting),
            ]
            for c in extra.crews
        ]
        yield Table("Crews", ["Crew", "Size", "Load in its hours", "95% interval", "Jobs waiting, on average"], rows)
    if extra.spares:
        rows = [
            [
                s.name,
                count(s.stock),
                number(s.mean_stock),
                number(s.used_per_year),
                number(s.stock_outs_per_year),
                span(s.intervals["stock_outs_per_year"]),
                percent(s.fill_rate, decimals=1),
            ]
            for s in extra.spares
        ]
        yield Table(
            "Spares",
            ["Pool", "Stock", "Mean in store", "Used a year", "Stock-outs a year", "95% interval", "Met from store"],
            rows,
        )
    if extra.tanks:
        rows = [
            [
                t.name,
                number(t.storage),
                number(t.mean_level),
                percent(t.share_empty, decimals=1),
                percent(t.share_full, decimals=1),
            ]
            for t in extra.tanks
        ]
        unit = result.time_unit
        yield Table("Tanks", ["Tank", f"Holds ({unit})", f"Mean level ({unit})", "Time empty", "Time full"], rows)
    if extra.yearly_costs:
        costs = extra.yearly_costs | {"total": sum(extra.yearly_costs.values())}
        rows = [[capital(kind), number(cost)] for kind, cost in costs.items()]
        interval = span((result.intervals or {}).get("yearly_cost"))
        note = f"The total's 95% interval is {interval}." * (list(extra.yearly_costs) != ["crews"])  # wages are sure
        yield Table("Maintenance costs", ["Cost", f"A year ({result.currency or 'money'})"], rows, note)


def _over_time(result: Availability, extra: Simulated) -> Plot:
    unit, scale = readable_unit(extra.over_time[-1].time, result.time_unit)
    times = [0.0, *(point.time * scale for point in extra.over_time)]
    means = [point.mean_availability or 0.0 for point in extra.over_time]
    up_times = [0.0, *(time * mean for time, mean in zip(times[1:], means, strict=True))]
    in_step = [(up_times[n + 1] - up_times[n]) / (times[n + 1] - times[n]) for n in range(len(means))]
    lows, highs = zip(*((point.intervals or {})["mean_availability"] for point in extra.over_time), strict=True)
    series = [
        Series("band", "Mean since new", times[1:], lows, highs),
        Series("line", "Mean since new", times[1:], means),
        Series("steps", "In each period", times, [*in_step, in_step[-1]]),
    ]
    mean = percent(means[-1], (lows[-1], highs[-1]))
    title = f"From all new, availability averages {mean} over {plain(rounded(times[-1]))} {unit}"
    guides = [] if extra.horizon else [Guide("y", result.availability, "long run")]
    return Plot(
        title, Axis(f"Time from all new ({unit})", zero=True), Axis("Availability", percent=True), series, guides
    )
