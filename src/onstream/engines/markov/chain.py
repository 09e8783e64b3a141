"""A chain as sparse rows of transitions. State 0 is the start."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from onstream.engines import elimination
from onstream.engines.compiled import compiled
from onstream.engines.markov import chain_kernels
from onstream.engines.measures import Indices, Mask
from onstream.laws.distributions import Floats

_BLOCK = 16_384  # states
_MANY_MOVES = 200_000  # from here on, compiled code is worth its start


@dataclass(frozen=True, eq=False)
class Chain:
    first: Indices  # where each state's transitions start, and where the last one's end
    target: Indices
    rate: Floats

    @classmethod
    def of(cls, size: int, source: Indices, target: Indices, rate: Floats) -> "Chain":
        """From transitions in order of their source."""
        first = np.append(0, np.cumsum(np.bincount(source, minlength=size)))
        return cls(first.astype(np.int64), target.astype(np.int32, copy=False), rate.astype(float, copy=False))

    def __len__(self) -> int:
        return len(self.first) - 1

    @property
    def rows(self) -> tuple[Indices, Indices, Floats]:
        """The arrays for a kernel. Unsigned indices spare it a test for negative ones at each use."""
        return self.first.view(np.uint64), self.target.view(np.uint32), self.rate

    def along(self, values: NDArray[Any]) -> NDArray[Any]:
        """Each transition's value of its source."""
        return np.repeat(values, np.diff(self.first))

    @property
    def source(self) -> Indices:
        return self.along(np.arange(len(self), dtype=np.int32))

    def row_sums(self, values: Floats) -> Floats:
        sums, filled = np.zeros(len(self)), np.flatnonzero(np.diff(self.first))
        if len(filled):
            sums[filled] = np.add.reduceat(values, self.first[filled])
        return sums

    @cached_property
    def leaving(self) -> Floats:
        return self.row_sums(self.rate)

    def rates_into(self, states: Mask) -> Floats:
        if len(self.rate) < _MANY_MOVES:
            return self.row_sums(self.rate * states[self.target])
        sums = np.empty(len(self))
        compiled(chain_kernels.rates_into)(*self.rows, states, sums)
        return sums

    def dense(self) -> Floats:
        rates = np.zeros((len(self), len(self)))
        np.add.at(rates, (self.source, self.target), self.rate)
        np.fill_diagonal(rates, 0)
        return rates

    def blocks(self) -> Iterator[tuple[slice, Indices]]:
        """The transitions and their sources, a part at a time, so that temporary arrays stay small."""
        for start in range(0, len(self), _BLOCK):
            first = self.first[start : start + _BLOCK + 1]
            yield slice(first[0], first[-1]), np.repeat(np.arange(start, start + len(first) - 1), np.diff(first))

    def band(self) -> elimination.Band | None:
        """None if elimination would cost too much."""
        return elimination.banded(len(self), self.source, self.target, self.rate)

    def sparse(self) -> Any:
        from scipy.sparse import csr_array

        return csr_array((self.rate, self.target, self.first.astype(np.int32)), shape=(len(self), len(self)))

    def within(self, kept: Mask, restart: bool = False) -> "Chain":
        """The chain on some of its states. A move to any other is dropped, or with `restart` leads to state 0."""
        numbers = np.where(kept, np.cumsum(kept, dtype=np.int32) - 1, np.int32(0 if restart else -1))
        return self.projected(kept, numbers)

    def projected(self, kept: Mask, numbers: Indices) -> "Chain":
        """The moves out of the kept states, with their targets renumbered. Those to -1 or to their source go."""
        size, room = int(np.count_nonzero(kept)), len(self.rate) + 1
        if room <= _MANY_MOVES:
            source, target = self.along(numbers), numbers[self.target]
            moves = self.along(kept) & (target >= 0) & (target != source)
            return Chain.of(size, source[moves], target[moves], self.rate[moves])
        first, target, rate = np.zeros(size + 1, np.int64), np.empty(room, np.int32), np.empty(room)
        compiled(chain_kernels.project)(*self.rows, kept, numbers, (first, target, rate))
        return Chain(first, target[: first[-1]], rate[: first[-1]])

    def with_rates(self, rate: Floats) -> "Chain":
        return Chain(self.first, self.target, rate)
