"""Any analysis: a form for its options, a form for its own file, a grid for that file's table, and its result."""

import copy
from functools import partial
from pathlib import Path
from typing import Any

from nicegui import ui

from onstream.inputs.errors import InputError
from onstream.inputs.json_schema import schema_of
from onstream.study.catalogue import question_of
from onstream.study.folder import YAML_SUFFIXES
from onstream.study.options import PlantEntry
from onstream.workbench import tasks
from onstream.workbench.documents import Document, EntryDocument, TableDocument, YamlDocument
from onstream.workbench.fault import Fault
from onstream.workbench.forms import Form
from onstream.workbench.grid import Grid
from onstream.workbench.output import Output
from onstream.workbench.saving import SaveBar
from onstream.workbench.widgets import Bench, address, button, focus, frame, heading, problem
from onstream.workbench.wording import label_of

_TABLE_KEYS = {"fmea": "ratings", "schedule": "jobs"}  # the key that names a table which is filled in by hand
_JOB_HEADERS = ["job", "equipment", "week", "man_hours"]
_DOWNLOADS = {".html": "Download as a page", ".xlsx": "Download as Excel"}
_BLANK_ROWS = 3


def page(bench: Bench, run: str = "", file: str = "", number: int | None = None) -> None:
    try:
        title = question_of({"run": run}).asks
    except InputError:
        title = "Analysis"
    with frame(bench, title) as bar:
        _AnalysisPage(bench, bar, run, file, number)


class _AnalysisPage:
    def __init__(self, bench: Bench, bar: ui.element, run: str, file: str, number: int | None) -> None:
        self.store, self.question = bench.store, question_of({"run": run})
        self.file_spec = self.question.file_spec
        if self.file_spec and not file:
            file = self.store.free_name(f"{run}.yaml")
        self.entry = EntryDocument(self.store, run, file, number)
        has_form = self.file_spec and Path(file).suffix.casefold() in YAML_SUFFIXES
        self.file = YamlDocument(self.store, file) if has_form else None
        self.documents: list[Document] = [self.entry, *filter(None, [self.file])]
        self.table_key, self.table_shown = _TABLE_KEYS.get(run, ""), ""
        self.forms: dict[str, Form] = {}
        with bar:
            self.run_button = button("Run", self.run, main=True)
            self.bar = SaveBar(self.documents, self.redraw, self.saved)
            self.bar.save_button.props("outline", remove="unelevated")
        with ui.element("div").classes("halves"):
            self.left = ui.element("div")
            with ui.element("div").classes("sticky"):
                self.table_box = ui.element("div").classes("stack")
                self.output = Output(bench, self.mark)
                self.prompt = ui.label("Fill in the form, and press Run.").classes("hint")
                with ui.row().classes("gap-2").bind_visibility_from(self.output.html, "content", bool):
                    for suffix, label in _DOWNLOADS.items():
                        button(label, partial(self.download, suffix))
        self.redraw()
        if self.file.seen if self.file else file:
            self.run()

    def saved(self) -> None:
        """The address then leads back to what was saved, and no longer to a blank form."""
        query = {"run": self.question.name, "file": self.entry.values["file"], "number": self.entry.number}
        ui.navigate.history.replace(
            address("analysis", **{key: value for key, value in query.items() if value is not None})
        )

    def request(self) -> tuple[dict[str, Any], dict[str, Any] | None]:
        return copy.deepcopy((self.entry.values, self.file.values if self.file else None))

    def redraw(self) -> None:
        files, name = self.store.names(), self.question.name
        self.output.outdate()
        with self.left.clear():
            if self.file and self.file_spec:
                heading(self.file.name)
                self.forms["file"] = Form(
                    schema_of(self.file_spec, f"{name} file"), self.file.values, self.edited, files
                )
                heading("In the report")
            hidden = ("run", "file") if self.file else ("run",)
            self.forms["entry"] = Form(
                schema_of(self.question.entry, name), self.entry.values, self.edited, files, hidden
            )
            if issubclass(self.question.entry, PlantEntry) and (plant := self.entry.values.get("file")):
                ui.link(f"Edit {plant}", address("plant", file=plant))
        self.draw_table()

    def table_name(self) -> str:
        name = self.file.values.get(self.table_key) if self.file else None
        return name if isinstance(name, str) else ""

    def table(self, name: str) -> Document:
        """A table stays among the documents once it is opened, so that choosing another loses no edit."""
        if not any(document.name == name for document in self.documents):
            self.documents.append(TableDocument(self.store, name))
        return next(document for document in self.documents if document.name == name)

    def draw_table(self) -> None:
        # A new table that has been discarded is not to be saved as an empty file.
        self.documents[2:] = [table for table in self.documents[2:] if table.values]
        self.table_shown, self.table_box.visible = self.table_name(), bool(self.file and self.table_key)
        if not self.file or not self.table_key:
            return
        with self.table_box.clear():
            try:
                table = self.table(self.table_shown) if self.table_shown else None
            except InputError as error:
                problem(str(error))
                return
            if not isinstance(table, TableDocument) or not table.values:
                with ui.row():
                    button(f"Start a table of {self.table_key}", self.start_table)
                return
            title = f"{label_of(self.table_key)}: {table.name}"
            with ui.expansion(title, value=table.seen is None).props("dense switch-toggle-side duration=0"):
                scale = self.file.values.get("scale")
                if isinstance(scale, list) and len(words := list(map(str, scale))) > 1:
                    hint = f"Rate with {', '.join(words)}, or with a range such as {words[0]}-{words[1]}."
                    ui.label(hint).classes("hint")
                Grid(table.values, self.edited)

    def start_table(self) -> None:
        assert self.file
        table = self.table(
            self.table_name() or self.store.free_name(f"{Path(self.file.name).stem} {self.table_key}.csv")
        )
        if not table.values:
            table.values = _blank_ratings(self.file.values) if self.table_key == "ratings" else _blank(_JOB_HEADERS)
        self.file.values[self.table_key] = table.name
        self.redraw()
        self.bar.edited()
        focus(self.table_box)

    def edited(self) -> None:
        self.bar.edited()
        self.output.outdate()
        if self.table_name() != self.table_shown:
            self.draw_table()

    def is_ready(self) -> bool:
        """A table is read from its file, so it is saved first."""
        return not any(table.edited for table in self.documents[2:]) or self.bar.save()

    def run(self) -> None:
        if self.is_ready():
            self.prompt.visible = False
            self.output.show(tasks.shown, *self.request())

    def download(self, suffix: str) -> None:
        name = f"{Path(self.entry.values.get('file', '')).stem} {self.question.name}{suffix}"
        if self.is_ready():
            self.output.start(tasks.shown_and_exported, (*self.request(), suffix), partial(self.deliver, name))

    def deliver(self, name: str, answer: tuple[str, bytes]) -> None:
        self.output.html.content = answer[0]
        ui.download.content(answer[1], name)

    def mark(self, fault: Fault | None) -> None:
        for name, form in self.forms.items():
            form.mark(fault, name)


def _blank(headers: list[str]) -> list[list[str]]:
    return [list(headers), *([""] * len(headers) for _ in range(_BLANK_ROWS))]


def _blank_ratings(values: dict[str, Any]) -> list[list[str]]:
    """A row for each rater and cause that the file names."""

    def names(key: str) -> list[str]:
        items = values[key] if isinstance(values.get(key), list) else []
        return [str(item.get("name", "") if isinstance(item, dict) else item) for item in items]

    values["criteria"] = values.get("criteria") or ["occurrence", "severity", "detection"]
    headers = ["rater", "cause", *names("criteria")]
    ratings = [""] * len(names("criteria"))
    rows = [[rater, cause, *ratings] for rater in names("raters") or ["Team"] for cause in names("causes")]
    return [headers, *(rows or (["Team", "", *ratings] for _ in range(_BLANK_ROWS)))]
