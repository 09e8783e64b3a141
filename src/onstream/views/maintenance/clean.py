"""The view of `clean`."""

from collections.abc import Iterator

from onstream.maintenance.cleaning.results import CleaningPlan, Uncertainty
from onstream.maintenance.sensitivity import Outcome
from onstream.views.figures import money, number, percent, plural, rounded
from onstream.views.maintenance.clean_evidence import evidence_parts
from onstream.views.maintenance.common import cost_plot, range_text, sensitivity_parts, with_unit
from onstream.views.maintenance.plans import cost_words
from onstream.views.parts import Action, Axis, Cell, Guide, Part, Plot, Series, Table, Timeline, View

_SOURCES = {
    "formula": "The running cost is the file's formula.",
    "readings": "The running cost is fitted to readings by least squares.",
    "heater": "The running cost is that of lost heat and flow, with scale fitted to the heater's readings.",
    "evaporator": "The running cost is that of the steam in the heat balance.",
}
_BOUNDS = {
    "shortest_interval": "That is at a bound, the shortest run allowed: a shorter one would cost less.",
    "longest_interval": "That is at a bound, the longest run allowed: a longer one would cost less.",
    "train": "That is at a bound: a shorter run would cost less, but this rota has no room for it.",
    "running_cost": "That is at a bound, the longest run for which the running cost has a value.",
}
_SHOWN_OUTAGES = 300


def cleaning_plan_view(plan: CleaningPlan) -> View:
    parts = [
        _summary(plan),
        *_curve(plan),
        _costs(plan),
        *_acid(plan),
        *_train(plan),
        *_running_cost(plan),
        *evidence_parts(plan),
        *sensitivity_parts(
            plan.sensitivity,
            Outcome(plan.interval, plan.yearly_cost),
            what="interval",
            unit=plan.time_unit,
            cost_unit=plan.currency,
        ),
    ]
    method = (
        "The yearly cost is that of a cycle's running, cleaning and downtime, divided by its length. "
        f"An interval is running time, without the downtime. {_SOURCES[plan.method]}"
    )
    return View(f"Cleaning: {plan.name}", list(_finding(plan)), parts, method, plan.warnings, actions=_actions(plan))


def _time(plan: CleaningPlan, time: float | None) -> str:
    return "never" if time is None else f"{number(time)} {plan.time_unit}"


def _money(plan: CleaningPlan, amount: float) -> str:
    return money(rounded(amount), plan.currency).text


def _order(plan: CleaningPlan) -> str:
    if plan.interval is None:
        return f"Do not clean {plan.name}"
    whom = f"each of the {plan.train.heaters} heaters" if plan.train and plan.train.heaters > 1 else plan.name
    return f"Clean {whom} after every {_time(plan, plan.interval)} of running"


def _finding(plan: CleaningPlan) -> Iterator[str]:
    cost = f"{_money(plan, plan.yearly_cost)} a year"
    if plan.bound_by == "free_stops":
        yield "There is no best interval: by these figures, the more often it is cleaned the less it costs."
        yield "A stop costs no more than running does. Give the cleaning and its downtime their full price."
        return
    if plan.interval is None:
        yield f"Doing nothing is best for {plan.name}: no cleaning repays its cost. Left foul, it costs {cost}."
    elif not plan.worthwhile:
        yield f"No cleaning of {plan.name} repays its cost, so clean as seldom as allowed."
        yield f"That is at a bound, after every {_time(plan, plan.interval)} of running, and costs {cost}."
    else:
        yield f"{_order(plan)}, at a total cost of {cost}. {_BOUNDS.get(plan.bound_by or '', '')}".strip()
    yield from _arrangements(plan)
    if plan.present and plan.saving is not None:
        today = f"today's {_time(plan, plan.present.interval)}"
        if plan.saving == 0:
            yield f"Nothing is gained on {today}, which is already the best."
        elif plan.saving > 0:
            yield f"That saves {_money(plan, plan.saving)} a year against {today}."
        else:
            yield f"That is {_money(plan, -plan.saving)} a year more than {today}, which is outside the limits."
    if plan.interval is not None:
        yield f"A run of {range_text(plan.within_1_percent, plan.time_unit)} costs within 1% of the best."
    if plan.uncertainty:
        yield f"{_scatter(plan, plan.uncertainty)}."
    if plan.heater and plan.heater.plugging and plan.heater.plugging.weak:
        yield "The answer leans on a weak fit of plugging."


def _arrangements(plan: CleaningPlan) -> Iterator[str]:
    if plan.interval is None:
        return
    if (acid := plan.acid) and acid.cleanings:
        limit = " That is the most allowed: more would cost less." * acid.at_most
        every = _time(plan, acid.full_cleaning_every)
        yield f"Put {plural(acid.cleanings, 'acid cleaning')} between full ones, which then come every {every}.{limit}"
    elif acid:
        yield "No acid cleaning is allowed, but it would pay." if acid.at_most else "Acid cleaning does not pay."
    if train := plan.train:
        limit = f" That limit costs {_money(plan, train.cost_of_limit)} a year." * bool(train.cost_of_limit)
        stagger = _time(plan, train.stagger)
        yield f"Start their cleanings {stagger} apart, to have at most {train.out_at_once} out at once.{limit}"
    if (cap := plan.steam_cap) and cap.reached_after is not None and cap.least_output is not None:
        reached = f"Steam reaches its cap after {_time(plan, cap.reached_after)} of fouling"
        if cap.least_output < 1 - 1e-9:
            yield f"{reached}, and output is down to {percent(cap.least_output, decimals=1)} before a cleaning."
        else:
            yield f"{reached}; on this plan no output is lost."


def _scatter(plan: CleaningPlan, uncertainty: Uncertainty) -> str:
    low, high = uncertainty.interval
    if low is None:
        return "The scatter of the readings leaves little doubt that cleaning does not pay"
    if high is None:
        chance = percent(uncertainty.chance_worthwhile, decimals=0)
        return (
            f"The readings allow anything from {_time(plan, low)} to never (95%); the chance that it pays is {chance}"
        )
    if number(low).text == number(high).text:
        return "The scatter of the readings does not move the best interval"
    return f"The scatter of the readings puts the best interval at {range_text((low, high), plan.time_unit)} (95%)"


def _actions(plan: CleaningPlan) -> list[Action]:
    if plan.bound_by == "free_stops" or (plan.saving is not None and plan.saving <= 1e-4 * abs(plan.yearly_cost)):
        return []
    if plan.interval is None and not plan.present:
        return []
    text = (
        f"{plan.name}: " * bool(plan.train)
        + _order(plan)
        + (f" (today every {_time(plan, plan.present.interval)})" if plan.present else "")
    )
    if plan.acid and plan.acid.cleanings:
        text += f", with {plural(plan.acid.cleanings, 'acid cleaning')} between full ones"
    if plan._unpriced_downtime:
        sureness = "Unsure: downtime has no price"
    elif plan.heater and plan.heater.plugging and plan.heater.plugging.weak:
        sureness = "Unsure: it leans on a weak fit of plugging"
    elif plan.uncertainty:
        sureness = _scatter(plan, plan.uncertainty)
    else:
        sureness = f"As sure as the file's figures; {range_text(plan.within_1_percent, plan.time_unit)} is within 1%"
    gain = "The least yearly cost" if plan.saving is None else f"Saves {_money(plan, plan.saving)} a year"
    cost = cost_words(plan.yearly_cost, plan.present.yearly_cost if plan.present else None, plan.currency)
    return [Action(text, gain, sureness, cost, plan.saving, plan.currency)]


def _summary(plan: CleaningPlan) -> Table:
    unit = plan.time_unit
    rows: list[list[Cell]] = [["Best", number(plan.interval) if plan.interval else "never", number(plan.yearly_cost)]]
    if plan.present:
        rows.append(["Today", number(plan.present.interval), number(plan.present.yearly_cost)])
    if plan.never_cost is not None and plan.interval is not None:
        rows.append(["Never cleaned", "never", number(plan.never_cost)])
    for share, ends in ((0.01, plan.within_1_percent), (0.05, plan.within_5_percent)):
        most = plan.yearly_cost + share * abs(plan.yearly_cost)
        rows.append([f"Within {share:.0%} of the best", range_text(ends, unit).replace(f" {unit}", ""), number(most)])
    notes = []
    if (doubt := plan.uncertainty) and doubt.saving:
        notes.append(f"The saving is {' to '.join(_money(plan, end) for end in doubt.saving)} a year (95%).")
    if doubt and doubt.expected_loss is not None:
        notes.append(
            f"Exact knowledge of the fit would save about {_money(plan, rounded(doubt.expected_loss, 2))} more."
        )
    headers = ["Plan", f"Interval ({unit})", with_unit("Yearly cost", plan.currency)]
    return Table("Intervals", headers, rows, " ".join(notes))


def _curve(plan: CleaningPlan) -> Iterator[Plot]:
    marks = {"Best": (plan.interval, plan.yearly_cost)} if plan.interval else {}
    if plan.present and plan.present.yearly_cost is not None:
        other_count = plan.acid and plan.acid.present != plan.acid.cleanings  # which puts it off this curve
        today = f"Today, with {plural(plan.acid.present, 'acid cleaning')}" if plan.acid and other_count else "Today"
        marks[today] = (plan.present.interval, plan.present.yearly_cost)
    title = f"The cost is least at {_time(plan, plan.interval)}" if plan.interval else "The fewer cleanings, the better"
    if plan.curve:
        yield cost_plot(
            title + ", a bound" * bool(plan.bound),
            {"Yearly cost": plan.curve},
            f"Running time between cleanings ({plan.time_unit})",
            with_unit("Yearly cost", plan.currency),
            marks,
            {"Never cleaned": plan.yearly_cost} if plan.interval is None else {},
        )


def _costs(plan: CleaningPlan) -> Table:
    today = plan.present.yearly_cost if plan.present else None
    lines = [*((item.name, item.best, item.present) for item in plan.costs), ("Total", plan.yearly_cost, today)]
    rows: list[list[Cell]] = [[name, number(best), "" if now is None else number(now)] for name, best, now in lines]
    headers = ["Spent on", *(with_unit(title, plan.currency) for title in ("Best", "Today"))]
    return Table("Where the money goes in a year", headers, rows).without_blank_columns()


def _acid(plan: CleaningPlan) -> Iterator[Table]:
    if plan.acid:
        rows: list[list[Cell]] = [
            [str(one.cleanings), number(one.interval) if one.interval else "never", number(one.yearly_cost)]
            for one in plan.acid.options
        ]
        headers = ["Acid cleanings", f"Best interval ({plan.time_unit})", with_unit("Yearly cost", plan.currency)]
        yield Table("Acid cleanings between full ones", headers, rows, brief=len(rows) <= 15)


def _train(plan: CleaningPlan) -> Iterator[Part]:
    if not (train := plan.train) or not train.outages or not train.repeats_every:
        return
    unit, full = plan.time_unit, "Full cleaning" if plan.acid else "Cleaning"
    spans = [(f"Heater {o.heater}", o.start, o.end, "Acid cleaning" if o.acid else full) for o in train.outages]
    rows: list[list[Cell]] = [[name, number(start, 4), number(end, 4), kind] for name, start, end, kind in spans]
    note = f"It repeats every {_time(plan, train.repeats_every)}."
    yield Table("Rota", ["Heater", f"Out ({unit})", f"Back ({unit})", "For"], rows, note, brief=len(rows) <= 12)
    twice = [
        (name, start + shift, end + shift, kind)
        for shift in (0, train.repeats_every)
        for name, start, end, kind in spans
    ]
    if any(end > start for _, start, end, _ in spans):
        title = f"No more than {plural(train.out_at_once, 'heater')} out at once"
        yield Timeline(title, Axis(f"Time ({unit})"), twice[:_SHOWN_OUTAGES])


def _running_cost(plan: CleaningPlan) -> Iterator[Plot]:
    if not plan._running_cost or plan.bound_by == "free_stops":
        return
    times, costs = zip(*plan._running_cost, strict=True)
    guides = [Guide("x", plan.interval, "Clean")] if plan.interval else []
    if (cap := plan.steam_cap) and cap.reached_after and cap.reached_after < times[-1]:
        guides.append(Guide("x", cap.reached_after, "Steam cap"))
    title = "Running costs more as it fouls" if costs[-1] > costs[0] else "Running costs no more as time goes on"
    y = with_unit("Running cost" + " of one heater" * bool(plan.train), f"{plan.currency} per {plan.time_unit}".strip())
    x = Axis(f"Running time since a full cleaning ({plan.time_unit})", zero=True)
    yield Plot(title, x, Axis(y), [Series("line", "", times, costs)], guides)
