"""What a worker finds in a log, and how the user's marks on its causes become settings."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from onstream.history.kinds import KINDS, kinds_of
from onstream.history.log import LogSummary
from onstream.history.options import as_list, open_cells
from onstream.history.roles import log_roles
from onstream.history.vocabulary import is_log_header
from onstream.inputs.errors import InputError
from onstream.inputs.grids import WORKBOOK_SUFFIXES, read_grids
from onstream.views.lookup import view_of
from onstream.workbench.fault import Fault
from onstream.workbench.tasks import html_of, result_of

_FIRST_ROWS = 3


@dataclass
class LogReading:
    sheets: list[str] = field(default_factory=list)
    sheet: str | None = None
    headers: list[str] = field(default_factory=list)
    first_rows: list[list[str]] = field(default_factory=list)
    roles: dict[str, str] = field(default_factory=dict)
    causes: dict[str, str] = field(default_factory=dict)  # each with its kind, the largest first
    types: dict[str, str] = field(default_factory=dict)  # the values of the column that says planned or not
    html: str = ""
    fault: Fault | None = None


def read_log(entry: dict[str, Any]) -> LogReading:
    """A log's columns and causes, also where it cannot yet be read to the end."""
    reading = LogReading()
    try:
        _read_columns(entry, reading)
    except InputError:
        reading.roles = dict(entry.get("map") or {})  # the analysis says what is wrong
    try:
        summary = result_of(entry, None)
    except Fault as fault:
        reading.fault = fault
        return reading
    assert isinstance(summary, LogSummary)
    reading.roles, reading.html = summary.reading.columns, html_of(view_of(summary))
    reading.causes = {tally.name: tally.kind for tally in summary.by_cause}
    return reading


def _read_columns(entry: dict[str, Any], reading: LogReading) -> None:
    path, columns = Path(entry["file"]), entry.get("map") or {}
    if path.suffix.casefold() in WORKBOOK_SUFFIXES:
        reading.sheets = [grid.sheet for grid in read_grids(path, None, []) if grid.sheet]
    cells = open_cells(path, {"sheet": entry.get("sheet"), "columns": columns}, is_log_header)
    reading.sheet, reading.headers = cells.table.sheet, [column.header for column in cells.table.columns]
    reading.first_rows = [row[: len(reading.headers)] for row in cells.table.rows[:_FIRST_ROWS]]
    roles = log_roles(cells, columns)
    reading.roles = {role: column.header for role, column in roles.items()}
    if "type" in roles:
        reading.types = _kinds_by_name(cells.distinct(roles["type"])[0], roles["type"].header)


def _kinds_by_name(names: list[str], header: str) -> dict[str, str]:
    """What each value of a column is taken for, where the user has said nothing."""
    kinds, _ = kinds_of(None, (names, np.arange(len(names))), header, len(names), {}, [])
    return {name: KINDS[kind] for name, kind in zip(names, kinds, strict=True) if name}


def mark(entry: dict[str, Any], reading: LogReading, cause: str, kind: str) -> None:
    """Give one cause a kind in the entry's lists, and leave every other cause as it is."""
    lists = {key: as_list(entry.get(key)) for key in KINDS}
    if kind == "failure" and not lists["failure"] and _kinds_by_name([cause], "cause")[cause] != "failure":
        # Naming one failure would make all the unnamed external. So all are failures, bar those that are named.
        kinds = reading.types | reading.causes
        for key in ("planned", "external"):
            lists[key] += [name for name, own in kinds.items() if own == key and name not in lists[key]]
        lists["failure"] = ["*"]
    lists = {key: [name for name in names if name != cause] for key, names in lists.items()}
    if kind != "failure" or lists["failure"] not in ([], ["*"]):
        lists[kind].append(cause)
    for key, names in lists.items():
        if names:
            entry[key] = names
        else:
            entry.pop(key, None)
