"""The column of life data that says how each life ended."""

import re
from enum import IntEnum

import numpy as np

from onstream.history.vocabulary import spoken
from onstream.inputs.columns import Cells
from onstream.inputs.errors import InputError, listed, quoted
from onstream.inputs.tables import Column, is_blank


class Event(IntEnum):
    FAILED = 0
    LASTED = 1
    BEFORE = 2  # found failed at the first look
    BETWEEN = 3
    BLANK = 4
    UNKNOWN = 5


_WORKING = r"running|working|operati(ng|onal)|alive|intact|in.(service|use|operation)|good|ok"
_STILL_WORKING = rf"^(is |still )?({_WORKING}|survived|surviving)$"
# Narrow enough to pass over the names of parts, such as "right bearing" and "suspension spring".
_SURVIVED = re.compile(
    rf"((right.?)?cens|suspended|surviv|run.?out|(un|not|no|non).?fail|still.({_WORKING})).*|susp(ensions?|\.)?"
)
_WORDS = {
    Event.LASTED: rf"{_SURVIVED.pattern}|({_WORKING}|susp|still).*|right|[scr]|rc|end|"
    r"scheduled|planned|preventa?t?ive|pm",
    Event.BEFORE: r"left(.?cens.*)?|lc?",
    Event.BETWEEN: r"interval.*|ic?",
    Event.FAILED: r"(fail|brok|break|dead|death|died|exact|event|observ|uncens|defe[ck]t|ausfall|repair|complete).*|f",
}
_ANSWERS = dict.fromkeys(("1", "yes", "y", "true", "x"), True) | dict.fromkeys(("0", "no", "n", "false"), False)
_CENSORING_CODES = {"-1": Event.BEFORE, "2": Event.BETWEEN, "": Event.FAILED}  # as SurPyval has them


def names_survivors(cells: Cells, column: Column) -> bool:
    """By a word such as "suspended", by words such as "Failed" and "OK" alone, or by a yes under "Still running"."""
    words = {text.casefold() for text in cells.sample(column)}
    if re.search(_STILL_WORKING, spoken(column)) and is_yes_or_no(cells, column):
        return True
    in_words = all(len(word) > 1 and word.isalpha() and word not in _ANSWERS for word in words)
    return any(map(_SURVIVED.fullmatch, words)) or (
        in_words and set(map(event_of, words)) == {Event.FAILED, Event.LASTED}
    )


def is_yes_or_no(cells: Cells, column: Column) -> bool:
    return {_ANSWERS.get(text.casefold()) for text in cells.sample(column)} == {True, False}


def is_censoring(column: Column) -> bool:
    return bool(re.search(rf"(?<!un)(?<!not )(cens|suspen)|run ?out|^c$|{_STILL_WORKING}", spoken(column)))


def event_of(text: str, censoring: bool = False) -> Event:
    """With `censoring`, a yes means that the item did not fail."""
    text = re.sub(r"[.,]0*$", "", text.casefold())
    if text in _ANSWERS:
        return Event.FAILED if _ANSWERS[text] != censoring else Event.LASTED
    if censoring and text in _CENSORING_CODES:
        return _CENSORING_CODES[text]
    unnamed = Event.BLANK if is_blank(text) else Event.UNKNOWN
    return next((event for event, words in _WORDS.items() if re.fullmatch(words, text)), unnamed)


def events_in(cells: Cells, column: Column) -> np.ndarray:
    """1 is a failure, unless the header speaks of censoring."""
    censoring = is_censoring(column)
    events = cells.each(column, lambda text: event_of(text, censoring), int)
    if re.search(r"\b(modes?|cause)\b", spoken(column)):  # any other entry names what failed
        events[events == Event.UNKNOWN] = Event.FAILED
        names, codes = cells.distinct(column)
        others = [quoted(names[code]) for code in np.unique(codes[~np.isin(events, (Event.FAILED, Event.BLANK))])]
        if len(others) > 1:
            reading = f"in {quoted(column.header)}, {listed(sorted(others), most=6)} were not read as modes of failure"
            cells.warnings.append(f"{cells.table.source}: {reading}. If one is, give it another name.")
    fix = "Write failure or 1, censored or 0, left, or interval. For events that recur, use trend"
    refuse_where(cells, column, events == Event.UNKNOWN, f"is not a known event. {fix}")
    if censoring and any(text[:1].isdigit() for text in cells.sample(column)):
        reading = f"in {quoted(column.header)}, 1 was read as no failure, and 0 as a failure"
        cells.warnings.append(f'{cells.table.source}: {reading}. If it is the reverse, rename the column "event".')
    return events


def refuse_where(cells: Cells, column: Column, wrong: np.ndarray, cause: str) -> None:
    if wrong.any():
        row = int(np.argmax(wrong))
        raise InputError(f"{quoted(cells.table.rows[row][column.index])} {cause}.", cells.place_of(column, row))
