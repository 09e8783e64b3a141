"""The commands for upgrades and for the size of a crew."""

from dataclasses import dataclass
from typing import Annotated

from typer import Argument, Option

import onstream
from onstream.cli.app import analysis
from onstream.cli.flags import Sets, SimulationFlags, changes_of


@dataclass
class SearchFlags(SimulationFlags):
    """Each outranks the file's key, so none has a default of its own."""

    seed: Annotated[int | None, Option(metavar="N", help="Of the random numbers. Default: 1.")] = None  # type: ignore[assignment]
    method: Annotated[
        str | None, Option(metavar="NAME", help="simulation, or auto to simulate only where it has to.")
    ] = None
    time_limit: Annotated[str | None, Option(metavar="SECONDS", help="For the search. Default: 60.")] = None


@analysis
def invest(
    file: Annotated[str, Argument(metavar="FILE", help="YAML with a plant, a budget or a target, and the options.")],
    *,
    sets: Sets = None,
    search: SearchFlags,
) -> object:
    """Which upgrades are worth the money."""
    return onstream.invest(file, changes_of(sets), **search.options())


@analysis
def staff(
    file: Annotated[str, Argument(metavar="FILE", help="YAML with a wage, and a workload or a plant.")],
    *,
    sets: Sets = None,
    search: SearchFlags,
) -> object:
    """How large a crew should be."""
    return onstream.staff(file, changes_of(sets), **search.options())
