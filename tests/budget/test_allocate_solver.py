"""The wrapper of the solver that the planning commands share."""

import itertools
import os

import pytest
import scipy.optimize

from onstream.budget.milp import Model
from onstream.inputs.errors import InputError

COSTS, WORTHS = (30, 20, 25, 10), (7, 4, 6, 1)


def knapsack():
    model = Model()
    variables = [model.variable() for _ in COSTS]
    model.row("budget", dict(zip(variables, COSTS, strict=True)), most=55)
    model.row("space", dict.fromkeys(variables, 1), most=3)
    return model, dict(zip(variables, WORTHS, strict=True))


def test_it_agrees_with_brute_force():
    model, worths = knapsack()
    sets = (chosen for size in range(4) for chosen in itertools.combinations(range(4), size))
    best = max(sum(WORTHS[n] for n in chosen) for chosen in sets if sum(COSTS[n] for n in chosen) <= 55)
    answer = model.maximise(worths, 60)
    assert (answer.status, answer.objective, answer.bound) == ("optimal", best, best)


def test_no_answer_is_told_from_no_time():
    model, worths = knapsack()
    assert model.maximise(worths, 0).status == "time limit"
    model.row("target", worths, least=14)
    assert model.minimise({}, 60).status == "infeasible"
    assert model.without("budget").minimise({}, 60).status == "optimal"


def test_what_the_solver_prints_is_not_seen(capfd, monkeypatch):
    solve = scipy.optimize.milp

    def noisy(*arguments, **options):
        os.write(1, b"stray\n")
        return solve(*arguments, **options)

    monkeypatch.setattr(scipy.optimize, "milp", noisy)
    model, worths = knapsack()
    assert model.maximise(worths, 60).objective == pytest.approx(13)
    os.write(1, b"after\n")
    assert capfd.readouterr().out == "after\n"


def test_a_model_that_will_not_load_is_not_called_infeasible():
    model = Model()
    model.row("huge", {model.variable(): 1e16}, most=2e16)
    with pytest.raises(InputError, match="the solver gave up"):
        model.minimise({}, 60)
