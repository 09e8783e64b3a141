"""The merged cells of an ods workbook, which calamine gives only for Excel's formats."""

import io
import re
import zipfile
from xml.parsers import expat

Range = tuple[tuple[int, int], tuple[int, int]]  # the row and column index of the first cell, and of the last

_MERGED_DOWN = re.compile(rb'number-rows-spanned="(?!1")')
_BLOCK = 1 << 22


def merged_down(data: bytes) -> dict[str, list[Range]]:
    """By sheet name. Any other zipped workbook has none."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "content.xml" not in archive.namelist() or not _any_merged(archive):
            return {}
        walk, parser = _Walk(), expat.ParserCreate()
        parser.StartElementHandler = walk.enter
        with archive.open("content.xml") as content:
            parser.ParseFile(content)
        return walk.found


def _any_merged(archive: zipfile.ZipFile) -> bool:
    """A search is far quicker than parsing."""
    with archive.open("content.xml") as content:
        tail = b""
        while block := content.read(_BLOCK):
            if _MERGED_DOWN.search(tail + block):
                return True
            tail = block[-30:]
    return False


class _Walk:
    """Keeps count of rows and columns, since a run of like ones is stored once."""

    def __init__(self) -> None:
        self.found: dict[str, list[Range]] = {}
        self.ranges: list[Range] = []
        self.row = self.next_row = self.column = 0

    def enter(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("table:table-cell", "table:covered-table-cell"):
            repeats, rows = _count(attributes, "columns-repeated"), _count(attributes, "rows-spanned")
            if rows > 1:
                self.ranges.append(((self.row, self.column), (self.row + rows - 1, self.column)))
            self.column += repeats
        elif tag == "table:table-row":
            self.row, self.column = self.next_row, 0
            self.next_row += _count(attributes, "rows-repeated")
        elif tag == "table:table":
            self.ranges, self.next_row = self.found.setdefault(attributes.get("table:name", ""), []), 0


def _count(attributes: dict[str, str], what: str) -> int:
    text = attributes.get(f"table:number-{what}", "")
    return int(text) if text.isdecimal() and len(text) < 10 else 1
