"""Which part of a plant a key changes, however the key is spelt."""

from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from onstream.plant.model import Group, Member, Plant
from onstream.plant.stages import SPELLINGS

_SIDES = {spelling: side for side in ("failure", "repair") for spelling in SPELLINGS[side]}


class Spot(NamedTuple):
    member: int | None  # of the plant's main line; None for a key of the whole plant
    path: tuple[str, ...]

    def overlaps(self, other: "Spot") -> bool:
        """Whether setting one would undo the other. A stage's mean overrules those of its modes and units."""
        short, long = sorted((self.path, other.path), key=len)
        if long[: len(short)] == short:
            return True
        return short[-1] in _SIDES and long[: len(short) - 1] == short[:-1] and short[-1] in long[len(short) :]


def _names_in(member: Member) -> Iterator[str]:
    yield member.name
    for train in member.trains if isinstance(member, Group) else ():
        yield train.name
        for inner in train.members:
            yield from _names_in(inner)


class Spots:
    def __init__(self, plant: Plant) -> None:
        named = [(number, name) for number, member in enumerate(plant.members) for name in _names_in(member)]
        self._owners: dict[str, tuple[int, str]] = {}
        for number, name in named:
            parts = name.split("/")
            for first in range(len(parts)):
                self._owners |= {mark.join(parts[first:]): (number, name) for mark in "/."}
        self._owners |= {name: (number, name) for number, name in named}
        for _, name in named:  # an include's own name outranks the short name of a stage
            for include in accumulate(name.split("/")[:-1], "{}/{}".format):
                self._owners.pop(include, None)

    def of(self, key: str) -> Spot:
        steps = key.split(".")
        for length in range(len(steps) - 1, 0, -1):  # names match longest first
            if owner := self._owners.get(".".join(steps[:length])):
                return Spot(owner[0], (owner[1], *(_SIDES.get(step, step) for step in steps[length:])))
        if steps[0] == "crews" and len(steps) == 2:
            steps.append("size")
        if steps[0] == "defaults":
            steps = [_SIDES.get(step, step) for step in steps]
        return Spot(None, tuple(steps[1:] if steps[0] == "parameters" and steps[1:] else steps))
