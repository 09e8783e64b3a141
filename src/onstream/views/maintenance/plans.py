"""The words and parts that the views of a replacement and of an inspection share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from onstream.maintenance.optimum import CurvePoint, Range
from onstream.maintenance.renewal.choice import Plan
from onstream.maintenance.sensitivity import Outcome, Sensitivity
from onstream.views.figures import NONE, capital, money, number, percent, rounded
from onstream.views.maintenance.common import range_text, sensitivity_parts, with_unit
from onstream.views.parts import Action, Cell, Part, Table

_TINY = 1e-9


def about(value: float, currency: str = "") -> str:
    return money(rounded(value), currency).text


def cost_words(yearly: float | None, today: float | None, currency: str) -> str:
    """What an action costs, for a study's first page. It is empty if nothing has a price."""
    if not (yearly or today):
        return ""
    words = f"{about(yearly or 0, currency)} a year in all"
    return words if today is None else f"{words}, against {about(today, currency)} today"


@dataclass(frozen=True)
class Terms:
    """The units of one result, and what it makes least."""

    time_unit: str
    currency: str
    by_cost: bool

    @property
    def loss_title(self) -> str:
        return with_unit("Yearly cost", self.currency) if self.by_cost else "Downtime (h a year)"

    def time(self, value: float | None) -> str:
        return f"{about(value or 0)} {self.time_unit}"

    def loss(self, plan: Plan) -> float:
        return plan.yearly_cost if self.by_cost else plan.yearly_downtime

    def gain(self, plan: Plan) -> float:
        return (plan.saving if self.by_cost else plan.downtime_saved) or 0.0

    def amount(self, loss: float) -> str:
        return about(loss, self.currency) if self.by_cost else f"{about(loss)} h of downtime"

    def span(self, plan: Plan, ends: Range | None) -> str:
        unit = self.currency if plan.cost_limit else self.time_unit
        return " ".join(range_text(ends, unit).split()) if ends else ""

    def outcome(self, plan: Plan) -> str:
        cost, up = f"costs {about(plan.yearly_cost, self.currency)} a year", percent(plan.availability)
        if self.by_cost:
            return f"That {cost}" + (f", at an availability of {up}." if plan.yearly_downtime else ".")
        down = f"That gives an availability of {up}, with {about(plan.yearly_downtime)} h down a year"
        return down + (f", and {cost}." if plan.yearly_cost else ".")

    def against(self, plan: Plan, present: Plan, practice: str) -> Iterator[str]:
        gain, before = self.gain(plan), self.loss(present)
        today = f"today's practice, which is to {practice}" if present.acts else "doing nothing"
        if abs(gain) <= _TINY * abs(before):
            yield from ["That is today's practice."] * present.acts
            return
        share = f" ({percent(abs(gain / before), decimals=1)})" if before else ""
        yield f"It {'saves' if gain > 0 else 'adds'} {self.amount(abs(gain))} a year{share} against {today}."

    def leeway(self, plan: Plan) -> Iterator[str]:
        if plan.bound:
            ends = ("lowest", "highest") if plan.cost_limit else ("shortest", "longest")
            end = ends[plan.bound == "longest"]
            yield f"The optimum is at a bound: this is the {end} that is allowed or tried, and beyond it may be better."
        if plan.within_1_percent:
            near, far = self.span(plan, plan.within_1_percent), self.span(plan, plan.within_5_percent)
            yield f"Within 1% of the best: {near}. Within 5%: {far}."

    def actions(self, plan: Plan, present: Plan | None, text: str, sureness: str, gain: str = "") -> list[Action]:
        """`gain` stands in for the saving, where the aim is another."""
        cost = cost_words(plan.yearly_cost, present.yearly_cost if present else None, self.currency)
        if present is None:
            gain = gain or "not known without today's interval"
            return [Action(text, gain, sureness, cost, currency=self.currency)] if plan.acts else []
        if abs(saved := self.gain(plan)) <= _TINY * abs(self.loss(present)):
            return []
        if present.name == plan.name and present.interval and text.endswith(self.time(plan.interval)):
            text += f", not {self.time(present.interval)}"
        if not gain:
            amount = f"{self.amount(abs(saved))} a year"
            gain = f"saves {amount}" if saved > 0 else f"keeps to the allowed interval, but adds {amount}"
        value = plan.saving if cost else None
        points = (plan.availability - present.availability) or None
        return [Action(text, gain, sureness, cost, yearly_value=value, currency=self.currency, points=points)]

    def sensitivity(self, inputs: Sequence[Sensitivity], plan: Plan) -> Iterator[Part]:
        what, unit = ("limit", self.currency) if plan.name == "repair limit" else ("interval", self.time_unit)
        title, cost_unit = ("Yearly cost", self.currency) if self.by_cost else ("Downtime", "h a year")
        centre = Outcome(plan.interval or plan.cost_limit, self.loss(plan))
        never = "none" if plan.acts and centre.best is None else "never"
        return sensitivity_parts(
            inputs, centre, what=what, unit=unit, cost_title=title, cost_unit=cost_unit, never=never
        )


def events_table(plans: dict[str, Plan]) -> Table:
    names = dict.fromkeys(name for plan in plans.values() for name, count in plan.per_year.items() if count > _TINY)
    rows: list[list[Cell]] = [
        [capital(name), *(number(plan.per_year[name]) if name in plan.per_year else NONE for plan in plans.values())]
        for name in names
    ]
    return Table("Events in a year", ["Event", *plans], rows)


def low_part(curve: Sequence[CurvePoint], ceiling: float) -> list[CurvePoint]:
    """Without the steep ends, which would flatten all that matters."""
    return [point for point in curve if point.cost <= ceiling]
