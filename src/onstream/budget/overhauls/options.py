"""The options of an overhaul plan, which are the keys of its YAML file and the flags of its command."""

from datetime import date
from typing import Annotated

from onstream.budget.timing import Seconds
from onstream.inputs import quantities
from onstream.inputs.errors import quoted
from onstream.inputs.job import FileName, JobSpec
from onstream.inputs.quantities import Scope
from onstream.inputs.schema import REQUIRED, Chance, Name, Positive, Spec, bounded, key, one_of, scalar

MOST_WEEKS = 260


def _date(text: str, _: Scope) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise ValueError(f"{quoted(text)} is not a date. Write it year first, like 2030-01-07.") from None
    if not 1900 <= day.year <= 2200:
        raise ValueError(f"{quoted(text)} is outside the years 1900 to 2200. Check the year.")
    return day


def _weeks(text: str, scope: Scope) -> range:
    first, dash, last = text.replace("–", "-").partition("-")
    weeks = range(quantities.count(first, scope), quantities.count(last if dash else first, scope) + 1)
    if weeks.start >= weeks.stop:
        raise ValueError(f"{quoted(text)} runs backwards. Across the new year, give two ranges, like 51-52, 1-2.")
    return weeks


Weeks = Annotated[range, scalar(_weeks)]
WeekCount = Annotated[int, bounded(quantities.count, most=MOST_WEEKS)]
Date = Annotated[date, scalar(_date, {"type": "string", "format": "date"})]


class TradeSpec(Spec):
    short_form = "name"

    name: Name = key("As in the job list's trade column, or the header of the trade's own column of hours.", REQUIRED)
    capacity: Positive | None = key("The man-hours that the trade has in a week.")


class ScheduleSpec(JobSpec):
    jobs: FileName = key("The job list: a CSV or Excel table.", REQUIRED)
    weeks: Annotated[int, bounded(quantities.count, zero=False, most=MOST_WEEKS)] = key(
        "Weeks in the plan, after which it repeats.", 52
    )
    max_shift: WeekCount | None = key("The most weeks by which a job may move, either way. Default: any.")
    closed: list[Weeks] | None = key("Weeks with no overhauls, each a week such as 1 or a range such as 30-32.")
    capacity: Positive | None = key("The man-hours that the crew has in a week, where there is one trade.")
    trades: list[TradeSpec] | None = key("Each trade's capacity, where there are several.")
    reserve: Chance = key("The share of the capacity that is kept for emergencies.", 0.25)
    apart: list[list[Name]] | None = key("Groups of jobs or of units, of which only one may be out at a time.")
    plant: FileName | None = key("A plant file. Its standby stages keep enough units in service.")
    start: Date | None = key("The first day of week 1, for the calendar. Default: that of next year's ISO week 1.")
    time_limit: Seconds = key("For the search, in seconds.", 60.0)
    sheet: Name | None = key("The job list's sheet, in a workbook.")
    where: list[Name] | None = key("Keep the job list's rows that meet HEADER=VALUE or HEADER!=VALUE.")
    map: dict[str, Name] | None = key("The header of each role, where it is not recognised.")
    decimal: Annotated[str, one_of("point", "comma")] | None = key("The decimal mark, where the numbers hide it.")
