"""Random edits of real files: the text then holds exactly the new values, and still has its comments."""

import codecs
import copy
import re
from importlib import resources

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from onstream.workbench.documents import YamlDocument, save
from onstream.workbench.store import Store
from onstream.workbench.yaml_edit import rewritten, values_of

ANCHORS = """\
# top
defaults: &usual {mtbf: 100 h, mttr: 2 h}  # shared
stages:
  - {name: A, repair: &law {fixed: 2 h}}  # first
  # between
  - name: B
    repair: *law  # the same
  - &third
    <<: *usual  # merged
    name: C
"""
AWKWARD = """\
---
# top
name: |  # on the header
  Two lines
  of text
note: >-
  folded
  text

empty:  # nothing here
list:  # not indented
- a  # one
-   - b  # nested
    - 'c: d'
- {x: 1,  # inside
   y: [1,  # deeper
       2]}  # after
# last"""
EXAMPLES = [
    file.read_text("utf-8")
    for folder in sorted((resources.files("onstream") / "examples").iterdir(), key=str)
    if folder.is_dir()
    for file in sorted(folder.iterdir(), key=str)
    if file.name.endswith(".yaml")
]
TEXTS = st.sampled_from(
    [
        "8 h",
        "0101",
        "1,200",
        "Pump #2",
        "a: b",
        "- x",
        "*a",
        "&a",
        "{{ 1+1 }}",
        "=cmd",
        "'",
        '"',
        "é×😀",
        "~",
        "---",
        "",
    ]
) | st.text(st.characters(min_codepoint=32, max_codepoint=0x17F, exclude_categories=["Cc", "Zs"]), max_size=6)
KEYS = st.sampled_from(["extra", "two words", "a: b", "#1", "1"])
VALUES = st.recursive(
    TEXTS, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=3), max_leaves=5
)
FILES = st.sampled_from(EXAMPLES) | st.sampled_from([ANCHORS, AWKWARD])
SETTINGS = settings(derandomize=True, deadline=None, database=None, max_examples=250)


def holders(value):
    if not isinstance(value, str):
        yield value
        for child in value.values() if isinstance(value, dict) else value:
            yield from holders(child)


def edit(data, values, kinds):
    every = list(holders(values))
    holder = every[data.draw(st.integers(0, len(every) - 1))]
    keys, kind = list(holder) if isinstance(holder, dict) else range(len(holder)), data.draw(st.sampled_from(kinds))
    if kind == "add" or not keys:
        if isinstance(holder, dict):
            holder.setdefault(data.draw(KEYS), data.draw(VALUES))
        else:
            holder.insert(data.draw(st.integers(0, len(holder))), data.draw(VALUES))
        return
    key = data.draw(st.sampled_from(keys))
    if kind == "move" and isinstance(holder, list):
        holder.insert(max(key - 1, 0), holder.pop(key))
    elif kind == "remove":
        del holder[key]
    elif isinstance(holder[key], str) or kind == "replace":
        holder[key] = data.draw(VALUES)


def stripped(value):
    if isinstance(value, dict):
        return {key: stripped(child) for key, child in value.items()}
    return [stripped(child) for child in value] if isinstance(value, list) else value.strip()


def comments(text):
    """No value in these files holds a "#"."""
    return [comment.strip() for comment in re.findall(r"(?:^|\s)#.*", text, re.MULTILINE)]


@SETTINGS
@given(FILES, st.data())
def test_the_text_holds_exactly_the_new_values(text, data):
    values = values_of(text, "")
    for _ in range(data.draw(st.integers(1, 4))):
        edit(data, values, ["set", "add", "move", "remove", "replace"])
    assert values_of(rewritten(text, values), "") == values
    assert "<<" in text or stripped(yaml.load(rewritten(text, values), yaml.BaseLoader) or {}) == values


@SETTINGS
@given(FILES, st.data())
def test_every_comment_outlives_edits_that_take_nothing_out(text, data):
    values = values_of(text, "")
    for _ in range(data.draw(st.integers(1, 3))):
        edit(data, values, ["set", "add", "move"])
    after = rewritten(text, values)
    assert [comment for comment in comments(text) if comment not in after] == []


@SETTINGS
@given(st.sampled_from(EXAMPLES), st.data())
def test_one_new_text_changes_one_line(text, data):
    values = values_of(text, "")
    spots = [(block, key) for block in holders(values) if isinstance(block, dict) for key in block]
    spots = [(block, key) for block, key in spots if isinstance(block[key], str)]
    block, key = spots[data.draw(st.integers(0, len(spots) - 1))]
    block[key] = "new value"
    lines = zip(text.splitlines(), rewritten(text, values).splitlines(), strict=True)
    assert sum(before != after for before, after in lines) == 1


def test_a_comment_moves_with_its_stage_and_goes_only_with_it():
    text = "stages:\n  - {name: A}  # of A\n  # above B\n  - {name: B}  # of B\n  - {name: C}  # of C\n"
    after = rewritten(text, {"stages": [{"name": "C"}, {"name": "B", "units": "2"}]})
    assert after == "stages:\n  - {name: C}  # of C\n  # above B\n  - {name: B, units: 2}  # of B\n"


@pytest.mark.parametrize("mark", [b"", codecs.BOM_UTF8])
@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
@pytest.mark.parametrize("text", [EXAMPLES[0], ANCHORS, AWKWARD + "\n"], ids=["example", "anchors", "awkward"])
def test_a_save_keeps_the_line_ends_and_the_mark(tmp_path, text, line_end, mark):
    def encoded(text):
        return mark + text.encode().replace(b"\n", line_end)

    (tmp_path / "a.yaml").write_bytes(encoded(text))
    document = YamlDocument(Store(tmp_path), "a.yaml")
    document.values["extra"] = "é"
    wanted = copy.deepcopy(document.values)
    save([document], "test")
    saved = (tmp_path / "a.yaml").read_bytes()
    assert saved.replace(b"extra: \xc3\xa9" + line_end, b"") == encoded(text)
    assert YamlDocument(Store(tmp_path), "a.yaml").values == wanted
