"""The plant drawn and written out: its blocks, its states, and its model for a checker."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar, Unpack

from onstream.availability.options import SimulationOptions, method_of, settings_of
from onstream.engines.choice import solution_of
from onstream.engines.markov.prism import prism_text
from onstream.engines.markov.solution import Markov
from onstream.engines.markov.written import WrittenChain
from onstream.engines.measures import Unfit
from onstream.inputs.errors import InputError
from onstream.inputs.flags import choice_flag
from onstream.plant.model import Group, Member, Plant, Stage

KINDS = ("blocks", "states", "equations", "prism")
MOST_STATES = 400
Made = TypeVar("Made")


@dataclass(frozen=True)
class Block:
    """A stage or a tank; or a group, whose members are trains; or a train, whose members are in series."""

    kind: str
    name: str
    note: str
    lost_production: float
    members: tuple["Block", ...] = ()


@dataclass(frozen=True)
class BlockDiagram:
    name: str
    method: str
    method_detail: str
    lost_production: float
    blocks: tuple[Block, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class State:
    name: str
    description: str
    output: float
    share: float


@dataclass(frozen=True)
class Transition:
    source: int
    target: int
    rate: float
    symbol: str


@dataclass(frozen=True)
class Symbol:
    name: str
    meaning: str
    value: float


@dataclass(frozen=True)
class StateDiagram:
    name: str
    kind: str
    time_unit: str
    method: str
    method_detail: str
    states: tuple[State, ...]
    transitions: tuple[Transition, ...]
    symbols: tuple[Symbol, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class PrismModel:
    name: str
    prism: str
    warnings: tuple[str, ...]


def diagram(
    plant: Plant, kind: str | None = None, **simulation: Unpack[SimulationOptions]
) -> BlockDiagram | StateDiagram | PrismModel:
    """`kind` is "blocks" (coloured by loss), "states", "equations" (of balance) or "prism"."""
    settings = settings_of(plant, simulation)
    kind = choice_flag(kind or ("states" if plant.chain else "blocks"), "--kind", KINDS)
    if kind == "prism":
        return PrismModel(plant.name, _exactly(lambda: prism_text(plant)), plant.warnings)
    if kind != "blocks":
        return _written_states(plant, kind) if plant.chain else _generated_states(plant, kind)
    if plant.chain:
        raise InputError("a chain has no blocks. Use --kind states.", plant.place)
    solution = solution_of(plant, method_of("auto", settings), settings)
    losses = {name: loss.production for name, loss in solution.losses().items()}
    warnings = (*plant.warnings, *solution.warnings)
    return BlockDiagram(
        plant.name, solution.method, solution.detail, sum(losses.values()), blocks_of(plant, losses), warnings
    )


def _exactly(make: Callable[[], Made]) -> Made:
    try:
        return make()
    except Unfit as unfit:
        raise InputError(f"{unfit.cause.rpartition('. ')[0]}. Use --kind blocks.", unfit.place) from None


def blocks_of(plant: Plant, losses: Mapping[str, float], members: Sequence[Member] | None = None) -> tuple[Block, ...]:
    blocks = []
    for member in plant.members if members is None else members:
        if isinstance(member, Group):
            trains = tuple(
                Block("train", t.name, f"{100 * t.capacity:.3g}%", sum(b.lost_production for b in inner), inner)
                for t in member.trains
                for inner in [blocks_of(plant, losses, t.members)]
            )
            blocks.append(Block("group", member.name, "", sum(train.lost_production for train in trains), trains))
        elif isinstance(member, Stage):
            blocks.append(Block("stage", member.name, _arrangement(member), losses.get(member.name, 0.0)))
        else:
            blocks.append(
                Block("tank", member.name, f"holds {member.storage / plant.hours:.4g} {plant.time_unit}", 0.0)
            )
    return tuple(blocks)


def _arrangement(stage: Stage) -> str:
    sizes = [f"{100 * unit.capacity:.3g}%" for unit in stage.units]
    if len(set(sizes)) == 1:
        text = f"{stage.installed} × {sizes[0]}"
    else:
        text = " + ".join(sizes) if len(sizes) < 4 else f"{len(sizes)} unlike units"
    standby = f", {stage.installed - stage.running} standby" if stage.running < stage.installed else ""
    return text + standby + (f", {stage.needed} needed" if stage.needed > 1 else "")


def _written_states(plant: Plant, kind: str) -> StateDiagram:
    assert plant.chain
    chain, solved = plant.chain, WrittenChain(plant)
    if len(chain.states) > MOST_STATES:
        raise InputError(
            f"the chain is past the limit of {MOST_STATES} states for this. Use --kind prism.", plant.place
        )
    shares = dict(zip(solved.names, solved.shares.tolist(), strict=True))
    states = tuple(
        State(name, "", output, shares.get(name, 0.0)) for name, output in zip(chain.states, chain.outputs, strict=True)
    )
    moves = zip(chain.transitions, chain.written_rates, strict=True)
    transitions = tuple(
        Transition(source, target, rate * plant.hours, text) for (source, target, rate), text in moves if rate
    )
    symbols = tuple(Symbol(name, "parameter", value) for name, value in plant.parameters.items())
    warnings = (*plant.warnings, *solved.warnings)
    return StateDiagram(
        plant.name, kind, plant.time_unit, solved.method, solved.detail, states, transitions, symbols, warnings
    )


def _generated_states(plant: Plant, kind: str) -> StateDiagram:
    solved = _exactly(lambda: Markov(plant, MOST_STATES))
    found, chain = solved.found, solved.chain
    failed = [[local.failed[state] for state in found.stage_states(n)] for n, local in enumerate(found.stages)]
    conditions = [_condition(plant, counts) for counts in zip(*failed, strict=True)]
    rows = zip(conditions, found.outputs.tolist(), solved.shares.tolist(), strict=True)
    states = tuple(State(f"S{number}", *row) for number, row in enumerate(rows))
    symbols = [_symbols(plant, n, stage) for n, stage in enumerate(plant.stages, 1)]
    transitions = []
    for source, target, hourly, cause in zip(chain.source, chain.target, chain.rate, found.cause, strict=True):
        (stage, side), rate = divmod(int(cause), 2), float(hourly) * plant.hours
        transitions.append(Transition(int(source), int(target), rate, _in_symbols(rate, symbols[stage][side])))
    named = {transition.symbol.lstrip("0123456789") for transition in transitions}
    used = tuple(symbol for pair in symbols for side in pair for symbol in side if symbol.name in named)
    return StateDiagram(
        plant.name,
        kind,
        plant.time_unit,
        solved.method,
        solved.detail,
        states,
        tuple(transitions),
        used,
        plant.warnings,
    )


def _slots(stage: Stage) -> list[tuple[str, float, float]]:
    """The name, failure rate and repair rate of each mode of each kind of unit."""
    return [
        (" ".join(filter(None, (u.name, m.name))), m.failure.rate, m.repair.rate) for u in stage.units for m in u.modes
    ]


def _condition(plant: Plant, failed: Sequence[tuple[int, ...]]) -> str:
    return "; ".join(filter(None, map(_trouble, plant.stages, failed))) or "all well"


def _trouble(stage: Stage, failed: tuple[int, ...]) -> str:
    parts = [f"{count} {name}".strip() for (name, _, _), count in zip(_slots(stage), failed, strict=True) if count]
    return f"{stage.name}: {', '.join(parts)} failed" if parts else ""


def _symbols(plant: Plant, number: int, stage: Stage) -> tuple[list[Symbol], list[Symbol]]:
    slots, failures, repairs = _slots(stage), [], []
    for place, (name, failure, repair) in enumerate(slots, 1):
        index, whose = (f"{number}.{place}", f"{stage.name}, {name}") if len(slots) > 1 else (str(number), stage.name)
        failures.append(Symbol(f"λ{index}", f"failure rate of {whose}", failure * plant.hours))
        repairs.append(Symbol(f"μ{index}", f"repair rate of {whose}", repair * plant.hours))
    return failures, repairs


def _in_symbols(rate: float, symbols: list[Symbol]) -> str:
    """A whole multiple of one symbol, if just one fits. Otherwise the number itself."""
    times = [(rate / symbol.value, symbol.name) for symbol in symbols if 0 < symbol.value <= rate * (1 + 1e-9)]
    fits = [(round(count), name) for count, name in times if abs(count - round(count)) < 1e-9]
    return f"{fits[0][0] if fits[0][0] > 1 else ''}{fits[0][1]}" if len(fits) == 1 else f"{rate:.10g}"
