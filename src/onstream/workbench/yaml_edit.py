"""Writing changed values into a YAML file's own text, so that its comments and layout stay as they are.

Values are plain: text, lists and dicts.
"""

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import yaml

from onstream.inputs.errors import InputError
from onstream.inputs.yaml_file import parse_yaml

_BARE = re.compile(r"(?:[\w(/$€£~+.]|-(?=[\w.(]))[\w ()/%*+.'°×$€£=~;<>-]*(?<! )")
_LINE = 110


def plain(node: Any) -> Any:
    if isinstance(node, dict):
        return {str(key): plain(value) for key, value in node.items()}
    return [plain(item) for item in node] if isinstance(node, list) else str(node)


def values_of(text: str, source: str) -> dict[str, Any]:
    if not re.search(r"^\s*[^#\s]", text, re.MULTILINE):
        return {}
    values = plain(parse_yaml(text, source, []))
    if not isinstance(values, dict):
        raise InputError(f'{source}: the file must be a block of "key: value" lines.')
    return values


def rewritten(text: str, values: dict[str, Any]) -> str:
    """The text, changed as little as may be to hold these values."""
    if values_of(text, "") == values:
        return text
    if root := yaml.compose(text, yaml.BaseLoader):
        editor = _Editor(text if text.endswith("\n") else f"{text}\n")
        try:
            start, end = editor.span(root)
            edited = editor.text[:start] + editor.changed(root, values) + editor.text[end:]
            if values_of(edited, "") == values:
                return edited
        except (InputError, ValueError, IndexError):
            pass
    # Aliases and merges tie values together, so such a file is written out afresh, with its comments gathered first.
    return "".join(f"{comment}\n" for comment in _comments(text)) + _block(values, 0) + "\n"


def _comments(text: str) -> Iterator[str]:
    tokens = [(token.start_mark.index, token.end_mark.index) for token in yaml.scan(text, yaml.BaseLoader)]
    for (_, end), (start, _) in zip([(0, 0), *tokens], [*tokens, (len(text), 0)], strict=True):
        yield from re.findall("#.*", text[end:start])


def _scalar(text: str) -> str:
    if _BARE.fullmatch(text) and not text.startswith("..."):
        return text
    return re.sub(
        "[\x7f-\x9f\u2028\u2029\ufeff]", lambda sign: f"\\u{ord(sign[0]):04x}", json.dumps(text, ensure_ascii=False)
    )


def _flow(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_scalar(key)}: {_flow(item)}" for key, item in value.items()) + "}"
    return f"[{', '.join(map(_flow, value))}]" if isinstance(value, list) else _scalar(value)


def _fits_a_line(value: Any, column: int) -> bool:
    children = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    has_blocks = isinstance(value, list) and any(not isinstance(item, str) for item in value)
    short = isinstance(value, str) or not value or column + len(_flow(value)) <= _LINE
    return short and not has_blocks and all(_fits_a_line(child, column) for child in children)


def _pair(key: str, value: Any, column: int) -> str:
    if _fits_a_line(value, column + len(key) + 2):
        return f"{_scalar(key)}: {_flow(value)}"
    return f"{_scalar(key)}:\n{' ' * (column + 2)}{_block(value, column + 2)}"


def _item(value: Any, column: int) -> str:
    return f"- {_flow(value) if _fits_a_line(value, column + 2) else _block(value, column + 2)}"


def _block(value: Any, column: int) -> str:
    lines = (
        (_pair(k, v, column) for k, v in value.items())
        if isinstance(value, dict)
        else (_item(v, column) for v in value)
    )
    return f"\n{' ' * column}".join(lines)


def _value(node: yaml.Node) -> Any:
    if isinstance(node, yaml.MappingNode):
        return {key.value: _value(value) for key, value in node.value}
    return [_value(item) for item in node.value] if isinstance(node, yaml.SequenceNode) else node.value


def _is_block(node: yaml.Node) -> bool:
    return isinstance(node, yaml.CollectionNode) and not node.flow_style


class _Entry(NamedTuple):
    """A key with its value, or an item of a list, from its first sign to the end of its last line."""

    above: str  # the comments and blank lines before it
    start: int
    end: int
    node: yaml.Node


class _Editor:
    def __init__(self, text: str) -> None:
        self.text = text

    def span(self, node: yaml.Node) -> tuple[int, int]:
        """A block runs to the end of its last line, with any comment there."""
        start = node.start_mark.index
        if not _is_block(node):
            return start, start + len(self.text[start : node.end_mark.index].rstrip())
        last = node.value[-1][1] if isinstance(node, yaml.MappingNode) else node.value[-1]
        return start, self.text.index("\n", self.span(last)[1])

    def changed(self, node: yaml.Node, value: Any) -> str:
        """The text of the node's span, holding `value`. A block is given only a full value of its own kind."""
        start, end = self.span(node)
        old = _value(node)
        if old == value:
            return self.text[start:end]
        if _is_block(node):
            return self.mapping(node, value) if isinstance(value, dict) else self.sequence(node, value)
        alike = type(old) is type(value) and not isinstance(old, str) and len(old) == len(value)
        if not alike or (isinstance(old, dict) and list(old) != list(value)):
            comments = " ".join(_comments(self.text[start:end])) if not isinstance(old, str) else ""
            written = _flow(value)
            # A comment inside brackets stays inside them.
            written = (
                f"{written[0]}  {comments}\n{' ' * (node.start_mark.column + 1)}{written[1:]}"
                if comments and written[0] in "[{"
                else written
            )
            return f" {written}" if start == end else written
        children = (
            [(child, value[key.value]) for key, child in node.value]
            if isinstance(old, dict)
            else zip(node.value, value, strict=True)
        )
        text = ""
        for child, new in children:
            text += self.text[start : self.span(child)[0]] + self.changed(child, new)
            start = self.span(child)[1]
        return text + self.text[start:end]

    def entries(self, node: yaml.Node) -> list[_Entry]:
        found, done = [], node.start_mark.index
        for child in node.value:
            value = child[1] if isinstance(node, yaml.MappingNode) else child
            above = re.compile(r"(?:[ \t]*(?:#.*)?\n)*").match(self.text, done + 1) if found else None
            start = done if above is None else above.end() + node.start_mark.column
            done = self.text.index("\n", max(self.span(value)[1], start))
            found.append(_Entry(above[0] if above else "", start, done, value))
        return found

    def kept(self, entry: _Entry, value: Any, afresh: str) -> str:
        """An entry with a new value. One whose block changes its kind is written afresh, under its comments."""
        start, end = self.span(entry.node)
        old = _value(entry.node)
        grows = not _is_block(entry.node) and "\n" in afresh and not (old and type(old) is type(value))
        if grows or (_is_block(entry.node) and (type(old) is not type(value) or not value)):
            first, newline, rest = afresh.partition("\n")
            comments = " ".join(_comments(self.whole_lines(entry)))
            return f"{first}{'  ' if comments else ''}{comments}{newline}{rest}"
        return self.text[entry.start : start] + self.changed(entry.node, value) + self.text[end : entry.end]

    def whole_lines(self, entry: _Entry) -> str:
        return " " * (entry.start - self.text.rfind("\n", 0, entry.start) - 1) + self.text[entry.start : entry.end]

    def joined(self, pieces: list[tuple[str, str]], column: int) -> str:
        """Each piece is the lines above an entry, and the entry, which is empty if it was taken out."""
        return "".join(f"{above}{' ' * column}{body}\n" if body else above for above, body in pieces).strip()

    def mapping(self, node: yaml.Node, value: dict[str, Any]) -> str:
        column, entries = node.start_mark.column, dict(zip(_value(node), self.entries(node), strict=True))
        pieces = [
            (entry.above, self.kept(entry, value[key], _pair(key, value[key], column)) if key in value else "")
            for key, entry in entries.items()
        ]
        return self.joined(pieces + [("", _pair(k, v, column)) for k, v in value.items() if k not in entries], column)

    def sequence(self, node: yaml.Node, items: list[Any]) -> str:
        column, entries = node.start_mark.column, self.entries(node)
        sources = _sources([_value(entry.node) for entry in entries], items)
        pieces = [
            ("", _item(item, column))
            if n is None
            else (entries[n].above, self.kept(entries[n], item, _item(item, column)))
            for n, item in zip(sources, items, strict=True)
        ]
        for n in (n for n in range(len(entries)) if n not in sources):
            pieces.insert(n, (entries[n].above if "#" in entries[n].above else "", ""))
        return self.joined(pieces, column)


def _sources(old: list[Any], new: list[Any]) -> list[int | None]:
    """For each new item, the old one that it came from: an equal one, one of its name, or the one in its place."""

    def name(item: Any) -> Any:
        return item.get("name") if isinstance(item, dict) else None

    sources: list[int | None] = [None] * len(new)
    free = dict(enumerate(old))
    tests = (
        lambda n, k: old[k] == new[n],
        lambda n, k: name(new[n]) and name(old[k]) == name(new[n]),
        lambda n, k: len(old) == len(new) or n == k,
    )
    for same in tests:
        for n in (n for n in range(len(new)) if sources[n] is None):
            sources[n] = next((k for k in free if same(n, k)), None)
            free.pop(sources[n], None)  # type: ignore[arg-type]
    return sources
