"""The commands that say when to replace or inspect, and how many spares to hold."""

from typing import Annotated

from typer import Argument

import onstream
from onstream.cli.app import analysis
from onstream.cli.flags import Sets, SimulationFlags, changes_of


@analysis
def replace(
    file: Annotated[str, Argument(metavar="FILE", help="A YAML file with a life and the costs of the jobs.")],
    *,
    sets: Sets = None,
) -> object:
    """When to replace, and by which policy."""
    return onstream.replace(file, changes_of(sets))


@analysis
def inspect(
    file: Annotated[str, Argument(metavar="FILE", help="A YAML file with hidden_failure, delay_time or frequency.")],
    *,
    sets: Sets = None,
) -> object:
    """How often to test for hidden failures, or to inspect."""
    return onstream.inspect(file, changes_of(sets))


@analysis
def stock(
    file: Annotated[str, Argument(metavar="FILE", help="A YAML file of one part, or a plant with spare pools.")],
    *,
    sets: Sets = None,
    simulation: SimulationFlags,
) -> object:
    """How many spares to hold."""
    return onstream.stock(file, changes_of(sets), **simulation.options())
