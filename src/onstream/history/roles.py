"""Which column of a log holds what, from its header and its values."""

import re
from collections.abc import Iterable, Mapping

from onstream.history import vocabulary
from onstream.history.kinds import tells_kinds
from onstream.history.time_roles import add_times, is_amount, kind_of_time
from onstream.history.vocabulary import NUMERIC, score, spoken
from onstream.inputs.columns import Cells, unit_word
from onstream.inputs.flags import choice_flag
from onstream.inputs.tables import Column

Roles = dict[str, Column]
LOG_ROLES = ("start", "start_time", "end", "end_time", "date", "duration_unit", *vocabulary.ROLES)


def mapped(cells: Cells, given: Mapping[str, str], known: Iterable[str]) -> tuple[Roles, set[str]]:
    """The columns that the user has named, and every role that they have spoken for."""
    by_role = {choice_flag(role, "--map", known): header for role, header in given.items()}
    return {role: cells.table.column(header, "--map") for role, header in by_role.items() if header}, set(by_role)


def log_roles(cells: Cells, given: Mapping[str, str]) -> Roles:
    roles, settled = mapped(cells, given, LOG_ROLES)
    for side in ("start", "end"):
        if side in roles and kind_of_time(cells, roles[side], named=True) == "clock":
            roles[f"{side}_time"] = roles.pop(side)
            settled = settled - {side} | {f"{side}_time"}
        elif side in settled and side not in roles:
            settled.add(f"{side}_time")
    if "date" in roles:
        roles["start"] = roles.pop("date")
    free = [column for column in cells.table.columns if column.header and column not in roles.values()]
    kinds = {column: kind_of_time(cells, column) for column in free}
    add_times(cells, roles, settled, kinds)
    candidates = [
        # Equipment goes first, so that a component is its cause only where something better names the machine.
        (role == "equipment", points - 4.5 * cells.is_sparse(column), -column.index, role, column)
        for role, patterns in vocabulary.ROLES.items()
        for column in free
        if role not in settled and (points := score(column, patterns)) and _suits(cells, role, column, kinds[column])
    ]
    for *_, role, column in sorted(candidates, key=lambda found: found[:3], reverse=True):
        if role not in roles and column not in roles.values():
            roles[role] = column
    if "type" not in roles.keys() | settled:
        spare = (column for column in free if column not in roles.values())
        if telling := next((column for column in spare if tells_kinds(spoken(column), cells.sample(column))), None):
            roles["type"] = telling
    if "duration" in roles and "duration_unit" not in settled:
        units = [column for column in free if holds_units(cells, column)]
        if units:
            roles["duration_unit"] = min(units, key=lambda column: abs(column.index - roles["duration"].index - 1))
    if "lost_capacity" in roles:
        roles.pop("available_capacity", None)
    elif "available_capacity" not in roles:
        roles.pop("capacity", None)
    return roles


def holds_units(cells: Cells, column: Column) -> bool:
    says_so = re.search(r"\b(units?|un|uom|maueh|\w*einheit|eh|me)\b", spoken(column))
    # Generating units may be called A and D.
    return bool(says_so) and cells.mostly(column, lambda text: text not in ("A", "D", "S") and unit_word(text))


def _suits(cells: Cells, role: str, column: Column, kind: str | None) -> bool:
    sample = cells.sample(column)
    if kind == "date" or not sample:
        return False
    if role in NUMERIC:
        return cells.mostly(column, is_amount) and not re.search(r"\b(id|no|nr|number|code)$", spoken(column))
    if kind == "clock" and cells.mostly(column, lambda text: ":" in text):
        return False
    if role == "equipment":
        numbers_rows = spoken(column) in ("id", "item") and len(set(sample)) == len(sample) > 2
        serial = spoken(column).startswith("serial") and sample[:3] == ["1", "2", "3"]
        return not (numbers_rows or serial or holds_units(cells, column))
    return True
