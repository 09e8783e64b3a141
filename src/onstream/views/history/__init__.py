"""Views of what a log or life data tell."""

from collections.abc import Iterator

from onstream.history.remarks import Reading
from onstream.inputs.errors import listed, quoted
from onstream.views.figures import capital, count
from onstream.views.parts import Cell, Table


def reading_tables(reading: Reading) -> Iterator[Table]:
    if reading.remarks:
        rows: list[list[Cell]] = [
            [
                capital(remark.reason),
                "kept" if remark.used else "left out",
                count(len(remark.rows)),
                listed(map(str, remark.rows), most=200),
            ]
            for remark in reading.remarks
        ]
        yield Table("Rows to check", ["Why", "What was done", "Rows", "Their numbers"], rows, brief=False)


def how_read(reading: Reading) -> str:
    sheet = f', sheet "{reading.sheet}"' if reading.sheet else ""
    columns = ", ".join(f'{role} = "{header}"' for role, header in reading.columns.items())
    unused = f" Not used: {listed(map(quoted, reading.unused), most=8)}." if reading.unused else ""
    return f"Read from {reading.file}{sheet}: {columns}.{unused} --map ROLE=HEADER corrects that."
