"""The long run of a chain that is given state by state, which may have traps and unreachable states."""

import math

import numpy as np

from onstream.engines import elimination
from onstream.engines.markov.chain import Chain
from onstream.engines.measures import Indices, Loss, Mask, Measure, Solution, spread_of
from onstream.inputs.errors import InputError, listed, located, quoted
from onstream.laws.distributions import Floats
from onstream.plant.loading import change
from onstream.plant.model import Plant, StateChain

_STEP = 1e-4  # of a central difference in the logarithm of a parameter


def reached(links: Mask, starts: Indices | int) -> Mask:
    seen = np.zeros(len(links), bool)
    seen[starts] = True
    front = seen.copy()
    while front.any():
        front = links[front].any(axis=0) & ~seen
        seen |= front
    return seen


def whole_chain(written: StateChain) -> Chain:
    moves = sorted(move for move in written.transitions if move[2] > 0)
    source, target, rate = np.array(moves).reshape(-1, 3).T
    return Chain.of(len(written.states), source.astype(int), target, rate)


def _closed_classes(rates: Floats) -> list[Indices]:
    """The sets of states that the chain never leaves."""
    if reached(rates.T > 0, 0).all():
        return [np.arange(len(rates))]
    from scipy.sparse.csgraph import connected_components

    count, labels = connected_components(rates > 0, connection="strong")
    source, target = np.nonzero(rates)
    leaky = set(labels[source[labels[source] != labels[target]]])
    return [np.flatnonzero(labels == label) for label in range(count) if label not in leaky]


def _chances_of_ending_in(rates: Floats, classes: list[Indices]) -> Floats:
    if len(classes) == 1:
        return np.ones(1)
    passing = np.setdiff1d(np.arange(len(rates)), np.concatenate(classes))
    into = np.column_stack([rates[np.ix_(passing, members)].sum(axis=1) for members in classes])
    # With all the classes as one end, the rate into each is the reward.
    ended = np.zeros((len(passing) + 1,) * 2)
    ended[1:, 1:], ended[1:, 0] = rates[np.ix_(passing, passing)], into.sum(axis=1)
    return elimination.earned_until_start(elimination.dense(ended), np.vstack([np.zeros(len(classes)), into]))[1]


class WrittenChain(Solution):
    method = "markov"

    def __init__(self, plant: Plant) -> None:
        assert plant.chain
        self.plant, whole, all_names = plant, whole_chain(plant.chain), np.array(plant.chain.states, object)
        reachable = reached(whole.dense() > 0, 0)
        self.chain, self.names = whole.within(reachable), all_names[reachable]
        self.state_outputs = np.array(plant.chain.outputs)[reachable]
        self.states, rates = len(self.chain), self.chain.dense()
        self.classes = _closed_classes(rates)
        self.shares = np.zeros(self.states)
        for members, chance in zip(self.classes, _chances_of_ending_in(rates, self.classes), strict=True):
            self.shares[members] = chance * elimination.stationary(elimination.dense(rates[np.ix_(members, members)]))
        self.outputs = spread_of(self.state_outputs, self.shares)
        down = self.state_outputs == 0
        self.stop_rate = float(self.shares[~down] @ self.chain.rates_into(down)[~down])
        self.warnings = tuple(located(text, plant.place) for text in self._oddities(list(all_names[~reachable])))

    def _oddities(self, unreachable: list[str]) -> list[str]:
        found, start = [], quoted(self.names[0])
        if unreachable:
            names = listed(map(quoted, unreachable))
            found.append(f"{names} cannot be reached from {start}, and so play no part. Is a transition missing?")
        if len(self.classes[0]) < len(self.chain):
            traps = listed(
                f"{listed(map(quoted, self.names[members]), 'or')} (chance {self.shares[members].sum():.4g})"
                for members in self.classes
            )
            found.append(
                f"there is no way back to {start} from {traps}, so the long run is that of these states alone. "
                "Is a repair missing? For the time before, use --at."
            )
        return found

    @property
    def detail(self) -> str:
        return f"Exact, by the given Markov chain of {self.states:,} states, solved by elimination."

    def losses(self) -> dict[str, Loss]:
        """A chain has no stages, so its losses go by state."""
        rows = zip(self.names, self.state_outputs.tolist(), self.shares.tolist(), strict=True)
        return {name: Loss(share * (1 - out), 0.0 if out else share) for name, out, share in rows if out < 1}

    def gains(self, measure: Measure) -> dict[str, float]:
        """The derivative by the logarithm of each parameter."""
        gains = {}
        for name, value in self.plant.parameters.items():
            shortfalls = {0.0: self.outputs.shortfall(measure)}
            for step in (-_STEP, _STEP):
                try:
                    changed = change(self.plant, {name: value * math.exp(step)})
                except InputError:  # the parameter is at a bound, so the difference is taken on one side
                    continue
                shortfalls[step] = WrittenChain(changed).outputs.shortfall(measure)
            low, high = min(shortfalls), max(shortfalls)
            gains[name] = (shortfalls[low] - shortfalls[high]) / (high - low) if high > low else 0.0
        return gains

    def if_never_failed(self, measure: Measure) -> dict[str, float]:
        return {}
