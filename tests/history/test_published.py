"""The Logbook section of docs/validation.md, and the commands that docs/failure-laws.md and the example print."""

import re
import shlex
from pathlib import Path

import pytest
from life_data import law
from running import EXAMPLES, run

import onstream

DOCS = Path(__file__).parents[2] / "docs"
PUMPS = EXAMPLES / "alumina"


def test_the_pumps_table_is_what_fit_gives():
    page = (DOCS / "validation.md").read_text(encoding="utf-8")
    grouped, raw = (onstream.fit(PUMPS / name, by="pump").groups for name in ("pump-runs-grouped.csv", "pump-runs.csv"))
    for classes, runs, by_midpoints in zip(grouped, raw, (695, 505, 608, 872, 1575), strict=True):
        constant, shape = law(classes, "exponential"), law(runs, "weibull").parameters["shape"]
        assert constant.chi_square.p_value > 0.05
        assert constant.mean == pytest.approx(by_midpoints, rel=0.015)
        cells = [f"{constant.mean:.0f}", by_midpoints, f"{constant.chi_square.p_value:.2f}", f"{shape:.2f}"]
        cells += [f"{runs.constant_rate_p_value:.3f}", runs.verdict]
        assert f"| {runs.name} | {' | '.join(map(str, cells))} |" in page
    assert [group.name for group in grouped if group.verdict == "wearing out"] == ["Pump 4", "Pump 5"]


@pytest.mark.parametrize(("page", "folder"), [(DOCS / "failure-laws.md", "."), (PUMPS / "README.md", "pumps")])
def test_the_printed_commands_run(tmp_path, monkeypatch, page, folder):
    onstream.new("alumina", tmp_path / "pumps")
    monkeypatch.chdir(tmp_path / folder)
    commands = re.findall(r"onstream ((?:log|fit|trend|draft|solve) [^`\n]+)", page.read_text(encoding="utf-8"))
    assert len(commands) > 3
    assert {command: run(*shlex.split(command)).status for command in commands} == dict.fromkeys(commands, 0)
