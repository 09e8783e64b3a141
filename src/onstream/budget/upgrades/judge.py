"""What a set of options does to the plant, and which of two sets is the better."""

import logging
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from onstream.availability.results import Interval
from onstream.availability.variants import Variants
from onstream.budget.timing import Deadline
from onstream.budget.upgrades.menu import NOTHING, Chosen, Menu
from onstream.budget.upgrades.plant_job import full_income, wages
from onstream.budget.upgrades.repairs import repair_bill
from onstream.budget.upgrades.spec import NPV, InvestSpec
from onstream.engines.choice import exact
from onstream.engines.closed_form.solution import ClosedForm
from onstream.engines.compiled import working_clock
from onstream.engines.markov.solution import Markov
from onstream.engines.measures import AVAILABILITY, Measure, Solution, Spread, Unfit
from onstream.inputs.errors import InputError
from onstream.laws.distributions import Floats
from onstream.plant.model import Plant

MEASURES = (AVAILABILITY, Measure("production"))
TIE = 1e-10  # results this close, as a share of what is lost, are equal
_TINY = 1e-300
_MANY_CHAINS = 16
_ASIDE_STATES = 100_000


@dataclass(frozen=True, eq=False)
class Outcome:
    """Each of these maps has availability, production and, where output has a value, npv and earnings."""

    chosen: Chosen
    cost: float
    yearly_cost: float  # of the options, and the change in wages
    values: dict[str, float]
    merit: float  # what is maximised: the net present value, or the logarithm of a share
    histories: dict[str, Floats] | None = None
    intervals: dict[str, Interval] | None = None

    def gain_interval(self, other: "Outcome", name: str) -> Interval | None:
        """Histories are compared in pairs, which had the same luck."""
        if not (self.histories and other.histories and name in self.histories):
            return None
        from onstream.engines.simulation.intervals import mean_of

        return mean_of(self.histories[name] - other.histories[name])[1:]


def log_share(outputs: Spread, measure: Measure) -> float:
    """With all its digits, whether the share is near 0 or near 1."""
    shortfall = outputs.shortfall(measure)
    return math.log1p(-shortfall) if shortfall < 0.5 else math.log(max(outputs.value(measure), _TINY))


class Judge:
    """It judges each set once. `variants` is given where the plant is to be simulated."""

    def __init__(self, menu: Menu, spec: InvestSpec, deadline: Deadline, variants: Variants | None = None) -> None:
        self.menu, self.deadline, self.variants = menu, deadline, variants
        self.aim, self.target = spec.maximise, spec.target
        self.annuity = _annuity(spec.years, spec.discount_rate) if spec.years else None
        self.known: dict[Chosen, Outcome] = {}
        self.methods: set[str] = set()
        self.warnings: dict[str, None] = {}
        self._seconds: list[float] = []
        self._most_states = 0
        self.base = self(NOTHING)

    def __call__(self, chosen: Chosen) -> Outcome:
        """Raises Unfit where the plant would have to be simulated, and is not."""
        if chosen not in self.known:
            spent = min(0.99, 1 - self.deadline.left / self.deadline.seconds)
            logging.getLogger("onstream").debug("Judging upgrades", extra={"progress": spent, "outer": True})
            started, plant = working_clock(), self.menu.plant_with(chosen)
            self.known[chosen] = self._simulated(chosen, plant) if self.variants else self._solved(chosen, plant)
            self.warnings |= dict.fromkeys(plant.warnings)
            self._seconds.append(working_clock() - started)
        return self.known[chosen]

    def aside(self, chosen: Chosen) -> Outcome | None:
        """A set that only explains the answer, and so is not worth an error, an overrun or a far larger chain."""
        if chosen in self.known or not self.deadline.left:
            return self.known.get(chosen)
        try:
            plant = self.menu.plant_with(chosen)
            if self.variants or plant.chain:
                return self(chosen)
            try:
                solution: Solution = ClosedForm(plant)
            except Unfit:
                solution = Markov(plant, max(_ASIDE_STATES, 2 * self._most_states))
            return self.known.setdefault(chosen, self._solved(chosen, plant, solution))
        except InputError:
            return None

    @property
    def pace(self) -> float:
        """The usual seconds for one set. The median leaves out the time that compiled code takes to start."""
        recent = sorted(self._seconds[-50:])
        return max(recent[(len(recent) - 1) // 2], 1e-4)

    def reaches(self, outcome: Outcome) -> bool:
        return self.target is not None and outcome.merit >= math.log(max(self.target, _TINY)) * (1 + TIE)

    def rank(self, outcome: Outcome) -> tuple[float, ...]:
        """Greater is better."""
        if self.reaches(outcome):
            return 1, -outcome.cost, -outcome.yearly_cost, outcome.merit
        return 0, outcome.merit, -outcome.cost

    def is_above(self, one: Outcome, other: Outcome) -> bool:
        """Whether one has the better result, by more than rounding."""
        size = (full_income(self.menu.plant) or 0.0) if self.aim == NPV else abs(other.merit)
        return one.merit > other.merit + TIE * size

    def betters(self, one: Outcome, best: Outcome) -> bool:
        """Whether one would be the better answer, beyond rounding and chance, if the budget allowed it."""
        if self.reaches(best):
            return self.reaches(one) and one.cost < best.cost
        interval = one.gain_interval(best, self.aim)
        return interval[0] > 0 if interval else self.is_above(one, best)

    def best_of(self, outcomes: Iterable[Outcome]) -> Outcome:
        """Of sets with equal results, the cheapest and then the shortest."""
        allowed = [outcome for outcome in outcomes if not self.menu.exceeded(outcome.chosen)]
        if reaching := [outcome for outcome in allowed if self.reaches(outcome)]:
            least = min(outcome.cost for outcome in reaching)
            allowed = [outcome for outcome in reaching if math.isclose(outcome.cost, least, rel_tol=1e-12)]
            least = min(outcome.yearly_cost for outcome in allowed)
            allowed = [outcome for outcome in allowed if outcome.yearly_cost == least]
        top = max(allowed, key=lambda outcome: outcome.merit)
        tied = (outcome for outcome in allowed if not self.is_above(top, outcome))
        return min(tied, key=lambda o: (o.cost, o.yearly_cost, len(o.chosen), sorted(o.chosen)))

    @property
    def best(self) -> Outcome:
        return self.best_of(self.known.values())

    def _solved(self, chosen: Chosen, plant: Plant, solution: Solution | None = None) -> Outcome:
        solution = solution or exact(plant)
        self.methods.add(solution.method)
        if solution.states and len(self.known) == _MANY_CHAINS:
            import numba  # noqa: F401 (once it is loaded, small chains too are built by compiled code)
        self._most_states = max(self._most_states, solution.states or 0)
        self.warnings |= dict.fromkeys(solution.warnings)
        values = {measure.name: solution.outputs.value(measure) for measure in MEASURES}
        if full_income(plant) is not None:
            values |= self._money(chosen, plant, values["production"], wages(plant) + repair_bill(plant, solution))
        merit = values[NPV] if self.aim == NPV else log_share(solution.outputs, Measure(self.aim))
        return Outcome(chosen, self.menu.cost(chosen), self._yearly_cost(chosen, plant), values, merit)

    def _simulated(self, chosen: Chosen, plant: Plant) -> Outcome:
        assert self.variants
        sample = self.variants.sample(plant)
        point = self.variants.simulated_point(sample)
        self.methods.add(point.method)
        values = {measure.name: point.value(measure.name) for measure in MEASURES}
        values |= self._money(chosen, plant, values["production"], float(sample.yearly_costs.mean()))
        merit = values[NPV] if self.aim == NPV else math.log(max(values[self.aim], _TINY))
        histories = {measure.name: 1 - sample.shortfalls(measure) for measure in MEASURES}
        outcome = Outcome(chosen, self.menu.cost(chosen), self._yearly_cost(chosen, plant), values, merit, histories)
        if (income := full_income(plant)) is not None:
            earnings = income * histories["production"] - sample.yearly_costs - self.menu.yearly_cost(chosen)
            histories["earnings"] = earnings
            if self.annuity:  # but for a constant, which cancels in every pair
                histories[NPV] = self.annuity * earnings - outcome.cost
        return replace(outcome, intervals={m.name: (point.intervals or {})[m.name] for m in MEASURES})

    def _yearly_cost(self, chosen: Chosen, plant: Plant) -> float:
        return self.menu.yearly_cost(chosen) + (wages(plant) - wages(self.menu.plant))

    def _money(self, chosen: Chosen, plant: Plant, production: float, upkeep: float) -> dict[str, float]:
        if (income := full_income(plant)) is None:
            return {}
        earnings = income * production - upkeep - self.menu.yearly_cost(chosen)
        before = self.base.values.get("earnings") if chosen else earnings
        if before is None:
            return {}
        if self.annuity is None:
            return {"earnings": earnings}
        return {"earnings": earnings, NPV: self.annuity * (earnings - before) - self.menu.cost(chosen)}


def _annuity(years: float, rate: float) -> float:
    """The present value of 1 at the end of each year."""
    return -math.expm1(-years * math.log1p(rate)) / rate if rate else years
