"""Fitting text into a width, counted in letters. A Chinese or Japanese sign is as wide as two."""

import re
import unicodedata


def width_of(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(sign) else 1 + (unicodedata.east_asian_width(sign) in "WF") for sign in text)


def printable(text: str) -> str:
    """Without the control codes that would steer a terminal or break XML."""
    return re.sub("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", " ", text)


def shortened(text: str, width: int) -> str:
    """The middle is left out, since like names mostly differ at an end."""
    if width_of(text) <= width:
        return text
    half = (width - 1) // 2
    return f"{_start(text, half).rstrip()}…{_start(text[::-1], half)[::-1].lstrip()}"


def wrapped(text: str, width: int) -> list[str]:
    """Lines break after a space or a slash, and inside a word only if it is longer than a line."""
    if width_of(text) <= width:
        return [text]
    lines = [""]
    for word in re.findall(r"[^ /]*/ *|[^ /]+ *| +", text):
        if lines[-1] and width_of(lines[-1] + word.rstrip()) > width:
            lines.append("")
        while width_of(word.rstrip()) > width:
            lines[-1] = _start(word, width) or word[0]
            word = word[len(lines[-1]) :]
            lines.append("")
        lines[-1] += word
    return [line.rstrip() for line in lines if line.strip()] or [""]


def _start(text: str, width: int) -> str:
    for length, sign in enumerate(text):
        width -= width_of(sign)
        if width < 0:
            return text[:length]
    return text
