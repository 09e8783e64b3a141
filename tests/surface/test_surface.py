"""What was released keeps working: the public names, and the files that users have stored."""

from pathlib import Path

import pytest
import reference
from running import answer

HERE = Path(__file__).parent


def test_nothing_public_is_taken_away():
    promised = set((HERE / "surface.txt").read_text(encoding="utf-8").splitlines())
    assert len(promised) > 1000
    assert sorted(promised - set(reference.surface().splitlines())) == []


@pytest.mark.parametrize("file", reference.FILES)
def test_what_is_made_from_the_code_is_current(file):
    assert (reference.ROOT / file).read_text(encoding="utf-8") == reference.FILES[file](), "run: make reference"


def at(node, path):
    for step in path.split("."):
        node = node[int(step)] if isinstance(node, list) else node[step]
    return node


# By hand, except those with a tolerance, which are as release 0.1 gave them.
FORMAT_1 = {
    "solve": ("availability", 10 / 11 * 1.1 / 1.11 * 0.9905 * 0.99),
    "simulate": ("availability", pytest.approx(0.9806, abs=0.002)),
    "sweep": ("availability", [0.8, 0.9]),
    "target": ("stages.0.repair_rate", 0.19),
    "compare": ("cases.1.availability", 0.95),
    "diagram": ("states.1.share", 0.1),
    "log": ("mtbf", 125),
    "fit": ("failures", 4),
    "trend": ("events", 5),
    "draft": ("stages.0.failure.mean", 100),
    "clean": ("interval", 20),
    "replace": ("interval", 2000),
    "inspect": ("interval", pytest.approx(115.7256, rel=1e-5)),
    "stock": ("stock", 4),
    "fmea": ("criteria.0.weight", 0.75),
    "allocate": ("best.amounts", [10, 10]),
    "invest": ("best.cost", 8),
    "staff": ("best.size", 3),
    "schedule": ("after.peak", 40),
}


def test_a_study_of_format_1_opens_whole_and_means_what_it_meant():
    """These files are never edited. A new format adds a folder."""
    results = {analysis["run"]: analysis["result"] for analysis in answer("report", HERE / "format-1")["analyses"]}
    assert results.keys() == FORMAT_1.keys()
    for run, (path, expected) in FORMAT_1.items():
        exact = isinstance(expected, int | float | list)
        assert at(results[run], path) == (pytest.approx(expected) if exact else expected), run
