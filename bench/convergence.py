#!/usr/bin/env python3
"""Measures how the control laws converge at their default gains. Prints docs/control.md's tables.

All times are simulated, so the figures do not depend on the machine.

  bench/convergence.py links baselines restarts
  bench/convergence.py grids --cases ~/matpower/data/case118.m ~/matpower/data/case300.m
"""

import argparse
import json
import os
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
OFCNET = ROOT / os.environ.get("OFCNET_BUILD", "build") / "bin" / "ofcnet"
Json = dict[str, Any]

LINKS: dict[str, Json] = {
    "ideal": {},
    "50% loss": {"loss": 0.5},
    "0.2 s filter": {"filter_s": 0.2},
    "1 s filter": {"filter_s": 1},
    "200 ms delay": {"delay_ms": 200},
    "200 ms delay, 20% loss": {"delay_ms": 200, "loss": 0.2},
    "1 s delay": {"delay_ms": 1000},
}
SETTLED_SHARE = 0.02


def command(scenario: str, changes: Json) -> list[str]:
    settings = [f"--set={key}={json.dumps(value)}" for key, value in changes.items()]
    return [str(OFCNET), "sim", scenario, *settings]


def summary(scenario: str, changes: Json) -> Json:
    done = subprocess.run([*command(scenario, changes), "--json"], stdout=subprocess.PIPE)
    result: Json = json.loads(done.stdout)
    return result


def setpoints(telemetry: Iterator[str]) -> Iterator[tuple[float, list[float]]]:
    """Each frame's time and setpoints. Parsing only those keeps a large grid quick."""
    decode = json.JSONDecoder().raw_decode
    for line in telemetry:
        time_s, units = (decode(line[line.index(key) + len(key):].lstrip())[0]
                         for key in ('"time_s":', '"units":'))
        yield time_s, [unit["setpoint_mw"] for unit in units.values()]


def seconds(value: float | None) -> str:
    return "never" if value is None else f"{value:.1f} s"


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def measure_links() -> None:
    heading("Link", "Frequency", "Dispatch", "Line 3-18")
    for name, links in LINKS.items():
        settling = summary("distributed", {"links": links, "duration_s": 400})["settling_s"]
        row(name, *(seconds(settling[what]) for what in ("frequency", "dispatch", "lines")))


def measure_baselines() -> None:
    names = ["ideal", "50% loss", "200 ms delay", "1 s filter"]
    heading("Law", *names)
    for law in ("distributed", "agc", "dapi"):
        runs = [summary("distributed", {"control.law": law, "links": LINKS[name],
                                        "line_limits": [], "duration_s": 200})["settling_s"]
                for name in names]
        row(f"`{law}`", *(f"{seconds(s['frequency'])} / {seconds(s['dispatch'])}" for s in runs))


def largest_move_kw(changes: Json, down_s: float) -> float:
    """Restarts each agent in turn, in the steady state after the paper's step."""
    settled_s, apart_s = 15, down_s + 3
    events: list[Json] = [{"at_s": 0, "inject": {"bus": 4, "mw": 5}}]
    for bus in range(1, 40):
        start_s = settled_s + (bus - 1) * apart_s
        events += [{"at_s": start_s, "stop": {"bus": bus}},
                   {"at_s": start_s + down_s, "restart": {"bus": bus}}]
    changes = {**changes, "events": events, "duration_s": settled_s + 39 * apart_s,
               "telemetry_ms": 40}
    with subprocess.Popen([*command("distributed", changes), "--telemetry", "-"],
                          stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        assert process.stdout
        late = [mws for time_s, mws in setpoints(process.stdout) if time_s >= settled_s]
    return 1000 * max(abs(mw - rest) for mws in late for mw, rest in zip(mws, late[0]))


def measure_restarts() -> None:
    heading("Agent down for", "No limit binds", "3-18 at its limit")
    cases: list[Json] = [{"line_limits": []}, {}]
    for down_s in (0, 2):
        row(f"{down_s} s", *(f"{largest_move_kw(changes, down_s):.1f} kW" for changes in cases))


def measure_grid(case: Path, duration_s: float, folder: Path) -> None:
    scenario, grid, telemetry = (folder / name for name in ("step.json", "grid.json", "run.jsonl"))
    subprocess.run([OFCNET, "import", case, "--out", grid, "--scenario", scenario], check=True,
                   capture_output=True)
    step = json.loads(scenario.read_text())["events"][0]
    bus_count = len(json.loads(grid.read_text())["buses"])
    changes = {"duration_s": duration_s, "telemetry_ms": 500 if bus_count <= 500 else 2000}
    done = subprocess.run([*command(str(scenario), changes), "--json", f"--telemetry={telemetry}"],
                          stdout=subprocess.PIPE)
    result = json.loads(done.stdout)
    cells = [f"`{case.stem}`", str(bus_count), seconds(result["settling_s"]["frequency"])]
    if result["no_optimum"]:
        row(*cells, result["no_optimum"], "")
        return

    step_mw = abs(step["inject"]["mw"])
    settled_s = None
    with telemetry.open() as lines:
        for time_s, mws in setpoints(lines):
            pairs = zip(mws, result["optimal_setpoints_mw"].values())
            if sum(abs(mw - best) for mw, best in pairs) >= SETTLED_SHARE * step_mw:
                settled_s = None
            elif settled_s is None:
                settled_s = time_s - step["at_s"]
    row(*cells, seconds(settled_s), f"{result['dispatch_error_mw'] / step_mw:.2%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    tables = {"links": measure_links, "baselines": measure_baselines, "restarts": measure_restarts}
    parser.add_argument("tables", nargs="+", choices=[*tables, "grids"])
    parser.add_argument("--cases", nargs="+", type=Path, default=[], metavar="CASE.m",
                        help="the MATPOWER cases for the grids table")
    parser.add_argument("--duration-s", type=float, default=120, help="of each case's run")
    arguments = parser.parse_args()
    if "grids" in arguments.tables and not arguments.cases:
        parser.error("the grids table needs --cases")

    for name in arguments.tables:
        if name in tables:
            tables[name]()
            continue
        heading("Case", "Buses", "Frequency", "Dispatch", "Dispatch error at the end")
        for case in arguments.cases:
            with tempfile.TemporaryDirectory() as folder:
                measure_grid(case, arguments.duration_s, Path(folder))


if __name__ == "__main__":
    main()
