"""What the rows that --where leaves out still show: which equipment was watched, and for how long."""

import re
from collections.abc import Sequence

from onstream.history.roles import Roles
from onstream.history.vocabulary import BREAKDOWN_FLAG, ROLES, score, spoken
from onstream.inputs.columns import Cells
from onstream.inputs.tables import Column, Table


class Selection:
    """A condition chooses equipment, or a sort of stop, or something else, such as a site or a year."""

    def __init__(self, cells: Cells, roles: Roles, conditions: Sequence[str]) -> None:
        self.chosen, self.whole, self.conditions = cells.table, cells.table.whole or cells.table, conditions
        tests = {condition: self.whole.test_in(condition) for condition in conditions}
        equipment = roles.get("equipment")
        self.of_stops = [text for text, test in tests.items() if _tells_of_stops(self.whole, test.column, roles)]
        narrowing = (text for text, test in tests.items() if test.equal)
        self.narrowing = [text for text in narrowing if text in self.of_stops or tests[text].column == equipment]

    @property
    def for_fleet(self) -> Table | None:
        """The rows of the equipment that could have had such stops, if those are more."""
        return self._without(self.of_stops)

    @property
    def for_window(self) -> Table | None:
        """The rows that show for how long the log was kept. Those that were ruled out by name may be false."""
        return self._without(self.narrowing)

    def _without(self, dropped: list[str]) -> Table | None:
        table = self.whole.where([text for text in self.conditions if text not in dropped]) if dropped else self.chosen
        return table if len(table.rows) > len(self.chosen.rows) else None


def _tells_of_stops(table: Table, column: Column, roles: Roles) -> bool:
    """A "Type" that is always the same for one piece of equipment is that of the equipment."""
    kinds = ("cause", "type", "status")
    named = any(column == roles.get(role) or score(column, ROLES[role]) for role in kinds)
    if column == roles.get("equipment") or not (named or re.fullmatch(BREAKDOWN_FLAG, spoken(column))):
        return False
    if "equipment" not in roles:
        return True
    pairs = set(zip(table.labels(roles["equipment"].index), table.labels(column.index), strict=True))
    return len(pairs) > len({name for name, _ in pairs})
