"""Plants that are legal but hard on arithmetic, against mpmath and textbook formulas."""

import math

import mpmath
import pytest
from oracle import Oracle, gain
from random_plants import RULES

import onstream

ENGINES = ("closed form", "markov")


def stage(name, failure_rate, repair_rate, **keys):
    return {"name": name, "failure_rate": failure_rate, "repair_rate": repair_rate, **keys}


def solve(rule, stages, **options):
    return onstream.solve(onstream.load({"name": "Plant", "when_stopped": rule, "stages": stages}), **options)


def ten_digits(expected):
    return pytest.approx(float(expected), rel=1e-10, abs=0)


VERY_RELIABLE = [
    stage("Pumps", 1e-5, 2, units=3, running=1, repairers=1),
    stage("Fans", 1e-8, 0.125, units=2, running=2, capacity=1),
]
TWELVE_ORDERS = [
    stage("Relay", 1e3, 1e6, units=2, running=1),
    stage("Vessel", 1e-9, 1e-6, units=2, running=2),
    stage("Pump", 1e-3, 1),
]


@pytest.mark.parametrize("stages", [VERY_RELIABLE, TWELVE_ORDERS], ids=["1e-14", "twelve orders"])
@pytest.mark.parametrize(
    ("rule", "method"), [("idle", "markov"), *((rule, method) for rule in ("freeze", "run") for method in ENGINES)]
)
def test_ten_digits(stages, rule, method):
    plant = {"when_stopped": rule, "stages": stages}
    result, oracle = solve(rule, stages, method=method), Oracle(plant, digits=50)
    assert result.unavailability == ten_digits(oracle.shortfall("availability"))
    assert result.stops_per_year == ten_digits(8760 * oracle.stop_rate())
    assert result.mean_time_to_first_stop == ten_digits(oracle.mean_time_to_first_stop())
    for loss in result.losses:
        assert loss.lost_hours == ten_digits(8760 * oracle.losses()[1][loss.name])
    for priority in result.priorities:
        assert priority.gain == pytest.approx(gain(plant, priority.name, digits=50), rel=1e-6, abs=0)


@pytest.mark.parametrize("method", ENGINES)
def test_a_plant_that_is_hardly_ever_up_keeps_the_digits_of_its_availability(method):
    result = solve("run", [stage("Wreck", 1, 1e-7), stage("Ruin", 1, 1e-7)], method=method)
    each = 1e-7 / (1 + 1e-7)
    assert result.availability == ten_digits(each**2)
    assert result.priorities[0].gain == pytest.approx(each**2 * (1 - each), rel=1e-8, abs=0)
    assert result.priorities[0].if_never_failed == pytest.approx(each, rel=1e-8, abs=0)


@pytest.mark.parametrize("method", ["auto", "markov"])
@pytest.mark.parametrize("rule", RULES)
def test_a_repair_that_takes_no_time_is_a_stop_that_loses_nothing(rule, method):
    pumps = stage("Pumps", 0.01, 0.1, units=2, running=1)
    result = solve(rule, [{"name": "Trip", "mtbf": 100, "mttr": 0}, pumps], method=method, at=[30])
    without = Oracle({"when_stopped": rule, "stages": [pumps]})
    assert result.unavailability == ten_digits(without.shortfall("availability"))
    assert result.stops_per_year == ten_digits(8760 * (without.stop_rate() + result.availability / 100))
    up, mean_up, lasting = without.at(30)
    (found,) = result.transient
    assert (found.availability, found.mean_availability) == pytest.approx((up, mean_up), rel=1e-10)
    assert found.reliability == ten_digits(lasting * math.exp(-0.3))


@pytest.mark.parametrize("method", ["auto", "markov"])
@pytest.mark.parametrize("rule", RULES)
def test_stages_that_never_fail(rule, method):
    sound = stage("Pipe", 0, 1, units=2, running=1)
    result = solve(rule, [sound, stage("Pump", 0.01, 0.09)], method=method)
    assert result.availability == ten_digits(0.9)
    assert [(p.name, p.gain, p.if_never_failed) for p in result.priorities] == [
        ("Pump", ten_digits(0.09), 1),
        ("Pipe", 0, ten_digits(0.9)),
    ]
    alone = solve(rule, [sound], method=method, at=[10])
    assert (alone.availability, alone.stops_per_year, alone.mean_time_to_first_stop) == (1, 0, None)
    assert (alone.transient[0].availability, alone.transient[0].reliability) == pytest.approx((1, 1))


@pytest.mark.parametrize("method", ENGINES)
@pytest.mark.parametrize(
    ("needed", "repairers", "failure_rate"), [(900, 1000, 0.005), (700, 8, 0.001), (400, 5, 0.001)]
)
def test_a_thousand_units(needed, repairers, failure_rate, method):
    bank = stage("Cells", failure_rate, 0.1, units=1000, running=1000, needed=needed, repairers=repairers)
    result = solve("run", [bank], method=method)
    with mpmath.workdps(40):
        failing = [mpmath.mpf(failure_rate) * (1000 - failed) for failed in range(1000)]
        weights = [mpmath.mpf(1)]
        for failed, rate in enumerate(failing):
            weights.append(weights[-1] * rate / (0.1 * min(failed + 1, repairers)))
        spare, total = 1000 - needed, sum(weights)
        down = sum(weights[spare + 1 :]) / total
        mean_failed = sum(failed * weight for failed, weight in enumerate(weights)) / total
        slope = sum((failed - mean_failed) * weights[failed] for failed in range(spare + 1, 1001)) / total
        first_stop = sum(sum(weights[: n + 1]) / (weights[n] * failing[n]) for n in range(spare + 1))
    assert result.unavailability == ten_digits(down)
    assert result.priorities[0].gain == pytest.approx(float(slope), rel=1e-8, abs=0)
    assert result.mean_time_to_first_stop == ten_digits(first_stop)


def weibull(name, shape, scale, **keys):
    return {"name": name, "failure": {"weibull": {"shape": shape, "scale": scale}}, "repair": {"fixed": 8}, **keys}


@pytest.mark.parametrize("shape", [0.4, 1.5, 12])
def test_weibull_lives_in_series_have_a_weibull_least(shape):
    scales = (500, 2000)
    result = solve("idle", [weibull(f"Mill {scale}", shape, scale) for scale in scales], at=[300])
    least = sum(scale**-shape for scale in scales) ** (-1 / shape)
    assert result.method == "closed form"
    assert result.availability == ten_digits(1 / (1 + sum(8 / s / math.gamma(1 + 1 / shape) for s in scales)))
    assert result.mean_time_to_first_stop == ten_digits(least * math.gamma(1 + 1 / shape))
    assert result.transient[0].reliability == ten_digits(math.exp(-((300 / least) ** shape)))


def test_other_lives_in_series_with_a_standby_pair():
    failure, repair = 0.01, 0.1
    stages = [
        {"name": "Liner", "failure": {"uniform": {"min": 100, "max": 900}}, "mttr": 5},
        {"name": "Belt", "failure": {"lognormal": {"mu": 6, "sigma": 0.8}}, "mttr": 5},
        stage("Pumps", failure, repair, units=2, running=1),
    ]
    root = mpmath.sqrt(repair**2 + 4 * failure * repair)
    slow, fast = ((sign * root - 2 * failure - repair) / 2 for sign in (1, -1))

    def lasts(time):
        pair = (slow * mpmath.exp(fast * time) - fast * mpmath.exp(slow * time)) / (slow - fast)
        return min(1, (900 - time) / 800) * mpmath.ncdf((6 - mpmath.log(time)) / 0.8) * pair

    result = solve("freeze", stages, at=[250])
    assert result.mean_time_to_first_stop == ten_digits(mpmath.quad(lasts, [0, 10, 100, 900]))
    assert result.transient[0].reliability == ten_digits(lasts(250))
