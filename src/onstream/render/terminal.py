"""A view as text: the finding, then the tables."""

import io
import os
import shutil
from collections.abc import Sequence
from typing import TextIO

from onstream.render.text_tables import Column, laid_out
from onstream.views.lettering import printable, wrapped
from onstream.views.parts import Cell, Listing, Table, View

_MOST_ROWS = 40
_WIDE = 160  # where the output is no terminal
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
            columns.append(Column(legible(header, self.file), cells, numeric))
        self.title(table.title)
        for line in laid_out(columns, self.width):
            self.say(line)
        note = f"{table.note} All {len(table.rows):,} rows are in --json and -o FILE." if cut else table.note
        if note:
            self.say(note.strip(), _DIM)
