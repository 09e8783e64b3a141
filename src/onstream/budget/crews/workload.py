"""The finite-source queue, or machine-repair model, for one or more kinds of machine.

With n machines out, in any mix, the weight of a state is the product of their mttr / mtbf, times
n! / (min(1, size) x ... x min(n, size)). This is exact for any repair times if the crew shares itself evenly among the
jobs (Baskett, Chandy, Muntz and Palacios, 1975), and for first come, first served if repairs are exponential and alike.
"""

import math
from collections.abc import Sequence

import numpy as np

from onstream.budget.crews.service import Service
from onstream.budget.crews.spec import MachinesSpec
from onstream.inputs.quantities import HOURS_PER_YEAR
from onstream.laws.distributions import Floats


class Workload:
    method = "finite-source queue"

    def __init__(self, kinds: Sequence[MachinesSpec]) -> None:
        self.kinds = kinds
        self.counts = np.array([kind.units for kind in kinds])
        self.most_jobs = int(self.counts.sum())
        self.log_odds = np.array([math.log(kind.mttr) - math.log(kind.mtbf) for kind in kinds])
        self.warnings: dict[str, None] = {}
        # For one machine of each kind, the weights of how many of all the others are out.
        self._others = np.array([self._log_weights(self.counts - one) for one in np.eye(len(kinds), dtype=int)])
        self._all = self._log_weights(self.counts)

    @property
    def alike(self) -> bool:
        return len({kind.mttr for kind in self.kinds}) == 1

    @property
    def detail(self) -> str:
        if self.alike:
            return "Exact, by the finite-source queue: exponential repairs, first come, first served."
        return (
            "Exact, by the finite-source queue, for a crew that shares itself evenly among its jobs. "
            "Repair times differ, so another order of work would move the waiting between kinds."
        )

    def service(self, size: int) -> Service:
        out = np.arange(self.most_jobs + 1)
        queueing = np.cumsum(np.log(np.maximum(out / size, 1)))
        total = np.logaddexp.reduce(self._all + queueing)
        shares = np.exp(self._all + queueing - total)
        # The chance that a given machine runs, or is out, while so many others are out.
        running = np.exp(self._others + queueing[:-1] - total)
        stopped = np.exp(self._others + self.log_odds[:, None] + queueing[1:] - total).sum(axis=1)
        calls = (self.counts / [kind.mtbf for kind in self.kinds]) @ running
        costs = [kind.downtime_cost for kind in self.kinds if kind.downtime_cost is not None]
        return Service(
            size=size,
            load=min(1.0, float(shares @ np.minimum(out, size)) / size),
            jobs_per_hour=float(calls.sum()),
            jobs_waiting=float(shares @ np.maximum(out - size, 0)),
            availability=float(self.counts @ running.sum(axis=1)) / self.most_jobs,
            chance_of_waiting=float(calls[size:].sum() / calls.sum()),
            lost_value=float((self.counts * stopped) @ costs) * HOURS_PER_YEAR if costs else None,
        )

    def _log_weights(self, counts: Sequence[int] | Floats) -> Floats:
        """Of each number of machines out, were there a member for every job."""
        weights = np.full(int(sum(counts)) + 1, -np.inf)
        weights[0] = 0.0
        for log_odds in np.repeat(self.log_odds, np.asarray(counts, int)):
            weights[1:] = np.logaddexp(weights[1:], weights[:-1] + log_odds)
        return weights
