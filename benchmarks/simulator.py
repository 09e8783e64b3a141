"""Time the simulator, beside RePyability's Numba engine where it can run the same plant.

    python benchmarks/simulator.py [peer] [threads] [size] [large] [compile]

Rivals take turns, and each keeps its best time, so that a busy moment harms neither.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import onstream
from onstream.engines.simulation.job import Span
from onstream.engines.simulation.kernel.layout import EVENTS
from onstream.engines.simulation.sample import Batch
from onstream.engines.simulation.settings import Settings

TEN_YEARS = 87_600
ROUNDS = 5
LAWS = {"failure": {"weibull": {"shape": 1.5, "scale": 1000}}, "repair": {"lognormal": {"mu": 2, "sigma": 0.5}}}
STANDBY = {"when_stopped": "idle", "running": 1}
KERNELS = {
    "independent units": {},
    "standby and stops": STANDBY,
    "with preventive work": STANDBY | {"preventive": {"age": 800, "duration": 4}},
}


def pairs(count: int, when_stopped: str = "run", **keys: Any) -> dict[str, Any]:
    stages = [{"name": f"Stage {n}", "units": 2, "capacity": 1, **LAWS, **keys} for n in range(count)]
    return {"when_stopped": when_stopped, "stages": stages}


def large_plant() -> dict[str, Any]:
    """Two hundred stages and three crews. Every fourth stage has no standby."""
    crews, stages = {"mechanical": 2, "electrical": 2, "instruments": 1}, []
    for n in range(200):
        repair = 6 + 2 * (5 * n % 12)
        life = {"weibull": {"shape": (1.2, 1.5, 2)[n % 3], "scale": 2000 + 100 * (7 * n % 30)}}
        units = {"units": 2, "running": 1, "failure": life} if n % 4 else {"mtbf": 15_000 + 500 * (7 * n % 50)}
        work = {"repair": {"lognormal": {"mean": repair, "sd": repair / 2}}, "crew": list(crews)[n % 5 // 2]}
        stages.append({"name": f"Stage {n}", **units, **work})
    return {"crews": crews, "stages": stages}


def race(*rivals: Callable[[], Any]) -> list[tuple[float, Any]]:
    """Each rival's best time, and its answer. The first call, which may compile, is not timed."""
    answers, best = [rival() for rival in rivals], [float("inf")] * len(rivals)
    for _ in range(ROUNDS):
        for number, rival in enumerate(rivals):
            start = time.perf_counter()
            rival()
            best[number] = min(best[number], time.perf_counter() - start)
    return list(zip(best, answers, strict=True))


def ten_pairs(runs: int, jobs: int) -> Callable[[], Any]:
    return partial(
        onstream.simulate, onstream.load(pairs(10)), horizon=TEN_YEARS, runs=runs, jobs=jobs, priorities=False
    )


def peer(runs: int = 10_000) -> None:
    import surpyval
    from repyability import RepairableRBD

    unit = {
        "reliability": surpyval.Weibull.from_params([1000, 1.5]),
        "repairability": surpyval.LogNormal.from_params([2, 0.5]),
    }
    layers = [["in"], *([f"{n}a", f"{n}b"] for n in range(10)), ["out"]]
    edges = [(one, other) for before, after in pairwise(layers) for one in before for other in after]
    diagram = RepairableRBD(edges, {name: unit for layer in layers[1:-1] for name in layer})
    rival = partial(diagram.availability, TEN_YEARS, mc_samples=runs, seed=1, engine="numba", n_jobs=1)
    (our_time, ours), (their_time, theirs) = race(ten_pairs(runs, 1), rival)
    availability = theirs.system_uptime / runs / TEN_YEARS
    print(f"Ten pairs over 10 years, one thread: {their_time / our_time:.1f} times as fast as RePyability")
    print(f"  onstream     {runs / our_time:8,.0f} histories/s, availability {ours.availability:.7f}")
    print(f"  RePyability  {runs / their_time:8,.0f} histories/s, availability {availability:.7f}")
    low, high = ours.intervals["availability"]
    if abs(ours.availability - availability) > high - low:
        sys.exit("The answers disagree.")


def threads() -> None:
    (one_time, one), (two_time, two) = race(ten_pairs(50_000, 1), ten_pairs(50_000, 2))
    print(f"Two threads: {one_time / two_time:.2f} times as fast as one")
    if one != two:
        sys.exit("The answers disagree.")


def size() -> None:
    print("Nanoseconds an event, at 20, 200 and 2,000 units")
    for name, keys in KERNELS.items():
        batches = [
            Batch.of(onstream.load(pairs(n, **keys)), Span(TEN_YEARS), Settings(jobs=1)) for n in (10, 100, 1000)
        ]
        timed = race(*(partial(batch.run, batch.affordable(2e6)) for batch in batches))
        costs = (1e9 * seconds / sample.tallies.sums[EVENTS, 0] for seconds, sample in timed)
        print(f"  {name:22}", *(f"{cost:5.0f}" for cost in costs))


def large() -> None:
    ((seconds, result),) = race(lambda: onstream.solve(onstream.load(large_plant())))
    low, high = result.intervals["availability"]
    print(f"200 stages and three crews, to ±{50 * (high - low):.3f} points, with priorities: {seconds:.1f} s")


def first_compile() -> None:
    print("A first answer with an empty cache, start-up included")
    for name, keys in KERNELS.items():
        script = f"import onstream; onstream.simulate_log(onstream.load({pairs(1, **keys)}))"
        with tempfile.TemporaryDirectory() as cache:
            start = time.perf_counter()
            subprocess.run([sys.executable, "-c", script], env=os.environ | {"NUMBA_CACHE_DIR": cache}, check=True)
            print(f"  {name:22} {time.perf_counter() - start:5.1f} s")


PARTS: dict[str, Callable[[], None]] = {
    "peer": peer,
    "threads": threads,
    "size": size,
    "large": large,
    "compile": first_compile,
}

if __name__ == "__main__":
    if set(sys.argv[1:]) - PARTS.keys():
        sys.exit(__doc__)
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
