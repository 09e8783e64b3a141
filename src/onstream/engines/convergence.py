"""When an iteration may stop."""

from collections.abc import Sequence

WANTED = 2e-12
_ROUNDING = 2e-14  # a change this small is noise
_STIFF = 1e3
_TRIAL = 100


def settled(changes: Sequence[float], wanted: float = WANTED) -> bool:
    """Whether the changes still to come, at the slowest recent pace, add up to less than is wanted."""
    if len(changes) < 4 or not changes[-1] <= wanted:
        return False
    pace = max(later / max(earlier, 1e-300) for earlier, later in zip(changes[-4:], changes[-3:], strict=False))
    return changes[-1] <= _ROUNDING or (pace < 1 and changes[-1] / (1 - pace) < wanted)


def hopeless(changes: Sequence[float], most: int) -> bool:
    """Whether, after a fair trial, the recent pace would not settle within `most` steps."""
    if len(changes) < _TRIAL:
        return False
    pace = min(1.0, changes[-1] / max(changes[-21], 1e-300)) ** (1 / 20)
    return changes[-1] * pace ** (most - len(changes)) > WANTED


def is_stiff(fastest_failure: float, slowest_repair: float) -> bool:
    """Whether so many failures can come and go during one repair that small changes prove nothing."""
    return fastest_failure > _STIFF * slowest_repair
