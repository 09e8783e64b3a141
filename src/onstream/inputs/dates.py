"""Dates and clock times as logbooks write them. Day and month have one order in a table, told from all its dates."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date
from functools import lru_cache
from typing import NamedTuple

ORDERS = ("dmy", "mdy", "ymd")
DAY = 86400
_EPOCH = date(1970, 1, 1).toordinal()
_EXCEL_DAYS_TO_1970 = 25569

# English, German, French, Spanish, Italian, Dutch and Portuguese, without accents. A name may be cut short.
_MONTHS = (
    "january januar janner janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz maerz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_FILLER = re.compile(
    r"st|nd|rd|th|er|of|de|at|um|(mon|tue|wed|thu|fri|sat|sun)[a-z]*|mo|di|mi|do|fr|sa|so|[a-z]+tag|mittwoch"
)
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2}
_ZONES |= {"eest": 3, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_ZONES |= {"awst": 8, "aest": 10, "aedt": 11}
_CLOCK_START = re.compile(
    r"(?:^|[ T,_]+(?:[-@] +)?|(?<=\d{4}):|(?<=\d{4}-\d\d-\d\d)-)"
    r"(?=\d{1,2}:\d\d|\d{1,2} ?[ap]\.?m\b|\d{1,2}h\d\d|\d{1,2}\.\d\d(?:\.\d\d(?:\.\d+)?)?(?: ?[ap]m| uhr| hrs)?$)",
    re.IGNORECASE,
)
_MILITARY = re.compile(r"(\d+[-./]\w+[-./]\d+) +(\d\d)(\d\d)(?: ?hrs?)?", re.IGNORECASE)
_CLOCK = re.compile(
    r"(\d{1,2})(?:[:.h](\d\d)(?:[:.](\d\d)([.,]\d+)?)?)? ?"
    r"(?:([ap])\.? ?m\.?|uhr|hrs?\.?|h)? ?\(?([a-z]{1,4})? ?(?:([-+])(\d\d?):?(\d\d)?)?\)?"
)
_HALF_DAY = re.compile(r" *(?:(오전|上午|午前)|오후|下午|午後) *([\d:.]+)$")
_SPAN = re.compile(r"(\d\d?[:.]\d\d) ?[-–] ?(\d\d?):?(\d\d)")
_FIRST_DAY = re.compile(r"^(1899-12-3[01]|1900-01-01|1904-01-0[12])([ t]|$)")
_ZEROS = bytes.maketrans(b"123456789", b"000000000")
_SERIAL = re.compile(r"[2-6]\d{4}([.,]\d+)?")  # Excel's count of days, 1954 to 2091
_UNIX = re.compile(r"1\d{9}(\d{3}|\.\d+)?")
_PACKED = re.compile(r"((?:19|20)\d{6})[ T]?(\d\d)(\d\d)(\d\d)?(Z?)")


class Clock(NamedTuple):
    seconds: float
    offset: int | None  # seconds east of UTC


def split(text: str) -> tuple[str, str]:
    """The date and the clock time in a cell. Either may be empty."""
    if not text.isascii():
        text = _with_am_or_pm(text)
    if cut := _cut(text.encode(errors="replace").translate(_ZEROS)):
        return text[: cut[0]], text[cut[1] :]
    if military := _MILITARY.fullmatch(text):
        return military[1], f"{military[2]}:{military[3]}"
    if len(text) > 60 or re.fullmatch(r"\d\d?\.\d\d\.\d\d", text):
        return text, ""
    if found := _CLOCK_START.search(text):
        time_first = re.fullmatch(r"([\d:]+(?: ?[ap]m)?),? +(\d+[-./ ]\w+[-./ ]\d+)", text, re.IGNORECASE)
        return (time_first[2], time_first[1]) if time_first else (text[: found.start()], text[found.end() :])
    if packed := _PACKED.fullmatch(text):
        return packed[1], f"{packed[2]}:{packed[3]}:{packed[4] or '00'}{packed[5]}"
    if _SERIAL.fullmatch(text):
        return _counted((float(text.replace(",", ".")) - _EXCEL_DAYS_TO_1970) * DAY, whole=text.isdigit())
    if _UNIX.fullmatch(text):
        day, clock = _counted(int(text) / 1000 if text.isdigit() and len(text) == 13 else float(text), whole=False)
        return day, f"{clock}Z"
    return text, ""


def _with_am_or_pm(text: str) -> str:
    """Korean, Chinese and Japanese put the half of the day before the time."""
    found = _HALF_DAY.search(text) if len(text) <= 60 else None
    return f"{text[: found.start()]} {found[2]} {'am' if found[1] else 'pm'}".lstrip() if found else text


@lru_cache(maxsize=4096)
def _cut(shape: bytes) -> tuple[int, int] | None:
    """Where the date ends and the time begins. A million cells have only a few shapes, once each digit is a zero."""
    found = _CLOCK_START.search(shape.decode()) if len(shape) <= 60 else None
    return found.span() if found and found.start() else None


def _counted(seconds: float, whole: bool) -> tuple[str, str]:
    days, rest = divmod(round(seconds), DAY)
    clock = "" if whole else f"{rest // 3600}:{rest // 60 % 60:02}:{rest % 60:02}"
    return date.fromordinal(_EPOCH + days).isoformat(), clock


def like_clocks(texts: list[str]) -> list[str]:
    """Put back the zeros that a spreadsheet drops from a column of times: 5 among 0730s, or 0.25 among 0.3125s."""
    if all(text.startswith("1900-01-01") for text in texts if text):  # a database's times, whose midnight is 0:00
        return [text and (text[11:] or "0:00") for text in texts]
    widest = max((len(text) for text in texts if text.isdigit()), default=0)
    if 3 <= widest <= 6:
        return [text.zfill(widest + widest % 2) if text.isdigit() else text for text in texts]
    if any(re.fullmatch(r"0[.,]\d{3,}", text) for text in texts):
        return [f"{text}00" if re.fullmatch(r"0[.,]\d+", text) else text for text in texts]
    decimals = [text for text in texts if re.fullmatch(r"\d\d?\.\d\d?", text)]
    if any(text[-2] in "1234" and text[-1] == "5" for text in decimals) and all(
        text.split(".")[1] < "6" for text in decimals
    ):
        return [f"{text}0" if re.fullmatch(r"\d\d?\.\d", text) else text for text in texts]  # 7.3 among 7.45s
    return texts


def without_ends(texts: list[str]) -> list[str]:
    """Is 08:00-10:00 a span, or a time west of Greenwich? A zone moves by an hour at most, a span's end by more."""
    spans = {text: found for text in texts if len(text) < 14 and (found := _SPAN.fullmatch(text))}
    ends = [int(found[2]) + int(found[3]) / 60 for found in spans.values()]
    if not ends or (max(ends) - min(ends) <= 1 and max(ends) <= 12):
        return texts
    return [spans[text][1] if text in spans else text for text in texts]


def clock_of(text: str, alone: bool = False) -> Clock | None:
    """In a column of times `alone`, 0730, 073000 and Excel's fraction of a day count too."""
    text = (text if text.isascii() else _with_am_or_pm(text)).casefold()
    if alone and (day := _FIRST_DAY.match(text)):
        text = text[day.end() :] or ("24:00" if day[1] in ("1900-01-01", "1904-01-02") else "")
    if alone and re.fullmatch(r"\d{3,6}", text):
        text = ":".join(re.findall("..", text.zfill(4 if len(text) < 5 else 6)))
    elif alone and re.fullmatch(r"0[.,](\d|\d{3,})", text):
        return Clock(round(float(text.replace(",", ".")) * DAY), None)
    found = _CLOCK.fullmatch(text)
    if not found or (found[6] and found[6] not in _ZONES):
        return None
    hour, minute, second = (int(part or 0) for part in found.groups()[:3])
    if found[5]:
        hour = hour % 12 + 12 * (found[5] == "p") if hour <= 12 else 99
    seconds = 3600 * hour + 60 * minute + second + float((found[4] or "0").replace(",", "."))
    if minute > 59 or second > 60 or seconds > DAY:
        return None
    offset = 3600 * _ZONES[found[6]] if found[6] else None
    if found[7]:
        offset = (3600 * int(found[8]) + 60 * int(found[9] or 0)) * (1 if found[7] == "+" else -1)
    return Clock(seconds, offset) if abs(offset or 0) <= 14 * 3600 else None


@lru_cache(maxsize=256)
def _month(word: str) -> int | None:
    numbers = {n for n, names in enumerate(_MONTHS, 1) for name in names.split() if name.startswith(word)}
    return numbers.pop() if len(numbers) == 1 and len(word) > 2 else None


def _day_number(year: str, month: int | str, day: str) -> int | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    # A workbook gives times and lengths as days of 1900 or 1904, so those are no dates.
    full = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 60 else 1900)
    try:
        return date(full, int(month), int(day)).toordinal() - _EPOCH if 1904 < full < 9999 else None
    except (ValueError, OverflowError):
        return None


def readings(text: str) -> dict[str, int]:
    """The days from 1970 that a date could mean, by order. The order "" means that it has just one meaning."""
    unaccented = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text[:60].casefold()))
    plain = re.sub(r"[^ -~]", " ", unaccented)
    if re.fullmatch(r"(19|20)\d{6}", plain):
        plain = f"{plain[:4]}-{plain[4:6]}-{plain[6:]}"
    numbers, words = re.findall(r"\d+", plain), [w for w in re.findall("[a-z]+", plain) if not _FILLER.fullmatch(w)]
    days: dict[str, int | None] = {}
    if len(numbers) == 2 and len(words) == 1 and (month := _month(words[0])):
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        days[""] = _day_number(year, month, day)
    elif len(numbers) == 3 and not words and not re.search("[,:]", plain.strip(" ,").rpartition(", ")[2]):
        first, second, third = numbers
        if len(first) == 4:
            days[""] = _day_number(first, second, third)
        else:
            days = {"dmy": _day_number(third, second, first), "mdy": _day_number(third, first, second)}
            days["ymd"] = _day_number(first, second, third)
    return {order: day for order, day in days.items() if day is not None}


class Doubt(Exception):
    """The order of day and month cannot be told. `text` is a date that shows why."""

    def __init__(self, text: str, cause: str) -> None:
        super().__init__(cause)
        self.text = text


def order_of(texts: Iterable[str]) -> str:
    """The one order that fits all of a table's dates."""
    open_dates = {text: found for text in texts if (found := readings(text)) and "" not in found}
    if not open_dates:
        return "ymd"
    # A year of two digits stands first only where dashes are used.
    orders = ORDERS if all("-" in text for text in open_dates) else ORDERS[:2]
    misfits = {order: [text for text, found in open_dates.items() if order not in found] for order in orders}
    fewest = min(map(len, misfits.values()))
    best = [order for order in orders if len(misfits[order]) == fewest]
    if swapped := [text for text in misfits[best[0]] if open_dates[text].keys() & set(orders)]:
        raise Doubt(
            swapped[0], "has day and month the other way round from other dates here. Mend those that are wrong"
        )
    unsure = [text for text, found in open_dates.items() if len({found.get(order) for order in best}) > 1]
    # Nobody writes the month first with dots.
    if unsure and not all("." in text for text in unsure):
        raise Doubt(unsure[0], "and the other dates can be read in more than one order")
    return best[0]
