"""Each law, as a file writes it, against SciPy's."""

import math

import numpy as np
import pytest
from scipy import stats

from onstream.inputs.errors import InputError
from onstream.inputs.quantities import Scope
from onstream.inputs.schema import read
from onstream.inputs.yaml_file import parse_yaml
from onstream.laws.distributions import NEVER, Exponential
from onstream.laws.spec import LawSpec, LifeSpec


def law_of(text, scope=None, model=LawSpec):
    return read(model, parse_yaml(text, "f.yaml", []), scope or Scope("d"), "the law").law()


CONTINUOUS = {
    "{exponential: {mean: 2}}": stats.expon(scale=48),
    "{exponential: {rate: 0.1/h}}": stats.expon(scale=10),
    "{weibull: {shape: 2.5, scale: 800 h}}": stats.weibull_min(2.5, scale=800),
    "{weibull: {shape: 0.4, scale: 1}}": stats.weibull_min(0.4, scale=24),
    "{lognormal: {mu: 1, sigma: 0.5}}": stats.lognorm(0.5, scale=24 * math.e),
    "{lognormal: {mu: 0, sigma: 2}}": stats.lognorm(2, scale=24),
    "{lognormal: {mean: 10 h, sd: 10 h}}": stats.lognorm(math.sqrt(math.log(2)), scale=10 / math.sqrt(2)),
    "{gamma: {shape: 3, scale: 5 h}}": stats.gamma(3, scale=5),
    "{normal: {mean: 10 h, sd: 5 h}}": stats.truncnorm(-2, np.inf, loc=10, scale=5),
    "{normal: {mean: 100 h, sd: 5 h}}": stats.norm(100, 5),
    "{triangular: {min: 2 h, mode: 4 h, max: 10 h}}": stats.triang(0.25, loc=2, scale=8),
    "{triangular: {min: 0, mode: 0, max: 10 h}}": stats.triang(0, scale=10),
    "{triangular: {min: 0, mode: 10 h, max: 10 h}}": stats.triang(1, scale=10),
    "{uniform: {min: 2 h, max: 1}}": stats.uniform(2, 22),
}


@pytest.mark.parametrize("text", CONTINUOUS)
@pytest.mark.parametrize("factor", [1, 3.5])
def test_mean_survival_and_quantiles(text, factor):
    law, reference = law_of(text).stretched(factor), CONTINUOUS[text]
    chances = np.array([1e-6, 0.01, 0.3, 0.5, 0.9, 1 - 1e-6])
    times = np.array([0, *reference.ppf(chances), 100 * reference.mean()])
    assert law.mean == pytest.approx(factor * reference.mean(), rel=1e-12)
    assert law.survival(factor * times) == pytest.approx(reference.sf(times), rel=1e-8, abs=1e-200)
    assert law.quantile(chances, 1 - chances) == pytest.approx(factor * reference.ppf(chances), rel=1e-8)


@pytest.mark.parametrize("text", [text for text in CONTINUOUS if text.startswith(("{exp", "{wei", "{log", "{gam"))])
def test_both_far_tails_keep_their_digits(text):
    law, reference, rare, sure = law_of(text), CONTINUOUS[text], np.array([1e-18]), np.array([1.0])
    assert law.quantile(rare, sure) == pytest.approx(reference.ppf(rare), rel=1e-9, abs=0)
    assert law.quantile(sure, rare) == pytest.approx(reference.isf(rare), rel=1e-9)


def test_a_bare_duration_is_fixed():
    law = law_of("4 h")
    assert (law, law.mean) == (law_of("{fixed: 4 h}"), 4)
    assert list(law.survival(np.array([3.9, 4]))) == [1, 0]


def test_an_empirical_law_gives_each_time_an_equal_chance():
    law, chances = law_of("{empirical: [9 h, 1 h, 2 h]}").stretched(0.1), np.array([0.1, 0.5, 1.0])
    times = law.quantile(chances, 1 - chances)
    assert law.mean == pytest.approx(0.4)
    assert times == pytest.approx([0.1, 0.2, 0.9])
    assert law.survival(times) == pytest.approx([2 / 3, 1 / 3, 0])


def test_never_and_at_once():
    times = np.array([0.0, 5.0])
    assert (NEVER.rate, list(NEVER.survival(times))) == (0, [1, 1])
    assert (Exponential(0).rate, list(Exponential(0).survival(times))) == (math.inf, [0, 0])


def test_a_normal_law_that_is_much_cut_off_says_so():
    scope = Scope()
    law_of("{normal: {mean: 10, sd: 10}}", scope)
    assert f"mean {stats.truncnorm(-1, np.inf, 10, 10).mean():.4g} h" in scope.warnings[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("500 h", 'write "mtbf: 500 h"'),
        ("{}", "exactly one law"),
        ("{fixed: 1, empirical: [1]}", "exactly one law"),
        ("{fixed: 0}", "cannot be 0"),
        ("{weibul: {}}", 'Did you mean "weibull"'),
        ("{weibull: {shape: 2}}", "weibull.scale of the law is missing"),
        ("{weibull: {shape: 0.001, scale: 1}}", "past the limits"),
        ("{exponential: {mean: 1, rate: 1}}", "either mean or rate"),
        ("{lognormal: {mu: 1, sd: 1}}", "either mu and sigma"),
        ("{lognormal: {mu: 800, sigma: 1}}", "logarithm"),
        ("{lognormal: {mean: 1, sd: 1e20}}", "past the limit"),
        ("{triangular: {min: 1, mode: 5, max: 3}}", "mode between"),
        ("{uniform: {min: 3, max: 3}}", "min below max"),
        ("{empirical: []}", "recorded times"),
        ("{empirical: [1, -2]}", "empirical.2 of the law: .* negative"),
    ],
)
def test_bad_lives_are_refused(text, words):
    with pytest.raises(InputError, match=words):
        law_of(text, model=LifeSpec)
