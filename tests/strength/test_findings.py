"""Faults that were found by trying hard cases, each kept as a test."""

from types import SimpleNamespace

import pytest
from running import refusal

import onstream
from onstream.budget.timing import Deadline
from onstream.engines import compiled

AGEING = {"name": "Kiln", "failure": {"weibull": {"shape": 2, "scale": "1 y"}}, "mttr": 24, "repair_restores": 0}


@pytest.mark.parametrize(
    "question",
    [
        lambda plant, **keys: onstream.sweep(plant, {"Kiln.mttr": [12, 24]}, **keys),
        lambda plant, **keys: onstream.compare(plant, changes={"Quick": {"Kiln.mttr": 12}}, **keys),
    ],
    ids=["sweep", "compare"],
)
def test_variants_of_a_plant_with_no_long_run_say_so(question):
    plant = onstream.load({"stages": [AGEING]})
    (warning,) = question(plant, runs=100).warnings
    assert 'nothing ever renews "Kiln"' in warning
    assert not question(plant, runs=100, horizon="10 y").warnings


@pytest.mark.parametrize(
    ("name", "said"), [("plnt.yaml", 'no such file as "plnt.yaml". Did you mean "plant.yaml"?'), ('""', "name")]
)
def test_a_job_that_names_no_file_gives_its_own_line(tmp_path, name, said):
    (tmp_path / "plant.yaml").write_text("stages: [{name: Pump, mtbf: 100, mttr: 2}]")
    (tmp_path / "job.yaml").write_text(
        f"target: 99%\nplant: {name}\noptions: [{{name: Seal, cost: 1, set: {{Pump.mttr: 1}}}}]"
    )
    message = refusal("invest", tmp_path / "job.yaml")
    assert "job.yaml, line 2" in message
    assert said in message


def test_compiling_takes_none_of_a_search_s_time(monkeypatch, tmp_path):
    from numba.core import config

    def doubled(number):
        return 2 * number

    readings = iter([0.0, 1.0, 61.0])  # at the deadline's start, and at the compilation's start and end
    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(compiled, "_compilations", [])
    monkeypatch.setattr(compiled, "time", SimpleNamespace(monotonic=lambda: next(readings, 62.0)))
    deadline = Deadline(10)
    assert compiled.compiled(doubled)(21) == 42
    assert deadline.left == 8
