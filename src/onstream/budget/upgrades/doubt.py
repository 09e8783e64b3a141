"""How far the answer may be from the best, which limits hold it back, and whether fresh luck confirms it."""

from dataclasses import dataclass

from onstream.budget.upgrades.choose import Choice
from onstream.budget.upgrades.judge import Judge, Outcome
from onstream.budget.upgrades.plant_job import full_income
from onstream.budget.upgrades.results import Confirmation
from onstream.budget.upgrades.spec import NPV


@dataclass(frozen=True)
class Gap:
    """How much better, or for a target how much cheaper, another allowed set may be."""

    size: float
    basis: str


def gap_of(judge: Judge, choice: Choice) -> Gap:
    best = choice.best
    if judge.reaches(best):
        return _cost_gap(judge, choice)
    if choice.complete and judge.variants:
        intervals = (rival.gain_interval(best, judge.aim) for rival in choice.candidates)
        return Gap(max(0.0, *(interval[1] for interval in intervals if interval)), "95% intervals")
    if choice.complete:
        return Gap(0.0, "proven")
    if choice.bound is not None:
        return Gap(max(0.0, choice.bound - best.values[judge.aim]), "proven")
    measure = "production" if judge.aim == NPV else judge.aim
    fullest = [judge.known.get(chosen) for chosen in judge.menu.fullest_sets()]
    ceiling, basis = 1.0, "no plant exceeds 100%"
    if fullest and all(fullest):
        highest = max(outcome.values[measure] for outcome in judge.known.values())
        # A smaller set that beats the fullest ones shows that some option does harm.
        if highest <= max(outcome.values[measure] for outcome in fullest if outcome):
            ceiling, basis = highest, "if no option does harm"
    if judge.aim != NPV:
        return Gap(ceiling - best.values[measure], basis)
    assert judge.annuity
    income = max(full_income(judge.menu.plant_with(needs)) or 0.0 for needs in judge.menu.needs)
    savings = sum(max(0.0, -option.yearly_cost) for option in judge.menu.options)
    richest = judge.annuity * (income * ceiling + savings - judge.base.values["earnings"])
    return Gap(max(0.0, richest - best.values[NPV]), basis)


def _cost_gap(judge: Judge, choice: Choice) -> Gap:
    floor = choice.best.cost if choice.complete else choice.bound or 0.0
    if not judge.variants:
        return Gap(max(0.0, choice.best.cost - floor), "proven")
    may_reach = (o.cost for o in choice.candidates if o.intervals and o.intervals[judge.aim][1] >= (judge.target or 0))
    return Gap(max(0.0, choice.best.cost - min([floor, *may_reach])), "95% intervals")


def binding(judge: Judge, choice: Choice) -> dict[str, Outcome]:
    """The resources of which a better set was seen to need more, each with the set that needs least of it."""
    menu = judge.menu
    better = [other for other in choice.beyond if judge.betters(other, choice.best)]
    past_one_limit = [other for other in better if len(menu.exceeded(other.chosen)) == 1]
    found = {}
    for resource in menu.budget:
        if needing := [other for other in past_one_limit or better if resource in menu.exceeded(other.chosen)]:
            found[resource] = min(needing, key=lambda other: (menu.cost(other.chosen, resource), -other.merit))
    return found


def confirmation(fresh: Judge, first: Judge, choice: Choice) -> Confirmation:
    """The winner was picked partly for its luck, so it is judged again, beside the next best."""
    assert fresh.variants
    others = [outcome for outcome in choice.candidates if outcome is not choice.best]
    best, rival = fresh(choice.best.chosen), fresh(first.best_of(others).chosen) if others else None
    lead = best.gain_interval(rival, fresh.aim) if rival else None
    if first.reaches(choice.best):
        assert best.intervals
        confirmed = best.intervals[fresh.aim][0] >= (fresh.target or 0)
    else:
        confirmed = lead is None or lead[0] > 0
    return Confirmation(
        seed=fresh.variants.settings.seed,
        confirmed=confirmed,
        runner_up=fresh.menu.names(rival.chosen) if rival else None,
        lead=best.values[fresh.aim] - rival.values[fresh.aim] if rival else None,
        lead_interval=lead,
    )
