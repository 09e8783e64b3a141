"""A view as text: the finding, then the tables."""

import io
import os
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TextIO

from onstream.views.lettering import printable, width_of, wrapped
from onstream.views.parts import Cell, Listing, Table, View

_MOST_ROWS = 40
_WIDE = 160  # where the output is no terminal
_GAP = "  "
_NARROWEST_TEXT = 24
_BOLD, _DIM = 1, 2
_PLAIN_SIGNS = {"─": "-", "–": "-", "−": "-", "×": "x", "±": "+/-", "…": "...", "λ": "lambda", "μ": "mu", "≥": ">="}


def print_view(view: View, file: TextIO, whole: bool = False) -> None:
    """Unless `whole`, long tables are cut, and chapters are left out."""
    screen = _Screen(file)
    screen.view(view, whole)
    for chapter in view.walk()[1:] if whole else ():
        screen.title(chapter.title)
        screen.view(chapter, whole)


def as_text(view: View) -> str:
    text = io.StringIO()
    print_view(view, text, whole=True)
    warnings = dict.fromkeys(warning for chapter in view.walk() for warning in chapter.warnings)
    return text.getvalue() + "".join(f"Warning: {printable(warning)}\n" for warning in warnings)


def legible(text: str, file: TextIO) -> str:
    """Text that a console can show, also one that is not UTF-8."""
    text, encoding = printable(text), getattr(file, "encoding", None) or "utf-8"
    if text.isascii():
        return text
    signs = (sign if sign.encode(encoding, "ignore") else _PLAIN_SIGNS.get(sign, "?") for sign in text)
    return "".join(signs)


@dataclass
class _Column:
    header: str
    cells: list[str]
    numeric: bool

    def __post_init__(self) -> None:
        filled = max(map(width_of, self.cells), default=0)
        self.width = max(filled, width_of(self.header), 1)
        longest_word = min(max(map(width_of, self.header.split()), default=1), _NARROWEST_TEXT)
        self.with_header_wrapped = max(filled, longest_word)
        self.least = self.with_header_wrapped if self.numeric else min(self.with_header_wrapped, _NARROWEST_TEXT)

    def lines(self, text: str) -> list[str]:
        gaps = [(line, " " * (self.width - width_of(line))) for line in wrapped(text, self.width)]
        return [gap + line if self.numeric else line + gap for line, gap in gaps]


class _Screen:
    def __init__(self, file: TextIO) -> None:
        self.file, self.live = file, file.isatty()
        self.width = max(shutil.get_terminal_size().columns - 1, 30) if self.live else _WIDE
        # The old Windows console prints the codes for bold as they are.
        knows_codes = "WT_SESSION" in os.environ if os.name == "nt" else os.environ.get("TERM") != "dumb"
        self.styled = self.live and knows_codes and not os.environ.get("NO_COLOR")

    def say(self, text: str, style: int = 0) -> None:
        text = legible(text, self.file)
        for line in wrapped(text, self.width) if self.live and style else [text.rstrip()]:
            self.file.write(f"\x1b[{style}m{line}\x1b[0m\n" if style and self.styled else f"{line}\n")

    def title(self, text: str) -> None:
        self.say("")
        self.say(text, _BOLD)

    def view(self, view: View, whole: bool) -> None:
        for sentence in view.finding:
            self.say(sentence, _BOLD)
        for part in view.parts:
            if isinstance(part, Table) and (whole or part.brief):
                self.table(part, whole)
            elif isinstance(part, Listing):
                for line in ["", *part.text.rstrip().expandtabs(4).splitlines()]:
                    self.say(line)
        if view.method:
            self.say("")
            self.say(view.method, _DIM)

    def table(self, table: Table, whole: bool) -> None:
        cut = not whole and len(table.rows) > _MOST_ROWS
        rows: Sequence[Sequence[Cell]] = (
            [*table.rows[: _MOST_ROWS - 10], ["..."], table.rows[-1]] if cut else table.rows
        )
        columns = []
        for n, (header, numeric) in enumerate(zip(table.headers, table.numeric, strict=True)):
            cells = [legible(str(row[n]), self.file) if n < len(row) else "" for row in rows]
            columns.append(_Column(legible(header, self.file), cells, numeric))
        self.title(table.title)
        for number, group in enumerate(_groups(columns, self.width)):
            for line in [*[""] * bool(number), *_lines(group, self.width)]:
                self.say(line)
        note = f"{table.note} All {len(table.rows):,} rows are in --json and -o FILE." if cut else table.note
        if note:
            self.say(note.strip(), _DIM)


def _groups(columns: list[_Column], width: int) -> list[list[_Column]]:
    """A table too wide for the screen goes on below, with its first column repeated."""
    groups = [columns[:2]] if columns else []
    for column in columns[2:]:
        if sum(other.least + len(_GAP) for other in groups[-1]) + column.least > width:
            groups.append(columns[:1])
        groups[-1].append(column)
    return groups


def _lines(columns: list[_Column], width: int) -> Iterator[str]:
    def total() -> int:
        return sum(column.width for column in columns) + len(_GAP) * (len(columns) - 1)

    # Headers wrap first, and then text. Numbers never do.
    while total() > width and any(column.width > column.least for column in columns):
        narrowable = (column for column in columns if column.width > column.least)
        max(narrowable, key=lambda c: (c.width - max(c.with_header_wrapped, c.least), c.width)).width -= 1

    def row(texts: Sequence[str], at_foot: bool = False) -> Iterator[str]:
        cells = [column.lines(text) for column, text in zip(columns, texts, strict=True)]
        blanks = [[" " * c.width] * (max(map(len, cells)) - len(cell)) for c, cell in zip(columns, cells, strict=True)]
        filled = [blank + cell if at_foot else cell + blank for cell, blank in zip(cells, blanks, strict=True)]
        return map(_GAP.join, zip(*filled, strict=True))

    yield from row([column.header for column in columns], at_foot=True)
    yield "─" * total()
    for texts in zip(*(column.cells for column in columns), strict=True):
        yield from row(texts)
