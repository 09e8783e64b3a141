"""Building a plant from a file's tree, with its includes already in place."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from onstream.inputs import quantities
from onstream.inputs.document import Block, place_in, place_of
from onstream.inputs.errors import InputError, Place, located, quoted, suggestion
from onstream.inputs.quantities import Scope
from onstream.inputs.schema import clean_name, read, read_value, scope_of
from onstream.plant import limits
from onstream.plant.model import (
    Crew,
    Group,
    Member,
    Plant,
    Pool,
    Shift,
    Shutdown,
    Stage,
    StateChain,
    Tank,
    Train,
    best_output,
)
from onstream.plant.spec import (
    ChainSpec,
    CrewSpec,
    GroupSpec,
    IncludeSpec,
    PlantSpec,
    ShutdownSpec,
    TankSpec,
    TrainSpec,
)
from onstream.plant.stages import named_blocks, owner_of, read_stage


@dataclass
class _File:
    """One use of a file, and the names that are known inside it."""

    document: Block
    spec: PlantSpec
    scope: Scope
    prefix: str
    crews: dict[str, Crew]
    pools: dict[str, Pool]
    names: dict[str, Place | None] = field(default_factory=dict)


def build(document: Block, reading_warnings: tuple[str, ...] = ()) -> Plant:
    return _Builder(document, reading_warnings).plant()


class _Builder:
    def __init__(self, document: Block, reading_warnings: tuple[str, ...]) -> None:
        self.reading_warnings = reading_warnings
        self.warnings = list(reading_warnings)
        self.crews: dict[str, Crew] = {}
        self.pools: dict[str, Pool] = {}
        self.full_names: set[str] = set()
        self.units = 0
        self.top = self.open(document, "", None)

    def open(self, document: Block, prefix: str, outer: _File | None) -> _File:
        scope = scope_of(document, self.warnings)
        spec = read(PlantSpec, document, scope, "the plant")
        if (spec.stages is None) == (spec.chain is None):
            raise InputError('a plant needs either "stages" or a "chain". Give one of them.', document.place)
        crews = {clean_name(name): _crew(prefix + clean_name(name), crew) for name, crew in spec.crews.items()}
        pools = {
            clean_name(name): Pool(prefix + clean_name(name), p.stock, p.lead_time.law(), p.cost, p.holding_cost)
            for name, p in spec.spares.items()
        }
        if outer:
            crews, pools = crews | outer.crews, pools | outer.pools
        return _File(document, spec, scope, prefix, crews, pools)

    def plant(self) -> Plant:
        top, spec = self.top, self.top.spec
        members = () if spec.chain else self.series(spec.stages, "stages", top, depth=0)
        if members:
            self.check_line(members)
        if spec.output_value is not None and not spec.throughput:
            raise InputError('output_value needs a throughput. Add one, like "20 t/h".', spec.place("output_value"))
        if spec.chain and spec.shutdowns:
            raise InputError("a chain takes no shutdowns. Give them as states.", spec.place("shutdowns"))
        return Plant(
            name=spec.name or Path(top.document.place.source if top.document.place else "Plant").stem,
            time_unit=spec.time_unit,
            when_stopped=spec.when_stopped,
            members=members,
            chain=spec.chain and _chain(spec.chain, top.scope),
            crews=tuple(self.crews.values()),
            pools=tuple(self.pools.values()),
            shutdowns=tuple(map(_shutdown, spec.shutdowns)),
            parameters=dict(top.scope.parameters),
            throughput=spec.throughput,
            output_value=spec.output_value,
            currency=spec.currency,
            warnings=tuple(dict.fromkeys(self.warnings)),
            document=top.document,
            reading_warnings=self.reading_warnings,
        )

    def check_line(self, members: tuple[Member, ...]) -> None:
        for before, member, after in zip((None, *members), members, (*members[1:], None), strict=False):
            if isinstance(member, Tank) and not (isinstance(before, Stage | Group) and after):
                cause = f"tank {quoted(member.name)} must have a stage before it and one after it."
                raise InputError(f"{cause} Move it, or join it to the tank beside it.", member.place)
        weakest = min(members, key=best_output)
        if (best := best_output(weakest)) < 1:
            self.warnings.append(
                located(
                    f"with all units working the plant gives only {100 * best:.6g}%, because of {quoted(weakest.name)}."
                    " A capacity is one unit's or one train's share of full output.",
                    getattr(weakest, "place", None) or self.top.document.place,
                )
            )

    def series(self, node: object, what: str, file: _File, depth: int) -> tuple[Member, ...]:
        members: list[Member] = []
        for block in named_blocks(node, what):
            if "include" in block:
                members += self.included(block, file, depth)
            elif "parallel" in block:
                members.append(self.group(block, file, depth + 1))
            elif "storage" in block:
                members.append(self.tank(block, file, depth))
            else:
                members.append(self.stage(block, file))
        return tuple(members)

    def claim(self, name: str, block: Block, file: _File) -> str:
        if file.prefix + name in self.full_names:
            first = file.names.get(name)
            where = f" (first on {first.spot})" if first and first.spot else ""
            advice = 'Give each its own; put quotes round a name that holds "#".'
            raise InputError(f"the name {quoted(name)} is repeated{where}. {advice}", place_in(block, "name"))
        file.names[name] = block.place
        self.full_names.add(file.prefix + name)
        if len(self.full_names) > limits.ENTRIES:
            raise InputError(f"the plant is past the limit of {limits.ENTRIES:,} entries. Split it.", block.place)
        return file.prefix + name

    def included(self, block: Block, outer: _File, depth: int) -> tuple[Member, ...]:
        spec = read(IncludeSpec, block, outer.scope, owner_of("include", block))
        if not isinstance(spec.include, Block):
            raise InputError("include must name a file, and cannot be changed by key.", spec.place("include"))
        file = self.open(spec.include, self.claim(spec.name, block, outer) + "/", outer)
        if file.spec.chain:
            raise InputError("a chain cannot be included. Include a file of stages.", block.place)
        rule = self.top.spec.when_stopped
        if "when_stopped" in file.document and file.spec.when_stopped != rule:
            message = f"when_stopped: {file.spec.when_stopped} gives way to {rule}, the outermost file's rule."
            file.scope.warn(message, file.document["when_stopped"])
        if file.spec.shutdowns:
            file.scope.warn(
                "these shutdowns are left out: only the outermost file's count.", file.document["shutdowns"]
            )
        return self.series(file.spec.stages, "stages", file, depth)

    def group(self, block: Block, file: _File, depth: int) -> Group:
        owner = owner_of("group", block)
        if depth > limits.TRAIN_DEPTH:
            raise InputError(f"trains are nested past the limit of {limits.TRAIN_DEPTH}. Flatten them.", block.place)
        spec = read(GroupSpec, block, file.scope, owner)
        name = self.claim(spec.name, block, file)
        blocks = named_blocks(spec.parallel, f"parallel of {owner}")
        trains = []
        for item in blocks:
            if "stages" not in item:
                cause = f"{owner_of('train', item)} has no stages. Write it as {{name: ..., stages: [...]}}."
                raise InputError(cause, item.place)
            train = read(TrainSpec, item, file.scope, owner_of("train", item))
            train_name = self.claim(train.name, item, file)
            members = self.series(train.stages, f"stages of {owner_of('train', item)}", file, depth)
            trains.append(Train(train_name, train.capacity or 1 / len(blocks), members))
        return Group(name, tuple(trains))

    def tank(self, block: Block, file: _File, depth: int) -> Tank:
        owner = owner_of("tank", block)
        spec = read(TankSpec, block, file.scope, owner)
        if depth:
            raise InputError(f"{owner} is inside a train. Put it in the plant's main line.", block.place)
        as_share = spec.initial.endswith("%")
        reader = quantities.share if as_share else quantities.duration
        initial = read_value(reader, spec.initial, file.scope, f"initial of {owner}") * (
            spec.storage if as_share else 1
        )
        if not 0 <= initial <= spec.storage:
            raise InputError(f"initial of {owner} must be from 0 to its storage.", spec.place("initial"))
        return Tank(self.claim(spec.name, block, file), spec.storage, initial, block.place)

    def stage(self, block: Block, file: _File) -> Stage:
        defaults = file.document.get("defaults", {})
        stage = read_stage(block, defaults, file.scope)
        self.units += stage.installed
        if self.units > limits.UNITS:
            raise InputError(f"the plant is past the limit of {limits.UNITS:,} units. Split it.", block.place)
        for key, name, known in (("crew", stage.crew, file.crews), ("spare", stage.spare, file.pools)):
            if name and name not in known:
                example = f"crews.{name}=1" if key == "crew" else f"spares.{name}.stock=1"
                fix = suggestion(name, known) if known else f'List it under "{key}s", or add --set "{example}".'
                cause = f"{owner_of('stage', block)} names the {key} {quoted(name)}, which is not listed. {fix}"
                raise InputError(cause, place_of(block.get(key, defaults.get(key))))
        crew, pool = file.crews.get(stage.crew or ""), file.pools.get(stage.spare or "")
        if crew:
            self.crews[crew.name] = crew
        if pool:
            self.pools[pool.name] = pool
        name = self.claim(stage.name, block, file)
        return replace(stage, name=name, crew=crew.name if crew else None, spare=pool.name if pool else None)


def _crew(name: str, spec: CrewSpec) -> Crew:
    shift = spec.shift and Shift(spec.shift.start % 24, (spec.shift.end - spec.shift.start) % 24 or 24, spec.shift.days)
    always = shift and shift.length * shift.days == 168
    call_out = spec.call_out.law() if spec.call_out and spec.call_out.law().mean else None
    return Crew(name, spec.size, call_out, None if always else shift, spec.order, spec.yearly_cost)


def _shutdown(spec: ShutdownSpec) -> Shutdown:
    if spec.duration >= spec.every:
        raise InputError("a shutdown's duration must be shorter than its period, every.", spec.place("duration"))
    first = spec.every - spec.duration if spec.first is None else spec.first
    return Shutdown(spec.name, spec.every, spec.duration, first, spec.cost)


def _chain(spec: ChainSpec, scope: Scope) -> StateChain:
    index = {str(name): number for number, name in enumerate(spec.states)}
    if not 1 <= len(index) <= limits.WRITTEN_STATES:
        cause = f"a chain needs from 1 to the limit of {limits.WRITTEN_STATES:,} states. Describe it as stages."
        raise InputError(cause, spec.place("states"))
    if not isinstance(spec.transitions, list):
        raise InputError('transitions must be a list of "- [from, to, rate]" lines.', spec.place("transitions"))
    transitions, seen = [], set()
    for row in spec.transitions:
        if not (isinstance(row, list) and len(row) == 3 and all(isinstance(cell, str) for cell in row)):
            cause = "a transition is [from, to, rate]. If its rate holds a comma, put quotes round the rate."
            raise InputError(cause, place_of(row))
        for state in row[:2]:
            if state not in index:
                raise InputError(f"there is no state {quoted(state)}. {suggestion(state, index)}", place_of(state))
        what = f"the rate from {quoted(row[0])} to {quoted(row[1])}"
        rate = read_value(quantities.rate, row[2], scope, what)
        if rate < 0 or row[0] == row[1]:
            fault = "is negative. Give 0 or more" if rate < 0 else "leads nowhere. Check its states"
            raise InputError(f"{what} {fault}.", place_of(row))
        if (row[0], row[1]) in seen:
            scope.warn(f"{what} is given more than once, and the rates were added.", row)
        seen.add((row[0], row[1]))
        transitions.append((index[row[0]], index[row[1]], rate))
    written = tuple(" ".join(row[2].split()) for row in spec.transitions)
    return StateChain(tuple(map(clean_name, index)), tuple(spec.states.values()), tuple(transitions), written)
