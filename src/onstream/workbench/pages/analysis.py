"""Any analysis: a form for its options, a form for its own file, a grid for that file's table, and its result."""

import copy
from pathlib import Path
from typing import Any

from nicegui import ui

from onstream.inputs.errors import InputError, Place
from onstream.inputs.json_schema import schema_of
from onstream.study.catalogue import question_of
from onstream.study.folder import YAML_SUFFIXES
from onstream.workbench import tasks
from onstream.workbench.documents import Document, StudyDocument, TableDocument, YamlDocument
from onstream.workbench.forms import Form
from onstream.workbench.grid import Grid
from onstream.workbench.widgets import Bench, Output, SaveBar, button, frame, heading, reporting
from onstream.workbench.workers import Fault

# The key that names a table which is filled in by hand, and that table's first headers.
_TABLES = {"fmea": ("ratings", ["rater", "cause"]), "schedule": ("jobs", ["job", "equipment", "week", "man_hours"])}


def page(bench: Bench, run: str = "", file: str = "", number: int = -1) -> None:
    with frame(bench, "Analysis"):
        study = StudyDocument(bench.store)
        if number >= len(study.entries):
            raise InputError("the study has no such analysis. Go back to its list.", Place(study.name))
        saved = study.entries[number] if number >= 0 else None
        _AnalysisPage(bench, study, saved, copy.deepcopy(saved) or {"run": run} | ({"file": file} if file else {}))


class _AnalysisPage:
    def __init__(self, bench: Bench, study: StudyDocument, saved: dict[str, Any] | None, entry: dict[str, Any]) -> None:
        self.bench, self.study, self.saved, self.entry = bench, study, saved, entry
        self.question, self.forms = question_of(entry), dict[str, Form]()
        self.documents: list[Document] = []
        if self.question.file_spec:
            name = entry.setdefault("file", bench.store.free_name(f"{self.question.name}.yaml"))
            self.documents += [YamlDocument(bench.store, name)] if Path(name).suffix.casefold() in YAML_SUFFIXES else []
        heading(f"{self.question.asks} ({', '.join([self.question.name, *(d.name for d in self.documents)])})")
        with ui.row().classes("items-center gap-2"):
            button("Run", self.run, main=True)
            self.bar = SaveBar(self.documents, self.redraw, self.save_entry)
        with ui.element("div").classes("halves"):
            self.left = ui.element("div")
            with ui.element("div"):
                self.table_box = ui.element("div").classes("stack")
                self.output = Output(bench, self.mark)
                with ui.row().classes("gap-2") as self.downloads:
                    for suffix, label in ((".html", "Download as a page"), (".xlsx", "Download as Excel")):
                        button(label, lambda suffix=suffix: self.download(suffix)).props("dense")
                self.downloads.bind_visibility_from(self.output.html, "content", bool)
        self.redraw()
        if saved or (self.documents and self.documents[0].seen):
            self.run()

    def content(self) -> dict[str, Any] | None:
        return copy.deepcopy(self.documents[0].values) if self.documents else None

    def redraw(self) -> None:
        files, spec = self.bench.store.names(), self.question.file_spec
        self.left.clear()
        with self.left:
            if spec and self.documents:
                self.forms["file"] = Form(
                    schema_of(spec, self.question.name), self.documents[0].values, self.edited, files
                )
                heading("In the report")
            hidden = ("run", "file") if self.documents else ("run",)
            self.forms["entry"] = Form(schema_of(self.question.entry, "entry"), self.entry, self.edited, files, hidden)
        self.draw_table()

    def table_name(self) -> str | None:
        name = (
            self.documents[0].values.get(_TABLES[self.question.name][0])
            if self.documents and self.question.name in _TABLES
            else None
        )
        return name if isinstance(name, str) else None

    def draw_table(self) -> None:
        self.table_box.clear()
        if not self.documents or self.question.name not in _TABLES:
            return
        (key, _), name, values = _TABLES[self.question.name], self.table_name(), self.documents[0].values
        with self.table_box, reporting(ui.label()):
            if name != (self.documents[1].name if self.documents[1:] else None):
                del self.documents[1:]
                self.documents += [TableDocument(self.bench.store, name)] if name else []
            if not self.documents[1:] or not self.documents[1].values:
                button(f"Start a table of {key}", self.start_table)
                return
            scale = values.get("scale")
            with ui.expansion(f"{key.capitalize()}: {name}", value=len(self.documents[1].values) < 40).props(
                "dense switch-toggle-side"
            ):
                Grid(
                    self.documents[1].values,
                    self.bar.edited,
                    scale if isinstance(scale, list) and all(isinstance(w, str) for w in scale) else (),
                )

    def start_table(self) -> None:
        (key, headers), main = _TABLES[self.question.name], self.documents[0]
        criteria = [
            str(item.get("name", "") if isinstance(item, dict) else item) for item in main.values.get("criteria") or ()
        ]
        table = TableDocument(self.bench.store, self.bench.store.free_name(f"{Path(main.name).stem} {key}.csv"))
        table.values = [[*headers, *criteria], *([""] * (len(headers) + len(criteria)) for _ in range(3))]
        main.values[key], self.documents[1:] = table.name, [table]
        self.redraw()
        self.bar.edited()

    def edited(self) -> None:
        self.bar.edited()
        self.output.html.classes("stale")
        if self.table_name() != (self.documents[1].name if self.documents[1:] else None):
            self.draw_table()

    def run(self) -> None:
        # A table is read from its file, so it is saved first.
        if not any(table.edited for table in self.documents[1:]) or self.bar.save():
            self.output.show(tasks.shown, copy.deepcopy(self.entry), self.content())

    def download(self, suffix: str) -> None:
        name = f"{Path(self.entry.get('file', '')).stem} {self.question.name}{suffix}"
        self.output.start(
            tasks.exported,
            (copy.deepcopy(self.entry), self.content(), suffix),
            lambda data: ui.download.content(data, name),
        )

    def save_entry(self) -> None:
        if not self.entry.get("file"):
            raise InputError("Choose its file first.")
        found = self.study.find(self.entry["run"], self.entry["file"]) if self.documents else None
        self.study.put(self.entry, self.saved or found)
        self.saved = copy.deepcopy(self.entry)

    def mark(self, fault: Fault | None) -> None:
        for name, form in self.forms.items():
            here = fault and fault.path and fault.path[0] == name
            form.show_error(fault.path[1:] if fault and fault.path and here else None, fault.message if fault else "")
