"""The pages on upgrades and crews show what the commands print, and the packaged examples run."""

import re
import shlex
from pathlib import Path

import pytest
from running import EXAMPLES, answer, refusal, run

DOCS = Path(__file__).parents[2] / "docs"
UPGRADES = EXAMPLES / "paper-mill" / "upgrades.yaml"


@pytest.mark.parametrize("page", ["upgrades.md", "crews.md"])
def test_a_page_shows_the_findings(page, tmp_path, monkeypatch):
    text = (DOCS / page).read_text(encoding="utf-8")
    for name, content in re.findall(r"```yaml\n# (\S+)\n(.*?)```", text, re.DOTALL):
        (tmp_path / name).write_text(content)
    monkeypatch.chdir(tmp_path)
    commands = re.findall(r"^\$ onstream (.*)\n([^$`]*)", text, re.MULTILINE)
    assert commands
    for command, shown in commands:
        assert run(*shlex.split(command)).out.split("\n\n")[0].split() == shown.split()


def test_the_mill_gains_what_solve_finds_with_the_same_changes():
    result = answer("invest", UPGRADES, "--set", "budget.money=1200000", "--set", "Digester.mttr=10 h")
    solved = answer("solve", UPGRADES.with_name("mill.yaml"), "--set", "Blower.mttr=6 h", "--set", "Digester.mttr=10 h")
    assert (result["best"]["options"], result["optimal"]) == (["Spare blower rotor"], True)
    assert result["best"]["production"] == pytest.approx(solved["production"])


def test_a_misspelt_setting_is_refused():
    assert 'Did you mean "budget"' in refusal("invest", UPGRADES, "--set", "budjet=1")
    assert 'Did you mean "Blower"' in refusal("invest", UPGRADES, "--set", "Blowr.mttr=1")


def test_the_power_station_crew_is_the_cheapest_in_its_table():
    result = answer("staff", EXAMPLES / "power-station" / "crew.yaml")
    assert result["best"] == min(result["sizes"], key=lambda row: row["wages"] + row["lost_value"])
