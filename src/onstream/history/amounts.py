"""The amounts in a log's rows: running time, cost, labour, and the share of capacity that is lost."""

import re

import numpy as np

from onstream.history.options import LogOptions
from onstream.history.remarks import Remarks
from onstream.history.roles import Roles
from onstream.history.timing import lengths_in
from onstream.history.vocabulary import COST_PARTS, ROLES, score, spoken
from onstream.inputs.columns import Cells, Codes, Floats, time_unit_of
from onstream.inputs.errors import InputError, Place, quoted
from onstream.inputs.quantities import HOURS
from onstream.inputs.tables import Column


def running_times(cells: Cells, roles: Roles, options: LogOptions, remarks: Remarks, equipment: Codes) -> Floats | None:
    if "running" not in roles:
        return None
    column = roles["running"]
    if "running" not in (options.get("columns") or {}) and _is_meter(cells.numbers(column), equipment):
        del roles["running"]
        cells.warnings.append(
            f"{quoted(column.header)} only ever rises, like a meter, so it was not taken for the time between stops."
        )
        return None
    running = lengths_in(cells, column, options, like=roles.get("duration"))
    remarks.leave_out(running < 0, "its running time is negative")
    remarks.doubt(np.isnan(running), "its running time is missing or cannot be read, and counts as none")
    return np.nan_to_num(running)


def _is_meter(readings: Floats, equipment: Codes) -> bool:
    order = np.argsort(equipment, kind="stable")
    steps = np.diff(readings[order])[np.diff(equipment[order]) == 0]
    rises, falls = np.sum(steps > 0), np.sum(steps < 0)
    return bool(rises + falls >= 7 and min(rises, falls) <= 0.03 * (rises + falls))


def costs(cells: Cells, roles: Roles, options: LogOptions, remarks: Remarks) -> tuple[Floats | None, str]:
    """And their header. With no total, labour, materials and the like are added up."""
    if "cost" not in roles:
        return None, ""
    columns = [roles["cost"]]
    if "cost" not in (options.get("columns") or {}) and _is_part_of_cost(roles["cost"]):
        columns = [column for column in cells.table.columns if _is_part_of_cost(column)]
    parts = [np.nan_to_num(_checked(cells, column, cells.numbers(column), remarks)) for column in columns]
    return np.sum(parts, axis=0), " + ".join(column.header for column in columns)


def _is_part_of_cost(column: Column) -> bool:
    return bool(score(column, ROLES["cost"]) and re.search(COST_PARTS, spoken(column)))


def labour(cells: Cells, column: Column | None, remarks: Remarks) -> Floats | None:
    if column is None:
        return None
    return _checked(cells, column, cells.hours(column, HOURS[time_unit_of(column) or "h"]), remarks)


def _checked(cells: Cells, column: Column, amounts: Floats, remarks: Remarks) -> Floats:
    header = quoted(column.header)
    if (unknown := np.isnan(amounts)).any():
        reason = f"its {header} is not a number, and counts as none"
        reason += ". A stray separator may have shifted it" if cells.table.separator else ""
        remarks.doubt(unknown & cells.each(column, bool, bool), reason)
    remarks.doubt(amounts < 0, f"its {header} is negative, and counts as a credit")
    return cells.once(column, amounts)


def shares(cells: Cells, roles: Roles, options: LogOptions, remarks: Remarks) -> Floats:
    """How much of the equipment's capacity each row takes."""
    column = roles.get("lost_capacity") or roles.get("available_capacity")
    if column is None:
        return np.ones(len(cells.table.rows))
    _refuse_mixed_powers(cells, [column, *([roles["capacity"]] if "capacity" in roles else [])])
    amounts, marked = cells.numbers(column), cells.each(column, lambda text: text.endswith("%"), bool)
    whole = _whole(cells, column, amounts[~marked & (amounts > 0)], roles, options.get("capacity"))
    with np.errstate(divide="ignore", invalid="ignore"):
        share = np.where(marked, amounts, amounts / whole)
    share = share if "lost_capacity" in roles else 1 - share
    remarks.leave_out(share < 0, "its lost capacity is negative")
    remarks.doubt(~(share <= 1 + 1e-9), "its lost capacity is missing or above the whole, so it counts as a full stop")
    return np.where(share <= 1, share, 1.0)


def _refuse_mixed_powers(cells: Cells, columns: list[Column]) -> None:
    units: set[str] = set()
    for column in columns:
        written = "\n".join([column.header, column.unit, *cells.distinct(column)[0]])
        units |= set(re.findall(r"(?<![a-z])[kmg]w\b", written.casefold()))
        if len(units) > 1:
            cause = "the capacities are in more than one of kW, MW and GW. Give them all in one."
            raise InputError(cause, cells.table.header_place(column))


def _whole(cells: Cells, column: Column, amounts: Floats, roles: Roles, rating: float | None) -> float | Floats:
    """What stands for all of the capacity, given the column's bare amounts. A workbook keeps 40% as 0.4."""
    if rating is not None and not 0 < rating < np.inf:
        raise InputError("it must be a number above 0.", Place("--capacity"))
    largest = float(amounts.max(initial=0))

    def as_shares(fix: str) -> float:
        if largest:
            cells.warnings.append(f"{cells.table.source}: in {quoted(column.header)}, 1 was read as 100%. {fix}")
        return 1.0

    if column.unit == "%" or re.search("%|percent|pct", column.header.casefold()):
        if largest > 2 or np.sum(amounts > 1) > 0.2 * len(amounts):
            return 100.0
        return as_shares('If it is 1%, write "%" after each number.') if cells.table.separator else 1.0
    may_be_shares = largest <= 1 and not re.search(r"\b[kmg]w\b", spoken(column))
    if rating or "capacity" in roles:
        whole = rating or cells.numbers(roles["capacity"])
        if may_be_shares and not (column.unit or np.any(whole < 10)):
            return as_shares("If it is an amount, put its unit in the header, in brackets.")
        return whole
    if may_be_shares:
        return 1.0
    cause = 'the full capacity is not known. Add --capacity 500 or --map capacity=HEADER, or put "%" in this header.'
    raise InputError(cause, cells.table.header_place(column))
