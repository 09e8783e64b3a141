"""Slips that are easy in a first study."""

import pytest
from running import answer, run

from onstream.views.history.doubts import misspelt_equipment


def write_log(folder, names, cause_header="Cause"):
    rows = [f"{name},2024-01-{day:02} 08:00,2024-01-{day:02} 10:00,jam" for day, name in enumerate(names, 1)]
    (folder / "stops.csv").write_text("\n".join([f"Machine,Start,End,{cause_header}", *rows]))
    return folder / "stops.csv"


def said(*arguments):
    return " ".join(run(*arguments).out.split())


@pytest.mark.parametrize("name", ["report.xlsx", "report.csv"])
def test_a_report_written_into_its_study_can_be_made_again(tmp_path, name):
    write_log(tmp_path, ["Filler"] * 3)
    first = answer("report", tmp_path)
    assert [run("report", tmp_path, "-o", tmp_path / name).status for _ in range(2)] == [0, 0]
    assert answer("report", tmp_path) == first


def test_the_workbook_of_a_log_is_not_taken_for_a_plant(tmp_path):
    run("log", write_log(tmp_path, ["Filler", "Mill"] * 3), "-o", tmp_path / "summary.xlsx")
    assert [analysis["file"] for analysis in answer("report", tmp_path)["analyses"]] == ["stops.csv"]


def test_a_broken_workbook_is_still_named(tmp_path):
    write_log(tmp_path, ["Filler"] * 3)
    (tmp_path / "torn.xlsx").write_bytes(b"PK\x03\x04 torn")
    assert "torn.xlsx" in answer("report", tmp_path)["warnings"][0]


def test_a_refusal_that_names_a_flag_says_where_it_goes_in_a_study(tmp_path):
    write_log(tmp_path, ["Filler"] * 3)
    (tmp_path / "study.yaml").write_text("analyses: [{run: log, file: stops.csv, planned: [wash]}]")
    refusal = " ".join(run("report", tmp_path).err.split())
    assert "stops.csv" in refusal
    assert "a key of its analysis in study.yaml" in refusal


def test_the_first_page_counts_the_warnings(tmp_path):
    write_log(tmp_path, ["Filler", "Filler", "FILLER"])
    done = run("report", tmp_path)
    assert f"come with {done.err.count('Warning:')} warning" in done.out


@pytest.mark.parametrize("command", ["log", "draft"])
def test_a_column_of_causes_that_was_not_found_is_pointed_out(tmp_path, command):
    log = write_log(tmp_path, ["Filler"] * 3, "Jo's view")
    assert "No column was taken for the cause" in said(command, log)
    assert "No column was taken for the cause" not in said(command, log, "--map", "cause=Jo's view")


@pytest.mark.parametrize("command", ["log", "draft"])
def test_a_misspelt_machine_is_pointed_out(tmp_path, command):
    assert 'If it means "Labeller"' in said(command, write_log(tmp_path, ["Labeller"] * 12 + ["Labeler"]))


@pytest.mark.parametrize(
    ("usual", "rare"), [("Pump A", "Pump B"), ("Conveyor1", "Conveyor11"), ("ConveyorA", "ConveyorB"), ("Fan", "Fin")]
)
def test_sister_machines_are_not_taken_for_slips(usual, rare):
    assert misspelt_equipment({usual: 50, rare: 1}) == []
