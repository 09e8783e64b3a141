"""What a log adds, and the policy that follows."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from risk.teams import by_name, rank, write
from scipy import stats

from onstream import InputError
from onstream.risk.evidence import weibull_pattern

RATINGS = [["cause", "occurrence", "safety"], ["Seal", "VL", "M"], ["Motor", "VH", "M"], ["Shaft", "VH", "M"]]
CRITERIA = ["occurrence", "downtime", "safety"]


@pytest.fixture
def log(tmp_path):
    """In one year, a seal fails about every 40 days for 2 h, and a motor twice for 10 h and 6 h."""
    stops = [(40 * n + n % 3, 2, "seal leak") for n in range(1, 9)]
    stops += [(5, 10, "Motor"), (190, 6, "motor"), (300, 1, "Valve")]
    rows = [["P1", datetime(2023, 1, 1, 8) + timedelta(days=day), hours, cause] for day, hours, cause in sorted(stops)]
    file = write(tmp_path / "log.csv", [["equipment", "start", "duration (h)", "cause"], *rows])
    return {"file": file, "since": "2023-01-01", "until": "2024-01-01"}


def test_occurrence_and_downtime_come_from_the_log_and_not_from_opinion(tmp_path, log):
    result = rank(tmp_path, RATINGS, criteria=CRITERIA, log=log, causes=[{"name": "Seal", "in_log": ["seal*"]}])
    found = {name: (e.per_year, e.mean_downtime, e.pattern) for name, e in by_name(result, "evidence").items()}
    assert found == {"Seal": (8, 2, "wear-out"), "Motor": (2, 8, "unknown"), "Shaft": (0, None, "unknown")}
    assert by_name(result, "ratings") == {
        "Seal": {"occurrence": 1, "downtime": 0.25, "safety": 0.5},
        "Motor": {"occurrence": 0.25, "downtime": 1, "safety": 0.5},
        "Shaft": {"occurrence": 0, "downtime": pytest.approx(3.2 / 8), "safety": 0.5},
    }
    assert by_name(result, "advice")["Seal"].policy == "scheduled"
    assert any('"Valve" (1) belong to no rated cause' in warning for warning in result.warnings)
    assert any('no failure from "Shaft"' in warning for warning in result.warnings)


def test_equipment_that_hardly_ran_does_not_swell_the_rate(tmp_path):
    cycles = [["P1", 4000, 10, "Seal"], ["P1", 4738, 10, "Motor"], ["P2", 1, 1, "Seal"]]  # 8,760 h in all
    file = write(tmp_path / "log.csv", [["pump", "run time (h)", "downtime (h)", "cause"], *cycles])
    evidence = by_name(rank(tmp_path, RATINGS, criteria=CRITERIA, log=file), "evidence")
    assert (evidence["Seal"].per_year, evidence["Motor"].per_year) == (2, 1)


def test_a_log_that_does_not_fit_the_causes_is_refused(tmp_path, log):
    with pytest.raises(InputError, match="none of the rated causes"):
        rank(tmp_path, [["cause", "safety"], ["SH1", "M"]], criteria=CRITERIA, log=log)
    with pytest.raises(InputError, match="count for both"):
        rank(tmp_path, RATINGS, criteria=CRITERIA, log=log, causes=[{"name": "Seal", "in_log": ["*"]}])


@pytest.mark.parametrize(("shape", "pattern"), [(0.6, "early"), (1, "random"), (2.5, "wear-out")])
def test_the_weibull_shape_matches_scipy(shape, pattern):
    lives = 100 * np.random.default_rng(1).weibull(shape, 120)
    times, failed = np.minimum(lives, 130), lives < 130
    peer = stats.weibull_min.fit(stats.CensoredData.right_censored(times, ~failed), floc=0)[0]
    assert weibull_pattern(times, failed) == (pytest.approx(peer, rel=0.012), pattern)


@pytest.mark.parametrize(
    ("ratings", "known", "policy"),
    [
        (["L", "L", "L"], {}, "run to failure"),
        (["L", "L", "L"], {"detection": "hidden"}, "failure-finding"),
        (["VH", "VL", "VL"], {}, "on condition"),  # a low score, but severe
        (["M", "M", "H"], {"pattern": "wear-out"}, "scheduled"),
        (["M", "H", "H"], {"pattern": "random"}, "redesign"),
        (["ML", "ML", "H"], {"pattern": "random"}, "run to failure"),
        (["L", "L", "L"], {"policy": "redesign"}, "redesign"),
    ],
)
def test_the_usual_rules(tmp_path, ratings, known, policy):
    rows = [["cause", "severity", "occurrence", "non-detection"], ["P", *ratings]]
    assert rank(tmp_path, rows, causes=[{"name": "P"} | known]).causes[0].advice.policy == policy


def test_the_users_own_rules(tmp_path):
    policy = {"high_risk": 0.45, "rules": [{"policy": "scheduled", "risk": "high"}]}
    result = rank(tmp_path, [["cause", "a"], ["P", "M"], ["Q", "L"]], policy=policy)
    assert [cause.advice.policy for cause in result.causes] == ["scheduled", None]
    assert 'no rule fits "Q"' in result.warnings[0]
