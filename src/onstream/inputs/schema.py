"""Typing a tree of text by a pydantic model, with errors that name the place and the fix."""

from collections.abc import Callable, Iterable
from graphlib import CycleError, TopologicalSorter
from typing import Annotated, Any, Self, TypeVar

from pydantic import (
    BaseModel,
    ConfigDict,
    PlainValidator,
    PrivateAttr,
    ValidationError,
    ValidationInfo,
    WithJsonSchema,
    model_validator,
)

from onstream.inputs import expressions, quantities
from onstream.inputs.document import Block, place_in, place_of
from onstream.inputs.errors import InputError, Place, quoted, suggestion
from onstream.inputs.quantities import Scope


class _UnknownKeyError(ValueError):
    def __init__(self, key: str, value: object, known: Iterable[str]) -> None:
        self.key = key
        self.fix = suggestion(key, known)
        if value == "" and not self.fix.startswith("Did you"):
            glued = ":" in key
            self.fix = 'Put a space after the ":".' if glued else "If a comma has cut a value short, put it in quotes."


class Spec(BaseModel):
    """A block of keys in a file. It keeps the block that it was read from, for later messages."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)
    _block: Block = PrivateAttr()

    @classmethod
    def expanded(cls, value: Any) -> Any:
        """Override to accept a short form, such as a bare number, in place of the block."""
        return value

    @model_validator(mode="wrap")
    @classmethod
    def _check_keys(cls, value: Any, handler: Callable[[Any], Self]) -> Self:
        block = cls.expanded(value)
        known = cls.__pydantic_fields__
        if not isinstance(block, dict):
            example = ", ".join(f"{key}: ..." for key in list(known)[:2])
            raise ValueError(f"a block of keys is needed here, such as {{{example}}}.")
        for key, item in block.items():
            if key not in known:
                raise _UnknownKeyError(key, item, known)
        spec = handler(block)
        spec._block = value if isinstance(value, Block) else Block(block)
        return spec

    def place(self, key: str = "") -> Place | None:
        return place_in(self._block, key)


SpecT = TypeVar("SpecT", bound=Spec)


def read(model: type[SpecT], node: object, scope: Scope, owner: str) -> SpecT:
    """Read a block by its model. `owner` is what messages call it, such as 'stage "Pump"'."""
    try:
        return model.model_validate(node, context=scope)
    except ValidationError as failure:
        error = failure.errors()[0]
    place, keys = place_of(node), []
    for step in error["loc"]:
        if (isinstance(node, dict) and step in node) or (isinstance(node, list) and isinstance(step, int)):
            node = node[step]  # type: ignore[index]
            place = place_of(node) or place
        keys.append(str(step + 1 if isinstance(step, int) else step))
    cause = error.get("ctx", {}).get("error")
    subject = f"{'.'.join(keys)} of {owner}" if keys else owner
    if isinstance(cause, _UnknownKeyError):
        raise InputError(f"{subject} has no key {quoted(cause.key)}. {cause.fix}", place_of(cause.key) or place)
    if error["type"] == "missing":
        raise InputError(f"{subject} is missing. Add it.", place)
    wrong_shape = {"list_type": "a list is needed here.", "dict_type": 'a block of "name: value" is needed here.'}
    raise InputError(f"{subject}: {cause or wrong_shape.get(error['type'], error['msg'])}", place)


def scalar(reader: Callable[[str, Scope], Any]) -> PlainValidator:
    def validate(value: object, info: ValidationInfo) -> Any:
        if not isinstance(value, str):
            raise ValueError("one value is needed here, not a list or a block. If it is text, put it in quotes.")
        assert isinstance(info.context, Scope)
        return reader(value, info.context)

    return PlainValidator(validate)


def bounded(
    reader: Callable[[str, Scope], float], *, zero: bool = True, most: float = float("inf"), limit: str = ""
) -> PlainValidator:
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


def one_of(*choices: str) -> PlainValidator:
    def read_choice(text: str, _: Scope) -> str:
        if text.casefold() not in choices:
            raise ValueError(f"{quoted(text)} is not a choice. {suggestion(text, choices)}")
        return text.casefold()

    return scalar(read_choice)


def _name(text: str, _: Scope) -> str:
    if not text.strip():
        raise ValueError("the value is missing. Give a name.")
    if len(text) > 200:
        raise ValueError("the name is past the limit of 200 characters. Shorten it.")
    return clean_name(text)


def clean_name(text: str) -> str:
    """A name on one line, without the control characters that would act on a terminal."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


# Editors see YAML's own types, so a number and a string must both pass wherever an expression may stand.
WRITTEN = WithJsonSchema({"type": ["number", "string"]})
UNREAD = PlainValidator(lambda value: value)

Name = Annotated[str, scalar(_name), WRITTEN]
TimeUnit = Annotated[
    str,
    scalar(lambda text, _: quantities.time_unit(text)),
    WithJsonSchema({"type": "string", "examples": ["min", "h", "d", "w", "y"]}),
]
Number = Annotated[float, scalar(quantities.number), WRITTEN]
Amount = Annotated[float, bounded(quantities.number), WRITTEN]
Positive = Annotated[float, bounded(quantities.number, zero=False), WRITTEN]
Chance = Annotated[float, bounded(quantities.share, most=1, limit="100%"), WRITTEN]
Duration = Annotated[float, bounded(quantities.duration), WRITTEN]
PositiveDuration = Annotated[float, bounded(quantities.duration, zero=False), WRITTEN]
Rate = Annotated[float, bounded(quantities.rate), WRITTEN]
PositiveRate = Annotated[float, bounded(quantities.rate, zero=False), WRITTEN]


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
    unit = read_value(lambda text, _: quantities.time_unit(text), document.get("time_unit", "h"), Scope(), "time_unit")
    written = document.get("parameters") or {}
    if not isinstance(written, dict):
        raise InputError('parameters must be a block of "name: value" lines.', place_of(written))
    values: dict[str, float] = {}
    scope = Scope(unit, values, warnings)
    for name in _in_order_of_use(written):
        values[str(name)] = read_value(quantities.quantity, written[name], scope, f"parameter {quoted(name)}")
    return Scope(unit, {str(name): values[name] for name in written}, warnings)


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
        cause = f"the parameters {' -> '.join(circle)} depend on each other. Give one of them a number."
        raise InputError(cause, place_of(written[circle[0]])) from None
