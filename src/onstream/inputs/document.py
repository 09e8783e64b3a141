"""A file as a tree of text, in which every value remembers its place."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from onstream.inputs import limits
from onstream.inputs.errors import InputError, Place


class Text(str):
    """Made by `text_at`."""

    __slots__ = ("place",)
    place: Place | None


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


def too_deep(place: Place) -> InputError:
    return InputError(f"the nesting is deeper than the limit of {limits.YAML_DEPTH}. Flatten it.", place)


def from_python(value: object, place: Place, depth: int = 0) -> Node:
    """The tree that a file holding this value would give, all at one place unless it has places of its own."""
    place = place_of(value) or place
    if depth > limits.YAML_DEPTH:
        raise too_deep(place)
    if isinstance(value, Mapping):
        keys = (text_at(str(key), place_of(key) or place) for key in value)
        return block_at(dict(zip(keys, from_python(list(value.values()), place, depth), strict=True)), place)
    if isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", None) != 0:
        return items_at((from_python(item, place, depth + 1) for item in value), place)
    return text_at("" if value is None else str(value).strip(), place)


def first_step(path: str, names: list[str]) -> tuple[str, str]:
    """The first step of a path and the rest. Names match longest first, so they may hold dots."""
    head = max((name for name in names if f"{path}.".startswith(f"{name}.")), key=len, default=path.split(".")[0])
    return head, path[len(head) + 1 :]
