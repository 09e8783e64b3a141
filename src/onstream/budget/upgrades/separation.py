"""A plant cut into blocks that do not affect each other, with every way to upgrade each block.

Where every variant has a closed form, the result is a function of one sum over the blocks:

    under `run`:  exp(-loss), where a block's loss is minus the logarithm of its own result
    otherwise:    output / (1 + loss), where a block's loss is its downtime per hour of running

A series gives the least of its members, so for production all members that can give a part of full output are one
block. `output` is that block's mean output while it runs, and is 1 for availability.
"""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from onstream.budget.timing import Deadline
from onstream.budget.upgrades.judge import log_share
from onstream.budget.upgrades.menu import Budget, Chosen, Menu
from onstream.budget.upgrades.plant_job import wages
from onstream.budget.upgrades.repairs import bill_on_own_clock
from onstream.budget.upgrades.spec import NPV
from onstream.engines.closed_form.solution import ClosedForm, stops_at_any_failure
from onstream.engines.measures import Measure, Unfit
from onstream.engines.obstacles import shared_crews
from onstream.plant.model import Plant, stages_in

_MOST_WAYS = 5000
Links = list[set[int]]  # members that must be in one block


@dataclass(frozen=True)
class Way:
    """One way to upgrade a block, which may be to leave it."""

    chosen: Chosen
    loss: float
    output_lost: float  # while it runs
    yearly_cost: float  # under `run`, with the block's repairs


@dataclass(frozen=True)
class Separation:
    blocks: list[list[Way]]
    independent: bool
    all_ways: bool  # whether it is sure that the budget left none out

    def running_share(self, loss: float) -> float:
        return math.exp(-loss) if self.independent else 1 / (1 + loss)

    def log_result(self, ways: Sequence[Way]) -> float:
        loss = math.fsum(way.loss for way in ways)
        if self.independent:
            return -loss
        return math.log1p(-sum(way.output_lost for way in ways)) - math.log1p(loss)


@dataclass(frozen=True)
class _Block:
    members: list[int]
    options: list[int]


def separated(menu: Menu, aim: str, budget: Budget, deadline: Deadline) -> Separation | None:
    """None unless the plant provably separates, whichever options are taken within the budget."""
    if not menu.plant.members or any(_is_general(menu, number) for number in menu.numbers):
        return None
    try:
        return _Cutter(menu, aim, deadline).cut(budget)
    except Unfit:
        return None


def _is_general(menu: Menu, number: int) -> bool:
    """A parameter, a default or a rule of the plant may reach any stage."""
    return any(spot.member is None and spot.path[0] != "crews" for spot in menu.spots[number])


class _Cutter:
    def __init__(self, menu: Menu, aim: str, deadline: Deadline) -> None:
        self.menu, self.deadline, self.in_money = menu, deadline, aim == NPV
        self.measure = Measure("production" if self.in_money else aim)
        self.plants: dict[Chosen, Plant] = {}
        # One more member stands for the crews, and joins those that use any.
        self.crews = len(menu.plant.members)
        self.touched = [{self.crews if s.member is None else s.member for s in spots} for spots in menu.spots]
        self.crewed, self.partial = {self.crews}, set[int]()
        self.competing, self.one_at_a_time = False, True

    def cut(self, budget: Budget) -> Separation | None:
        """A variant may show new links between members, so blocks are merged until none does."""
        self.note(frozenset())
        blocks: list[_Block] = []
        sets: list[list[Chosen]] = []
        while blocks != (merged := self.blocks()):
            blocks = merged
            sets = [list(itertools.islice(self.menu.sets(budget, b.options), _MOST_WAYS)) for b in blocks]
            if sum(bool(block.options) for block in blocks) < 2 or sum(map(len, sets)) >= _MOST_WAYS:
                return None
            for chosen in itertools.chain.from_iterable(sets):
                if not self.deadline.left:
                    return None
                self.note(chosen)
        if self.competing and not self.one_at_a_time:
            return None  # each has a closed form alone, but a shared crew and a standby together have none
        priced = any(stage.repair_cost for plant in self.plants.values() for stage in plant.stages)
        if self.in_money and priced and self.menu.plant.when_stopped != "run":
            return None  # one block's stops spare the others their repairs
        ways = [[self.way(block, chosen) for chosen in own] for block, own in zip(blocks, sets, strict=True)]
        all_ways = not any(self.menu.exceeded(frozenset(block.options), budget) for block in blocks)
        return Separation(ways, self.menu.plant.when_stopped == "run", all_ways)

    def note(self, chosen: Chosen) -> None:
        if chosen in self.plants:
            return
        plant = self.plants[chosen] = self.menu.plant_with(chosen)
        solution = ClosedForm(plant)
        self.competing |= bool(shared_crews(plant))
        self.one_at_a_time &= all(stops_at_any_failure(s) and not s.common_cause_rate for s in plant.stages)
        for number, member in enumerate(plant.members):
            stages = list(stages_in([member]))
            if any(stage.crew for stage in stages):
                self.crewed.add(number)
            partial = stages != [member] or any(0 < level < 1 for level in solution.stages[member.name].levels)
            if partial and self.measure.name == "production":
                self.partial.add(number)

    def blocks(self) -> list[_Block]:
        groups = _joined([*({n} for n in range(self.crews)), self.crewed, self.partial, *self.touched])
        blocks = [
            _Block(sorted(group - {self.crews}), [n for n in self.menu.numbers if self.touched[n] & group])
            for group in groups
        ]
        return blocks + [_Block([], [n]) for n in self.menu.numbers if not self.touched[n]]

    def way(self, block: _Block, chosen: Chosen) -> Way:
        plant = self.plants[chosen]
        yearly_cost = self.menu.yearly_cost(chosen) + wages(plant) - wages(self.menu.plant)
        if not block.members:
            return Way(chosen, 0.0, 0.0, yearly_cost)
        part = replace(plant, members=tuple(plant.members[number] for number in block.members))
        alone = ClosedForm(part)
        if plant.when_stopped == "run":
            yearly_cost += bill_on_own_clock(part, part.stages) if self.in_money else 0.0
            return Way(chosen, -log_share(alone.outputs, self.measure), 0.0, yearly_cost)
        return Way(chosen, float(alone.downtime.sum()), alone.line.spread.shortfall(self.measure), yearly_cost)


def _joined(links: Iterable[set[int]]) -> Links:
    groups: Links = []
    for link in filter(None, links):
        joined = link.union(*(group for group in groups if group & link))
        groups = [group for group in groups if not group & link] + [joined]
    return sorted(groups, key=min)
