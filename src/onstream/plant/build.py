"""Building a plant from a file's tree, with its includes already in place."""

from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from onstream.inputs import quantities
from onstream.inputs.document import Block, block_at, place_in, place_of
from onstream.inputs.errors import InputError, Place, Setting, located, quoted, suggestion
from onstream.inputs.quantities import Scope
from onstream.inputs.schema import read, read_format, read_value, scope_of
from onstream.plant import limits
from onstream.plant.chain import read_chain
from onstream.plant.model import (
    Crew,
    Group,
    Member,
    Plant,
    Pool,
    Shift,
    Shutdown,
    Stage,
    Tank,
    Train,
    best_output,
)
from onstream.plant.spec import (
    CrewSpec,
    GroupSpec,
    IncludeSpec,
    PlantSpec,
    ShutdownSpec,
    TankSpec,
    TrainSpec,
)
from onstream.plant.stages import named_blocks, owner_of, read_stage, without_nones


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
        self.modes = 0
        self.crews_and_pools = 0
        self.opened: dict[int, tuple[PlantSpec, Scope]] = {}
        self.top = self.open(document, "", None)

    def open(self, document: Block, prefix: str, outer: _File | None) -> _File:
        if id(document) not in self.opened:
            self.opened[id(document)] = self.heading(document, included=outer is not None)
        spec, scope = self.opened[id(document)]
        self.crews_and_pools += len(spec.crews) + len(spec.spares)
        if self.crews_and_pools > limits.CREWS_AND_POOLS:
            cause = f"the plant is past the limit of {limits.CREWS_AND_POOLS:,} crews and pools. Split it."
            raise InputError(cause, spec.place("crews"))
        crews = {name: _crew(prefix + name, crew) for name, crew in spec.crews.items()}
        pools = {
            name: Pool(prefix + name, pool.stock, pool.lead_time.law(), pool.cost, pool.holding_cost)
            for name, pool in spec.spares.items()
        }
        if outer:
            crews, pools = crews | outer.crews, pools | outer.pools
        return _File(document, spec, scope, prefix, crews, pools)

    def heading(self, document: Block, *, included: bool) -> tuple[PlantSpec, Scope]:
        """All of a file but its stages."""
        if "format" in document:  # first, since a later format may have keys that this one lacks
            read_value(read_format, document["format"], Scope(), "format")
        scope = scope_of(document, self.warnings)
        if included and scope.time_unit != self.top.scope.time_unit:
            scope = replace(scope, unit_of_bare=partial(self.unit_of_bare, document, scope.time_unit))
        keys = block_at(document, document.place)
        if isinstance(keys.get("defaults"), Block):
            keys["defaults"] = without_nones(keys["defaults"])
        spec = read(PlantSpec, keys, scope, "the plant")
        if (spec.stages is None) == (spec.chain is None):
            raise InputError('a plant needs either "stages" or a "chain". Give one of them.', document.place)
        return spec, scope

    def unit_of_bare(self, document: Block, own: str, value: str) -> str:
        """In an included file with another time unit. A change has the unit of the results, which it may come from."""
        outer = self.top.scope.time_unit
        if isinstance(place_of(value), Setting):
            message = f"a bare number set by key was read in {outer}, as results are, and not in this file's {own}."
            self.warnings.append(located(f"{message} Write its unit to be sure.", place_in(document, "time_unit")))
            return outer
        if "time_unit" not in document:
            message = f"this file has no time_unit, so its bare numbers were read in {own}, and not in {outer}."
            self.warnings.append(located(f"{message} Give it one, or write their units.", document.place))
        return own

    def plant(self) -> Plant:
        top, spec = self.top, self.top.spec
        members = () if spec.chain else self.series(spec.stages, "stages", top, depth=0)
        if members:
            self.check_line(members)
        if spec.output_value is not None and not spec.throughput:
            raise InputError('output_value needs a throughput. Add one, like "20 t/h".', spec.place("output_value"))
        if spec.chain and spec.shutdowns:
            raise InputError("a chain takes no shutdowns. Give them as states.", spec.place("shutdowns"))
        self.check_used(top)
        return Plant(
            name=spec.name or Path(top.document.place.source if top.document.place else "Plant").stem,
            time_unit=spec.time_unit,
            when_stopped=spec.when_stopped,
            members=members,
            chain=read_chain(spec.chain, top.scope) if spec.chain else None,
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

    def check_used(self, file: _File, outer: _File | None = None) -> None:
        """Of the crews and pools that are this file's own."""
        kinds = (
            ("crew", file.spec.crews, outer.crews if outer else {}, self.crews, "yearly_cost"),
            ("spare", file.spec.spares, outer.pools if outer else {}, self.pools, "holding_cost"),
        )
        for key, listed, overruled, used, cost in kinds:
            for (name, spec), written in zip(listed.items(), file.document.get(f"{key}s", ()), strict=True):
                if name not in overruled and file.prefix + name not in used:
                    effect = "has no effect" + f", and its {cost} is left out" * bool(getattr(spec, cost))
                    fix = f"Add {quoted(f'{key}: {name}')} to the stages that need it."
                    file.scope.warn(f"no stage names the {key} {quoted(name)}, so it {effect}. {fix}", written)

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
            raise InputError("a change by key cannot bring in a file. Include it in the plant.", spec.place("include"))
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
        members = self.series(file.spec.stages, "stages", file, depth)
        self.check_used(file, outer)
        return members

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
        if spec.initial.endswith("%"):
            initial = read_value(quantities.share, spec.initial, file.scope, f"initial of {owner}") * spec.storage
        else:
            initial = read_value(quantities.duration, spec.initial, file.scope, f"initial of {owner}")
        if not 0 <= initial <= spec.storage:
            raise InputError(f"initial of {owner} must be from 0 to its storage, or 100%.", spec.place("initial"))
        return Tank(self.claim(spec.name, block, file), spec.storage, initial, block.place)

    def stage(self, block: Block, file: _File) -> Stage:
        defaults = file.document.get("defaults") or {}
        stage = read_stage(block, defaults, file.scope)
        self.units += stage.installed
        if self.units > limits.UNITS:
            raise InputError(f"the plant is past the limit of {limits.UNITS:,} units. Split it.", block.place)
        self.modes += sum(len(unit.modes) for unit in stage.units)
        if self.modes > limits.MODES_IN_ALL:
            raise InputError(f"the plant is past the limit of {limits.MODES_IN_ALL:,} modes. Split it.", block.place)
        for key, name, known in (("crew", stage.crew, file.crews), ("spare", stage.spare, file.pools)):
            if name and name not in known:
                example = f"crews.{name}=1" if key == "crew" else f"spares.{name}={{stock: 1, lead_time: 4 w}}"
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
    shift = None
    if spec.shift:
        shift = Shift(spec.shift.start % 24, (spec.shift.end - spec.shift.start) % 24 or 24, spec.shift.days)
    always = shift and shift.length * shift.days == 168
    call_out = spec.call_out.law() if spec.call_out and spec.call_out.law().mean else None
    return Crew(name, spec.size, call_out, None if always else shift, spec.order, spec.yearly_cost)


def _shutdown(spec: ShutdownSpec) -> Shutdown:
    if spec.duration >= spec.every:
        raise InputError("a shutdown's duration must be shorter than its period, every.", spec.place("duration"))
    first = spec.every - spec.duration if spec.first is None else spec.first
    return Shutdown(spec.name, spec.every, spec.duration, first, spec.cost)
