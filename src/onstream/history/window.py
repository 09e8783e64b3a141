"""The time that a log covers."""

from contextlib import suppress

import numpy as np

from onstream.history.calendar import LAST_MOMENT
from onstream.history.options import LogOptions
from onstream.history.remarks import Mask, Remarks
from onstream.history.roles import Roles
from onstream.history.timing import Timing, read_timing
from onstream.inputs.columns import Cells, Codes, Floats
from onstream.inputs.errors import InputError, Place
from onstream.inputs.tables import Table


def window_of(
    timing: Timing, equipment: Codes, options: LogOptions, remarks: Remarks, span: Floats
) -> tuple[float, float] | None:
    since, until, start = options.get("since"), options.get("until"), timing.start
    unknown = np.zeros(len(equipment), bool) if timing.length is None else np.isnan(timing.length)
    if start is None or not remarks.kept.any():
        if start is None and (since or until):
            raise InputError(
                "the log has no dates. Name their column with --map start=HEADER.", Place("--from" if since else "--to")
            )
        return None
    end = start if timing.length is None else start + np.nan_to_num(timing.length)
    first = timing.calendar.flag(since, "--from") if since else float(np.append(start[remarks.kept], span).min())
    last = timing.calendar.flag(until, "--to") if until else float(np.append(end[remarks.kept], span).max())
    if (since or until) and first >= last:
        ends = " to ".join(f"{timing.calendar.moment(end):%Y-%m-%d %H:%M}" for end in (first, last))
        raise InputError(f"the window from {ends} is empty. Check --from and --to.")
    if until and timing.length is not None:
        latest = np.full(equipment.max() + 1, -np.inf)
        np.maximum.at(latest, equipment[remarks.kept], start[remarks.kept])
        still_open = unknown & (start == latest[equipment]) & (start < last)
        remarks.doubt(still_open, "it has no end, so it counts as lasting until --to")
        timing.length[still_open], end = (last - start)[still_open], np.where(still_open, last, end)
        unknown &= ~still_open
    outside = ((start < first) & (end <= first)) | (start >= last if until else False)
    remarks.leave_out(outside, "it lies outside the window of --from and --to, in which a date means its first moment")
    remarks.doubt(unknown, "it is open: it has no end that can be read, so it counts as a stop with no downtime")
    return first, last


def span_of(table: Table | None, chosen: Cells, roles: Roles, options: LogOptions) -> Floats:
    """The first and last moments of a table, less those that are far from the rest; or none."""
    if table and "start" in roles and not (options.get("since") and options.get("until")):
        with suppress(InputError):  # a fault in rows that were not chosen must not stop the rest
            remarks = Remarks(table)
            timing = read_timing(Cells(table, [], chosen.decimal), dict(roles), options, remarks, swapped=True)
            assert timing.start is not None
            ends = timing.start + np.nan_to_num(0 if timing.length is None else timing.length)
            starts = timing.start[remarks.kept]
            sound = remarks.kept & ~far_from(starts, timing.start) & ~far_from(starts, ends) & (ends < LAST_MOMENT)
            if sound.any():
                return np.array([timing.start[sound].min(), ends[sound].max()])
    return np.zeros(0)


def far_from(starts: Floats, moments: Floats) -> Mask:
    if len(starts) < 10:
        return np.zeros(len(moments), bool)
    low, high = np.quantile(starts, [0.1, 0.9], method="nearest")
    reach = 3 * (high - low) + 24 * 200
    return (moments < low - reach) | (moments > high + reach)
