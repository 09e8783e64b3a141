"""The examples in docs/fmea.md, and the ranking in docs/validation.md."""

import re
import shlex
from pathlib import Path

from running import EXAMPLES, answer, run

import onstream

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "fmea.md").read_text(encoding="utf-8")
STEAM = EXAMPLES / "paper-mill" / "steam-handling.yaml"


def blocks(language):
    return [text for kind, text in re.findall(r"```(\w*)\n(.*?)```", PAGE, re.DOTALL) if kind == language]


def test_the_examples_run_as_shown(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pump, policy = blocks("yaml")
    Path("pump.yaml").write_text(pump)
    Path("team.csv").write_text(blocks("csv")[0])
    for command in "".join(blocks("")).splitlines():
        done = run(*shlex.split(command)[1:])
        assert (done.status, "Warning" in done.err) == (0, False), done.err
    assert done.out.startswith(blocks("text")[0])
    usual = answer("fmea", "pump.yaml", "--ratings", "team.csv")
    Path("pump.yaml").write_text(pump + policy)
    assert answer("fmea", "pump.yaml", "--ratings", "team.csv") == usual


def test_the_page_names_every_json_key():
    result = answer("fmea", STEAM)
    keys = {*result, *result["causes"][0], *result["criteria"][0], *result["raters"][0]}
    assert keys <= set(re.findall(r"`(\w+)`", PAGE.partition("## JSON")[2]))


def test_the_ranking_on_the_validation_page():
    section = (DOCS / "validation.md").read_text(encoding="utf-8").split("## Failure causes\n")[1].split("\n## ")[0]
    ours = onstream.fmea(STEAM)
    thesis = onstream.fmea(STEAM, {"weighting": "column-mean", "preference": "distance"})
    for one, other in zip(ours.causes, thesis.causes, strict=True):
        assert one.name == other.name
        assert f"| {one.name} | {one.rank} | {other.net_flow:.4f} | {one.net_flow:.4f} |" in section
    ratings = {cause.name: cause.ratings for cause in thesis.causes}
    for name, rating in ratings["SH2"].items():
        assert rating > ratings["SH5"][name]
        assert f"{name} {rating:.2f} against {ratings['SH5'][name]:.2f}" in " ".join(section.split())
