"""Variants of a plant, put together from parts that are each read once. Reading costs as much as a small chain."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from onstream.budget.upgrades.keys import Spots
from onstream.inputs.errors import InputError
from onstream.plant.loading import change
from onstream.plant.model import Plant

_Keys = Mapping[str, object]


class Assembly:
    """A part is one member of the main line, or the crews."""

    def __init__(self, plant: Plant, spots: Spots) -> None:
        self.plant, self.spots = plant, spots
        self._with_part: dict[tuple[tuple[str, str], ...], Plant | None] = {}

    def changed(self, changes: _Keys) -> Plant:
        """As `change` gives it, for the engines. Its `document` may be that of the plant as it is."""
        return self._assembled(changes) or change(self.plant, changes)

    def _assembled(self, changes: _Keys) -> Plant | None:
        parts: dict[int | None, dict[str, object]] = defaultdict(dict)
        for key, value in changes.items():
            spot = self.spots.of(key)
            if spot.member is None and spot.path[0] != "crews":
                return None
            parts[spot.member][key] = value
        members, crews, warnings = list(self.plant.members), self.plant.crews, list[str]()
        for number, keys in parts.items():
            if (variant := self._alone(number, keys)) is None:
                return None
            if number is None:
                crews = variant.crews
            else:
                members[number] = variant.members[number]
            warnings += [warning for warning in variant.warnings if warning not in self.plant.warnings]
        return replace(self.plant, members=tuple(members), crews=crews, warnings=(*self.plant.warnings, *warnings))

    def _alone(self, number: int | None, keys: _Keys) -> Plant | None:
        """None where the keys may not stand alone, reach beyond their part, or change who uses a crew or a pool."""
        written = tuple((key, repr(value)) for key, value in keys.items())
        if written not in self._with_part:
            try:
                variant = change(self.plant, keys)
                self._with_part[written] = variant if _rest(variant, number) == _rest(self.plant, number) else None
            except InputError:
                self._with_part[written] = None
        return self._with_part[written]


def _rest(plant: Plant, part: int | None) -> list[object]:
    others = [member for number, member in enumerate(plant.members) if number != part]
    users = [(stage.name, stage.crew, stage.spare) for stage in plant.stages]
    return [others, users, () if part is None else plant.crews]
