"""Life data whose survivors, counts or units could be passed over."""

import pytest
from running import refusal

import onstream

AGES = (120, 340, 410, 560, 610, 790, 880, 950)


def marked(failed, lasted):
    return [f"{age},{lasted if number % 4 == 3 else failed}" for number, age in enumerate(AGES)]


@pytest.mark.parametrize(
    ("header", "failed", "lasted"),
    [("Still running", "no", "yes"), ("Removal reason", "Failure", "Scheduled"), ("Condition", "Failed", "OK")],
)
def test_survivors_in_other_words(saved, header, failed, lasted):
    result = onstream.fit(saved(f"Life (km),{header}", marked(failed, lasted)))
    assert (result.failures, result.censored) == (6, 2)


@pytest.mark.parametrize(
    ("header", "cells", "role"), [("Scrapped", ("yes", "no"), "event"), ("Tyres", (4, 7), "count")]
)
def test_a_column_that_may_matter_is_named(saved, header, cells, role):
    result = onstream.fit(saved(f"Life (km),{header}", marked(*cells)))
    assert any(f'--map {role}="{header}"' in warning for warning in result.warnings)


def test_two_inspections_give_a_span(saved):
    rows = [f"{age},{age + 100}" for age in AGES]
    assert onstream.fit(saved("Last seen OK,Found failed", rows)).fits == onstream.fit(saved("lower,upper", rows)).fits


@pytest.mark.parametrize(
    ("headers", "rows", "advice"),
    [
        ("Age,Unit", marked("h", "d"), "several units"),
        ("Age,Failed,Survivors", marked("3,0", "1,5"), "its own row"),
        ("Serial,Installed,Removed", ["T1,2021-05-18,2022-05-01", "T2,2021-06-28,2022-07-07"], "Life (d)"),
    ],
)
def test_shapes_that_would_give_a_wrong_law(saved, headers, rows, advice):
    assert advice in refusal("fit", saved(headers, rows))


def test_replace_does_not_take_thousands_of_hours_for_hours(saved):
    life = {"data": str(saved("Life (1000 h)", map(str, AGES))), "unit": "h"}
    with pytest.raises(onstream.InputError, match="1000 h"):
        onstream.replace({"life": life, "planned": {"cost": 1}, "breakdown": {"cost": 9}})


def test_classes_that_could_be_clock_times(saved):
    rows = ["100,200,3", "200,300,8", "300,400,9", "400,500,2"]
    assert onstream.fit(saved("From,To,Failures", rows)).fits == onstream.fit(saved("lower,upper,count", rows)).fits
