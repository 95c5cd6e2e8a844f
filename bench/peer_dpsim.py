"""The EMT plant against DPsim, on the same lines and loads, at the same step.

DPsim's dynamic phasors are one complex number a bus, as our plant is. It gets the lighter job: its
units are ideal sources, while ofcnet runs its inverters and 39 agents.
"""

import math
import time
from collections.abc import Callable
from typing import Any

import dpsimpy as dpsim
import numpy as np

from measure import ratios, show, speed_of
from peer_grid import GRID, OperatingPoint, operating_point

OMEGA = 2 * math.pi * GRID["nominal_hz"]
VOLTS = 22e3
WATTS = 1e6 * GRID["base_mva"]
OHMS = VOLTS**2 / WATTS
STEP_S = 50e-6
SHORT_RUN_S = 0.02
LONG_RUN_S = 0.5


class Domain:
    """One of DPsim's two ways to solve the circuit."""

    def __init__(self, has_phases: bool) -> None:
        def same(value: Any) -> Any:
            return value

        self.has_phases = has_phases
        self.kind = dpsim.Domain.EMT if has_phases else dpsim.Domain.DP
        self.node = dpsim.emt.SimNode if has_phases else dpsim.dp.SimNode
        self.phases = dpsim.PhaseType.ABC if has_phases else dpsim.PhaseType.Single
        self.parts = dpsim.emt.ph3 if has_phases else dpsim.dp.ph1
        self.parameter: Callable[[float], Any] = (
            dpsim.Math.single_phase_parameter_to_three_phase if has_phases else same)

    def source(self, voltage: complex) -> tuple[Any, ...]:
        if not self.has_phases:
            return (voltage,)
        return dpsim.Math.single_phase_variable_to_three_phase(voltage), GRID["nominal_hz"]


def make_parts(domain: Domain, point: OperatingPoint, nodes: dict[int, Any]) -> list[Any]:
    parts: list[Any] = []
    parameter = domain.parameter
    watts = WATTS / 3 if domain.has_phases else WATTS

    def add(kind: Any, ends: list[Any], *parameters: Any) -> None:
        parts.append(kind(f"part{len(parts)}", dpsim.LogLevel.off))
        parts[-1].set_parameters(*parameters)
        parts[-1].connect(ends)

    for line in GRID["lines"]:
        # DPsim's line needs some resistance.
        add(domain.parts.PiLine, [nodes[line["from"]], nodes[line["to"]]],
            parameter(line.get("r_pu", 1e-7) * OHMS), parameter(line["x_pu"] * OHMS / OMEGA),
            parameter(line.get("b_pu", 0) / (OHMS * OMEGA)))
    for bus, power in point.loads.items():
        add(domain.parts.RXLoad, [nodes[bus]], parameter(power.real * watts),
            parameter(power.imag * watts), abs(point.voltages[bus]) * VOLTS)
    for unit in GRID["units"]:
        add(domain.parts.VoltageSource, [domain.node.gnd, nodes[unit["bus"]]],
            *domain.source(point.voltages[unit["bus"]] * VOLTS))
    return parts


def run(domain: Domain, point: OperatingPoint, duration_s: float) -> tuple[float, float]:
    """The CPU time, and the largest gap from our voltages' sizes."""
    nodes = {bus: domain.node(f"bus{bus}", domain.phases) for bus in point.voltages}
    for bus, node in nodes.items():
        node.set_initial_voltage(point.voltages[bus] * VOLTS)
    simulation = dpsim.Simulation("ieee39", dpsim.LogLevel.off)
    simulation.set_system(dpsim.SystemTopology(GRID["nominal_hz"], list(nodes.values()),
                                               make_parts(domain, point, nodes)))
    simulation.set_domain(domain.kind)
    simulation.set_direct_solver_implementation(dpsim.DirectLinearSolverImpl.KLU)
    simulation.set_time_step(STEP_S)
    simulation.set_final_time(duration_s)
    start_s = time.process_time()
    simulation.run()
    cpu_s = time.process_time() - start_s
    # The root of the sum of the phases' squares is the line-to-line voltage.
    return cpu_s, max(abs(float(np.linalg.norm(node.attr("v").get())) / VOLTS
                          - abs(point.voltages[bus])) for bus, node in nodes.items())


def race(rounds: int) -> None:
    point = operating_point("distributed")
    for name, domain in ("dynamic phasors", Domain(False)), ("three phases", Domain(True)):
        ours, theirs, gaps_pu = [], [], []
        for _ in range(rounds):
            short_s, _ = run(domain, point, SHORT_RUN_S)  # takes out its start-up
            long_s, gap_pu = run(domain, point, LONG_RUN_S)
            theirs.append((LONG_RUN_S - SHORT_RUN_S) / (long_s - short_s))
            gaps_pu.append(gap_pu)
            ours.append(speed_of("distributed", "plant=emt", "duration_s=10",
                                 f"physics.step_us={STEP_S * 1e6:g}"))
        show(f"DPsim in {name}, times real time", theirs)
        show("  emt, times real time", ours)
        show("  speed over DPsim's", ratios(ours, theirs), least=10)
        show("  gap between the voltages at rest, p.u.", gaps_pu, most=1e-4)
