"""The commands that start a study and report on it."""

import importlib.util
import json
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import onstream
from onstream.cli.app import analysis, app
from onstream.cli.flags import PlantFlags, SimulationFlags, changes_of
from onstream.inputs.errors import InputError


@analysis
def report(
    source: Annotated[str, Argument(metavar="PATH", help="A study folder, or one file.")],
    *,
    reading: PlantFlags,
    simulation: SimulationFlags,
) -> object:
    """A whole study in one document; add -o report.html or -o report.xlsx."""
    return onstream.report(source, changes=changes_of(reading.sets), **reading.options(), **simulation.options())


@app.command()
def new(
    example: Annotated[str, Argument(metavar="EXAMPLE", help="starter, paper-mill, power-station or alumina.")],
    folder: Annotated[Path, Argument(metavar="FOLDER", help="Where the copy goes.")],
) -> None:
    """Copy an example to start from."""
    files = onstream.new(example, folder)
    print(f"Copied {', '.join(file.name for file in files)} to {folder}.")
    quoted = f'"{folder}"' if " " in str(folder) else folder
    print(f"Next: onstream report {quoted} -o report.html")


@app.command()
def serve(
    folder: Annotated[
        Path, Argument(metavar="[FOLDER]", help="The study, made if need be. Default: this folder.", show_default=False)
    ] = Path(),
    port: Annotated[
        int, Option(metavar="N", min=0, max=65535, help="Default: any that is free.", show_default=False)
    ] = 0,
    browser: Annotated[bool, Option("--browser/--no-browser", help="Whether to open the page.")] = True,
) -> None:
    """Open the workbench in a browser, on this machine only."""
    if not importlib.util.find_spec("nicegui"):
        raise InputError('the workbench needs NiceGUI. Install it with: pip install "onstream[workbench]"')
    from onstream.workbench import server

    server.serve(folder, port, browser)


@app.command()
def schema() -> None:
    """Print the JSON Schema of a plant file, for editors."""
    from onstream.plant.spec import json_schema

    print(json.dumps(json_schema(), indent=1))
