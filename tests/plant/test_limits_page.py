"""docs/limits.md gives each limit as the code has it."""

import importlib
import re
from pathlib import Path

import pytest

import onstream

PAGE = (Path(__file__).parents[2] / "docs" / "limits.md").read_text(encoding="utf-8")
STATED = {
    constant: float(figure.replace(",", "")) * (1e6 if megabytes else 1)
    for figure, megabytes, constant in re.findall(r"([0-9][-0-9,.e]*)( MB)? <!-- ([\w.]+) -->", PAGE)
}


@pytest.mark.parametrize("constant", STATED)
def test_the_page_has_the_value_of_the_constant(constant):
    module, _, name = constant.rpartition(".")
    assert STATED[constant] == getattr(importlib.import_module(f"onstream.{module}"), name)


def test_every_constant_of_a_limits_module_is_on_the_page():
    package = Path(onstream.__file__).parent
    modules = [".".join(path.relative_to(package).with_suffix("").parts) for path in package.rglob("limits.py")]
    constants = {
        f"{module}.{name}"
        for module in modules
        for name in vars(importlib.import_module(f"onstream.{module}"))
        if name.isupper()
    }
    assert "plant.limits.UNITS" in constants
    assert constants - set(STATED) == set()


def test_every_constant_that_a_refusal_calls_a_limit_is_on_the_page():
    source = "".join(path.read_text(encoding="utf-8") for path in Path(onstream.__file__).parent.rglob("*.py"))
    named = set(re.findall(r"limit of \{(?:limits\.)?([A-Z_]+)\b", source))
    assert "_MOST_TIMES" in named
    assert named - {constant.rpartition(".")[2] for constant in STATED} == set()
