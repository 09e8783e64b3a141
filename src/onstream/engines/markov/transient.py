"""A chain over time, and until its first stop. Small chains go by squaring, and large ones by uniformisation."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from onstream.engines import doubling, elimination, limits
from onstream.engines.markov.balance import balance
from onstream.engines.markov.chain import Chain
from onstream.engines.markov.written import reached
from onstream.engines.measures import Mask, Unfit, Uptime
from onstream.laws.distributions import Floats

_SQUARED_STATES = 600
_MOST_STEPS = 1_000_000
_CHECK_EVERY = 16


def _until_stop(chain: Chain, up: Mask) -> Floats:
    """The rates among the up states, with all the stops as one last state that is never left."""
    rates = np.zeros((int(up.sum()) + 1,) * 2)
    rates[:-1, :-1], rates[:-1, -1] = chain.within(up).dense(), chain.rates_into(~up)[up]
    return rates


class OverTime:
    def __init__(self, chain: Chain, outputs: Floats, stiff: bool = False, written: bool = False) -> None:
        self.chain, self.up, self.stiff = chain, outputs > 0, stiff
        self.written = written  # then the chain is of modest size, but may have traps

    @cached_property
    def mean_time_to_first_stop(self) -> float:
        """Infinite if the plant may never stop."""
        if not self.up[0]:
            return 0.0
        if self.written:
            return _mean_time_to_last_state(_until_stop(self.chain, self.up))
        # If each stop started the plant anew, stops would come at one over this time.
        shares = balance(self.chain.within(self.up, restart=True), stiff=self.stiff).shares
        rate = float(shares @ self.chain.rates_into(~self.up)[self.up])
        return 1 / rate if rate > 1e-190 else math.inf

    def uptime(self, times: Sequence[float], long_run: Floats) -> list[Uptime]:
        if len(self.chain) <= _SQUARED_STATES:
            rates = self.chain.dense()
            return [Uptime(*(min(1.0, float(p @ self.up)) for p in doubling.after(rates, time))) for time in times]
        from scipy.special import pdtrc

        pace = 1.02 * float(self.chain.leaving.max())
        ups = _steps(self.chain, self.chain.leaving, pace, max(times), self.up, _near(long_run))
        found = []
        for time in times:
            beyond = pdtrc(np.arange(len(ups) - 1), pace * time)
            at = ups[0] + np.diff(ups) @ beyond
            until = ups[-1] + (ups[:-1] - ups[-1]) @ beyond / (pace * time)
            found.append(Uptime(min(1.0, float(at)), min(1.0, float(until))))
        return found

    def reliability(self, times: Sequence[float]) -> list[float]:
        if not self.up[0]:
            return [0.0] * len(times)
        if self.up.sum() <= _SQUARED_STATES:
            rates = _until_stop(self.chain, self.up)
            return [min(1.0, float(doubling.after(rates, time)[0][:-1].sum())) for time in times]
        from scipy.special import gammaln, pdtrc

        leaving, stopping = self.chain.leaving[self.up], self.chain.rates_into(~self.up)[self.up]
        pace, hazard = 1.02 * float(leaving.max()), 0.0

        def in_tail(chances: Floats, alive: list[float]) -> bool:
            """Whether a constant hazard from here on accounts for the rest of the known mean time."""
            nonlocal hazard
            before, hazard = hazard, float(chances @ stopping) / max(alive[-1], 1e-300)
            if not hazard or abs(before - hazard) > 1e-11 * hazard:
                return alive[-1] < 1e-280
            mean = math.fsum(alive[:-1]) / pace + alive[-1] / hazard
            return abs(mean / self.mean_time_to_first_stop - 1) < 1e-9

        alive = _steps(self.chain.within(self.up), leaving, pace, max(times), np.ones(len(leaving)), in_tail)
        steps, kept, found = np.arange(len(alive)), math.log1p(-hazard / pace), []
        for time in times:
            weights = np.exp(steps * math.log(pace * time) - pace * time - gammaln(steps + 1))
            tail = alive[-1] * pdtrc(steps[-1], (pace - hazard) * time)
            tail = math.exp(math.log(tail) - steps[-1] * kept - hazard * time) if tail else 0.0
            found.append(min(1.0, float(weights @ alive) + tail))
        return found


def _near(long_run: Floats) -> Callable[[Floats, list[float]], bool]:
    return lambda chances, _: bool(np.abs(chances - long_run).sum() < 1e-11)


def _steps(
    chain: Chain,
    leaving: Floats,
    pace: float,
    time: float,
    scores: Floats | Mask,
    settled: Callable[[Floats, list[float]], bool],
) -> Floats:
    """The mean score after each step of the uniformised chain, until the time is surely past or nothing changes."""
    moves, staying, scores = chain.sparse().T, pace - leaving, scores.astype(float)
    chances = np.zeros(len(chain))
    chances[0] = 1
    means = [float(scores[0])]
    most = min(_MOST_STEPS, limits.ITERATION_WORK / (len(chain.rate) + 4 * len(chain)))
    slowest = leaving[1:].min(initial=pace, where=leaving[1:] > 0)  # nothing settles before this state is left
    fewest = pace * min(time, 1 / slowest)
    while len(means) < pace * time + 8 * math.sqrt(pace * time) + 20:
        if max(len(means), fewest) > most:
            raise Unfit("the chain's rates lie too far apart to follow it for so long. Use simulate.")
        chances = (moves @ chances + staying * chances) / pace
        means.append(float(chances @ scores))
        if len(means) % _CHECK_EVERY == 0 and settled(chances, means):
            break
    return np.array(means)


def _mean_time_to_last_state(rates: Floats) -> float:
    met = reached(rates > 0, 0)
    if not reached(rates.T > 0, len(rates) - 1)[met].all():
        return math.inf
    order = np.roll(np.flatnonzero(met), 1)
    band = elimination.dense(rates[np.ix_(order, order)])
    return float(elimination.earned_until_start(band, np.ones(len(order)))[1])
