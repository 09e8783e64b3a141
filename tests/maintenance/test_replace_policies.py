"""Each replacement policy against a closed form, RePyability or a simulation."""

import math

import lifetimes
import numpy as np
import pytest
from scipy import integrate, optimize, stats

import onstream
from onstream.laws import distributions as laws
from onstream.maintenance.renewal.life import Life
from onstream.maintenance.replacing.periodic import renewals

YEAR = 8760
SEAL = {"life": {"weibull": {"shape": 2.5, "scale": 1000}}, "planned": {"cost": 1}, "breakdown": {"cost": 5}}
STATES = [
    {"name": "good", "mean_stay": 5000, "failure_rate": 1e-6},
    {"name": "worn", "mean_stay": 2500, "failure_rate": 2e-5},
    {"name": "bad", "mean_stay": 2500, "failure_rate": 3e-4, "planned": {"cost": 1500, "downtime": 90}},
]
# The downtimes and the discount are large, so that a fault in either would show.
PUMP = {
    "life": {"weibull": {"shape": 2.8, "scale": 9000}},
    "planned": {"cost": 1000, "downtime": 200},
    "breakdown": {"cost": 4000, "downtime": 900},
    "minimal_repair": {"cost": 1500, "cost_sd": 1500, "downtime": 500},
    "overhaul": {"cost": 150, "downtime": 100, "restores": 0.8},
    "opportunity": {"mean_gap": 1500, "cost": 800},
    "downtime_cost": 2,
}


def plan(file, name, **changes):
    return next(one for one in onstream.replace(file | changes).policies if one.name == name)


def assert_as_simulated(file, found):
    simulate = getattr(lifetimes, found.name.replace(" ", "_"))
    cost, error = lifetimes.yearly_cost(lambda ledger: simulate(ledger, file, found), file)
    assert found.yearly_cost == pytest.approx(cost, abs=4 * error)
    assert error < 0.015 * cost


@pytest.mark.parametrize("discount", [0, 0.9])
def test_each_policy_of_a_life_costs_what_its_simulation_does(discount):
    file = PUMP | {"discount_rate": discount}
    policies = onstream.replace(file).policies
    assert [one.acts for one in policies] == [False] + [True] * 6
    for found in policies:
        assert_as_simulated(file, found)


@pytest.mark.parametrize("discount", [0, 0.9])
@pytest.mark.parametrize("watching", [{}, {"inspection_cost": 60}])
def test_a_condition_threshold_costs_what_its_simulation_does(watching, discount):
    file = {key: PUMP[key] for key in ("planned", "breakdown", "downtime_cost")}
    file |= {"condition": {"states": STATES} | watching, "discount_rate": discount}
    found = plan(file, "condition")
    assert_as_simulated(file, found)
    for state in ("worn", "bad"):
        today = {"present_threshold": state} | ({"present_interval": found.interval} if watching else {})
        assert plan(file, "condition", **today).saving >= -1e-9


def test_age_agrees_with_repyability():
    import surpyval
    from repyability import NonRepairable

    peer = NonRepairable(surpyval.Weibull.from_params([1000, 2.5]))
    peer.set_costs_planned_and_unplanned(1, 5)
    assert plan(SEAL, "age").interval == pytest.approx(peer.find_optimal_replacement(), rel=1e-4)


@pytest.mark.parametrize(
    ("life", "law"),
    [
        ({"gamma": {"shape": 4, "scale": 250}}, stats.gamma(4, scale=250)),
        ({"lognormal": {"mu": 7, "sigma": 0.4}}, stats.lognorm(0.4, scale=math.exp(7))),
        ({"normal": {"mean": 1000, "sd": 200}}, stats.truncnorm(-5, np.inf, 1000, 200)),
        ({"uniform": {"min": 100, "max": 2000}}, stats.uniform(100, 1900)),
        ({"weibull": {"shape": 40, "scale": 1000}}, stats.weibull_min(40, scale=1000)),
    ],
)
def test_the_best_age_meets_barlow_and_hunters_condition(life, law):
    found = plan(SEAL, "age", life=life)
    age, running = found.interval, integrate.quad(law.sf, 0, found.interval, points=[100], epsrel=1e-12)[0]
    assert law.pdf(age) / law.sf(age) * running - law.cdf(age) == pytest.approx(1 / 4, rel=1e-5)
    assert found.yearly_cost == pytest.approx(YEAR * (1 + 4 * law.cdf(age)) / running, rel=1e-9)


def test_recorded_lives_are_replaced_just_before_one_of_them():
    lives = np.array([120, 610, 640, 700, 910, 1000, 1300, 1700])
    costs = [(1 + 4 * (lives < age).mean()) / np.minimum(lives, age).mean() for age in lives]
    found = plan(SEAL, "age", life={"empirical": lives.tolist()})
    assert (found.interval, found.yearly_cost) == pytest.approx((lives[np.argmin(costs)], YEAR * min(costs)))


@pytest.mark.parametrize("shape", [0.5, 2, 30])
def test_the_renewal_function_of_a_gamma_life_is_its_series(shape):
    times = shape * np.array([0.05, 0.4, 1, 2.5, 7, 30])
    series = sum(stats.gamma.cdf(times, n * shape) for n in range(1, 300))
    assert renewals(Life(laws.Gamma(shape, 1.0)), 8 * shape)(times) == pytest.approx(series, rel=3e-4, abs=1e-9)


def test_block_with_two_phases_is_its_closed_form():
    def cost(interval):
        return YEAR * (1 + 10 * (interval / 1000 - (1 - math.exp(-interval / 250)) / 4)) / interval

    best = optimize.minimize_scalar(cost, bounds=(50, 1000), method="bounded", options={"xatol": 1e-8})
    found = plan(SEAL, "block", life={"gamma": {"shape": 2, "scale": 500}}, breakdown={"cost": 10})
    assert (found.interval, found.yearly_cost) == pytest.approx((best.x, best.fun), rel=1e-5)


@pytest.mark.parametrize(("shape", "ratio"), [(1.8, 4), (1.05, 300), (6, 0.01)])
def test_minimal_repair_is_its_closed_form(shape, ratio):
    file = {"life": {"weibull": {"shape": shape, "scale": 900}}, "planned": {"cost": ratio}}
    found = plan(file, "minimal repair", minimal_repair={"cost": 1})
    interval = 900 * (ratio / (shape - 1)) ** (1 / shape)
    assert found.interval == pytest.approx(interval, rel=1e-6)
    assert found.yearly_cost == pytest.approx(YEAR * ratio * shape / (shape - 1) / interval)


def test_a_gamma_hazard_goes_on_where_the_survival_underflows():
    times = np.array([10.0, 500, 700, 1e4, 1e9])
    assert Life(laws.Gamma(2, 1.0)).cumulative_hazard(times) == pytest.approx(times - np.log1p(times), rel=1e-12)


def test_the_count_of_overhauls_is_the_best_of_their_closed_forms():
    def least(count):
        repairs = sum((0.2 * k + 1) ** 3 - (0.2 * k) ** 3 for k in range(count + 1))
        fixed = 20 + 2 * count
        interval = 1000 * (fixed / (2 * 5 * repairs)) ** (1 / 3)
        return YEAR * 1.5 * fixed / ((count + 1) * interval), interval, count

    file = {"life": {"weibull": {"shape": 3, "scale": 1000}}, "planned": {"cost": 20}, "minimal_repair": {"cost": 5}}
    found = plan(file, "overhaul", overhaul={"cost": 2, "restores": 0.8})
    assert (found.yearly_cost, found.interval, found.overhauls) == pytest.approx(min(map(least, range(1, 30))))


def test_constant_opportunities_make_an_age_policy():
    found, age = plan(SEAL, "opportunistic", opportunity={"mean_gap": 1e-3, "cost": 1}), plan(SEAL, "age")
    assert (found.interval, found.yearly_cost) == pytest.approx((age.interval, age.yearly_cost), rel=1e-5)


def test_an_economic_life_with_a_linear_cost_is_the_square_root_rule():
    found = onstream.replace(
        {"time_unit": "y", "economic_life": {"price": 12000, "running_cost": "500 + 400 * t", "resale": 2000}}
    )
    assert (found.interval, found.yearly_cost) == pytest.approx((math.sqrt(50), 500 + 400 * math.sqrt(50)))


def test_a_discounted_economic_life_has_the_least_present_value():
    rate = math.log(1.1)

    def present_value(age):
        running = 800 * math.expm1((0.25 - rate) * age) / (0.25 - rate)
        return (9000 + running - 7000 * math.exp(-(0.3 + rate) * age)) / -math.expm1(-rate * age)

    best = optimize.minimize_scalar(present_value, bounds=(1, 30), method="bounded", options={"xatol": 1e-9})
    costs = {"price": 9000, "running_cost": "800 * exp(t / 4)", "resale": "7000 * exp(-0.3 * t)"}
    found = onstream.replace({"time_unit": "y", "economic_life": costs, "discount_rate": "10%"})
    assert (found.interval, found.present_value) == pytest.approx((best.x, best.fun), rel=1e-6)


@pytest.mark.parametrize("age", [None, 300, 950, 1200])
def test_the_cautious_cost_is_that_of_the_worst_life(age):
    """A linear programme over all laws on a fine grid finds none that costs more, and one that costs as much."""
    file = SEAL | {"life": {"mean": 1000, "sd": 150}, "downtime_cost": 0}
    file |= {"planned": {"cost": 1, "downtime": 10}, "breakdown": {"cost": 8, "downtime": 60}}
    result = onstream.replace(file | ({"present_interval": age} if age else {}))
    found = result.present if age else result.policies[1]
    lives = np.union1d(np.linspace(0, 4000, 2001), found.interval + np.array([0, 1e-6]))
    fails = lives <= found.interval
    net = np.where(fails, 8, 1) - found.yearly_cost / YEAR * np.where(fails, lives + 60, found.interval + 10)
    moments = [(lives / 1000) ** power for power in range(3)]
    assert optimize.linprog(-net, A_eq=moments, b_eq=[1, 1, 1 + 0.15**2]).fun == pytest.approx(0, abs=1e-3)


def test_the_best_age_gives_its_promised_availability_in_a_plant():
    jobs = {"planned": {"downtime": 6}, "breakdown": {"downtime": 40}}
    found = plan(SEAL | jobs, "age", objective="availability")
    stage = {"name": "Pump", "failure": SEAL["life"], "mttr": 40, "preventive": {"age": found.interval, "duration": 6}}
    simulated = onstream.simulate(onstream.load({"stages": [stage]}), priorities=False, precision="0.3%")
    assert 1 - simulated.availability == pytest.approx(found.unavailability, rel=0.006)
    assert found.unavailability < 0.6 * plan(SEAL | jobs, "run to failure", objective="availability").unavailability


def test_many_overhauls_are_found_where_a_few_do_not_pay():
    file = {"life": {"gamma": {"shape": 3, "scale": 100}}, "planned": {"cost": 30}, "minimal_repair": {"cost": 1}}
    result = onstream.replace(file | {"overhaul": {"cost": 0.01, "restores": 1}})
    assert (result.best, result.policies[1].overhauls) == ("overhaul", 40)
    assert "the most that is tried" in result.warnings[0]
