"""The dates of a logbook that gives each day's only once."""

import numpy as np

from onstream.history.remarks import Mask
from onstream.history.roles import Roles
from onstream.inputs.columns import Cells, Floats, Moments
from onstream.inputs.dates import DAY

Found = dict[str, Moments]  # by role


def carried_down(cells: Cells, roles: Roles, found: Found, order: str | None) -> tuple[Floats, Mask]:
    """Each row's day, and whether it follows a midnight. The date may stand in a row that --where left out."""
    if not cells.table.whole:
        return _days(cells, roles, found)
    whole = Cells(cells.table.whole, [])  # its warnings have been given
    dated = [role for role in ("start", "end") if role in roles]  # an end may settle day and month
    clocked = ["start_time"] if "start_time" in roles else []
    read = whole.moments([roles[role] for role in dated], order, [roles[role] for role in clocked])
    days, later = _days(whole, roles, dict(zip([*dated, *clocked], read, strict=True)))
    chosen = np.searchsorted(whole.table.numbers, cells.table.numbers)
    return days[chosen], later[chosen]


def _days(cells: Cells, roles: Roles, found: Found) -> tuple[Floats, Mask]:
    timed, dates = "start_time" in found, found["start"]
    seconds = found.get("start_time", dates).seconds
    later = np.zeros(len(seconds), bool)
    if not _is_dated_once_a_day(dates, timed):
        return dates.days, later
    blank = dates.undated & (np.isfinite(seconds) | (not timed))
    labels = [cells.filled(roles[role]) for role in ("equipment", "cause") if role in roles]
    if labels and not timed:  # a total with no label must not be given a date
        blank &= np.logical_or.reduce(labels)
    above = np.maximum.accumulate(np.where(dates.undated, 0, np.arange(len(blank))))
    # Where the rows follow the clock, a long step back on it is the night shift passing midnight.
    steps = np.where(blank, np.diff(seconds, prepend=np.nan), np.nan)
    midnight = steps < -DAY / 2
    if np.sum((steps < 0) & ~midnight) <= 0.05 * blank.sum():
        passed = np.cumsum(midnight)
        later = blank & (passed > passed[above])
    return np.where(blank, dates.days[above], dates.days) + later, later


def _is_dated_once_a_day(dates: Moments, timed: bool) -> bool:
    """As in a logbook, and not in an export where some dates are just missing."""
    steps = np.diff(dates.days[np.isfinite(dates.days)])
    in_order = min(np.sum(steps < 0), np.sum(steps > 0)) <= 0.2 * len(steps)
    once = np.sum(steps == 0) <= 0.1 * len(steps) and dates.undated.mean() >= 0.2
    return bool(in_order and (timed or once) and not np.nan_to_num(dates.seconds).any())
