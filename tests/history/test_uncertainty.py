"""Evidence in a plant file, and the doubt that solve draws from it."""

import re
from pathlib import Path

import numpy as np
import pytest
from life_data import holds
from running import answer, refusal, run
from scipy import stats

import onstream
from onstream.availability import uncertainty


def plant(folder, *stages, rule="idle"):
    lines = [f"when_stopped: {rule}", "stages:", *(f"  - {{{stage}}}" for stage in stages)]
    (folder / "plant.yaml").write_text("\n".join(lines), encoding="utf-8")
    return folder / "plant.yaml"


A = "name: A, mtbf: 100, mttr: 5, evidence: {failures: 12, repairs: 9}"
B = "name: B, mtbf: 200, mttr: 6, evidence: {failures: 20, repairs: 20}"
STANDBY = "name: B, units: 2, running: 1, repairers: 1, mtbf: 50, mttr: 8, evidence: {failures: 30, repairs: 30}"


def test_one_machine_has_the_textbook_interval_by_the_f_law(tmp_path):
    found = answer("solve", plant(tmp_path, A))["uncertainty"]
    odds = 0.05 * stats.f(2 * 12, 2 * 9).ppf([0.975, 0.025])
    assert 1 - np.array(found["availability"]) == pytest.approx(odds / (1 + odds), rel=0.03)


def test_the_chance_of_coming_first_is_that_of_the_f_law(tmp_path):
    path = plant(tmp_path, A.replace(", repairs: 9", ""), B.replace("repairs: 20", "repairs: 0"))
    result = onstream.solve(onstream.load(path))
    chance = stats.f(24, 40).sf(0.03 / 0.05)
    assert [stage.chance_first for stage in result.uncertainty.stages] == pytest.approx([chance, 1 - chance], abs=0.01)
    assert 'repair time of "A" and "B" has no evidence' in result.warnings[0]
    assert "The chance that A truly comes first is 9" in run("solve", path).out


@pytest.mark.parametrize("rule", ["idle", "run"])
def test_the_closed_form_agrees_with_solving_again(tmp_path, monkeypatch, rule):
    loaded = onstream.load(plant(tmp_path, A, B + ", capacity: 80%", rule=rule))
    quick = onstream.solve(loaded).uncertainty
    monkeypatch.setattr(uncertainty, "_in_series", lambda *_: None)
    slow = onstream.solve(loaded).uncertainty
    assert (quick.method, slow.method) == ("closed form", "solved again")
    assert (*slow.availability, *slow.production) == pytest.approx((*quick.availability, *quick.production), abs=0.012)
    assert slow.stages[0].chance_first == pytest.approx(quick.stages[0].chance_first, abs=0.04)


def test_a_simulation_approximates_the_interval_and_says_so(tmp_path):
    path = plant(tmp_path, A, STANDBY)
    solved, simulated = (answer(command, path)["uncertainty"] for command in ("solve", "simulate"))
    assert (solved["method"], simulated["method"]) == ("solved again", "approximate")
    assert simulated["availability"] == pytest.approx(solved["availability"], abs=0.012)
    assert simulated["stages"][0]["chance_first"] == pytest.approx(solved["stages"][0]["chance_first"], abs=0.05)


@pytest.mark.parametrize(("size", "expected"), [(1, 3), (1, 20), (3, 3), (3, 20), (15, 3)])
def test_the_interval_holds_the_truth_as_often_as_the_validation_page_says(tmp_path, size, expected):
    """Stages with an MTBF of 1,000 h and an MTTR of 5 h run for long enough to expect so many failures."""
    generator, truth, held = np.random.default_rng(0), 1 / (1 + size * 5 / 1000), []
    for _ in range(300):
        stages = []
        for number, seen in enumerate(generator.poisson(expected, size)):
            mtbf, mttr = 1000 * expected / (seen or 0.5), generator.exponential(5, seen).mean() if seen else 5
            evidence = f"{{failures: {seen}, repairs: {seen}}}"
            stages.append(f"name: S{number}, mtbf: {mtbf}, mttr: {mttr}, evidence: {evidence}")
        held.append(holds(onstream.solve(onstream.load(plant(tmp_path, *stages))).uncertainty.availability, truth))
    page = (Path(__file__).parents[2] / "docs" / "validation.md").read_text(encoding="utf-8")
    stated = int(re.search(rf"\| {size} \| {expected} \| (\d+)% \|", page)[1])
    assert 100 * np.mean(held) == pytest.approx(stated, abs=1)
    assert np.mean(held) == pytest.approx(0.95, abs=0.025 if expected == 20 else 0.06)


def test_evidence_can_be_changed_or_taken_away_and_the_draws_are_seeded(tmp_path):
    path = plant(tmp_path, A)
    usual = answer("solve", path)["uncertainty"]
    more = answer("solve", path, "--set", "A.evidence.failures=500")["uncertainty"]
    assert usual == answer("solve", path)["uncertainty"]
    assert np.ptp(more["availability"]) < np.ptp(usual["availability"])
    assert answer("solve", path, "--set", "A.evidence=none")["uncertainty"] is None
    assert "failures" in refusal("solve", path, "--set", "A.evidence.failures=-1")
