"""The options, what they cost, and which sets of them are allowed."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

from onstream.budget.upgrades.assembly import Assembly
from onstream.budget.upgrades.keys import Spot, Spots
from onstream.budget.upgrades.spec import MONEY, InvestSpec, OptionSpec
from onstream.budget.upgrades.tanks import site_of, with_tank
from onstream.inputs.errors import InputError, closest, listed, quoted, suggestion
from onstream.plant.loading import change
from onstream.plant.model import Plant

Chosen: TypeAlias = frozenset[int]  # options, by their place in the file
Budget: TypeAlias = Mapping[str, float]
NOTHING: Chosen = frozenset()
_MOST_BRANCHES = 64
_ROUNDING = 1 + 1e-12  # so that 0.1 and 0.2 fit in 0.3


class Menu:
    def __init__(self, spec: InvestSpec, plant: Plant) -> None:
        self.plant, self.options, self.budget = plant, spec.options, spec.budget
        self.numbers = range(len(self.options))
        self.warnings: list[str] = []
        self.resources = self._resources(spec)
        self.money = MONEY if MONEY in self.resources else self.resources[0]
        self._by_name = _numbered(self.options)
        spots = Spots(plant)
        self._assembly = Assembly(plant, spots)
        self.spots = [[spots.of(key) for key in option.set] for option in self.options]
        for option, own in zip(self.options, self.spots, strict=True):
            if option.tank:  # so that two tanks in one place exclude each other
                own.append(Spot(None, ("tank after", site_of(plant, option).name)))
        self._required = [self._named(option, "requires") for option in self.options]
        self.needs = [self._needs(number) for number in self.numbers]  # each with all that it requires
        self.clashes = self._clashes()
        for number in self.numbers:
            self._check_possible(number)
        # Made at once, so that a wrong key is refused before any search.
        self.plants_alone = {chosen: self._changed(chosen) for chosen in (NOTHING, *self.needs)}

    def names(self, chosen: Iterable[int]) -> tuple[str, ...]:
        return tuple(self.options[number].name for number in sorted(chosen))

    def cost(self, chosen: Chosen, resource: str | None = None) -> float:
        return math.fsum(self.options[number].cost.get(resource or self.money, 0.0) for number in chosen)

    def yearly_cost(self, chosen: Chosen) -> float:
        return math.fsum(self.options[number].yearly_cost for number in chosen)

    def exceeded(self, chosen: Chosen, budget: Budget | None = None) -> list[str]:
        limits = self.budget if budget is None else budget
        return [resource for resource, most in limits.items() if self.cost(chosen, resource) > most * _ROUNDING]

    def capped(self, money: float) -> Budget:
        """The budget, with no more than this much money."""
        return {**self.budget, self.money: min(money, self.budget.get(self.money, math.inf))}

    def without(self, chosen: Chosen, dropped: Iterable[int]) -> Chosen:
        """What requires a dropped option goes with it."""
        gone = set(dropped)
        return frozenset(number for number in chosen if gone.isdisjoint(self.needs[number]))

    def with_option(self, chosen: Chosen, number: int) -> Chosen:
        """It brings what it requires, and displaces what they exclude."""
        rivals = (rival for added in self.needs[number] for rival in self.clashes[added] & chosen)
        return self.without(chosen, rivals) | self.needs[number]

    def sets(self, budget: Budget, among: Sequence[int] | None = None) -> Iterator[Chosen]:
        """Every allowed set within the budget, once. With `among`, only the rules between those options count."""
        pool = frozenset(self.numbers if among is None else among)
        pending = [(NOTHING, sorted(pool))]
        while pending:
            chosen, candidates = pending.pop()
            yield chosen
            larger = {number: chosen | (self.needs[number] & pool) for number in candidates if number not in chosen}
            fitting = [
                number
                for number, grown in larger.items()
                if not any(self.clashes[added] & grown for added in grown - chosen) and not self.exceeded(grown, budget)
            ]
            for place, number in enumerate(fitting):
                if min(larger[number] - chosen) == number:  # else the set is reached through an earlier option
                    pending.append((larger[number], fitting[place + 1 :]))

    def fullest_sets(self) -> list[Chosen]:
        """Sets of which every allowed set is a part, whatever they cost. None at all if there are many."""
        fullest: list[Chosen] = []
        pending, seen = [frozenset(self.numbers)], set[Chosen]()
        while pending:
            if (chosen := pending.pop()) in seen:
                continue
            seen.add(chosen)
            if len(seen) > _MOST_BRANCHES:
                return []
            if (number := next((n for n in sorted(chosen) if self.clashes[n] & chosen), None)) is None:
                fullest.append(chosen)
            else:
                pending += [self.without(chosen, [number]), self.without(chosen, self.clashes[number])]
        return fullest

    def plant_with(self, chosen: Chosen) -> Plant:
        return self.plants_alone.get(chosen) or self._changed(chosen)

    def _changed(self, chosen: Chosen) -> Plant:
        changes: dict[str, object] = {}
        plant = self.plant
        for number in sorted(chosen, key=lambda n: (len(self.needs[n]), n)):  # each after what it requires
            own = self.options[number].set
            if self.options[number].tank:
                plant = with_tank(plant, self.options[number])
            changes = {key: value for key, value in changes.items() if key not in own} | own
        try:
            return self._assembly.changed(changes) if plant is self.plant else change(plant, changes)
        except InputError as error:
            names = listed(map(quoted, self.names(chosen)))
            fix = " If they cannot go together, say so with excludes." * (len(chosen) > 1)
            raise InputError(f"with {names}, {error.cause}{fix}", error.place) from None

    def _resources(self, spec: InvestSpec) -> list[str]:
        used = {resource: option for option in reversed(self.options) for resource in option.cost}
        for resource in self.budget:
            if resource not in used:
                cause = f"the budget limits {quoted(resource)}, which no option costs. {suggestion(resource, used)}"
                raise InputError(cause, spec.place("budget"))
        for resource, option in used.items():
            if self.budget and resource not in self.budget:
                if meant := closest(resource, self.budget, cutoff=0.8):
                    cause = f"the budget has no {quoted(resource)}. Did you mean {quoted(meant)}?"
                    raise InputError(cause, option.place("cost"))
                self.warnings.append(f"the budget does not name {quoted(resource)}, so there is no limit on it.")
        in_order = (resource for option in self.options for resource in option.cost)
        return list(dict.fromkeys([*self.budget, *in_order])) or [MONEY]

    def _named(self, option: OptionSpec, rule: str) -> list[int]:
        for name in getattr(option, rule):
            if name not in self._by_name or name == option.name:
                others = [other for other in self._by_name if other != option.name]
                cause = f"{quoted(option.name)} {rule} {quoted(name)}, which is not another option."
                raise InputError(f"{cause} {suggestion(name, others)}", option.place(rule))
        return [self._by_name[name] for name in getattr(option, rule)]

    def _needs(self, number: int) -> Chosen:
        found, pending = {number}, [number]
        while pending:
            new = set(self._required[pending.pop()]) - found
            found |= new
            pending += new
        return frozenset(found)

    def _clashes(self) -> list[set[int]]:
        pairs = [(n, other) for n in self.numbers for other in self._named(self.options[n], "excludes")]
        setters: dict[Spot, list[int]] = defaultdict(list)
        for number, spots in enumerate(self.spots):
            for spot in spots:
                setters[spot].append(number)
        for one, other in itertools.combinations_with_replacement(setters, 2):
            if one.path[0] == other.path[0] and one.overlaps(other):
                rivals = itertools.product(setters[one], setters[other])
                # An option may build on one that it requires, and then its own value counts.
                pairs += [(a, b) for a, b in rivals if a != b and (a in self.needs[b]) == (b in self.needs[a])]
        clashes: list[set[int]] = [set() for _ in self.numbers]
        for first, second in pairs:
            clashes[first].add(second)
            clashes[second].add(first)
        return clashes

    def _check_possible(self, number: int) -> None:
        option, needs = self.options[number], self.needs[number]
        for needed in sorted(needs):
            if rivals := self.clashes[needed] & needs:
                pair = listed(map(quoted, self.names([needed, min(rivals)])))
                cause = f"{quoted(option.name)} can never be chosen: it takes both {pair}, which exclude each other"
                raise InputError(f"{cause} or set the same key. Change one of the rules.", option.place("requires"))
        is_required = any(number in required for required in self._required)
        if not (option.set or option.tank or option.yearly_cost or is_required):
            self.warnings.append(f"{quoted(option.name)} sets no key of the plant, so it gains nothing.")


def _numbered(options: Sequence[OptionSpec]) -> dict[str, int]:
    numbers: dict[str, int] = {}
    for number, option in enumerate(options):
        if numbers.setdefault(option.name, number) != number:
            raise InputError(f"the name {quoted(option.name)} is repeated. Give each its own.", option.place("name"))
    return numbers
