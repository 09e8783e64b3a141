"""What every analysis shares: its outputs, and groups of flags."""

import atexit
import contextlib
import dataclasses
import errno
import functools
import gc
import inspect
import logging
import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from onstream.cli.messages import Messages
from onstream.inputs.access import recorded
from onstream.inputs.errors import InputError, Place

if TYPE_CHECKING:
    from onstream.views.parts import View

app = typer.Typer(
    help="From a process plant's logbook to a maintenance decision. Start with: onstream new starter my-plant",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
_INSTEAD = {
    ".pdf": "Write an .html page, and print it to PDF from a browser.",
    **dict.fromkeys((".doc", ".docx", ".pptx"), "Write an .html page, or a .png to paste."),
    **dict.fromkeys((".xls", ".ods"), "Write .xlsx."),
    **dict.fromkeys((".jpg", ".jpeg"), "Write .png or .svg."),
}


@dataclasses.dataclass
class _Outputs:
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, in full precision, and nothing else.")] = False
    output: Annotated[
        list[Path] | None,
        typer.Option(
            "-o", "--output", metavar="FILE", help="Also write .html, .xlsx, .csv, .svg, .png, .json or .txt."
        ),
    ] = None


def analysis(function: Callable[..., object]) -> Callable[..., object]:
    """Make a command of a function that gives a result. A parameter that is a dataclass is a group of flags."""
    own = inspect.signature(function).parameters
    groups: dict[str, Any] = {name: p.annotation for name, p in own.items() if dataclasses.is_dataclass(p.annotation)}
    groups["outputs"] = _Outputs
    flat = [parameter for name, parameter in own.items() if name not in groups]
    flat += [parameter for group in groups.values() for parameter in inspect.signature(group).parameters.values()]

    def command(**given: Any) -> None:
        _collect_seldom()
        sources = [name for key, value in given.items() if key != "output" for name in _names_in(value)]
        for name, group in groups.items():
            given[name] = group(**{field.name: given.pop(field.name) for field in dataclasses.fields(group)})
        outputs = given.pop("outputs")
        for path in outputs.output or ():
            check_output(path, sources)
        with Messages() as messages:
            extra = {"outputs": outputs.output or []} if "outputs" in own else {}
            with recorded() as read, _with_advice(function.__name__, given[next(iter(own))]):
                result = function(**given, **extra)
            for path in outputs.output or ():  # again, now that the files which the inputs name are known
                check_output(path, list(map(str, read)))
            _deliver(result, outputs, messages)

    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in flat if p.name != "outputs"]
    command.__dict__["__signature__"] = inspect.Signature(parameters)
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    app.command(function.__name__, help=function.__doc__, short_help=function.__doc__)(command)
    return function


@contextlib.contextmanager
def _with_advice(command: str, file: object) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        from onstream.cli.wrong_file import advice_for

        if advice := advice_for(command, str(file)):
            raise InputError(f"{error.cause} {advice}", error.place) from None
        raise


@functools.cache
def _collect_seldom() -> None:
    """A quick command mostly loads libraries, and would spend a fifth of its time searching them for garbage."""
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)


def _names_in(value: object) -> list[str]:
    """What a flag or an argument holds that could name a file."""
    return [str(item) for item in (value if isinstance(value, list) else [value]) if isinstance(item, str | Path)]


def check_output(path: Path, sources: list[str]) -> None:
    """Before the work is done, not after."""
    place = Place(str(path))
    try:
        writable = path.parent.is_dir() and not path.is_dir() and path.suffix
    except (OSError, ValueError):
        writable = False
    if not writable:
        raise InputError("this cannot be written. Name a file such as result.html, in a folder that exists.", place)
    if instead := _INSTEAD.get(path.suffix.casefold()):
        raise InputError(f"{path.suffix} files are not written. {instead}", place)
    if any(_same_file(path, source) for source in sources):
        raise InputError("this is an input, which would be overwritten. Choose another name.", place)


def _same_file(path: Path, other: str) -> bool:
    try:
        return path.samefile(other)
    except (OSError, ValueError):
        return False


def save_with_care(result: object, path: Path) -> None:
    """A table or a plant that may be the user's own work is kept as a copy."""
    from onstream.render.files import save, save_with_copy

    if not (path.exists() and _may_be_users(path)):
        save(result, path)
    elif copy := save_with_copy(result, path):
        logging.getLogger("onstream").info(f"The {path} that was there is kept as {copy}.")


def _may_be_users(path: Path) -> bool:
    from onstream.study.own_output import Origin, origin_of

    suffix = path.suffix.casefold()
    if suffix == ".csv":
        return origin_of(path) is Origin.USER
    return suffix in (".yaml", ".yml") or (suffix == ".xlsx" and origin_of(path) is not Origin.RESULT)


def _print(result: object, view: "View", as_json: bool) -> None:
    from onstream.render import data, terminal

    try:
        if as_json:
            sys.stdout.writelines(data.json_pieces(result))
        else:
            terminal.print_view(view, sys.stdout)
        sys.stdout.flush()
    except OSError as error:
        # Python would try the rest of the text again as it exits, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # a reader that has had enough, on Unix and on Windows
            cause = f"it cannot be written ({error.strerror}). Send it elsewhere."
            raise InputError(cause, Place("standard output")) from None


def _deliver(result: object, outputs: _Outputs, messages: Messages) -> None:
    from onstream.views.lookup import view_of

    view = view_of(result)
    for path in outputs.output or ():
        save_with_care(result, path)
    messages.clear()
    _print(result, view, outputs.as_json)
    for warning in dict.fromkeys(warning for chapter in view.walk() for warning in chapter.warnings):
        messages.say(f"Warning: {warning}")
    for path in outputs.output or ():
        messages.say(f"Wrote {path}")
    if failures := [chapter for chapter in view.walk() if chapter.failed]:
        for chapter in failures:
            messages.say(f"Error: {' '.join(chapter.finding)}")
        raise typer.Exit(2)
