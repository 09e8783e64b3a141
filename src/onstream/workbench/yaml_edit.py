"""Writing changed values into a YAML file's own text, so that its comments and layout stay as they are.

Values are plain: text, lists and dicts. Only a comment on the lines of something that is taken out goes with it.
"""

import contextlib
import re
from typing import Any, NamedTuple

import yaml

from onstream.inputs.errors import InputError, Place
from onstream.inputs.yaml_file import parse_yaml
from onstream.workbench import yaml_writing as writing

_COMMENTS_AND_BLANKS = re.compile(r"(?:[ \t]*(?:#.*)?\n)*")


def plain(node: Any) -> Any:
    if isinstance(node, dict):
        return {str(key): plain(value) for key, value in node.items()}
    return [plain(item) for item in node] if isinstance(node, list) else str(node)


def values_of(text: str, source: str) -> dict[str, Any]:
    if _COMMENTS_AND_BLANKS.fullmatch(f"{text}\n"):
        return {}
    values = plain(parse_yaml(text, source, []))
    if not isinstance(values, dict):
        raise InputError('the file must be a block of "key: value" lines.', Place(source))
    return values


def rewritten(text: str, values: dict[str, Any]) -> str:
    """The text, changed as little as may be to hold these values."""
    if values_of(text, "") == values:
        return text
    text = text if text.endswith("\n") else f"{text}\n"
    # An edit is trusted only if it reads back as the values. Where an anchor has changed, its aliases must go.
    for keep_aliases in (True, False):
        with contextlib.suppress(InputError, ValueError, IndexError, KeyError):
            if values_of(edited := _Editor(text, keep_aliases).whole(values), "") == values:
                return edited
    # As a last resort the file is written afresh, with its comments gathered at the top.
    return "".join(f"{line}\n" for line in (*_comments_in(text).values(), writing.block(values, 0)))


class _Alias(yaml.ScalarNode):
    """Its value is the node that it stands for, or None if it is to be written out."""


class _Composer(yaml.BaseLoader):
    """Gives an alias a node of its own, and starts a block after its anchor."""

    keep_aliases = True

    def compose_node(self, parent: Any, index: Any) -> yaml.Node:
        event: Any = self.peek_event()
        node = super().compose_node(parent, index)
        assert node
        marks = event.start_mark, event.end_mark
        if isinstance(event, yaml.AliasEvent):
            return _Alias("alias", node if self.keep_aliases else None, *marks)
        if event.anchor and _is_block(node):
            node.start_mark = event.end_mark
        return node


def _comments_in(text: str) -> dict[int, str]:
    """Each comment by its position. They lie between the tokens, or after the sign that opens a block of text."""
    gaps, done = [], 0
    for token in yaml.scan(text, yaml.BaseLoader):
        gaps.append((done, token.start_mark.index))
        if isinstance(token, yaml.ScalarToken) and token.style in ("|", ">"):
            gaps.append((token.start_mark.index, text.index("\n", token.start_mark.index)))
        done = token.end_mark.index
    return {found.start(): found[0] for gap in gaps for found in re.compile("#.*").finditer(text, *gap)}


def _value(node: yaml.Node) -> Any:
    if isinstance(node, _Alias):
        return node.value and _value(node.value)
    if isinstance(node, yaml.MappingNode):
        return {key.value: _value(value) for key, value in node.value}
    return [_value(item) for item in node.value] if isinstance(node, yaml.SequenceNode) else node.value.strip()


def _with_merge(old: Any, new: Any) -> Any:
    """A block's new values with its merge key, in place of those that the merge still supplies."""
    merged = old.get("<<") if isinstance(old, dict) else None
    if not (isinstance(merged, dict) and isinstance(new, dict) and merged.keys() <= new.keys()):
        return new
    return {"<<": merged} | {key: value for key, value in new.items() if key in old or merged.get(key) != value}


def _children(node: yaml.Node) -> list[yaml.Node]:
    return [value for _, value in node.value] if isinstance(node, yaml.MappingNode) else node.value


def _is_block(node: yaml.Node) -> bool:
    return isinstance(node, yaml.CollectionNode) and not node.flow_style


def _same_outline(old: Any, new: Any) -> bool:
    if isinstance(old, dict) and isinstance(new, dict):
        return old.keys() == new.keys()
    return isinstance(old, list) and isinstance(new, list) and len(old) == len(new)


class _Entry(NamedTuple):
    """A key with its value, or an item of a list, from its first sign to the end of its last line."""

    above: str  # the comments and blank lines before it
    start: int
    end: int
    node: yaml.Node


class _Editor:
    def __init__(self, text: str, keep_aliases: bool) -> None:
        self.text, self.comments, self.keep_aliases = text, _comments_in(text), keep_aliases

    def whole(self, values: dict[str, Any]) -> str:
        composer = _Composer(self.text)
        composer.keep_aliases = self.keep_aliases
        root = composer.get_single_node()
        if root is None or not values:
            raise ValueError("there is nothing to edit in place")
        start, end = self.span(root)
        return self.text[:start] + self.changed(root, values) + self.text[end:]

    def span(self, node: yaml.Node) -> tuple[int, int]:
        """A block runs to the end of its last line, with any comment there."""
        start = node.start_mark.index
        if _is_block(node):
            return start, self.text.index("\n", self.span(_children(node)[-1])[1])
        return start, start + len(self.text[start : node.end_mark.index].rstrip())

    def comments_between(self, start: int, end: int) -> str:
        return "".join(f"  {comment}" for position, comment in self.comments.items() if start <= position < end)

    def changed(self, node: yaml.Node, value: Any) -> str:
        """The text of the node's span, holding `value`. A block is given only a full value of its own kind."""
        (start, end), old = self.span(node), _value(node)
        value = _with_merge(old, value)
        if old == value:
            return self.text[start:end]
        if _is_block(node):
            return self.mapping(node, value) if isinstance(value, dict) else self.sequence(node, value)
        if _same_outline(old, value) and not isinstance(node, _Alias):
            return self.each_in_place(node, [value[key] for key in old] if isinstance(old, dict) else value)
        written = writing.inline(value)
        if comments := self.comments_between(start, end):
            return f"{written}{comments}\n{' ' * (node.start_mark.column + 1)}"
        return f" {written}" if start == end else written

    def each_in_place(self, node: yaml.Node, values: list[Any]) -> str:
        (done, end), text = self.span(node), ""
        for child, value in zip(_children(node), values, strict=True):
            child_start, child_end = self.span(child)
            text += self.text[done:child_start] + self.changed(child, value)
            done = child_end
        return text + self.text[done:end]

    def entries(self, node: yaml.Node) -> list[_Entry]:
        found: list[_Entry] = []
        for child in _children(node):
            above, start = "", node.start_mark.index
            if found and (lines := _COMMENTS_AND_BLANKS.match(self.text, found[-1].end + 1)):
                above, start = lines[0], lines.end() + node.start_mark.column
            found.append(_Entry(above, start, self.text.index("\n", max(self.span(child)[1], start)), child))
        return found

    def kept(self, entry: _Entry, value: Any, afresh: str) -> str:
        """An entry with a new value. Where its layout no longer suits, it is written `afresh`, with its comments."""
        (start, end), old = self.span(entry.node), _value(entry.node)
        if _is_block(entry.node):
            suits = type(old) is type(value) and bool(value)
        else:
            is_one_line = "\n" not in afresh and not self.comments_between(start, end)
            suits = old == value or _same_outline(old, _with_merge(old, value)) or is_one_line
        if suits:
            return self.text[entry.start : start] + self.changed(entry.node, value) + self.text[end : entry.end]
        first, newline, rest = afresh.partition("\n")
        return f"{first}{self.comments_between(entry.start, entry.end)}{newline}{rest}"

    def mapping(self, node: yaml.Node, values: dict[str, Any]) -> str:
        column, entries = node.start_mark.column, dict(zip(_value(node), self.entries(node), strict=True))
        afresh = {key: writing.pair(key, value, column) for key, value in values.items()}
        pieces = []
        for key, entry in entries.items():
            # A merge that is written out has not been taken out, so its comment stays.
            left = self.comments_between(entry.start, entry.end).strip() if key == "<<" else ""
            pieces.append((entry.above, self.kept(entry, values[key], afresh[key]) if key in values else left))
        return _joined(pieces + [("", afresh[key]) for key in values if key not in entries], column)

    def sequence(self, node: yaml.Node, items: list[Any]) -> str:
        column, entries = node.start_mark.column, self.entries(node)
        sources, pieces = _sources(_value(node), items), []
        for place, item in enumerate(items):
            afresh = writing.item(item, column)
            entry = entries[sources[place]] if place in sources else None
            pieces.append((entry.above, self.kept(entry, item, afresh)) if entry else ("", afresh))
        for place, entry in enumerate(entries):
            if place not in sources.values() and "#" in entry.above:
                pieces.insert(place, (entry.above, ""))
        return _joined(pieces, column)


def _joined(pieces: list[tuple[str, str]], column: int) -> str:
    """Each piece is the lines above an entry, and the entry, which is empty if it was taken out."""
    return "".join(f"{above}{' ' * column}{body}\n" if body else above for above, body in pieces).strip()


def _sources(old: list[Any], new: list[Any]) -> dict[int, int]:
    """The old place of each new item that has one: that of its equal, of its name, or else its own."""

    def are_equal(was: int, now: int) -> bool:
        return bool(old[was] == new[now])

    def share_a_name(was: int, now: int) -> bool:
        names = [item.get("name") if isinstance(item, dict) else None for item in (old[was], new[now])]
        return names[0] is not None and names[0] == names[1]

    def share_a_place(was: int, now: int) -> bool:
        return was == now or len(old) <= len(new)

    sources: dict[int, int] = {}
    free = list(range(len(old)))
    for match in (are_equal, share_a_name, share_a_place):
        for now in range(len(new)):
            was = None if now in sources else next((was for was in free if match(was, now)), None)
            if was is not None:
                sources[now] = was
                free.remove(was)
    return sources
