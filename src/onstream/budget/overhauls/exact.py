"""The plan as a mixed-integer program, which gives the proofs and the bounds."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from onstream.budget.milp import Answer, Model
from onstream.budget.overhauls.fillings import fillings
from onstream.budget.overhauls.problem import Footprint, Problem, Wholes
from onstream.budget.overhauls.rules import Apart


class Program:
    """For each pool of like jobs and each place, how many stay there and how many move there."""

    def __init__(self, problem: Problem, ceilings: Wholes, count_moves: bool = False) -> None:
        self.problem, self.model = problem, Model("Proving the plan")
        self.shifts: dict[int, list[tuple[int, int]]] = {}  # by a pool's first job: each variable and its shift
        self.moves: dict[int, float] = {}
        peaks = [
            self.model.variable(floor // step, ceiling // step)
            for floor, ceiling, step in zip(problem.floor, ceilings, problem.steps, strict=True)
        ]
        self.peak = dict(zip(peaks, problem.steps.tolist(), strict=True))
        loads: dict[tuple[int, int], dict[int, float]] = defaultdict(dict)
        for pool in problem.pools:
            self._add_pool(pool, count_moves)
            for variable, shift in self.shifts[pool[0]]:
                for trade, week, load in problem.footprint(pool[0], shift):
                    loads[trade, week][variable] = load // problem.steps[trade]
        for (trade, _), terms in loads.items():
            self.model.row("load", terms | {peaks[trade]: -1}, most=0)
        for order in problem.rules.orders:
            starts = {variable: problem.span(order.then, shift)[0] for variable, shift in self.shifts[order.then]}
            ends = {variable: -problem.span(order.first, shift)[1] for variable, shift in self.shifts[order.first]}
            self.model.row(order.name, starts | ends, least=0)
        for apart in problem.rules.aparts:
            self._keep_apart(apart)

    def tighten(self, ceilings: Wholes) -> None:
        """Make each week a blend of its fillings. No plan under these ceilings is lost, but many fractions are."""
        problem = self.problem
        slack = ceilings * (problem.weeks - len(problem.rules.closed)) - problem.totals
        rooms = np.outer(ceilings, np.ones(problem.weeks, np.int64))
        on_offer: dict[tuple[int, int], Counter[int]] = defaultdict(Counter)
        taken: dict[tuple[int, int, int], dict[int, float]] = defaultdict(dict)
        for pool in problem.pools:
            lead = pool[0]
            if len(problem.shifts[lead]) == 1:
                for trade, week, load in problem.footprint(lead, problem.shifts[lead][0]):
                    rooms[trade, week] -= load * len(pool)
                continue
            cells = set()
            for variable, shift in self.shifts[lead]:
                for cell in problem.footprint(lead, shift):
                    taken[cell][variable] = 1
                    cells.add(cell)
            for trade, week, load in sorted(cells):
                on_offer[trade, week][load] += len(pool)
        for (trade, week), loads in on_offer.items():
            if (ways := fillings(loads, int(rooms[trade, week]), int(slack[trade]))) is None:
                continue
            shares = {self.model.variable(whole=False): way for way in ways}
            self.model.row("filling", dict.fromkeys(shares, 1), least=1, most=1)
            for load in loads:
                places = {share: -way[load] for share, way in shares.items() if way[load]}
                self.model.row("filling", taken[trade, week, load] | places, most=0)

    def _add_pool(self, pool: list[int], count_moves: bool) -> None:
        problem, lead = self.problem, pool[0]
        homes = Counter(problem.footprint(job, 0) for job in pool)
        self.shifts[lead] = []
        for shift in problem.shifts[lead]:
            variable = self.model.variable(0, len(pool))
            self.shifts[lead].append((variable, shift))
            if len(pool) == 1 or not problem.jobs[lead].dated:
                self.moves[variable] = problem.is_move(lead, shift)
                continue
            self.moves[variable] = 1
            if count_moves and (at_home := homes[problem.footprint(lead, shift)]):
                self.shifts[lead].append((self.model.variable(0, at_home), shift))
        self.model.row("placed", {variable: 1 for variable, _ in self.shifts[lead]}, least=len(pool), most=len(pool))

    def _keep_apart(self, apart: Apart) -> None:
        out: dict[int, dict[int, float]] = defaultdict(dict)
        for unit in apart.units:
            in_progress: dict[int, dict[int, dict[int, float]]] = defaultdict(lambda: defaultdict(dict))
            for job in unit:
                for variable, shift in self.shifts[job]:
                    for week in self.problem.weeks_out[job]:
                        in_progress[(week + shift) % self.problem.weeks][job][variable] = 1
            for week, jobs in in_progress.items():
                if len(jobs) == 1:
                    out[week] |= next(iter(jobs.values()))
                    continue
                unit_is_out = self.model.variable()
                out[week][unit_is_out] = 1
                for terms in jobs.values():
                    self.model.row(apart.name, terms | {unit_is_out: -1}, most=0)
        for terms in out.values():
            self.model.row(apart.name, terms, most=apart.most)

    def plan(self, answer: Answer) -> list[int]:
        plan = [0] * len(self.problem.jobs)
        for pool in self.problem.pools:
            shifts = [shift for variable, shift in self.shifts[pool[0]] for _ in range(round(answer[variable]))]
            if len(pool) == 1:
                plan[pool[0]] = shifts[0]
            else:
                _assign(self.problem, pool, [self.problem.footprint(pool[0], shift) for shift in shifts], plan)
        return plan


def with_shortest_moves(problem: Problem, plan: Sequence[int]) -> list[int]:
    """The same loads, with like jobs swapped so that the fewest move, and those the least far."""
    tidied = list(plan)
    for pool in problem.pools:
        if len(pool) > 1:
            _assign(problem, pool, [problem.footprint(job, plan[job]) for job in pool], tidied)
    return tidied


def _assign(problem: Problem, pool: list[int], places: list[Footprint], plan: list[int]) -> None:
    from scipy.optimize import linear_sum_assignment

    numbers = {place: number for number, place in enumerate(dict.fromkeys(places))}
    shifts, costs = np.zeros((len(pool), len(numbers)), int), np.zeros((len(pool), len(numbers)))
    for row, job in enumerate(pool):
        for shift in problem.shifts[job]:
            if (number := numbers.get(problem.footprint(job, shift))) is not None:
                shifts[row, number], costs[row, number] = shift, problem.move_cost(job, shift)
    columns = [numbers[place] for place in places]
    for row, column in zip(*linear_sum_assignment(costs[:, columns]), strict=True):
        plan[pool[row]] = int(shifts[row, columns[column]])
