"""The round trip: a known plant, its simulated log, and the plant drafted from that."""

import numpy as np
import pytest
from life_data import date, holds, law, log, table
from running import EXAMPLES, answer, refusal, run

import onstream

PLANT = """
stages:
  - {name: Mill, failure: {weibull: {shape: 2.5, scale: 400 h}}, repair: {lognormal: {mu: 3, sigma: 0.5}}}
  - {name: Pump, mtbf: 250 h, repair: {lognormal: {mu: 1.5, sigma: 0.8}}}
"""


def recovered(folder, rule, flags, seed):
    """For each thing that the trip should give back, whether it did."""
    known, written, drafted = (folder / name for name in ("known.yaml", "log.csv", "drafted.yaml"))
    known.write_text(f"when_stopped: {rule}{PLANT}", encoding="utf-8")
    assert run("simulate", known, "--horizon", "12 y", "--runs", 2, "--seed", seed, "--log", written).status == 0
    assert run("draft", written, *flags, "-o", drafted).status == 0
    truth, found = answer("solve", known), answer("solve", drafted)
    assert found["when_stopped"] == rule
    assert found["uncertainty"]["stages"][0]["name"] == truth["priorities"][0]["name"]
    mill, pump = (stage.units[0].modes[0] for stage in onstream.load(drafted).stages)
    lives, repairs = (onstream.fit(written, by="equipment", of=of).groups for of in ("lives", "repairs"))
    laws = [
        (mill.failure, lives[0], "weibull", {"shape": 2.5, "scale": 400}),
        (pump.failure, lives[1], "exponential", {"mean": 250}),
        (mill.repair, repairs[0], "lognormal", {"mu": 3, "sigma": 0.5}),
        (pump.repair, repairs[1], "lognormal", {"mu": 1.5, "sigma": 0.8}),
    ]
    checks = [holds(found["uncertainty"]["availability"], truth["availability"])]
    for in_draft, group, name, parameters in laws:
        intervals = law(group, name).intervals
        assert holds(intervals["mean"], in_draft.mean)
        checks += [in_draft.name == name, *(holds(intervals[key], value) for key, value in parameters.items())]
    return checks


@pytest.mark.parametrize("flags", [(), ("--map", "running=")], ids=["running times", "dates alone"])
@pytest.mark.parametrize("rule", ["idle", "run"])
def test_the_round_trip(tmp_path, rule, flags):
    """A 95% interval misses now and then, so each must hold in most of five histories."""
    checks = np.array([recovered(tmp_path, rule, flags, seed) for seed in range(1, 6)])
    assert checks.sum(axis=0).min() >= 3
    assert checks.mean() > 0.85


def test_odd_names_and_equipment_that_never_failed_survive_the_trip(tmp_path):
    stops = [("0101", 100, 10, "seal"), ("0101", 500, 20, "seal"), ("Fan #2: east", 300, 5, "planned")]
    onstream.save(onstream.draft(log(tmp_path, stops), since=date(0), until=date(1000)), tmp_path / "plant.yaml")
    failed, sound = onstream.load(tmp_path / "plant.yaml").stages
    assert (failed.name, failed.evidence.failures, failed.units[0].mean_repair) == ("0101", 2, 15)
    assert (sound.name, sound.evidence.failures) == ("Fan #2: east", 0)
    assert 1 / failed.units[0].failure_rate == pytest.approx(965 / 2)
    assert answer("solve", tmp_path / "plant.yaml")["uncertainty"]["stages"][0]["name"] == "0101"


def test_a_log_without_repair_times_needs_one(tmp_path):
    path = table(tmp_path, "asset,date", [("A", f"2020-0{month}-15") for month in range(1, 8)])
    assert "--mttr" in refusal("draft", path)
    assert answer("draft", path, "--mttr", "8 h")["stages"][0]["repair"]["mean"] == 8


def test_one_pumps_draft_has_the_availability_of_its_log(tmp_path):
    reading = (EXAMPLES / "alumina" / "pump-log.csv", "--where", "Pump=Pump 2")
    assert run("draft", *reading, "-o", tmp_path / "plant.yaml").status == 0
    solved = answer("solve", tmp_path / "plant.yaml")
    assert solved["availability"] == pytest.approx(answer("log", *reading)["availability"], abs=0.02)


def test_a_saved_draft_says_where_it_is_and_what_comes_next(tmp_path):
    stops, plant = log(tmp_path, [("Mill", 100 * n, 2, "jam") for n in range(6)]), tmp_path / "plant.yaml"
    printed, saved = run("draft", stops).out, run("draft", stops, "-o", plant).out
    assert ("stages:" in printed, "-o plant.yaml" in printed) == (True, True)
    assert ("stages:" in saved, "-o plant.yaml" in saved) == (False, False)
    assert f"onstream solve {plant}" in saved
    assert run("solve", plant).out.startswith("Plant drafted from log is on stream")


def test_a_plant_that_was_edited_outlives_a_new_draft(tmp_path):
    stops, plant = log(tmp_path, [("Mill", 100 * n, 2, "jam") for n in range(6)]), tmp_path / "plant.yaml"
    for _ in range(2):
        assert "kept as" not in run("draft", stops, "-o", plant).err
    drafted = plant.read_text()
    for edit, name in (("# first", "plant.yaml.bak"), ("# second", "plant.yaml.bak1")):
        plant.write_text(drafted + edit)
        assert f"kept as {tmp_path / name}" in run("draft", stops, "-o", plant).err
        assert ((tmp_path / name).read_text(), plant.read_text()) == (drafted + edit, drafted)


def test_a_draft_says_why_its_mtbf_is_not_the_logs(tmp_path):
    path = log(
        tmp_path, [(name, 100 * n + 50 * (name == "Fan"), 10, "jam") for n in range(4) for name in ("Mill", "Fan")]
    )
    assert [stage["failure"]["mean"] for stage in answer("draft", path)["stages"]] == pytest.approx([280 / 4] * 2)
    assert answer("log", path)["mtbf"] == pytest.approx(320 / 4)
    assert "leaves out the time in which other equipment was stopped" in run("draft", path).out
    assert "other equipment" not in run("draft", path, "--where", "equipment=Fan").out


def test_times_that_hardly_vary_give_a_file_that_opens(tmp_path):
    stops = [("Kiln", 168 * n + n % 5 / 60, 8 + (n % 3 - 1) / 60, "wash") for n in range(30)]
    onstream.save(onstream.draft(log(tmp_path, stops)), tmp_path / "plant.yaml")
    assert answer("solve", tmp_path / "plant.yaml")["availability"] == pytest.approx(160 / 168, abs=0.002)
