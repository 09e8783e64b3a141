"""Reading a plant's file, and the files that it includes, into one tree."""

import os
from collections.abc import Iterator
from pathlib import Path

from onstream.inputs.document import Block, Text, text_at
from onstream.inputs.errors import InputError, quoted
from onstream.inputs.grids import TABLE_SUFFIXES
from onstream.inputs.yaml_file import read_yaml
from onstream.plant import limits
from onstream.plant.table import TableChoice, read_plant_table


def read_document(path: Path, choice: TableChoice, warnings: list[str]) -> Block:
    """The file's tree, in which each `include` holds the tree of the file that it names."""
    return _Reader(warnings).read(path, choice, ())[0]


class _Reader:
    def __init__(self, warnings: list[str]) -> None:
        self.warnings = warnings
        self.done: dict[Path, tuple[Block, int]] = {}

    def read(self, path: Path, choice: TableChoice, trail: tuple[Path, ...]) -> tuple[Block, int]:
        """The tree, and how many entries it has with its includes expanded."""
        if path.suffix.lower() in TABLE_SUFFIXES:
            document = read_plant_table(path, choice, self.warnings)
        elif choice != TableChoice():
            raise InputError(f"--sheet, --where and --map are for tables, and {path} is read as YAML.")
        else:
            document = read_yaml(path, self.warnings)
        size = 0
        for entry in list(_entries(document.get("stages"))):
            size += 1
            if isinstance(entry.get("include"), Text):
                entry.setdefault("name", text_at(Path(entry["include"]).stem, entry.place))
                entry["include"], inside = self.included(entry["include"], (*trail, path))
                size += inside
            if size > limits.ENTRIES:
                raise InputError(f"the plant is past the limit of {limits.ENTRIES:,} entries. Split it.", entry.place)
        return document, size

    def included(self, name: Text, trail: tuple[Path, ...]) -> tuple[Block, int]:
        path = trail[-1].parent / name.replace("\\", "/")
        if "\0" in name or not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on an overlong name)
            cause = f"the included file {quoted(name)} was not found. Its path starts from this file's folder."
            raise InputError(cause, name.place)
        real = path.resolve()
        if real in (earlier.resolve() for earlier in trail):
            circle = " -> ".join(step.name for step in (*trail, path))
            raise InputError(f"the includes form a cycle: {circle}. Remove one of them.", name.place)
        if len(trail) > limits.INCLUDE_DEPTH:
            raise InputError(f"includes are nested past the limit of {limits.INCLUDE_DEPTH}. Join some.", name.place)
        if real not in self.done:
            self.done[real] = self.read(path, TableChoice(), trail)
        return self.done[real]


def _entries(node: object) -> Iterator[Block]:
    for entry in node if isinstance(node, list) else ():
        if isinstance(entry, Block):
            yield entry
            yield from _entries(entry.get("parallel"))
            yield from _entries(entry.get("stages"))
