"""When each row of a log starts and how long it lasts. Moments are hours from 1970, in UTC where that is known."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from onstream.history.options import LogOptions
from onstream.history.remarks import Remarks
from onstream.history.roles import Roles
from onstream.history.vocabulary import spoken
from onstream.inputs import dates
from onstream.inputs.columns import Cells, Floats, Moments, time_unit_of, unit_flag
from onstream.inputs.errors import InputError, Place, closest, quoted
from onstream.inputs.flags import choice_flag
from onstream.inputs.quantities import HOURS, known_time_unit
from onstream.inputs.tables import Column

_EPOCH = datetime(1970, 1, 1)
_QUARTER_HOUR = 900


@dataclass
class Calendar:
    """Between moments and the plant's own clock."""

    order: str | None = None
    zone: tzinfo | None = None

    @classmethod
    def of(cls, options: LogOptions) -> "Calendar":
        order, name = options.get("dates"), options.get("timezone")
        if name and name not in available_timezones():
            near = closest(name, available_timezones(), cutoff=0.5) or "Europe/Berlin"
            raise InputError(f"there is no time zone {quoted(name)}. Try one like {near}.", Place("--timezone"))
        return cls(order and choice_flag(order, "--dates", dates.ORDERS), ZoneInfo(name) if name else None)

    def hours(self, seconds: Floats, offsets: Floats, second_time: bool = False) -> Floats:
        """When clocks go back an hour comes twice, and `second_time` picks the later."""
        unknown = np.isnan(offsets) & np.isfinite(seconds)
        if self.zone is None and np.isfinite(offsets).any():
            self.zone = timezone(timedelta(seconds=_first(offsets)))
        offsets = np.nan_to_num(offsets)
        if self.zone and unknown.any():
            quarters, index = np.unique(seconds[unknown] // _QUARTER_HOUR, return_inverse=True)
            local = (
                (_EPOCH + timedelta(seconds=q * _QUARTER_HOUR)).replace(fold=second_time) for q in quarters.tolist()
            )
            offsets[unknown] = np.array([(self.zone.utcoffset(time) or timedelta()).total_seconds() for time in local])[
                index
            ]
        return (seconds - offsets) / 3600

    def of_local(self, local: datetime) -> float:
        return float(self.hours(np.array([(local - _EPOCH).total_seconds()]), np.full(1, np.nan))[0])

    def moment(self, hours: float) -> datetime:
        plain = _EPOCH + timedelta(milliseconds=round(hours * 3.6e6))
        return plain.replace(tzinfo=UTC).astimezone(self.zone) if self.zone else plain

    def flag(self, written: object, flag: str) -> float:
        text = str(written).strip()
        day, clock_text = dates.split(f"{text}-01" if re.fullmatch(r"\d{4}-\d\d", text) else text)
        found, clock = dates.readings(day), dates.clock_of(clock_text or "0:00")
        days = {found[self.order]} if self.order in found else {n for order, n in found.items() if order != "ymd"}
        if len(days) != 1 or not clock:
            raise InputError(
                f'{quoted(text)} is not a clear date. Write it like 2024-03-31 or "2024-03-31 06:00".', Place(flag)
            )
        offset = np.nan if clock.offset is None or not self.zone else clock.offset
        return float(self.hours(np.array([days.pop() * dates.DAY + clock.seconds]), np.array([offset], float))[0])


def _first(offsets: Floats) -> float:
    return float(np.clip(offsets[np.isfinite(offsets)][0], -86000, 86000))


@dataclass
class Timing:
    start: Floats | None
    length: Floats | None  # NaN where it is not known
    calendar: Calendar
    by_day: bool = False  # whether starts are known only to the day


def lengths_in(
    cells: Cells, column: Column, options: LogOptions, units: Column | None = None, like: Column | None = None
) -> Floats:
    """In hours. A header's own unit outranks --unit."""
    unit = time_unit_of(column) or unit_flag(options.get("unit")) or (like and time_unit_of(like))
    if units:
        return cells.hours(
            column, cells.each(units, lambda text: HOURS.get(known_time_unit(text) or unit or "", np.nan))
        )
    # SAP and Maximo keep these in hours, and do not say so.
    in_hours = re.fullmatch(r"breakdown dur\w*|auszt|\w*labhrs", spoken(column)) or (
        spoken(column) == "downtime" and any(spoken(other) in ("assetnum", "wonum") for other in cells.table.columns)
    )
    return cells.hours(column, HOURS[unit] if unit else 1.0 if in_hours else None)


def read_timing(cells: Cells, roles: Roles, options: LogOptions, remarks: Remarks) -> Timing:
    calendar = Calendar.of(options)
    dated, clocked = (
        [role for role in pair if role in roles] for pair in (("start", "end"), ("start_time", "end_time"))
    )
    read = cells.moments([roles[role] for role in dated], calendar.order, [roles[role] for role in clocked])
    found = dict(zip([*dated, *clocked], read, strict=True))
    _swap_if_backwards(found, roles, options)
    start, between, by_day = None, None, False
    if "start" in found:
        begins = _joined(found["start"], found.get("start_time"))
        if "start_time" in found:
            begins = _with_dates_carried_down(begins, ~cells.filled(roles["start"]), remarks)
            remarks.leave_out(np.isnan(begins.seconds), "its start time is missing or cannot be read")
        remarks.leave_out(np.isnan(begins.days), "its date is missing or cannot be read")
        start, by_day = calendar.hours(_seconds(begins), begins.offsets), not np.nan_to_num(begins.seconds).any()
        if "end" in found or "end_time" in found:
            between = _until_end(start, begins, found, calendar)
    elif "start_time" in found and "end_time" in found:
        between = (found["end_time"].seconds - found["start_time"].seconds) % dates.DAY / 3600
    length = _length(cells, roles, options, remarks, between, by_day, "end" in found)
    return Timing(start, length, calendar, by_day)


def _seconds(moments: Moments) -> Floats:
    return moments.days * dates.DAY + np.nan_to_num(moments.seconds)


def _joined(day: Moments, clock: Moments | None) -> Moments:
    return Moments(day.days, clock.seconds, clock.offsets) if clock else day


def _swap_if_backwards(found: dict[str, Moments], roles: Roles, options: LogOptions) -> None:
    """The words "on" and "off", or "stop" and "start", may be of the alarm or of the machine. The values tell."""
    if {"start", "end"} <= found.keys():
        gaps = _seconds(_joined(found["end"], found.get("end_time"))) - _seconds(
            _joined(found["start"], found.get("start_time"))
        )
        pairs, backwards = [("start", "end"), ("start_time", "end_time")], gaps < 0
    elif {"start_time", "end_time"} <= found.keys():
        gaps = found["end_time"].seconds - found["start_time"].seconds
        either_way = any(re.search(r"\b(stop|on|off)\b", spoken(roles[role])) for role in ("start_time", "end_time"))
        pairs, backwards = [("start_time", "end_time")], (gaps % dates.DAY > dates.DAY / 2) & either_way
    else:
        return
    if backwards.sum() > 0.7 * np.count_nonzero(np.nan_to_num(gaps)) and not {"start", "end"} & set(
        options.get("columns") or ()
    ):
        for first, second in (pair for pair in pairs if set(pair) <= found.keys()):
            found[first], found[second], roles[first], roles[second] = (
                found[second],
                found[first],
                roles[second],
                roles[first],
            )


def _with_dates_carried_down(begins: Moments, blank: np.ndarray, remarks: Remarks) -> Moments:
    """A logbook gives the date once for each day."""
    above = np.maximum.accumulate(np.where(blank, 0, np.arange(len(blank))))
    carried = begins._replace(days=begins.days[above])
    remarks.doubt(
        blank & np.isfinite(carried.days + carried.seconds), "it has no date, so that of the row above was taken"
    )
    return carried


def _until_end(start: Floats, begins: Moments, found: dict[str, Moments], calendar: Calendar) -> Floats:
    ends = _joined(found["end"], found.get("end_time")) if "end" in found else found["end_time"]
    # With no date of its own, an end that is earlier in the day than the start is past midnight.
    same_day = begins.days + (ends.seconds < begins.seconds)
    days = np.where(np.isnan(ends.days) & np.isfinite(ends.seconds), same_day, ends.days)
    seconds = days * dates.DAY + (ends.seconds if "end_time" in found else np.nan_to_num(ends.seconds))
    offsets = np.where(np.isnan(ends.offsets) & np.isfinite(seconds), begins.offsets, ends.offsets)
    length = calendar.hours(seconds, offsets) - start
    return (
        np.where(length < 0, calendar.hours(seconds, offsets, second_time=True) - start, length)
        if calendar.zone
        else length
    )


def _length(
    cells: Cells,
    roles: Roles,
    options: LogOptions,
    remarks: Remarks,
    between: Floats | None,
    by_day: bool,
    end_dated: bool,
) -> Floats | None:
    stated = None
    if "duration" in roles:
        try:
            stated = lengths_in(cells, roles["duration"], options, roles.get("duration_unit"), roles.get("running"))
        except InputError:
            if between is None or by_day:
                raise
            stated = _in_matching_unit(cells.numbers(roles["duration"]), between)
    if stated is not None and (between is None or by_day):
        length = stated
    elif between is None:
        return None
    else:
        length = between
        if stated is not None:
            if not end_dated:  # clock times cannot show whole days
                length = length + 24 * np.maximum(np.round(np.nan_to_num(stated - length) / 24), 0)
            differs = np.abs(stated - length) > 0.11 + 0.02 * length
            remarks.doubt(
                differs & (length >= 0), "its duration is not the time from its start to its end, which was taken"
            )
            length = np.where(np.isnan(length), stated, length)
        elif by_day:
            cells.warnings.append(
                f"{cells.table.source}: starts and ends have no time of day, so downtime is in whole days."
            )
    remarks.leave_out(length < 0, "it ends before it starts")
    return length


def _in_matching_unit(numbers: Floats, between: Floats) -> Floats | None:
    """Durations with no unit, in the one that agrees with the starts and ends."""
    for unit in ("h", "min", "s", "d"):
        if (
            np.count_nonzero(np.abs(numbers * HOURS[unit] - between) <= 0.1 * between)
            > np.isfinite(numbers + between).sum() / 2
        ):
            return numbers * HOURS[unit]
    return None
