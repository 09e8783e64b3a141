"""The commands for upgrades and for the size of a crew."""

from typing import Annotated

from typer import Argument

import onstream
from onstream.cli.app import analysis
from onstream.cli.flags import Sets, changes_of


@analysis
def invest(
    file: Annotated[str, Argument(metavar="FILE", help="YAML with a plant, a budget or a target, and the options.")],
    *,
    sets: Sets = None,
) -> object:
    """Which upgrades are worth the money."""
    return onstream.invest(file, changes_of(sets))


@analysis
def staff(
    file: Annotated[str, Argument(metavar="FILE", help="YAML with a wage, and a workload or a plant.")],
    *,
    sets: Sets = None,
) -> object:
    """How large a crew should be."""
    return onstream.staff(file, changes_of(sets))
