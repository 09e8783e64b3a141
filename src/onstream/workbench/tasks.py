"""What the pages ask of a worker, whose working folder is the study's. Each answer is a view, as in a report."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from onstream.availability.diagram import blocks_of
from onstream.availability.levers import levers_of
from onstream.availability.solve import solve
from onstream.engines.closed_form.solution import ClosedForm
from onstream.engines.markov.solution import Markov
from onstream.engines.measures import Unfit
from onstream.inputs.document import Block, block_at, items_at, text_at
from onstream.inputs.errors import InputError, Place
from onstream.plant.loading import load
from onstream.plant.model import Plant
from onstream.render.files import content_of
from onstream.render.page import as_html
from onstream.study.catalogue import answer
from onstream.study.folder import STUDY_FILE
from onstream.study.report import report
from onstream.views.availability.blocks import block_drawing
from onstream.views.availability.solve import availability_view
from onstream.views.lookup import view_of
from onstream.views.parts import Drawing, Table, View
from onstream.workbench.workers import Fault

Values = dict[str, Any]
_QUICK_STATES = 400


class _Fields:
    """Values from a form, placed so that an error leads back to its field."""

    def __init__(self) -> None:
        self.paths: dict[Place, tuple[str | int, ...]] = {}

    def block(self, values: Values, source: str, form: str) -> Block:
        return self._node(values, source, (form,), ())

    def _node(self, value: Any, source: str, path: tuple[str | int, ...], words: tuple[str, ...]) -> Any:
        place = Place(source, " > ".join(words))
        while place in self.paths:  # two items may have one name, and that may be the very fault
            place = Place(source, f"{place.spot} ")
        self.paths[place] = path
        if isinstance(value, dict):
            children = {key: self._node(item, source, (*path, key), (*words, key)) for key, item in value.items()}
            return block_at({text_at(key, child.place): child for key, child in children.items()}, place)
        if isinstance(value, list):
            names = (
                str(item.get("name") or n) if isinstance(item, dict) else str(n) for n, item in enumerate(value, 1)
            )
            return items_at(
                (self._node(value[n], source, (*path, n), (*words, name)) for n, name in enumerate(names)), place
            )
        return text_at(value, place)


@contextmanager
def _fields() -> Iterator[_Fields]:
    fields = _Fields()
    try:
        yield fields
    except InputError as error:
        path = fields.paths.get(error.place) if error.place else None
        raise Fault(error.cause if path else str(error), path) from None


def _html(view: View) -> str:
    return as_html(view, whole_page=False)


def _result(entry: Values, content: Values | None) -> object:
    with _fields() as fields:
        file = None if content is None else fields.block(content, str(entry.get("file")), "file")
        return answer(fields.block(entry, STUDY_FILE, "entry"), Path(), {}, file)


def shown(entry: Values, content: Values | None = None) -> str:
    """An analysis as HTML. `content` is its file as it stands in the form."""
    return _html(view_of(_result(entry, content)))


def exported(entry: Values, content: Values | None, suffix: str) -> bytes:
    return content_of(_result(entry, content), suffix)


def study_shown() -> tuple[str, dict[str, bytes]]:
    """The report's first page and failures, and the whole of it as files."""
    result = report(Path())
    view = view_of(result)
    front = replace(view, chapters=[chapter for chapter in view.chapters if chapter.failed])
    return _html(front), {suffix: content_of(result, suffix) for suffix in (".html", ".xlsx")}


def _plant(name: str, content: Values | None, changes: Mapping[str, str] | None = None) -> Plant:
    with _fields() as fields:
        return load(Path(name) if content is None else fields.block(content, name, "file"), changes)


def _is_quick(plant: Plant) -> bool:
    try:
        return bool(plant.chain or ClosedForm(plant))
    except Unfit:
        try:
            return bool(Markov(plant, _QUICK_STATES))
        except Unfit:
            return False


def preview(name: str, content: Values | None) -> str:
    """The block diagram, with the finding where that is quick to have."""
    plant = _plant(name, content)
    if not _is_quick(plant):
        drawing = Drawing("The stages, in order of flow", block_drawing(blocks_of(plant, {})).svg)
        return _html(
            View(plant.name, ["This plant takes longer to solve: see Results."], [drawing], warnings=plant.warnings)
        )
    solved = solve(plant)
    blocks = blocks_of(plant, {loss.name: loss.lost_production for loss in solved.losses})
    return _html(replace(availability_view(solved), parts=[block_drawing(blocks)] if blocks else []))


@dataclass(frozen=True)
class Slider:
    key: str
    label: str
    value: float
    unit: str


def sliders(name: str, content: Values | None) -> dict[str, list[Slider]]:
    """What can be moved at each stage, or in a chain."""
    plant = _plant(name, content)
    if plant.chain:
        return {key: [Slider(key, key, value, "")] for key, value in plant.parameters.items() if value}
    return {
        lever.name: [
            Slider(f"{lever.name}.mtbf", "Mean time between failures", 1 / lever.failure_rate, plant.time_unit),
            Slider(f"{lever.name}.mttr", "Mean time to repair", 1 / lever.repair_rate, plant.time_unit),
        ]
        for lever in levers_of(plant)
    }


def what_if(name: str, content: Values | None, changes: Mapping[str, str]) -> str:
    view = availability_view(solve(_plant(name, content, changes)))
    tables = [
        replace(part, rows=part.rows[:8])
        for part in view.parts
        if isinstance(part, Table) and part.title == "Priorities"
    ]
    return _html(replace(view, parts=tables))


@dataclass
class LogReading:
    headers: list[str] = field(default_factory=list)
    first_rows: list[list[str]] = field(default_factory=list)
    roles: dict[str, str] = field(default_factory=dict)
    causes: dict[str, str] = field(default_factory=dict)  # each with its kind, the largest first
    html: str = ""
    error: str = ""


def log_read(entry: Values) -> LogReading:
    """A log's columns and causes, also where it cannot yet be read to the end."""
    from onstream.history.log import LogSummary
    from onstream.history.options import open_cells
    from onstream.history.roles import log_roles
    from onstream.history.vocabulary import is_log_header

    found = LogReading()
    try:
        cells = open_cells(
            Path(entry["file"]), {"sheet": entry.get("sheet"), "columns": entry.get("map", {})}, is_log_header
        )
        found.headers = [column.header for column in cells.table.columns]
        found.first_rows = [row[: len(found.headers)] for row in cells.table.rows[:4]]
        found.roles = {role: column.header for role, column in log_roles(cells, entry.get("map", {})).items()}
        del cells
        summary = _result(entry, None)
    except (InputError, Fault) as error:
        found.error = error.message if isinstance(error, Fault) else str(error)
        return found
    assert isinstance(summary, LogSummary)
    found.roles, found.html = summary.reading.columns, _html(view_of(summary))
    found.causes = {tally.name: tally.kind for tally in summary.by_cause}
    return found
