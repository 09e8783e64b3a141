"""Each piece of equipment's failures, on the clock of its own running time."""

from dataclasses import dataclass

import numpy as np

from onstream.history.kinds import FAILURE
from onstream.history.logbook import Logbook
from onstream.history.remarks import Mask
from onstream.history.stops import Stops, downtime_until
from onstream.inputs.columns import Floats
from onstream.inputs.errors import InputError, Place, listed, quoted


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

    def lives(self, with_first: bool = False) -> tuple[Floats, Mask]:
        """Each stretch, and whether it ended in failure. The first is left out if its start is unknown."""
        lengths = np.maximum(np.diff(self.renewals, prepend=0.0, append=self.running), 0).round(9)
        failed = np.append(self.failed, False)
        kept = failed | (lengths > 0)
        kept[0] = kept[0] if self.from_new else with_first and lengths[0] > 0
        return lengths[kept], failed[kept]


def any_stopped(stops: Stops) -> tuple[Floats, Floats, Floats]:
    """The stretches in which at least one piece of equipment is stopped."""
    assert stops.start is not None
    order = np.argsort(stops.start)
    start, reach = stops.start[order], np.maximum.accumulate((stops.start + np.nan_to_num(stops.length))[order])
    heads = np.flatnonzero(np.append(True, start[1:] > reach[:-1]))
    return start[heads], reach[np.append(heads[1:], len(start)) - 1], np.ones(len(heads))


class Ages:
    """The running time at each stop. With `in_series`, nothing ages while anything is stopped."""

    def __init__(self, book: Logbook, stops: Stops, in_series: bool = False) -> None:
        if book.running is None and not book.window:
            cause = "the log has neither dates nor running times, so it shows no lives. Use --map."
            raise InputError(cause, Place(book.reading.file))
        self.book, self.stops = book, stops
        self.bounds = np.searchsorted(book.equipment[stops.row], np.arange(len(book.equipment_names) + 1))
        self.at_stop, self.totals = _ages(book, stops, self.bounds, in_series)

    def service(self, number: int, is_failure: Mask) -> Service:
        """Age runs on across the rows that are not marked as failures, unless they renew the equipment."""
        own = slice(self.bounds[number], self.bounds[number + 1])
        failed, lengths = is_failure[self.stops.row[own]], self.stops.length[own]
        renews = failed | self.book.renews[self.stops.row[own]]
        return Service(
            name=self.book.equipment_names[number],
            renewals=self.at_stop[own][renews],
            failed=failed[renews],
            running=float(self.totals[number]),
            from_new=self.book.running is not None,
            repairs=lengths[failed & np.isfinite(lengths)],
        )


def fallen_silent(services: list[Service]) -> list[str]:
    """A warning for equipment whose last stretch is so long that it has more likely left service than lasted."""

    def silent(service: Service) -> bool:
        lives = np.diff(service.renewals, prepend=0.0)
        return len(lives) >= 10 and service.running - service.renewals[-1] > max(20 * lives.mean(), 2 * lives.max())

    if not (names := [quoted(service.name) for service in services if silent(service)]):
        return []
    fix = "If that is time out of service, or a wrong date, end the window with --to."
    return [f"{listed(names, most=5)} had no failure in a last stretch of over 20 mean lives. {fix}"]


def services_of(book: Logbook, stops: Stops, in_series: bool = False) -> list[Service]:
    ages, is_failure = Ages(book, stops, in_series), book.kind == FAILURE
    return [ages.service(number, is_failure) for number in range(len(book.equipment_names))]


def _ages(book: Logbook, stops: Stops, bounds: np.ndarray, in_series: bool) -> tuple[Floats, Floats]:
    """The running time at each stop, and each piece of equipment's in all."""
    count, owner = len(book.equipment_names), book.equipment[stops.row]
    if book.running is not None:
        order = book.sequence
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
