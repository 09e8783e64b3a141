"""Time and peak memory of each whole command, on generated input of its usual size and of ten times that.

    python benchmarks/scale.py [COMMAND ...] [--times 10]

Time is CPU time, which other work on the machine disturbs least. Peak memory comes from `os.wait4`, so this needs
Linux or macOS. `new` has no input to grow, and `serve` runs these same analyses.
"""

import argparse
import contextlib
import json
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

Row = Iterable[object]


def job(name: str, **keys: Any) -> str:
    Path(name).write_text(json.dumps(keys, indent=1))
    return name


def table(name: str, header: str, rows: Iterable[Row]) -> str:
    with Path(name).open("w") as file:
        file.write(f"{header}\n")
        file.writelines(",".join(map(str, row)) + "\n" for row in rows)
    return name


def pairs(count: int) -> list[dict[str, Any]]:
    """Duty and standby pairs, each a little worse than the one before."""
    return [{"name": f"S{n}", "units": 2, "running": 1, "mtbf": 900 - 400 * n / count, "mttr": 8} for n in range(count)]


def plant(stages: int) -> str:
    worth = {"throughput": "10 t/h", "output_value": 500}
    return job("plant.yaml", when_stopped="freeze", stages=pairs(stages), **worth)


def plant_with_crew(stages: int) -> str:
    defaults = {"crew": "fitters", "repair": {"lognormal": {"mean": 8, "sd": 4}}}
    listed = [{key: value for key, value in stage.items() if key != "mttr"} for stage in pairs(stages)]
    return job("plant.yaml", crews={"fitters": 2 + stages // 50}, defaults=defaults, stages=listed)


def logbook(rows: int) -> str:
    draw, gap = random.Random(1), 5 * 365 * 86400 / rows

    def stop(number: int) -> Row:
        start = datetime(2020, 1, 1) + timedelta(seconds=int((number + draw.random()) * gap))
        end = start + timedelta(seconds=int(60 + draw.expovariate(2 / gap)))
        return f"P-{draw.randrange(20)}", start, end, f"Cause {draw.randrange(30)}"

    return table("log.csv", "Equipment,Start,End,Cause", map(stop, range(rows)))


def lives(count: int) -> str:
    draw = random.Random(1)
    times = (round(draw.weibullvariate(1000, 2.5), 3) for _ in range(count))
    return table("lives.csv", "time,event", ((min(time, 1400), int(time < 1400)) for time in times))


def heater(readings: int) -> str:
    draw = random.Random(1)

    def reading(number: int) -> Row:
        cycle, day = divmod(number, 20)
        return 1, cycle + 1, day, 210, 185, round(206 - 0.4 * day + draw.gauss(0, 0.5), 2), 4500

    header = "heater,cycle,day,steam_temp_c,inlet_c,outlet_c,flow_lpm"
    data = {"readings": table("readings.csv", header, map(reading, range(readings))), "area": 380, "density": 1.24}
    data |= {"specific_heat": 0.86, "steam_price": 30, "latent_heat": 402}
    return job("clean.yaml", time_unit="d", heat_unit="kcal", heater=data, cleaning={"cost": 3000})


def part(count: int) -> str:
    return job("replace.yaml", life={"data": lives(count)}, planned={"cost": 100}, breakdown={"cost": 800})


def trip(years: int) -> str:
    failure = {"mtbf": f"{years} y", "demand_rate": "0.1/y", "consequence": 5e6}
    return job("inspect.yaml", hidden_failure=failure, inspection={"cost": 2000, "downtime": "1 h"})


def seals(units: int) -> str:
    return job("stock.yaml", units=units, mtbf="1 y", lead_time="12 w", cost=900, holding_rate=0.2, downtime_cost=50)


def ratings(causes: int) -> str:
    draw, scale, criteria = random.Random(1), ["VL", "L", "M", "H", "VH"], ["occurrence", "downtime", "safety"]
    rows = ((f"R{rater}", f"C{n}", *draw.choices(scale, k=3)) for rater in range(5) for n in range(causes))
    file = table("ratings.csv", ",".join(["rater", "cause", *criteria]), rows)
    comparisons = [[1, 2, 3], ["1/2", 1, 2], ["1/3", "1/2", 1]]
    return job("fmea.yaml", criteria=criteria, comparisons=comparisons, scale=scale, ratings=file)


def budget(count: int) -> str:
    systems = [
        {"name": f"S{n}", "availability": 0.85 + 0.1 * n / count, "subsystems": 3 + n % 4, "workers": 2 + n % 3}
        for n in range(count)
    ]
    keys = {"component_coefficient": 4, "manpower_coefficient": 0.7, "sales": 1000, "fixed_cost": 300}
    return job("budget.yaml", budget={"maintenance": 25 * count, "manpower": 18 * count}, systems=systems, **keys)


def upgrades(count: int) -> str:
    draw = random.Random(1)
    options = [
        {"name": f"Quicker S{n}", "cost": draw.randrange(2000, 20_000), "set": {f"S{n}.mttr": draw.randrange(3, 7)}}
        for n in range(count)
    ]
    return job("upgrades.yaml", plant=plant(count), budget=3000 * count, options=options)


def workload(machines: int) -> str:
    kinds = [
        {"name": f"Kind {n}", "units": machines // 3, "mtbf": 200 + 50 * n, "mttr": 8, "downtime_cost": 100 * (n + 1)}
        for n in range(3)
    ]
    return job("crew.yaml", wage=300_000, workload=kinds)


def overhauls(count: int) -> str:
    draw = random.Random(1)
    rows = ((f"J{n}", f"E{n}", draw.randint(1, 48), 8 * draw.randint(1, 12)) for n in range(count))
    return job("overhauls.yaml", jobs=table("jobs.csv", "job,equipment,week,man_hours", rows), weeks=48)


def study(analyses: int) -> str:
    entries = [
        {"run": "solve", "file": plant(10), "title": f"Case {n}", "set": {"S0.mttr": n + 1}} for n in range(analyses)
    ]
    job("study.yaml", analyses=entries)
    return "."


class Case(NamedTuple):
    command: str
    usual: int
    counted: str
    make: Callable[[int], str]  # writes the input into the working folder, and gives its name
    flags: str = "--json"


CASES = (
    Case("solve", 100, "stages", plant),
    Case("simulate", 20, "stages", plant_with_crew),
    Case("sweep", 100, "stages", plant),
    Case("target", 100, "stages", plant, "--availability 90% --json"),
    Case("compare", 100, "stages", plant, "--with S0.mttr=4 --with S1.units=3 --json"),
    Case("diagram", 100, "stages", plant, "-o blocks.svg"),
    Case("log", 10_000, "rows", logbook),
    Case("fit", 1000, "lives", lives),
    Case("trend", 10_000, "rows", logbook),
    Case("draft", 10_000, "rows", logbook),
    Case("clean", 200, "readings", heater),
    Case("replace", 100, "lives", part),
    Case("inspect", 10, "years of MTBF", trip),
    Case("stock", 20, "units", seals),
    Case("fmea", 30, "causes", ratings),
    Case("allocate", 8, "systems", budget),
    Case("invest", 12, "options", upgrades),
    Case("staff", 30, "machines", workload),
    Case("schedule", 150, "jobs", overhauls),
    Case("report", 5, "analyses", study, "-o report.html"),
)


def measure(case: Case, size: int) -> tuple[float, float]:
    """The seconds and megabytes of one run."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder), tempfile.TemporaryFile("w+") as messages:
        command = [sys.executable, "-m", "onstream", case.command, case.make(size), *case.flags.split()]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=messages) as process:
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            messages.seek(0)
            raise RuntimeError(f"{case.command} failed on {size:,} {case.counted}:\n{messages.read()}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def line_of(case: Case, times: int) -> str:
    if case.command in ("simulate", "schedule"):
        measure(case, case.usual)  # fills the cache of compiled code
    usual, large = measure(case, case.usual), measure(case, times * case.usual)
    figures = "".join(f"{seconds:9.2f} s{megabytes:6.0f} MB" for seconds, megabytes in (usual, large))
    return f"{case.command:<10}{f'{case.usual:,} {case.counted}':<18}{figures}"


def main() -> None:
    parser = argparse.ArgumentParser(description="Time each command at its usual size, and at a multiple of that.")
    parser.add_argument("commands", nargs="*", metavar="COMMAND", help="default: all")
    parser.add_argument("--times", type=int, default=10)
    options, failures = parser.parse_args(), []
    if unknown := set(options.commands) - {case.command for case in CASES}:
        parser.error(f"there is no case for {', '.join(sorted(unknown))}")
    print(f"{'command':<10}{'usual size':<18}{'at that size':>20}{f'at {options.times} times that':>20}")
    for case in CASES:
        if case.command in options.commands or not options.commands:
            try:
                print(line_of(case, options.times), flush=True)
            except RuntimeError as failure:
                failures.append(str(failure))
    sys.exit("\n".join(failures) or 0)


if __name__ == "__main__":
    main()
