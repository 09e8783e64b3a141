"""The command for equipment that fouls."""

from typing import Annotated

from typer import Argument

import onstream
from onstream.cli.app import analysis
from onstream.cli.flags import Sets, changes_of


@analysis
def clean(
    file: Annotated[str, Argument(metavar="FILE", help="YAML with the running cost and the cost of a cleaning.")],
    *,
    sets: Sets = None,
) -> object:
    """How often to clean equipment that fouls."""
    return onstream.clean(file, changes_of(sets))
