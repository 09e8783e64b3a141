"""The commands about a plant's availability."""

import logging
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import onstream
from onstream.cli.app import analysis, check_output, save_with_care
from onstream.cli.flags import Demand, MeasureName, Method, PlantFile, PlantFlags, SimulationFlags, changes_of, keyed
from onstream.inputs.access import recorded
from onstream.inputs.flags import split_outside_brackets

At = Annotated[str | None, Option(metavar="TIMES", help="Times from all new, such as 8h,2d,30d.")]
Ranked = Annotated[bool, Option("--priorities/--no-priorities", help="Leaving them out saves time on large plants.")]
_KIND_BY_SUFFIX = {".prism": "prism", ".sm": "prism", ".pm": "prism", ".tex": "equations", ".dot": "states"}


@analysis
def solve(
    plant: PlantFile,
    *,
    at: At = None,
    measure: MeasureName = "availability",
    demand: Demand = None,
    method: Method = "auto",
    priorities: Ranked = True,
    reading: PlantFlags,
    simulation: SimulationFlags,
) -> object:
    """Availability, losses and repair priorities."""
    return onstream.solve(
        reading.load(plant),
        at=at,
        measure=measure,
        demand=demand,
        method=method,
        priorities=priorities,
        **simulation.options(),
    )


@analysis
def simulate(
    plant: PlantFile,
    *,
    at: At = None,
    measure: MeasureName = "availability",
    demand: Demand = None,
    priorities: Ranked = True,
    log: Annotated[
        Path | None, Option(metavar="FILE", help="Write one history as a stoppage log, .csv or .xlsx.")
    ] = None,
    reading: PlantFlags,
    simulation: SimulationFlags,
) -> object:
    """The same by simulation, with crews, spares, tanks and single years."""
    with recorded() as read:
        loaded = reading.load(plant)
    if log:
        check_output(log, [plant, *map(str, read)])
    result = onstream.simulate(
        loaded, at=at, measure=measure, demand=demand, priorities=priorities, **simulation.options()
    )
    if log:
        save_with_care(onstream.simulate_log(loaded, horizon=simulation.horizon or "10 y", seed=simulation.seed), log)
        logging.getLogger("onstream").info("Wrote %s", log)
    return result


@analysis
def sweep(
    plant: PlantFile,
    *,
    vary: Annotated[
        list[str] | None, Option(metavar="KEY=VALUES", help="Once or twice: KEY=a,b,c or KEY=low..high.")
    ] = None,
    ranges: Annotated[
        list[str] | None,
        Option("--range", metavar="RATE=LOW..HIGH", help="Without --vary: one rate's or mean time's range."),
    ] = None,
    span: Annotated[
        str, Option(metavar="SHARE", help="Without --vary: how far every other rate goes either way.")
    ] = "50%",
    points: Annotated[int, Option(metavar="N", help="Values in a range.")] = 5,
    measure: MeasureName = "availability",
    demand: Demand = None,
    method: Method = "auto",
    reading: PlantFlags,
    simulation: SimulationFlags,
) -> object:
    """What if one or two keys changed? Without --vary, each stage's rates."""
    return onstream.sweep(
        reading.load(plant),
        keyed(vary, "--vary", "KEY=a,b,c"),
        ranges=keyed(ranges, "--range", "RATE=LOW..HIGH"),
        span=span,
        points=points,
        measure=measure,
        demand=demand,
        method=method,
        **simulation.options(),
    )


@analysis
def target(
    plant: PlantFile,
    *,
    availability: Annotated[str | None, Option(metavar="SHARE", help="The target, such as 93%.")] = None,
    production: Annotated[str | None, Option(metavar="SHARE", help="Or a target for mean output.")] = None,
    method: Method = "auto",
    reading: PlantFlags,
    simulation: SimulationFlags,
) -> object:
    """The rate at each stage that reaches a target."""
    return onstream.target(
        reading.load(plant), availability=availability, production=production, method=method, **simulation.options()
    )


@analysis
def compare(
    plants: Annotated[list[str], Argument(metavar="PLANT...", help="The first is the one to beat.")],
    *,
    cases: Annotated[
        list[str] | None,
        Option("--with", metavar="CHANGES", help="A case made from the first plant: 'KEY=VALUE; KEY=VALUE'."),
    ] = None,
    measure: MeasureName = "availability",
    demand: Demand = None,
    method: Method = "auto",
    reading: PlantFlags,
    simulation: SimulationFlags,
) -> object:
    """Plants, or sets of changes, side by side."""
    changes = {case: changes_of(split_outside_brackets(case, ";"), "--with") for case in cases or ()}
    return onstream.compare(
        *map(reading.load, plants),
        changes=changes,
        measure=measure,
        demand=demand,
        method=method,
        **simulation.options(),
    )


@analysis
def diagram(
    plant: PlantFile,
    *,
    kind: Annotated[
        str | None,
        Option(metavar="NAME", help="blocks, states, equations or prism. -o with .dot, .tex or .prism implies it."),
    ] = None,
    outputs: list[Path],
    reading: PlantFlags,
    simulation: SimulationFlags,
) -> object:
    """Block diagram, state diagram, balance equations or PRISM model."""
    implied = next(filter(None, (_KIND_BY_SUFFIX.get(path.suffix.casefold()) for path in outputs)), None)
    return onstream.diagram(reading.load(plant), kind or implied, **simulation.options())
