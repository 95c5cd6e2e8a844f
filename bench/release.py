#!/usr/bin/env python3
"""Measures the CPU time of `ofcnet sim` as a share of an earlier release's.

The two programs take turns on the paper's step, and each gets the least of its runs. It exits with
1 if today's program is more than 5% slower on any plant.
"""

import argparse
import subprocess
import sys
from pathlib import Path

from plants import ROOT, measure

SLOWEST_RATIO = 1.05

# Long enough that reading the scenario and solving the optimum hardly count.
DURATIONS_S = {"linear": 600, "ac": 120, "emt": 6}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", nargs="?", default="ef835d8", help="the release (default: 1)")
    parser.add_argument("--runs", type=int, default=9, help="of each program (default: 9)")
    options = parser.parse_args()
    if options.runs < 1:
        parser.error("--runs must be at least 1")
    checkout = subprocess.run([ROOT / "scripts/build-release", options.commit], check=True,
                              text=True, stdout=subprocess.PIPE).stdout.strip()
    programs = [folder / "build/bin/ofcnet" for folder in (Path(checkout), ROOT)]

    print(f"plant   CPU time over {options.commit}'s  target")
    missed = False
    for plant, duration_s in DURATIONS_S.items():
        turns = [[measure(program, "distributed", plant, f"duration_s={duration_s}")
                  for program in programs] for _ in range(options.runs)]
        ratio = max(old for old, _ in turns) / max(new for _, new in turns)
        missed |= ratio > SLOWEST_RATIO
        print(f"{plant:7} {ratio:23.3f}  {SLOWEST_RATIO:6}")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
