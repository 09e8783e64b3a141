"""What became of the rows that were not plain: those left out, and those kept with a doubt."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from onstream.inputs.tables import Table

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Remark:
    reason: str
    used: bool
    rows: tuple[int, ...]  # as an editor or a spreadsheet numbers them


@dataclass(frozen=True)
class Reading:
    """How a file was read."""

    file: str
    sheet: str | None
    columns: dict[str, str]  # role to header
    remarks: tuple[Remark, ...]
    unused: tuple[str, ...] = ()  # the other headers


class Remarks:
    def __init__(self, table: Table) -> None:
        self.table, self.numbers = table, np.array(table.numbers)
        self.kept = np.ones(len(table.rows), bool)
        reasons = dict.fromkeys(reason for _, reason in table.left_out)
        self.found = [Remark(why, False, tuple(n for n, reason in table.left_out if reason == why)) for why in reasons]

    def leave_out(self, rows: Mask, reason: str) -> None:
        self._add(rows, reason, used=False)
        self.kept &= ~rows

    def doubt(self, rows: Mask, reason: str) -> None:
        self._add(rows, reason, used=True)

    def _add(self, rows: Mask, reason: str, used: bool) -> None:
        if (rows := rows & self.kept).any():
            self.found.append(Remark(reason, used, tuple(self.numbers[rows].tolist())))

    @property
    def warnings(self) -> list[str]:
        return [
            f"{self.table.lines(remark.rows, most=5)}: {'kept, but' if remark.used else 'left out:'} {remark.reason}."
            for remark in self.found
        ]

    def reading(self, columns: dict[str, str]) -> Reading:
        taken = {"", *columns.values(), *(part for header in columns.values() for part in header.split(" + "))}
        unused = tuple(column.header for column in self.table.columns if column.header not in taken)
        return Reading(self.table.source, self.table.sheet, columns, tuple(self.found), unused)
