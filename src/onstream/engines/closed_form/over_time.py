"""Measures from all new that factor by member.

Until the first stop, members in series without a shared crew are independent, so reliability is a product. Under `run`
they stay independent for ever.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from onstream.engines import doubling, limits, obstacles
from onstream.engines.closed_form.lasting import Lasting, lasting
from onstream.engines.closed_form.member_chains import UntilStop, until_stop
from onstream.engines.closed_form.solution import stops_at_any_failure
from onstream.engines.doubling import NODES, WEIGHTS, Scored
from onstream.engines.measures import Unfit, Uptime
from onstream.engines.stage_chain import stage_chain
from onstream.inputs.errors import quoted
from onstream.laws.distributions import Exponential, Floats, Law
from onstream.plant.model import Group, Member, Plant, Stage

_MOST_STATES = 200  # of a chain that is squared
_FEW_STATES = 12  # up to here squaring is the cheaper way
_CHEAP_SQUARING = 40**3  # multiplications, below which it is cheaper for larger chains too
_NAME = "a closed form"


def _scored(plant: Plant, stage: Stage) -> Scored:
    if law := obstacles.other_law(stage):
        raise obstacles.refusal(_NAME, law, stage.place)
    chain = stage_chain(stage, obstacles.repairers(plant, stage), True, _MOST_STATES)
    return Scored(chain.dense(), np.sign(chain.outputs))


class FirstStop:
    """Only for a plant whose long run has a closed form."""

    def __init__(self, plant: Plant) -> None:
        self.hazard = 0.0  # of all that stops the plant at a constant rate
        self.lives: Counter[tuple[Law, float, float]] = Counter()  # each law with its starting age and its pace
        self.large_chains: Lasting | None = None
        chains: list[UntilStop] = []
        room = limits.SIDE_STATES
        for member in plant.members:
            if isinstance(member, Stage) and stops_at_any_failure(member):
                self._add_lives(member)
            elif (chain := until_stop(plant, member)).stopping.any():
                chains.append(chain)
                if (room := room - len(chain.stopping)) < 0:
                    raise Unfit("the plant's members have too many states. Use simulate.", plant.place)
        if sum(len(chain.stopping) ** 3 for chain in chains if len(chain.stopping) > _FEW_STATES) > _CHEAP_SQUARING:
            self.large_chains = lasting([chain for chain in chains if len(chain.stopping) > _FEW_STATES])
        squared = [chain for chain in chains if not self.large_chains or len(chain.stopping) <= _FEW_STATES]
        sizes = [len(chain.stopping) for chain in squared]
        if max(sizes, default=0) > _MOST_STATES or sum(size**2 for size in sizes) > 25 * _MOST_STATES**2:
            raise Unfit("the rates in the plant's members lie too far apart. Use simulate.", plant.place)
        self.chains = [Scored(chain.dense(), np.append(np.ones(len(chain.stopping)), 0.0)) for chain in squared]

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

    def _others_last(self, times: Floats) -> Floats:
        """The chance of no stop from anything but the chains that are squared."""
        chance = np.exp(-self.hazard * times) * (self.large_chains(times) if self.large_chains else 1.0)
        times = np.append(times, 0.0)
        for (law, age, pace), count in self.lives.items():
            survival = law.survival(age + pace * times)
            chance *= (survival[:-1] / survival[-1]) ** count
        return chance

    def reliability(self, times: Sequence[float]) -> list[float]:
        found = []
        for time, others in zip(times, self._others_last(np.array(times)), strict=True):
            panels = doubling.panels(self.chains, doubling.first_length(self.chains, time))
            last = next(panel for panel in panels if panel.end >= time)
            found.append(min(1.0, float(others * last.scores[:, -1].prod())))
        return found

    @property
    def mean_time_to_first_stop(self) -> float:
        if not (self.chains or self.lives or self.large_chains):
            return 1 / self.hazard if self.hazard else math.inf
        lengths = np.logspace(-40, 6, 47)
        shortest = lengths[self._others_last(lengths) > 0.99].max(initial=lengths[0])
        total = 0.0
        for panel in doubling.panels(self.chains, doubling.first_length(self.chains, shortest)):
            chains_last, length = panel.scores.prod(axis=0), panel.end - panel.start
            if self.lives or self.large_chains:
                total += self._integral_with_others(panel.start, panel.end, chains_last[:-1], 1e-13 * (total or length))
            else:
                total += length * float(WEIGHTS @ (chains_last[:-1] * self._others_last(panel.start + length * NODES)))
            if chains_last[-1] * self._others_last(np.array([panel.end]))[0] * panel.end < 1e-17 * total:
                return total
            if panel.end > 1e140:
                break
        return math.inf

    def _integral_with_others(self, start: float, end: float, chains_last: Floats, error: float) -> float:
        curve = np.polynomial.Legendre.fit(NODES, chains_last, len(NODES) - 1, domain=(0, 1))
        return _adaptive(lambda t: curve((t - start) / (end - start)) * self._others_last(t), start, end, error)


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


def independent_uptime(plant: Plant, times: Sequence[float]) -> list[Uptime]:
    obstacles.require_plain(plant, _NAME)
    if plant.when_stopped != "run" or obstacles.shared_crews(plant):
        raise Unfit("the stages depend on each other.", plant.place)
    chains = [_scored(plant, stage) for stage in plant.stages]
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
