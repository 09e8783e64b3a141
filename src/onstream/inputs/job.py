"""The short YAML file of an analysis, such as a cleaning job or a budget, and changes to it by key."""

import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, TypeAlias

from onstream.inputs.access import check_allowed
from onstream.inputs.document import Block, Node, block_at, first_step, from_python, items_at, place_of, text_at
from onstream.inputs.errors import InputError, Place, quoted, suggestion
from onstream.inputs.files import nearby
from onstream.inputs.quantities import Scope
from onstream.inputs.schema import (
    FORMAT,
    UNREAD,
    Format,
    Kind,
    Name,
    Spec,
    SpecT,
    TimeUnit,
    key,
    read,
    scalar,
    scope_of,
)
from onstream.inputs.yaml_file import parse_yaml, read_yaml

Source: TypeAlias = str | os.PathLike[str] | Mapping[str, object]  # a file, or a dict with the file's keys
Changes: TypeAlias = Mapping[str, object] | None
_NUMBER_AND_UNIT = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)( ?(?:%|/ ?[^\W\d]+|[^\W\d]+))?")


_AS_WRITTEN: Kind = scalar(lambda text, _: text, {"type": "string", "format": "file"})
FileName = Annotated[str, _AS_WRITTEN]  # for `Job.path`


class JobSpec(Spec):
    """The keys that every such file may have."""

    format: Format = key("The version of the file format.", FORMAT)
    name: Name | None = key("What the results call it. Default: the file's name.")
    time_unit: TimeUnit = key("Of bare numbers and of results: min, h, d, w or y.", "h")
    currency: Name = key("What money is called in the results.", "")
    parameters: Annotated[dict[str, Annotated[str, scalar(lambda text, _: text)]], UNREAD] | None = key(
        "Named numbers, for use in expressions."
    )


@dataclass(frozen=True)
class Job:
    document: Block
    folder: Path
    stem: str
    reading_warnings: tuple[str, ...] = ()

    @classmethod
    def open(cls, source: Source, changes: Changes = None) -> "Job":
        if isinstance(source, Mapping):
            document = from_python(source, Place("input"))
            assert isinstance(document, Block)
            return cls(document, Path(), "Unnamed").changed(changes)
        warnings: list[str] = []
        document = read_yaml(Path(source), warnings)
        return cls(document, Path(source).parent, Path(source).stem, tuple(warnings)).changed(changes)

    def read(self, model: type[SpecT], owner: str) -> tuple[SpecT, Scope]:
        """The typed keys, and the scope, whose `warnings` the result should carry. Times come in hours."""
        scope = scope_of(self.document, list(self.reading_warnings))
        return read(model, self.document, scope, owner), scope

    def path(self, name: str, may_be_absent: bool = False) -> Path:
        """A file that this one names."""
        if not name.strip():
            raise InputError("a file's name is needed here.", place_of(name))
        path = self.folder / name.replace("\\", "/")
        check_allowed(path, place_of(name))
        if not may_be_absent and not os.path.lexists(path):
            fix = nearby(path) or "Its path starts from this file's folder."
            raise InputError(f"there is no such file as {quoted(name)}. {fix}", place_of(name))
        return path

    def changed(self, changes: Changes) -> "Job":
        """A key is a parameter, or a dotted path in which a list's item goes by its name or its number from 1."""
        document = self.document
        for written, value in (changes or {}).items():
            place = place_of(value) or Place(f"setting {quoted(written)}")
            nested = isinstance(value, str) and value.lstrip().startswith(("{", "["))
            node = parse_yaml(str(value), str(place), [], numbered=False) if nested else from_python(value, place)
            document = _with(document, _full_path(document, written.strip()), node, place)
        return replace(self, document=document)

    def numbers(self) -> Iterator[tuple[str, str]]:
        """The key and text of each value that is a plain number, with or without a unit."""
        for path, text in _leaves(self.document, ""):
            if path.rpartition(".")[2] not in ("format", "name") and _NUMBER_AND_UNIT.fullmatch(text):
                yield path.removeprefix("parameters."), text


def scaled(text: str, factor: float) -> str:
    """One of `Job.numbers`, multiplied, in its own unit."""
    parts = _NUMBER_AND_UNIT.fullmatch(text)
    assert parts
    return f"{float(parts[1]) * factor:.12g}{parts[2] or ''}"


def _item_names(items: list[Any]) -> list[str]:
    return [str(item.get("name", n)) if isinstance(item, dict) else str(n) for n, item in enumerate(items, 1)]


def _leaves(node: Any, path: str) -> Iterator[tuple[str, str]]:
    if isinstance(node, str):
        yield path, node
        return
    for name, child in node.items() if isinstance(node, dict) else zip(_item_names(node), node, strict=True):
        yield from _leaves(child, f"{path}.{name}" if path else name)


def _full_path(document: Block, path: str) -> str:
    """A parameter, or a named item of a list, may be given without the key that holds it."""
    if isinstance(document.get("parameters"), dict) and path in document["parameters"]:
        return f"parameters.{path}"
    for holder, items in document.items() if path.split(".")[0] not in document else ():
        names = [str(item.get("name")) for item in items if isinstance(item, dict)] if isinstance(items, list) else []
        if first_step(path, names)[0] in names:
            return f"{holder}.{path}"
    return path


def _with(node: Any, path: str, value: Node, place: Place) -> Any:
    if not path:
        return value
    if isinstance(node, list):
        names = _item_names(node)
        head, rest = first_step(path, names)
        if head not in names and not (re.fullmatch("[0-9]{1,6}", head) and 1 <= int(head) <= len(node)):
            raise InputError(f"there is no {quoted(head)} in the list. {suggestion(head, names)}", place)
        index = names.index(head) if head in names else int(head) - 1
        return items_at([*node[:index], _with(node[index], rest, value, place), *node[index + 1 :]], place_of(node))
    block = node if isinstance(node, Block) else block_at({}, place)
    head, rest = first_step(path, list(block))
    return block_at(block | {text_at(head, place): _with(block.get(head), rest, value, place)}, block.place)
