"""Views of the questions about a plant's availability."""

from typing import Any

MEASURE_WORDS = {
    "availability": "availability",
    "production": "production",
    "full_capacity": "time at full output",
    "meets_demand": "time meeting demand",
}
MOST_BARS = 15


def ends(item: Any, key: str) -> tuple[float, float] | None:
    """The interval of one of a result's figures, if it was simulated."""
    return item.intervals.get(key) if item.intervals else None
