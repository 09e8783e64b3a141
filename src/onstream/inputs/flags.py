"""Values given as flags or as arguments, read as the same values in a file would be.

The readers load on first use. They bring NumPy, which must not load before the command has set its threads.
"""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, TypeVar

from onstream.inputs.errors import InputError, Place, quoted, suggestion

if TYPE_CHECKING:
    from onstream.inputs.quantities import Scope

Value = TypeVar("Value")
Written = str | float  # such as "8 h", "95%" or 0.95


def read_flag(
    reader: Callable[[str, "Scope"], Value], written: object, flag: str, scope: "Scope | None" = None
) -> Value:
    from onstream.inputs import quantities

    try:
        return reader(str(written), scope or quantities.Scope())
    except ValueError as error:
        raise InputError(str(error), Place(flag)) from None


def share_flag(written: Written, flag: str) -> float:
    from onstream.inputs import quantities

    share = read_flag(quantities.share, written, flag)
    if not 0 < share <= 1:
        raise InputError(f"{quoted(written)} must be above 0 and at most 100%.", Place(flag))
    return share


def duration_flag(written: Written, flag: str, scope: "Scope") -> float:
    """In hours."""
    from onstream.inputs import quantities

    hours = read_flag(quantities.duration, written, flag, scope)
    if hours <= 0:
        raise InputError(f"{quoted(written)} must be above 0.", Place(flag))
    return hours


def count_flag(written: object, flag: str, least: int, most: int) -> int:
    from onstream.inputs import quantities

    count = written if isinstance(written, int) else read_flag(quantities.count, written, flag)
    if not least <= count <= most:
        raise InputError(f"it must be from {least:,} to {most:,}, not {count:,}.", Place(flag))
    return count


def choice_flag(written: str, flag: str, choices: Iterable[str]) -> str:
    def plain(text: str) -> str:
        return "_".join(text.casefold().replace("-", " ").replace("_", " ").split())

    by_plain = {plain(choice): choice for choice in choices}
    if plain(written) not in by_plain:
        raise InputError(f"{quoted(written)} is not known. {suggestion(written, by_plain.values())}", Place(flag))
    return by_plain[plain(written)]


def items(written: Written | Iterable[Written] | None) -> list[Written]:
    """A list from one value, several, or text with commas between its values. Brackets keep a value whole."""
    if written is None:
        return []
    if not isinstance(written, str):
        return list(written) if isinstance(written, Iterable) else [written]
    return list(split_outside_brackets(written, ","))


def split_outside_brackets(text: str, separator: str) -> list[str]:
    parts, depth = [""], 0
    for character in text:
        depth += (character in "([{") - (character in ")]}")
        if character == separator and depth <= 0:
            parts.append("")
        else:
            parts[-1] += character
    return [part.strip() for part in parts if part.strip()]


def pairs(written: Iterable[str], flag: str, form: str = "KEY=VALUE") -> dict[str, str]:
    found: dict[str, str] = {}
    for text in written:
        key, sign, value = (part.strip() for part in text.partition("="))
        if not (key and sign):
            raise InputError(f"write {form}, not {quoted(text)}.", Place(flag))
        if found.setdefault(key, value) != value:
            raise InputError(f"{quoted(key)} is given twice. Keep one.", Place(flag))
    return found
