"""Flags that several commands share."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import onstream
from onstream.inputs.document import text_at
from onstream.inputs.errors import InputError, Place, quoted
from onstream.inputs.flags import pairs

if TYPE_CHECKING:
    from onstream.plant.model import Plant

PlantFile = Annotated[str, Argument(metavar="PLANT", help="A plant: YAML, or a CSV or Excel table.")]
MeasureName = Annotated[
    str, Option("--measure", metavar="NAME", help="availability, production, full_capacity or meets_demand.")
]
Demand = Annotated[str | None, Option(metavar="SHARE", help="A demand, such as 80% of full output.")]
Method = Annotated[
    str, Option(metavar="NAME", help="closed-form, markov or simulation; auto takes the first that fits.")
]
Sets = Annotated[
    list[str] | None, Option("--set", metavar="KEY=VALUE", help="Change a key of the file; dots lead to inner keys.")
]


_DOTTED_KEY = re.compile(r"((?:[^=]|=(?! *[{\[]))*?\.[a-z_]+) *=(.*)", re.DOTALL)


def keyed(written: list[str] | None, flag: str, form: str = "KEY=VALUE") -> dict[str, str]:
    """A tag such as =P1 holds the sign itself, so a key goes on to the first "=" that follows one like ".mttr"."""
    found: dict[str, str] = {}
    for text in written or ():
        dotted = _DOTTED_KEY.fullmatch(text)
        key, value = map(str.strip, dotted.groups() if dotted else pairs([text], flag, form).popitem())
        if found.setdefault(key, value) != value:
            raise InputError(f"{quoted(key)} is given twice. Keep one.", Place(flag))
    return found


def changes_of(written: list[str] | None, flag: str = "--set") -> dict[str, object]:
    found = keyed(written, flag)
    return {
        key: text if text.startswith(("{", "[")) else text_at(text, Place(f"{flag} {quoted(key)}"))
        for key, text in found.items()
    }


@dataclass
class TableFlags:
    sheet: Annotated[str | None, Option(metavar="NAME", help="The sheet of a workbook.")] = None
    where: Annotated[
        list[str] | None, Option(metavar="HEADER=VALUE", help="Keep a table's rows that match; or !=.")
    ] = None
    columns: Annotated[list[str] | None, Option("--map", metavar="ROLE=HEADER", help="Say what a column holds.")] = None

    def options(self) -> dict[str, Any]:
        return {
            "sheet": self.sheet,
            "where": self.where or (),
            "columns": pairs(self.columns or (), "--map", "ROLE=HEADER"),
        }


@dataclass
class PlantFlags(TableFlags):
    sets: Annotated[
        list[str] | None, Option("--set", metavar="KEY=VALUE", help="Change a key, as in 'Pump.mttr=8 h'.")
    ] = None

    def load(self, path: str) -> "Plant":
        return onstream.load(path, changes_of(self.sets), **self.options())


@dataclass
class SimulationFlags:
    horizon: Annotated[
        str | None, Option(metavar="TIME", help="Simulate this long from all new, not the long run.")
    ] = None
    runs: Annotated[
        int | None, Option(metavar="N", help="Histories to simulate. Default: until the precision is met.")
    ] = None
    precision: Annotated[
        str | None, Option(metavar="SHARE", help="Simulate until the losses are known to ± this share of themselves.")
    ] = None
    seed: Annotated[int, Option(metavar="N", help="Of the random numbers. Default: 1.", show_default=False)] = 1
    jobs: Annotated[int | None, Option(metavar="N", help="Threads to simulate on. Default: every core.")] = None
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Simulate on the workers of this Dask scheduler.")
    ] = None

    def options(self) -> dict[str, Any]:
        return dict(vars(self))
