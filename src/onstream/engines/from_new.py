"""The exact measures that start from all new, each by the cheapest way that fits."""

from collections.abc import Sequence
from functools import cached_property

from onstream.engines import limits
from onstream.engines.closed_form.over_time import FirstStop, independent_uptime
from onstream.engines.markov.generate import generate
from onstream.engines.markov.solution import Markov
from onstream.engines.markov.transient import OverTime
from onstream.engines.markov.written import WrittenChain
from onstream.engines.measures import Solution, Unfit, Uptime
from onstream.plant.model import Plant


class FromNew:
    """Each answer raises Unfit where no exact way fits."""

    def __init__(self, plant: Plant, solution: Solution) -> None:
        self.plant, self.solution = plant, solution

    @cached_property
    def _first_stop(self) -> FirstStop | OverTime:
        solution = self.solution
        if isinstance(solution, WrittenChain):
            return OverTime(solution.chain, solution.state_outputs, written=True)
        if isinstance(solution, Markov):
            return OverTime(solution.chain, solution.found.outputs, solution.found.stiff)
        try:
            return FirstStop(self.plant)
        except Unfit:
            found = generate(self.plant, limits.SIDE_STATES, past_stops=False)
            return OverTime(found.chain, found.outputs, found.stiff)

    def mean_time_to_first_stop(self) -> float:
        return self._first_stop.mean_time_to_first_stop

    def reliability(self, times: Sequence[float]) -> list[float]:
        return self._first_stop.reliability(times)

    def uptime(self, times: Sequence[float]) -> list[Uptime]:
        solution = self.solution
        if isinstance(solution, WrittenChain):
            return OverTime(solution.chain, solution.state_outputs).uptime(times, solution.shares)
        if not isinstance(solution, Markov):
            try:
                return independent_uptime(self.plant, times)
            except Unfit:
                solution = Markov(self.plant)
        return OverTime(solution.chain, solution.found.outputs).uptime(times, solution.shares)
