"""The table of ratings: which row holds which rater and cause. Every rater must have one row for every cause."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from onstream.inputs.columns import Cells, Codes, name_key
from onstream.inputs.errors import InputError, Place, closest, listed, quoted, suggestion
from onstream.inputs.flags import choice_flag
from onstream.inputs.tables import Column, Table, fold, is_blank, read_table
from onstream.risk import limits
from onstream.risk.spec import CauseSpec, FmeaSpec, RaterSpec

Named = TypeVar("Named", RaterSpec, CauseSpec)
SOLE_RATER = "Team"
_HEADERS = {  # the likeliest first
    "rater": "rater raters expert assessor rated_by evaluator person member who",
    "cause": "cause causes failure_cause cause_of_failure failure_mode mode failure name id",
    "component": "component equipment item part",
    "description": "description",
    "note": "note notes comment comments remark remarks",
}
_MOST_BYTES = 20_000_000
_SUMMARIES = {"mean", "average", "avg", "median", "maximum", "minimum", "weight", "weights", "weighting", "scale"}


@dataclass(frozen=True, eq=False)
class Sheet:
    """Raters and causes are in the order of their names, so that the order of the rows changes nothing."""

    cells: Cells
    raters: list[str]
    causes: list[str]
    rows: Codes  # by rater and cause
    columns: dict[str, Column]  # by criterion
    about: dict[str, Column]  # those that are not ratings, by what they hold

    def text(self, rater: int, cause: int, column: Column) -> str:
        return self.cells.table.rows[self.rows[rater, cause]][column.index]

    def said_of_cause(self, cause: int, what: str) -> str:
        """Its component or description, which one of its rows is enough to give."""
        if what not in self.about:
            return ""
        texts = (self.text(rater, cause, self.about[what]) for rater in range(len(self.raters)))
        return next((" ".join(text.split()) for text in texts if not is_blank(text)), "")


def read_sheet(
    path: Path,
    spec: FmeaSpec,
    rated: list[str],
    warnings: list[str],
    where: Sequence[str] = (),
    headers: Mapping[str, str] | None = None,
) -> Sheet:
    """`rated` names the criteria that must have a column, and `headers` any columns that are called otherwise."""
    criteria = [criterion.name for criterion in spec.criteria]
    mapped = {choice_flag(role, "--map", [*criteria, *_HEADERS]): header for role, header in (headers or {}).items()}
    known = {*map(fold, [*criteria, *mapped.values()]), *" ".join(_HEADERS.values()).split()}
    table = read_table(
        path, lambda column: bool(known & _spellings(column)), warnings, sheet=spec.sheet, limit=_MOST_BYTES
    )
    table = table.where([where] if isinstance(where, str) else where)
    if table.merged:  # ratings are never added up, so a number that is merged down belongs to each row
        filled = zip(*(table.labels(column.index) for column in table.columns), strict=True)
        table = replace(table, rows=list(map(list, filled)))
    columns, about = _columns(table, criteria, rated, mapped, warnings)
    if not table.rows:
        raise InputError("there are no ratings under the headers. Add a row for each cause.", Place(table.source))
    warnings += [f"{table.place(number)}: left out, since {reason}." for number, reason in table.left_out]
    for row, number in zip(table.rows, table.numbers, strict=True):
        if any(row[len(table.columns) :]):
            cause = "this row has more cells than there are headers. Put quotes round a value that holds a comma."
            raise InputError(cause, table.place(number))
    cells = Cells(table, warnings)
    causes = _names(cells, about["cause"], "cause", limits.CAUSES)
    if "rater" in about:
        raters = _names(cells, about["rater"], "rater", limits.RATERS)
    else:
        raters = [spec.raters[0].name if spec.raters else SOLE_RATER], np.zeros(len(table.rows), np.intp)
    components = table.labels(about["component"].index) if "component" in about else [""] * len(table.rows)
    sheet = Sheet(cells, raters[0], causes[0], _rows(table, raters, causes, components), columns, about)
    warnings += _doubts_on_components(sheet, components)
    return sheet


def _doubts_on_components(sheet: Sheet, components: list[str]) -> Iterator[str]:
    for cause, rows in zip(sheet.causes, sheet.rows.T.tolist(), strict=True):
        named = {name_key(components[row]): quoted(components[row]) for row in rows if not is_blank(components[row])}
        if len(named) > 1:
            yield (
                f"{sheet.cells.place_of(sheet.about['component'], max(rows))}: {quoted(cause)} stands under "
                f"{listed(named.values())}, and was ranked as one cause. If they differ, give each its own name."
            )


def _spellings(column: Column) -> set[str]:
    return {fold(column.header), column.key}


def _columns(
    table: Table, criteria: list[str], rated: list[str], mapped: dict[str, str], warnings: list[str]
) -> tuple[dict[str, Column], dict[str, Column]]:
    named = {role: table.column(header, "--map") for role, header in mapped.items()}
    free = [column for column in table.columns if column.header and column not in named.values()]
    header_row = table.header_place()

    def take(name: str) -> Column | None:
        found = [c for c in free if fold(c.header) == fold(name)] or [c for c in free if c.key == fold(name)]
        if len(found) > 1:
            raise InputError(f"two columns are headed {quoted(name)}. Keep one.", header_row)
        return free.pop(free.index(found[0])) if found else None

    columns = {name: column for name in criteria if (column := named.get(name) or take(name))}
    about = {
        what: column
        for what, headers in _HEADERS.items()
        if (column := named.get(what) or next(filter(None, map(take, headers.split())), None))
    }
    if "cause" not in about:
        raise InputError('there is no column of causes. Head it "cause", or add --map cause=HEADER.', header_row)
    for name in rated:
        if name not in columns:
            near = closest(name, (column.header for column in free))
            fix = f"Is it {quoted(near)}? Spell the two alike." if near else "Add one, or remove the criterion."
            raise InputError(f"there is no column for the criterion {quoted(name)}. {fix}", header_row)
    unread = [column for column in table.columns if column in free or not column.header]
    if used := [quoted(c.header or "(no header)") for c in unread if any(row[c.index] for row in table.rows)]:
        warnings.append(f"{table.source}: no criterion is called {listed(used, 'or')}, so that was not read.")
    return columns, about


def _names(cells: Cells, column: Column, what: str, most: int) -> tuple[list[str], Codes]:
    for row, texts in enumerate(cells.table.rows):
        if not texts[column.index]:
            raise InputError(f"the {what} is missing. Name one in every row.", cells.place_of(column, row))
    # Elsewhere "Nat", "NA" and "None" stand for a blank, but here they are names.
    like_blank = next((texts[column.index] for texts in cells.table.rows if is_blank(texts[column.index])), "")
    names, codes = cells.names(column, like_blank)
    if len(names) > most:
        cause = f"{len(names):,} {what}s are past the limit of {most:,}. Split the table."
        raise InputError(cause, Place(cells.table.source))
    for name in names:
        if fold(name) in _SUMMARIES:
            cells.warnings.append(
                f"{cells.place_of(column, codes.tolist().index(names.index(name)))}: {quoted(name)} was counted as a "
                f"{what}. If it is none, delete it, or add --where {quoted(f'{column.header}!={name}')}."
            )
    order = sorted(range(len(names)), key=lambda index: name_key(names[index]))
    return [names[index] for index in order], np.argsort(order)[codes]


def _rows(
    table: Table, raters: tuple[list[str], Codes], causes: tuple[list[str], Codes], components: list[str]
) -> Codes:
    (rater_names, rater_codes), (cause_names, cause_codes) = raters, causes
    rows = np.full((len(rater_names), len(cause_names)), -1)
    for row, (rater, cause) in enumerate(zip(rater_codes, cause_codes, strict=True)):
        if rows[rater, cause] >= 0:
            earlier = table.place(table.numbers[rows[rater, cause]]).spot
            fix = 'Keep one row, or name each row\'s rater in a column headed "rater".'
            if name_key(components[row]) != name_key(components[rows[rater, cause]]):
                fix = "A cause is known by its name alone, so put the component in that name."
            raise InputError(
                f"{quoted(rater_names[rater])} has already rated {quoted(cause_names[cause])}, at {earlier}. {fix}",
                table.place(table.numbers[row]),
            )
        rows[rater, cause] = row
    if (rows < 0).any():
        # A misspelt name has the fewest rows, so the gap to report is in the emptiest line of the grid.
        gaps = (rows < 0) * ((rows < 0).mean(axis=0) + (rows < 0).mean(axis=1, keepdims=True))
        rater, cause = np.unravel_index(gaps.argmax(), gaps.shape)
        by_rater = (rows[rater] < 0).mean() > (rows[:, cause] < 0).mean()
        raise InputError(
            f"{quoted(rater_names[rater])} has no row for {quoted(cause_names[cause])}, so its ratings are missing. "
            f"Add the row, or check how this row spells its {'rater' if by_rater else 'cause'}.",
            table.place(table.numbers[(rows[rater] if by_rater else rows[:, cause]).max()]),
        )
    return rows


def among(specs: list[Named] | None, names: list[str]) -> list[Named]:
    keys = set(map(name_key, names))
    return [spec for spec in specs or () if name_key(spec.name) in keys]


def matched(specs: list[Named] | None, names: list[str], what: str) -> dict[int, Named]:
    """The raters or causes that the YAML file describes, by where they stand in the sheet."""
    indices = {name_key(name): index for index, name in enumerate(names)}
    for spec in specs or ():
        if name_key(spec.name) not in indices:
            cause = f"the ratings have no row for the {what} {quoted(spec.name)}. {suggestion(spec.name, names)}"
            raise InputError(cause, spec.place("name"))
    return {indices[name_key(spec.name)]: spec for spec in specs or ()}
