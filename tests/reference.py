"""Pages and lists that are made from the code. `make reference` writes them, and a test holds them current."""

import dataclasses
import importlib
import inspect
import json
import pkgutil
import typing
from pathlib import Path

import typer.main

import onstream
from onstream.cli.main import app
from onstream.inputs.json_schema import schema_of
from onstream.plant.spec import json_schema
from onstream.study.catalogue import QUESTIONS
from onstream.study.folder import StudySpec
from onstream.study.report import Report
from onstream.views.lookup import VIEWS

ROOT = Path(__file__).parents[1]
MADE = "<!-- Made from the code by `make reference`. -->"


def commands():
    return typer.main.get_command(app).commands


def file_schemas():
    specs = {name: question.file_spec for name, question in QUESTIONS.items() if question.file_spec}
    return {"plant": json_schema()} | {name: schema_of(spec, name) for name, spec in specs.items()}


def keys_of(schema, definitions, path="", within=()):
    """Each key's dotted path and schema. A block is spelt out once along any path."""
    if (name := schema.get("$ref", "").rpartition("/")[2]) and name not in within:
        yield from keys_of(definitions[name], definitions, path, (*within, name))
    for option in schema.get("anyOf", ()):
        yield from keys_of(option, definitions, path, within)
    for part, step in (("items", "N"), ("additionalProperties", "NAME")):
        if isinstance(schema.get(part), dict):
            yield from keys_of(schema[part], definitions, f"{path}{step}.", within)
    for key, own in schema.get("properties", {}).items():
        yield path + key, own | {"required": key in schema.get("required", ())}
        yield from keys_of(own, definitions, f"{path}{key}.", within)


def cell(text):
    return " ".join(str(text).replace("|", "\\|").split())


def flag_row(parameter):
    is_flag = parameter.opts[0].startswith("-")
    name = ", ".join([*parameter.opts, *parameter.secondary_opts]) if is_flag else ""
    usual = parameter.default not in (None, False, True, "", ()) and not callable(parameter.default)
    default = f" Default: {parameter.default}." if usual and "Default" not in (parameter.help or "") else ""
    return f"| `{f'{name} {parameter.metavar or str()}'.strip()}` | {cell(parameter.help or '')}{default} |"


def commands_page():
    rows = {name: list(map(flag_row, command.params)) for name, command in commands().items()}
    everywhere = [row for row in rows["solve"] if "--json" in row or "--output" in row]
    head = ["| Argument or flag | Meaning |", "| --- | --- |"]
    lines = [
        "# Commands",
        "",
        MADE,
        "",
        "Every command but `new`, `schema` and `serve` takes these:",
        "",
        *head,
        *everywhere,
    ]
    for name, command in commands().items():
        own = [row for row in rows[name] if row not in everywhere]
        lines += ["", f"## {name}", "", cell(command.help), *(["", *head, *own] if own else [])]
    return "\n".join([*lines, ""])


def keys_page():
    lines = [
        "# File keys",
        "",
        MADE,
        "",
        "`N` is an item of a list and `NAME` a name of yours. Keys in bold are required.",
    ]
    lines.append("A plant's keys, and those of a law, are in [the plant file](plant-file.md).")
    for name, schema in file_schemas().items():
        if name != "plant":
            lines += ["", f"## {name}", "", "| Key | Meaning |", "| --- | --- |"]
            for path, own in dict(keys_of(schema, schema["$defs"], within=("Law", "Life"))).items():
                choices = f" One of: {', '.join(own['enum'])}." if "enum" in own else ""
                bold = "**" * own["required"]
                lines.append(f"| {bold}`{path}`{bold} | {cell(own['description'])}{choices} |")
    return "\n".join([*lines, ""])


def json_keys(hint, path, within=()):
    if dataclasses.is_dataclass(hint) and hint not in within:
        hints = typing.get_type_hints(hint)
        for field in dataclasses.fields(hint):
            if not field.name.startswith("_"):
                yield f"{path}.{field.name}"
                yield from json_keys(hints[field.name], f"{path}.{field.name}", (*within, hint))
    for argument in typing.get_args(hint):
        yield from json_keys(argument, path, within)


def arguments_of(function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind is parameter.VAR_KEYWORD:
            yield from typing.get_args(parameter.annotation)[0].__annotations__
        else:
            yield parameter.name + ("" if parameter.kind is parameter.KEYWORD_ONLY else f" at {place}")


def results():
    """The class of everything that a command can give. It lies in the package that its view is named for."""
    yield Report
    for kind, view in VIEWS.items():
        package = importlib.import_module(f"onstream.{view.partition('.')[0]}")
        modules = (
            importlib.import_module(m.name) for m in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
        )
        (result,) = {vars(module)[kind] for module in modules if dataclasses.is_dataclass(vars(module).get(kind))}
        yield result


def surface():
    """All that a user's program may rely on, one name to a line."""
    lines = {f"python {name}" for name in onstream.__all__}
    for name in onstream.__all__:
        if inspect.isfunction(function := getattr(onstream, name)):
            lines |= {f"python {name}({argument})" for argument in arguments_of(function)}
    for name, command in commands().items():
        flags = (flag for parameter in command.params for flag in (*parameter.opts, *parameter.secondary_opts))
        lines |= {f"command {name}", *(f"command {name} {flag}" for flag in flags if flag.startswith("-"))}
    for result in results():
        lines |= {f"json {key}" for key in json_keys(result, result.__name__)}
    schemas = file_schemas() | {"study": schema_of(StudySpec, "study")}
    schemas |= {f"study/{name}": schema_of(question.entry, name) for name, question in QUESTIONS.items()}
    for name, schema in schemas.items():
        blocks = {"": schema} | {f"{title}.": block for title, block in schema["$defs"].items()}
        for title, block in blocks.items():
            options = block.get("anyOf", [block])
            lines |= {f"file {name} {title}{key}" for option in options for key in option.get("properties", ())}
    return "".join(f"{line}\n" for line in sorted(lines))


FILES = {
    "docs/commands.md": commands_page,
    "docs/file-keys.md": keys_page,
    "docs/plant.schema.json": lambda: json.dumps(json_schema(), indent=1) + "\n",
    "tests/surface/surface.txt": surface,
}

if __name__ == "__main__":
    for file, make in FILES.items():
        (ROOT / file).write_text(make(), encoding="utf-8")
