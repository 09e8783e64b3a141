"""A table as people save it: the right sheet, its header row, its units, and which rows are data."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, zip_longest
from pathlib import Path
from typing import NamedTuple

from onstream.inputs import limits
from onstream.inputs.errors import InputError, Place, listed, quoted, suggestion
from onstream.inputs.grids import Grid, is_value, no_collection, read_grids
from onstream.inputs.quantities import known_time_unit

_HEADER_SEARCH_ROWS = 60
_WIDE_BRACKETS = str.maketrans("（）［］【】〔〕／％", "()[][][]/%")
_BRACKETED_UNIT = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\W*")
_TRAILING_UNIT = re.compile(r"(.+?)(?:[ _,]+in[ _]+|[ _,]+|(?=/))((?:1?/ ?|per[ _])?[^\W\d_]+|%)\.?")
_TOTALS = r"(?:(?:grand|sub|daily|day|shift|monthly)[ -]?)?totals?|"
_TOTALS += r"(?:gesamt|zwischen)?summe|(?:gesamt)?ergebnis|gesamt|totaal|totale"
_TOTAL = re.compile(rf"({_TOTALS}|sum|average)\W*", re.IGNORECASE)
_SUBTOTAL = re.compile(rf"({_TOTALS})\W.{{1,60}}|.{{1,60}} ({_TOTALS})\W*|\*+", re.IGNORECASE)
_HINT_OF_TOTAL = re.compile(r"tota|summe|gesamt|ergebnis|\*")
_NO_TOTAL = re.compile(r"total (loss of|failure of|blackout|blockage|seizure|power (failure|loss|cut))", re.IGNORECASE)
_OTHER_UNIT = r"[°º] ?[cf]|[$€£¥₹]|[km]wh?|bar|(m[3³]|kg|t|l)/(h|s|d|min)"
_MOMENT = re.compile(r"\d[-./]\w+[-./]\d+[ T]+\d\d?:\d\d")
_FORMAT = re.compile(r"[(\[]?(h+:mm.*|[dmytj]+([-./][dmytj]+){2}.*)", re.IGNORECASE)
_BLANKS = frozenset({"", "-", "--", "–", "—", "n/a", "na", "null", "none", "nan", "nat", "00.00.0000", "00/00/0000"})
_DITTOS = frozenset(
    spelling
    for mark in (*'"“”″〃', "''", '-"-', ",,", "-do-", "- do -", "ditto", "dito", "idem")
    for spelling in (mark, mark.title(), mark.upper())
)


@dataclass(frozen=True)
class Column:
    index: int
    header: str
    key: str  # the header in lower case with underscores, less its unit
    unit: str  # "h", "/y", "%", or whatever else stood in brackets


class RowTest(NamedTuple):
    column: Column
    equal: bool
    value: str


@dataclass(frozen=True)
class Table:
    source: str
    sheet: str | None
    separator: str | None
    header_number: int
    columns: tuple[Column, ...]
    rows: list[list[str]]
    numbers: list[int]
    left_out: list[tuple[int, str]]  # row number and reason
    merged: dict[tuple[int, int], str] = field(default_factory=dict)  # what is merged down, by row and column
    whole: "Table | None" = None  # of which `where` chose these rows

    def place(self, number: int, column: Column | None = None) -> Place:
        if self.sheet is None:
            return Place(self.source, f"line {number}" + (f", column {quoted(column.header)}" if column else ""))
        spot = f"cell {_letters(column.index)}{number}" if column else f"row {number}"
        return Place(self.source, f"sheet {quoted(self.sheet)}, {spot}")

    def header_place(self, column: Column | None = None) -> Place:
        return self.place(self.header_number, column)

    def lines(self, numbers: Iterable[int], most: int) -> Place:
        texts, word = list(map(str, numbers)), "line" if self.sheet is None else "row"
        return Place(self.source, f"{word}{'s' * (len(texts) > 1)} {listed(texts, most=most)}")

    def column(self, header: str, flag: str) -> Column:
        for matches in (lambda c: c.header == header, lambda c: fold(header) in (fold(c.header), c.key)):
            if found := next(filter(matches, self.columns), None):
                return found
        fix = suggestion(header, (column.header for column in self.columns if column.header))
        raise InputError(f"{flag}: there is no column {quoted(header)}. {fix}", Place(self.source))

    def labels(self, index: int) -> list[str]:
        """A column's cells as names, for which a number that is merged down belongs to each row."""
        rows = zip(self.rows, self.numbers, strict=True)
        return [self.merged.get((number, index), row[index]) for row, number in rows]

    def test_in(self, condition: str) -> RowTest:
        parts = re.fullmatch(r"(.+?)(!?)=(.*)", condition)
        if not parts:
            raise InputError(f"--where {quoted(condition)}: write HEADER=VALUE or HEADER!=VALUE.")
        return RowTest(self.column(parts[1].strip(), "--where"), not parts[2], parts[3])

    def where(self, conditions: Sequence[str]) -> "Table":
        """The rows that meet each HEADER=VALUE or HEADER!=VALUE. Values given for one header are alternatives."""
        if not conditions:
            return self
        wanted: dict[tuple[int, bool], set[str]] = {}
        for condition in conditions:
            column, equal, value = self.test_in(condition)
            wanted.setdefault((column.index, equal), set()).add(same_text(value))
        kept: Sequence[int] = range(len(self.rows))
        blank: dict[int, str] = {}  # rows that fail only for want of a value, which may be the one above
        for (index, equal), values in wanted.items():
            labels = self.labels(index)
            passing = {text for text in set(labels) if (same_text(text) in values) == equal}
            kept = [i for i in kept if labels[i] in passing or (equal and not labels[i])]
            if equal and "" not in passing:
                reason = f"its {quoted(self.columns[index].header)} is blank, so it does not meet --where"
                blank |= {i: reason for i in kept if not labels[i]}
        left_out = [*self.left_out, *((self.numbers[i], blank[i]) for i in kept if i in blank)]
        kept = [i for i in kept if i not in blank]
        if not kept:
            raise InputError(f"no row meets --where {listed(conditions)}. Check the spelling.", Place(self.source))
        rows, numbers = [self.rows[i] for i in kept], [self.numbers[i] for i in kept]
        return replace(self, rows=rows, numbers=numbers, left_out=left_out, whole=self.whole or self)


def fold(header: str) -> str:
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", header).casefold()).strip("_")


def same_text(text: str) -> str:
    """A form in which names that differ only in case or spaces are equal."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def is_blank(cell: str) -> bool:
    return cell.casefold() in _BLANKS


def read_table(
    path: Path,
    recognised: Callable[[Column], bool],
    warnings: list[str],
    *,
    sheet: str | None = None,
    limit: int = limits.TABLE_BYTES,
    worth: Callable[[Sequence[Column]], int] = lambda columns: 0,
) -> Table:
    """Read the sheet whose headers have most `worth`, or else are most `recognised`, from its row of headers."""
    with no_collection():
        grids = [grid for grid in read_grids(path, sheet, warnings, limit) if any(map(any, grid.rows))]
        if not grids:
            raise InputError("the table is empty. It needs a row of headers and rows of data.", Place(str(path)))
        heads = [_head(grid, recognised) for grid in grids]
        best = max(heads, key=lambda h: (not h.grid.hidden, worth(h.columns), h.score))
        least = max(min(best.score - 1, 3), 1)
        if rivals := [quoted(head.grid.sheet) for head in heads if head is not best and head.score >= least]:
            warnings.append(
                f"{path}: sheet {quoted(best.grid.sheet)} was read, not {listed(rivals, 'or')}. --sheet chooses."
            )
        if not best.depth:
            warnings.append(f'{path} has no headers, so its columns are called "column 1" and so on.')
        return _table(best)


@dataclass(frozen=True)
class _Head:
    grid: Grid
    index: int  # of its first row
    depth: int  # how many rows it takes
    columns: tuple[Column, ...]
    score: int


def _head(grid: Grid, recognised: Callable[[Column], bool]) -> _Head:
    def head(index: int, depth: int, cells: list[str]) -> _Head:
        columns = tuple(_column(number, cell) for number, cell in enumerate(cells))
        score = sum(recognised(column) - is_value(column.header) for column in columns[:500] if column.header)
        return _Head(grid, index, depth, columns, score)

    def width(found: _Head) -> int:
        return sum(bool(column.header) for column in found.columns)

    filled = islice((index for index, row in enumerate(grid.rows) if any(row)), _HEADER_SEARCH_ROWS)
    heads = [head(index, 1, grid.rows[index]) for index in filled]
    widest = max(heads, key=width)
    # A title is narrow, and a row of data has values or comes after such a row.
    wide = [
        found for found in heads if width(found) > min(width(widest) / 3, 2) and width(found) >= min(width(widest), 2)
    ]
    best = max(wide, key=lambda found: (found.score, width(found)))
    if best.score <= 0:
        best = next((found for found in wide if found.score == 0 and found.index <= widest.index), widest)
        if 2 * sum(map(is_value, grid.rows[best.index])) >= width(best):
            return head(best.index, 0, [f"column {number + 1}" for number in range(len(best.columns))])
    for top in (best.index - 1, best.index):
        if 0 <= top < len(grid.rows) - 1 and (joined := _two_rows(grid.rows[top], grid.rows[top + 1])):
            both = head(top, 2, joined)
            if both.score >= best.score and (top < best.index or both.score > best.score):
                return both
    return best


def _two_rows(upper: list[str], lower: list[str]) -> list[str] | None:
    """Headers such as "Stopped" that span "Date" and "Time" below them, joined; None if the rows are not so."""
    pairs = [(above, "" if below == above else below) for above, below in zip_longest(upper, lower, fillvalue="")]
    named = [below for _, below in pairs if below]
    spans = any(below and not above for above, below in pairs)
    incomplete = len(set(named)) < len(named) or any(above and not below for above, below in pairs)
    if not (spans and incomplete) or sum(map(bool, upper)) < 2 or any(map(is_value, upper + lower)):
        return None
    joined, group = [], ""
    for above, below in pairs:
        group = above or (group if below else "")
        joined.append(f"{group} {below}".strip())
    return joined


def _unit(text: str) -> str | None:
    text = unicodedata.normalize("NFKC", text).replace("−", "-").strip().strip("()[]").strip().removeprefix("in ")
    if text.casefold() in ("%", "percent", "pct"):
        return "%"
    # What stands before the stroke is only what is counted: "x1000/h" and "k/h" are no such unit.
    counted = r"(?:1|no\.?|(?:fail|repair|event|stop|fault|occurrence|time|number)[a-z]*|f)?"
    per = re.fullmatch(rf"{counted} ?(?:/ ?|per[ _])(.+)|(.+?)\^?-1", text, re.IGNORECASE)
    if per and (unit := known_time_unit(per[1] or per[2])):
        return f"/{unit}"
    return known_time_unit(text)


def _column(index: int, cell: str) -> Column:
    header = " ".join(cell.split())
    plain = header.translate(_WIDE_BRACKETS)
    if len(header) <= 200:
        if bracketed := _BRACKETED_UNIT.fullmatch(plain):
            return Column(index, header, fold(bracketed[1]), _unit(bracketed[2]) or bracketed[2].strip())
        trailing = _TRAILING_UNIT.fullmatch(plain)
        if trailing and trailing[2].casefold() != "a" and (unit := _unit(trailing[2])):
            return Column(index, header, fold(trailing[1]), unit)
    return Column(index, header, fold(header), "")


def _table(head: _Head) -> Table:
    grid, columns, start = head.grid, head.columns, head.index + head.depth
    headers, width = grid.rows[head.index : start], len(columns)
    named = sum(bool(column.header) for column in columns)
    table = Table(grid.source, grid.sheet, grid.separator, grid.numbers[head.index], columns, [], [], [], grid.merged)
    for row, number in zip(grid.rows[: head.index], grid.numbers, strict=False):
        if len(row) - row.count("") >= max(0.6 * named, 3) and any(map(is_value, row)):  # too full for a title
            table.left_out.append((number, "it stands above the headers"))
    for row, number in zip(islice(grid.rows, start, None), islice(grid.numbers, start, None), strict=True):
        first = row[0] if row and row[0] else next(filter(None, row), "")
        if not first or (first.startswith(("---", "===")) and not "".join(row).strip("-=+")):
            continue
        if not table.rows and _is_units_row(row, columns):
            columns = tuple(map(_with_unit, columns, row + [""] * width))
        elif row in headers:
            table.left_out.append((number, "it repeats the headers"))
        elif _TOTAL.fullmatch(first) or (len(row) - row.count("") < named and _is_subtotal(row, first, named)):
            table.left_out.append((number, "it is a total"))
        else:
            if not _DITTOS.isdisjoint(row) and table.rows:
                row = _as_above(row, table.rows[-1])
            table.rows.append(row if len(row) >= width else row + [""] * (width - len(row)))
            table.numbers.append(number)
    return replace(table, columns=columns)


def _as_above(row: list[str], above: list[str]) -> list[str]:
    return [above[index] if cell in _DITTOS and index < len(above) else cell for index, cell in enumerate(row)]


def _is_subtotal(row: list[str], first: str, headers: int) -> bool:
    """For a row with blanks. "Total" may also be a kind of outage, but that row is fuller or has a time."""
    text = " ".join(row)
    if not _HINT_OF_TOTAL.search(text.lower()) or _MOMENT.search(text) or _NO_TOTAL.match(first):
        return False
    few = len(row) - row.count("") <= max(3, headers / 2)
    return bool(_SUBTOTAL.fullmatch(first) and (few or "*" not in first)) or (few and any(map(_TOTAL.fullmatch, row)))


def _is_units_row(row: list[str], columns: Sequence[Column]) -> bool:
    if any(re.match(r"[-+]?[0-9](?!/[^\W\d])", cell) for cell in row):
        return False
    # A row that opens with a name is data, even if it holds an "h".
    first = next((cell for cell, column in zip(row, columns, strict=False) if column.header), "").casefold()
    says_so = re.fullmatch(r"units?:|units|einheit(en)?|text", first)
    opening = says_so or re.fullmatch(r"[(\[].*|unit|name|code|date|tag|id|no\.?|#", first)
    rest = [cell for cell in row if not re.fullmatch(_OTHER_UNIT, cell.casefold())]
    all_units = all(is_blank(cell) or cell[0] in "([" or (_unit(cell) and not cell.isupper()) for cell in rest)
    if all_units and len(rest) < len(row):
        return True
    if not (is_blank(first) or opening or _FORMAT.fullmatch(first) or all_units):
        return False
    # "H" may be a rating, "Day" a shift and "Min" a person, so it takes another cell to show that they are units.
    names = {"A", "D", "S", "W", "Y"} | (set() if says_so else {"H", "Day", "DAY", "Min", "MIN"})
    units = (cell.translate(_WIDE_BRACKETS) for cell in row if cell not in names)
    others = r"[(\[].*[)\]]|mm:ss|(week|wk) (no\.?|number)|man[- ]?h(ou)?rs?|mh"
    return any(_unit(cell) or _FORMAT.fullmatch(cell) or re.fullmatch(others, cell.casefold()) for cell in units)


def _with_unit(column: Column, cell: str) -> Column:
    """A unit that is not known is kept as it is written, so that it is refused and not passed over."""
    written = "" if _FORMAT.fullmatch(cell) or is_blank(cell) else cell.translate(_WIDE_BRACKETS).strip("()[] ")
    return replace(column, unit=column.unit or _unit(cell) or written)


def _letters(index: int) -> str:
    return (_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
