"""A duration that is written across columns, as Hrs and Mins."""

from collections.abc import Iterator

import numpy as np

from onstream.history.roles import Roles
from onstream.history.time_roles import is_amount
from onstream.inputs.columns import Cells, Floats, time_unit_of, unit_word, words_of
from onstream.inputs.errors import quoted
from onstream.inputs.quantities import HOURS
from onstream.inputs.tables import Column

_RUNS = (("d", "h", "min", "s"), ("d", "h", "min"), ("h", "min", "s"), ("h", "min"), ("min", "s"))


def parts_of(cells: Cells, roles: Roles) -> dict[str, Column]:
    """By unit, the neighbours that add up to the duration, itself among them; or none."""
    column, columns = roles["duration"], cells.table.columns
    unit = time_unit_of(column)
    for units in (run for run in _RUNS if unit in run and "duration_unit" not in roles):
        first = column.index - units.index(str(unit))
        run = columns[first : first + len(units)] if first >= 0 else ()
        others = [other for other in run if other != column]
        alike = all(_subject(other) in ([], _subject(column)) and other not in roles.values() for other in others)
        if alike and tuple(map(time_unit_of, run)) == units and _carry(cells, dict(zip(units, run, strict=True))):
            return dict(zip(units, run, strict=True))
    return {}


def added(cells: Cells, parts: dict[str, Column]) -> Floats:
    hours = np.array([cells.once(column, cells.numbers(column)) * HOURS[unit] for unit, column in parts.items()])
    return np.where(np.isnan(hours).all(axis=0), np.nan, np.nansum(hours, axis=0))


def passed_over(cells: Cells, used: list[Column]) -> Iterator[str]:
    """Warnings for columns such as "Days", which may be part of the downtime or something else."""
    units = set(map(time_unit_of, used))
    for column in cells.table.columns:
        if column in used or _subject(column) or (unit := time_unit_of(column)) is None or unit in units:
            continue
        if cells.mostly(column, is_amount) and any(text.strip("0.,") for text in cells.sample(column)):
            yield f"{quoted(column.header)} was not used. If it is a part of the downtime, add it all up in one column."


def _subject(column: Column) -> list[str]:
    return [word for word in words_of(column.header) if not unit_word(word)]


def _carry(cells: Cells, parts: dict[str, Column]) -> bool:
    """Whole hours and minutes under 60, and so not the same length said twice."""
    units, last = list(parts), len(parts) - 1
    for place, (unit, column) in enumerate(parts.items()):
        numbers = cells.numbers(column)
        if (np.isnan(numbers) & cells.filled(column)).any() or (place < last and (numbers % 1 > 0).any()):
            return False
        if place and (numbers >= round(HOURS[units[place - 1]] / HOURS[unit])).any():
            return False
    return True
