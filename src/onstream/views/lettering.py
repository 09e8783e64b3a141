"""Fitting text into a width, counted in letters. A Chinese or Japanese sign is as wide as two."""

import re
import unicodedata
from collections.abc import Iterator

_UNITS = r"min|mo|[hdwyst]|(?:hour|day|week|month|year|point|tonne|man-hour)s?|[kMG]Wh?|k[gt]|m[3³]"
# The space between an amount and its unit, and that between a currency and its amount.
_BOND = re.compile(rf"(?<=\d) (?=(?:{_UNITS})\b)|(?:(?<=\bRs)|(?<=\b[A-Z]{{3}})|(?<=[£$€₹¥])) (?=[-+−]?\d)")


def width_of(text: str) -> int:
    if text.isascii():
        return len(text)
    spacing = (sign for sign in text if unicodedata.category(sign) not in ("Mn", "Me", "Cf"))
    return sum(1 + (unicodedata.east_asian_width(sign) in "WF") for sign in spacing)


def room_for(text: str) -> float:
    """In small letters of a picture's font. Capitals, in which work-order systems write names, are a third wider."""
    return width_of(text) + sum(map(str.isupper, text)) / 3


def printable(text: str) -> str:
    """Without the control codes that would steer a terminal or break XML."""
    return re.sub("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", " ", text)


def shortened(text: str, width: int) -> str:
    """The middle is left out, since like names mostly differ at an end."""
    if width_of(text) <= width:
        return text
    half = (width - 1) // 2
    return f"{_start(text, half).rstrip()}…{_start(text[::-1], half)[::-1].lstrip()}"


def unbroken(text: str) -> str:
    """With no-break spaces that keep an amount beside its unit or currency."""
    return _BOND.sub("\u00a0", text)


def wrapped(text: str, width: int) -> list[str]:
    """Lines break at spaces, but not in an amount. A word that is longer than a line breaks at a slash or a dot."""
    if width_of(text) <= width:
        return [text]
    lines = [""]
    for word in _words(text, width):
        if lines[-1] and width_of(lines[-1] + word.rstrip()) > width:
            lines.append("")
        while width_of(word.rstrip()) > width:
            lines[-1] = _start(word, width) or word[0]
            word = word[len(lines[-1]) :]
            lines.append("")
        lines[-1] += word
    return [line.rstrip() for line in lines if line.strip()] or [""]


def _words(text: str, width: int) -> Iterator[str]:
    for found in re.finditer("[^ ]+ *| +", unbroken(text)):
        word = text[found.start() : found.end()]
        yield from [word] if width_of(word.rstrip()) <= width else re.split(r"(?<=[ /])(?! )|(?<=\.)(?=[^\W\d])", word)


def _start(text: str, width: int) -> str:
    for length, sign in enumerate(text):
        width -= width_of(sign)
        if width < 0:
            return text[:length]
    return text
