"""A table as people save it: the right sheet, its header row, its units, and which rows are data."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from onstream.inputs import limits
from onstream.inputs.errors import InputError, Place, listed, quoted, suggestion
from onstream.inputs.grids import Grid, read_grids
from onstream.inputs.quantities import known_time_unit

_HEADER_SEARCH_ROWS = 60
_BRACKETED_UNIT = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\W*")
_TRAILING_UNIT = re.compile(r"(.+?)(?:[ _,]+in[ _]+|[ _,]+|(?=/))((?:1?/ ?|per[ _])?[^\W\d_]+|%)\.?")
_TOTAL = re.compile(r"((grand|sub)[ -]?)?(totals?|sum|summe|gesamt|average)\W*", re.IGNORECASE)
_SUBTOTAL = re.compile(r"((grand|sub)[ -]?)?(total|summe) .{1,60}|.{1,60} ((sub-?)?total|ergebnis)\W*", re.IGNORECASE)
_BLANKS = frozenset({"", "-", "–", "—", "n/a", "na", "#n/a", "null", "none", "nan", "nat"})


@dataclass(frozen=True)
class Column:
    index: int
    header: str
    key: str  # the header in lower case with underscores, less its unit
    unit: str  # "h", "/y", "%", or whatever else stood in brackets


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

    def place(self, number: int, column: Column | None = None) -> Place:
        if self.sheet is None:
            return Place(self.source, f"line {number}" + (f", column {quoted(column.header)}" if column else ""))
        spot = f"cell {_letters(column.index)}{number}" if column else f"row {number}"
        return Place(self.source, f"sheet {quoted(self.sheet)}, {spot}")

    def column(self, header: str, flag: str) -> Column:
        for matches in (lambda c: c.header == header, lambda c: fold(header) in (fold(c.header), c.key)):
            if found := next(filter(matches, self.columns), None):
                return found
        fix = suggestion(header, (column.header for column in self.columns if column.header))
        raise InputError(f"{flag}: there is no column {quoted(header)}. {fix}", Place(self.source))

    def where(self, conditions: Sequence[str]) -> "Table":
        """The rows that meet each HEADER=VALUE or HEADER!=VALUE. Values given for one header are alternatives."""
        wanted: dict[tuple[int, bool], set[str]] = {}
        for condition in conditions:
            parts = re.fullmatch(r"(.+?)(!?)=(.*)", condition)
            if not parts:
                raise InputError(f"--where {quoted(condition)}: write HEADER=VALUE or HEADER!=VALUE.")
            index = self.column(parts[1].strip(), "--where").index
            wanted.setdefault((index, not parts[2]), set()).add(same_text(parts[3]))
        kept: Sequence[int] = range(len(self.rows))
        for (index, equal), values in wanted.items():
            kept = [i for i in kept if (same_text(self.rows[i][index]) in values) == equal]
        if conditions and not kept:
            raise InputError(f"no row meets --where {listed(conditions)}. Check the spelling.", Place(self.source))
        return replace(self, rows=[self.rows[i] for i in kept], numbers=[self.numbers[i] for i in kept])


def fold(header: str) -> str:
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", header).casefold()).strip("_")


def same_text(text: str) -> str:
    """A form in which names that differ only in case or spaces are equal."""
    return " ".join(unicodedata.normalize("NFC", text).casefold().split())


def is_blank(cell: str) -> bool:
    return cell.casefold() in _BLANKS


def read_table(
    path: Path,
    recognised: Callable[[Column], bool],
    warnings: list[str],
    *,
    sheet: str | None = None,
    limit: int = limits.TABLE_BYTES,
) -> Table:
    """Read the sheet, from the row, in which most headers are `recognised`."""
    candidates = [
        (_header_row(grid, recognised), grid)
        for grid in read_grids(path, sheet, warnings, limit)
        if any(any(row) for row in grid.rows)
    ]
    if not candidates:
        raise InputError("the table is empty. It needs a row of headers and rows of data.", Place(str(path)))
    (score, start), grid = max(candidates, key=lambda found: (not found[1].hidden, found[0][0]))
    rivals = [quoted(other.sheet) for (points, _), other in candidates if other is not grid and points >= score - 1 > 0]
    if rivals:
        warnings.append(f"{path}: sheet {quoted(grid.sheet)} was read, not {listed(rivals, 'or')}. --sheet chooses.")
    return _table(grid, start)


def _header_row(grid: Grid, recognised: Callable[[Column], bool]) -> tuple[int, int]:
    def score(index: int) -> tuple[int, int]:
        columns = [_column(i, cell) for i, cell in enumerate(grid.rows[index][:500]) if cell]
        return sum(map(recognised, columns)), len(columns)

    filled = (index for index, row in enumerate(grid.rows) if any(row))
    best = max((index for index, _ in zip(filled, range(_HEADER_SEARCH_ROWS), strict=False)), key=score)
    return score(best)[0], best


def _unit(text: str) -> str | None:
    text = text.strip().strip("()[]").strip().removeprefix("in ")
    if text.casefold() in ("%", "percent", "pct"):
        return "%"
    per = re.fullmatch(r"(?:\w* ?/ ?|(?:\w+ )?per[ _])(.+)|(.+?)(?:\^?-1|⁻¹)", text, re.IGNORECASE)
    if per and (unit := known_time_unit(per[1] or per[2])):
        return f"/{unit}"
    return known_time_unit(text)


def _column(index: int, cell: str) -> Column:
    header = " ".join(cell.split())
    if len(header) <= 200:
        if bracketed := _BRACKETED_UNIT.fullmatch(header):
            return Column(index, header, fold(bracketed[1]), _unit(bracketed[2]) or bracketed[2].strip())
        trailing = _TRAILING_UNIT.fullmatch(header)
        if trailing and trailing[2].casefold() != "a" and (unit := _unit(trailing[2])):
            return Column(index, header, fold(trailing[1]), unit)
    return Column(index, header, fold(header), "")


def _table(grid: Grid, start: int) -> Table:
    headers = grid.rows[start]
    width = len(headers)
    columns = tuple(_column(index, cell) for index, cell in enumerate(headers))
    table = Table(grid.source, grid.sheet, grid.separator, grid.numbers[start], columns, [], [], [])
    for row, number in zip(grid.rows[start + 1 :], grid.numbers[start + 1 :], strict=True):
        if not any(row):
            continue
        first = next(filter(None, row))
        if not table.rows and _is_units_row(row):
            units = (_unit(cell) or "" for cell in row + [""] * width)
            columns = tuple(replace(c, unit=c.unit or unit) for c, unit in zip(columns, units, strict=False))
        elif row == headers:
            table.left_out.append((number, "it repeats the headers"))
        elif _TOTAL.fullmatch(first) or (_is_sparse(row, headers) and _SUBTOTAL.fullmatch(first)):
            table.left_out.append((number, "it is a total"))
        else:
            table.rows.append(row if len(row) >= width else row + [""] * (width - len(row)))
            table.numbers.append(number)
    return replace(table, columns=columns)


def _is_sparse(row: list[str], headers: list[str]) -> bool:
    return len(row) - row.count("") < len(headers) - headers.count("")


def _is_units_row(row: list[str]) -> bool:
    if any(re.match(r"[-+]?[0-9](?!/[^\W\d])", cell) for cell in row):
        return False
    return any(
        _unit(cell) or re.fullmatch(r"[(\[].*[)\]]|h+:mm.*|[dmy]+([-./][dmy]+){2}.*", cell.casefold()) for cell in row
    )


def _letters(index: int) -> str:
    return (_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
