"""Plain values as YAML text: on one line where they fit, and else as an indented block."""

import json
import re
from typing import Any

_NEEDS_NO_QUOTES = re.compile(r"(?!\.\.\.)(?:[\w(/$€£~+.]|-(?=[\w.(]))[\w ()/%*+.'°×$€£=~;<>-]*(?<! )")
_NOT_FOR_YAML = re.compile("[\x7f-\xa0\u200b\u2028\u2029\u202f\ufeff\ufffe\uffff]")  # though JSON leaves them bare
_LINE = 110


def inline(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{inline(key)}: {inline(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(inline, value)) + "]"
    if _NEEDS_NO_QUOTES.fullmatch(value):
        return value
    return _NOT_FOR_YAML.sub(lambda sign: f"\\u{ord(sign[0]):04x}", json.dumps(value, ensure_ascii=False))


def pair(key: str, value: Any, column: int) -> str:
    """Here and below, the first line is not indented, and `column` is where it will stand."""
    if _fits_a_line(value, column + len(key) + 2):
        return f"{inline(key)}: {inline(value)}"
    return f"{inline(key)}:\n{' ' * (column + 2)}{block(value, column + 2)}"


def item(value: Any, column: int) -> str:
    return f"- {inline(value) if _fits_a_line(value, column + 2) else block(value, column + 2)}"


def block(value: dict[str, Any] | list[Any], column: int) -> str:
    if isinstance(value, dict):
        lines = [pair(key, child, column) for key, child in value.items()]
    else:
        lines = [item(child, column) for child in value]
    return f"\n{' ' * column}".join(lines)


def _fits_a_line(value: Any, column: int) -> bool:
    """A list of blocks or of lists never does: it is easier to read with a line for each."""
    if isinstance(value, str) or not value:
        return True
    if column + len(inline(value)) > _LINE:
        return False
    if isinstance(value, list):
        return all(isinstance(child, str) for child in value)
    return all(_fits_a_line(child, column) for child in value.values())
