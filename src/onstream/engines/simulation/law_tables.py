"""Laws as the tables that the kernel draws from. Laws of one shape share a table."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from onstream.engines import limits
from onstream.engines.simulation.kernel import layout
from onstream.engines.simulation.kernel.layout import Records
from onstream.inputs.errors import InputError
from onstream.laws.distributions import Empirical, Exponential, Fixed, Floats, Law

# Gauss's points, so that the parabola through them has the cell's mean.
_POINTS = (1 + math.sqrt(0.6) * np.array([-1.0, 0.0, 1.0])) / 2


def _shape(law: Law) -> tuple[Law, float]:
    """The law on a scale of its own, and that scale."""
    scale = float(getattr(law, law.times[-1]))
    if not 0 < scale < layout.NEVER:
        return Fixed(1.0), min(scale, layout.NEVER)
    return replace(law, **{name: getattr(law, name) / scale for name in law.times}), scale


@lru_cache(maxsize=256)
def quantile_table(shape: Law) -> Floats:
    """A parabola for each cell of the lower tail, and then of the upper."""
    octave, step = np.divmod(np.arange(layout.TABLE_CELLS), 1 << layout.TABLE_BITS)
    tail = np.ldexp(
        1 + (step[:, None] + _POINTS) / (1 << layout.TABLE_BITS), octave[:, None] - layout.TABLE_OCTAVES - 1
    )
    times = np.vstack([shape.quantile(tail, 1 - tail), shape.quantile(1 - tail, tail)])
    return np.linalg.solve(np.vander(_POINTS, increasing=True), times.T).T.copy()


def _log_times_by_hazard(shape: Law) -> Floats:
    hazards = np.exp(layout.LEAST_LOG_HAZARD + layout.LOG_HAZARD_STEP * np.arange(layout.HAZARD_POINTS))
    return np.log(np.maximum(shape.quantile(-np.expm1(-hazards), np.exp(-hazards)), 1e-300))


class LawTables:
    def __init__(self) -> None:
        self.numbers: dict[tuple[Law, bool], int] = {}
        self.rows: list[tuple[float, int, int, int, int]] = []
        self.tables: dict[Law, int] = {}
        self.lists: dict[Law, int] = {}
        self.values: list[float] = [0.0]  # so that no list starts at 0, which means none

    def number(self, law: Law, aged: bool = False) -> int:
        """`aged` says that lives will also be drawn from an age above 0."""
        if (law, aged) not in self.numbers:
            self.numbers[law, aged] = len(self.rows)
            self.rows.append(self._row(*_shape(law), aged))
        return self.numbers[law, aged]

    def _row(self, shape: Law, scale: float, aged: bool) -> tuple[float, int, int, int, int]:
        if isinstance(shape, Fixed | Empirical):
            values = shape.values if isinstance(shape, Empirical) else (1.0,)
            return scale, 0, self._list(shape, list(values)), len(values), 0
        table = self.tables.setdefault(shape, len(self.tables) * 2 * layout.TABLE_CELLS)
        if len(self.tables) > limits.LAW_SHAPES:
            raise InputError(
                f"the plant is past the limit of {limits.LAW_SHAPES:,} shapes of law. Round their parameters."
            )
        remembers = aged and not isinstance(shape, Exponential)
        return scale, table, 0, 0, self._list(shape, _log_times_by_hazard(shape).tolist()) if remembers else 0

    def _list(self, shape: Law, values: list[float]) -> int:
        if shape not in self.lists:
            self.lists[shape] = len(self.values)
            self.values += values
        return self.lists[shape]

    def arrays(self) -> tuple[Records, Records, Records]:
        tables = np.vstack([np.zeros((0, 3)), *map(quantile_table, self.tables)])
        return np.array(self.rows, layout.LAW), tables.view(layout.PARABOLA).ravel(), np.array(self.values)
