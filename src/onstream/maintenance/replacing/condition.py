"""Equipment that degrades through graded states, and is replaced when it is seen to have reached one of them.

The stay in each state is exponential. The unit fails on leaving the last, or suddenly in any.
"""

import math

import numpy as np

from onstream.inputs.errors import InputError
from onstream.inputs.quantities import HOURS_PER_YEAR
from onstream.laws.distributions import Floats
from onstream.maintenance.renewal.cycle import Cycle, CycleAt, Event, Policy, Work
from onstream.maintenance.replacing.by_age import BREAKDOWNS, PLANNED
from onstream.maintenance.replacing.spec import ConditionSpec


class Degradation:
    def __init__(self, spec: ConditionSpec, planned: Work, breakdown: Work) -> None:
        self.spec, self.breakdown, self.size = spec, breakdown, len(spec.states)
        self.replacing = [state.planned.work if state.planned else planned for state in spec.states]
        self.onward = np.array([1 / state.mean_stay for state in spec.states])
        sudden = np.array([state.failure_rate for state in spec.states])
        self.generator = np.diag(-self.onward - sudden) + np.diag(self.onward[:-1], 1)
        self.failing = sudden + np.append(np.zeros(self.size - 1), self.onward[-1])
        self.mean = float(self._stays(0.0)[0].sum())

    def run_to_failure(self) -> Policy:
        return Policy("run to failure", None, self._watched(self.size))

    def thresholds(self) -> list[Policy]:
        """One policy for each state but the first."""
        names = [(n, state.name) for n, state in enumerate(self.spec.states) if n]
        if self.spec.inspection_cost is None:
            return [Policy("condition", None, self._watched(n), threshold=name) for n, name in names]
        never, least, most = self._watched(self.size), self.mean / 1e5, self.mean * 30
        return [
            Policy("condition", self._inspected(n), never, self.mean, least, most, error=1e-8, threshold=name)
            for n, name in names
        ]

    def _stays(self, discount: float) -> Floats:
        """From each state, the time spent in each before failure."""
        return np.linalg.inv(discount * np.eye(self.size) - self.generator)

    def _watched(self, threshold: int) -> CycleAt:
        def cycle(_: Floats, discount: float) -> Cycle:
            stays = self._stays(discount)[0, :threshold]
            events = [Event(BREAKDOWNS, self.breakdown, stays @ self.failing[:threshold])]
            if threshold == self.size:
                return Cycle(stays.sum(), tuple(events))
            events.append(Event(PLANNED, self.replacing[threshold], stays[-1] * self.onward[threshold - 1]))
            watched = Cycle(stays.sum(), tuple(events))
            monitoring = self.spec.monitoring_cost / HOURS_PER_YEAR * (watched.running + watched.downtime(discount))
            return Cycle(watched.running, watched.events, monitoring)

        return cycle

    def _inspected(self, threshold: int) -> CycleAt:
        inspection, identity = Work(self.spec.inspection_cost), np.eye(self.size)

        def cycle(intervals: Floats, discount: float) -> Cycle:
            moves = _exponential((self.generator - discount * identity) * intervals[:, None, None])
            if (moves.diagonal(axis1=1, axis2=2) >= 1).any():
                cause = "an interval is too short beside the stays for any change of state to show."
                raise InputError(f"{cause} Check their units.", self.spec.place("states"))
            # The mean number of intervals that begin in each state below the threshold.
            begun = np.linalg.inv((identity - moves)[:, :threshold, :threshold])[:, :1]
            seen = (begun @ moves[:, :threshold])[:, 0]
            stays = (begun @ (identity - moves)[:, :threshold])[:, 0] @ self._stays(discount)
            events = (
                Event(BREAKDOWNS, self.breakdown, stays @ self.failing),
                Event("inspections", inspection, seen.sum(axis=1)),
                *(Event(PLANNED, self.replacing[n], seen[:, n]) for n in range(threshold, self.size)),
            )
            return Cycle(stays.sum(axis=1), events)

        return cycle


def _exponential(matrices: Floats) -> Floats:
    """Of each matrix, by a short series and repeated squaring. Equal rates need no special case."""
    sizes = np.abs(matrices).max(axis=(1, 2))
    squarings = np.maximum(np.ceil(np.log2(sizes * 8)), 0)
    small, identity = matrices / 2 ** squarings[:, None, None], np.eye(matrices.shape[-1])
    result = identity + small / 12
    for term in range(11, 0, -1):
        result = identity + small @ result / term
    for done in range(math.ceil(squarings.max())):
        due = squarings > done
        result[due] = result[due] @ result[due]
    return result
