"""The view of `replace`."""

from collections.abc import Iterator

from onstream.maintenance.renewal.choice import Plan
from onstream.maintenance.replace import Replacement
from onstream.maintenance.replacing.doubt import Doubt
from onstream.maintenance.replacing.economic import KEPT_YEARS
from onstream.views.figures import NONE, capital, number, percent, plural
from onstream.views.maintenance.common import cost_plot, with_unit
from onstream.views.maintenance.plans import Terms, about, events_table, low_part
from onstream.views.parts import Axis, Bars, Cell, Part, Table, View

_CURVES = 4  # more would hide each other
_SLIGHT = 0.01  # a saving too small to be worth a change


def replacement_view(result: Replacement) -> View:
    terms = Terms(result.time_unit, result.currency, result.objective == "cost")
    plans = {plan.name: plan for plan in result.policies}
    best, varied = plans[result.best], plans[result.sensitivity_of]
    shown = {"Advised": best} | ({"Today": result.present} if result.present else {})
    parts = [
        *_policies(result, terms),
        *_charts(result, best, terms),
        events_table(shown),
        *(_doubt_table(result.uncertainty, terms) if result.uncertainty else ()),
        *terms.sensitivity(result.sensitivity, varied),
        Table("Policies not compared", ["Policy", "It needs"], list(result.not_compared.items()), brief=False),
    ]
    order = f"{result.name}: {_order(best, terms)}"
    return View(
        f"Replacement: {result.name}",
        list(_finding(result, best, terms)),
        parts,
        _method(result, terms),
        result.warnings,
        actions=terms.actions(best, result.present, order, _sureness(result, best, terms)),
    )


def _order(plan: Plan, terms: Terms) -> str:
    if not plan.acts:
        if plan.name == "economic life":
            return "keep it"
        return "repair it, and never replace it" if "minimal repairs" in plan.per_year else "run it to failure"
    time = terms.time(plan.interval)
    if plan.name == "condition":
        watch = f"inspect every {time}" if plan.interval else "monitor it"
        return f'{watch}, and replace it once it has reached "{plan.threshold}"'
    if plan.name == "repair limit":
        return f"repair a failure if that costs at most {about(plan.cost_limit or 0, terms.currency)}, and else replace"
    if plan.name == "opportunistic" and plan.bound == "shortest":
        return f"replace at every stop that comes, from a running age of {time}"
    return {
        "age": f"replace at a running age of {time}",
        "block": f"replace every {time}, however new the unit",
        "minimal repair": f"replace every {time}, and only repair in between",
        "overhaul": f"overhaul every {time}, but after {plural(plan.overhauls or 0, 'overhaul')} replace it instead",
        "opportunistic": f"replace at the first stop after a running age of {time}",
        "economic life": f"replace at an age of {time}",
    }[plan.name]


def _finding(result: Replacement, best: Plan, terms: Terms) -> Iterator[str]:
    order, present = _order(best, terms), result.present
    if best.acts:
        yield f"{capital(order)}. {terms.outcome(best)}"
    else:
        yield f"Doing nothing is best: {order}. {_why_idle(result)} {terms.outcome(best)}"
    if present:
        yield from terms.against(best, present, _order(present, terms))
    yield from terms.leeway(best)
    idle = next((plan for plan in result.policies if plan.name == "run to failure"), None)
    if best.acts and idle and 0 < terms.loss(idle) - terms.loss(best) < _SLIGHT * terms.loss(idle):
        yield "Running to failure is within 1% of that, so doing nothing is as good in practice."
    if result.method == "minimax" and best.acts:
        yield "This is the cautious answer: no life with that mean and spread makes it worse than stated."
    if result.present_value is not None:
        total = about(result.present_value, terms.currency)
        yield f"Discounted at {100 * result.discount_rate:g}% a year, all its future costs are worth {total} today."
    if result.uncertainty:
        yield _doubt_words(result.uncertainty, terms)


def _why_idle(result: Replacement) -> str:
    life = result.life
    if result.best == "economic life":
        return f"Its running cost does not rise enough to repay a new one within {KEPT_YEARS} years."
    if result.method == "minimax" and "age" in result.not_compared:
        return "With only a mean life known, planned replacement could cost more than it saves."
    if result.method == "minimax":
        return "For every age, some life with that mean and spread makes planned replacement the worse."
    if len(result.policies) == 1 and result.best == "run to failure":
        return "It is the only policy that the file allows; add planned to compare others."
    if life and (life.law == "exponential" or (life.shape or 2) <= 1):
        return "It does not wear out, so a new one is no better than an old one."
    if any(plan.acts and (plan.saving or 0) > 0 for plan in result.policies) and result.uncertainty:
        return "Planned work would save too little for the data to vouch for it."
    return "Planned work would not repay itself."


def _doubt_words(doubt: Doubt, terms: Terms) -> str:
    start = f"The life is fitted to {plural(doubt.failures, 'failure')}."
    costs = " to ".join(map(terms.amount, doubt.cost_range))
    if doubt.policy == "run to failure":
        return f"{start} A year is likely to bring from {costs}."
    if not doubt.chance_acting_pays:
        return f"{start} Under none of {doubt.draws} plausible lives would acting pay. Most give {costs} a year."
    unit = terms.currency if doubt.policy == "repair limit" else terms.time_unit
    low, high = ("never" if end is None else f"{about(end)} {unit}".strip() for end in doubt.best_range)
    reach = f" The true best is likely anywhere from {low} to {high}." if doubt.best_range[0] else ""
    return (
        f"{start}{reach} Not knowing the life may add {terms.amount(doubt.mean_regret)} a year on average, "
        f"and is unlikely to add more than {terms.amount(doubt.high_regret)}."
    )


def _sureness(result: Replacement, best: Plan, terms: Terms) -> str:
    if doubt := result.uncertainty:
        evidence = plural(doubt.failures, "recorded failure")
        if doubt.chance_of_saving is None:
            return f"rests on {evidence}"
        chance = "over 99%" if doubt.chance_of_saving > 0.99 else f"{doubt.chance_of_saving:.0%}"
        return f"{chance} likely to save, judging by {evidence}"
    if result.method == "minimax":
        return "cautious: it allows for the worst life that fits what is known"
    leeway = f"; {terms.span(best, best.within_5_percent)} does within 5% as well" if best.within_5_percent else ""
    return f"as sure as the figures given{leeway}"


def _setting(plan: Plan, terms: Terms) -> str:
    if not plan.acts:
        return "" if plan.name == "run to failure" else "never pays"
    words = [
        terms.time(plan.interval) if plan.interval else "",
        f"up to {about(plan.cost_limit, terms.currency)}" if plan.cost_limit else "",
        plural(plan.overhauls, "overhaul") if plan.overhauls else "",
        f'at "{plan.threshold}"' if plan.threshold else "",
        "at a bound" if plan.bound else "",
    ]
    return ", ".join(filter(None, words))


def _policies(result: Replacement, terms: Terms) -> Iterator[Table]:
    ranked = sorted(result.policies, key=lambda plan: (plan.name != result.best, terms.loss(plan)))
    named = [(capital(plan.name), plan) for plan in ranked]
    if result.present:
        named.append((f"Today: {result.present.name}", result.present))
    stops, costs = any(plan.yearly_downtime for plan in ranked), any(plan.yearly_cost for plan in ranked)
    rows: list[list[Cell]] = [
        [
            name,
            _setting(plan, terms),
            number(plan.yearly_cost) if costs else "",
            percent(plan.availability) if stops else "",
            "" if plan.saving is None else number(terms.gain(plan)),
            terms.span(plan, plan.within_1_percent),
            terms.span(plan, plan.within_5_percent),
        ]
        for name, plan in named
    ]
    saving = with_unit("Saving", terms.currency if terms.by_cost else "h a year")
    headers = ["Policy", "Setting", with_unit("Yearly cost", terms.currency), "Availability", saving]
    yield Table("Policies, best first", [*headers, "Within 1%", "Within 5%"], rows).without_blank_columns()


def _curve_title(plan: Plan, terms: Terms) -> str:
    if not plan.acts:
        return "Acting never pays"
    if plan.cost_limit:
        return f"The best repair limit is {about(plan.cost_limit, terms.currency)}"
    if plan.threshold:
        return f"The best interval between inspections is {terms.time(plan.interval)}"
    return f"The {plan.name} policy is at its best at {terms.time(plan.interval)}"


def _charts(result: Replacement, best: Plan, terms: Terms) -> Iterator[Part]:
    idle = [plan for plan in result.policies if not plan.acts]
    levels = {capital(_order(plan, terms)): terms.loss(plan) for plan in idle}
    marked = {"Advised": best} | ({"Today": result.present} if result.present else {})
    ceiling = max(2 * terms.loss(best), *(1.15 * terms.loss(plan) for plan in (*marked.values(), *idle[:1])))
    levels = {name: level for name, level in levels.items() if level <= ceiling}
    wanted = {plan.name for plan in marked.values()}
    for in_money in (False, True):
        plans = [plan for plan in result.policies if plan.curve and (plan.name == "repair limit") == in_money]
        plans = sorted(plans, key=lambda plan: (plan.name not in wanted, terms.loss(plan)))[:_CURVES]
        curves = {capital(plan.name): low_part(plan.curve, ceiling) for plan in plans}
        if not any(curves.values()):
            curves = {capital(plan.name): list(plan.curve) for plan in plans}
        if not plans:
            continue
        marks = {
            name: (setting, terms.loss(plan))
            for name, plan in marked.items()
            if (setting := plan.cost_limit if in_money else plan.interval)
        }
        title = _curve_title(min(plans, key=terms.loss), terms)
        x_title = with_unit("Repair limit", terms.currency) if in_money else f"Age or interval ({terms.time_unit})"
        yield cost_plot(title, curves, x_title, terms.loss_title, marks, levels)
    if len(result.policies) > 3:
        ranked = sorted(result.policies, key=terms.loss)
        losses = [terms.loss(plan) for plan in ranked]
        title = f"{capital(ranked[0].name)} {'costs' if terms.by_cost else 'stops it'} least"
        labels, texts = [capital(plan.name) for plan in ranked], [about(loss) for loss in losses]
        yield Bars(title, Axis(terms.loss_title), labels, {terms.loss_title: losses}, texts)


def _doubt_table(doubt: Doubt, terms: Terms) -> Iterator[Table]:
    rows: list[list[Cell]] = [
        [
            law.name,
            percent(law.support, decimals=0),
            number(law.mean),
            "never" if law.best is None else number(law.best),
            number(law.cost) if law.cost else NONE,
        ]
        for law in doubt.laws
    ]
    best = "Best limit" if doubt.policy == "repair limit" else f"Best interval ({terms.time_unit})"
    low, high = doubt.cost_range
    note = (
        f"Acting pays for {round(doubt.chance_acting_pays * doubt.draws)} of {doubt.draws} plausible lives. "
        f"For nine in ten, the advice comes to between {terms.amount(low)} and {terms.amount(high)} a year."
    )
    headers = ["Law", "Support", f"Mean life ({terms.time_unit})", best, terms.loss_title]
    yield Table(f"The {doubt.policy} policy under each law that fits", headers, rows, note)


def _method(result: Replacement, terms: Terms) -> str:
    words = ["Long-run figures, by the renewal-reward theorem. Ages and intervals are running time."]
    if life := result.life:
        shape = f" and shape {number(life.shape)}" if life.shape else ""
        law = f"is {life.law}, with" if life.law else "is the worst that fits the file, with"
        source = f", fitted to {life.fitted_to}" if life.fitted_to else ""
        words.append(f"The life {law} mean {terms.time(life.mean)}{shape}{source}.")
    return " ".join([*words, f'The sensitivity is that of the policy "{result.sensitivity_of}".'])
