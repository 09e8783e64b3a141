"""Finding the plants in a folder."""

from collections.abc import Iterator
from pathlib import Path

from onstream.inputs.document import Block
from onstream.inputs.errors import InputError, Place, listed
from onstream.inputs.grids import TABLE_SUFFIXES
from onstream.plant.loading import load
from onstream.plant.model import Plant

_MOST_FILES = 200


def plants_in(folder: Path, warnings: list[str]) -> list[tuple[Path, Plant | InputError]]:
    """Plants that include others come first. A table that is no plant is left out, with a warning."""
    suffixes = (".yaml", ".yml", *TABLE_SUFFIXES)
    paths = sorted(
        p for p in folder.iterdir() if p.suffix.casefold() in suffixes and not p.name.startswith((".", "~$"))
    )
    if len(paths) > _MOST_FILES:
        raise InputError(f"the folder is past the limit of {_MOST_FILES} files. Split it.", Place(str(folder)))
    found: dict[Path, Plant | InputError] = {}
    for path in paths:
        try:
            found[path] = load(path)
        except InputError as error:
            found[path] = error
    included = [file for plant in found.values() if isinstance(plant, Plant) for file in _included(plant.document)]
    for path, error in list(found.items()):
        if isinstance(error, InputError) and (path.resolve() in included or path.suffix.casefold() in TABLE_SUFFIXES):
            warnings.append(f"{path.name} has no chapter, since it is not a whole plant: {error}")
            del found[path]
    if not found:
        raise InputError(f"it holds no plant. Add a file that ends in {listed(suffixes, 'or')}.", Place(str(folder)))
    order = {file: place for place, file in reversed(list(enumerate(included, 1)))}
    wholes = {path for path, plant in found.items() if isinstance(plant, Plant) and any(_included(plant.document))}
    return sorted(
        found.items(), key=lambda item: order.get(item[0].resolve(), 0 if item[0] in wholes else len(included) + 1)
    )


def _included(node: object) -> Iterator[Path]:
    if isinstance(node, dict) and isinstance(inner := node.get("include"), Block) and inner.place:
        yield Path(inner.place.source).resolve()
    for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
        yield from _included(child)
