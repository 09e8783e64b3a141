"""A good set where there are too many to judge: the best value for money first, then swaps, then fresh starts."""

import math
import random
from collections.abc import Iterator

from onstream.budget.timing import Deadline
from onstream.budget.upgrades.judge import Judge
from onstream.budget.upgrades.menu import NOTHING, Chosen

_FRUITLESS_STARTS = 12
_MOST_DROPPED = 3


class Search:
    """What it finds is left with the judge."""

    def __init__(self, judge: Judge, deadline: Deadline, seed: int) -> None:
        self.judge, self.menu, self.deadline = judge, judge.menu, deadline
        self.luck = random.Random(seed)

    def run(self) -> None:
        self.swapped(self.filled(NOTHING))
        fruitless = 0
        while fruitless < _FRUITLESS_STARTS and self.deadline.left:
            best = self.judge.best.chosen
            dropped = frozenset(self.luck.sample(sorted(best), min(len(best), self.luck.randint(1, _MOST_DROPPED))))
            # An option that is forced in may be one that pays only with others.
            forced = self.luck.choice(self.menu.numbers)
            start = self.made_to_fit(self.menu.with_option(self.menu.without(best, dropped), forced), forced)
            self.swapped(self.filled(start, dropped))
            fruitless = fruitless + 1 if self.judge.best.chosen == best else 0

    def made_to_fit(self, chosen: Chosen, kept: int) -> Chosen:
        while self.menu.exceeded(chosen):
            chosen = self.menu.without(chosen, [self.luck.choice(sorted(chosen - self.menu.needs[kept] or chosen))])
        return chosen

    def filled(self, chosen: Chosen, barred: Chosen = NOTHING) -> Chosen:
        """Add the option that gains most for what it takes, until none gains or the target is reached."""
        while self.deadline.left and not self.judge.reaches(now := self.judge(chosen)):
            larger = (self.menu.with_option(chosen, n) for n in self.menu.numbers if n not in chosen | barred)
            gaining = [
                outcome for outcome in map(self.judge, self.allowed(larger)) if self.judge.is_above(outcome, now)
            ]
            if not gaining:
                break
            taken = self.price(chosen)
            chosen = max(gaining, key=lambda o: (o.merit - now.merit) / max(self.price(o.chosen) - taken, 1e-12)).chosen
        return chosen

    def swapped(self, chosen: Chosen) -> None:
        """Move to a better neighbour for as long as there is one."""
        while self.deadline.left:
            rank = self.judge.rank(self.judge(chosen))
            better = (near for near in self.allowed(self.near(chosen)) if self.judge.rank(self.judge(near)) > rank)
            if (found := next(better, None)) is None:
                return
            chosen = found

    def near(self, chosen: Chosen) -> Iterator[Chosen]:
        smaller = [self.menu.without(chosen, [number]) for number in sorted(chosen)]
        yield from smaller
        for start in (chosen, *smaller):
            yield from (self.menu.with_option(start, n) for n in self.menu.numbers if n not in chosen)

    def allowed(self, sets: Iterator[Chosen]) -> Iterator[Chosen]:
        for chosen in sets:
            if not self.deadline.left:
                return
            if not self.menu.exceeded(chosen):
                yield chosen

    def price(self, chosen: Chosen) -> float:
        """The shares of each budget that a set takes, added up. On the way to a target it is money that counts."""
        if self.judge.target is not None or not self.menu.budget:
            return self.menu.cost(chosen)
        return math.fsum(self.menu.cost(chosen, name) / most for name, most in self.menu.budget.items() if most)
