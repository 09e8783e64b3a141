"""The state of one history. Times are in hours."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]
Record = Any

# A plant that lacks one of these runs a kernel that was compiled without it.
INTERACTS = True  # standby units, queues for repair, or clocks that pause
EXTRAS = True  # tanks, spares, planned work and the rest

NEVER = 1e300
WHOLE = 2.0**40  # capacities are whole multiples of one over this, so their sums do not drift

# What a unit is doing. The first three work.
RUNNING, STANDBY, SWITCHING, HIDDEN, CALLING, NO_SPARE, QUEUED, IN_REPAIR, IN_SERVICE = range(9)
# Why a stage gives less than it should.
REASONS = ("repair", "waiting for crew", "waiting for a spare", "planned", "hidden failure", "switching", "design")
FOR_REPAIR, FOR_CREW, FOR_SPARE, FOR_PLANNED, FOR_HIDDEN, FOR_SWITCHING, BY_DESIGN = range(len(REASONS))
# What a timer is for, past those of the units.
SERVICE_DUE, COMMON_CAUSE, DELIVERY, SHIFT, SHUTDOWN, TANK = range(6)
# The nodes of the output tree.
LEAF, LEAST, SUM, TRAIN, GROUP = range(5)
# How a run of the kernel ends.
FINISHED, HALTED, STUCK = range(3)

# Tallies of the whole plant. They are kept for each history.
TIME_DOWN, LOST, TIME_BELOW_FULL, TIME_BELOW_DEMAND, STOPS, LOST_EARLY, FIRST_STOP, EVENTS, COST = range(9)
LOST_FOR = 9  # and one for each reason
DOWN_FOR = LOST_FOR + len(REASONS)
PLANT_TALLIES = DOWN_FOR + len(REASONS)
# Tallies of each stage, crew, pool, tank and shutdown, from its own `tally`.
FAILURES, SERVICES, STAGE_DOWN, STAGE_LOST, STAGE_LOST_FOR = range(5)
STAGE_TALLIES = STAGE_LOST_FOR + len(REASONS)
BUSY_TIME, WAITING_TIME, CREW_TALLIES = range(3)
DEMANDS, STOCK_OUTS, STOCK_TIME, POOL_TALLIES = range(4)
LEVEL_TIME, TIME_EMPTY, TIME_FULL, TANK_TALLIES = range(4)
SHUTDOWNS, SHUTDOWN_TIME, SHUTDOWN_TALLIES = range(3)
# What is summed at each mark in time.
UP_AT, UNSTOPPED_AT, DOWN_UNTIL, DOWN_UNTIL_SQUARED, MARK_SUMS = range(5)

LEVEL_BINS = 1000
YEAR_OCTAVES, YEAR_BITS = 30, 9  # a year's loss is binned by its leading bits
TABLE_OCTAVES, TABLE_BITS = 52, 5
TABLE_CELLS = TABLE_OCTAVES << TABLE_BITS
HAZARD_POINTS, LEAST_LOG_HAZARD, LOG_HAZARD_STEP = 2048, -27.0, 0.016375


def _record(**fields_by_type: str) -> np.dtype[Any]:
    types = {"real": "f8", "whole": "i8", "index": "u4", "flag": "?", "stream": "u8", "counts": "(9,)i4"}
    fields = [(name, types[kind]) for kind, names in fields_by_type.items() for name in names.split()]
    return np.dtype(fields, align=True)


RUN = _record(
    real="now since output demand down_so_far first_stop year_end year_lost warm_up random_start window step",
    whole="next_mark shutdown most_events log_rows trace_rows forward_stages events id_mask",
    stream="seed",
    flag="freezes stops_changed until_first_stop recording halt up_since_stop",
)
PARABOLA = _record(real="start slope curve")
LAW = _record(real="scale", index="table values count hazards")
MODE = _record(real="share_so_far", index="life repair")
UNIT = _record(
    # The next and the first service are at an age or at a date, as the stage has them.
    real="life_left next_life age since work_left ready_at standby_rate starting_age next_service first_service ran",
    whole="capacity ticket log_row",
    stream="name lives repairs chances",
    index="stage status mode next_mode first_mode modes rank leaf service_timer",
    flag="servicing_next service_missed",
)
STAGE = _record(
    real="output slowness repair_time start_failure common_cause_rate restores test_every "
    "service_age service_every bring_forward",
    whole="capacity crew pool switch_law service_law varied busy",
    stream="name chances",
    counts="count",
    index="first_unit units running needed least_running repairers node zone section reason tally "
    "cause_timer cause_leaf",
    flag="unlike one_rate hides_running perfect runs_ahead",
)
# A crew, or the queue of stages that have none. Its jobs lie in `queue`, from `first_job`.
CREW = _record(
    real="since shift_start shift_length",
    whole="size hands busy jobs call_out shift_days shift_number",
    index="first_job tally timer",
    flag="first_come on_shift",
)
# Units that wait lie in a ring in `queue`. Each order has a timer, and the idle ones are stacked in `queue` too.
POOL = _record(
    real="since",
    whole="stock full_stock first_waiting waiting idle_timers",
    stream="name chances",
    index="lead_time users ring first_timer idle tally",
)
SHUTDOWN_PLAN = _record(real="first every duration", whole="number", index="timer tally", flag="on")
TIMER = _record(real="due", index="kind owner zone")
# A clock that stands while its train or section is stopped. Zone 0 is the wall clock.
ZONE = _record(real="offset frozen", index="parent leaf tree leaves", flag="stopped")
NODE = _record(real="flow weight capacity lost down", whole="parent", index="kind left right owner")
# A part of the line between tanks, and the tank after it.
SECTION = _record(real="catch_up pace flow part level storage initial due", index="root zone tally rise_tally")
LOG_ROW = _record(real="start work_start end ran", whole="unit mode")


class Tallies(NamedTuple):
    """What a set of histories adds up to."""

    rows: Records  # the plant's tallies in each history
    sums: Records  # of every tally, and of its square
    levels: Records  # time, and time x output
    years: Records  # how many, and their loss
    marks: Records


class World(NamedTuple):
    run: Records
    units: Records
    stages: Records
    modes: Records
    laws: Records
    tables: Records
    values: Records  # of empirical laws, and log times at the points of log hazard
    timers: Records
    tree: Records
    zones: Records
    nodes: Records
    sections: Records
    crews: Records
    pools: Records
    shutdowns: Records
    queue: Records
    tally: Records
    prices: Records  # of each tally
    mark_times: Records
    signs: Records  # of the change in each varied stage's repair speed, for each pair of histories
    log: Records
    trace: Records
    rows: Records  # from here on, as in Tallies
    sums: Records
    levels: Records
    years: Records
    marks: Records
