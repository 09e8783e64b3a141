"""Whole columns of a table as numbers, lengths of time and moments. A cell that is blank or unreadable is NaN."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from onstream.inputs import dates, quantities
from onstream.inputs.decimal_marks import decimal_mark, is_ambiguous, with_point
from onstream.inputs.errors import InputError, Place, quoted
from onstream.inputs.quantities import HOURS, known_time_unit
from onstream.inputs.tables import Column, Table, is_blank, same_text

Floats = NDArray[np.float64]
Codes = NDArray[np.intp]
_SAMPLE = 400
_CURRENCY = re.compile(r"^(?:[A-Z]{0,2}[$€£¥₹]|Rs\.?|[A-Z]{3} ) ?|(?<=-)[$€£¥₹]| ?(?:[$€£¥₹]| [A-Z]{3}|[kM]W)$")
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_DAYS_AND_CLOCK = re.compile(
    r"(?:(\d+) ?d(?:ays?)?,? ?|1900-01-(\d\d) )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?h(?:rs?)?)?"
)
_PIECES = re.compile(r"(\d+(?:\.\d+)?) ?([a-z]+)\.?[ ,]*")


class Moments(NamedTuple):
    days: Floats  # from 1970
    seconds: Floats  # into the day
    offsets: Floats  # seconds east of UTC


def number_in(text: str, mark: str = ".") -> float:
    """Currency signs are dropped, and an accountant's (5) or 5- is negative."""
    if not (mark == "." and _PLAIN.fullmatch(text)):
        text = text[:60].replace("−", "-")
        if negative := re.fullmatch(r"\((.+)\)|(.+)-", text):
            text = f"-{negative[1] or negative[2]}"
        text = _CURRENCY.sub("", text)
        text = re.sub(r"(?<=\d),(?=(\d\d,)+\d{3})", "", text) if mark == "." else text  # lakhs
        text = with_point(text, mark)
        if text.endswith("%"):
            return number_in(text.rstrip("% ")) / 100
        if not _PLAIN.fullmatch(text):
            return np.nan
    return value if abs(value := float(text)) < 1e30 else np.nan


def hours_in(text: str, mark: str = ".") -> float:
    """A length of time that carries its own unit: 1:30, 2 days 04:00:00, 1h 30m, 90 min or PT90M."""
    text = text[:60].casefold()
    if clock := _DAYS_AND_CLOCK.fullmatch(text):
        days, excel_days, hours, minutes, seconds = (float(part or 0) for part in clock.groups())
        return 24 * (days + excel_days) + hours + minutes / 60 + seconds / 3600
    text = re.sub(r"^p(\d+d)?t?", r"\1", with_point(text, mark))
    units = [(amount, "min" if unit == "m" else known_time_unit(unit)) for amount, unit in _PIECES.findall(text)]
    if not units or _PIECES.sub("", text) or not all(unit for _, unit in units):
        return np.nan
    return sum(float(amount) * HOURS[str(unit)] for amount, unit in units)


def words_of(header: str) -> list[str]:
    """The words of a header, also where they are run together as in DowntimeMinutes."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", header[:200])
    return re.findall(r"[^\W\d_]+|\d+|%", spaced.casefold())


def time_unit_of(column: Column) -> str | None:
    if column.unit in HOURS:
        return column.unit
    spellings = {"stunden": "h", "minuten": "min", "tage": "d", "heures": "h", "horas": "h", "minutos": "min"}
    units = (
        spellings.get(word) or (known_time_unit(word) if len(word) > 1 else None) for word in words_of(column.header)
    )
    return next(filter(None, units), None)


@dataclass
class Cells:
    """Reads each distinct text of a column once, which is what makes a long log quick."""

    table: Table
    warnings: list[str]
    decimal: str | None = None
    _distinct: dict[int, tuple[list[str], Codes]] = field(default_factory=dict)

    def distinct(self, column: Column) -> tuple[list[str], Codes]:
        if column.index not in self._distinct:
            numbers: dict[str, int] = {}
            index, rows = column.index, self.table.rows
            codes = np.fromiter((numbers.setdefault(row[index], len(numbers)) for row in rows), np.intp, len(rows))
            self._distinct[index] = list(numbers), codes
        return self._distinct[column.index]

    def each(self, column: Column, read: Callable[[str], Any], kind: type = float) -> NDArray[Any]:
        texts, codes = self.distinct(column)
        return np.array([read(text) for text in texts], kind)[codes]

    def filled(self, column: Column) -> NDArray[np.bool_]:
        return ~self.each(column, is_blank, bool)

    def sample(self, column: Column) -> list[str]:
        """Cells that are not blank, from all through the table."""
        rows = self.table.rows
        cells = (row[column.index] for row in rows[:: max(1, len(rows) // _SAMPLE)])
        return [cell for cell in cells if not is_blank(cell)]

    def place_of(self, column: Column, row: int) -> Place:
        return self.table.place(self.table.numbers[row], column)

    def first_place(self, column: Column, text: str) -> Place:
        return self.place_of(column, next(n for n, row in enumerate(self.table.rows) if text in row[column.index]))

    def mark(self, column: Column) -> str:
        """The column's decimal mark, by its own numbers or else by the other columns'."""
        texts = [_CURRENCY.sub("", text[:60].strip("()")) for text in self.distinct(column)[0][:50_000]]
        if mark := self.decimal or decimal_mark(texts):
            return mark
        unsure = next(filter(is_ambiguous, texts), None)
        if unsure is None or ("." in unsure and self.table.separator in (None, ",")):
            if commas := [text for text in texts if re.fullmatch(r"-?\d+,(\d\d?|\d{4,})", text)]:
                cause = (
                    f"{quoted(commas[0])} has a decimal comma where other cells have a point. Mend one or the other."
                )
                raise InputError(cause, self.first_place(column, commas[0]))
            return "."
        others = (
            cell for other in self.table.columns for cell in self.sample(other) if re.fullmatch(r"-?\d+[.,]\d+", cell)
        )
        if mark := decimal_mark(others):
            return mark
        cause = f"{quoted(unsure)} may be a decimal or a thousand times that. Add --decimal point or --decimal comma."
        raise InputError(cause, self.first_place(column, unsure))

    def numbers(self, column: Column) -> Floats:
        mark = self.mark(column)
        return self.each(column, lambda text: number_in(text, mark))

    def hours(self, column: Column, bare_hours: float | Floats | None) -> Floats:
        """`bare_hours` is the length of the unit of bare numbers; without it they are refused."""
        mark, bare = self.mark(column), self.numbers(column)
        if np.isfinite(bare).any() and bare_hours is None:
            if np.nanmax(np.abs(bare)):
                cause = "its unit cannot be told. Add --unit min or --unit h, or put the unit in the header."
                raise InputError(cause, self.table.place(self.table.header_number, column))
            bare_hours = 1.0
        in_minutes = "mm:ss" in column.header.casefold() and "h:mm" not in column.header.casefold()
        own = self.each(column, lambda text: np.nan if _PLAIN.fullmatch(text) else hours_in(text, mark))
        return np.where(
            np.isfinite(bare), bare * (np.nan if bare_hours is None else bare_hours), own / (60 if in_minutes else 1)
        )

    def names(self, column: Column, blank: str) -> tuple[list[str], Codes]:
        """Names that differ only in case or spaces are one, spelt the commonest way."""
        texts, codes = self.distinct(column)
        counts, numbers, names = np.bincount(codes), dict[str, int](), list[str]()
        merged, others = np.zeros(len(texts), np.intp), []
        for text_number in np.argsort(-counts, kind="stable").tolist():
            name = blank if is_blank(texts[text_number]) else _printable(texts[text_number])
            merged[text_number] = numbers.setdefault(same_text(name).replace(" ", ""), len(numbers))
            if merged[text_number] == len(names):
                names.append(name)
            elif name != names[merged[text_number]]:
                others.append(f"{quoted(name)} as {quoted(names[merged[text_number]])}")
        if others:
            more = f", and {len(others) - 1:,} more like it" if len(others) > 1 else ""
            self.warnings.append(
                f"{self.table.source}: in {quoted(column.header)}, {others[0].replace(' as ', ' was read as ', 1)}{more}."
            )
        return names, merged[codes]

    def moments(self, columns: Sequence[Column], order: str | None, clocks: Sequence[Column] = ()) -> list[Moments]:
        """Columns of dates, with or without times; then columns of times alone."""
        parts = [[dates.split(text) for text in self.distinct(column)[0]] for column in columns]
        days_written = {day: None for pairs in parts for day, _ in pairs}
        try:
            order = order or dates.order_of(days_written)
        except dates.Doubt as doubt:
            column = next(
                c for c, pairs in zip(columns, parts, strict=True) if any(day == doubt.text for day, _ in pairs)
            )
            cause = f"{quoted(doubt.text)} {doubt}. Say which holds with --dates dmy, mdy or ymd."
            raise InputError(cause, self.first_place(column, doubt.text)) from None
        readings = {text: dates.readings(text) for text in days_written}
        self._check_for_swaps(readings, order)
        days = {text: found.get("", found.get(order, np.nan)) for text, found in readings.items()}
        parts += [[("", text) for text in self.distinct(column)[0]] for column in clocks]
        found = []
        for column, pairs in zip([*columns, *clocks], parts, strict=True):
            times = {text: dates.clock_of(text, column in clocks) for text in {text for _, text in pairs}}
            table = np.array([_moment(days.get(day, np.nan), text, times[text]) for day, text in pairs], float)
            found.append(Moments(*table[self.distinct(column)[1]].T))
        return found

    def _check_for_swaps(self, readings: dict[str, dict[str, int]], order: str) -> None:
        """Excel in another locale takes 3/4 for a date, the wrong way round, and leaves 13/4 as text."""
        real = [text for text, found in readings.items() if "" in found and re.fullmatch(r"\d{4}-\d\d-\d\d", text)]
        left = [found for found in readings.values() if order in found]
        if (
            real
            and left
            and all(int(text[8:]) <= 12 for text in real)
            and not any({"dmy", "mdy"} <= f.keys() for f in left)
        ):
            self.warnings.append(
                f"{self.table.source}: dates up to the 12th are written one way and later ones another, "
                f"as happens when Excel swaps day and month. Check {real[0]} against the source."
            )


def _moment(day: float, clock_text: str, clock: dates.Clock | None) -> tuple[float, float, float]:
    if clock:
        return day, clock.seconds, np.nan if clock.offset is None else clock.offset
    return np.nan if clock_text else day, np.nan, np.nan


def _printable(text: str) -> str:
    return (
        " ".join(text.split())
        if text.isprintable()
        else " ".join("".join(c if c.isprintable() else " " for c in text).split())
    )


def unit_flag(written: str | None) -> str | None:
    try:
        return written and quantities.time_unit(written)
    except ValueError as error:
        raise InputError(str(error), Place("--unit")) from None
