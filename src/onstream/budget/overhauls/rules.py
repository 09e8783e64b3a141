"""What a plan must keep to: where each job may go, which jobs follow others, and which units stay apart."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from onstream.budget.overhauls.job_list import Overhaul
from onstream.budget.overhauls.options import ScheduleSpec
from onstream.inputs.errors import InputError, listed, quoted, suggestion
from onstream.inputs.tables import same_text
from onstream.plant.model import Plant, Stage


@dataclass(frozen=True)
class Order:
    """The year's first occurrence of job `then` starts after that of job `first` has ended."""

    name: str
    first: int
    then: int


@dataclass(frozen=True)
class Apart:
    """At most `most` of the units are out in any week. A unit is out during any of its jobs."""

    name: str
    units: tuple[tuple[int, ...], ...]
    most: int = 1


@dataclass(frozen=True)
class Rules:
    weeks: int
    max_shift: int | None
    closed: frozenset[int]  # from 0
    orders: tuple[Order, ...]
    aparts: tuple[Apart, ...]


def rules_of(jobs: Sequence[Overhaul], spec: ScheduleSpec, plant: Plant | None, warnings: list[str]) -> Rules:
    for weeks in spec.closed or ():
        if weeks.start < 1 or weeks.stop > spec.weeks + 1:
            cause = f"a closed week is outside weeks 1 to {spec.weeks}. Mend it, or set --weeks."
            raise InputError(cause, spec.place("closed"))
    closed = frozenset(week - 1 for weeks in spec.closed or () for week in weeks)
    aparts = [*_groups_in_list(jobs, warnings), *(_named_group(jobs, names, spec) for names in spec.apart or ())]
    if plant:
        aparts += _standby_stages(jobs, plant, warnings)
    elif any(job.stage for job in jobs):
        warnings.append("the list names stages, but without --plant their units are not kept apart.")
    return Rules(spec.weeks, spec.max_shift, closed, _orders(jobs), tuple(aparts))


def _orders(jobs: Sequence[Overhaul]) -> tuple[Order, ...]:
    numbers = {same_text(job.name): number for number, job in enumerate(jobs)}
    firsts: dict[int, list[int]] = {}
    for then, job in enumerate(jobs):
        for written, place in job.after.items():
            for name in [written] if same_text(written) in numbers else written.split(","):
                if same_text(name) not in numbers:
                    fix = suggestion(name, (other.name for other in jobs))
                    raise InputError(f"there is no job {quoted(name)} to follow. {fix}", place)
                firsts.setdefault(then, []).append(numbers[same_text(name)])
    try:
        TopologicalSorter(firsts).prepare()
    except CycleError as error:
        circle = [jobs[number] for number in error.args[1]]
        names = " -> ".join(quoted(job.name) for job in circle[:12])
        raise InputError(f"the jobs {names} follow each other in a circle. Free one.", circle[0].place) from None
    return tuple(
        Order(f"{quoted(jobs[then].name)} after {quoted(jobs[first].name)}", first, then)
        for then in firsts
        for first in dict.fromkeys(firsts[then])
    )


def _by_unit(jobs: Sequence[Overhaul], members: Sequence[int], unit_names: Sequence[str] = ()) -> list[tuple[int, ...]]:
    """A job is on a unit of its own unless the list says otherwise, since unlike machines may share a description."""
    known = set(map(same_text, unit_names))
    units: dict[str | int, list[int]] = {}
    for number in dict.fromkeys(members):
        unit = same_text(jobs[number].unit) or min(_names(jobs[number]) & known, default="")
        units.setdefault(unit or number, []).append(number)
    return [tuple(numbers) for numbers in units.values()]


def _names(job: Overhaul) -> set[str]:
    return {same_text(name) for name in (job.name, job.unit, *(work.equipment for work in job.work)) if name}


def _groups_in_list(jobs: Sequence[Overhaul], warnings: list[str]) -> Iterator[Apart]:
    groups: dict[str, tuple[str, list[int]]] = {}
    for number, job in enumerate(jobs):
        for group in job.groups:
            groups.setdefault(same_text(group), (group, []))[1].append(number)
    lonely = []
    for name, members in groups.values():
        if len(units := _by_unit(jobs, members)) > 1:
            yield Apart(f"the units of {quoted(name)} apart", tuple(units))
        else:
            lonely.append(quoted(name))
    if lonely:
        warnings.append(f"only one unit is in the group {listed(lonely, 'or')}. Give the same group to each of them.")


def _named_group(jobs: Sequence[Overhaul], names: Sequence[str], spec: ScheduleSpec) -> Apart:
    known, units = [_names(job) for job in jobs], list[tuple[int, ...]]()
    for name in names:
        members = tuple(number for number, its_names in enumerate(known) if same_text(name) in its_names)
        if not members:
            fix = suggestion(name, dict.fromkeys([*(job.name for job in jobs), *(j.work[0].equipment for j in jobs)]))
            raise InputError(f"the list has no job, unit or equipment {quoted(name)}. {fix}", spec.place("apart"))
        if twice := [number for unit in units for number in unit if number in members]:
            cause = f"job {quoted(jobs[twice[0]].name)} is twice in one group. Name it once."
            raise InputError(cause, spec.place("apart"))
        units.append(members)
    if len(units) < 2:
        raise InputError("a group needs two names or more, with commas between them.", spec.place("apart"))
    return Apart(f"{listed(map(quoted, names))} apart", tuple(units))


def _standby_stages(jobs: Sequence[Overhaul], plant: Plant, warnings: list[str]) -> Iterator[Apart]:
    members = _jobs_by_stage(jobs, plant)
    standby = [stage for stage in plant.stages if stage.installed > stage.running]
    for stage in standby:
        units = _by_unit(jobs, members.get(stage.name, ()), _unit_names(stage))
        if len(units) > (spare := stage.installed - stage.running):
            yield Apart(f"at most {spare} of {quoted(stage.name)} out", tuple(units), spare)
    if not standby:
        warnings.append(f"{quoted(plant.name)} has no standby stage, so it keeps no units apart.")
    elif idle := [quoted(stage.name) for stage in standby if stage.name not in members]:
        warnings.append(
            f'no job was found for the standby units of {listed(idle)}. A "stage" column ties jobs to them.'
        )


def _unit_names(stage: Stage) -> list[str]:
    return [unit.name.rpartition("/")[2] for unit in stage.units if len(stage.units) > 1 and unit.count == 1]


def _jobs_by_stage(jobs: Sequence[Overhaul], plant: Plant) -> dict[str, list[int]]:
    """By a job's stage column, or else by a name of its own that is a stage's or a unit's."""
    stages: dict[str, set[str]] = {}
    for stage in plant.stages:
        for name in (stage.name, stage.name.rpartition("/")[2], *_unit_names(stage)):
            stages.setdefault(same_text(name), set()).add(stage.name)
    members: dict[str, list[int]] = {}
    for number, job in enumerate(jobs):
        names = {same_text(job.stage)} if job.stage else _names(job)
        found = sorted({stage for name in names for stage in stages.get(name, ())})
        found = [stage for stage in found if same_text(stage) == same_text(job.stage)] or found
        if job.stage and not found:
            fix = suggestion(job.stage, (stage.name for stage in plant.stages))
            raise InputError(f"{quoted(plant.name)} has no stage {quoted(job.stage)}. {fix}", job.place)
        if len(found) > 1:
            cause = f'job {quoted(job.name)} may be in {listed(map(quoted, found), "or")}. Say which under "stage".'
            raise InputError(cause, job.place)
        for stage_name in found:
            members.setdefault(stage_name, []).append(number)
    return members
