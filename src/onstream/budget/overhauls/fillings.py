"""The ways to fill a week with whole jobs. They tell the solver that 8 and 6 man-hours cannot make 13."""

from collections.abc import Mapping
from typing import TypeAlias

Filling: TypeAlias = dict[int, int]  # the number of jobs of each load
_MOST_TRIED, _MOST_KEPT = 3_000, 300  # past these a week packs easily, and the list only slows the solver


def fillings(on_offer: Mapping[int, int], room: int, slack: int) -> list[Filling] | None:
    """Those that leave at most `slack` of the room, and too little for another job. None if there are too many."""
    partial: list[tuple[Filling, int]] = [({}, room)] if room >= 0 else []
    for load, most in sorted(on_offer.items(), reverse=True):
        partial = [
            (filling | {load: count}, left - count * load)
            for filling, left in partial
            for count in range(min(most, left // load) + 1)
        ]
        if len(partial) > _MOST_TRIED:
            return None
    full = [
        filling
        for filling, left in partial
        if left <= slack and all(load > left or count == on_offer[load] for load, count in filling.items())
    ]
    return full if len(full) <= _MOST_KEPT else None
