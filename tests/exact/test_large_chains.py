"""The iterative solvers, against the closed forms and against elimination."""

import tracemalloc

import numpy as np
import pytest
from oracle import Oracle
from random_plants import RULES, random_plant

import onstream
from onstream.engines import elimination, limits
from onstream.engines.markov import adjoint, balance
from onstream.engines.markov.generate import generate


def plant_of(rule, rates, **keys):
    stages = [{"name": f"S{n}", "failure_rate": f, "repair_rate": r, **keys} for n, (f, r) in enumerate(rates)]
    return onstream.load({"name": "Plant", "when_stopped": rule, "crews": {"fitters": 1}, "stages": stages})


def check_against_closed_form(plant, solver, **options):
    chain, formula = (onstream.solve(plant, method=method, **options) for method in ("markov", "closed form"))
    assert solver in chain.method_detail
    for measure in ("unavailability", "lost_production", "stops_per_year", "mean_time_to_first_stop"):
        assert getattr(chain, measure) == pytest.approx(getattr(formula, measure), rel=1e-10, abs=0), measure
    for field, tolerance in (("gain", 1e-5), ("if_never_failed", 1e-11)):
        found, expected = ({p.name: getattr(p, field) for p in result.priorities} for result in (chain, formula))
        assert found == pytest.approx(expected, rel=tolerance, abs=0), field
    for found, expected in zip(chain.transient, formula.transient, strict=True):
        assert vars(found) == pytest.approx(vars(expected), abs=1e-9)


@pytest.mark.parametrize("rule", ["freeze", "run"])
@pytest.mark.parametrize("failure_rate", [0.02, 1e-6], ids=["common", "1e-14"])
def test_gauss_seidel_its_adjoint_and_uniformisation(rule, failure_rate):
    rates = [(failure_rate * (1 + n / 5), 0.1 + n / 50) for n in range(6)]
    plant = plant_of(rule, rates, units=3, running=2, repairers=2)
    check_against_closed_form(plant, "Gauss-Seidel", at=[1, 50, 1e6])


def test_the_kernels_for_the_largest_chains(monkeypatch):
    monkeypatch.setattr("onstream.engines.markov.chain._MANY_MOVES", 0)
    check_against_closed_form(plant_of("freeze", [(0.01, 0.1)] * 10, units=2, running=1, repairers=1), "Gauss-Seidel")


@pytest.mark.parametrize("rule", RULES)
def test_gauss_seidel_matches_elimination_state_by_state(rule):
    rates = [(0.01 * (n + 1), 0.3) for n in range(6 if rule == "run" else 7)]
    chain = generate(plant_of(rule, rates, units=2, running=1, crew="fitters")).chain
    found = balance.balance(chain)
    assert found.by_sweeps_alone
    np.testing.assert_allclose(found.shares, elimination.stationary(elimination.dense(chain.dense())), rtol=1e-10)


STIFF = [(10.0 ** (3 * n - 9), 10.0 ** (3 * n - 8)) for n in range(5)]
SLOW = [(0.001, 0.02), (0.0012, 0.02)]


@pytest.mark.parametrize("solver", ["elimination", "multilevel"])
@pytest.mark.parametrize(
    ("rates", "keys"),
    [(STIFF, {"units": 3, "running": 2}), (SLOW, {"units": 40, "running": 19, "repairers": 1})],
    ids=["stiff", "slowly mixing"],
)
def test_chains_that_sweeps_cannot_solve(rates, keys, solver, monkeypatch):
    if solver == "multilevel":  # the gains then come from differences if it is stiff, or else from GMRES
        monkeypatch.setattr(limits, "ELIMINATION_WORK", 0)
    check_against_closed_form(plant_of("run", rates, **keys), solver)


def test_one_very_slow_repair_among_many_stages():
    rates = [(2e-5, 5e-4)] + [(0.05, 2 + n / 10) for n in range(12)]
    check_against_closed_form(plant_of("freeze", rates, units=2, running=1, repairers=1), "multilevel")


def test_gains_survive_an_adjoint_that_does_not_settle(monkeypatch):
    monkeypatch.setattr(adjoint, "_MOST_SWEEPS", 4)
    check_against_closed_form(plant_of("run", [(0.01, 0.1)] * 6, units=2, running=1), "Gauss-Seidel")


def test_a_solution_that_does_not_settle_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "ELIMINATION_WORK", 0)
    monkeypatch.setattr(balance, "_MOST_CYCLES", 1)
    with pytest.raises(onstream.InputError, match="did not converge"):
        onstream.solve(plant_of("run", STIFF, units=3, running=2), method="markov")


def test_states_that_need_several_words():
    result = onstream.solve(plant_of("idle", [(1e-4 * n, 1) for n in range(1, 201)]), method="markov")
    assert (result.states, result.availability) == (201, pytest.approx(1 / (1 + 2.01), rel=1e-12))


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", range(30))
def test_a_chain_is_built_if_it_just_fits_and_refused_if_not(seed, rule):
    keys = random_plant(seed, rule)
    plant = onstream.load(keys)
    states = len(generate(plant).chain)
    assert len(generate(plant, states).chain) == states <= len(Oracle(keys).states)
    with pytest.raises(onstream.InputError, match="past the limit"):
        generate(plant, states - 1)


def trains(count):
    single = [[{"name": f"S{n}", "failure_rate": 0.01, "repair_rate": 1}] for n in range(count)]
    return [{"name": "Group", "parallel": [{"name": f"T{n}", "stages": stages} for n, stages in enumerate(single)]}]


@pytest.mark.parametrize(
    "stages",
    [
        [{"name": f"S{n}", "units": 2, "running": 1, "mtbf": 100, "mttr": 1} for n in range(19)],
        trains(40),
        [{"name": "Unlike", "running": 40, "mttr": 1, "units": [{"name": f"U{n}", "mtbf": 100} for n in range(40)]}],
    ],
    ids=["pairs", "trains", "unlike units"],
)
def test_a_hopeless_chain_is_refused_before_memory_is_spent(stages):
    plant, solve = onstream.load({"name": "Huge", "stages": stages}), onstream.solve
    tracemalloc.start()
    try:
        with pytest.raises(onstream.InputError, match=r"past the limit of .* states"):
            solve(plant, method="markov")
        assert tracemalloc.get_traced_memory()[1] < 5e6
    finally:
        tracemalloc.stop()
