"""How sure the answer is, given how many failures and repairs the laws rest on.

Each stage's failure rate and repair rate are multiplied by gamma factors. For an exponential law
that is the exact confidence distribution of the rate; other laws count for more or less by their scatter.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from onstream.availability.results import Availability, Interval, StageChance, Uncertainty
from onstream.engines.choice import exact, solution_of
from onstream.engines.markov.solution import Markov
from onstream.engines.measures import AVAILABILITY, Indices, Measure, Solution, Unfit
from onstream.inputs.errors import listed, quoted
from onstream.laws.distributions import Exponential, Floats, Gamma, Law, Lognormal, Weibull
from onstream.plant.model import Evidence, Plant, Stage, best_output

_PRODUCTION = Measure("production")
_DRAWS, _SOLVED_DRAWS = 10_000, {"closed form": 400, "markov": 200}
_MOST_SOLVED_STAGES, _MOST_SOLVED_STATES = 25, 150
_LEAST_SHAPE = 0.5  # Jeffreys' prior, which is all there is with no failure
_STRATUM = 50
_PROBE = 1.5  # the factor on failure rates by which the growth of waiting is measured


class _Outcomes(NamedTuple):
    """One value for each draw."""

    method: str
    availability: Floats
    production: Floats
    first: Indices  # the stage with the greatest gain


def with_uncertainty(result: Availability, plant: Plant, solution: Solution, aim: Measure, seed: int) -> Availability:
    if not any(stage.evidence for stage in plant.stages):
        return result
    outcomes = (
        _in_series(plant, solution, seed)
        or _solved_again(plant, solution, aim, seed)
        or _scaled(result, plant, solution, aim, seed)
    )
    chances = np.bincount(outcomes.first, minlength=len(plant.stages)) / len(outcomes.first)
    stages = [
        StageChance(stage.name, float(chance), evidence.failures, evidence.repairs)
        for stage, chance in zip(plant.stages, chances, strict=True)
        for evidence in [stage.evidence or Evidence()]
    ]
    ranked = any(priority.gain > 0 for priority in result.priorities)
    found = Uncertainty(
        method=outcomes.method,
        draws=len(outcomes.first),
        availability=_interval(outcomes.availability),
        production=_interval(outcomes.production),
        stages=tuple(sorted(stages, key=lambda stage: -stage.chance_first)) if ranked else (),
    )
    return replace(result, uncertainty=found, warnings=(*result.warnings, *_taken_as_known(plant)))


def _interval(values: Floats) -> Interval:
    low, high = np.quantile(values, [0.025, 0.975], method="hazen")
    return float(low), float(high)


def _taken_as_known(plant: Plant) -> Iterator[str]:
    failing = [stage for stage in plant.stages if stage.lead_unit.failure_rate]
    unbacked = {
        "failure rate": [s.name for s in failing if not s.evidence or s.evidence.failures is None],
        "repair time": [s.name for s in failing if not s.evidence or not s.evidence.repairs],
    }
    for what, names in unbacked.items():
        if names:
            whose = listed(map(quoted, names), most=5)
            yield f"the {what} of {whose} has no evidence, so the interval takes it as known and may be too narrow."


def _scatter(law: Law) -> float:
    """The relative variance of the mean that is fitted to n times, multiplied by n."""
    if isinstance(law, Exponential):
        return 1.0
    if isinstance(law, Gamma):
        return 1 / law.shape
    if isinstance(law, Lognormal):
        return law.sigma**2 + law.sigma**4 / 2
    if isinstance(law, Weibull):
        return math.expm1(math.lgamma(1 + 2 / law.shape) - 2 * math.lgamma(1 + 1 / law.shape))
    chances = (np.arange(1000) + 0.5) / 1000
    return float(law.quantile(chances, 1 - chances).var()) / law.mean**2 if law.mean else 0.0


def _weight(count: int | None, laws: list[Law]) -> float:
    """How many exponential times would fix the mean as well as these do."""
    if count is None:
        return math.inf
    scatter = _scatter(laws[0]) if len(set(laws)) == 1 else 1.0
    return math.inf if count and scatter < 1e-12 else max(count and count / scatter, _LEAST_SHAPE)


def _rate_factors(weight: float, extra: float, draws: int, generator: np.random.Generator) -> Floats:
    if weight == math.inf:
        return np.ones(draws)
    if draws == _DRAWS:
        gammas = generator.gamma(weight + extra, size=draws)
    else:  # a few draws are spread evenly over the law, so that its tails are not left to luck
        many = np.sort(generator.gamma(weight + extra, size=draws * _STRATUM))
        gammas = generator.permutation(many[_STRATUM // 2 :: _STRATUM])
    return np.maximum(gammas / weight, 1e-6)


def _factors(plant: Plant, solution: Solution, draws: int, seed: int) -> Iterator[tuple[Floats, Floats]]:
    """For each stage, the factors on its failure rate and on its repair time."""
    generator, losses = np.random.default_rng(seed), solution.losses()
    lost = sum(loss.production for loss in losses.values()) or 1.0
    for stage in plant.stages:
        evidence, modes = stage.evidence or Evidence(), [mode for unit in stage.units for mode in unit.modes]
        failures = _weight(evidence.failures, [mode.failure for mode in modes])
        repairs = _weight(evidence.repairs or None, [mode.repair for mode in modes])
        # Exact draws of a repair time lean to the long side, and over many stages that would add up until the interval
        # missed the truth. One more in the shape takes the lean away, so each stage gets it as far as it is not alone.
        others = 1 - losses[stage.name].production / lost
        yield _rate_factors(failures, 0.0, draws, generator), 1 / _rate_factors(repairs, others, draws, generator)


class _Leader:
    """In each draw, the stage with the greatest score so far."""

    def __init__(self) -> None:
        self.stage, self.score = np.zeros(_DRAWS, np.intp), np.full(_DRAWS, -np.inf)

    def enter(self, number: int, score: Floats) -> None:
        self.stage[score > self.score] = number
        self.score = np.maximum(self.score, score)


def _in_series(plant: Plant, solution: Solution, seed: int) -> _Outcomes | None:
    """Single units in series, for which only the ratio of mean repair to mean life counts."""
    single = all(isinstance(m, Stage) and m.installed == 1 and not m.common_cause_rate for m in plant.members)
    if solution.method != "closed form" or not single:
        return None
    total, leader, independent = np.zeros(_DRAWS), _Leader(), plant.when_stopped == "run"
    for number, (failing, repair) in enumerate(_factors(plant, solution, _DRAWS, seed)):
        unit = plant.stages[number].units[0]
        ratio = unit.failure_rate * unit.mean_repair * failing * repair
        total += np.log1p(ratio) if independent else ratio
        leader.enter(number, ratio)
    availability = np.exp(-total) if independent else 1 / (1 + total)
    return _Outcomes("closed form", availability, availability * min(map(best_output, plant.members)), leader.stage)


def _solved_again(plant: Plant, solution: Solution, aim: Measure, seed: int) -> _Outcomes | None:
    large = len(plant.stages) > _MOST_SOLVED_STAGES or (solution.states or 0) > _MOST_SOLVED_STATES
    if solution.method == "simulation" or large or sum(stage.installed for stage in plant.stages) > 200:
        return None
    names = [stage.name for stage in plant.stages]
    draws = _SOLVED_DRAWS[solution.method]
    factors = dict(zip(names, _factors(plant, solution, draws, seed), strict=True))
    speeds = np.array([(failing, 1 / repair) for failing, repair in factors.values()])
    # Failures in standby or by a common cause keep their rates, so with those a chain must be built anew.
    rescalable = not any(s.common_cause_rate or any(u.standby_failure_rate for u in s.units) for s in plant.stages)

    def solved_for(draw: int) -> Solution:
        def drawn(stage: Stage) -> Stage:
            failing, repair = (float(values[draw]) for values in factors[stage.name])
            return stage.stretched("failure", 1 / failing).stretched("repair", repair)

        if isinstance(solution, Markov) and rescalable:
            return solution.with_speeds(speeds[:, :, draw])
        return exact(plant.with_stages(drawn), solution.method)

    def outcome(draw: int) -> tuple[float, float, int]:
        solved = solved_for(draw)
        gains = solved.gains(aim)
        first = int(np.argmax([gains[name] for name in names]))
        return solved.outputs.value(AVAILABILITY), solved.outputs.value(_PRODUCTION), first

    try:
        return _Outcomes("solved again", *map(np.array, zip(*map(outcome, range(draws)), strict=True)))
    except Unfit:  # an extreme draw can be too stiff to solve
        return None


def _scaled(result: Availability, plant: Plant, solution: Solution, aim: Measure, seed: int) -> _Outcomes:
    """Each stage's part in the odds of a loss grows as a power of its factors, which its gain gives."""
    losses, values, leader = solution.losses(), [], _Leader()
    ranking = {priority.name: priority.gain for priority in result.priorities}
    probed = _probed(plant, solution)
    for measure in (AVAILABILITY, _PRODUCTION):
        value = max(solution.outputs.value(measure), 1e-12)
        if solution.method != "simulation":
            gains = solution.gains(measure)
        else:  # where each further set of gains would cost another simulation
            gains = ranking if aim.name == measure.name or result.production == result.availability else {}
            if not gains and aim.name in ("availability", "production"):  # alike for a stage that is all or nothing
                alike = [name for name, loss in losses.items() if math.isclose(loss.time, loss.production, rel_tol=0.1)]
                gains = {name: ranking[name] for name in alike if name in ranking}
        more = _odds(probed, measure) if probed else {}
        odds = np.full(_DRAWS, solution.outputs.shortfall(measure) / value)
        for number, (failing, repair) in enumerate(_factors(plant, solution, _DRAWS, seed)):
            stage = plant.stages[number]
            loss = losses[stage.name].time if measure is AVAILABILITY else losses[stage.name].production
            power = _power(stage, measure, gains.get(stage.name), loss * value)
            # Waiting grows with the number of failures, though faster repair does not shorten it.
            by_failures = max(power, 1.0) if _waits(stage) else power
            if _waits(stage) and loss and more.get(stage.name):
                by_failures = min(max(math.log(more[stage.name] * value / loss, _PROBE), 1.0), 6.0)
            growth = failing**by_failures * repair**power
            odds += loss / value * (growth - 1)
            if (measure is AVAILABILITY) == (aim.name == "availability"):
                leader.enter(number, ranking.get(stage.name, 0.0) * growth)
        values.append(1 / (1 + np.maximum(odds, 0)))
    return _Outcomes("approximate", values[0], values[1], leader.stage)


def _waits(stage: Stage) -> bool:
    """Whether its outages hold waiting, and its failure rate is in doubt."""
    in_doubt = stage.evidence and stage.evidence.failures is not None
    return bool(in_doubt and (stage.spare or stage.crew or stage.switch_time or stage.test_every))


def _probed(plant: Plant, solution: Solution) -> Solution | None:
    """The same histories with more failures at the stages that wait, since no gain tells how fast their losses grow."""
    if solution.method != "simulation" or not any(map(_waits, plant.stages)):
        return None
    from onstream.engines.simulation.solution import Simulation

    assert isinstance(solution, Simulation)
    worse = plant.with_stages(lambda stage: stage.stretched("failure", 1 / _PROBE) if _waits(stage) else stage)
    return solution_of(worse, "simulation", replace(solution.settings, runs=solution.sample.runs, precision=None))


def _odds(solution: Solution, measure: Measure) -> dict[str, float]:
    """Each stage's part in the odds of a loss."""
    value, stopped = max(solution.outputs.value(measure), 1e-12), measure is AVAILABILITY
    return {name: (loss.time if stopped else loss.production) / value for name, loss in solution.losses().items()}


def _power(stage: Stage, measure: Measure, gain: float | None, gain_if_linear: float) -> float:
    """With no gain to go by, it is the number of units that must fail together for a loss."""
    if gain is None or not gain_if_linear:
        return 1.0 + min(stage.installed - (stage.needed if measure is AVAILABILITY else stage.running), 5)
    return min(max(gain / gain_if_linear, 0.0), 6.0)
