"""A table of overhauls as jobs. Rows with the same job name are one job, whose occurrences shift together."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from onstream.budget.overhauls.headers import effort_unit, hours_columns, is_recognised, length_unit, roles_of
from onstream.budget.overhauls.options import ScheduleSpec
from onstream.inputs.columns import Cells, hours_in, number_in
from onstream.inputs.errors import InputError, Place, listed, located, printable, quoted
from onstream.inputs.quantities import HOURS, known_time_unit
from onstream.inputs.tables import Table, fold, is_blank, read_table, same_text

MOST_JOBS, MOST_WEEKS_OF_WORK, MOST_TRADES, MOST_BYTES, MOST_HOURS = 2_000, 50_000, 20, 10_000_000, 1e7
ONE_TRADE = "Crew"
_YES, _NO = {"yes", "y", "x", "true", "1", "fixed", "✓", "✔"}, {"no", "n", "false", "0"}
_WEEK = re.compile(r"(?:(?P<year>\d{4})-?(?=w))?(?:week|wk|kw|cw|w)?\.? ?(?P<week>\d{1,9})(?:[.,]0+)?")
_TIMES_A_YEAR = {"monthly": 12, "quarterly": 4, "half yearly": 2, "six monthly": 2, "semi annual": 2}
_TIMES_A_YEAR |= {"semi annually": 2, "yearly": 1, "annual": 1, "annually": 1}
_WEEKS_BETWEEN = {"weekly": 1, "fortnightly": 2}
_LENGTHS = ("duration", "every")
_PER_YEAR = re.compile(r"(\d+) ?(?:x|times)? ?(?:/|per |a )(?:y|yr|year)")


class Work(NamedTuple):
    """One trade's part in one occurrence of a job."""

    start: int  # from 0
    weeks: int
    trade: str
    hours: float  # over all its weeks
    equipment: str


class Window(NamedTuple):
    start: int  # of the occurrence that it holds
    weeks: int
    earliest: int
    latest: int


@dataclass
class Overhaul:
    name: str
    place: Place
    dated: bool  # whether the list gives it a week; if not, it stands at week 1 until it is placed
    work: list[Work] = field(default_factory=list)
    fixed: bool = False
    max_shift: int | None = None
    windows: list[Window] = field(default_factory=list)
    after: dict[str, Place] = field(default_factory=dict)
    groups: list[str] = field(default_factory=list)
    stage: str = ""
    unit: str = ""


def read_jobs(path: Path, spec: ScheduleSpec, warnings: list[str]) -> list[Overhaul]:
    named = [*(spec.map or {}).values(), *(trade.name for trade in spec.trades or ())]
    table = read_table(path, lambda column: is_recognised(column, named), warnings, sheet=spec.sheet, limit=MOST_BYTES)
    return _Reader(table.where(spec.where or ()), spec, warnings).jobs()


class _Reader:
    def __init__(self, table: Table, spec: ScheduleSpec, warnings: list[str]) -> None:
        self.table, self.weeks, self.warnings = table, spec.weeks, warnings
        self.roles = roles_of(table, spec.map or {})
        given = [trade.name for trade in spec.trades or ()]
        self.hours = hours_columns(table, self.roles, given, warnings)
        self.cells = Cells(table, warnings, {"point": ".", "comma": ",", None: None}[spec.decimal])
        lengths = [self.roles[role] for role in _LENGTHS if role in self.roles]
        self.marks = {column: self.cells.mark(column) for column in (*self.hours.values(), *lengths)}
        self.years = set[str]()  # as in 2030-W05
        self.repeated: dict[tuple[str, str, int], int] = {}  # the first week, by job, trade and times in the plan
        self.trades = {fold(name): name for name in given}  # each under its first spelling
        self.only_trade = given[0] if len(given) == 1 else ONE_TRADE
        self.notes: dict[str, list[int]] = {}  # the rows that each warning is about
        self.row, self.number = list[str](), 0
        self._warn_of_columns(spec)

    def jobs(self) -> list[Overhaul]:
        jobs: dict[str, Overhaul] = {}
        size = 0
        for row, number in zip(self.table.rows, self.table.numbers, strict=True):
            self.row, self.number = row, number
            if all(map(is_blank, row)):  # such as dashes under the headers
                continue
            if sum(map(bool, self.row)) == 1:
                self.note("left out, since only one cell is filled")
                continue
            if not (name := self.text("job")):
                raise self.fault("job", "the job has no name. Give it one, on each of its rows.")
            job = jobs.setdefault(same_text(name), Overhaul(name, self.place(), bool(self.text("week"))))
            size += self.add_work(job)
            self.add_rules(job)
            if len(jobs) > MOST_JOBS or size > MOST_WEEKS_OF_WORK or len(self.trades) > MOST_TRADES:
                limits = f"{MOST_JOBS:,} jobs, {MOST_WEEKS_OF_WORK:,} job-weeks or {MOST_TRADES} trades"
                raise InputError(f"the list is past the limit of {limits}. Plan a part with --where.", self.place())
        if not any(work.hours for job in jobs.values() for work in job.work):
            raise InputError("the list holds no work. Add a row with man-hours for each job.", Place(self.table.source))
        for number, reason in self.table.left_out:
            self.notes.setdefault(f"left out, since {reason}", []).append(number)
        for note, numbers in self.notes.items():
            more = f" So too for {len(numbers) - 1:,} more." if len(numbers) > 1 else ""
            self.warnings.append(located(f"{note}.{more}", self.table.place(numbers[0])))
        return list(jobs.values())

    def _warn_of_columns(self, spec: ScheduleSpec) -> None:
        used = {*self.hours.values(), *(column for role, column in self.roles.items() if role != "man_hours")}
        used |= {self.table.test_in(test).column for test in spec.where or ()}
        if unused := [quoted(column.header) for column in self.table.columns if column.header and column not in used]:
            self.warnings.append(f"{self.table.source}: no use was made of {listed(unused)}. --map gives a role.")
        for column in filter(None, map(self.roles.get, _LENGTHS)):
            plain = any(number_in(cell, self.marks[column]) > 0 for cell in self.cells.distinct(column)[0])
            if plain and not length_unit(column) and column.key != "every":
                doubt = f'plain numbers in {quoted(column.header)} are weeks. Head it "{column.header} (weeks)"'
                self.warnings.append(f"{self.table.source}: {doubt} if that is right.")
        if (trade := self.roles.get("trade")) and self.cells.mostly(trade, str.isdigit):
            doubt = f"each number in {quoted(trade.header)} was taken for a trade. If it counts people, rename it"
            self.warnings.append(f"{self.table.source}: {doubt}, and see that the hours are for them all.")

    def text(self, role: str) -> str:
        if role not in self.roles:
            return ""
        index = self.roles[role].index
        cell = self.table.merged.get((self.number, index), self.row[index])
        return "" if is_blank(cell) else printable(cell)

    def place(self, role: str = "") -> Place:
        return self.table.place(self.number, self.roles.get(role))

    def fault(self, role: str, cause: str) -> InputError:
        return InputError(cause, self.place(role))

    def note(self, text: str) -> None:
        self.notes.setdefault(text, []).append(self.number)

    def add_work(self, job: Overhaul) -> int:
        """Gives the number of job-weeks that the row adds."""
        if any(self.row[len(self.table.columns) :]):
            raise self.fault("", "the row has more cells than there are headers. Put text with a comma in quotes.")
        if job.dated != bool(self.text("week")):
            raise self.fault("week", f"job {quoted(job.name)} has a week on some rows only. Give all a week, or none.")
        if not job.dated and not (self.text("every") or self.text("per_year")):
            self.note("the job has no week and no frequency, so it is done once, wherever it fits")
        firsts = [self.week("week", text) for text in re.split(r" ?[;&] ?|, ", self.text("week"))] if job.dated else [0]
        weeks, offsets = self.duration(), self.offsets()
        if len(offsets) * weeks > self.weeks:
            raise self.fault("duration", "the job would start again before it ends. Shorten it, or do it less often.")
        starts = [(first + offset) % self.weeks for first in firsts for offset in offsets]
        added = [Work(start, weeks, *part, self.text("equipment")) for part in self.efforts() for start in starts]
        if len(set(added) - set(job.work)) < len(added):
            self.note("the row repeats work of the same job in the same week, and both were counted")
        series = {(job.name, work.trade, len(offsets)) for work in added if offsets[1:]}
        if any(self.repeated.setdefault(one, first) != first for one in series for first in firsts):
            self.note("the job has several weeks as well as a frequency, so it was repeated from each of them")
        job.work += added
        earliest, latest = self.text("earliest"), self.text("latest")
        if earliest or latest:
            ends = self.week("earliest", earliest or "1"), self.week("latest", latest or str(self.weeks))
            job.windows += [Window(first, weeks, *ends) for first in firsts]
        return len(added) * weeks

    def add_rules(self, job: Overhaul) -> None:
        fixed = self.text("fixed").casefold()
        if fixed and fixed not in _YES | _NO:
            raise self.fault("fixed", f"{quoted(fixed)} is neither yes nor no. Write one of them.")
        job.fixed |= fixed in _YES
        if job.fixed and not job.dated:
            raise self.fault("fixed", f"job {quoted(job.name)} is fixed, but has no week. Give it one.")
        if self.text("max_shift"):
            most = self.whole("max_shift", 0)
            job.max_shift = most if job.max_shift is None else min(most, job.max_shift)
        job.after |= dict.fromkeys(self.names("after"), self.place("after"))
        job.groups += self.names("apart")
        if len(unit := self.text("unit")) > 1 and known_time_unit(unit):
            fix = 'Write it beside its number, as in "6 months", and rename this column.'
            raise self.fault("unit", f"{quoted(unit)} is a unit of time, but this column names machines. {fix}")
        for role in ("stage", "unit"):
            known, given = getattr(job, role), self.text(role)
            if known and given and same_text(known) != same_text(given):
                cause = f"job {quoted(job.name)} has the {role} {quoted(known)} on another row. Make it two jobs."
                raise self.fault(role, cause)
            setattr(job, role, known or given)

    def names(self, role: str) -> list[str]:
        return [name.strip() for name in self.text(role).split(";") if name.strip()]

    def whole(self, role: str, least: int) -> int:
        value = number_in(self.text(role))
        if not (value >= least and value == int(value)):
            raise self.fault(role, f"{quoted(self.text(role))} is not a whole number of {least} or more. Write one.")
        return int(value)

    def week(self, role: str, text: str) -> int:
        if not (found := _WEEK.fullmatch(text.casefold())):
            raise self.fault(role, f"{quoted(text)} is not a week. Write its number, from 1 to {self.weeks}.")
        if not 1 <= (week := int(found["week"])) <= self.weeks:
            raise self.fault(role, f"week {week} is outside weeks 1 to {self.weeks}. Mend it, or set --weeks.")
        if found["year"] and found["year"] not in self.years:
            if len(self.years) == 1:
                self.note("the weeks are of more than one year, but only their numbers were read")
            self.years.add(found["year"])
        return week - 1

    def efforts(self) -> Iterator[tuple[str, float]]:
        """Each trade's man-hours in the row."""
        filled = {trade: column for trade, column in self.hours.items() if not is_blank(self.row[column.index])}
        if not filled:
            place = self.table.place(self.number, next(iter(self.hours.values())))
            raise InputError("the job has no man-hours. Give them, or 0.", place)
        for trade, column in filled.items():
            cell, mark, unit = self.row[column.index], self.marks[column], effort_unit(column)
            if unit not in ("h", "min"):
                cause = f"the work is in {quoted(column.unit)}. Give it in hours, and put (h) in the header."
                raise InputError(cause, self.table.header_place(column))
            hours = number_in(cell, mark) / (60 if unit == "min" else 1)
            if math.isnan(hours) and not re.search("[dwy]", cell.casefold()):  # a man-day is not 24 h
                hours = hours_in(cell, mark)
            if not 0 <= hours <= MOST_HOURS or re.search("[%$€£¥₹]|^Rs", cell):
                cause = f"{quoted(cell)} is not a number of man-hours from 0 to {MOST_HOURS:,.0f}. Give it in hours."
                raise InputError(cause, self.table.place(self.number, column))
            if "trade" in self.roles and not self.text("trade"):
                raise self.fault("trade", "the job has no trade. Give it one.")
            name = trade or self.text("trade") or self.only_trade
            yield self.trades.setdefault(fold(name), name), hours

    def length(self, role: str, text: str) -> float:
        """In hours. A plain number is in its header's unit, or else in weeks."""
        column = self.roles[role]
        hours = number_in(text, self.marks[column]) * HOURS[length_unit(column) or "w"]
        if hours > 0 and column.unit and not length_unit(column):
            cause = f"{quoted(column.unit)} is no known unit of calendar time. Give days, weeks or months."
            raise self.fault(role, cause)
        if math.isnan(hours) and not re.search(r"\d ?m$", text):  # months or minutes
            hours = hours_in(text, self.marks[column])
        if not hours > 0:
            raise self.fault(role, f'{quoted(text)} is not a length of time. Write it like "4 weeks" or "6 months".')
        return hours

    def duration(self) -> int:
        if not (text := self.text("duration")):
            return 1
        exact = self.length("duration", text) / HOURS["w"]
        weeks = max(1, math.ceil(exact - 1e-9))
        if weeks > self.weeks:
            raise self.fault("duration", f"the job is longer than the plan's {self.weeks} weeks. Check its unit.")
        if abs(weeks - exact) > 1e-9:
            self.note("the job's duration was rounded up to whole weeks of 7 days")
        return weeks

    def offsets(self) -> list[int]:
        """The weeks from a row's first occurrence to each of its occurrences."""
        if self.text("every") and self.text("per_year"):
            raise self.fault("per_year", "the job has both an interval and a number of times a year. Keep one.")
        if self.text("per_year"):
            between = self.year / self.whole("per_year", 1)
        else:
            between = self.interval() if self.text("every") else self.weeks
        if between < 1 - 1e-9:
            raise self.fault("", "the job comes more than once a week. Make it weekly, with a whole week's hours.")
        times = math.ceil(self.weeks / between - 1e-9)
        if between > self.weeks + 1e-9:
            self.note(f"the job's interval is longer than the plan's {self.weeks} weeks, and it was counted once")
        elif abs(times * between - self.weeks) > 1e-6:
            self.note(f"the job's interval does not divide {self.weeks} weeks, so it was shortened until it does")
        return [number * self.weeks // times for number in range(times)]

    @property
    def year(self) -> int:
        """In weeks. A plan of 48 to 53 weeks is one working year, so that its months are twelfths of it."""
        return self.weeks if 48 <= self.weeks <= 53 else 52

    def interval(self) -> float:
        """In weeks."""
        text, column = self.text("every").casefold().removeprefix("every "), self.roles["every"]
        word = text.replace("-", " ")
        if word in _WEEKS_BETWEEN:
            return _WEEKS_BETWEEN[word]
        counted = _PER_YEAR.fullmatch(text)
        if times := int(counted[1]) if counted else _TIMES_A_YEAR.get(word):
            return self.year / times
        if column.key.startswith("freq") and not length_unit(column) and not math.isnan(number_in(text)):
            fix = 'Head the column "every (weeks)" or "per year".'
            raise self.fault("every", f"{quoted(text)} may be weeks between jobs, or jobs in a year. {fix}")
        hours = self.length("every", text)
        months = hours / HOURS["month"]
        return self.year * months / 12 if abs(months - round(months)) < 1e-9 else hours / HOURS["w"]
