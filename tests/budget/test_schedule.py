"""`schedule` as it is used: job lists, rules, capacity, files and messages."""

import re
import shlex
from collections import Counter
from pathlib import Path

import openpyxl
import pytest
from running import EXAMPLES, answer, refusal, run

import onstream
from onstream.inputs.tables import read_table

DOCS = (Path(__file__).parents[2] / "docs" / "overhauls.md").read_text("utf-8")
THREE = "job,week,man_hours\nA,1,40\nB,1,40\nC,1,40\n"


@pytest.fixture
def jobs(tmp_path):
    def write(text):
        (tmp_path / "jobs.csv").write_text(text, "utf-8")
        return tmp_path / "jobs.csv"

    return write


def weeks_of(result):
    return {job.name: [occurrence.week for occurrence in job.occurrences] for job in result.jobs}


@pytest.mark.parametrize(("max_shift", "peak"), [(None, 208), (1, 224)])
def test_the_alumina_plan_of_arora(max_shift, peak):
    result = onstream.schedule(EXAMPLES / "alumina" / "overhauls.yaml", max_shift=max_shift)
    assert (result.total, result.before.peak, result.after.peak, result.optimal) == (9920, 400, peak, True)
    assert f"| {peak} | yes |" in DOCS
    loads = Counter()
    for job in result.jobs:
        for occurrence in job.occurrences:
            assert (occurrence.week - occurrence.was - job.shift) % 48 == 0 and abs(job.shift) <= (max_shift or 24)
            loads[occurrence.week] += occurrence.man_hours["Crew"]
    assert max(loads.values()) == peak
    assert result.fits == (peak <= 0.75 * 280)
    reasons = [(one.constraint, one.peak_without) for one in result.binding]
    assert reasons == [("the limit on shifts", 208) if max_shift else ("the amount of work", None)]


@pytest.mark.parametrize(
    ("header", "cell", "weeks", "warned"),
    [
        ("every", "13", [2, 15, 28, 41], False),
        ("Frequency (weeks)", "26", [2, 28], False),
        ("Interval (months)", "6", [2, 28], False),
        ("frequency", "Quarterly", [2, 15, 28, 41], False),
        ("frequency", "2/y", [2, 28], False),
        ("Times per year", "4", [2, 15, 28, 41], False),
        ("every", "24 weeks", [2, 19, 36], True),
        ("every", "2 years", [2], True),
    ],
)
def test_a_frequency_gives_the_weeks(jobs, header, cell, weeks, warned):
    result = onstream.schedule(jobs(f"job,week,man_hours,{header}\nA,2,8,{cell}"))
    assert (weeks_of(result), bool(result.warnings)) == ({"A": weeks}, warned)


def test_jobs_without_weeks_are_placed_and_have_no_before(jobs):
    result = onstream.schedule(jobs("job,every,man_hours\nA,2,10\nB,4,10\nC,4,10"), weeks=8)
    assert (result.before, result.after.weekly, result.moves) == (None, (10,) * 8, 0)


def test_trades_may_have_a_column_each(jobs):
    path = jobs("Job,Week,Fitter hours,Electricians (h)\nA,1,40,8\nB,1,40,\nC,1,,8")
    result = answer("schedule", path, "--weeks", 2, "--capacity", "fitter=60", "--capacity", "electricians=10")
    assert [(trade["after"]["peak"], trade["weeks_over"]) for trade in result["trades"]] == [(40, []), (8, [1, 2])]
    assert (result["fits"], result["moves"]) == (False, 1)


def test_a_plan_that_fits_the_capacities_comes_before_a_lower_sum_of_peaks(jobs):
    path = jobs("job,week,trade,man_hours,fixed\nA,1,F,50,x\nB,2,E,10,x\nC,1,F,50,\nC,1,E,10,")
    assert [trade.after.peak for trade in onstream.schedule(path, weeks=2).trades] == [50, 20]
    fitted = onstream.schedule(path, weeks=2, capacity={"F": 100, "E": 10}, reserve=0)
    assert ([trade.after.peak for trade in fitted.trades], fitted.fits) == ([100, 10], True)


def test_standby_stages_keep_enough_units(jobs, tmp_path):
    (tmp_path / "plant.yaml").write_text("stages: [{name: Pumps, units: 3, running: 1, mtbf: 900, mttr: 9}]")
    path = jobs("job,week,man_hours,stage\nA,1,1,Pumps\nB,1,1,Pumps\nC,1,1,Pumps\nBig,2,9,")
    assert onstream.schedule(path, weeks=2).moves == 0
    result = onstream.schedule(path, weeks=2, plant=tmp_path / "plant.yaml")
    assert (result.after.peak, result.moves, result.binding[0].peak_without) == (10, 1, 9)


def test_unlike_units_are_found_by_their_names(jobs):
    path = jobs("job,equipment,week,man_hours\nBelt,Conveyor,1,1\nGear,Conveyor,1,1\nScrew,Feeder,1,1\nBig,Kiln,2,9")
    weeks = weeks_of(onstream.schedule(path, weeks=2, plant=EXAMPLES / "paper-mill" / "feeding.yaml"))
    assert weeks == {"Belt": [1], "Gear": [1], "Screw": [2], "Big": [2]}
    assert weeks_of(onstream.schedule(path, weeks=2, apart=["conveyor, Screw"])) == weeks


def test_no_plan_names_only_the_rules_that_clash(jobs):
    path = jobs(THREE + "D,1,8\nE,1,8")
    message = refusal("schedule", path, "--weeks", 2, "--apart", "D,E", "--apart", "A,B,C")
    assert '"A", "B" and "C" apart' in message and '"D"' not in message


def test_out_of_time_it_gives_a_plan_and_a_bound():
    result = onstream.schedule(EXAMPLES / "alumina" / "overhauls.yaml", time_limit=1e-6)
    assert not result.optimal and result.bound <= 208 < result.after.peak <= 400
    assert "not proven" in repr(onstream.show(result))


def test_hours_with_no_common_divisor_are_reported_exactly(jobs):
    result = onstream.schedule(jobs("job,week,man_hours\nA,1,3.14159265\nB,1,2.71828183\nC,1,1.41421356"), weeks=2)
    assert result.after.peak == pytest.approx(2.71828183 + 1.41421356, abs=1e-9)


def test_the_workbook_holds_a_plan_that_needs_no_more_levelling(jobs, tmp_path):
    assert run("schedule", jobs(THREE), "--weeks", 3, "-o", tmp_path / "plan.xlsx").status == 0
    rows = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Plan"].values)
    assert [row[1] for row in rows[-3:]] == [1, 2, 3]
    again = onstream.schedule(tmp_path / "plan.xlsx", weeks=3, sheet="Plan")
    assert (again.before.peak, again.moves, again.total) == (40, 0, 120)


def test_the_calendar_follows_rfc_5545(jobs, tmp_path):
    path = jobs(f'job,equipment,week,duration,man_hours\nA,"Pump; north, {"ü" * 60}",2,2,40')
    assert run("schedule", path, "--start", "2030-01-07", "-o", tmp_path / "plan.ics").status == 0
    data = (tmp_path / "plan.ics").read_bytes()
    assert max(map(len, data.split(b"\r\n"))) <= 75 and data.endswith(b"END:VCALENDAR\r\n")
    lines = set(data.decode().replace("\r\n ", "").split("\r\n"))
    assert {"DTSTART;VALUE=DATE:20300114", "DTEND;VALUE=DATE:20300128", rf"SUMMARY:A Pump\; north\, {'ü' * 60}"} < lines


def test_the_job_list_that_a_file_names_is_never_overwritten(jobs, tmp_path):
    path = jobs(THREE)
    (tmp_path / "plan.yaml").write_text("jobs: jobs.csv")
    assert "overwritten" in refusal("schedule", tmp_path / "plan.yaml", "-o", path)
    assert path.read_text() == THREE


def test_what_is_not_used_is_reported(jobs):
    warnings = " ".join(onstream.schedule(jobs("job,week,man_hours,fixd\nA,1,8,x\nA,1,8,\nTotal,,16,")).warnings)
    assert all(words in warnings for words in ('"fixd"', "line 3: the row repeats", "line 4: left out"))


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        ("job,week,man_hours\nA,53,8", "", 'line 2, column "week": week 53 is outside'),
        ("job,week,man_hours\nA,2030-01-07,8", "", "is not a week"),
        ("job,week,man_hours\nA,1,lots", "", 'line 2, column "man_hours"'),
        ("job,week,man_hours\nA,1,-8", "", "not a number of man-hours"),
        ("job,week,man_hours\nA,1,2 d", "", "Give it in hours"),
        ("job,week,man_hours\nA,1,", "", "no man-hours"),
        ("job,week,man_hours\nA,1,8,5", "", "more cells than"),
        ("job,week,man_hours\n,1,8", "", "no name"),
        ("job,week,man_hours\nA,1,8\nA,,8", "", "some rows only"),
        ("job,week,man_hours\n", "", "holds no work"),
        ("job,week,cost\nA,1,8", "", "--map man_hours=HEADER"),
        ("job,when,man_hours\nA,1,8", "", "--map week=HEADER"),
        ("job,frequency,man_hours\nA,4,8", "", "weeks between jobs, or jobs in a year"),
        ("job,every,duration,man_hours\nA,2,3,8", "", "start again before it ends"),
        ("job,week,man_hours,after\nA,1,8,B\nB,2,8,A", "", "in a circle"),
        ("job,week,man_hours,after\nPump,1,8,\nB,2,8,Pmp", "", 'Did you mean "Pump"?'),
        ("job,week,man_hours,fixed\nA,1,8,maybe", "", "neither yes nor no"),
        ("job,week,man_hours,fixed\nA,1,8,yes", "--closed 1", "fits its fixed week and the closed weeks"),
        (THREE, "--closed 50-60", "outside weeks 1 to 52"),
        (THREE, "--weeks 0", "--weeks"),
        (THREE, "--reserve 100%", "no time for overhauls"),
        (THREE, "--apart A,Z", '"Z"'),
        (THREE, "--start 7.1.2030", "year first"),
        (THREE, "--set wekes=4", 'Did you mean "weeks"?'),
        ("job,week,trade,man_hours\nA,1,F,8\nB,1,E,8", "--capacity 40", "Give each its own"),
        ("job,week,trade,man_hours\nA,1,Fitters,8", "--capacity Fiters=40", 'Did you mean "Fitters"?'),
    ],
)
def test_bad_input_is_refused(jobs, text, flags, words):
    assert words in refusal("schedule", jobs(text), *flags.split())


def test_the_manual_is_true(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, kind in (("jobs.csv", "csv"), ("plan.yaml", "yaml")):
        Path(name).write_text(re.findall(f"```{kind}\n(.*?)```", DOCS, re.DOTALL)[0])
    commands = [line for line in re.findall(r"^onstream (.*)", DOCS, re.MULTILINE) if "alumina" not in line]
    assert [run(*shlex.split(command)).status for command in commands] == [0] * len(commands)
    assert " ".join(re.findall(r"```text\n(.*?)```", DOCS, re.DOTALL)[0].split()) in " ".join(
        run("schedule", "plan.yaml").out.split()
    )


@pytest.mark.parametrize(
    "units", [",,week no.,h", "text,text,-,hours", ",,week no.,man-hours", "code,description,week,h", "Units,,,H"]
)
def test_a_row_of_units_is_not_a_job(jobs, units):
    result = onstream.schedule(jobs(f"job,equipment,week,man_hours\n{units}\nA,Pump,1,40\nB,Fan,1,8"), weeks=2)
    assert (weeks_of(result).keys(), result.total, result.warnings) == ({"A", "B"}, 48, ())


@pytest.mark.parametrize("row", ["Pump,H,Day", ",Pump,H", ",Seal leak,Min", "Day,Min,", "Tag,Pump,H", ",H,H"])
def test_a_first_row_that_holds_the_name_of_a_unit_is_kept(jobs, row):
    table = read_table(jobs(f"job,equipment,trade\n{row}\nB,Fan,Fitters"), lambda column: column.key == "job", [])
    assert table.rows[0] == row.split(",")


def test_a_file_maps_its_headers_as_the_flag_does(jobs, tmp_path):
    jobs("job,Due,man_hours\nA,1,40\nB,1,40")
    (tmp_path / "plan.yaml").write_text("jobs: jobs.csv\nmap: {week: Due}")
    assert onstream.schedule(tmp_path / "plan.yaml").before.peak == 80


def test_jobs_that_must_move_go_no_further_than_they_need(jobs):
    result = onstream.schedule(jobs("job,week,man_hours\nA,10,40\nB,10,41\nC,10,42"))
    assert sorted(job.shift for job in result.jobs) == [-1, 0, 1]


def test_a_job_that_is_due_by_the_last_week_does_not_run_into_the_next_year(jobs):
    path = jobs("job,week,duration (weeks),man_hours,latest,fixed\nA,2,2,20,4,\nB,2,2,80,,x")
    assert weeks_of(onstream.schedule(path, weeks=4))["A"] == [2]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("job,week,man_hours,duration (shifts)\nA,1,8,3", 'line 2, column "duration (shifts)": "shifts" is no known'),
        ("job,week,man_hours,interval (km)\nA,1,8,26", '"km" is no known'),
        ("job,week,work (man-days)\nA,1,8", "Give it in hours"),
        ("job,week,labour (Rs)\nA,1,8", "Give it in hours"),
        ("job,week,labour\nA,1,$400", "Give it in hours"),
        ("job,week,man_hours,interval,unit\nA,1,8,6,months", 'line 2, column "unit": "months" is a unit of time'),
    ],
)
def test_an_unknown_unit_is_not_taken_for_weeks_or_hours(jobs, text, words):
    assert words in refusal("schedule", jobs(text))


@pytest.mark.parametrize("header", ["Work (man-hours)", "Labour (MH)", "Effort (person hrs)", "Man-hours (planned)"])
def test_spellings_of_man_hours(jobs, header):
    assert onstream.schedule(jobs(f"job,week,{header}\nA,1,8")).total == 8


@pytest.mark.parametrize(("header", "cell"), [("Months between", "6"), ("Interval (h)", '"4,380"')])
def test_an_interval_has_the_unit_and_the_decimal_mark_of_its_column(jobs, header, cell):
    path = jobs(f"job,week,man_hours,{header}\nA,2,8.5,{cell}")
    assert weeks_of(onstream.schedule(path, columns={"every": header})) == {"A": [2, 28]}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("job,week,man_hours,per_year\nA,3;27,8,2", "line 2: the job has several weeks as well as a frequency"),
        ("job,week,man_hours,per_year\nA,3,8,2\nA,27,8,2", "line 3: the job has several weeks as well as"),
        ("job,week,man_hours\nA,3;3,8", "line 2: the row repeats"),
        ("job,week,man_hours\nA,2030-W05,8\nB,2031-W05,8", "line 3: the weeks are of more than one year"),
        ("job,week,man_hours,interval\nA,1,8,4", 'plain numbers in "interval" are weeks'),
        ("job,week,man_hours,crew\nA,1,8,2\nB,1,8,3", 'each number in "crew" was taken for a trade'),
    ],
)
def test_a_doubtful_reading_gets_a_warning(jobs, text, words):
    assert words in " ".join(onstream.schedule(jobs(text)).warnings)


def test_a_number_that_is_merged_down_holds_for_each_job(tmp_path):
    book = openpyxl.Workbook()
    for row in (["job", "week", "per year", "man_hours"], ["A", 5, 2, 8], ["B", None, None, 6]):
        book.active.append(row)
    book.active.merge_cells("B2:B3")
    book.active.merge_cells("C2:C3")
    book.save(tmp_path / "jobs.xlsx")
    assert weeks_of(onstream.schedule(tmp_path / "jobs.xlsx", max_shift=0)) == {"A": [5, 31], "B": [5, 31]}


def test_a_move_is_never_spared_at_the_price_of_a_capacity(jobs):
    path = jobs("job,week,F,E,R\nA,2,10,20,10\nB,1,10,30,0\nC,1,10,10,10\nD,2,10,0,0\nE,2,20,30,10")
    result = onstream.schedule(path, weeks=3, capacity={"F": 30, "E": 30, "R": 110}, reserve=0)
    assert (result.fits, result.after.peak, result.moves) == (True, 70, 3)  # by brute force; 1 move overloads E


def test_a_row_of_dashes_is_an_empty_row(tmp_path):
    (file := tmp_path / "jobs.csv").write_text("job,week,hours\n,-,-\nPump,1,48")
    assert onstream.schedule(file).total == 48
