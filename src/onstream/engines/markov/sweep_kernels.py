"""Kernels that iterate on a large chain."""

from onstream.engines.measures import Indices
from onstream.laws.distributions import Floats

NEGLIGIBLE = 1e-200  # a share of time below this is not held to any precision


def sweep(first: Indices, target: Indices, rate: Floats, leaving: Floats, shares: Floats, inflow: Floats) -> float:
    """One Gauss-Seidel sweep of the balance equations, giving the widest ratio between two states' changes, less one.

    Each state pushes its flow on to its targets, so no transpose is needed and nothing is subtracted.
    """
    least, most = 1e300, 0.0
    for state in range(len(shares)):
        share = max(inflow[state] / leaving[state], 1e-250)
        inflow[state] = 0.0
        for move in range(first[state], first[state + 1]):
            inflow[target[move]] += share * rate[move]
        if share > NEGLIGIBLE:
            ratio = share / shares[state]
            least, most = min(least, ratio), max(most, ratio)
        shares[state] = share
    return most / least - 1


def backward_flow(first: Indices, target: Indices, rate: Floats, shares: Floats, inflow: Floats) -> None:
    """What a sweep expects to find: each state's inflow from the states after it."""
    for state in range(len(shares)):
        for move in range(first[state], first[state + 1]):
            if target[move] < state:
                inflow[target[move]] += shares[state] * rate[move]


def sweep_values(first: Indices, target: Indices, rate: Floats, leaving: Floats, cost: Floats, values: Floats) -> None:
    """One Gauss-Seidel sweep of the adjoint equations."""
    for state in range(len(values) - 1, -1, -1):
        total = cost[state]
        for move in range(first[state], first[state + 1]):
            total += rate[move] * values[target[move]]
        values[state] = total / leaving[state]


def cluster(
    first: Indices, target: Indices, rate: Floats, shares: Floats, order: Indices, work: Floats, groups: Indices
) -> int:
    """Group each state with the one that feeds it most, in stars. `groups` has two more rows to work in."""
    group, feeder, is_centre = groups[0], groups[1], groups[2]
    for state in range(len(shares)):
        group[state], is_centre[state] = -1, 0
        for move in range(first[state], first[state + 1]):
            flow = shares[state] * rate[move]
            if flow >= work[target[move]]:
                work[target[move]], feeder[target[move]] = flow, state
    count = 0
    for state in order:
        centre = feeder[state]
        if group[state] < 0 and (group[centre] < 0 or is_centre[centre]):
            if group[centre] < 0:
                group[centre], is_centre[centre] = count, 1
                count += 1
            group[state] = group[centre]
    # None is left alone, so each level has at most half the states of the one before.
    for state in range(len(shares)):
        if group[state] < 0:
            group[state] = group[feeder[state]]
    return count
