"""When each row of a log starts, in hours from 1970, and how long it lasts."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from onstream.history.calendar import Calendar
from onstream.history.carried_dates import Found, carried_down
from onstream.history.options import LogOptions
from onstream.history.remarks import Mask, Remarks
from onstream.history.roles import Roles
from onstream.history.split_lengths import added, parts_of, passed_over
from onstream.history.vocabulary import EITHER, ENDS, ROLES, STARTS, score, spoken
from onstream.inputs.columns import Cells, Floats, Moments, time_unit_of, unit_flag, unit_word
from onstream.inputs.dates import DAY
from onstream.inputs.errors import InputError, quoted
from onstream.inputs.quantities import HOURS
from onstream.inputs.tables import Column

_SURE_DOWNTIME = 10  # the score of a header that says downtime, and not just duration


@dataclass
class Timing:
    start: Floats | None
    length: Floats | None  # NaN where it is not known
    calendar: Calendar
    by_day: bool = False  # whether starts are known only to the day
    placed: bool = False  # whether the downtime follows the start, and is not just somewhere in that day or shift
    parts: tuple[Column, ...] = ()  # where the duration is their sum


def lengths_in(
    cells: Cells, column: Column, options: LogOptions, units: Column | None = None, like: Column | None = None
) -> Floats:
    """In hours. A header's own unit outranks --unit."""
    unit = time_unit_of(column) or unit_flag(options.get("unit")) or (like and time_unit_of(like))
    if units:
        lengths = cells.hours(column, cells.each(units, lambda text: HOURS.get(unit_word(text) or unit or "", np.nan)))
        return cells.once(column, np.where(cells.numbers(column) == 0, 0.0, lengths))
    # SAP and Maximo keep these in hours, and do not say so.
    headers = {spoken(other) for other in cells.table.columns}
    in_hours = re.fullmatch(r"breakdown dur\w*|auszt", spoken(column)) or (
        spoken(column) in ("downtime", "ausfalldauer") and headers & {"assetnum", "wonum", "meldung"}
    )
    return cells.once(column, cells.hours(column, HOURS[unit] if unit else 1.0 if in_hours else None))


def read_timing(cells: Cells, roles: Roles, options: LogOptions, remarks: Remarks, swapped: bool = False) -> Timing:
    """`swapped` says that the roles of start and end are already the right way round."""
    calendar = Calendar.of(options)
    dated = [role for role in ("start", "end") if role in roles]
    clocked = [role for role in ("start_time", "end_time") if role in roles]
    read = cells.moments([roles[role] for role in dated], calendar.order, [roles[role] for role in clocked])
    found: Found = dict(zip([*dated, *clocked], read, strict=True))
    if not (swapped or {"start", "end", "start_time", "end_time"} & set(options.get("columns") or ())):
        _swap_if_backwards(cells, found, roles, options)
    timing = Timing(None, None, calendar)
    if "start" in found:
        begins = _begins(cells, roles, found, remarks, calendar.order)
        timing.start = calendar.hours(_seconds(begins), begins.offsets)
        timing.by_day = not np.nan_to_num(begins.seconds).any()
        if ends := _side(found, "end"):
            timing.length = _until_end(timing.start, begins, ends, "end_time" in found, calendar)
            timing.by_day &= not np.nan_to_num(ends.seconds).any()
        timing.placed = bool(ends) or not timing.by_day
    elif "start_time" in found and "end_time" in found:
        timing.length = _clock_gap(found["start_time"].seconds, found["end_time"].seconds) / 3600
    for side in dated if cells.table.separator else ():  # a workbook cannot tell midnight from no time
        if f"{side}_time" not in found and np.nan_to_num(found[side].seconds).any():
            untimed = np.isfinite(found[side].days) & np.isnan(found[side].seconds)
            remarks.doubt(untimed, f"its {side} has no time of day, so the midnight before was taken")
    whole_days = "end" in found and "end_time" not in found and not np.nan_to_num(found["end"].seconds).any()
    if "duration" in roles:
        _use_durations(timing, cells, roles, options, remarks, whole_days)
    elif whole_days:
        cells.warnings.append(f"{quoted(roles['end'].header)} has no time of day, so downtime is in whole days.")
    if timing.length is not None:
        if "end" not in roles and not {"end_time", "duration"} <= roles.keys():
            cells.warnings += passed_over(cells, [*roles.values(), *timing.parts])
        reason = "it ends before it starts" if roles.keys() & {"end", "end_time"} else "its duration is negative"
        remarks.leave_out(timing.length < 0, reason)
    return timing


def _seconds(moments: Moments) -> Floats:
    return moments.days * DAY + np.nan_to_num(moments.seconds)


def _clock_gap(start: Floats, end: Floats) -> Floats:
    return np.where(end < start, end + DAY, end) - start


def _side(found: Found, side: str) -> Moments | None:
    day, clock = found.get(side), found.get(f"{side}_time")
    return day._replace(seconds=clock.seconds, offsets=clock.offsets) if day and clock else day or clock


def _swap_if_backwards(cells: Cells, found: Found, roles: Roles, options: LogOptions) -> None:
    """The words "on" and "off", or "stop" and "start", may be of the alarm or of the machine. The values tell."""
    begins, ends = _side(found, "start"), _side(found, "end")
    pairs = [pair for pair in (("start", "end"), ("start_time", "end_time")) if set(pair) <= found.keys()]
    if not (begins and ends and pairs):
        return
    if ("start", "end") in pairs:
        gaps = _seconds(ends) - _seconds(begins)
        backwards = bool(np.sum(gaps < 0) > 0.7 * np.count_nonzero(np.nan_to_num(gaps)))
    else:
        two_ways = any(re.search(rf"{EITHER}|\b(on|stopped|started)\b", spoken(roles[role])) for role in pairs[0])
        backwards = two_ways and _clocks_run_backwards(cells, roles, options, _clock_gap(begins.seconds, ends.seconds))
    for first, second in pairs if backwards else ():
        found[first], found[second] = found[second], found[first]
        roles[first], roles[second] = roles[second], roles[first]


def _clocks_run_backwards(cells: Cells, roles: Roles, options: LogOptions, gaps: Floats) -> bool:
    """By the durations if they can be read; else most stops are short, and else the earlier time stands first."""
    if "duration" in roles:
        with suppress(InputError):
            stated = lengths_in(Cells(cells.table, [], cells.decimal), roles["duration"], options) % 24
            ahead, behind = (np.sum(np.abs(stated - seconds / 3600) < 0.11) for seconds in (gaps, DAY - gaps))
            if ahead != behind:
                return bool(behind > ahead)
    columns = roles["start_time"], roles["end_time"]
    by_order = columns[0].index > columns[1].index
    long = int(np.sum(gaps > DAY / 2)) / max(int(np.sum(gaps > 0)), 1)
    unclear = 0.3 <= long <= 0.7
    backwards = by_order if unclear else long > 0.7
    if unclear or backwards != by_order:
        first, second = (column.header for column in (columns[::-1] if backwards else columns))
        cells.warnings.append(
            f"each stop was taken to last from {quoted(first)} to {quoted(second)}. If it is the other way round, "
            f'add --map "start={second}" --map "end={first}".'
        )
    return backwards


def _begins(cells: Cells, roles: Roles, found: Found, remarks: Remarks, order: str | None) -> Moments:
    begins = _side(found, "start")
    assert begins
    if begins.undated.any():
        days, later = carried_down(cells, roles, found, order)
        carried = begins.undated & np.isfinite(days)
        remarks.doubt(carried & later, "it has no date and follows midnight, so the next day was taken")
        remarks.doubt(carried & ~later, "it has no date, so that of the row above was taken")
        begins = begins._replace(days=np.where(carried, days, begins.days))
    remarks.leave_out(np.isnan(begins.days), "its date is missing or cannot be read")
    if "start_time" in found and roles.keys() & {"end", "end_time", "duration"}:
        remarks.leave_out(np.isnan(begins.seconds), "its start time is missing or cannot be read")
    return begins


def _until_end(start: Floats, begins: Moments, ends: Moments, own_clock: bool, calendar: Calendar) -> Floats:
    # With no date of its own, an end that is earlier in the day than the start is past midnight.
    timed_only = ends.undated & np.isfinite(ends.seconds)
    if np.isfinite(ends.days).any():
        timed_only &= ends.seconds != 0  # SAP gives an open notification no end date, and the time 00:00:00
    days = np.where(timed_only, begins.days + (ends.seconds < begins.seconds), ends.days)
    seconds = days * DAY + (ends.seconds if own_clock else np.nan_to_num(ends.seconds))
    offsets = np.where(np.isnan(ends.offsets) & np.isfinite(seconds), begins.offsets, ends.offsets)
    length = calendar.hours(seconds, offsets) - start
    if calendar.zone and (length < 0).any():
        return np.where(length < 0, calendar.hours(seconds, offsets, second_time=True) - start, length)
    return length


def _use_durations(
    timing: Timing, cells: Cells, roles: Roles, options: LogOptions, remarks: Remarks, whole_days: bool
) -> None:
    """Settle between a row's duration and the time from its start to its end."""
    column, between = roles["duration"], timing.length
    is_downtime = score(column, ROLES["duration"]) == _SURE_DOWNTIME or "duration" in (options.get("columns") or {})
    parts = parts_of(cells, roles)
    timing.parts, summed = tuple(parts.values()), added(cells, parts) if parts else None
    if between is None or whole_days:
        units, like = roles.get("duration_unit"), roles.get("running")
        timing.length = lengths_in(cells, column, options, units, like) if summed is None else summed
        timing.placed = timing.start is not None and not timing.by_day
        header = spoken(roles["start"]) if "start" in roles else ""
        if timing.start is not None and timing.placed and re.search(ENDS, header) and not re.search(STARTS, header):
            timing.start = np.maximum(timing.start - np.nan_to_num(timing.length), timing.start - HOURS["y"])
            cells.warnings.append(f"{quoted(roles['start'].header)} was taken for the end of each stop.")
        return
    stated = _stated(cells, roles, options, between, is_downtime) if summed is None else summed
    if stated is None:
        del roles["duration"]
        return
    length = between
    if "end" not in roles:  # clock times cannot show whole days
        length = length + 24 * np.maximum(np.round(np.nan_to_num(stated - length) / 24), 0)
    differs = _differ(stated, length)
    if is_downtime and "lost_capacity" not in roles and differs.sum() > np.isfinite(stated + length).sum() / 2:
        timing.length, timing.placed = stated, False
        roles.pop("end", None), roles.pop("end_time", None)
        cells.warnings.append(
            f"{quoted(column.header)} is mostly not the time from start to end, so those were taken for a shift or a "
            'job, and overlaps cannot be seen. To use start and end instead, add --map "duration=".'
        )
        return
    remarks.doubt(differs & (length >= 0), "its duration is not the time from its start to its end, which was taken")
    # SAP gives an open notification the duration 0.
    timing.length = np.where(np.isnan(length) & (stated != 0), stated, length)


def _differ(stated: Floats, between: Floats) -> Mask:
    return np.abs(stated - between) > 0.11 + 0.02 * np.abs(between)


def _stated(cells: Cells, roles: Roles, options: LogOptions, between: Floats, needed: bool) -> Floats | None:
    """The durations; where nothing states their unit, in the one that agrees with the starts and ends."""
    column, stated = roles["duration"], None
    try:
        stated = lengths_in(cells, column, options, roles.get("duration_unit"), roles.get("running"))
        if time_unit_of(column) or options.get("unit") or _differ(stated, between).mean() < 0.5:
            return stated
        return next(_agreeing(cells.numbers(column), between), stated)
    except InputError:
        stated = next(_agreeing(cells.numbers(column), between), None)
        if needed and stated is None:
            raise
        return stated


def _agreeing(numbers: Floats, between: Floats) -> Iterator[Floats]:
    compared = (numbers > 0) & (between > 0)
    for unit in (*(HOURS[name] for name in ("h", "min", "s", "d")), HOURS["s"] / 1000):
        if np.sum(compared & (np.abs(numbers * unit - between) <= 0.25 * between)) > compared.sum() / 2:
            yield numbers * unit
