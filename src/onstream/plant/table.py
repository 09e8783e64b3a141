"""A table with one row per stage, as the tree that the same plant in YAML would give."""

import re
from pathlib import Path

from onstream.inputs.decimal_marks import decimal_mark, is_ambiguous, with_point
from onstream.inputs.document import Block, Node, block_at, items_at, text_at
from onstream.inputs.errors import InputError, Place, closest, listed, located, quoted, suggestion
from onstream.inputs.quantities import HOURS
from onstream.inputs.tables import Column, Table, fold, is_blank, read_table
from onstream.inputs.yaml_file import parse_yaml
from onstream.plant import limits
from onstream.plant.spec import StageSpec, TankSpec
from onstream.plant.table_choice import TableChoice

_KEYS = tuple(StageSpec.model_fields | TankSpec.model_fields)
_NAME_HEADERS = ("stage", "stage_name", "equipment", "equipment_name", "tag", "asset")
_TEXT_KEYS = ("name", "crew", "spare", "failure_per", "hidden")
_RATE_KEYS = tuple(key for key in _KEYS if key.endswith("_rate"))
_SHARE_KEYS = ("capacity", "start_failure", "repair_restores", "catch_up", "initial")
_COUNT_KEYS = ("units", "running", "needed", "repairers")
_UNITLESS_KEYS = (*_TEXT_KEYS, *_COUNT_KEYS, "repair_cost", "modes", "preventive", "evidence")
_NO_UNIT = ("", "-", "share", "fraction")
_MULTIPLE = re.compile(r"[(\[].*(?:[02-9]|million|thousand)", re.IGNORECASE)  # as in "(1e-6/h)" or "(per 1000 h)"
_BARE_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")


def read_plant_table(path: Path, choice: TableChoice, warnings: list[str]) -> Block:
    known = {*_KEYS, *_NAME_HEADERS, *(fold(header) for _, header in choice.headers)}
    table = read_table(
        path,
        lambda c: c.key in known or fold(c.header) in known,
        warnings,
        sheet=choice.sheet,
        limit=limits.TABLE_BYTES,
    ).where(choice.where)
    columns = _columns(table, choice, warnings)
    warnings += (located(f"this row was left out: {why}.", table.place(number)) for number, why in table.left_out)
    if not table.rows:
        raise InputError("there are no stages under the headers. Add a row for each.", table.header_place())
    numeric = [column.index for key, column in columns.items() if key not in _TEXT_KEYS]
    mark = decimal_mark(row[index] for row in table.rows for index in numeric) if table.separator else "."
    if not table.separator:
        _check_typed_numbers(table, [column for column in columns.values() if column.index in numeric])
    units = {key: _unit_of(table, key, column, warnings) for key, column in columns.items()}
    stages = []
    for row, number in zip(table.rows, table.numbers, strict=True):
        if any(row[len(table.columns) :]):
            cause = f"this row has more cells than there are headers. Quote any value that holds {table.separator!r}."
            raise InputError(cause, table.place(number))
        stage = block_at({}, table.place(number))
        for key, column in columns.items():
            cell, place = row[column.index], table.place(number, column)
            if cell and (key == "name" or not is_blank(cell)):
                if key not in _TEXT_KEYS and table.separator:
                    cell = _plain_number(cell, mark, table.separator, place)
                stage[text_at(key, place)] = _value(key, cell, units[key], place, warnings)
        stages.append(stage)
    top = Place(table.source)
    return block_at({"stages": items_at(stages, top)}, top)


def _columns(table: Table, choice: TableChoice, warnings: list[str]) -> dict[str, Column]:
    place = table.header_place()
    mapped = {}
    for key, header in choice.headers:
        if key not in _KEYS:
            raise InputError(f"--map: a stage has no key {quoted(key)}. {suggestion(key, _KEYS)}")
        mapped[key] = table.column(header, "--map")
    found: dict[str, Column] = {}
    unused = []
    for column in table.columns:
        key = next((key for key in (fold(column.header), column.key) if key in _KEYS), "")
        if column in mapped.values():
            continue
        if key in found:
            cause = f"both {quoted(found[key].header)} and {quoted(column.header)} give {key}. Keep one."
            raise InputError(cause, place)
        if key and key not in mapped:
            found[key] = column
        elif any(row[column.index] for row in table.rows):
            unused.append(column)
    found |= mapped
    if "name" not in found:
        name = next((column for column in unused if column.key in _NAME_HEADERS), None)
        if not name:
            headers = listed(quoted(column.header) for column in table.columns if column.header)
            raise InputError(
                f'no column is headed "name" among {headers}. Rename one, or use --map name=HEADER.', place
            )
        found["name"] = name
        unused.remove(name)
    for column in unused:
        if near := closest(column.key, (key for key in _KEYS if key not in found), cutoff=0.75):
            cause = f"a stage has no key {quoted(column.header)}. Did you mean {quoted(near)}? Rename the column."
            raise InputError(cause, table.header_place(column))
    if unused:
        headers = listed(quoted(column.header or f"column {column.index + 1}") for column in unused)
        warnings.append(located(f"not used, since a stage has no such key: {headers}.", place))
    return found


def _unit_of(table: Table, key: str, column: Column, warnings: list[str]) -> str:
    """What follows each bare number of a column: "h", "/y", "%" or nothing."""
    place, unit = table.header_place(column), column.unit
    if key in _UNITLESS_KEYS or unit.casefold() in _NO_UNIT:
        return ""
    if unit == "%" and key in _SHARE_KEYS:
        cells = (row[column.index].replace(",", ".") for row in table.rows)
        bare = [float(cell) for cell in cells if _BARE_NUMBER.fullmatch(cell)]
        return _percent_or_fraction(key, max(bare, default=0), table, place, warnings)
    if not _MULTIPLE.search(column.header):
        if key in _RATE_KEYS and unit.removeprefix("/") in HOURS:
            return "/" + unit.removeprefix("/")
        if unit in HOURS and (key == "initial" or key not in _SHARE_KEYS):
            return unit
    example = "1/h" if key in _RATE_KEYS else "%" if key in _SHARE_KEYS else "h"
    cause = f"the unit in {quoted(column.header)} is not known for {key}."
    raise InputError(f'{cause} Use one like "{key} ({example})", and convert the values.', place)


def _percent_or_fraction(key: str, largest: float, table: Table, place: Place, warnings: list[str]) -> str:
    """A workbook stores a cell that shows 60% as 0.6, whatever its header says."""
    if key in ("capacity", "catch_up", "repair_restores") and largest <= 2:
        return ""
    if table.sheet is not None and 0 < largest <= 1:
        message = f"{largest:g} was read as {largest:g}%. If the cell shows {100 * largest:g}%, take % off the header."
        warnings.append(located(message, place))
    return "%"


def _check_typed_numbers(table: Table, columns: list[Column]) -> None:
    """A workbook's own numbers have a decimal point, but in text that was typed as 25.000 it may group thousands."""
    cells = [(row[c.index], number, c) for row, number in zip(table.rows, table.numbers, strict=True) for c in columns]
    has_decimal_commas = any(decimal_mark([cell]) == "," for cell, _, _ in cells)
    for cell, number, column in cells:
        if is_ambiguous(cell) and "." in cell and (has_decimal_commas or cell.endswith("0")):
            cause = f"{quoted(cell)} may hold a decimal mark or a thousands mark."
            raise InputError(f"{cause} Enter the table's numbers as numbers, not as text.", table.place(number, column))


def _plain_number(cell: str, mark: str | None, separator: str, place: Place) -> str:
    if mark:
        return with_point(cell, mark)
    if is_ambiguous(cell) and ("," in cell or separator == ";"):
        cause = f"{quoted(cell)} may hold a decimal mark or a thousands mark, and no other cell tells which."
        raise InputError(f"{cause} Write it without a thousands mark, or with one more decimal.", place)
    return with_point(cell, decimal_mark([cell]) or ".")


def _value(key: str, cell: str, unit: str, place: Place, warnings: list[str]) -> Node:
    if key not in _TEXT_KEYS and cell.startswith(("{", "[")):
        node = parse_yaml(cell, str(place), warnings, numbered=False)
        return _law_in(node, unit, place) if unit in HOURS else node
    return text_at(f"{cell} {unit}" if unit and _BARE_NUMBER.fullmatch(cell) else cell, place)


def _law_in(node: Node, unit: str, place: Place, key: str = "") -> Node:
    """A header's unit holds for the bare times inside a law too."""
    if isinstance(node, Block):
        return block_at({name: _law_in(child, unit, place, name) for name, child in node.items()}, node.place)
    if isinstance(node, list):
        return items_at((_law_in(item, unit, place, key) for item in node), node.place)
    if key == "mu" and unit != "h":
        raise InputError(f"mu cannot take the header's unit, {unit}. Give the law's mean and sd.", place)
    if key in ("shape", "sigma", "mu") or not _BARE_NUMBER.fullmatch(node):
        return node
    return text_at(f"{node}{'/' if key == 'rate' else ' '}{unit}", node.place)
