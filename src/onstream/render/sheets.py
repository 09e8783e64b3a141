"""A view's tables as CSV, or as an Excel workbook with real numbers. Users' text never becomes a formula."""

import csv
import io
import itertools
import math
import re
from datetime import datetime
from typing import Any

from onstream.inputs.errors import InputError
from onstream.render.sheet_charts import add_chart, can_draw, clipped, write_text
from onstream.views.lettering import printable, shortened, width_of
from onstream.views.parts import Bars, Cell, Figure, Listing, Plot, Table, Tornado, View

_MOST_ROWS, _TALLEST_ROW = 1_048_576, 409
_FORMULA = re.compile(r"\s*[-=+@]|[\t\r]")
_INTERVAL = re.compile(r"-[\d.,%]+(e[-+]\d+)?( to [-\d.,%e+]+)?")


def as_csv(view: View) -> bytes:
    tables = [(chapter, part) for chapter in view.walk() for part in chapter.parts if isinstance(part, Table)]
    if not tables:
        raise InputError("this result has no table. Choose another kind of file, such as .txt.")
    text = io.StringIO()
    writer = csv.writer(text)
    for number, (chapter, table) in enumerate(tables):
        if len(tables) > 1:
            writer.writerows(
                [[]] * bool(number) + [[_csv_cell(f"{chapter.title}: {table.title}" if view.chapters else table.title)]]
            )
        writer.writerows([_csv_cell(cell) for cell in row] for row in (table.headers, *table.rows))
    return text.getvalue().encode("utf-8-sig", "replace")  # without the mark, Excel assumes a legacy code page


def _csv_cell(cell: Cell) -> object:
    if isinstance(cell, Figure):
        return cell.text if isinstance(cell.value, datetime) else cell.value if _has_value(cell) else ""
    return f"'{cell}" if _FORMULA.match(cell) and not _INTERVAL.fullmatch(cell) else cell


def _has_value(cell: Figure) -> bool:
    return isinstance(cell.value, datetime) or (cell.value is not None and math.isfinite(cell.value))


def as_workbook(view: View) -> bytes:
    import xlsxwriter

    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True, "remove_timezone": True}) as book:
        book.set_properties({"author": "onstream"})  # by this a study folder tells results from inputs
        writer = _Writer(book)
        for chapter in view.walk():
            if chapter.parts or chapter.finding:
                writer.sheet(chapter)
        writer.draw_charts()
    return data.getvalue()


class _Writer:
    def __init__(self, book: Any) -> None:
        self.book, self.formats = book, dict[str, Any]()
        self.names = {"chart data", "history"}  # Excel keeps the second for itself
        self.charts: list[tuple[Any, int, int, Bars | Plot | Tornado]] = []  # with the sheet, column and place of each

    def format(self, **style: Any) -> Any:
        if repr(style) not in self.formats:
            self.formats[repr(style)] = self.book.add_format(style)
        return self.formats[repr(style)]

    def sheet_name(self, title: str) -> str:
        stem = shortened(" ".join(re.sub(r"[\[\]:*?/\\']", " ", printable(title)).split()) or "Sheet", 27)
        stem = clipped(stem, 27).strip()
        names = itertools.chain([stem], (f"{stem} {number}" for number in itertools.count(2)))
        name = next(name for name in names if name.casefold() not in self.names)
        self.names.add(name.casefold())
        return name

    def sheet(self, view: View) -> None:
        sheet = self.book.add_worksheet(self.sheet_name(view.title))
        tables = [part for part in view.parts if isinstance(part, Table)]
        columns = max([len(table.headers) for table in tables] + [4])
        widths = [13] * columns
        for cells in (cells for table in tables for cells in table.rows[:500]):
            for column, cell in enumerate(cells[:columns]):
                widths[column] = max(widths[column], min(width_of(str(cell)) + 2, 60))
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        write_text(sheet, 0, 0, view.title, self.format(bold=True, font_size=14))
        row = 1
        for line in (
            *view.finding,
            *(f"Warning: {warning}" for warning in view.warnings),
            *filter(None, [view.method]),
        ):
            sheet.merge_range(row, 0, row, columns - 1, "", self.format(text_wrap=True, valign="top"))
            write_text(sheet, row, 0, line, self.format(text_wrap=True, valign="top"))
            sheet.set_row(row, min(15 * (1 + width_of(line) // sum(widths)), _TALLEST_ROW))
            row += 1
        charts = 0
        for part in view.parts:
            if isinstance(part, Table):
                row = self.table(sheet, row + 1, part)
            elif isinstance(part, Listing):
                row = self.table(sheet, row + 1, Table(part.title, [], [[line] for line in part.text.splitlines()]))
            elif isinstance(part, Bars | Plot | Tornado) and can_draw(part):
                self.charts.append((sheet, columns + 1, charts, part))
                charts += 1

    def draw_charts(self) -> None:
        data, free = self.book.add_worksheet("Chart data") if self.charts else None, 0
        for sheet, column, place, part in self.charts:
            chart, free = add_chart(self.book, data, free, part)
            sheet.insert_chart(1, column, chart, {"y_offset": 380 * place, "object_position": 3})

    def table(self, sheet: Any, top: int, table: Table) -> int:
        if top + len(table.rows) + 3 > _MOST_ROWS:
            raise InputError(f"Excel holds at most {_MOST_ROWS:,} rows. Write a .csv file.")
        write_text(sheet, top, 0, table.title, self.format(bold=True))
        for column, (header, numeric) in enumerate(zip(table.headers, table.numeric, strict=True)):
            style = self.format(bottom=1, text_wrap=True, align="right" if numeric else "left")
            write_text(sheet, top + 1, column, header, style)
        for row, cells in enumerate(table.rows, top + 2):
            for column, cell in enumerate(cells):
                if not isinstance(cell, Figure):
                    write_text(sheet, row, column, cell, self.format(num_format="@"))
                elif _has_value(cell):
                    write = sheet.write_datetime if isinstance(cell.value, datetime) else sheet.write_number
                    write(row, column, cell.value, self.format(num_format=cell.format))
        if table.note:
            write_text(sheet, top + len(table.rows) + 2, 0, table.note, self.format(italic=True))
        return top + len(table.rows) + 2 + bool(table.note)
