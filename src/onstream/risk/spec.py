"""The keys of a file for `fmea`."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Annotated, Any

from onstream.inputs import quantities
from onstream.inputs.document import Block, block_at, items_at, place_of
from onstream.inputs.errors import InputError, quoted
from onstream.inputs.job import Changes, FileName, Job, JobSpec, Source
from onstream.inputs.quantities import Scope
from onstream.inputs.schema import (
    REQUIRED,
    Amount,
    Chance,
    Name,
    Number,
    Positive,
    Spec,
    bounded,
    clean_name,
    key,
    one_of,
    scalar,
)
from onstream.inputs.tables import fold, same_text
from onstream.risk import limits

POLICIES = ("run to failure", "scheduled", "on condition", "failure-finding", "redesign")
PREFERENCES = ("midpoint", "distance", "usual", "u-shape", "v-shape", "level", "linear", "gaussian")
SEVEN_TERMS = ["VL", "L", "ML", "M", "MH", "H", "VH"]
_NAMES_OF_ROLES = {
    "occurrence": "occurrence occurence frequency likelihood probability occ o",
    "severity": "severity sev s",
    "detection": "detection non_detection nondetection detectability non_detectability det d",
    "downtime": "downtime down_time",
    "safety": "safety",
}
_AFTER_A_ROLE = re.compile(r"(_(rating|score|rank|ranking|index|[sod]|\d+_(to_)?\d+))+$")  # as in "Severity (S)"

Text = Annotated[str, scalar(lambda text, _: clean_name(text), {"type": "string"})]
Judgement = Annotated[float, bounded(quantities.number, zero=False, most=limits.STRONGEST_JUDGEMENT)]
Preference = Annotated[str, one_of(*PREFERENCES)]
Detection = Annotated[str, one_of("easy", "hard", "hidden", "unknown")]
Pattern = Annotated[str, one_of("wear-out", "random", "early", "unknown")]
Policy = Annotated[str, one_of(*POLICIES)]


def _check_distinct(names: Iterable[str], holder: str) -> None:
    seen = set()
    for name in names:
        if same_text(name) in seen:
            raise ValueError(f"{quoted(name)} stands twice in {holder}. Keep one.")
        seen.add(same_text(name))


def _check_scale(terms: list[str] | None) -> None:
    if terms is not None and not 2 <= len(terms) <= limits.TERMS:
        raise ValueError(f"a scale needs from 2 to {limits.TERMS} terms, and this has {len(terms)}.")
    _check_distinct(terms or (), "the scale")


class CriterionSpec(Spec):
    """Something on which each cause is rated."""

    short_form = "name"
    name: Name = key("The header of its column in the ratings.", REQUIRED)
    role: Annotated[str, one_of(*_NAMES_OF_ROLES, "other")] | None = key(
        "What it is to the risk priority number, the log and the policy. Default: by its name."
    )
    riskier: Annotated[str, one_of("higher", "lower")] | None = key("Which ratings mean more risk. Default: higher.")
    scale: list[Name] | None = key("Its own words, lowest first, for every rater.")
    range: list[Number] | None = key("For ratings in numbers: the least and the greatest possible, such as 1 and 10.")
    preference: Preference | None = key("Its own preference function. Default: the file's.")
    indifference: Amount | None = key("For u-shape, level and linear: a difference up to this counts for nothing.")
    threshold: Positive | None = key(
        "For v-shape, level and linear: a difference past this counts in full. For gaussian: its standard deviation."
    )

    @property
    def plays(self) -> str:
        name = _AFTER_A_ROLE.sub("", fold(self.name))
        by_name = (role for role, names in _NAMES_OF_ROLES.items() if name in names.split())
        return self.role or next(by_name, "other")

    def check(self, scope: Scope) -> None:
        _check_scale(self.scale)
        if self.range is not None and not (len(self.range) == 2 and self.range[0] < self.range[1]):
            raise ValueError("range needs two numbers, the lesser first, such as [1, 10].")
        if self.range and self.scale:
            raise ValueError("scale is for words and range is for numbers. Keep one.")
        if self.threshold is not None and (self.indifference or 0) >= self.threshold:
            raise ValueError("indifference must be less than threshold.")


class PairSpec(Spec):
    """One criterion set against another."""

    more: Name = key("The criterion that matters more.", REQUIRED)
    less: Name = key("The criterion that matters less.", REQUIRED)
    times: Judgement = key("How much more: 1 is equally, 3 moderately, 5 strongly, 9 extremely.", REQUIRED)


class JudgeSpec(Spec):
    """One of several people who compare the criteria."""

    name: Name = key("Who it is.", REQUIRED)
    comparisons: list[list[Judgement]] | None = key("How many times each row's criterion outweighs each column's.")
    pairs: list[PairSpec] | None = key("Instead of comparisons: the criteria, two at a time.")

    def check(self, scope: Scope) -> None:
        if (self.comparisons is None) == (self.pairs is None):
            raise ValueError("give either comparisons or pairs.")


class RaterSpec(Spec):
    """Someone who rates the causes."""

    short_form = "name"
    name: Name = key("As in the ratings.", REQUIRED)
    scale: list[Name] | None = key("Their own words, lowest first. Default: the file's scale.")
    weight: Amount | None = key("Their weight, given for all raters or for none.")

    def check(self, scope: Scope) -> None:
        _check_scale(self.scale)


class CauseSpec(Spec):
    """What is known of a cause beside its ratings."""

    short_form = "name"
    name: Name = key("As in the ratings.", REQUIRED)
    description: Text = key("The cause in a few words.", "")
    component: Text = key("What fails; its bone in the fishbone diagram.", "")
    pattern: Pattern | None = key("How its failure rate goes with age. Default: as the log shows, else unknown.")
    detection: Detection | None = key(
        "Whether it can be seen coming, or hidden if even the failure goes unseen. Default: by its rating."
    )
    policy: Policy | None = key("A policy that is already decided, in place of the rule's.")
    in_log: list[Name] | None = key("What the log calls it; * stands for any text. Default: its name or description.")
    equipment: list[Name] | None = key("The only equipment in the log that counts for it.")


class LogSpec(Spec):
    """A stoppage log, from which occurrence and downtime are taken."""

    short_form = "file"
    file: FileName = key("CSV or Excel.", REQUIRED)
    sheet: Name | None = key("The sheet of a workbook.")
    where: list[Name] | None = key("Keep the rows that meet each HEADER=VALUE or HEADER!=VALUE.")
    map: dict[str, Text] | None = key("The header of each role, where it is not recognised.")
    since: Name | None = key("The date at which the window starts.")
    until: Name | None = key("The date at which the window ends.")
    dates: Annotated[str, one_of("dmy", "mdy", "ymd")] | None = key("The order in dates, where they do not show it.")
    decimal: Annotated[str, one_of("point", "comma")] | None = key("The decimal mark, where numbers do not show it.")
    unit: Name | None = key("Of durations whose header has none, such as min.")
    timezone: Name | None = key("Such as Europe/Berlin, to allow for daylight saving.")
    capacity: Positive | None = key("The rating against which a lost capacity counts.")


class RuleSpec(Spec):
    """A policy, for the causes that meet all of the conditions given."""

    policy: Policy = key("What to do.", REQUIRED)
    risk: Annotated[str, one_of("low", "medium", "high")] | None = key("Only for this level of risk.")
    detection: Detection | None = key("Only for causes that are this easy to detect.")
    pattern: Pattern | None = key("Only for this failure pattern.")


class PolicySpec(Spec):
    """How a policy is suggested. Scores and ratings run from 0 at the least risk to 1 at the most."""

    low_risk: Chance = key("A score below this is a low risk.", 0.4)
    high_risk: Chance = key("A score of this or more is a high risk.", 0.55)
    severe: Chance = key("A severity or safety rating of this or more is a high risk, whatever the score.", 0.75)
    hard_to_detect: Chance = key("A detection rating above this is hard to detect.", 0.5)
    rules: list[RuleSpec] | None = key("In place of the usual rules. The first that fits a cause decides.")

    def check(self, scope: Scope) -> None:
        if self.low_risk > self.high_risk:
            raise ValueError(f"low_risk ({self.low_risk:g}) is above high_risk ({self.high_risk:g}). Change one.")


class FmeaSpec(JobSpec):
    """Failure causes, and a team's ratings of them."""

    criteria: list[CriterionSpec] = key("What each cause is rated on.", REQUIRED)
    weights: dict[str, Amount] | None = key("Each criterion's weight, given directly. They need not add up to 1.")
    comparisons: list[list[Judgement]] | None = key("How many times each row's criterion outweighs each column's.")
    pairs: list[PairSpec] | None = key("Instead of comparisons: the criteria, two at a time.")
    judges: list[JudgeSpec] | None = key("Instead of one set of comparisons: a set from each of several people.")
    weighting: Annotated[str, one_of("eigenvector", "column-mean")] = key(
        "How comparisons become weights.", "eigenvector"
    )
    scale: list[Name] = key("The words for ratings, lowest first.", SEVEN_TERMS)
    ratings: FileName | None = key("A CSV or Excel table, with a row for each rater and cause.")
    sheet: Name | None = key("The sheet that holds the ratings.")
    raters: list[RaterSpec] | None = key("The raters: for a blank workbook, or to give their scales or weights.")
    rater_weights: Annotated[str, one_of("overall", "by-cause", "equal")] = key(
        "Where no weights are given: by certainty and agreement, overall or cause by cause, or equal.", "overall"
    )
    certainty_share: Chance = key("How much of a rater's weight comes from certainty; the rest is agreement.", 0.5)
    causes: list[CauseSpec] | None = key("The causes: for a blank workbook, or to say more about them.")
    preference: Preference = key("How a difference in ratings becomes a preference.", "midpoint")
    draws: Annotated[int, scalar(quantities.count)] = key("How many draws show how sure the ranks are.", 2000)
    seed: Annotated[int, bounded(quantities.count)] = key("Of the random numbers.", 1)
    weight_spread: Chance = key("In the draws, each criterion's weight varies by up to this share of itself.", 0.25)
    hyper_entropy: Chance = key("Of the middle term of a scale. Less makes the clouds, and the ranges, tighter.", 0.1)
    log: LogSpec | None = key("A stoppage log, from which occurrence and downtime are taken.")
    policy: PolicySpec | None = key("How a policy is suggested for each cause.")

    @classmethod
    def expanded(cls, node: Any) -> Any:
        """Weights may also be listed in the order of the criteria."""
        weights, criteria = (node.get(name) if isinstance(node, Block) else None for name in ("weights", "criteria"))
        if not (isinstance(weights, list) and isinstance(criteria, list)):
            return node
        if len(weights) != len(criteria):
            raise ValueError(f"there are {len(weights)} weights for {len(criteria)} criteria. Give one for each.")
        names = [str(item.get("name")) if isinstance(item, dict) else str(item) for item in criteria]
        by_name = block_at(dict(zip(names, weights, strict=True)), place_of(weights))
        return block_at(node | {"weights": by_name}, node.place)

    def check(self, scope: Scope) -> None:
        for name, check in (
            ("criteria", self._check_criteria),
            ("scale", lambda: _check_scale(self.scale)),
            ("raters", lambda: _check_names(self.raters or [], "raters", limits.RATERS)),
            ("causes", lambda: _check_names(self.causes or [], "causes", limits.CAUSES)),
            ("judges", lambda: _check_names(self.judges or [], "judges", limits.RATERS)),
            ("draws", self._check_draws),
        ):
            try:
                check()
            except ValueError as error:
                raise InputError(str(error), self.place(name)) from None
        ways = [name for name in ("weights", "comparisons", "pairs", "judges") if getattr(self, name) is not None]
        if len(ways) > 1:
            raise InputError(f"{ways[0]} and {ways[1]} both weigh the criteria. Keep one.", self.place(ways[1]))

    def _check_criteria(self) -> None:
        if not self.criteria:
            raise ValueError("there are no criteria. Give some, such as [severity, occurrence, detection].")
        _check_names(self.criteria, "criteria", limits.CRITERIA)
        players: dict[str, str] = {}
        for criterion in self.criteria:
            first = players.setdefault(criterion.plays, criterion.name)
            if first != criterion.name and criterion.plays not in ("other", "safety"):
                both = f"{quoted(first)} and {quoted(criterion.name)}"
                raise ValueError(f"{both} both stand for {criterion.plays}. Give one of them role: other.")

    def _check_draws(self) -> None:
        if not 100 <= self.draws <= limits.DRAWS:
            raise ValueError(f"draws must be from 100 to {limits.DRAWS:,}, not {self.draws:,}.")


def read_spec(source: Source, changes: Changes) -> tuple[Job, FmeaSpec, list[str]]:
    """The file, its keys and its warnings. Short forms are spelt out first, so that `safety.role` can be set."""
    job = Job.open(source)
    written = job.document
    spelt_out: dict[str, Any] = {"log": LogSpec.expanded(written["log"])} if "log" in written else {}
    for name, model in (("criteria", CriterionSpec), ("raters", RaterSpec), ("causes", CauseSpec)):
        if isinstance(items := written.get(name), list):
            spelt_out[name] = items_at(map(model.expanded, items), place_of(items))
    job = replace(job, document=block_at(written | spelt_out, written.place)).changed(changes)
    spec, scope = job.read(FmeaSpec, "the file")
    return job, spec, scope.warnings


def _check_names(items: Sequence[CriterionSpec | RaterSpec | CauseSpec | JudgeSpec], holder: str, most: int) -> None:
    if len(items) > most:
        raise ValueError(f"{len(items):,} {holder} are past the limit of {most:,}. Leave some out.")
    _check_distinct((item.name for item in items), holder)
