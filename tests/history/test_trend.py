"""Trend tests, the power law and the mean cumulative function, against formulas, SurPyval and simulation."""

import numpy as np
import pytest
from life_data import date, holds, log, table
from running import answer, refusal
from scipy import stats
from surpyval.recurrent import CrowAMSAA, NonParametricCounting

import onstream
from onstream.history.power_law import fit_power_law, fits_poorly
from onstream.history.trend_tests import Watch, trend_tests

AGES = np.array([120.0, 390, 470, 610, 700, 700, 760, 840, 905, 950])


def process(generator, shape, expected, end=1.0):
    return end * np.sort(generator.random(generator.poisson(expected))) ** (1 / shape)


@pytest.mark.parametrize("end", [1000, None])
def test_one_machine_against_the_textbook_formulas(tmp_path, end):
    rows = [(age, "failure") for age in AGES] + [(end, "end")] * bool(end)
    result = onstream.trend(table(tmp_path, "hours,event", rows), ahead=200)
    free, last = (AGES, end) if end else (AGES[:-1], AGES[-1])
    laplace = (free.mean() - last / 2) / last * np.sqrt(12 * len(free))
    handbook = 2 * np.log(last / free).sum()
    shape = 2 * len(AGES) / handbook
    assert (result.laplace.statistic, result.laplace.p_value) == pytest.approx((laplace, 2 * stats.norm.sf(laplace)))
    assert result.mil_hdbk_189.statistic == pytest.approx(handbook)
    assert result.mil_hdbk_189.p_value == pytest.approx(2 * stats.chi2.cdf(handbook, 2 * len(free)))
    scatter = stats.variation(np.diff(AGES, prepend=0), ddof=1)
    assert result.lewis_robinson.statistic == pytest.approx(laplace / scatter)
    assert (result.power_law.shape, result.power_law.scale) == pytest.approx((shape, last / 10 ** (1 / shape)))
    assert result.power_law.present_mtbf == pytest.approx(last / 10 / shape)
    assert result.forecast.events == pytest.approx(10 * ((1 + 200 / last) ** shape - 1))


def test_gaps_give_the_same_as_ages(tmp_path):
    ages = answer("trend", table(tmp_path, "hours", AGES[:, None]))
    gaps = answer("trend", table(tmp_path, "hours", np.diff(AGES, prepend=0)[:, None]), "--gaps")
    assert gaps["laplace"] == ages["laplace"]


@pytest.mark.parametrize(
    ("header", "event", "end"),
    [("machine,days,event", "repair", "End"), ("grid,days,status", 1, 0), ("lab,days,censored", 0, 1)],
)
def test_a_fleet_against_surpyval(tmp_path, header, event, end):
    generator, rows = np.random.default_rng(0), []
    for machine, last in enumerate(generator.uniform(300, 900, 12).round()):
        rows += [(np.ceil(age), machine, 0) for age in process(generator, 1.6, last / 150, last)] + [(last, machine, 1)]
    result = onstream.trend(table(tmp_path, header, [(f"M{who}", age, end if c else event) for age, who, c in rows]))
    data = dict(zip("xic", np.array(rows).T, strict=True))
    scale, shape = CrowAMSAA.fit(**data).params
    assert (result.power_law.shape, result.power_law.scale) == pytest.approx((shape, scale), rel=1e-3)
    times = [point.time for point in result.mean_cumulative]
    assert times == sorted({age for age, _, censored in rows if not censored})
    theirs = NonParametricCounting.fit(**data)
    assert [point.events for point in result.mean_cumulative] == pytest.approx(theirs.mcf(times))
    ends = np.array([(point.low, point.high) for point in result.mean_cumulative])
    assert ends == pytest.approx(np.sort(theirs.mcf_cb(times)), rel=1e-4)


def test_late_starts_are_not_at_risk_before_them(tmp_path):
    rows = ["A,0,start", "A,10,x", "A,60,x", "A,100,end", "B,50,start", "B,70,x", "B,100,end"]
    result = onstream.trend(table(tmp_path, "unit,hours,event", rows))
    assert [point.events for point in result.mean_cumulative] == [1, 1.5, 2]
    assert result.verdict == "too few data to say"


def test_each_test_finds_a_trend_in_steady_failures_about_once_in_twenty():
    generator, found = np.random.default_rng(1), []
    for _ in range(1500):
        watches = [Watch("", process(generator, 1, rate, end), 0, end, True) for rate, end in ((30, 1), (10, 3))]
        found.append([test.p_value < 0.05 for test in trend_tests(watches).values()])
    assert np.mean(found, axis=0) == pytest.approx([0.05] * 3, abs=0.02)


def test_the_forecast_and_the_shape_hold_the_truth_about_95_times_in_100():
    generator, held = np.random.default_rng(2), []
    for _ in range(250):
        law, forecast = fit_power_law([Watch("", process(generator, 1.8, 25), 0, 1, True)], 0.5)
        came = generator.poisson(25 * (1.5**1.8 - 1))
        now = holds(law.intervals["present_mtbf"], 1 / 25 / 1.8)
        held.append([holds(forecast.interval, came), holds(law.intervals["shape"], 1.8), now])
    assert np.mean(held, axis=0) == pytest.approx([0.95] * 3, abs=0.035)


@pytest.mark.parametrize(("shape", "verdict"), [(2.5, "worsening"), (0.5, "improving"), (1, "no trend")])
def test_a_log_is_tested_on_running_time(tmp_path, shape, verdict):
    ages = (1e4 * ((np.arange(30) + 0.5) / 30) ** (1 / shape)).round(1)
    path = log(tmp_path, [("P", age + 5 * n, 5, "seal") for n, age in enumerate(ages)])
    result = onstream.trend(path, since=date(0), until=date(1e4 + 150))
    assert result.verdict == verdict
    assert result.power_law.shape == pytest.approx(30 / np.log(1e4 / ages).sum())


def test_what_cannot_be_right_is_refused(tmp_path):
    path = table(tmp_path, "hours,event", ["10,failure", "50,end", "70,failure"])
    assert "line 4" in refusal("trend", path)
    assert "--from is for a log" in refusal("trend", path, "--from", "2020-01-01")


def test_a_poor_power_law_is_said_to_be_poor_and_a_true_one_seldom():
    def poor(times):
        watches = [Watch("", times, 0, 1, True)]
        return fits_poorly(watches, fit_power_law(watches, 1)[0])

    generator = np.random.default_rng(3)
    assert poor(np.linspace(0.4, 0.6, 40))
    assert sum(poor(process(generator, 2, 40)) for _ in range(150)) <= 5


def test_equipment_that_falls_silent_is_pointed_out(tmp_path):
    path = log(tmp_path, [("P", 10 * n, 1, "seal") for n in range(15)] + [("Q", 5000, 1, "seal")])
    for result in (onstream.trend(path), onstream.fit(path), onstream.draft(path)):
        assert any('"P" had no failure in a last stretch' in warning for warning in result.warnings)


def test_it_says_why_a_log_has_more_stops_than_it_counts(tmp_path):
    path = log(tmp_path, [("Mill", 90 * n + n**2, 2, "planned" if n == 4 else "jam") for n in range(10)])
    summary, said = onstream.log(path), repr(onstream.show(onstream.trend(path)))
    assert (summary.stops, summary.failures) == (10, 9)
    assert "(8 failures," in said
    assert "Planned and external stops do not, nor does a failure at the very start" in said
