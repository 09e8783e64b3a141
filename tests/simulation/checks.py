"""What the simulator's tests share."""

import numpy as np

import onstream

YEAR = 8760


def simulated(*stages, horizon=None, runs=200, at=None, **keys):
    plant = onstream.load({"stages": list(stages), **keys})
    return onstream.simulate(plant, horizon=horizon, runs=runs, at=at, priorities=False)


def history(*stages, horizon, **keys):
    return onstream.simulate_log(onstream.load({"stages": list(stages), **keys}), horizon=horizon)


def stage(name="Pump", **keys):
    return {"name": name, **keys}


def clockwork(name, life, repair, **keys):
    """A stage with fixed times, whose history can be worked out by hand."""
    return stage(name, failure={"fixed": life}, repair=repair, **keys)


def steady(name, **keys):
    return stage(name, failure_rate=0, mttr=1, **keys)


def weibull(shape, scale):
    return {"weibull": {"shape": shape, "scale": scale}}


def assert_covers(interval, exact, within=0.05):
    """The exact value is within about four standard errors, and the interval is narrow enough to mean something."""
    low, high = interval
    reach = (high - low) / 2
    assert low - reach - 1e-9 <= exact <= high + reach + 1e-9, (interval, exact)
    assert reach <= within * (min(exact, 1 - exact) if 0 < exact < 1 else abs(exact)), (interval, exact)


def long_run(start, moves):
    """The share of time in each state of a chain, given the (state, rate) pairs that leave each."""
    states = [start]
    for state in states:
        states += dict.fromkeys(target for target, rate in moves(state) if rate and target not in states)
    balance = np.zeros((len(states), len(states)))
    for number, state in enumerate(states):
        for target, rate in moves(state):
            if rate:
                balance[states.index(target), number] += rate
                balance[number, number] -= rate
    balance[0] = 1
    return dict(zip(states, np.linalg.solve(balance, np.eye(len(states))[0]), strict=True))
