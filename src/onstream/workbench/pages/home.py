"""The study: its analyses and files, and the ways to add to it."""

from pathlib import Path
from typing import Any

from nicegui import events, ui

from onstream.inputs.access import confined
from onstream.inputs.errors import InputError
from onstream.study.catalogue import QUESTIONS
from onstream.study.examples import example_names, new
from onstream.study.folder import STUDY_FILE, analysis_for
from onstream.workbench.documents import StudyDocument
from onstream.workbench.guard import UPLOAD_BYTES
from onstream.workbench.store import SUFFIXES
from onstream.workbench.widgets import Bench, address, button, frame, heading, problem, reporting, small_button

_NEW_PLANT = b"name: My plant\nstages:\n  - {name: Stage 1, mtbf: 1000 h, mttr: 8 h}\n"


def page(bench: Bench) -> None:
    with frame(bench, bench.store.folder.name):
        status = problem()
        with ui.element("div").classes("halves"):
            with ui.element("div"):
                _adding(bench, status)
            with ui.element("div"):
                _contents(bench, status)


def address_of(entry: dict[str, Any], number: int | None = None) -> str:
    run, file = entry.get("run"), entry.get("file", "")
    if run == "log" or (run == "solve" and entry.keys() <= {"run", "file", "title"}):
        return address("log" if run == "log" else "plant", file=file)
    return address("analysis", run=run, file=file) if number is None else address("analysis", number=number)


def _adding(bench: Bench, status: ui.label) -> None:
    store = bench.store

    def keep(name: str, content: bytes) -> None:
        """Add a file, list it in the study if that has a list, and open it."""
        with reporting(status):
            name = store.add(name, content)
            with confined(store.folder):
                entry = {"run": analysis_for(store.path(name)) or "log", "file": name}
            if store.read(STUDY_FILE) is not None:
                study = StudyDocument(store)
                study.put(study.find(entry["run"], name), study.find(entry["run"], name))
            ui.navigate.to(address_of(entry))

    async def uploaded(event: events.UploadEventArguments) -> None:
        keep(event.file.name, await event.file.read())

    def start_from(example: str) -> None:
        with reporting(status):
            new(example, store.folder)
            ui.navigate.reload()

    def refused() -> None:
        status.classes(
            replace="problem"
        ).text = f"That file was not taken. It must be a table or YAML of at most {UPLOAD_BYTES / 1e6:g} MB."

    heading("Add a log")
    upload = ui.upload(
        label="Drop a CSV or Excel file here",
        auto_upload=True,
        max_file_size=UPLOAD_BYTES,
        on_upload=uploaded,
        on_rejected=refused,
    )
    upload.props(f'accept="{",".join(SUFFIXES)}" flat')
    with ui.row():
        button("Choose a file", lambda: None).on(
            "click", js_handler=f"() => getElement({upload.id}).$refs.qRef.pickFiles()"
        )
    heading("Describe a plant")
    with ui.row():
        button("New plant", lambda: keep("plant.yaml", _NEW_PLANT))
    if store.names():
        heading("Ask another question")
        asks = {name: f"{question.asks} ({name})" for name, question in QUESTIONS.items()}
        ui.select(
            asks, label="New analysis", on_change=lambda event: ui.navigate.to(address("analysis", run=event.value))
        ).props("dense outlined")
        return
    heading("Or start from an example")
    with ui.row().classes("gap-2"):
        for example in example_names():
            button(example, lambda example=example: start_from(example))
    heading("Or ask another question")
    asks = {name: f"{question.asks} ({name})" for name, question in QUESTIONS.items() if question.file_keys}
    ui.select(
        asks, label="New analysis", on_change=lambda event: ui.navigate.to(address("analysis", run=event.value))
    ).props("dense outlined")


def _contents(bench: Bench, status: ui.label) -> None:
    heading("In the report")
    try:
        study = StudyDocument(bench.store)
    except InputError as error:
        problem(str(error))
        return

    def change(action: Any) -> None:
        with reporting(status):
            action()
            ui.navigate.reload()

    entries = [(number, entry) for number, entry in enumerate(study.entries) if isinstance(entry, dict)]
    if not entries:
        ui.label("Nothing yet. Add a log or a plant, or start from an example.").classes("hint")
    with ui.element("div").classes("list"):
        for number, entry in entries:
            question, file = QUESTIONS.get(str(entry.get("run"))), str(entry.get("file", ""))
            ui.link(file or "(no file)", address_of(entry, number))
            ui.label(str(entry.get("title") or (question.asks if question else entry.get("run"))))
            small_button(
                "close",
                f"Take {entry.get('run')} of {file} out of the report",
                lambda entry=entry: change(lambda: study.put(None, entry)),
            )
    with ui.row().classes("gap-2"):
        if entries:
            button("Make the report", lambda: ui.navigate.to("/report"), main=True)
        if bench.store.can_undo(STUDY_FILE):
            button("Undo the last change to this list", lambda: change(study.undo))
    listed = {entry.get("file") for _, entry in entries if isinstance(entry.get("file"), str)}
    if others := [name for name in bench.store.names() if name not in listed]:
        heading("Other files")
        with ui.row().classes("gap-x-6 gap-y-1"):
            for name in others:
                is_yaml = Path(name).suffix.casefold() in (".yaml", ".yml")
                with confined(bench.store.folder):
                    ui.link(
                        name,
                        address_of(
                            {
                                "run": (is_yaml and analysis_for(bench.store.path(name)))
                                or ("solve" if is_yaml else "log"),
                                "file": name,
                            }
                        ),
                    )
