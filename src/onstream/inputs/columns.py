"""Whole columns of a table as numbers, lengths of time and moments. A cell that is blank or unreadable is NaN."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from itertools import count, islice
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from onstream.inputs import dates, quantities
from onstream.inputs.decimal_marks import OwnNumber, decimal_mark, is_ambiguous, with_point
from onstream.inputs.errors import InputError, Place, listed, located, printable, quoted
from onstream.inputs.quantities import HOURS, known_time_unit
from onstream.inputs.tables import Column, Table, is_blank, same_text

Floats = NDArray[np.float64]
Codes = NDArray[np.intp]
_SAMPLE = 400
_BLOCK_ROWS = 2000
_CURRENCY = re.compile(r"^(?:[A-Z]{0,2}[$€£¥₹]|Rs\.?|[A-Z]{3} ) ?|(?<=-)[$€£¥₹]| ?(?:[$€£¥₹]| [A-Z]{3}|[kM]W)$")
_CURRENCY_CODE = re.compile("USD|EUR|GBP|CHF|JPY|CNY|INR|AUD|CAD|BRL|ZAR|SEK|NOK|PLN")
_COMMA = re.compile(r"-?\d{1,20},\d+", re.ASCII)
_ERROR = re.compile(r"#[A-Z/0]+[!?]?|#{3,}")
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_DAYS_AND_CLOCK = re.compile(r"(?:(\d+) ?d(?:ays?)?,? ?)?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?h(?:rs?)?)?")
_PERIODS = ("day", "week", "month", "year", "tag")
_OTHER_UNITS = {
    word: unit
    for unit, words in {
        "s": "sek sekunden segundos secondes",
        "min": "minuten minutos minuti",
        "h": "stunden heures horas ore uren",
        "d": "tag tage jours dias días",
    }.items()
    for word in words.split()
}
_PIECES = re.compile(r"(\d+(?:\.\d+)?) ?([a-z]+)\.?[ ,]*")


class Moments(NamedTuple):
    days: Floats  # from 1970
    seconds: Floats  # into the day
    offsets: Floats  # seconds east of UTC
    undated: NDArray[np.bool_]  # no date is written, as against one that cannot be read


def number_in(text: str, mark: str = ".") -> float:
    """Currency signs are dropped, and an accountant's (5) or 5- is negative."""
    if isinstance(text, OwnNumber):
        return float(text)
    if mark == "," and _COMMA.fullmatch(text):
        return float(text.replace(",", "."))
    if not (mark == "." and _PLAIN.fullmatch(text)):
        text = unicodedata.normalize("NFKC", text[:60]).replace("−", "-").removeprefix("'")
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
    if shown := re.fullmatch(r"(190[04]-\d\d-\d\d)(?: (\d+:[\d:.]+))?", text):
        return 24 * _days_shown_as(shown[1]) + hours_in(shown[2] or "0:00")
    text = re.sub(r"^(\d+) ?h ?([0-5]\d)$", r"\1:\2", text)
    text = re.sub(r"^(\d+)[.: ](?=\d\d:\d\d:\d\d)", r"\1d ", text)
    if clock := _DAYS_AND_CLOCK.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in clock.groups())
        return 24 * days + hours + minutes / 60 + seconds / 3600
    text = re.sub(r"^p(\d+d)?t?", r"\1", with_point(text, mark))
    units = [(amount, "min" if unit == "m" else known_time_unit(unit)) for amount, unit in _PIECES.findall(text)]
    if not units or _PIECES.sub("", text) or not all(unit for _, unit in units):
        return np.nan
    return sum(float(amount) * HOURS[str(unit)] for amount, unit in units)


def _days_shown_as(day: str) -> float:
    """A workbook gives a length of a day or more as a date, counted from the start of 1900 or of 1904."""
    # Excel has a 29 February 1900, which calamine gives as the 28th, so that day may be either.
    origin = "1904-01-01" if day >= "1904" else "1899-12-30" if day >= "1900-03" else "1899-12-31"
    try:
        return np.nan if day == "1900-02-28" else (date.fromisoformat(day) - date.fromisoformat(origin)).days
    except ValueError:
        return np.nan


def words_of(header: str) -> list[str]:
    """The words of a header, also where they are run together as in DowntimeMinutes."""
    plain = unicodedata.normalize("NFKC", header[:200])
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", re.sub(r"\bkW", "kw", plain))
    return re.findall(r"[^\W\d_]+|\d+|%", spaced.casefold())


def time_unit_of(column: Column) -> str | None:
    if column.unit in HOURS:
        return column.unit
    if re.search(r"\d|thousand", column.unit):
        return None
    # "Downtime per day" and "Downtime this week" name no unit.
    words = [word for word in words_of(f"{column.header} {column.unit}") if word not in _PERIODS]
    units = [unit_word(word) for word in words if len(word) > 1 or (word == "h" and ":" not in column.header)]
    run_together = re.search(r"(?:time|duration|down)(hours|hrs|minutes|mins?|seconds|secs?)$", column.key)
    return next(filter(None, units), None) or (known_time_unit(run_together[1]) if run_together else None)


def unit_word(word: str) -> str | None:
    return known_time_unit(word) or _OTHER_UNITS.get(word.casefold())


def name_key(name: str) -> str:
    """A form in which "SH 1" and "sh1" are equal."""
    return same_text(name).replace(" ", "").rstrip(".")


class _Coder:
    """Gathers the distinct texts, and the place of each text among them."""

    def __init__(self) -> None:
        self._numbers = defaultdict[str, int](count().__next__)
        self._codes: list[int] = []

    def add(self, texts: Iterable[str]) -> "_Coder":
        self._codes += map(self._numbers.__getitem__, texts)
        return self

    def coded(self) -> tuple[list[str], Codes]:
        return list(self._numbers), np.array(self._codes, np.intp)


@dataclass
class Cells:
    """Reads each distinct text of a column once, which is what makes a long log quick."""

    table: Table
    warnings: list[str]
    decimal: str | None = None
    _distinct: dict[int, tuple[list[str], Codes]] = field(default_factory=dict)

    def distinct(self, column: Column) -> tuple[list[str], Codes]:
        if column.index not in self._distinct:
            self._distinct[column.index] = _Coder().add(map(itemgetter(column.index), self.table.rows)).coded()
        return self._distinct[column.index]

    def each(self, column: Column, read: Callable[[str], Any], kind: type = float) -> NDArray[Any]:
        texts, codes = self.distinct(column)
        return np.array([read(text) for text in texts], kind)[codes]

    def filled(self, column: Column) -> NDArray[np.bool_]:
        return ~self.each(column, is_blank, bool)

    def sample(self, column: Column) -> list[str]:
        """Cells that are neither blank nor errors, from all through the table."""
        rows = self.table.rows
        step = max(1, len(rows) // _SAMPLE)
        cells = [row[column.index] for row in rows[::step] if row[column.index]]
        if step > 1 and len(cells) < 5:  # a column that is seldom filled
            cells = list(islice(filter(None, map(itemgetter(column.index), rows)), _SAMPLE))
        return [cell for cell in cells if not is_blank(cell) and not _ERROR.fullmatch(cell)]

    def mostly(self, column: Column, test: Callable[[str], object]) -> bool:
        sample = self.sample(column)
        return sum(bool(test(cell)) for cell in sample) > 0.6 * len(sample)

    def is_sparse(self, column: Column) -> bool:
        """Whether most of its cells are blank."""
        rows = self.table.rows[:: max(1, len(self.table.rows) // _SAMPLE)]
        return sum(is_blank(row[column.index]) for row in rows) > 0.6 * len(rows)

    def place_of(self, column: Column, row: int) -> Place:
        return self.table.place(self.table.numbers[row], column)

    def first_place(self, column: Column, text: str) -> Place:
        return self.place_of(column, next(n for n, row in enumerate(self.table.rows) if text in row[column.index]))

    def mark(self, column: Column) -> str:
        """The column's decimal mark, by its own numbers or else by the other columns'."""
        if self.decimal:
            return self.decimal
        written = self.distinct(column)[0][:20_000]
        texts = [_CURRENCY.sub("", text[:60].strip("()")) for text in written]
        mark, unsure = decimal_mark(texts), next(filter(is_ambiguous, texts), "")
        # Numbers that a workbook holds may have been typed as 1.234 for a thousand, like the text beside them.
        clash = mark == "," and "." in unsure and self.table.separator is None
        if mark and not clash:
            return mark
        if not clash and (not unsure or ("." in unsure and self.table.separator in (None, ","))):
            if comma := next((text for text in texts if re.fullmatch(r"-?\d+,(\d\d?|\d{4,})", text)), None):
                cause = f"{quoted(comma)} has a decimal comma where other cells have a point. Mend one or the other."
                raise InputError(cause, self.first_place(column, comma))
            return "."
        if any(text.startswith(("$", "£", "₹")) for text in written):
            return "."
        others = (cell for other in self.table.columns for cell in self.sample(other))
        if not clash and (mark := decimal_mark(cell for cell in others if re.fullmatch(r"-?\d+[.,]\d+", cell))):
            return mark
        cause = f"{quoted(unsure)} may be a decimal or a thousand times that. Add --decimal point or --decimal comma."
        raise InputError(cause, self.first_place(column, unsure))

    def numbers(self, column: Column) -> Floats:
        mark = self.mark(column)
        texts, codes = self.distinct(column)
        with suppress(ValueError):  # a million plain numbers need no search for signs and brackets
            if re.fullmatch(f"[0-9{mark}]*", "".join(texts)) and max(map(len, texts)) < 30:
                return np.array([float(text.replace(",", ".") or "nan") for text in texts])[codes]
        self._check_currencies(column, "\n".join(texts))
        return self.each(column, lambda text: number_in(text, mark))

    def _check_currencies(self, column: Column, written: str) -> None:
        signs, codes = {sign for sign in "$€£¥₹" if sign in written}, set(_CURRENCY_CODE.findall(written))
        if len(mixed := max(signs, codes, key=len)) > 1:
            cause = f"it has amounts in {listed(sorted(mixed))}, which were taken as alike. Convert them to one."
            self.warnings.append(located(cause, self.table.header_place(column)))

    def hours(self, column: Column, bare_hours: float | Floats | None) -> Floats:
        """`bare_hours` is the length of the unit of bare numbers; without it they are refused."""
        mark, bare = self.mark(column), self.numbers(column)
        form = f"{column.header} {column.unit}".casefold()
        hundredths = np.round(np.fmod(bare, 1) * 100, 6)
        if re.search(r"\b(h+|h(ou)?rs?|std)[.,] ?(mm|min(ute)?s?)\b", form):  # 1.30 for an hour and a half
            if (hundredths >= 60).any():
                cause = "it has 60 minutes or more after the point. Mend it, or head the column as hours alone."
                raise InputError(cause, self.place_of(column, int(np.argmax(hundredths >= 60))))
            bare, bare_hours = np.trunc(bare) + hundredths / 60, 1.0
        elif isinstance(bare_hours, float) and bare_hours == 1 and _look_like_minutes(bare, hundredths):
            cause = 'no fraction is above .59. If 1.30 means an hour and a half, put "h.mm" in the header.'
            self.warnings.append(located(cause, self.table.header_place(column)))
        if bare_hours is None and np.nan_to_num(bare).any():
            cause = "its unit cannot be told. Add --unit min or --unit h, or put the unit in the header."
            raise InputError(cause, self.table.header_place(column))
        in_minutes = bool(re.search(r"(?<![:\w])(mm?|min):(ss|sec)", form))
        if not in_minutes and time_unit_of(column) in ("min", "s"):
            clocks = (text for text in self.sample(column) if re.fullmatch(r"\d+:\d\d", text))
            if clock := next(clocks, None):
                cause = f'{quoted(clock)} was read as hours and minutes. If it is not, put "mm:ss" in the header.'
                self.warnings.append(located(cause, self.first_place(column, clock)))

        def with_own_unit(text: str) -> float:
            if _PLAIN.fullmatch(text):
                return np.nan
            return hours_in(text, mark) / (60 if in_minutes and text.count(":") == 1 else 1)

        scaled = bare * (1.0 if bare_hours is None else bare_hours)
        return np.where(np.isfinite(bare), scaled, self.each(column, with_own_unit))

    def once(self, column: Column, amounts: Floats) -> Floats:
        """Amounts that are to be added up, in which a cell that is merged down counts only in its first row."""
        below = [number for number, index in self.table.merged if index == column.index]
        return np.where(np.isin(self.table.numbers, below), np.nan, amounts) if below else amounts

    def names(self, column: Column, blank: str) -> tuple[list[str], Codes]:
        """Names that differ only in case or spaces are one, spelt the commonest way."""
        table = self.table
        texts, codes = _Coder().add(table.labels(column.index)).coded() if table.merged else self.distinct(column)
        numbers, names, respelt = dict[str, int](), list[str](), []
        recoded = [0] * len(texts)
        for code in np.argsort(-np.bincount(codes), kind="stable").tolist():
            name = blank if is_blank(texts[code]) else printable(texts[code])
            recoded[code] = number = numbers.setdefault(name_key(name), len(numbers))
            if number == len(names):
                names.append(name)
            elif name != names[number]:
                respelt.append((name, names[number]))
        if respelt:
            more = f", and {len(respelt) - 1:,} more like it" if respelt[1:] else ""
            example = " was read as ".join(map(quoted, respelt[0]))
            self.warnings.append(f"{self.table.source}: in {quoted(column.header)}, {example}{more}.")
        return names, np.array(recoded, np.intp)[codes]

    def moments(self, columns: Sequence[Column], order: str | None, clocks: Sequence[Column] = ()) -> list[Moments]:
        """Columns of dates, with or without times; then columns of times alone."""
        halves = [self._halves(column) for column in columns]
        written = dict.fromkeys(text for (day_texts, _), _ in halves for text in day_texts)
        try:
            order = order or dates.order_of(written)
        except dates.Doubt as doubt:
            column = next(c for c, ((texts, _), _) in zip(columns, halves, strict=True) if doubt.text in texts)
            cause = f"{quoted(doubt.text)} {doubt}. Say which holds with --dates dmy, mdy or ymd."
            numbers = [n for n, row in enumerate(self.table.rows) if dates.split(row[column.index])[0] == doubt.text]
            raise InputError(cause, self.place_of(column, numbers[0])) from None
        readings = {text: dates.readings(text) for text in written}
        self._check_for_swaps(readings, order)
        found = []
        for (day_texts, day_codes), (clock_texts, clock_codes) in halves:
            days = np.array([readings[text].get("", readings[text].get(order, np.nan)) for text in day_texts], float)
            seconds, offsets = _clocks(clock_texts, alone=False)
            garbled = np.isnan(seconds) & np.array(list(map(bool, clock_texts)))
            undated = np.array(list(map(is_blank, day_texts)))[day_codes]
            days = np.where(garbled[clock_codes], np.nan, days[day_codes])
            found.append(Moments(days, seconds[clock_codes], offsets[clock_codes], undated))
        for texts, codes in map(self.distinct, clocks):
            seconds, offsets = _clocks(dates.like_clocks(texts), alone=True)
            found.append(
                Moments(np.full(len(codes), np.nan), seconds[codes], offsets[codes], np.ones(len(codes), bool))
            )
        return found

    def _halves(self, column: Column) -> tuple[tuple[list[str], Codes], tuple[list[str], Codes]]:
        """A column's distinct dates and distinct times, which are far fewer than its distinct cells."""
        days, clocks, unread = _Coder(), _Coder(), map(itemgetter(column.index), self.table.rows)
        while block := list(islice(unread, _BLOCK_ROWS)):
            day_texts, clock_texts = zip(*map(dates.split, block), strict=True)
            days.add(day_texts)
            clocks.add(clock_texts)
        return days.coded(), clocks.coded()

    def _check_for_swaps(self, readings: dict[str, dict[str, int]], order: str) -> None:
        """Excel in another locale takes 3/4 for a date, the wrong way round, and leaves 13/4 as text."""
        real = [text for text, found in readings.items() if "" in found and re.fullmatch(r"\d{4}-\d\d-\d\d", text)]
        left = [found for found in readings.values() if order in found]
        only_early = bool(real) and all(int(text[8:]) <= 12 for text in real)
        if only_early and left and not any({"dmy", "mdy"} <= found.keys() for found in left):
            self.warnings.append(
                f"{self.table.source}: dates up to the 12th are written one way and later ones another, "
                f"as happens when Excel swaps day and month. Check {real[0]} against the source."
            )


def _look_like_minutes(hours: Floats, hundredths: Floats) -> bool:
    """Of so many decimals above 1, some would pass .59, unless they are only quarters and halves."""
    telling = (hours > 1) & (hundredths % 25 > 0)
    return not ((hundredths >= 60) | (hundredths % 1 > 0)).any() and len(np.unique(hours[telling])) >= 15


def _clocks(texts: list[str], alone: bool) -> tuple[Floats, Floats]:
    """Seconds into the day, and east of UTC."""
    read = np.array([dates.clock_of(text, alone) or (None, None) for text in dates.without_ends(texts)], float)
    return read[:, 0], read[:, 1]


def unit_flag(written: str | None) -> str | None:
    try:
        return written and quantities.time_unit(written)
    except ValueError as error:
        raise InputError(str(error), Place("--unit")) from None
