"""A unit's round: running or standing by, failing or being serviced, and coming back."""

from onstream.engines.compiled import inlined
from onstream.engines.simulation.kernel.crews import leave_queue, next_test, report_failure
from onstream.engines.simulation.kernel.draws import STRIDE, chance, draw, draw_at_age, mixed, uniform, wait_at_rate
from onstream.engines.simulation.kernel.layout import (
    EXTRAS,
    FAILURES,
    HIDDEN,
    IN_REPAIR,
    IN_SERVICE,
    INTERACTS,
    NEVER,
    RUNNING,
    SERVICES,
    STANDBY,
    SWITCHING,
    Record,
    World,
)
from onstream.engines.simulation.kernel.status import set_status
from onstream.engines.simulation.kernel.timers import clear_zone_timer, clock, set_wall_timer, set_zone_timer


@inlined
def draw_life(w: World, unit: Record, age: float) -> None:
    """The next life, which ends by the first of the competing modes to strike."""
    unit.next_life, unit.next_mode = NEVER, 0
    for mode in range(unit.modes if INTERACTS else 1):
        unit.lives += STRIDE
        law, bits = w.modes[unit.first_mode + mode].life, mixed(unit.lives)
        life = draw_at_age(w, law, age, bits) if EXTRAS and age > 0 else draw(w, law, bits)
        if life < unit.next_life:
            unit.next_life, unit.next_mode = life, mode


@inlined
def draw_repair(w: World, stage: Record, unit: Record) -> None:
    mode = unit.first_mode + unit.mode if INTERACTS else unit.first_mode
    unit.work_left = draw(w, w.modes[mode].repair, mixed(unit.repairs)) * stage.repair_time


@inlined
def time_in_zone(w: World, stage: Record, number: int, delay: float) -> None:
    unit = w.units[number]
    unit.since = clock(w, stage.zone)
    if INTERACTS:
        set_zone_timer(w, number, stage.zone, unit.leaf, unit.since + delay)
    else:
        set_wall_timer(w, number, unit.since + delay)


@inlined
def start_ageing(w: World, stage: Record, number: int) -> None:
    unit = w.units[number]
    left = unit.life_left
    if EXTRAS and stage.service_age:
        unit.servicing_next = unit.next_service - unit.age < left
        left = min(left, max(unit.next_service - unit.age, 0.0))
    time_in_zone(w, stage, number, min(left * stage.slowness, NEVER) if INTERACTS else left)


@inlined
def stop_timer(w: World, stage: Record, number: int) -> None:
    """Stop the timer of a unit that works, and add up its age."""
    unit = w.units[number]
    if unit.status == RUNNING:
        ran = max(clock(w, stage.zone) - unit.since, 0.0)
        unit.ran += ran
        unit.age += ran / stage.slowness
        unit.life_left = max(unit.life_left - ran / stage.slowness, 0.0)
    if unit.status == SWITCHING:
        set_wall_timer(w, number, NEVER)
    elif unit.status == RUNNING or unit.standby_rate > 0:
        clear_zone_timer(w, number, stage.zone, unit.leaf)


@inlined
def start_running(w: World, stage: Record, number: int, old: int) -> None:
    set_status(stage, w.units[number], old, RUNNING)
    start_ageing(w, stage, number)


def stand_by(w: World, stage: Record, number: int, old: int) -> None:
    unit = w.units[number]
    set_status(stage, unit, old, STANDBY)
    if unit.standby_rate > 0 and not stage.perfect:
        time_in_zone(w, stage, number, wait_at_rate(unit.standby_rate, chance(unit)))


@inlined
def fail(w: World, stage: Record, number: int, old: int, hidden: bool) -> None:
    """The unit's timer has been stopped, and its repair drawn."""
    unit, run = w.units[number], w.run[0]
    w.tally[stage.tally + FAILURES] += 1
    if run.recording:
        log_start(w, number, unit.mode)
    if EXTRAS and hidden:
        set_status(stage, unit, old, HIDDEN)
        set_wall_timer(w, number, next_test(stage, run.now))
    else:
        report_failure(w, stage, number, old)


def fail_by_chance(w: World, stage: Record, number: int, hidden: bool) -> None:
    """A failure in standby, on starting or from a common cause. Its mode goes by the modes' rates."""
    unit = w.units[number]
    stop_timer(w, stage, number)
    pick = uniform(chance(unit))
    unit.mode = 0
    while unit.mode + 1 < unit.modes and pick > w.modes[unit.first_mode + unit.mode].share_so_far:
        unit.mode += 1
    draw_repair(w, stage, unit)
    fail(w, stage, number, unit.status, hidden)


def reveal(w: World, stage: Record, number: int) -> None:
    set_wall_timer(w, number, NEVER)
    report_failure(w, stage, number, HIDDEN)


def call_standby(w: World, stage: Record, after_failure: bool) -> None:
    """Fill the places on duty, in order. The call shows up any hidden failure that it meets."""
    for number in range(stage.first_unit, stage.first_unit + stage.units):
        if stage.count[RUNNING] + stage.count[SWITCHING] >= stage.running:
            return
        unit = w.units[number]
        if EXTRAS and unit.status == HIDDEN and not stage.hides_running:
            reveal(w, stage, number)
        if unit.status != STANDBY:
            continue
        starts_cold = EXTRAS and after_failure
        may_fail = starts_cold and stage.start_failure > 0 and not stage.perfect
        if may_fail and uniform(chance(unit)) < stage.start_failure:
            fail_by_chance(w, stage, number, False)
            continue
        stop_timer(w, stage, number)
        if starts_cold and stage.switch_law >= 0:
            set_status(stage, unit, STANDBY, SWITCHING)
            set_wall_timer(w, number, w.run[0].now + draw(w, stage.switch_law, chance(unit)))
        else:
            start_running(w, stage, number, STANDBY)


def start_service(w: World, stage: Record, number: int) -> None:
    unit, run = w.units[number], w.run[0]
    if unit.status == HIDDEN:
        log_end(w, unit)
    else:
        stop_timer(w, stage, number)
    w.tally[stage.tally + SERVICES] += 1
    if run.recording:
        log_start(w, number, -1)
    set_status(stage, unit, unit.status, IN_SERVICE)
    set_wall_timer(w, number, run.now + draw(w, stage.service_law, chance(unit)))
    call_standby(w, stage, False)


@inlined
def come_back(w: World, stage: Record, number: int, old: int) -> None:
    """A repair or a service ends."""
    unit = w.units[number]
    if w.run[0].recording:
        log_end(w, unit)
    if INTERACTS and old == IN_REPAIR and stage.crew >= 0:
        leave_queue(w, w.crews[stage.crew], number)
    if EXTRAS:
        unit.age = unit.age * (1 - stage.restores) if old == IN_REPAIR else 0.0
        if stage.service_age:
            unit.next_service = stage.service_age
        if unit.service_missed:
            set_wall_timer(w, unit.service_timer, w.run[0].now)
    take_place(w, stage, number, old)


@inlined
def take_place(w: World, stage: Record, number: int, old: int) -> None:
    unit = w.units[number]
    if EXTRAS and unit.age > 0:
        draw_life(w, unit, unit.age)
    unit.life_left, unit.mode = NEVER if stage.perfect else unit.next_life, unit.next_mode
    manned = INTERACTS and stage.count[RUNNING] + stage.count[SWITCHING] >= stage.running
    if manned and not (stage.unlike and relieve(w, stage, number)):
        stand_by(w, stage, number, old)
    else:
        start_running(w, stage, number, old)
    # Drawn long before they are needed, these run in the shadow of the next events.
    unit.repairs += STRIDE
    draw_repair(w, stage, unit)
    draw_life(w, unit, 0.0)


def relieve(w: World, stage: Record, number: int) -> bool:
    """Unlike units run in their order, so the last on duty gives way to an earlier one. Like units stay as they are."""
    for other in range(stage.first_unit + stage.units - 1, number, -1):
        status = w.units[other].status
        if status in (RUNNING, SWITCHING):
            stop_timer(w, stage, other)
            stand_by(w, stage, other, status)
            return True
    return False


def share_one_rate(w: World, stage: Record) -> None:
    """Under failure_per: stage, each of n running units ages at 1 / n of the pace."""
    units = range(stage.first_unit, stage.first_unit + stage.units)
    for number in units:
        if w.units[number].status == RUNNING:
            stop_timer(w, stage, number)
    stage.slowness = stage.count[RUNNING]
    for number in units:
        if w.units[number].status == RUNNING:
            start_ageing(w, stage, number)


def log_start(w: World, number: int, mode: int) -> None:
    unit, run = w.units[number], w.run[0]
    unit.log_row = run.log_rows if run.log_rows < len(w.log) else -1
    run.log_rows += 1
    if unit.log_row >= 0:
        row = w.log[unit.log_row]
        row.unit, row.mode, row.start, row.end = number, mode, run.now, NEVER
        row.work_start, row.ran = run.now if mode < 0 else NEVER, unit.ran if INTERACTS else unit.life_left
    unit.ran = 0.0


def log_end(w: World, unit: Record) -> None:
    if w.run[0].recording and unit.log_row >= 0:
        w.log[unit.log_row].end = w.run[0].now
