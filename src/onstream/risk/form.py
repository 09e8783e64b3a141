"""What a blank table of ratings holds: a row for each rater and cause, and what each cell may say."""

import itertools
import math
from dataclasses import dataclass

from onstream.inputs.columns import name_key, number_in
from onstream.inputs.errors import InputError
from onstream.inputs.job import Changes, Source
from onstream.risk.evidence import Records
from onstream.risk.fmea import causes_in
from onstream.risk.sheet import SOLE_RATER, Sheet, among, read_sheet
from onstream.risk.spec import CriterionSpec, read_spec


@dataclass(frozen=True)
class Answers:
    """What one rater may say on one criterion: words, or else a number."""

    terms: tuple[str, ...]
    range: tuple[float, float] | None
    riskier: str

    @property
    def choices(self) -> list[str]:
        """Each term, and then each range. "3-5" would become a date in Excel, and "very low-low" is hard to read."""
        plain = all(term.isalpha() for term in self.terms)
        ranges = (f"{low}{'-' if plain else ' to '}{high}" for low, high in itertools.combinations(self.terms, 2))
        return [*self.terms, *ranges]


@dataclass(frozen=True)
class RatingForm:
    name: str
    criteria: tuple[str, ...]
    raters: dict[str, tuple[Answers, ...]]  # for each criterion
    causes: tuple[tuple[str, str, str], ...]  # name, component and description
    warnings: tuple[str, ...]


def rating_form(source: Source, changes: Changes = None) -> RatingForm:
    """The raters and causes are those of the file, and of its ratings if it has any yet."""
    job, spec, warnings = read_spec(source, changes)
    from_log = Records.read(job.path(spec.log.file), spec.log, []).roles if spec.log else ()
    criteria = [criterion for criterion in spec.criteria if criterion.plays not in from_log]
    scales = {rater.name: rater.scale or spec.scale for rater in spec.raters or ()}
    causes, in_numbers = list(spec.causes or ()), set[str]()
    if spec.ratings and job.path(spec.ratings, may_be_absent=True).exists():
        sheet = read_sheet(job.path(spec.ratings), spec, [], [])
        raters = (sheet.raters[index] for index in sheet.rows.min(axis=1).argsort())
        named = set(map(name_key, scales))
        scales |= {rater: spec.scale for rater in raters if name_key(rater) not in named}
        rated = causes_in(sheet, among(spec.causes, sheet.causes))
        causes += [rated[index] for index in sheet.rows.min(axis=0).argsort()]
        causes = list({name_key(cause.name): cause for cause in causes}.values())
        in_numbers = _in_numbers(sheet, [*scales.values(), *(criterion.scale or [] for criterion in criteria)])
    if not causes:
        raise InputError("a blank table needs causes. Add causes: [Seal leak, Worn bearing].", spec.place("causes"))
    return RatingForm(
        name=spec.name or job.stem,
        criteria=tuple(criterion.name for criterion in criteria),
        raters={
            rater: tuple(_answers(criterion, scale, criterion.name in in_numbers) for criterion in criteria)
            for rater, scale in (scales or {SOLE_RATER: spec.scale}).items()
        },
        causes=tuple((cause.name, cause.component, cause.description) for cause in causes),
        warnings=tuple(warnings),
    )


def _in_numbers(sheet: Sheet, scales: list[list[str]]) -> set[str]:
    """The criteria that have so far been rated in numbers which are no terms of a scale."""
    terms = {term for scale in scales for term in scale}
    return {
        name
        for name, column in sheet.columns.items()
        if any(text not in terms and math.isfinite(number_in(text)) for text in sheet.cells.sample(column))
    }


def _answers(criterion: CriterionSpec, scale: list[str], in_numbers: bool) -> Answers:
    ends = (criterion.range[0], criterion.range[1]) if criterion.range else None
    return Answers(() if ends or in_numbers else tuple(criterion.scale or scale), ends, criterion.riskier or "higher")
