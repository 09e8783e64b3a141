"""A delimited text file or a workbook as rows of text, before anything is known of its headers."""

import csv
import datetime
import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from onstream.inputs import limits
from onstream.inputs.errors import InputError, Place, quoted, suggestion
from onstream.inputs.files import decode, read_bytes

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES)
_SEPARATORS = "\t;|,"
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Grid:
    source: str
    rows: list[list[str]]
    numbers: list[int]  # of each row, as an editor or a spreadsheet shows it
    separator: str | None = None  # None for a workbook, whose numbers are never in a local style
    sheet: str | None = None
    hidden: bool = False


def read_grids(path: Path, sheet: str | None, warnings: list[str], limit: int = limits.TABLE_BYTES) -> list[Grid]:
    """The named sheet, or all of them. The content tells the kind of file, since exports often misname it."""
    data = read_bytes(path, limit)
    if data.startswith((_ZIP, _OLD_EXCEL)):
        return list(_sheets(data, str(path), sheet))
    if sheet:
        raise InputError("this is a text file, which has no sheets. Leave out --sheet.", Place(str(path)))
    return [_delimited(decode(data, str(path), warnings), str(path))]


def _delimited(text: str, source: str) -> Grid:
    declared = re.match(r'"?sep=(.)"?[^\w\n]*\n', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() - 1 :]
    separator = declared[1] if declared else _separator(text[:60_000])
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator != " ")
    rows, numbers, line, cells = [], [], 1, 0
    try:
        for row in reader:
            rows.append([cell.strip() for cell in row])
            numbers.append(line)
            if reader.line_num > line and any(_swallowed_rows(cell, separator, len(row)) for cell in row):
                raise csv.Error
            line = reader.line_num + 1
            cells += len(row) + 1
            if cells > limits.TABLE_CELLS:
                raise _too_many_cells(source)
    except csv.Error:
        cause = 'a quote (") opens here and swallows the rows below. Close it or remove it.'
        raise InputError(cause, Place(source, f"line {line}")) from None
    return Grid(source, rows, numbers, separator)


def _swallowed_rows(cell: str, separator: str, width: int) -> bool:
    later_lines = cell.split("\n")[1:]
    return bool(later_lines) and all(line.count(separator) >= max(width - 1, 2) for line in later_lines if line)


def _separator(sample: str) -> str:
    """The separator that cuts the most lines to one width. A comma loses ties: it may be a decimal mark."""

    def evenness(separator: str) -> tuple[int, int]:
        try:
            rows = islice(csv.reader(io.StringIO(sample), delimiter=separator), 200)
            widths = Counter(len(row) for row in rows if len(row) > 1)
        except csv.Error:
            return 0, 0
        return sum(widths.values()), max(widths.values(), default=0)

    best = max(_SEPARATORS, key=evenness)
    return best if evenness(best)[0] else ","


def _sheets(data: bytes, source: str, wanted: str | None) -> Iterator[Grid]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        if data.startswith(_ZIP):
            _check_unpacked_size(data, source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [s for s in book.sheets_metadata if wanted is None or s.name.strip().casefold() == wanted.casefold()]
        if wanted and not sheets:
            cause = f"there is no sheet {quoted(wanted)}. {suggestion(wanted, book.sheet_names)}"
            raise InputError(cause, Place(source))
        for about in sheets:
            sheet = book.get_sheet_by_name(about.name)
            last_row, last_column = sheet.end or (0, 0)
            if (last_row + 1) * (last_column + 1) > limits.TABLE_CELLS:
                raise _too_many_cells(source)
            rows = [[_cell_text(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
            _fill_merged(rows, sheet.merged_cell_ranges or [])
            hidden = about.visible != SheetVisibleEnum.Visible
            yield Grid(source, rows, list(range(1, len(rows) + 1)), sheet=about.name, hidden=hidden)
    except (CalamineError, zipfile.BadZipFile, OSError) as error:
        cause = f"the workbook cannot be read ({error}). Remove any password and save it again as .xlsx."
        raise InputError(cause, Place(source)) from None


def _fill_merged(rows: list[list[str]], ranges: list[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    """A name or a date that is merged down several rows belongs to each. A number so merged must count once."""
    for (top, column), (bottom, _) in ranges:
        if top < len(rows) and column < len(rows[top]) and not re.fullmatch(r"[-\d.]{1,9}|[\d:]*", rows[top][column]):
            for row in rows[top + 1 : bottom + 1]:
                row[column] = rows[top][column] if any(row) else ""


def _check_unpacked_size(data: bytes, source: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.WORKBOOK_UNPACKED_BYTES:
            limit = f"{limits.WORKBOOK_UNPACKED_BYTES / 1e6:g} MB"
            raise InputError(f"the workbook unpacks to more than the limit of {limit}. Save it as CSV.", Place(source))


def _too_many_cells(source: str) -> InputError:
    cause = f"the table spans more than the limit of {limits.TABLE_CELLS:,} cells. Delete unused rows and columns."
    return InputError(cause, Place(source))


def _cell_text(cell: object) -> str:
    if isinstance(cell, str):
        return cell.replace("\xa0", " ").replace("\u200b", "").strip()
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e15 else repr(cell)
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds())), 60)
        return f"{'-' if cell.days < 0 else ''}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(cell)
