"""A file, or every analysis in a study folder, in one report."""

import logging
import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

from onstream.availability.diagram import Block, blocks_of
from onstream.availability.options import SimulationOptions
from onstream.availability.results import Availability
from onstream.availability.solve import solve
from onstream.availability.sweep import sweep
from onstream.availability.variants import with_progress
from onstream.engines.simulation.settings import Settings
from onstream.inputs.access import recorded
from onstream.inputs.document import from_python
from onstream.inputs.errors import InputError, Place
from onstream.plant.loading import load
from onstream.plant.model import Plant
from onstream.study.catalogue import answer
from onstream.study.findings import Analysis, Findings, Input
from onstream.study.folder import STUDY_FILE, analysis_for, study_in
from onstream.study.view import report_view
from onstream.version import VERSION
from onstream.views.lookup import view_of
from onstream.views.parts import View

_SWEPT_STAGES, _SWEPT_STATES = 8, 5000  # past these, a sweep of every stage would swamp a report or slow it


@dataclass(frozen=True)
class Report(Findings):
    def _view(self) -> View:
        return report_view(self)


def report(
    source: Plant | str | os.PathLike[str],
    *,
    changes: Mapping[str, object] | None = None,
    sheet: str | None = None,
    where: Sequence[str] = (),
    columns: Mapping[str, str] | None = None,
    **simulation: Unpack[SimulationOptions],
) -> Report:
    """Run every analysis in a study folder, or the one that suits a file.

    In a folder, an analysis that fails is reported in its place, and loses no other.
    """
    path = Path(str(source.place or "") if isinstance(source, Plant) else source)
    given = {
        key: value for key, value in {"set": changes, "sheet": sheet, "where": where, "map": columns}.items() if value
    }
    is_study = not isinstance(source, Plant) and (path.is_dir() or path.name == STUDY_FILE)
    folder, warnings = path if is_study and path.is_dir() else path.parent, []
    with recorded() as files:
        if is_study:
            if given:
                raise InputError(
                    f"--set, --sheet, --where and --map go with one file. Put them in {STUDY_FILE}.", Place(str(path))
                )
            study = study_in(folder)
            if not study.entries:
                raise InputError(
                    "it holds nothing to report on. Add a plant or a log, or start with onstream new.", Place(str(path))
                )
            name, warnings = study.name, study.warnings
            analyses = [_attempt(entry, folder, simulation) for entry in with_progress(study.entries, "Reporting")]
        elif isinstance(source, Plant) or (kind := analysis_for(path) or "solve") == "solve":
            plant = (
                source if isinstance(source, Plant) else load(path, changes, sheet=sheet, where=where, columns=columns)
            )
            name, analyses = plant.name, _of_plant(plant, path.name, simulation)
        else:
            entry = from_python({"run": kind, "file": path.name} | given, Place(str(path)))
            assert isinstance(entry, dict)
            name, analyses = path.stem, [Analysis(kind, path.name, None, answer(entry, folder, simulation))]
    inputs = tuple(Input(_relative(file, folder), digest) for file, digest in sorted(files.items()))
    return Report(name, tuple(analyses), inputs, simulation.get("seed", Settings.seed), VERSION, tuple(warnings))


def _relative(file: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(file, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return file.name


def _blocks(result: object, plant: Callable[[], Plant]) -> tuple[Block, ...]:
    if not isinstance(result, Availability):
        return ()
    return blocks_of(plant(), {loss.name: loss.lost_production for loss in result.losses})


def _of_plant(plant: Plant, file: str, simulation: SimulationOptions) -> list[Analysis]:
    solved = solve(plant, **simulation)
    analyses = [Analysis("solve", file, None, solved, _blocks=_blocks(solved, lambda: plant))]
    small = len(plant.stages) <= _SWEPT_STAGES and (solved.states or 0) <= _SWEPT_STATES and not solved.simulation
    if small and any(priority.gain for priority in solved.priorities):
        analyses.append(Analysis("sweep", file, None, sweep(plant)))
    return analyses


def _in_study_words(refusal: str, file: str) -> str:
    """An analysis speaks of its flags as if it ran alone."""
    if not re.search(r"(^| )--[a-z]", refusal):
        return refusal
    where = "" if file in refusal else f"{file}: "
    return f"{where}{refusal} In a study, give a flag as a key of its analysis in {STUDY_FILE}."


def _attempt(entry: Any, folder: Path, simulation: SimulationOptions) -> Analysis:
    keys = entry if isinstance(entry, dict) else {}
    run, file, title = (str(keys[key]) if isinstance(keys.get(key), str) else "" for key in ("run", "file", "title"))

    def plant() -> Plant:
        reading = {"sheet": keys.get("sheet"), "where": keys.get("where", ()), "columns": keys.get("map")}
        return load(folder / file.replace("\\", "/"), keys.get("set") or None, **reading)

    try:
        with recorded() as files:
            result = answer(entry, folder, simulation)
        view_of(result)  # so that a fault in showing it is caught here too
        read = tuple(_relative(path, folder) for path in files)
        return Analysis(run, file, title or None, result, None, read, _blocks(result, plant))
    except InputError as error:
        return Analysis(run, file, title or None, None, _in_study_words(str(error), file))
    except Exception as error:  # one fault of ours must not cost the user the rest of the study
        logging.getLogger("onstream").debug("An analysis failed.", exc_info=True)
        cause = (
            f"onstream failed on {file} ({type(error).__name__}: {error}). For the details, run: onstream {run} {file}"
        )
        return Analysis(run, file, title or None, None, cause)
