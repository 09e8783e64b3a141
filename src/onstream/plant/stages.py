"""Building one stage from its block: inherited keys, laws, units and the checks among its keys."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from onstream.inputs import quantities
from onstream.inputs.document import Block, block_at, place_in, place_of
from onstream.inputs.errors import InputError, listed, quoted
from onstream.inputs.quantities import Scope
from onstream.inputs.schema import read, read_value
from onstream.laws.distributions import Law
from onstream.laws.spec import exponential
from onstream.plant import limits
from onstream.plant.model import Evidence, Mode, Preventive, Side, Stage, Unit
from onstream.plant.spec import NONE, OPTIONAL_PARTS, LawKeys, ModeSpec, PreventiveSpec, StageSpec, UnitKeys, UnitSpec

SPELLINGS: dict[Side, tuple[str, str, str]] = {
    "failure": ("mtbf", "failure_rate", "failure"),
    "repair": ("mttr", "repair_rate", "repair"),
}
_STANDBY_KEYS = ("standby_failure_rate", "start_failure", "switch_time")
# A change of a mean or a rate waits under this prefix until the law that it rescales has been read.
RESCALE = "\0"
# Marks a stage whose units were set by key, so that with fewer units than it had running, all run.
RECOUNTED = "\1units"


def rivals(key: str) -> tuple[str, ...]:
    """The keys that say the same thing as this one, itself included."""
    groups = ((*SPELLINGS["failure"], "modes"), SPELLINGS["repair"])
    return next((group for group in groups if key in group), (key,))


def inherit(block: Block, parent: Mapping[str, Any], keys: Iterable[str] | None = None) -> Block:
    """The block's own keys, and those of its parent that it does not give in any spelling."""
    taken = {
        key: value
        for key, value in parent.items()
        if (keys is None or key in keys) and not any(rival in block for rival in rivals(key))
    }
    return block_at(taken | block, block.place)


def without_nones(block: Block) -> Block:
    return block_at({k: value for k, value in block.items() if value != NONE or k not in OPTIONAL_PARTS}, block.place)


def named_blocks(node: object, what: str, most: int = limits.ENTRIES) -> list[Block]:
    """A list of one or more blocks, each of which should have a name."""
    if not isinstance(node, list) or not node:
        raise InputError(f'{what} must be a list of one or more entries, each like "- name: ...".', place_of(node))
    if len(node) > most:
        raise InputError(f"{what} has more than the limit of {most:,} entries. Shorten it.", place_of(node))
    for item in node:
        if not isinstance(item, Block):
            raise InputError(f'each entry of {what} must be a block of keys, like "- name: ...".', place_of(item))
    return node


def owner_of(kind: str, block: Block) -> str:
    name = block.get("name")
    return f"{kind} {quoted(name)}" if name and isinstance(name, str) else f"this {kind}"


def read_stage(block: Block, defaults: Mapping[str, Any], scope: Scope) -> Stage:
    """The stage, with its own name and those of its crew and spare pool as they are written."""
    owner = owner_of("stage", block)
    keys, rescales = _without_rescales(inherit(block, defaults))
    recounted = keys.pop(RECOUNTED, None) is not None
    spec = read(StageSpec, without_nones(keys), scope, owner)
    unlike = isinstance(spec.units, list)
    installed = len(named_blocks(spec.units, f"units of {owner}")) if unlike else _count(spec, scope, owner)
    running = spec.running or installed
    if recounted:
        running = min(running, installed)
    for key, value in (("running", running), ("needed", spec.needed)):
        if value > installed:
            cause = f"{owner} has {key}: {value} but only {installed} installed. Raise units, or lower {key}."
            raise InputError(cause, spec.place(key))
    if unlike:
        units = _unlike_units(keys, 1 / running, scope, owner)
    else:
        units = (_unit(spec, keys, "", installed, 1 / running, scope, owner),)
    if installed > 1 and not (spec.running or spec.capacity or (unlike and _any_has(keys["units"], "capacity"))):
        scope.warn(
            f"{owner} was read as {installed} x {100 / installed:.3g}%, all running. For a standby, add "
            f'"running: {installed - 1}"; to confirm, add "running: {installed}".',
            block,
        )
    if running == installed:
        for key in _STANDBY_KEYS:
            if key in block and getattr(spec, key):
                scope.warn(f'{key} of {owner} has no effect, since no unit stands by. See "running".', block[key])
    _check_options(spec, owner)
    return Stage(
        name=spec.name,
        units=_rescaled(units, rescales, scope, owner),
        running=running,
        needed=spec.needed,
        repairers=min(spec.repairers or installed, installed),
        failure_per=spec.failure_per,
        crew=spec.crew,
        spare=spec.spare,
        preventive=_preventive(spec.preventive, owner) if spec.preventive else None,
        common_cause_rate=spec.common_cause_rate,
        start_failure=spec.start_failure if running < installed else 0.0,
        switch_time=spec.switch_time.law() if spec.switch_time and running < installed else None,
        repair_restores=spec.repair_restores,
        test_every=spec.test_every,
        hidden=spec.hidden or ("standby" if running < installed else "all"),
        catch_up=spec.catch_up,
        repair_cost=spec.repair_cost,
        evidence=Evidence(spec.evidence.failures, spec.evidence.repairs) if spec.evidence else None,
        place=block.place,
    )


def _any_has(blocks: list[Block], key: str) -> bool:
    return any(key in block for block in blocks)


def _count(spec: StageSpec, scope: Scope, owner: str) -> int:
    count = read_value(quantities.count, spec.units, scope, f"units of {owner}")
    if not 1 <= count <= limits.UNITS_PER_STAGE:
        cause = f"units of {owner} must be from 1 to the limit of {limits.UNITS_PER_STAGE:,}, not {count:,}."
        raise InputError(cause, spec.place("units"))
    return count


def _check_options(spec: StageSpec, owner: str) -> None:
    if spec.hidden and not spec.test_every:
        raise InputError(f"{owner} has hidden failures but no test. Add test_every.", spec.place("hidden"))
    if spec.catch_up < 1:
        raise InputError(
            f"catch_up of {owner} is below 100%. Write the whole pace, as in 120%.", spec.place("catch_up")
        )


def _preventive(spec: PreventiveSpec, owner: str) -> Preventive:
    if (spec.age is None) == (spec.every is None):
        raise InputError(f"preventive of {owner} takes either age or every. Give one of them.", spec.place())
    if spec.age and spec.first is not None:
        raise InputError(f"preventive of {owner}: first goes with every. Use starting_age.", spec.place("first"))
    if spec.bring_forward >= (spec.age or spec.every or 0):
        cause = f"preventive of {owner}: bring_forward must be shorter than the interval."
        raise InputError(cause, spec.place("bring_forward"))
    return Preventive(spec.duration.law(), spec.age, spec.every, spec.first, spec.bring_forward, spec.cost)


def _unlike_units(stage: Block, capacity: float, scope: Scope, stage_owner: str) -> tuple[Unit, ...]:
    units: list[Unit] = []
    names: set[str] = set()
    for block in named_blocks(stage["units"], f"units of {stage_owner}", limits.UNITS_PER_STAGE):
        owner = f"{owner_of('unit', block)} of {stage_owner}"
        keys, rescales = _without_rescales(inherit(block, stage, UnitKeys.model_fields))
        spec = read(UnitSpec, keys, scope, owner)
        _claim(spec.name, names, block, owner)
        units += _rescaled((_unit(spec, keys, spec.name, 1, capacity, scope, owner),), rescales, scope, owner)
    return tuple(units)


def _claim(name: str, earlier: set[str], block: Block, owner: str) -> None:
    if name in earlier:
        raise InputError(f'{owner} is repeated. Give each its own name, in quotes if it holds "#".', block.place)
    earlier.add(name)


def _unit(spec: UnitKeys, keys: Block, name: str, count: int, capacity: float, scope: Scope, owner: str) -> Unit:
    if spec.modes is None:
        modes = [Mode("", _law(spec, "failure", owner), _law(spec, "repair", owner))]
    else:
        modes = _modes(keys, scope, owner)
    return Unit(name, count, spec.capacity or capacity, tuple(modes), spec.standby_failure_rate, spec.starting_age)


def _modes(unit: Block, scope: Scope, unit_owner: str) -> list[Mode]:
    if beside := [key for key in SPELLINGS["failure"] if key in unit]:
        cause = f"{unit_owner} has both modes and {beside[0]}. Move {beside[0]} into a mode."
        raise InputError(cause, place_in(unit, beside[0]))
    modes: list[Mode] = []
    names: set[str] = set()
    for block in named_blocks(unit["modes"], f"modes of {unit_owner}", limits.MODES):
        owner = f"{owner_of('mode', block)} of {unit_owner}"
        keys, rescales = _without_rescales(inherit(block, unit, SPELLINGS["repair"]))
        spec = read(ModeSpec, keys, scope, owner)
        _claim(spec.name, names, block, owner)
        alone = Unit("", 1, 1, (Mode(spec.name, _law(spec, "failure", owner), _law(spec, "repair", owner)),))
        modes += _rescaled((alone,), rescales, scope, owner)[0].modes
    return modes


def _law(spec: LawKeys, side: Side, owner: str) -> Law:
    given = [key for key in SPELLINGS[side] if getattr(spec, key) is not None]
    if not given:
        raise InputError(f"{owner} has no {side} rate. Add {listed(SPELLINGS[side], 'or')}.", spec.place())
    if len(given) > 1:
        raise InputError(f"{owner} has both {listed(given)}. Keep one.", spec.place(given[-1]))
    mean, rate, law = (getattr(spec, key) for key in SPELLINGS[side])
    return law.law() if law else exponential(mean, rate)


def _without_rescales(block: Block) -> tuple[Block, Block]:
    own = {key: value for key, value in block.items() if not key.startswith(RESCALE)}
    rescales = {key.removeprefix(RESCALE): value for key, value in block.items() if key not in own}
    return block_at(own, block.place), block_at(rescales, block.place)


def _rescaled(units: tuple[Unit, ...], rescales: Block, scope: Scope, owner: str) -> tuple[Unit, ...]:
    if not rescales:
        return units
    spec = read(LawKeys, rescales, scope, owner)
    for side, spellings in SPELLINGS.items():
        if any(key in rescales for key in spellings):
            units = _with_mean(units, side, _law(spec, side, owner))
    return units


def _with_mean(units: tuple[Unit, ...], side: Side, wanted: Law) -> tuple[Unit, ...]:
    """Stretch every law on one side alike, until the lead unit has the mean of `wanted`."""
    lead = next((unit for unit in units if unit.failure_rate), units[0])
    now = lead.failure_rate if side == "failure" else lead.mean_repair
    if now and 0 < wanted.mean < float("inf"):
        factor = wanted.mean * now if side == "failure" else wanted.mean / now
        return tuple(unit.stretched(side, factor) for unit in units)
    # Never and instantly have no shape to keep.
    return tuple(_with_law(unit, side, wanted) for unit in units)


def _with_law(unit: Unit, side: Side, law: Law) -> Unit:
    if side == "repair":
        return replace(unit, modes=tuple(replace(mode, repair=law) for mode in unit.modes))
    each = law.stretched(len(unit.modes))  # competing modes share the rate equally
    return replace(unit, modes=tuple(replace(mode, failure=each) for mode in unit.modes))
