"""A file as a tree of text, in which every value remembers its place."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from onstream.inputs.errors import Place


class Text(str):
    place: Place | None = None


class Items(list[Any]):
    place: Place | None = None


class Block(dict[str, Any]):
    place: Place | None = None


Node: TypeAlias = Text | Items | Block


def text_at(value: str, place: Place | None) -> Text:
    node = Text(value)
    node.place = place
    return node


def items_at(values: Iterable[Any], place: Place | None) -> Items:
    node = Items(values)
    node.place = place
    return node


def block_at(values: Mapping[str, Any], place: Place | None) -> Block:
    node = Block(values)
    node.place = place
    return node


def place_of(node: object) -> Place | None:
    return getattr(node, "place", None)


def place_in(block: Mapping[str, Any], key: str) -> Place | None:
    """The place of a key's value, or of the block where the key is absent."""
    return place_of(block.get(key)) or place_of(block)


def from_python(value: object, place: Place) -> Node:
    """The tree that a file holding this value would give."""
    if isinstance(value, Text | Items | Block):
        return value
    if isinstance(value, Mapping):
        return block_at({text_at(str(key), place): from_python(item, place) for key, item in value.items()}, place)
    if isinstance(value, list | tuple):
        return items_at((from_python(item, place) for item in value), place)
    return text_at("" if value is None else str(value), place)
