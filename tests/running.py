"""Running the onstream command inside a test's own process."""

import contextlib
import io
import json
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import Any

from onstream.cli.main import main

EXAMPLES = Path(str(resources.files("onstream") / "examples"))


@dataclass(frozen=True)
class Run:
    status: int
    out: str
    err: str


def run(*arguments: object) -> Run:
    """As `onstream ARGUMENTS` in a shell. An error that the command does not catch fails the test."""
    out, err, status = io.StringIO(), io.StringIO(), 0
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as ending:
            status = int(ending.code or 0)
    return Run(status, out.getvalue(), err.getvalue())


def answer(*arguments: object) -> Any:
    """The JSON of a command that must succeed, with no NaN and nothing else on standard output."""
    done = run(*arguments, "--json")
    assert done.status == 0, done.err
    return json.loads(done.out, parse_constant=_not_json)


def refusal(*arguments: object) -> str:
    """The message of a command that must refuse its input."""
    done = run(*arguments)
    assert (done.status, done.out) == (2, ""), done
    return done.err


def _not_json(constant: str) -> None:
    raise AssertionError(f"{constant} is not JSON")
