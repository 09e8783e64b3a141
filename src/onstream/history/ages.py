"""Each piece of equipment's failures, on the clock of its own running time."""

from dataclasses import dataclass

import numpy as np

from onstream.history.kinds import FAILURE
from onstream.history.logbook import Logbook
from onstream.history.remarks import Mask
from onstream.history.stops import Stops, downtime_until
from onstream.inputs.columns import Floats
from onstream.inputs.errors import InputError, Place


@dataclass(frozen=True, eq=False)
class Service:
    """One piece of equipment. Times are in hours."""

    name: str
    renewals: Floats  # the running time at each failure, and at each planned job that renews it
    failed: Mask  # which of those are failures
    running: float  # in all
    from_new: bool  # whether the first stretch is a whole life
    repairs: Floats

    @property
    def failures(self) -> Floats:
        return self.renewals[self.failed]

    def lives(self) -> tuple[Floats, Mask]:
        """Each stretch, and whether it ended in failure. Unless its start is known, the first is left out."""
        lengths, failed = np.diff([0.0, *self.renewals, self.running]), np.append(self.failed, False)
        first = 0 if self.from_new or len(lengths) == 1 else 1
        lengths, failed = np.maximum(lengths[first:], 0).round(9), failed[first:]
        return lengths[failed | (lengths > 0)], failed[failed | (lengths > 0)]


def any_stopped(stops: Stops) -> tuple[Floats, Floats, Floats]:
    """The stretches in which at least one piece of equipment is stopped."""
    assert stops.start is not None
    order = np.argsort(stops.start)
    start, reach = stops.start[order], np.maximum.accumulate((stops.start + np.nan_to_num(stops.length))[order])
    heads = np.flatnonzero(np.append(True, start[1:] > reach[:-1]))
    return start[heads], reach[np.append(heads[1:], len(start)) - 1], np.ones(len(heads))


def services_of(book: Logbook, stops: Stops, in_series: bool = False) -> list[Service]:
    """Age runs on across stops that are not the equipment's failures. `in_series`, nothing ages while anything is stopped."""
    if book.running is None and not book.window:
        raise InputError(
            "the log has neither dates nor running times, so it shows no lives. Use --map.", Place(book.reading.file)
        )
    count, found = len(book.equipment_names), []
    bounds = np.searchsorted(book.equipment[stops.row], np.arange(count + 1))
    ages, totals = _ages(book, stops, bounds, in_series)
    failed = book.kind[stops.row] == FAILURE
    renews = failed | book.renews[stops.row]
    for number, name in enumerate(book.equipment_names):
        own = slice(bounds[number], bounds[number + 1])
        repairs = stops.length[own][failed[own] & np.isfinite(stops.length[own])]
        found.append(
            Service(
                name,
                ages[own][renews[own]],
                failed[own][renews[own]],
                float(totals[number]),
                book.running is not None,
                repairs,
            )
        )
    return found


def _ages(book: Logbook, stops: Stops, bounds: np.ndarray, in_series: bool) -> tuple[Floats, Floats]:
    """The running time at each stop, and each piece of equipment's in all."""
    count, owner = len(book.equipment_names), book.equipment[stops.row]
    if book.running is not None:
        order = np.lexsort((book.rows if book.start is None or book.cycles else book.start, book.equipment))
        totals, until_row = np.bincount(book.equipment, book.running, count).astype(float), np.empty(len(order))
        until_row[order] = np.cumsum(book.running[order])
        return until_row[stops.row] - (np.cumsum(totals) - totals)[owner], totals
    assert book.window and stops.start is not None
    first, last = book.window
    if in_series:
        stood = downtime_until(any_stopped(stops), np.append(stops.start, last))
        return stops.start - first - stood[:-1], np.full(count, last - first - stood[-1])
    stood = np.append(0, np.cumsum(stops.downtime))
    return stops.start - first - (stood[:-1] - stood[bounds[owner]]), last - first - np.diff(stood[bounds])
