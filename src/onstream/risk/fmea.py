"""Which failure causes matter most?"""

import copy
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from onstream.inputs.columns import Floats
from onstream.inputs.errors import InputError, listed, located, quoted
from onstream.inputs.job import Changes, Job, Source
from onstream.risk.draws import sureness_of
from onstream.risk.evidence import Records, evidence_of
from onstream.risk.flows import Preference, preference_of, ranks_of
from onstream.risk.policies import advice_for, rulebook_of
from onstream.risk.ratings import RPN_ROLES, Rated
from onstream.risk.results import Cause, CauseRanking, Criterion, Evidence
from onstream.risk.sheet import Sheet, among, matched, read_sheet
from onstream.risk.spec import CauseSpec, CriterionSpec, FmeaSpec, read_spec
from onstream.risk.team import opinion_of
from onstream.risk.weights import criteria_weights


@dataclass(frozen=True, eq=False)
class _Column:
    """One criterion, with the group's cloud for each cause."""

    spec: CriterionSpec
    rated: Rated
    preference: Preference


def fmea(
    source: Source,
    changes: Changes = None,
    *,
    ratings: str | os.PathLike[str] | None = None,
    sheet: str | None = None,
    where: Sequence[str] = (),
    columns: Mapping[str, str] | None = None,
) -> CauseRanking:
    """Rank failure causes from a team's ratings, say how sure the ranks are, and suggest a policy for each.

    `ratings` is a table to read in place of the one that the file names, and `sheet` its sheet. `where` keeps some of
    its rows, by HEADER=VALUE or HEADER!=VALUE, and `columns` gives the header for the rater, the cause or a criterion.
    """
    job, spec, warnings = read_spec(source, changes)
    spec.sheet = sheet or spec.sheet
    weights = criteria_weights(spec, warnings)
    ratings_file = _ratings_file(job, spec, ratings)
    records = Records.read(job.path(spec.log.file), spec.log, warnings) if spec.log else None
    judged = [criterion for criterion in spec.criteria if not (records and criterion.plays in records.roles)]
    table = read_sheet(ratings_file, spec, [criterion.name for criterion in judged], warnings, where, columns)
    if where:
        spec.raters, spec.causes = among(spec.raters, table.raters), among(spec.causes, table.causes)
    described = causes_in(table, spec.causes)
    opinion = opinion_of(table, spec, judged, warnings)
    evidence, logged = evidence_of(records, described, warnings) if records else ([], {})
    if records:
        warnings += _doubts_on_log(spec, judged, "failures a year" if records.years else "failures")
    criteria = []
    for criterion in spec.criteria:
        rated = opinion.group.get(criterion.name) or logged[criterion.plays]
        criteria.append(_Column(criterion, rated, preference_of(criterion, spec.preference, rated)))
    causes = _ranked(described, criteria, weights.values, evidence, spec, warnings)
    if unfit := [quoted(cause.name) for cause in causes if not cause.advice.policy]:
        doubt = f"no rule fits {listed(unfit, 'or', most=6)}. End the rules with one that has no conditions."
        warnings.append(located(doubt, spec.place("policy")))
    return CauseRanking(
        name=spec.name or job.stem,
        method="cloud model with PROMETHEE II",
        weighting=weights.weighting,
        criteria=tuple(
            Criterion(c.spec.name, weight, c.spec.plays, c.rated.source, c.rated.range, c.preference.kind)
            for c, weight in zip(criteria, weights.values.tolist(), strict=True)
        ),
        consistency_ratio=weights.consistency_ratio,
        judges=weights.judges,
        rater_weighting=opinion.weighting,
        raters=opinion.raters,
        causes=causes,
        rpn_disagrees=_rpn_disagrees(causes),
        disagreements=opinion.disagreements,
        policy=rulebook_of(spec.policy),
        draws=spec.draws,
        seed=spec.seed,
        weight_spread=spec.weight_spread,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _ratings_file(job: Job, spec: FmeaSpec, given: str | os.PathLike[str] | None) -> Path:
    if given is not None:
        return Path(given)
    if not spec.ratings:
        cause = "there are no ratings. Add ratings: FILE, or write a workbook to fill in with --blank ratings.xlsx."
        raise InputError(cause, spec.place("ratings"))
    return job.path(spec.ratings)


def causes_in(sheet: Sheet, specs: list[CauseSpec] | None) -> list[CauseSpec]:
    """The sheet's causes, with what either it or the YAML file says of each."""
    described, causes = matched(specs, sheet.causes, "cause"), []
    for index, name in enumerate(sheet.causes):
        cause = copy.copy(described.get(index, CauseSpec()))
        cause.name = name
        cause.component = cause.component or sheet.said_of_cause(index, "component")
        cause.description = cause.description or sheet.said_of_cause(index, "description")
        causes.append(cause)
    return causes


def _doubts_on_log(spec: FmeaSpec, judged: list[CriterionSpec], occurrence_unit: str) -> list[str]:
    doubts = [
        f"the log has no durations, so {quoted(criterion.name)} is the team's rating."
        for criterion in judged
        if criterion.plays == "downtime"
    ]
    if len(judged) == len(spec.criteria):
        doubts.append("the log rates no criterion, and so changes no rank. Give one role: occurrence.")
    for criterion in spec.criteria:
        if criterion not in judged and (criterion.indifference or criterion.threshold):
            unit = occurrence_unit if criterion.plays == "occurrence" else "hours"
            doubts.append(f"{quoted(criterion.name)} comes from the log, so its thresholds were read as {unit}.")
    return [located(doubt, spec.place("log")) for doubt in doubts]


def _ranked(
    causes: list[CauseSpec],
    columns: list[_Column],
    weights: Floats,
    evidence: list[Evidence],
    spec: FmeaSpec,
    warnings: list[str],
) -> tuple[Cause, ...]:
    # These arrays have a row for each criterion and a column for each cause.
    ratings = np.array([column.rated.clouds.middle for column in columns])
    leaving, entering = np.swapaxes([column.preference.flows(column.rated.clouds) for column in columns], 0, 1)
    sure = sureness_of([(c.rated.clouds, c.preference) for c in columns], leaving - entering, weights, spec, warnings)
    net_flows, scores = weights @ (leaving - entering), weights @ ratings
    ranks, rulebook = ranks_of(net_flows), rulebook_of(spec.policy)
    rpn = _risk_priority_numbers(columns)
    rpn_ranks = None if rpn is None else ranks_of(rpn)

    def highest(index: int, *roles: str) -> float | None:
        return max((ratings[n, index] for n, c in enumerate(columns) if c.spec.plays in roles), default=None)

    def result(index: int) -> Cause:
        cause, found, score = causes[index], evidence[index] if evidence else None, float(scores[index])
        harm, non_detection = highest(index, "severity", "safety"), highest(index, "detection")
        return Cause(
            name=cause.name,
            description=cause.description,
            component=cause.component,
            rank=int(ranks[index]),
            net_flow=float(net_flows[index]),
            leaving_flow=float(weights @ leaving[:, index]),
            entering_flow=float(weights @ entering[:, index]),
            score=score,
            ratings={column.spec.name: float(row[index]) for column, row in zip(columns, ratings, strict=True)},
            rank_interval=tuple(sure.rank_interval[index].tolist()),
            net_flow_interval=tuple(sure.net_flow_interval[index].tolist()),
            chance_first=float(sure.chance_first[index]),
            chance_first_by_weights=float(sure.chance_first_by_weights[index]),
            rpn=None if rpn is None else float(rpn[index]),
            rpn_rank=None if rpn_ranks is None else int(rpn_ranks[index]),
            evidence=found,
            advice=advice_for(cause, score, harm, non_detection, found.pattern if found else "unknown", rulebook),
        )

    return tuple(map(result, np.argsort(ranks, kind="stable").tolist()))


def _risk_priority_numbers(columns: list[_Column]) -> Floats | None:
    """Severity times occurrence times detection. Each runs from 1 to 10, unless its own numbers count from 1."""
    ratings = [column.rated for column in columns if column.spec.plays in RPN_ROLES]
    factors = [1 + (rated.points - 1) * rated.clouds.middle for rated in ratings]
    return np.prod(factors, axis=0).round(9) if len(factors) == len(RPN_ROLES) else None


def _rpn_disagrees(causes: tuple[Cause, ...]) -> tuple[str, ...]:
    moves = {cause.name: abs(cause.rpn_rank - cause.rank) for cause in causes if cause.rpn_rank}
    return tuple(name for name in sorted(moves, key=lambda name: -moves[name]) if moves[name])
