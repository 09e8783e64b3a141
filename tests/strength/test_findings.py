"""Faults that were found by trying hard cases, each kept as a test."""

import pytest

import onstream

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
