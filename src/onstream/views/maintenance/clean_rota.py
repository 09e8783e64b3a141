"""The view of `clean` for a train of unlike heaters."""

from collections.abc import Iterator
from dataclasses import replace

from onstream.maintenance.cleaning.results import CleaningPlan, CleaningRota, KindPlan
from onstream.maintenance.sensitivity import Outcome
from onstream.views.figures import count, money, number, plural, rounded
from onstream.views.maintenance.clean_evidence import evidence_parts
from onstream.views.maintenance.common import cost_plot, range_text, sensitivity_parts, with_unit
from onstream.views.maintenance.plans import cost_words
from onstream.views.parts import Action, Axis, Cell, Figure, Part, Table, Timeline, View

_METHOD = (
    "Each heater's cycle is the base period times a power of 2, so that its place in the rota never drifts. "
    "The search is not exhaustive; the lower bound holds for a rota of any form."
)
_SHOWN_PERIODS = 32
_BOUNDS = {
    "shortest": " That is at a bound: a shorter period leaves no room for the cleanings, or makes a run too short.",
    "longest": " That is at a bound: a longer period makes a run too long.",
}


def cleaning_rota_view(rota: CleaningRota) -> View:
    centre = Outcome(rota.period, rota.yearly_cost)
    evidence: list[Part] = []
    for kind in rota.kinds:
        evidence += [
            replace(part, title=f"{kind.name}: {part.title}") for part in evidence_parts(_own_line(kind.alone))
        ]
    parts = [
        _kinds(rota),
        *_turns(rota),
        *sensitivity_parts(rota.sensitivity, centre, what="period", unit=rota.time_unit, cost_unit=rota.currency),
        *(replace(part, brief=False) if isinstance(part, Table) else part for part in evidence),
    ]
    return View(f"Cleaning: {rota.name}", list(_finding(rota)), parts, _METHOD, rota.warnings, actions=_actions(rota))


def _own_line(plan: CleaningPlan) -> CleaningPlan:
    """Without the scaling lines of other groups, which have their turn under their own kinds."""
    if not plan.heater:
        return plan
    return replace(plan, heater=replace(plan.heater, lines=tuple(one for one in plan.heater.lines if one.chosen)))


def _money(rota: CleaningRota, amount: float) -> str:
    return money(rounded(amount), rota.currency).text


def _runs(rota: CleaningRota) -> str:
    cleaned = (kind for kind in rota.kinds if kind.interval)
    return ", ".join(f"{kind.name} after {number(kind.interval)} {rota.time_unit}" for kind in cleaned)


def _finding(rota: CleaningRota) -> Iterator[str]:
    cost, unit = f"{_money(rota, rota.yearly_cost)} a year", rota.time_unit
    if rota.period is None or not rota.within_1_percent or not rota.within_5_percent:
        yield f"Doing nothing is best for {rota.name}: no cleaning repays its cost. Left foul, it costs {cost}."
    else:
        yield f"Clean {_runs(rota)} of running, with at most {rota.out_at_once} out at once, at a total cost of {cost}."
        if left := [kind.name for kind in rota.kinds if not kind.interval]:
            yield f"Do not clean {', '.join(left)}: it does not repay its cost."
        yield f"The rota's base period is {number(rota.period)} {unit}.{_BOUNDS.get(rota.bound or '', '')}"
        near, far = (range_text(ends, unit) for ends in (rota.within_1_percent, rota.within_5_percent))
        yield f"A period of {near} costs within 1% of that, and one of {far} within 5%."
    if rota.saving is not None:
        verb = "saves" if rota.saving >= 0 else "adds"
        yield f"That {verb} {_money(rota, abs(rota.saving))} a year against today's intervals."
    plugging = {kind.name: kind.alone.heater.plugging for kind in rota.kinds if kind.alone.heater}
    if weak := [name for name, line in plugging.items() if line and line.weak]:
        yield f"The answer leans on a weak fit of plugging in {', '.join(weak)}."


def _actions(rota: CleaningRota) -> list[Action]:
    if rota.period is None or (rota.saving is not None and rota.saving <= 1e-4 * abs(rota.yearly_cost)):
        return []
    gain = "The least yearly cost found" if rota.saving is None else f"Saves {_money(rota, rota.saving)} a year"
    sureness = f"See its {plural(len(rota.warnings), 'warning')}" if rota.warnings else "As sure as the file's figures"
    text = f"{rota.name}: clean {_runs(rota)} of running"
    cost = cost_words(rota.yearly_cost, rota.present_cost, rota.currency)
    return [Action(text, gain, sureness, cost, rota.saving, rota.currency)]


def _interval(interval: float | None) -> Figure | str:
    return number(interval) if interval else "never"


def _kind_row(kind: KindPlan) -> list[Cell]:
    alone = kind.alone
    allowed = " to ".join(str(_interval(end)) for end in alone.uncertainty.interval) if alone.uncertainty else ""
    today = number(alone.present.interval) if alone.present else ""
    intervals = [_interval(kind.interval), _interval(alone.interval), allowed, today]
    return [kind.name, count(kind.heaters), *intervals, number(kind.yearly_cost)]


def _kinds(rota: CleaningRota) -> Table:
    intervals = [f"{title} ({rota.time_unit})" for title in ("In the rota", "Best alone", "Its 95% range", "Today")]
    note = (
        f"With no limit on heaters out, the train would cost {_money(rota, rota.cost_if_unlimited)} a year. "
        f"Within the limit, no rota can save more than {_money(rota, rota.yearly_cost - rota.lower_bound)} on this one."
    )
    headers = ["Kind", "Heaters", *intervals, with_unit("Yearly cost", rota.currency)]
    return Table(
        "Running time between cleanings", headers, list(map(_kind_row, rota.kinds)), note
    ).without_blank_columns()


def _turns(rota: CleaningRota) -> Iterator[Part]:
    if rota.period is None:
        return
    unit = rota.time_unit
    rows: list[list[Cell]] = [
        [turn.heater, *(number(time, 4) for time in (turn.start, turn.end, turn.every))] for turn in rota.turns
    ]
    headers = ["Heater", f"First out ({unit})", f"Back ({unit})", f"Then every ({unit})"]
    yield Table("Rota", headers, rows, brief=len(rows) <= 20)
    shown = min(max(2 * rota.period, *(turn.every for turn in rota.turns)), _SHOWN_PERIODS * rota.period)
    spans = [
        (turn.heater, turn.start + repeat * turn.every, turn.end + repeat * turn.every, "Cleaning")
        for turn in rota.turns
        for repeat in range(_SHOWN_PERIODS)
        if turn.start + repeat * turn.every < shown * (1 - 1e-9) and turn.end > turn.start
    ]
    if spans:
        yield Timeline(f"No more than {plural(rota.out_at_once, 'heater')} out at once", Axis(f"Time ({unit})"), spans)
    yield cost_plot(
        f"The cost is least at a period of {number(rota.period)} {unit}" + ", a bound" * bool(rota.bound),
        {"Yearly cost": rota.curve},
        f"Base period ({unit})",
        with_unit("Yearly cost", rota.currency),
        {"Best": (rota.period, rota.yearly_cost)},
    )
