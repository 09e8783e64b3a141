"""A blank table of ratings, as a workbook with drop-down lists or as CSV."""

import io
import os
from pathlib import Path
from typing import Any

from onstream.inputs.errors import InputError, Place
from onstream.render.files import write_atomically
from onstream.render.sheet_charts import clipped, write_text
from onstream.render.sheets import as_csv
from onstream.risk.form import Answers, RatingForm
from onstream.views.lettering import shortened, width_of
from onstream.views.parts import Table, View

_TOP = 3  # the row of headers, from 0
_LONGEST_MESSAGE = 255  # that Excel allows


def write_form(form: RatingForm, path: Path) -> None:
    place, suffix = Place(str(path)), path.suffix.casefold()
    if suffix not in (".xlsx", ".csv"):
        raise InputError("a blank table is written as .xlsx or .csv. End the name in one of those.", place)
    if os.path.lexists(path):
        raise InputError("this file exists, and may hold ratings. Choose another name.", place)
    table = _table(form)
    write_atomically(path, _workbook(form, table) if suffix == ".xlsx" else as_csv(View(form.name, [], [table])))


def _table(form: RatingForm) -> Table:
    """Components and descriptions have a column only if there are any."""
    headers = ("cause", "component", "description")
    shown = [index for index in range(len(headers)) if any(cause[index] for cause in form.causes)]
    blanks = [""] * len(form.criteria)
    rows = [[rater, *(cause[index] for index in shown), *blanks] for rater in form.raters for cause in form.causes]
    return Table(form.name, ["rater", *(headers[index] for index in shown), *form.criteria], rows)


def _workbook(form: RatingForm, table: Table) -> bytes:
    import xlsxwriter

    data, first_rating = io.BytesIO(), len(table.headers) - len(form.criteria)
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Ratings")
        write_text(sheet, 0, 0, f"{form.name}: rate each cause", book.add_format({"bold": True, "font_size": 14}))
        write_text(sheet, 1, 0, "Fill every shaded cell beside your name. Where you are unsure, give a range.")
        heading = book.add_format({"bold": True, "bottom": 1})
        blank = book.add_format({"bg_color": "#FFF8E1", "border": 1, "border_color": "#CCCCCC"})
        for column, header in enumerate(table.headers):
            write_text(sheet, _TOP, column, header, heading)
            widest = max(width_of(str(cells[column])) for cells in (table.headers, *table.rows))
            sheet.set_column(column, column, min(max(widest + 4, 14), 60))
        for row, cells in enumerate(table.rows, _TOP + 1):
            for column, cell in enumerate(cells):
                if column >= first_rating:
                    sheet.write_blank(row, column, None, blank)
                elif cell:
                    write_text(sheet, row, column, str(cell))
        sheet.freeze_panes(_TOP + 1, 2)
        sheet.autofilter(_TOP, 0, _TOP + len(table.rows), len(table.headers) - 1)
        _add_lists(book, sheet, form, first_rating)
    return data.getvalue()


def _add_lists(book: Any, sheet: Any, form: RatingForm, first_rating: int) -> None:
    """The lists stand on a hidden sheet, since one that is written into a cell's rule may have only 255 letters."""
    from xlsxwriter.utility import xl_range_abs

    lists, sources = book.add_worksheet("Lists"), dict[tuple[str, ...], str]()
    lists.hide()
    for number, each_criterion in enumerate(form.raters.values()):
        top = _TOP + 1 + number * len(form.causes)
        for column, answers in enumerate(each_criterion, first_rating):
            if answers.terms and answers.terms not in sources:
                for row, choice in enumerate(answers.choices, 1):
                    write_text(lists, row, len(sources), choice)
                sources[answers.terms] = f"=Lists!{xl_range_abs(1, len(sources), len(answers.choices), len(sources))}"
            rule = _rule(answers, sources.get(answers.terms, ""))
            sheet.data_validation(top, column, top + len(form.causes) - 1, column, rule)


def _rule(answers: Answers, source: str) -> dict[str, object]:
    meaning = f"{answers.riskier.capitalize()} means more risk."
    if answers.terms:
        prompt = shortened(f"{meaning} From lowest to highest: {', '.join(answers.terms)}.", _LONGEST_MESSAGE)
        # With too long a message, XlsxWriter leaves out the whole list.
        return {"validate": "list", "source": source, "input_message": clipped(prompt, _LONGEST_MESSAGE)}
    if not answers.range:
        return {"validate": "any", "input_message": f"{meaning} Give a number."}
    least, most = answers.range
    prompt = f'{meaning} Give a number from {least:g} to {most:g}, or a range such as "{least:g} to {most:g}".'
    # A range is text, so the rule warns and does not refuse.
    limits = {"validate": "decimal", "criteria": "between", "minimum": least, "maximum": most}
    return {**limits, "input_message": prompt, "error_type": "warning", "error_message": prompt}
