"""A log: how its columns were read, whose fault each cause is, and all that follows from it."""

import copy
from pathlib import Path
from typing import Any

from nicegui import ui

from onstream.inputs.json_schema import schema_of
from onstream.study.options import LogEntry
from onstream.workbench import tasks
from onstream.workbench.documents import StudyDocument
from onstream.workbench.forms import Form
from onstream.workbench.grid import text_table
from onstream.workbench.tasks import LogReading
from onstream.workbench.widgets import Bench, Output, address, button, frame, heading, problem, reporting

_ROLES = {
    "equipment": "Equipment",
    "cause": "Cause",
    "start": "Start",
    "end": "End",
    "duration": "Downtime",
    "running": "Running time",
    "start_time": "Start time of day",
    "end_time": "End time of day",
    "type": "Planned or not",
    "cost": "Cost",
    "lost_capacity": "Capacity lost",
    "capacity": "Full capacity",
}
_KINDS = {"failure": "Failure", "planned": "Planned", "external": "External"}
_FOLLOWING = {
    "Failure laws": {"run": "fit"},
    "Repair laws": {"run": "fit", "of": "repairs"},
    "Trend": {"run": "trend"},
    "Draft plant": {"run": "draft"},
}
_MOST_CAUSES = 40


def page(bench: Bench, file: str) -> None:
    with frame(bench, f"Log: {file}"):
        bench.store.path(file)
        _LogPage(bench, file)


class _LogPage:
    def __init__(self, bench: Bench, file: str) -> None:
        self.bench, self.file, self.reading = bench, file, LogReading()
        self.study = StudyDocument(bench.store)
        self.saved = self.study.find("log", file)
        self.entry = copy.deepcopy(self.saved)
        with ui.row().classes("items-center gap-2"):
            button("Save these choices", self.save, main=True)
            button("Make a plant from this log", self.make_plant)
            self.status = ui.label().props("role=status")
        self.first_rows = ui.element("div").classes("scroll")
        with ui.element("div").classes("halves"):
            with ui.element("div"):
                heading("How the columns were read")
                self.roles = ui.element("div").classes("fields")
                self.causes = ui.element("div").classes("stack")
                heading("Other settings")
                Form(schema_of(LogEntry, "log"), self.entry, self.edited, [], hidden=("run", "file", "map", *_KINDS))
            with ui.element("div"):
                self.error = problem()
                with ui.tabs(on_change=self.follow).props("no-caps dense align=left") as self.tabs:
                    for name in ("Summary", *_FOLLOWING):
                        ui.tab(name)
                self.by_equipment = ui.checkbox("Each piece of equipment alone", on_change=self.follow)
                self.summary, self.other = Output(bench), Output(bench)
        self.tabs.value = "Summary"
        self.read()

    def read(self) -> None:
        self.summary.start(tasks.log_read, (copy.deepcopy(self.entry),), self.was_read)

    def edited(self) -> None:
        self.status.classes(replace="status").text = "Not saved yet."
        self.read()

    def was_read(self, reading: LogReading) -> None:
        before, self.reading = self.reading, reading
        self.error.text, self.summary.html.content = reading.error, reading.html
        # Only what has changed is drawn again, so that the keyboard keeps its place.
        if (before.headers, before.roles) != (reading.headers, reading.roles):
            self.draw_columns()
        if before.causes.keys() != reading.causes.keys():
            self.draw_causes()
        self.follow()

    def following(self) -> dict[str, Any] | None:
        if self.tabs.value not in _FOLLOWING:
            return None
        entry = copy.deepcopy(self.entry) | _FOLLOWING[self.tabs.value]
        return entry | ({"by": "equipment"} if entry["run"] == "fit" and self.by_equipment.value else {})

    def follow(self) -> None:
        entry = self.following()
        self.summary.html.visible, self.other.html.visible = entry is None, entry is not None
        self.by_equipment.visible = bool(entry and entry["run"] == "fit" and "equipment" in self.reading.roles)
        self.other.message.text = ""
        if entry and not self.reading.error:
            self.other.show(tasks.shown, entry)

    def draw_columns(self) -> None:
        def choose(role: str, header: str | None) -> None:
            taken = self.entry.get("map") or {}
            self.entry["map"] = {other: "" if name == header else name for other, name in taken.items()} | {
                role: header or ""
            }
            self.edited()

        headers = list(filter(None, dict.fromkeys(self.reading.headers)))
        self.first_rows.clear()
        self.roles.clear()
        with self.first_rows:
            text_table(self.reading.headers, self.reading.first_rows)
        with self.roles:
            for role, label in _ROLES.items():
                select = ui.select(headers, label=label, value=self.reading.roles.get(role), clearable=True)
                select.props("dense outlined options-dense").on_value_change(
                    lambda event, role=role: choose(role, event.value)
                )

    def draw_causes(self) -> None:
        self.causes.clear()
        shown = list(self.reading.causes.items())[:_MOST_CAUSES] if "cause" in self.reading.roles else []
        with self.causes:
            if shown:
                heading("Whose fault is each cause?")
                ui.label("Only failures shorten the MTBF. A unit's age runs on across the others.").classes("hint")
            for cause, kind in shown:
                with ui.row().classes("items-center justify-between no-wrap w-full"):
                    ui.label(cause)
                    toggle = ui.toggle(_KINDS, value=kind if kind in _KINDS else None).props(
                        "dense no-caps unelevated padding='2px 8px' role=group"
                    )
                    toggle.on_value_change(lambda event, cause=cause: self.mark(cause, event.value)).props[
                        "aria-label"
                    ] = cause
            if len(self.reading.causes) > len(shown) > 0:
                ui.label(f"These are the largest {len(shown)} of {len(self.reading.causes):,} causes.").classes("hint")

    def mark(self, cause: str, kind: str) -> None:
        lists = {key: [value] if isinstance(value := self.entry.get(key, []), str) else list(value) for key in _KINDS}
        guessed = self.reading.causes.get(cause) != "failure" and not any(cause in names for names in lists.values())
        if kind == "failure" and guessed and not lists["failure"]:
            # Naming one failure makes all that is unnamed external, so everything is then named.
            lists = {key: [name for name, own in self.reading.causes.items() if own == key] for key in _KINDS} | {
                "failure": ["*"]
            }
        lists = {key: [name for name in names if name != cause] for key, names in lists.items()}
        if kind != "failure" or lists["failure"]:
            lists[kind].append(cause)
        for key, names in lists.items():
            self.entry.pop(key, None)
            self.entry |= {key: names} if names else {}
        self.edited()

    def save(self) -> None:
        """The other analyses of this log take the same choices, and the one that is shown joins the report."""
        with reporting(self.status, "Saved in study.yaml."):
            self.study.put(self.entry, self.saved)
            self.saved = copy.deepcopy(self.entry)
            choices = {key: value for key, value in self.entry.items() if key not in ("run", "title")}
            for other in self.study.entries:
                if (
                    isinstance(other, dict)
                    and other.get("file") == self.file
                    and other.get("run") in ("fit", "trend", "draft")
                ):
                    own = {
                        key: value
                        for key, value in other.items()
                        if key not in LogEntry.model_fields or key in ("run", "title")
                    }
                    self.study.put({"run": other["run"]} | choices | own, other)
            shown = self.following()
            if (
                shown
                and (shown := {key: value for key, value in shown.items() if key != "title"}) not in self.study.entries
            ):
                self.study.put(shown, None)

    def make_plant(self) -> None:
        def made(content: bytes) -> None:
            with reporting(self.status):
                self.study.put(self.entry, self.saved)
                name = self.bench.store.add(f"{Path(self.file).stem} plant.yaml", content)
                self.study.put({"run": "solve", "file": name}, None)
                ui.navigate.to(address("plant", file=name))

        self.other.start(tasks.exported, (copy.deepcopy(self.entry) | {"run": "draft"}, None, ".yaml"), made)
