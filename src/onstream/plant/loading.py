"""The two ways to get a plant: from a file, and from another plant."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from onstream.inputs.document import Block, from_python
from onstream.inputs.errors import Place
from onstream.plant.build import build
from onstream.plant.changes import with_changes
from onstream.plant.files import fill_includes, read_document
from onstream.plant.model import Plant
from onstream.plant.table_choice import TableChoice


def load(
    source: str | os.PathLike[str] | Mapping[str, object],
    changes: Mapping[str, object] | None = None,
    *,
    sheet: str | None = None,
    where: Sequence[str] = (),
    columns: Mapping[str, str] | None = None,
) -> Plant:
    """Read a plant from a YAML file, a CSV or Excel table, or a dict with the file's keys.

    `changes` maps keys such as "Pump.mttr" to new values. For a table, `sheet` picks the sheet, `where` keeps
    the rows that meet "HEADER=VALUE" or "HEADER!=VALUE", and `columns` maps stage keys to headers.
    """
    warnings: list[str] = []
    if isinstance(source, Mapping):
        document = from_python(source, Place("plant"))
        assert isinstance(document, Block)
        fill_includes(document, warnings)
    else:
        conditions = (where,) if isinstance(where, str) else tuple(where)
        document = read_document(Path(source), TableChoice(sheet, conditions, tuple((columns or {}).items())), warnings)
    return build(with_changes(document, changes or {}), tuple(warnings))


def change(plant: Plant, changes: Mapping[str, object]) -> Plant:
    """A copy of the plant with new values for keys such as "Pump.mttr", "crews.fitters" or a parameter."""
    return build(with_changes(plant.document, changes), plant.reading_warnings)
