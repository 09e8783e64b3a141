"""What `Chain` does in NumPy for small chains, without the large temporary arrays."""

from onstream.engines.measures import Indices, Mask
from onstream.laws.distributions import Floats


def rates_into(first: Indices, target: Indices, rate: Floats, states: Mask, sums: Floats) -> None:
    for state in range(len(sums)):
        total = 0.0
        for move in range(first[state], first[state + 1]):
            total += rate[move] * states[target[move]]
        sums[state] = total


def project(
    first: Indices, target: Indices, rate: Floats, kept: Mask, numbers: Indices, new: tuple[Indices, Indices, Floats]
) -> None:
    new_first, new_target, new_rate = new
    source = count = 0
    for state in range(len(kept)):
        if kept[state]:
            to_start = 0.0  # many stops may all lead there, and one move does for them
            for move in range(first[state], first[state + 1]):
                number = numbers[target[move]]
                to_start += rate[move] * (number == 0)
                new_target[count], new_rate[count] = number, rate[move]
                count += (number > 0) & (number != source)  # or else the next move takes its place
            if source and to_start:
                new_target[count], new_rate[count] = 0, to_start
                count += 1
            source += 1
            new_first[source] = count
