"""Shapes of life data that are not read, and that would give a wrong law if they were taken for the usual one."""

import re
from collections.abc import Mapping

from onstream.history.roles import holds_units, log_roles
from onstream.history.vocabulary import spoken
from onstream.inputs.columns import Cells, unit_word
from onstream.inputs.errors import InputError, quoted
from onstream.inputs.tables import Column

_NUMBER_OF = r"^((number|no)( of)? )?"
_FAILED, _LASTED = rf"{_NUMBER_OF}fail(ed|ures)$", rf"{_NUMBER_OF}(surviv\w+|suspen\w+|censored|unfailed|withdrawn)$"
_FITTED, _REMOVED = r"install|fitted|commission|einbau", r"remov|scrap|retire|ausbau"


def refuse_other_shapes(cells: Cells, given: Mapping[str, str]) -> None:
    for column in cells.table.columns:
        units = set(map(unit_word, cells.sample(column))) if holds_units(cells, column) else set()
        if len(units - {None}) > 1:
            cause = 'the times are in several units. Convert them, or write each with its unit, like "90 d".'
            raise InputError(cause, cells.table.header_place(column))
    failed, lasted = (
        [c for c in _headed(cells, words) if cells.mostly(c, str.isdigit)] for words in (_FAILED, _LASTED)
    )
    counts = {text for column in (*failed, *lasted) for text in cells.sample(column)}
    if failed and lasted and counts - {"0", "1"} and not given.keys() & {"event", "count"}:
        cause = "failures and survivors are counted side by side. Give each its own row, under time, event and count."
        raise InputError(cause, cells.table.header_place(lasted[0]))


def refuse_dated_lives(cells: Cells, given: Mapping[str, str]) -> None:
    """When each item went in and came out would pass for a log of stops."""
    fitted, removed = _headed(cells, _FITTED), _headed(cells, _REMOVED)
    if (
        fitted
        and removed
        and given.keys() <= {"equipment"}
        and log_roles(cells, given).get("start") in fitted + removed
    ):
        fix = f'Add a column "Life (d)" with the days until {quoted(removed[0].header)}, or until today.'
        cause = f"these look like the dates of each item's service. {fix} If this is a log, add --map start=HEADER."
        raise InputError(cause, cells.table.header_place(fitted[0]))


def _headed(cells: Cells, words: str) -> list[Column]:
    return [column for column in cells.table.columns if re.search(words, spoken(column))]
