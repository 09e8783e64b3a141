"""A result as JSON."""

import dataclasses
import json
import math
import os
from collections.abc import Mapping
from datetime import date
from typing import Any


def as_data(value: Any) -> Any:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if dataclasses.is_dataclass(value):
        names = (field.name for field in dataclasses.fields(value) if not field.name.startswith("_"))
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
    return json.dumps(as_data(result), indent=1, allow_nan=False) + "\n"
