"""Numbers rounded to what they can support."""

import math
from collections.abc import Iterable, Sequence
from datetime import datetime

from onstream.views.parts import Figure

NONE = Figure(None, "–")
Ends = Sequence[float | None] | None  # an interval
_NOISE = 5e-16  # the rounding of a share


def _decimals_for(size: float, digits: int) -> int:
    return digits - 1 - math.floor(math.log10(abs(size))) if size else 0


def _fixed(value: float, decimals: int) -> str:
    return f"{round(value, decimals) + 0.0:,.{max(decimals, 0)}f}"


def _pattern(decimals: int) -> str:
    return "#,##0" + ("." + "0" * decimals if decimals > 0 else "")


def _width(ends: Ends) -> float:
    width = ends[1] - ends[0] if ends and ends[0] is not None and ends[1] is not None else 0.0
    return width if math.isfinite(width) else 0.0


def _decimals_within(width: float) -> int:
    """Enough to show an interval of this width as 3 to 30 steps of the last digit."""
    return max(0, _decimals_for(width / 3, 1))


def rounded(value: float, digits: int = 3) -> float:
    """For a finding, where 1,041,798 would claim too much."""
    return float(f"{value:.{digits - 1}e}")


def number(value: float | None, digits: int = 3, ends: Ends = None) -> Figure:
    """So many significant digits, or fewer if an interval is wide. Whole parts are kept whole."""
    if value is None or not math.isfinite(value):
        return NONE
    if value and not 1e-4 <= abs(value) < 1e12:
        return Figure(value, f"{value:.{digits - 1}e}", "0.00E+00")
    decimals = max(0, _decimals_for(rounded(value, digits), digits))
    if _width(ends):
        decimals = min(decimals, _decimals_within(_width(ends)))
    return Figure(value, _fixed(value, decimals), _pattern(decimals))


def plain(value: float | None) -> Figure:
    """A number as someone typed it, with no zeros added."""
    if value is None or not math.isfinite(value):
        return NONE
    return Figure(value, f"{value:,.10g}" if abs(value) >= 1e4 else f"{value:.6g}")


def count(value: float | None) -> Figure:
    return NONE if value is None or not math.isfinite(value) else Figure(value, f"{value:,.0f}", "#,##0")


def percent(share: float | None, ends: Ends = None, decimals: int | None = None) -> Figure:
    """Enough decimals to show two digits of a share, or of its complement, whichever is the smaller."""
    if share is None or not math.isfinite(share):
        return NONE
    if decimals is None:
        if 0 < abs(share) < 1e-7:
            return Figure(share, f"{100 * share:.1e}%", "0.0E+00")
        decimals = decimals_for_shares([share], ends)
    text, step = _fixed(100 * share, decimals), 10.0**-decimals
    # What can happen is never shown as 0% or 100%.
    if _NOISE < share < step / 200:
        text = f"<{_fixed(step, decimals)}"
    elif _NOISE < 1 - share < step / 200:
        text = f">{_fixed(100 - step, decimals)}"
    return Figure(share, f"{text}%", f"0{_pattern(decimals)[5:]}%")


def decimals_for_shares(shares: Iterable[float], ends: Ends = None) -> int:
    """Enough to tell the shares from 0, from 1 and from each other, but no more than an interval supports."""
    shares = [share for share in shares if math.isfinite(share)] or [0.0]
    sizes = [min(abs(share), abs(1 - share)) for share in shares]
    if (spread := max(shares) - min(shares)) > 1e-6 * max(sizes):
        sizes.append(spread)
    decimals = min(13, max([2, *(_decimals_for(100 * size, 2) for size in sizes if size > _NOISE)]))
    return min(decimals, _decimals_within(100 * _width(ends))) if _width(ends) else decimals


def points(change: float | None, ends: Ends = None, signed: bool = False) -> Figure:
    """A change in a share, in percentage points."""
    if change is None:
        return NONE
    # With an interval, that sets the rounding, so the value never seems to lie outside it.
    digits = 5 if _width(ends) else 2 if abs(change) < 0.1 else 3
    figure = number(100 * change, digits, ends and [end and 100 * end for end in ends])
    return with_sign(figure) if signed else figure


def with_sign(figure: Figure) -> Figure:
    rises = isinstance(figure.value, float | int) and figure.value > 0
    return Figure(figure.value, "+" * rises + figure.text, figure.format)


def money(value: float | None, currency: str = "") -> Figure:
    figure = number(value)
    return figure if figure is NONE else Figure(figure.value, f"{currency} {figure.text}".strip(), figure.format)


def moment(when: datetime | None) -> Figure:
    return Figure(when, when.isoformat(" ", "seconds"), "yyyy-mm-dd hh:mm:ss") if when else Figure(None, "")


def span(ends: Ends, as_percent: bool = False, scale: float = 1.0) -> str:
    """An interval in words, with enough digits to tell its ends apart."""
    if not ends:
        return ""
    width, unit = _width(ends) * scale * (100 if as_percent else 1), "%" * as_percent
    texts = []
    for end in ends:
        if end is None or not math.isfinite(end):
            texts.append("no bound")
        elif width > 1e-12 * abs(end) and 1e-11 < width < 1e12:
            texts.append(_fixed(end * scale * (100 if as_percent else 1), _decimals_within(width)) + unit)
        else:
            texts.append(percent(end).text if as_percent else number(end * scale).text)
    return " to ".join(texts)


def plural(amount: float, noun: str, text: str | None = None) -> str:
    text = text or f"{amount:,.0f}"
    return f"{text} {noun}{'' if text == '1' else 's'}"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]
