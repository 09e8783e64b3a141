"""Sliders on a plant's rates, and scenarios that are kept in the study to be compared."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import ui

from onstream.workbench import tasks
from onstream.workbench.documents import StudyDocument, save
from onstream.workbench.output import Output
from onstream.workbench.tasks import Slider
from onstream.workbench.widgets import Bench, button, focus, heading, problem, reporting, small_button

_STEPS_TO_DOUBLE, _REACH = 10, 30
_LONGEST_NAME = 150


class WhatIf:
    def __init__(self, bench: Bench, file: str, content: Callable[[], dict[str, Any] | None]) -> None:
        self.store, self.file, self.content = bench.store, file, content
        self.sliders: dict[str, list[Slider]] = {}
        self.changes: dict[str, str] = {}
        with ui.element("div").classes("halves"):
            with ui.element("div"):
                self.stage = ui.select([], label="Stage", on_change=self.draw_sliders)
                self.stage.props("dense outlined options-dense")
                self.slider_box = ui.element("div").classes("stack")
                self.summary = ui.label().classes("hint")
                with ui.row().classes("items-center gap-2") as self.keeping:
                    self.name = ui.input("Scenario name").props("dense outlined").on("keydown.enter", self.keep)
                    button("Keep", self.keep, main=True)
                    button("Reset", self.reset)
                self.status = problem()
                self.kept_box = ui.element("div").classes("stack")
            with ui.element("div"):
                self.output = Output(bench)
                self.comparison = Output(bench)

    def open(self) -> None:
        self.output.start(tasks.sliders, (self.file, self.content()), self.loaded)
        self.draw_kept()

    def loaded(self, sliders: dict[str, list[Slider]]) -> None:
        known = {slider.key for group in sliders.values() for slider in group}
        self.sliders, self.changes = sliders, {key: value for key, value in self.changes.items() if key in known}
        chosen = self.stage.value if self.stage.value in sliders else next(iter(sliders), None)
        self.stage.set_options(list(sliders), value=chosen)
        self.draw_sliders()
        self.solve()

    def draw_sliders(self) -> None:
        with self.slider_box.clear():
            for slider in self.sliders.get(self.stage.value, ()):
                self.draw_slider(slider)

    def draw_slider(self, slider: Slider) -> None:
        def written(step: float) -> str:
            rounded = float(f"{slider.value * 2 ** (step / _STEPS_TO_DOUBLE):.3g}")
            return f"{rounded:g} {slider.unit}".strip()

        def said() -> str:
            if slider.key in self.changes:
                return f"{slider.label}: {self.changes[slider.key]} (in the file, {written(0)})"
            return f"{slider.label}: {written(0)}"

        def moved(event: Any) -> None:
            self.changes[slider.key] = written(event.value)
            if not event.value:
                del self.changes[slider.key]
            label.text = said()
            self.solve()

        now = float(self.changes[slider.key].split()[0]) if slider.key in self.changes else slider.value
        step = round(_STEPS_TO_DOUBLE * math.log2(abs(now / slider.value)))
        label = ui.label(said())
        control = ui.slider(min=-_REACH, max=_REACH, value=step, on_change=moved)
        control.props.update({"aria-label": slider.label, "aria-describedby": label.html_id})

    def described(self) -> str:
        return "; ".join(f"{key} = {value}" for key, value in self.changes.items())

    def solve(self) -> None:
        self.summary.text = (
            f"Changed: {self.described()}" if self.changes else "Move a slider. The file stays as it is."
        )
        self.output.show(tasks.what_if, self.file, self.content(), dict(self.changes))

    def reset(self) -> None:
        self.changes = {}
        self.draw_sliders()
        self.solve()

    def keep(self) -> None:
        if not self.changes:
            self.status.classes(replace="problem").text = "Move a slider first."
            return
        with reporting(self.status):
            study = StudyDocument(self.store)
            if (entry := self.entry_in(study)) is None:
                study.entries.append(entry := {"run": "compare", "file": self.file})
            scenarios = entry["scenarios"] = _scenarios(entry)
            name = (self.name.value or "").strip() or self.described()[:_LONGEST_NAME]
            while name in scenarios:
                name += " again"
            scenarios[name] = dict(self.changes)
            save([study], "scenarios")
            self.name.value = ""
            self.draw_kept()

    def remove(self, name: str) -> None:
        with reporting(self.status):
            study = StudyDocument(self.store)
            if entry := self.entry_in(study):
                _scenarios(entry).pop(name, None)
                if not _scenarios(entry) and not entry.get("against"):
                    study.entries.remove(entry)
                save([study], "scenarios")
            self.draw_kept()
            focus(self.keeping)

    def entry_in(self, study: StudyDocument) -> dict[str, Any] | None:
        number = study.number_of("compare", self.file)
        return None if number is None else study.entries[number]

    def draw_kept(self) -> None:
        self.comparison.box.visible = False
        with reporting(self.status), self.kept_box.clear():
            entry = self.entry_in(StudyDocument(self.store))
            if entry and _scenarios(entry):
                heading("Scenarios, kept in the study")
                for name in _scenarios(entry):
                    with ui.row().classes("items-center no-wrap gap-2"):
                        small_button("delete", f"Remove {name}", partial(self.remove, name))
                        ui.label(name)
                self.comparison.box.visible = True
                self.comparison.show(tasks.shown, entry, self.content())


def _scenarios(entry: dict[str, Any]) -> dict[str, Any]:
    return entry["scenarios"] if isinstance(entry.get("scenarios"), dict) else {}
