"""Every analysis that a study can hold. One line here gives an analysis its place in reports and in the workbench."""

import importlib
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from onstream.engines.simulation.settings import Settings
from onstream.inputs.document import Block, place_in, place_of
from onstream.inputs.errors import InputError, quoted, suggestion
from onstream.inputs.job import Job
from onstream.inputs.quantities import Scope
from onstream.inputs.schema import Spec, read
from onstream.maintenance.stocking.spec import is_for_plant
from onstream.plant.loading import load
from onstream.study import options
from onstream.study.options import Entry, JobEntry, PlantEntry

KEYS_OF_FLAGS = {"from": "since", "to": "until", "with": "scenarios"}  # where a key is not the flag's word
_ARGUMENTS = {"map": "columns", "range": "ranges", "scenarios": "changes"}  # where a key is not the function's word


def _imported(name: str) -> Any:
    module, _, attribute = name.rpartition(".")
    return getattr(importlib.import_module(f"onstream.{module}"), attribute)


@dataclass(frozen=True)
class Question:
    function_name: str
    asks: str
    entry: type[Entry]
    file_keys: str | None = None  # the class that reads its own YAML file

    @property
    def name(self) -> str:
        return self.function_name.rpartition(".")[2]

    @property
    def function(self) -> Callable[..., object]:
        return _imported(self.function_name)

    @property
    def file_spec(self) -> type[Spec] | None:
        return _imported(self.file_keys) if self.file_keys else None


_PLANT_AND_LOG = (
    Question("availability.solve.solve", "Availability, losses and priorities", options.SolveEntry),
    Question("availability.solve.simulate", "Crews, spares, tanks and single years", options.SimulateEntry),
    Question("availability.sweep.sweep", "What if a rate changed?", options.SweepEntry),
    Question("availability.target.target", "What reaches a target?", options.TargetEntry),
    Question("availability.compare.compare", "Which design is better?", options.CompareEntry),
    Question("availability.diagram.diagram", "Blocks, states and equations", options.DiagramEntry),
    Question("history.log.log", "What does the logbook say?", options.LogEntry),
    Question("history.fit.fit", "Which law do failures follow?", options.FitEntry),
    Question("history.trend.trend", "Is it getting worse?", options.TrendEntry),
    Question("history.draft.draft", "A plant from a log", options.DraftEntry),
)
_WITH_OWN_FILE = (
    ("maintenance.clean.clean", "How often to clean?", "maintenance.cleaning.spec.CleaningSpec"),
    ("maintenance.replace.replace", "When to replace?", "maintenance.replacing.spec.ReplaceSpec"),
    ("maintenance.inspect.inspect", "How often to inspect?", "maintenance.inspecting.spec.InspectSpec"),
    ("maintenance.stock.stock", "How many spares to hold?", "maintenance.stocking.spec.StockSpec"),
    ("risk.fmea.fmea", "Which failure causes matter most?", "risk.spec.FmeaSpec"),
    ("budget.allocate.allocate", "How to share the budget?", "budget.sharing.budget_file.BudgetSpec"),
    ("budget.invest.invest", "Which upgrades to buy?", "budget.upgrades.spec.InvestSpec"),
    ("budget.staff.staff", "How large a crew?", "budget.crews.spec.StaffSpec"),
    ("budget.schedule.schedule", "In which weeks to overhaul?", "budget.overhauls.options.ScheduleSpec"),
)
QUESTIONS = {
    question.name: question
    for question in (*_PLANT_AND_LOG, *(Question(name, asks, JobEntry, keys) for name, asks, keys in _WITH_OWN_FILE))
}


def question_of(entry: object) -> Question:
    name = entry.get("run") if isinstance(entry, dict) else None
    if not isinstance(entry, dict) or not isinstance(name, str):
        raise InputError("each analysis is a block like {run: solve, file: plant.yaml}.", place_of(entry))
    if name not in QUESTIONS:
        raise InputError(f"there is no analysis {quoted(name)}. {suggestion(name, QUESTIONS)}", place_in(entry, "run"))
    return QUESTIONS[name]


def answer(entry: Block, folder: Path, simulation: Mapping[str, Any], content: Block | None = None) -> object:
    """Run one analysis. `content` stands in for its file, and the entry's own keys outrank `simulation`."""
    question = question_of(entry)
    owner = f"the {question.name} analysis"
    for key in entry:
        if (meant := KEYS_OF_FLAGS.get(key)) in question.entry.model_fields:
            raise InputError(f"{owner} has no key {quoted(key)}. Did you mean {quoted(meant)}?", place_of(key))
        if key not in question.entry.model_fields and (own := question.file_spec) and key in own.model_fields:
            raise InputError(f"{owner} takes {quoted(key)} as a change. Write set: {{{key}: ...}}.", place_of(key))
    spec, job = read(question.entry, entry, Scope(), owner), Job(entry, folder, question.name)
    given = {_ARGUMENTS.get(key, key): getattr(spec, key) for key in entry if key not in Entry.model_fields}
    source = job.path(spec.file) if content is None else content
    changes = given.pop("set", None)
    if isinstance(spec, PlantEntry):
        reading = {key: given.pop(key) for key in ("sheet", "where", "columns") if key in given}
        others = [load(job.path(name), changes, **reading) for name in given.pop("against", ())]
        effort = ("runs", "precision") if given.keys() & {"runs", "precision"} else ()
        shared = {key: value for key, value in simulation.items() if key not in effort}
        return question.function(load(source, changes, **reading), *others, **shared | given)
    if not isinstance(spec, JobEntry):
        return question.function(source, **given)
    # What was not asked for must not outrank the file's own keys.
    asked = {key: value for key, value in simulation.items() if value != getattr(Settings, key)}
    simulates = "simulation" in inspect.signature(question.function).parameters
    if asked and question.name == "stock" and not is_for_plant(source):  # one part is solved exactly
        simulates = False
    return question.function(source, changes, **(asked if simulates else {}))
