"""What must hold of any log, checked by brute force, by simulation and by fuzzing."""

import contextlib
import random
from collections import Counter
from datetime import datetime, timedelta

import numpy as np
import pytest
from running import answer, run

import onstream
from onstream.history import rates
from onstream.inputs.errors import InputError

ORIGIN = datetime(2024, 1, 31, 18)


def at(minute):
    return ORIGIN + timedelta(minutes=minute)


def random_log(path, seed):
    draw, rows = random.Random(seed), []
    for _ in range(draw.randint(3, 40)):
        start = draw.randrange(1, 700, draw.choice([1, 10]))
        end = start + draw.choice([0, 10, 30, draw.randrange(300)])
        rows.append((draw.choice("XYZ"), start, end, draw.choice([20, 50, 100]), draw.choice(["Seal", "Jam", "PM"])))
    lines = (f"{name},{at(start)},{at(end)},{share},{cause},{end}" for name, start, end, share, cause in rows)
    path.write_text("Asset,Start,End,Derate (%),Cause,Cost\n" + "\n".join(lines))
    return rows


@pytest.mark.parametrize("seed", range(40))
def test_overlaps_and_deratings_agree_with_a_grid_of_minutes(tmp_path, seed):
    rows = random_log(tmp_path / "log.csv", seed)
    first, last = (100, 650) if seed % 2 else (0, 1100)
    result = onstream.log(tmp_path / "log.csv", since=str(at(first)), until=str(at(last)))
    lost = Counter()
    for name in "XYZ":
        for minute in range(first, last):
            if acting := [row for row in rows if row[0] == name and row[1] <= minute < row[2]]:
                *_, share, cause = min(acting, key=lambda row: (-row[3], row[1]))
                lost.update(dict.fromkeys((name, cause, f"{at(minute):%Y-%m}", "all"), share / 6000))
    for tally in (*result.by_equipment, *result.by_cause, *result.by_month):
        assert tally.downtime == pytest.approx(lost[tally.name], abs=1e-7)
    assert result.availability == pytest.approx(1 - lost["all"] * 60 / (last - first) / len(result.by_equipment))
    if not seed % 2:
        opening = {row[:2] for row in rows if not any(o[0] == row[0] and o[1] < row[1] <= o[2] for o in rows)}
        assert result.stops == len(opening)


@pytest.mark.parametrize("columns", [{}, {"end": ""}])
@pytest.mark.parametrize("seed", range(6))
def test_the_parts_add_up_to_the_whole(tmp_path, seed, columns):
    random_log(tmp_path / "log.csv", seed)
    result = onstream.log(tmp_path / "log.csv", since=str(at(200)), columns=columns)
    for tallies in (result.by_equipment, result.by_cause, result.by_kind, result.by_month):
        for key in ("stops", "downtime", "cost"):
            assert sum(getattr(tally, key) or 0 for tally in tallies) == pytest.approx(getattr(result, key) or 0)


def test_downtime_known_by_the_day_is_cut_at_the_window(tmp_path):
    (tmp_path / "log.csv").write_text("Date,Downtime (h)\n2024-01-30,36\n2024-02-02,48")
    result = onstream.log(tmp_path / "log.csv", since="2024-01-31", until="2024-02-03")
    assert (result.downtime, [month.downtime for month in result.by_month]) == (36, [12, 24])


JUNK = ["", "-", "0", "-5", "1e29", "1,5", "#REF!", "25:61", "1:30", "31/02/2024", "9999-12-31", "Total", '"', "٣", "²"]
JUNK += ["1901-01-01 00:00+14:00", "2024-02-01T10:00Z", "5%", "45000.5", "inf", "999999999:00", "(h)", "13/01/24"]
HEADERS = ["Date", "Time", "Downtime (h)", "Run (min)", "Stop", "To", "Cost", "Type", "Unit", "Status", "Line", ""]


@pytest.mark.parametrize("seed", range(80))
def test_a_damaged_log_is_refused_or_has_each_row_used_or_listed(tmp_path, seed):
    path, draw = tmp_path / "log.csv", random.Random(seed)
    random_log(path, seed)
    rows = [line.split(",") for line in path.read_text().split("\n")]
    for _ in range(draw.randrange(3)):
        rows[0][draw.randrange(6)] = draw.choice(HEADERS)
    for _ in range(draw.randrange(12)):
        draw.choice(rows[1:])[draw.randrange(6)] = draw.choice(JUNK)
    path.write_text("\n".join(";".join(row) for row in rows), encoding="utf-8")
    with contextlib.suppress(InputError):
        result = onstream.log(path, timezone=draw.choice([None, "America/Denver"]))
        left_out = [number for remark in result.reading.remarks if not remark.used for number in remark.rows]
        assert len(set(left_out)) == len(left_out)
        assert result.used + len(left_out) == len(rows) - 1 or '"' in path.read_text(encoding="utf-8")
        assert result.availability is None or 0 <= result.availability <= 1
        if len(result.by_month) < 99:
            assert run("log", path).status == 0


@pytest.mark.parametrize(("sigma", "least"), [(None, 0.93), (0.3, 0.93), (1.0, 0.88)])
@pytest.mark.parametrize("expected_stops", [8, 100])
def test_intervals_cover_the_truth(expected_stops, sigma, least):
    """Lives have mean 100 and repairs mean 10, exponential or lognormal."""
    draw, window, hits, trials = np.random.default_rng(1), 110 * expected_stops, Counter(), 1500
    for _ in range(trials):
        lives = draw.exponential(100, 300)
        repairs = 10 * (draw.lognormal(-(sigma**2) / 2, sigma, 300) if sigma else draw.exponential(1, 300))
        starts = np.cumsum(lives + repairs) - repairs
        repairs = np.minimum(repairs, window - starts)[starts < window]
        up = window - repairs.sum()
        for key, truth, ends in (
            ("mtbf", 100, rates.mtbf_interval(up, len(repairs))),
            ("mttr", 10, rates.mean_interval(repairs)),
            ("availability", 100 / 110, rates.availability_interval(up, repairs)),
        ):
            hits[key] += bool(ends and ends[0] <= truth <= (ends[1] or np.inf))
    assert min(hits.values()) >= least * trials, hits
    assert sigma or max(hits.values()) <= 0.98 * trials, hits


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_simulated_log_is_read_back_unit_by_unit(tmp_path, suffix):
    stages = [
        {"name": "Pumps", "units": 2, "running": 1, "mtbf": "300 h", "mttr": "60 h"},
        {"name": "Dryer", "mtbf": "500 h", "mttr": "5 h"},
    ]
    history = onstream.simulate_log(onstream.load({"stages": stages}), horizon="5 y")
    onstream.save(history, tmp_path / f"log{suffix}")
    tallies = {tally["name"]: tally for tally in answer("log", tmp_path / f"log{suffix}")["by_equipment"]}
    assert tallies.keys() == {"Pumps 1", "Pumps 2", "Dryer"}
    for name, tally in tallies.items():
        own = [outage for outage in history.outages if f"{outage.stage} {outage.unit}".strip() == name]
        assert tally["failures"] == len(own)
        assert tally["downtime"] == pytest.approx(sum(o.end - o.start for o in own if o.end), rel=1e-4)
        assert tally["mtbf"] == pytest.approx(sum(outage.running for outage in own) / len(own), rel=1e-4)
