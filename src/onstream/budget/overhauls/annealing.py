"""The kernel of the search: simulated annealing on a plan's moves, with a fine for each broken limit.

Each week's fine grows while its limit is broken and shrinks while it is not, so the search works at the hard spots.

A week's load is kept in rows: one for each trade, then for each group that must stay apart and each of its units.
"""

import math
from typing import NamedTuple

from onstream.budget.overhauls.problem import Wholes
from onstream.engines.compiled import inlined
from onstream.laws.distributions import Floats

RANDOM, EXCESS = 0, 1  # in `State.counts`
COST, BEST_COST, RISE = 0, 1, 2  # in `State.amounts`


class Tables(NamedTuple):
    first_cell: Wholes  # by job, into `cells`
    cells: Wholes  # row, week and load
    group: Wholes  # by row: that of a unit's group, or -1
    least_fine: Floats  # by row, for each step above its limit
    first_order: Wholes  # by job, into `own_orders`
    own_orders: Wholes
    orders: Wholes  # the earlier job and the later
    spans: Wholes  # by job and shift: its start and its end
    choices: Wholes  # by job: the number of its shifts, then those
    same_as: Wholes  # by job and shift: the choice that has the same effect, or -1
    out: Wholes  # by job and week: 1 if it is in progress before any shift
    costs: Floats  # by job and shift
    movable: Wholes


class State(NamedTuple):
    plan: Wholes
    best: Wholes
    loads: Wholes  # by row and week
    limits: Wholes  # by row
    fines: Floats  # by row and week
    order_fines: Floats
    counts: Wholes
    amounts: Floats


@inlined
def _below(state: State, count: int) -> int:
    """By Marsaglia's xorshift, so that a plan is the same on every machine."""
    bits = state.counts[RANDOM]
    bits ^= (bits << 13) & 0xFFFFFFFF
    bits ^= bits >> 17
    bits ^= (bits << 5) & 0xFFFFFFFF
    state.counts[RANDOM] = bits
    return (bits * count) >> 32


@inlined
def _load(state: State, row: int, week: int, change: int) -> None:
    over = state.loads[row, week] - state.limits[row]
    state.loads[row, week] += change
    excess = max(over + change, 0) - max(over, 0)
    state.counts[EXCESS] += excess
    state.amounts[RISE] += excess * state.fines[row, week]


@inlined
def _overlap(tables: Tables, state: State, order: int) -> int:
    """By how many weeks a job starts before the one that it follows has ended."""
    first, then = tables.orders[order, 0], tables.orders[order, 1]
    return max(0, tables.spans[first, state.plan[first], 1] - tables.spans[then, state.plan[then], 0])


@inlined
def _put(tables: Tables, state: State, job: int, sign: int) -> None:
    """Add a job where the plan has it, or take it away."""
    weeks = state.loads.shape[1]
    for cell in range(tables.first_cell[job], tables.first_cell[job + 1]):
        row, week = tables.cells[cell, 0], tables.cells[cell, 1] + state.plan[job]
        week -= weeks * (week >= weeks)
        _load(state, row, week, sign * tables.cells[cell, 2])
        if tables.group[row] >= 0 and state.loads[row, week] == (sign > 0):  # a unit's first job, or its last
            _load(state, tables.group[row], week, sign)
    for index in range(tables.first_order[job], tables.first_order[job + 1]):
        order = tables.own_orders[index, 0]
        excess = sign * _overlap(tables, state, order)
        state.counts[EXCESS] += excess
        state.amounts[RISE] += excess * state.order_fines[order]


@inlined
def _shift(tables: Tables, state: State, job: int, shift: int) -> None:
    _put(tables, state, job, -1)
    state.amounts[COST] += tables.costs[job, shift] - tables.costs[job, state.plan[job]]
    state.plan[job] = shift
    _put(tables, state, job, 1)


@inlined
def _partner(tables: Tables, state: State, job: int, shift: int) -> int:
    """Another job that is in progress in a week where this one would land, or -1."""
    weeks, first = state.loads.shape[1], tables.first_cell[job]
    week = (tables.cells[first + _below(state, tables.first_cell[job + 1] - first), 1] + shift) % weeks
    count = len(tables.movable)
    index = _below(state, count)
    for _ in range(min(count, 2 * weeks)):
        index = index + 1 if index + 1 < count else 0
        other = tables.movable[index]
        if other != job and tables.out[other, week - state.plan[other]]:
            return other
    return -1


@inlined
def _try_a_change(tables: Tables, state: State, heat: float, cost_weight: float) -> None:
    """Shift one job, and perhaps another by as much the other way."""
    weeks, job = state.loads.shape[1], tables.movable[_below(state, len(tables.movable))]
    nearest = _below(state, 8) == 0
    was, shift = state.plan[job], tables.choices[job, 1 if nearest else 1 + _below(state, tables.choices[job, 0])]
    if shift == was:
        return
    other = _partner(tables, state, job, shift) if _below(state, 3) else -1
    other_was = state.plan[other]
    other_shift = tables.same_as[other, (other_was + was - shift) % weeks] if other >= 0 else -1
    cost, state.amounts[RISE] = state.amounts[COST], 0.0
    _shift(tables, state, job, shift)
    if other_shift >= 0:
        _shift(tables, state, other, other_shift)
    rise = state.amounts[RISE] + cost_weight * (state.amounts[COST] - cost)
    if rise > 0 and (rise > 14 * heat or _below(state, 1 << 24) >= (1 << 24) * math.exp(-rise / heat)):
        if other_shift >= 0:
            _shift(tables, state, other, other_was)
        _shift(tables, state, job, was)


@inlined
def _revise_fines(tables: Tables, state: State, growth: float, decay: float) -> None:
    for row in range(len(state.limits)):
        for week in range(state.loads.shape[1]):
            factor = growth if state.loads[row, week] > state.limits[row] else decay
            state.fines[row, week] = min(max(state.fines[row, week] * factor, tables.least_fine[row]), 1e4)
    for order in range(len(state.order_fines)):
        factor = growth if _overlap(tables, state, order) else decay
        state.order_fines[order] = min(max(state.order_fines[order] * factor, 0.1), 1e4)


def anneal(
    tables: Tables, state: State, rounds: int, steps: int, heat: float, cost_weight: float, growth: float, decay: float
) -> None:
    """Keep the cheapest plan that breaks no limit. Where the cost has no weight, stop at the first."""
    for _ in range(rounds):
        for _ in range(steps):
            if state.counts[EXCESS] == 0 and state.amounts[COST] < state.amounts[BEST_COST] - 1e-7:
                state.amounts[BEST_COST] = state.amounts[COST]
                for job in range(len(state.plan)):
                    state.best[job] = state.plan[job]
                if cost_weight == 0:
                    return
            _try_a_change(tables, state, heat, cost_weight)
        _revise_fines(tables, state, growth, decay)
