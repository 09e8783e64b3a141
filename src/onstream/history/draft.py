"""A plant file from a log."""

import json
import textwrap
from dataclasses import dataclass
from typing import Unpack

import numpy as np

from onstream.history.ages import Service, any_stopped, fallen_silent, services_of
from onstream.history.fit import fit_families, prepared, trend_warning
from onstream.history.kinds import FAILURE, KINDS
from onstream.history.lives import Lives
from onstream.history.log import summary_of
from onstream.history.logbook import Logbook, read_log
from onstream.history.options import LogOptions, Source
from onstream.history.remarks import Reading
from onstream.history.stops import Stops, stops_of
from onstream.inputs import quantities
from onstream.inputs.errors import InputError, Place, listed, located, quoted
from onstream.inputs.flags import Written, read_flag
from onstream.laws import limits

_FEWEST_FOR_LAW, _FEW = 10, 5
_AIC_MARGIN = 2.0  # by which a law with a shape must beat the exponential
_MEAN_MARGIN = 0.15  # by which a law's mean may differ from the log's own
_MOST_STAGES = 500


@dataclass(frozen=True)
class DraftLaw:
    name: str
    parameters: dict[str, float]  # in hours
    mean: float
    count: int  # of the failures or repairs on which it rests


@dataclass(frozen=True)
class DraftStage:
    name: str
    running: float
    failure: DraftLaw
    repair: DraftLaw
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Draft:
    name: str
    when_stopped: str
    stages: tuple[DraftStage, ...]
    text: str  # of the plant file
    reading: Reading
    warnings: tuple[str, ...]
    _shared_clock: bool = False  # whether each stage's running time leaves out the others' stops
    _saved_as: str = ""


def draft(source: Source, *, mttr: Written | None = None, **options: Unpack[LogOptions]) -> Draft:
    """Write a plant with a stage for each piece of equipment in a log. `mttr` stands in for missing repair times."""
    book = read_log(source, options)
    place, stops = Place(book.reading.file), stops_of(book)
    if len(book.equipment_names) > _MOST_STAGES:
        raise InputError(
            f"it has more than the limit of {_MOST_STAGES} pieces of equipment. Choose some with --where.", place
        )
    usual_repair, in_series = _usual_repair(book, stops, mttr), _stop_together(book, stops)
    shared_clock = in_series and book.running is None and len(book.equipment_names) > 1
    services = services_of(book, stops, shared_clock)
    if idle := [quoted(service.name) for service in services if service.running <= 0]:
        raise InputError(
            f"{listed(idle)} never ran in the time observed. Widen it with --from and --to, or use --where.", place
        )
    stages = tuple(_stage(service, usual_repair) for service in sorted(services, key=lambda service: service.name))
    warnings = [*book.warnings, *fallen_silent(services)]
    warnings += (located(note, Place(stage.name)) for stage in stages for note in stage.notes)
    if len(stages) > 1:
        warnings.append(
            "a log does not show which equipment backs up which, so all stand in series. Mend that in the file."
        )
    if (book.share < 1).any():
        warnings.append(
            "a derating counts here as a whole failure. Leave such causes out with --external, or add capacities."
        )
    others = [tally for tally in summary_of(book, stops).by_kind if tally.name != KINDS[FAILURE] and tally.downtime]
    warnings += (
        f"{tally.downtime:,.0f} h of {tally.name} stops are not in the plant; its last lines can add them."
        for tally in others
    )
    name, rule = book.reading.file.replace("\\", "/").rpartition("/")[2], "idle" if in_series else "run"
    running = sum(s.running for s in services) if book.cycles else max(s.running for s in services)
    extras = [
        (f"{tally.name.capitalize()} stops", running / tally.stops, tally.mean_downtime)
        for tally in others
        if tally.stops
    ]
    return Draft(name, rule, stages, _text(name, rule, stages, extras), book.reading, tuple(warnings), shared_clock)


def _usual_repair(book: Logbook, stops: Stops, mttr: Written | None) -> float:
    if mttr is not None:
        if (hours := read_flag(quantities.duration, mttr, "--mttr")) < 0:
            raise InputError("it must be 0 or more.", Place("--mttr"))
        return hours
    repairs = stops.length[(book.kind[stops.row] == FAILURE) & np.isfinite(stops.length)]
    if not len(repairs):
        raise InputError(
            'the log shows no repair times. Give one for all, like --mttr "8 h".', Place(book.reading.file)
        )
    return float(repairs.mean())


def _stop_together(book: Logbook, stops: Stops) -> bool:
    """Whether equipment seems to stand idle in the others' stops, in that it hardly ever fails during one."""
    if book.cycles or book.by_day or stops.start is None or not book.window or book.length is None:
        return book.length is not None
    starts, ends, _ = any_stopped(stops)
    span = book.window[1] - book.window[0]
    own = np.bincount(book.equipment[stops.row], np.nan_to_num(stops.length))[book.equipment[stops.row]]
    expected = float((((ends - starts).sum() - own) / np.maximum(span - own, 1e-9)).sum())
    return len(stops.start) - len(starts) <= expected / 4


def _stage(service: Service, usual_repair: float) -> DraftStage:
    times, failed = service.lives()
    lives = Lives.of(times, failed, (times[failed],))
    failures, notes = len(service.failures), trend_warning(lives)
    if not failures:
        notes.append("it never failed, so its MTBF is a guess: twice the time that it ran.")
    elif failures < _FEW:
        notes.append(f"it rests on only {failures} failure{'s' * (failures > 1)}.")
    if not len(service.repairs):
        notes.append(f"it has no repair time of its own, so {usual_repair:.3g} h stands in.")
    mean_life = service.running / (failures or 0.5)
    mean_repair = service.repairs.mean() if len(service.repairs) else usual_repair
    failure = _law(lives, mean_life, failures, check_mean=bool(service.failed.all()))
    repair = _law(Lives.of(service.repairs), float(mean_repair), len(service.repairs), check_mean=True)
    return DraftStage(service.name, service.running, failure, repair, tuple(notes))


def _law(lives: Lives, mean: float, count: int, check_mean: bool) -> DraftLaw:
    """The exponential with the log's own mean, unless another law is clearly better and has much the same mean."""
    lives = prepared(lives, [])
    if lives.failures >= _FEWEST_FOR_LAW:
        fitted, _ = fit_families(lives, ("exponential", "weibull", "lognormal", "gamma"))
        to_beat = next((one.aic for one in fitted if one.family.size == 1), -np.inf) - _AIC_MARGIN
        for one in fitted:
            parameters = {key: float(value) for key, value in one.family.parameters(*one.free).items()}
            if one.aic >= to_beat or not _within_limits(parameters):
                continue
            if not check_mean or abs(one.law.mean / mean - 1) <= _MEAN_MARGIN:
                return DraftLaw(one.family.name, parameters, one.law.mean, count)
    return DraftLaw("exponential", {"mean": mean}, mean, count)


def _within_limits(parameters: dict[str, float]) -> bool:
    """Those of a plant file. Times that hardly vary can be fitted past them."""
    shape, sigma = parameters.get("shape", 1), parameters.get("sigma", 1)
    return limits.LEAST_SHAPE <= shape <= limits.MOST_SHAPE and sigma <= limits.MOST_SIGMA


def _law_line(law: DraftLaw, key: str, short_key: str) -> str:
    if law.name == "exponential":
        return f"{short_key}: {law.mean:.6g} h"
    values = ", ".join(f"{name}: {value:.6g}{' h' * (name == 'scale')}" for name, value in law.parameters.items())
    return f"{key}: {{{law.name}: {{{values}}}}}  # mean {law.mean:.4g} h"


def _scalar(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _comment(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(" ".join(text.split()), 110, initial_indent=f"{indent}# ", subsequent_indent=f"{indent}# ")


def _text(name: str, rule: str, stages: tuple[DraftStage, ...], extras: list[tuple[str, float, float | None]]) -> str:
    why = (
        "equipment is taken not to age in a stop"
        if rule == "idle"
        else "equipment is taken to run on through the others' stops"
    )
    lines = _comment(
        f"Drafted from {name}. Each piece of equipment is one stage, and all are in series. "
        'Where some back each other up, make them one stage with "units" and "running". '
        'From "evidence", solve tells how sure its answer is.'
    )
    title = f"Plant drafted from {(name.rpartition('.')[0] or name)[:100]}"
    lines += [
        f"name: {_scalar(title)}",
        "time_unit: h",
        f"when_stopped: {rule}  # {why}",
        "stages:",
    ]
    for stage in stages:
        failures = f"{stage.failure.count:,} failure{'s' * (stage.failure.count != 1)}"
        lines += ["", *_comment(f"{failures} in {stage.running:,.0f} h of running.", "  ")]
        lines += (line for note in stage.notes for line in _comment(f"Mind: {note}", "  "))
        keys = [_law_line(stage.failure, "failure", "mtbf"), _law_line(stage.repair, "repair", "mttr")]
        keys.append(f"evidence: {{failures: {stage.failure.count}, repairs: {stage.repair.count}}}")
        lines += [f"  - name: {_scalar(stage.name)}", *(f"    {key}" for key in keys)]
    lines += ["", "  # To count the stops that were not failures, take off the #."] if extras else []
    lines += (f"  # - {{name: {label}, mtbf: {mtbf:.6g} h, mttr: {mttr or 0:.6g} h}}" for label, mtbf, mttr in extras)
    return "\n".join([*lines, ""])
