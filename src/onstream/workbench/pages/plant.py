"""A plant: its form beside its live block diagram, its results, and what-ifs."""

import copy
from pathlib import Path
from typing import Any

from nicegui import ui

from onstream.inputs.errors import InputError, Place
from onstream.plant.spec import json_schema
from onstream.study.folder import YAML_SUFFIXES
from onstream.workbench import tasks
from onstream.workbench.documents import YamlDocument
from onstream.workbench.fault import Fault
from onstream.workbench.forms import Form
from onstream.workbench.output import TYPING_PAUSE, Output
from onstream.workbench.pages.what_if import WhatIf
from onstream.workbench.saving import SaveBar
from onstream.workbench.widgets import Bench, frame


def page(bench: Bench, file: str = "") -> None:
    with frame(bench, f"Plant: {file}") as bar:
        if bench.store.read(file) is None:
            raise InputError("there is no such file in the folder.", Place(file))
        _PlantPage(bench, bar, file)


class _PlantPage:
    def __init__(self, bench: Bench, bar: ui.element, file: str) -> None:
        self.bench, self.file = bench, file
        self.document = YamlDocument(bench.store, file) if Path(file).suffix.casefold() in YAML_SUFFIXES else None
        self.form: Form | None = None
        with bar:
            self.bar = SaveBar([self.document], self.redraw) if self.document else None
        with ui.tabs(on_change=self.refresh).props("no-caps dense align=left") as self.tabs:
            for name in ("Edit", "Results", "What if"):
                ui.tab(name)
        with ui.tab_panels(self.tabs, animated=False).classes("w-full"):
            with ui.tab_panel("Edit"), ui.element("div").classes("halves"):
                self.left = ui.element("div")
                with ui.element("div").classes("sticky"):
                    self.preview = Output(bench, self.mark)
            with ui.tab_panel("Results"):
                self.results = Output(bench)
            with ui.tab_panel("What if"):
                self.what_if = WhatIf(bench, file, self.content)
        self.draw_form()
        self.tabs.value = "Edit"

    def content(self) -> dict[str, Any] | None:
        return copy.deepcopy(self.document.values) if self.document else None

    def redraw(self) -> None:
        self.draw_form()
        self.refresh()

    def draw_form(self) -> None:
        with self.left.clear():
            if self.document:
                self.form = Form(json_schema(), self.document.values, self.edited, self.bench.store.names())
            else:
                ui.label("This plant is a table. Edit it in your spreadsheet, and reload this page.").classes("hint")

    def edited(self) -> None:
        if self.bar:
            self.bar.edited()
        self.preview.show(tasks.preview, self.file, self.content(), pause=TYPING_PAUSE)

    def refresh(self) -> None:
        if self.tabs.value == "Results":
            self.results.show(tasks.shown, {"run": "solve", "file": self.file}, self.content())
        elif self.tabs.value == "What if":
            self.what_if.open()
        else:
            self.preview.show(tasks.preview, self.file, self.content())

    def mark(self, fault: Fault | None) -> None:
        if self.form:
            self.form.mark(fault, "file")
