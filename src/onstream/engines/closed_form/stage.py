"""The long run of one stage on its own."""

import math
from collections import defaultdict
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from onstream.engines import elimination, limits
from onstream.engines.convergence import is_stiff, settled
from onstream.engines.elimination import Matrix
from onstream.engines.measures import Unfit, distinct_levels, totals
from onstream.engines.stage_chain import INSTANT_RATE, StageChain, stage_chain
from onstream.inputs.errors import quoted
from onstream.laws.distributions import Exponential, Floats
from onstream.plant.model import Mode, Stage, capped

_STEP = 1e-30  # of the complex step, by which a derivative has no rounding error of its own
_MOST_LEVELS = 20_000
_MOST_SWEEPS = 4000
_SWEEPS_PER_CHECK = 8


class StageAlone(NamedTuple):
    levels: Floats
    shares: Floats
    slopes: Floats  # of the shares, by the logarithm of the repair speed
    stop_rate: float
    all_well: int  # the level with no unit failed


def by_means(stage: Stage) -> Stage:
    """The stage with one exponential mode for each unit, where only the means matter."""
    units = (
        replace(unit, modes=(Mode("", Exponential(life), Exponential(unit.mean_repair)),))
        for unit in stage.units
        for life in [1 / unit.failure_rate if unit.failure_rate else math.inf]
    )
    return replace(stage, units=tuple(units))


@lru_cache(maxsize=4096)
def alone(stage: Stage, repairers: int, fails_when_down: bool, independent: bool) -> StageAlone:
    """`independent` says that each unit fails and is repaired whatever the others do."""
    if independent and len(stage.units) > 1:
        return _independent_units(stage)
    in_line = len(stage.units) == len(stage.units[0].modes) == 1 and not (
        stage.common_cause_rate or stage.start_failure
    )
    chain = stage_chain(stage, repairers, fails_when_down)
    if in_line:
        shares, slopes = _birth_and_death(chain)
    else:
        stepped = _stepped_shares(stage, chain)
        shares, slopes = stepped.real, stepped.imag / _STEP
    stop_rate = math.fsum(
        shares[state] * rate
        for state, failures in enumerate(chain.failures)
        for target, rate in failures.items()
        if chain.outputs[state] and not chain.outputs[target]
    )
    return _by_level(np.array(chain.outputs), shares, slopes, stop_rate)


def _by_level(outputs: Floats, shares: Floats, slopes: Floats, stop_rate: float) -> StageAlone:
    levels, index = distinct_levels(outputs)
    return StageAlone(levels, totals(index, shares), totals(index, slopes), stop_rate, int(index[0]))


def _birth_and_death(chain: StageChain) -> tuple[Floats, Floats]:
    """w(j+1) = w(j) x failure(j) / repair(j+1), with the exponent kept apart so that nothing overflows."""
    parts = [(1.0, 0)]
    for failed in range(1, len(chain)):
        job = chain.jobs[failed][0]
        fraction, exponent = math.frexp(parts[-1][0] * chain.failures[failed - 1][failed] / (job.rate * job.hands))
        parts.append((fraction, parts[-1][1] + exponent))
    largest = max(exponent for _, exponent in parts)
    weights = np.array([math.ldexp(fraction, exponent - largest) for fraction, exponent in parts])
    shares, counts = weights / weights.sum(), np.arange(len(chain))
    return shares, shares * (shares @ counts - counts)


def _stepped_shares(stage: Stage, chain: StageChain) -> Matrix:
    """The share of each state, with an imaginary step in the speed of repairs."""
    source, target, rate, is_repair = chain.moves
    stepped = rate * (1 + _STEP * 1j * is_repair)
    if len(chain) > limits.DENSE_STATES and (shares := _by_sweeps(chain, stepped)) is not None:
        return shares
    if band := elimination.banded(len(chain), source, target, stepped):
        return elimination.stationary(band)
    raise Unfit(f"stage {quoted(stage.name)} is too intricate for a closed form. Leave out --method.", stage.place)


def _by_sweeps(chain: StageChain, stepped: Matrix) -> Matrix | None:
    """Damped Jacobi sweeps, which need no compiled code. None means that they did not settle."""
    from scipy.sparse import csr_array

    source, target, rate, is_repair = chain.moves
    if is_stiff(totals(source, rate * (1 - is_repair)).max(), rate[is_repair == 1].min()):
        return None
    inflow = csr_array((stepped, (target, source)), shape=(len(chain),) * 2)
    leaving, shares = inflow.sum(axis=0), np.zeros(len(chain), complex)
    shares[0] = 1
    changes: list[float] = []
    for _ in range(min(_MOST_SWEEPS, limits.UNCOMPILED_WORK // len(rate)) // _SWEEPS_PER_CHECK):
        before = shares
        for _ in range(_SWEEPS_PER_CHECK):
            shares = 0.25 * shares + 0.75 * (inflow @ shares) / leaving
        shares /= shares.sum()
        change = np.abs(shares.real - before.real) + np.abs(shares.imag - before.imag) / _STEP / 100
        changes.append(float(np.max(change / (shares.real + 1e-200))))
        if settled(changes):
            return shares
    return None


def _independent_units(stage: Stage) -> StageAlone:
    """Unlike units, added one at a time."""
    shares: dict[tuple[int, float], complex] = {(0, 0.0): 1}  # by how many work, up to needed, and by their output
    exactly, failing = np.zeros((2, stage.needed + 1))  # by how many work: the chance, and the flow of failures
    exactly[0] = 1
    for unit in stage.units:
        odds = unit.failure_rate * max(unit.mean_repair, 1 / INSTANT_RATE) * (1 - _STEP * 1j)
        up, down = 1 / (1 + odds), odds / (1 + odds)
        before, shares = shares, defaultdict(complex)
        for (working, output), share in before.items():
            shares[min(working + 1, stage.needed), capped(round(output + unit.capacity, 14))] += share * up
            shares[working, output] += share * down
        if len(shares) > _MOST_LEVELS:
            raise Unfit(f"stage {quoted(stage.name)} has too many levels of output. Use --method simulation.")
        one_more = np.append(0, (failing + exactly * unit.failure_rate)[:-1])
        failing = failing * down.real + one_more * up.real
        exactly = exactly * down.real + np.append(0, exactly[:-1]) * up.real
    outputs = np.array([output if working == stage.needed else 0.0 for working, output in shares])
    stepped = np.array(list(shares.values()))
    return _by_level(outputs, stepped.real, stepped.imag / _STEP, float(failing[-1]))
