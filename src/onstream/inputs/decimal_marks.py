"""Telling whether a text table writes 1,200.5 or 1.200,5, from all of its numbers together."""

import re
from collections.abc import Iterable

_NUMBER = re.compile(r"[-+]?[0-9][0-9.,]*")
_SPACED = re.compile(r"(?<=[0-9])[ '’](?=[0-9]{3}(?![0-9]))")
_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPS = {mark: re.compile(rf"(?<=[0-9])[{other} '’](?=[0-9]{{3}}(?![0-9]))") for mark, other in (".,", ",.")}


class OwnNumber(str):
    """A workbook's own 1.234, which has a decimal point whatever was typed as text beside it."""

    __slots__ = ()


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that the cells prove; None where they prove neither, or both."""
    proven = set()
    for cell in cells:
        found = _NUMBER.match(_SPACED.sub("", cell, count=9))
        marks = re.sub("[^.,]", "", found[0]) if found else ""
        if found and marks and not _EITHER.fullmatch(found[0]):
            only_groups = len(marks) > 1 and len(set(marks)) == 1
            proven.add(".,".replace(marks[0], "") if only_groups else marks[-1])
    return proven.pop() if len(proven) == 1 else None


def is_ambiguous(cell: str) -> bool:
    """Whether the cell's number could be a thousand times larger or smaller, as 1,200 could."""
    found = _NUMBER.match(cell)
    return bool(found and _EITHER.fullmatch(found[0]))


def with_point(cell: str, mark: str) -> str:
    """The cell with a decimal point and no grouping of thousands."""
    if re.match(r"[-+]?0[.,]", cell):
        return cell.replace(",", ".", 1)
    return _GROUPS[mark].sub("", cell).replace(mark, ".") if _NUMBER.match(cell) else cell
