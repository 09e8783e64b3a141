"""The long run of plants that differ from a solved one only in the rates of one stage.

The members before and after each member are joined once, so a neighbour costs the same in a plant of any length.
"""

from collections import ChainMap
from itertools import accumulate

import numpy as np

from onstream.engines.closed_form.solution import ClosedForm, leaf_of, on_clock, running_part
from onstream.engines.closed_form.structure import Leaf, Part, Series, series_of
from onstream.engines.measures import Spread
from onstream.plant.model import Stage, stages_in

_NOTHING = Leaf("", Spread(np.ones(1), np.ones(1)), 0.0)


def _joined(first: Part, second: Part) -> Part:
    both = Series([first, second])
    return Leaf("", both.spread, both.stop_rate)


class Neighbours:
    """Raises Unfit where the two sides of a stage have too many levels of output to be joined."""

    def __init__(self, solved: ClosedForm) -> None:
        self.solved, parts = solved, solved.line.members
        self.member_of = {
            stage.name: n for n, member in enumerate(solved.plant.members) for stage in stages_in([member])
        }
        self.number_of = {name: number for number, name in enumerate(solved.stages)}
        self.before: list[Part] = [_NOTHING, *accumulate(parts[:-1], _joined)]
        self.after: list[Part] = [_NOTHING, *accumulate(parts[:0:-1], _joined)][::-1]

    def long_run(self, stage: Stage) -> tuple[Spread, float]:
        """The plant's outputs and its rate of stops, with this stage in the place of its namesake."""
        solved, member = self.solved, self.member_of[stage.name]
        own, downtime = running_part(solved.plant, stage)[:2]
        leaves = ChainMap({stage.name: leaf_of(stage.name, own)}, solved.leaves)
        line = Series([self.before[member], series_of([solved.plant.members[member]], leaves), self.after[member]])
        return on_clock(line, downtime + float(np.delete(solved.downtime, self.number_of[stage.name]).sum()))
