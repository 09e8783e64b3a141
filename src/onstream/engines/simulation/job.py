"""A set of histories to simulate, and the simulation of any slice of them. A job can be sent to another machine."""

from dataclasses import dataclass, field
from typing import cast

import numpy as np

from onstream.engines import limits
from onstream.engines.compiled import compiled
from onstream.engines.simulation.kernel import chain_loop, layout, loop
from onstream.engines.simulation.kernel.layout import Records, Tallies, World
from onstream.engines.simulation.model import Model
from onstream.inputs.errors import InputError
from onstream.plant.model import OUTPUT_TOLERANCE

_READ_ONLY = ("modes", "laws", "tables", "values", "prices")


class Stuck(InputError):
    """A history that would not end."""


@dataclass(frozen=True)
class Span:
    """When a history is measured, in hours. It starts after the warm-up and a random part of `random_start`."""

    window: float
    warm_up: float = 0.0
    random_start: float = 0.0

    @property
    def length(self) -> float:
        return self.warm_up + self.random_start + self.window


@dataclass(frozen=True, eq=False)
class Job:
    model: Model
    span: Span
    seed: int
    demand: float = 1.0
    marks: tuple[float, ...] = ()
    until_first_stop: bool = False
    most_events: int = limits.HISTORY_EVENTS
    perfect: int | None = None  # a stage that never fails
    # Pairs of histories with the repairs of some stages faster in one and slower in the other, by `step` in the log.
    varied: tuple[int, ...] = ()
    step: float = 0.0
    signs: Records = field(default_factory=lambda: np.zeros((0, 0), np.int8))

    def world(self, count: int, log_rows: int = 0) -> World:
        arrays = {name: array if name in _READ_ONLY else array.copy() for name, array in self.model.arrays.items()}
        run = arrays["run"]
        run["window"], run["warm_up"], run["random_start"] = self.span.window, self.span.warm_up, self.span.random_start
        run["seed"], run["demand"], run["step"] = self.seed, self.demand * (1 - OUTPUT_TOLERANCE), self.step
        run["until_first_stop"], run["most_events"] = self.until_first_stop, self.most_events
        run["recording"] = log_rows > 0
        arrays["stages"]["varied"][list(self.varied)] = range(len(self.varied))
        if self.perfect is not None:
            arrays["stages"]["perfect"][self.perfect] = True
        out = Tallies(
            rows=np.zeros((count, layout.PLANT_TALLIES)),
            sums=np.zeros((len(arrays["tally"]), 2)),
            levels=np.zeros((layout.LEVEL_BINS + 3, 2)),
            years=np.zeros(((layout.YEAR_OCTAVES << layout.YEAR_BITS) + 1, 2)),
            marks=np.zeros((len(self.marks), layout.MARK_SUMS)),
        )
        log, trace = np.zeros(log_rows, layout.LOG_ROW), np.zeros((2 * log_rows, 2))
        marks = np.array([*self.marks, np.inf])
        return World(mark_times=marks, signs=self.signs, log=log, trace=trace, **out._asdict(), **arrays)

    def fill(self, world: World, first: int) -> Tallies:
        from onstream.engines.bundle import Bundle

        bundle = cast(World, Bundle(world))
        if self.model.chain:
            ending = compiled(chain_loop.chain_histories)(bundle, first, *self.model.chain)
        else:
            ending = compiled(loop.histories, **self.model.features)(bundle, first)
        if ending == layout.STUCK:
            raise Stuck(
                f"a history stood still in time, or passed the limit of {self.most_events:,} events. "
                "Look for a life and a repair that are both near 0, or shorten --horizon."
            )
        return Tallies(*(getattr(world, name) for name in Tallies._fields))

    def compile(self) -> None:
        self.fill(self.world(0), 0)
