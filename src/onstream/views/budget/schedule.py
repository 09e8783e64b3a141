"""The view of `schedule`."""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime, time, timedelta
from itertools import groupby

from onstream.budget.overhauls.results import PlannedJob, Schedule, Trade
from onstream.inputs.errors import listed
from onstream.views.budget.overhaul_calendar import as_calendar, first_day
from onstream.views.figures import capital, count, plain, plural, with_sign
from onstream.views.parts import Action, Axis, Cell, Figure, Guide, Part, Plot, Series, Table, Timeline, View

_JOBS_IN_A_CHART, _MOST_CHARTS, _BRIEF_ROWS = 40, 10, 60


def schedule_view(result: Schedule) -> View:
    method = (
        "Simulated annealing finds the plans, and mixed-integer programming gives the bounds. The plan repeats after "
        f"{plural(result.weeks, 'week')}, and all occurrences of a job shift together. In the calendar file, week 1 "
        f"starts on {first_day(result)}."
    )
    loads = [_load_chart(result, trade) for trade in result.trades]
    parts: list[Part] = [
        *loads,
        _trades_table(result),
        *_changes_table(result),
        *_rules_table(result),
        *_gantt_charts(result),
    ]
    # Chapters are sheets of their own in a workbook.
    sheets = [View("Plan", [], [_plan_table(result)]), View("Weekly load", [], [_weekly_table(result)])]
    return View(
        f"Overhauls: {result.name}",
        list(_finding(result)),
        parts,
        method,
        result.warnings,
        sheets,
        files={".ics": lambda: as_calendar(result)},
        actions=list(_actions(result)),
    )


def _hours(value: float | None) -> Figure:
    return Figure(None, "") if value is None else Figure(value, plain(round(value, 2)).text)


def _peak_proof(result: Schedule) -> str:
    among = " that keeps the same trades within capacity" if len(result.trades) > 1 and result.fits is not None else ""
    if result.optimal:
        return f"proven to be the least{among}"
    return f"not proven to be the least, but no plan{among} goes below {_hours(result.bound)}"


def _finding(result: Schedule) -> Iterator[str]:
    peak = "The peak" if len(result.trades) == 1 else "The sum of the trades' peaks"
    before, after = result.before, result.after.peak
    change = "is" if not before else "stays at" if before.peak == after else None
    if before and not change:
        change = f"{'falls' if after < before.peak else 'rises'} from {_hours(before.peak)} to"
    yield f"{peak} {change} {_hours(after)} man-hours a week, which is {_peak_proof(result)}."
    if result.moves:
        floor = f", but not below {result.moves_bound:,}" if result.moves_bound else ""
        fewest = "No fewer will do" if result.moves_optimal else f"Fewer may do{floor}"
        yield f"That moves {result.moves:,} of the {plural(len(result.jobs), 'job')}. {fewest}."
    elif before:
        yield "No job has to move."
    if natural := [one.constraint for one in result.binding if one.peak_without is None]:
        yield f"It is held there by {listed(natural)}."
    for one in result.binding:
        if one.peak_without is not None:
            yield f"Without {one.constraint}, {_hours(one.peak_without)} is possible."
    yield from _capacity_finding(result)


def _capacity_finding(result: Schedule) -> Iterator[str]:
    reserve = f"{100 * result.reserve:g}% in reserve for emergencies"
    if result.fits:
        yield f"Every week fits the capacity, with {reserve}."
    elif result.fits is None and len(result.trades) == 1:
        yield f"With {reserve}, the crew needs {_needed(result.trades[0])} man-hours a week."
    for trade in result.trades:
        if trade.weeks_over:
            yield (
                f"{capital(trade.name)}: {plural(len(trade.weeks_over), 'week')} over the {_hours(trade.usable)} "
                f"man-hours that may be planned. Keeping {reserve} takes a capacity of {_needed(trade)}, "
                f"not {_hours(trade.capacity)}."
            )


def _needed(trade: Trade) -> Figure:
    return count(math.ceil(trade.capacity_needed - 1e-6))


def _actions(result: Schedule) -> Iterator[Action]:
    if result.before and result.moves:
        gain = f"a peak of {_hours(result.after.peak)} man-hours a week, not {_hours(result.before.peak)}"
        yield Action(f"Move {result.moves:,} of the {len(result.jobs):,} overhaul jobs", gain, _peak_proof(result))
    for trade in result.trades:
        if trade.weeks_over:
            text = (
                f"Raise the capacity of {trade.name} from {_hours(trade.capacity)} to {_needed(trade)} man-hours a week"
            )
            yield Action(text, "keeps the reserve for emergencies", f"the peak is {_peak_proof(result)}")


def _week_axis(result: Schedule) -> Axis:
    stride = next(stride for stride in (1, 2, 4, 8, 13, 26) if result.weeks <= 16 * stride)
    ticks = {float(week): str(week) for week in (1, *range(stride, result.weeks + 1, stride))}
    return Axis("Week", ticks=ticks, limits=(0.5, result.weeks + 0.5))


def _load_chart(result: Schedule, trade: Trade) -> Plot:
    edges = [week + 0.5 for week in range(result.weeks + 1)]
    loads = {"After": trade.after} | ({"Before": trade.before} if trade.before else {})
    series = [Series("steps", name, edges, [*load.weekly, load.weekly[-1]]) for name, load in loads.items()]
    guides = [Guide("y", trade.capacity, "capacity")] if trade.capacity else []
    guides += [Guide("y", trade.usable, "less the reserve")] if trade.usable and result.reserve else []
    was = f", against {_hours(trade.before.peak)} before" if trade.before else ""
    title = f"the busiest week has {_hours(trade.after.peak)} man-hours{was}"
    title = f"{trade.name}: {title}" if len(result.trades) > 1 else title
    return Plot(capital(title), _week_axis(result), Axis("Man-hours a week", zero=True), series, guides)


def _trades_table(result: Schedule) -> Table:
    open_weeks = result.weeks - len(result.closed)
    rows: list[list[Cell]] = [
        [
            trade.name,
            *map(
                _hours,
                (trade.total, trade.total / open_weeks, trade.before.peak if trade.before else None, trade.after.peak),
            ),
            *map(_hours, (trade.capacity, trade.usable)),
            _needed(trade),
        ]
        for trade in result.trades
    ]
    headers = ["Trade", "Total", "Mean", "Peak before", "Peak after", "Capacity", "Less reserve", "Capacity needed"]
    return Table("Man-hours", headers, rows).without_blank_columns()


def _weeks_in_words(weeks: Sequence[int | None]) -> str:
    texts = [str(week) for week in dict.fromkeys(weeks) if week]
    return ", ".join(texts if len(texts) <= 4 else [*texts[:3], "…"])


def _changes_table(result: Schedule) -> Iterator[Table]:
    rows: list[list[Cell]] = [
        [
            job.name,
            job.occurrences[0].equipment,
            _weeks_in_words([occurrence.was for occurrence in job.occurrences]),
            _weeks_in_words([occurrence.week for occurrence in job.occurrences]),
            "" if job.shift is None else with_sign(count(job.shift)),
        ]
        for job in result.jobs
        if job.moved or job.shift is None
    ]
    if rows:
        headers = ["Job", "Equipment", "From week", "To week", "Shift"]
        yield Table("Jobs with new weeks", headers, rows, brief=len(rows) <= _BRIEF_ROWS).without_blank_columns()


def _rules_table(result: Schedule) -> Iterator[Table]:
    closed = [f"no work in week {listed(map(str, result.closed), 'or', most=30)}"] if result.closed else []
    if rules := [*closed, *result.rules]:
        yield Table("Rules that the plan keeps", ["Rule"], [[capital(rule)] for rule in rules], brief=len(rules) <= 20)


def _plan_table(result: Schedule) -> Table:
    """Its headers are those of a job list, so that it can be levelled again."""
    occurrences = sorted(((job, one) for job in result.jobs for one in job.occurrences), key=lambda pair: pair[1].week)
    rows: list[list[Cell]] = [
        [
            job.name,
            occurrence.equipment,
            count(occurrence.week),
            _starting(result, occurrence.week),
            count(occurrence.weeks),
            trade if len(result.trades) > 1 else "",
            _hours(hours),
            "yes" * job.fixed,
            count(occurrence.was) if job.moved else "",
        ]
        for job, occurrence in occurrences
        for trade, hours in occurrence.man_hours.items()
    ]
    headers = ["Job", "Equipment", "Week", "Date", "Duration (weeks)", "Trade", "Man-hours", "Fixed", "Moved from"]
    return Table("The plan, week by week", headers, rows, brief=False).without_blank_columns()


def _starting(result: Schedule, week: int) -> Cell:
    if not result.start:
        return ""
    day = result.start + timedelta(weeks=week - 1)
    return Figure(datetime.combine(day, time()), day.isoformat(), "yyyy-mm-dd")


def _weekly_table(result: Schedule) -> Table:
    columns = {
        capital(f"{trade.name} {when}" if len(result.trades) > 1 else when): load.weekly
        for trade in result.trades
        for when, load in (("before", trade.before), ("after", trade.after))
        if load
    }
    rows = [[count(week + 1), *(_hours(loads[week]) for loads in columns.values())] for week in range(result.weeks)]
    return Table("Man-hours in each week", ["Week", *columns], rows, brief=False)


def _gantt_charts(result: Schedule) -> Iterator[Timeline]:
    jobs = sorted(result.jobs, key=lambda job: job.occurrences[0].week)
    charts = math.ceil(len(jobs) / _JOBS_IN_A_CHART)
    size = math.ceil(len(jobs) / charts)
    for first in range(0, size * min(charts, _MOST_CHARTS), size):
        shown = jobs[first : first + size]
        part = f" (jobs {first + 1} to {first + len(shown)} of {len(jobs):,})" if charts > 1 else ""
        spans = [span for job in shown for span in _spans(result, job)]
        yield Timeline(f"When each job is done{part}", _week_axis(result), spans)


def _spans(result: Schedule, job: PlannedJob) -> Iterator[tuple[str, float, float, str]]:
    """A bar for each run of weeks. Where the old weeks and the new overlap, the new show."""
    row = f"{job.name} {job.occurrences[0].equipment}".strip()
    kinds = {(one.was - 1 + n) % result.weeks: "Before" for one in job.occurrences if one.was for n in range(one.weeks)}
    kinds |= {(one.week - 1 + n) % result.weeks: "In the plan" for one in job.occurrences for n in range(one.weeks)}
    runs = [(kind, list(run)) for kind, run in groupby(range(result.weeks), kinds.get) if kind]
    for kind, weeks in sorted(runs, reverse=True):  # so that the plan takes the first colour
        yield row, weeks[0] + 0.55, weeks[-1] + 1.45, kind
