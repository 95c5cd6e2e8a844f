"""What the benchmarks share: the cost of a command, and rows with a median, a range and a bound."""

import argparse
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / os.environ.get("OFCNET_BUILD", "build")
OFCNET = BUILD / "bin/ofcnet"
RELEASE_1 = "ef835d8"
KB_PER_MB = 1024

Json = dict[str, Any]

missed: list[str] = []


@dataclass
class Cost:
    cpu_s: float
    memory_mb: float
    output: bytes


def parser_for(description: str | None, rounds: int = 5) -> argparse.ArgumentParser:
    def positive(text: str) -> int:
        if not text.isdigit() or int(text) < 1:
            raise argparse.ArgumentTypeError("must be a whole number from 1")
        return int(text)

    parser = argparse.ArgumentParser(description=description,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--rounds", "--runs", type=positive, default=rounds,
                        help=f"how often to measure each figure (default: {rounds})")
    return parser


def cpu_time_s(process: "subprocess.Popen[bytes]") -> float:
    """Waits for a process, which must end well. Its time includes that of its children."""
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        sys.exit(f"{process.args!r} ended with status {process.returncode}")
    return float(usage.ru_utime + usage.ru_stime)


def cost_of(*words: object) -> Cost:
    """GNU time gives the memory. The peak of a child of this process would start from our own."""
    with tempfile.NamedTemporaryFile() as peak_kb, subprocess.Popen(
            ["time", "--format=%M", f"--output={peak_kb.name}", *map(str, words)],
            stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout
        output = process.stdout.read()
        return Cost(cpu_time_s(process), int(peak_kb.read()) / KB_PER_MB, output)


def cost_of_replay(recording: Path) -> Cost:
    """Until the dashboard is ready to serve it."""
    with subprocess.Popen([OFCNET, "dashboard", recording], stderr=subprocess.PIPE) as process:
        assert process.stderr
        if not any(b" open http" in line for line in process.stderr):
            sys.exit(f"the dashboard did not open {recording}")
        peak_kb = Path(f"/proc/{process.pid}/status").read_text().split("VmHWM:")[1].split()[0]
        process.terminate()
        return Cost(cpu_time_s(process), int(peak_kb) / KB_PER_MB, b"")


def sim(scenario: object, *settings: str, program: Path = OFCNET) -> Cost:
    return cost_of(program, "sim", scenario, "--json", *(f"--set={word}" for word in settings))


def speed_of(scenario: object, *settings: str) -> float:
    """Simulated seconds for each second of CPU time."""
    run = sim(scenario, *settings)
    return float(json.loads(run.output)["time_s"]) / run.cpu_s


def release(commit: str = RELEASE_1) -> Path:
    """The checkout of an earlier release, built."""
    return Path(subprocess.run([ROOT / "scripts/build-release", commit], check=True, text=True,
                               stdout=subprocess.PIPE).stdout.strip())


def imported_step(case: str, folder: str, program: Path = OFCNET) -> Path:
    """The importer's scenario for one of MATPOWER's cases: a step of 2% of the load."""
    path = Path(os.environ.get("OFCNET_TEST_DATA", "")) / f"matpower/{case}.m"
    if not path.is_file():
        sys.exit(f"OFCNET_TEST_DATA must name a folder that has matpower/{case}.m")
    scenario = Path(folder) / f"{case}-step.json"
    cost_of(program, "import", path, "--out", f"{folder}/{case}.json", "--scenario", scenario)
    return scenario


def ratios(above: Sequence[float], below: Sequence[float]) -> list[float]:
    """Round by round, since a shared machine's speed drifts."""
    return [first / second for first, second in zip(above, below, strict=True)]


def show(label: str, values: Sequence[float], least: float = -math.inf, most: float = math.inf,
         under: float = math.inf) -> None:
    """Prints the median and the range, and notes it if the median is out of bounds."""
    median = statistics.median(values)
    bounds = {"at least": least, "at most": most, "under": under}
    target = " ".join(f"{side} {bound:g}" for side, bound in bounds.items() if math.isfinite(bound))
    if not (least <= median <= most and median < under):
        missed.append(label)
        target += ": MISSED"
    print(f"{label:56} {median:9.4g}  ({min(values):.4g} to {max(values):.4g})  {target}",
          flush=True)


def miss(label: str, reason: str) -> None:
    """For a row that could not be measured."""
    print(f"{label}: MISSED, since {reason}")
    missed.append(label)


def finish() -> NoReturn:
    sys.exit(1 if missed else 0)
