"""The merged cells of an ods workbook, which calamine gives only for Excel's formats."""

import re
from typing import IO
from xml.parsers import expat

Range = tuple[tuple[int, int], tuple[int, int]]  # the row and column index of the first cell, and of the last

MERGED_DOWN = re.compile(rb'number-rows-spanned="(?!1")')


def merged_down(content: IO[bytes]) -> dict[str, list[Range]]:
    """By sheet name."""
    walk, parser = _Walk(), expat.ParserCreate()
    parser.StartElementHandler = walk.enter
    parser.ParseFile(content)
    return walk.found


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
