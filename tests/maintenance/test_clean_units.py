"""The units in a table's headers decide how it is read, whatever the file's time unit."""

import math

import pytest
from running import EXAMPLES, run

import onstream

HOURS = {"h": 1, "d": 24, "w": 168}
# 30 + 0.1 t an hour on day t, at a price of 30: the cost of a day grows by 72 each day.
BEST_DAYS = math.sqrt(2 * 116000 / 72)
LINEAR = {"time_unit": "d", "running_cost": "100 + 2 * t", "cleaning": 900}


def from_table(tmp_path, header, time_unit="d", days_in_unit=1.0, **keys):
    rows = [f"{day / days_in_unit},{30 + 0.1 * day}" for day in range(0, 91, 7)]
    (file := tmp_path / "use.csv").write_text("\n".join([header, *rows]), "utf-8")
    return onstream.clean({"time_unit": time_unit, "readings": {"file": file, "price": 30, **keys}, "cleaning": 116000})


@pytest.mark.parametrize("time_unit", HOURS)
@pytest.mark.parametrize(("header", "days"), [("day", 1), ("Week", 7), ("months", 730 / 24), ("Hours run", 1 / 24)])
def test_running_time_is_in_the_unit_of_its_header(tmp_path, header, days, time_unit):
    plan = from_table(tmp_path, f"{header},steam (t/h)", time_unit, days)
    assert plan.interval * HOURS[time_unit] / 24 == pytest.approx(BEST_DAYS)


@pytest.mark.parametrize("time_unit", ["h", "w"])
def test_the_examples_heater_has_one_answer_in_any_time_unit(time_unit):
    in_days = onstream.clean(EXAMPLES / "alumina/heaters.yaml")
    plan = onstream.clean(EXAMPLES / "alumina/heaters.yaml", {"time_unit": time_unit})
    assert plan.interval * HOURS[time_unit] == pytest.approx(in_days.interval * 24)
    assert plan.yearly_cost == pytest.approx(in_days.yearly_cost)


@pytest.mark.parametrize(
    "header",
    [
        *("fuel (l/h)", "cost ($/hr)", "Steam (tonnes/hour)", "Steam t/h", "steam_t_per_h", "steam_t_h", "steam_tph"),
        *("hourly cost", "power_kw", "Power (kW)", "running cost per hour", "fuel\n,l/h"),
    ],
)
def test_a_value_is_for_the_period_in_its_header(tmp_path, header):
    plan = from_table(tmp_path, f"day,{header}".replace("\n,", "\n(d),"))
    assert (plan.interval, plan.warnings) == (pytest.approx(BEST_DAYS), ())


@pytest.mark.parametrize(("header", "time_unit"), [("day,cost per shift", "d"), ("day,steam", "w")])
def test_a_period_that_is_only_assumed_is_said(tmp_path, header, time_unit):
    assert 'add "per:"' in from_table(tmp_path, header, time_unit).warnings[0]
    assert not from_table(tmp_path, header, time_unit, per="h").warnings


def test_an_unknown_unit_of_running_time_is_said(tmp_path):
    assert "no known unit of time" in from_table(tmp_path, "time (shifts),steam (t/h)").warnings[0]


def test_fahrenheit_gives_the_answer_of_celsius(tmp_path):
    def interval(header, convert):
        rows = [f"{day},{convert(150)},{convert(90)},{convert(140 - day)},200" for day in range(0, 20, 2)]
        (file := tmp_path / "heater.csv").write_text("\n".join([header, *rows]), "utf-8")
        heater = {"readings": file, "area": 120, "specific_heat": 4.1, "steam_price": 25}
        return onstream.clean({"time_unit": "d", "heater": heater, "cleaning": 8000}).interval

    spelt_out = "day,T steam (Fahrenheit),T in (Fahrenheit),T out (Fahrenheit),flow (t/h)"
    assert interval(spelt_out, lambda c: c * 1.8 + 32) == pytest.approx(
        interval("day,steam,inlet,outlet,flow_tph", float)
    )


def test_a_days_steam_supply_without_its_unit_is_doubted():
    def warnings(supply):
        cap = {"supply": supply, "output_value": 4000, "steam_price": 1}
        return onstream.clean(LINEAR | {"steam_cap": cap}).warnings

    assert "write 150 t/d" in warnings(150)[0]
    assert not warnings("150 t/d")


def test_todays_interval_may_already_be_the_best(tmp_path):
    (file := tmp_path / "job.yaml").write_text("time_unit: d\nrunning_cost: 100 + 2 * t\ncleaning: 900")
    assert onstream.clean(file, {"present_interval": 30}).saving == 0
    assert "already the best" in run("clean", file, "--set", "present_interval=30").out


def test_a_rota_shows_each_kinds_own_line_and_owns_to_a_weak_fit(tmp_path):
    done = run("clean", EXAMPLES / "alumina/heater-train.yaml", "-o", tmp_path / "rota.html")
    assert "leans on a weak fit of plugging in HP." in done.out
    assert "LP: Scale grows with running time" in (tmp_path / "rota.html").read_text("utf-8")
