"""The manual's examples run, and its numbers are the product's."""

import re
import shlex
from pathlib import Path

import pytest
from running import EXAMPLES, answer, run

PAGE = (Path(__file__).parents[2] / "docs/cleaning.md").read_text("utf-8")
WHOLE, *ADDITIONS = re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL)


def test_the_commands_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    commands = re.findall(r"^onstream (.*)", PAGE, re.MULTILINE)
    assert {command: run(*shlex.split(command)).status for command in commands} == dict.fromkeys(commands, 0)


@pytest.mark.parametrize("addition", ["", *ADDITIONS])
def test_each_block_gives_a_report(tmp_path, addition):
    (tmp_path / "steam.csv").write_text("day,steam (t/h)\n0,29.5\n20,31.7\n40,33.4\n60,35.5\n90,38.2\n")
    text = re.sub("running_cost.*\n", "", WHOLE) if addition.startswith("readings") else WHOLE
    (file := tmp_path / "job.yaml").write_text(text + addition)
    done = run("clean", file, "-o", tmp_path / "job.xlsx")
    assert (done.status, done.out[:6]) == (0, "Clean ")
    assert addition or f"every {answer('clean', file)['interval']:.1f} d" in PAGE


def test_doing_nothing_and_bounds_are_said_plainly(tmp_path):
    (file := tmp_path / "job.yaml").write_text(WHOLE)
    assert run("clean", file, "--set", "fouling=0", "-o", tmp_path / "job.html").out.startswith("Doing nothing is best")
    assert "at a bound" in run("clean", file, "--set", "longest_interval=30").out


def test_the_numbers_and_keys_are_right():
    plan = answer("clean", EXAMPLES / "alumina/heaters.yaml")
    for one in plan["heater"]["lines"]:
        assert f"| {one['group']} | {one['line']['intercept']:.3f} + {one['line']['slope']:.3f} t |" in PAGE
    plugging = plan["heater"]["plugging"]
    assert "{:.1f} l/min a day, 95% from {:.1f} to {:.0f}".format(plugging["slope"], *plugging["slope_range"]) in PAGE
    balance = answer("clean", EXAMPLES / "alumina/evaporator.yaml")["evaporator"]
    assert f"from {balance['clean_steam']:.1f} to {balance['fouled_steam']:.1f} t/d" in PAGE
    assert {key for key in plan if f"`{key}`" not in PAGE} <= {"currency", "warnings"}
