"""Typing a tree of text by a class of annotated keys, with errors that name the place and the fix."""

import functools
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Annotated, Any, ClassVar, TypeAlias, TypeVar, get_args, get_origin, get_type_hints

from onstream.inputs import expressions, quantities
from onstream.inputs.document import Block, block_at, place_in, place_of
from onstream.inputs.errors import InputError, Place, closest, printable, quoted, suggestion
from onstream.inputs.quantities import Scope

REQUIRED: Any = object()
# Editors see YAML's own types, so a number and a string must both pass wherever an expression may stand.
WRITTEN = {"type": ["number", "string"]}

FORMAT = 1
NAME_LENGTH = 200
_COMMA_ADVICE = "If a comma has cut a value short, put the value in quotes."

Reader: TypeAlias = Callable[[Any, Scope], Any]


@dataclass(frozen=True, eq=False)
class Kind:
    """In `Annotated`: how a value is read, and its JSON Schema where that is not the annotated type's."""

    read: Reader
    schema: Mapping[str, Any] | None = None


UNREAD = Kind(lambda node, _: node)  # left as it was written, for the caller to read


@dataclass(frozen=True)
class Key:
    default: Any
    description: str


def key(description: str, default: Any = None) -> Any:
    """Declare a key of a `Spec`. With the default `REQUIRED`, it must be given."""
    return Key(default, description)


class Spec:
    """A block of keys in a file. A subclass declares each as `name: Type = key(...)`, and `read` fills them in."""

    model_fields: ClassVar[dict[str, Key]] = {}
    required: ClassVar[list[str]] = []
    short_form: ClassVar[str] = ""  # the key that a bare value stands for
    other_keys: ClassVar[tuple[str, ...]] = ()  # of other blocks that may stand here, offered for a misspelt key
    key_advice: ClassVar[dict[str, str]] = {}  # for keys that people expect, and that do not exist
    block: Block

    def __init_subclass__(cls) -> None:
        own = {name: value for name, value in vars(cls).items() if isinstance(value, Key)}
        cls.model_fields = cls.model_fields | own
        cls.required = [name for name, declared in cls.model_fields.items() if declared.default is REQUIRED]
        for name, declared in own.items():
            setattr(cls, name, declared.default)

    @classmethod
    def expanded(cls, node: Any) -> Any:
        if cls.short_form and isinstance(node, str):
            return block_at({cls.short_form: node}, place_of(node))
        return block_at({}, place_of(node)) if node == "" else node

    def check(self, scope: Scope) -> None:
        """Override to raise ValueError where the keys do not fit together."""

    def place(self, key: str = "") -> Place | None:
        return place_in(self.block, key)


SpecT = TypeVar("SpecT", bound=Spec)
_READERS: dict[type[Spec], dict[str, Reader]] = {}


class _FaultError(Exception):
    """The end of a sentence about a value. It gathers the keys that lead there on its way out."""

    def __init__(self, predicate: str, node: object, *steps: str) -> None:
        self.predicate = predicate
        self.place = place_of(node)
        self.steps = steps


def read(model: type[SpecT], node: object, scope: Scope, owner: str) -> SpecT:
    """Read a block by its model. `owner` is what messages call it, such as 'stage "Pump"'."""
    try:
        return _read_block(model, node, scope)
    except ValueError as error:
        raise InputError(f"{owner}: {error}", place_of(node)) from None
    except _FaultError as fault:
        subject = f"{'.'.join(fault.steps)} of {owner}" if fault.steps else owner
        raise InputError(subject + fault.predicate, fault.place or place_of(node)) from None


def _read_block(model: type[SpecT], node: object, scope: Scope) -> SpecT:
    block, readers = model.expanded(node), _readers(model)
    if not isinstance(block, Block):
        example = ", ".join(f"{name}: ..." for name in list(readers)[:2])
        raise ValueError(f"a block of keys is needed here, such as {{{example}}}.")
    for name, value in block.items():
        if name not in readers:
            raise _FaultError(f" has no key {quoted(name)}. {_fix_for_key(model, name, value)}", name)
    spec = model()
    spec.block = block
    for name, value in block.items():
        setattr(spec, name, _read_child(readers[name], name, value, scope))
    for name in model.required:
        if name not in block:
            raise _FaultError(" is missing. Add it.", block, name)
    spec.check(scope)
    return spec


def _fix_for_key(model: type[Spec], name: str, value: object) -> str:
    known = [*model.model_fields, *model.other_keys]
    if name in model.key_advice:
        return model.key_advice[name]
    if value != "":
        return suggestion(name, known)
    if ":" in name:
        return 'Put a space after the ":".'
    return f"{suggestion(name, known)} {_COMMA_ADVICE}" if closest(name, known) else _COMMA_ADVICE


def _read_child(reader: Reader, step: str, node: object, scope: Scope) -> Any:
    # Defaults and aliases put one node in many places. It is kept beside its value, so that its id stays its own.
    identity = (reader, id(node))
    if identity not in scope.already_read:
        try:
            scope.already_read[identity] = (node, reader(node, scope))
        except ValueError as error:
            raise _FaultError(f": {error}", node, step) from None
        except _FaultError as fault:
            fault.steps = (step, *fault.steps)
            raise
    return scope.already_read[identity][1]


def _read_list(reader: Reader, node: Any, scope: Scope) -> list[Any]:
    if node != "" and not isinstance(node, list):
        raise ValueError("a list is needed here, such as [..., ...].")
    return [_read_child(reader, str(number), item, scope) for number, item in enumerate(node, 1)]


def _read_named(reader: Reader, node: Any, scope: Scope) -> dict[str, Any]:
    if node != "" and not isinstance(node, dict):
        raise ValueError('a block of "name: value" lines is needed here.')
    values: dict[str, Any] = {}
    for written, item in (node or {}).items():
        name = _read_child(_name, quoted(written), written, scope)
        if name in values:
            raise _FaultError(" is repeated. Keep one of them.", written, name)
        values[name] = _read_child(reader, name, item, scope)
    return values


def types_of(model: type[Spec]) -> dict[str, Any]:
    hints = get_type_hints(model, include_extras=True)
    return {name: hints[name] for name in model.model_fields}


def _readers(model: type[Spec]) -> dict[str, Reader]:
    # Made on first use, so that a plant pays only for the kinds of block that it has.
    if model not in _READERS:
        _READERS[model] = {name: _reader(hint) for name, hint in types_of(model).items()}
    return _READERS[model]


@functools.cache
def _reader(hint: Any) -> Reader:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is None:
        return functools.partial(_read_block, hint)
    if origin is Annotated:
        return arguments[-1].read
    if origin is list:
        return functools.partial(_read_list, _reader(arguments[0]))
    if origin is dict:
        return functools.partial(_read_named, _reader(arguments[1]))
    (given,) = (argument for argument in arguments if argument is not type(None))
    return _reader(given)


def scalar(reader: Callable[[str, Scope], Any], schema: Mapping[str, Any] = WRITTEN) -> Kind:
    def read_scalar(node: object, scope: Scope) -> Any:
        if not isinstance(node, str):
            raise ValueError("one value is needed here, not a list or a block. If it is text, put it in quotes.")
        return reader(node, scope)

    return Kind(read_scalar, schema)


def bounded(
    reader: Callable[[str, Scope], float], *, zero: bool = True, most: float = float("inf"), limit: str = ""
) -> Kind:
    """A value that is not negative; `zero` says whether it may be 0."""

    def read_bounded(text: str, scope: Scope) -> float:
        value = reader(text, scope)
        if value < 0:
            raise ValueError(f"{quoted(text)} is negative. Give a value {'of 0 or more' if zero else 'above 0'}.")
        if value == 0 and not zero:
            raise ValueError("it cannot be 0. Give a value above 0.")
        if value > most:
            raise ValueError(f"{quoted(text)} is past the limit of {limit or format(most, ',')}. Give a smaller value.")
        return value

    return scalar(read_bounded)


def one_of(*choices: str) -> Kind:
    def read_choice(text: str, _: Scope) -> str:
        if text.casefold() not in choices:
            raise ValueError(f"{quoted(text)} is not a choice. {suggestion(text, choices)}")
        return text.casefold()

    return scalar(read_choice, {"enum": list(choices)})


def _name(text: str, _: Scope) -> str:
    if len(text) > NAME_LENGTH:
        raise ValueError(f"the name is past the limit of {NAME_LENGTH} characters. Shorten it.")
    if not (name := clean_name(text)):
        raise ValueError('the value is missing. Give a name, in quotes if it holds a comma or "#".')
    return name


def clean_name(text: str) -> str:
    """A name on one line, with accents in one form, and without the control characters that act on a terminal."""
    return unicodedata.normalize("NFC", printable(text))


def read_format(text: str, _: Scope) -> int:
    if text != str(FORMAT):
        raise ValueError(f"this version of onstream reads format {FORMAT}, not {quoted(text)}. Install a newer one.")
    return FORMAT


def _time_unit(text: str, _: Scope) -> str:
    return quantities.time_unit(text)


Format = Annotated[int, scalar(read_format, {"const": FORMAT})]
Name = Annotated[str, scalar(_name)]
TimeUnit = Annotated[str, scalar(_time_unit, {"type": "string", "examples": ["min", "h", "d", "w", "y"]})]
Number = Annotated[float, scalar(quantities.number)]
Amount = Annotated[float, bounded(quantities.number)]
Positive = Annotated[float, bounded(quantities.number, zero=False)]
Chance = Annotated[float, bounded(quantities.share, most=1, limit="100%")]
Duration = Annotated[float, bounded(quantities.duration)]
PositiveDuration = Annotated[float, bounded(quantities.duration, zero=False)]
Rate = Annotated[float, bounded(quantities.rate)]
PositiveRate = Annotated[float, bounded(quantities.rate, zero=False)]


def read_value(reader: Callable[[str, Scope], Any], value: object, scope: Scope, what: str) -> Any:
    """Read one value from a file, a flag or a function's argument."""
    if isinstance(value, dict | list):
        raise InputError(f"{what}: one value is needed here, not a list or a block.", place_of(value))
    try:
        return reader(value if isinstance(value, str) else str(value), scope)
    except ValueError as error:
        raise InputError(f"{what}: {error}", place_of(value)) from None


def scope_of(document: Block, warnings: list[str]) -> Scope:
    """A file's time unit and parameters. Parameters may use each other, in any order."""
    unit = read_value(_time_unit, document.get("time_unit", "h"), Scope(), "time_unit")
    written = document.get("parameters") or {}
    if not isinstance(written, dict):
        raise InputError('parameters must be a block of "name: value" lines.', place_of(written))
    values: dict[str, float] = {}
    scope = Scope(unit, values, warnings)
    for name in _in_order_of_use(written):
        values[name] = read_value(quantities.quantity, written[name], scope, f"parameter {quoted(name)}")
        if quantities.has_unit(written[name], scope):
            scope.with_unit.add(name)
    return Scope(unit, {str(name): values[name] for name in written}, warnings, scope.with_unit)


def _in_order_of_use(written: dict[str, Any]) -> list[str]:
    uses = {}
    for name, value in written.items():
        if not expressions.NAME.fullmatch(name):
            fix = "Use letters, digits and _, and start with a letter."
            raise InputError(f"{quoted(name)} cannot name a parameter. {fix}", place_of(name))
        uses[name] = [used for used in expressions.names_in(value) if used in written] if isinstance(value, str) else []
    try:
        return list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        circle = error.args[1]
        cause = f"the parameters {' -> '.join(circle[:12])} depend on each other. Give one of them a number."
        raise InputError(cause, place_of(written[circle[0]])) from None
