#!/usr/bin/env python3
"""Runs the 40-daemon cluster for a long time under delay, loss and a command every few seconds.

Each row gives the daemons' summed resident memory, and how far the run's time lags the wall clock.
"""

import argparse
import itertools
import json
import subprocess
import time

from cluster import OUR_PORT, children, resident_mb, started
from measure import OFCNET, finish, show

COMMANDS = ["step -2MW at bus 16 over 2s", "cut link 3-18", "restart agent 4", "heal",
            "step 2MW at bus 16"]
COMMAND_INTERVAL_S = 10
ROWS = 6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=30, help="default: 30")
    parser.add_argument("--scenario", default="demo", help="default: demo")
    options = parser.parse_args()
    port = OUR_PORT
    row_s = options.minutes * 60 / ROWS
    commands = itertools.cycle(COMMANDS)

    with started(OFCNET, "run", options.scenario, "--forever", "--quiet", "--port", port,
                 "--telemetry", "-", "--set", "links.delay_ms=20", "--set", "links.loss=0.2",
                 "--set", "telemetry_ms=1000") as launcher:
        assert launcher.stdout and launcher.stdout.readline()
        start = time.monotonic()
        rows = 0
        memories_mb, lags_ms = [], []
        print("minutes  memory, MB  lag, ms  p99 lateness, ms  overruns  violations", flush=True)
        while rows <= ROWS:
            frame = json.loads(launcher.stdout.readline())
            lag_ms = 1000 * (time.monotonic() - start - frame["time_s"])
            if frame["time_s"] >= max(rows * row_s, COMMAND_INTERVAL_S):
                memory = sum(map(resident_mb, [launcher.pid, *children(launcher.pid)]))
                print(f"{frame['time_s'] / 60:7.1f}  {memory:10.1f}  {lag_ms:7.1f}  "
                      f"{frame['lateness']['p99_ms']:16.1f}  {frame['lateness']['overruns']:8}  "
                      f"{frame['limit_violations']:10}", flush=True)
                rows += 1
                memories_mb.append(memory)
                lags_ms.append(lag_ms)
            if frame["time_s"] % COMMAND_INTERVAL_S == 1:
                subprocess.run([OFCNET, "inject", f"--gridsim={port}", *next(commands).split()],
                               stdout=subprocess.DEVNULL, check=True)
    show("memory in the second half, over the first row's",
         [memory / memories_mb[0] for memory in memories_mb[ROWS // 2:]], most=1.05)
    show("lag, ms", lags_ms, most=100)
    show("setpoints outside their limits", [frame["limit_violations"]], most=0)
    finish()


if __name__ == "__main__":
    main()
