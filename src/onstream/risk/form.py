"""What a blank table of ratings holds: a row for each rater and cause, and what each cell may say."""

import itertools
from dataclasses import dataclass

from onstream.inputs.errors import InputError
from onstream.inputs.job import Changes, Job, Source
from onstream.risk.evidence import Records
from onstream.risk.fmea import causes_in
from onstream.risk.sheet import SOLE_RATER, among, name_key, read_sheet
from onstream.risk.spec import CauseSpec, CriterionSpec, FmeaSpec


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
    job = Job.open(source, changes)
    spec, scope = job.read(FmeaSpec, "the file")
    from_log = Records.read(job.path(spec.log.file), spec.log, []).roles if spec.log else ()
    criteria = [criterion for criterion in spec.criteria if criterion.plays not in from_log]
    scales = {rater.name: rater.scale or spec.scale for rater in spec.raters or ()}
    causes = list(spec.causes or ())
    if spec.ratings and job.path(spec.ratings).exists():
        raters_so_far, causes_so_far = _rated_so_far(job, spec)
        named = set(map(name_key, scales))
        scales |= {rater: spec.scale for rater in raters_so_far if name_key(rater) not in named}
        causes = list({name_key(cause.name): cause for cause in (*causes, *causes_so_far)}.values())
    if not causes:
        raise InputError("a blank table needs causes. Add causes: [Seal leak, Worn bearing].", spec.place("causes"))
    return RatingForm(
        name=spec.name or job.stem,
        criteria=tuple(criterion.name for criterion in criteria),
        raters={
            rater: tuple(_answers(criterion, scale) for criterion in criteria)
            for rater, scale in (scales or {SOLE_RATER: spec.scale}).items()
        },
        causes=tuple((cause.name, cause.component, cause.description) for cause in causes),
        warnings=tuple(scope.warnings),
    )


def _rated_so_far(job: Job, spec: FmeaSpec) -> tuple[list[str], list[CauseSpec]]:
    """In the order of the table."""
    assert spec.ratings
    sheet = read_sheet(job.path(spec.ratings), spec, [], [])
    causes = causes_in(sheet, among(spec.causes, sheet.causes))
    return (
        [sheet.raters[index] for index in sheet.rows.min(axis=1).argsort()],
        [causes[index] for index in sheet.rows.min(axis=0).argsort()],
    )


def _answers(criterion: CriterionSpec, scale: list[str]) -> Answers:
    if criterion.range:
        return Answers((), (criterion.range[0], criterion.range[1]), criterion.riskier or "higher")
    return Answers(tuple(criterion.scale or scale), None, criterion.riskier or "higher")
