"""What a team's ratings come to: how much each rater counts, the group's clouds, and where they disagree."""

from dataclasses import dataclass, replace

import numpy as np

from onstream.inputs.columns import Floats
from onstream.inputs.errors import InputError, listed, quoted
from onstream.risk.clouds import TOLERANCE, earned_weights, joined, widths_and_distances
from onstream.risk.ratings import Rated, doubt_short_scale, read_ratings
from onstream.risk.results import Disagreement, Rater
from onstream.risk.sheet import Sheet, matched
from onstream.risk.spec import CriterionSpec, FmeaSpec, RaterSpec

_DISAGREEMENTS = 10


@dataclass(frozen=True, eq=False)
class Opinion:
    group: dict[str, Rated]  # by criterion, with a cloud for each cause
    weighting: str
    raters: tuple[Rater, ...]  # as they first appear in the table
    disagreements: tuple[Disagreement, ...]


def opinion_of(sheet: Sheet, spec: FmeaSpec, criteria: list[CriterionSpec], warnings: list[str]) -> Opinion:
    if not criteria:
        return Opinion({}, "equal", (), ())
    described, (count, causes) = matched(spec.raters, sheet.raters, "rater"), sheet.rows.shape
    scales = [(described[rater].scale if rater in described else None) or spec.scale for rater in range(count)]
    team = {one.name: read_ratings(sheet, one, scales, spec.hyper_entropy, warnings) for one in criteria}
    doubt_short_scale(criteria, team, warnings)
    widths, distances = widths_and_distances([rated.clouds for rated in team.values()])
    weighting, weights = _weights(sheet, spec, described, widths, distances)
    cells = causes * len(criteria)
    raters = (
        Rater(
            name=sheet.raters[rater],
            weight=float(weights[rater].mean()),
            mean_width=float(widths[rater].sum() / cells),
            mean_distance=float(distances[rater].sum() / cells / (count - 1)) if count > 1 else None,
        )
        for rater in np.argsort(sheet.rows.min(axis=1))
    )
    group = {
        name: replace(rated, clouds=joined(rated.clouds, weights, rated.source == "words"))
        for name, rated in team.items()
    }
    return Opinion(group, weighting, tuple(raters), _disagreements(sheet, team))


def _weights(
    sheet: Sheet, spec: FmeaSpec, described: dict[int, RaterSpec], widths: Floats, distances: Floats
) -> tuple[str, Floats]:
    """A row for each rater, with a column for each cause or one for all."""
    count = len(sheet.raters)
    given = {rater: one.weight for rater, one in described.items() if one.weight is not None}
    if given:
        if lacking := [quoted(name) for rater, name in enumerate(sheet.raters) if rater not in given]:
            cause = f"there is no weight for {listed(lacking)}. Give one for every rater, or for none."
            raise InputError(cause, spec.place("raters"))
        if "rater_weights" in spec.block:
            cause = "the raters have weights of their own, so rater_weights would do nothing. Keep one or the other."
            raise InputError(cause, spec.place("rater_weights"))
        if not any(given.values()):
            raise InputError("every rater's weight is 0. Give at least one above 0.", spec.place("raters"))
        weights = np.array([[given[rater]] for rater in range(count)])
        return "given", weights / weights.sum()
    if spec.rater_weights == "equal":
        return "equal", np.full((count, 1), 1 / count)
    if spec.rater_weights == "overall":
        widths, distances = widths.sum(axis=1, keepdims=True), distances.sum(axis=1, keepdims=True)
    return spec.rater_weights, earned_weights(widths, distances, spec.certainty_share)


def _disagreements(sheet: Sheet, team: dict[str, Rated]) -> tuple[Disagreement, ...]:
    names = list(team)
    gaps = np.array([np.ptp(rated.clouds.middle, axis=0) for rated in team.values()])
    widest = np.argsort(-gaps.round(10), axis=None, kind="stable")[:_DISAGREEMENTS]
    return tuple(
        Disagreement(
            sheet.causes[cause],
            names[criterion],
            float(gaps[criterion, cause]),
            {name: sheet.text(n, cause, sheet.columns[names[criterion]]) for n, name in enumerate(sheet.raters)},
        )
        for criterion, cause in (divmod(index, len(sheet.causes)) for index in widest.tolist())
        if gaps[criterion, cause] > TOLERANCE
    )
