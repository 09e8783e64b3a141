"""The units in a table's headers decide how it is read, whatever the file's time unit."""

import math

import pytest
from running import EXAMPLES, run

import onstream
from onstream import InputError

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


@pytest.mark.parametrize(("header", "hours"), [("steam (t/24h)", 24), ("steam (t/8 h)", 8), ("cost per 12 hours", 12)])
def test_a_value_for_several_hours(tmp_path, header, hours):
    assert from_table(tmp_path, f"day,{header}").interval == pytest.approx(BEST_DAYS * math.sqrt(hours))


@pytest.mark.parametrize("header", ["Day of month", "Run no", "Week no."])
def test_a_date_or_a_serial_number_is_not_taken_for_running_time(tmp_path, header):
    with pytest.raises(InputError, match='Add "time:"'):
        from_table(tmp_path, f"{header},steam (t/h)")


def from_text(tmp_path, text, **keys):
    (file := tmp_path / "use.csv").write_text(text, "utf-8")
    return onstream.clean({"time_unit": "d", "readings": {"file": file, "law": "linear", **keys}, "cleaning": 900})


RISING = "\n0,700\n30,760\n60,820\n90,880\n"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("day,steam (t/d)" + RISING, "was taken to be money"),
        ("day,cost (k$/d)" + RISING, 'add "price:"'),
        ("day,cumulative cost" + RISING, "running total"),
        ("batches since cleaning,cost" + RISING, "no known unit of time"),
        ("day,cost" + RISING + "45,0\n75,850", "line 6: a value of 0 or less"),
        ("day,cost" + (RISING + "Total,3160") * 7, "lines 6, 11, 16, 21, 26, 31 and 1 more: left out"),
        ("day,cost\n45000,700\n45030,760\n45060,820", 'line 2, column "day": the earliest reading is at "45000"'),
    ],
)
def test_readings_that_may_be_misread_are_doubted(tmp_path, text, words):
    assert words in from_text(tmp_path, text).warnings[0]


def test_a_comma_that_splits_a_number_is_refused(tmp_path):
    with pytest.raises(InputError, match="line 4: this row has more cells"):
        from_text(tmp_path, "day,cost\n0,900\n30,960\n60,1,020\n90,1,080")


def test_too_few_readings_says_what_was_left_out(tmp_path):
    with pytest.raises(InputError, match='3 left out, as "cost" is blank'):
        from_text(tmp_path, "day,cost\n0,\n30,\n60,\n90,5")


def from_heater(tmp_path, header, **keys):
    rows = [f"{day},340,280,{330 - day},300" for day in range(0, 20, 2)]
    (file := tmp_path / "heater.csv").write_text("\n".join([header, *rows]), "utf-8")
    heater = {"readings": file, "area": 120, "specific_heat": 4.1, "density": 1, "steam_price": 25, **keys}
    return onstream.clean({"time_unit": "d", "heater": heater, "cleaning": 800})


@pytest.mark.parametrize(
    "header",
    [
        "day,steam,Feed inlet,outlet,flow\n(d),(°F),(F),(°F),(t/h)",
        "day,steam (℉),inlet (ºF),outlet (oF),flow (t/h)",
        "day,steam °F avg,inlet (F) avg,outlet deg F avg,flow (t/h)",
    ],
)
def test_fahrenheit_however_it_is_written(tmp_path, header):
    plain = from_heater(tmp_path, "day,steam_f,inlet_f,outlet_f,flow_tph")
    assert from_heater(tmp_path, header).interval == plain.interval


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("day,steam,inlet,outlet,flow (gpm)", "so it was read in t/h"),
        ("day,steam,inlet (°F),outlet (°F),flow", '"steam" was read in °C'),
    ],
)
def test_a_heaters_assumed_unit_is_said(tmp_path, header, words):
    assert words in from_heater(tmp_path, header, flow_unit="t/h").warnings[0]


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("day,steam (psig),inlet,outlet,flow (t/h)", 'no temperature. Add "steam_pressure:"'),
        ("day,steam (t/h),inlet,outlet,flow (t/h)", 'no temperature. Add "steam_temperature:"'),
        ("day,steam,inlet,outlet,flow (1000 kg/h)", "has no known unit"),
    ],
)
def test_a_heaters_column_in_another_unit_is_refused(tmp_path, header, words):
    with pytest.raises(InputError, match=words):
        from_heater(tmp_path, header)


def test_a_row_that_where_cannot_place_is_named(tmp_path):
    text = "unit,day,cost\nA,0,700\n,10,720\nA,30,760\nA,60,820\nB,0,5"
    assert "line 3: left out" in from_text(tmp_path, text, where=["unit=A"]).warnings[0]
