#!/usr/bin/env python3
"""Measures how much faster than real time `ofcnet sim` runs each plant, agents included.

The time is the CPU time of one process, the least of several runs. It exits with 1 if a plant
misses its target on the 39-bus step.
"""

import argparse
import json
import resource
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TARGETS = {"linear": 100, "ac": 100, "emt": 5}


def measure(program: Path, scenario: str, plant: str, *settings: str) -> float:
    """Simulated seconds for each second of CPU time."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    words = [f"--set={setting}" for setting in (f"plant={plant}", *settings)]
    done = subprocess.run([program, "sim", scenario, *words, "--json"], check=True,
                          stdout=subprocess.PIPE)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu_s = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return float(json.loads(done.stdout)["time_s"]) / cpu_s


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", nargs="?", help="another scenario, with no targets")
    parser.add_argument("--ofcnet", type=Path, default=ROOT / "build/bin/ofcnet",
                        help="the program (default: build/bin/ofcnet)")
    parser.add_argument("--runs", type=int, default=3, help="of each plant (default: 3)")
    options = parser.parse_args()
    if options.runs < 1:
        parser.error("--runs must be at least 1")

    print("plant   times real time  target")
    missed = False
    for plant, target in TARGETS.items():
        speed = max(measure(options.ofcnet, options.scenario or "distributed", plant)
                    for _ in range(options.runs))
        missed |= not options.scenario and speed < target
        print(f"{plant:7} {speed:15.1f}  {'' if options.scenario else target:>6}")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
