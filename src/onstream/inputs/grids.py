"""A delimited text file or a workbook as rows of text, before anything is known of its headers."""

import csv
import gc
import html
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from onstream.inputs import limits
from onstream.inputs.errors import InputError, Place
from onstream.inputs.files import decode, read_bytes
from onstream.inputs.workbooks import OLD_EXCEL, ZIP, sheets_in, too_many_cells

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES)
_SEPARATORS = "\t;|,"
_VALUE = re.compile(r"[-+$€£]?\d[\d\W_TZ]*(?:[AP]M)?", re.IGNORECASE)
_MARKUP = re.compile(r"\s*<(!doctype|html|table|meta|head|\?xml)", re.IGNORECASE)


@dataclass(frozen=True)
class Grid:
    source: str
    rows: list[list[str]]
    numbers: list[int]  # of each row, as an editor or a spreadsheet shows it
    separator: str | None = None  # None for a workbook, whose numbers are never in a local style
    sheet: str | None = None
    hidden: bool = False
    merged: dict[tuple[int, int], str] = field(default_factory=dict)


def is_value(cell: str) -> bool:
    """Whether the cell is a number, a date or a time, and so no header."""
    return bool(_VALUE.fullmatch(cell))


@contextmanager
def no_collection() -> Iterator[None]:
    """Python's collector would walk a million rows again and again, and they hold no cycles."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def read_grids(path: Path, sheet: str | None, warnings: list[str], limit: int = limits.TABLE_BYTES) -> list[Grid]:
    """The named sheet, or all of them. The content tells the kind of file, since exports often misname it."""
    data, source = read_bytes(path, limit), str(path)
    if data.startswith((ZIP, OLD_EXCEL)):
        return [
            Grid(source, found.rows, list(range(1, len(found.rows) + 1)), None, found.name, found.hidden, found.merged)
            for found in sheets_in(data, source, sheet)
        ]
    if sheet:
        raise InputError("this is a text file, which has no sheets. Leave out --sheet.", Place(source))
    text = decode(data, source, warnings)
    del data
    return [_web_page(text, source) if _MARKUP.match(text) else _delimited(text, source)]


def _web_page(text: str, source: str) -> Grid:
    """Maximo and others export an HTML table under the name .xls."""
    rows = []
    for markup in re.split(r"(?i)<tr\b[^<>]*>", text)[1:]:
        _, *cells = re.split(r"(?i)<t[dh]\b([^<>]*)>", re.split(r"(?i)</tr", markup)[0])
        row = []
        for attributes, content in zip(cells[::2], cells[1::2], strict=True):
            span = re.search(r"(?i)colspan=\W?(\d\d?)", attributes)
            row.append(" ".join(html.unescape(re.sub(r"<[^<>]*>", " ", content)).split()))
            row += [""] * (int(span[1]) - 1 if span else 0)
        rows.append(row)
    if not rows:
        raise InputError("this is XML or a web page with no table. Open it and save it as .xlsx.", Place(source))
    return Grid(source, rows, list(range(1, len(rows) + 1)), "\t")


def _lines(text: str) -> Iterator[str]:
    """In blocks, since a StringIO takes four bytes for each letter."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + 1_000_000) + 1 or len(text)
        yield from io.StringIO(text[start:end])
        start = end


def _delimited(text: str, source: str) -> Grid:
    declared = re.match(r'"?sep=([^\n"])"?[^\w\n]*\n', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() - 1 :]
    separator = declared[1] if declared else _separator(text[:60_000])
    if separator == " " and not declared and re.search(r"\S  +\S", text[:60_000]):
        text, separator = re.sub(r"(?m)(?<=\S)  +(?=\S)", "\t", text), "\t"
    reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=separator != " ")
    rows, numbers, line, cells, seen = [], [], 1, 0, dict[str, str]()
    lines: list[str] = []
    try:
        for row in reader:
            rows.append(_shared(list(map(str.strip, row)), seen))
            numbers.append(line)
            if reader.line_num > line and any(separator in cell.partition("\n")[2] for cell in row):
                lines = lines or text.split("\n")
                _check_quotes(lines[line - 1 : reader.line_num], separator, row)
            line = reader.line_num + 1
            cells += len(row) + 1
            if cells > limits.TABLE_CELLS:
                raise too_many_cells(source)
    except csv.Error:
        cause = 'a quote (") opens here and swallows the rows below. Close it or remove it.'
        raise InputError(cause, Place(source, f"line {line}")) from None
    return Grid(source, rows, numbers, separator)


def _check_quotes(lines: list[str], separator: str, row: list[str]) -> None:
    """A row of several lines must close its quotes properly, and must not look like several rows."""
    figures = [index for index, cell in enumerate(row) if is_value(cell)]

    def like_row(cells: list[str]) -> bool:
        if len(cells) < max(len(row), 3):
            return False
        return all(is_value(cells[index].strip() or "0") for index in figures)

    if all(like_row(line.split(separator)) for line in lines if line):
        raise csv.Error
    tidy = (re.sub(f'" +(?={re.escape(separator)}|$)', '"', line) for line in lines)
    list(csv.reader(tidy, delimiter=separator, skipinitialspace=separator != " ", strict=True))


def _separator(sample: str) -> str:
    """The separator that cuts most lines, and among them a line of headers. A comma may be a decimal mark instead."""
    cut = {separator: _cut_lines(sample, separator) for separator in _SEPARATORS}
    most = max(map(len, cut.values()))
    if not most:
        lines = [line.strip() for line in sample.split("\n")[:200] if line.strip()]
        widths = ({len(re.split(gap, line)) for line in lines} for gap in (" ", "  +"))
        return " " if any(len(found) == 1 and found != {1} for found in widths) else ","

    def merit(separator: str) -> tuple[bool, int]:
        width = Counter(map(len, cut[separator])).most_common(1)[0][0]
        headed = any(
            sum(map(bool, row)) > 1 and not any(map(is_value, row))
            for row in cut[separator][:60]
            if len(row) >= width - 1
        )
        cuts = sum(len(row) - 1 for row in cut[separator])
        if separator == ",":
            cuts -= sum(len(re.findall(r"\d,\d", ",".join(row))) for row in cut[separator])
        return headed, cuts

    return max((separator for separator in _SEPARATORS if len(cut[separator]) > most / 2), key=merit)


def _cut_lines(sample: str, separator: str) -> list[list[str]]:
    try:
        return [row for row in islice(csv.reader(io.StringIO(sample), delimiter=separator), 200) if len(row) > 1]
    except csv.Error:
        return []


def _shared(row: list[str], seen: dict[str, str]) -> list[str]:
    """The row, with one copy in memory of each text that keeps recurring."""
    if len(seen) > 50_000:
        seen.clear()
    row[:] = map(seen.setdefault, row, row)
    return row
