"""The search for the best interval, against closed forms."""

import math

import numpy as np
import pytest

from onstream.inputs.errors import InputError
from onstream.inputs.job import Job
from onstream.maintenance.optimum import minimise
from onstream.maintenance.sensitivity import Outcome, sensitivities


@pytest.mark.parametrize("unit", [1e-4, 1.0, 8760.0])
@pytest.mark.parametrize("scale", [0.01, 7.0, 5000.0])
def test_the_square_root_rule_holds_in_any_unit_from_any_scale(unit, scale):
    best = minimise(lambda t: 50 * unit / t + 2 * t / unit, scale * unit)
    assert best.interval == pytest.approx(5 * unit, rel=1e-10)
    assert best.cost == pytest.approx(20, rel=1e-14)
    reach = 1.05 + math.sqrt(1.05**2 - 1)
    assert best.within(0.05) == pytest.approx((5 * unit / reach, 5 * unit * reach), rel=1e-10)
    assert min(best.curve(), key=lambda point: point.cost).interval == best.interval


def test_the_deeper_of_two_dips_wins_even_at_a_corner():
    best = minimise(lambda t: np.minimum(1 + np.log(t) ** 2, 0.999 + abs(np.log(t / 321))), 1.0)
    assert best.interval == pytest.approx(321, rel=1e-10)


def test_a_bound_is_named():
    assert (best := minimise(lambda t: 50 / t + 2 * t, 1.0, longest=3)).bound == "longest"
    assert best.interval == best.within(0.01)[1] == 3
    assert (best := minimise(lambda t: 50 / t + 2 * t, 1.0, shortest=8)).bound == "shortest"
    assert best.interval == 8
    assert minimise(lambda t: 50 / t + 2 * t, 1.0, shortest=4.99, longest=5.01).bound is None


def test_never_wins_when_the_cost_only_falls():
    best = minimise(lambda t: 10 + 1 / t, 1.0, never=10)
    assert (best.interval, best.cost) == (None, 10)
    assert best.within(0.01) == (pytest.approx(10), None)
    assert minimise(lambda t: 10 + 1 / t, 1.0).interval is None


def test_inputs_that_cannot_be_scaled_move_less_or_not_at_all():
    def answer(job):
        share = float(job.document["share"])
        if share > 1:
            raise InputError("too much")
        return Outcome(share, share * int(job.document["units"]))

    job = Job.open({"share": 0.9, "units": 2, "nothing": 0, "seed": 4})
    found = {one.key: one for one in sensitivities(job, answer, skip=["seed"], whole=["units"])}
    assert list(found) == ["units", "share", "nothing"]
    assert (found["share"].low.value, found["share"].high.value) == ("0.72", "0.945")
    assert (found["units"].low.cost, found["units"].high.cost) == (0.9, 2.7)
    assert found["nothing"].low is found["nothing"].high is None
