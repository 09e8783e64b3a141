"""Independent stages joined in series and in parallel.

Output is folded upward one member at a time. Scores and losses then pass downward through the same steps, so every
stage's part in them costs no more than the fold did.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache

import numpy as np

from onstream.engines import limits
from onstream.engines.measures import Indices, Spread, Unfit, distinct_levels, totals
from onstream.laws.distributions import Floats
from onstream.plant.model import OUTPUT_TOLERANCE, Group, Member, Stage

ByStage = Iterator[tuple[str, Floats]]
_TOO_MANY = "the plant has too many levels of output for a closed form. Use --method simulation."


class Part(ABC):
    spread: Spread
    stop_rate: float

    @property
    def down(self) -> float:
        return float(self.spread.shares[0]) if self.spread.levels[0] == 0 else 0.0

    @property
    def up(self) -> float:
        return float(self.spread.shares[self.spread.levels > 0].sum())

    @abstractmethod
    def given_stage(self, scores: Floats) -> ByStage:
        """From the mean score at each of this part's levels, that at each level of each stage."""

    @abstractmethod
    def blame(self, losses: Floats) -> ByStage:
        """From the losses that fall on this part at each of its levels, the mean losses of each stage."""


class Leaf(Part):
    def __init__(self, name: str, spread: Spread, stop_rate: float) -> None:
        self.name, self.spread, self.stop_rate = name, spread, stop_rate

    def given_stage(self, scores: Floats) -> ByStage:
        yield self.name, scores

    def blame(self, losses: Floats) -> ByStage:
        yield self.name, self.spread.shares @ losses


class _Fold:
    def __init__(self, spreads: Sequence[Spread], join: Callable[[Floats, Floats], Floats], start: float) -> None:
        self.steps: list[tuple[Floats, Floats, Indices]] = []
        self.spread, kept = Spread(np.array([start]), np.ones(1)), 0
        for member in spreads:
            pairs = len(self.spread.levels) * len(member.levels)
            if pairs > limits.LEVEL_PAIRS or (kept := kept + pairs) > limits.LEVELS_KEPT:
                raise Unfit(_TOO_MANY)
            levels, index = distinct_levels(join(self.spread.levels[:, None], member.levels))
            self.steps.append((self.spread.shares, member.shares, index.astype(np.int32)))
            shares = totals(index, np.outer(self.spread.shares, member.shares))
            self.spread = Spread(levels, shares)

    def given_member(self, scores: Floats) -> list[Floats]:
        found = []
        for before, own, index in reversed(self.steps):
            table = scores[index]
            found.append(np.einsum("a,ab...->b...", before, table))
            scores = np.einsum("b,ab...->a...", own, table)
        return found[::-1]


def _stop_rate(parts: Sequence[Part], exposed: Sequence[float]) -> float:
    """A part's stop counts while all the others leave it exposed: up in a series, down in parallel."""
    rate, all_exposed = 0.0, 1.0
    for part, share in zip(parts, exposed, strict=True):
        rate, all_exposed = rate * share + all_exposed * part.stop_rate, all_exposed * share
    return rate


class Series(Part):
    def __init__(self, members: Sequence[Part]) -> None:
        self.members = members
        self.fold = _Fold([member.spread for member in members], np.minimum, 1.0)
        self.spread = self.fold.spread
        self.stop_rate = _stop_rate(members, [member.up for member in members])

    def given_stage(self, scores: Floats) -> ByStage:
        for member, own in zip(self.members, self.fold.given_member(scores), strict=True):
            yield from member.given_stage(own)

    def blame(self, losses: Floats) -> ByStage:
        levels = self.spread.levels
        slots = [np.searchsorted(levels, m.spread.levels * (1 - 2 * OUTPUT_TOLERANCE)) for m in self.members]
        at = np.array([totals(s, m.spread.shares, len(levels) + 1) for s, m in zip(slots, self.members, strict=True)])
        above = np.cumsum(at[:, :0:-1], axis=1)[:, ::-1]
        parts = np.zeros_like(at)
        for level in np.flatnonzero(losses.any(axis=1)):
            parts[:, level] = _parts_of_tie(at[:, level], above[:, level])
        padded = np.vstack([losses, np.zeros(losses.shape[1])])
        for member, slot, part in zip(self.members, slots, parts, strict=True):
            yield from member.blame(padded[slot] * part[slot, None])


@cache
def _gauss(count: int) -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def _parts_of_tie(at: Floats, above: Floats) -> Floats:
    """For each member at a level, the mean of 1 / (members at it), counting only times when none is below it.

    That is the integral from 0 to 1 of the product of the others' (above + t x at).
    """
    parts, tied = np.zeros(len(at)), at > 0
    if tied.any():
        crowding = float(np.sum(at[tied] / (at[tied] + above[tied])))
        nodes, weights = _gauss(min(int(tied.sum()) // 2 + 1, 24 + int(4 * math.sqrt(crowding))))
        factors = np.maximum(above[tied, None] + at[tied, None] * nodes, 1e-300)
        parts[tied] = np.prod(above[~tied]) * (factors.prod(axis=0) / factors) @ weights
    return parts


class Parallel(Part):
    def __init__(self, trains: Sequence[Series], capacities: Sequence[float]) -> None:
        self.trains, self.capacities = trains, capacities
        scaled = [Spread(t.spread.levels * c, t.spread.shares) for t, c in zip(trains, capacities, strict=True)]
        self.fold = _Fold(scaled, np.add, 0.0)
        sums = self.fold.spread.levels
        levels, self.level_of_sum = distinct_levels(np.where(sums > 1 - OUTPUT_TOLERANCE, 1.0, sums))
        self.spread = Spread(levels, totals(self.level_of_sum, self.fold.spread.shares))
        self.stop_rate = _stop_rate(trains, [train.down for train in trains])

    def given_stage(self, scores: Floats) -> ByStage:
        for train, own in zip(self.trains, self.fold.given_member(scores[self.level_of_sum]), strict=True):
            yield from train.given_stage(own)

    def blame(self, losses: Floats) -> ByStage:
        total = math.fsum(self.capacities)
        short = (total - self.fold.spread.levels)[:, None]
        whole, losses = short <= OUTPUT_TOLERANCE * total, losses[self.level_of_sum]
        per_shortfall = self.fold.given_member(np.where(whole, 0, losses / np.where(whole, 1, short)))
        # Trains that are too small even when all is well share that loss by their size.
        per_capacity = self.fold.given_member(np.where(whole, losses / total, 0))
        for train, capacity, first, second in zip(
            self.trains, self.capacities, per_shortfall, per_capacity, strict=True
        ):
            yield from train.blame(capacity * ((1 - train.spread.levels)[:, None] * first + second))


def series_of(members: Sequence[Member], leaves: Mapping[str, Leaf]) -> Series:
    parts: list[Part] = []
    for member in members:
        if isinstance(member, Group):
            trains = [series_of(train.members, leaves) for train in member.trains]
            parts.append(Parallel(trains, [train.capacity for train in member.trains]))
        elif isinstance(member, Stage):
            parts.append(leaves[member.name])
    return Series(parts)
