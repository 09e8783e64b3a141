"""Measures from all new that factor by member.

Until the first stop, members in series without a shared crew are independent, so reliability is a product. Under `run`
they stay independent for ever.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from onstream.engines import doubling, obstacles
from onstream.engines.closed_form.solution import stops_at_any_failure
from onstream.engines.doubling import NODES, WEIGHTS, Scored
from onstream.engines.markov.generate import generate
from onstream.engines.markov.transient import until_stop
from onstream.engines.measures import Unfit, Uptime
from onstream.engines.stage_chain import stage_chain
from onstream.inputs.errors import quoted
from onstream.laws.distributions import Exponential, Floats, Law
from onstream.plant.model import Group, Member, Plant, Stage, stages_in

_MOST_STATES = 200  # of one member
_NAME = "a closed form"


def _stage_rates(plant: Plant, stage: Stage, fails_when_down: bool) -> tuple[Floats, Floats]:
    if law := obstacles.other_law(stage):
        raise obstacles.refusal(_NAME, law, stage.place)
    chain = stage_chain(stage, obstacles.repairers(plant, stage), fails_when_down, _MOST_STATES)
    return np.add(*chain.matrices()), np.array(chain.outputs)


class FirstStop:
    def __init__(self, plant: Plant) -> None:
        self.hazard = 0.0  # of all that stops the plant at a constant rate
        self.lives: Counter[tuple[Law, float, float]] = Counter()  # each law with its starting age and its pace
        self.chains: list[Scored] = []
        obstacles.require_plain(plant, _NAME)
        shared, served = obstacles.shared_crews(plant), Counter[str | None]()
        for member in plant.members:
            if isinstance(member, Stage) and stops_at_any_failure(member):
                self._add_lives(member)
                continue
            served.update({stage.crew for stage in stages_in([member])} & shared.keys())
            if crews := [str(crew) for crew, count in served.items() if count > 1]:
                raise obstacles.refusal(_NAME, f"stages share the crew {quoted(crews[0])}", plant.place)
            rates = _until_stop(plant, member)
            if rates[:, -1].any():
                self.chains.append(Scored(rates, np.append(np.ones(len(rates) - 1), 0.0)))

    def _add_lives(self, stage: Stage) -> None:
        pace = 1 / stage.running if stage.failure_per == "stage" else 1.0
        self.hazard += stage.common_cause_rate
        for unit in stage.units:
            for law in (mode.failure for mode in unit.modes):
                if isinstance(law, Exponential):
                    self.hazard += unit.count * pace * law.rate
                elif law.survival(np.array([unit.starting_age]))[0] > 0:
                    self.lives[law, unit.starting_age, pace] += unit.count
                else:
                    raise Unfit(f"stage {quoted(stage.name)} starts past the end of its life.", stage.place)

    def _lives_last(self, times: Floats) -> Floats:
        chance = np.exp(-self.hazard * times)
        for (law, age, pace), count in self.lives.items():
            chance = chance * (law.survival(age + pace * times) / law.survival(np.array([age]))) ** count
        return chance

    def reliability(self, times: Sequence[float]) -> list[float]:
        found = []
        for time, lasting in zip(times, self._lives_last(np.array(times)), strict=True):
            panels = doubling.panels(self.chains, doubling.first_length(self.chains, time))
            last = next(panel for panel in panels if panel.end >= time)
            found.append(min(1.0, float(lasting * last.scores[:, -1].prod())))
        return found

    @property
    def mean_time_to_first_stop(self) -> float:
        if not self.chains and not self.lives:
            return 1 / self.hazard if self.hazard else math.inf
        # A life's survival need not be smooth at 0, so the first panel is made too short to matter.
        shortest = min([law.mean * 1e-13 for law, _, _ in self.lives] + [1 / (self.hazard or 1e-300) / 16, 1e6])
        total = 0.0
        for panel in doubling.panels(self.chains, doubling.first_length(self.chains, shortest)):
            chains_last, length = panel.scores.prod(axis=0), panel.end - panel.start
            if self.lives:
                total += self._integral_with_lives(panel.start, panel.end, chains_last[:-1], 1e-13 * (total or length))
            else:
                total += length * float(WEIGHTS @ (chains_last[:-1] * self._lives_last(panel.start + length * NODES)))
            if chains_last[-1] * self._lives_last(np.array([panel.end]))[0] * panel.end < 1e-17 * total:
                return total
            if panel.end > 1e140:
                break
        return math.inf

    def _integral_with_lives(self, start: float, end: float, chains_last: Floats, error: float) -> float:
        curve = np.polynomial.Legendre.fit(NODES, chains_last, len(NODES) - 1, domain=(0, 1))
        return _adaptive(lambda t: curve((t - start) / (end - start)) * self._lives_last(t), start, end, error)


def _adaptive(function: Callable[[Floats], Floats], start: float, end: float, error: float) -> float:
    """The integral of a falling function, by halving until the halves agree with the whole and with their ends."""

    def gauss(low: float, high: float) -> tuple[float, bool]:
        values = function(low + (high - low) * np.concatenate(([0], NODES, [1])))
        drops = -np.diff(values)
        # A fall beside an end lies outside all the nodes, where halving alone would miss it.
        hidden = max(drops[0], drops[-1]) > max(0.2 * drops.sum(), error / (high - low))
        return (high - low) * float(WEIGHTS @ values[1:-1]), not hidden

    total, pending = 0.0, [(start, end, gauss(start, end)[0])]
    while pending:
        low, high, whole = pending.pop()
        middle = (low + high) / 2
        (left, left_seen), (right, right_seen) = gauss(low, middle), gauss(middle, high)
        if (left_seen and right_seen and abs(left + right - whole) <= error) or high - low <= error:
            total += left + right
        else:
            pending += [(low, middle, left), (middle, high, right)]
    return total


def _until_stop(plant: Plant, member: Member) -> Floats:
    if isinstance(member, Stage):
        rates, outputs = _stage_rates(plant, member, fails_when_down=False)
        up = outputs > 0
        ended = np.zeros((int(up.sum()) + 1,) * 2)
        ended[:-1, :-1], ended[:-1, -1] = rates[up][:, up], rates[up][:, ~up].sum(axis=1)
        return ended
    found = generate(replace(plant, members=(member,)), 20 * _MOST_STATES, past_stops=False)
    if np.count_nonzero(found.outputs) > _MOST_STATES:
        raise Unfit(f"{quoted(member.name)} has too many states for a closed form.", plant.place)
    return until_stop(found.chain, found.outputs > 0)


def independent_uptime(plant: Plant, times: Sequence[float]) -> list[Uptime]:
    obstacles.require_plain(plant, _NAME)
    if plant.when_stopped != "run" or obstacles.shared_crews(plant):
        raise Unfit("the stages depend on each other.", plant.place)
    stages = [_stage_rates(plant, stage, fails_when_down=True) for stage in plant.stages]
    chains = [Scored(rates, (outputs > 0).astype(float)) for rates, outputs in stages]
    found = []
    for time in times:
        total = 0.0
        for panel in doubling.panels(chains, doubling.first_length(chains, time)):
            up = _series_up(plant.members, iter(panel.scores))
            total += (panel.end - panel.start) * float(WEIGHTS @ up[:-1])
            if panel.end >= time:
                found.append(Uptime(min(1.0, float(up[-1])), min(1.0, total / time)))
                break
    return found


def _series_up(members: Sequence[Member], stages_up: Iterator[Floats]) -> Floats:
    up = np.ones(len(NODES) + 1)
    for member in members:
        if isinstance(member, Group):
            up = up * (1 - np.prod([1 - _series_up(train.members, stages_up) for train in member.trains], axis=0))
        else:
            up = up * next(stages_up)
    return up
