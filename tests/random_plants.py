"""Seeded random plants, as dicts that both `onstream.load` and the oracle read."""

import itertools
import math
import random

from oracle import Stage, stages_of

RULES = ("idle", "freeze", "run")


def random_plant(seed, rule, *, trains=True, crews=True, plain=False, most_states=250):
    """A plant small enough for the oracle. `plain` keeps to like units with one failure mode."""
    maker = _Maker(random.Random(f"{seed} {rule}"), trains, crews, plain)
    while True:
        plant = {"name": "Random", "when_stopped": rule, "stages": maker.series(depth=0)}
        if crews:
            plant["crews"] = {"fitters": maker.draw.choice([1, 1, 2]), "riggers": 1}
        machines = [machine for keys in stages_of(plant["stages"]) for machine in Stage(keys).machines]
        if 8 <= math.prod(len(machine.failure_rates) + 1 for machine in machines) <= most_states:
            return plant


class _Maker:
    def __init__(self, draw, trains, crews, plain):
        self.draw, self.trains, self.crews, self.plain = draw, trains, crews, plain
        self.numbers = itertools.count(1)

    def chance(self, probability):
        return self.draw.random() < probability

    def name(self, kind):
        return f"{kind} {next(self.numbers)}"

    def series(self, depth):
        length = self.draw.choice([1, 1, 2] if depth else [1, 2, 2, 3])
        grouping = (0.6, 0.25, 0)[depth] if self.trains else 0
        return [self.group(depth) if self.chance(grouping) else self.stage(depth) for _ in range(length)]

    def group(self, depth):
        trains = [
            {"name": self.name("Train"), "stages": self.series(depth + 1)} for _ in range(self.draw.choice([2, 2, 3]))
        ]
        if self.chance(0.7):
            for train in trains:
                train["capacity"] = self.draw.choice([0.3, 0.5, 0.5, 0.6, 1.0])
        return {"name": self.name("Group"), "parallel": trains}

    def rates(self):
        return {"failure_rate": 10 ** self.draw.uniform(-2.3, -1), "repair_rate": 10 ** self.draw.uniform(-1.3, 0)}

    def unit(self):
        keys = self.rates()
        if not self.plain and self.chance(0.2):
            keys = {"modes": [{"name": name, **self.rates()} for name in ("Seal", "Bearing")]}
        if self.chance(0.4):
            keys["capacity"] = self.draw.choice([0.4, 0.5, 0.5, 1.0])
        if self.chance(0.3):
            keys["standby_failure_rate"] = self.draw.uniform(0.001, 0.02)
        return keys

    def stage(self, depth):
        count = self.draw.choice([1, 1, 1, 2, 2, 3] if depth else [1, 2, 2, 3, 4])
        keys = {"name": self.name("Stage"), "running": self.draw.randint(1, count)}
        if not self.plain and count > 1 and self.chance(0.35):
            keys["units"] = [{"name": self.name("Unit"), **self.unit()} for _ in range(count)]
        else:
            keys |= {"units": count, **self.unit()}
        options = [
            ("needed", self.draw.randint(1, count), 0.3),
            ("repairers", self.draw.randint(1, count), 0.4),
            ("failure_per", "stage", 0.25),
            ("crew", self.draw.choice(["fitters", "fitters", "riggers"]), 0.7 * self.crews),
            ("start_failure", 0.1, 0.2 * (not self.plain)),
            ("common_cause_rate", 0.003, 0.1 * (not self.plain)),
        ]
        return keys | {key: value for key, value, probability in options if self.chance(probability)}
