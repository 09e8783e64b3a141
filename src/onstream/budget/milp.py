"""Mixed-integer linear programs, solved by SciPy's HiGHS: quietly, within a time limit, and open to Ctrl-C.

    model = Model()
    pump, fan = model.variable(), model.variable()
    model.row("budget", {pump: 30, fan: 20}, most=40)
    answer = model.maximise({pump: 0.02, fan: 0.01}, seconds=10)

HiGHS works to about 1e-6, on rows and on the objective. Scale both so that a difference that matters is well above it,
and check the rows of an answer that must keep them exactly. Coefficients must lie between 1e-9 and 1e15.
"""

import contextlib
import ctypes
import logging
import math
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future, wait
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np

from onstream.inputs.errors import InputError

Terms: TypeAlias = Mapping[int, float]  # the coefficient of each variable
Status: TypeAlias = Literal["optimal", "time limit", "infeasible"]
_STATUSES: dict[int, Status] = {0: "optimal", 1: "time limit", 2: "infeasible"}
_ONE_AT_A_TIME = threading.Lock()  # standard output belongs to the whole process


@dataclass(frozen=True)
class Row:
    name: str  # several rows may share one
    terms: Terms
    least: float
    most: float


@dataclass(frozen=True)
class Answer:
    status: Status
    values: tuple[float, ...] | None = None  # None if infeasible, or if the time ran out before a first answer
    objective: float | None = None
    bound: float | None = None  # no answer can be better; None if the time ran out before any was known

    def __getitem__(self, variable: int) -> float:
        assert self.values is not None
        return self.values[variable]


@dataclass
class Model:
    doing: str = "Optimising"  # for the progress line
    rows: list[Row] = field(default_factory=list)
    _variables: list[tuple[float, float, bool]] = field(default_factory=list)

    def variable(self, least: float = 0, most: float = 1, *, whole: bool = True) -> int:
        """A new variable's number. By default it is a yes or a no."""
        self._variables.append((least, most, whole))
        return len(self._variables) - 1

    def row(self, name: str, terms: Terms, *, least: float = -math.inf, most: float = math.inf) -> None:
        self.rows.append(Row(name, terms, least, most))

    def without(self, *names: str) -> "Model":
        """A copy that lacks the rows of these names, to find which of them binds or leaves no answer."""
        return Model(self.doing, [row for row in self.rows if row.name not in names], list(self._variables))

    def relaxed(self) -> "Model":
        """A copy in which no variable need be whole. Its optimum is a quick bound."""
        return Model(self.doing, list(self.rows), [(least, most, False) for least, most, _ in self._variables])

    def maximise(self, objective: Terms, seconds: float) -> Answer:
        found = self.minimise({variable: -worth for variable, worth in objective.items()}, seconds)
        return replace(found, objective=_negated(found.objective), bound=_negated(found.bound))

    def minimise(self, objective: Terms, seconds: float) -> Answer:
        """With no objective, any answer that meets the rows."""
        from scipy.optimize import milp

        if not self._variables:
            feasible = all(row.least <= 0 <= row.most for row in self.rows)
            return Answer("optimal", (), 0.0, 0.0) if feasible else Answer("infeasible")
        if seconds <= 0:
            return Answer("time limit")
        least, most, whole = np.array(self._variables, float).T
        costs = np.zeros(len(whole))
        costs[list(objective)] = list(objective.values())
        rows, options = (
            self._constraints(),
            {"time_limit": seconds, "mip_rel_gap": 0},
        )  # by default "optimal" may miss by 1e-4
        with _ONE_AT_A_TIME, _standard_output_shut():
            found = self._waited_for(
                lambda: milp(costs, integrality=whole, bounds=(least, most), constraints=rows, options=options), seconds
            )
        # SciPy also calls a model infeasible if HiGHS will not load it, and we take infeasibility as a proof.
        if found.status not in _STATUSES or (found.status == 2 and "infeasible" not in found.message):
            raise InputError(f"the solver gave up ({found.message}). Check for numbers of very unlike sizes.")
        status, bound = _STATUSES[found.status], found.get("mip_dual_bound")
        bound = float(bound) if bound is not None and math.isfinite(bound) else None
        if found.x is None:
            return Answer(status, bound=bound)
        values = np.where(whole, np.round(found.x), found.x) + 0.0
        reached = float(costs @ values)
        return Answer(status, tuple(values.tolist()), reached, reached if status == "optimal" else bound)

    def _constraints(self) -> Any:
        from scipy.optimize import LinearConstraint
        from scipy.sparse import csr_array

        if not self.rows:
            return None
        starts = np.cumsum([0, *(len(row.terms) for row in self.rows)], dtype=np.int32)
        columns = np.fromiter((variable for row in self.rows for variable in row.terms), np.int32)
        entries = np.fromiter((entry for row in self.rows for entry in row.terms.values()), float)
        matrix = csr_array((entries, columns, starts), shape=(len(self.rows), len(self._variables)))
        return LinearConstraint(matrix, [row.least for row in self.rows], [row.most for row in self.rows])

    def _waited_for(self, work: Callable[[], Any], seconds: float) -> Any:
        """HiGHS never looks for Ctrl-C, so it gets a thread of its own, which is left to run out its time."""
        outcome: Future[Any] = Future()

        def run() -> None:
            try:
                outcome.set_result(work())
            except Exception as error:
                outcome.set_exception(error)

        threading.Thread(target=run, daemon=True).start()
        started = time.monotonic()
        while not wait([outcome], timeout=0.2).done:
            spent = min(0.99, (time.monotonic() - started) / seconds)
            logging.getLogger("onstream").debug(self.doing, extra={"progress": spent})
        return outcome.result()


def _negated(value: float | None) -> float | None:
    return None if value is None else 0.0 - value


@contextlib.contextmanager
def _standard_output_shut() -> Iterator[None]:
    """HiGHS prints stray lines from C even when told to be silent, and they would spoil the JSON."""
    try:
        kept = os.dup(1)
    except OSError:  # there is no standard output
        yield
        return
    with Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
        os.dup2(kept, 1)
        os.close(kept)
