#!/usr/bin/env python3
"""Times the 39-bus grid's EMT plant against DPsim, and its AC plant against ANDES.

Each pair runs the same lines and loads at the same step. The peer gets the lighter job: its units
are ideal sources (DPsim) or classical machines (ANDES), while ofcnet runs its inverters and 39
agents. The peer's start-up is left out, by taking a short run's CPU time from a long run's.

Run it with a Python that has the packages dpsim and andes.
"""

import argparse
import cmath
import contextlib
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from plants import ROOT, measure

GRID = json.loads((ROOT / "configs/grids/ieee39.json").read_text())
OMEGA = 2 * math.pi * GRID["nominal_hz"]
VOLTS = 22e3
WATTS = 1e6 * GRID["base_mva"]
OHMS = VOLTS**2 / WATTS
STEP_BUS, STEP_MW, STEP_AT_S = 4, 5, 0.02
SHORT_RUN_S = 0.04


@dataclass
class OperatingPoint:
    """ofcnet's power flow, by bus and in per unit, which the peers are checked against."""
    voltages: dict[int, complex]
    loads: dict[int, complex]


@dataclass
class Peer:
    name: str
    plant: str
    step_s: float
    long_run_s: float
    target: float
    # From a step and a duration to the CPU time and the largest gap between voltage magnitudes.
    run: Callable[[OperatingPoint, float, float], tuple[float, float]]


def operating_point(program: Path) -> OperatingPoint:
    done = subprocess.run([program, "sim", "distributed", "--set", "plant=ac", "--set",
                           "duration_s=0.02", "--telemetry", "-"], check=True, capture_output=True)
    frame = json.loads(done.stdout.splitlines()[0])
    served_mw = sum(unit["p0_mw"] for unit in GRID["units"]) - frame["losses_mw"]
    scale = served_mw / sum(bus.get("load_mw", 0) for bus in GRID["buses"])
    return OperatingPoint(
        {int(name): cmath.rect(bus["voltage_pu"], math.radians(bus["angle_deg"]))
         for name, bus in frame["buses"].items()},
        {bus["id"]: complex(scale * bus["load_mw"], bus["load_mvar"]) / GRID["base_mva"]
         for bus in GRID["buses"] if "load_mw" in bus})


def dpsim_parts(dpsim: Any, point: OperatingPoint, nodes: dict[int, Any]) -> list[Any]:
    three_phase = dpsim.Math.single_phase_parameter_to_three_phase
    ground = dpsim.emt.SimNode.gnd
    parts: list[Any] = []

    def add(kind: Any, ends: list[Any], *parameters: Any) -> None:
        parts.append(kind(f"part{len(parts)}", dpsim.LogLevel.off))
        parts[-1].set_parameters(*parameters)
        parts[-1].connect(ends)

    for line in GRID["lines"]:
        # DPsim's line needs some resistance.
        add(dpsim.emt.ph3.PiLine, [nodes[line["from"]], nodes[line["to"]]],
            three_phase(line.get("r_pu", 1e-7) * OHMS), three_phase(line["x_pu"] * OHMS / OMEGA),
            three_phase(line.get("b_pu", 0) / (OHMS * OMEGA)))
    for bus, power in point.loads.items():
        add(dpsim.emt.ph3.RXLoad, [nodes[bus]], three_phase(power.real * WATTS / 3),
            three_phase(power.imag * WATTS / 3), abs(point.voltages[bus]) * VOLTS)
    for unit in GRID["units"]:
        voltage = point.voltages[unit["bus"]] * VOLTS
        add(dpsim.emt.ph3.VoltageSource, [ground, nodes[unit["bus"]]],
            dpsim.Math.single_phase_variable_to_three_phase(voltage), GRID["nominal_hz"])
    return parts


def run_dpsim(point: OperatingPoint, step_s: float, duration_s: float) -> tuple[float, float]:
    import dpsimpy as dpsim
    nodes = {bus: dpsim.emt.SimNode(f"bus{bus}", dpsim.PhaseType.ABC) for bus in point.voltages}
    for bus, node in nodes.items():
        node.set_initial_voltage(point.voltages[bus] * VOLTS)
    simulation = dpsim.Simulation("ieee39", dpsim.LogLevel.off)
    simulation.set_system(dpsim.SystemTopology(GRID["nominal_hz"], list(nodes.values()),
                                               dpsim_parts(dpsim, point, nodes)))
    simulation.set_domain(dpsim.Domain.EMT)
    simulation.set_direct_solver_implementation(dpsim.DirectLinearSolverImpl.KLU)
    simulation.set_time_step(step_s)
    simulation.set_final_time(duration_s)
    start_s = time.process_time()
    simulation.run()
    cpu_s = time.process_time() - start_s
    # The root of the sum of the phases' squares is the line-to-line voltage.
    return cpu_s, max(abs(math.hypot(*node.attr("v").get().ravel()) / VOLTS
                          - abs(point.voltages[bus])) for bus, node in nodes.items())


def andes_system(andes: Any, point: OperatingPoint) -> Any:
    base_mva, nominal_hz = GRID["base_mva"], GRID["nominal_hz"]
    system = andes.System(default_config=True, no_output=True)
    system.config.mva = base_mva
    for bus in point.voltages:
        system.add("Bus", {"idx": bus, "vmin": 0.7})
    for line in GRID["lines"]:
        system.add("Line", {"bus1": line["from"], "bus2": line["to"], "Sn": base_mva,
                            "r": line.get("r_pu", 0), "x": line["x_pu"], "b": line.get("b_pu", 0)})
    for bus, power in point.loads.items():
        system.add("PQ", {"idx": bus, "bus": bus, "p0": power.real, "q0": power.imag, "vmin": 0.7})
    for index, unit in enumerate(GRID["units"]):
        # A classical machine with this inertia and damping is a grid-forming droop.
        bus, rating_mva = unit["bus"], unit["max_mw"] / 0.8
        damping = unit["droop_mw_per_hz"] * nominal_hz / rating_mva
        system.add("PV" if index else "Slack", {"idx": bus, "bus": bus, "Sn": rating_mva,
                   "p0": unit["p0_mw"] / base_mva, "v0": abs(point.voltages[bus])})
        system.add("GENCLS", {"bus": bus, "gen": bus, "Sn": rating_mva, "xd1": 0.15, "D": damping,
                              "M": damping / unit.get("filter_rad_s", 100)})
    system.add("Alter", {"t": STEP_AT_S, "model": "PQ", "dev": STEP_BUS, "src": "Ppf", "attr": "v",
                         "method": "-", "amount": STEP_MW / base_mva})
    system.PQ.config.p2p, system.PQ.config.p2z = 1, 0
    system.setup()
    return system


def run_andes(point: OperatingPoint, step_s: float, duration_s: float) -> tuple[float, float]:
    import andes
    andes.config_logger(stream_level=40)
    system = andes_system(andes, point)
    if not system.PFlow.run():
        sys.exit("ANDES found no power flow")
    gap_pu = max(abs(size - abs(voltage))
                 for size, voltage in zip(system.Bus.v.v, point.voltages.values()))
    config = system.TDS.config
    config.tf, config.tstep, config.no_tqdm, config.save_every = duration_s, step_s, 1, 0
    start_s = time.process_time()
    if not system.TDS.run():
        sys.exit("ANDES did not finish")
    return time.process_time() - start_s, gap_pu


PEERS = [Peer("DPsim", "emt", 50e-6, 1, 5, run_dpsim), Peer("ANDES", "ac", 2e-3, 5, 30, run_andes)]


def compare(peer: Peer, program: Path, point: OperatingPoint, runs: int) -> bool:
    """Prints a row, and says whether ofcnet reached its target."""
    peer.run(point, peer.step_s, SHORT_RUN_S)  # loads and compiles whatever it needs
    ours, theirs = [], []
    for _ in range(runs):
        short_s, _ = peer.run(point, peer.step_s, SHORT_RUN_S)
        long_s, gap_pu = peer.run(point, peer.step_s, peer.long_run_s)
        theirs.append((peer.long_run_s - SHORT_RUN_S) / (long_s - short_s))
        ours.append(measure(program, "distributed", peer.plant))
    ratios = [our / their for our, their in zip(ours, theirs)]
    print(f"{peer.plant} at {peer.step_s * 1e6:g} us: {statistics.median(ratios):.1f} times as fast"
          f" as {peer.name} ({min(ratios):.1f} to {max(ratios):.1f}; target {peer.target:g});"
          f" {statistics.median(ours):.3g} against {statistics.median(theirs):.3g} times real time;"
          f" voltages at rest agree within {gap_pu:.1e} p.u.")
    return statistics.median(ratios) >= peer.target


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--ofcnet", type=Path, default=ROOT / "build/bin/ofcnet",
                        help="the program (default: build/bin/ofcnet)")
    parser.add_argument("--runs", type=int, default=5, help="of each pair (default: 5)")
    options = parser.parse_args()
    if options.runs < 1:
        parser.error("--runs must be at least 1")
    program = options.ofcnet.resolve()
    # Threads that spin while they wait would count against a peer.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

    point = operating_point(program)
    missed = False
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):  # DPsim leaves logs
        for peer in PEERS:
            try:
                missed |= not compare(peer, program, point, options.runs)
            except ImportError as error:
                speed = measure(program, "distributed", peer.plant)
                print(f"{peer.plant}: no {peer.name} ({error}); {speed:.3g} times real time")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
