"""What a reader should know before acting on a cleaning plan."""

from collections.abc import Iterator

import numpy as np

from onstream.inputs.errors import located
from onstream.maintenance.cleaning.cycle import FOREVER, Problem
from onstream.maintenance.cleaning.fouling import steam_wanted
from onstream.maintenance.cleaning.heater import PLUGGING
from onstream.maintenance.cleaning.regression import regress
from onstream.maintenance.cleaning.results import CleaningPlan

_RIVAL_AICC, _RIVAL_FACTOR = 4.0, 1.25
_AMPLE = 12  # times the steam that is needed


def unpriced_downtime(problem: Problem) -> list[str]:
    spec, found = problem.spec, []
    for name, written, stop in (
        ("cleaning", spec.cleaning, problem.cycle.full),
        ("acid", spec.acid, problem.cycle.acid),
    ):
        if written and stop.downtime and not stop.price:
            cause = (
                f"the downtime of {name} has no price, so stopped time counts as free, and even as running cost "
                "saved. That shortens the interval. Add downtime_cost."
            )
            found.append(located(cause, written.place("downtime")))
    return found


def doubts(problem: Problem, plan: CleaningPlan, dirtiest: float | None, hours: float) -> Iterator[str]:
    spec, unit = problem.spec, plan.time_unit
    yield from unpriced_downtime(problem)
    downtime = problem.cycle.full.downtime + problem.cycle.acid.downtime
    if spec.cleaning.downtime_cost and not downtime:
        yield located("downtime_cost plays no part without a downtime. Add one.", spec.cleaning.place("downtime_cost"))
    if spec.train and not downtime:
        yield located("without a downtime no heater is ever out. Add one to cleaning.", spec.place("train"))
    if plan.bound_by == "running_cost" or (plan.present and plan.present.yearly_cost is None):
        ending = "the heater is fully plugged after" if spec.heater else "the running cost has no finite value past"
        yield f"{ending} {min(problem.summed.end, FOREVER) / hours:.4g} {unit}, so no longer run can be costed."
    if spec.present_interval and spec.present_interval < problem.cycle.shortest_run:
        yield "today's interval would have more heaters out at once than the train allows."
    seen = problem.fouling.seen_until
    for whose, age in (("the best run", dirtiest), ("today's run", spec.present_interval)):
        if seen and age and age > 1.1 * seen:
            yield f"the data reach {seen / hours:.4g} {unit}, but {whose} goes on to {age / hours:.4g} {unit}."
    yield from _odd_supply(problem, plan)
    if plan.interval is None:
        rates = problem.fouling.rate(np.geomspace(1, FOREVER, 200))
        if rates[-1] < rates.max() - 0.01 * abs(rates.max()):
            yield "doing nothing rests on a running cost that falls with time. If it does not, add longest_interval."
    yield from _rival_laws(plan)
    yield from _weak_plugging(plan)


def _odd_supply(problem: Problem, plan: CleaningPlan) -> Iterator[str]:
    """A bare supply is in t/h, which is easily missed in a file whose other figures are by the day."""
    if not (cap := problem.spec.steam_cap) or not plan.steam_cap:
        return
    if plan.steam_cap.reached_after == 0:
        yield located("even when clean it needs more steam than the supply, which is in t/h.", cap.place("supply"))
    price = cap.steam_price or problem.fouling.steam_price or 1.0
    needed = float(steam_wanted(problem.fouling, cap, price, np.zeros(1))[0])
    if 0 < needed * _AMPLE < cap.supply:
        doubt = (
            f"the supply was read as {cap.supply:.4g} t/h, though when clean it needs only {needed:.3g} t/h. "
            f"If it is a day's supply, write {cap.supply:.4g} t/d."
        )
        yield located(doubt, cap.place("supply"))


def _rival_laws(plan: CleaningPlan) -> Iterator[str]:
    if not (chosen := next((fit for fit in plan.fits if fit.chosen), None)):
        return
    for fit in plan.fits:
        plausible = chosen.aicc is None or (fit.aicc is not None and fit.aicc < chosen.aicc + _RIVAL_AICC)
        low, high = sorted(one.interval or np.inf for one in (fit, chosen))
        if plausible and high > _RIVAL_FACTOR * low:
            answer = f"an interval of {fit.interval:.3g} {plan.time_unit}" if fit.interval else "no cleaning at all"
            yield f"the readings do not rule out the {fit.law} law, which gives {answer}."


def _weak_plugging(plan: CleaningPlan) -> Iterator[str]:
    if not plan.heater or not (line := plan.heater.plugging) or not line.weak:
        return
    low, high = line.slope_range
    text = (
        f"the plugging fit is weak: {line.readings} readings give {line.slope:.3g} {plan.heater.flow_unit} lost per "
        f"{plan.time_unit}, anywhere from {low:.2g} to {high:.2g} (95%)"
    )
    times, flows = np.array(line._points).T
    if np.ptp(times) and regress(times, flows).slope <= 0:
        text += ", and the longer runs among them lost no more than the shorter"
    running = {item.name: item.best for item in plan.costs if item.name in (PLUGGING, "Lost heat")}
    if min(running.values()) > 0:
        text += f". Plugging is {running[PLUGGING] / sum(running.values()):.0%} of the running cost"
    yield f"{text}. Measure the flow before and after more cleanings."
