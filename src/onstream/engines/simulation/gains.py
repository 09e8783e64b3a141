"""Priorities by simulation, with common random numbers."""

import math

import numpy as np

from onstream.engines.measures import Measure
from onstream.engines.simulation import intervals
from onstream.engines.simulation.intervals import Estimate
from onstream.engines.simulation.sample import Batch, Sample
from onstream.engines.simulation.settings import Settings
from onstream.inputs.errors import InputError
from onstream.plant.loading import change

MOST_STAGES = 250
MOST_PERFECTED = 10
_STEP = 0.1  # in the logarithm of a speed; a central difference is then off by about 0.2%
_PRECISION = 0.03  # as a share of the largest gain
_MOST_PAIRS = 50_000
_FEWEST_WITH_LOSS = 15  # histories; with fewer, only the interval for rare amounts holds
_DOING = "Finding priorities"


def by_stage(batch: Batch, stages: list[int], measure: Measure, budget: float) -> dict[str, Estimate]:
    """Every stage is varied in every pair of histories, up or down at random, and a regression tells them apart.

    So all the gains together cost about as much as one.
    """
    stages, fewest = sorted(stages), 2 * len(stages) + 30
    if batch.affordable(budget) < 2 * fewest:
        batch = batch.shortened()
    most = max(fewest, min(batch.affordable(budget) // 2, _MOST_PAIRS))
    signs = np.random.default_rng(batch.job.seed).integers(0, 2, (most, len(stages)), np.int8) * 2 - 1
    sample = batch.but(varied=tuple(stages), step=_STEP, signs=signs, marks=()).run(2 * fewest, doing=_DOING)
    while True:
        pairs, shortfalls = sample.runs // 2, sample.shortfalls(measure)
        found = intervals.slopes(signs[:pairs].astype(float), (shortfalls[1::2] - shortfalls[::2]) / (2 * _STEP))
        top = max(found, key=lambda gain: gain.value)
        lack = top.half_width / (_PRECISION * top.value) if top.value > 0 else math.inf
        if lack <= 1 or pairs == most:
            break
        sample = sample.extended(2 * min(most, math.ceil(pairs * min(1.2 * lack**2, 30))), _DOING)
    if not shortfalls.any():
        return {}
    return {batch.plant.stages[stage].name: gain for stage, gain in zip(stages, found, strict=True)}


def by_parameter(batch: Batch, settings: Settings, measure: Measure, budget: float) -> dict[str, Estimate]:
    parameters, found = batch.plant.parameters, {}
    runs = max(16, batch.affordable(budget) // (2 * len(parameters) or 1))
    for name, value in parameters.items():
        shortfalls = {}
        for step in (-_STEP, _STEP):
            try:
                plant = change(batch.plant, {name: value * math.exp(step)})
            except InputError:  # the parameter is at a bound, so the difference is taken on one side
                plant, step = batch.plant, 0.0
            changed = Batch.of(plant, batch.job.span, settings, measure.demand)
            shortfalls[step] = changed.run(runs, doing=_DOING).shortfalls(measure)
        low, high = min(shortfalls), max(shortfalls)
        found[name] = intervals.mean_of((shortfalls[low] - shortfalls[high]) / ((high - low) or 1))
    return found


def if_never_failed(sample: Sample, stages: list[int], measure: Measure) -> dict[str, Estimate]:
    """The first histories again, with one stage at a time never failing."""
    runs, found = min(sample.runs, max(30, sample.runs // 200)), {}
    now, shortfalls = sample.shortfall(measure).complement(), sample.shortfalls(measure)[:runs]
    for stage in stages if now.value < 1 else ():
        rerun = sample.batch.but(perfect=stage, marks=()).run(runs, doing=_DOING)
        name, perfected = sample.batch.plant.stages[stage].name, rerun.shortfalls(measure)
        if np.count_nonzero(perfected) < _FEWEST_WITH_LOSS:
            found[name] = rerun.shortfall(measure).complement()
            continue
        # Lean on the whole sample as far as the two sets of histories move together.
        lean = float(np.cov(perfected, shortfalls)[0, 1] / np.var(shortfalls, ddof=1)) if np.ptp(shortfalls) else 0.0
        rest = intervals.mean_of(perfected - lean * shortfalls)
        value, reach = 1 - rest.value - lean * (1 - now.value), math.hypot(rest.half_width, lean * now.half_width)
        found[name] = Estimate(value, value - reach, value + reach).clipped()
    return found
