"""Reading a plant's file, and the files that it includes, into one tree."""

import os
from collections.abc import Iterator
from pathlib import Path

from onstream.inputs.access import check_allowed
from onstream.inputs.document import Block, Text, place_of, text_at
from onstream.inputs.errors import InputError, Place, quoted
from onstream.inputs.files import nearby
from onstream.inputs.yaml_file import read_yaml
from onstream.plant import limits
from onstream.plant.table_choice import TableChoice


def read_document(path: Path, choice: TableChoice, warnings: list[str]) -> Block:
    """The file's tree, in which each `include` holds the tree of the file that it names."""
    document = _read_file(path, choice, warnings)
    _Includes(warnings).fill(document, path.parent, (path,))
    return document


def fill_includes(document: Block, warnings: list[str]) -> None:
    """The same for a tree that came from no file. Its paths start from the working folder."""
    _Includes(warnings).fill(document, Path(), ())


def _read_file(path: Path, choice: TableChoice, warnings: list[str]) -> Block:
    if path.suffix.lower() not in (".yaml", ".yml"):  # the readers of tables load only when they may be needed
        from onstream.inputs.grids import TABLE_SUFFIXES
        from onstream.plant.table import read_plant_table

        if path.suffix.lower() in TABLE_SUFFIXES:
            return read_plant_table(path, choice, warnings)
    if choice != TableChoice():
        raise InputError("--sheet, --where and --map are for tables, not YAML. Leave them out.", Place(str(path)))
    return read_yaml(path, warnings)


class _Includes:
    def __init__(self, warnings: list[str]) -> None:
        self.warnings = warnings
        self.documents: dict[Path, Block] = {}
        self.sizes: dict[int, int] = {}  # by a document's id: its entries, with its includes expanded

    def fill(self, document: Block, folder: Path, trail: tuple[Path, ...]) -> None:
        size = 0
        for entry in _entries(document.get("stages")):
            if isinstance(name := entry.get("include"), Text):
                path = folder / name.replace("\\", "/")
                entry.setdefault(text_at("name", entry.place), text_at(path.stem, entry.place))
                entry["include"] = self.included(name, path, trail)
            elif name is not None and id(name) not in self.sizes:
                raise InputError("include takes the name of one file, such as utilities.yaml.", place_of(name))
            size += 1 + self.sizes.get(id(entry.get("include")), 0)
            if size > limits.ENTRIES:
                raise InputError(f"the plant is past the limit of {limits.ENTRIES:,} entries. Split it.", entry.place)
        self.sizes[id(document)] = size

    def included(self, name: Text, path: Path, trail: tuple[Path, ...]) -> Block:
        check_allowed(path, name.place)
        if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on an overlong name)
            fix = nearby(path) or "Its path starts from this file's folder."
            raise InputError(f"the included file {quoted(name)} was not found. {fix}", name.place)
        real = path.resolve()
        if real in (earlier.resolve() for earlier in trail):
            circle = " -> ".join(step.name for step in (*trail, path))
            raise InputError(f"the includes form a cycle: {circle}. Remove one of them.", name.place)
        if len(trail) > limits.INCLUDE_DEPTH:
            raise InputError(f"includes are nested past the limit of {limits.INCLUDE_DEPTH}. Join some.", name.place)
        if real not in self.documents:
            self.documents[real] = _read_file(path, TableChoice(), self.warnings)
            self.fill(self.documents[real], path.parent, (*trail, path))
        return self.documents[real]


def _entries(node: object) -> Iterator[Block]:
    for entry in node if isinstance(node, list) else ():
        if isinstance(entry, Block):
            yield entry
            yield from _entries(entry.get("parallel"))
            yield from _entries(entry.get("stages"))
