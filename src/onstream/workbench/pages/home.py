"""The study: its analyses and files, and the ways to add to it."""

from functools import partial
from pathlib import Path
from typing import Any

from nicegui import events, ui

from onstream.inputs.errors import InputError
from onstream.study.catalogue import QUESTIONS
from onstream.study.examples import example_names, new
from onstream.study.folder import STUDY_FILE
from onstream.views.figures import capital
from onstream.workbench import tasks
from onstream.workbench.documents import StudyDocument, save
from onstream.workbench.fault import Fault
from onstream.workbench.guard import UPLOAD_BYTES
from onstream.workbench.store import SUFFIXES, Save
from onstream.workbench.widgets import (
    Bench,
    address,
    button,
    focus,
    frame,
    heading,
    problem,
    reporting,
    small_button,
)

_NEW_PLANT = b"name: My plant\nstages:\n  - {name: Stage 1, mtbf: 1000 h, mttr: 8 h}\n"
_SUBJECT = "the list of analyses"


def page(bench: Bench) -> None:
    with frame(bench, bench.store.folder.name):
        _HomePage(bench)


def _address_of(entry: dict[str, Any], number: int | None = None) -> str:
    query = {"file": entry.get("file", "")} | ({} if number is None else {"number": number})
    if entry.get("run") == "log":
        return address("log", **query)
    if entry.get("run") == "solve" and entry.keys() <= {"run", "file", "title"}:
        return address("plant", file=query["file"])
    return address("analysis", run=entry.get("run"), **query)


class _HomePage:
    def __init__(self, bench: Bench) -> None:
        self.store, self.workers = bench.store, bench.workers
        self.status = problem()
        with ui.element("div").classes("halves"):
            with ui.element("div"):
                self.draw_ways_to_add()
            self.contents = ui.element("div")
        self.draw_contents()

    def draw_ways_to_add(self) -> None:
        heading("Add a log, or other data")
        upload = ui.upload(
            label="Drop a CSV or Excel file here",
            auto_upload=True,
            max_file_size=UPLOAD_BYTES,
            on_upload=self.uploaded,
            on_rejected=self.refused,
        )
        self.upload = upload.props(f'accept="{",".join(SUFFIXES)}" flat color=white text-color=grey-9')
        with ui.row():
            choose = button("Choose a file", lambda: None)
            choose.on("click", js_handler=f"() => getElement({upload.id}).$refs.qRef.pickFiles()")
        heading("Describe a plant")
        with ui.row():
            button("New plant", partial(self.add, "plant.yaml", _NEW_PLANT))
        has_files = bool(self.store.names())
        if not has_files:
            heading("Start from an example")
            with ui.row().classes("gap-2"):
                for example in example_names():
                    button(capital(example.replace("-", " ")), partial(self.start_from, example))
        heading("Ask a question")
        with ui.element("div").classes("questions"):
            for name, question in QUESTIONS.items():
                if has_files or question.file_keys:
                    ui.link(question.asks, address("analysis", run=name))

    async def uploaded(self, event: events.UploadEventArguments) -> None:
        content = await event.file.read()
        self.upload.reset()
        if len(content) > UPLOAD_BYTES:
            self.refused()
        else:
            await self.add(event.file.name, content)

    def refused(self) -> None:
        message = f"That file was not taken. It must be CSV, Excel or YAML, of at most {UPLOAD_BYTES / 1e6:g} MB."
        self.status.classes(replace="problem").text = message

    async def add(self, name: str, content: bytes) -> None:
        """Keep a file, list it in the study if its kind is clear, and open it."""
        with reporting(self.status):
            study = StudyDocument(self.store)  # read first, or it could find the new file by itself
            name = self.store.add(name, content)
            try:
                run = await self.analysis_of(name)
            except InputError:
                self.draw_contents()  # the file is kept all the same
                raise
            if run:
                if not study.is_current():
                    study.reload()
                if study.number_of(run, name) is None:
                    study.entries.append({"run": run, "file": name})
                    save([study], _SUBJECT)
            self.open(name, run)

    async def analysis_of(self, name: str) -> str | None:
        try:
            return await self.workers.run(tasks.analysis_of, name)
        except Fault as fault:
            raise InputError(fault.message) from None

    def open(self, name: str, run: str | None) -> None:
        otherwise = "solve" if Path(name).suffix.casefold() in (".yaml", ".yml") else "log"
        ui.navigate.to(_address_of({"run": run or otherwise, "file": name}))

    async def open_other(self, name: str) -> None:
        with reporting(self.status):
            self.open(name, await self.analysis_of(name))

    async def list_other(self, name: str) -> None:
        with reporting(self.status):
            if not (run := await self.analysis_of(name)):
                raise InputError(f"The kind of {name} is not clear. Open it, or choose it under one of the questions.")
            study = StudyDocument(self.store)
            study.entries.append({"run": run, "file": name})
            save([study], _SUBJECT)
            self.changed()

    def start_from(self, example: str) -> None:
        with reporting(self.status):
            new(example, self.store.folder)
            ui.navigate.reload()

    def take_out(self, entry: dict[str, Any]) -> None:
        with reporting(self.status):
            study = StudyDocument(self.store)
            if entry in study.entries:
                study.entries.remove(entry)
                save([study], _SUBJECT)
            self.changed()

    def last_save(self) -> Save | None:
        return self.store.latest(lambda made: any(change.name == STUDY_FILE for change in made.changes))

    def undo(self, shown: Save) -> None:
        with reporting(self.status):
            self.store.undo(shown)
            self.changed()

    def changed(self) -> None:
        self.draw_contents()
        focus(self.actions)

    def draw_contents(self) -> None:
        with self.contents.clear():
            heading("In the report")
            self.actions = ui.row().classes("gap-2")
            try:
                analyses = StudyDocument(self.store).entries
            except InputError as error:
                problem(str(error))
                return
            entries = {number: entry for number, entry in enumerate(analyses) if isinstance(entry, dict)}
            with self.actions:
                if entries:
                    button("Make the report", partial(ui.navigate.to, "/report"), main=True)
                else:
                    ui.label("Nothing yet. Add a log or a plant, or start from an example.").classes("hint")
                if last := self.last_save():
                    button("Undo the study's last save", partial(self.undo, last))
            with ui.element("div").classes("list"):
                for number, entry in entries.items():
                    self.draw_entry(number, entry)
            listed = [entry.get("file") for entry in entries.values()]
            if others := [name for name in self.store.names() if name not in listed]:
                heading("Other files")
                with ui.element("div").classes("list"):
                    for name in others:
                        link = ui.button(name, on_click=partial(self.open_other, name))
                        link.props("flat dense no-caps").classes("as-link")
                        ui.label()
                        small_button("add", f"Put {name} in the report", partial(self.list_other, name))

    def draw_entry(self, number: int, entry: dict[str, Any]) -> None:
        run, file = str(entry.get("run")), str(entry.get("file") or "(no file)")
        ui.link(file, _address_of(entry, number))
        ui.label(str(entry.get("title") or (QUESTIONS[run].asks if run in QUESTIONS else run)))
        small_button("close", f"Take {run} of {file} out of the report", partial(self.take_out, entry))
