"""Choosing rows, or turning them round, must not change what the log says of them."""

import random
from datetime import datetime, timedelta

import pytest

import onstream

START = datetime(2024, 1, 1)
HEADERS = "Equipment,Make,Site,Cause,Start,End"


def stop(name, cause, hour, site="North"):
    begins, ends = (START + timedelta(hours=hour + length) for length in (0, 10))
    return f"{name},{name[0]},{site},{cause},{begins},{ends}"


@pytest.fixture
def fleet(saved):
    rows = [stop("A1", "Trip", 0), stop("A1", "Gear", 300), stop("A2", "Trip", 400), stop("B1", "Gear", 500)]
    return saved(HEADERS, [*rows, stop("B2", "Trip", 990, "South")])


def test_one_machine_has_the_figures_of_its_line_in_the_whole(fleet):
    for own in onstream.log(fleet).by_equipment:
        alone = onstream.log(fleet, where=[f"Equipment={own.name}"])
        assert (alone.observed, alone.mtbf, alone.availability) == (1000, own.mtbf, own.availability)


@pytest.mark.parametrize("condition", ["Cause=Gear", "Cause!=Trip"])
def test_a_cause_is_judged_on_the_whole_fleet(fleet, condition):
    result = onstream.log(fleet, where=[condition], since="2024-01-01", until=str(START + timedelta(hours=1000)))
    assert result.mtbf == (4 * 1000 - 20) / 2
    assert any('"A2" and "B2" had no stop' in warning for warning in result.warnings)


def test_a_make_or_a_site_chooses_equipment(fleet):
    for conditions, names in ((["Make=A"], {"A1", "A2"}), (["Site=North", "Cause=Gear"], {"A1", "A2", "B1"})):
        assert {tally.name for tally in onstream.log(fleet, where=conditions).by_equipment} == names


def test_a_month_alone_is_its_line_in_the_whole(fleet):
    assert onstream.log(fleet, until="2024-02-01").availability == onstream.log(fleet).by_month[0].availability


def test_rows_that_are_ruled_out_do_not_stretch_the_window(saved):
    path = saved(HEADERS, [stop("A1", "Trip", 0), stop("A1", "Trip", 90), stop("A1", "Test", 9000)])
    assert onstream.log(path, where=["Cause!=Test"]).observed == 100


def cycles():
    draw, moment, rows = random.Random(1), START, []
    for number in range(60):
        run = round(draw.expovariate(1 / (400 - 6 * number)), 1) + 1
        moment += timedelta(hours=run + 1)
        rows.append(f"{moment:%Y-%m-%d %H:%M},{run},1,{draw.choice(['Jam', 'Seal'])}")
    return rows


@pytest.mark.parametrize("order", [reversed, lambda rows: sorted(rows, key=lambda row: row[-3:])])
def test_dated_cycles_in_any_order(saved, order):
    headers = "Date,Run time (h),Downtime (h),Cause"
    written, other = (onstream.trend(saved(headers, rows)) for rows in (cycles(), order(cycles())))
    assert written.verdict == "worsening"
    assert other.laplace.statistic == pytest.approx(written.laplace.statistic)


def test_gaps_that_are_numbered_from_the_last(saved):
    rows = [f"{number},{row.split(',')[1]}" for number, row in enumerate(cycles(), 1)]
    written, turned = (onstream.trend(saved("Failure no.,TBF (h)", rows[::step])) for step in (1, -1))
    assert turned.laplace == written.laplace


def test_choosing_a_cause_among_cycles_is_warned_of(saved):
    path = saved("Date,Run time (h),Downtime (h),Cause", cycles())
    assert any("use --failure" in warning for warning in onstream.fit(path, where=["Cause=Jam"]).warnings)


@pytest.mark.parametrize(
    ("header", "values", "advice"),
    [
        ("Breakdown", ["X", ""], '"Breakdown=X"'),
        ("Status", ["COMP", "CAN"], '"Status!=CAN"'),
        ("Worktype", ["CM", "INSP"], '"INSP" counts'),
    ],
)
def test_orders_that_sound_like_no_breakdown(saved, header, values, advice):
    path = saved(f"{HEADERS},{header}", [f"{stop('A1', 'Leak', 99 * n)},{values[n % 2]}" for n in range(4)])
    assert any(advice in warning for warning in onstream.log(path).warnings)


def test_a_law_that_the_count_of_failures_denies(saved):
    """Five machines fail again soon, and forty last the year: a long tail fits, but 50 failures were counted."""
    rows = [stop(f"M{n}", "Gear", 100 + n) for n in range(45)]
    rows += [stop(f"M{n}", "Gear", 120 + 6 * 4**n) for n in range(5)]
    path = saved(HEADERS, [*rows, stop("M0", "Planned", 8750)])
    assert any("far above the log's own MTBF" in warning for warning in onstream.fit(path).warnings)
    job = {"life": {"data": str(path)}, "planned": {"cost": 1}, "breakdown": {"cost": 2}}
    assert any("log's own MTBF" in warning for warning in onstream.replace(job).warnings)
