"""Between the plant's own clock and moments, which are hours from 1970, in UTC where that is known."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from onstream.history.options import LogOptions
from onstream.inputs import dates
from onstream.inputs.columns import Floats
from onstream.inputs.errors import InputError, Place, closest, quoted
from onstream.inputs.flags import choice_flag

_EPOCH = datetime(1970, 1, 1)
_QUARTER_HOUR = 900
LAST_MOMENT = (datetime(9999, 1, 1) - _EPOCH).total_seconds() / 3600


@dataclass
class Calendar:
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
            self.zone = timezone(timedelta(seconds=float(offsets[np.isfinite(offsets)][0])))
        offsets = np.nan_to_num(offsets)
        if self.zone and unknown.any():
            quarters, index = np.unique(seconds[unknown] // _QUARTER_HOUR, return_inverse=True)
            local = (_EPOCH + timedelta(seconds=quarter * _QUARTER_HOUR) for quarter in quarters.tolist())
            shifts = (self.zone.utcoffset(time.replace(fold=second_time)) or timedelta() for time in local)
            offsets[unknown] = np.array([shift.total_seconds() for shift in shifts])[index]
        return (seconds - offsets) / 3600

    def month_starts(self, numbers: range) -> Floats:
        """The months are numbered from January of the year 0."""
        seconds = (np.array(numbers) - 12 * 1970).astype("datetime64[M]").astype("datetime64[s]").astype(float)
        return self.hours(seconds, np.full(len(seconds), np.nan))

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
