"""The chain of one member of the plant's line until it first stops, built without compiled code.

A closed form has trains only under `run`, so the stages of a group move independently. A state of the group is then a
number with one digit for each stage.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from onstream.engines import limits, obstacles
from onstream.engines.measures import Indices, totals
from onstream.engines.stage_chain import stage_chain
from onstream.inputs.errors import quoted
from onstream.laws.distributions import Floats
from onstream.plant.model import Group, Member, Plant, stages_in


class UntilStop(NamedTuple):
    """The transitions among the up states, of which 0 is all well, and each state's rate of stopping."""

    source: Indices
    target: Indices
    rate: Floats
    stopping: Floats

    def dense(self) -> Floats:
        """The rates, with the stop as a last state that is never left."""
        rates = np.zeros((len(self.stopping) + 1,) * 2)
        np.add.at(rates, (self.source, self.target), self.rate)
        rates[:-1, -1] = self.stopping
        return rates


def until_stop(plant: Plant, member: Member) -> UntilStop:
    digits = _Digits(plant, member)
    states = np.sort(digits.up([member]))
    moves = []
    for name, chain in digits.chains.items():
        local, place = chain.moves, digits.places[name]
        first, digit = np.searchsorted(local.source, np.arange(len(chain) + 1)), states // place % len(chain)
        counts = np.diff(first)[digit]
        source = np.repeat(np.arange(len(states)), counts)
        move = np.arange(len(source)) + np.repeat(first[digit + 1] - np.cumsum(counts), counts)
        moves.append((source, states[source] + place * (local.target - local.source)[move], local.rate[move]))
    source, after, rate = map(np.concatenate, zip(*moves, strict=True))
    target = np.minimum(np.searchsorted(states, after), len(states) - 1)
    up = states[target] == after
    return UntilStop(source[up], target[up], rate[up], totals(source[~up], rate[~up], len(states)))


class _Digits:
    def __init__(self, plant: Plant, member: Member) -> None:
        cause = f"{quoted(member.name)} is past the limit of {limits.SIDE_STATES:,} states"
        self.too_large = obstacles.refusal("a closed form", cause, plant.place)
        self.chains, self.places, place = {}, {}, 1
        for stage in stages_in([member]):
            if law := obstacles.other_law(stage):
                raise obstacles.refusal("a closed form", law, stage.place)
            self.chains[stage.name] = stage_chain(stage, obstacles.repairers(plant, stage), isinstance(member, Group))
            self.places[stage.name], place = place, place * len(self.chains[stage.name])
            if place > 2**62:
                raise self.too_large

    def up(self, series: Sequence[Member]) -> Indices:
        return self.mixes(map(self.member_up, series))

    def member_up(self, member: Member) -> Indices:
        if not isinstance(member, Group):
            return np.flatnonzero(self.chains[member.name].outputs) * self.places[member.name]
        trains = [(self.up(train.members), self.every(train.members)) for train in member.trains]
        up, down = [], [np.setdiff1d(every, up, assume_unique=True) for up, every in trains]
        for first, (first_up, _) in enumerate(trains):  # the first train that is up
            up.append(self.mixes([*down[:first], first_up, *(every for _, every in trains[first + 1 :])]))
        if sum(map(len, up)) > limits.SIDE_STATES:
            raise self.too_large
        return np.concatenate(up)

    def every(self, series: Sequence[Member]) -> Indices:
        return self.mixes(np.arange(len(self.chains[s.name])) * self.places[s.name] for s in stages_in(series))

    def mixes(self, parts: Iterable[Indices]) -> Indices:
        states = np.zeros(1, np.int64)
        for part in parts:
            if len(states) * len(part) > limits.SIDE_STATES:
                raise self.too_large
            states = np.add.outer(states, part).ravel()
        return states
