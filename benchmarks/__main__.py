"""Print every table of docs/benchmarks.md, with the settings that it names. It takes about two hours on two cores."""

import subprocess
import sys

from benchmarks.runs import instances

LONG = [str(path) for path in instances(["breaks/*.json"], ["*-week.json"])]

COMMANDS = (
    ["throughput"],
    ["defaults"],
    ["breaks", "--seconds", "5", "--seeds", "2", "--plot", "docs/convergence.png"],
    ["population"],
    ["design"],
    ["rotation"],
    ["islands"],
)

for module, *flags in COMMANDS:
    print(f"\npython -m benchmarks.{module}", *flags, "\n", flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{module}", *flags], check=True)
