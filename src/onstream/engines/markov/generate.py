"""The chain of a plant, within the limits on its size."""

import math
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from onstream.engines import limits, obstacles
from onstream.engines.compiled import compiled
from onstream.engines.convergence import is_stiff
from onstream.engines.markov import state_kernels
from onstream.engines.markov.chain import Chain
from onstream.engines.markov.encoding import Encoded, encode, stage_chains
from onstream.engines.markov.state_kernels import Scratch, Space
from onstream.engines.measures import Indices, Unfit
from onstream.engines.stage_chain import StageChain
from onstream.laws.distributions import Floats
from onstream.plant.model import Group, Member, Plant

NAME = "a Markov chain"
_INTERPRETED_WORK = 12_000  # states times nodes: about a tenth of a second, where Numba takes most of one to start


@dataclass(frozen=True, eq=False)
class PlantChain:
    chain: Chain
    outputs: Floats
    cause: Indices
    keys: Indices
    encoded: Encoded
    stages: list[StageChain]

    @cached_property
    def fastest_failure(self) -> float:
        return sum(max(sum(row.values()) for row in stage.failures) for stage in self.stages)

    @property
    def slowest_repair(self) -> float:
        return float(self.encoded.job_rate.min(initial=math.inf))

    @property
    def stiff(self) -> bool:
        return is_stiff(self.fastest_failure, self.slowest_repair)

    def stage_states(self, stage: int, states: Indices | None = None) -> Indices:
        """The state of one stage in each state of the plant, or in some."""
        code = self.encoded
        words = self.keys[:, code.word[stage]]
        return ((words if states is None else words[states]) >> code.shift[stage]) & code.mask[stage]

    def blame(self, shares: Floats) -> Floats:
        """Each stage's lost production and lost time."""
        losses = np.zeros((len(self.stages), 2))
        small = len(shares) * self.encoded.size <= _INTERPRETED_WORK
        kernel = state_kernels.blame if small else compiled(state_kernels.blame)
        kernel(self.encoded, self.keys, shares, _scratch(self.encoded), losses)
        return losses


def generate(plant: Plant, most: int = limits.STATES, past_stops: bool = True) -> PlantChain:
    """With `past_stops` false, the chain ends at the first stop."""
    obstacles.require_plain(plant, NAME)
    obstacles.require_exponential(plant, NAME)
    stages = stage_chains(plant)
    up, down = _fewest_states(plant.members, iter(stages), plant.when_stopped == "run")
    fewest = up + down if past_stops else up
    if fewest <= most:
        encoded = encode(plant, stages)
        most = min(most, limits.STATE_BYTES // (8 * (int(encoded.word[-1]) + 1)))
        small = _INTERPRETED_WORK // encoded.size
        # A tight hash table is a fast one, so the room grows only as it has to.
        rooms = (small, max(50_000, fewest * 5 // 4), max(50_000, 8 * fewest), most)
        for room in sorted({min(room, most) for room in rooms}):
            if room >= fewest and (found := _explore(encoded, stages, room, past_stops, room <= small)):
                return found
    size = f"{most:,} states or {limits.TRANSITIONS:,} transitions"
    raise Unfit(f"the chain is past the limit of {size}. Leave out --method, or use --method simulation.", plant.place)


def _fewest_states(series: Sequence[Member], stages: Iterator[StageChain], running_on: bool) -> tuple[int, int]:
    """How many up and down states failures alone lead to, so that a hopeless chain is refused before any search."""
    up, down = 1, 0
    for member in series:
        if isinstance(member, Group):
            trains = [_fewest_states(train.members, stages, running_on) for train in member.trains]
            every, own_down = math.prod(map(sum, trains)), math.prod(down for _, down in trains)
        else:
            outputs = next(stages).outputs
            every, own_down = len(outputs), outputs.count(0)
        own_up = every - own_down
        up, down = up * own_up, down * (every if running_on else own_up) + up * own_down
    return up, down


def _scratch(plant: Encoded) -> Scratch:
    stages, nodes = len(plant.word), len(plant.tree.kind)
    return Scratch(
        row=np.zeros(stages, np.uint32),
        listed=np.zeros(stages + 1, np.uint32),
        free=np.zeros(len(plant.crew_size), np.int64),
        flow=np.zeros(nodes),
        stopped=np.zeros(nodes, np.int64),
        part=np.zeros(nodes),
        claims=np.zeros(nodes),
    )


def _explore(plant: Encoded, stages: list[StageChain], room: int, past_stops: bool, small: bool) -> PlantChain | None:
    moves = min(limits.TRANSITIONS, room * min(room, 200))
    # Pages of these arrays that the search never reaches take no memory.
    space = Space(
        keys=np.zeros((room + 1, int(plant.word[-1]) + 1), np.int64),
        slots=np.zeros(2 * room + 1, np.int32),
        outputs=np.zeros(room),
        first=np.zeros(room + 1, np.int64),
        target=np.zeros(moves, np.int32),
        rate=np.zeros(moves),
        cause=np.zeros(moves, np.int16),
        counts=np.zeros(2, np.int64),
    )
    interpreted = small and "numba" not in sys.modules
    kernel = state_kernels.explore if interpreted else compiled(state_kernels.explore)
    if not kernel(plant, space, _scratch(plant), past_stops):
        return None
    states, moves = space.counts
    chain = Chain(space.first[: states + 1], space.target[:moves], space.rate[:moves])
    return PlantChain(chain, space.outputs[:states], space.cause[:moves], space.keys[:states], plant, stages)
