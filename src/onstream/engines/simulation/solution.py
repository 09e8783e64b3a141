"""A plant's measures by simulation, each with its interval."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from onstream.engines.measures import Loss, Measure, Solution, Spread
from onstream.engines.simulation import gains, intervals, tails
from onstream.engines.simulation.intervals import Estimate
from onstream.engines.simulation.job import Span, Stuck
from onstream.engines.simulation.kernel import layout
from onstream.engines.simulation.sample import BUDGET, PRECISION, Batch, Sample
from onstream.engines.simulation.settings import Settings
from onstream.engines.simulation.settling import outage_laws
from onstream.engines.simulation.span import (
    event_rate,
    long_run_span,
    longest_outage,
    longest_stay,
    never_renewed,
    start_work,
)
from onstream.inputs.errors import listed, quoted
from onstream.inputs.quantities import HOURS_PER_YEAR
from onstream.laws.distributions import Exponential
from onstream.plant.model import Plant, Stage, Tank, stages_in

_DRIFT = 4.5  # standard errors
_FEW_STOPS = 30
_CURVE_POINTS = 40
_AGEING_YEARS = 10  # the horizon of a plant that has no long run
_FIRST_STOP_RUNS, _FIRST_STOP_BUDGET = 4000, 2e7
_STILL_NEW = "the longest lives or delays outlast the warm-up, so the plant is partly still new. Give a --horizon."


class AtTime(NamedTuple):
    availability: Estimate
    mean_availability: Estimate
    reliability: Estimate


def span_for(plants: list[Plant], settings: Settings) -> tuple[Span, list[str]]:
    """One span for all the plants, and warnings where it cannot stand for their long run."""
    if horizon := _horizon(plants, settings):
        return Span(horizon), _no_long_run(plants, settings)
    span, cut_short = long_run_span(plants)
    return span, [_STILL_NEW] if cut_short else []


def _no_long_run(plants: list[Plant], settings: Settings) -> list[str]:
    ageing = dict.fromkeys(name for plant in plants for name in never_renewed(plant))
    if settings.horizon or not ageing:
        return []
    return [
        f"nothing ever renews {listed(map(quoted, ageing))}, so the plant has no long run. "
        f"These figures are for its first {_AGEING_YEARS} years. For another span, give a --horizon."
    ]


def _horizon(plants: list[Plant], settings: Settings) -> float | None:
    return settings.horizon or (_AGEING_YEARS * HOURS_PER_YEAR if any(map(never_renewed, plants)) else None)


def described(sample: Sample) -> str:
    span, seed = sample.batch.job.span, sample.batch.job.seed
    start = f"after a warm-up of {_length(span.warm_up)}" if span.warm_up else "from all new"
    return f"Simulated: {sample.runs:,} histories of {_length(span.window)} {start}, seed {seed}. Intervals are 95%."


def long_tails(sample: Sample) -> list[str]:
    """Warn where outages too rare to have been drawn would move the loss by half its standard error."""
    plant, names = sample.batch.plant, []
    margin = sample.shortfall(Measure("production")).half_width / 4
    for stage in plant.stages:
        first = sample.batch.job.model.tallies["stage", stage.name]
        if lost := sample.mean(first + layout.STAGE_LOST):
            draws = float(sample.tallies.sums[[first + layout.FAILURES, first + layout.SERVICES], 0].sum())
            laws = [law for law in outage_laws(plant, stage) if not isinstance(law, Exponential)]
            unseen = sum(tails.unseen(law, draws, sample.window) for law in laws)
            if lost * unseen > max(margin, 1e-4 * lost) * longest_outage(plant, stage):
                names.append(quoted(stage.name))
    if not names:
        return []
    return [
        f"the outages of {listed(names)} have a long tail, of which too little was seen. "
        "The losses may be larger than their intervals say. Raise --runs."
    ]


def unsettled(sample: Sample) -> bool:
    return sample.runs >= 16 and sample.drift > _DRIFT


class Simulation(Solution):
    method = "simulation"

    def __init__(self, plant: Plant, settings: Settings, demand: float | None = None) -> None:
        horizon, notes = _horizon([plant], settings), idle_catch_up(plant) + _no_long_run([plant], settings)
        self.plant, self.settings, self.demand = plant, replace(settings, horizon=horizon), demand
        self.sample = self._sample(Span(horizon)) if horizon else self._long_run(notes)
        time, output = self.sample.tallies.levels[self.sample.tallies.levels[:, 0] > 0].T
        self.outputs = Spread(np.round(output / time, 12), time / time.sum())
        self.stop_rate = self.sample.mean(layout.STOPS)
        self.warnings = (*notes, *self._thin_data(), *long_tails(self.sample))

    def _sample(self, span: Span) -> Sample:
        end = span.window if self.settings.horizon else span.warm_up + span.window / 4
        marks = tuple(np.linspace(0, end, _CURVE_POINTS + 1)[1:].tolist())
        return Batch.of(self.plant, span, self.settings, self.demand).but(marks=marks).run_enough(self.settings)

    def _long_run(self, notes: list[str]) -> Sample:
        span, cut_short = long_run_span([self.plant])
        sample = self._sample(span)
        if unsettled(sample):
            span, cut_short = long_run_span([self.plant], too_short=span)
            if cut_short:  # so much more work would end in the same warning
                notes.append(_STILL_NEW)
                return sample
            sample = self._sample(span)
            if unsettled(sample):
                notes.append(
                    f"the plant had not settled after {span.window / HOURS_PER_YEAR:,.0f} years, so these figures "
                    "are not its long run. Give a --horizon."
                )
        if cut_short:
            notes.append(_STILL_NEW)
        return sample

    def _thin_data(self) -> list[str]:
        sample, settings, found = self.sample, self.settings, []
        stops = round(sample.tallies.sums[layout.STOPS, 0])
        years = f"{float(f'{sample.runs * sample.window / HOURS_PER_YEAR:.3g}'):,.15g} simulated years"
        if not stops and sample.mean(layout.TIME_DOWN):
            found.append(f"histories were stopped before measuring began, and no new stop was seen in {years}.")
        elif not stops:
            found.append(
                f"no stop was seen in {years}, so availability is known only as a bound. "
                "The bound takes a stop to last as long as the longest mean outage."
            )
        elif stops < _FEW_STOPS:
            seen = f"{stops} stops were" if stops > 1 else "1 stop was"
            found.append(f"only {seen} seen in {years}, so the figures are rough. Raise --runs.")
        elif not settings.runs and sample.precision > (wanted := settings.precision or PRECISION):
            flags = "--runs" if settings.precision else "--runs or --precision"
            found.append(
                f"the losses are known to ±{100 * sample.precision:.2g}% of themselves, not the ±{100 * wanted:.2g}% "
                f"sought, after {sample.runs:,} histories. For more, give {flags}."
            )
        if sample.runs < 16:
            found.append(f"intervals from {sample.runs} histories are themselves rough. Raise --runs to 30 or more.")
        return found

    @property
    def detail(self) -> str:
        return described(self.sample)

    def tally(self, kind: str, name: str) -> int:
        return self.sample.batch.job.model.tallies[kind, name]

    def losses(self) -> dict[str, Loss]:
        return {name: Loss(lost.value, down.value) for name, (lost, down) in self.loss_estimates.items()}

    @cached_property
    def loss_estimates(self) -> dict[str, tuple[Estimate, Estimate]]:
        """Lost production and lost time, by stage and shutdown, or by state."""
        plant, rare, found = self.plant, self.sample.rare, {}
        for number, name in enumerate(plant.chain.states if plant.chain else ()):
            assert plant.chain
            if (output := plant.chain.outputs[number]) < 1:
                time = rare(layout.PLANT_TALLIES + number, longest_stay(plant)).clipped()
                found[name] = time.times(1 - output), time.times(output == 0)
        for stage in plant.stages:
            first, jump = self.tally("stage", stage.name), min(longest_outage(plant, stage), self.sample.window)
            found[stage.name] = rare(first + layout.STAGE_LOST, jump), rare(first + layout.STAGE_DOWN, jump)
        for number, plan in enumerate(plant.shutdowns):
            time = rare(self.tally("shutdown", str(number)) + layout.SHUTDOWN_TIME, 0.0)
            found[f"{plan.name} ({number + 1})" if plan.name in found else plan.name] = time, time
        return found

    def gain_estimates(self, measure: Measure) -> dict[str, Estimate]:
        if not self.sample.shortfall(measure).value:
            return {}
        # A stated number of runs is a stated effort, and the priorities add only a part to it.
        budget = self.sample.batch.work * self.settings.runs / 10 if self.settings.runs else BUDGET / 2
        if self.plant.chain:
            return gains.by_parameter(self.sample.batch, self.settings, measure, budget)
        return gains.by_stage(self.sample.batch, self.by_loss[: gains.MOST_STAGES], measure, budget)

    @property
    def by_loss(self) -> list[int]:
        losses = [self.loss_estimates[stage.name][0].value for stage in self.plant.stages]
        return sorted(range(len(losses)), key=lambda number: -losses[number])

    def gains(self, measure: Measure) -> dict[str, float]:
        return {name: gain.value for name, gain in self.gain_estimates(measure).items()}

    def never_failed_estimates(self, measure: Measure) -> dict[str, Estimate]:
        return gains.if_never_failed(self.sample, self.by_loss[: gains.MOST_PERFECTED], measure)

    def if_never_failed(self, measure: Measure) -> dict[str, float]:
        return {name: value.value for name, value in self.never_failed_estimates(measure).items()}

    def mean_time_to_first_stop(self) -> Estimate | None:
        """None unless every history that was followed came to a stop, since the others would lengthen the mean."""
        times = self.sample.tallies.rows[:, layout.FIRST_STOP]
        all_stopped = times.min() >= 0
        if not (all_stopped or self.stop_rate):
            return None
        rate = max(event_rate(self.plant), 1e-12)
        typical = float(times.mean()) if all_stopped else 1 / self.stop_rate
        work = rate * typical + start_work(self.plant)
        runs = min(_FIRST_STOP_RUNS, int(_FIRST_STOP_BUDGET / work))
        if all_stopped and (self.settings.runs or runs <= len(times)):
            return _positive(intervals.mean_of(times))
        if runs < 16:
            return None
        # All of it is warm-up, which keeps no yearly books.
        batch = self.sample.batch.but(span=Span(1.0, warm_up=200 * typical + 1), marks=(), until_first_stop=True)
        try:
            times = replace(batch, work=work).run(runs).tallies.rows[:, layout.FIRST_STOP]
        except Stuck:
            return None
        return _positive(intervals.mean_of(times)) if times.min() >= 0 else None

    def at_times(self, times: list[float]) -> list[AtTime]:
        marks = sorted(set(times))
        batch = Batch.of(self.plant, Span(marks[-1]), self.settings).but(marks=tuple(marks))
        sample = batch.run(self.settings.runs or max(16, min(200_000, batch.affordable(BUDGET / 4))))
        by_time = dict(zip(marks, at_marks(sample), strict=True))
        return [by_time[time] for time in times]


def at_marks(sample: Sample) -> list[AtTime]:
    found, longest = [], longest_stay(sample.batch.plant)
    for time, sums in zip(sample.batch.job.marks, sample.tallies.marks.tolist(), strict=True):
        down = intervals.mean_of_rare(
            sums[layout.DOWN_UNTIL], sums[layout.DOWN_UNTIL_SQUARED], sample.runs, min(longest, time)
        )
        up, unstopped = (
            intervals.share_of(sums[column], sample.runs) for column in (layout.UP_AT, layout.UNSTOPPED_AT)
        )
        found.append(AtTime(up, down.times(1 / time).clipped().complement(), unstopped))
    return found


def _positive(estimate: Estimate) -> Estimate:
    return estimate._replace(low=max(estimate.low, 0.0))


def _length(hours: float) -> str:
    return f"{hours / HOURS_PER_YEAR:,.4g} y" if hours >= HOURS_PER_YEAR else f"{hours:,.4g} h"


def idle_catch_up(plant: Plant) -> list[str]:
    """Warn of a catch_up that can have no effect."""
    sections: list[list[Stage]] = [[]]
    for member in plant.members:
        sections += [[]] if isinstance(member, Tank) else []
        sections[-1] += stages_in([member])
    idle = [
        quoted(stage.name)
        for stages in sections
        for stage in stages
        if stage.catch_up > 1 and (stages is sections[-1] or min(other.catch_up for other in stages) == 1)
    ]
    cause = "it counts only upstream of a tank, and only if every stage between the same tanks has it"
    return [f"catch_up of {listed(idle)} has no effect: {cause}."] if idle else []
