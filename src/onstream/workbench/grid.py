"""A CSV table as a grid of cells."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from nicegui import ui

from onstream.workbench.widgets import add_button, focus, small_button

_PAGE_ROWS = 25
_MOST_COLUMNS, _MOST_CHARACTERS = 30, 40
# Up, down and Enter stay in the column, as in a spreadsheet.
_MOVE = """event => {
  const step = {ArrowUp: -1, ArrowDown: 1, Enter: 1}[event.key], cell = event.target.closest("td, th");
  if (!step || event.target.tagName !== "INPUT") return;
  const row = event.currentTarget.rows[cell.parentElement.rowIndex + step];
  const next = row?.cells[cell.cellIndex].querySelector("input");
  event.preventDefault();
  next?.focus();
  next?.select();
}"""


def text_table(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    with ui.element("table").classes("cells"):
        for number, row in enumerate((headers, *rows)):
            with ui.element("tr"):
                for cell in row[:_MOST_COLUMNS]:
                    with ui.element("td" if number else "th"):
                        ui.label(cell if len(cell) <= _MOST_CHARACTERS else f"{cell[:_MOST_CHARACTERS]}…")


class Grid:
    """Edits the rows in place. The first row is the headers."""

    def __init__(self, rows: list[list[str]], changed: Callable[[], object]) -> None:
        self.rows, self.changed, self.page = rows, changed, 1
        self.fields: dict[tuple[int, int], ui.input] = {}
        self.box = ui.element("div").classes("scroll")
        with ui.row().classes("items-center gap-2"):
            self.row_adder = add_button("Add a row", self.add_row)
            add_button("Add a column", self.add_column)
            self.pages = ui.pagination(1, 1, on_change=lambda event: self.turn(event.value)).props("max-pages=6")
        self.draw()

    def draw(self) -> None:
        pages = max(math.ceil((len(self.rows) - 1) / _PAGE_ROWS), 1)
        self.page = min(self.page, pages)
        self.pages.max, self.pages.value, self.pages.visible = pages, self.page, pages > 1
        width, first = max(map(len, self.rows)), (self.page - 1) * _PAGE_ROWS + 1
        numbers = [0, *range(first, min(first + _PAGE_ROWS, len(self.rows)))]
        shown = [self.rows[number] + [""] * (width - len(self.rows[number])) for number in numbers]
        sizes = [min(max(8, *map(len, column)), _MOST_CHARACTERS) for column in zip(*shown, strict=True)]
        self.fields.clear()
        with self.box.clear(), ui.element("table").classes("cells").on("keydown", js_handler=_MOVE):
            for number, row in zip(numbers, shown, strict=True):
                with ui.element("tr"):
                    for column, text in enumerate(row):
                        name = f"{shown[0][column] or f'Column {column + 1}'}, row {number + 1}"
                        self.cell(number, column, text, name).style(f"width: {sizes[column] + 1}ch")
                    with ui.element("td").classes("bare"):
                        if number:
                            small_button("delete", f"Remove row {number + 1}", partial(self.remove_row, number))

    def cell(self, number: int, column: int, text: str, name: str) -> ui.input:
        row = self.rows[number]

        def edited() -> None:
            row.extend([""] * (column + 1 - len(row)))
            row[column] = (field.value or "").strip()
            self.changed()

        with ui.element("td" if number else "th"):
            field = self.fields[number, column] = ui.input(value=text, on_change=edited).props("dense borderless")
        field.props["aria-label"] = name
        return field

    def add_row(self) -> None:
        self.rows.append([""] * len(self.rows[0]))
        self.page = len(self.rows)
        self.restructured()
        focus(self.fields[len(self.rows) - 1, 0])

    def add_column(self) -> None:
        width = max(map(len, self.rows))
        self.rows[0].extend([""] * (width + 1 - len(self.rows[0])))
        self.restructured()
        focus(self.fields[0, width])

    def remove_row(self, number: int) -> None:
        del self.rows[number]
        self.restructured()
        focus(self.fields.get((number, 0), self.row_adder))

    def turn(self, page: int | None) -> None:
        if page and page != self.page:
            self.page = page
            self.draw()

    def restructured(self) -> None:
        self.draw()
        self.changed()
