#!/usr/bin/env python3
"""Measures the speed of `ofcnet sim` over an earlier release's, in CPU time on all its threads.

The two programs take turns on the same files. The large grids need OFCNET_TEST_DATA.
"""

import tempfile
from pathlib import Path

from measure import RELEASE_1, finish, imported_step, parser_for, ratios, release, show, sim

NO_SLOWER = 0.95  # allows for the noise of a shared machine
LARGE_SPEED_UP = 1.5

# The durations are long enough that reading the scenario and solving the optimum hardly count.
PLANTS = {"linear": 600, "ac": 120, "emt": 6}
CASES = {"case_ACTIVSg2000": 30, "case9241pegase": 10}


def speed_ups(earlier: Path, rounds: int, scenario: object, *settings: str) -> list[float]:
    turns = [(sim(scenario, *settings, program=earlier).cpu_s, sim(scenario, *settings).cpu_s)
             for _ in range(rounds)]
    return ratios(*zip(*turns))


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("commit", nargs="?", default=RELEASE_1, help="the release (default: 1)")
    options = parser.parse_args()
    earlier = release(options.commit) / "build/bin/ofcnet"

    for plant, duration_s in PLANTS.items():
        show(f"39 buses on {plant}, speed over {options.commit}'s",
             speed_ups(earlier, options.rounds, "distributed", f"plant={plant}",
                       f"duration_s={duration_s}"), least=NO_SLOWER)
    with tempfile.TemporaryDirectory() as folder:
        for case, duration_s in CASES.items():
            show(f"{case}, speed over {options.commit}'s",
                 speed_ups(earlier, options.rounds, imported_step(case, folder, earlier),
                           f"duration_s={duration_s}"), least=LARGE_SPEED_UP)
    finish()


if __name__ == "__main__":
    main()
