"""Each law's fit, its intervals and its test of goodness, against SciPy, closed forms and simulation."""

import numpy as np
import pytest
from life_data import fitted, holds, law, table
from scipy import optimize, stats

import onstream
from onstream.history.goodness import chi_square, failed_by
from onstream.history.likelihood import Fitted
from onstream.history.lives import Lives

SCIPY = {
    "exponential": lambda mean: stats.expon(scale=mean),
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
    "normal": lambda mean, sd: stats.norm(mean, sd),
}


def sample(kind):
    """Columns of lower, upper, entry, cutoff and count."""
    generator, size = np.random.default_rng(4), 80
    lives, looks = generator.weibull(2.5, (2, size))
    lower, upper, entry, cutoff, count = lives, lives, np.zeros(size), np.full(size, np.inf), np.ones(size)
    if kind == "right":
        lower, upper = np.minimum(lives, looks), np.where(lives < looks, lives, np.inf)
    elif kind == "left":
        lower, upper = np.where(lives < looks / 2, 0, lives), np.maximum(lives, looks / 2)
    elif kind == "one look":
        lower, upper = np.where(lives < looks, 0, looks), np.where(lives < looks, looks, np.inf)
    elif kind == "interval":
        lower, upper = lives * generator.uniform(0.6, 1, size), lives * generator.uniform(1, 1.4, size)
    elif kind == "grouped":
        lower, count = np.floor(lives * 4) / 4, generator.integers(0, 4, size)
        upper = lower + 0.25
    elif kind == "tied":
        lower = upper = np.ceil(lives * 5) / 5
    elif kind == "entry":
        entry = looks * 0.6
    elif kind == "cutoff":
        cutoff = looks * 3
    return np.array([lower, upper, entry, cutoff, count])[:, (lives > entry) & (lives < cutoff)]


def log_likelihood(model, lower, upper, entry, cutoff, count):
    def chance(low, high):
        return model.cdf(high) - np.where(low > 0, model.cdf(low), 0)

    return count @ np.log(np.where(lower == upper, model.pdf(lower), chance(lower, upper)) / chance(entry, cutoff))


KINDS = ["exact", "right", "left", "one look", "interval", "grouped", "tied", "entry", "cutoff"]


@pytest.mark.parametrize(("kind", "scale"), list(zip(KINDS, [1e-4, 1e7, 300] * 3, strict=True)))
def test_each_fit_is_the_maximum_of_scipys_likelihood(tmp_path, kind, scale):
    data = sample(kind) * np.array([[scale]] * 4 + [[1]])
    result = onstream.fit(table(tmp_path, "lower,upper,entry,cutoff,count", data.T.tolist()))
    assert {one.name for one in result.fits} == set(SCIPY)
    assert [one.aic for one in result.fits] == sorted(one.aic for one in result.fits)
    for one in result.fits:
        ours = np.array(list(one.parameters.values()))
        model = SCIPY[one.name](*ours)
        assert one.log_likelihood == pytest.approx(log_likelihood(model, *data))
        assert (one.mean, one.b10, one.median) == pytest.approx((model.mean(), model.ppf(0.1), model.median()))
        assert one.aic == pytest.approx(2 * len(ours) - 2 * one.log_likelihood)
        for nudge in np.vstack([np.eye(len(ours)), -np.eye(len(ours))]):
            assert log_likelihood(SCIPY[one.name](*ours * (1 + 1e-4 * nudge)), *data) < one.log_likelihood


def test_censored_weibull_agrees_with_scipys_own_fit():
    lower, upper, *_ = sample("right")
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData.right_censored(lower, np.isinf(upper)), floc=0)
    ours = fitted("weibull", lower, upper).law
    assert (ours.shape, ours.scale) == pytest.approx((shape, scale), rel=1e-3)


def test_a_normal_mean_has_students_interval(tmp_path):
    times = np.random.default_rng(0).normal(100, 10, 12)
    found = law(onstream.fit(table(tmp_path, "hours", times[:, None])), "normal")
    assert found.intervals["mean"] == pytest.approx(stats.ttest_1samp(times, 0).confidence_interval(), rel=1e-4)


def test_an_exponential_mean_has_the_likelihood_ratio_interval():
    one = fitted("exponential", np.array([3.0, 5, 9, 20]), np.array([3.0, 5, 9, np.inf]))

    def excess(ratio):
        return 2 * 3 * (ratio - 1 - np.log(ratio)) - stats.chi2.ppf(0.95, 1)

    ends = [37 / 3 / optimize.brentq(excess, 1, end) for end in (99, 1e-3)]
    assert one.interval(one.family.mean) == pytest.approx(ends, rel=1e-3)


def test_gathering_many_survivors_does_not_move_an_interval(monkeypatch):
    lives, looks = np.random.default_rng(0).weibull(2, (2, 8000)) * [[10], [1]]
    one = fitted("weibull", np.minimum(lives, looks), np.where(lives < looks, lives, np.inf))
    gathered = one.interval(one.family.mean)
    monkeypatch.setattr("onstream.history.likelihood._EDGE_ROWS", 10**6)
    again = Fitted(one.family, one.lives, one.point, one.spread, one.log_likelihood)
    assert gathered == pytest.approx(again.interval(one.family.mean), rel=1e-3)


@pytest.mark.parametrize(("size", "stop"), [(10, np.inf), (40, 1.5)])
def test_intervals_hold_the_truth_about_95_times_in_100(size, stop):
    truth, held = stats.weibull_min(2), []
    for lives in np.random.default_rng(1).weibull(2, (300, size)):
        one = fitted("weibull", np.minimum(lives, stop), np.where(lives < stop, lives, np.inf))
        shape = one.interval(lambda a, b: np.exp(b))
        b10 = one.interval(lambda a, b, one=one: one.family.quantile(0.1, a, b))
        held.append([holds(shape, 2), holds(one.interval(one.family.mean), truth.mean()), holds(b10, truth.ppf(0.1))])
    assert np.mean(held, axis=0) == pytest.approx([0.95] * 3, abs=0.035)


def test_chi_square_pools_the_classes_that_expect_fewer_than_three(tmp_path):
    counts = [40, 22, 17, 8, 6, 2, 1, 0, 1]
    rows = [(100 * n, 100 * n + 100, count) for n, count in enumerate(counts)]
    found = law(onstream.fit(table(tmp_path, "lower,upper,count", rows)), "exponential")
    model = stats.expon(scale=found.mean)
    assert 97 * max(model.sf(700), model.sf(500) - model.sf(600)) < 3 < 97 * model.sf(600)
    expected = 97 * np.diff(model.cdf([0, 100, 200, 300, 400, 600, np.inf]))
    theirs = stats.chisquare([40, 22, 17, 8, 8, 2], expected, ddof=1)
    assert (found.chi_square.statistic, found.chi_square.p_value) == pytest.approx(tuple(theirs))


@pytest.mark.parametrize("kind", ["exact", "rounded", "censored"])
@pytest.mark.parametrize("name", ["exponential", "weibull"])
def test_chi_square_rejects_a_true_law_about_once_in_twenty(name, kind):
    rejected = []
    for lives in np.random.default_rng(2).exponential(1, (500, 100)):
        lives = np.ceil(lives * 50) / 50 - 0.01 if kind == "rounded" else lives
        stop = 2.5 if kind == "censored" else np.inf
        one = fitted(name, np.minimum(lives, stop), np.where(lives < stop, lives, np.inf))
        rejected.append(chi_square(one).p_value < 0.05)
    least = 0.01 if kind == "rounded" else 0.02  # with ties it errs towards accepting
    assert least < np.mean(rejected) < 0.08


def test_chi_square_rejects_a_wrong_law():
    assert chi_square(fitted("exponential", np.random.default_rng(2).weibull(2, 100))).p_value < 0.001


def test_the_largest_gap_is_kolmogorovs(tmp_path):
    times = np.random.default_rng(3).weibull(2, 30)
    found = law(onstream.fit(table(tmp_path, "time", times[:, None])), "weibull")
    assert found.largest_gap == pytest.approx(stats.kstest(times, SCIPY["weibull"](**found.parameters).cdf).statistic)


def test_the_plotted_estimate_is_the_middle_of_each_kaplan_meier_step(tmp_path):
    lower, upper, *_ = sample("right")
    result = onstream.fit(table(tmp_path, "time,event", zip(lower, np.isfinite(upper).astype(int), strict=True)))
    theirs = stats.ecdf(stats.CensoredData.right_censored(lower, np.isinf(upper))).cdf
    times, shares = np.array(result.estimate).T
    assert shares == pytest.approx((theirs.evaluate(times) + theirs.evaluate(times - 1e-9)) / 2)


def test_an_item_is_not_at_risk_at_the_age_at_which_it_enters(tmp_path):
    rows = [(0, 10, 1), (0, 10, 0), (10, 20, 1), (10, 30, 1), (10, 40, 0)]
    first, second = onstream.fit(table(tmp_path, "entry,time,event", rows)).estimate[:2]
    assert (first, second) == (pytest.approx((10, 1 / 4)), pytest.approx((20, (1 / 2 + 2 / 3) / 2)))


@pytest.mark.parametrize("width", [0, 15])
def test_an_estimate_that_late_entry_has_ruined_is_not_held_against_the_laws(tmp_path, width):
    lives = 10 + 50 * np.random.default_rng(0).weibull(2, 60)
    rows = [(0, 5, 5), *((10, life, life + width) for life in lives)]
    result = onstream.fit(table(tmp_path, "entry,lower,upper", rows))
    assert (result.estimate, {one.largest_gap for one in result.fits}) == ((), {None})
    assert any("not plotted against the data" in warning for warning in result.warnings)


def test_turnbulls_estimate_with_late_entry_is_the_maximum_of_its_likelihood():
    generator = np.random.default_rng(0)
    lives, entry = generator.weibull(2, 1000) * 100, generator.uniform(0, 60, 1000) * (generator.random(1000) < 0.7)
    lives, entry = lives[lives > entry], entry[lives > entry]
    early, late = generator.uniform(0, 30, (2, len(lives)))
    lower, upper = np.maximum(lives - early, entry), lives + late
    times, _, failed = failed_by(Lives(lower, upper, np.ones(len(lives)), entry, np.full(len(lives), np.inf)))
    mass, spans, windows = (
        np.diff(failed, prepend=0),
        (times > lower[:, None]) & (times <= upper[:, None]),
        times > entry[:, None],
    )
    # At the maximum, moving a little of the mass to any one time cannot raise the likelihood.
    slopes = (spans / (spans @ mass)[:, None] - windows / (windows @ mass)[:, None]).mean(axis=0)
    assert slopes.max() < 3e-4


def test_fast_wear_is_found_in_items_that_were_each_looked_at_once():
    lives, looks = np.random.default_rng(3).weibull(15, (2, 150))
    found = lives < looks
    ours = fitted("weibull", np.where(found, 0, looks), np.where(found, looks, np.inf)).law
    data = stats.CensoredData(left=looks[found], right=looks[~found])
    shape, _, scale = stats.weibull_min.fit(data, 15, floc=0, scale=1)
    assert (ours.shape, ours.scale) == pytest.approx((shape, scale), rel=1e-3)
