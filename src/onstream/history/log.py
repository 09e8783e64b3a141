"""What does the logbook say? All times are in hours."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple, Unpack

import numpy as np

from onstream.history import rates
from onstream.history.kinds import EXTERNAL, FAILURE, KINDS, PLANNED
from onstream.history.logbook import Logbook, read_log
from onstream.history.options import LogOptions, Source
from onstream.history.rates import Interval
from onstream.history.remarks import Reading
from onstream.history.stops import Stops, downtime_until, stops_of
from onstream.inputs import limits
from onstream.inputs.columns import Codes, Floats

_FEW_FAILURES = 10
_OTHER_CAUSES = "(all other causes)"
_TIMELINE_ROWS, _TIMELINE_STOPS = 15, 2500
_BAD_SHARE, _MOST_BAD_ACTORS = 0.8, 10


@dataclass(frozen=True)
class Tally:
    """The stops of one cause or kind. A stop counts under the cause that opened it."""

    name: str
    kind: str  # failure, planned, external or mixed
    records: int
    stops: int
    downtime: float | None
    mean_downtime: float | None
    cost: float | None


@dataclass(frozen=True)
class EquipmentTally:
    name: str
    records: int
    stops: int
    failures: int
    downtime: float | None
    mean_downtime: float | None
    cost: float | None
    availability: float | None
    mtbf: float | None
    mttr: float | None
    intervals: dict[str, Interval]


@dataclass(frozen=True)
class MonthTally:
    name: str  # such as 2024-03
    stops: int
    downtime: float | None
    cost: float | None
    availability: float | None


@dataclass(frozen=True)
class BadActor:
    name: str
    share: float  # of what `ranked_by` names
    trouble: str | None  # against the typical equipment: frequent, long, both, or neither


@dataclass(frozen=True)
class LogSummary:
    name: str
    records: int
    used: int
    first: datetime | None
    last: datetime | None
    window: tuple[datetime, datetime] | None
    observed: float | None  # the denominator of availability
    denominator: str | None
    stops: int
    failures: int
    downtime: float | None
    running: float | None
    cost: float | None
    availability: float | None
    mtbf: float | None
    mttr: float | None
    intervals: dict[str, Interval]
    indices: dict[str, float]
    ranked_by: str  # downtime, cost or stops
    by_equipment: tuple[EquipmentTally, ...]
    by_cause: tuple[Tally, ...]
    by_kind: tuple[Tally, ...]
    by_month: tuple[MonthTally, ...]
    bad_actors: tuple[BadActor, ...]
    reading: Reading
    warnings: tuple[str, ...]
    _timeline: tuple[tuple[str, float, float, str], ...] = ()


def log(source: Source, **options: Unpack[LogOptions]) -> LogSummary:
    """Read a stoppage log or an export of work orders, and sum it up by equipment, cause, kind and month."""
    book = read_log(source, options)
    return summary_of(book, stops_of(book))


def observed_hours(book: Logbook, stops: Stops) -> Floats | None:
    """For how long each piece of equipment was watched."""
    count = len(book.equipment_names)
    if book.running is not None and (book.cycles or not book.window):
        return _sums(book.equipment, book.running + np.nan_to_num(0 if book.length is None else book.length), count)
    return np.full(count, book.window[1] - book.window[0]) if book.window and book.window[1] > book.window[0] else None


def _sums(codes: Codes, amounts: Floats | None, count: int) -> Floats:
    return np.bincount(codes, None if amounts is None else np.nan_to_num(amounts), count).astype(float)


def summary_of(book: Logbook, stops: Stops) -> LogSummary:
    observed = observed_hours(book, stops)
    equipment = _by_equipment(book, stops, observed)
    total = None if observed is None else float(observed.sum())
    ran = None if book.running is None else float(book.running.sum())
    whole = _equipment("", slice(None), book, stops, _Totals(len(book.rows), 0.0, total, ran))
    if any(tally.availability is None for tally in equipment) and book.length is not None and not book.cycles:
        intervals = {key: ends for key, ends in whole.intervals.items() if key == "mttr"}
        whole = replace(whole, availability=None, mtbf=None, intervals=intervals)
    ranked_by = "downtime" if whole.downtime else "cost" if book.cost is not None and np.nansum(book.cost) else "stops"
    equipment.sort(key=lambda tally: -getattr(tally, ranked_by))
    moment = book.calendar.moment
    return LogSummary(
        name=book.reading.file.replace("\\", "/").rpartition("/")[2],
        records=book.records,
        used=len(book.rows),
        first=None if book.start is None else moment(float(book.start.min())),
        last=None if book.start is None else moment(float(book.start.max())),
        window=book.window and (moment(book.window[0]), moment(book.window[1])),
        observed=total,
        denominator=None if total is None else _denominator(book, len(equipment)),
        stops=whole.stops,
        failures=whole.failures,
        downtime=whole.downtime,
        running=ran
        if ran is not None or total is None or whole.availability is None
        else total - (whole.downtime or 0),
        cost=None if book.cost is None else math.fsum(np.nan_to_num(book.cost)),
        availability=whole.availability,
        mtbf=whole.mtbf,
        mttr=whole.mttr,
        intervals=whole.intervals,
        indices=_indices(book, stops, total if whole.availability else None),
        ranked_by=ranked_by,
        by_equipment=tuple(equipment),
        by_cause=_by_cause(book, stops, ranked_by),
        by_kind=tuple(_tallies(book, stops, list(KINDS), book.kind)),
        by_month=_by_month(book, stops),
        bad_actors=_bad_actors(equipment, ranked_by),
        reading=book.reading,
        warnings=(*book.warnings, *_warnings(book, stops, whole, total)),
        _timeline=_timeline(book, stops, [tally.name for tally in equipment[:_TIMELINE_ROWS]]),
    )


def _warnings(book: Logbook, stops: Stops, whole: EquipmentTally, observed: float | None) -> Iterator[str]:
    one_machine = "equipment" not in book.reading.columns
    advice = " No column names the equipment; if it is more than one machine, add --map equipment=HEADER." * one_machine
    if 0 < whole.failures < _FEW_FAILURES:
        few = "is only 1 failure" if whole.failures == 1 else f"are only {whole.failures} failures"
        yield f"there {few}, so MTBF and MTTR are rough: mind their intervals."
    if observed is not None and book.length is not None and whole.availability is None:
        yield f"downtime exceeds the time observed, so there is no availability. Check the durations' unit.{advice}"
    if (merged := int(book.is_stop.sum()) - len(stops.row)) > 0:
        rows = "1 row overlaps or touches" if merged == 1 else f"{merged:,} rows overlap or touch"
        yield f"{rows} an earlier stop of the same equipment; that time counts once.{advice}"
    if stops.hidden_failures:
        yield (
            f"{stops.hidden_failures:,} of the failures' rows began during a planned or external stop and count as "
            "part of it, which lengthens MTBF. --where can leave such stops out."
        )


def _denominator(book: Logbook, count: int) -> str:
    if book.cycles or not book.window:
        return "all running time plus all downtime"
    first, last = (f"{book.calendar.moment(end):%Y-%m-%d %H:%M}" for end in book.window)
    return f"the time from {first} to {last}" + (f", for each of {count:,} pieces of equipment" if count > 1 else "")


class _Totals(NamedTuple):
    records: int
    cost: float
    observed: float | None
    running: float | None  # where the log states it


def _by_equipment(book: Logbook, stops: Stops, observed: Floats | None) -> list[EquipmentTally]:
    count = len(book.equipment_names)
    totals = map(
        _Totals,
        np.bincount(book.equipment, minlength=count).tolist(),
        _sums(book.equipment, book.cost, count).tolist(),
        [None] * count if observed is None else observed.tolist(),
        [None] * count if book.running is None else _sums(book.equipment, book.running, count).tolist(),
    )
    bounds = np.searchsorted(book.equipment[stops.row], np.arange(count + 1))
    return [
        _equipment(name, slice(bounds[n], bounds[n + 1]), book, stops, own)
        for n, (name, own) in enumerate(zip(book.equipment_names, totals, strict=True))
    ]


def _equipment(name: str, own: slice, book: Logbook, stops: Stops, totals: _Totals) -> EquipmentTally:
    records, cost, observed, running = totals
    known, failed = np.isfinite(stops.length[own]), book.kind[stops.row[own]] == FAILURE
    downtime, failures = math.fsum(stops.downtime[own]), int(failed.sum())
    repairs = stops.length[own][known & failed]
    up = max(observed - downtime, 0.0) if observed and observed >= downtime * (1 - 1e-12) else None
    ran = running or up
    intervals = {
        "availability": rates.availability_interval(up, stops.downtime[own][known]) if up else None,
        "mtbf": rates.mtbf_interval(ran, failures) if ran else None,
        "mttr": rates.mean_interval(repairs),
    }
    return EquipmentTally(
        name=name,
        records=records,
        stops=len(known),
        failures=failures,
        downtime=None if book.length is None else downtime,
        mean_downtime=downtime / int(known.sum()) if known.any() else None,
        cost=None if book.cost is None else cost,
        availability=up / observed if up is not None and observed and book.length is not None else None,
        mtbf=ran / failures if ran and failures else None,
        mttr=float(repairs.mean()) if len(repairs) else None,
        intervals={key: interval for key, interval in intervals.items() if interval},
    )


def _by_cause(book: Logbook, stops: Stops, ranked_by: str) -> tuple[Tally, ...]:
    names, codes = book.cause_names, book.cause
    if len(names) > limits.CAUSES_LISTED:
        amounts = {"downtime": stops.row_downtime, "cost": book.cost}.get(ranked_by)
        largest = np.argsort(-_sums(codes, amounts, len(names)), kind="stable")[: limits.CAUSES_LISTED]
        places = np.full(len(names), len(largest))
        places[largest] = np.arange(len(largest))
        names, codes = [*(names[code] for code in largest), _OTHER_CAUSES], places[codes]
    tallies = _tallies(book, stops, names, codes)
    return tuple(sorted(tallies, key=lambda tally: (tally.name == _OTHER_CAUSES, -getattr(tally, ranked_by))))


def _tallies(book: Logbook, stops: Stops, names: list[str], codes: Codes) -> list[Tally]:
    records, downtime, costs = (
        _sums(codes, amounts, len(names)).tolist() for amounts in (None, stops.row_downtime, book.cost)
    )
    opened, timed = (
        _sums(codes[stops.row], weights, len(names)).tolist() for weights in (None, np.isfinite(stops.length) * 1.0)
    )
    of_kind = np.array([_sums(codes, (book.kind == kind) * 1.0, len(names)) for kind in range(len(KINDS))])
    kinds = np.where(np.count_nonzero(of_kind, axis=0) > 1, len(KINDS), of_kind.argmax(axis=0)).tolist()
    return [
        Tally(
            name,
            (*KINDS, "mixed")[kinds[n]],
            int(records[n]),
            int(opened[n]),
            None if book.length is None else downtime[n],
            downtime[n] / timed[n] if timed[n] else None,
            None if book.cost is None else costs[n],
        )
        for n, name in enumerate(names)
        if records[n]
    ]


def _by_month(book: Logbook, stops: Stops) -> tuple[MonthTally, ...]:
    """Downtime is cut at the months' ends. A stop and its cost count in the month of its start."""
    if not book.window or book.start is None or stops.start is None:
        return ()
    first, last = (book.calendar.moment(end) for end in book.window)
    numbers = range(12 * first.year + first.month - 1, 12 * last.year + last.month)
    begins = book.calendar.month_starts(numbers)
    counts, costs = (
        _sums(np.maximum(np.searchsorted(begins, times + 1e-7) - 1, 0), amounts, len(begins)).tolist()
        for times, amounts in ((stops.start, None), (book.start, book.cost))
    )
    edges = np.concatenate([book.window[:1], begins[1:], book.window[1:]])
    cuts = np.concatenate([[-np.inf], begins[1:], [np.inf]])  # a cycle counts whole, even past the window's end
    downtime = np.diff(downtime_until(stops.pieces, cuts)).round(9).tolist()
    hours, timed = (np.diff(edges) * len(book.equipment_names)).tolist(), book.length is not None
    return tuple(
        MonthTally(
            f"{number // 12}-{number % 12 + 1:02}",
            int(counts[n]),
            downtime[n] if timed else None,
            None if book.cost is None else costs[n],
            1 - downtime[n] / hours[n] if timed and not book.cycles and 0 < hours[n] >= downtime[n] else None,
        )
        for n, number in enumerate(numbers)
        if hours[n] > 0 or counts[n] or downtime[n] or (book.cost is not None and costs[n])
    )


def _indices(book: Logbook, stops: Stops, observed: float | None) -> dict[str, float]:
    repair, planned, external = _sums(book.kind, stops.row_downtime, len(KINDS))[[FAILURE, PLANNED, EXTERNAL]].tolist()
    indices = {}
    up = (observed or 0) - repair - planned - external
    if up > 0 and (planned or external):
        indices["inherent_availability"] = up / (up + repair)
        indices["achieved_availability"] = up / (up + repair + planned)
    if book.hours_worked is not None and (worked := float(np.nansum(book.hours_worked))) > 0:
        if book.hours_allowed is not None and (both := np.isfinite(book.hours_allowed) & (book.hours_worked > 0)).any():
            indices["manpower_efficiency"] = float(book.hours_allowed[both].sum() / book.hours_worked[both].sum())
        if book.length is not None:
            indices["downtime_ratio"] = (repair + planned) / worked
    if book.completed is not None:
        indices["work_order_turnover"] = float(book.completed.mean())
    return indices


def _bad_actors(equipment: list[EquipmentTally], ranked_by: str) -> tuple[BadActor, ...]:
    """The few that make up most of the trouble, each with more than an even share of it."""
    total, stops = sum(getattr(tally, ranked_by) for tally in equipment), sum(tally.stops for tally in equipment)
    found: list[BadActor] = []
    for tally in equipment[:_MOST_BAD_ACTORS] if total > 0 and stops else ():
        share = getattr(tally, ranked_by) / total
        if sum(actor.share for actor in found) >= _BAD_SHARE or share <= 1 / len(equipment) + 1e-12:
            break
        frequent = tally.stops > stops / len(equipment)
        long = ranked_by == "downtime" and (tally.mean_downtime or 0) > total / stops
        trouble = "frequent and long" if frequent and long else "frequent" if frequent else "long" if long else None
        found.append(BadActor(tally.name, share, trouble))
    return tuple(found)


def _timeline(book: Logbook, stops: Stops, names: list[str]) -> tuple[tuple[str, float, float, str], ...]:
    """The longest stops of the worst equipment."""
    if stops.start is None:
        return ()
    ranks = {name: rank for rank, name in enumerate(names)}
    rank = np.array([ranks.get(name, -1) for name in book.equipment_names])[book.equipment[stops.row]]
    shown, length = np.flatnonzero(rank >= 0), np.nan_to_num(stops.length)
    evenly = np.arange(len(shown)) * 0.618 % 1  # among stops of one length, spread the choice over time
    shown = shown[np.lexsort((evenly, -length[shown]))[:_TIMELINE_STOPS]]
    return tuple(
        (names[rank[n]], float(stops.start[n]), float(stops.start[n] + length[n]), KINDS[book.kind[stops.row[n]]])
        for n in shown[np.argsort(rank[shown], kind="stable")]
    )
