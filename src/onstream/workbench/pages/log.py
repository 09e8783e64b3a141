"""A log: how its columns were read, whose fault each cause is, and all that follows from it."""

import copy
from functools import partial
from pathlib import Path
from typing import Any

from nicegui import ui

from onstream.inputs.errors import InputError, Place
from onstream.inputs.json_schema import schema_of
from onstream.study.options import LogEntry
from onstream.workbench import tasks
from onstream.workbench.documents import EntryDocument, StudyDocument, save
from onstream.workbench.forms import Form
from onstream.workbench.grid import text_table
from onstream.workbench.log_reading import LogReading, mark, read_log
from onstream.workbench.output import TYPING_PAUSE, Output
from onstream.workbench.saving import SaveBar
from onstream.workbench.store import Change
from onstream.workbench.widgets import Bench, address, button, focus, frame, heading, problem, reporting

_ROLES = {
    "equipment": "Equipment",
    "cause": "Cause",
    "start": "Start",
    "end": "End",
    "duration": "Downtime",
    "running": "Running time",
    "type": "Planned or not",
    "cost": "Cost",
}
_RARER_ROLES = {
    "start_time": "Start time of day",
    "end_time": "End time of day",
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
_CAUSES_AT_ONCE = 15


def page(bench: Bench, file: str = "", number: int | None = None) -> None:
    with frame(bench, f"Log: {file}") as bar:
        if not bench.store.path(file).is_file():
            raise InputError("there is no such file in the folder.", Place(file))
        _LogPage(bench, bar, _LogEntry(bench.store, "log", file, number))


class _LogEntry(EntryDocument):
    def study(self) -> StudyDocument:
        """The other analyses of this log follow each choice, unless they have made one of their own."""
        study, before = super().study(), self.listed or {}
        for other in study.entries:
            same_file = isinstance(other, dict) and other.get("file") == self.values["file"]
            if not same_file or other.get("run") not in ("fit", "trend", "draft"):
                continue
            for key in (key for key in LogEntry.model_fields if key not in ("run", "file", "title")):
                if other.get(key) == before.get(key) and key in self.values:
                    other[key] = self.values[key]
                elif other.get(key) == before.get(key):
                    other.pop(key, None)
        return study


class _LogPage:
    def __init__(self, bench: Bench, bar: ui.element, entry: EntryDocument) -> None:
        self.store, self.entry, self.reading = bench.store, entry, LogReading()
        self.causes_shown = _CAUSES_AT_ONCE
        self.selects: dict[str, ui.select] = {}
        self.updating = False
        with bar:
            self.bar = SaveBar([entry], self.redraw)
        with ui.element("div").classes("halves"):
            with ui.element("div"):
                heading("How the columns were read")
                self.first_rows = ui.element("div").classes("scroll").props("tabindex=0")
                self.roles = ui.element("div").classes("fields roles")
                self.causes = ui.element("div").classes("stack")
                self.settings = ui.element("div").classes("stack")
            with ui.element("div").classes("sticky"):
                with ui.tabs(on_change=self.follow).props("no-caps dense align=left") as self.tabs:
                    for name in ("Summary", *_FOLLOWING):
                        ui.tab(name)
                self.error = problem()
                with ui.row().classes("items-center gap-2") as self.offers:
                    self.make_button = button("Make a plant from this log", self.make_plant, main=True)
                    button("Put this in the report", self.put_in_report)
                    self.by_equipment = ui.checkbox("By equipment", on_change=self.follow)
                self.summary, self.other = Output(bench), Output(bench)
        self.tabs.value = "Summary"
        self.redraw()

    def redraw(self) -> None:
        hidden = ("run", "file", "map", "sheet", *_KINDS)
        with self.settings.clear():
            heading("Dates and units")
            self.form = Form(schema_of(LogEntry, "log"), self.entry.values, self.typed, [], hidden)
        self.reading = LogReading()
        self.causes.clear()
        self.read()

    def read(self, pause: float = 0) -> None:
        self.summary.start(read_log, (copy.deepcopy(self.entry.values),), self.was_read, pause)

    def typed(self) -> None:
        self.edited(TYPING_PAUSE)

    def edited(self, pause: float = 0) -> None:
        self.bar.edited()
        self.read(pause)

    def was_read(self, reading: LogReading) -> None:
        if self.summary.waiting:  # it has been overtaken
            return
        before, self.reading = self.reading, reading
        if reading.fault and reading.roles.get("cause") == before.roles.get("cause"):
            reading.causes = before.causes  # a mark may be the fault, and must stay in reach
        self.error.text, self.summary.html.content = reading.fault.message if reading.fault else "", reading.html
        self.form.mark(reading.fault if reading.fault and self.is_setting(reading.fault.path) else None, "entry")
        # Only what has changed is drawn again, so that the keyboard keeps its place.
        if (before.sheets, before.headers, before.first_rows) != (reading.sheets, reading.headers, reading.first_rows):
            self.draw_columns()
        self.updating = True
        for role, select in self.selects.items():
            select.value = reading.roles.get(role) if reading.roles.get(role) in reading.headers else None
        self.updating = False
        if before.causes.keys() != reading.causes.keys():
            self.draw_causes()
        self.follow()

    def is_setting(self, path: tuple[str | int, ...] | None) -> bool:
        return bool(path and path[1:] and path[1] not in self.form.hidden)

    def following(self) -> dict[str, Any] | None:
        """The analysis of the open tab, unless that is the summary."""
        more = _FOLLOWING.get(str(self.tabs.value))
        if more is None:
            return None
        entry = {key: copy.deepcopy(value) for key, value in self.entry.values.items() if key != "title"} | more
        return entry | ({"by": "equipment"} if more["run"] == "fit" and self.by_equipment.value else {})

    def follow(self) -> None:
        entry = self.following()
        run = entry["run"] if entry and not self.reading.fault else None
        self.summary.html.visible = entry is None
        self.other.box.visible = self.offers.visible = run is not None
        self.by_equipment.visible = run == "fit" and "equipment" in self.reading.roles
        self.make_button.visible = run == "draft"
        if run:
            self.other.html.content = ""
            self.other.show(tasks.shown, entry)

    def draw_columns(self) -> None:
        reading, headers = self.reading, list(filter(None, dict.fromkeys(self.reading.headers)))
        with self.first_rows.clear():
            text_table(reading.headers, reading.first_rows)
        with self.roles.clear():
            if len(reading.sheets) > 1:
                with ui.element("div").classes("wide") as box:
                    sheet = ui.select(reading.sheets, label="Sheet", value=reading.sheet)
                sheet.props("dense outlined options-dense").on_value_change(
                    lambda event: self.choose_sheet(event.value)
                )
                if "sheet" in self.entry.values:
                    focus(box)
            for role, label in (_ROLES | _RARER_ROLES).items():
                select = ui.select(headers, label=label, clearable=True, on_change=partial(self.choose_column, role))
                self.selects[role] = select.props("dense outlined options-dense stack-label")

    def choose_sheet(self, sheet: str) -> None:
        for key in ("map", *_KINDS):  # they name what the other sheet held
            self.entry.values.pop(key, None)
        self.entry.values["sheet"] = sheet
        self.edited()

    def choose_column(self, role: str, event: Any) -> None:
        if self.updating:
            return
        values, header = self.entry.values, event.value or ""
        others = {other: name for other, name in (values.get("map") or {}).items() if not header or name != header}
        values["map"] = others | {role: header}
        if role == "cause":
            for key in _KINDS:
                values.pop(key, None)
        self.edited()

    def draw_causes(self) -> None:
        causes = list(self.reading.causes.items()) if "cause" in self.reading.roles else []
        with self.causes.clear():
            if not causes:
                return
            heading("Whose fault is each cause?")
            ui.label("Only failures shorten the MTBF. A unit's age runs on across the others.").classes("hint")
            for cause, kind in causes[: self.causes_shown]:
                with ui.row().classes("items-center justify-between no-wrap w-full"):
                    ui.label(cause).classes("break-words min-w-0")
                    toggle = ui.toggle(_KINDS, value=kind if kind in _KINDS else None)
                toggle.props("dense no-caps unelevated padding='2px 8px' role=group").classes("shrink-0")
                toggle.props["aria-label"] = cause
                toggle.on_value_change(partial(self.mark_cause, cause))
            if len(causes) > self.causes_shown:
                button(f"Show more of the {len(causes):,} causes", self.show_more)

    def show_more(self) -> None:
        first_new = len(self.causes.default_slot.children) - 1
        self.causes_shown *= 3
        self.draw_causes()
        focus(self.causes.default_slot.children[first_new])

    def mark_cause(self, cause: str, event: Any) -> None:
        mark(self.entry.values, self.reading, cause, event.value)
        self.reading.causes[cause] = event.value
        self.edited()

    def put_in_report(self) -> None:
        if self.bar.save():
            with reporting(self.bar.status, "Saved, and put in the report."):
                study = StudyDocument(self.store)
                if (entry := self.following()) and entry not in study.entries:
                    study.entries.append(entry)
                    save([study], self.bar.subject)
            self.bar.refresh()

    def make_plant(self) -> None:
        if self.bar.save():
            self.other.start(tasks.exported, (self.following(), None, ".yaml"), self.keep_plant)

    def keep_plant(self, content: bytes) -> None:
        with reporting(self.bar.status):
            study = StudyDocument(self.store)
            name = self.store.free_name(f"{Path(self.entry.values['file']).stem} plant.yaml")
            study.entries.append({"run": "solve", "file": name})
            self.store.save([Change(name, None, content), study.change()], "a draft")
            ui.navigate.to(address("plant", file=name))
