"""Kernels that find a plant's states and say who is to blame in each."""

from typing import NamedTuple

from onstream.engines.compiled import inlined
from onstream.engines.markov.encoding import FREEZE, PARALLEL, RUN, SERIES, Encoded, Tree
from onstream.engines.measures import Indices
from onstream.laws.distributions import Floats
from onstream.plant.model import OUTPUT_TOLERANCE

_LOW_BITS = 2**31 - 1
_GOLDEN = 1_327_217_885  # 2**31 over the golden ratio


class Space(NamedTuple):
    """Room for a chain. The caller allocates it, so that its size is limited before the search starts."""

    keys: Indices  # one row for each state, and a last one to work in
    slots: Indices  # a hash table of state numbers plus one
    outputs: Floats
    first: Indices
    target: Indices
    rate: Floats
    cause: Indices  # twice the stage's number, plus one for a repair
    counts: Indices  # of states and of transitions


class Scratch(NamedTuple):
    row: Indices  # of each stage
    listed: Indices  # some of the stages
    free: Indices  # members of each crew
    # For each node of the tree:
    flow: Floats  # before its capacity is applied
    stopped: Indices
    part: Floats  # of the loss
    claims: Floats  # of its members on that part


@inlined
def evaluate(plant: Encoded, keys: Indices, state: int, scratch: Scratch) -> float:
    """Unpack a state and work out what each node gives."""
    tree, flow = plant.tree, scratch.flow
    for node in range(len(flow)):
        flow[node] = 0.0 if tree.kind[node] == PARALLEL else 1.0
    for stage in range(len(plant.word)):
        own_state = (keys[state, plant.word[stage]] >> plant.shift[stage]) & plant.mask[stage]
        scratch.row[stage] = plant.first_row[stage] + own_state
        if plant.output[scratch.row[stage]] < flow[tree.holder[stage]]:
            flow[tree.holder[stage]] = plant.output[scratch.row[stage]]
    for node in range(len(flow) - 1, 0, -1):
        parent = tree.parent[node]
        if tree.kind[node] == SERIES:
            flow[parent] += flow[node] * tree.capacity[node]
        else:
            if flow[node] > 1 - OUTPUT_TOLERANCE:
                flow[node] = 1.0
            flow[parent] = min(flow[parent], flow[node])
    return flow[0]


@inlined
def number_of(space: Space) -> int:
    """The number of the state in the last row of the keys, which is added if it is new; -1 if there is no room."""
    keys, last, size = space.keys, len(space.keys) - 1, len(space.slots)
    mixed = 0
    for word in range(keys.shape[1]):
        # Fibonacci hashing, 31 bits at a time so that nothing overflows.
        mixed = ((mixed ^ (keys[last, word] >> 31)) * _GOLDEN) & _LOW_BITS
        mixed = (((mixed ^ keys[last, word]) & _LOW_BITS) * _GOLDEN) & _LOW_BITS
    slot = (mixed * size) >> 31
    while space.slots[slot]:
        state, word = int(space.slots[slot]) - 1, 0
        while word < keys.shape[1] and keys[state, word] == keys[last, word]:
            word += 1
        if word == keys.shape[1]:
            return state
        slot = slot + 1 if slot + 1 < size else 0
    state = space.counts[0]
    if state == last:
        return -1
    for word in range(keys.shape[1]):
        keys[state, word] = keys[last, word]
    space.slots[slot] = state + 1
    space.counts[0] += 1
    return state


@inlined
def add_move(plant: Encoded, space: Space, state: int, cause: int, becomes: int, rate: float) -> bool:
    keys, last, stage = space.keys, len(space.keys) - 1, cause // 2
    for word in range(keys.shape[1]):
        keys[last, word] = keys[state, word]
    word, shift = plant.word[stage], plant.shift[stage]
    keys[last, word] = (keys[last, word] & ~(plant.mask[stage] << shift)) | (becomes << shift)
    target, move = number_of(space), space.counts[1]
    if target < 0 or move == len(space.target):
        return False
    space.target[move], space.rate[move], space.cause[move] = target, rate, cause
    space.counts[1] += 1
    return True


@inlined
def add_failures(plant: Encoded, space: Space, state: int, scratch: Scratch) -> bool:
    if scratch.stopped[0]:
        return True
    for stage in range(len(plant.word)):
        if not scratch.stopped[plant.tree.holder[stage]]:
            row = scratch.row[stage]
            for move in range(plant.first_failure[row], plant.first_failure[row + 1]):
                if not add_move(plant, space, state, 2 * stage, plant.failure_target[move], plant.failure_rate[move]):
                    return False
    return True


@inlined
def list_repairs(plant: Encoded, scratch: Scratch) -> int:
    """List the stages whose repairs go on, those that are down first, and say how many there are."""
    count = 0
    for stage in range(len(plant.word)):
        scratch.listed[count] = stage  # written always and kept sometimes, which spares a branch
        count += plant.output[scratch.row[stage]] == 0
    for stage in range(len(plant.word)):
        row, paused = scratch.row[stage], plant.rule == FREEZE and scratch.stopped[plant.tree.holder[stage]] != 0
        scratch.listed[count] = stage
        count += (row != plant.first_row[stage]) & (plant.output[row] > 0) & (not paused)
    return count


@inlined
def add_repairs(plant: Encoded, space: Space, state: int, scratch: Scratch) -> bool:
    for crew in range(len(plant.crew_size)):
        scratch.free[crew] = plant.crew_size[crew]
    for turn in range(list_repairs(plant, scratch)):
        stage = scratch.listed[turn]
        row, crew = scratch.row[stage], plant.crew[stage]
        if crew >= 0 and not scratch.free[crew]:
            continue
        for job in range(plant.first_job[row], plant.first_job[row + 1]):
            hands = plant.job_hands[job]
            if crew >= 0:
                hands = min(hands, scratch.free[crew])
                scratch.free[crew] -= hands
            rate = hands * plant.job_rate[job]
            if hands and not add_move(plant, space, state, 2 * stage + 1, plant.job_target[job], rate):
                return False
    return True


def explore(plant: Encoded, space: Space, scratch: Scratch, past_stops: bool) -> bool:
    """Search breadth first from all well. False means that the chain does not fit the space."""
    number_of(space)
    state = 0
    while state < space.counts[0]:
        output = space.outputs[state] = evaluate(plant, space.keys, state, scratch)
        if output > 0 or past_stops:
            scratch.stopped[0] = output == 0 and plant.rule != RUN
            for node in range(1, len(scratch.flow) if plant.rule != RUN else 0):
                scratch.stopped[node] = scratch.stopped[plant.tree.parent[node]] or scratch.flow[node] == 0
            if not (add_failures(plant, space, state, scratch) and add_repairs(plant, space, state, scratch)):
                return False
        state += 1
        space.first[state] = space.counts[1]
    return True


@inlined
def claim(tree: Tree, flow: Floats, node: int) -> float:
    """A node's claim on its parent's loss, against those of its fellows."""
    if tree.kind[node] == SERIES:
        # The tiny term shares the loss by size where the trains are whole and still too small.
        return tree.capacity[node] * (1 - flow[node] + 1e-30)
    return 1.0 if flow[node] <= flow[tree.parent[node]] * (1 + OUTPUT_TOLERANCE) else 0.0


def blame(plant: Encoded, keys: Indices, shares: Floats, scratch: Scratch, losses: Floats) -> None:
    """Add up each stage's lost production and lost time."""
    tree, flow, part, claims = plant.tree, scratch.flow, scratch.part, scratch.claims
    for state in range(len(shares)):
        output = evaluate(plant, keys, state, scratch)
        if output == 1:
            continue
        for node in range(len(flow)):
            claims[node] = 0.0
        for node in range(1, len(flow)):
            claims[tree.parent[node]] += claim(tree, flow, node)
        culprits = 0
        for stage in range(len(plant.word)):
            if plant.output[scratch.row[stage]] <= flow[tree.holder[stage]] * (1 + OUTPUT_TOLERANCE):
                claims[tree.holder[stage]] += 1
                scratch.listed[culprits] = stage
                culprits += 1
        part[0] = shares[state]
        for node in range(1, len(flow)):
            part[node] = part[tree.parent[node]] * claim(tree, flow, node) / claims[tree.parent[node]]
        for turn in range(culprits):
            stage = scratch.listed[turn]
            own_part = part[tree.holder[stage]] / claims[tree.holder[stage]]
            losses[stage, 0] += own_part * (1 - output)
            losses[stage, 1] += own_part if output == 0 else 0.0
