"""Slips that are easy in a first study."""

import datetime
import errno

import openpyxl
import pytest
from running import answer, refusal, run

from onstream.views.history.doubts import misspelt_equipment


def write_log(folder, names, cause_header="Cause"):
    rows = [f"{name},2024-01-{day:02} 08:00,2024-01-{day:02} 10:00,jam" for day, name in enumerate(names, 1)]
    (folder / "stops.csv").write_text("\n".join([f"Machine,Start,End,{cause_header}", *rows]))
    return folder / "stops.csv"


def said(*arguments):
    return " ".join(run(*arguments).out.split())


@pytest.mark.parametrize("name", ["report.xlsx", "report.csv", "report.txt"])
def test_a_report_written_into_its_study_can_be_made_again(tmp_path, name):
    write_log(tmp_path, ["Filler"] * 3)
    first = answer("report", tmp_path)
    assert [run("report", tmp_path, "-o", tmp_path / name).status for _ in range(2)] == [0, 0]
    assert answer("report", tmp_path) == first


@pytest.mark.parametrize(
    "command",
    [
        "log stops.csv -o",
        "log stops.csv --where Machine=Mill -o",
        "draft stops.csv -o",
        "trend stops.csv -o",
        "solve line.yaml -o",
        "sweep line.yaml --vary Mill.mttr=1,2 -o",
        "diagram line.yaml -o",
        "simulate line.yaml --horizon 1y --runs 2 --log",
    ],
)
def test_a_saved_result_is_not_taken_for_an_input(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    write_log(tmp_path, ["Filler", "Mill"] * 3)
    (tmp_path / "line.yaml").write_text("stages: [{name: Mill, mtbf: 100, mttr: 1}, {name: Fan, mtbf: 90, mttr: 2}]")
    for name in ("out.csv", "out.txt", "out.xlsx", "out.json"):
        assert run(*command.split(), name).status == 0
    report = answer("report", ".")
    assert [analysis["file"] for analysis in report["analyses"]] == ["line.yaml", "stops.csv"]
    assert [warning.partition(" was left out: it looks like a result")[0] for warning in report["warnings"]] == [
        "out.csv",
        "out.txt",
    ]
    assert "looks like a result" in refusal("report", "out.xlsx")


def test_a_result_that_was_added_to_is_not_passed_over_in_silence(tmp_path):
    run("log", write_log(tmp_path, ["Filler"] * 3), "-o", tmp_path / "mine.xlsx")
    book = openpyxl.load_workbook(tmp_path / "mine.xlsx")
    book.create_sheet("My stops")
    book.properties.created -= datetime.timedelta(minutes=1)  # as if the edit had taken that long
    book.save(tmp_path / "mine.xlsx")
    assert "mine.xlsx was left out" in answer("report", tmp_path)["warnings"][0]


@pytest.mark.parametrize("above", ["", "Stops of line 1\r\n", "Stops of line 1,,,\r\n,,,\r\n"])
def test_a_log_as_excel_saves_it_is_not_taken_for_a_result(tmp_path, above):
    log = write_log(tmp_path, ["Filler"] * 3)
    log.write_bytes((above + log.read_text().replace("\n", "\r\n") + "\r\n\r\n").encode("utf-8-sig"))
    assert [analysis["run"] for analysis in answer("report", tmp_path)["analyses"]] == ["log"]


def test_a_log_is_not_lost_to_a_note_that_names_it(tmp_path):
    write_log(tmp_path, ["Filler"] * 3)
    (tmp_path / "notes.yaml").write_text("sent by Jo: stops.csv")
    assert [analysis["file"] for analysis in answer("report", tmp_path)["analyses"]] == ["stops.csv"]


@pytest.mark.parametrize(("flag", "key"), [("from", "since"), ("to", "until")])
def test_a_flag_whose_key_has_another_name_leads_to_that(tmp_path, flag, key):
    write_log(tmp_path, ["Filler"] * 3)
    (tmp_path / "study.yaml").write_text(f"analyses:\n- run: fit\n  file: stops.csv\n  {flag}: 2024-01-02\n")
    assert f'line 4: the fit analysis has no key "{flag}". Did you mean "{key}"?' in run("report", tmp_path).err


def test_an_example_that_cannot_be_copied_whole_leaves_nothing_behind(tmp_path, monkeypatch):
    (tmp_path / "mine.txt").write_text("kept")
    room = iter([None, None])

    def fsync(_):
        if next(room, "full"):
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr("os.fsync", fsync)
        assert "No space left" in refusal("new", "paper-mill", tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["mine.txt"]
    assert run("new", "paper-mill", tmp_path).status == 0


def test_a_broken_workbook_is_still_named(tmp_path):
    write_log(tmp_path, ["Filler"] * 3)
    (tmp_path / "torn.xlsx").write_bytes(b"PK\x03\x04 torn")
    assert "torn.xlsx" in answer("report", tmp_path)["warnings"][0]


def test_a_refusal_that_names_a_flag_says_where_it_goes_in_a_study(tmp_path):
    write_log(tmp_path, ["Filler"] * 3)
    (tmp_path / "study.yaml").write_text("analyses: [{run: log, file: stops.csv, planned: [wash]}]")
    message = " ".join(run("report", tmp_path).err.split())
    assert "stops.csv" in message
    assert "a key of its analysis in study.yaml" in message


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
