"""Logs that once gave a wrong number, or lost a row, and said nothing."""

import random
from datetime import datetime, timedelta

import pytest
import xlsxwriter
from running import refusal

import onstream


@pytest.fixture
def workbook(tmp_path):
    def save(rows, formats=(), merged=(), **options):
        """`formats` are by column, and each of `merged` is a row and a column whose cell takes in the one below."""
        with xlsxwriter.Workbook(tmp_path / "log.xlsx", options) as book:
            sheet = book.add_worksheet()
            styles = {column: book.add_format({"num_format": form}) for column, form in dict(formats).items()}
            for row, column in merged:
                sheet.merge_range(row, column, row + 1, column, "")
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    sheet.write(row, column, cell, styles.get(column))
        return tmp_path / "log.xlsx"

    return save


def remarked(result, words):
    return [row for remark in result.reading.remarks if words in remark.reason for row in remark.rows]


@pytest.mark.parametrize(
    "rows",
    [
        'Equipment,Hours,Cause\nP-1,1,"Seal\nP-2,2,Trip\n\nTotal\nP-3,4,Jam',
        'Equipment,Cause,Hours\nP-1,"Seal,1\nP-2,Trip,2\nP-3,3" valve,4\nP-4,Jam,8',
        'Equipment,Cause,Hours\nP-1,",1\nP-2,Trip,2\nP-3,",4\nP-4,Jam,8',
        'Hours,Cause\n1,"Seal\n2,Trip\n4,Jam',
    ],
    ids=["never closed", "closed by inches", "ditto marks", "two columns"],
)
def test_a_stray_quote_swallows_no_rows(saved, rows):
    assert "line 2: a quote" in refusal("log", saved(rows))


def test_a_cell_may_still_have_lines_and_commas(saved):
    result = onstream.log(saved('Equipment,Cause,Hours\nP-1,"Seal, 3"" ring\nand more, too",1\nP-2,Trip,2'))
    assert (result.records, result.downtime) == (2, 3)


def test_rows_above_a_later_and_fuller_row_of_headers_are_not_lost_in_silence(saved):
    march = "Date,Equipment,Hours\n2024-03-01,P-1,1\n2024-03-02,P-1,2\n"
    result = onstream.log(saved(f"Printed,2024-05-01\n{march}Date,Equipment,Hours,Cause\n2024-04-01,P-1,4,Seal"))
    assert remarked(result, "above the headers") == [3, 4]


@pytest.mark.parametrize(("morning", "afternoon"), [("오전", "오후"), ("上午", "下午"), ("午前", "午後")])
def test_the_afternoon_in_east_asian_exports(saved, morning, afternoon):
    together = f"Start,End\n2024/3/13 {morning} 02:00:00,2024/3/13 {afternoon} 03:30:00"
    assert onstream.log(saved(together)).downtime == 13.5
    assert onstream.log(saved(f"Date,From,To\n2024/3/13,{morning} 2:00,{afternoon}3:30")).downtime == 13.5


def test_a_span_of_the_clock_is_no_time_zone(saved):
    rows = "2024-03-13,08:00-09:00,1\n2024-03-13,06:00-11:00,5\n2024-03-13,12:00-13:00,1"
    result = onstream.log(saved(f"Date,Time,Downtime (h)\n{rows}"))
    assert (result.downtime, result.first) == (6, datetime(2024, 3, 13, 6))
    assert onstream.log(saved("Start,End\n2024-03-10T01:00-05:00,2024-03-10T04:00-04:00")).downtime == 2


def test_a_start_or_an_end_that_lacks_its_time_is_pointed_out(saved):
    rows = ["2024-03-13 08:00,2024-03-13 09:00", "2024-03-14,2024-03-14 18:00", "2024-03-15 23:00,2024-03-17"]
    assert remarked(onstream.log(saved("\n".join(["Start,End", *rows]))), "midnight") == [3, 4]


def test_a_colon_under_a_header_of_minutes_is_pointed_out(saved):
    result = onstream.log(saved("Equipment,Downtime (min)\nP-1,12:30\nP-1,30"))
    assert result.downtime == 13
    assert any("mm:ss" in warning for warning in result.warnings)


@pytest.mark.parametrize("date_1904", [False, True])
def test_lengths_of_days_that_a_workbook_shows_as_clock_times(workbook, date_1904):
    days = [0.25, 1, 1.0625, 31.5, 32.5, 58.5, 61.5, 200.25]
    path = workbook([["Equipment", "Downtime"], *([f"P-{n}", n] for n in days)], {1: "h:mm"}, date_1904=date_1904)
    assert {t.name: t.downtime for t in onstream.log(path).by_equipment} == {f"P-{n}": 24 * n for n in days}


def test_an_end_past_midnight_in_the_1904_system(workbook):
    rows = [["Date", "From", "To"], ["2024-03-13", 0.5, 0.75], ["2024-03-14", 0.75, 1.25], ["2024-03-16", 0.75, 1]]
    for date_1904 in (False, True):
        assert onstream.log(workbook(rows, {1: "h:mm", 2: "h:mm"}, date_1904=date_1904)).downtime == 24


def test_where_sees_a_number_that_is_merged_down(workbook):
    path = workbook([["Line", "Cause", "Hours"], [1, "Seal", 1], [None, "Trip", 2], [2, "Jam", 4]], merged=[(1, 0)])
    assert [onstream.log(path, where=[condition]).downtime for condition in ("Line=1", "Line!=1")] == [3, 4]


@pytest.mark.parametrize(("length", "formats"), [("36 h", {}), ("1d 12h", {}), (1.5, {2: "h:mm"})])
def test_an_amount_with_a_unit_that_is_merged_down_counts_once(workbook, length, formats):
    rows = [["Tag", "Cause", "Downtime", "Cost"], ["2 A", "Seal", length, "$500"], [None, "Trip"]]
    result = onstream.log(workbook(rows, formats, merged=[(1, 0), (1, 2), (1, 3)]))
    assert [(t.name, t.records, t.downtime, t.cost) for t in result.by_equipment] == [("2 A", 2, 36, 500)]


@pytest.mark.parametrize("flags", [{}, {"decimal": "comma"}])
def test_a_workbooks_own_number_keeps_its_point_beside_text_with_commas(workbook, flags):
    path = workbook([["Equipment", "Hours"], ["P-1", "1,250"], ["P-1", "2,5"], ["P-1", 1.125]])
    assert onstream.log(path, **flags).downtime == 4.875


def test_percent_cells_with_one_above_the_whole(workbook):
    rows = [["P-1", 10, share] for share in (0.4, 0.5, 0.2, 0.3, 1.05)]
    result = onstream.log(workbook([["Equipment", "Hours", "Derate (%)"], *rows], {2: "0%"}))
    assert (result.downtime, remarked(result, "above the whole")) == (pytest.approx(24), [6])


def test_percent_cells_beside_a_rating(workbook):
    rows = [["Equipment", "Hours", "Derate", "Installed capacity"], ["P-1", 10, 0.4, 500], ["P-1", 10, 1, 500]]
    result = onstream.log(workbook(rows, {2: "0%"}))
    assert result.downtime == pytest.approx(14)
    assert any("was read as 100%" in warning for warning in result.warnings)


def test_small_percentages_in_text_are_not_taken_for_shares_in_silence(saved):
    result = onstream.log(saved("Equipment,Hours,Derate (%)\nP-1,10,0.5\nP-1,10,1"))
    assert any("was read as 100%" in warning for warning in result.warnings)


def test_a_column_that_says_not_planned_outranks_the_cause(saved):
    result = onstream.log(saved("Cause,Planned,Hours\nFailed after scheduled wash,No,1\nOverhaul,,2\nOil,Yes,4"))
    assert {tally.name: tally.downtime for tally in result.by_kind} == {"failure": 1, "planned": 6}


def test_jobs_that_only_sound_done(saved):
    statuses = ["COMP", "Completed", "Unfinished", "nicht erledigt", "Awaiting component", "Partially complete"]
    text = "Date,Status,Cost\n" + "\n".join(f"2024-03-0{n},{status},5" for n, status in enumerate(statuses, 1))
    assert onstream.log(saved(text)).indices["work_order_turnover"] == pytest.approx(2 / 6)


def test_where_keeps_the_dates_that_stand_in_other_rows(saved):
    rows = ["13/01/2025,Kiln,08:00,10:00", "20/02/2025,Mill,22:00,23:00", ",Kiln,01:00,03:00"]
    rows += ["25/03/2025,Mill,00:10,00:20", ",Kiln,01:00,03:00"]
    path = saved("\n".join(["Date,Equipment,From,To", *rows]))
    result = onstream.log(path, where=["Equipment=Kiln"])
    assert (result.stops, result.downtime, result.last) == (3, 6, datetime(2025, 3, 25, 1))
    assert (remarked(result, "next day"), remarked(result, "row above")) == ([4], [6])
    assert not remarked(onstream.log(path), "duplicate")


def test_where_lists_the_rows_that_it_cannot_judge(saved):
    path = saved("Equipment,Cause,Hours\nKiln,Trip,1\n,Trip,2\n,Jam,4\nMill,Trip,8")
    result = onstream.log(path, where=["Equipment=Kiln", "Cause=Trip"])
    assert (result.downtime, remarked(result, "is blank")) == (1, [3])
    assert onstream.log(path, where=["Equipment="]).downtime == 6
    assert onstream.log(path, where=["Equipment!=Kiln"]).downtime == 14


@pytest.mark.parametrize("mark", ['""""', "-do-", "Ditto", "〃"])
def test_a_ditto_mark_means_the_cell_above(saved, mark):
    path = saved(f"Equipment,Cause,Hours\nKiln,Trip,1\n{mark},Jam,2\n{mark},{mark},{mark}\nMill,{mark},8")
    result = onstream.log(path)
    assert {t.name: t.downtime for t in result.by_equipment} == {"Kiln": 5, "Mill": 8}
    assert onstream.log(path, where=["Cause=Jam"]).downtime == 12


@pytest.mark.parametrize("header", ["Downtime (Hrs.Min)", "Downtime h.mm", "Downtime (Hours.Minutes)"])
def test_minutes_after_a_point(saved, header):
    assert onstream.log(saved(f"Equipment,{header}\nP-1,1.30\nP-1,0.45")).downtime == 2.25
    assert "line 3" in refusal("log", saved(f"Equipment,{header}\nP-1,1.30\nP-1,0.75"))


@pytest.mark.parametrize(("fractions", "doubted"), [(range(3, 60, 3), True), (range(3, 99, 3), False), ([50], False)])
def test_hours_whose_fractions_look_like_minutes(saved, fractions, doubted):
    rows = (f"P-1,{hours}.{fraction:02}" for hours in range(1, 20) for fraction in fractions)
    result = onstream.log(saved("\n".join(["Equipment,Hours", *rows])))
    assert any("h.mm" in warning for warning in result.warnings) == doubted


@pytest.mark.parametrize(
    ("headers", "rows", "hours"),
    [
        ("Hrs,Mins", ["2,30", ",45", "1,"], 4.25),
        ("Downtime hours,Downtime minutes", ["2,30", "0,45"], 3.25),
        ("Days,Hours,Minutes", ["1,2,30", "0,0,45"], 27.25),
        ("Hrs,Mins", ["2,120", "1,60"], 3),
        ("Hrs,Mins", ["0.5,30", "0.75,45"], 1.25),
    ],
)
def test_a_duration_across_columns_adds_up_unless_it_is_said_twice(saved, headers, rows, hours):
    result = onstream.log(saved("\n".join([f"Equipment,{headers}", *(f"P-1,{row}" for row in rows)])))
    assert result.downtime == pytest.approx(hours)


def test_a_column_of_days_that_is_passed_over_is_named(saved):
    result = onstream.log(saved("Date,From,To,Days\n2025-01-13,12:00,12:00,2\n2025-01-20,08:00,09:00,0"))
    assert any('"Days" was not used' in warning for warning in result.warnings)


@pytest.mark.parametrize("header", ["Category", "Downtime category", "Nature", "BD"])
def test_the_kind_of_stop_is_found_by_its_words(saved, header):
    rows = "Kiln,Ring,Breakdown,1\nKiln,Relining,Planned,2\nKiln,Storm,External,4"
    result = onstream.log(saved(f"Equipment,Reason,{header},Hours\n{rows}"))
    assert {tally.name: tally.downtime for tally in result.by_kind} == {"failure": 1, "planned": 2, "external": 4}


def test_a_remark_does_not_give_the_kind_of_stop(saved):
    result = onstream.log(saved("Equipment,Reason,Remarks,Hours\nKiln,Ring,Repair scheduled,1\nKiln,Jam,Cleared,2"))
    assert result.failures == 2


def test_a_second_sheet_is_refused_and_not_dropped(workbook):
    path = workbook([["Equipment", "Hours"], ["P-1", 1]])
    assert "only one sheet" in refusal("log", path, "--sheet", "Jan", "--sheet=Sheet1")


def test_long_stops_between_a_stop_time_and_a_start_time(saved):
    rows = ["2025-01-13,21:00,20:00,23:00", "2025-01-20,16:00,07:00,15:00", "2025-01-27,08:00,10:00,2:00"]
    result = onstream.log(saved("\n".join(["Date,Stop time,Start time,Duration", *rows])))
    assert (result.downtime, result.first) == (40, datetime(2025, 1, 13, 21))
    path = saved("\n".join(["Date,Stop time,Start time", *(row.rpartition(",")[0] for row in rows)]))
    assert onstream.log(path).downtime == 40
    assert any('--map "start=Start time" --map "end=Stop time"' in warning for warning in onstream.log(path).warnings)
    assert onstream.log(path, columns={"start": "Start time", "end": "Stop time"}).downtime == 32


@pytest.mark.parametrize("seed", range(20))
def test_one_machine_of_a_handwritten_book_has_its_own_stops(saved, seed):
    draw, moment = random.Random(seed), datetime(2025, 1, 13)
    clock = draw.choice(["%H:%M", "%H%M", "%H.%M", "%I:%M %p"])
    lines, stops, free, above = ["Date,Equipment,Stop time,Start time,Duration"], {}, {}, ("", "")
    for _ in range(40):
        moment += timedelta(minutes=5 * draw.randint(1, 200))
        name, minutes = draw.choice(["Kiln", "Mill", "Mill", "Fan"]), 5 * draw.randint(1, 400)
        if free.get(name, datetime.min) < moment:
            free[name], day = moment + timedelta(minutes=minutes), f"{moment:%Y-%m-%d}"
            stops.setdefault(name, []).append((moment, minutes / 60))
            opening = f"{day * (day != above[0])},{'-do-' if name == above[1] else name}"
            lines.append(f"{opening},{moment:{clock}},{free[name]:{clock}},{minutes // 60}:{minutes % 60:02}")
            above = day, name
    for name, own in stops.items():
        result = onstream.log(saved("\n".join(lines)), where=[f"Equipment={name}"])
        assert (result.stops, result.first, result.last) == (len(own), own[0][0], own[-1][0])
        assert result.downtime == pytest.approx(sum(hours for _, hours in own))


@pytest.mark.parametrize(
    "text",
    ["Hours,Derate,Capacity\n1,200 MW,500\n1,900 kW,500", "Hours,Lost capacity (MW),Capacity (kW)\n1,2,5000\n1,1,5000"],
)
def test_kilowatts_are_not_taken_for_megawatts(saved, text):
    assert "kW, MW" in refusal("log", saved(text))


def test_a_total_loss_is_a_stop_and_no_total(saved):
    result = onstream.log(saved("Cause,Hours,Remarks\nTotal loss of flow,1,\nJam,2,\nTotal breakdown,3,"))
    assert (result.downtime, remarked(result, "a total")) == (3, [4])


def test_a_row_of_units_that_are_not_times(saved):
    result = onstream.log(saved("Downtime,Temperature,Flow,Cost\nmin,°F,m3/h,$\n30,80,5,100"))
    assert (result.records, result.downtime, result.cost) == (1, 0.5, 100)


@pytest.mark.parametrize(("costs", "mixed"), [("$5,€7", True), ("USD 5,EUR 7", True), ("€5,EUR 7", False)])
def test_costs_in_two_currencies_are_pointed_out(saved, costs, mixed):
    result = onstream.log(saved("Hours,Cost\n" + "\n".join(f"1,{cost}" for cost in costs.split(","))))
    assert (result.cost, any("Convert" in warning for warning in result.warnings)) == (12, mixed)
