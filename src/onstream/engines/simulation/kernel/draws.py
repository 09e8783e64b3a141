"""Random times. Each draw is a hash (SplitMix64) of a counter, which starts from the seed, the history and a name.

So a history is the same on any thread or machine, and a unit meets the same luck in every variant of its plant.
"""

import math
from typing import Any

import numpy as np

from onstream.engines.compiled import inlined
from onstream.engines.simulation.kernel.layout import (
    HAZARD_POINTS,
    LEAST_LOG_HAZARD,
    LOG_HAZARD_STEP,
    NEVER,
    TABLE_BITS,
    TABLE_CELLS,
    Record,
    Records,
    World,
)

Bits = Any  # an unsigned 64-bit integer

STRIDE = np.uint64(0x9E3779B97F4A7C15)
_FRACTION_BITS = 52 - TABLE_BITS


@inlined
def bits_of(number: float) -> int:
    """Those of positive numbers are in the same order as the numbers, and lead with the logarithm."""
    return int(np.float64(number).view(np.int64))


@inlined
def mixed(bits: Bits) -> Bits:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def stream(history_key: Bits, name: Bits, purpose: int) -> Bits:
    return mixed(mixed(history_key ^ name) + np.uint64(purpose))


@inlined
def uniform(bits: Bits) -> float:
    """Strictly between 0 and 1."""
    return (float(np.int64(bits >> np.uint64(12))) + 0.5) * 2.0**-52


@inlined
def chance(owner: Record) -> Bits:
    """The next bits of the stream that a unit, stage or pool keeps for all but lives and repairs."""
    owner.chances += STRIDE
    return mixed(owner.chances)


@inlined
def wait_at_rate(rate: float, bits: Bits) -> float:
    return min(-math.log(uniform(bits)) / rate, NEVER) if rate > 0 else NEVER


@inlined
def from_table(tables: Records, table: int, bits: Bits) -> float:
    """One bit picks a tail, and the rest the chance within it. Its leading bits as a float pick the cell.

    Cells so shrink in step with the chance, and the far tails are as exact as the middle.
    """
    place = bits_of(float(np.int64(bits >> np.uint64(12)) | 1))
    tail = np.int64(bits & np.uint64(1)) * TABLE_CELLS
    cell = tables[table + tail + (place >> _FRACTION_BITS) - (1023 << TABLE_BITS)]
    within = (place & ((1 << _FRACTION_BITS) - 1)) * 2.0**-_FRACTION_BITS
    return cell.start + within * (cell.slope + within * cell.curve)


@inlined
def draw(w: World, law_number: int, bits: Bits) -> float:
    law = w.laws[law_number]
    if law.count:
        return law.scale * w.values[law.values + int(uniform(bits) * law.count)]
    return law.scale * from_table(w.tables, law.table, bits)


def draw_at_age(w: World, law_number: int, age: float, bits: Bits) -> float:
    """What is left of a life that has lasted to an age."""
    law = w.laws[law_number]
    if law.count:
        passed = count_up_to(w.values, law.values, law.count, age / law.scale)
        if passed == law.count:
            return 0.0
        return law.scale * w.values[law.values + passed + int(uniform(bits) * (law.count - passed))] - age
    if not law.hazards:  # the law has no memory
        return draw(w, law_number, bits)
    # Log time is nearly straight in log cumulative hazard, and for a Weibull law exactly so.
    log_age = math.log(max(age / law.scale, 1e-300))
    point = min(max(count_up_to(w.values, law.hazards, HAZARD_POINTS, log_age) - 1, 0), HAZARD_POINTS - 2)
    low, high = w.values[law.hazards + point], w.values[law.hazards + point + 1]
    steps = point + (log_age - low) / max(high - low, 1e-15)
    hazard = math.exp(min(LEAST_LOG_HAZARD + steps * LOG_HAZARD_STEP, 700.0)) - math.log(uniform(bits))
    steps = (math.log(hazard) - LEAST_LOG_HAZARD) / LOG_HAZARD_STEP
    point = min(max(int(steps), 0), HAZARD_POINTS - 2)
    low, high = w.values[law.hazards + point], w.values[law.hazards + point + 1]
    return max(law.scale * math.exp(low + (steps - point) * (high - low)) - age, 0.0)


def count_up_to(values: Records, first: int, count: int, bound: float) -> int:
    """How many of some ascending values are at most the bound."""
    low, high = 0, count
    while low < high:
        middle = (low + high) >> 1
        if values[first + middle] <= bound:
            low = middle + 1
        else:
            high = middle
    return low
