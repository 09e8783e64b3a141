"""The time limit of a search."""

from typing import Annotated

from onstream.engines.compiled import working_clock
from onstream.inputs import quantities
from onstream.inputs.quantities import Scope
from onstream.inputs.schema import bounded


def _seconds(text: str, scope: Scope) -> float:
    return round(3600 * quantities.duration(text, Scope("s", scope.parameters, scope.warnings)), 6)


Seconds = Annotated[float, bounded(_seconds, zero=False, most=86_400, limit="1 d")]


class Deadline:
    def __init__(self, seconds: float) -> None:
        self.seconds, self._end = seconds, working_clock() + seconds

    @property
    def left(self) -> float:
        return max(0.0, self._end - working_clock())

    def part(self, share: float) -> "Deadline":
        """An earlier deadline, which leaves time for later steps."""
        return Deadline(share * self.left)
