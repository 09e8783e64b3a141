"""The workbench as its user meets it, in Chromium. Each test has a fresh tab and an empty folder on one server."""

import csv
import re

import openpyxl
import pytest
import yaml
from browsing import browser_at, served, visit, wait_until_live

expect = pytest.importorskip("playwright.sync_api").expect

PLANT = """\
name: Works  # as on the gate
stages:
  # from the vendor's sheet
  - {name: Pump, mtbf: 90 h, mttr: 10 h}
"""


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    with served(folder) as link, browser_at(link) as first_page:
        yield folder, first_page


@pytest.fixture
def folder(bench):
    for file in bench[0].iterdir():
        file.unlink()
    return bench[0]


@pytest.fixture
def page(bench, folder):
    tab = bench[1].context.new_page()
    visit(tab, bench[1].url)
    yield tab
    tab.close()


def button(within, name):
    return within.get_by_role("button", name=name, exact=True)


def field(within, label):
    return within.get_by_label(label, exact=True)


def see(page, text):
    expect(page.get_by_text(text).locator("visible=true").first).to_be_visible()


def choose(page, label, option):
    field(page, label).last.click()
    page.get_by_role("option", name=option).first.click()


def save(page):
    button(page, "Save").click()
    see(page, re.compile(r"^Saved\.$"))


def read(file):
    return yaml.load(file.read_text("utf-8"), yaml.BaseLoader)


def open_plant(page, folder, text=PLANT):
    (folder / "plant.yaml").write_text(text, "utf-8")
    visit(page, "/plant?file=plant.yaml")


def downloaded(page, name):
    with page.expect_download() as download:
        button(page, name).click()
    return download.value.path()


def tab_to(page, target):
    expect(target).to_be_visible()
    for _ in range(80):
        if target.evaluate("element => element.contains(document.activeElement)"):
            return
        page.keyboard.press("Tab")
    pytest.fail("the Tab key does not reach it")


def test_from_an_uploaded_log_to_a_downloaded_report(page, folder):
    causes = ["seal leak", "bearing", "no steam"]
    rows = [f"P{n % 2},0{n % 9 + 1}/0{n // 9 + 1}/2024 08:00,{n % 4 + 1},{causes[n % 3]}" for n in range(36)]
    content = "\n".join(["Dingus,Start,Downtime (h),Cause", *rows]).encode()
    page.locator("input[type=file]").set_input_files({"name": "a.exe", "mimeType": "x/y", "buffer": b"MZ"})
    see(page, "That file was not taken")
    with page.expect_file_chooser() as chooser:
        button(page, "Choose a file").click()
    chooser.value.set_files({"name": "stops.csv", "mimeType": "text/csv", "buffer": content})
    expect(field(page, "Order of dates")).to_have_accessible_description(re.compile("more than one order"))
    choose(page, "Order of dates", "day first")
    see(page, re.compile("36 stops .* from 2024-01-01 to 2024-04-09"))
    choose(page, "Equipment", "Dingus")
    button(page.get_by_role("group", name="no steam"), "External").click()
    page.get_by_role("tab", name="Failure laws").click()
    see(page, "Laws, best first")
    assert not re.search(r"--[a-z]", page.inner_text("body"))
    page.get_by_role("tab", name="Draft plant").click()
    see(page, "a plant of 2 stages, from 24 failures")
    button(page, "Make a plant from this log").click()
    see(page, "is on stream")
    choices = {"dates": "dmy", "map": {"equipment": "Dingus"}, "external": ["no steam"]}
    assert read(folder / "study.yaml")["analyses"] == [
        {"run": "log", "file": "stops.csv", **choices},
        {"run": "solve", "file": "stops plant.yaml"},
    ]
    page.get_by_role("link", name="Report").click()
    report = downloaded(page, "Download the report").read_text("utf-8")
    assert "36 stops" in report
    assert "is on stream" in report


def test_a_logs_choices_reach_its_other_analyses_and_are_undone(page, folder):
    book = openpyxl.Workbook()
    for year, stops in ((2023, 9), (2024, 6)):
        sheet = book.create_sheet(str(year))
        sheet.append(["Equipment", "Start", "Downtime (h)"])
        for day in range(stops):
            sheet.append(["Fan", f"{year}-01-1{day} 08:00", 2])
    book.save(folder / "a.xlsx")
    study = (
        "analyses:\n- {run: log, file: a.xlsx}\n- {run: fit, file: a.xlsx}\n- {run: trend, file: a.xlsx, sheet: 2023}\n"
    )
    (folder / "study.yaml").write_text(study)
    visit(page, "/log?file=a.xlsx")
    choose(page, "Sheet", "2024")
    see(page, "6 stops")
    page.wait_for_function("!!window.onbeforeunload")
    save(page)
    assert [entry["sheet"] for entry in read(folder / "study.yaml")["analyses"]] == ["2024", "2024", "2023"]
    button(page, "Undo save").click()
    see(page, "9 stops")
    assert (folder / "study.yaml").read_text() == study


def test_edit_save_reopen_and_undo(page, folder):
    open_plant(page, folder)
    see(page, "on stream 90.00%")
    field(page, "MTTR").fill("-3")
    expect(field(page, "MTTR")).to_have_accessible_description(re.compile("is negative"))
    field(page, "MTTR").fill("30 h")
    save(page)  # at once, with no pause after the typing
    assert (folder / "plant.yaml").read_text() == PLANT.replace("10 h", "30 h")
    visit(page, "/plant?file=plant.yaml")
    expect(field(page, "MTTR")).to_have_value("30 h")
    see(page, "on stream 75.00%")

    field(page, "MTBF").fill("1 h")
    page.wait_for_function("!!window.onbeforeunload")
    button(page, "Undo save").click()
    button(page, "Discard them").click()
    expect(field(page, "MTTR")).to_have_value("10 h")
    assert (folder / "plant.yaml").read_text() == PLANT


@pytest.mark.parametrize("rival", ["disk", "tab"])
def test_a_save_never_overwrites_a_change_made_elsewhere(page, folder, rival):
    open_plant(page, folder)
    theirs = PLANT.replace("90 h", "70 h")
    if rival == "disk":
        (folder / "plant.yaml").write_text(theirs)
    else:
        other = page.context.new_page()
        visit(other, page.url)
        field(other, "MTBF").fill("70 h")
        save(other)
        other.close()
    field(page, "MTTR").fill("5 h")
    button(page, "Save").click()
    see(page, "changed on disk or in another tab")
    button(page, "Save mine as a copy").click()
    expect(field(page, "MTBF")).to_have_value("70 h")
    assert (folder / "plant.yaml").read_text() == theirs
    assert (folder / "plant 2.yaml").read_text() == PLANT.replace("10 h", "5 h")


def test_a_plant_is_built_saved_and_varied_by_keyboard_alone(page, folder):
    tab_to(page, button(page, "New plant"))
    page.keyboard.press("Enter")
    see(page, "is on stream")
    tab_to(page, button(page, "Add stage"))
    page.keyboard.press("Enter")
    expect(page.locator("input:focus")).to_have_value("Stage 2")
    for text in ("Fan", "80 h", "20 h"):
        page.keyboard.press("ControlOrMeta+a")
        page.keyboard.type(text)
        page.keyboard.press("Tab")
    tab_to(page, button(page, "Remove Stage 1"))
    page.keyboard.press("Enter")
    see(page, "on stream 80.00%")
    expect(button(page, "Add stage")).to_be_focused()
    tab_to(page, button(page, "Save"))
    page.keyboard.press("Enter")
    see(page, "Saved.")
    assert read(folder / "plant.yaml")["stages"] == [{"name": "Fan", "mtbf": "80 h", "mttr": "20 h"}]

    tab_to(page, page.get_by_role("tab", name="Edit"))
    for key in ("End", "Enter"):
        page.keyboard.press(key)
    tab_to(page, page.get_by_role("slider", name="Mean time to repair"))
    page.keyboard.press("PageDown")
    see(page, "on stream 88.89%")
    tab_to(page, field(page, "Scenario name"))
    page.keyboard.type("Faster\n")
    see(page, "Faster is best")
    assert read(folder / "study.yaml")["analyses"][-1]["scenarios"] == {"Faster": {"Fan.mttr": "10 h"}}


def test_a_long_run_is_cancelled_while_another_tab_works(page, folder):
    (folder / "plant.yaml").write_text(PLANT)
    visit(page, "/analysis?run=simulate")
    choose(page, "File", "plant.yaml")
    field(page, "Horizon").fill("2000 y")
    field(page, "Runs").fill("10000")
    button(page, "Run").click()
    expect(page.get_by_role("progressbar", name="Progress")).to_be_visible()
    other = page.context.new_page()
    visit(other, page.url.replace("analysis?run=simulate", "plant?file=plant.yaml"))
    see(other, "on stream 90.00%")
    other.close()
    button(page, "Cancel").click()
    see(page, "Cancelled.")
    field(page, "Runs").fill("0")
    button(page, "Run").click()
    expect(field(page, "Runs")).to_have_accessible_description(re.compile("must be from"))


def test_an_analysis_from_a_blank_form_and_the_ratings_grid(page, folder):
    page.get_by_role("link", name="Which failure causes matter most?").click()
    page.wait_for_url(re.compile("fmea"))
    wait_until_live(page)
    field(page, "Scale").fill("L, M, H")
    button(page, "Start a table of ratings").click()
    ratings = [["Seal", "H", "H", "M-H"], ["Bearing", "L", "M", "L"], ["Shaft", "L", "L", "L"]]
    for number, row in enumerate(ratings, 2):
        for header, text in zip(["cause", "occurrence", "severity", "detection"], row, strict=True):
            field(page, f"{header}, row {number}").fill(text)
    page.keyboard.press("ArrowUp")
    expect(field(page, "detection, row 3")).to_be_focused()
    button(page, "Run").click()
    see(page, "Attack Seal first")
    with (folder / "fmea ratings.csv").open() as file:
        assert list(csv.reader(file))[1:] == [["Team", *row] for row in ratings]
    assert read(folder / "study.yaml")["analyses"] == [{"run": "fmea", "file": "fmea.yaml"}]
    page.reload()
    expect(field(page, "Scale")).to_have_value("L, M, H")
    wait_until_live(page)
    button(page, "Undo save").click()
    see(page, "undone")
    assert not list(folder.iterdir())


def test_names_stay_text(page, folder, tmp_path):
    names = ["<img src=x onerror=alert(1)>", "{{ 1+1 }}", "=cmd|calc", "</script>${1+1}`"]
    stages = [{"name": name, "mtbf": "90 h", "mttr": "10 h"} for name in names]
    open_plant(page, folder, yaml.safe_dump({"name": names[0], "stages": stages}))
    for name in names:
        expect(page.locator(".form").get_by_text(name, exact=True)).to_be_visible()
    expect(page.locator(".result svg").first).to_contain_text("{{ 1+1 }}")
    assert not page.locator("img").count()
    visit(page, f"/plant?file=</title>{names[0]}")
    see(page, "cannot name a file")
    assert not page.locator("img").count()
    visit(page, "/report")
    assert "<img" not in downloaded(page, "Download the report").read_text("utf-8")
    assert not page.locator("img").count()
    (tmp_path / "report.xlsx").write_bytes(downloaded(page, "Download as Excel").read_bytes())
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "report.xlsx") for row in sheet.rows for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=cmd|calc"} == {"s"}
