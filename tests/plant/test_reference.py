"""docs/plant-file.md and docs/plant.schema.json say what the code does."""

import json
import re
from pathlib import Path

import jsonschema
import pytest
import yaml
from running import EXAMPLES, run

import onstream

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "plant-file.md").read_text(encoding="utf-8")
SCHEMA = json.loads((DOCS / "plant.schema.json").read_text(encoding="utf-8"))
SHOWN = re.findall(r"```(yaml|csv)\n(.*?)```", PAGE, re.DOTALL)


def accepted(text):
    return jsonschema.Draft202012Validator(SCHEMA).is_valid(yaml.safe_load(text))


@pytest.mark.parametrize(("suffix", "text"), SHOWN, ids=range(len(SHOWN)))
def test_each_example_on_the_page_loads_without_a_warning(tmp_path, suffix, text):
    for _, other in SHOWN:
        if named := re.match(r"# (\w+\.yaml)\n", other):
            (tmp_path / named[1]).write_text(other, encoding="utf-8")
    (tmp_path / f"example.{suffix}").write_text(text, encoding="utf-8")
    assert onstream.load(tmp_path / f"example.{suffix}").warnings == ()
    assert suffix == "csv" or accepted(text)


def keys_in(schema):
    if isinstance(schema, dict):
        yield from schema.get("properties", ())
        schema = list(schema.values())
    for part in schema if isinstance(schema, list) else ():
        yield from keys_in(part)


def test_every_key_is_on_the_page():
    keys = set(keys_in(SCHEMA))
    assert {"stages", "mtbf", "sigma", "size", "holding_cost"} <= keys
    assert [key for key in keys if f"`{key}`" not in PAGE] == []


def test_the_published_schema_is_current():
    jsonschema.Draft202012Validator.check_schema(SCHEMA)
    assert json.loads(run("schema").out) == SCHEMA, "run: make reference"


PLANTS = [
    path for path in sorted(EXAMPLES.glob("*/*.yaml")) if re.search("^(stages|chain):", path.read_text("utf-8"), re.M)
]


@pytest.mark.parametrize("path", PLANTS, ids=lambda path: path.name)
def test_the_schema_accepts_the_packaged_plants(path):
    assert accepted(path.read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("text", "right", "wrong"),
    [
        ("time_unit: h", "time_unit", "timeunit"),
        ("when_stopped: idle", "idle", "idel"),
        ("defaults: {mttr: 1, preventive: none}", "mttr", "mtr"),
        ("crews: {a: 1, b: {size: 1, call_out: 1 h}}", "call_out", "callout"),
        ("stages: [{name: A, failure_rate: 1}]", "failure_rate", "failure_rte"),
        ("stages: [{name: A, failure: {weibull: {shape: 1, scale: 1}}}]", "scale", "scal"),
        ("stages: [{name: A, failure: {fixed: 5}}]", "{fixed: 5}", "5"),
        ("stages: [{name: A, units: [{name: U, modes: [{name: M, mtbf: 1}]}]}]", "mtbf", "mbtf"),
        ("stages: [{name: G, parallel: [{name: T, stages: [{include: a.yaml}]}]}]", "include", "inclde"),
        ("chain: {states: {a: 1}, transitions: [[a, b, 1]]}", "b, 1", "b"),
    ],
)
def test_the_schema_rejects_slips(text, right, wrong):
    assert accepted(text)
    assert not accepted(text.replace(right, wrong))
