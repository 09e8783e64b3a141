"""The wheel holds everything that the installed command reads."""

import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def test_the_wheel_holds_the_examples_and_templates(tmp_path, monkeypatch):
    backend = pytest.importorskip("hatchling.build")
    monkeypatch.chdir(ROOT)
    with zipfile.ZipFile(tmp_path / backend.build_wheel(str(tmp_path))) as wheel:
        names = set(wheel.namelist())
        commands = wheel.read(next(name for name in names if name.endswith("entry_points.txt"))).decode()
    files = [path for path in (ROOT / "src/onstream").rglob("*") if path.is_file() and "__pycache__" not in path.parts]
    assert {path.relative_to(ROOT / "src").as_posix() for path in files} <= names
    assert {"onstream/render/page.html", "onstream/examples/paper-mill/mill.yaml", "onstream/py.typed"} <= names
    assert "onstream = onstream.cli.main:main" in commands
