"""The least peak, and then the fewest moves. Annealing finds plans, and the solver proves or betters them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from onstream.budget.milp import Answer, Model
from onstream.budget.overhauls.exact import Program, with_shortest_moves
from onstream.budget.overhauls.job_list import Overhaul
from onstream.budget.overhauls.problem import Problem, Wholes
from onstream.budget.overhauls.rules import Rules
from onstream.budget.overhauls.search import NO_LIMIT, Search
from onstream.budget.overhauls.stretches import replanned
from onstream.budget.timing import Deadline
from onstream.inputs.errors import InputError, Place, listed

_LARGEST_PROGRAM = 30_000  # variables; on a larger one the solver overruns its time and finds nothing
_STEPS_FOR_EACH_SECOND = 250_000  # of the time limit; a count, so that the plan does not depend on the machine's speed
_STRETCHES_FOR_EACH_SECOND = 0.7
# Whether the annealing is patient, and its share and the solver's of the time that is left.
_ROUNDS = ((False, 0.3, 0.1), (True, 0.4, 0.0), (True, 0.3, 0.0), (True, 0.3, 1.0))


@dataclass(frozen=True)
class Levelled:
    plan: list[int]
    peak_bound: int  # on the sum of the trades' peaks
    ceilings: Wholes
    moves_bound: int = 0


class Leveller:
    def __init__(self, problem: Problem, place: Place) -> None:
        self.problem, self.search, self.place = problem, Search(problem), place
        self.unlimited = np.full(len(problem.trades), NO_LIMIT)
        self.provable = sum(len(problem.shifts[pool[0]]) for pool in problem.pools) <= _LARGEST_PROGRAM

    def least_peak(self, deadline: Deadline) -> Levelled:
        nearest = [shifts[0] for shifts in self.problem.shifts]
        plan = self.search.within(nearest, self.unlimited, deadline.part(0.5))
        if plan is None:
            program = self._program(self.unlimited)
            answer = program.model.without("load").minimise({}, deadline.left * self.provable)
            if answer.values is None:
                raise InputError(self._why_no_plan(program.model, answer, deadline), self.place)
            plan = program.plan(answer)
        return self._lowered(plan, self.unlimited, deadline)

    def under(self, ceilings: Wholes, start: list[int], deadline: Deadline) -> Levelled | None:
        """The least peak that keeps each trade under its ceiling, if a plan is found that does."""
        plan = self.search.within(start, ceilings, deadline.part(0.5))
        if plan is None and self.provable:
            program = self._program(ceilings)
            answer = program.model.minimise({}, deadline.left / 2)
            plan = None if answer.values is None else program.plan(answer)
        return None if plan is None else self._lowered(plan, ceilings, deadline)

    def _program(self, ceilings: Wholes, count_moves: bool = False) -> Program:
        everything = sum(load for footprint in self.problem.footprints for _, _, load in footprint)
        return Program(self.problem, np.minimum(ceilings, everything), count_moves)

    def _lowered(self, plan: list[int], ceilings: Wholes, deadline: Deadline) -> Levelled:
        """A quick try of each method settles most plans. The rest get longer ones, each from a fresh seed."""
        problem, bound = self.problem, int(self.problem.floor.sum())
        for patient, search_share, solver_share in _ROUNDS:
            if problem.peaks(plan).sum() > bound:
                share = search_share if self.provable else 0.9
                plan = self.search.lowered(plan, deadline.part(share), patient, bound)
            if solver_share and self.provable:
                plan, bound = self._solved(plan, bound, ceilings, deadline.part(solver_share))
        return Levelled(plan, bound, ceilings)

    def _solved(self, plan: list[int], bound: int, ceilings: Wholes, deadline: Deadline) -> tuple[list[int], int]:
        """Ask the solver for a lower peak until it shows that there is none. Gives the plan and the new bound."""
        problem = self.problem
        while (peak := int(problem.peaks(plan).sum())) > bound and deadline.left:
            # No trade can have more than is left when the others are at their floors.
            lower = np.minimum(ceilings, peak - 1 - problem.floor.sum() + problem.floor)
            lower = lower // problem.steps * problem.steps
            program = self._program(lower)
            program.tighten(lower)
            answer, bound = _bettered(program.model, program.peak, peak, bound, deadline)
            if answer.values is None:
                break
            plan = program.plan(answer)
        return plan, bound

    def fewest_moves(self, found: Levelled, deadline: Deadline, time_limit: float) -> Levelled:
        problem, plan = self.problem, with_shortest_moves(self.problem, found.plan)
        bound = sum(problem.is_move(job, shifts[0]) for job, shifts in enumerate(problem.shifts))
        program = self._for_moves(found) if self.provable and problem.moves(plan) > bound else None
        if program:
            relaxed = program.model.relaxed().minimise(program.moves, deadline.left / 4)
            bound = max(bound, _whole_bound(relaxed) if relaxed.status == "optimal" else 0)
        steps = min(round(_STEPS_FOR_EACH_SECOND * time_limit), 200 * self.search.size * len(plan))
        plan = with_shortest_moves(problem, self.search.with_fewer_moves(plan, bound, steps, deadline.part(0.45)))
        plan = replanned(problem, plan, bound, round(_STRETCHES_FOR_EACH_SECOND * time_limit), deadline.part(0.9))
        if program and problem.moves(plan) > bound:
            short = Deadline(min(deadline.left, time_limit / 20))
            answer, bound = _bettered(program.model, program.moves, problem.moves(plan), bound, short)
            plan = plan if answer.values is None else program.plan(answer)
        return replace(found, plan=plan, moves_bound=min(bound, problem.moves(plan)))

    def _for_moves(self, found: Levelled) -> Program:
        problem, peak = self.problem, self.problem.peaks(found.plan).sum()
        ceilings = np.minimum(found.ceilings, peak - problem.floor.sum() + problem.floor)
        program = self._program(ceilings, count_moves=True)
        program.tighten(ceilings)
        program.model.row("peak", program.peak, most=peak)
        return program

    def _why_no_plan(self, model: Model, answer: Answer, deadline: Deadline) -> str:
        rules = self.problem.rules
        names = list(dict.fromkeys([*(order.name for order in rules.orders), *(apart.name for apart in rules.aparts)]))
        if answer.status != "infeasible":
            return f"no plan was found in time that keeps {listed(names)}. Ease a rule, or raise --time-limit."
        model = model.without("load")
        for name in list(names):
            if (eased := model.without(name)).minimise({}, deadline.left).status == "infeasible":
                model = eased
                names.remove(name)
        cause = f"no plan is possible: in the weeks open to these jobs, none keeps {listed(names)}."
        return f"{cause} Ease that, or let the jobs move further."

    def costly_rules(self, plan: list[int], deadline: Deadline) -> Iterator[tuple[str, int]]:
        """Each kind of rule without which a lower peak is found, and that peak."""
        peak = self.problem.peaks(plan).sum()
        for name, eased in self.eased():
            if not deadline.left:
                return
            problem = Problem(*eased)
            if problem.floor.sum() < peak:
                start = [problem.choice(job, shift) for job, shift in enumerate(plan)]
                if (lower := problem.peaks(Search(problem).lowered(start, deadline.part(0.5))).sum()) < peak:
                    yield name, int(lower)

    def eased(self) -> Iterator[tuple[str, tuple[list[Overhaul], Rules]]]:
        """Each kind of rule that is in force, and the jobs and rules without it."""
        jobs, rules = list(self.problem.jobs), self.problem.rules
        kinds = {
            "the limit on shifts": ([replace(job, max_shift=None) for job in jobs], replace(rules, max_shift=None)),
            "the fixed jobs": ([replace(job, fixed=False) for job in jobs], rules),
            "the windows": ([replace(job, windows=[]) for job in jobs], rules),
            "the closed weeks": (jobs, replace(rules, closed=frozenset())),
            "the order of the jobs": (jobs, replace(rules, orders=())),
            "keeping units apart": (jobs, replace(rules, aparts=())),
        }
        return ((name, eased) for name, eased in kinds.items() if eased != (jobs, rules))


def _whole_bound(answer: Answer) -> int:
    return math.ceil((answer.bound or 0) - 1e-4)


def _bettered(
    model: Model, objective: dict[int, float], reached: int, bound: int, deadline: Deadline
) -> tuple[Answer, int]:
    """Ask for less than has been reached. That there is none is the proof. Gives the answer and the new bound."""
    model.row("better", objective, most=reached - 1)
    answer = model.relaxed().minimise(objective, deadline.left)
    if answer.status == "optimal":
        bound = max(bound, _whole_bound(answer))
        answer = model.minimise(objective, deadline.left)
        bound = max(bound, _whole_bound(answer))
    elif answer.status == "time limit":
        answer = Answer("time limit")
    return answer, reached if answer.status == "infeasible" else min(bound, reached)
