"""Run every benchmark, or those named: python benchmarks/run.py [exact] [simulator] [start_up] [logs] [scale]

Each times onstream beside its peer in the same run, and fails if their answers differ.
"""

import os
import platform
import subprocess
import sys
from pathlib import Path

PARTS = ("exact", "simulator", "start_up", "logs", "scale")

if __name__ == "__main__":
    if set(sys.argv[1:]) - set(PARTS):
        sys.exit(__doc__)
    print(f"{platform.platform(terse=True)}, {os.cpu_count()} cores, Python {platform.python_version()}")
    # An installed package has its bytecode, so the timings should too.
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    failed = []
    for part in sys.argv[1:] or PARTS:
        print(f"\n{part}", flush=True)
        if subprocess.run([sys.executable, Path(__file__).with_name(f"{part}.py")], env=environment).returncode:
            failed.append(part)
    sys.exit(f"These failed: {', '.join(failed)}" if failed else 0)
