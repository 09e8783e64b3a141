"""Histories of a chain that is given state by state."""

from onstream.engines.simulation.kernel.books import book_time, close_books, open_books, set_output, start_measuring
from onstream.engines.simulation.kernel.draws import STRIDE, mixed, uniform, wait_at_rate
from onstream.engines.simulation.kernel.layout import (
    EVENTS,
    FINISHED,
    HALTED,
    LOST,
    LOST_EARLY,
    NEVER,
    PLANT_TALLIES,
    STUCK,
    Records,
    World,
)
from onstream.engines.simulation.kernel.loop import history_key


def chain_histories(w: World, first: int, outputs: Records, starts: Records, targets: Records, rates: Records) -> int:
    """`rates` add up along each state's transitions. Past the plant's tallies lies the time in each state."""
    run = w.run[0]
    for row in range(len(w.rows)):
        counter, state, events = history_key(run, first + row), 0, 0
        open_books(w)
        run.output, run.first_stop = outputs[0], NEVER if outputs[0] else 0.0
        for part in range(3):  # the warm-up, and the two halves of the window
            end = run.warm_up + run.window * part / 2
            while not (run.until_first_stop and run.first_stop < NEVER) and run.now < end:
                move, leaving = (
                    starts[state],
                    rates[starts[state + 1] - 1] if starts[state + 1] > starts[state] else 0.0,
                )
                counter += STRIDE
                # A wait has no memory, so one that passes the end is simply cut there.
                run.now = min(run.now + wait_at_rate(leaving, mixed(counter)), end)
                w.tally[PLANT_TALLIES + state] += book_time(w)
                if run.now < end:
                    counter += STRIDE
                    pick = uniform(mixed(counter)) * leaving
                    while rates[move] < pick:
                        move += 1
                    state, events = targets[move], events + 1
                    set_output(w, outputs[state])
                if run.halt or events > run.most_events:
                    return HALTED if run.halt else STUCK
            if part == 0:
                start_measuring(w)
            w.tally[LOST_EARLY] = w.tally[LOST] if part == 1 else w.tally[LOST_EARLY]
        w.tally[EVENTS] = events
        close_books(w, row)
    return FINISHED
