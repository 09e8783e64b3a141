import openpyxl
import pytest

import onstream

SAME = """
    stages:
      - {name: Förderpumpe, units: 2, running: 1, mtbf: 1200.5 h, mttr: 16 h}
      - {name: "0101", units: 3, capacity: 40%, failure_rate: 2/y, repair: {fixed: 1 d}}
"""
HEADERS = ["Name", "Units", "Running", "Capacity (%)", "MTBF (h)", "Failure rate (1/y)", "MTTR", "Repair"]


@pytest.fixture
def table_of(tmp_path):
    def load(text, encoding="utf-8", **options):
        (tmp_path / "plant.csv").write_bytes(text.encode(encoding))
        return onstream.load(tmp_path / "plant.csv", **options)

    return load


@pytest.mark.parametrize(
    ("separator", "mark", "encoding"), [(",", ".", "utf-8"), (";", ",", "cp1252"), ("\t", ",", "utf-16")]
)
def test_a_text_table_is_the_same_plant_as_its_yaml(table_of, plant_of, separator, mark, encoding):
    rows = [
        HEADERS,
        ["Förderpumpe", "2", "1", "", f"1200{mark}5", "", "16", ""],
        ["0101", "3", "", "40", "", "2", "", "{fixed: 1 d}"],
    ]
    plant = table_of("\r\n".join(map(separator.join, rows)), encoding)
    assert plant.stages == plant_of(SAME).stages
    assert [stage.name for stage in plant.stages] == ["Förderpumpe", "0101"]


def test_so_is_a_workbook_with_a_title_and_a_cell_shown_as_a_percentage(tmp_path, plant_of):
    book = openpyxl.Workbook()
    rows = [["Förderpumpe", 2, 1, None, 1200.5, None, 16], ["0101", 3, None, 0.4, None, 2, None, "1 d"]]
    for row in (["Equipment list"], [], HEADERS, *rows):
        book.active.append(row)
    book.save(tmp_path / "list.xlsx")
    assert onstream.load(tmp_path / "list.xlsx").stages == plant_of(SAME).stages
    assert plant_of("stages: [{include: list.xlsx}]").stages[1].name == "list/0101"
    for value, words in ((-5, "negative"), ("25.000", "thousands mark")):
        book.active["E4"] = value
        book.save(tmp_path / "list.xlsx")
        with pytest.raises(onstream.InputError, match=f"cell E4: .* {words}"):
            onstream.load(tmp_path / "list.xlsx")


def test_columns_are_mapped_rows_chosen_and_the_rest_named(table_of):
    text = "Tag,Area,Life (d),mttr\nA,1,10,2\nB,2,20,2\n"
    plant = table_of(text, columns={"mtbf": "Life"}, where=["Area=2"])
    assert [(stage.name, stage.units[0].modes[0].failure.mean) for stage in plant.stages] == [("B", 480)]
    assert '"Area"' in plant.warnings[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,mtbf,mttr\n", "no stages"),
        ("name,mtbf,mtr\nA,9,1", 'Did you mean "mttr"'),
        ("name,mtbf,mttr\nA,9,1\nB,9,", "line 3: .* no repair rate"),
        ("name,mtbf,mttr\nA,1,200,1", "more cells than"),
        ("name;mtbf;mttr\nA;1.200;1", "thousands mark"),
        ("name,mtbf,MTBF (d),mttr\nA,9,9,1", "Keep one"),
        ("name,failure rate (1e-6/h),mttr\nA,5,1", "unit in .* is not known"),
        ("name,failure rate (x1000/h),mttr\nA,5,1", "unit in .* is not known"),
        ("name,mtbf (100 h),mttr\nA,5,1", "unit in .* is not known"),
        ("name,capacity (t/h),mtbf,mttr\nA,1.5,9,1", "unit in .* is not known"),
    ],
)
def test_what_could_be_misread_is_refused(table_of, text, words):
    with pytest.raises(onstream.InputError, match=words):
        table_of(text)
