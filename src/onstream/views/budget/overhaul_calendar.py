"""An overhaul plan as an iCalendar file (RFC 5545), with an all-day event for each occurrence of a job."""

import hashlib
from collections.abc import Iterator
from datetime import date, timedelta

from onstream.budget.overhauls.results import Schedule
from onstream.views.figures import plain
from onstream.views.lettering import printable

_LINE_BYTES = 75


def first_day(result: Schedule) -> date:
    return result.start or date.fromisocalendar(date.today().year + 1, 1, 1)


def as_calendar(result: Schedule) -> str:
    lines = ["BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//onstream//schedule//EN", *_events(result), "END:VCALENDAR"]
    return "".join(f"{part}\r\n" for line in lines for part in _folded(line))


def _events(result: Schedule) -> Iterator[str]:
    start = first_day(result)
    for job in result.jobs:
        for number, occurrence in enumerate(job.occurrences):
            begins = start + timedelta(weeks=occurrence.week - 1)
            hours = ", ".join(f"{trade} {plain(hours)}" for trade, hours in occurrence.man_hours.items())
            moved = f" Moved from week {occurrence.was}." * job.moved
            # The same in each plan for this year, so that importing a new plan replaces the old events.
            identity = hashlib.sha256(repr((result.name, start, job.name, number)).encode()).hexdigest()[:32]
            yield "BEGIN:VEVENT"
            yield f"UID:{identity}@onstream"
            yield f"DTSTAMP:{date.today():%Y%m%d}T000000Z"
            yield f"DTSTART;VALUE=DATE:{begins:%Y%m%d}"
            yield f"DTEND;VALUE=DATE:{begins + timedelta(weeks=occurrence.weeks):%Y%m%d}"
            yield f"SUMMARY:{_escaped(f'{job.name} {occurrence.equipment}'.strip())}"
            yield f"DESCRIPTION:{_escaped(f'Week {occurrence.week}. Man-hours: {hours}.{moved}')}"
            yield "TRANSP:TRANSPARENT"
            yield "END:VEVENT"


def _escaped(text: str) -> str:
    return "".join(f"\\{sign}" if sign in "\\;," else sign for sign in printable(text))


def _folded(line: str) -> list[str]:
    parts = [""]
    for sign in line:
        if len((parts[-1] + sign).encode()) > _LINE_BYTES:
            parts.append(" ")
        parts[-1] += sign
    return parts
