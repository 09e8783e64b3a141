"""The states of one stage on its own, with like units lumped into counts. Both exact engines build on them."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from onstream.engines import limits
from onstream.engines.measures import Indices, Unfit
from onstream.inputs.errors import quoted
from onstream.laws.distributions import Floats
from onstream.plant.model import Stage

# A repair that takes no time still counts as a stop, so it is given a rate whose downtime is below every digit shown.
INSTANT_RATE = 1e30

Failed = tuple[int, ...]  # how many have failed, for each mode of each kind of unit


class Job(NamedTuple):
    """Repairs of one kind that are under way or may start, each at `rate`."""

    target: int
    rate: float
    hands: int  # how many of them


class Moves(NamedTuple):
    """Transitions in order of their source, with every job under way."""

    source: Indices
    target: Indices
    rate: Floats
    is_repair: Indices


@dataclass(frozen=True)
class StageChain:
    """State 0 is all well."""

    failed: list[Failed]
    outputs: list[float]
    failures: list[dict[int, float]]
    jobs: list[list[Job]]  # most urgent first

    def __len__(self) -> int:
        return len(self.outputs)

    @cached_property
    def moves(self) -> Moves:
        rows: list[tuple[int, int, float, bool]] = []
        for state, (failures, jobs) in enumerate(zip(self.failures, self.jobs, strict=True)):
            rows += [(state, target, rate, False) for target, rate in failures.items()]
            rows += [(state, job.target, job.rate * job.hands, True) for job in jobs]
        source, target, rate, is_repair = np.array(rows).reshape(-1, 4).T
        return Moves(source.astype(np.int64), target.astype(np.int64), rate.copy(), is_repair.astype(np.int64))

    def dense(self) -> Floats:
        rates = np.zeros((len(self), len(self)))
        np.add.at(rates, (self.moves.source, self.moves.target), self.moves.rate)
        return rates


def stage_chain(stage: Stage, repairers: int, fails_when_down: bool, most: int = limits.STAGE_STATES) -> StageChain:
    chain = _explored(stage, repairers, fails_when_down, most)
    if chain is None:
        cause = f"stage {quoted(stage.name)} alone is past the limit of {most:,} states."
        raise Unfit(f"{cause} Give its units as like units, or use --method simulation.", stage.place)
    return chain


@lru_cache(maxsize=4096)
def _explored(stage: Stage, repairers: int, fails_when_down: bool, most: int) -> StageChain | None:
    rules = _Rules(stage)
    if rules.fewest_states(fails_when_down) > most:
        return None
    chain = StageChain([(0,) * len(rules.repair_rates)], [], [], [])
    numbers = {chain.failed[0]: 0}

    def number(failed: Failed) -> int:
        if failed not in numbers:
            numbers[failed] = len(numbers)
            chain.failed.append(failed)
        return numbers[failed]

    for failed in chain.failed:
        output = stage.output(rules.working(failed))
        failures: dict[int, float] = defaultdict(float)
        for target, rate in rules.failures(failed) if output or fails_when_down else ():
            if rate:
                failures[number(target)] += rate
            if len(numbers) > most:
                return None
        chain.outputs.append(output)
        chain.failures.append(dict(failures))
        chain.jobs.append([Job(number(target), rate, n) for target, rate, n in rules.repairs(failed, repairers)])
    return chain


def _added(failed: Failed, slot: int, count: int) -> Failed:
    return (*failed[:slot], failed[slot] + count, *failed[slot + 1 :])


class _Rules:
    def __init__(self, stage: Stage) -> None:
        self.stage = stage
        self.repair_rates = [min(mode.repair.rate, INSTANT_RATE) for unit in stage.units for mode in unit.modes]
        self.failure_rates = [unit.failure_rate for unit in stage.units]
        self.shares = [unit.mode_shares for unit in stage.units]
        self.first_slots = [0]
        for unit in stage.units:
            self.first_slots.append(self.first_slots[-1] + len(unit.modes))

    def fewest_states(self, fails_when_down: bool) -> int:
        """A bound from below, so that a hopeless stage is refused before it is explored."""
        units = [unit for unit in self.stage.units if unit.failure_rate]
        spare = self.stage.installed if fails_when_down else self.stage.installed - self.stage.needed + 1
        if len(self.stage.units) > 1:
            exposed = sum(bool(unit.failure_rate) for unit in self.stage.units[: self.stage.running])
            return sum(math.comb(exposed, lost) for lost in range(min(spare, exposed) + 1))
        modes = sum(bool(mode.failure.rate) for unit in units for mode in unit.modes)
        return math.comb(spare + modes, modes)

    def working(self, failed: Failed) -> list[int]:
        slots = self.first_slots
        return [unit.count - sum(failed[slots[k] : slots[k + 1]]) for k, unit in enumerate(self.stage.units)]

    def one_fails(self, failed: Failed, kind: int) -> Iterator[tuple[Failed, float]]:
        for mode, share in enumerate(self.shares[kind]):
            if share:
                yield _added(failed, self.first_slots[kind] + mode, 1), share

    def failures(self, failed: Failed) -> Iterator[tuple[Failed, float]]:
        stage, working = self.stage, self.working(failed)
        on_duty = stage.on_duty(working)
        for kind, unit in enumerate(stage.units):
            if not working[kind]:
                continue
            duty_rate = on_duty[kind] * self.failure_rates[kind] / (sum(on_duty) if stage.failure_per == "stage" else 1)
            for target, share in self.one_fails(failed, kind):
                yield target, share * (working[kind] - on_duty[kind]) * unit.standby_failure_rate
                for final, chance in self.standby_called(target) if duty_rate else ():
                    yield final, share * duty_rate * chance
        if stage.common_cause_rate and any(working):
            for target, chance in self.all_fail(failed, working).items():
                yield target, stage.common_cause_rate * chance

    def standby_called(self, failed: Failed) -> Iterator[tuple[Failed, float]]:
        """Where the stage ends up when a running unit has failed, and standby units are tried in turn."""
        stage, pending = self.stage, {failed: 1.0}
        while pending:
            trying, pending = pending, defaultdict(float)
            for state, chance in trying.items():
                working = self.working(state) if stage.start_failure else []
                if sum(working) < stage.running:
                    yield state, chance
                    continue
                yield state, chance * (1 - stage.start_failure)
                called = max(kind for kind, count in enumerate(stage.on_duty(working)) if count)
                for target, share in self.one_fails(state, called):
                    pending[target] += chance * stage.start_failure * share

    def all_fail(self, failed: Failed, working: list[int]) -> dict[Failed, float]:
        chances = {failed: 1.0}
        for kind, count in enumerate(working):
            for _ in range(count):
                before, chances = chances, defaultdict(float)
                for state, chance in before.items():
                    for target, share in self.one_fails(state, kind):
                        chances[target] += chance * share
                if len(chances) > limits.STAGE_STATES:
                    return chances  # enough for the caller to give up
        return chances

    def repairs(self, failed: Failed, repairers: int) -> Iterator[tuple[Failed, float, int]]:
        for slot, count in enumerate(failed):
            if taken := min(count, repairers):
                repairers -= taken
                yield _added(failed, slot, -1), self.repair_rates[slot], taken
