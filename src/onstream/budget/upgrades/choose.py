"""The best set, by the surest way that fits: a program, judging every allowed set, or a search."""

import itertools
import math
from dataclasses import dataclass

from onstream.budget.timing import Deadline
from onstream.budget.upgrades.judge import Judge, Outcome
from onstream.budget.upgrades.menu import Budget, Chosen
from onstream.budget.upgrades.plant_job import full_income
from onstream.budget.upgrades.program import Found, Program
from onstream.budget.upgrades.search import Search
from onstream.budget.upgrades.separation import separated
from onstream.budget.upgrades.spec import NPV
from onstream.inputs.errors import InputError

MOST_SETS = 50_000
_FRONTIER_STEPS, _STEPS_PAST_A_LIMIT = 12, 5
_SURELY_FEW = 64  # sets, which are judged with no search first


@dataclass(frozen=True)
class Choice:
    search: str  # milp, enumeration or local search
    best: Outcome
    complete: bool  # whether no allowed set can have been missed
    candidates: list[Outcome]  # for the frontier
    beyond: list[Outcome]  # sets past the budget, which may show that it binds
    bound: float | None = None  # proven, where not complete: on the result, or on the cost of reaching the target


def choose(judge: Judge, seed: int) -> Choice:
    menu, deadline = judge.menu, judge.deadline
    for needs in menu.needs:
        if deadline.left > deadline.seconds / 2:
            judge(needs)
    if not judge.variants and (separation := separated(menu, judge.aim, menu.budget, deadline.part(0.5))):
        return _by_program(judge, Program(menu, separation))
    return _by_judging(judge, deadline.part(0.85), seed)


def _most(judge: Judge, program: Program, budget: Budget) -> Found:
    if judge.aim == NPV:
        assert judge.annuity
        return program.richest(full_income(judge.menu.plant) or 0.0, judge.annuity, budget, judge.deadline)
    return program.most(budget, judge.deadline)


def _cheapest(judge: Judge, program: Program, budget: Budget, start: Outcome) -> Found:
    return program.cheapest(math.log(max(judge.target or 0, 1e-300)), start.chosen, budget, judge.deadline)


def _by_program(judge: Judge, program: Program) -> Choice:
    menu = judge.menu
    found = _most(judge, program, menu.budget)
    most = judge(found.chosen)
    if judge.reaches(most):
        found = _cheapest(judge, program, menu.budget, most)
        judge(_most(judge, program, menu.capped(judge(found.chosen).cost)).chosen)
    elif judge.aim != NPV:
        judge(program.cheapest(most.merit, most.chosen, menu.budget, judge.deadline).chosen)  # of equal sets
    _trim(judge)
    best = judge.best
    if not found.proven:
        same_question = judge.reaches(best) == judge.reaches(most)
        return Choice("milp", best, False, [judge.base, best], [], found.bound if same_question else None)
    if lifted := program if program.separation.all_ways else _without_budget(judge):
        _solve_past_budget(judge, lifted, best)
    else:
        _look_past_budget(judge)
    frontier, money = [judge.base, best], best.cost
    for step in reversed(range(_FRONTIER_STEPS)):
        limit = best.cost * step / _FRONTIER_STEPS
        if limit < money and (point := _most(judge, program, menu.capped(limit))).proven:
            frontier.append(judge(point.chosen))
            money = frontier[-1].cost
    return Choice("milp", best, True, frontier, _beyond(judge))


def _beyond(judge: Judge) -> list[Outcome]:
    return [outcome for outcome in judge.known.values() if judge.menu.exceeded(outcome.chosen)]


def _without_budget(judge: Judge) -> Program | None:
    """A program that also has the ways which cost more than the whole budget, if the plant still separates."""
    try:
        separation = separated(judge.menu, judge.aim, {}, judge.deadline.part(0.25))
    except InputError:  # options that cannot go together, and that the budget had kept apart
        return None
    return Program(judge.menu, separation) if separation else None


def _solve_past_budget(judge: Judge, program: Program, best: Outcome) -> None:
    """Judge the answer with each limit lifted. If that is better, close in on the least that must be added."""
    menu, deadline = judge.menu, judge.deadline

    def better_within(budget: Budget) -> Outcome | None:
        found = _cheapest(judge, program, budget, best) if judge.reaches(best) else _most(judge, program, budget)
        other = judge.aside(found.chosen)
        return other if other and judge.betters(other, best) else None

    any_binds = False
    for resource in menu.budget:
        too_little = menu.budget[resource]
        nearest = better_within({name: limit for name, limit in menu.budget.items() if name != resource})
        any_binds |= nearest is not None
        for _ in range(_STEPS_PAST_A_LIMIT):
            if not nearest or deadline.left < deadline.seconds / 2:  # the frontier needs the rest
                break
            limit = too_little + (menu.cost(nearest.chosen, resource) - too_little) / 3
            other = better_within({**menu.budget, resource: limit})
            nearest, too_little = (other, too_little) if other else (nearest, limit)
    if len(menu.budget) > 1 and not any_binds:
        better_within({})  # they may bind only together


def _trim(judge: Judge) -> None:
    """Judge the best set less each of its options, so that one which adds nothing is left out."""
    while True:
        best = judge.best
        for number in best.chosen:
            judge.aside(judge.menu.without(best.chosen, [number]))
        if judge.best is best:
            return


def _by_judging(judge: Judge, deadline: Deadline, seed: int) -> Choice:
    menu = judge.menu
    if _listed(judge, menu.budget, _SURELY_FEW) is None:
        Search(judge, deadline.part(0.8), seed).run()
    # Once a set reaches the target, none that is dearer matters.
    budget = menu.capped(judge.best.cost) if judge.reaches(judge.best) else menu.budget
    sets, floor = _listed(judge, budget, _affordable(judge, deadline)), None
    if sets is not None:
        floor = _judge_in_order(judge, sets, deadline)
    complete = sets is not None and floor is None
    if sets is None and judge.reaches(judge.best):
        floor = _cost_floor(judge, deadline.part(0.2))
    for chosen in () if complete or judge.reaches(judge.best) else menu.fullest_sets():
        judge.aside(chosen)  # for a ceiling
    _trim(judge)
    _look_past_budget(judge)
    within = [outcome for outcome in judge.known.values() if not menu.exceeded(outcome.chosen)]
    bound = floor if judge.reaches(judge.best) else None
    return Choice("enumeration" if complete else "local search", judge.best, complete, within, _beyond(judge), bound)


def _look_past_budget(judge: Judge) -> None:
    """Judge the best set with one more option, or for a target with a cheaper one in place of one of its own."""
    menu, best, by_cost = judge.menu, judge.best, judge.reaches(judge.best)
    starts = [menu.without(best.chosen, [n]) for n in best.chosen] if by_cost else [best.chosen]
    for start, number in itertools.product(starts, menu.numbers):
        other = menu.with_option(start, number)
        if menu.exceeded(other) and not (by_cost and menu.cost(other) >= best.cost):
            judge.aside(other)


def _affordable(judge: Judge, deadline: Deadline) -> int:
    return min(MOST_SETS, max(_SURELY_FEW, len(judge.known) + int(deadline.left / judge.pace)))


def _listed(judge: Judge, budget: Budget, most: int) -> list[Chosen] | None:
    """The allowed sets, cheapest first. None if there are too many."""
    sets = list(itertools.islice(judge.menu.sets(budget), most + 1))
    return sorted(sets, key=judge.menu.cost) if len(sets) <= most else None


def _judge_in_order(judge: Judge, sets: list[Chosen], deadline: Deadline) -> float | None:
    """If the time runs out, the cost of the first set that is left."""
    enough = math.inf
    for chosen in sets:
        cost = judge.menu.cost(chosen)
        if cost > enough:
            break
        if not deadline.left and chosen not in judge.known:
            return cost
        if judge.reaches(judge(chosen)):
            enough = min(enough, cost * (1 + 1e-12))
    return None


def _cost_floor(judge: Judge, deadline: Deadline) -> float:
    """A cost below which every set has been judged."""
    for share in (0.75, 0.5, 0.25, 0.1):
        money = share * judge.best.cost
        if sets := _listed(judge, judge.menu.capped(money), int(deadline.left / judge.pace)):
            stopped = _judge_in_order(judge, sets, deadline)
            return min(money if stopped is None else stopped, judge.best.cost)
    return 0.0
