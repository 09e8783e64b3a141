"""The sheets of a workbook as rows of text."""

import datetime
import io
import re
import struct
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice, zip_longest
from typing import IO, Any
from xml.parsers.expat import ExpatError

from onstream.inputs import limits
from onstream.inputs.decimal_marks import OwnNumber
from onstream.inputs.errors import InputError, Place, quoted, suggestion
from onstream.inputs.ods_merges import MERGED_DOWN, Range, merged_down

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_BLOCK_ROWS = 1000

# Calamine gives a blank for a cell such as #REF!, and for a formula that was never calculated. These make them text.
_HIDDEN_ERRORS = (
    (b' t="e"', re.compile(rb'(<(?:\w+:)?c [^<>]*)t="e"'), rb'\1t="str"'),
    (
        b"</f><v",
        re.compile(rb'<c ((?:(?!t=")[^<>])*)><f>[^<]*</f>(?:<v ?/>|<v></v>)'),
        rb'<c \1 t="str"><v>#UNCALCULATED!</v>',
    ),
    (b'value-type="error"', re.compile(rb' office:string-value=""(?=[^<>]*value-type="error")'), b""),
    (b'value-type="error"', re.compile(rb' calcext:value-type="error"'), b""),
)
# The records of an xls file that open a worksheet, hold an error, and hold a formula that gave one.
_OLD_ERRORS = re.compile(
    rb"\x09\x08\x10\x00\x00\x06\x10\x00"
    rb"|\x05\x02\x08\x00(....)..[\x00\x07\x0f\x17\x1d\x24\x2a]\x01"
    rb"|\x06\x00..(....)..\x02\x00[\x00\x07\x0f\x17\x1d\x24\x2a]\x00\x00\x00\xff\xff",
    re.DOTALL,
)


@dataclass(frozen=True)
class Sheet:
    name: str
    hidden: bool
    rows: list[list[str]]
    merged: dict[tuple[int, int], str]  # by row number and column index, what is merged down from above


def sheets_in(data: bytes, source: str, wanted: str | None) -> Iterator[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        old_errors = _old_errors(data) if data.startswith(OLD_EXCEL) else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(_errors_shown(data, source) if data.startswith(ZIP) else data))
        ods_ranges = _ods_ranges(data) if data.startswith(ZIP) else {}
        worksheets = [about for about in book.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]
        names = [about.name.strip().casefold() for about in worksheets]
        if wanted and wanted.strip().casefold() not in names:
            cause = f"there is no sheet {quoted(wanted)}. {suggestion(wanted, (about.name for about in worksheets))}"
            raise InputError(cause, Place(source))
        for number, about in enumerate(worksheets):
            if not wanted or names[number] == wanted.strip().casefold():
                rows, ranges = _cells(book.get_sheet_by_name(about.name), source)
                ranges += ods_ranges.get(about.name, [])
                for row, column in old_errors.get(number, ()):
                    if row < len(rows) and column < len(rows[row]):
                        rows[row][column] = rows[row][column] or "#ERROR!"
                yield Sheet(about.name, about.visible != SheetVisibleEnum.Visible, rows, _fill_merged(rows, ranges))
    except (CalamineError, zipfile.BadZipFile, zlib.error, ExpatError, EOFError, OSError, RuntimeError) as error:
        if "Cell limit" in str(error):  # calamine's own, which keeps a far corner from filling the memory
            raise too_many_cells(source) from None
        cause = f"the workbook cannot be read ({error}). Remove any password and save it again as .xlsx."
        raise InputError(cause, Place(source)) from None


def too_many_cells(source: str) -> InputError:
    cause = f"the table spans more than the limit of {limits.TABLE_CELLS:,} cells. Delete unused rows and columns."
    return InputError(cause, Place(source))


class _Texts(dict[Any, str]):
    """Each text, day or time of day that keeps recurring is written once, and has one copy in memory."""

    def __missing__(self, cell: Any) -> str:
        if len(self) > 100_000:
            self.clear()
        self[cell] = text = _cell_text(cell)
        return text

    def of_column(self, cells: tuple[Any, ...]) -> Iterable[str]:
        """Cells of one type, as most columns have, need no choice made for each."""
        types = set(map(type, cells))
        if types == {datetime.datetime}:
            return [f"{self[cell.date()]} {self[cell.time()]}" for cell in cells]
        if types == {str} and len(set(cells)) < len(cells):
            return map(self.__getitem__, cells)
        return map(str.strip if types == {str} and "".join(cells).isascii() else _cell_text, cells)


def _cells(sheet: Any, source: str) -> tuple[list[list[str]], list[Any]]:
    last_row, last_column = sheet.end or (0, 0)
    if (last_row + 1) * (last_column + 1) > limits.TABLE_CELLS:
        raise too_many_cells(source)
    rows: list[list[str]] = []
    known, unread = _Texts(), sheet.iter_rows() if sheet.end else iter(())
    while block := list(islice(unread, _BLOCK_ROWS)):
        columns = list(map(known.of_column, zip_longest(*block, fillvalue="")))
        margin = [[""] * len(block)] * (last_column + 1 - len(columns))
        rows += map(list, zip(*margin, *columns, strict=True))
    rows[:0] = ([""] * (last_column + 1) for _ in range(last_row + 1 - len(rows)))
    return rows, sheet.merged_cell_ranges or []


def _fill_merged(rows: list[list[str]], ranges: list[Any]) -> dict[tuple[int, int], str]:
    """A name or a date that is merged down several rows belongs to each.

    A number must count once if it is an amount, but not if it is a tag, so it is only returned, and not filled in.
    """
    merged = {}
    for (top, column), (bottom, _) in ranges:
        text = rows[top][column] if top < len(rows) and column < len(rows[top]) else ""
        for index in range(top + 1, min(bottom + 1, len(rows)) if text else 0):
            merged[index + 1, column] = text
            if any(rows[index]) and not re.fullmatch(r"-?\d+([.,]\d+)?|[\d:]+", text):
                rows[index][column] = text
    return merged


def _ods_ranges(data: bytes) -> dict[str, list[Range]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # A search is far quicker than parsing.
        if "content.xml" in archive.namelist() and any(map(MERGED_DOWN.search, _parts(archive.open("content.xml")))):
            with archive.open("content.xml") as content:
                return merged_down(content)
    return {}


def _errors_shown(data: bytes, source: str) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.WORKBOOK_UNPACKED_BYTES:
            limit = f"{limits.WORKBOOK_UNPACKED_BYTES / 1e6:g} MB"
            raise InputError(f"the workbook unpacks to more than the limit of {limit}. Save it as CSV.", Place(source))
        sheets = [name for name in archive.namelist() if re.fullmatch(r"content\.xml|.*worksheets/[^/]*\.xml", name)]
        # Calamine unpacks past the size that a member states. Here such a member fails its checksum first.
        for name in set(archive.namelist()).difference(sheets):
            with archive.open(name) as member:
                while member.read(1 << 22):
                    pass
        faulty = [name for name in sheets if any(_shown(part) != part for part in _parts(archive.open(name)))]
        if not faulty:
            return data
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as mended:
            for name in dict.fromkeys(archive.namelist()):
                with mended.open(name, "w") as member:
                    member.writelines(_shown(part) if name in faulty else part for part in _parts(archive.open(name)))
        return copy.getvalue()


def _parts(member: IO[bytes]) -> Iterator[bytes]:
    """A member of the archive in pieces that end with a row."""
    rest = b""
    with member:
        while block := member.read(max(1 << 22, len(rest))):
            rows, end, rest = (rest + block).rpartition(b"row>")
            yield rows + end
    yield rest


def _shown(xml: bytes) -> bytes:
    for sign, pattern, replacement in _HIDDEN_ERRORS:
        if sign in xml:
            xml = pattern.sub(replacement, xml)
    return xml


def _old_errors(data: bytes) -> dict[int, list[tuple[int, ...]]]:
    """By worksheet, the row and column of each error."""
    found: dict[int, list[tuple[int, ...]]] = {}
    for record in _OLD_ERRORS.finditer(data):
        if not record.lastindex:
            found[len(found)] = []
        elif found:
            found[len(found) - 1].append(struct.unpack("<HH", record[record.lastindex]))
    return found


def _cell_text(cell: object) -> str:
    if isinstance(cell, float):
        if cell.is_integer() and abs(cell) < 1e15:
            return str(int(cell))
        return OwnNumber(text) if (text := repr(cell))[-4:-3] == "." else text
    if isinstance(cell, str):
        return cell.replace("\xa0", " ").replace("\u200b", "").strip()
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds()), 3), 60)
        clock = f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
        return f"-{clock}" if cell.days < 0 else clock
    return str(cell)
