from textwrap import dedent

import pytest

import onstream


@pytest.fixture
def write(tmp_path):
    """Write plant.yaml and the other files, named without .yaml, and give the first one's path."""

    def write_files(text, /, **others):
        for name, content in {"plant": text, **others}.items():
            (tmp_path / f"{name}.yaml").write_text(dedent(content).lstrip("\n"), encoding="utf-8")
        return tmp_path / "plant.yaml"

    return write_files


@pytest.fixture
def plant_of(write):
    return lambda text, /, **others: onstream.load(write(text, **others))
