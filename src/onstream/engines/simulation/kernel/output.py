"""What the plant gives, and who is to blame for the rest.

Series and parallel groups are binary trees, so a change climbs one path. Losses wait at the top and are handed down
that path just before it changes, which keeps the cost of blame logarithmic too.
"""

from onstream.engines.compiled import inlined
from onstream.engines.simulation.kernel.books import book_time, set_output
from onstream.engines.simulation.kernel.layout import (
    DOWN_FOR,
    EXTRAS,
    FOR_PLANNED,
    INTERACTS,
    LEAF,
    LEAST,
    LEVEL_TIME,
    LOST_FOR,
    NEVER,
    SHUTDOWN_TIME,
    STAGE_DOWN,
    STAGE_LOST,
    STAGE_LOST_FOR,
    SUM,
    TIME_EMPTY,
    TIME_FULL,
    TRAIN,
    Record,
    World,
)
from onstream.engines.simulation.kernel.timers import set_stopped, set_wall_timer
from onstream.plant.model import OUTPUT_TOLERANCE


def restage(w: World, stage: Record, output: float, reason: int) -> None:
    """Give a stage a new output, or a new reason for its shortfall."""
    catch_up_books(w)
    hand_down_to(w, w.sections[stage.section].root, stage.node)
    stage.reason = reason
    if output != stage.output:
        stage.output = w.nodes[stage.node].flow = output
        number = w.nodes[stage.node].parent
        while number >= 0:
            recompute(w, w.nodes[number])
            number = w.nodes[number].parent
        reflow(w)


@inlined
def recompute(w: World, node: Record) -> None:
    """A node's weight is its claim on its parent's loss: how many tie in a series, or the shortfall of trains."""
    left, right = w.nodes[node.left], w.nodes[node.right]
    if node.kind == LEAST:
        node.flow = min(left.flow, right.flow)
        node.weight = claim(node, left) + claim(node, right)
    elif node.kind == SUM:
        node.flow, node.weight = left.flow + right.flow, left.weight + right.weight
    elif node.kind == TRAIN:
        if INTERACTS and (left.flow == 0) != (node.flow == 0):
            note_stop(w, node.owner, left.flow == 0)
        # The tiny term shares the loss by size where the trains are whole and still too small.
        node.flow, node.weight = node.capacity * left.flow, node.capacity * (1 - left.flow + 1e-30)
    else:
        node.flow = 1.0 if left.flow > 1 - OUTPUT_TOLERANCE else left.flow


@inlined
def claim(node: Record, child: Record) -> float:
    return child.weight if node.kind != LEAST or child.flow <= node.flow * (1 + OUTPUT_TOLERANCE) else 0.0


@inlined
def note_stop(w: World, zone: int, stopped: bool) -> None:
    w.run[0].stops_changed = True
    if zone:
        set_stopped(w, zone, stopped)


@inlined
def hand_down_to(w: World, root: int, leaf: int) -> None:
    """Nodes are numbered children first, so the leaf lies under the left child unless its number is higher."""
    number = root
    while True:
        node = w.nodes[number]
        if node.lost > 0:
            hand_down(w, node)
        if number == leaf:
            return
        number = node.left if leaf <= node.left else node.right


@inlined
def hand_down(w: World, node: Record) -> None:
    if node.kind == LEAF:
        stage, tally = w.stages[node.owner], w.tally
        tally[stage.tally + STAGE_DOWN] += node.down
        tally[stage.tally + STAGE_LOST] += node.lost
        tally[stage.tally + STAGE_LOST_FOR + stage.reason] += node.lost
        tally[LOST_FOR + stage.reason] += node.lost
        tally[DOWN_FOR + stage.reason] += node.down
    else:
        left, right = w.nodes[node.left], w.nodes[node.right]
        to_left, to_right = claim(node, left), claim(node, right)
        whole = 1 / (to_left + to_right)
        charge(left, to_left * whole, node.lost, node.down)
        charge(right, to_right * whole, node.lost, node.down)
    node.lost = node.down = 0.0


@inlined
def charge(node: Record, part: float, lost: float, down: float) -> None:
    node.lost += part * lost
    node.down += part * down


def hand_down_all(w: World) -> None:
    catch_up_books(w)
    for number in range(len(w.nodes) - 1, -1, -1):
        if w.nodes[number].lost > 0:
            hand_down(w, w.nodes[number])


def catch_up_books(w: World) -> None:
    """Book the time since the last change, before anything changes again."""
    run, span = w.run[0], book_time(w)
    lost, down = span * (1 - run.output), span if run.output == 0 else 0.0
    if EXTRAS and run.shutdown >= 0:
        w.tally[w.shutdowns[run.shutdown].tally + SHUTDOWN_TIME] += span
        w.tally[LOST_FOR + FOR_PLANNED] += span
        w.tally[DOWN_FOR + FOR_PLANNED] += span
    elif lost > 0:
        for number in range(len(w.sections)):
            charge(w.nodes[w.sections[number].root], w.sections[number].part, lost, down)
    for number in range(len(w.sections) - 1 if EXTRAS else 0):
        move_level(w, w.sections[number], w.sections[number].flow - w.sections[number + 1].flow, span)


@inlined
def move_level(w: World, tank: Record, net: float, span: float) -> None:
    before = tank.level
    if w.run[0].now >= tank.due:
        tank.level = tank.storage if net > 0 else 0.0
    elif tank.due < NEVER:
        tank.level = min(max(before + net * span, 0.0), tank.storage)
    w.tally[tank.rise_tally] += tank.level - before
    w.tally[tank.tally + LEVEL_TIME] += span * (before + tank.level) / 2
    w.tally[tank.tally + TIME_EMPTY] += span if before == tank.level == 0 else 0.0
    w.tally[tank.tally + TIME_FULL] += span if before == tank.level == tank.storage else 0.0


def reflow(w: World) -> None:
    """Find each section's flow: its own pace, unless an empty tank starves it or a full one blocks it."""
    sections, last = w.sections, len(w.sections) - 1 if EXTRAS else 0
    fed = NEVER
    for number in range(last + 1):
        section = sections[number]
        section.pace = 0.0 if EXTRAS and w.run[0].shutdown >= 0 else w.nodes[section.root].flow * section.catch_up
        section.part = min(section.pace, fed)  # until the pass back
        fed = section.part if section.level == 0 else NEVER
    taken = 1.0
    for number in range(last, -1, -1):
        section = sections[number]
        flow = min(section.part, taken) if section.level == section.storage else section.part
        if INTERACTS and (flow == 0) != (section.flow == 0):
            note_stop(w, section.zone, flow == 0)
        section.flow = taken = flow
    output = sections[last].flow
    set_output(w, 1.0 if output > 1 - OUTPUT_TOLERANCE else output)
    sections[last].part = 1.0
    if last:
        find_limit(w, output)
        time_tanks(w)


def find_limit(w: World, output: float) -> None:
    """Share the loss among the slowest of the sections that reach the end through empty tanks."""
    total, joined = 0.0, True
    for number in range(len(w.sections) - 1, -1, -1):
        section = w.sections[number]
        joined = joined and section.level == 0
        limits = joined and section.pace <= output * (1 + OUTPUT_TOLERANCE)
        section.part = w.nodes[section.root].weight if limits else 0.0
        total += section.part
    for number in range(len(w.sections) if total else 0):
        w.sections[number].part /= total


def time_tanks(w: World) -> None:
    now, soonest = w.run[0].now, NEVER
    for number in range(len(w.sections) - 1):
        tank = w.sections[number]
        net = tank.flow - w.sections[number + 1].flow
        room = tank.storage - tank.level if net > 0 else tank.level
        tank.due = now + room / abs(net) if abs(net) > OUTPUT_TOLERANCE else NEVER
        soonest = min(soonest, tank.due)
    set_wall_timer(w, len(w.timers) - 1, soonest)


def is_stopped(w: World, stage: Record) -> bool:
    number = w.nodes[stage.node].parent
    while number >= 0 and w.nodes[number].flow > 0:
        number = w.nodes[number].parent
    return number >= 0 or w.sections[stage.section].flow == 0
