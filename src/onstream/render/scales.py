"""An axis fitted to its values: its ends, its ticks, and the pixel at which each value lies."""

import math
from collections.abc import Iterable
from datetime import datetime, timedelta

from onstream.views.lettering import printable, width_of
from onstream.views.parts import Axis

LETTER = 6.2  # the width of a label's letter, in pixels
_EPOCH = datetime(1970, 1, 1)
_HOUR_STEPS = (1 / 60, 1 / 12, 0.25, 1, 3, 6, 12, 24, 48, 168, 336)
_MONTH_STEPS = (1, 2, 3, 6, 12, 24, 60, 120, 300, 1200, 12000)
_HOURS_IN_MONTH = 730


class Scale:
    def __init__(self, axis: Axis, values: Iterable[float], pixels: int, upright: bool = False) -> None:
        self.axis, self.pixels, self.upright = axis, pixels, upright
        drawn = [float(value) for value in values if self.shows(value)]
        limits = [end for end in axis.limits or () if self.shows(end)]
        self.low, self.high = self._ends(limits if len(limits) == 2 else drawn)
        count = max(2, pixels // (45 if upright else 70))
        if axis.ticks:
            ticks = {value: printable(label) for value, label in axis.ticks.items() if self.shows(value)}
        elif axis.dates:
            ticks = _date_ticks(self.low, self.high, count)
        else:
            ticks = _labelled(self._round_values(count, drawn, widen=len(limits) < 2), axis.percent)
        self.ticks = self._spaced(ticks)  # by pixel

    def shows(self, value: float | None) -> bool:
        return value is not None and math.isfinite(value) and (value > 0 or not self.axis.log)

    def at(self, value: float) -> float | None:
        """None for a value that has no place, such as NaN, or 0 on a logarithmic axis."""
        if not self.shows(value):
            return None
        along = math.log if self.axis.log else float
        share = (along(value) - along(self.low)) / (along(self.high) - along(self.low))
        return round(self.pixels * min(max(share, -1e3), 1e3), 2)

    def inside(self, value: float) -> float | None:
        pixel = self.at(value)
        return pixel if pixel is not None and 0 <= pixel <= self.pixels else None

    def clamped(self, value: float) -> float | None:
        """For the end of a bar or a band, which runs to the edge."""
        if value is None or math.isnan(value):
            return None
        return self.at(min(max(value, min(self.low, self.high)), max(self.low, self.high)))

    def _ends(self, values: list[float]) -> tuple[float, float]:
        if self.axis.zero and not self.axis.log and not self.axis.limits:
            values = [*values, 0.0]
        low, high = min(values, default=float(self.axis.log)), max(values, default=1.0)
        if high - low > 1e-15 * max(abs(low), abs(high)):
            return low, high
        if self.axis.log:
            return low / 2, high * 2
        room = 24.0 if self.axis.dates else abs(low) / 20
        if self.axis.percent and 0 < high <= 1:
            return low - room, min(high + room, 1.0)
        return (low - room, high + room) if room else (0.0, 1.0)

    def _round_values(self, count: int, drawn: list[float], widen: bool) -> list[float]:
        """Round values for the ticks. With `widen`, the ends move out to such values."""
        if self.axis.log and self.high / self.low > 5:
            powers = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)) + 1)
            values = [factor * 10.0**power for power in powers for factor in (1, 2, 5)]
            if widen:
                self.low = max((value for value in values if value <= self.low), default=self.low)
                self.high = min((value for value in values if value >= self.high), default=self.high)
            return values if len(powers) <= 4 else values[:: 3 * math.ceil(len(powers) / (count + 2))]
        step = round_step((self.high - self.low) / count)
        if not self.axis.percent and self.high - self.low >= 1 and all(value.is_integer() for value in drawn):
            step = max(step, 1.0)
        first, last = math.floor(self.low / step + 1e-9), math.ceil(self.high / step - 1e-9)
        if widen and self.shows(first * step):
            self.low, self.high = min(self.low, first * step), max(self.high, last * step)
        return [multiple * step for multiple in range(first, last + 1)]

    def _spaced(self, ticks: dict[float, str]) -> dict[float, str]:
        spaced, free = {}, -math.inf
        for value, label in sorted(ticks.items()):
            pixel, half = self.inside(value), 6.5 if self.upright else 4 + LETTER * width_of(label) / 2
            if pixel is not None and pixel - half >= free:
                spaced[pixel], free = label, pixel + half
        return spaced


def round_step(rough: float) -> float:
    power = 10.0 ** math.floor(math.log10(rough))
    return min((power * factor for factor in (1, 2, 5, 10)), key=lambda size: abs(math.log(size / rough)))


def _labelled(values: list[float], percent: bool) -> dict[float, str]:
    shown = [100 * value if percent else value for value in values]
    largest = max(map(abs, shown))
    if 1e7 <= largest < 1e12 and not percent and all(size % 1e5 == 0 for size in shown):
        labels = [f"{size / 1e6:,.15g}M" if size else "0" for size in shown]
    elif largest < 1e-4 or largest >= 1e12:
        labels = [_with_exponent(size) for size in shown]
    else:
        labels = [_with_exponent(size) if 0 < abs(size) < 1e-6 else _in_full(size) for size in shown]
    return {value: label.replace("-", "−") + "%" * percent for value, label in zip(values, labels, strict=True)}


def _in_full(value: float) -> str:
    decimals = 14 - max(0, math.floor(math.log10(abs(value)))) if value else 1
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".")


def _with_exponent(value: float) -> str:
    digits, _, power = f"{value:.12e}".partition("e")
    return f"{digits.rstrip('0').rstrip('.')}e{int(power)}" if value else "0"


def _date_ticks(low: float, high: float, count: int) -> dict[float, str]:
    def date(hours: float) -> datetime:
        return _EPOCH + timedelta(seconds=round(3600 * hours))

    rough = (high - low) / count
    if step := next((step for step in _HOUR_STEPS if step >= rough), None):
        hours = [multiple * step for multiple in range(math.ceil(low / step), math.floor(high / step) + 1)]
        return {time: date(time).strftime("%d %b %H:%M" if step < 24 else "%Y-%m-%d") for time in hours}
    months = next((step for step in _MONTH_STEPS if step * _HOURS_IN_MONTH >= rough), _MONTH_STEPS[-1])
    spanned = range(12 * date(low).year, 12 * (date(high).year + 1))
    days = [datetime(month // 12, month % 12 + 1, 1) for month in spanned if month % months == 0]
    return {(day - _EPOCH) / timedelta(hours=1): day.strftime("%b %Y" if months < 12 else "%Y") for day in days}
