"""Saves, undo, and staying inside the folder."""

import asyncio
import os

import pytest
import yaml

from onstream.inputs.errors import InputError
from onstream.study.catalogue import QUESTIONS
from onstream.workbench import tasks
from onstream.workbench.documents import EntryDocument, TableDocument, YamlDocument, save
from onstream.workbench.fault import Fault
from onstream.workbench.log_reading import read_log
from onstream.workbench.store import Change, Conflict, Store
from onstream.workbench.workers import Workers

PLANT = "stages:\n  - {name: Confidential, mtbf: 90 h, mttr: 10 h}\n"
STUDY = "analyses:  # in order\n  - {run: solve, file: a.yaml}\n  - {run: sweep, file: a.yaml}\n"
needs_links = pytest.mark.skipif(os.name != "posix", reason="it makes symbolic links")


@pytest.fixture
def store(tmp_path):
    (tmp_path / "private.yaml").write_text(PLANT)
    (tmp_path / "private.csv").write_text("rater,cause,severity\nA,Confidential,1\n")
    (tmp_path / "study").mkdir()
    return Store(tmp_path / "study")


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ("../../up.csv", "up.csv"),
        ("/etc/log.csv", "log.csv"),
        ("C:\\Windows\\log.CSV", "log.csv"),
        ("CON.csv", "file CON.csv"),
        ("nul.a.csv", "file nul.a.csv"),
        ("a\0b:c.csv", "a-b-c.csv"),
        ("..hidden.csv", "hidden.csv"),
        ("Study.yaml", "file Study.yaml"),
        ("é" * 300 + ".csv", "é" * 45 + ".csv"),
    ],
)
def test_an_upload_is_kept_inside_under_a_plain_name(store, given, kept):
    assert store.add(given, b"first") == kept
    second = store.add(given, b"second")
    assert {file.name: file.read_bytes() for file in store.folder.iterdir()} == {kept: b"first", second: b"second"}


@pytest.mark.parametrize("name", ["run.py", "..", ""])
def test_other_kinds_of_file_are_refused(store, name):
    with pytest.raises(InputError, match="kind of file"):
        store.add(name, b"")
    assert not list(store.folder.iterdir())


@needs_links
def test_a_link_to_outside_is_not_listed_read_or_written(store, tmp_path):
    (store.folder / "link.yaml").symlink_to(tmp_path / "private.yaml")
    (store.folder / "study.yaml").symlink_to(tmp_path / "missing.yaml")
    (store.folder / "new.csv").symlink_to(tmp_path / "missing.csv")
    assert store.names() == []
    for attempt in (
        lambda: YamlDocument(store, "link.yaml"),
        lambda: TableDocument(store, "new.csv"),
        lambda: EntryDocument(store, "solve", "a.yaml"),
        lambda: store.save([Change("link.yaml", PLANT.encode(), b"")], "test"),
    ):
        with pytest.raises(InputError, match="outside the folder"):
            attempt()
    assert store.add("new.csv", b"x") == "new 2.csv"
    assert sorted(file.name for file in tmp_path.iterdir()) == ["private.csv", "private.yaml", "study"]
    assert (tmp_path / "private.yaml").read_text() == PLANT


def files_naming(plant, table):
    """For each key that names a file, an analysis whose file has it."""
    work = {"cost": "1"}
    fmea = {"criteria": ["occurrence", "severity"], "scale": ["L", "H"]}
    system = {"name": "A", "plant": plant, "subsystems": "1", "workers": "1"}
    return [
        ("solve", {"stages": [{"include": plant}]}),
        ("solve", {"stages": [{"include": table}]}),
        ("fmea", fmea | {"ratings": table}),
        ("fmea", fmea | {"ratings": "ratings.csv", "log": table}),
        ("clean", {"readings": table, "cleaning": work}),
        ("replace", {"life": {"data": table}, "planned": work, "breakdown": {"cost": "9"}}),
        ("schedule", {"jobs": table}),
        ("schedule", {"jobs": "jobs.csv", "plant": plant}),
        ("allocate", {"systems": [system], "budget": "10", "component_coefficient": "1"}),
        ("invest", {"plant": plant, "options": [{"name": "A", "cost": "1", "set": {"Confidential.mttr": "1"}}]}),
        ("staff", {"plant": plant, "wage": "1"}),
    ]


@needs_links
def test_no_analysis_reads_outside_the_folder(store, tmp_path):
    (store.folder / "door").symlink_to(tmp_path)
    (store.folder / "a.yaml").write_text(PLANT.replace("Confidential", "Pump"))
    (store.folder / "ratings.csv").write_text("rater,cause,severity\nA,Seal,L\nA,Shaft,H\n")
    (store.folder / "jobs.csv").write_text("job,equipment,week,man_hours\n1,Pump,1,8\n")
    requests = []
    for way_out in ("..", "door", str(tmp_path)):
        plant, table = f"{way_out}/private.yaml", f"{way_out}/private.csv"
        requests += [
            ({"run": run, "file": file}, None) for run, file in [*((run, plant) for run in QUESTIONS), ("log", table)]
        ]
        requests += [({"run": "compare", "file": "a.yaml", "against": [plant]}, None)]
        requests += [({"run": run, "file": "b.yaml"}, content) for run, content in files_naming(plant, table)]
    (store.folder / "study.yaml").write_text("analyses: [{run: solve, file: door/private.yaml}]")

    async def run_all(workers):
        for request in requests:
            with pytest.raises(Fault) as refusal:
                await workers.run(tasks.shown, *request)
            assert "only inside its own folder" in refusal.value.message, request
        reading = await workers.run(read_log, {"run": "log", "file": "../private.csv"})
        assert not reading.first_rows
        return await workers.run(tasks.study_shown)

    workers = Workers(store.folder)
    try:
        front, files = asyncio.run(run_all(workers))
    finally:
        workers.end()
    assert "only inside its own folder" in front
    assert b"Confidential" not in files[".html"]


def test_a_save_of_two_files_writes_neither_if_one_has_changed(store):
    first, second = YamlDocument(store, "a.yaml"), YamlDocument(store, "b.yaml")
    first.values["name"] = second.values["name"] = "Mine"
    (store.folder / "b.yaml").write_text("name: Theirs\n")
    with pytest.raises(Conflict, match=r"b\.yaml"):
        save([first, second], "test")
    assert {file.name: file.read_text() for file in store.folder.iterdir()} == {"b.yaml": "name: Theirs\n"}


def test_saves_are_undone_in_turn_but_never_over_a_later_change(store):
    for before, after in ((None, b"1"), (b"1", b"2")):
        store.save([Change("a.yaml", before, after)], "test")
    store.undo(store.latest(bool))
    assert store.read("a.yaml") == b"1"
    (store.folder / "a.yaml").write_bytes(b"theirs")
    with pytest.raises(Conflict):
        store.undo(store.latest(bool))
    assert store.read("a.yaml") == b"theirs"


def test_tabs_may_save_different_analyses_of_the_study_but_not_the_same(store):
    (store.folder / "study.yaml").write_text(STUDY)
    solve, sweep, late = (EntryDocument(store, run, "a.yaml") for run in ("solve", "sweep", "sweep"))
    solve.values["title"], sweep.values["title"], late.values["title"] = "One", "Two", "Three"
    save([solve], "test")
    save([sweep], "test")
    with pytest.raises(Conflict):
        save([late], "test")
    text = (store.folder / "study.yaml").read_text()
    assert [entry["title"] for entry in yaml.safe_load(text)["analyses"]] == ["One", "Two"]
    assert "# in order" in text


def test_an_old_address_does_not_open_the_analysis_that_took_its_number(store):
    (store.folder / "study.yaml").write_text(STUDY)
    assert EntryDocument(store, "solve", "b.yaml", 0).values == {"run": "solve", "file": "b.yaml"}


def test_a_table_keeps_its_separator_and_stays_readable_in_excel(store):
    (store.folder / "a.csv").write_bytes("cause;severity\r\nDichtung ä;1\r\n".encode("cp1252"))
    table = TableDocument(store, "a.csv")
    table.values[1][1] = "2"
    save([table], "test")
    assert store.read("a.csv") == "cause;severity\r\nDichtung ä;2\r\n".encode("utf-8-sig")
