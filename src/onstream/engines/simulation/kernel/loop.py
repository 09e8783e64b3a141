"""Histories of a plant of stages, from all new."""

import math

import numpy as np

from onstream.engines.compiled import merged
from onstream.engines.simulation.kernel.ahead import may_run_ahead, run_ahead
from onstream.engines.simulation.kernel.books import close_books, open_books, start_measuring
from onstream.engines.simulation.kernel.crews import book_crew, book_stock, change_shift
from onstream.engines.simulation.kernel.draws import STRIDE, Bits, mixed, stream, uniform
from onstream.engines.simulation.kernel.events import (
    after_stop_or_start,
    finish,
    other_event,
    time_common_cause,
    unit_event,
)
from onstream.engines.simulation.kernel.layout import (
    BY_DESIGN,
    EVENTS,
    EXTRAS,
    FINISHED,
    HALTED,
    IN_SERVICE,
    INTERACTS,
    LEAF,
    LOST,
    LOST_EARLY,
    NEVER,
    RUNNING,
    STUCK,
    Record,
    World,
)
from onstream.engines.simulation.kernel.output import hand_down_all, recompute, reflow
from onstream.engines.simulation.kernel.timers import LAST, set_wall_timer, wall_time
from onstream.engines.simulation.kernel.units import draw_life, take_place

CHECK_EVERY = 1 << 20  # events


def histories(w: World, first: int) -> int:
    """Fill the tallies from as many histories as they have rows."""
    run = w.run[0]
    for row in range(len(w.rows)):
        key = history_key(run, first + row)
        open_books(w)
        reset(w)
        start_all_new(w, key, first + row)
        start = run.warm_up + run.random_start * uniform(key)
        for part in range(3):  # the warm-up, and the two halves of the window
            ending = run_until(w, start + run.window * part / 2) if part or start > 0 else FINISHED
            if ending != FINISHED:
                return ending
            book_all(w)
            if part == 0 and start > 0:
                start_measuring(w)
            w.tally[LOST_EARLY] = w.tally[LOST] if part == 1 else w.tally[LOST_EARLY]
        w.tally[EVENTS] = run.events
        close_books(w, row)
    return FINISHED


def history_key(run: Record, history: int) -> Bits:
    """Where repair speeds are varied, histories come in pairs with the same luck."""
    return mixed(mixed(run.seed) + STRIDE * np.uint64(history >> 1 if run.step else history))


@merged
def run_until(w: World, end: float) -> int:
    run = w.run[0]
    while True:
        checked, events = run.now, 0
        while events < CHECK_EVERY:
            timer = w.tree[1] & run.id_mask
            due = wall_time(w, timer)
            if due >= end or w.tree[1] >= LAST or (run.until_first_stop and run.first_stop < NEVER):
                run.events += events
                run.now = run.now if run.until_first_stop else end
                return FINISHED
            run.now = max(run.now, due)
            events += 1
            if not EXTRAS or timer < len(w.units):
                unit_event(w, timer)
            else:
                other_event(w, timer)
            if INTERACTS and run.stops_changed:
                after_stop_or_start(w)
            if not INTERACTS:
                stage = w.stages[w.units[timer].stage]
                if stage.runs_ahead and stage.count[RUNNING] == stage.units:
                    run_ahead(w, stage, end)
        run.events += events
        if run.halt or run.now == checked or run.events > run.most_events:
            return HALTED if run.halt else STUCK


@merged
def book_all(w: World) -> None:
    hand_down_all(w)
    for number in range(len(w.crews)):
        book_crew(w, w.crews[number])
    for number in range(len(w.pools)):
        book_stock(w, w.pools[number])


@merged
def reset(w: World) -> None:
    w.run[0].shutdown, w.run[0].events = -1, 0
    for index in range(len(w.tree)):
        w.tree[index] = LAST
    for number in range(len(w.timers)):
        w.timers[number].due, w.timers[number].zone = NEVER, 0
    for number in range(len(w.zones)):
        w.zones[number].offset, w.zones[number].stopped = 0.0, False
    for number in range(len(w.nodes)):
        node = w.nodes[number]
        node.flow, node.weight, node.lost, node.down = 1.0, 1.0, 0.0, 0.0
        if node.kind != LEAF:
            recompute(w, node)
    for number in range(len(w.sections)):
        section = w.sections[number]
        section.flow, section.level, section.due = 1.0, section.initial, NEVER
    if w.run[0].warm_up == 0:
        start_measuring(w)
    reflow(w)


@merged
def start_all_new(w: World, key: Bits, history: int) -> None:
    for number in range(len(w.crews) if INTERACTS else 0):
        crew = w.crews[number]
        crew.since, crew.busy, crew.jobs, crew.hands = 0.0, 0, 0, crew.size
        if EXTRAS and crew.shift_days:
            crew.on_shift, crew.shift_number = True, -2  # so that a night shift is under way at the start
            change_shift(w, crew)
    for number in range(len(w.pools) if EXTRAS else 0):
        pool = w.pools[number]
        pool.since, pool.stock, pool.first_waiting, pool.waiting = 0.0, pool.full_stock, 0, 0
        pool.chances, pool.idle_timers = stream(key, pool.name, 0), pool.full_stock + pool.users
        for place in range(pool.idle_timers):
            w.queue[pool.idle + place] = pool.first_timer + place
    for number in range(len(w.shutdowns) if EXTRAS else 0):
        plan = w.shutdowns[number]
        plan.on, plan.number = False, 0
        set_wall_timer(w, plan.timer, plan.first)
    for number in range(len(w.stages)):
        start_stage(w, w.stages[number], key, history)


@merged
def start_stage(w: World, stage: Record, key: Bits, history: int) -> None:
    for status in range(len(stage.count)):
        stage.count[status] = 0
    stage.count[IN_SERVICE], stage.capacity, stage.slowness = stage.units, 0, 1.0
    stage.output, stage.reason, stage.chances = 1.0, BY_DESIGN, stream(key, stage.name, 0)
    if stage.varied >= 0:
        stage.repair_time = math.exp(-w.run[0].step * w.signs[history >> 1, stage.varied] * (1 - 2 * (history & 1)))
    for number in range(stage.first_unit, stage.first_unit + stage.units):
        w.units[number].status = IN_SERVICE
    for number in range(stage.first_unit, stage.first_unit + stage.units):
        unit = w.units[number]
        unit.lives, unit.repairs = stream(key, unit.name, 1), stream(key, unit.name, 2)
        unit.chances, unit.age, unit.ran = stream(key, unit.name, 3), unit.starting_age, 0.0
        unit.next_service, unit.service_missed = unit.first_service, False
        if EXTRAS and stage.service_every > 0:
            set_wall_timer(w, unit.service_timer, unit.next_service)
        draw_life(w, unit, 0.0)
        take_place(w, stage, number, IN_SERVICE)
    if EXTRAS and stage.common_cause_rate > 0 and not stage.perfect:
        time_common_cause(w, stage)
    stage.runs_ahead = not INTERACTS and may_run_ahead(w, stage)
    finish(w, stage)
