"""A unit's status, and the output of its stage that follows from it."""

from onstream.engines.compiled import inlined
from onstream.engines.simulation.kernel.layout import (
    BY_DESIGN,
    CALLING,
    FOR_CREW,
    FOR_HIDDEN,
    FOR_PLANNED,
    FOR_REPAIR,
    FOR_SPARE,
    FOR_SWITCHING,
    HIDDEN,
    IN_REPAIR,
    IN_SERVICE,
    NO_SPARE,
    QUEUED,
    RUNNING,
    STANDBY,
    SWITCHING,
    WHOLE,
    Record,
    World,
)
from onstream.engines.simulation.kernel.output import restage
from onstream.plant.model import OUTPUT_TOLERANCE


@inlined
def set_status(stage: Record, unit: Record, old: int, new: int) -> None:
    stage.count[old] -= 1
    stage.count[new] += 1
    if old == RUNNING:
        stage.capacity -= unit.capacity
    if new == RUNNING:
        stage.capacity += unit.capacity
    unit.status = new


@inlined
def output_of(stage: Record) -> float:
    count = stage.count
    if count[RUNNING] < stage.least_running or count[RUNNING] + count[STANDBY] + count[SWITCHING] < stage.needed:
        return 0.0
    return 1.0 if stage.capacity > WHOLE * (1 - OUTPUT_TOLERANCE) else stage.capacity / WHOLE


@inlined
def reason_of(stage: Record) -> int:
    """The state of the unit that is nearest to running again."""
    count = stage.count
    if count[SWITCHING]:
        return FOR_SWITCHING
    if count[IN_REPAIR]:
        return FOR_REPAIR
    if count[IN_SERVICE]:
        return FOR_PLANNED
    if count[QUEUED] or count[CALLING]:
        return FOR_CREW
    if count[NO_SPARE]:
        return FOR_SPARE
    return FOR_HIDDEN if count[HIDDEN] else BY_DESIGN


@inlined
def settle(w: World, stage: Record) -> None:
    """Pass on whatever has changed in a stage."""
    output = output_of(stage)
    if output < 1 or stage.output < 1:
        reason = reason_of(stage) if output < 1 else BY_DESIGN
        if output != stage.output or reason != stage.reason:
            restage(w, stage, output, reason)
