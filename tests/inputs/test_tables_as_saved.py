"""The table reader on files as people save them."""

import random
import zipfile
from datetime import datetime, timedelta

import openpyxl
import pytest
import xlsxwriter
import xlwt
from running import refusal, run

from onstream.inputs.tables import read_table

ROWS = [["name", "mtbf"], ["Kühler; Süd", "1,5"], ["Pump, big", "2,5"]]


def read(path):
    return read_table(path, lambda column: column.key in ROWS[0], [])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("separator", ",;\t|")
def test_encodings_and_separators(tmp_path, encoding, separator):
    lines = (separator.join(f'"{cell}"' if separator in cell else cell for cell in row) for row in ROWS)
    (tmp_path / "t.csv").write_bytes("\r\n".join(["Plant A, March", "Printed by B, C", "", *lines]).encode(encoding))
    table = read(tmp_path / "t.csv")
    assert (table.rows, table.numbers) == (ROWS[1:], [5, 6])


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["Насос питательный", "Котёл", "Турбина"]),
        ("cp1253", ["Αντλία νερού", "Λέβητας", "Στρόβιλος"]),
        ("gbk", ["锅炉给水泵", "汽轮机轴承振动", "磨煤机"]),
        ("cp932", ["給水ポンプ", "ボイラー", "タービン"]),
        ("cp949", ["급수 펌프", "보일러", "터빈"]),
        ("cp1252", ["Größe", "Pompe à créée", "Válvula de pressão, manutenção"]),
    ],
)
def test_code_pages_are_told_and_named(tmp_path, encoding, names):
    (tmp_path / "t.csv").write_text("name;mtbf\n" + "".join(f"{name};5\n" for name in names), encoding=encoding)
    warnings = []
    table = read_table(tmp_path / "t.csv", lambda column: column.key in ROWS[0], warnings)
    assert [row[0] for row in table.rows] == names
    assert "save it as UTF-8" in warnings[0]


def test_xls_with_dates_an_error_and_merged_cells(tmp_path):
    book = xlwt.Workbook()
    book.add_sheet("Notes").write(0, 0, "See the next sheet")
    sheet = book.add_sheet("Stops")
    for column, header in enumerate(["name", "mtbf", "since"], 1):
        sheet.write(2, column, header)
    sheet.write_merge(3, 4, 1, 1, "Kühler")
    sheet.write(3, 2, 1.5)
    sheet.row(4).set_cell_error(2, "#REF!")
    sheet.write(3, 3, datetime(2024, 3, 1, 7, 30), xlwt.easyxf(num_format_str="dd/mm/yyyy hh:mm"))
    book.save(tmp_path / "t.xls")
    table = read(tmp_path / "t.xls")
    assert table.rows == [["", "Kühler", "1.5", "2024-03-01 07:30:00"], ["", "Kühler", "#ERROR!", ""]]
    assert (table.sheet, table.numbers) == ("Stops", [4, 5])


def test_a_long_workbook_whose_columns_change_type_reads_cell_for_cell(tmp_path):
    moments = [datetime(2024, 1, 1, 0, 0, 1) + timedelta(seconds=4002 * n) for n in range(2500)]
    rows = [[f" P\xa0{n % 7}", n / 4, moment, f"WO{n} "] for n, moment in enumerate(moments)]
    rows[1500] = [101, "n/a", "open", "Ü\u200b"]
    with xlsxwriter.Workbook(tmp_path / "t.xlsx", {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([[*ROWS[0], "since", "order"], *rows], 1200):
            sheet.write_row(number, 1, row)
    expected = [["", f"P {n % 7}", f"{n / 4:g}", str(moment), f"WO{n}"] for n, moment in enumerate(moments)]
    expected[1500] = ["", "101", "n/a", "open", "Ü"]
    table = read(tmp_path / "t.xlsx")
    assert (table.rows, table.numbers[0]) == (expected, 1202)


@pytest.mark.parametrize("corner", ["AF1000000", "XFD1048576"])
def test_a_cell_in_a_far_corner_is_refused_with_its_fix(tmp_path, corner):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", ROWS[0])
        sheet.write(corner, "x")
    assert "Delete unused rows and columns" in refusal("solve", tmp_path / "t.xlsx")


def test_a_table_with_no_headers_keeps_its_first_row(tmp_path):
    (tmp_path / "t.csv").write_text("10\n20\n")
    assert read(tmp_path / "t.csv").rows == [["10"], ["20"]]


@pytest.mark.parametrize(
    ("header", "unit"),
    [("mtbf（h）", "h"), ("rate (1/h)", "/h"), ("rate [failures per year]", "/y"), ("rate (x1000/h)", "x1000/h")],
)
def test_units_in_headers(tmp_path, header, unit):
    (tmp_path / "t.csv").write_text(f"name,{header}\nPump,1\n", encoding="utf-8")
    assert read(tmp_path / "t.csv").columns[1].unit == unit


def test_a_multiple_in_a_row_of_units_is_refused(tmp_path):
    (tmp_path / "t.csv").write_text("name,failure_rate,mttr\n,(x1000/h),(h)\nPump,2,5\n")
    assert "unit" in refusal("solve", tmp_path / "t.csv")


@pytest.mark.parametrize("error", ["#REF!", "#N/A", "#DIV/0!"])
def test_an_error_cell_is_not_a_blank(tmp_path, error):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row("B2", ["name", "mtbf", "mttr", "units"])
        sheet.write_row("B3", ["Pump", 100, 1])
        sheet.write_formula("E3", "=1/0", None, error)
    message = refusal("solve", tmp_path / "t.xlsx")
    assert "cell E3" in message
    assert error in message


def test_a_formula_that_was_never_calculated_is_not_a_blank(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["name", "mtbf", "mttr", "units"])
    book.active.append(["Pump", 100, 1, "=1+1"])
    book.save(tmp_path / "t.xlsx")
    assert "cell D2" in refusal("solve", tmp_path / "t.xlsx")


def save_ods(path, **sheets):
    tables = "".join(f'<table:table table:name="{name}">{rows}</table:table>' for name, rows in sheets.items())
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr("content.xml", f"<office:body>{tables}</office:body>")
    return path


def test_ods_with_cells_merged_down_past_repeated_rows_and_columns(tmp_path):
    def cell(text, more=""):
        return f'<table:table-cell office:value-type="string" {more}><text:p>{text}</text:p></table:table-cell>'

    def row(*cells, repeats=1):
        return f'<table:table-row table:number-rows-repeated="{repeats}">{"".join(cells)}</table:table-row>'

    twice = cell("5", 'table:number-columns-repeated="2"')
    rows = [
        row("<table:table-cell/>", repeats=3),
        row(cell("mtbf"), cell("mttr"), cell("name")),
        row(twice, cell("Kiln", 'table:number-rows-spanned="3"')),
        row(twice, "<table:covered-table-cell/>", repeats=2),
        row(twice, "<table:table-cell/>"),
    ]
    path = save_ods(tmp_path / "t.ods", Cover=row(cell("Plant", 'table:number-rows-spanned="9"')), Data="".join(rows))
    assert read(path).rows == [["5", "5", name] for name in ("Kiln", "Kiln", "Kiln", "")]


def test_ods_with_dates_times_and_an_error(tmp_path):
    text = '<table:table-cell office:value-type="string"{}><text:p>{}</text:p></table:table-cell>'
    rows = [
        "".join(text.format("", header) for header in ("name", "mtbf", "when", "units")),
        text.format("", "0101")
        + '<table:table-cell office:value-type="time" office:time-value="PT26H30M00S"/>'
        + '<table:table-cell office:value-type="date" office:date-value="2024-03-13T08:00:00"/>'
        + text.format(' office:string-value="" calcext:value-type="error"', "#REF!"),
    ]
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    name, length, when, units = read(save_ods(tmp_path / "t.ods", A=table)).rows[0]
    assert (name, when, units) == ("0101", "2024-03-13 08:00:00", "#REF!")
    assert length in ("26:30:00", "PT26H30M00S")


def test_a_damaged_workbook_is_read_or_refused(tmp_path):
    path, draw = tmp_path / "t.xlsx", random.Random(4)
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet().write_column(0, 0, ["Downtime (h)", 1, 2])
    whole = path.read_bytes()
    for _ in range(100):
        place = draw.randrange(4, len(whole))
        path.write_bytes(whole[:place] + draw.randbytes(2) + whole[place + 2 :])
        assert run("log", path).status in (0, 2)
