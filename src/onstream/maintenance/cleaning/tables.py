"""Columns of readings, each file read once however often the job is answered."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from onstream.inputs.columns import Cells, time_unit_of, words_of
from onstream.inputs.errors import InputError, Place, listed, quoted
from onstream.inputs.job import Job
from onstream.inputs.quantities import HOURS, Scope, known_time_unit
from onstream.inputs.tables import Column, read_table
from onstream.maintenance.cleaning.spec import TableSpec
from onstream.maintenance.optimum import Floats

MOST_READINGS = 20_000
_MOST_BYTES = 20_000_000
_PERIODS = ("day", "week", "month", "year")
_TIME_WORDS = {"time", "age", "run", "running", "since", "hour", "hours", "day", "week", *(f"{p}s" for p in _PERIODS)}
_OTHER_THAN_TIME = {"date", "month", "year", "timestamp", "clock", "per", "cost", "flow", "no", "nr", "id"}
_COUNTS = {"shift", "shifts", "batch", "batches", "cycles", "tonnes", "tons"}

Test = Callable[[set[str]], object]  # of the words of a header
T = TypeVar("T")


@dataclass
class Memory:
    """What has been read and fitted for one job, and the warnings that this gave."""

    warnings: list[str] = field(default_factory=list)
    _kept: dict[Hashable, Any] = field(default_factory=dict)

    def once(self, name: Hashable, make: Callable[[], T]) -> T:
        if name not in self._kept:
            self._kept[name] = make()
        return self._kept[name]


def is_time(words: set[str]) -> bool:
    """A "t" among other words is a tonne or a temperature."""
    return words == {"t"} or bool(words & _TIME_WORDS and not words & _OTHER_THAN_TIME)


def with_unit(column: Column) -> str:
    """The header and its unit, which may stand in a row of its own."""
    is_there = column.unit in column.header and column.unit not in ("F", "K")  # the F of "Feed inlet" is no unit
    return column.header if is_there else f"{column.header} ({column.unit})"


def running_time_unit(column: Column) -> str | None:
    """Running time under "day" or "week" counts days or weeks, though in a log those words name no unit."""
    if unit := time_unit_of(column):
        return unit
    if column.unit:
        return None
    return next((known_time_unit(word) for word in words_of(column.header) if word in _PERIODS), None)


class Sheet:
    """A table whose columns are known by their roles. A role is also the key that names its header."""

    def __init__(self, job: Job, spec: TableSpec, roles: Mapping[str, Test], warnings: list[str]) -> None:
        self.spec, self.roles, self.warnings = spec, {"time": is_time, **roles}, warnings
        self._losses: list[str] = []
        table = read_table(job.path(spec.file), self._recognised, warnings, sheet=spec.sheet, limit=_MOST_BYTES)
        try:
            self.table = table.where(spec.where or ())
        except InputError as error:
            raise InputError(error.cause.replace("--where", "where"), spec.place("where")) from None
        if len(self.table.rows) > MOST_READINGS:
            raise self.refusal(f"it is past the limit of {MOST_READINGS:,} readings. Use daily means.")
        for reason in dict.fromkeys(reason for _, reason in self.table.left_out):
            lines = self.lines(number for number, why in self.table.left_out if why == reason)
            warnings.append(f"{lines}: left out, as {reason}.")
        for row, number in zip(self.table.rows, self.table.numbers, strict=True):
            if table.separator == "," and any(row[len(table.columns) :]):
                cause = "this row has more cells than there are headers. Put quotes round a value that holds a comma."
                raise InputError(cause, table.place(number))
        self.cells = Cells(self.table, warnings, {"point": ".", "comma": ","}.get(spec.decimal or ""))
        self.kept = np.ones(len(self.table.rows), bool)

    def _recognised(self, column: Column) -> bool:
        words = set(words_of(column.header))
        return any(column.header == getattr(self.spec, role) or test(words) for role, test in self.roles.items())

    def refusal(self, cause: str) -> InputError:
        """An error hides the warnings, so it must itself say why there are too few rows."""
        return InputError(" ".join([cause, *self._losses]), Place(self.table.source))

    def candidates(self, role: str, *taken: Column) -> list[Column]:
        if header := getattr(self.spec, role):
            return [self.table.column(header, role)]
        free = [column for column in self.table.columns if column.header and column not in taken]
        fitting = [column for column in free if self.roles[role](set(words_of(column.key)))]
        return fitting or (free if role == "value" and len(free) == 1 else [])

    def column(self, role: str, *taken: Column) -> Column:
        found = self.candidates(role, *taken)
        if not found and role == "time":
            found = [column for column in self.table.columns if column.unit in HOURS]
        if role == "time" and not self.spec.time:  # "Day of month" ends in a unit, but is a date
            found = [column for column in found if not column.key.endswith(("_of", "_of_the"))]
        if len(found) != 1:
            headers = listed((quoted(column.header) for column in found or self.table.columns), "or")
            cause = f"it is unclear which column of {self.spec.file} holds the {role.replace('_', ' ')}."
            raise InputError(f'{cause} Add "{role}:" with its header: {headers}.', self.spec.place())
        return found[0]

    def numbers(self, column: Column) -> Floats:
        return self._read(column, lambda: self.cells.numbers(column))

    def hours(self, column: Column, scope: Scope) -> Floats:
        unit = running_time_unit(column)
        if not unit and ((column.unit and ":" not in column.unit) or _COUNTS.intersection(words_of(column.header))):
            self.warnings.append(
                f"{self.table.source}: {quoted(column.header)} has no known unit of time, so it was read in "
                f"{scope.time_unit}. If that is wrong, convert it and put h or d in the header."
            )
        hours = self._read(column, lambda: self.cells.hours(column, HOURS[unit or scope.time_unit]))
        self.leave_out(hours < 0, "the running time is negative")
        return hours

    def doubt_late_start(self, column: Column, hours: Floats) -> None:
        """Dates as numbers, times of day and hour meters all look like running time that begins far from 0."""
        rows = np.flatnonzero(self.kept)
        if len(rows) and hours[rows].min() > 2 * np.ptp(hours[rows]):
            first = int(rows[hours[rows].argmin()])
            self.warnings.append(
                f"{self.cells.place_of(column, first)}: the earliest reading is at "
                f"{quoted(self.table.rows[first][column.index])}, so the state when clean is a guess. "
                "Check that this is running time since cleaning, and not a date, a clock or a meter."
            )

    def _read(self, column: Column, read: Callable[[], Floats]) -> Floats:
        try:
            values = read()
        except InputError as error:
            raise InputError(error.cause.replace("--decimal", "decimal:"), error.place) from None
        filled = self.cells.filled(column)
        if (unread := np.flatnonzero(filled & np.isnan(values))).size:
            cause = f"{quoted(self.table.rows[unread[0]][column.index])} is not a number. Mend it, or leave it blank."
            raise InputError(cause, self.cells.place_of(column, int(unread[0])))
        self.leave_out(~filled, f"{quoted(column.header)} is blank")
        return values

    def leave_out(self, rows: NDArray[np.bool_], reason: str) -> None:
        if numbers := [self.table.numbers[row] for row in np.flatnonzero(rows & self.kept)]:
            self.warnings.append(f"{self.lines(numbers)}: left out, as {reason}.")
            self._losses.append(f"{len(numbers):,} left out, as {reason}.")
        self.kept &= ~rows

    def lines(self, numbers: Iterable[int]) -> Place:
        return self.table.lines(numbers, most=6)
