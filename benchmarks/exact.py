"""Time the exact engines as whole commands, beside Storm, and check that the answers agree.

    python benchmarks/exact.py [--pairs 17] [--stages 1000] [--repeats 3]

Each figure is the best of the repeats, after a first run that fills the cache of compiled code. Peak memory comes
from `os.wait4`, so this needs Linux or macOS.
"""

import argparse
import importlib.util
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

# Storm's time is that of building and solving alone, while ours is that of the whole command.
STORM = """
import json, sys, time
import stormpy
from stormpy.environments import EquationSolverType, NativeLinearEquationSolverMethod

# The long run has a precision of its own, which overrides that of the solver.
stormpy.developer.set_from_exploded_string(["--lra:precision", "1e-8"])
start = time.perf_counter()
program = stormpy.parse_prism_program(sys.argv[1], prism_compatibility=True)
properties = stormpy.parse_properties('S=? ["down"]', program)
model = stormpy.build_model(program, properties)
environment = stormpy.developer.EnvironmentBuilder.build_environment()
solver = environment.solver()
solver.set_linear_equation_solver_type(EquationSolverType.NATIVE)
solver.native().method = NativeLinearEquationSolverMethod.GAUSS_SEIDEL
result = stormpy.model_checking(model, properties[0], only_initial_states=True, environment=environment)
seconds = time.perf_counter() - start
value = result.get_value(model.initial_states[0])
print(json.dumps({"unavailability": value, "states": model.nr_states, "seconds": seconds}))
"""


class Run(NamedTuple):
    seconds: float
    megabytes: float
    answer: dict[str, Any]


def run(*arguments: str) -> Run:
    """Run Python on its own, and read the JSON that ends its output."""
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if status:
        sys.exit(f"A command failed:\n{output}")
    answer = json.loads(output[output.index("{") :])
    megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return Run(answer.get("seconds", seconds), megabytes, answer)


def best(repeats: int, *arguments: str) -> Run:
    return min((run(*arguments) for _ in range(repeats)), key=lambda one: one.seconds)


def solve(plant: dict[str, Any], folder: Path, repeats: int) -> Run:
    file = folder / "plant.yaml"
    file.write_text(json.dumps(plant, indent=1))
    command = ("-m", "onstream", "solve", str(file), "--json")
    run(*command)
    return best(repeats, *command)


def show(what: str, one: Run) -> None:
    print(f"{what:<52}{one.seconds:7.2f} s{one.megabytes:7.0f} MB   unavailability {one.answer['unavailability']:.12g}")


def require_agreement(ours: Run, expected: float) -> None:
    if not math.isclose(ours.answer["unavailability"], expected, rel_tol=1e-10):
        sys.exit(f"The answers differ: {ours.answer['unavailability']!r} against {expected!r}.")


def prism_pairs(rates: list[tuple[float, float]]) -> str:
    """The plant as one would write it for Storm, which builds this faster than our general export."""
    lines = ["ctmc", f"formula up = {' & '.join(f's{n}<2' for n in range(len(rates)))};", "module plant"]
    lines += [f"s{n} : [0..2] init 0;" for n in range(len(rates))]
    for n, (failure, repair) in enumerate(rates):
        its_turn = " & ".join([f"s{n}=1", *(f"s{earlier}=0" for earlier in range(n)), "up"])
        lines.append(f"[] s{n}<2 & up -> {failure} : (s{n}'=s{n}+1);")
        lines.append(f"[] s{n}=2 | ({its_turn}) -> {repair} : (s{n}'=s{n}-1);")
    return "\n".join([*lines, "endmodule", 'label "down" = !up;'])


def pairs_with_one_fitter(count: int, folder: Path, repeats: int) -> None:
    rates = [(round(0.002 + 0.0002 * n, 6), round(0.1 + 0.005 * n, 6)) for n in range(count)]
    plant = {
        "name": "Duty and standby pairs, one fitter",
        "crews": {"fitters": 1},
        "defaults": {"units": 2, "running": 1, "crew": "fitters"},
        "stages": [{"name": f"Stage {n}", "failure_rate": f, "repair_rate": r} for n, (f, r) in enumerate(rates, 1)],
    }
    ours = solve(plant, folder, repeats)
    show(f"onstream solve, {count} pairs, {ours.answer['states']:,} states", ours)
    if not importlib.util.find_spec("stormpy"):
        print("stormpy is not installed, so there is no comparison with Storm.")
        return
    file = folder / "plant.prism"
    file.write_text(prism_pairs(rates))
    storm = best(repeats, "-c", STORM, str(file))
    show(f"Storm, build and solve, {storm.answer['states']:,} states", storm)
    require_agreement(ours, storm.answer["unavailability"])
    speed, memory = storm.seconds / ours.seconds, ours.megabytes / storm.megabytes
    print(f"onstream is {speed:.1f} times as fast as Storm, in {memory:.2f} of its memory.")


def stages_in_series(count: int, folder: Path, repeats: int) -> None:
    rates = [(1e-4 * (1 + n / count), 0.1) for n in range(count)]
    plant = {
        "name": "Duty and standby pairs in series",
        "when_stopped": "freeze",
        "defaults": {"units": 2, "running": 1, "repairers": 1},
        "stages": [{"name": f"Stage {n}", "failure_rate": f, "repair_rate": r} for n, (f, r) in enumerate(rates, 1)],
    }
    ours = solve(plant, folder, repeats)
    show(f"onstream solve, {count:,} stages, {ours.answer['method']}", ours)
    down_per_up = math.fsum((failure / repair) ** 2 / (1 + failure / repair) for failure, repair in rates)
    require_agreement(ours, down_per_up / (1 + down_per_up))


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the exact engines beside Storm.")
    parser.add_argument("--pairs", type=int, default=17, help="duty and standby pairs that share one fitter")
    parser.add_argument("--stages", type=int, default=1000, help="stages of the closed-form plant")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        stages_in_series(options.stages, Path(folder), options.repeats)
        pairs_with_one_fitter(options.pairs, Path(folder), options.repeats)


if __name__ == "__main__":
    main()
