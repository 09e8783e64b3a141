"""A short cut for plants whose units are independent. It gives the same digits as taking each event in its turn.

While a stage's units fail one at a time and it can spare any one, the rest of the plant sees nothing of it. So the
stage plays on alone, up to the next repair that another of its failures overlaps.
"""

from onstream.engines.compiled import merged
from onstream.engines.simulation.kernel.draws import STRIDE
from onstream.engines.simulation.kernel.layout import FAILURES, IN_REPAIR, NEVER, RUNNING, Record, World
from onstream.engines.simulation.kernel.status import output_of, set_status
from onstream.engines.simulation.kernel.timers import set_wall_timer
from onstream.engines.simulation.kernel.units import draw_life, draw_repair

_MOST_UNITS = 8  # past this, the search for the next failure costs more than the timers' tree
_MOST_REPAIRS = 128  # at one go, so that a halt or a history that stands still is soon seen


@merged
def may_run_ahead(w: World, stage: Record) -> bool:
    """For a stage whose units all run."""
    allowed = stage.units <= _MOST_UNITS and not w.run[0].recording
    for number in range(stage.first_unit, stage.first_unit + stage.units):
        set_status(stage, w.units[number], RUNNING, IN_REPAIR)
        allowed &= output_of(stage) == 1
        set_status(stage, w.units[number], IN_REPAIR, RUNNING)
    return allowed


def run_ahead(w: World, stage: Record, end: float) -> None:
    repairs = 0
    while repairs < _MOST_REPAIRS:
        number, soonest, next_soonest = stage.first_unit, NEVER, end
        for other in range(stage.first_unit, stage.first_unit + stage.units):
            due = w.timers[other].due
            next_soonest = min(next_soonest, max(soonest, due))
            number = other if due < soonest else number
            soonest = min(soonest, due)
        unit = w.units[number]
        if soonest + unit.work_left >= next_soonest:
            break
        w.timers[number].due = soonest + unit.work_left + unit.next_life
        unit.repairs += STRIDE
        draw_repair(w, stage, unit)
        draw_life(w, unit, 0.0)
        repairs += 1
    w.tally[stage.tally + FAILURES] += repairs
    w.run[0].events += 2 * repairs
    for number in range(stage.first_unit, stage.first_unit + stage.units if repairs else 0):
        set_wall_timer(w, number, w.timers[number].due)
