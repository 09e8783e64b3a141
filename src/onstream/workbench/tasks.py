"""What the pages ask of a worker, whose working folder is the study's. Each answer is a view, as in a report."""

import math
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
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
from onstream.study.catalogue import answer, question_of
from onstream.study.folder import STUDY_FILE, analysis_for
from onstream.study.report import report
from onstream.views.availability.blocks import block_drawing
from onstream.views.availability.solve import availability_view
from onstream.views.lookup import view_of
from onstream.views.parts import Drawing, Table, View
from onstream.workbench.fault import Fault
from onstream.workbench.wording import as_sentence, for_the_page, keys_named, without_flags

Values = dict[str, Any]
_QUICK_STATES = 400
_SLIDER_LABELS = {"mtbf": "Mean time between failures", "mttr": "Mean time to repair"}


class _Fields:
    """Values from a form, placed so that an error leads back to its field."""

    def __init__(self) -> None:
        self.paths: dict[Place, tuple[str | int, ...]] = {}

    def block(self, values: Values, source: str, form: str) -> Block:
        named = {"name": Path(source).stem} if form == "file" else {}  # as when it is read from its file
        return self._node(named | values, source, (form,), ())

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
def _fields(settings: Collection[str] = ()) -> Iterator[_Fields]:
    """An error is led to its field, or else to the one of these settings that it names."""
    fields = _Fields()
    try:
        yield fields
    except InputError as error:
        named = [key for key in keys_named(str(error)) if key in settings]
        if error.place in fields.paths:
            path = (*fields.paths[error.place], *_missing_key(error.cause))
            raise Fault(as_sentence(without_flags(error.cause)), path) from None
        at_flag = named and error.place and error.place.source.startswith("--")
        message = without_flags(as_sentence(error.cause) if at_flag else str(error))
        raise Fault(message, ("entry", named[0]) if named else None) from None


def _missing_key(cause: str) -> list[str]:
    """A key that is missing is placed at its block, but the message starts with it."""
    return [cause.split()[0].rpartition(".")[2]] if cause.endswith(" is missing. Add it.") else []


def html_of(view: View) -> str:
    return as_html(for_the_page(view), whole_page=False)


def result_of(entry: Values, content: Values | None) -> object:
    with _fields(question_of(entry).entry.model_fields) as fields:
        file = None if content is None else fields.block(content, str(entry.get("file")), "file")
        return answer(fields.block(entry, STUDY_FILE, "entry"), Path(), {}, file)


def analysis_of(name: str) -> str | None:
    return analysis_for(Path(name))


def shown(entry: Values, content: Values | None = None) -> str:
    """An analysis as HTML. `content` is its file as it stands in the form."""
    return html_of(view_of(result_of(entry, content)))


def exported(entry: Values, content: Values | None, suffix: str) -> bytes:
    return content_of(result_of(entry, content), suffix)


def shown_and_exported(entry: Values, content: Values | None, suffix: str) -> tuple[str, bytes]:
    result = result_of(entry, content)
    return html_of(view_of(result)), content_of(result, suffix)


def study_shown() -> tuple[str, dict[str, bytes]]:
    """The report's first page and failures, and the whole of it as files."""
    result = report(Path())
    view = view_of(result)
    front = replace(view, chapters=[chapter for chapter in view.chapters if chapter.failed])
    return html_of(front), {suffix: content_of(result, suffix) for suffix in (".html", ".xlsx")}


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
        return html_of(
            View(plant.name, ["This plant takes longer to solve: see Results."], [drawing], warnings=plant.warnings)
        )
    solved = solve(plant)
    blocks = blocks_of(plant, {loss.name: loss.lost_production for loss in solved.losses})
    return html_of(replace(availability_view(solved), parts=[block_drawing(blocks)] if blocks else []))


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
    found = {}
    for lever in levers_of(plant):
        rates = {"mtbf": lever.failure_rate, "mttr": lever.repair_rate}
        found[lever.name] = [
            Slider(f"{lever.name}.{key}", _SLIDER_LABELS[key], 1 / rate, plant.time_unit)
            for key, rate in rates.items()
            if 0 < rate < math.inf
        ]
    return found


def what_if(name: str, content: Values | None, changes: Mapping[str, str]) -> str:
    view = availability_view(solve(_plant(name, content, changes)))
    tables = [
        replace(part, rows=part.rows[:8])
        for part in view.parts
        if isinstance(part, Table) and part.title == "Priorities"
    ]
    return html_of(replace(view, parts=tables))
