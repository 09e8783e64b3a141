"""Is it getting worse? Times keep the file's own unit."""

from dataclasses import dataclass
from typing import Unpack

import numpy as np

from onstream.history.fit import TOO_FEW
from onstream.history.options import LogOptions, Source
from onstream.history.power_law import Forecast, PowerLaw, fit_power_law, fits_poorly
from onstream.history.remarks import Reading
from onstream.history.trend_tests import TrendTest, Watch, trend_tests
from onstream.history.watches import read_fleet
from onstream.inputs import quantities
from onstream.inputs.columns import Floats
from onstream.inputs.errors import InputError, Place
from onstream.inputs.flags import Written, read_flag
from onstream.inputs.quantities import HOURS, Scope

_FEWEST, _FEW = 5, 15
_SMALLEST_FLEET = 10


@dataclass(frozen=True, slots=True)
class MeanCumulative:
    time: float
    events: float  # for one piece of equipment, up to then
    low: float
    high: float
    at_risk: int


@dataclass(frozen=True)
class EquipmentTrend:
    name: str
    events: int
    watched: float
    laplace: TrendTest | None
    verdict: str


@dataclass(frozen=True)
class Trend:
    name: str
    unit: str
    events: int
    verdict: str  # worsening, improving, no trend, or too few data to say
    laplace: TrendTest | None
    mil_hdbk_189: TrendTest | None
    lewis_robinson: TrendTest | None
    power_law: PowerLaw | None
    forecast: Forecast | None
    mean_cumulative: tuple[MeanCumulative, ...]
    by_equipment: tuple[EquipmentTrend, ...]
    start: float
    end: float
    reading: Reading
    warnings: tuple[str, ...]
    _from_log: bool = False


def trend(source: Source, *, ahead: Written | None = None, gaps: bool = False, **options: Unpack[LogOptions]) -> Trend:
    """Test the failures of one piece of equipment or a fleet for a trend, and forecast those in the time `ahead`.

    The file is a log, or has each event's age; with `gaps`, the time since the event before.
    """
    fleet = read_fleet(source, options, gaps)
    watches = [watch for watch in fleet.watches if watch.end > watch.start]
    if not watches:
        raise InputError(
            "nothing was watched for any time. Add events, or a row with the event end.", Place(fleet.reading.file)
        )
    start, end = min(watch.start for watch in watches), max(watch.end for watch in watches)
    reader, scope = (quantities.quantity, Scope(fleet.unit)) if fleet.unit in HOURS else (quantities.number, None)
    length = float(f"{(end - start) / 4:.1g}") if ahead is None else read_flag(reader, ahead, "--ahead", scope)
    if not 0 < length <= 100 * end:
        raise InputError("it must be above 0, and at most 100 times the age watched.", Place("--ahead"))
    tests, events = trend_tests(watches), sum(len(watch.times) for watch in watches)
    law, forecast = fit_power_law(watches, length) or (None, None)
    from_log = "time" not in fleet.reading.columns
    doubts = _doubts(watches, tests, events, law, length > end - start)
    # A log has no rows that mark an end, and is watched for all the running time that it shows.
    if not from_log and (open_ended := sum(not watch.has_end for watch in watches)) > 1:
        doubts.append(
            f"{open_ended} pieces of equipment have no end, so each counts as watched only until its last event."
        )
    each = (
        EquipmentTrend(
            w.name, len(w.times), w.end - w.start, own := trend_tests([w]).get("laplace"), _verdict(own, len(w.times))
        )
        for w in watches
    )
    return Trend(
        name=fleet.reading.file.replace("\\", "/").rpartition("/")[2],
        unit=fleet.unit,
        events=events,
        verdict=_verdict(tests.get("laplace"), events),
        laplace=tests.get("laplace"),
        mil_hdbk_189=tests.get("mil_hdbk_189"),
        lewis_robinson=tests.get("lewis_robinson"),
        power_law=law,
        forecast=forecast,
        mean_cumulative=_mean_cumulative(watches),
        by_equipment=tuple(sorted(each, key=lambda one: -one.events)),
        start=start,
        end=end,
        reading=fleet.reading,
        warnings=(*fleet.warnings, *doubts),
        _from_log=from_log,
    )


def _verdict(laplace: TrendTest | None, events: int) -> str:
    if not laplace or events < _FEWEST:
        return TOO_FEW
    return "no trend" if laplace.p_value >= 0.05 else "worsening" if laplace.statistic > 0 else "improving"


def _doubts(
    watches: list[Watch], tests: dict[str, TrendTest], events: int, law: PowerLaw | None, far: bool
) -> list[str]:
    found = [f"with only {events} events, a real trend could well go unseen."] if _FEWEST <= events < _FEW else []
    shown = {name: test.p_value < 0.05 for name, test in tests.items()}
    if events >= _FEWEST and shown.get("lewis_robinson", shown.get("laplace")) != shown.get("laplace"):
        found.append(
            "the Lewis-Robinson test does not confirm the trend: the failures come in clusters, which can mimic one."
            if shown["laplace"]
            else "the Lewis-Robinson test does show a trend: the gaps are so even that a small drift stands out."
        )
    if events >= _FEWEST and shown.get("mil_hdbk_189") and not shown["laplace"]:
        found.append("the MIL-HDBK-189 test does show a trend. It gives more weight to the earliest events.")
    if law and fits_poorly(watches, law):
        found.append("the power law follows these events poorly, so the forecast is less sure than its interval says.")
    if not law and events > 1:
        found.append("the power law has no best fit to these events, so there is no forecast.")
    if zeros := sum(int((watch.times == 0).sum()) for watch in watches):
        found.append(f"{zeros} events at age 0 play no part in the power law.")
    return found + ["the forecast reaches further ahead than the data reach back."] * bool(far and law)


def _mean_cumulative(watches: list[Watch]) -> tuple[MeanCumulative, ...]:
    """Nelson's estimate. A fleet has the variance of Lawless and Nadeau (1995), which allows for unlike equipment."""
    times, counts = np.unique(np.concatenate([watch.times for watch in watches]), return_counts=True)
    starts, ends = np.sort([watch.start for watch in watches]), np.sort([watch.end for watch in watches])
    at_risk = np.searchsorted(starts, times, side="right") - np.searchsorted(ends, times)
    steps = counts / at_risk
    fleet = len(watches) >= _SMALLEST_FLEET
    variance = _fleet_variance(watches, times, steps, at_risk) if fleet else np.cumsum(steps / at_risk)
    mean = np.cumsum(steps)
    reach = np.exp(1.959964 * np.sqrt(variance) / mean)
    columns = (values.tolist() for values in (times, mean, mean / reach, mean * reach, at_risk))
    return tuple(MeanCumulative(*row) for row in zip(*columns, strict=True))


def _fleet_variance(watches: list[Watch], times: Floats, steps: Floats, at_risk: np.ndarray) -> Floats:
    """The sum of the squares of each watch's deviation: its events so far less the fleet's mean, over those at risk.

    It is built from its growth at each time, so a watch costs only as much as its own events. The deviations add up
    to 0, so the sum of those still watched is known from those that have ended.
    """
    expected = np.append(0, np.cumsum(steps / at_risk))
    growth, ended = -(steps**2) / at_risk, np.zeros(len(expected))
    for watch in watches:
        first, last = np.searchsorted(times, watch.start), np.searchsorted(times, watch.end, side="right")
        slots, counts = np.unique(np.searchsorted(times, watch.times), return_counts=True)
        jumps = counts / at_risk[slots]
        before = np.cumsum(jumps) - jumps - (expected[slots] - expected[first])
        growth[slots] += jumps * (2 * before + jumps)
        ended[last] += jumps.sum() - (expected[last] - expected[first])
    growth += 2 * steps / at_risk * np.cumsum(ended[:-1])
    return np.maximum(np.cumsum(growth), 0)
