"""A plant, or a folder of plants, in one report."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

from onstream.availability.diagram import Block, blocks_of
from onstream.availability.options import SimulationOptions
from onstream.availability.results import Availability
from onstream.availability.solve import solve
from onstream.availability.sweep import Sensitivity, sweep
from onstream.availability.variants import with_progress
from onstream.inputs.errors import InputError, Place
from onstream.plant.loading import load
from onstream.plant.model import Plant
from onstream.study.folder import plants_in
from onstream.views.parts import View

_SWEPT_STAGES, _SWEPT_STATES = 8, 5000  # past these, a sweep of every stage would swamp the report or slow it


@dataclass(frozen=True)
class PlantReport:
    file: str
    solve: Availability | None
    blocks: tuple[Block, ...] = ()
    sweep: Sensitivity | None = None
    error: str | None = None


@dataclass(frozen=True)
class Report:
    name: str
    plants: tuple[PlantReport, ...]
    warnings: tuple[str, ...]

    def _view(self) -> View:
        from onstream.study.view import report_view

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
    """Solve a plant, or each plant in a folder. A plant that fails is reported in its place and loses no other."""
    if isinstance(source, Plant) or not Path(source).is_dir():
        plant = (
            source if isinstance(source, Plant) else load(source, changes, sheet=sheet, where=where, columns=columns)
        )
        return Report(plant.name, (_of_plant(plant, Path(str(plant.place)).name, simulation),), ())
    if changes or sheet or where or columns:
        raise InputError("--set, --sheet, --where and --map go with one file, not with a folder.", Place(str(source)))
    warnings: list[str] = []
    reports = []
    for path, found in with_progress(plants_in(Path(source), warnings), "Reporting"):
        try:
            if isinstance(found, InputError):
                raise found
            reports.append(_of_plant(found, path.name, simulation))
        except InputError as error:
            reports.append(PlantReport(path.name, None, error=str(error)))
    return Report(Path(source).resolve().name, tuple(reports), tuple(warnings))


def _of_plant(plant: Plant, file: str, simulation: SimulationOptions) -> PlantReport:
    solved = solve(plant, **simulation)
    blocks = blocks_of(plant, {loss.name: loss.lost_production for loss in solved.losses})
    small = len(plant.stages) <= _SWEPT_STAGES and (solved.states or 0) <= _SWEPT_STATES
    swept = sweep(plant) if small and not solved.simulation and any(p.gain for p in solved.priorities) else None
    return PlantReport(file, solved, blocks, swept if isinstance(swept, Sensitivity) else None)
