"""A naive reference for the exact engines: one Markov state for each combination of failed units.

It shares no code with onstream. It reads a plant as a dict of plain numbers, with rates per hour, and is only fit
for a few hundred states. With `digits`, the long run and the first stop are solved in mpmath.
"""

import itertools
import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import mpmath
import numpy as np
from scipy.linalg import expm

WORKING = -1  # a failed unit holds the number of its failure mode instead
TIE = 1e-9


@dataclass
class Machine:
    kind: int  # like units are of one kind
    capacity: float
    standby_rate: float
    failure_rates: list
    repair_rates: list

    def modes(self):
        """Each failure mode, with its share of the failures."""
        total = sum(self.failure_rates)
        shares = [rate / total if total else 1 / len(self.failure_rates) for rate in self.failure_rates]
        return list(enumerate(shares))


class Stage:
    def __init__(self, keys):
        self.keys, self.name = keys, keys["name"]
        units = keys.get("units", 1)
        listed = list(enumerate(units)) if isinstance(units, list) else [(0, {})] * units
        self.running = keys.get("running", len(listed))
        self.machines = [self._machine(kind, keys | own) for kind, own in listed]

    def _machine(self, kind, keys):
        modes = keys.get("modes", [keys])
        return Machine(
            kind,
            keys.get("capacity", 1 / self.running),
            keys.get("standby_failure_rate", 0),
            [mode["failure_rate"] for mode in modes],
            [mode["repair_rate"] for mode in modes],
        )

    def working(self, units):
        return [n for n, unit in enumerate(units) if unit == WORKING]

    def is_down(self, units):
        return len(self.working(units)) < self.keys.get("needed", 1)

    def output(self, units):
        on_duty = self.working(units)[: self.running]
        return 0 if self.is_down(units) else min(1, sum(self.machines[n].capacity for n in on_duty))

    def jobs(self, units):
        """The failed units that the stage's own repairers would take, most urgent first."""
        failed = [n for n, unit in enumerate(units) if unit != WORKING]
        return sorted(failed, key=lambda n: (self.machines[n].kind, units[n]))[: self.keys.get("repairers")]

    def failures(self, units):
        working = self.working(units)
        on_duty, standby = working[: self.running], working[self.running :]
        sharing = len(on_duty) if self.keys.get("failure_per") == "stage" else 1
        for n in on_duty:
            for mode, rate in enumerate(self.machines[n].failure_rates):
                yield from self._starts(_with(units, n, mode), standby, rate / sharing)
        for n in standby:
            for mode, share in self.machines[n].modes():
                yield _with(units, n, mode), self.machines[n].standby_rate * share
        if working and self.keys.get("common_cause_rate"):
            for modes in itertools.product(*(self.machines[n].modes() for n in working)):
                after = units
                for n, (mode, _) in zip(working, modes, strict=True):
                    after = _with(after, n, mode)
                yield after, self.keys["common_cause_rate"] * math.prod(share for _, share in modes)

    def _starts(self, units, standby, rate):
        """Standby units are tried in turn until one starts."""
        refusal = self.keys.get("start_failure", 0) if standby else 0
        yield units, rate * (1 - refusal)
        if refusal:
            for mode, share in self.machines[standby[0]].modes():
                yield from self._starts(_with(units, standby[0], mode), standby[1:], rate * refusal * share)


def _with(items, position, item):
    return (*items[:position], item, *items[position + 1 :])


def stages_of(members):
    """The dicts of all the stages, in file order."""
    for member in members:
        if "parallel" in member:
            for train in member["parallel"]:
                yield from stages_of(train["stages"])
        else:
            yield member


def _trains(group):
    return [(train.get("capacity", 1 / len(group["parallel"])), train["stages"]) for train in group["parallel"]]


def _series_output(members, outputs):
    return min(_member_output(member, outputs) for member in members)


def _member_output(member, outputs):
    if "parallel" not in member:
        return outputs[member["name"]]
    return min(1, sum(capacity * _series_output(members, outputs) for capacity, members in _trains(member)))


def _stopped(members, outputs, outer_stop=False):
    stop = outer_stop or _series_output(members, outputs) == 0
    for member in members:
        if "parallel" in member:
            for _, inner in _trains(member):
                yield from _stopped(inner, outputs, stop)
        elif stop:
            yield member["name"]


def _blame(members, outputs, loss):
    least = _series_output(members, outputs)
    culprits = [member for member in members if _member_output(member, outputs) < least + TIE]
    for member in culprits:
        if "parallel" not in member:
            yield member["name"], loss / len(culprits)
            continue
        trains = _trains(member)
        weights = [capacity * (1 - _series_output(inner, outputs)) for capacity, inner in trains]
        if sum(weights) < TIE:  # trains that are too small even when all is well
            weights = [capacity for capacity, _ in trains]
        for (_, inner), weight in zip(trains, weights, strict=True):
            yield from _blame(inner, outputs, loss / len(culprits) * weight / sum(weights))


class Oracle:
    def __init__(self, plant, digits=None):
        self.plant, self.digits = plant, digits
        self.stages = [Stage(keys) for keys in stages_of(plant["stages"])]
        self.states = [tuple((WORKING,) * len(stage.machines) for stage in self.stages)]
        self.rates = defaultdict(float)
        numbers = {self.states[0]: 0}
        for source, state in enumerate(self.states):  # the list grows as states are found
            for after, rate in self._moves(state):
                if rate > 0:
                    if after not in numbers:
                        numbers[after] = len(self.states)
                        self.states.append(after)
                    self.rates[source, numbers[after]] += rate
        self.outputs = [_series_output(plant["stages"], self._stage_outputs(state)) for state in self.states]
        self.up = [n for n, output in enumerate(self.outputs) if output > 0]

    def _stage_outputs(self, state):
        return {stage.name: stage.output(units) for stage, units in zip(self.stages, state, strict=True)}

    def _moves(self, state):
        rule = self.plant.get("when_stopped", "idle")
        stopped = set() if rule == "run" else set(_stopped(self.plant["stages"], self._stage_outputs(state)))
        free = dict(self.plant.get("crews", {}))
        for number in sorted(range(len(state)), key=lambda n: not self.stages[n].is_down(state[n])):
            stage, units = self.stages[number], state[number]
            if stage.name not in stopped:
                yield from ((_with(state, number, after), rate) for after, rate in stage.failures(units))
            elif rule == "freeze" and not stage.is_down(units):
                continue
            jobs = stage.jobs(units)
            if crew := stage.keys.get("crew"):
                jobs = jobs[: free[crew]]
                free[crew] -= len(jobs)
            for n in jobs:
                yield _with(state, number, _with(units, n, WORKING)), stage.machines[n].repair_rates[units[n]]

    def _generator(self):
        number = mpmath.mpf if self.digits else float
        matrix = np.full((len(self.states),) * 2, number(0))
        for (source, target), rate in self.rates.items():
            matrix[source, target] += rate
            matrix[source, source] -= rate
        return matrix

    def _solve(self, matrix, right):
        if self.digits:
            return [float(x) for x in mpmath.lu_solve(matrix.tolist(), right)]
        return np.linalg.solve(matrix, right).tolist()

    @cached_property
    def shares(self):
        """The long-run share of time in each state, from weights relative to the all-new state."""
        if len(self.states) == 1:
            return [1.0]
        with mpmath.workdps(self.digits or 15):
            generator = self._generator()
            weights = [1.0, *self._solve(generator[1:, 1:].T, list(-generator[0, 1:]))]
        total = math.fsum(weights)
        return [weight / total for weight in weights]

    def mean(self, of_output):
        return math.fsum(share * of_output(output) for share, output in zip(self.shares, self.outputs, strict=True))

    def shortfall(self, measure, demand=None):
        """One less the measure, summed directly."""
        return self.mean(
            {
                "availability": lambda output: output == 0,
                "production": lambda output: 1 - output if output < 1 - TIE else 0,
                "full_capacity": lambda output: output < 1 - TIE,
                "meets_demand": lambda output: output < demand - TIE,
            }[measure]
        )

    def levels(self):
        shares = defaultdict(float)
        for share, output in zip(self.shares, self.outputs, strict=True):
            shares[round(output, 9)] += share
        return dict(shares)

    def stop_rate(self):
        stops = (move for move in self.rates if self.outputs[move[0]] > 0 and self.outputs[move[1]] == 0)
        return math.fsum(self.shares[source] * self.rates[source, target] for source, target in stops)

    def losses(self):
        """Each stage's lost production, and its share of time stopped."""
        production, time = ({stage.name: 0.0 for stage in self.stages} for _ in range(2))
        for state, share, output in zip(self.states, self.shares, self.outputs, strict=True):
            if output < 1 - TIE:
                for name, part in _blame(self.plant["stages"], self._stage_outputs(state), share):
                    production[name] += part * (1 - output)
                    time[name] += part * (output == 0)
        return production, time

    def mean_time_to_first_stop(self):
        if len(self.up) == len(self.states):
            return None
        with mpmath.workdps(self.digits or 15):
            return self._solve(-self._generator()[np.ix_(self.up, self.up)], [1.0] * len(self.up))[0]

    def at(self, time):
        """Availability at a time from all new, its mean up to then, and the chance of no stop so far."""
        generator, size = self._generator().astype(float), len(self.states)
        with_integral = np.zeros((size + 1, size + 1))
        with_integral[:size, :size] = generator
        with_integral[self.up, size] = 1
        row = expm(with_integral * time)[0]
        return row[self.up].sum(), row[size] / time, expm(generator[np.ix_(self.up, self.up)] * time)[0].sum()


def _altered(node, name, alter, inside=False):
    """A copy of a plant, with `alter(key, value)` applied to every value within one stage."""
    if isinstance(node, list):
        return [_altered(item, name, alter, inside) for item in node]
    inside = inside or node.get("name") == name
    return {
        key: _altered(value, name, alter, inside) if isinstance(value, list) else alter(key, value) if inside else value
        for key, value in node.items()
    }


def with_faster_repairs(plant, name, factor):
    return _altered(plant, name, lambda key, value: value * factor if key == "repair_rate" else value)


def never_failing(plant, name):
    causes = ("failure_rate", "standby_failure_rate", "common_cause_rate", "start_failure")
    return _altered(plant, name, lambda key, value: 0 if key in causes else value)


def gain(plant, name, measure="availability", demand=None, digits=None):
    """The measure's derivative by the logarithm of a stage's repair speed, by a central difference."""
    step = 1e-4
    slower, faster = (
        Oracle(with_faster_repairs(plant, name, math.exp(sign * step)), digits).shortfall(measure, demand)
        for sign in (-1, 1)
    )
    return (slower - faster) / (2 * step)
