"""Readings, heaters and evaporators, against SciPy's fits, steam tables and Arora's thesis (1981)."""

import math

import numpy as np
import pytest
from running import EXAMPLES
from scipy import optimize, stats

import onstream
from onstream import InputError

HEATERS, EVAPORATOR = EXAMPLES / "alumina/heaters.yaml", EXAMPLES / "alumina/evaporator.yaml"
DAYS = np.arange(0.0, 91, 3)
NOISE = np.random.default_rng(4).normal(size=len(DAYS))


def write(path, header, *columns):
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))]), "utf-8")
    return str(path)


def from_readings(tmp_path, values, header="day,steam", days=DAYS, **keys):
    readings = {"file": write(tmp_path / "steam.csv", header, days, values), "price": 30, **keys}
    return onstream.clean({"time_unit": "d", "readings": readings, "cleaning": 116000, "present_interval": 90})


def test_the_slopes_t_interval_is_carried_into_the_interval(tmp_path):
    steam = 710 + 2.3 * DAYS + 25 * NOISE
    plan, line = from_readings(tmp_path, steam, law="linear"), stats.linregress(DAYS, steam)
    reach = stats.t.ppf(0.975, len(DAYS) - 2) * line.stderr
    low, best, high = (math.sqrt(2 * 116000 / 30 / (line.slope + change)) for change in (reach, 0, -reach))
    assert plan.interval == pytest.approx(best)
    assert plan.uncertainty.interval == pytest.approx((low, high), rel=1e-3)
    assert plan.uncertainty.saving[0] < plan.saving < plan.uncertainty.saving[1]


@pytest.mark.parametrize(
    ("law", "shape"),
    [("linear", DAYS / 90), ("square-root", (DAYS / 90) ** 0.5), ("levelling-off", -np.expm1(-DAYS / 30))],
)
@pytest.mark.parametrize("scatter", [0, 2])
def test_the_law_behind_the_readings_is_chosen(tmp_path, law, shape, scatter):
    plan = from_readings(tmp_path, 710 + 290 * shape + scatter * NOISE)
    assert [fit.law for fit in plan.fits if fit.chosen] == [law]
    assert plan.uncertainty.interval == pytest.approx((plan.interval, plan.interval), rel=0.05 if scatter else 1e-3)


def test_levelling_off_agrees_with_nonlinear_least_squares(tmp_path):
    def law(t, start, growth, constant):
        return start - growth * np.expm1(-t / constant)

    def interval(growth, constant):
        return optimize.brentq(
            lambda t: 30 * growth * (constant - (constant + t) * math.exp(-t / constant)) - 116000, 1, 1000
        )

    steam = law(DAYS, 710, 290, 40) + 4 * NOISE
    plan, (fitted, covariance) = from_readings(tmp_path, steam), optimize.curve_fit(law, DAYS, steam, (700, 300, 50))
    fit = next(fit for fit in plan.fits if fit.chosen)
    assert (fit.start, fit.growth, fit.time_constant) == pytest.approx(fitted, rel=1e-5)
    draws = stats.multivariate_t(fitted, covariance, df=len(DAYS) - 3, seed=1).rvs(4000)
    ends = np.quantile([interval(growth, constant) for _, growth, constant in draws], [0.025, 0.975])
    assert plan.uncertainty.interval == pytest.approx(ends, rel=0.01)


def test_units_in_headers_are_heeded(tmp_path):
    plan = from_readings(tmp_path, (710 + 2.3 * DAYS) / 24, "Running time (h),Steam (t/h)", 24 * DAYS)
    assert plan.interval == pytest.approx(math.sqrt(2 * 116000 / 69))


def test_readings_that_do_not_rise_mean_doing_nothing(tmp_path):
    plan = from_readings(tmp_path, steam := 710 - DAYS + NOISE)
    assert (plan.worthwhile, plan.yearly_cost) == (False, pytest.approx(365 * 30 * steam.mean()))
    assert "do not rise" in plan.warnings[0]


def test_no_reading_is_lost_in_silence(tmp_path):
    assert "line 3: left out" in from_readings(tmp_path, [700, "", *(700 + 2 * DAYS[2:])]).warnings[0]
    with pytest.raises(InputError, match=r'line 3, column "steam".*"7O5" is not a number'):
        from_readings(tmp_path, [700, "7O5", *(700 + 2 * DAYS[2:])])
    with pytest.raises(InputError, match="at least 3 readings"):
        from_readings(tmp_path, [700, 710], days=[0, 5])
    with pytest.raises(InputError, match='Add "time:"'):
        from_readings(tmp_path, DAYS, "x,y")


def test_the_thesis_readings_give_three_lines_and_a_weak_plugging_fit():
    plan = onstream.clean(HEATERS, {"heater.area": 60 * 1.24 * 0.86 / 0.168})
    lines = {one.group: (one.line.intercept, one.line.slope) for one in plan.heater.lines}
    for group, line in {"HP": (1.114, 0.669), "MP": (2.4286, 0.340), "LP": (5.298, 0.044)}.items():
        assert lines[group] == pytest.approx(line, abs=5e-4)
    assert (round(plan.heater.plugging.slope, 1), plan.heater.plugging.weak) == (12.8, True)
    assert any("plugging fit is weak" in warning for warning in plan.warnings)


def test_a_heater_costs_what_the_thesis_formula_does():
    formula = (
        "30 * 18.86 * 19.35 * (exp(-sqrt(1e7 / (1.114 + 0.669 * t)) / (0.168 * (4944 - 13.52 * t)))"
        " - exp(-sqrt(1e7 / 1.114) / (0.168 * 4944))) + 83.76 * 13.52 * t"
    )
    typed = onstream.clean({"time_unit": "d", "running_cost": formula, "cleaning": 3250})
    plan = onstream.clean(HEATERS, {"heater.plugging.rate": 13.52})
    assert (plan.interval, plan.yearly_cost) == pytest.approx((typed.interval, typed.yearly_cost), rel=1e-4)
    assert round(plan.interval, 2) == 2.11


def test_a_heater_in_si_units_differs_only_in_the_unit_of_u():
    si = {"heat_unit": "kJ", "heater.specific_heat": 0.86 * 4.1868, "heater.latent_heat": 402.5 * 4.1868}
    plan, in_kcal = onstream.clean(HEATERS, si), onstream.clean(HEATERS)
    assert plan.interval == pytest.approx(in_kcal.interval)
    assert plan.heater.lines[0].clean_u == pytest.approx(1.163 * in_kcal.heater.lines[0].clean_u)


@pytest.mark.parametrize(("unit", "pressure"), [("bara", 10), ("barg", 8.98675), ("kPa", 1000), ("psig", 130.3418)])
def test_steam_temperature_comes_from_pressure(tmp_path, unit, pressure):
    steam = 179.885632  # at 1 MPa: IAPWS-IF97, table 35
    transfer = np.sqrt(1e7 / (2 + 0.3 * DAYS))
    outlet = steam - (steam - 120) * np.exp(-transfer * 100 / (50 * 4200))
    header = f"Days in use,Steam pressure ({unit}),Inlet (°F),Outlet (°C),Flow (m³/h)"
    table = write(tmp_path / "heater.csv", header, DAYS, [pressure] * 31, [248] * 31, outlet, [180] * 31)
    heater = {"readings": table, "area": 100, "specific_heat": 4.2, "density": 1, "steam_price": 20}
    found = onstream.clean({"time_unit": "d", "heater": heater, "cleaning": 5000}).heater
    assert (found.lines[0].line.intercept, found.lines[0].line.slope) == pytest.approx((2, 0.3), rel=1e-4)
    assert found.latent_heat == pytest.approx(2014.4, abs=0.1)


def test_the_evaporators_balance_is_the_thesis():
    plan = onstream.clean(EVAPORATOR, {"cleaning": "{cost: 116000}"})
    balance = plan.evaporator
    assert [round(flash.clean, 2) for flash in balance.flashes] == [5.64, 11.00, 10.60]
    assert [round(heater.clean, 2) for heater in balance.heaters] == [16.08, 13.51]
    # The thesis rounds each heater's steam to 0.01 t/h before adding.
    assert (balance.clean_steam, balance.fouled_steam) == pytest.approx((710.16, 919.44), abs=0.03)
    assert (balance.growth, plan.interval) == pytest.approx((2.325, 57.67), rel=5e-4)


def test_an_evaporator_in_si_units_takes_its_heats_from_steam_tables():
    heater = {"flow": 100, "inlet": 120, "fouled_inlet": 110, "outlet": 150, "steam_pressure": 1}
    flash = {"temperature": 100, "fouled_temperature": 110}
    evaporator = {
        "steam_price": 20,
        "specific_heat": 4,
        "fouled_after": "50 d",
        "heaters": [heater],
        "flashes": [flash],
    }
    balance = onstream.clean({"pressure_unit": "MPa", "evaporator": evaporator, "cleaning": 9000}).evaporator
    assert (balance.clean_steam, balance.fouled_steam) == pytest.approx((12000 / 2014.4, 16000 / 2014.4), rel=1e-4)
    vapour = balance.flashes[0]
    assert (vapour.clean, vapour.fouled) == pytest.approx((20000 / (2675.6 - 400), 16000 / (2691.1 - 440)), rel=1e-4)


@pytest.mark.parametrize(
    ("file", "changes", "words"),
    [
        (HEATERS, {"heater.group": "XP"}, "no group"),
        (HEATERS, {"heater.flow_unit": "m3/h"}, "says l/min"),
        (HEATERS, {"heater.density": 1240}, "limit of 25"),
        (HEATERS, {"heater.readings.inlet": "outlet_c", "heater.readings.outlet": "inlet_c"}, "Check the columns"),
        (HEATERS, {"steam_cap": "{supply: 50, output_value: 1}"}, "needs other_use"),
        (EVAPORATOR, {"heat_unit": "kJ"}, "heat_unit"),
        (EVAPORATOR, {"evaporator.flashes.2.temperature": 120}, "hot to cold"),
        (EVAPORATOR, {"evaporator.heaters.1.fouled_inlet": 105}, "would save steam"),
        (HEATERS.with_name("heater-readings.csv"), {}, "in a YAML file"),
    ],
)
def test_bad_equipment_is_refused_with_its_fix(file, changes, words):
    with pytest.raises(InputError, match=words):
        onstream.clean(file, changes)
