"""What every analysis shares: its outputs, and groups of flags."""

import dataclasses
import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from onstream.cli.messages import Messages
from onstream.inputs.errors import InputError, Place

app = typer.Typer(
    help="From a process plant's logbook to a maintenance decision. Start with: onstream new starter my-plant",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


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
        values = given.values()
        sources = [
            path
            for value in values
            for path in (value if isinstance(value, list) else [value])
            if isinstance(path, str)
        ]
        for name, group in groups.items():
            given[name] = group(**{field.name: given.pop(field.name) for field in dataclasses.fields(group)})
        outputs = given.pop("outputs")
        for path in outputs.output or ():
            check_output(path, sources)
        with Messages() as messages:
            extra = {"outputs": outputs.output or []} if "outputs" in own else {}
            _deliver(function(**given, **extra), outputs, messages)

    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in flat if p.name != "outputs"]
    command.__dict__["__signature__"] = inspect.Signature(parameters)
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    app.command(function.__name__, help=function.__doc__)(command)
    return function


def check_output(path: Path, sources: list[str]) -> None:
    """Before the work is done, not after."""
    if not path.parent.is_dir() or path.is_dir() or not path.suffix:
        raise InputError(
            "this cannot be written. Name a file such as result.html, in a folder that exists.", Place(str(path))
        )
    if path.exists() and any(_same_file(path, source) for source in sources):
        raise InputError("this is an input, which would be overwritten. Choose another name.", Place(str(path)))


def _same_file(path: Path, other: str) -> bool:
    try:
        return path.samefile(other)
    except (OSError, ValueError):
        return False


def _deliver(result: object, outputs: _Outputs, messages: Messages) -> None:
    from onstream.render.data import as_json
    from onstream.render.files import save
    from onstream.views.lookup import view_of

    view = view_of(result)
    for path in outputs.output or ():
        save(result, path)
    messages.clear()
    if outputs.as_json:
        sys.stdout.write(as_json(result))
    else:
        from onstream.render.terminal import print_view

        print_view(view, sys.stdout)
    sys.stdout.flush()
    for warning in dict.fromkeys(warning for chapter in view.walk() for warning in chapter.warnings):
        messages.say(f"Warning: {warning}")
    for path in outputs.output or ():
        messages.say(f"Wrote {path}")
    if failures := [chapter for chapter in view.walk() if chapter.failed]:
        for chapter in failures:
            messages.say(f"Error: {' '.join(chapter.finding)}")
        raise typer.Exit(2)
