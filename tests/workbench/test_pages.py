"""What the pages rest on, without a browser: schemas, wording, errors by field, and marks on causes."""

import pytest

from onstream.inputs.json_schema import schema_of
from onstream.study.catalogue import QUESTIONS
from onstream.workbench import tasks
from onstream.workbench.fault import Fault
from onstream.workbench.log_reading import mark, read_log
from onstream.workbench.shapes import Shapes
from onstream.workbench.wording import without_flags


@pytest.mark.parametrize("name", QUESTIONS)
def test_every_analysis_has_a_form_that_offers_what_it_needs(name):
    question = QUESTIONS[name]
    schemas = [schema_of(question.entry, name)]
    schemas += [schema_of(question.file_spec, f"{name} file")] if question.file_spec else []
    for schema in schemas:
        assert {*schema.get("required", ())} <= {*Shapes(schema).offered(schema, {})} <= schema["properties"].keys()


@pytest.mark.parametrize(
    ("message", "on_the_page"),
    [
        ("Give a --horizon.", 'Give the setting "Horizon".'),
        ("Two sheets. --sheet chooses.", 'Two sheets. The setting "Sheet" chooses.'),
        ("Check --from and --to.", 'Check the setting "From" and the setting "Until".'),
        ("Use --map start=HEADER.", 'Use the setting "Columns" for start.'),
        ("Use --method simulation.", 'Use the setting "Method" = simulation.'),
        ('stage "--map" or Pump--unit or --other', 'stage "--map" or Pump--unit or --other'),
    ],
)
def test_flags_become_settings(message, on_the_page):
    assert without_flags(message) == on_the_page


@pytest.mark.parametrize(
    ("second", "field"),
    [
        ({"name": "A", "mtbf": "9", "mttr": "1"}, ()),
        ({"name": "B", "mtbf": "9", "mttr": "-1"}, ("mttr",)),
        ({"name": "B", "mtbf": "9", "mttr": "1", "crew": "nobody"}, ("crew",)),
        ({"name": "B", "mttr": "1", "failure": {"weibull": {"shape": "2"}}}, ("failure", "weibull", "scale")),
        ({"name": "B", "modes": [{"name": "Seal", "mtbf": "soon", "mttr": "1"}]}, ("modes", 0, "mtbf")),
        ({"name": "B", "storage": "much"}, ("storage",)),
    ],
)
def test_an_error_leads_to_its_field(second, field):
    last = {"name": "Z", "mtbf": "9", "mttr": "1"}
    with pytest.raises(Fault) as fault:
        tasks.preview("plant.yaml", {"stages": [{"name": "A", "mtbf": "9", "mttr": "1"}, second, last]})
    assert fault.value.path[: 3 + len(field)] == ("file", "stages", 1, *field)


def test_marking_one_cause_leaves_the_others_as_they_were(tmp_path, monkeypatch):
    stops = ["seal,breakdown", "seal,planned", "belt,breakdown", "overhaul,", "scheduled wash,", "no steam,breakdown"]
    rows = [f"2024-01-{day} 08:00,1,{stop}" for day, stop in enumerate(stops, 13)]
    (tmp_path / "log.csv").write_text("\n".join(["start,downtime (h),cause,work type", *rows]))
    monkeypatch.chdir(tmp_path)
    entry = {"run": "log", "file": "log.csv"}
    steps = [
        ("no steam", "external", 2),
        ("overhaul", "failure", 3),
        ("no steam", "failure", 4),
        ("belt", "planned", 3),
    ]
    for cause, kind, failures in steps:
        before = read_log(entry)
        mark(entry, before, cause, kind)
        assert read_log(entry).causes == before.causes | {cause: kind}
        assert tasks.result_of(entry, None).failures == failures
