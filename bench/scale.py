#!/usr/bin/env python3
"""Measures how `ofcnet sim` scales from 200 to 9,241 buses, on the linear plant.

Each case takes a step of 2% of its load under the distributed law. Time is by the wall clock,
without the reading and the final optimum, which a short run measures apart. The largest case uses
every core; set OMP_NUM_THREADS=1 for the figures of one. It needs OFCNET_TEST_DATA.
"""

import tempfile
import time
from pathlib import Path

from measure import finish, imported_step, parser_for, ratios, show, sim

SHORT_RUN_S = 1.1  # just past the step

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


def speed_and_memory(scenario: Path, timed_s: float) -> tuple[float, float]:
    start_s = time.perf_counter()
    sim(scenario, f"duration_s={SHORT_RUN_S}")
    middle_s = time.perf_counter()
    memory_mb = sim(scenario, f"duration_s={SHORT_RUN_S + timed_s}").memory_mb
    return timed_s / (time.perf_counter() - middle_s - (middle_s - start_s)), memory_mb


def main() -> None:
    rounds = parser_for(__doc__, rounds=3).parse_args().rounds
    times_per_bus, memories_per_bus = [], []
    with tempfile.TemporaryDirectory() as folder:
        for case, (buses, timed_s) in CASES.items():
            scenario = imported_step(case, folder)
            speeds, memories_mb = zip(*(speed_and_memory(scenario, timed_s) for _ in range(rounds)))
            show(f"{case}, times real time", speeds, least=SLOWEST_SPEED)
            show("  memory, MB", memories_mb, under=LARGEST_MEMORY_MB)
            times_per_bus.append([1 / (speed * buses) for speed in speeds])
            memories_per_bus.append([memory_mb / buses for memory_mb in memories_mb])
    for name, figures in ("time", times_per_bus), ("memory", memories_per_bus):
        show(f"{name} per bus, the largest case over the smallest", ratios(figures[-1], figures[0]),
             most=LARGEST_GROWTH)
    finish()


if __name__ == "__main__":
    main()
