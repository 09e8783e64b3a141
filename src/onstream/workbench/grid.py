"""A CSV table as a grid of cells."""

from collections.abc import Callable, Sequence

from nicegui import ui

from onstream.workbench.widgets import button, small_button

_PAGE_ROWS = 25


def text_table(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    with ui.element("table").classes("cells"):
        for tag, row in (("th", headers), *(("td", row) for row in rows)):
            with ui.element("tr"):
                for cell in row[:30]:
                    with ui.element(tag):
                        ui.label(cell if len(cell) <= 40 else f"{cell[:39]}…")


class Grid:
    """Edits the rows in place. The first row is the headers, and `words` are offered as a cell is typed."""

    def __init__(self, rows: list[list[str]], changed: Callable[[], object], words: Sequence[str] = ()) -> None:
        self.rows, self.changed, self.words, self.first = rows, changed, list(words), 1
        self.box = ui.element("div").classes("stack")
        self.draw()

    def draw(self) -> None:
        rows, width = self.rows, max(map(len, self.rows), default=0)
        self.box.clear()
        with self.box:
            if self.words:
                ui.label(f"Ratings: {', '.join(self.words)}; or a range such as {'-'.join(self.words[:2])}.").classes(
                    "hint"
                )
            with ui.element("div").classes("scroll"), ui.element("table").classes("cells"):
                for number in (0, *range(self.first, min(self.first + _PAGE_ROWS, len(rows)))):
                    with ui.element("tr"):
                        for column in range(width):
                            self.cell(number, column)
                        if number:
                            with ui.element("td"):
                                small_button(
                                    "delete",
                                    f"Remove row {number + 1}",
                                    lambda number=number: self.restructure(rows.pop(number)),
                                )
            with ui.row().classes("items-center gap-2"):
                button("Add a row", self.add_row).props("dense")
                button(
                    "Add a column", lambda: self.restructure(rows[0].extend([""] * (width + 1 - len(rows[0]))))
                ).props("dense")
                if len(rows) > _PAGE_ROWS + 1:
                    pages = -(-(len(rows) - 1) // _PAGE_ROWS)
                    ui.pagination(
                        1, pages, value=self.first // _PAGE_ROWS + 1, on_change=lambda event: self.turn(event.value)
                    ).props("max-pages=6")

    def cell(self, number: int, column: int) -> None:
        row = self.rows[number]

        def edited(text: str) -> None:
            row.extend([""] * (column + 1 - len(row)))
            row[column] = text.strip()
            self.changed()

        longest = (
            max(len(other[column]) for other in self.rows[:200] if column < len(other))
            if column < len(self.rows[0])
            else 0
        )
        with ui.element("td" if number else "th"):
            field = ui.input(
                value=row[column] if column < len(row) else "", on_change=lambda event: edited(event.value or "")
            )
            field.props("dense borderless debounce=200").style(f"width: {min(max(longest, 6), 30) + 1}ch")
            field.props["aria-label"] = (
                f"{self.rows[0][column] if column < len(self.rows[0]) else 'Column'}, row {number + 1}"
            )

    def add_row(self) -> None:
        self.rows.append([""] * len(self.rows[0]))
        self.first = (len(self.rows) - 2) // _PAGE_ROWS * _PAGE_ROWS + 1
        self.restructure()

    def turn(self, page: int) -> None:
        self.first = (page - 1) * _PAGE_ROWS + 1
        self.draw()

    def restructure(self, _: object = None) -> None:
        self.draw()
        self.changed()
