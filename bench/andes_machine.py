#!/usr/bin/env python3
"""Compares the synchronous generator's response to a load step with that of ANDES.

Two machines with ofcnet's default data feed a load over lossy lines. Both programs are given the
same grid, and a load of constant impedance to which a tenth is added as constant power.

    python3 -m venv ~/andes && ~/andes/bin/pip install andes
    ~/andes/bin/python bench/andes_machine.py
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import andes
import numpy as np
from numpy.typing import NDArray

from peer_andes import DROOP, add_machine

Course = tuple[NDArray[np.float64], NDArray[np.float64]]

NOMINAL_HZ = 60
BASE_MVA = 100
STEP_AT_S = 1
DURATION_S = 30
TOLERANCE = 0.02

# By bus: rating in MVA, output in MW, and voltage.
MACHINES = {1: (300, 150, 1.03), 2: (200, 120, 1.01)}
LINES = [(1, 3, 0.005, 0.06, 0.04), (2, 3, 0.008, 0.09, 0.06), (1, 2, 0.02, 0.2, 0.1)]
LOAD_BUS, LOAD_MVAR = 3, 50
STEP_BUS, STEP_MW = 4, 27
STEP_LINE = (LOAD_BUS, STEP_BUS, 0.001, 0.01, 0.0)


def run_ofcnet(program: Path, plant: str) -> tuple[dict[int, Course], float]:
    """Each machine's frequency over time, and the load in MW that balances the grid."""
    generation_mw = sum(mw for _, mw, _ in MACHINES.values())
    scenario = {
        "plant": plant, "duration_s": DURATION_S, "telemetry_ms": 20,
        "physics": {"loads": "impedance"}, "control": {"law": "droop"},
        "events": [{"at_s": STEP_AT_S, "inject": {"bus": STEP_BUS, "mw": -STEP_MW}}],
        "grid": {
            "base_mva": BASE_MVA, "slack_bus": LOAD_BUS,
            "buses": [{"id": 1}, {"id": 2}, {"id": STEP_BUS},
                      {"id": LOAD_BUS, "load_mw": generation_mw, "load_mvar": LOAD_MVAR}],
            "lines": [dict(zip(("from", "to", "r_pu", "x_pu", "b_pu"), line))
                      for line in [*LINES, STEP_LINE]],
            "units": [{"name": f"G{bus}", "bus": bus, "kind": "sg", "p0_mw": mw, "min_mw": 0,
                       "max_mw": mva, "rating_mva": mva, "voltage_pu": voltage, "cost": 1,
                       "droop_mw_per_hz": mva / (DROOP * NOMINAL_HZ)}
                      for bus, (mva, mw, voltage) in MACHINES.items()]}}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "machines.json"
        path.write_text(json.dumps(scenario))
        done = subprocess.run([program, "sim", path, "--telemetry", "-"], check=True,
                              capture_output=True, text=True)
    frames = [json.loads(line) for line in done.stdout.splitlines()]
    # A frame holds the means over the tick before it.
    times = np.array([frame["time_s"] - 0.01 for frame in frames])
    courses = {bus: (times, np.array([frame["buses"][str(bus)]["frequency_hz"] - NOMINAL_HZ
                                      for frame in frames])) for bus in MACHINES}
    return courses, generation_mw - frames[0]["losses_mw"]


def run_andes(load_mw: float) -> dict[int, Course]:
    system = andes.System(default_config=True, no_output=True)
    for bus in (*MACHINES, LOAD_BUS, STEP_BUS):
        system.add("Bus", {"idx": bus})
    for line in [*LINES, STEP_LINE]:
        system.add("Line", dict(zip(("bus1", "bus2", "r", "x", "b"), line)))
    for bus, (mva, mw, voltage) in MACHINES.items():
        add_machine(system, bus, mva, mw / BASE_MVA, voltage)
    system.add("PQ", {"idx": "load", "bus": LOAD_BUS, "p0": load_mw / BASE_MVA,
                      "q0": LOAD_MVAR / BASE_MVA})
    system.add("ZIP", {"pq": "load", "kpp": 0, "kpi": 0, "kpz": 100, "kqp": 0, "kqi": 0,
                       "kqz": 100})
    system.add("PQ", {"idx": "step", "bus": STEP_BUS, "p0": 0, "q0": 0})
    system.add("Alter", {"t": STEP_AT_S, "model": "PQ", "dev": "step", "src": "Ppf", "attr": "v",
                         "method": "+", "amount": STEP_MW / BASE_MVA})
    system.PQ.config.p2p, system.PQ.config.p2z = 1, 0
    system.setup()
    system.TDS.config.tf, system.TDS.config.tstep = DURATION_S, 0.005
    system.TDS.config.no_tqdm = 1
    if not (system.PFlow.run() and system.TDS.run()):
        sys.exit("ANDES did not finish")
    speeds = system.dae.ts.x[:, system.GENROU.omega.a]
    return {bus: (system.dae.ts.t, NOMINAL_HZ * (speeds[:, index] - 1))
            for index, bus in enumerate(MACHINES)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--ofcnet", type=Path, help="the program (default: build/bin/ofcnet)",
                        default=Path(__file__).resolve().parent.parent / "build/bin/ofcnet")
    program = parser.parse_args().ofcnet
    andes.config_logger(stream_level=40)

    runs = {plant: run_ofcnet(program, plant) for plant in ("ac", "emt")}
    reference = run_andes(load_mw=runs["ac"][1])
    print(f"ANDES {andes.__version__}; frequency deviations in Hz")
    print("plant  machine     nadir     ANDES  difference  largest gap over the run")
    worst = 0.0
    for plant, (courses, _) in runs.items():
        for bus, (times, ours) in courses.items():
            nadir = reference[bus][1].min()
            difference = ours.min() / nadir - 1
            gap = np.abs(ours - np.interp(times, *reference[bus])).max()
            worst = max(worst, abs(difference))
            print(f"{plant:6} G{bus:<6} {ours.min():9.5f} {nadir:9.5f} "
                  f"{difference:+11.3%} {gap:9.5f}")
    return 0 if worst <= TOLERANCE else 1


if __name__ == "__main__":
    sys.exit(main())
