"""Timers, in tournament trees.

A key is a time's bits with the timer's number in the lowest, so one integer minimum, with no branch, plays each match.
Each zone has its own clock and tree, and is a leaf of the zone that holds it. So a stop pauses any number of units at
the cost of one timer.
"""

import numpy as np

from onstream.engines.compiled import inlined
from onstream.engines.simulation.kernel.draws import bits_of
from onstream.engines.simulation.kernel.layout import INTERACTS, NEVER, Record, Records, World

LAST = bits_of(2 * NEVER)


@inlined
def key_of(run: Record, due: float, timer: int) -> int:
    return (bits_of(due) & ~run.id_mask) | timer


@inlined
def climb(tree: Records, first: int, leaf: int, key: int) -> int:
    """Put a key at a leaf and replay its matches, giving the winner."""
    node = leaf
    while node > 1:
        tree[first + node] = key
        key = min(key, tree[first + (node ^ 1)])
        node >>= 1
    tree[first + 1] = key
    return key


@inlined
def set_wall_timer(w: World, timer: int, due: float) -> None:
    w.timers[timer].due = due
    climb(w.tree, 0, w.zones[0].leaves + timer, key_of(w.run[0], due, timer))


@inlined
def set_zone_timer(w: World, timer: int, zone: int, leaf: int, due: float) -> None:
    """`due` is on the zone's clock."""
    w.timers[timer].due, w.timers[timer].zone = due, zone
    enter(w, zone, leaf, key_of(w.run[0], due, timer))


@inlined
def clear_zone_timer(w: World, timer: int, zone: int, leaf: int) -> None:
    w.timers[timer].zone = 0
    enter(w, zone, leaf, LAST)


@inlined
def enter(w: World, zone_number: int, leaf: int, key: int) -> None:
    run = w.run[0]
    while True:
        zone = w.zones[zone_number]
        before = w.tree[zone.tree + 1]
        key = climb(w.tree, zone.tree, leaf, key)
        if zone_number == 0 or zone.stopped or key == before:
            return
        key, leaf, zone_number = on_outer_clock(run, key, zone.offset), zone.leaf, zone.parent


@inlined
def on_outer_clock(run: Record, key: int, offset: float) -> int:
    return key_of(run, np.int64(key & ~run.id_mask).view(np.float64) + offset, key & run.id_mask)


@inlined
def clock(w: World, zone_number: int) -> float:
    behind = 0.0
    while INTERACTS and zone_number:
        zone = w.zones[zone_number]
        if zone.stopped:
            return zone.frozen - behind
        behind, zone_number = behind + zone.offset, zone.parent
    return w.run[0].now - behind


def set_stopped(w: World, zone_number: int, stopped: bool) -> None:
    zone = w.zones[zone_number]
    outer, key = clock(w, zone.parent), LAST
    if stopped:
        zone.frozen = outer - zone.offset
    else:
        zone.offset = outer - zone.frozen
        key = on_outer_clock(w.run[0], w.tree[zone.tree + 1], zone.offset)
    zone.stopped = stopped
    enter(w, zone.parent, zone.leaf, key)


@inlined
def wall_time(w: World, timer: int) -> float:
    due, zone_number = w.timers[timer].due, w.timers[timer].zone
    while INTERACTS and zone_number:
        due, zone_number = due + w.zones[zone_number].offset, w.zones[zone_number].parent
    return due
