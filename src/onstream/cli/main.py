"""The entry point, where errors become messages and exit statuses."""

import io
import os
import sys
from typing import Annotated

import typer

from onstream.cli import availability, cleaning, history, investing, maintenance, planning, risk, study  # noqa: F401 (these add the commands)
from onstream.cli.app import app
from onstream.cli.messages import Messages
from onstream.inputs.errors import InputError, Place
from onstream.version import VERSION


def _print_version(asked: bool) -> None:
    if asked:
        print(f"onstream {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def _refuse_two_sheets(arguments: list[str]) -> None:
    """Typer would keep the last, and the others' rows would be lost in silence."""
    if sum(argument.partition("=")[0] == "--sheet" for argument in arguments) > 1:
        raise InputError("only one sheet is read. Copy the rows of the others under its own.", Place("--sheet"))


def main(arguments: list[str] | None = None) -> None:
    # The matrices here are small, and a pool of BLAS threads costs more to start and to wake than it saves.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        _refuse_two_sheets(sys.argv[1:] if arguments is None else arguments)
        app(arguments, prog_name="onstream")
    except InputError as error:
        Messages().say(f"Error: {error}")
        sys.exit(2)
    except SystemExit as ending:
        if ending.code == 130:
            Messages().say("Stopped.")
        raise
