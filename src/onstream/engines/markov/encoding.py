"""A plant as the flat arrays that the chain's kernels read."""

from typing import NamedTuple

import numpy as np

from onstream.engines import obstacles
from onstream.engines.measures import Indices
from onstream.engines.stage_chain import StageChain, stage_chain
from onstream.laws.distributions import Floats
from onstream.plant.model import Group, Member, Plant

SERIES, PARALLEL = 0, 1
IDLE, FREEZE, RUN = 0, 1, 2
RULES = {"idle": IDLE, "freeze": FREEZE, "run": RUN}
_BITS_PER_WORD = 62


class Tree(NamedTuple):
    """The plant's line, its groups and its trains, each after the one that holds it."""

    kind: Indices
    parent: Indices
    capacity: Floats
    holder: Indices  # of each stage: the line or train that it is in


class Encoded(NamedTuple):
    rule: int
    tree: Tree
    # For each stage: where its state lies in a packed key, its first row in the tables below, and its shared crew.
    word: Indices
    shift: Indices
    mask: Indices
    first_row: Indices
    crew: Indices
    crew_size: Indices
    # For each state of each stage: its output, and the spans of its failures and of its repair jobs.
    output: Floats
    first_failure: Indices
    failure_target: Indices
    failure_rate: Floats
    first_job: Indices
    job_target: Indices
    job_rate: Floats
    job_hands: Indices

    @property
    def size(self) -> int:
        """A measure of the work in each state."""
        return len(self.word) + len(self.tree.kind)


def stage_chains(plant: Plant) -> list[StageChain]:
    return [stage_chain(s, obstacles.repairers(plant, s), plant.when_stopped == "run") for s in plant.stages]


def _tree_of(members: tuple[Member, ...]) -> Tree:
    nodes: list[tuple[int, int, float]] = []
    holders: list[int] = []

    def add_series(series: tuple[Member, ...], parent: int, capacity: float) -> None:
        here = len(nodes)
        nodes.append((SERIES, parent, capacity))
        for member in series:
            if isinstance(member, Group):
                group = len(nodes)
                nodes.append((PARALLEL, here, 1.0))
                for train in member.trains:
                    add_series(train.members, group, train.capacity)
            else:
                holders.append(here)

    add_series(members, -1, 1.0)
    kind, parent, capacity = (np.array(column) for column in zip(*nodes, strict=True))
    return Tree(kind, parent, capacity, np.array(holders, np.uint32))


def _whole(values: list[int]) -> Indices:
    return np.array(values, np.int64)


def _starts(lengths: list[int]) -> Indices:
    # Unsigned indices spare a kernel its test for negative ones.
    return np.cumsum([0, *lengths]).astype(np.uint32)


def encode(plant: Plant, chains: list[StageChain]) -> Encoded:
    words, shifts, word, used = [], [], 0, 0
    widths = [(len(chain) - 1).bit_length() for chain in chains]
    for width in widths:
        if used + width > _BITS_PER_WORD:
            word, used = word + 1, 0
        words.append(word)
        shifts.append(used)
        used += width
    crews = obstacles.shared_crews(plant)
    crew_numbers = {name: number for number, name in enumerate(crews)}
    failures = [row for chain in chains for row in chain.failures]
    jobs = [row for chain in chains for row in chain.jobs]
    return Encoded(
        rule=RULES[plant.when_stopped],
        tree=_tree_of(plant.members),
        word=np.array(words, np.uint32),
        shift=_whole(shifts),
        mask=_whole([2**width - 1 for width in widths]),
        first_row=_starts([len(chain) for chain in chains]),
        crew=_whole([crew_numbers.get(stage.crew or "", -1) for stage in plant.stages]),
        crew_size=_whole(list(crews.values())),
        output=np.array([output for chain in chains for output in chain.outputs]),
        first_failure=_starts([len(row) for row in failures]),
        failure_target=_whole([target for row in failures for target in row]),
        failure_rate=np.array([rate for row in failures for rate in row.values()], float),
        first_job=_starts([len(row) for row in jobs]),
        job_target=_whole([job.target for row in jobs for job in row]),
        job_rate=np.array([job.rate for row in jobs for job in row], float),
        job_hands=_whole([job.hands for row in jobs for job in row]),
    )
