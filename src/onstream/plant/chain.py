"""Building a chain that a file gives state by state."""

from typing import Any

from onstream.inputs import quantities
from onstream.inputs.document import place_of
from onstream.inputs.errors import InputError, printable, quoted, suggestion
from onstream.inputs.quantities import Scope
from onstream.inputs.schema import clean_name, read_value
from onstream.plant import limits
from onstream.plant.model import StateChain
from onstream.plant.spec import ChainSpec


def read_chain(spec: ChainSpec, scope: Scope) -> StateChain:
    numbers = {name: number for number, name in enumerate(spec.states)}
    if not numbers:
        raise InputError('the chain has no states. List them as "name: output".', spec.place("states"))
    if len(numbers) > limits.WRITTEN_STATES:
        cause = f"the chain is past the limit of {limits.WRITTEN_STATES:,} states. Describe it as stages."
        raise InputError(cause, spec.place("states"))
    if not isinstance(spec.transitions, list):
        raise InputError('transitions must be a list of "- [from, to, rate]" lines.', spec.place("transitions"))
    transitions = []
    seen: set[tuple[int, int]] = set()
    for row in spec.transitions:
        source, target, rate = _transition(row, numbers, scope)
        if (source, target) in seen:
            scope.warn(f"{_subject(row)} is given more than once, and the rates were added.", row)
        seen.add((source, target))
        transitions.append((source, target, rate))
    written = tuple(printable(row[2]) for row in spec.transitions)
    return StateChain(tuple(numbers), tuple(spec.states.values()), tuple(transitions), written)


def _transition(row: Any, numbers: dict[str, int], scope: Scope) -> tuple[int, int, float]:
    if not (isinstance(row, list) and len(row) == 3 and all(isinstance(cell, str) for cell in row)):
        cause = "a transition is [from, to, rate]. If its rate holds a comma, put quotes round the rate."
        raise InputError(cause, place_of(row))
    for state in row[:2]:
        if clean_name(state) not in numbers:
            raise InputError(f"there is no state {quoted(state)}. {suggestion(state, numbers)}", place_of(state))
    source, target = (numbers[clean_name(state)] for state in row[:2])
    rate = read_value(quantities.rate, row[2], scope, _subject(row))
    if rate < 0:
        raise InputError(f"{_subject(row)} is negative. Give 0 or more.", place_of(row[2]))
    if source == target:
        raise InputError(f"{_subject(row)} leads nowhere. Check its states.", place_of(row))
    return source, target, rate


def _subject(row: list[str]) -> str:
    return f"the rate from {quoted(row[0])} to {quoted(row[1])}"
