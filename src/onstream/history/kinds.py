"""Whose fault a stop is: the equipment's own failure, planned work, or something outside it."""

import re
from collections.abc import Callable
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

_UNPLANNED = re.compile(
    r"\b(un|non|not|nicht|no) ?(planned|scheduled|geplant)|\b(forced|corrective|emergency|breakdown)\b|^(cm|em|u[123])$"
)
_PLANNED = re.compile(r"\b(planned|scheduled|pr[eé]venta?t?i[vf]\w*|geplant\w*)\b|^(pm|ppm|pdm|po|overhaul|wartung)$")
_EXTERNAL = re.compile(r"extern(al)?( (cause|stop|outage))?")
_SOUNDS_EXTERNAL = re.compile(
    r"shortage|power (failure|cut|outage|dip)|\bgrid\b|^no \w+$|starv|weather|ambient|curtail|strike|(up|down)stream|"
    r"shutdown|change ?over|^(plant )?maintenance$|holiday|environmental|^(lunch|break|cleaning|set ?up)$"
)
_SOUNDS_RUNNING = re.compile(
    r"ok|run(ning)?|normal( operation)?|produc(ing|tion)|operating|up|in service|warning|info(rmation(al)?)?|"
    r"can|cancell?ed|void|rejected|storniert|dlfl"
)
_SOUNDS_PLANNED = re.compile(r"^(insp|cal\b|calib|lub|routine|serv|cbm|condition|project|modif|[pz]m ?0?[2-9]$|m[13]$)")
_YES, _NO = ("yes", "y", "true", "1", "x", "ja"), ("no", "n", "false", "0", "nein")


def _words(name: str) -> str:
    return name.casefold().replace("_", " ").replace("-", " ")


def tells_kinds(header: str, names: list[str]) -> bool:
    """Whether a column that was given no role sets planned or external stops apart from failures."""
    words = list(map(_words, names))
    failures = [bool(_UNPLANNED.search(name) or name in ("failure", "fault", "trip")) for name in words]
    others = [bool(_PLANNED.search(name) or _EXTERNAL.fullmatch(name)) for name in words]
    if len(set(words)) > 20 or not any(other > failure for other, failure in zip(others, failures, strict=True)):
        return False
    classifies = re.search(r"\b(cat(egory)?|nature|class\w*|type|kind|group|kategorie)\b", header)
    return bool(classifies) or (any(failures) and sum(map(max, failures, others)) > 0.6 * len(words))


def _rows_with(column: Named, test: Callable[[str], object]) -> NDArray[np.bool_]:
    names, codes = column
    return np.array([bool(test(_words(name))) for name in names])[codes]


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
                fix = "Name the column of causes with --map cause=HEADER."
                if known:
                    fix = f"{suggestion(pattern, known[:2000])} If another column holds it, add --map type=HEADER."
                raise InputError(f"no cause or type is {quoted(pattern)}. {fix}", Place(flag))
            found |= np.logical_or.reduce(hits)
    return found


def kinds_of(
    causes: Named | None, types: Named | None, type_header: str, rows: int, options: LogOptions, warnings: list[str]
) -> tuple[Codes, NDArray[np.bool_]]:
    """Each row's kind, and whether it is planned work that renews the equipment."""
    columns = [column for column in (causes, types) if column]
    written = {
        "failure": options.get("failure"),
        "planned": options.get("planned"),
        "external": options.get("external"),
        "renews": options.get("renews"),
    }
    said = {key: _matching(as_list(patterns), columns, f"--{key}", rows) for key, patterns in written.items()}
    otherwise = EXTERNAL if written["failure"] else FAILURE
    kinds = np.full(rows, otherwise)
    for column in columns:  # the type comes last, and so outranks the cause
        kinds[_rows_with(column, _PLANNED.search)] = PLANNED
        kinds[_rows_with(column, _EXTERNAL.fullmatch)] = EXTERNAL
        kinds[_rows_with(column, _UNPLANNED.search) & (kinds == PLANNED)] = otherwise
    if types and (asks := re.search(r"(un)?(planned|scheduled|geplant)|(forced)", type_header.casefold())):
        planned, unplanned = (_NO, _YES) if asks[1] or asks[3] else (_YES, _NO)
        kinds[_rows_with(types, planned.__contains__)] = PLANNED
        kinds[_rows_with(types, unplanned.__contains__) & (kinds == PLANNED)] = otherwise
    for kind in (FAILURE, EXTERNAL, PLANNED):
        kinds[said[KINDS[kind]]] = kind
    kinds[said["renews"]] = PLANNED
    unguided = not any(written[key] for key in KINDS)
    if unguided and (odd := _failures_that_sound(causes, kinds, _SOUNDS_EXTERNAL)):
        warnings.append(
            f"{listed(odd, most=5)} count{'s' * (len(odd) == 1)} as the equipment's own failure, which shortens "
            "its MTBF. If that is wrong, use --external CAUSE or --planned CAUSE."
        )
    unsorted_types = types and len(types[0]) > 1 and not (written["failure"] or written["planned"])
    if unsorted_types and (odd := _failures_that_sound(types, kinds, _SOUNDS_PLANNED)):
        warnings.append(
            f"work of the type {listed(odd, 'or', most=5)} counts as failure, which shortens MTBF. "
            "If it is planned, add --planned and its name."
        )
    return kinds, said["renews"]


def _failures_that_sound(column: Named | None, kinds: Codes, words: re.Pattern[str]) -> list[str]:
    if column is None or len(column[0]) > 200:
        return []
    counted = (column[0][code] for code in np.unique(column[1][kinds == FAILURE]))
    return [quoted(name) for name in counted if words.search(_words(name))]


def not_stops(header: str, names: list[str]) -> list[str]:
    """A warning for each name that sounds as if the equipment ran on, as in a list of states or alarms."""
    return [
        f"rows whose {quoted(header)} is {quoted(name)} count as stops. "
        f'If they are none, add --where "{header}!={name}".'
        for name in names[:200]
        if _SOUNDS_RUNNING.fullmatch(_words(name))
    ]


def not_breakdowns(header: str, names: list[str]) -> list[str]:
    """A warning for a column that marks only some orders as breakdowns, as in SAP and Maximo."""
    marks = [name for name in names if name.casefold() in _YES]
    if not 0 < len(marks) < len(names) or any(name.casefold() not in ("", *_YES, *_NO) for name in names):
        return []
    return [
        f'rows not marked under {quoted(header)} count as stops. If they are none, add --where "{header}={marks[0]}".'
    ]
