"""The commands that read a log or life data."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import onstream
from onstream.cli.app import analysis
from onstream.cli.flags import TableFlags

LogFile = Annotated[str, Argument(metavar="LOG", help="A stoppage log or work orders: CSV, TSV, xlsx, xls or ods.")]
DataFile = Annotated[str, Argument(metavar="FILE", help="A table of times, or a log.")]


def _causes(words: str) -> Any:
    return Option(metavar="CAUSE", help=f"{words} May be repeated; * stands for any text.")


@dataclass
class LogFlags(TableFlags):
    since: Annotated[
        str | None, Option("--from", metavar="DATE", help="The window's start. Default: the first stop.")
    ] = None
    until: Annotated[
        str | None, Option("--to", metavar="DATE", help="Its end; a bare date means 00:00. Default: the last stop's.")
    ] = None
    failure: Annotated[list[str] | None, _causes("A cause that is a failure; unnamed ones are then external.")] = None
    planned: Annotated[list[str] | None, _causes("A cause that is planned work.")] = None
    external: Annotated[list[str] | None, _causes("A cause that lies outside the equipment.")] = None
    renews: Annotated[list[str] | None, _causes("Planned work that makes the equipment as new.")] = None
    dates: Annotated[str | None, Option(metavar="ORDER", help="dmy, mdy or ymd, where the dates do not show it.")] = (
        None
    )
    decimal: Annotated[str | None, Option(metavar="MARK", help="point or comma, where the numbers do not show it.")] = (
        None
    )
    unit: Annotated[str | None, Option(metavar="UNIT", help="Of durations whose header has none, such as min.")] = None
    timezone: Annotated[
        str | None, Option(metavar="ZONE", help="Such as Europe/Berlin, to allow for daylight saving.")
    ] = None
    capacity: Annotated[float | None, Option(metavar="N", help="The rating against which a lost capacity counts.")] = (
        None
    )

    def options(self) -> dict[str, Any]:
        return vars(self) | super().options()


@analysis
def log(file: LogFile, *, reading: LogFlags) -> object:
    """What a logbook says: availability, MTBF, MTTR and the bad actors."""
    return onstream.log(file, **reading.options())


@analysis
def fit(
    file: DataFile,
    *,
    by: Annotated[
        str | None, Option(metavar="HEADER", help="Fit each value of this column, or of equipment or cause.")
    ] = None,
    of: Annotated[str, Option(metavar="WHAT", help="lives or repairs.")] = "lives",
    shape: Annotated[float | None, Option(metavar="N", help="A Weibull shape to take as known, for bounds.")] = None,
    prior: Annotated[str | None, Option(metavar="TIME", help="A mean from elsewhere, for the data to update.")] = None,
    prior_weight: Annotated[float, Option(metavar="N", help="How many failures the prior is worth.")] = 1.0,
    reading: LogFlags,
) -> object:
    """Which law lives or repairs follow, and whether things wear out."""
    return onstream.fit(file, by=by, of=of, shape=shape, prior=prior, prior_weight=prior_weight, **reading.options())


@analysis
def trend(
    file: DataFile,
    *,
    ahead: Annotated[
        str | None, Option(metavar="TIME", help="How far to forecast. Default: a quarter of the past.")
    ] = None,
    gaps: Annotated[bool, Option("--gaps", help="The times are between failures, and not ages.")] = False,
    reading: LogFlags,
) -> object:
    """Whether failures come ever faster, and how many to expect."""
    return onstream.trend(file, ahead=ahead, gaps=gaps, **reading.options())


@analysis
def draft(
    file: LogFile,
    *,
    mttr: Annotated[
        str | None, Option(metavar="TIME", help="The repair time of equipment that has none in the log.")
    ] = None,
    reading: LogFlags,
    outputs: list[Path],
) -> object:
    """A plant file from a log; add -o plant.yaml."""
    plants = [path for path in outputs if path.suffix.casefold() in (".yaml", ".yml")]
    drafted = onstream.draft(file, mttr=mttr, **reading.options())
    return replace(drafted, _saved_as=str(plants[0]) if plants else "")
