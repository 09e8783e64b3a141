"""The one error that bad input raises, and the wording that its messages share."""

from collections.abc import Iterable
from dataclasses import dataclass

_JOINERS = "\u200c\u200d"  # unseen, but part of the spelling in Persian and Indic scripts


@dataclass(frozen=True, slots=True)
class Place:
    """Where a value came from: a file or a flag, and a spot in it such as "line 4"."""

    source: str
    spot: str = ""

    def __str__(self) -> str:
        return f"{self.source}, {self.spot}" if self.spot else self.source


class Setting(Place):
    """The place of a value that a change by key has put into a file's tree."""


class InputError(Exception):
    """Input that cannot be used. The message names the place, the cause and the likely fix."""

    def __init__(self, cause: str, place: Place | None = None) -> None:
        super().__init__(located(cause, place))
        self.cause = cause
        self.place = place


def located(message: str, place: Place | None) -> str:
    return f"{place}: {message}" if place else message


def printable(text: str) -> str:
    """The text on one line, without control characters."""
    if not text.isprintable():
        text = "".join(letter if letter.isprintable() or letter in _JOINERS else " " for letter in text)
    return " ".join(text.split())


def quoted(text: object) -> str:
    """Quote a user's text, shortened so that a runaway value cannot flood the message."""
    shown = printable(str(text)[:1000])
    return f'"{shown if len(shown) <= 80 else shown[:77] + "..."}"'


def listed(names: Iterable[str], last: str = "and", most: int = 12) -> str:
    items = list(names)
    if len(items) > most:
        return f"{', '.join(items[:most])} {last} {len(items) - most} more"
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def closest(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    from difflib import get_close_matches

    by_folded = {choice[:200].casefold(): choice for choice in choices}
    matches = get_close_matches(word[:200].casefold(), by_folded, n=1, cutoff=cutoff)
    return by_folded[matches[0]] if matches else None


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or else lists them."""
    options = list(choices)
    if match := closest(word, options):
        return f"Did you mean {quoted(match)}?"
    return f"Choose from {listed(options, 'or', most=30)}." if options else "None is defined."
