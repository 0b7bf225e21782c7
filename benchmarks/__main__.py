"""Print every table of docs/benchmarks.md, with the settings that it names. It takes over an hour on two cores."""

import subprocess
import sys

from benchmarks.runs import instances

LONG = [str(path) for path in instances(["breaks/planted-1-1.*", "breaks/smooth-1.*"], ["*-week.json"])]

COMMANDS = (
    ["throughput"],
    ["defaults"],
    ["breaks", "--seconds", "5", "--seeds", "2", "--plot", "docs/convergence.png"],
    ["breaks", *LONG, "--seconds", "300", "--seeds", "1", "--algorithms", "mapbs"],
    ["population"],
    ["design", "--seconds", "10"],
    ["rotation"],
    ["islands"],
)

for module, *flags in COMMANDS:
    print(f"\npython -m benchmarks.{module}", *flags, "\n", flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{module}", *flags], check=True)
