#!/usr/bin/env python3
"""Measures the Python package's speed, and whether its memory stays flat.

The routes take turns on the paper's step, and each counts the CPU time of all its
processes. It exits with 1 if a target is missed.
"""

import json
import os
import resource
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import ofcnet
from measure import OFCNET, ROOT, finish, parser_for, ratios, release, show

DAPI = ROOT / "examples/laws/dapi.py"

MOST_OVERHEAD = 1.2
LEAST_SPEED_UP = 15
SIMULATION_COUNT = 1000
WARM_UP_COUNT = 100
MOST_GROWTH_KB = 1024

# Release 1 has no gains of a law's own and no ofcnet.laws, so this is DAPI in its terms.
RELEASE_1_DAPI = """
from collections import namedtuple

Output = namedtuple("Output", "setpoints_mw messages mu psi sigmas")

class Law:
    def __init__(self, bus, now, inbox):
        self.mu = 0.0

    def step(self, bus, now, inbox):
        heard = [values[0] for values in inbox if values]
        self.mu = (self.mu + 0.5 * sum(heard)) / (1 + 0.5 * len(heard))
        self.mu += 20 * now.frequency_hz * bus["tick_s"]
        setpoints_mw = [min(max(-self.mu / (2 * unit["cost"][2]), seen.min_mw), seen.max_mw)
                        for unit, seen in zip(bus["units"], now.units)]
        return Output(setpoints_mw, [[self.mu]] * len(inbox), self.mu, 0, [(0, 0)] * len(inbox))
"""


def cpu_time_s() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def times_s(runs: int, *routes: Callable[[], str]) -> list[list[float]]:
    """Each route returns its run's outcome."""
    def timed(route: Callable[[], str]) -> float:
        started_s = cpu_time_s()
        if (outcome := route()) != "restored":
            sys.exit(f"python.py: a run ended as {outcome}")
        return cpu_time_s() - started_s

    turns = [[timed(route) for route in routes] for _ in range(runs)]
    return [list(times) for times in zip(*turns)]


def by_command(setting: str) -> str:
    done = subprocess.run([OFCNET, "sim", "distributed", "--set", setting, "--json"], check=True,
                          capture_output=True,
                          env={**os.environ, "OFCNET_PYTHON": sys.executable})
    return str(json.loads(done.stdout)["outcome"])


def by_package(key: str, value: object) -> str:
    result = ofcnet.sim("distributed", set={key: value})
    assert not result.setpoints_mw.empty
    return str(result.summary["outcome"])


def by_lockstep(checkout: Path, folder: Path) -> str:
    """Release 1's gridsim waits at each tick for one Python process that has every bus."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    buses = ",".join(map(str, range(1, 40)))
    with subprocess.Popen([sys.executable, folder / "agent.py", "--bus", buses,
                           "--gridsim", f"127.0.0.1:{port}"], stderr=subprocess.DEVNULL) as agent:
        try:
            done = subprocess.run([checkout / "build/bin/ofcnet", "run", "distributed", "--json",
                                   "--lockstep", "--external", buses, "--port", str(port)],
                                  check=True, capture_output=True, timeout=600)
        finally:
            agent.kill()
    return str(json.loads(done.stdout)["outcome"])


def compare_built_in(runs: int) -> None:
    for duration_s in 30, 600:
        command_s, package_s = times_s(runs, lambda: by_command(f"duration_s={duration_s}"),
                                       lambda: by_package("duration_s", duration_s))
        show(f"a built-in law through ofcnet.sim for {duration_s} s, s", package_s)
        show("  over the command's", ratios(package_s, command_s), most=MOST_OVERHEAD)


def compare_python_law(runs: int, checkout: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file in "agent.py", "frames.py":
            shutil.copy(checkout / "examples" / file, folder)
        (folder / "law.py").write_text(RELEASE_1_DAPI)
        lockstep_s, package_s, command_s = times_s(
            runs, lambda: by_lockstep(checkout, folder), lambda: by_package("control.law", DAPI),
            lambda: by_command(f"control.law={DAPI}"))
    show("DAPI in Python through ofcnet.sim, s", package_s)
    show("  speed over release 1's lockstep", ratios(lockstep_s, package_s), least=LEAST_SPEED_UP)
    show("  the same through the command", ratios(lockstep_s, command_s))


def resident_kb_after(count: int, law: str | Path) -> int:
    for seed in range(count):
        changes = {"seed": seed, "links.loss": 0.2, "events[0].at_s": 0, "duration_s": 0.4}
        assert not ofcnet.sim("distributed", law, changes).setpoints_mw.empty
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize() // 1024


def check_memory() -> None:
    laws: list[str | Path] = ["distributed", DAPI]
    for law in laws:
        before_kb = resident_kb_after(WARM_UP_COUNT, law)
        show(f"growth in {SIMULATION_COUNT} runs of {Path(law).name}, kB",
             [resident_kb_after(SIMULATION_COUNT, law) - before_kb], most=MOST_GROWTH_KB)


def main() -> None:
    parser = parser_for(__doc__, rounds=3)
    parser.add_argument("--release", type=Path, help="a built checkout of release 1")
    options = parser.parse_args()
    warnings.simplefilter("ignore", ofcnet.ResultWarning)
    compare_built_in(5 * options.rounds)
    compare_python_law(options.rounds, options.release or release())
    check_memory()
    finish()


if __name__ == "__main__":
    main()
