"""Each law as the kernel draws it, against SciPy."""

import numpy as np
import pytest
from scipy import stats
from simulation.checks import assert_covers, history, simulated, stage, weibull

import onstream
from onstream.engines.simulation.kernel import layout
from onstream.engines.simulation.kernel.draws import from_table
from onstream.engines.simulation.law_tables import LawTables

LAWS = {
    "exponential": ({"exponential": {"mean": 100}}, stats.expon(scale=100)),
    "wear-out": (weibull(3, 100), stats.weibull_min(3, scale=100)),
    "early failures": (weibull(0.5, 50), stats.weibull_min(0.5, scale=50)),
    "lognormal": ({"lognormal": {"mu": 4, "sigma": 1}}, stats.lognorm(1, scale=np.exp(4))),
    "gamma": ({"gamma": {"shape": 2.5, "scale": 40}}, stats.gamma(2.5, scale=40)),
    "normal": ({"normal": {"mean": 100, "sd": 30}}, stats.truncnorm(-100 / 30, np.inf, 100, 30)),
    "triangular": ({"triangular": {"min": 20, "mode": 60, "max": 220}}, stats.triang(0.2, 20, 200)),
    "uniform": ({"uniform": {"min": 20, "max": 180}}, stats.uniform(20, 160)),
}
each_law = pytest.mark.parametrize(("written", "reference"), LAWS.values(), ids=LAWS)


def table_of(written):
    tables = LawTables()
    tables.number(onstream.load({"stages": [stage(failure=written, mttr=1)]}).stages[0].units[0].modes[0].failure)
    laws, cells, _ = tables.arrays()
    return laws["scale"][0], cells.view(np.recarray)


@each_law
def test_tables_hold_in_both_tails(written, reference):
    scale, cells = table_of(written)
    for chance in np.geomspace(1e-12, 0.49, 60):
        rank = int(chance * 2**53) | 1
        lower, upper = (scale * from_table(cells, 0, np.uint64(rank << 12 | tail)) for tail in (0, 1))
        assert lower == pytest.approx(reference.ppf(rank / 2**53), rel=2e-5, abs=1e-9)
        if chance > 1e-9:  # past here SciPy's cut-off normal law loses its own digits
            assert upper == pytest.approx(reference.isf(rank / 2**53), rel=2e-5)


@each_law
def test_tables_keep_the_mean(written, reference):
    scale, cells = table_of(written)
    octaves = np.arange(len(cells)) % layout.TABLE_CELLS >> layout.TABLE_BITS
    chances = 2.0 ** (octaves - 53 - layout.TABLE_BITS)
    assert scale * chances @ (cells.start + cells.slope / 2 + cells.curve / 3) == pytest.approx(reference.mean(), 1e-7)


@each_law
def test_lives_and_repairs_follow_their_law_independently(written, reference):
    outages = history(stage(failure=written, repair=written), horizon="200 y").outages[:-1]
    lives, repairs = [outage.running for outage in outages], [outage.end - outage.start for outage in outages]
    assert min(stats.kstest(times, reference.cdf).pvalue for times in (lives, repairs)) > 0.001
    assert stats.spearmanr(lives, repairs).pvalue > 0.001


@each_law
def test_a_starting_age_leaves_the_rest_of_a_life(written, reference):
    result = simulated(stage(failure=written, mttr=1, starting_age=70), horizon=50, runs=40_000, at=[15, 40])
    for point in result.transient:
        assert_covers(point.intervals["reliability"], reference.sf(70 + point.time) / reference.sf(70))


def test_recorded_times_are_equally_likely():
    outages = history(stage(failure={"empirical": [10, 30, 30, 80]}, repair=2), horizon="20 y").outages
    times, counts = np.unique([round(outage.running, 6) for outage in outages], return_counts=True)
    assert times.tolist() == [10, 30, 80]
    assert stats.chisquare(counts, np.array([1, 2, 1]) / 4 * len(outages)).pvalue > 0.001


def test_a_starting_age_rules_out_the_shorter_recorded_times():
    result = simulated(stage(failure={"empirical": [10, 30, 80]}, mttr=1, starting_age=20), horizon=99, runs=9000)
    assert_covers(result.intervals["mean_time_to_first_stop"], (10 + 60) / 2)


def test_the_first_mode_to_strike_sets_the_repair():
    modes = [
        {"name": "Seal", "failure": weibull(2, 100), "repair": 5},
        {"name": "Shaft", "failure": weibull(2, 200), "repair": 30},
    ]
    life, repair = stats.weibull_min(2, scale=(100**-2 + 200**-2) ** -0.5).mean(), 0.8 * 5 + 0.2 * 30
    assert_covers(simulated(stage(modes=modes)).intervals["availability"], life / (life + repair), within=0.01)
