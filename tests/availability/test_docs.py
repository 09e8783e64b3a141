"""The examples in the manual run as they are printed."""

import re
import shlex
from pathlib import Path

from running import run

import onstream

DOCS = Path(__file__).parents[2] / "docs"


def test_the_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    onstream.new("paper-mill", "mill")
    commands = re.findall(r"^onstream (.*)", (DOCS / "availability.md").read_text("utf-8"), re.MULTILINE)
    assert {command: run(*shlex.split(command)).status for command in commands} == dict.fromkeys(commands, 0)
    exec(re.findall(r"```python\n(.*?)```", (DOCS / "outputs.md").read_text("utf-8"), re.DOTALL)[0], {})
    assert {path.name for path in tmp_path.glob("*.*")} == {"blocks.png", "balance.tex", "mill.html", "feeding.xlsx"}
