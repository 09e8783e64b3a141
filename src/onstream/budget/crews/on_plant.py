"""One of a plant's crews at each size: by the plant's Markov chain, or by simulation."""

from dataclasses import replace

import numpy as np

from onstream.availability.variants import Variants
from onstream.budget.crews.service import Service
from onstream.budget.upgrades.plant_job import full_income, wages
from onstream.budget.upgrades.repairs import repair_bill
from onstream.engines.markov.solution import Markov
from onstream.engines.measures import AVAILABILITY, Measure
from onstream.engines.simulation.settings import Settings
from onstream.plant.model import Crew, Plant

_PRODUCTION = Measure("production")
_SHARES = 20  # into which the work of simulating is cut


class OnPlant:
    """With `settings` it simulates. Without, it raises Unfit where a chain cannot answer."""

    def __init__(self, plant: Plant, crew: Crew, settings: Settings | None) -> None:
        self.plant, self.crew, self.income = plant, crew, full_income(plant)
        self.stages = [number for number, stage in enumerate(plant.stages) if stage.crew == crew.name]
        self.most_jobs = sum(min(plant.stages[n].repairers, plant.stages[n].installed) for n in self.stages)
        self.other_wages = wages(plant) - crew.size * crew.yearly_cost
        self.variants = settings and Variants([plant], "simulation", settings, AVAILABILITY, _SHARES)
        self.method = "simulation" if settings else "markov"
        self.warnings = self.variants.warnings if self.variants else {}
        self.warnings |= dict.fromkeys(plant.warnings)
        self._states = 0

    @property
    def detail(self) -> str:
        if self.variants:
            return self.variants.detail.replace("Every variant", "Every size")
        return f"Exact, by a Markov chain of up to {self._states:,} states for each size."

    def service(self, size: int) -> Service:
        crews = (replace(c, size=size, yearly_cost=0.0) if c is self.crew else c for c in self.plant.crews)
        plant = replace(self.plant, crews=tuple(crews))
        return self._simulated(plant, size, self.variants) if self.variants else self._solved(plant, size)

    def _lost_value(self, lost_production: float) -> float | None:
        return None if self.income is None else self.income * lost_production

    def _solved(self, plant: Plant, size: int) -> Service:
        solution = Markov(plant)
        self._states = max(self._states, solution.states or 0)
        failed, busy, jobs = np.sum([_work_in(solution, number) for number in self.stages], axis=0).tolist()
        waiting = failed - busy
        return Service(
            size=size,
            load=min(1.0, busy / size),
            jobs_per_hour=jobs,
            jobs_waiting=waiting if waiting > 1e-12 * failed else 0.0,
            availability=solution.outputs.value(AVAILABILITY),
            production=solution.outputs.value(_PRODUCTION),
            lost_value=self._lost_value(solution.outputs.shortfall(_PRODUCTION)),
            other_costs=self.other_wages + repair_bill(plant, solution),
        )

    def _simulated(self, plant: Plant, size: int, variants: Variants) -> Service:
        from onstream.engines.simulation.kernel import layout

        sample = variants.sample(plant)
        point, tallies = variants.simulated_point(sample), sample.batch.job.model.tallies
        first, shift = tallies["crew", self.crew.name], self.crew.shift
        on_duty = shift.length * shift.days / 168 if shift else 1
        load = sample.rare(first + layout.BUSY_TIME, 0.0).times(1 / size / on_duty).clipped()
        waiting = sample.rare(first + layout.WAITING_TIME, 0.0)
        stages = [tallies["stage", plant.stages[number].name] for number in self.stages]
        intervals = {name: (point.intervals or {})[name] for name in ("availability", "production")}
        return Service(
            size=size,
            load=load.value,
            jobs_per_hour=sum(sample.mean(stage + layout.FAILURES) for stage in stages),
            jobs_waiting=waiting.value,
            availability=point.value("availability"),
            production=point.value("production"),
            lost_value=self._lost_value(point.shortfalls["production"]),
            other_costs=float(sample.yearly_costs.mean()),
            intervals=intervals | {"load": load[1:], "jobs_waiting": waiting[1:]},
            histories=(self.income or 0.0) * sample.shortfalls(_PRODUCTION) + sample.yearly_costs,
        )


def _work_in(solution: Markov, number: int) -> tuple[float, float, float]:
    """A stage's mean number of failed units, its mean number under repair, and its repairs an hour."""
    found, chain = solution.found, solution.chain
    stage, states = found.stages[number], found.stage_states(number)
    failed = solution.shares @ np.array([sum(counts) for counts in stage.failed])[states]
    repairs = np.flatnonzero(found.cause == 2 * number + 1)
    source = np.searchsorted(chain.first, repairs, side="right") - 1
    flows = solution.shares[source] * chain.rate[repairs]
    # A flow of repairs keeps as many members busy as it is times the rate of one of them.
    steps, step_of = np.unique(states[source] * len(stage) + states[chain.target[repairs]], return_inverse=True)
    rates = {state * len(stage) + job.target: job.rate for state, jobs in enumerate(stage.jobs) for job in jobs}
    busy = flows @ np.array([1 / rates[step] for step in steps.tolist()])[step_of]
    return float(failed), float(busy), float(flows.sum())
