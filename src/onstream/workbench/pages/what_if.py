"""Sliders on a plant's rates, and scenarios that are kept in the study to be compared."""

import copy
import math
from collections.abc import Callable
from typing import Any

from nicegui import ui

from onstream.workbench import tasks
from onstream.workbench.documents import StudyDocument
from onstream.workbench.tasks import Slider
from onstream.workbench.widgets import Bench, Output, button, heading, problem, reporting, small_button

_STEPS_TO_DOUBLE, _REACH = 10, 30


class WhatIf:
    def __init__(self, bench: Bench, file: str, content: Callable[[], dict[str, Any] | None]) -> None:
        self.bench, self.file, self.content = bench, file, content
        self.sliders: dict[str, list[Slider]] = {}
        self.changes: dict[str, str] = {}
        with ui.element("div").classes("halves"):
            with ui.element("div"):
                self.stage = ui.select([], label="Stage", on_change=self.draw_sliders).props(
                    "dense outlined options-dense"
                )
                self.slider_box = ui.element("div").classes("stack")
                self.summary = ui.label().classes("hint")
                with ui.row().classes("items-center gap-2"):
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
        self.stage.set_options(
            list(sliders), value=self.stage.value if self.stage.value in sliders else next(iter(sliders), None)
        )
        self.draw_sliders()
        self.solve()

    def draw_sliders(self) -> None:
        self.slider_box.clear()
        with self.slider_box:
            for slider in self.sliders.get(self.stage.value, ()):
                self.draw_slider(slider)

    def draw_slider(self, slider: Slider) -> None:
        def written(step: float) -> str:
            return f"{float(f'{slider.value * 2 ** (step / _STEPS_TO_DOUBLE):.3g}'):g} {slider.unit}".strip()

        def said(step: float) -> str:
            return f"{slider.label}: {written(step)}" + (f" (in the file, {written(0)})" if step else "")

        def moved(step: float) -> None:
            self.changes.pop(slider.key, None)
            self.changes |= {slider.key: written(step)} if step else {}
            label.text = said(step)
            self.solve()

        now = float(self.changes[slider.key].split()[0]) if slider.key in self.changes else slider.value
        step = round(_STEPS_TO_DOUBLE * math.log2(now / slider.value))
        label = ui.label(said(step))
        ui.slider(min=-_REACH, max=_REACH, value=step, on_change=lambda event: moved(event.value)).props[
            "aria-label"
        ] = slider.label

    def solve(self) -> None:
        self.summary.text = (
            "Changed: " + "; ".join(f"{key} = {value}" for key, value in self.changes.items())
            if self.changes
            else "Move a slider."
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
        self.set_scenario(
            self.name.value.strip() or "; ".join(f"{k} = {v}" for k, v in self.changes.items())[:150],
            dict(self.changes),
        )
        self.name.value = ""

    def set_scenario(self, name: str, changes: dict[str, str] | None) -> None:
        with reporting(self.status):
            study = StudyDocument(self.bench.store)
            was = study.find("compare", self.file)
            entry = copy.deepcopy(was)
            scenarios = entry["scenarios"] = entry.get("scenarios") or {}
            if changes is None:
                scenarios.pop(name, None)
            else:
                scenarios[name if name not in scenarios else f"{name} ({len(scenarios) + 1})"] = changes
            study.put(entry if scenarios or entry.get("against") else None, was)
            self.draw_kept()

    def draw_kept(self) -> None:
        self.kept_box.clear()
        self.comparison.html.content = ""
        with reporting(self.status), self.kept_box:
            entry = StudyDocument(self.bench.store).find("compare", self.file)
            if scenarios := entry.get("scenarios"):
                heading("Scenarios, kept in the study")
                for name in scenarios:
                    with ui.row().classes("items-center no-wrap"):
                        small_button("delete", f"Remove {name}", lambda name=name: self.set_scenario(name, None))
                        ui.label(name)
                self.comparison.show(tasks.shown, entry, self.content())
