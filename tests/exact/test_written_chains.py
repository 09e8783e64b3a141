"""Chains given state by state, with the traps that such files can have."""

import math

import pytest

import onstream


def solve(states, transitions, parameters=None, **options):
    moves = [list(transition) for transition in transitions]
    plant = {"name": "Chain", "parameters": parameters or {}, "chain": {"states": states, "transitions": moves}}
    return onstream.solve(onstream.load(plant), **options)


def test_two_states_match_the_textbook():
    moves = [("Up", "Down", "failing"), ("Down", "Up", "mending")]
    result = solve({"Up": 1, "Down": 0}, moves, {"failing": 0.02, "mending": 0.08}, at=[10])
    assert (result.availability, result.mean_up_time, result.mean_time_to_first_stop) == pytest.approx((0.8, 50, 50))
    assert {p.name: p.gain for p in result.priorities} == pytest.approx({"mending": 0.16, "failing": -0.16})
    (found,) = result.transient
    assert found.availability == pytest.approx(0.8 + 0.2 / math.e, rel=1e-12)
    assert found.mean_availability == pytest.approx(0.8 + 0.2 * (1 - 1 / math.e), rel=1e-12)
    assert found.reliability == pytest.approx(math.exp(-0.2), rel=1e-12)


def test_an_unreachable_state_is_named_and_left_out():
    moves = [("Up", "Down", 1), ("Down", "Up", 3), ("Island", "Up", 1)]
    result = solve({"Up": 1, "Down": 0, "Island": 0.5}, moves)
    assert (result.states, result.availability) == (2, pytest.approx(0.75))
    assert any('"Island" cannot be reached' in warning for warning in result.warnings)


def test_an_absorbing_stop_is_named_and_takes_the_long_run():
    moves = [("Both", "One", 0.2), ("One", "Both", 1), ("One", "Scrap", 0.1)]
    result = solve({"Both": 1, "One": 0.5, "Scrap": 0}, moves)
    assert (result.availability, result.stops_per_year, result.mean_up_time) == (0, 0, None)
    assert result.mean_time_to_first_stop == pytest.approx((0.2 + 1 + 0.1) / (0.2 * 0.1), rel=1e-12)
    assert any("no way back" in warning and '"Scrap"' in warning for warning in result.warnings)


def test_several_traps_are_weighed_by_the_chance_of_each():
    moves = [("New", "Safe", 1), ("New", "Up", 3), ("Up", "Down", 1), ("Down", "Up", 4)]
    result = solve({"New": 1, "Safe": 0.5, "Up": 1, "Down": 0}, moves)
    assert (result.availability, result.production) == pytest.approx((0.25 + 0.75 * 0.8, 0.125 + 0.75 * 0.8))
    assert result.mean_time_to_first_stop is None


def test_a_chain_that_starts_stopped():
    result = solve({"Cold": 0, "Up": 1}, [("Cold", "Up", 0.5)], at=[2])
    assert (result.availability, result.mean_time_to_first_stop) == (1, 0)
    assert (result.transient[0].availability, result.transient[0].reliability) == pytest.approx((1 - 1 / math.e, 0))


def test_a_long_chain_over_time_is_an_erlang_life():
    steps, time = 700, 690
    states = {f"S{n}": int(n < steps) for n in range(steps + 1)}
    result = solve(states, [(f"S{n}", f"S{n + 1}", 1) for n in range(steps)], at=[time])
    lasts = math.fsum(math.exp(n * math.log(time) - time - math.lgamma(n + 1)) for n in range(steps))
    assert result.mean_time_to_first_stop == pytest.approx(steps, rel=1e-12)
    assert (result.transient[0].availability, result.transient[0].reliability) == pytest.approx(
        (lasts, lasts), rel=1e-9
    )
