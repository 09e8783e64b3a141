"""Each kind of file holds the result, keeps users' text as text, and is written whole or not at all."""

import csv
import errno
import io
import json
import os
import re
import zipfile
from collections import Counter
from dataclasses import dataclass
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest

import onstream
from onstream.render.data import as_json
from onstream.render.page import as_html
from onstream.render.sheets import as_csv, as_workbook
from onstream.render.terminal import as_text, print_view
from onstream.views.figures import number
from onstream.views.lettering import width_of
from onstream.views.lookup import view_of
from onstream.views.parts import Axis, Bars, Figure, Table, View

NAMES = ["=cmd|' /C calc'!A0", "<script>alert(1)</script>", "[bold]Pump[/bold]", "@SUM(A1)", "循环水泵 & Насос"]


@pytest.fixture(scope="module")
def result():
    stages = [{"name": name, "mtbf": 500, "mttr": 25} for name in NAMES]
    return onstream.solve(onstream.load({"name": NAMES[1], "stages": stages, "throughput": "9 t/h", "output_value": 7}))


def saved(result, path):
    onstream.save(result, path)
    return path


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_page_escapes_names_and_needs_nothing_else(result, tmp_path):
    page = saved(result, tmp_path / "out.html").read_text("utf-8")
    assert "<script" not in page
    assert "<td>&lt;script&gt;alert(1)&lt;/script&gt;</td>" in page
    assert page.count("<figure") == 2
    assert not re.search(r'(src|href)="(?!#|data:)', page)


def test_pictures(result, tmp_path):
    assert set(NAMES) <= set(ElementTree.parse(saved(result, tmp_path / "out.svg")).getroot().itertext())
    assert saved(result, tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


def test_csv_has_full_precision_and_no_formula(result, tmp_path):
    text = saved(result, tmp_path / "out.csv").read_text("utf-8-sig")
    rows = {row[0]: row[1:] for row in csv.reader(text.splitlines()) if row}
    assert float(rows["Availability (any output)"][0]) == pytest.approx(0.8, rel=1e-14)
    assert {f"'{NAMES[0]}", f"'{NAMES[3]}", NAMES[4]} <= rows.keys()


def test_a_workbook_has_real_numbers_charts_and_no_formula(result, tmp_path):
    book = openpyxl.load_workbook(saved(result, tmp_path / "out.xlsx"))
    rows = {row[0].value: row[1] for row in book.worksheets[0].iter_rows()}
    availability = rows["Availability (any output)"]
    assert (availability.value, availability.number_format) == (pytest.approx(0.8), "0.00%")
    assert set(NAMES) <= rows.keys()
    assert all(cell.data_type != "f" for sheet in book for row in sheet.iter_rows() for cell in row)
    assert len(book.worksheets[0]._charts) == 2
    assert book.properties.creator == "onstream"


def test_odd_cells_and_titles_in_sheets():
    rows = [["<r>a & b</r>", Figure(np.float64(0.5), ""), Figure(np.nan, ""), "-1.5 to 2", "-2+3"]]
    view = View("History", [], [Table("T", [*"abcde"], rows)], chapters=[View("a/b" * 20, ["x"])] * 2)
    assert as_csv(view).decode("utf-8-sig").splitlines()[1] == "<r>a & b</r>,0.5,,-1.5 to 2,'-2+3"
    book = openpyxl.load_workbook(io.BytesIO(as_workbook(view)))
    assert len(book.sheetnames) == 3
    assert list(book.worksheets[0].values)[-1] == ("<r>a & b</r> ", 0.5, None, "-1.5 to 2", "-2+3")


def test_json_has_null_for_what_has_no_value():
    @dataclass
    class Odd:
        values: object

    odd = Odd([np.array([1.5, np.nan]), np.int64(2), np.float32("inf"), float("nan")])
    assert json.loads(as_json(odd)) == {"values": [[1.5, None], 2, None, None]}


def test_text_and_notebooks(result, tmp_path):
    text = saved(result, tmp_path / "out.txt").read_text("utf-8")
    assert all(name in text for name in NAMES)
    assert repr(onstream.show(result)) == text
    assert "<svg" in onstream.show(result)._repr_html_()
    assert "<html" not in onstream.show(result)._repr_html_()


@pytest.mark.parametrize("columns", [50, 80])
def test_a_narrow_terminal_loses_no_number(result, columns, monkeypatch):
    monkeypatch.setenv("COLUMNS", str(columns))
    monkeypatch.setenv("NO_COLOR", "1")
    view, screen = view_of(result), Terminal()
    print_view(view, screen)
    assert max(map(width_of, screen.getvalue().splitlines())) < columns
    cells = [cell for part in view.parts if isinstance(part, Table) for row in part.rows for cell in row]
    assert {cell.text for cell in cells if isinstance(cell, Figure)} <= set(screen.getvalue().split())


PROSE = "Make the repairs of the blower faster, and hold a rotor"
WIDE_TABLES = {
    "prose": Table("T", ["", "Action", "Gain", "Cost", "How sure"], [[str(n), *[PROSE] * 4] for n in (1, 2)]),
    "last text": Table("T", [*["Yearly cost"] * 5, "Options"], [[*[number(12_345_678)] * 5, PROSE]]),
    "numbers": Table("T", ["Input", *["Yearly cost"] * 9], [["heater.plugging.flow_value", *[number(1234567)] * 9]]),
}


def on_screen(table, columns, monkeypatch):
    monkeypatch.setenv("COLUMNS", str(columns))
    monkeypatch.setenv("NO_COLOR", "1")
    print_view(View("", [], [table]), screen := Terminal())
    return screen.getvalue()


@pytest.mark.parametrize("kind", WIDE_TABLES)
def test_a_wide_table_fits_any_screen_and_keeps_each_word(kind, monkeypatch):
    def words(text):
        return Counter(re.findall(r"[\w,]+", text))

    table = WIDE_TABLES[kind]
    for columns in range(31, 170):
        text = on_screen(table, columns, monkeypatch)
        assert max(map(width_of, text.splitlines())) < columns
        assert words(text) >= words(" ".join(str(cell) for row in table.rows for cell in row))


def test_prose_that_is_too_wide_stays_with_its_row(monkeypatch):
    assert f"2  Action    {PROSE}\n   Gain      {PROSE}\n" in on_screen(WIDE_TABLES["prose"], 100, monkeypatch)
    assert f"12,345,678\n    Options: {PROSE}\n" in on_screen(WIDE_TABLES["last text"], 80, monkeypatch)


def test_a_page_keeps_amounts_and_flags_whole():
    page = as_html(View("", ["Every 22.6 d, for Rs 900."], warnings=["<b> needs --to."]))
    assert "22.6\u00a0d, for Rs\u00a0900" in page
    assert '&lt;b&gt; needs <span class="flag">--to</span>.' in page


def test_a_sheet_may_be_named_in_a_script_with_marks():
    title = "पम्प क्षेत्र की मुख्य उत्पादन इकाई का संयंत्र"
    assert len(openpyxl.load_workbook(io.BytesIO(as_workbook(View(title, ["x"])))).sheetnames[0]) <= 31


def test_a_long_table_is_cut_with_a_note_and_control_codes_are_dropped():
    screen = io.StringIO()
    print_view(View("", [], [Table("T", ["a", "b"], [["\x1b[2J", number(n)] for n in range(1000)])]), screen)
    assert "\x1b" not in screen.getvalue()
    assert "999\nAll 1,000 rows" in screen.getvalue()


@pytest.mark.parametrize(
    ("fault", "raised"),
    [(OSError(errno.ENOSPC, "No space"), onstream.InputError), (KeyboardInterrupt, KeyboardInterrupt)],
)
def test_a_failed_write_leaves_the_old_file(result, fault, raised, tmp_path, monkeypatch):
    def fail(_):
        raise fault

    path = tmp_path / "out.json"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        onstream.save(result, path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("out.json", "old")]


@pytest.mark.parametrize("name", ["🇮🇳" * 20, "caf\udce9", "0101", "NaN", "a\x1bb", "x " * 9000], ids=range(6))
def test_odd_names_keep_within_what_excel_allows(name):
    view = View(name, [name], [Table(name, [name], [[name]]), Bars(name, Axis(name), [name], {name: [1]})])
    assert as_csv(view)
    data = io.BytesIO(as_workbook(view))
    assert openpyxl.load_workbook(data).worksheets[0].row_dimensions[2].height in (
        None,
        15,
        pytest.approx(409, abs=0.3),
    )
    chart = zipfile.ZipFile(data).read("xl/charts/chart1.xml").decode()
    assert "<c:cat><c:strRef>" in chart
    assert "_x001B_" not in chart


def test_a_runaway_header_is_laid_out_without_delay():
    assert as_text(View("T", [], [Table("T", ["word " * 900, "n"], [["a", "b"]])])).count("word") == 900
