"""Booking a span of time at one output. Plants of stages and given chains share this."""

from onstream.engines.compiled import inlined
from onstream.engines.simulation.kernel.draws import bits_of
from onstream.engines.simulation.kernel.layout import (
    COST,
    DOWN_UNTIL,
    DOWN_UNTIL_SQUARED,
    FIRST_STOP,
    LEVEL_BINS,
    LOST,
    NEVER,
    PLANT_TALLIES,
    STOPS,
    TIME_BELOW_DEMAND,
    TIME_BELOW_FULL,
    TIME_DOWN,
    UNSTOPPED_AT,
    UP_AT,
    YEAR_BITS,
    YEAR_OCTAVES,
    World,
)
from onstream.inputs.quantities import HOURS_PER_YEAR


def open_books(w: World) -> None:
    run = w.run[0]
    run.now = run.since = run.down_so_far = run.year_lost = 0.0
    run.output, run.first_stop, run.year_end, run.up_since_stop = 1.0, NEVER, NEVER, True
    run.next_mark = run.log_rows = run.trace_rows = 0


def start_measuring(w: World) -> None:
    for index in range(len(w.tally)):
        w.tally[index] = 0.0
    w.run[0].year_end, w.run[0].year_lost = w.run[0].now + HOURS_PER_YEAR, 0.0


@inlined
def book_time(w: World) -> float:
    """Book the time since the last booking, and give its length."""
    run, tally = w.run[0], w.tally
    span, output = run.now - run.since, run.output
    if run.now >= w.mark_times[run.next_mark]:
        pass_marks(w)
    if run.year_end < NEVER:
        if run.now + 1e-6 >= run.year_end:
            pass_years(w)
        run.year_lost += span * (1 - output)
        level = 0 if output == 0 else LEVEL_BINS + 2 if output == 1 else 1 + int(output * LEVEL_BINS + 0.5)
        w.levels[level, 0] += span
        w.levels[level, 1] += span * output
    if output < 1:
        tally[LOST] += span * (1 - output)
        tally[TIME_BELOW_FULL] += span
        tally[TIME_BELOW_DEMAND] += span if output < run.demand else 0.0
    if output == 0:
        tally[TIME_DOWN] += span
        run.down_so_far += span
    elif span > 0:
        run.up_since_stop = True
    run.since = run.now
    return span


@inlined
def set_output(w: World, output: float) -> None:
    run = w.run[0]
    # Two stops with no time between them are one.
    if output == 0 and run.output > 0 and run.up_since_stop:
        w.tally[STOPS] += 1
        run.first_stop, run.up_since_stop = min(run.first_stop, run.now), False
    if run.recording and output != run.output and run.trace_rows < len(w.trace):
        w.trace[run.trace_rows, 0], w.trace[run.trace_rows, 1] = run.now, output
        run.trace_rows += 1
    run.output = output


def pass_marks(w: World) -> None:
    run = w.run[0]
    while w.mark_times[run.next_mark] <= run.now:
        mark, time = run.next_mark, w.mark_times[run.next_mark]
        down = run.down_so_far + (time - run.since if run.output == 0 else 0.0)
        w.marks[mark, UP_AT] += run.output > 0
        w.marks[mark, UNSTOPPED_AT] += run.first_stop > time
        w.marks[mark, DOWN_UNTIL] += down
        w.marks[mark, DOWN_UNTIL_SQUARED] += down * down
        run.next_mark += 1


def pass_years(w: World) -> None:
    run = w.run[0]
    while run.year_end <= run.now + 1e-6:
        in_year = (run.year_end - run.since) * (1 - run.output)
        loss = min(max((run.year_lost + in_year) / HOURS_PER_YEAR, 0.0), 1.0)
        leading = (bits_of(loss) >> (52 - YEAR_BITS)) - ((1023 - YEAR_OCTAVES) << YEAR_BITS)
        w.years[max(leading, 0), 0] += 1
        w.years[max(leading, 0), 1] += loss
        # The caller adds the whole span to the year that is then open.
        run.year_lost, run.year_end = -in_year, run.year_end + HOURS_PER_YEAR


def close_books(w: World, row: int) -> None:
    tally = w.tally
    tally[FIRST_STOP] = w.run[0].first_stop if w.run[0].first_stop < NEVER else -1.0
    for index in range(PLANT_TALLIES, len(tally)):
        tally[COST] += tally[index] * w.prices[index]
    for index in range(len(tally)):
        w.sums[index, 0] += tally[index]
        w.sums[index, 1] += tally[index] * tally[index]
    for index in range(PLANT_TALLIES):
        w.rows[row, index] = tally[index]
