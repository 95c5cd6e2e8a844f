#!/usr/bin/env python3
"""Measures how `ofcnet sim` scales from 200 to 9,241 buses, on the linear plant.

Each case takes a step of 2% of its load under the distributed law. Time is by the wall clock, the
least of several runs, without the reading and the final optimum, which a short run measures apart.
The largest case uses every core; set OMP_NUM_THREADS=1 for the figures of one.

    bench/scale.py FOLDER_WITH_MATPOWER_CASES
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SHORT_RUN_S = 1.1  # just past the step
KB_PER_MB = 1024

# Each case's buses, and how many seconds give a run that is long enough to time.
CASES = {
    "case_ACTIVSg200": (200, 200),
    "case300": (300, 120),
    "case_ACTIVSg2000": (2000, 20),
    "case9241pegase": (9241, 8),
}

SLOWEST_SPEED = 5
LARGEST_MEMORY_MB = 300
LARGEST_GROWTH = 3


@dataclass
class Result:
    buses: int
    start_s: float
    speed: float
    memory_mb: float

    @property
    def us_per_bus_second(self) -> float:
        return 1e6 / (self.speed * self.buses)

    @property
    def kb_per_bus(self) -> float:
        return self.memory_mb * KB_PER_MB / self.buses


def cost_of_run(program: Path, scenario: Path, duration_s: float) -> tuple[float, float]:
    """Seconds and peak memory in MB."""
    words = [str(program), "sim", str(scenario), "--set", f"duration_s={duration_s}"]
    start = time.perf_counter()
    with subprocess.Popen(words, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"{' '.join(words)} failed")
    return time.perf_counter() - start, usage.ru_maxrss / KB_PER_MB


def measure(program: Path, case: Path, repeats: int) -> Result:
    buses, timed_s = CASES[case.stem]
    with tempfile.TemporaryDirectory() as folder:
        scenario = Path(folder) / "step.json"
        subprocess.run([program, "import", case, "--scenario", scenario], cwd=folder, check=True,
                       stdout=subprocess.DEVNULL)
        start_s, _ = min(cost_of_run(program, scenario, SHORT_RUN_S) for _ in range(repeats))
        total_s, memory_mb = min(cost_of_run(program, scenario, SHORT_RUN_S + timed_s)
                                 for _ in range(repeats))
    return Result(buses, start_s, timed_s / (total_s - start_s), memory_mb)


def judge(small: Result, large: Result) -> bool:
    time_growth = large.us_per_bus_second / small.us_per_bus_second
    memory_growth = large.kb_per_bus / small.kb_per_bus
    checks = [
        (large.speed >= SLOWEST_SPEED,
         f"{large.speed:.1f} times real time (at least {SLOWEST_SPEED})"),
        (large.memory_mb < LARGEST_MEMORY_MB,
         f"{large.memory_mb:.0f} MB (under {LARGEST_MEMORY_MB})"),
        (time_growth <= LARGEST_GROWTH,
         f"{time_growth:.2f} times the time per bus of {small.buses} (at most {LARGEST_GROWTH})"),
        (memory_growth <= LARGEST_GROWTH,
         f"{memory_growth:.2f} times the memory per bus (at most {LARGEST_GROWTH})"),
    ]
    for is_met, text in checks:
        print(f"{'met' if is_met else 'MISSED':6}  {large.buses} buses: {text}")
    return all(is_met for is_met, _ in checks)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, help="holds " + ", ".join(f"{n}.m" for n in CASES))
    parser.add_argument("--program", type=Path, default=ROOT / "build/bin/ofcnet")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    cases = [options.folder.resolve() / f"{name}.m" for name in CASES]
    for path in [options.program, *cases]:
        if not path.is_file():
            parser.error(f"{path} does not exist")

    print(f"{'case':18} {'buses':>6} {'start, s':>9} {'x real time':>12} {'us/bus/s':>9} {'MB':>5}")
    results = []
    for case in cases:
        result = measure(options.program.resolve(), case, options.repeats)
        print(f"{case.stem:18} {result.buses:6} {result.start_s:9.2f} {result.speed:12.1f} "
              f"{result.us_per_bus_second:9.1f} {result.memory_mb:5.0f}", flush=True)
        results.append(result)
    return 0 if judge(results[0], results[-1]) else 1


if __name__ == "__main__":
    sys.exit(main())
