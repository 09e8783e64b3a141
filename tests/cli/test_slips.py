"""Slips that a newcomer makes. Each must show, and lose nothing."""

import pytest
from running import answer, refusal, run

LOG = "Equipment,Start,End\nKiln,2025-01-13 08:00,2025-01-13 10:00\nKiln,2025-02-13 08:00,2025-02-13 10:00\n"
PLANT = "stages:\n  - {name: Kiln, mtbf: 99, mttr: 1}\n"
PART = "demand: 12/y\nlead_time: 8 w\nservice_level: 95%\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    for name, text in {"stops.csv": LOG, "plant.yaml": PLANT, "part.yaml": PART}.items():
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("command", [("solve", "plant.yaml", "-o"), ("simulate", "plant.yaml", "--runs=20", "--log")])
def test_a_logbook_that_is_written_over_is_kept(folder, command):
    assert "kept as stops.csv.bak" in run(*command, "stops.csv").err
    assert (folder / "stops.csv.bak").read_text() == LOG


@pytest.mark.parametrize("name", ["result.csv", "result.xlsx", "result.html"])
def test_an_earlier_result_is_just_replaced(folder, name):
    for mttr in (1, 2):
        assert run("solve", "plant.yaml", "--set", f"Kiln.mttr={mttr}", "-o", name).status == 0
    assert not list(folder.glob("*.bak"))


@pytest.mark.parametrize(
    ("command", "file", "advice"),
    [
        ("solve", "stops.csv", "onstream draft"),
        ("log", "plant.yaml", "onstream solve"),
        ("solve", "part.yaml", "onstream stock"),
        ("replace", "part.yaml", "onstream stock"),
    ],
)
def test_a_file_for_another_command(command, file, advice):
    assert advice in refusal(command, file)


@pytest.mark.parametrize("command", ["solve", "sweep", "stock"])
def test_a_fault_in_the_right_file_points_to_no_other_command(command):
    assert "looks like" not in refusal(command, "plant.yaml", "--set", "Kiln.mttr=-1")


def test_standby_and_tonnes_are_put_in_our_words(folder):
    assert "units: 2, running: 1" in refusal("solve", "plant.yaml", "--set", "Kiln.standby=1")
    (folder / "plant.yaml").write_text(PLANT + "  - {name: Silo, storage: 1800 t}\n  - {name: Mill, mtbf: 9, mttr: 1}")
    assert "at full output" in refusal("solve", "plant.yaml")


def test_a_unit_that_was_left_out_is_said_back():
    assert "12 needs a year, each made good in 56 d" in run("stock", "part.yaml").out
    assert "each made good in 8 h" in run("stock", "part.yaml", "--set", "lead_time=8").out
    priced = run("solve", "plant.yaml", "--set=throughput=3600 t/d", "--set=output_value=24", "--set=currency=EUR")
    assert "At 150 t/h it loses 13,100 t a year, worth EUR 315,000 at EUR 24/t" in priced.out


def test_runs_for_a_report_spare_the_exact_stock_of_a_part():
    assert [analysis["error"] for analysis in answer("report", ".", "--runs", "20")["analyses"]] == [None] * 3


def test_a_key_of_the_job_given_beside_it_in_a_study(folder):
    (folder / "study.yaml").write_text("analyses:\n  - {run: stock, file: part.yaml, demand: 6/y}")
    assert "Write set: {demand: ...}" in run("report", ".").err


def test_the_first_page_of_a_report_says_how_thin_the_evidence_is(folder):
    (folder / "plant.yaml").write_text(PLANT.replace("}", ", evidence: {failures: 5, repairs: 5}}"))
    assert "On the evidence" in run("report", "plant.yaml").out.partition("What to do")[0]


def test_a_bare_time_set_on_an_included_stage_has_the_unit_of_the_results(folder):
    (folder / "site.yaml").write_text("time_unit: d\nstages:\n  - {name: Line, include: plant.yaml}")
    expected = pytest.approx(99 / (99 + 24))
    assert answer("solve", "site.yaml", "--set", "Kiln.mttr=1")["availability"] == expected
    assert answer("solve", "site.yaml", "--set", "Kiln.repair={fixed: 1}")["availability"] == expected
    assert "80.49%" in run("sweep", "site.yaml", "--vary", "Kiln.mttr=1,2").out


def test_a_headers_unit_holds_inside_a_law(folder):
    (folder / "plant.csv").write_text('Name,Failure (d),Repair (h)\nKiln,"{gamma: {shape: 2, scale: 30}}",6')
    assert answer("solve", "plant.csv")["availability"] == pytest.approx(1440 / 1446)
    (folder / "plant.csv").write_text('Name,Failure (d),Repair (h)\nKiln,"{lognormal: {mu: 2, sigma: 1}}",6')
    assert "mean and sd" in refusal("solve", "plant.csv")
