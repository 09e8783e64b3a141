"""A tank that an option adds to the plant."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from onstream.budget.upgrades.spec import OptionSpec
from onstream.inputs.document import Block, block_at, from_python, items_at, place_of, text_at
from onstream.inputs.errors import InputError, Place, quoted, suggestion
from onstream.inputs.schema import clean_name
from onstream.plant.model import Plant

_BARE_NUMBER = re.compile(r"[\d.]+")


class Site(NamedTuple):
    name: str  # in full, of the entry that the tank follows
    steps: tuple[int, ...]  # its place in the plant's stages, and then in those of each include


def site_of(plant: Plant, option: OptionSpec) -> Site:
    assert option.tank
    after, sites = option.tank.after, list(_sites(plant.document, "", ()))
    if any(site.name.split("/")[-1] == option.name for site in sites):
        cause = f"a tank takes its option's name, and the plant has a {quoted(option.name)} already. Rename the option."
        raise InputError(cause, option.place("name"))
    matching = [site for site in sites if site.name == after] or [s for s in sites if s.name.endswith(f"/{after}")]
    if len(matching) != 1:
        cause = (
            f"a tank goes after one stage or group of the main line, outside trains, and {quoted(after)} is not one."
        )
        fix = suggestion(after, [site.name for site in matching or sites])
        raise InputError(f"{cause} {fix}", option.tank.place("after"))
    return matching[0]


def with_tank(plant: Plant, option: OptionSpec) -> Plant:
    """Only its file has the tank, until `change` reads that again."""
    assert option.tank
    storage = option.tank.storage
    if isinstance(storage, str) and _BARE_NUMBER.fullmatch(storage):  # an included file may have another unit
        storage = text_at(f"{storage} {plant.time_unit}", place_of(storage))
    tank = from_python({"name": option.name, "storage": storage}, option.place("tank") or Place(option.name))
    return replace(plant, document=_inserted(plant.document, site_of(plant, option).steps, tank))


def _sites(document: Block, prefix: str, steps: tuple[int, ...]) -> Iterator[Site]:
    for index, entry in enumerate(document.get("stages") or ()):
        name = prefix + clean_name(entry["name"])
        yield Site(name, (*steps, index))
        if isinstance(entry.get("include"), Block):
            yield from _sites(entry["include"], f"{name}/", (*steps, index))


def _inserted(document: Block, steps: tuple[int, ...], tank: object) -> Block:
    entries, index = items_at(document["stages"], place_of(document["stages"])), steps[0]
    if steps[1:]:
        inner = _inserted(entries[index]["include"], steps[1:], tank)
        entries[index] = block_at(entries[index] | {"include": inner}, place_of(entries[index]))
    else:
        entries.insert(index + 1, tank)
    return block_at(document | {"stages": entries}, document.place)
