"""YAML to a tree of text. Scalars are left untyped, so `0101` and `off` stay as they were written."""

import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from onstream.inputs import limits
from onstream.inputs.document import Block, Items, Node, Text, block_at, items_at, text_at, too_deep
from onstream.inputs.errors import InputError, Place, located, quoted
from onstream.inputs.files import decode, read_bytes

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_GLUED_COMMENT = re.compile(r" +#\d\S*")


class _Anchor(NamedTuple):
    """A node, and what each alias of it adds to the file."""

    node: Node
    values: int
    characters: int
    height: int


def read_yaml(path: Path, warnings: list[str]) -> Block:
    source = str(path)
    tree = parse_yaml(decode(read_bytes(path, limits.YAML_BYTES), source, warnings), source, warnings)
    if not isinstance(tree, Block):
        found = "is empty" if tree == "" else 'should hold "key: value" lines'
        raise InputError(f'the file {found}. "onstream new starter FOLDER" writes an example.', Place(source))
    return tree


def parse_yaml(text: str, source: str, warnings: list[str], *, numbered: bool = True) -> Node:
    text = text.encode(errors="replace").decode()  # a command line can hold bytes that are no characters
    builder = _TreeBuilder(unicodedata.normalize("NFC", text), source, warnings, numbered)
    try:
        return builder.document()
    except yaml.YAMLError as error:
        raise builder.syntax_error(error) from None


def _touching(first: Any, second: Any) -> bool:
    """Whether only a comma stands between two values."""
    return (first.end_mark.line, first.end_mark.column + 1) == (second.start_mark.line, second.start_mark.column)


class _TreeBuilder:
    def __init__(self, text: str, source: str, warnings: list[str], numbered: bool) -> None:
        self.text = text
        self.lines = text.split("\n")
        self.source = source
        self.warnings = warnings
        self.numbered = numbered
        self.anchors: dict[str, _Anchor] = {}
        self.values = 0
        self.characters = 0
        self.deepest = 0
        self.places: dict[int, Place] = {}

    def place(self, line: int) -> Place:
        if line not in self.places:
            self.places[line] = Place(self.source, f"line {line + 1}" if self.numbered else "")
        return self.places[line]

    def line(self, number: int) -> str:
        return self.lines[number] if 0 <= number < len(self.lines) else ""

    def document(self) -> Node:
        self.events: Iterator[Any] = yaml.parse(self.text, Loader=_LOADER)
        tree: Node = text_at("", self.place(0))
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                found = self.node(next(self.events), 0)
                if found != "" and tree != "":
                    raise InputError('a second document starts here. Remove the "---" above it.', found.place)
                tree = tree if found == "" else found
        return tree

    def node(self, event: Any, depth: int) -> Node:
        place = self.place(event.start_mark.line)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise InputError(f"*{event.anchor} refers to nothing complete above it. Quote it if it is text.", place)
            anchor = self.anchors[event.anchor]
            self.count(anchor.values, anchor.characters, depth + anchor.height, place)
            return anchor.node
        values, characters = self.values, self.characters
        deepest_outside, self.deepest = self.deepest, depth
        self.count(1, len(getattr(event, "value", "")), depth, place)
        node: Node
        if isinstance(event, yaml.ScalarEvent):
            node = self.scalar(event, place)
        elif isinstance(event, yaml.SequenceStartEvent):
            node = self.items(depth, place)
        else:
            node = self.block(depth, place)
        if event.anchor:
            added = (self.values - values, self.characters - characters, self.deepest - depth)
            self.anchors[event.anchor] = _Anchor(node, *added)
        self.deepest = max(self.deepest, deepest_outside)
        return node

    def children(self) -> Iterator[Any]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def count(self, values: int, characters: int, depth: int, place: Place) -> None:
        self.characters += characters
        self.values += values
        self.deepest = max(self.deepest, depth)
        if depth > limits.YAML_DEPTH:
            raise too_deep(place)
        if self.values > limits.YAML_VALUES or self.characters > limits.YAML_BYTES:
            limit = f"{limits.YAML_VALUES:,} values or {limits.YAML_BYTES / 1e6:g} MB"
            raise InputError(f"with its aliases expanded the file is past the limit of {limit}. Shorten it.", place)

    def scalar(self, event: Any, place: Place) -> Text:
        cut = _GLUED_COMMENT.match(self.line(event.end_mark.line), event.end_mark.column)
        if cut and event.value and not event.style:
            advice = f"If it belongs to the value, put quotes round it: {quoted(event.value + cut.group())}."
            self.warnings.append(located(f"{quoted(cut.group())} was read as a comment. {advice}", place))
        return text_at(event.value.strip(), place)

    def items(self, depth: int, place: Place) -> Items:
        items, spaced, cut = items_at((), place), False, None
        before = None
        for event in self.children():
            items.append(self.node(event, depth + 1))
            if isinstance(before, yaml.ScalarEvent) and isinstance(event, yaml.ScalarEvent):
                glued = _touching(before, event)
                spaced = spaced or not glued
                if glued and before.value.isdigit() and event.value[:1].isdigit():
                    cut = cut or text_at(f"{before.value},{event.value}", items[-1].place)
            before = event
        # In [1,200 h, 900 h] the first comma is not like the second, and in [1,200 h] only one value has the unit.
        if cut and (spaced or (len(items) == 2 and not cut[-1].isdigit())):
            advice = "If it is one, put quotes round it; if not, put a space after the comma."
            self.warnings.append(located(f"{quoted(cut)} was read as two values. {advice}", cut.place))
        return items

    def block(self, depth: int, place: Place) -> Block:
        own = block_at({}, place)
        merged: dict[str, Node] = {}
        for event in self.children():
            key, value = self.node(event, depth + 1), self.node(next(self.events), depth + 1)
            if not isinstance(key, Text):
                raise InputError("a key must be plain text. Look for a doubled bracket.", key.place)
            if key == "<<":
                for other in value if isinstance(value, Items) else [value]:
                    if not isinstance(other, Block):
                        raise InputError('"<<" must be followed by an alias of a block of keys.', key.place)
                    merged.update({name: item for name, item in other.items() if name not in merged})
                continue
            self.check_key(key, value, own)
            own[key] = value
        return block_at(merged | own, place) if merged else own

    def check_key(self, key: Text, value: Node, block: Block) -> None:
        if value == "" and key[:1].isdigit() and block:
            last_key, last = next(reversed(block.items()))
            if isinstance(last, Text) and last[-1:].isdigit() and last.place == key.place:
                cause = f"a comma has cut {last_key} short at {quoted(last)}."
                raise InputError(f"{cause} Put quotes round the value: {quoted(f'{last},{key}')}.", key.place)
        if key in block:
            first = block[key].place
            where = f" (first on {first.spot})" if first and first.spot else ""
            raise InputError(f"the key {quoted(key)} is repeated{where}. Keep one of them.", key.place)

    def syntax_error(self, error: yaml.YAMLError) -> InputError:
        mark, opened = getattr(error, "problem_mark", None), getattr(error, "context_mark", None)
        if mark is None:
            odd = re.search(r"[\x00-\x08\x0b-\x1f\x7f-\x84\x86-\x9f\ufffe\uffff]", self.text)
            line = self.text.count("\n", 0, odd.start()) if odd else 0
            return InputError("there is a control character here. Type the line again.", self.place(line))
        if "nesting" in str(getattr(error, "problem", "")):  # libyaml reads ahead, and may meet its own limit first
            return too_deep(self.place(mark.line))
        unclosed = opened and re.search("flow|quoted|simple key", getattr(error, "context", "") or "")
        line = opened.line if opened and unclosed else min(mark.line, len(self.lines) - 1)
        if re.match(r"[ -]*\t", self.line(mark.line)):
            line, fix = mark.line, "Indent with spaces, not tabs."
        elif re.search(r"\w +#\S" if not unclosed else r"\w +#.*[]}]", self.line(line)[:1000]):
            fix = 'A "#" starts a comment and has cut a value short: put quotes round the value.'
        elif unclosed:
            fix = 'Check that each bracket and quote is closed, and that each key is followed by ": ".'
        else:
            fix = 'Check the indentation, and put quotes round a value that holds ": ".'
        return InputError(f"this is not valid YAML ({getattr(error, 'problem', error)}). {fix}", self.place(line))
