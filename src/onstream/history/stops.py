"""From rows to stops. Rows of one piece of equipment that overlap or touch are one stop.

Each moment of it belongs to one row: that which takes most capacity, and among those the first to start. So downtime
by cause adds up to the whole.
"""

from dataclasses import dataclass

import numpy as np

from onstream.history.kinds import FAILURE
from onstream.history.logbook import Logbook
from onstream.history.remarks import Mask
from onstream.inputs.columns import Codes, Floats

_TICKS = 3.6e6  # in an hour; whole milliseconds make equal moments equal


@dataclass(frozen=True, eq=False)
class Stops:
    """In order of equipment, and then of time. Times are in hours."""

    row: Codes  # that opens each stop
    length: Floats  # on the clock; NaN where it is not known
    downtime: Floats  # weighted by the capacity taken
    start: Floats | None
    row_downtime: Floats
    pieces: tuple[Floats, Floats, Floats]  # start, end and share of each stretch of downtime
    hidden_failures: int = 0  # rows of failures that began within a stop of another kind


def stops_of(book: Logbook) -> Stops:
    if book.start is not None and book.length is not None and book.placed:
        return _merged(book, book.start, book.length)
    length = np.full(len(book.rows), np.nan) if book.length is None else book.length
    hours, low, high = np.nan_to_num(length), np.zeros(0), np.zeros(0)
    if book.start is not None and book.window:
        low, high = book.start, book.start + hours
        if not book.cycles:
            inside = np.clip(low, *book.window), np.clip(high, *book.window)
            hours = np.where((inside[0] == low) & (inside[1] == high), hours, inside[1] - inside[0])
            low, high = inside
    downtime = hours * book.share
    order = book.sequence
    order = order[book.is_stop[order]]
    start, pieces = None if book.start is None else low[order], (low, high, book.share[: len(low)])
    return Stops(order, length[order], downtime[order], start, downtime, pieces)


def _merged(book: Logbook, start: Floats, length: Floats) -> Stops:
    assert book.window
    first, last = book.window
    ends = np.clip([start, start + np.nan_to_num(length)], first, last)
    ticks, ranks = np.unique(np.round((ends - first) * _TICKS), return_inverse=True)
    # The moments are numbered in order, and the equipment's are laid end to end on one line.
    low, high = ranks.reshape(ends.shape) + book.equipment * len(ticks)

    def hours_at(places: Codes) -> Floats:
        return ticks[places % len(ticks)] / _TICKS

    edges, places = np.unique(np.concatenate([low, high]), return_inverse=True)
    by_claim = np.lexsort((-book.rows, -start, book.share))
    claims = np.empty(len(low), np.intp)
    claims[by_claim] = np.arange(len(low))
    strongest = _strongest(places[: len(low)], places[len(low) :], claims, len(edges))
    covered = np.flatnonzero(strongest >= 0)
    owner = by_claim[strongest[covered]]
    hours = hours_at(edges[covered + 1]) - hours_at(edges[covered])
    row_downtime = np.bincount(owner, hours * book.share[owner], len(low)).astype(float)
    order = np.lexsort((book.rows, start, book.equipment))
    reach = np.maximum.accumulate(high[order])
    # Whole days that only touch may be hours apart.
    opens: Mask = np.append(True, low[order][1:] + book.by_day > reach[:-1])
    heads = np.flatnonzero(opens)
    clock = hours_at(reach[np.append(heads[1:], len(order)) - 1]) - hours_at(low[order][heads])
    unknown = np.logical_and.reduceat(np.isnan(length[order]), heads)
    failed = book.kind[order] == FAILURE
    begins = first + hours_at(edges[covered])
    return Stops(
        row=order[heads],
        length=np.where(unknown, np.nan, clock),
        downtime=np.add.reduceat(row_downtime[order], heads),
        start=np.maximum(start[order][heads], first),
        row_downtime=row_downtime,
        pieces=(begins, begins + hours, book.share[owner]),
        hidden_failures=int(np.sum(failed & ~failed[heads][np.cumsum(opens) - 1])),
    )


def _strongest(low: Codes, high: Codes, claims: Codes, size: int) -> Codes:
    """For each place, the greatest claim of the spans that cover it, or -1.

    Two blocks of a power of two cover any span, and blocks hand their claims down to their halves.
    """
    best = np.full(size, -1)
    levels = np.frexp(high - low)[1] - 1
    for level in range(int(levels.max()), -1, -1):
        width, here = 1 << level, levels == level
        best[width:] = np.maximum(best[width:], best[:-width])
        for places in (low[here], high[here] - width):
            np.maximum.at(best, places, claims[here])
    return best


def downtime_until(pieces: tuple[Floats, Floats, Floats], times: Floats) -> Floats:
    """The weighted hours of all the pieces before each time."""
    start, end, share = pieces
    if not len(start):
        return np.zeros(len(times))
    edges, change = np.concatenate([start, end]), np.concatenate([share, -share])
    order = np.argsort(edges, kind="stable")
    totals = np.append(0, np.cumsum(np.cumsum(change[order])[:-1] * np.diff(edges[order])))
    return np.interp(times, edges[order], totals)
