"""Good plans by simulated annealing. It proves nothing, but it is quick where the solver is slow."""

import logging
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from onstream.budget.overhauls.annealing import BEST_COST, EXCESS, State, Tables, anneal
from onstream.budget.overhauls.problem import Problem, Wholes
from onstream.budget.timing import Deadline
from onstream.engines.compiled import compiled

NO_LIMIT = 2**50
_BATCH = 50_000  # steps between looks at the clock, and at Ctrl-C


class _Pace(NamedTuple):
    """Found by trial. Fines that change slowly give fewer moves, but take longer to reach a first plan."""

    steps_for_each_job: int  # between revisions of the fines
    heat: float
    growth: float  # of the fine on a limit that is broken
    decay: float  # of the others


_QUICK, _PATIENT = _Pace(3, 0.02, 1.2, 0.998), _Pace(10, 0.3, 1.02, 0.999)
_FOR_MOVES = (_Pace(2, 0.1, 1.2, 0.999), _Pace(8, 0.17, 1.1, 0.993), _Pace(15, 0.17, 1.06, 0.9977))


class Search:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.runs = problem, 0
        self.tables, self.rule_limits = _tables(problem)
        self.size = sum(len(shifts) for shifts in problem.shifts)
        self.kernel = compiled(anneal)
        # Compiling is done here, before the clock starts.
        self.kernel(self.tables, self._state([0] * len(problem.jobs), problem.floor), 0, 0, 0.0, 0.0, 0.0, 0.0)

    def _state(self, plan: Sequence[int], peaks: Wholes) -> State:
        tables, weeks = self.tables, self.problem.weeks
        shifts, limits = np.array(plan, np.int64), np.array([*peaks, *self.rule_limits], np.int64)
        loads = np.zeros((len(limits), weeks), np.int64)
        rows, cell_weeks, amounts = tables.cells.T
        np.add.at(loads, (rows, (cell_weeks + np.repeat(shifts, np.diff(tables.first_cell))) % weeks), amounts)
        units = np.flatnonzero(tables.group >= 0)
        np.add.at(loads, tables.group[units], loads[units] > 0)
        excess = np.maximum(loads - limits[:, None], 0).sum()
        for order in self.problem.rules.orders:
            end, start = tables.spans[order.first, plan[order.first], 1], tables.spans[order.then, plan[order.then], 0]
            excess += max(0, end - start)
        self.runs += 1
        counts = np.array([self.runs * 2654435761 % 2**32, excess], np.int64)
        amounts = np.array([tables.costs[np.arange(len(plan)), shifts].sum(), math.inf, 0])
        fines = np.outer(10 * tables.least_fine, np.ones(weeks))
        return State(shifts, shifts.copy(), loads, limits, fines, np.ones(len(tables.orders)), counts, amounts)

    def _batches(self, state: State, pace: _Pace, steps: int, cost_weight: float, deadline: Deadline) -> Iterator[int]:
        """Anneal, and give the steps done before each batch. The first runs even if no time is left."""
        in_round = pace.steps_for_each_job * len(state.plan)
        rounds = 1 + min(steps, _BATCH) // in_round
        for done in range(0, steps if len(self.tables.movable) else 0, rounds * in_round):
            yield done
            self.kernel(self.tables, state, rounds, in_round, pace.heat, cost_weight, pace.growth, pace.decay)
            if not deadline.left:
                return

    def within(self, plan: Sequence[int], peaks: Wholes, deadline: Deadline, patient: bool = False) -> list[int] | None:
        """A plan that keeps the rules and these peaks, starting from one that need not."""
        state = self._state(plan, peaks)
        pace, steps = (_PATIENT, 150_000) if patient else (_QUICK, 5_000)
        for _ in self._batches(state, pace, steps * len(plan), 0.0, deadline):
            if not state.counts[EXCESS]:
                break
        return None if state.counts[EXCESS] else state.plan.tolist()

    def lowered(self, plan: list[int], deadline: Deadline, patient: bool = False, bound: int = 0) -> list[int]:
        """Lower each trade's peak while no other's rises: half the way to its floor, or patiently by single steps."""
        problem = self.problem
        for trade in np.argsort(-problem.floor, kind="stable"):
            low, step = problem.floor[trade], problem.steps[trade]
            share = deadline.part(1 / (problem.floor <= low).sum())
            while (peaks := problem.peaks(plan))[trade] > low and peaks.sum() > bound and share.left:
                _report("Levelling", deadline)
                peaks[trade] = (peaks[trade] - 1 if patient else (low + peaks[trade] - 1) // 2) // step * step
                if lower := self.within(plan, peaks, share, patient):
                    plan = lower
                else:
                    low = peaks[trade] + step
        return plan

    def with_fewer_moves(self, plan: list[int], fewest: int, steps: int, deadline: Deadline) -> list[int]:
        """`fewest` is a bound, at which the search may stop."""
        peaks, spent = self.problem.peaks(plan), 0
        for pace, share in zip(_FOR_MOVES, (0.1, 0.3, 0.6), strict=True):
            # The first run mends the plan in hand under stiff fines. The others start afresh from the list as it was.
            state = self._state([shifts[0] for shifts in self.problem.shifts] if spent else plan, peaks)
            state.fines[:] *= 1 if spent else 100
            state.best[:], state.amounts[BEST_COST] = plan, self.tables.costs[np.arange(len(plan)), plan].sum()
            for done in self._batches(state, pace, round(share * steps), 1.0, deadline):
                if done and state.amounts[BEST_COST] < fewest + 0.9:  # the first batch also shortens the moves
                    break
                logging.getLogger("onstream").debug("Sparing moves", extra={"progress": (spent + done) / steps})
            plan, spent = state.best.tolist(), spent + round(share * steps)
        return plan


def _report(doing: str, deadline: Deadline) -> None:
    logging.getLogger("onstream").debug(doing, extra={"progress": 1 - deadline.left / deadline.seconds})


def _tables(problem: Problem) -> tuple[Tables, list[int]]:
    """The kernel's tables, and the limits of the rows that follow the trades'."""
    count, weeks, trades = len(problem.jobs), problem.weeks, len(problem.trades)
    cells = [list(footprint) or [(0, 0, 0)] for footprint in problem.footprints]
    typical_load = max(1.0, float(np.mean([load for footprint in cells for _, _, load in footprint])))
    group, limits = [-1] * trades, []
    for apart in problem.rules.aparts:
        group_row = len(group)
        group += [-1] + [group_row] * len(apart.units)
        limits += [apart.most] + [NO_LIMIT] * len(apart.units)
        for row, unit in enumerate(apart.units, group_row + 1):
            for job in unit:
                cells[job] += [(row, week, 1) for week in problem.weeks_out[job]]
    orders: list[list[tuple[int]]] = [[] for _ in range(count)]
    for number, order in enumerate(problem.rules.orders):
        for job in (order.first, order.then):
            orders[job].append((number,))
    spans, costs = np.zeros((count, weeks, 2), np.int64), np.zeros((count, weeks))
    choices, out = np.zeros((count, weeks + 1), np.int64), np.zeros((count, weeks), np.int64)
    same_as = np.full((count, weeks), -1, np.int64)
    for job, shifts in enumerate(problem.shifts):
        choices[job, : len(shifts) + 1] = [len(shifts), *shifts]
        out[job, problem.weeks_out[job]] = 1
        for shift in shifts:
            same_as[job, shift % problem.periods[job] :: problem.periods[job]] = shift
            costs[job, shift] = problem.move_cost(job, shift)
            if orders[job]:
                spans[job, shift] = problem.span(job, shift)
    tables = Tables(
        *_packed(cells, 3),
        np.array(group, np.int64),
        np.array([0.1 / typical_load] * trades + [0.1] * len(limits)),
        *_packed(orders, 1),
        np.array([(order.first, order.then) for order in problem.rules.orders], np.int64).reshape(-1, 2),
        spans,
        choices,
        same_as,
        out,
        costs,
        np.flatnonzero(choices[:, 0] > 1).astype(np.int64),
    )
    return tables, limits


def _packed(lists: Sequence[Sequence[tuple[int, ...]]], width: int) -> tuple[Wholes, Wholes]:
    """Where each list starts, and all their items."""
    starts = np.cumsum([0, *map(len, lists)], dtype=np.int64)
    return starts, np.array([item for items in lists for item in items], np.int64).reshape(-1, width)
