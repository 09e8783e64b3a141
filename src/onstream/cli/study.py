"""The commands that start a study and report on it."""

import json
from pathlib import Path
from typing import Annotated

from typer import Argument

import onstream
from onstream.cli.app import analysis, app
from onstream.cli.flags import PlantFlags, SimulationFlags, changes_of


@analysis
def report(
    source: Annotated[str, Argument(metavar="PATH", help="A plant, or a folder of plants.")],
    *,
    reading: PlantFlags,
    simulation: SimulationFlags,
) -> object:
    """Everything on one page; add -o report.html."""
    return onstream.report(source, changes=changes_of(reading.sets), **reading.options(), **simulation.options())


@app.command()
def new(
    example: Annotated[str, Argument(metavar="EXAMPLE", help="starter, paper-mill or power-station.")],
    folder: Annotated[Path, Argument(metavar="FOLDER", help="Where the copy goes.")],
) -> None:
    """Copy an example to start from."""
    files = onstream.new(example, folder)
    print(f"Copied {', '.join(file.name for file in files)} to {folder}.")
    quoted = f'"{folder}"' if " " in str(folder) else folder
    print(f"Next: onstream report {quoted} -o report.html")


@app.command()
def schema() -> None:
    """Print the JSON Schema of a plant file, for editors."""
    from onstream.plant.spec import json_schema

    print(json.dumps(json_schema(), indent=1))
