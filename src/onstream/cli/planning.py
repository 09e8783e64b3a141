"""The commands that share out a budget and level an overhaul plan."""

from dataclasses import dataclass
from typing import Annotated, Any

from typer import Argument, Option

import onstream
from onstream.cli.app import analysis
from onstream.cli.flags import Sets, TableFlags, changes_of
from onstream.inputs.flags import items, pairs

TimeLimit = Annotated[str | None, Option(metavar="SECONDS", help="For the search. Default: 25.")]


def _text(metavar: str, words: str) -> Any:
    return Option(metavar=metavar, help=words)


@dataclass
class PlanFlags(TableFlags):
    weeks: Annotated[int | None, _text("N", "Weeks in the plan, after which it repeats. Default: 52.")] = None
    max_shift: Annotated[int | None, _text("N", "The most weeks by which a job may move. Default: any.")] = None
    closed: Annotated[list[str] | None, _text("WEEKS", "Weeks with no overhauls, such as 1,30-32.")] = None
    capacity: Annotated[list[str] | None, _text("[TRADE=]HOURS", "Man-hours a week; once for each trade.")] = None
    reserve: Annotated[str | None, _text("SHARE", "Of the capacity, for emergencies. Default: 25%.")] = None
    apart: Annotated[list[str] | None, _text("A,B", "Jobs or units of which only one may be out. May be repeated.")] = (
        None
    )
    plant: Annotated[str | None, _text("FILE", "A plant whose standby stages must keep enough units.")] = None
    start: Annotated[str | None, _text("DATE", "The first day of week 1, for the calendar file.")] = None
    time_limit: Annotated[str | None, _text("SECONDS", "For the search. Default: 60.")] = None
    decimal: Annotated[str | None, _text("MARK", "point or comma, where the numbers do not show it.")] = None

    def options(self) -> dict[str, Any]:
        given = self.capacity or []
        one = len(given) == 1 and "=" not in given[0]
        return (vars(self) | super().options()) | {
            "capacity": given[0] if one else pairs(given, "--capacity", "TRADE=HOURS"),
            "closed": [weeks for written in self.closed or () for weeks in items(written)],
            "apart": self.apart or (),
        }


@analysis
def allocate(
    file: Annotated[str, Argument(metavar="BUDGET", help="A budget file.")],
    *,
    sets: Sets = None,
    time_limit: TimeLimit = None,
) -> object:
    """How to share a maintenance and a manpower budget among systems."""
    return onstream.allocate(file, changes_of(sets), time_limit=time_limit)


@analysis
def schedule(
    file: Annotated[str, Argument(metavar="JOBS", help="A job list in CSV or Excel, or a YAML file that names one.")],
    *,
    sets: Sets = None,
    plan: PlanFlags,
) -> object:
    """Level an overhaul plan; add -o plan.xlsx, or -o plan.ics for a calendar."""
    return onstream.schedule(file, changes_of(sets), **plan.options())
