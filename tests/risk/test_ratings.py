"""Reading ratings, the blank workbook and the worksheet."""

import csv
import shutil
from xml.etree import ElementTree

import openpyxl
import pytest
from risk.teams import by_name, rank, write
from running import EXAMPLES, answer, refusal, run

from onstream import InputError, fmea
from onstream.inputs.access import confined
from onstream.risk.form import rating_form
from onstream.views.risk.drawings import heat_map

HEADERS = ["rater", "cause", "a"]


@pytest.fixture
def steam(tmp_path):
    for file in (EXAMPLES / "paper-mill").glob("steam-handling*"):
        shutil.copy(file, tmp_path)
    return tmp_path / "steam-handling.yaml"


@pytest.mark.parametrize("text", ["M-H", "m – h", "H-M", "M to H", "M..H", " M/H "])
def test_spellings_of_a_range(tmp_path, text):
    assert rank(tmp_path, [["cause", "a"], ["P", text]]).causes[0].score == pytest.approx(4 / 6)


def test_terms_with_hyphens_and_ranges_of_numbers(tmp_path):
    criteria = [{"name": "a", "scale": ["low", "so-so", "high"]}, {"name": "b", "range": [-10, 10], "riskier": "lower"}]
    result = rank(
        tmp_path, [["cause", "a", "b"], ["P", "so-so-high", "-5 to 0"], ["Q", "so-so", "2-4"]], criteria=criteria
    )
    assert by_name(result, "ratings") == {"P": {"a": 0.75, "b": 0.625}, "Q": pytest.approx({"a": 0.5, "b": 0.35})}


@pytest.mark.parametrize("last", ["L", "H"])
def test_first_rows_rated_h_are_not_taken_for_a_row_of_units(tmp_path, last):
    result = rank(tmp_path, [["cause", "a"], ["Leak", "H"], ["Rust", "H"], ["Wear", last]])
    assert by_name(result).keys() == {"Leak", "Rust", "Wear"}


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["Ann", "P", "M"], ["Ann", "Q", ""]], 'line 3, column "a": .*"Q".*"Ann" is missing'),
        ([["Ann", "P", "M"], ["Ann", "Q", "XH"], ["Ann", "R", "M-"]], 'line 3, column "a": .*"XH".*VL, L.*row 4'),
        ([["Ann", "P", "M"], ["Ann", "Q", "7"], ["Ann", "R", "M"]], 'line 3, column "a": .*"7"'),
        ([["Ann", "P", "3"], ["Ann", "Q", "M"], ["Ann", "R", "4"]], "line 3, .*Give a number"),
        ([["Ann", "P", "3"], ["Ann", "Q", "2026-03-05"]], "Excel may have made a date"),
        ([["Ann", "P", "M"], ["Ann", "P", "L"]], 'line 3: "Ann" has already rated "P", at line 2'),
        ([["Ann", "P", "M"], ["Ann", "Q", "L"], ["Bo", "P", "L"]], '"Bo" has no row for "Q"'),
        ([["Ann", "P", "M"], ["", "Q", "L"]], 'line 3, column "rater": the rater is missing'),
        ([["Ann", "P", "3"], ["Ann", "Q", "(5)"]], "line 3, .*Give a number"),
        ([["Ann", "P", "3"], ["Ann", "Q", "500-1,200"]], 'line 3, .*"1,200" may be a decimal.*no mark for thousands'),
        ([], "no ratings under the headers"),
    ],
)
def test_a_bad_rating_is_named_by_its_cell(tmp_path, rows, words):
    with pytest.raises(InputError, match=words):
        rank(tmp_path, [HEADERS, *rows])


def test_what_may_be_a_slip_gets_a_warning(tmp_path):
    rows = [["cause", "severity", "detection", "cost"], ["P", 77, "M", 5], ["Q", 3, "L", 6]]
    unread, beyond, direction = rank(tmp_path, rows, criteria=["severity", "detection"]).warnings
    assert 'no criterion is called "cost"' in unread
    assert 'line 2, column "severity": this is not from 1 to 10' in beyond
    assert "taken to mean hard to detect" in direction


def test_the_blank_workbook_has_lists_and_reads_back(steam):
    form = steam.with_name("team.xlsx")
    assert run("fmea", steam, "--blank", form).status == 0
    assert 'sheet "Ratings", cell E5' in refusal("fmea", steam, "--ratings", form)
    book = openpyxl.load_workbook(form)
    sheet, given = book["Ratings"], steam.with_name("steam-handling-ratings.csv").read_text().splitlines()
    for row, (rater, cause, *ratings) in zip(sheet.iter_rows(min_row=5), csv.reader(given[1:]), strict=True):
        assert [cell.value for cell in row[:2]] == [rater, cause]
        for cell, rating in zip(row[4:], ratings, strict=True):
            (rule,) = (rule for rule in sheet.data_validations.dataValidation if cell.coordinate in rule.sqref)
            assert rating in [choice.value for (choice,) in book["Lists"][rule.formula1.partition("!")[2]]]
            cell.value = rating
    book.save(form)
    assert answer("fmea", steam, "--ratings", form) == answer("fmea", steam)


def test_a_blank_workbook_has_no_list_of_words_for_numbers(tmp_path):
    write(tmp_path / "old.csv", [["cause", "cost", "mess", "days"], ["P", 120, "M", 3]])
    (tmp_path / "job.yaml").write_text("criteria: [cost, mess, {name: days, range: [0, 9]}]\nratings: old.csv")
    assert run("fmea", tmp_path / "job.yaml", "--blank", tmp_path / "new.xlsx").status == 0
    rules = openpyxl.load_workbook(tmp_path / "new.xlsx")["Ratings"].data_validations.dataValidation
    assert [rule.type for rule in rules] == [None, "list", "decimal"]


@pytest.mark.parametrize("flag", ["--blank", "-o"])
def test_ratings_are_never_written_over(steam, flag):
    ratings = steam.with_name("steam-handling-ratings.csv")
    before = ratings.read_bytes()
    assert "Choose another name" in refusal("fmea", steam, flag, ratings)
    assert ratings.read_bytes() == before


def test_the_worksheet_and_the_pictures(steam):
    book, picture = steam.with_name("out.xlsx"), steam.with_name("out.svg")
    causes = answer("fmea", steam, "-o", book, "-o", picture, "--set", "SH3.component=<Valve & stem>")["causes"]
    rows = list(openpyxl.load_workbook(book)["Worksheet"].values)
    headers = next(row for row in rows if row[0] == "Rank")
    listed = [(row[1], row[headers.index("Policy")]) for row in rows[rows.index(headers) + 1 :]]
    assert listed == [(cause["name"], cause["advice"]["policy"]) for cause in causes]
    assert {"<Valve & stem>", "2. SH3", "weight 43%"} <= set(ElementTree.parse(picture).getroot().itertext())


def test_flags(steam):
    assert len(answer("fmea", steam, "--where", "rater!=Trainee engineer", "--where", "cause!=SH2")["raters"]) == 2
    assert answer("fmea", steam, "--set", "safety.role=severity")["causes"][0]["rpn_rank"] == 1
    swapped = answer("fmea", steam, "--map", "safety=spares", "--map", "spares=safety")["causes"][0]["ratings"]
    assert swapped["spares"] == answer("fmea", steam)["causes"][0]["ratings"]["safety"]
    assert 'Did you mean "preference"' in refusal("fmea", steam, "--set", "preferance=usual")
    assert "needs threshold" in refusal("fmea", steam, "--set", "preference=v-shape")


@pytest.mark.parametrize("ratings", ["../steam-handling-ratings.csv", "../absent.csv"])
def test_a_blank_table_does_not_betray_whether_a_file_outside_exists(steam, tmp_path, ratings):
    (inside := tmp_path / "inside").mkdir()
    with confined(inside), pytest.raises(InputError, match="only inside its own folder"):
        rating_form(shutil.copy(steam, inside), {"ratings": ratings})


def test_a_decimal_comma_in_the_second_end_of_a_range(tmp_path):
    result = rank(tmp_path, [["cause", "a"], ["P", "2-3,5"]], criteria=[{"name": "a", "range": [0, 10]}])
    assert result.causes[0].score == pytest.approx(0.275)


def test_a_chosen_sheet_with_numbers_merged_down(tmp_path):
    book = openpyxl.Workbook()
    for name, severity in (("Old", 2), ("New", 9)):
        sheet = book.create_sheet(name)
        for row in (["cause", "severity", "occurrence", "detection"], ["P", severity, 3, 4], ["Q", None, 5, 6]):
            sheet.append(row)
        sheet.merge_cells("B2:B3")
    book.save(file := tmp_path / "team.xlsx")
    result = fmea({"criteria": ["severity", "occurrence", "detection"]}, ratings=file, sheet="New")
    assert (by_name(result, "rpn"), result.warnings) == ({"P": 108, "Q": 270}, ())


def test_one_name_for_causes_in_two_components(tmp_path):
    rows = [["rater", "component", "cause", "a"], ["Ann", "Pump", "Wear", "H"]]
    with pytest.raises(InputError, match="put the component in that name"):
        rank(tmp_path, [*rows, ["Ann", "Motor", "Wear", "L"]], criteria=["a"])
    assert "ranked as one cause" in rank(tmp_path, [*rows, ["Bo", "Motor", "Wear", "L"]], criteria=["a"]).warnings[0]


def test_a_summary_among_the_raters_is_doubted(tmp_path):
    (warning,) = rank(tmp_path, [HEADERS, ["Ann", "P", 9], ["Max", "P", 5], ["Mean", "P", 7]]).warnings
    assert 'line 4, column "rater": "Mean" was counted as a rater' in warning


def test_a_scale_in_a_script_with_marks_keeps_its_list(tmp_path):
    terms = ", ".join(f"{'ไม่รุนแรงที่สุด' * 2}{number}" for number in range(9))
    (tmp_path / "job.yaml").write_text(f"criteria: [a]\ncauses: [P]\nscale: [{terms}]", "utf-8")
    assert run("fmea", tmp_path / "job.yaml", "--blank", tmp_path / "new.xlsx").status == 0
    assert openpyxl.load_workbook(tmp_path / "new.xlsx")["Ratings"].data_validations.dataValidation


def test_the_heat_map_has_room_for_a_name_in_capitals(tmp_path):
    name = "WORN WEAR RING DOWNSTREAM OF MAIN IMPELLER HUB"
    svg = ElementTree.fromstring(heat_map(rank(tmp_path, [["cause", "a"], [name, "H"]])).svg)
    assert float(next(label for label in svg if label.text == name).get("x")) > 365  # its width in Arial
