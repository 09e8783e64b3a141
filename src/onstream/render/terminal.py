"""A view as text: the finding, then the tables."""

import io
from typing import TextIO

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from onstream.views.parts import Figure, Listing, Table, View

_MOST_ROWS = 40
_WIDE = 160  # where the output is no terminal


def print_view(view: View, file: TextIO, whole: bool = False) -> None:
    """Unless `whole`, long tables are cut, and chapters give only their findings."""
    console = Console(file=file, width=None if file.isatty() else _WIDE, highlight=False, markup=False, emoji=False)
    _print(console, view, whole)
    for chapter in view.walk()[1:] if whole else ():
        console.print(Text(f"\n{chapter.title}", "bold underline"))
        _print(console, chapter, whole)


def as_text(view: View) -> str:
    text = io.StringIO()
    print_view(view, text, whole=True)
    warnings = dict.fromkeys(warning for chapter in view.walk() for warning in chapter.warnings)
    lines = [*text.getvalue().splitlines(), *(f"Warning: {warning}" for warning in warnings)]
    return "".join(f"{line.rstrip()}\n" for line in lines)


def _print(console: Console, view: View, whole: bool) -> None:
    for sentence in view.finding:
        console.print(Text(sentence, "bold"), soft_wrap=True)
    for part in view.parts:
        if isinstance(part, Table) and (whole or part.brief):
            _print_table(console, part, whole)
        elif isinstance(part, Listing):
            console.print(Text(f"\n{part.text.rstrip()}"), soft_wrap=True)
    if view.method:
        console.print(Text(f"\n{view.method}", "dim"), soft_wrap=True)


def _print_table(console: Console, table: Table, whole: bool) -> None:
    cut = not whole and len(table.rows) > _MOST_ROWS
    rows = [*table.rows[: _MOST_ROWS - 10], ["..."], table.rows[-1]] if cut else table.rows
    drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, header in enumerate(table.headers):
        cells = [row[index] for row in rows if index < len(row)]
        numeric = any(isinstance(cell, Figure) for cell in cells) or header.endswith("interval")
        least = max(len(word) for word in [*header.split(), *(str(cell) for cell in cells if numeric), ""])
        drawn.add_column(Text(header), justify="right" if numeric else "left", overflow="fold", min_width=least)
    for row in rows:
        drawn.add_row(*(Text(str(cell)) for cell in row))
    console.print(Text(f"\n{table.title}", "bold"), soft_wrap=True)
    console.print(drawn, crop=False)
    note = f"{table.note} All {len(table.rows):,} rows are in --json and -o FILE." if cut else table.note
    if note:
        console.print(Text(note.strip(), "dim"), soft_wrap=True)
