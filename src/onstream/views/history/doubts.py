"""Slips in a log that change its figures, and that only its owner can settle."""

from collections.abc import Iterator, Mapping
from difflib import SequenceMatcher

from onstream.history.remarks import Reading
from onstream.inputs.errors import listed, quoted

_MOST_NAMES, _MOST_SLIPS = 200, 3
_RARE, _TIMES_COMMONER = 2, 10  # a misspelling has few rows, and the true name far more
_SHORTEST_WORD, _LIKENESS = 5, 0.85


def missing_cause(reading: Reading) -> Iterator[str]:
    if reading.unused and not reading.columns.keys() & {"cause", "type"}:
        yield (
            "No column was taken for the cause, so every stop counts as a failure. If it is among those not used "
            f"({listed(map(quoted, reading.unused), most=4)}), say so with --map cause=HEADER."
        )


def misspelt_equipment(counts: Mapping[str, int]) -> list[str]:
    """`counts` holds how often each name occurs."""
    if len(counts) > _MOST_NAMES:
        return []
    return [
        f"{quoted(rare)} counts as equipment of its own. If it means {quoted(usual)}, mend it in the log."
        for rare, few in counts.items()
        if few <= _RARE
        for usual, many in counts.items()
        if many >= _TIMES_COMMONER * max(few, 1) and _is_slip(rare, usual)
    ][:_MOST_SLIPS]


def _is_slip(name: str, other: str) -> bool:
    """Whether they differ only inside one long word. Sister machines differ at its end, or by a number."""
    words, others = name.casefold().split(), other.casefold().split()
    if len(words) != len(others):
        return False
    unlike = [pair for pair in zip(words, others, strict=True) if pair[0] != pair[1]]
    if len(unlike) != 1:
        return False
    word, usual = unlike[0]
    plain = (word + usual).isalpha() and len(usual) >= _SHORTEST_WORD
    same_ends = (word[0], word[-1]) == (usual[0], usual[-1])
    return plain and same_ends and SequenceMatcher(None, word, usual).ratio() >= _LIKENESS
