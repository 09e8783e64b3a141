"""A view's tables as CSV, or as an Excel workbook with real numbers. Users' text never becomes a formula."""

import csv
import io
import re
from datetime import datetime
from typing import Any

from onstream.inputs.errors import InputError
from onstream.render.sheet_charts import add_chart
from onstream.views.parts import Bars, Cell, Figure, Listing, Plot, Table, Tornado, View

_MOST_ROWS = 1_048_576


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
    return text.getvalue().encode("utf-8-sig")  # Excel takes a file without the mark for a legacy code page


def _csv_cell(cell: Cell) -> object:
    if isinstance(cell, Figure):
        return cell.text if isinstance(cell.value, datetime) else cell.value
    return f"'{cell}" if re.match(r"\s*[=+@]|\s*-(?![\d.,%]+(e[-+]\d+)?( to [-\d.,%e+]+)?$)|[\t\r]", cell) else cell


def as_workbook(view: View) -> bytes:
    import xlsxwriter

    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True, "nan_inf_to_errors": True}) as book:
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
        stem = " ".join(re.sub(r"[\[\]:*?/\\']", " ", title).split()) or "Sheet"
        stem = stem if len(stem) <= 28 else f"{stem[:13].strip()}…{stem[-14:].strip()}"
        name = next(
            n for k in range(1, 10**6) if (n := f"{stem} {k}"[-31:] if k > 1 else stem).casefold() not in self.names
        )
        self.names.add(name.casefold())
        return name

    def sheet(self, view: View) -> None:
        sheet = self.book.add_worksheet(self.sheet_name(view.title))
        tables = [part for part in view.parts if isinstance(part, Table)]
        columns = max([len(table.headers) for table in tables] + [4])
        widths = [
            min(60, max([13, *(len(str(row[n])) + 2 for table in tables for row in table.rows[:500] if n < len(row))]))
            for n in range(columns)
        ]
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.write_string(0, 0, view.title, self.format(bold=True, font_size=14))
        row = 1
        for line in (
            *view.finding,
            *(f"Warning: {warning}" for warning in view.warnings),
            *filter(None, [view.method]),
        ):
            sheet.merge_range(row, 0, row, columns - 1, "", self.format(text_wrap=True, valign="top"))
            sheet.write_string(row, 0, line[:32_000], self.format(text_wrap=True, valign="top"))
            sheet.set_row(row, 15 * (1 + len(line) // sum(widths)))
            row += 1
        charts = 0
        for part in view.parts:
            if isinstance(part, Table):
                row = self.table(sheet, row + 1, part)
            elif isinstance(part, Listing):
                row = self.table(sheet, row + 1, Table(part.title, [], [[line] for line in part.text.splitlines()]))
            elif isinstance(part, Bars | Plot | Tornado):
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
        sheet.write_string(top, 0, table.title, self.format(bold=True))
        for column, header in enumerate(table.headers):
            align = (
                "right"
                if any(isinstance(row[column], Figure) for row in table.rows[:50] if column < len(row))
                else "left"
            )
            sheet.write_string(top + 1, column, header, self.format(bottom=1, text_wrap=True, align=align))
        for row, cells in enumerate(table.rows, top + 2):
            for column, cell in enumerate(cells):
                if not isinstance(cell, Figure):
                    sheet.write_string(row, column, cell[:32_000], self.format(num_format="@"))
                elif cell.value is not None:
                    write = sheet.write_datetime if isinstance(cell.value, datetime) else sheet.write_number
                    write(row, column, cell.value, self.format(num_format=cell.format))
        if table.note:
            sheet.write_string(top + len(table.rows) + 2, 0, table.note, self.format(italic=True))
        return top + len(table.rows) + 2 + bool(table.note)
