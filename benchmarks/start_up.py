"""Time a closed-form solve, as a whole command, beside the bare import of RePyability."""

import statistics
import subprocess
import sys
import time
from importlib import resources

ROUNDS = 9


def seconds(*arguments: str) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


if __name__ == "__main__":
    plant = resources.files("onstream") / "examples" / "paper-mill" / "mill.yaml"
    rounds = [
        (seconds("-m", "onstream", "solve", str(plant)), seconds("-c", "import repyability")) for _ in range(ROUNDS + 1)
    ]
    ours, theirs = map(statistics.median, zip(*rounds[1:], strict=True))
    print(f"solve, the paper mill: {ours:.2f} s; import repyability: {theirs:.2f} s; ratio {ours / theirs:.2f}")
