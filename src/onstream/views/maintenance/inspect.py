"""The view of `inspect`."""

from collections.abc import Iterator
from dataclasses import replace

from onstream.inputs.quantities import HOURS_PER_YEAR
from onstream.maintenance.inspect import Inspection
from onstream.maintenance.renewal.choice import Plan
from onstream.views.figures import capital, number, percent
from onstream.views.maintenance.common import cost_plot, range_text, with_unit
from onstream.views.maintenance.plans import Terms, about, events_table, low_part
from onstream.views.parts import Cell, Part, Table, View

_METHODS = {
    "hidden failure": "A failure stays hidden until the next test. A test finds it surely, and the repair renews.",
    "delay time": "Christer's delay-time model: defects arise at random, and break down unless found in time.",
    "frequency": "Jardine's model: avoidable breakdowns go as a power of the interval, through today's rate.",
}


def inspection_view(result: Inspection) -> View:
    plan, present = result.plan, result.present
    terms = Terms(result.time_unit, result.currency, result.objective == "cost")
    # The target fixes the downtime, so what moves is the cost.
    moving = replace(terms, by_cost=True) if result.objective == "target" else terms
    shown = {"Advised": plan} | ({"Today": present} if present else {})
    parts = [
        _table(shown, terms),
        *_curve(result, shown, terms),
        *([events_table(shown)] if plan.per_year or present else []),
        *moving.sensitivity(result.sensitivity, plan),
    ]
    sureness = "as sure as the figures given"
    if result.method == "frequency":
        sureness = "rests on an assumed link between inspections and breakdowns"
    return View(
        f"Inspection: {result.name}",
        list(_finding(result, terms)),
        parts,
        f"{_METHODS[result.method]} An interval runs from the end of one to the start of the next.",
        result.warnings,
        actions=terms.actions(plan, present, f"{result.name}: {_order(plan, terms)}", sureness, _target_gain(result)),
    )


def _target_gain(result: Inspection) -> str:
    """What is gained, where a target and not a saving sets the interval."""
    target, present = result.target, result.present
    if not (target and target.met and target.decides):
        return ""
    gain = f"meets the target of {100 * target.unavailability:.6g}% unavailability"
    if present is None:
        return gain
    if present.unavailability > target.unavailability:
        return f"{gain}, against {percent(present.unavailability)} today"
    return f"still {gain}" + (", with fewer tests" if (result.interval or 0) > (present.interval or 0) else "")


def _order(plan: Plan, terms: Terms) -> str:
    verb = "test" if plan.name == "hidden failure" else "inspect"
    return f"{verb} every {terms.time(plan.interval)}" if plan.interval else f"never {verb}"


def _finding(result: Inspection, terms: Terms) -> Iterator[str]:
    plan, present, target = result.plan, result.present, result.target
    goal = f"the target of {100 * target.unavailability:.6g}%" if target else ""
    if target and not target.met:
        yield f"No allowed interval meets {goal}. That takes a better device, a second one, or quicker work."
    outcome = terms.outcome(plan)
    if result.method == "hidden failure":
        cost = f", and costs {about(plan.yearly_cost, terms.currency)} a year" if plan.yearly_cost else ""
        outcome = f"It is then failed or out {percent(plan.unavailability)} of the time{cost}."
    if not plan.interval:
        yield f"Doing nothing is best: {_order(plan, terms)}, since that would not repay itself. {outcome}"
    elif target and not target.met:
        yield f"The nearest is to {_order(plan, terms)}. {outcome}"
    else:
        yield f"{capital(_order(plan, terms))}. {outcome}"
    if target and target.intervals:
        role = "sets this interval" if target.decides else "is met"
        yield f"{capital(goal)} {role}: it allows {range_text(target.intervals, terms.time_unit)}."
    if present:
        priced = replace(terms, by_cost=True) if result.objective == "target" and plan.yearly_cost else terms
        yield from priced.against(plan, present, _order(present, terms))
        if target and present.unavailability > target.unavailability:
            yield f"Today's unavailability, {percent(present.unavailability)}, misses the target."
    if not (target and target.decides):
        yield from terms.leeway(plan)


def _table(plans: dict[str, Plan], terms: Terms) -> Table:
    priced, stops = (any(getattr(p, key) for p in plans.values()) for key in ("yearly_cost", "yearly_downtime"))
    rows: list[list[Cell]] = [
        [
            name,
            number(plan.interval) if plan.interval else "never",
            number(plan.yearly_cost) if priced else "",
            percent(plan.unavailability) if stops else "",
            number(plan.yearly_downtime) if stops else "",
            terms.span(plan, plan.within_1_percent),
            terms.span(plan, plan.within_5_percent),
        ]
        for name, plan in plans.items()
    ]
    headers = ["Plan", f"Interval ({terms.time_unit})", with_unit("Yearly cost", terms.currency), "Unavailability"]
    return Table("Intervals", [*headers, "Down (h a year)", "Within 1%", "Within 5%"], rows).without_blank_columns()


def _curve(result: Inspection, plans: dict[str, Plan], terms: Terms) -> Iterator[Part]:
    plan = result.plan
    if not plan.curve:
        return
    marks = {name: (one.interval, terms.loss(one)) for name, one in plans.items() if one.interval}
    levels = {f"{name}: never": terms.loss(one) for name, one in plans.items() if not one.interval}
    title = f"The best interval is {terms.time(plan.interval)}" if plan.interval else "No interval beats doing nothing"
    if result.target and result.objective == "target":
        levels["Target"] = result.target.unavailability * HOURS_PER_YEAR
        title = f"The target allows up to {terms.time(plan.interval)}" if result.target.met else "The target is too low"
    ceiling = max(2.5 * terms.loss(plan), *(1.15 * terms.loss(one) for one in plans.values()))
    curve = low_part(plan.curve, ceiling) or plan.curve
    yield cost_plot(title, {terms.loss_title: curve}, f"Interval ({terms.time_unit})", terms.loss_title, marks, levels)
