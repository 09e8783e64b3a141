"""When a closed form holds, and the plant's long run by it.

Under `run` the stages are independent. Under `freeze` they are independent on a clock that ticks only while the plant
is up, and each stage's stops add their downtime to it.
"""

import numpy as np

from onstream.engines import obstacles
from onstream.engines.closed_form.stage import StageAlone, alone, by_means
from onstream.engines.closed_form.structure import Leaf, Series, series_of
from onstream.engines.measures import Loss, Measure, Solution, Spread
from onstream.inputs.errors import quoted
from onstream.laws.distributions import Exponential, Floats
from onstream.plant.model import Group, Plant, Stage

_NAME = "a closed form"


def stops_at_any_failure(stage: Stage) -> bool:
    return stage.needed == stage.installed == stage.running


def _only_means_matter(plant: Plant, stage: Stage) -> bool:
    """Whether each unit alternates between life and repair on a clock of its own."""
    for unit in stage.units:
        lives = [mode.failure for mode in unit.modes]
        if not (all(isinstance(life, Exponential) for life in lives) or (len(lives) == 1 and lives[0].continuous)):
            return False
    if stage.common_cause_rate:
        return False
    if plant.when_stopped != "run":
        return stops_at_any_failure(stage)
    own_rate = stage.failure_per == "unit" or stage.installed == 1
    return own_rate and stage.running == stage.installed == obstacles.repairers(plant, stage)


def _check_fit(plant: Plant) -> None:
    if plant.chain:
        raise obstacles.refusal(_NAME, "the plant is a chain, given state by state", plant.place)
    obstacles.require_plain(plant, _NAME)
    # Then only one unit is ever failed, so nothing can pause or wait.
    one_at_a_time = plant.when_stopped != "run" and all(
        stops_at_any_failure(stage) and not stage.common_cause_rate for stage in plant.stages
    )
    if (shared := obstacles.shared_crews(plant)) and not one_at_a_time:
        raise obstacles.refusal(_NAME, f"stages share the crew {quoted(next(iter(shared)))}", plant.place)
    for member in plant.members if plant.when_stopped != "run" else ():
        if isinstance(member, Group):
            cause = f"the trains of {quoted(member.name)} depend on each other under when_stopped: {plant.when_stopped}"
            raise obstacles.refusal(_NAME, cause, plant.place)
    for stage in plant.stages:
        if plant.when_stopped == "idle" and len(plant.stages) > 1 and not stops_at_any_failure(stage):
            cause = f"under when_stopped: idle, repairs in stage {quoted(stage.name)} go on during other stops"
            raise obstacles.refusal(_NAME, cause, stage.place)
        if not _only_means_matter(plant, stage) and (law := obstacles.other_law(stage)):
            raise obstacles.refusal(_NAME, law, stage.place)


def _alone(plant: Plant, stage: Stage) -> StageAlone:
    running_on, means = plant.when_stopped == "run", _only_means_matter(plant, stage)
    return alone(
        by_means(stage) if means else stage, obstacles.repairers(plant, stage), running_on, means and running_on
    )


def _while_up(stage: StageAlone) -> tuple[StageAlone, float, float]:
    """The stage per hour of its uptime, with its downtime per such hour and the slope of that."""
    if stage.levels[0] > 0:
        return stage, 0.0, 0.0
    up, up_slope = max(float(stage.shares[1:].sum()), 1e-290), -float(stage.slopes[0])
    shares = stage.shares[1:] / up
    slopes = (stage.slopes[1:] - shares * up_slope) / up
    running = StageAlone(stage.levels[1:], shares, slopes, stage.stop_rate / up, stage.all_well - 1)
    return running, float(stage.shares[0]) / up, -up_slope / up / up


def running_part(plant: Plant, stage: Stage) -> tuple[StageAlone, float, float]:
    """The stage on the plant's clock, with the downtime that it adds to that clock and the slope of that."""
    own = _alone(plant, stage)
    return (own, 0.0, 0.0) if plant.when_stopped == "run" else _while_up(own)


def leaf_of(name: str, stage: StageAlone) -> Leaf:
    return Leaf(name, Spread(stage.levels, stage.shares), stage.stop_rate)


def on_clock(line: Series, stopped: float) -> tuple[Spread, float]:
    """The outputs and the rate of stops, where each hour of the line brings so many hours stopped."""
    levels, shares = line.spread
    if stopped:
        levels, shares = np.append(0.0, levels), np.append(stopped, shares)
    return Spread(levels, shares / (1 + stopped)), line.stop_rate / (1 + stopped)


class ClosedForm(Solution):
    method = "closed form"

    def __init__(self, plant: Plant) -> None:
        _check_fit(plant)
        self.plant = plant
        stages, downtime, slopes = zip(*(running_part(plant, stage) for stage in plant.stages), strict=True)
        self.stages = {stage.name: own for stage, own in zip(plant.stages, stages, strict=True)}
        self.downtime, self.downtime_slopes = np.array(downtime), np.array(slopes)
        self.leaves = {name: leaf_of(name, stage) for name, stage in self.stages.items()}
        self.line = series_of(plant.members, self.leaves)
        stopped = float(self.downtime.sum())
        self.clock = 1 + stopped
        self.outputs, self.stop_rate = on_clock(self.line, stopped)

    @property
    def detail(self) -> str:
        if self.plant.when_stopped == "run":
            return "Exact, by a closed form: the stages are independent."
        return "Exact, by a closed form: each stage adds its own downtime to the plant's running time."

    def losses(self) -> dict[str, Loss]:
        levels = self.line.spread.levels
        blamed = dict(self.line.blame(np.column_stack([1 - levels, levels == 0])))
        return {
            name: Loss(*((blamed[name] + downtime) / self.clock).tolist())
            for name, downtime in zip(self.stages, self.downtime, strict=True)
        }

    def _shortfalls(self, measure: Measure) -> tuple[dict[str, Floats], float]:
        """The mean shortfall at each level of each stage, and that in a stop."""
        by_stage = dict(self.line.given_stage(measure.shortfall(self.line.spread.levels)))
        return by_stage, float(measure.shortfall(np.zeros(1))[0])

    def gains(self, measure: Measure) -> dict[str, float]:
        shortfalls, in_stop = self._shortfalls(measure)
        at_stake, gains = self.outputs.value(measure) - (1 - in_stop), {}
        for (name, stage), slope in zip(self.stages.items(), self.downtime_slopes, strict=True):
            # The slopes add up to 0, so leaving out the commonest level avoids a cancellation.
            extra = shortfalls[name] - shortfalls[name][np.argmax(stage.shares)]
            gains[name] = 0.0 - float(stage.slopes @ extra + slope * at_stake) / self.clock
        return gains

    def if_never_failed(self, measure: Measure) -> dict[str, float]:
        shortfalls, in_stop = self._shortfalls(measure)
        before = np.append(0, np.cumsum(self.downtime)[:-1])
        others = before + np.append(np.cumsum(self.downtime[::-1])[::-1][1:], 0)
        return {
            name: 1 - float((shortfalls[name][stage.all_well] + in_stop * downtime) / (1 + downtime))
            for (name, stage), downtime in zip(self.stages.items(), others, strict=True)
        }
