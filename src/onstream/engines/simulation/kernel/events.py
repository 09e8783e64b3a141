"""What happens when each kind of timer is due."""

from onstream.engines.compiled import inlined, merged
from onstream.engines.simulation.kernel.crews import await_crew, change_shift, deliver, dispatch, may_pause
from onstream.engines.simulation.kernel.draws import chance, wait_at_rate
from onstream.engines.simulation.kernel.layout import (
    CALLING,
    COMMON_CAUSE,
    DELIVERY,
    EXTRAS,
    HIDDEN,
    IN_REPAIR,
    IN_SERVICE,
    INTERACTS,
    NEVER,
    NO_SPARE,
    RUNNING,
    SERVICE_DUE,
    SHIFT,
    SHUTDOWN,
    SHUTDOWNS,
    STANDBY,
    SWITCHING,
    Record,
    World,
)
from onstream.engines.simulation.kernel.output import catch_up_books, is_stopped, reflow
from onstream.engines.simulation.kernel.status import settle
from onstream.engines.simulation.kernel.timers import clock, set_wall_timer, set_zone_timer
from onstream.engines.simulation.kernel.units import (
    call_standby,
    come_back,
    fail,
    fail_by_chance,
    reveal,
    share_one_rate,
    start_running,
    start_service,
    stop_timer,
)


@merged
def unit_event(w: World, number: int) -> None:
    unit = w.units[number]
    stage, status = w.stages[unit.stage], unit.status
    if status == RUNNING and not (EXTRAS and unit.servicing_next):
        if INTERACTS:
            stop_timer(w, stage, number)
        fail(w, stage, number, RUNNING, stage.hides_running)
        if INTERACTS and stage.running < stage.units:
            call_standby(w, stage, True)
    elif status == IN_REPAIR or not INTERACTS:
        if INTERACTS:
            set_wall_timer(w, number, NEVER)
        come_back(w, stage, number, IN_REPAIR)
    else:
        rarer_unit_event(w, stage, number)
    finish(w, stage)


@merged
def rarer_unit_event(w: World, stage: Record, number: int) -> None:
    status = w.units[number].status
    if status == STANDBY:
        fail_by_chance(w, stage, number, stage.test_every > 0)
    elif EXTRAS and status == RUNNING:
        start_service(w, stage, number)
    elif EXTRAS:
        set_wall_timer(w, number, NEVER)
        if status == IN_SERVICE:
            come_back(w, stage, number, IN_SERVICE)
        elif status == SWITCHING:
            start_running(w, stage, number, SWITCHING)
        elif status == HIDDEN:
            reveal(w, stage, number)
        else:
            w.units[number].ready_at = 0.0
            await_crew(w, stage, number, CALLING)


@inlined
def finish(w: World, stage: Record) -> None:
    """What follows any event in a stage."""
    if INTERACTS and stage.one_rate and 0 < stage.count[RUNNING] != stage.slowness:
        share_one_rate(w, stage)
    if INTERACTS and stage.crew >= 0:
        crew = w.crews[stage.crew]
        if crew.jobs > crew.busy or (crew.jobs and may_pause(w, stage)):
            dispatch(w, crew)
    settle(w, stage)


@merged
def other_event(w: World, timer: int) -> None:
    kind, owner, stage_number = w.timers[timer].kind, w.timers[timer].owner, -1
    if kind == COMMON_CAUSE:
        stage_number = owner
        common_cause(w, w.stages[owner])
    else:
        set_wall_timer(w, timer, NEVER)
    if kind == SERVICE_DUE:
        stage_number = w.units[owner].stage
        service_due(w, w.stages[stage_number], owner)
    elif kind == DELIVERY:
        number = deliver(w, w.pools[owner], timer)
        if number >= 0:
            stage_number = w.units[number].stage
            await_crew(w, w.stages[stage_number], number, NO_SPARE)
    elif kind == SHIFT:
        change_shift(w, w.crews[owner])
        dispatch(w, w.crews[owner])
    elif kind != COMMON_CAUSE:
        catch_up_books(w)
        if kind == SHUTDOWN:
            switch_shutdown(w, w.shutdowns[owner])
        reflow(w)
    if stage_number >= 0:
        finish(w, w.stages[stage_number])


def time_common_cause(w: World, stage: Record) -> None:
    due = clock(w, stage.zone) + wait_at_rate(stage.common_cause_rate, chance(stage))
    set_zone_timer(w, stage.cause_timer, stage.zone, stage.cause_leaf, due)


@merged
def common_cause(w: World, stage: Record) -> None:
    for number in range(stage.first_unit, stage.first_unit + stage.units):
        status = w.units[number].status
        if status <= SWITCHING:
            fail_by_chance(w, stage, number, stage.hides_running)
        elif status == HIDDEN and not stage.hides_running:
            reveal(w, stage, number)
    time_common_cause(w, stage)


@merged
def service_due(w: World, stage: Record, number: int) -> None:
    """A unit that is out for repair comes back as new and skips the service, unless its repairs are imperfect."""
    unit, now = w.units[number], w.run[0].now
    unit.service_missed = HIDDEN < unit.status < IN_SERVICE and stage.restores < 1
    if unit.status <= HIDDEN:
        start_service(w, stage, number)
    if stage.service_every > 0:
        while unit.next_service - now <= stage.bring_forward:
            unit.next_service += stage.service_every
        set_wall_timer(w, unit.service_timer, unit.next_service)


def switch_shutdown(w: World, plan: Record) -> None:
    plan.on = not plan.on
    plan.number += not plan.on
    w.tally[plan.tally + SHUTDOWNS] += plan.on
    set_wall_timer(w, plan.timer, plan.first + plan.number * plan.every + (plan.duration if plan.on else 0.0))
    w.run[0].shutdown = -1
    for number in range(len(w.shutdowns) - 1, -1, -1):
        if w.shutdowns[number].on:
            w.run[0].shutdown = number


@merged
def after_stop_or_start(w: World) -> None:
    run = w.run[0]
    run.stops_changed = False
    for number in range(len(w.crews) if run.freezes else 0):
        dispatch(w, w.crews[number])
    for place in range(run.forward_stages if EXTRAS else 0):
        stage = w.stages[w.queue[place]]
        if is_stopped(w, stage):
            bring_forward(w, stage)


def bring_forward(w: World, stage: Record) -> None:
    now = w.run[0].now
    for number in range(stage.first_unit, stage.first_unit + stage.units):
        unit = w.units[number]
        age = unit.age + ((clock(w, stage.zone) - unit.since) / stage.slowness if unit.status == RUNNING else 0.0)
        due_in = unit.next_service - (now if stage.service_every > 0 else age)
        if unit.status <= HIDDEN and due_in <= stage.bring_forward:
            set_wall_timer(w, unit.service_timer, now)
