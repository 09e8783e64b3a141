"""The command that ranks failure causes."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import onstream
from onstream.cli.app import analysis
from onstream.cli.flags import Sets, changes_of
from onstream.inputs.document import text_at
from onstream.inputs.errors import InputError, Place
from onstream.inputs.flags import pairs


@analysis
def fmea(
    file: Annotated[str, Argument(metavar="FILE", help="YAML: the criteria, their weights and the ratings' file.")],
    *,
    ratings: Annotated[
        str | None, Option(metavar="TABLE", help="Read these ratings, and not those that the file names.")
    ] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="The sheet that holds the ratings.")] = None,
    where: Annotated[
        list[str] | None, Option(metavar="HEADER=VALUE", help="Keep the rows of ratings that match; or !=.")
    ] = None,
    columns: Annotated[
        list[str] | None,
        Option("--map", metavar="ROLE=HEADER", help="The column of the rater, the cause or a criterion."),
    ] = None,
    blank: Annotated[
        Path | None, Option(metavar="FILE", help="Write a blank .xlsx or .csv for the team to fill in, and stop.")
    ] = None,
    sets: Sets = None,
    outputs: list[Path],
) -> object:
    """Which failure causes matter most, from a team's ratings, and what to do about each."""
    changes = changes_of(sets) | ({"sheet": text_at(sheet, Place("--sheet"))} if sheet else {})
    if blank:
        from onstream.render.rating_form import write_form
        from onstream.risk.form import rating_form

        if outputs or ratings or where or columns:
            raise InputError("it goes without -o, --ratings, --where and --map. Leave those out.", Place("--blank"))
        form = rating_form(file, changes)
        write_form(form, blank)
        return form
    headers = pairs(columns or (), "--map", "ROLE=HEADER")
    return onstream.fmea(file, changes, ratings=ratings, where=where or (), columns=headers)
