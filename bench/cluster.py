#!/usr/bin/env python3
"""Measures the 40-daemon cluster against bare ZeroMQ and HELICS, and large runs against the clock.

These need an idle machine. The part "helics" needs that package from PyPI, and the part "large"
needs OFCNET_TEST_DATA.
"""

import contextlib
import functools
import importlib.util
import json
import os
import re
import resource
import statistics
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from measure import BUILD, OFCNET, cost_of, finish, imported_step, miss, parser_for, ratios, show

SCENARIO = "distributed"
TICKS_PER_S = 50
FIRST_PORT = 24000
OUR_PORT = FIRST_PORT + 100
WARM_UP_S = 2
WINDOW_S = 2
ZEROMQ_ROUNDS_FACTOR = 3  # many short rounds, since a shared machine's speed drifts within seconds
LOCKSTEP_TICKS = 400
LARGE_RUN_S = 10
SIM_ALLOCATIONS = 0.05  # a tick; buffers still grow now and then
AGENT_ALLOCATIONS = 3
HELICS_PATIENCE_S = 30
HELICS_CORES = ["zmq", "zmqss", "tcp", "tcpss", "udp", "ipc"]
TICK_RATES_HZ = [50, 80, 100, 125, 160, 200, 250, 320, 400, 500, 640, 800, 1000]


@contextlib.contextmanager
def started(*words: object) -> Iterator["subprocess.Popen[bytes]"]:
    with subprocess.Popen([str(word) for word in words], stdout=subprocess.PIPE,
                          stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


def children(pid: int) -> list[int]:
    listing = subprocess.run(["pgrep", "-P", str(pid)], stdout=subprocess.PIPE, check=True).stdout
    return [int(word) for word in listing.split()]


def cpu_s(pids: list[int]) -> float:
    return sum(int(path.read_text().split()[0])
               for pid in pids for path in Path(f"/proc/{pid}/task").glob("*/schedstat")) / 1e9


def cores_used(pids: list[int]) -> float:
    assert len(pids) == 40, f"{len(pids)} processes are running, not 40"
    before = cpu_s(pids)
    time.sleep(WINDOW_S)
    return (cpu_s(pids) - before) / WINDOW_S


def resident_mb(pid: int) -> float:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * resource.getpagesize() / 1e6


def bare_cores(start: str) -> float:
    with started(BUILD / "bench/bench-bare", OFCNET.parent / f"configs/{SCENARIO}.json",
                 FIRST_PORT, start) as hub:
        time.sleep(WARM_UP_S)
        return cores_used([hub.pid, *children(hub.pid)])


def against_bare_zeromq(rounds: int) -> None:
    ours, separate, forked, memory = [], [], [], []
    for _ in range(ZEROMQ_ROUNDS_FACTOR * rounds):
        separate.append(bare_cores("separate"))
        with started(OFCNET, "run", SCENARIO, "--forever", "--quiet", "--port", OUR_PORT) as run:
            # Daemons that are still waiting for each other would look cheap.
            cost_of(OFCNET, "watch", "--count=1", "--timeout=30", f"--gridsim={OUR_PORT}")
            time.sleep(WARM_UP_S)
            daemons = children(run.pid)
            ours.append(cores_used(daemons))
            memory.append(max(resident_mb(pid) for pid in daemons
                              if Path(f"/proc/{pid}/comm").read_text() == "bus-agent\n"))
        forked.append(bare_cores("forked"))
    show("40 daemons at 50 Hz, cores", ours)
    show("  largest agent, MB resident", memory, under=8)
    show("bare ZeroMQ, cores", separate)
    show("  CPU time over bare ZeroMQ's", ratios(ours, separate), most=1.2)
    show("bare ZeroMQ forked from one process, cores", forked)
    show("  CPU time over that", ratios(ours, forked))


def lockstep_ticks_per_s() -> float:
    """Timed from the first frame of telemetry to the second, which is the last."""
    duration_s = LOCKSTEP_TICKS / TICKS_PER_S
    with started(OFCNET, "run", SCENARIO, "--lockstep", "--quiet", "--telemetry", "-", "--set",
                 f"duration_s={duration_s}", "--set", f"telemetry_ms={duration_s * 1000}") as run:
        assert run.stdout and run.stdout.readline()
        start = time.perf_counter()
        assert json.loads(run.stdout.readline())["tick"] == LOCKSTEP_TICKS
        return LOCKSTEP_TICKS / (time.perf_counter() - start)


def helics_ticks_per_s(install: Path, core: str, ticks: int) -> float:
    """0 if this core cannot run the exchange."""
    library = next(install.glob("lib*/libhelics.so"))
    broker = f"bench{time.monotonic_ns()}"
    options = f"--coretype={core} --period=1 --flags=uninterruptible --loglevel=none"
    options += f" --broker={broker}" if core == "ipc" else ""
    # Global timing suits federates that all depend on each other; the default is far slower here.
    with started(install / "bin/helics_broker", f"--coretype={core}", "--federates=40",
                 f"--name={broker}", "--globaltime", "--loglevel=none"):
        time.sleep(1)
        with started(BUILD / "bench/bench-helics", OFCNET.parent / f"configs/{SCENARIO}.json",
                     library, ticks, options) as hub:
            assert hub.stdout
            watchdog = threading.Timer(HELICS_PATIENCE_S, hub.kill)
            watchdog.start()
            result = next((line for line in hub.stdout if line.startswith(b"ticks_per_s ")), b"0")
            watchdog.cancel()
            return float(result.split()[-1])


def race(install: Path, core: str, rounds: int) -> list[tuple[float, float]]:
    """Our rate and that of HELICS in each round; nothing if HELICS fails in one."""
    pairs = []
    for _ in range(rounds):
        theirs = helics_ticks_per_s(install, core, LOCKSTEP_TICKS)
        if theirs == 0:
            return []
        pairs.append((lockstep_ticks_per_s(), theirs))
    return pairs


def against_helics(rounds: int) -> None:
    package = importlib.util.find_spec("helics")
    if not package or not package.origin:
        miss("lockstep over HELICS", "HELICS is not installed")
        return
    install = Path(package.origin).parent / "install"
    trials = {core: helics_ticks_per_s(install, core, 50) for core in HELICS_CORES}
    print("HELICS cores, ticks a second:",
          ", ".join(f"{core} {f'{rate:.0f}' if rate else 'failed'}"
                    for core, rate in trials.items()))
    for core in sorted(filter(trials.get, trials), key=lambda core: -trials[core]):
        pairs = race(install, core, rounds)
        if pairs:
            show("lockstep, ticks a second", [ours for ours, _ in pairs])
            show(f"HELICS on {core}, ticks a second", [theirs for _, theirs in pairs])
            show("  lockstep over HELICS", [ours / theirs for ours, theirs in pairs], least=2)
            return
        print(f"HELICS on {core} did not finish a round, so the next fastest core stands in")
    miss("lockstep over HELICS", "no core of HELICS finished")


def sim_against_the_clock(rounds: int) -> None:
    duration_s = 2000
    speeds = []
    for _ in range(rounds):
        start = time.perf_counter()
        subprocess.run([OFCNET, "sim", SCENARIO, "--set", f"duration_s={duration_s}"], check=True,
                       stdout=subprocess.DEVNULL)
        speeds.append(duration_s / (time.perf_counter() - start))
    show("sim on the linear plant over real time", speeds, least=2000)


def count_allocations(*words: object) -> int:
    report = subprocess.run([str(word) for word in words], capture_output=True, text=True,
                            env={"LD_PRELOAD": "libmemusage.so"}, check=True).stderr
    counts = re.findall(r"(?:m|c|re)alloc\|\S* +(\d+)", report)
    assert counts, f"glibc's libmemusage.so gave no counts: {report}"
    return sum(map(int, counts))


def allocations_in_sim(plant: str, duration_s: int) -> int:
    return count_allocations(OFCNET, "sim", SCENARIO, "--telemetry=-", f"--set=plant={plant}",
                             f"--set=duration_s={duration_s}", "--set=links.loss=0.2",
                             "--set=links.jitter_ms=20")


def allocations_in_agent(duration_s: int) -> int:
    with started(OFCNET, "run", SCENARIO, "--external=30", f"--port={FIRST_PORT}",
                 f"--set=duration_s={duration_s}") as launcher:
        count = count_allocations(OFCNET.with_name("bus-agent"), "--bus=30", "--once",
                                  f"--gridsim={FIRST_PORT}")
        launcher.communicate()
        return count


def allocations_per_tick(_rounds: int) -> None:
    """From the difference between a short run and one twice as long, by glibc's own count."""
    short_s = 10
    runs = {f"sim, {plant} plant": functools.partial(allocations_in_sim, plant)
            for plant in ("linear", "ac", "emt")}
    for name, run in {**runs, "bus 30's daemon": allocations_in_agent}.items():
        show(f"allocations a tick: {name}",
             [(run(2 * short_s) - run(short_s)) / (short_s * TICKS_PER_S)],
             most=SIM_ALLOCATIONS if name in runs else AGENT_ALLOCATIONS)


def holds(rate_hz: int) -> bool:
    """Under 1% of the ticks overrun, and under 1% of the link messages go missing or come late."""
    done = subprocess.run(
        [OFCNET, "run", SCENARIO, "--quiet", "--telemetry", "-", "--set", "duration_s=6", "--set",
         f"control.tick_ms={1000 / rate_hz}"], capture_output=True, check=False)
    if done.returncode != 0:
        return False
    last = json.loads(done.stdout.splitlines()[-1])
    overruns = last["lateness"]["overruns"] / last["tick"]
    amiss = statistics.mean(
        (link["lost"] + (link["delay_ms"] or 0) * rate_hz / 1000 * link["received"]) / last["tick"]
        for link in last["links"])
    return bool(overruns < 0.01 and amiss < 0.01)


def highest_tick_rate(rounds: int) -> None:
    def climb() -> float:
        held = 0
        for rate_hz in TICK_RATES_HZ:
            if not holds(rate_hz):
                break
            held = rate_hz
        return held
    show("highest tick rate that 40 daemons hold, Hz", [climb() for _ in range(min(rounds, 3))],
         least=2 * TICKS_PER_S)


def large_grid_in_real_time(rounds: int) -> None:
    two_cores = ",".join(map(str, sorted(os.sched_getaffinity(0))[:2]))
    with tempfile.TemporaryDirectory() as folder:
        scenario = imported_step("case_ACTIVSg2000", folder)
        runs = [cost_of("taskset", "--cpu-list", two_cores, OFCNET, "run", scenario, "--quiet",
                        "--json", f"--set=duration_s={LARGE_RUN_S}", "--force",
                        f"--telemetry={folder}/frames.jsonl") for _ in range(rounds)]
    summaries = [json.loads(run.output) for run in runs]
    assert not any("no agent" in warning for each in summaries for warning in each["warnings"])
    timings = [summary["timing"] for summary in summaries]
    show("run on 2,000 buses: late setpoints, %",
         [100 * timing["late_setpoints"] for timing in timings], under=1)
    show("  ticks that overran, %",
         [100 * timing["overruns"] / (LARGE_RUN_S * TICKS_PER_S) for timing in timings], under=1)
    show("  lost frames, in all", [sum(timing["lost_frames"] for timing in timings)], most=0)
    show("  cores, with the start-up", [run.cpu_s / LARGE_RUN_S for run in runs])


PARTS: dict[str, Callable[[int], None]] = {
    "zeromq": against_bare_zeromq,
    "helics": against_helics,
    "large": large_grid_in_real_time,
    "sim": sim_against_the_clock,
    "allocations": allocations_per_tick,
    "rate": highest_tick_rate,
}


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--only", choices=list(PARTS), action="append", help="may be repeated")
    options = parser.parse_args()
    for name in options.only or PARTS:
        PARTS[name](options.rounds)
    finish()


if __name__ == "__main__":
    main()
