"""A column of ratings, in words or in numbers, as clouds on a scale from 0, the least risk, to 1."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from onstream.inputs.columns import Cells, Floats, number_in
from onstream.inputs.errors import InputError, listed, located, quoted
from onstream.inputs.tables import Column, fold, is_blank, same_text
from onstream.risk.clouds import TOLERANCE, Clouds, cloud_of
from onstream.risk.sheet import Sheet
from onstream.risk.spec import CriterionSpec

RPN_ROLES = ("severity", "occurrence", "detection")
ONE_TO_TEN = (1.0, 10.0)
_SHORT_SCALE = 5
_THROUGH = re.compile(r"\.\.+|[-‐‑‒–—−~/]| to ")
_DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?-[A-Za-z]{3}")
_RANGE_IN_HEADER = re.compile(r"([01]) ?(?:[-–]|to|\.\.) ?([2-9]|10+)")
_HIGH_TERM = re.compile(r"v?h|(very )?high|critical|catastrophic|severe|major|frequent|(almost )?certain")
_LOW_TERM = re.compile(r"v?l|(very )?low|none|negligible|insignificant|minor|rare|remote|improbable")
_SAFER_IF_HIGH = {"mtbf", "mttf", "reliability", "availability", "maintainability", "life", "redundancy"}
_Ends = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Rated:
    """One criterion's clouds."""

    clouds: Clouds
    source: str  # words, numbers or log
    range: _Ends | None = None  # the numbers at the ends of the scale
    points: float = 10  # the risk priority number counts it from 1 to this


def read_ratings(
    sheet: Sheet, criterion: CriterionSpec, scales: list[list[str]], hyper_entropy: float, warnings: list[str]
) -> Rated:
    """By rater and cause. `scales` has each rater's words. The column is in numbers if more cells read so."""
    column = sheet.columns[criterion.name]
    texts = [[sheet.cells.table.rows[row][column.index] for row in rows] for rows in sheet.rows.tolist()]
    scales = [criterion.scale or scale for scale in scales]
    words = np.array([[*map(_word_reader(scale), own)] for scale, own in zip(scales, texts, strict=True)])
    read_number = _number_reader(_decimal_mark(sheet.cells, column))
    numbers = np.array([[*map(read_number, own)] for own in texts])
    more_numbers = np.isfinite(numbers).sum() > np.isfinite(words).sum()
    own_scales = criterion.scale or any(_is_numbered(scale) for scale in scales)
    if criterion.range or (more_numbers and not own_scales):
        rated = _from_numbers(sheet, criterion, numbers, warnings)
    else:
        hint = " If this criterion is in plain numbers, give it a range." * bool(more_numbers)
        _refuse(sheet, criterion, np.isnan(words[..., 0]), lambda rater: _advice_on_words(scales[rater]) + hint)
        rated = _from_words(words.astype(int), scales, hyper_entropy)
        warnings += (
            located(doubt, criterion.place("scale") if criterion.scale else None)
            for doubt in _doubts_on_scales(criterion, scales)
        )
        if fold(criterion.name) in ("detection", "detectability") and not criterion.riskier and not own_scales:
            doubt = (
                f"a high rating for {quoted(criterion.name)} was taken to mean hard to detect. "
                "Give the criterion riskier: higher to confirm that, or riskier: lower if it means easy."
            )
            warnings.append(located(doubt, criterion.place()))
    if not criterion.riskier and _SAFER_IF_HIGH.intersection(fold(criterion.name).split("_")):
        doubt = (
            f"a high rating for {quoted(criterion.name)} was taken to mean more risk. "
            "Give the criterion riskier: lower if it means less, or riskier: higher to confirm it."
        )
        warnings.append(located(doubt, criterion.place()))
    if criterion.riskier == "lower":
        return replace(rated, clouds=replace(rated.clouds, low=1 - rated.clouds.high, high=1 - rated.clouds.low))
    return rated


def _decimal_mark(cells: Cells, column: Column) -> str:
    """By both ends of each range, since 500-1.200 shows its mark only in the second."""
    table, index = cells.table, column.index
    ends = [
        ([*row[:index], end.strip(), *row[index + 1 :]], number)
        for row, number in zip(table.rows, table.numbers, strict=True)
        for end in (_THROUGH.split(row[index], maxsplit=1) if re.search("[.,]", row[index]) else [row[index]])
    ]
    try:
        return Cells(replace(table, rows=[row for row, _ in ends], numbers=[n for _, n in ends]), []).mark(column)
    except InputError as error:
        fix = "Write it with no mark for thousands, or with a fourth decimal."  # fmea has no --decimal
        raise InputError(re.sub("Add --decimal.*", fix, error.cause), error.place) from None


def _doubts_on_scales(criterion: CriterionSpec, scales: list[list[str]]) -> Iterator[str]:
    for scale in dict.fromkeys(map(tuple, scales)):
        steps, shown = np.diff([number_in(term) for term in scale]), f"the scale [{', '.join(scale)}]"
        falls = (steps < 0).all() or (
            _HIGH_TERM.fullmatch(same_text(scale[0])) and _LOW_TERM.fullmatch(same_text(scale[-1]))
        )
        # For detection, "high" may well be the least risk.
        if falls and not (criterion.scale and (criterion.riskier or criterion.plays == "detection")):
            yield f"{shown} was read with {quoted(scale[-1])} as the highest. If it is not, turn the list round."
        elif np.ptp(steps) > TOLERANCE:
            yield f"{shown} was read as equal steps. For the numbers as they are, give each criterion a range."


def _is_numbered(scale: list[str]) -> bool:
    return all(math.isfinite(number_in(term)) for term in scale)


def _ends(text: str, read: Callable[[str], float]) -> _Ends:
    """Of one value or a range; NaN if it is neither. A term may itself hold a hyphen, so each cut is tried."""
    text = same_text(text[:500])
    for first, last in [(text, text), *((text[: cut.start()], text[cut.end() :]) for cut in _THROUGH.finditer(text))]:
        one, other = read(first.strip()), read(last.strip())
        if not math.isnan(one + other):
            return min(one, other), max(one, other)
    return math.nan, math.nan


def _word_reader(scale: list[str]) -> Callable[[str], _Ends]:
    terms = {same_text(term): float(index) for index, term in enumerate(scale)}
    return cache(lambda text: _ends(text, lambda word: terms.get(word, math.nan)))


def _number_reader(mark: str) -> Callable[[str], _Ends]:
    def read(text: str) -> float:
        # "5-" is half a range here and "(5)" a guess, and neither is an accountant's -5.
        return math.nan if text.endswith(("-", ")")) else number_in(text.upper(), mark)

    def ends(text: str) -> _Ends:
        if "/" in text:  # 1/2 is no range of numbers
            return math.nan, math.nan
        if text.endswith("%"):  # in 5-10%, the sign is for both
            return _ends(text, lambda end: read(f"{end.rstrip('% ')}%"))
        return _ends(text, read)

    return cache(ends)


def _advice_on_words(scale: list[str]) -> str:
    return f"Choose from {listed(scale, 'or')}, or give a range such as {scale[0]}-{scale[1]}."


def _refuse(sheet: Sheet, criterion: CriterionSpec, bad: np.ndarray, advice: Callable[[int], str]) -> None:
    """Name the first bad cell, and where the others are."""
    if not bad.any():
        return
    column = sheet.columns[criterion.name]
    (rater, cause), *others = sorted(np.argwhere(bad).tolist(), key=lambda cell: sheet.rows[cell[0], cell[1]])
    text = sheet.text(rater, cause, column)
    whose = f"the rating of {quoted(sheet.causes[cause])} for {criterion.name} by {quoted(sheet.raters[rater])}"
    fault = "is missing" if is_blank(text) else f"is {quoted(text)}, which is not on its scale"
    message = f"{whose} {fault}. {advice(rater)}"
    if _DATE.fullmatch(text):
        message += ' Excel may have made a date of a range: type it as "3 to 5".'
    if others:
        numbers = [str(sheet.cells.table.numbers[sheet.rows[rater, cause]]) for rater, cause in others]
        message += f" Also check row{'s' * (len(others) > 1)} {listed(numbers, most=8)} of this column."
    raise InputError(message, sheet.cells.place_of(column, sheet.rows[rater, cause]))


def _from_words(terms: np.ndarray, scales: list[list[str]], hyper_entropy: float) -> Rated:
    cloud = cache(cloud_of)
    values = [
        [cloud(first, last, len(scale), hyper_entropy) for first, last in own]
        for scale, own in zip(scales, terms.tolist(), strict=True)
    ]
    rated, counted = Rated(Clouds(*np.moveaxis(np.array(values), -1, 0)), "words"), range(1, len(scales[0]) + 1)
    return replace(rated, points=len(counted)) if all(scale == [*map(str, counted)] for scale in scales) else rated


def _from_numbers(sheet: Sheet, criterion: CriterionSpec, numbers: Floats, warnings: list[str]) -> Rated:
    lows, highs = numbers[..., 0], numbers[..., 1]
    column = sheet.columns[criterion.name]
    in_header = _RANGE_IN_HEADER.fullmatch(column.unit)
    if given := criterion.range or (in_header and [*map(float, in_header.groups())]):
        least, most = given
        outside = ~((lows >= least) & (highs <= most))
        _refuse(sheet, criterion, outside, lambda _: f"Give a number from {least:g} to {most:g}.")
        if most == 100 and 0 < highs.max() <= 1:
            warnings.append(
                f"{sheet.cells.table.header_place(column)}: no rating is above 1, on a "
                "range to 100. If they are percentages, 50% is read as 0.5, so give range: [0, 1]."
            )
    else:
        _refuse(sheet, criterion, np.isnan(lows), lambda _: "Give a number, as most of this column does.")
        least, most = float(lows.min()), float(highs.max())
        beyond = (lows < ONE_TO_TEN[0]) | (highs > ONE_TO_TEN[1])
        if criterion.plays in RPN_ROLES and not beyond.any():
            least, most = ONE_TO_TEN
        elif criterion.plays in RPN_ROLES:
            place = sheet.cells.place_of(column, sheet.rows[beyond].min())
            warnings.append(
                f"{place}: this is not from 1 to 10, so {quoted(criterion.name)} was taken to run from {least:g} to "
                f"{most:g}. Mend the cell, or give the criterion a range."
            )
    # Numbers that are all alike stand in the middle.
    low, high = ((ends - least) / (most - least) if most > least else ends * 0 + 0.5 for ends in (lows, highs))
    rated = Rated(Clouds(low, high, np.zeros_like(low), np.zeros_like(low)), "numbers", (least, most))
    return replace(rated, points=most) if least == 1 else rated


def doubt_short_scale(criteria: list[CriterionSpec], team: dict[str, Rated], warnings: list[str]) -> None:
    """Ratings from 1 to 5, if read as from 1 to 10, would make every risk look low and easy to detect."""
    assumed = [
        one for one in criteria if not one.range and one.plays in RPN_ROLES and team[one.name].range == ONE_TO_TEN
    ]
    if assumed and all(_greatest(one, team[one.name].clouds) <= _SHORT_SCALE + TOLERANCE for one in assumed):
        doubt = (
            f"no rating for {listed([quoted(one.name) for one in assumed], 'or')} is above 5, but the scale was taken "
            "to run from 1 to 10, which sets the levels of risk and the policies. Give each a range, such as [1, 5]."
        )
        warnings.append(located(doubt, assumed[0].place()))


def _greatest(criterion: CriterionSpec, clouds: Clouds) -> float:
    """The greatest number written, on the scale of 1 to 10."""
    return 1 + 9 * float(1 - clouds.low.min() if criterion.riskier == "lower" else clouds.high.max())
