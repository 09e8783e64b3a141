"""Invented exports, each of the same three stops: P-1 for 2 h and 1.5 h (past midnight), and P-2 for 0.5 h."""
# ruff: noqa: E501  (the exports keep their own long lines)

from datetime import date, datetime, time, timedelta

import pytest
import xlsxwriter
from running import answer, refusal

import onstream

FIRST = "2024-03-13T08:00:00"
TIMED = {
    "SAP IW28": """Notification,Notif.date,Typ,Description,Functional Loc.,Equipment,Required Start,Required End,Malfunct.start,Start of Malfunctn (Time),Malfunct.end,End of Malfunctn (Time),Breakdown dur.,Unit,Cost Center
10001,03/15/2024,M2,Seal leak,A-10,P-1,03/15/2024,03/30/2024,03/13/2024,08:00:00,03/13/2024,10:00:00,2.00,H,4100
10002,03/15/2024,M2,Trip,A-10,P-1,03/15/2024,03/30/2024,03/14/2024,23:00:00,03/15/2024,00:30:00,1.50,H,4100
10003,03/21/2024,M2,Noise,A-10,P-2,03/21/2024,03/30/2024,03/20/2024,12:00:00,03/20/2024,12:30:00,0.50,H,4100""",
    "SAP IW29 in German": """Meldung;Meldungsdatum;Beschreibung;Techn. Platz;Equipment;Störungsbeginn;Störungsende;Störungsbeginn Uhrzeit;Störungsende Uhrzeit;Ausfalldauer;Einheit
10001;15.03.2024;Dichtung, undicht;A-10;P-1;13.03.2024;13.03.2024;08:00:00;10:00:00;2,00;STD
10002;15.03.2024;Lager;A-10;P-1;14.03.2024;15.03.2024;23:00:00;00:30:00;1,50;STD
10003;21.03.2024;Motor;A-10;P-2;20.03.2024;20.03.2024;12:00:00;12:30:00;0,50;STD""",
    "SAP fields": """QMNUM,QMART,QMDAT,MZEIT,EQUNR,TPLNR,AUSVN,AUSBS,AUZTV,AUZTB,AUSZT,MAUEH,QMTXT
10001,M2,20240315,101500,P-1,A,20240313,20240313,80000,100000,7200,H,Seal
10002,M2,20240315,111500,P-1,A,20240314,20240315,230000,3000,5400,H,Trip
10003,M2,20240321,091500,P-2,A,20240320,20240320,120000,123000,1800,H,Noise""",
    "SAP list": """21.03.2024      Dynamic List Display      1
-------------------------------------------
| |Equipment|Malf.start|MalfStrt|Malf.end  |MalfEnd |Breakdown dur.|
|------------------------------------------|
| |P-1      |13.03.2024|08:00:00|13.03.2024|10:00:00|  2,00 |
| |P-1      |14.03.2024|23:00:00|15.03.2024|00:30:00|  1,50 |
| |P-2      |20.03.2024|12:00:00|20.03.2024|12:30:00|  0,50 |
|*|         |          |        |          |        |  4,00 |
-------------------------------------------""",
    "Maximo orders": """WONUM,DESCRIPTION,LOCATION,ASSETNUM,WORKTYPE,STATUS,REPORTDATE,TARGSTARTDATE,SCHEDFINISH,ACTSTART,ACTFINISH,ESTDUR
1001,Seal,BR3,P-1,CM,COMP,3/13/24 7:00 AM,3/1/24 7:00 AM,3/29/24 7:00 AM,3/13/24 8:00 AM,3/13/24 10:00 AM,8
1002,Trip,BR3,P-1,EM,CLOSE,3/14/24 9:00 PM,3/1/24 7:00 AM,3/29/24 7:00 AM,3/14/24 11:00 PM,3/15/24 12:30 AM,8
1003,Oil,BR3,P-2,PM,COMP,3/19/24 7:00 AM,3/1/24 7:00 AM,3/29/24 7:00 AM,3/20/24 12:00 PM,3/20/24 12:30 PM,8""",
    "Maximo as a web page": """<html><body><table><tr><th>Asset</th><th>Start Date</th><th>End Date</th><th>Downtime</th></tr>
<tr><td>P-1</td><td>13-MAR-24 08.00.00.000000 AM</td><td>13-MAR-24 10.00.00.000000 AM</td><td>2:00</td></tr>
<tr><td>P-1</td><td>14-MAR-24 11.00.00.000000 PM</td><td>15-MAR-24 12.30.00.000000 AM</td><td>1:30</td></tr>
<tr><td><b>P-2</b></td><td>20-MAR-24 12.00.00.000000 PM</td><td>20-MAR-24 12.30.00.000000 PM</td><td>0:30</td></tr></table>""",
    "OEE sheet": """Date,Shift,Line,Machine,Machine Status,Start,Downtime Cost,Downtime (%),Downtime (min),Downtime Reason
13/03/2024,A,L1,P-1,Down,08:00,500,25,120,Jam
14/03/2024,C,L1,P-1,Down,23:00,700,19,90,Jam
20/03/2024,A,L1,P-2,Down,12:00,100,6,30,Belt""",
    "alarm list": """Alarm ID\tSource\tMessage\tActivated\tAcknowledged\tCleared
1\tP-1\tLow flow\t2024-03-13 08:00:00.000\t2024-03-13 08:01:00\t2024-03-13 10:00:00.000
2\tP-1\tLow flow\t2024-03-14 23:00:00.000\t2024-03-14 23:01:00\t2024-03-15 00:30:00.000
3\tP-2\tHot\t2024-03-20 12:00:00.000\t2024-03-20 12:01:00\t2024-03-20 12:30:00.000""",
    "shift logbook": """Pump house stoppage book,,,,,
Month: March,,,Area: 2,,

Date,Equipment,From,To,Down time,Remarks
,,hh:mm,hh:mm,hh:mm,
13 March 2024,P-1,8:00,10:00,2:00,Seal
14 March 2024,p-1 ,23:00,0:30,1:30,Trip
,,,Total,3:30,
20 March 2024,P-2,12:00,12:30,0:30,Noise
Grand total,,,,4:00,
Signed: shift engineer,,,,,""",
    "two rows of headers": """Equipment,Stopped,,Restarted,,Reason
,Date,Time,Date,Time,
P-1,13/03/2024,0800,13/03/2024,1000,Seal
P-1,14/03/2024,2300,15/03/2024,0030,Trip
P-2,20/03/2024,1200,20/03/2024,1230,Noise""",
    "the machine stops, then starts": """Unit,Stop Date,Stop Time,Start Date,Start Time
P-1,13-Mar-24,08:00,13-Mar-24,10:00
P-1,14-Mar-24,23:00,15-Mar-24,00:30
P-2,20-Mar-24,12:00,20-Mar-24,12:30""",
    "stop and restart": """Date,Pump,Stop,Restart
"Wed, Mar 13, 2024",P-1,8 am,10 am
"Thu, Mar 14, 2024",P-1,11:00 p.m.,12:30 a.m.
"Wed, Mar 20, 2024",P-2,12:00 PM,12:30 PM""",
    "time down and up": """Date,Asset,Down Time,Up Time
2024/3/13,P-1,08:00,10:00
2024/3/14,P-1,23:00,00:30
2024/3/20,P-2,12:00,12:30""",
    "start and length": """Date,Tag,Start time,Down time
2024-03-13,P-1,08:00,2:00
2024-03-14,P-1,23:00,1:30
2024-03-20,P-2,12:00,0:30""",
    "hours and minutes with a point": """Date,M/C No,Time Off,Time On,Duration (hh.mm)
13.03.24,P-1,8,10,2
14.03.24,P-1,23.00,0.30,1.3
20.03.24,P-2,12.00,12.30,0.3""".replace(",8,10,", ",8.00,10.00,"),
    "seconds that look like dates": """machineID,Timestamp,DowntimeSeconds
P-1,2024-03-13T08:00,7200
P-1,2024-03-14T23:00,5400
P-2,2024-03-20T12:00,1800""",
    "French": """Équipement;Début;Fin;Durée;Motif
P-1;13 mars 2024 8h00;13 mars 2024 10h00;2h00;Joint
P-1;14 mars 2024 23h00;15 mars 2024 0h30;1h30;Palier
P-2;20 mars 2024 12h00;20 mars 2024 12h30;0h30;Bruit""",
    "dates under unknown headers": """Tag,Alku,Loppu
P-1,2024年3月13日 08:00,2024年3月13日 10:00
P-1,2024年3月14日 23:00,2024年3月15日 00:30
P-2,2024年3月20日 12:00,2024年3月20日 12:30""",
    "only the end": """Asset,Restored at,Outage duration（h）
P-1,2024-03-13-10.00.00,2
P-1,2024-03-15-00.30.00,1.5
P-2,2024-03-20-12.30.00,0.5""",
    "deratings": """Plant,Unit,Outage Type,Outage Start,Outage End,MW Reduction,Energy lost (MWh),Installed Capacity (MW)
X,P-1,Partial,2024-03-13 08:00,2024-03-13 12:00,100,400,200
X,P-1,Total,2024-03-14 23:00,2024-03-15 00:30,200,300,
X,P-2,Partial,2024-03-20 12:00,2024-03-20 14:00,25,50,100""",
    "what is left": """Generation Unit,From,Until,Available capacity,Installed capacity
P-1,2024-03-13 08:00,2024-03-13 12:00,100,200
P-1,2024-03-14 23:00,2024-03-15 00:30,0,200
P-2,2024-03-20 12:00,2024-03-20 14:00,75,100""",
    "columns set with spaces": """Equipment  Start             End
P-1        2024-03-13 08:00  2024-03-13 10:00
P-1        2024-03-14 23:00  2024-03-15 00:30
P-2        2024-03-20 12:00  2024-03-20 12:30""",
}
UNTIMED = {
    "by shift": """Machine,Shift start,Shift end,Downtime (min),Reason
P-1,2024-03-13 06:00,2024-03-13 14:00,120,Jam
P-1,2024-03-13 06:00,2024-03-13 14:00,90,Belt
P-2,2024-03-20 06:00,2024-03-20 14:00,30,Jam
P-2,2024-03-21 06:00,2024-03-21 14:00,0,""",
    "date once a day": """Date,Equipment,Hours lost,Cause
2024-03-13,P-1,2,Seal
,P-1,1.5,Trip
2024-03-20,P-2,0.5,Noise
,,4,""",
    "no dates": """S.No,Equipment,Repair time,Fault
Week 1,,,
1,P-1,2 hrs,Seal
2,P-1,1h 30m,Trip
3,P-2,30 min,Noise
,,4 h,""",
    "with a meter": """Date,Truck,Operating hours,Downtime (h)
2024-03-13,P-1,100,2
2024-03-14,P-1,120,1.5
2024-03-20,P-2,50,0.5"""
    + "".join(f"\n2024-03-{day},P-2,{10 * day},0" for day in range(21, 29)),
}
ORDERS = {
    "SAP IW38": """Order,Order Type,Bas. start date,Basic fin. date,Equipment,Description,TotalPlnndCosts,Total act.costs,Cost Center
1,PM01,13.03.2024,20.03.2024,0101,Seal,900.00,"1,200.50",41
2,PM02,14.03.2024,28.03.2024,101,Oil,100.00,99.50,41""",
    "SAP IW38 in German": """Auftrag;Auftragsart;Eckstarttermin;Eckendtermin;Equipment;Kurztext;Kostenstelle;Gesamtkosten Plan;Gesamtkosten Ist
1;PM01;13.03.2024;20.03.2024;0101;Dichtung;41;900,00;1.200,50
2;PM02;14.03.2024;28.03.2024;101;Öl;41;100,00;99,50""",
    "SAP fields": """AUFNR,AUART,GSTRP,GLTRP,EQUNR,KTEXT,KOSTL,GKSTP,GKSTI
1,PM01,20240313,20240320,0101,Seal,41,900,1200.5
2,PM02,20240314,20240328,101,Oil,41,100,99.5""",
    "Maximo": """WONUM,ASSETNUM,REPORTDATE,ESTLABCOST,ACTLABCOST,ACTMATCOST,ACTTOOLCOST
1,0101,2024-03-13,5,"$1,000",$200.50,
2,101,2024-03-14,5,$90,$9,$0.50""",
}


def downtimes(result):
    return {tally["name"]: pytest.approx(tally["downtime"]) for tally in result["by_equipment"]}


@pytest.mark.parametrize("name", [*TIMED, *UNTIMED])
def test_an_export_is_read_with_no_flags(saved, name):
    result = answer("log", saved((TIMED | UNTIMED)[name]))
    assert (downtimes(result), result["stops"]) == ({"P-1": 3.5, "P-2": 0.5}, 3), result["reading"]
    assert name in UNTIMED or result["first"] == FIRST
    assert not any("duration is not" in warning for warning in result["warnings"])


@pytest.mark.parametrize("name", ORDERS)
def test_work_orders_give_actual_costs_and_no_downtime(saved, name):
    result = answer("log", saved(ORDERS[name]))
    assert {tally["name"]: tally["cost"] for tally in result["by_equipment"]} == {"0101": 1200.5, "101": 99.5}
    assert (result["downtime"], result["first"]) == (None, "2024-03-13T00:00:00")


def test_a_workbook_with_a_summary_merged_cells_and_real_times(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        day, clock, length = (book.add_format({"num_format": form}) for form in ("dd/mm/yy", "hh:mm", "[h]:mm"))
        book.add_worksheet("Assets").write_row(0, 0, ["Equipment", "Description", "Location", "Type", "Cost", "Status"])
        sheet = book.add_worksheet("March")
        sheet.merge_range("B2:F2", "Stoppages")
        sheet.write_row("B4", ["Date", "Tag", "From", "To", "Downtime"])
        sheet.merge_range("B5:B6", date(2024, 3, 13), day)
        sheet.merge_range("C5:C6", 4711)
        sheet.write_row("B7", [date(2024, 3, 20)], day)
        sheet.write("C7", "0101")
        for row, (start, end, hours) in enumerate([(8, 10, 2), (23, 1, 26), (12, 13, 1)], 4):
            sheet.write_row(row, 3, [time(start), time(end)], clock)
            sheet.write(row, 5, timedelta(hours=hours), length)
    result = answer("log", tmp_path / "book.xlsx")
    assert (downtimes(result), result["first"]) == ({"4711": 28, "0101": 1}, FIRST)


def test_an_open_sap_notification_does_not_end_at_midnight(saved):
    row = "\n10004;22.03.2024;Offen;A-10;P-2;22.03.2024;00.00.0000;09:00:00;00:00:00;0,00;"
    result = answer("log", saved(TIMED["SAP IW29 in German"] + row))
    assert result["downtime"] == pytest.approx(4)
    assert [remark["rows"] for remark in result["reading"]["remarks"] if "open" in remark["reason"]] == [[5]]


def test_an_end_on_a_day_that_does_not_exist_is_reported(saved):
    sound = "".join(f"\n2024-02-{day} 08:00,2024-02-{day} 08:30" for day in (21, 22))
    result = answer("log", saved(f"Start,End\n2024-02-20 08:00,2024-02-31 10:00{sound}"))
    assert (result["downtime"], result["reading"]["remarks"][0]["rows"]) == (1, [2])


def test_the_night_shift_passes_midnight_under_one_date(saved):
    result = onstream.log(saved("Date,From,To\n2024-03-31,22:00,22:30\n,02:00,03:00"))
    assert result.last == datetime(2024, 4, 1, 2)


def test_daylight_saving_by_zone_or_by_offset(saved):
    local = saved("Start,End\n2024-03-31 01:00,2024-03-31 04:00\n2024-10-27 01:00,2024-10-27 05:00")
    assert [month.downtime for month in onstream.log(local, timezone="Europe/Berlin").by_month][::7] == [2, 5]
    assert onstream.log(saved("Start,End\n2024-03-31T01:00+01:00,2024-03-31T04:00+02:00")).downtime == 2


@pytest.mark.parametrize(
    ("text", "flag", "value", "downtime"),
    [
        ("Start,End\n03/04/2024 08:00,04/04/2024 08:00", "--dates", "dmy", 24),
        ("Date,Downtime\n2024-03-01,90\n2024-03-09,30", "--unit", "min", 2),
        ("Date,Downtime per day\n2024-03-01,90\n2024-03-09,30", "--unit", "min", 2),
        ("Start,End,Downtime\n2024-03-01 06:00,2024-03-01 14:00,90", "--unit", "min", 1.5),
        ("Date;Downtime (h)\n2024-03-01;1,250", "--decimal", "comma", 1.25),
        ("Start,End,Derate MW\n2024-03-01 06:00,2024-03-01 14:00,50", "--capacity", "200", 2),
    ],
)
def test_what_cannot_be_told_is_refused_with_its_flag(saved, text, flag, value, downtime):
    assert flag in refusal("log", saved(text))
    assert answer("log", saved(text), flag, value)["downtime"] == pytest.approx(downtime)


def test_like_names_at_two_sites_are_pointed_out(saved):
    path = saved("Station,Unit,Start,Hours\nNorth,1,2024-03-01 06:00,4\nSouth,1,2024-03-01 06:00,3")
    assert any("site=Station" in warning for warning in answer("log", path)["warnings"])
    assert downtimes(answer("log", path, "--map", "site=Station")) == {"North 1": 4, "South 1": 3}


def test_kinds_follow_the_type_and_then_the_flags(saved):
    rows = ["Found in scheduled round,Breakdown", "Oil,PLANNED_STOP", "Seal,Un-planned", "No steam,", "Grid,External"]
    path = saved("Cause,Type,Hours\n" + "\n".join(f"{row},{2**n}" for n, row in enumerate(rows)))
    for flags, hours in [((), [13, 2, 16]), (("--external", "no *"), [5, 2, 24]), (("--failure", "seal"), [4, 2, 25])]:
        assert [tally["downtime"] for tally in answer("log", path, *flags)["by_kind"]] == hours


def test_maintenance_indices(saved):
    text = "Date,Status,Estimated hours,Actual hours,Downtime (h)\n2024-03-01,COMP,3,4,2\n2024-03-09,WAPPR,6,8,1"
    assert onstream.log(saved(text)).indices == {
        "manpower_efficiency": 0.75,
        "downtime_ratio": 0.25,
        "work_order_turnover": 0.5,
    }
