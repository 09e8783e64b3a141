import codecs

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from onstream.inputs.errors import InputError
from onstream.inputs.yaml_file import parse_yaml, read_yaml

SEEDED = settings(derandomize=True, deadline=None, database=None, max_examples=200)


def parsed(text, warnings=None):
    return parse_yaml(text, "f.yaml", [] if warnings is None else warnings)


def test_scalars_stay_as_typed_and_know_their_line():
    tree = parsed("a: 0101\nb: 21E101\nc: 1:30\nd: off\n")
    assert tree == {"a": "0101", "b": "21E101", "c": "1:30", "d": "off"}
    assert str(tree["c"].place) == "f.yaml, line 3"


def test_own_keys_outrank_merged_ones():
    assert parsed("a: &a {x: 1, y: 2}\nb: {<<: *a, y: 3}")["b"] == {"x": "1", "y": "3"}
    assert parsed("<<: [{x: 1}, {x: 2, y: 2}]") == {"x": "1", "y": "2"}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_files_are_read_as_windows_saves_them(tmp_path, encoding):
    path, warnings = tmp_path / "f.yaml", []
    path.write_bytes("name: Mühle\r\nmtbf:\xa05 h\r\n".encode(encoding))
    assert read_yaml(path, warnings) == {"name": "Mühle", "mtbf": "5 h"}
    assert bool(warnings) == (encoding == "cp1252")


def test_one_stray_byte_does_not_garble_the_rest(tmp_path):
    path, warnings = tmp_path / "f.yaml", []
    path.write_bytes("a: Mühle Süd\n".encode() + "b: 80 °C".encode("cp1252"))
    assert read_yaml(path, warnings) == {"a": "Mühle Süd", "b": "80 °C"}
    assert "line 2" in warnings[0]


@pytest.mark.parametrize(
    ("data", "words"),
    [(b"", "is empty"), (b"- a", "key: value"), (b"\x89PNG\0\0a", "not a text"), (codecs.BOM_UTF16 + b"a", "damaged")],
)
def test_what_is_no_block_of_keys_is_refused(tmp_path, data, words):
    (tmp_path / "f.yaml").write_bytes(data)
    with pytest.raises(InputError, match=words):
        read_yaml(tmp_path / "f.yaml", [])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a: 1\nb: 2\na: 3", r'line 3: the key "a" is repeated \(first on line 1\)'),
        ("a: 1\nb: {mtbf: 1,200 h}", 'line 2: a comma .* quotes round the value: "1,200 h"'),
        ("a:\n  - {name: Pump #2, mtbf: 5}\n  - {name: Fan}", "line 2: .* quotes"),
        ("a:\n  - {name: Pump # 2, mtbf: 5}\n  - {name: Fan}", "line 2: .* quotes"),
        ("a:\n\tb: 1", "line 2: .* not tabs"),
        ("a: [1, 2\nb: 1", "line 1: .* is closed"),
        ("a: b: c", "line 1: .* quotes"),
        ("a: 1\n---\nb: 2", "line 3: a second document"),
        ("a: &a [*a]", "refers to nothing"),
        ("a: 1\nb: \x07", "line 2: .* control character"),
    ],
)
def test_faults_name_the_line_and_the_fix(text, words):
    with pytest.raises(InputError, match=words):
        parsed(text)


@pytest.mark.parametrize(
    ("text", "warned"),
    [
        ("name: Pump #2", True),
        ("a: [1,200 h, 900 h]", True),
        ("a: [1,200 h]", True),
        ("a: [3,5, 4,5]", True),
        ("a: [100,200,300]", False),
        ("a: [100, 200 h]", False),
        ("name: Pump  # 2 installed", False),
        ('name: "Pump #2"', False),
    ],
)
def test_a_value_that_may_have_been_cut_short_gets_advice_on_quotes(text, warned):
    warnings = []
    parsed(text, warnings)
    assert any("quotes" in warning for warning in warnings) == warned


TREES = st.recursive(
    st.text("ab1 :#,'é-", max_size=6).map(str.strip),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text("abc", min_size=1), inner, max_size=3),
    max_leaves=10,
)


@SEEDED
@given(TREES, st.booleans())
def test_what_pyyaml_writes_is_read_back(tree, flow):
    assert parsed(yaml.safe_dump(tree, default_flow_style=flow)) == tree


@SEEDED
@given(st.lists(st.sampled_from([*"[]{},\"'|>?!%\t\n\\\x85\ud800a1", ": ", "- ", "&a ", "*a", "<<", "---", " #1"])))
def test_any_text_gives_a_tree_or_a_refusal_with_its_line(pieces):
    try:
        place = parsed("".join(pieces)).place
    except InputError as error:
        place = error.place
    assert place.spot.startswith("line")
