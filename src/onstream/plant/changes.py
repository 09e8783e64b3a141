"""Changes by key, made on a copy of the file's tree so that they are checked as the file is."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from onstream.inputs import limits
from onstream.inputs.document import Block, Node, Text, block_at, first_step, from_python, items_at, place_of, text_at
from onstream.inputs.errors import InputError, Place, Setting, closest, listed, quoted, suggestion
from onstream.inputs.schema import clean_name
from onstream.inputs.yaml_file import parse_yaml
from onstream.plant.spec import PlantSpec
from onstream.plant.stages import RECOUNTED, RESCALE, SPELLINGS, inherit, rivals

Steps = tuple[str | int, ...]
_MEANS_AND_RATES = (*SPELLINGS["failure"][:2], *SPELLINGS["repair"][:2])
_LAW_KEYS = ("failure", "repair", "duration", "lead_time", "call_out", "switch_time")
_SECTIONS = ("crews", "spares", "parameters")
_EITHER_OR = {"preventive": ("age", "every"), "exponential": ("mean", "rate")}


@dataclass(frozen=True)
class _Entry:
    """Something that a key can start with: a stage, train, group, tank or include."""

    name: str
    steps: Steps
    block: Block
    defaults: Mapping[str, Any]


def with_changes(document: Block, changes: Mapping[str, object]) -> Block:
    for key in sorted(changes, key=_turn):
        given = place_of(changes[key]) or Place(f"setting {quoted(key)}")
        place, path = Setting(given.source, given.spot), clean_name(key)
        if "" in (path, path[:1].strip("."), path[-1:].strip(".")) or len(path.split(".")) > limits.YAML_DEPTH:
            raise InputError('this is not a key. Write one like "Pump.mttr".', place)
        document = _Change(_node(changes[key], place), place).in_file(document, path)
    return document


def _turn(key: str) -> int:
    """`units` goes first, to fix `running` and `capacity` as they were; crews and spares last, once they are named."""
    return 0 if key.strip().endswith(".units") else 2 if key.startswith(("crews.", "spares.")) else 1


def _node(value: object, place: Place) -> Node:
    if isinstance(value, str) and value.lstrip().startswith(("{", "[")):
        value = parse_yaml(value, str(place), [], numbered=False)
    return _marked(from_python(value, place))


def _marked(node: Node) -> Node:
    """A value from a flag or a job's file has its own place, which must still show that it was set by key."""
    place = node.place and Setting(node.place.source, node.place.spot)
    if isinstance(node, Block):
        return block_at({key: _marked(child) for key, child in node.items()}, place)
    return items_at(map(_marked, node), place) if isinstance(node, list) else text_at(node, place)


def _entries(node: object, steps: Steps, prefix: str, defaults: Mapping[str, Any]) -> Iterator[_Entry]:
    for index, block in enumerate(node if isinstance(node, list) else ()):
        if isinstance(block, Block) and isinstance(block.get("name"), str):
            name, here = prefix + clean_name(block["name"]), (*steps, index)
            yield _Entry(name, here, block, defaults)
            for key in ("parallel", "stages"):
                yield from _entries(block.get(key), (*here, key), prefix, defaults)
            if isinstance(inner := block.get("include"), Block):
                yield from _entries(inner.get("stages"), (*here, "include", "stages"), name + "/", _defaults(inner))


def _defaults(document: Block) -> Mapping[str, Any]:
    return document["defaults"] if isinstance(document.get("defaults"), dict) else {}


def _names(document: Block, key: str) -> list[str]:
    return list(document[key]) if isinstance(document.get(key), dict) else []


def _has(document: Block, section: str, path: str) -> bool:
    names = _names(document, section)
    return first_step(path, names)[0] in names


def _is_include(entry: _Entry) -> bool:
    return isinstance(entry.block.get("include"), Block)


def _replaced(node: Any, steps: Steps, value: Node) -> Any:
    if not steps:
        return value
    copy: Any = block_at(node, node.place) if isinstance(node, Block) else items_at(node, node.place)
    copy[steps[0]] = _replaced(node[steps[0]], steps[1:], value)
    return copy


@dataclass(frozen=True)
class _Change:
    value: Node
    place: Place

    def in_file(self, document: Block, path: str) -> Block:
        if path in _names(document, "parameters"):
            return _replaced(document, ("parameters", path), self.value)
        entries = list(_entries(document.get("stages"), ("stages",), "", _defaults(document)))
        entry, rest = self.entry(entries, path)
        if not entry:
            entry, rest = self.included_owner(document, entries, path)
        if entry and _is_include(entry):
            self.check_not_overruled(document, rest)
            return _replaced(document, (*entry.steps, "include"), self.in_file(entry.block["include"], rest))
        if entry:
            return _replaced(document, entry.steps, self.in_entry(entry.block, rest, entry.defaults))
        head, rest = first_step(path, [])
        if head not in PlantSpec.model_fields:
            raise self.unknown(path, document, entries)
        if head in _SECTIONS and not _has(document, head, rest):
            self.check_new(head, rest, document, entries)
        if head == "defaults" and rest in _MEANS_AND_RATES:
            self.check_no_shape(_defaults(document), rest)
        return self.in_node(document, path, "", _defaults(document))

    def included_owner(self, document: Block, entries: list[_Entry], path: str) -> tuple[_Entry | None, str]:
        """The include that has the crew, pool or parameter which this file lacks, and the key inside it."""
        head, rest = first_step(path, [])
        section, name = (head, rest) if head in _SECTIONS else ("parameters", path)
        if _has(document, section, name) or (head not in _SECTIONS and head in PlantSpec.model_fields):
            return None, path
        owners = [
            (entry, f"{section}.{inner}")
            for entry in filter(_is_include, entries)
            if _has(entry.block["include"], section, inner := name.removeprefix(f"{entry.name}/"))
        ]
        if len(owners) > 1:
            keys = listed((quoted(f"{owner.name}.{path}") for owner, _ in owners), "or")
            raise InputError(f"more than one included file has it. Write {keys}.", self.place)
        return owners[0] if owners else (None, path)

    def check_not_overruled(self, outer: Block, inner_path: str) -> None:
        section, name = first_step(inner_path, [])
        if section in ("crews", "spares") and _has(outer, section, name):
            cause = "the outer file has this name too, and its entry is the one that counts."
            raise InputError(f"{cause} Write {quoted(inner_path)}.", self.place)

    def check_no_shape(self, defaults: Mapping[str, Any], key: str) -> None:
        for law in rivals(key):
            if law in defaults and law not in _MEANS_AND_RATES:
                fix = f"Set {key} of a stage, or a key under defaults.{law}."
                raise InputError(f"this would replace the law that the defaults give as {law}. {fix}", self.place)

    def check_new(self, section: str, path: str, document: Block, entries: list[_Entry]) -> None:
        """Refuse a new name that is most likely a slip, since it would silently change nothing."""
        name, known = path.split(".")[0], _names(document, section)
        used = any(name == inherit(entry.block, entry.defaults).get(section[:-1]) for entry in entries)
        if path and not used and (section == "parameters" or closest(name, known, cutoff=0.75)):
            raise InputError(f"there is no {quoted(name)} in {section}. {suggestion(name, known)}", self.place)

    def entry(self, entries: list[_Entry], path: str) -> tuple[_Entry | None, str]:
        by_name: dict[str, list[_Entry]] = {}
        for entry in entries:
            parts = entry.name.split("/")
            for first in range(1, len(parts)):
                by_name.setdefault("/".join(parts[first:]), []).append(entry)
        by_name |= {entry.name: [entry] for entry in entries}
        name, rest = first_step(path, list(by_name))
        if name not in by_name or (not rest and name in PlantSpec.model_fields):
            return None, path
        if len(by_name[name]) > 1:
            names = listed((quoted(entry.name) for entry in by_name[name]), "or")
            raise InputError(f"more than one stage is called {quoted(name)}. Write {names}.", self.place)
        if not rest:
            raise InputError(f"say which key of {quoted(name)} to set, as in {quoted(name + '.mttr')}.", self.place)
        return by_name[name][0], rest

    def unknown(self, path: str, document: Block, entries: list[_Entry]) -> InputError:
        name = path.rpartition(".")[0] or path
        for entry in entries:
            for unit in entry.block["units"] if isinstance(entry.block.get("units"), list) else ():
                if isinstance(unit, Block) and unit.get("name") == name:
                    fix = quoted(f"{entry.name}.units.{path}")
                    return InputError(f"{quoted(name)} is a unit, not a stage. Write {fix}.", self.place)
        names = [name for entry in entries for name in dict.fromkeys((entry.name, entry.name.split("/")[-1]))]
        known = [*names, *_names(document, "parameters"), *PlantSpec.model_fields]
        name = name if closest(name, known) else path.split(".")[0]
        return InputError(f"there is no stage, parameter or key {quoted(name)}. {suggestion(name, known)}", self.place)

    def in_entry(self, block: Block, path: str, parent: Mapping[str, Any]) -> Block:
        """Change a stage, a unit or a mode, which takes from `parent` the keys that it lacks."""
        if any(key in block for key in ("parallel", "stages", "storage")):
            return self.in_node(block, path, "", parent)
        head, rest = first_step(path, [])
        whole, copy = inherit(block, parent), block_at(block, block.place)
        if head in _MEANS_AND_RATES and not rest:
            for key in rivals(head):
                copy.pop(RESCALE + key, None)
            has_law = isinstance(whole.get("units"), list) or any(key in whole for key in rivals(head))
            has_law = has_law or "modes" in whole
            return block_at(copy | {(RESCALE if has_law else "") + head: self.value}, block.place)
        if head == "units" and not rest and isinstance(self.value, Text):
            copy |= self.duty_as_it_was(whole)
        if head == "running":
            copy.pop(RECOUNTED, None)
        if rest:
            self.check_not_rescaled(block, path)
        inner = self.in_child(whole.get(head), rest, head, whole)
        for key in rivals(head):
            copy.pop(key, None)
            if not rest:
                copy.pop(RESCALE + key, None)
        copy[text_at(head, self.place)] = inner
        return copy

    def check_not_rescaled(self, block: Block, path: str) -> None:
        """Refuse a time inside a law whose mean an earlier change has set, since one of the two would be lost."""
        steps = path.split(".")
        if steps[-1] in ("shape", "sigma"):
            return
        for spellings in SPELLINGS.values():
            earlier = [key for key in spellings if RESCALE + key in block]
            if earlier and any(step in spellings for step in steps):
                fix = f"Set only one of them, or set {earlier[0]} last."
                raise InputError(f"{earlier[0]} has been set too, and would rescale this value. {fix}", self.place)

    def duty_as_it_was(self, stage: Block) -> dict[str, Node]:
        if isinstance(stage.get("units"), list):
            raise InputError("this stage lists unlike units. Give a list, or change one of them by name.", self.place)
        running = stage.get("running", stage.get("units", text_at("1", self.place)))
        capacity = stage.get("capacity", text_at(f"1 / ({running})", place_of(running)))
        return {"running": running, "capacity": capacity, RECOUNTED: self.value}

    def in_child(self, node: object, path: str, key: str, parent: Mapping[str, Any]) -> Node:
        if not path:
            return self.value
        if isinstance(node, list):
            return self.in_list(node, path, key, parent)
        return self.in_node(node if isinstance(node, Block) else block_at({}, self.place), path, key, parent)

    def in_node(self, block: Block, path: str, key: str, parent: Mapping[str, Any] | None = None) -> Block:
        head, rest = first_step(path, list(block))
        child = block.get(head)
        if key == "crews" and isinstance(child, Block) and isinstance(self.value, Text) and not rest:
            rest = "size"
        elif key == "crews" and isinstance(child, Text):
            child = block_at({"size": child}, child.place)
        kept = {} if key in _LAW_KEYS else dict(block)  # a law has one key, so another law replaces it
        rival_keys = rivals(head) if key == "defaults" else _EITHER_OR.get(key, ())
        if head in rival_keys:
            kept = {name: value for name, value in kept.items() if name not in rival_keys}
        return block_at(kept | {text_at(head, self.place): self.in_child(child, rest, head, parent or {})}, block.place)

    def in_list(self, items: Any, path: str, key: str, parent: Mapping[str, Any]) -> Node:
        names = [clean_name(str(item.get("name", ""))) if isinstance(item, dict) else "" for item in items]
        head, rest = first_step(path, names)
        if head and head in names:
            index = names.index(head)
        elif re.fullmatch("[0-9]{1,6}", head) and 1 <= int(head) <= len(items):
            index = int(head) - 1
        else:
            fix = suggestion(head, filter(None, names)) if any(names) else f"Give a position from 1 to {len(items)}."
            raise InputError(f"there is no {quoted(head)} in {key}. {fix}", self.place)
        if rest and key in ("units", "modes", "stages") and isinstance(items[index], Block):
            handed_down = {
                name: value for name, value in parent.items() if key == "stages" or name not in (key, "units")
            }
            return _replaced(items, (index,), self.in_entry(items[index], rest, handed_down))
        return _replaced(items, (index,), self.in_child(items[index], rest, head, parent))
