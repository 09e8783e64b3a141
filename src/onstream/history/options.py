"""The options for reading a log or life data."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TypedDict

from onstream.history.vocabulary import log_worth
from onstream.inputs.columns import Cells
from onstream.inputs.errors import InputError, Place
from onstream.inputs.flags import choice_flag
from onstream.inputs.tables import Column, read_table

Source = str | os.PathLike[str]


class LogOptions(TypedDict, total=False):
    sheet: str | None
    where: Sequence[str]  # "HEADER=VALUE" or "HEADER!=VALUE"
    columns: Mapping[str, str]  # role to header; an empty header turns a role off
    dates: str | None  # "dmy", "mdy" or "ymd"
    decimal: str | None  # "point" or "comma"
    unit: str | None  # of bare durations
    timezone: str | None  # such as "Europe/Berlin", for daylight saving
    capacity: float | None  # the rating against which a lost capacity counts
    since: str | None  # the window
    until: str | None
    # Causes or types, in which * stands for any text.
    failure: Sequence[str]
    planned: Sequence[str]
    external: Sequence[str]
    renews: Sequence[str]  # planned work that makes the equipment as new


def as_list(given: str | Sequence[str] | None) -> list[str]:
    return [given] if isinstance(given, str) else list(given or ())


def open_cells(source: Source, options: LogOptions, recognised: Callable[[Column], bool]) -> Cells:
    if unknown := options.keys() - LogOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    warnings: list[str] = []
    named = {header.casefold() for header in (options.get("columns") or {}).values() if header}
    table = read_table(
        Path(source),
        lambda column: column.header.casefold() in named or recognised(column),
        warnings,
        sheet=options.get("sheet"),
        worth=lambda columns: log_worth(columns) + 100 * sum(column.header.casefold() in named for column in columns),
    )
    if not table.rows:
        raise InputError("there are no rows under the headers.", Place(table.source))
    decimal = options.get("decimal")
    mark = decimal and {"point": ".", "comma": ","}[choice_flag(decimal, "--decimal", ("point", "comma"))]
    return Cells(table.where(as_list(options.get("where"))), warnings, mark)
