"""Laying a table out in a width of letters."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from onstream.views.lettering import width_of, wrapped

_GAP = "  "
_NARROWEST_TEXT, _NARROWEST_NAME, _WHOLE = 24, 16, 160
# The lines that a header may take, and the width down to which the first column may wrap, from the best to the worst.
_SQUEEZES = ((1, _WHOLE), (2, _WHOLE), (3, _WHOLE), (2, _NARROWEST_TEXT), (3, _NARROWEST_NAME), (9, _NARROWEST_NAME))


@dataclass
class Column:
    header: str
    cells: list[str]
    numeric: bool

    def __post_init__(self) -> None:
        self.filled = max([1, *map(width_of, self.cells)])
        self.prose = not self.numeric and self.filled > _NARROWEST_TEXT

    def for_cells(self, narrowest: int) -> int:
        return self.filled if self.numeric else min(self.filled, narrowest)

    def for_header(self, most_lines: int) -> int:
        """The least width at which the header takes so many lines, with no word cut and no "a" left alone."""
        width = min(max(map(width_of, self.header.split()), default=1), _NARROWEST_TEXT)
        while width < _WHOLE and (len(lines := wrapped(self.header, width)) > most_lines or "a" in lines[1:]):
            width += 1
        return width

    def lines(self, text: str, width: int, hanging: bool) -> list[str]:
        lines = wrapped(text, width)
        if hanging and not self.numeric and len(lines) > 1:  # so that the rest of a name does not look like a row
            lines[1:] = (_GAP + line for line in wrapped(text.removeprefix(lines[0]).lstrip(), width - len(_GAP)))
        gaps = [(line, " " * (width - width_of(line))) for line in lines]
        return [gap + line if self.numeric else line + gap for line, gap in gaps]


def laid_out(columns: list[Column], room: int) -> Iterable[str]:
    """In the first way that fits: whole, with its last text under each row, in bands, or as a block for each row."""
    if widths := _widths(columns, room):
        return _grid(columns, widths)
    if len(columns) > 2 and not any(column.prose for column in columns[1:-1]):
        if not columns[-1].numeric and (widths := _widths(columns[:-1], room)):
            return _grid(columns[:-1], widths, columns[-1], room)
        for size in dict.fromkeys(math.ceil((len(columns) - 1) / count) for count in range(2, len(columns))):
            bands = [[columns[0], *columns[first : first + size]] for first in range(1, len(columns), size)]
            if size > 1 and all(fits := [_widths(band, room) for band in bands]):
                return [line for pair in zip(bands, fits, strict=True) for line in ("", *_grid(*pair))][1:]
    return _records(columns, room) if columns else ()


def _widths(columns: list[Column], room: int) -> list[int]:
    """Headers wrap first, and then text. Numbers never do. The list is empty if the columns cannot fit."""
    room -= len(_GAP) * (len(columns) - 1)
    for lines, first in _SQUEEZES:
        widths = [
            max(column.for_header(lines), column.for_cells(max(first, _NARROWEST_TEXT) if n else first))
            for n, column in enumerate(columns)
        ]
        if sum(widths) <= room:
            while sum(widths) < room and (tight := [n for n, c in enumerate(columns) if widths[n] < c.filled]):
                widths[max(tight, key=lambda n: columns[n].filled / widths[n] ** 2)] += 1
            return widths
    return []


def _grid(columns: list[Column], widths: list[int], under: Column | None = None, room: int = 0) -> Iterator[str]:
    def row(texts: Sequence[str], at_foot: bool = False) -> Iterator[str]:
        cells = [column.lines(texts[n], widths[n], not (n or at_foot)) for n, column in enumerate(columns)]
        blanks = [[" " * width] * (max(map(len, cells)) - len(cell)) for width, cell in zip(widths, cells, strict=True)]
        filled = [blank + cell if at_foot else cell + blank for cell, blank in zip(cells, blanks, strict=True)]
        return map(_GAP.join, zip(*filled, strict=True))

    yield from row([column.header for column in columns], at_foot=True)
    yield "─" * (sum(widths) + len(_GAP) * (len(widths) - 1))
    for number, texts in enumerate(zip(*(column.cells for column in columns), strict=True)):
        yield from row(texts)
        if under and under.cells[number]:
            text = ": ".join(filter(None, (under.header, under.cells[number])))
            yield from (2 * _GAP + line for line in wrapped(text, room - 2 * len(_GAP)))


def _records(columns: list[Column], room: int) -> Iterator[str]:
    """A block for each row, with a line for each cell that is not blank. A first column with no header leads it."""
    lead = columns[0] if not columns[0].header and columns[0].filled < 5 else None
    fields, margin = (columns[1:], lead.filled + len(_GAP)) if lead else (columns, 0)
    labels = min(max((width_of(field.header) for field in fields), default=0), room // 3)
    yield "─" * room
    for row in range(len(columns[0].cells)):
        yield from [""] * bool(row)
        start = lead.cells[row] if lead else ""
        for field in (field for field in fields if field.cells[row]):
            texts = wrapped(field.cells[row], room - margin - labels - len(_GAP))
            for label, text in zip_longest(wrapped(field.header, max(labels, 1)), texts, fillvalue=""):
                yield start.ljust(margin) + label + " " * (labels - width_of(label)) + _GAP + text
                start = ""
        yield from [start] * bool(start)
