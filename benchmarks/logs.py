"""Time and memory of `onstream log` on a long log, as CSV and as a workbook: python benchmarks/logs.py [ROWS] [FOLDER]

The files are kept in FOLDER if one is given, since writing the workbook takes far longer than reading it.
"""

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

import xlsxwriter

HEADERS = ("Order", "Equipment", "Start", "End", "Cause", "Type", "Cost")
Row = tuple[str, str, datetime, datetime, str, str, float]


def stops(count: int) -> Iterator[Row]:
    """Ten years of 500 machines. Nearly every order, moment and cost is distinct, which is the slow case."""
    draw, gap = random.Random(1).random, 10 * 365 * 86400 / count
    for number in range(count):
        start = datetime(2015, 1, 1) + timedelta(seconds=int((number + draw()) * gap))
        end = start + timedelta(seconds=int(60 + 20_000 * draw() ** 3))
        machine, cause = f"P-{int(500 * draw() ** 2):03}", f"Cause {int(60 * draw() ** 2)}"
        kind = "Planned" if draw() < 0.2 else "Breakdown"
        yield f"WO{number:07}", machine, start, end, cause, kind, round(9000 * draw(), 2)


def write_iso(path: Path, count: int) -> None:
    with path.open("w") as file:
        file.write(",".join(HEADERS) + "\n")
        file.writelines(",".join(map(str, row)) + "\n" for row in stops(count))


def write_german(path: Path, count: int) -> None:
    with path.open("w") as file:
        file.write(";".join(HEADERS) + "\n")
        for order, machine, start, end, cause, kind, cost in stops(count):
            times = f"{start:%d.%m.%Y %H:%M:%S};{end:%d.%m.%Y %H:%M:%S}"
            file.write(f"{order};{machine};{times};{cause};{kind};{str(cost).replace('.', ',')}\n")


def write_workbook(path: Path, count: int) -> None:
    with xlsxwriter.Workbook(path, {"constant_memory": True, "default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADERS)
        for number, row in enumerate(stops(count), 1):
            sheet.write_row(number, 0, row)


def measure(path: Path, count: int) -> str:
    began = time.perf_counter()
    with tempfile.TemporaryFile() as output:
        command = [sys.executable, "-m", "onstream", "log", str(path), "--json"]
        child = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        wall = time.perf_counter() - began
        output.seek(0)
        if status or json.load(output)["used"] != count:
            raise SystemExit(f"{path} was not read in full")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return f"{path.name:24}{wall:7.1f} s wall{usage.ru_utime + usage.ru_stime:7.1f} s CPU{peak / 1e9:6.2f} GB"


def main() -> None:
    count = int(sys.argv[1]) if sys.argv[1:] else 1_000_000
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(sys.argv[2] if sys.argv[2:] else scratch)
        for name, write in (("iso.csv", write_iso), ("german.csv", write_german), ("book.xlsx", write_workbook)):
            path = folder / f"{count}-{name}"
            if not path.exists():
                write(path, count)
            print(measure(path, count), flush=True)


if __name__ == "__main__":
    main()
