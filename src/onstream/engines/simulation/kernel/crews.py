"""From a known failure to a repair under way: the spare, the call-out, and the queue for a crew."""

import math

from onstream.engines.compiled import inlined
from onstream.engines.simulation.kernel.draws import chance, draw
from onstream.engines.simulation.kernel.layout import (
    BUSY_TIME,
    CALLING,
    DEMANDS,
    EXTRAS,
    IN_REPAIR,
    INTERACTS,
    NEVER,
    NO_SPARE,
    QUEUED,
    STOCK_OUTS,
    STOCK_TIME,
    WAITING_TIME,
    Record,
    World,
)
from onstream.engines.simulation.kernel.output import is_stopped
from onstream.engines.simulation.kernel.status import output_of, set_status, settle
from onstream.engines.simulation.kernel.timers import set_wall_timer


@inlined
def report_failure(w: World, stage: Record, number: int, old: int) -> None:
    unit = w.units[number]
    if EXTRAS:
        call_out = w.crews[stage.crew].call_out if stage.crew >= 0 else -1
        unit.ready_at = w.run[0].now + (draw(w, call_out, chance(unit)) if call_out >= 0 else 0.0)
        if stage.pool >= 0 and not take_spare(w, w.pools[stage.pool], number):
            set_status(stage, unit, old, NO_SPARE)
            return
    await_crew(w, stage, number, old)


@inlined
def await_crew(w: World, stage: Record, number: int, old: int) -> None:
    unit, now = w.units[number], w.run[0].now
    if EXTRAS and unit.ready_at > now:
        set_status(stage, unit, old, CALLING)
        set_wall_timer(w, number, unit.ready_at)
    elif INTERACTS and stage.crew >= 0:
        crew = w.crews[stage.crew]
        book_crew(w, crew)
        w.queue[crew.first_job + crew.jobs] = number
        crew.jobs += 1
        # With a hand for every job, there is nothing to decide.
        if crew.jobs <= crew.hands and stage.count[IN_REPAIR] < stage.repairers and not may_pause(w, stage):
            crew.busy += 1
            start_work(w, stage, number, old)
        else:
            set_status(stage, unit, old, QUEUED)
    else:
        start_work(w, stage, number, old)


@inlined
def may_pause(w: World, stage: Record) -> bool:
    return w.run[0].freezes and is_stopped(w, stage)


@inlined
def start_work(w: World, stage: Record, number: int, old: int) -> None:
    unit, run = w.units[number], w.run[0]
    set_status(stage, unit, old, IN_REPAIR)
    set_wall_timer(w, number, run.now + unit.work_left)
    if run.recording and unit.log_row >= 0:
        w.log[unit.log_row].work_start = min(w.log[unit.log_row].work_start, run.now)


@inlined
def book_crew(w: World, crew: Record) -> None:
    span, crew.since = w.run[0].now - crew.since, w.run[0].now
    w.tally[crew.tally + BUSY_TIME] += span * crew.busy
    w.tally[crew.tally + WAITING_TIME] += span * (crew.jobs - crew.busy)


@inlined
def leave_queue(w: World, crew: Record, number: int) -> None:
    book_crew(w, crew)
    kept = crew.first_job
    for place in range(crew.first_job, crew.first_job + crew.jobs):
        w.queue[kept] = w.queue[place]
        kept += w.queue[place] != number
    crew.jobs -= 1
    crew.busy -= 1


def dispatch(w: World, crew: Record) -> None:
    """Give the crew's hands to the most urgent jobs. A job that loses its hand keeps the work that is left."""
    run, jobs = w.run[0], range(crew.first_job, crew.first_job + crew.jobs)
    book_crew(w, crew)
    for place in jobs:
        number = w.queue[place]
        unit = w.units[number]
        stage = w.stages[unit.stage]
        stage.busy = 0
        unit.ticket = 0 if crew.first_come else (output_of(stage) > 0) << 40 | unit.rank << 8 | unit.mode
        while place > crew.first_job and w.units[w.queue[place - 1]].ticket > unit.ticket:
            w.queue[place], w.queue[place - 1] = w.queue[place - 1], number
            place -= 1
    crew.busy = 0
    for place in jobs:
        number = w.queue[place]
        unit = w.units[number]
        stage = w.stages[unit.stage]
        served = crew.busy < crew.hands and stage.busy < stage.repairers
        if served and output_of(stage) > 0:
            served = not may_pause(w, stage)
        crew.busy += served
        stage.busy += served
        if served != (unit.status == IN_REPAIR):
            if served:
                start_work(w, stage, number, QUEUED)
            else:
                unit.work_left = max(w.timers[number].due - run.now, 0.0)
                set_status(stage, unit, IN_REPAIR, QUEUED)
                set_wall_timer(w, number, NEVER)
            settle(w, stage)


def change_shift(w: World, crew: Record) -> None:
    """Shifts are numbered by their day, and the week starts with the history."""
    crew.on_shift = not crew.on_shift
    if not crew.on_shift:
        crew.shift_number += 1
        while crew.shift_number % 7 >= crew.shift_days:
            crew.shift_number += 1
    crew.hands = crew.size if crew.on_shift else 0
    due = 24 * crew.shift_number + crew.shift_start + (crew.shift_length if crew.on_shift else 0.0)
    set_wall_timer(w, crew.timer, max(due, w.run[0].now))


@inlined
def book_stock(w: World, pool: Record) -> None:
    w.tally[pool.tally + STOCK_TIME] += (w.run[0].now - pool.since) * pool.stock
    pool.since = w.run[0].now


def take_spare(w: World, pool: Record, number: int) -> bool:
    """Order a part, and take one from the store or else join the wait for one."""
    book_stock(w, pool)
    pool.idle_timers -= 1
    set_wall_timer(w, w.queue[pool.idle + pool.idle_timers], w.run[0].now + draw(w, pool.lead_time, chance(pool)))
    w.tally[pool.tally + DEMANDS] += 1
    if pool.stock:
        pool.stock -= 1
        return True
    w.tally[pool.tally + STOCK_OUTS] += 1
    w.queue[pool.ring + (pool.first_waiting + pool.waiting) % pool.users] = number
    pool.waiting += 1
    return False


def deliver(w: World, pool: Record, timer: int) -> int:
    """A part arrives. Give the number of the unit that has waited longest for it, or -1."""
    book_stock(w, pool)
    w.queue[pool.idle + pool.idle_timers] = timer
    pool.idle_timers += 1
    if not pool.waiting:
        pool.stock += 1
        return -1
    number = w.queue[pool.ring + pool.first_waiting]
    pool.first_waiting, pool.waiting = (pool.first_waiting + 1) % pool.users, pool.waiting - 1
    return number


@inlined
def next_test(stage: Record, now: float) -> float:
    return (math.floor(now / stage.test_every) + 1) * stage.test_every
