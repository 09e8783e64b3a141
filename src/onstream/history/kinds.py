"""Whose fault a stop is: the equipment's own failure, planned work, or something outside it."""

import re
from fnmatch import fnmatchcase

import numpy as np
from numpy.typing import NDArray

from onstream.history.options import LogOptions, as_list
from onstream.inputs.columns import Codes
from onstream.inputs.errors import InputError, Place, listed, quoted, suggestion
from onstream.inputs.tables import same_text

KINDS = ("failure", "planned", "external")
FAILURE, PLANNED, EXTERNAL = range(3)
Named = tuple[list[str], Codes]  # the distinct names in a column, and each row's

_PLANNED = re.compile(
    r"(?<!non.)(?<!not )(?<!un-)\b(planned|scheduled|preventa?t?ive|geplant\w*)\b|^(pm|ppm|overhaul)$"
)
_SOUNDS_EXTERNAL = re.compile(
    r"shortage|power (failure|cut|outage|dip)|\bgrid\b|^no \w+$|starv|weather|ambient|curtail|strike|(up|down)stream|"
    r"shutdown|change ?over|^maintenance$|holiday"
)


def _matching(patterns: list[str], columns: list[Named], flag: str, rows: int) -> NDArray[np.bool_]:
    found = np.zeros(rows, bool)
    known = [name for names, _ in columns for name in names]
    folded = set(map(same_text, known)) if patterns else set()
    for written in patterns:
        for pattern in [written] if same_text(written) in folded else written.split(","):
            wanted = same_text(pattern).replace("[", "[[]")
            hits = [
                np.array([fnmatchcase(same_text(name), wanted) for name in names])[codes] for names, codes in columns
            ]
            if not any(hit.any() for hit in hits):
                fix = (
                    suggestion(pattern, known[:2000]) if known else "Name the column of causes with --map cause=HEADER."
                )
                raise InputError(f"no cause or type is {quoted(pattern)}. {fix}", Place(flag))
            found |= np.logical_or.reduce(hits)
    return found


def kinds_of(
    causes: Named | None, types: Named | None, type_header: str, rows: int, options: LogOptions, warnings: list[str]
) -> tuple[Codes, NDArray[np.bool_]]:
    """Each row's kind, and whether it is planned work that renews the equipment."""
    columns = [column for column in (causes, types) if column]
    said = {key: _matching(as_list(options.get(key)), columns, f"--{key}", rows) for key in (*KINDS, "renews")}  # type: ignore[arg-type]
    kinds = np.full(rows, EXTERNAL if options.get("failure") else FAILURE)
    for names, codes in columns:
        kinds[np.array([bool(_PLANNED.search(name.casefold())) for name in names])[codes]] = PLANNED
    if types and re.fullmatch(r"(un)?planned\W*|scheduled\W*|geplant\W*", type_header.casefold()):
        answers = (
            ("no", "n", "false", "0")
            if type_header.casefold().startswith("un")
            else ("yes", "y", "true", "1", "x", "ja")
        )
        kinds[np.array([name.casefold() in answers for name in types[0]])[types[1]]] = PLANNED
    for kind in (FAILURE, EXTERNAL, PLANNED):
        kinds[said[KINDS[kind]]] = kind
    kinds[said["renews"]] = PLANNED
    if causes and len(causes[0]) <= 200 and not any(options.get(key) for key in KINDS):
        counted = set(causes[1][kinds == FAILURE].tolist())
        if odd := [
            quoted(name)
            for n, name in enumerate(causes[0])
            if n in counted and _SOUNDS_EXTERNAL.search(name.casefold())
        ]:
            warnings.append(
                f"{listed(odd, most=5)} count{'s' * (len(odd) == 1)} as the equipment's own failure, which shortens its MTBF. "
                "If that is wrong, use --external CAUSE or --planned CAUSE."
            )
    return kinds, said["renews"]
