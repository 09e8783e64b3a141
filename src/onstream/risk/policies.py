"""A suggested policy for each cause, by the first rule that fits its risk, its detection and its pattern."""

from onstream.risk.clouds import TOLERANCE
from onstream.risk.results import Advice, Rule, Rulebook
from onstream.risk.spec import CauseSpec, PolicySpec

USUAL_RULES = (
    Rule("failure-finding", detection="hidden"),
    Rule("run to failure", risk="low"),
    Rule("on condition", detection="easy"),
    Rule("scheduled", pattern="wear-out"),
    Rule("redesign", risk="high"),
    Rule("run to failure"),
)
DETECTION_IN_WORDS = {
    "easy": "easy to detect",
    "hard": "hard to detect",
    "hidden": "hidden",
    "unknown": "detection unknown",
}
PATTERN_IN_WORDS = {
    "wear-out": "wears out",
    "random": "random",
    "early": "fails early",
    "unknown": "pattern unknown",
}


def rulebook_of(given: PolicySpec | None) -> Rulebook:
    spec = given or PolicySpec()
    own = tuple(Rule(rule.policy, rule.risk, rule.detection, rule.pattern) for rule in spec.rules or ())
    return Rulebook(spec.low_risk, spec.high_risk, spec.severe, spec.hard_to_detect, own or USUAL_RULES)


def advice_for(
    cause: CauseSpec, score: float, harm: float | None, non_detection: float | None, pattern: str, book: Rulebook
) -> Advice:
    """`harm` is the higher of its severity and safety ratings, and `pattern` is what a log shows."""
    risk = "high" if score + TOLERANCE >= book.high_risk else "medium" if score + TOLERANCE >= book.low_risk else "low"
    reason = f"{risk} risk"
    if risk != "high" and harm is not None and harm + TOLERANCE >= book.severe:
        risk, reason = "high", "high risk by its harm alone"
    detection = "unknown"
    if non_detection is not None:
        detection = "hard" if non_detection - TOLERANCE > book.hard_to_detect else "easy"
    detection, pattern = cause.detection or detection, cause.pattern or pattern
    reason += f", {DETECTION_IN_WORDS[detection]}, {PATTERN_IN_WORDS[pattern]}"
    if cause.policy:
        return Advice(cause.policy, None, risk, detection, pattern, f"as given; {reason}")
    number, policy = _first_fit(book, risk, detection, pattern)
    # Where finding something out could change the advice, say so.
    if detection == "unknown" and (other := _first_fit(book, risk, "easy", pattern)[1]) not in (policy, None):
        reason += f"; {other} if it is easy to detect"
    if pattern == "unknown" and (other := _first_fit(book, risk, detection, "wear-out")[1]) not in (policy, None):
        reason += f"; {other} if it wears out"
    return Advice(policy, number, risk, detection, pattern, reason)


def _first_fit(book: Rulebook, risk: str, detection: str, pattern: str) -> tuple[int | None, str | None]:
    for number, rule in enumerate(book.rules, 1):
        if rule.risk in (None, risk) and rule.detection in (None, detection) and rule.pattern in (None, pattern):
            return number, rule.policy
    return None, None
