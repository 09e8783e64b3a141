"""What a log says of each cause: how often it comes, how long it stops the plant, and whether it comes with age."""

from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np

from onstream.history.ages import services_of
from onstream.history.kinds import EXTERNAL, FAILURE
from onstream.history.log import observed_hours
from onstream.history.logbook import NO_CAUSE, Logbook, read_log
from onstream.history.options import LogOptions
from onstream.history.remarks import Mask
from onstream.history.stops import Stops, stops_of
from onstream.inputs.columns import Floats, name_key
from onstream.inputs.errors import InputError, Place, listed, quoted, suggestion
from onstream.inputs.quantities import HOURS
from onstream.risk.clouds import Clouds
from onstream.risk.ratings import Rated
from onstream.risk.results import Evidence
from onstream.risk.spec import CauseSpec, LogSpec

_FEWEST_LIVES = 5
_SHAPES = np.geomspace(0.1, 30, 600)
_HALF_CHI_SQUARE = 1.9207  # at 95%, with one degree of freedom


@dataclass(frozen=True, eq=False)
class Records:
    book: Logbook
    stops: Stops

    @classmethod
    def read(cls, path: Path, spec: LogSpec, warnings: list[str]) -> "Records":
        options = LogOptions(
            sheet=spec.sheet,
            where=spec.where or (),
            columns=spec.map or {},
            since=spec.since,
            until=spec.until,
            dates=spec.dates,
            decimal=spec.decimal,
            unit=spec.unit,
            timezone=spec.timezone,
            capacity=spec.capacity,
        )
        try:
            book = read_log(path, options)
        except InputError as error:
            hint = " Here each such flag is a key under log, without its dashes." if "--" in str(error) else ""
            raise InputError(error.cause + hint, error.place) from None
        if book.cause_names == [NO_CAUSE]:
            raise InputError("no column of causes was found. Under log, add map: {cause: HEADER}.", Place(str(path)))
        # The file says which causes count, so advice on which are external does not apply.
        warnings += [warning for warning in book.warnings if "--external" not in warning]
        return cls(book, stops_of(book))

    @property
    def years(self) -> float | None:
        """The log's window; or for running times and downtimes with no window, their sum over all equipment."""
        observed = observed_hours(self.book, self.stops)
        if observed is None:
            return None
        return float(observed[0] if self.book.window and not self.book.cycles else observed.sum()) / HOURS["y"]

    @property
    def roles(self) -> tuple[str, ...]:
        """The criteria that this log can rate."""
        return ("occurrence", "downtime") if np.isfinite(self.stops.length).any() else ("occurrence",)


def evidence_of(
    records: Records, causes: list[CauseSpec], warnings: list[str]
) -> tuple[list[Evidence], dict[str, Rated]]:
    """Each cause's evidence, and by role the clouds that it gives. A stop counts under the cause that opened it."""
    book, stops = records.book, records.stops
    owners = _owners(book, causes, warnings)
    stop_owners, timed = owners[stops.row], np.isfinite(stops.length)
    years, known = records.years, stops.downtime[timed & (stop_owners >= 0)]
    if "downtime" in records.roles and not len(known):
        raise InputError("no stop of these causes has a duration. Fill some in.", Place(book.reading.file))
    evidence, rates, downtimes = [], [], []
    for index in range(len(causes)):
        own = stop_owners == index
        failures, lengths = int(own.sum()), stops.downtime[own & timed]
        # The standard error of a Poisson count, which for no failures is not 0.
        rates.append((failures / (years or 1), (failures**0.5 or 0.5) / (years or 1)))
        downtimes.append(_mean_and_error(lengths, known) if len(known) else (0.0, 0.0))
        shape, pattern = _pattern(records, owners == index) if failures >= _FEWEST_LIVES else (None, "unknown")
        per_year = failures / years if years else None
        evidence.append(Evidence(failures, per_year, float(lengths.mean()) if len(lengths) else None, shape, pattern))
    _doubt_gaps(records, causes, evidence, warnings)
    return evidence, {"occurrence": _rated(rates), "downtime": _rated(downtimes)}


def _matching(patterns: list[str], keys: list[str]) -> Mask:
    found = np.zeros(len(keys), bool)
    for pattern in map(name_key, patterns):
        wild = pattern.replace("[", "[[]").replace("?", "[?]")
        found |= [fnmatchcase(key, wild) for key in keys] if "*" in pattern else [key == pattern for key in keys]
    return found


def _owners(book: Logbook, causes: list[CauseSpec], warnings: list[str]) -> np.ndarray:
    """For each row, the cause whose failure it is, or -1."""
    owners, place = np.full(len(book.rows), -1), Place(book.reading.file)
    cause_keys, equipment_keys = ([*map(name_key, names)] for names in (book.cause_names, book.equipment_names))
    for index, cause in enumerate(causes):
        own = _matching(cause.in_log or [*filter(None, (cause.name, cause.description))], cause_keys)[book.cause]
        for name in cause.equipment or ():
            if not _matching([name], equipment_keys).any():
                fix = suggestion(name, book.equipment_names)
                raise InputError(f"the log has no equipment {quoted(name)}. {fix}", cause.place("equipment"))
        if cause.equipment:
            own &= _matching(cause.equipment, equipment_keys)[book.equipment]
        if len(shared := np.flatnonzero(own & (owners >= 0))):
            both = f"{quoted(causes[owners[shared[0]]].name)} and {quoted(cause.name)}"
            logged = quoted(book.cause_names[book.cause[shared[0]]])
            raise InputError(f"{logged} would count for both {both}. Tell them apart by in_log or equipment.", place)
        owners[own] = index
    is_failure = (book.kind == FAILURE) & book.is_stop
    if planned := int(((owners >= 0) & (book.kind != FAILURE)).sum()):
        warnings.append(f"{place}: {planned:,} rows of these causes are planned work, and do not count as failures.")
    owners[~is_failure] = -1
    counts = np.bincount(book.cause[is_failure & (owners < 0)], minlength=len(book.cause_names))
    others = [f"{quoted(book.cause_names[n])} ({counts[n]:,})" for n in np.argsort(-counts, kind="stable") if counts[n]]
    fix = "Under causes, in_log says what the log calls each."
    if (owners < 0).all():
        raise InputError(f"none of the rated causes is in this log, which has {listed(others, most=6)}. {fix}", place)
    if others:
        warnings.append(f"{place}: the rows for {listed(others, most=6)} belong to no rated cause. {fix}")
    return owners


def _mean_and_error(lengths: Floats, of_all_causes: Floats) -> tuple[float, float]:
    """One stop shows no spread, so it is taken as exponential. With none, the cause is taken to be like the rest."""
    if not len(lengths):
        return float(of_all_causes.mean()), float(of_all_causes.std())
    spread = lengths.std(ddof=1) if len(lengths) > 1 else lengths[0]
    return float(lengths.mean()), float(spread / np.sqrt(len(lengths)))


def _rated(values_and_errors: list[tuple[float, float]]) -> Rated:
    """On a scale from 0 to the greatest."""
    values, errors = np.array(values_and_errors, float).T
    most = float(values.max()) or 1.0
    return Rated(Clouds(values / most, values / most, errors / most, np.zeros_like(values)), "log", (0.0, most))


def _doubt_gaps(records: Records, causes: list[CauseSpec], evidence: list[Evidence], warnings: list[str]) -> None:
    file, timed = records.book.reading.file, "downtime" in records.roles
    pairs = [(quoted(cause.name), found) for cause, found in zip(causes, evidence, strict=True)]
    if absent := [name for name, found in pairs if not found.failures]:
        warnings.append(
            f"{file} has no failure from {listed(absent, 'or', most=6)}, so there the occurrence is 0"
            f"{' and the downtime is the mean of the other causes' * timed}. If it has another name, give in_log."
        )
    if timed and (untimed := [name for name, found in pairs if found.failures and found.mean_downtime is None]):
        warnings.append(f"{file} has no duration for {listed(untimed, 'or')}, so the mean of the others stands in.")


def _pattern(records: Records, own: Mask) -> tuple[float | None, str]:
    """From the running times between one cause's failures, on the equipment that has had it."""
    book = records.book
    if book.running is None and not book.window:
        return None, "unknown"
    services = services_of(replace(book, kind=np.where(own, FAILURE, EXTERNAL)), records.stops)
    lives = [service.lives() for service in services if service.failed.any()]
    times, failed = (np.concatenate(arrays) for arrays in zip(*lives, strict=True))
    return weibull_pattern(times[times > 0], failed[times > 0])


def weibull_pattern(times: Floats, failed: Mask) -> tuple[float | None, str]:
    """The Weibull shape, and what its 95% likelihood interval shows. Random needs marked wear to be ruled out."""
    failures = int(failed.sum())
    if failures < _FEWEST_LIVES:
        return None, "unknown"
    logs = np.log(times / times.max())
    exposures = np.array([np.exp(shape * logs).sum() for shape in _SHAPES])
    likelihood = failures * np.log(_SHAPES / exposures) + _SHAPES * logs[failed].sum()  # at each shape's best scale
    low, high = _SHAPES[likelihood >= likelihood.max() - _HALF_CHI_SQUARE][[0, -1]]
    pattern = "wear-out" if low > 1 else "early" if high < 1 else "random" if low > 0.5 and high < 2 else "unknown"
    return round(float(_SHAPES[likelihood.argmax()]), 2), pattern
