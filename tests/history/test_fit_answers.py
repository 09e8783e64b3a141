"""What fit makes of files: their columns, verdicts, thin data and logs."""

import numpy as np
import pytest
from life_data import date, law, log, table
from running import answer, refusal, run
from scipy import stats

import onstream

TIMES = [10, 25, 31, 47, 58, 70, 88, 120]
FAILED = [True, False, True, True, False, True, True, False]


def even(model, size):
    return model.ppf((np.arange(size) + 0.5) / size)[:, None]


@pytest.mark.parametrize(
    ("header", "failed", "lasted", "unit"),
    [
        ("kilometers,status", "Failed", "Censored", "kilometers"),
        ("kcycles,event", "1", "0", "kcycles"),
        ("Years,Censored", "0", "1", "y"),
        ("days,cens", "no", "yes", "d"),
        ("Age (h),F/S", "F", "S", "h"),
        ("megacycles,result", "Fail", "Runout", "megacycles"),
        ("miles,failure mode", "Seal", "Censored", "miles"),
        ("time,failed", "TRUE", "FALSE", ""),
    ],
)
def test_events_and_units_are_read_as_people_write_them(tmp_path, header, failed, lasted, unit):
    rows = [(n + 1, time, failed if FAILED[n] else lasted, "A", 80) for n, time in enumerate(TIMES)]
    result = onstream.fit(table(tmp_path, f"Number,{header},type,celsius", rows))
    assert (result.unit, result.failures, result.censored) == (unit, 5, 3)
    assert law(result, "exponential").mean == pytest.approx(sum(TIMES) / 5)


@pytest.mark.parametrize("header", ["entry,time,event", "start,stop,event", "entry,exit,status"])
def test_late_entry_counts_only_the_time_watched(tmp_path, header):
    rows = [(5, time, int(failed)) for time, failed in zip(TIMES, FAILED, strict=True)]
    result = onstream.fit(table(tmp_path, header, rows))
    assert law(result, "exponential").mean == pytest.approx((sum(TIMES) - 40) / 5)


def test_a_column_that_may_hold_the_events_is_not_passed_over_in_silence(tmp_path):
    path = table(tmp_path, "hours,flag", zip(TIMES, map(int, FAILED), strict=True))
    assert '--map event="flag"' in onstream.fit(path).warnings[0]
    assert answer("fit", path, "--map", "event=flag")["failures"] == 5


@pytest.mark.parametrize(
    ("header", "row", "words"),
    [
        ("time,event", "5,maybe", "not a known event"),
        ("time,event", "-5,1", "negative"),
        ("time,count", "5,1.5", "whole number"),
        ("lower,upper", "9,2", "above its upper end"),
        ("time,entry", "5,7", "before its entry"),
    ],
)
def test_a_wrong_row_is_refused_by_its_line(tmp_path, header, row, words):
    message = refusal("fit", table(tmp_path, header, ["1,1", "1,1", row]))
    assert words in message
    assert "line 4" in message


@pytest.mark.parametrize(
    ("shape", "size", "verdict"),
    [
        (3, 20, "wearing out"),
        (1, 60, "random"),
        (0.5, 30, "early failures"),
        (1.4, 7, "too few data to say"),
        (8, 4, "too few data to say"),
    ],
)
def test_the_verdict(tmp_path, shape, size, verdict):
    assert onstream.fit(table(tmp_path, "time", even(stats.weibull_min(shape), size))).verdict == verdict


@pytest.mark.parametrize("failures", [0, 1, 2])
def test_few_failures_give_the_chi_square_bound(tmp_path, failures):
    path = table(tmp_path, "hours,event,count", [(400, 1, failures), (1000, 0, 10)])
    result = answer("fit", path)
    ran = 10_000 + 400 * failures
    assert result["bound"]["mean_at_least"] == pytest.approx(2 * ran / stats.chi2.ppf(0.95, 2 * failures + 2))
    assert [one["name"] for one in result["fits"]] == ["exponential"] * bool(failures)
    assert "at least" in run("fit", path).out


def test_a_known_shape_gives_the_weibayes_bound(tmp_path):
    bound = onstream.fit(table(tmp_path, "hours,event,count", [(1000, 0, 10)]), shape=2).bound
    scale = (10 * 1000**2 / -np.log(0.05)) ** 0.5
    assert bound.b10_at_least == pytest.approx(stats.weibull_min(2, scale=scale).ppf(0.1))


def test_a_prior_is_updated_as_a_gamma_law_of_the_rate(tmp_path):
    path = table(tmp_path, "hours,event", [(400, 1), (1000, 0)])
    bound = onstream.fit(path, prior="100 d", prior_weight=3).bound
    rate = stats.gamma(3 + 1, scale=1 / (3 * 2400 + 1400))
    assert (bound.updated_mean, *bound.updated_interval) == pytest.approx(
        [1 / rate.mean(), 1 / rate.ppf(0.975), 1 / rate.ppf(0.025)]
    )


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("time", [(50,)] * 6),
        ("time,event", [(10, 0), (20, 0), (30, 1), (30, 1), (30, 1)]),
        ("lower,upper,count", [(10, 20, 30)]),
        ("lower,upper,count", [(0, 10, 5), (10, "", 20)]),
        ("lower,upper,count", [(0, 10, 5), (10, 20, 20)]),
        ("time,event,count", [(10, "right", 9), (20, "left", 9)]),
    ],
)
def test_a_likelihood_with_no_maximum_gives_no_fit(tmp_path, header, rows):
    result = answer("fit", table(tmp_path, header, rows))
    assert set(result["not_fitted"]) == {"weibull", "lognormal", "gamma", "normal"}
    assert result["verdict"] == "too few data to say"


def test_by_fits_each_group_as_where_would(tmp_path):
    path = table(tmp_path, "site,hours", [(site, time * k) for k, site in ((1, "A"), (3, "B")) for time in TIMES])
    groups = onstream.fit(path, by="site").groups
    assert [law(group, "exponential").mean for group in groups] == pytest.approx(np.mean(TIMES) * np.array([1, 3]))
    assert groups[1].fits == onstream.fit(path, where=["site=B"]).fits


STOPS = [("P", 100 * n, 2 + n, "seal") for n in range(7)] + [("P", 150, 10, "no steam"), ("P", 650, 5, "no steam")]


def test_in_a_log_age_runs_on_across_other_stops_and_the_last_stretch_is_censored(tmp_path):
    result = onstream.fit(log(tmp_path, STOPS), external=["no steam"], until=date(700))
    assert (result.failures, result.censored) == (6, 1)
    assert law(result, "exponential").mean == pytest.approx((700 - 35 - 15) / 6)


def test_repairs_are_those_of_the_failures(tmp_path):
    result = onstream.fit(log(tmp_path, STOPS), of="repairs", external=["no steam"])
    assert law(result, "lognormal").parameters["mu"] == pytest.approx(np.log(np.arange(2, 9)).mean())
    assert result.verdict is None


def test_by_cause_all_the_equipment_is_exposed_to_each_cause(tmp_path):
    rows = [("A", 100, 1, "seal"), ("A", 200, 1, "motor"), ("A", 50, 1, "seal"), ("B", 650, 1, "motor")]
    groups = onstream.fit(table(tmp_path, "pump,Run time (h),Downtime (h),cause", rows), by="cause").groups
    assert {group.name: law(group, "exponential").mean for group in groups} == pytest.approx(
        {"motor": 500, "seal": 500}
    )


def test_a_log_with_one_failure_each_still_counts_them(tmp_path):
    path = log(tmp_path, [("A", 300, 0.5, "seal"), ("B", 600, 0.5, "seal")])
    result = onstream.fit(path, since=date(0), until=date(1000))
    assert law(result, "exponential").mean == pytest.approx(1999 / 2)
    assert any("taken as new" in warning for warning in result.warnings)


@pytest.mark.parametrize(("power", "warned"), [(0.4, True), (1, False)])
def test_fit_warns_when_the_lives_trend(tmp_path, power, warned):
    starts = 1e5 * np.sort(np.random.default_rng(0).random(60)) ** power
    result = onstream.fit(log(tmp_path, [("P", start, 0.1, "seal") for start in starts]))
    assert any("grow shorter" in warning for warning in result.warnings) == warned


@pytest.mark.parametrize(
    "entries", [("Right bearing", "Left bearing"), ("Suspension spring", "Seal"), ("Still 2", "Still 3")], ids=str
)
def test_a_column_of_parts_is_not_taken_for_the_events(tmp_path, entries):
    rows = [(10 * n, entries[n % 2]) for n in range(1, 9)]
    result = onstream.fit(table(tmp_path, "hours,where found", rows))
    assert (result.failures, law(result, "exponential").mean) == (8, pytest.approx(45))


def test_a_mode_of_failure_is_not_taken_for_a_survivor_in_silence(tmp_path):
    def read(*modes):
        return onstream.fit(table(tmp_path, "hours,failure mode", enumerate(modes * 3, 1)))

    assert read("Operator error", "Left seal", "Right censored", "Still running").failures == 6
    assert any('"C" and "Suspended" were not read as' in text for text in read("A", "B", "C", "Suspended").warnings)
