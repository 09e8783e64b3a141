"""The plant as the engines see it. Times are in hours, rates per hour, and outputs shares of the design output."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, TypeAlias

from onstream.inputs.document import Block
from onstream.inputs.errors import Place
from onstream.inputs.quantities import HOURS
from onstream.laws.distributions import NEVER, Law

# Outputs this close are one level, so that three thirds make a whole.
OUTPUT_TOLERANCE = 1e-9

Side: TypeAlias = Literal["failure", "repair"]


@dataclass(frozen=True)
class Mode:
    name: str
    failure: Law
    repair: Law


@dataclass(frozen=True)
class Unit:
    """A machine, or `count` like machines."""

    name: str
    count: int
    capacity: float
    modes: tuple[Mode, ...]
    standby_failure_rate: float = 0.0
    starting_age: float = 0.0

    @property
    def failure_rate(self) -> float:
        return sum(mode.failure.rate for mode in self.modes)

    @property
    def mode_shares(self) -> list[float]:
        """How failures divide among the modes, also those in standby, on starting and from a common cause."""
        total = self.failure_rate
        return [mode.failure.rate / total if total else 1 / len(self.modes) for mode in self.modes]

    @property
    def mean_repair(self) -> float:
        return sum(share * mode.repair.mean for share, mode in zip(self.mode_shares, self.modes, strict=True))

    def stretched(self, side: Side, factor: float) -> "Unit":
        modes = (replace(mode, **{side: getattr(mode, side).stretched(factor)}) for mode in self.modes)
        return replace(self, modes=tuple(modes))


@dataclass(frozen=True)
class Preventive:
    duration: Law
    age: float | None
    every: float | None
    first: float | None
    bring_forward: float
    cost: float


@dataclass(frozen=True)
class Evidence:
    """How many failures and repairs a stage's laws rest on. None takes that law as known."""

    failures: int | None = None
    repairs: int | None = None


@dataclass(frozen=True)
class Stage:
    name: str = field(compare=False)  # so that like stages share their cached answers
    units: tuple[Unit, ...]
    running: int
    needed: int
    repairers: int
    failure_per: str = "unit"
    crew: str | None = None
    spare: str | None = None
    preventive: Preventive | None = None
    common_cause_rate: float = 0.0
    start_failure: float = 0.0
    switch_time: Law | None = None
    repair_restores: float = 1.0
    test_every: float | None = None
    hidden: str = "standby"
    catch_up: float = 1.0
    repair_cost: float = 0.0
    evidence: Evidence | None = field(default=None, compare=False)
    place: Place | None = field(default=None, compare=False)

    @property
    def installed(self) -> int:
        return sum(unit.count for unit in self.units)

    @property
    def lead_unit(self) -> Unit:
        """The unit whose rates stand for the stage's: the first that can fail."""
        return next((unit for unit in self.units if unit.failure_rate), self.units[0])

    @property
    def best_output(self) -> float:
        return self.output([unit.count for unit in self.units])

    def on_duty(self, working: Iterable[int]) -> list[int]:
        """How many of each kind of unit run, given how many work."""
        room, running = self.running, []
        for count in working:
            running.append(min(count, room))
            room -= running[-1]
        return running

    def output(self, working: list[int]) -> float:
        if sum(working) < self.needed:
            return 0.0
        return capped(sum(n * unit.capacity for n, unit in zip(self.on_duty(working), self.units, strict=True)))

    def stretched(self, side: Side, factor: float) -> "Stage":
        """The stage with all its lives, or all its repairs, `factor` times as long."""
        return replace(self, units=tuple(unit.stretched(side, factor) for unit in self.units))

    def never_failing(self) -> "Stage":
        units = (
            replace(unit, standby_failure_rate=0.0, modes=tuple(replace(mode, failure=NEVER) for mode in unit.modes))
            for unit in self.units
        )
        return replace(self, units=tuple(units), common_cause_rate=0.0, start_failure=0.0)


@dataclass(frozen=True)
class Tank:
    name: str
    storage: float  # hours of design throughput
    initial: float
    place: Place | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Train:
    name: str
    capacity: float
    members: tuple["Member", ...]


@dataclass(frozen=True)
class Group:
    """Trains in parallel."""

    name: str
    trains: tuple[Train, ...]


Member: TypeAlias = Stage | Group | Tank


@dataclass(frozen=True)
class Shift:
    start: float  # hour of the day
    length: float
    days: int  # of each week, from its first


@dataclass(frozen=True)
class Crew:
    name: str
    size: int
    call_out: Law | None = None
    shift: Shift | None = None
    order: str = "priority"
    yearly_cost: float = 0.0  # of each member


@dataclass(frozen=True)
class Pool:
    name: str
    stock: int
    lead_time: Law
    cost: float = 0.0
    holding_cost: float = 0.0  # of each part in the store, per year


@dataclass(frozen=True)
class Shutdown:
    name: str
    every: float
    duration: float
    first: float
    cost: float = 0.0


@dataclass(frozen=True)
class StateChain:
    """A chain given state by state. The first state is the start."""

    states: tuple[str, ...]
    outputs: tuple[float, ...]
    transitions: tuple[tuple[int, int, float], ...]
    written_rates: tuple[str, ...]


@dataclass(frozen=True)
class Throughput:
    per_hour: float
    unit: str


@dataclass(frozen=True, eq=False, repr=False)
class Plant:
    """A validated plant. Make one with `load`, and a variant of it with `change`."""

    name: str
    time_unit: str = "h"
    when_stopped: str = "idle"
    members: tuple[Member, ...] = ()
    chain: StateChain | None = None
    crews: tuple[Crew, ...] = ()
    pools: tuple[Pool, ...] = ()
    shutdowns: tuple[Shutdown, ...] = ()
    parameters: dict[str, float] = field(default_factory=dict)
    throughput: Throughput | None = None
    output_value: float | None = None
    currency: str = ""
    warnings: tuple[str, ...] = ()
    # What `change` starts from: the file's tree, and the warnings that reading its text gave.
    document: Block = field(default_factory=Block)
    reading_warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        size = f"{len(self.chain.states)} states" if self.chain else f"{len(self.stages)} stages"
        return f"<Plant {self.name!r}, {size}>"

    @cached_property
    def stages(self) -> tuple[Stage, ...]:
        return tuple(stages_in(self.members))

    @property
    def tanks(self) -> list[Tank]:
        return [member for member in self.members if isinstance(member, Tank)]

    @property
    def hours(self) -> float:
        """The length of the time unit."""
        return HOURS[self.time_unit]

    @property
    def place(self) -> Place | None:
        return self.document.place and Place(self.document.place.source)

    def with_stages(self, alter: Callable[[Stage], Stage]) -> "Plant":
        return replace(self, members=_altered(self.members, alter))

    def with_stage(self, new: Stage) -> "Plant":
        return self.with_stages(lambda stage: new if stage.name == new.name else stage)


def _altered(members: tuple[Member, ...], alter: Callable[[Stage], Stage]) -> tuple[Member, ...]:
    def one(member: Member) -> Member:
        if isinstance(member, Group):
            return Group(member.name, tuple(replace(t, members=_altered(t.members, alter)) for t in member.trains))
        return alter(member) if isinstance(member, Stage) else member

    return tuple(map(one, members))


def stages_in(members: Iterable[Member]) -> Iterator[Stage]:
    """Every stage, in file order."""
    for member in members:
        if isinstance(member, Stage):
            yield member
        elif isinstance(member, Group):
            for train in member.trains:
                yield from stages_in(train.members)


def capped(output: float) -> float:
    return 1.0 if output > 1 - OUTPUT_TOLERANCE else output


def best_output(member: Member) -> float:
    """What a member gives when all is well."""
    if isinstance(member, Group):
        return capped(sum(train.capacity * min(map(best_output, train.members)) for train in member.trains))
    return member.best_output if isinstance(member, Stage) else 1.0
