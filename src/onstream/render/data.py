"""A result as JSON."""

import dataclasses
import json
import math
import os
from collections.abc import Iterator, Mapping
from datetime import date
from functools import cache
from typing import Any

_BATCH = 1000  # items of a long list that are held as text at once


@cache
def _public_fields(kind: Any) -> tuple[str, ...] | None:
    if not dataclasses.is_dataclass(kind):
        return None
    return tuple(field.name for field in dataclasses.fields(kind) if not field.name.startswith("_"))


def as_data(value: Any) -> Any:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if type(value) in (int, str):
        return value
    if (names := _public_fields(value.__class__)) is not None:
        return {name: as_data(getattr(value, name)) for name in names}
    if isinstance(value, Mapping):
        return {str(key): as_data(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_data(item) for item in value]
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return as_data(value.tolist()) if hasattr(value, "tolist") else value  # NumPy's numbers, flags and arrays


def as_json(result: object) -> str:
    return "".join(json_pieces(result))


def json_pieces(result: object) -> Iterator[str]:
    """The text bit by bit, so that a list of a million items need not stand in memory three times over."""
    kind: type = type(result)
    if not (names := _public_fields(kind)):
        yield f"{_indented(result, 0)}\n"
        return
    for name in names:
        yield f'{"{" if name == names[0] else ","}\n "{name}": '
        value = getattr(result, name)
        if isinstance(value, list | tuple) and len(value) > _BATCH:
            yield from _long_list(value)
        else:
            yield _indented(value, 1)
    yield "\n}\n"


def _indented(value: object, depth: int) -> str:
    return json.dumps(as_data(value), indent=1, allow_nan=False).replace("\n", "\n" + " " * depth)


def _long_list(items: list[Any] | tuple[Any, ...]) -> Iterator[str]:
    """One item to a line. Python's encoder is several times as fast when it need not indent."""
    encode = json.JSONEncoder(allow_nan=False, check_circular=False).encode
    for first in range(0, len(items), _BATCH):
        lines = (encode(as_data(item)) for item in items[first : first + _BATCH])
        yield ("," if first else "[") + "\n  " + ",\n  ".join(lines)
    yield "\n ]"
