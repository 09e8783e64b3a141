"""Fewer moves, by solving one stretch of the year exactly at a time while the other jobs stay put."""

import random

from onstream.budget.overhauls.exact import Program, with_shortest_moves
from onstream.budget.overhauls.problem import Problem, signed
from onstream.budget.timing import Deadline

_FREE_JOBS = 36  # about the most that the solver settles in a fraction of a second


def replanned(problem: Problem, plan: list[int], fewest: int, tries: int, deadline: Deadline) -> list[int]:
    """No trade's peak rises. `fewest` is a bound, at which the search may stop."""
    draw, peaks = random.Random(0), problem.peaks(plan)
    for _ in range(tries if len(plan) > _FREE_JOBS else 0):
        if problem.moves(plan) <= fewest or not deadline.left:
            break
        part = problem.around(plan, _near_a_move(problem, plan, draw))
        program = Program(part, peaks, count_moves=True)
        program.tighten(peaks)
        program.model.doing = "Sparing moves"
        program.model.row("no worse", program.moves, most=problem.moves(plan))
        answer = program.model.minimise(program.moves, min(deadline.left, deadline.seconds / 6))
        if answer.values is not None:
            plan = min(with_shortest_moves(problem, program.plan(answer)), plan, key=problem.moves)
    return plan


def _near_a_move(problem: Problem, plan: list[int], draw: random.Random) -> set[int]:
    """The jobs nearest to where one moved job was, or now is."""
    moved = draw.choice([job for job, shift in enumerate(plan) if problem.is_move(job, shift)])
    centres = {week + shift for week in problem.weeks_out[moved][:4] for shift in (0, plan[moved])}
    away = [
        min(abs(signed((week - centre) % problem.weeks, problem.weeks)) for centre in centres)
        for week in range(problem.weeks)
    ]

    def distance(job: int) -> float:
        return min(away[(week + plan[job]) % problem.weeks] for week in problem.weeks_out[job]) + 1.5 * draw.random()

    movable = [job for job, shifts in enumerate(problem.shifts) if len(shifts) > 1]
    return set(sorted(movable, key=distance)[:_FREE_JOBS])
