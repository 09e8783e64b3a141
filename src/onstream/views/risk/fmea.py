"""The views of `fmea`: the ranking, and the blank table of ratings."""

from collections.abc import Iterator

from onstream.inputs.errors import listed
from onstream.risk.form import RatingForm
from onstream.risk.policies import DETECTION_IN_WORDS, PATTERN_IN_WORDS
from onstream.risk.results import Cause, CauseRanking, Criterion, Rule
from onstream.views.figures import NONE, capital, count, number, percent, plural
from onstream.views.lettering import shortened
from onstream.views.parts import Action, Axis, Bars, Cell, Figure, Part, Table, View
from onstream.views.risk.drawings import fishbone, heat_map, label_of

_MOST_SHOWN, _MOST_ACTIONS = 25, 3
_CLEAR_LEAD = 0.8  # a chance of being first
_ORDERS = {
    "scheduled": "Service or replace on a schedule, against {}",
    "on condition": "Monitor for {}, and act on its condition",
    "failure-finding": "Test at intervals for {}",
    "redesign": "Design out {}",
}
_WEIGHTINGS = {
    "eigenvector": "weighted by AHP, from the principal eigenvector",
    "column-mean": "weighted by AHP, from the column means",
    "given": "weighted as given",
    "equal": "weighted equally, since no weights are given",
}
_RATER_WEIGHTINGS = {
    "overall": "Weighted by certainty and agreement.",
    "by-cause": "Weighted by certainty and agreement, cause by cause; these are the means.",
    "given": "Weighted as given.",
    "equal": "Weighted equally.",
}


def cause_ranking_view(result: CauseRanking) -> View:
    parts: list[Part] = [
        _ranking(result),
        _flows(result),
        _policies(result),
        heat_map(result),
        fishbone(result),
        *_against_rpn(result),
        *_evidence(result),
        _criteria(result),
        *_raters(result),
        _rules(result),
    ]
    method = (
        f"By the {result.method}, with the criteria {_WEIGHTINGS[result.weighting]}. Ranges hold the middle 90% of "
        f"{result.draws:,} draws from the ratings' clouds, with each weight varied by up to {result.weight_spread:.0%}."
    )
    title = f"Failure causes: {result.name}"
    # As a chapter, it has a sheet of its own in a workbook.
    worksheet = View(
        "Worksheet",
        ["Each cause with its policy. Fill in the task, its owner and when it is due."],
        [_worksheet(result)],
    )
    return View(title, list(_finding(result)), parts, method, result.warnings, [worksheet], actions=_actions(result))


def rating_form_view(result: RatingForm) -> View:
    finding = [
        f"The blank table has {plural(len(result.causes), 'cause')} for {plural(len(result.raters), 'rater')} to rate.",
        "When it is filled in, name it under ratings in the YAML file, or give it with --ratings.",
    ]
    return View(f"Ratings to fill in: {result.name}", finding, warnings=result.warnings)


def _share(share: float) -> Figure:
    return percent(share, decimals=0)


def _fixed(value: float | None, decimals: int = 2) -> Figure:
    if value is None:
        return NONE
    return Figure(value, f"{round(value, decimals) + 0.0:.{decimals}f}", "0." + "0" * decimals)


def _ranks(cause: Cause) -> str:
    best, worst = cause.rank_interval
    return f"{best} to {worst}" if worst > best else str(best)


def _finding(result: CauseRanking) -> Iterator[str]:
    first, *rest = result.causes
    if not rest:
        yield f"{label_of(first)} is the only cause, so there is nothing to rank it against."
    elif tied := [cause.name for cause in rest if cause.rank == 1]:
        yield f"{listed([first.name, *tied], most=5)} tie for first place among {len(result.causes):,} causes."
    else:
        subject = label_of(first) if first.advice.policy == "run to failure" else f"Attack {label_of(first)} first: it"
        yield f"{subject} ranks highest of {len(result.causes):,} causes."
        rival = max(rest, key=lambda cause: cause.chance_first)
        chance = f"it is first in {_share(first.chance_first)} of the draws"
        if first.chance_first >= _CLEAR_LEAD:
            yield f"Its lead is clear: {chance}."
        else:
            yield f"Its lead is not sure: {chance}, and {rival.name} in {_share(rival.chance_first)}."
    if first.advice.policy:
        yield f"The suggested policy for {first.name} is {first.advice.policy} ({first.advice.reason})."
    if first.rpn_rank and first.rpn_rank > 1:
        classic = [cause.name for cause in rest if cause.rpn_rank == 1]
        yield f"The classic risk priority number would put {listed(classic, most=3)} first."


def _leading(result: CauseRanking) -> tuple[tuple[Cause, ...], str]:
    """The causes that a short table shows, and a note if those are not all."""
    shown = result.causes[:_MOST_SHOWN]
    note = f" These are the first {len(shown)}; the worksheet (-o FILE.xlsx) has all {len(result.causes):,}."
    return shown, note * (len(shown) < len(result.causes))


def _ranking(result: CauseRanking) -> Table:
    causes, more = _leading(result)
    rows: list[list[Cell]] = [
        [
            count(cause.rank),
            shortened(label_of(cause), 48),
            _fixed(cause.net_flow, 3),
            _ranks(cause),
            _share(cause.chance_first),
            _share(cause.chance_first_by_weights),
            number(cause.rpn) if cause.rpn else "",
        ]
        for cause in causes
    ]
    headers = ["Rank", "Cause", "Net flow", "Rank interval", "First", "First by weights", "RPN"]
    note = '"First" is the share of the draws that it leads; "by weights", when only the weights vary.'
    return Table("Ranking", headers, rows, note + more).without_blank_columns()


def _flows(result: CauseRanking) -> Bars:
    causes, first = result.causes[:_MOST_SHOWN], result.causes[0]
    near = sum(cause.net_flow_interval[1] >= first.net_flow_interval[0] for cause in result.causes[1:])
    overlap = f"its range overlaps {plural(near, 'other')}" if near else "its range overlaps no other"
    return Bars(
        f"{first.name} has the highest net flow, and {overlap}",
        Axis("Net flow, with the middle 90% of the draws"),
        [label_of(cause) for cause in causes],
        {"Net flow": [cause.net_flow for cause in causes]},
        intervals=[cause.net_flow_interval for cause in causes],
    )


def _policies(result: CauseRanking) -> Table:
    causes, more = _leading(result)
    rows: list[list[Cell]] = [
        [cause.name, _fixed(cause.score), cause.advice.policy or "no rule fits", cause.advice.reason]
        for cause in causes
    ]
    note = "The score is the weighted mean of the ratings, from 0 to 1."
    return Table("Suggested policies", ["Cause", "Score", "Policy", "Why"], rows, note + more)


def _against_rpn(result: CauseRanking) -> Iterator[Table]:
    by_name, names = {cause.name: cause for cause in result.causes}, result.rpn_disagrees[:10]
    rows: list[list[Cell]] = [
        [name, count(by_name[name].rank), count(by_name[name].rpn_rank), number(by_name[name].rpn)] for name in names
    ]
    if rows:
        title = f"The risk priority number ranks {plural(len(result.rpn_disagrees), 'cause')} elsewhere"
        note = "It multiplies severity, occurrence and detection, with no weights. The furthest moved come first."
        yield Table(title, ["Cause", "Rank", "Rank by RPN", "RPN"], rows, note)


def _evidence(result: CauseRanking) -> Iterator[Table]:
    rows: list[list[Cell]] = [
        [
            cause.name,
            count(found.failures),
            number(found.per_year),
            number(found.mean_downtime),
            number(found.shape, 2),
            found.pattern,
        ]
        for cause in result.causes
        if (found := cause.evidence)
    ]
    if rows:
        headers = ["Cause", "Failures", "A year", "Mean downtime (h)", "Weibull shape", "Pattern"]
        yield Table("From the log", headers, rows, brief=len(rows) <= _MOST_SHOWN)


def _source(criterion: Criterion) -> str:
    source = "the log" if criterion.source == "log" else criterion.source
    return f"{source}, {criterion.range[0]:,.6g} to {criterion.range[1]:,.6g}" if criterion.range else source


def _criteria(result: CauseRanking) -> Table:
    judges = result.judges if len(result.judges) > 1 else ()
    rows: list[list[Cell]] = [
        [
            criterion.name,
            percent(criterion.weight, decimals=1),
            *(percent(judge.weights[criterion.name], decimals=1) for judge in judges),
            _source(criterion),
            criterion.preference,
        ]
        for criterion in result.criteria
    ]
    note = ""
    if result.consistency_ratio is not None:
        each = "".join(f", {judge.name} {judge.consistency_ratio:.3f}" for judge in judges)
        note = f"Consistency ratio {result.consistency_ratio:.3f}{each}; under 0.1 is acceptable."
    return Table("Criteria", ["Criterion", "Weight", *(j.name for j in judges), "Rated by", "Preference"], rows, note)


def _raters(result: CauseRanking) -> Iterator[Table]:
    if len(result.raters) < 2:
        return
    rows: list[list[Cell]] = [
        [rater.name, percent(rater.weight, decimals=1), _fixed(rater.mean_width, 3), _fixed(rater.mean_distance, 3)]
        for rater in result.raters
    ]
    headers = ["Rater", "Weight", "Mean width of range", "Mean distance from others"]
    note = _RATER_WEIGHTINGS[result.rater_weighting] + " They agree on every rating." * (not result.disagreements)
    yield Table("Raters", headers, rows, note)
    rows = [
        [one.cause, one.criterion, _share(one.gap), "; ".join(f"{who}: {said}" for who, said in one.ratings.items())]
        for one in result.disagreements[:5]
    ]
    if rows:
        note = "The gap lies between the highest and the lowest rating, as a share of the scale."
        yield Table("Where the raters disagree most", ["Cause", "Criterion", "Gap", "Ratings"], rows, note)


def _conditions(rule: Rule) -> str:
    conditions = (
        rule.risk and f"{rule.risk} risk",
        rule.detection and DETECTION_IN_WORDS[rule.detection],
        rule.pattern and PATTERN_IN_WORDS[rule.pattern],
    )
    return ", ".join(filter(None, conditions)) or "any other"


def _rules(result: CauseRanking) -> Table:
    book = result.policy
    rows: list[list[Cell]] = [[count(n), _conditions(rule), rule.policy] for n, rule in enumerate(book.rules, 1)]
    note = (
        f"Risk is low below a score of {book.low_risk:g}, and high from {book.high_risk:g}, or with severity or safety "
        f"from {book.severe:g}. Hard to detect is a rating above {book.hard_to_detect:g}. The key policy changes these."
    )
    return Table("The first rule that fits decides the policy", ["Rule", "Cause", "Policy"], rows, note)


def _worksheet(result: CauseRanking) -> Table:
    headers = ["Rank", "Cause", "Component", "Description", *(capital(one.name) for one in result.criteria)]
    headers += ["Score", "Net flow", "Rank interval", "RPN", "Policy", "Rule", "Why"]
    rows: list[list[Cell]] = [
        [
            count(cause.rank),
            cause.name,
            cause.component,
            cause.description,
            *map(_fixed, cause.ratings.values()),
            _fixed(cause.score),
            _fixed(cause.net_flow, 3),
            _ranks(cause),
            number(cause.rpn) if cause.rpn else "",
            cause.advice.policy or "no rule fits",
            count(cause.advice.rule),
            cause.advice.reason,
        ]
        for cause in result.causes
    ]
    filled, to_fill = Table("", headers, rows).without_blank_columns(), ["Task", "Owner", "Due"]
    rows = [[*row, *[""] * len(to_fill)] for row in filled.rows]
    return Table(f"Causes and policies: {result.name}", [*filled.headers, *to_fill], rows, brief=False)


def _actions(result: CauseRanking) -> list[Action]:
    return [
        Action(
            _ORDERS[cause.advice.policy].format(label_of(cause)),
            gain=f"cause {cause.rank} of {len(result.causes):,} in {result.name}, a {cause.advice.risk} risk",
            sureness=f"from ratings: rank {_ranks(cause)}, and first in {_share(cause.chance_first)} of the draws",
        )
        for cause in result.causes
        if cause.advice.policy and cause.advice.policy != "run to failure"
    ][:_MOST_ACTIONS]
