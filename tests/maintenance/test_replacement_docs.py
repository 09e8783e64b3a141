"""The examples in the pages on replacement, inspection and spares say what the pages print under them."""

import re
from pathlib import Path

import pytest
from running import run

DOCS = Path(__file__).parents[2] / "docs"
PAGES = "".join((DOCS / name).read_text(encoding="utf-8") for name in ("replacement.md", "spares.md"))
EXAMPLES = re.findall(r"```yaml\n# onstream (\w+)\n(.*?)```\n\n```text\n(.*?)```", PAGES, re.DOTALL)


def test_every_example_is_found():
    assert len(EXAMPLES) == PAGES.count("```yaml")


@pytest.mark.parametrize(("command", "file", "printed"), EXAMPLES, ids=[e[1].split("\n")[0] for e in EXAMPLES])
def test_an_example_prints_its_finding(command, file, printed, tmp_path):
    (tmp_path / "example.yaml").write_text(file, encoding="utf-8")
    done = run(command, tmp_path / "example.yaml", *(["--runs", 100] if "stages:" in file else []))
    assert " ".join(done.out.split()).startswith(" ".join(printed.split())), done
    assert "Warning" not in done.err
