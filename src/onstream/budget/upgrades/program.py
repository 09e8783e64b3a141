"""The best upgrades of a plant that separates: one way for each block, picked by mixed-integer programs."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from onstream.budget.milp import Model
from onstream.budget.timing import Deadline
from onstream.budget.upgrades.judge import TIE
from onstream.budget.upgrades.menu import Budget, Chosen, Menu
from onstream.budget.upgrades.separation import Separation

Pick: TypeAlias = tuple[int, ...]  # the way that is taken in each block, by its variable
_SCALE = 1e6  # of an objective, so that the solver's tolerance is below a tie
_RESCALE = 1e-4  # an objective that falls to this share of its scale is solved again
_ROW = 1e3  # the scale of a row


@dataclass(frozen=True)
class Found:
    chosen: Chosen
    proven: bool
    bound: float | None = None  # where the time ran out: on the result, or for a target on the cost


class _Least(NamedTuple):
    pick: Pick | None
    proven: bool
    floor: float  # no pick has a smaller total


class Program:
    def __init__(self, menu: Menu, separation: Separation) -> None:
        self.menu, self.separation = menu, separation
        self.ways = [way for block in separation.blocks for way in block]
        ends = [0, *itertools.accumulate(map(len, separation.blocks))]
        self.blocks = [range(start, end) for start, end in itertools.pairwise(ends)]
        self.as_it_is: Pick = tuple(block[0] for block in self.blocks)
        self.losses = [way.loss for way in self.ways]
        # At most one block changes the output while the plant runs.
        self.partial = max(self.blocks, key=lambda block: len(self._outputs_lost(block)))

    def most(self, budget: Budget, deadline: Deadline) -> Found:
        """By Dinkelbach's method: a ratio is greatest when no pick has a smaller shortfall at that ratio."""
        model, pick = self._model(budget), self.as_it_is
        while True:
            before = self._log_result(pick)
            least = self._least(model, self._shortfalls(before), budget, deadline, pick)
            pick = max(pick, least.pick or pick, key=self._log_result)
            if not least.proven:
                bound = math.exp(-least.floor) if self.separation.independent else 1 - least.floor
                return Found(self._chosen(pick), False, bound)
            if self.separation.independent or self._log_result(pick) <= before * (1 - TIE):
                return Found(self._chosen(pick), True)

    def cheapest(self, log_target: float, start: Chosen, budget: Budget, deadline: Deadline) -> Found:
        """`start` is a set within the budget that reaches the target."""
        model, needed = self._model(budget), log_target * (1 + TIE)
        room = max(-needed if self.separation.independent else -math.expm1(needed), 1e-300)
        shares = {n: _ROW * min(shortfall / room, 2.0) for n, shortfall in enumerate(self._shortfalls(needed))}
        model.row("target", shares, most=_ROW * (1 + 1e-8))
        costs = [self.menu.cost(way.chosen) for way in self.ways]
        first = tuple(self._way_of(block, start) for block in self.blocks)
        least = self._least(model, costs, budget, deadline, first, lambda pick: self._log_result(pick) >= needed)
        return Found(self._chosen(least.pick or first), least.proven, None if least.proven else least.floor)

    def richest(self, income: float, annuity: float, budget: Budget, deadline: Deadline) -> Found:
        """The greatest net present value, where a year at full output earns `income`.

        For one output while running, the income is convex in the loss. So over a range of losses it lies under its
        chord, and the pick that is best by the chord either settles that range or splits it.
        """
        worth = income * annuity
        outlays = [self.menu.cost(way.chosen) + annuity * way.yearly_cost for way in self.ways]

        def value(pick: Pick) -> float:
            return worth * math.exp(self._log_result(pick)) - _total(outlays, pick)

        best = self.as_it_is
        for lost in self._outputs_lost(self.partial):
            model = self._model(budget)
            model.row("output", {n: 1 for n in self.partial if self.ways[n].output_lost == lost}, least=1)
            blocks = [[n for n in b if b != self.partial or self.ways[n].output_lost == lost] for b in self.blocks]
            full = worth * (1 - sum(self.ways[block[0]].output_lost for block in blocks))
            low, high = (sum(end(self.losses[n] for n in block) for block in blocks) for end in (min, max))
            least_outlay = sum(min(outlays[n] for n in block) for block in blocks)
            ranges = [(low, high)]
            while ranges:
                low, high = ranges.pop()
                top, bottom = (full * self.separation.running_share(loss) for loss in (low, high))
                if top - least_outlay <= value(best):
                    continue
                slope = (top - bottom) / (high - low) if high > low else 0.0
                terms = [slope * loss + outlay for loss, outlay in zip(self.losses, outlays, strict=True)]
                least = self._least(model, terms, budget, deadline)
                best = max(best, least.pick or best, key=value)
                if not least.proven:
                    return Found(self._chosen(best), False)
                if least.pick and top + slope * low - least.floor > value(best) + TIE * income:
                    middle = _total(self.losses, least.pick)
                    ranges += [(middle, high), (low, middle)] if low < middle < high else []
        return Found(self._chosen(best), True)

    def _outputs_lost(self, block: range) -> list[float]:
        return sorted({self.ways[n].output_lost for n in block})

    def _way_of(self, block: range, chosen: Chosen) -> int:
        return max((n for n in block if self.ways[n].chosen <= chosen), key=lambda n: len(self.ways[n].chosen))

    def _chosen(self, pick: Pick) -> Chosen:
        return frozenset(option for n in pick for option in self.ways[n].chosen)

    def _log_result(self, pick: Pick) -> float:
        return self.separation.log_result([self.ways[n] for n in pick])

    def _shortfalls(self, log_result: float) -> list[float]:
        """Terms whose total is smaller for any pick that is above this result than for one that has it."""
        if self.separation.independent:
            return self.losses
        return [way.output_lost + math.exp(log_result) * way.loss for way in self.ways]

    def _model(self, budget: Budget) -> Model:
        model = Model("Choosing upgrades")
        holding: list[dict[int, float]] = [{} for _ in self.menu.numbers]
        for way in self.ways:
            variable = model.variable(most=0 if self.menu.exceeded(way.chosen, budget) else 1)
            for option in way.chosen:
                holding[option][variable] = 1
        for block in self.blocks:
            model.row("one way", dict.fromkeys(block, 1), least=1, most=1)
        for resource, most in budget.items():
            unit = 2.0 ** math.frexp(most / _ROW)[1]  # a power of two keeps whole costs exact
            costs = {n: min(self.menu.cost(way.chosen, resource), most) / unit for n, way in enumerate(self.ways)}
            model.row(resource, costs, most=most / unit)
        # The rules within a block are in its ways already.
        home = {option: block for block in self.blocks for n in block for option in self.ways[n].chosen}
        for option, block in home.items():
            for needed in self.menu.needs[option]:
                if home.get(needed) != block:
                    model.row("requires", holding[option] | dict.fromkeys(holding[needed], -1), most=0)
            for rival in self.menu.clashes[option]:
                if rival > option and home.get(rival) != block:
                    model.row("excludes", holding[option] | holding[rival], most=1)
        return model

    def _least(
        self,
        model: Model,
        terms: Sequence[float],
        budget: Budget,
        deadline: Deadline,
        pick: Pick | None = None,
        accepts: Callable[[Pick], bool] = lambda _: True,
    ) -> _Least:
        """Losses range over many powers of ten, so the objective is scaled to the best pick so far."""
        floors = [min(terms[n] for n in block) for block in self.blocks]
        extras = [terms[n] - floor for block, floor in zip(self.blocks, floors, strict=True) for n in block]
        while True:
            size = _total(extras, pick) if pick else sum(max(extras[n] for n in block) for block in self.blocks) or 1
            if size == 0:
                return _Least(pick, True, sum(floors))
            answer = model.minimise({n: _SCALE * min(x / size, 2.0) for n, x in enumerate(extras)}, deadline.left)
            if answer.values is not None:
                found = tuple(max(block, key=answer.__getitem__) for block in self.blocks)
                if self.menu.exceeded(self._chosen(found), budget) or not accepts(found):
                    model.row("only within tolerance", dict.fromkeys(found, 1), most=len(found) - 1)
                    continue
                pick = min(pick or found, found, key=lambda each: _total(extras, each))
            # With a pick in hand, "infeasible" is the solver's mistake and no proof.
            if answer.status == "time limit" or (answer.status == "infeasible" and pick):
                return _Least(pick, False, sum(floors) + max(answer.bound or 0.0, 0.0) * size / _SCALE)
            if pick is None:
                return _Least(None, True, math.inf)
            if _total(extras, pick) > _RESCALE * size:
                return _Least(pick, True, _total(terms, pick))


def _total(terms: Sequence[float], pick: Pick) -> float:
    return math.fsum(terms[n] for n in pick)
