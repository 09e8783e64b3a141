import hashlib
import re
import shutil
import zipfile

import openpyxl
import pytest
from running import EXAMPLES, answer, refusal, run

import onstream
from onstream.study.catalogue import QUESTIONS
from onstream.study.folder import study_in
from onstream.views.lookup import view_of

PLANT = """
name: Line
throughput: 10 t/h
output_value: 100
currency: EUR
stages:
  - {name: Mill, mtbf: 100 h, mttr: 10 h}
  - {name: Fan, mtbf: 1000 h, mttr: 40 h}
"""
SEAL = """
name: Seal
currency: EUR
life: {weibull: {shape: 2.5, scale: 1000 h}}
planned: {cost: 100}
breakdown: {cost: 500}
"""
LOG = "equipment,start,end\nMill,2024-01-01 00:00,2024-01-01 10:00\nMill,2024-01-04 20:00,2024-01-05 04:00\n"


@pytest.fixture
def folder(tmp_path):
    for name, text in {"line.yaml": PLANT, "seal.yaml": SEAL, "stops.csv": LOG, "notes.csv": "a,b\nx,y\n"}.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def test_each_file_found_gets_its_analysis_and_the_rest_are_named(folder):
    report = answer("report", folder)
    found = [(analysis["run"], analysis["file"]) for analysis in report["analyses"]]
    assert found == [("solve", "line.yaml"), ("log", "stops.csv"), ("replace", "seal.yaml")]
    assert report["analyses"][0]["result"]["availability"] == pytest.approx(1 / 1.14)
    assert report["analyses"][1]["result"]["availability"] == pytest.approx(0.82)
    assert "notes.csv was left out" in report["warnings"][0]


def test_a_listed_study_runs_its_own_analyses_with_their_options(folder):
    (folder / "study.yaml").write_text(
        """
name: Next year
analyses:
  - {run: solve, file: line.yaml, set: {Mill.mttr: 5 h}, title: Faster}
  - {run: target, file: line.yaml, availability: 90%}
  - {run: compare, file: line.yaml, scenarios: {Sturdy: {Fan.mtbf: 4000}}}
  - {run: log, file: stops.csv, until: "2024-01-09 08:00"}
"""
    )
    report = answer("report", folder)
    solved, target, compared, logged = (analysis["result"] for analysis in report["analyses"])
    assert report["name"] == "Next year"
    assert solved["availability"] == pytest.approx(1 / 1.09)
    assert target["stages"][0]["mttr"] == pytest.approx(100 * (1 / 0.9 - 1.04))
    assert compared["cases"][1]["availability"] == pytest.approx(1 / 1.11)
    assert logged["availability"] == pytest.approx(1 - 18 / 200)


def test_the_first_page_ranks_the_actions_of_all_analyses_by_money(folder):
    view = view_of(onstream.report(folder))
    table = next(part for part in view.parts if part.title == "What to do")
    assert [re.search("Mill|Fan|Seal", str(row[1]))[0] for row in table.rows] == ["Mill", "Fan", "Seal"]
    # The derivative of 1 / (1 + odds) by the log of the mill's repair speed, for 10%, at EUR 1000 an hour.
    assert "EUR 64,000 a year" in table.rows[0][2]
    assert round(0.1 / 1.14**2 * 0.09531 * 8760 * 1000, -3) == 64_000
    assert all(str(cell) for row in table.rows for cell in row)


def test_a_failing_analysis_stands_in_its_place_and_loses_no_other(folder):
    (folder / "study.yaml").write_text(
        "analyses:\n  - {run: solve, file: gone.yaml}\n  - {run: slove, file: line.yaml}\n"
        "  - {run: solve, file: line.yaml, mesure: production}\n  - just text\n  - {run: solve, file: line.yaml}\n"
    )
    done = run("report", folder, "-o", folder / "report.html")
    page = (folder / "report.html").read_text("utf-8")
    assert done.status == 2
    for words in ("gone.yaml", 'line 3: there is no analysis "slove". Did you mean "solve"?', '"measure"', "line 5"):
        assert words in done.err
    assert page.index("no such file") < page.rindex("87.72%")
    assert "4 of the 5 analyses failed" in page


def test_a_fault_of_our_own_loses_no_other_analysis(folder, monkeypatch):
    monkeypatch.setattr("onstream.history.log.summary_of", lambda *_: 1 / 0)
    errors = [analysis.error for analysis in onstream.report(folder).analyses]
    assert (errors[0], errors[2]) == (None, None)
    assert "ZeroDivisionError" in errors[1]


def test_the_last_chapter_has_the_inputs_seed_and_version(folder):
    report = onstream.report(folder, seed=7)
    last = view_of(report).chapters[-1]
    digest = hashlib.sha256((folder / "line.yaml").read_bytes()).hexdigest()
    assert f"onstream {onstream.__version__} and seed 7" in last.finding[0]
    assert ["line.yaml", digest[:16]] in last.parts[-1].rows


def test_the_page_is_whole_offline_and_the_workbook_has_numbers_and_charts(folder):
    assert run("report", folder, "-o", folder / "r.html", "-o", folder / "r.xlsx").status == 0
    page = (folder / "r.html").read_text("utf-8")
    assert not re.search(r"<script|(src|href)=\"(?!#|data:)", page)
    cells = [cell.value for row in openpyxl.load_workbook(folder / "r.xlsx").worksheets[0].iter_rows() for cell in row]
    assert pytest.approx(1 / 1.14) in cells
    assert any(name.startswith("xl/charts/") for name in zipfile.ZipFile(folder / "r.xlsx").namelist())


def test_a_report_never_overwrites_what_it_read(folder):
    assert "an input" in refusal("report", folder, "-o", folder / "stops.csv")
    assert (folder / "stops.csv").read_text() == LOG


def test_one_file_is_reported_by_the_analysis_that_suits_it(folder):
    assert [a["run"] for a in answer("report", folder / "line.yaml")["analyses"]] == ["solve", "sweep"]
    assert [a["run"] for a in answer("report", folder / "seal.yaml")["analyses"]] == ["replace"]
    assert "nothing to report" in refusal("report", EXAMPLES)


def test_an_included_plant_does_not_repeat_its_advice(folder):
    (folder / "works.yaml").write_text("name: Works\nstages:\n  - {name: North, include: line.yaml}\n")
    view = view_of(onstream.report(folder))
    advice = [str(row[1]) for row in view.parts[0].rows if "Mill" in str(row[1])]
    assert advice == ["Make repairs of North/Mill 10% faster"]


def test_every_command_that_gives_a_result_can_stand_in_a_study():
    commands = set(re.findall(r"^  (\w+)  ", run("--help").out.partition("Commands:")[2], re.MULTILINE))
    assert commands - {"new", "report", "schema", "serve"} == set(QUESTIONS)


@pytest.mark.parametrize("example", ["paper-mill", "power-station", "alumina", "starter"])
def test_each_example_is_a_complete_study(example, tmp_path):
    onstream.new(example, tmp_path)
    report = onstream.report(tmp_path)
    assert [analysis.error for analysis in report.analyses] == [None] * len(report.analyses)
    assert view_of(report).parts[0].title == "What to do"
    unused = {path.name for path in tmp_path.iterdir()} - {file.file for file in report.inputs}
    assert unused <= {"README.md"}


@pytest.mark.parametrize("example", ["paper-mill", "power-station", "alumina"])
def test_the_kind_of_each_file_is_found_without_a_list(example, tmp_path):
    shutil.copytree(EXAMPLES / example, tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("study.yaml"))
    # A trend is one more question about a log.
    listed = {(entry["run"].replace("trend", "log"), entry["file"]) for entry in study_in(EXAMPLES / example).entries}
    study = study_in(tmp_path)
    assert {(entry["run"], entry["file"]) for entry in study.entries} <= listed
    assert not study.warnings


def test_the_simulation_flags_reach_an_analysis_that_has_its_own_file(folder):
    (folder / "buy.yaml").write_text(
        "plant: line.yaml\nmethod: simulation\nbudget: 1\noptions: [{name: Kit, cost: 1, set: {Mill.mttr: 5 h}}]\n"
    )
    (folder / "study.yaml").write_text("analyses: [{run: invest, file: buy.yaml}]\n")
    in_study = answer("report", folder, "--seed", 7, "--runs", 20)["analyses"][0]["result"]
    assert in_study == answer("invest", folder / "buy.yaml", "--seed", 7, "--runs", 20)
    assert in_study != answer("invest", folder / "buy.yaml", "--seed", 8, "--runs", 20)


def test_two_plants_of_one_name_both_stand_on_the_first_page(folder):
    (folder / "other.yaml").write_text(PLANT.replace("40 h", "150 h"))
    table = next(part for part in view_of(onstream.report(folder)).parts if part.title == "Where the plant stands")
    assert [row[1].value for row in table.rows[:2]] == pytest.approx([1 / 1.14, 1 / 1.25])
