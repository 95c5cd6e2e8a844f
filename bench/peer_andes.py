"""The AC plant against ANDES with Numba, each at its own longest step that is accurate enough.

Both run the same model: the 39-bus grid with ten synchronous generators, their exciters and their
governors, after a step of load. A run's error is the largest gap of a machine's frequency from that
in the same program's run at a fine step, as a share of the largest deviation.
"""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import andes
import numba  # noqa: F401  (without it, ANDES would only warn and go on)
import numpy as np
from numpy.typing import NDArray

from measure import OFCNET, cost_of, ratios, show, speed_of
from peer_grid import GRID, OperatingPoint, operating_point

# Times, and the machines' deviations of frequency in Hz, with a column for each.
Course = tuple[NDArray[np.float64], NDArray[np.float64]]

DROOP = 0.05
NOMINAL_HZ = 60
STEP_BUS, STEP_MW, STEP_AT_S = 4, 1, 0.2
DURATION_S = 10
WARM_UP_S = 0.1
ALLOWED_ERROR = 0.01
RATINGS_MVA = {unit["bus"]: unit["max_mw"] / 0.8 for unit in GRID["units"]}

# The first is the fine step. Our plant takes none longer than 5 ms.
OUR_STEPS_S = [0.0001, 0.0005, 0.001, 0.002, 0.004, 0.005]
THEIR_STEPS_S = [0.004, 0.01, 0.02, 1 / 30, 0.05, 1 / 15, 0.1, 0.2, 0.4]


def add_machine(system: Any, bus: int, mva: float, power_pu: float, voltage_pu: float) -> None:
    """With ofcnet's default data. The first machine is the slack."""
    system.add("PV" if system.Slack.n else "Slack",
               {"idx": bus, "bus": bus, "Sn": mva, "p0": power_pu, "v0": voltage_pu})
    system.add("GENROU", {"idx": bus, "bus": bus, "gen": bus, "Sn": mva, "fn": NOMINAL_HZ, "M": 13,
                          "D": 0, "ra": 0.0025, "xl": 0.2, "xd": 1.8, "xq": 1.7, "xd1": 0.3,
                          "xq1": 0.55, "xd2": 0.25, "xq2": 0.25, "Td10": 8, "Tq10": 0.4,
                          "Td20": 0.03, "Tq20": 0.05})
    system.add("SEXS", {"syn": bus, "K": 200, "TATB": 0.1, "TB": 10, "TE": 0.01, "EMIN": -6,
                        "EMAX": 6})
    system.add("TGOV1", {"syn": bus, "R": DROOP, "T1": 0.49, "T2": 2.1, "T3": 7, "VMIN": 0,
                         "VMAX": 1, "Dt": 0})


def write_scenario(path: Path) -> Path:
    units = [{"name": unit["name"], "bus": unit["bus"], "kind": "sg", "p0_mw": unit["p0_mw"],
              "min_mw": 0, "max_mw": mva, "rating_mva": mva, "cost": 1,
              "droop_mw_per_hz": mva / (DROOP * NOMINAL_HZ)}
             for unit, mva in zip(GRID["units"], RATINGS_MVA.values())]
    path.write_text(json.dumps({
        "grid": {**GRID, "units": units}, "plant": "ac", "physics": {"loads": "impedance"},
        "control": {"law": "droop"}, "duration_s": DURATION_S, "telemetry_ms": 20,
        "events": [{"at_s": STEP_AT_S, "inject": {"bus": STEP_BUS, "mw": -STEP_MW}}]}))
    return path


def our_course(scenario: Path, step_s: float) -> Course:
    run = cost_of(OFCNET, "sim", scenario, f"--set=physics.step_us={step_s * 1e6:g}",
                  "--telemetry=-")
    frames = [json.loads(line) for line in run.output.splitlines()]
    # A frame holds the means over the tick before it.
    return (np.array([frame["time_s"] - 0.01 for frame in frames]),
            np.array([[frame["buses"][str(bus)]["frequency_hz"] - NOMINAL_HZ for bus in RATINGS_MVA]
                      for frame in frames]))


def make_system(point: OperatingPoint) -> Any:
    base_mva = GRID["base_mva"]
    system = andes.System(default_config=True, no_output=True)
    system.config.mva = base_mva
    system.runtime.numba = 1
    for bus in point.voltages:
        system.add("Bus", {"idx": bus, "vmin": 0.7})
    for line in GRID["lines"]:
        system.add("Line", {"bus1": line["from"], "bus2": line["to"], "Sn": base_mva,
                            "r": line.get("r_pu", 0), "x": line["x_pu"], "b": line.get("b_pu", 0)})
    for bus, power in point.loads.items():
        admittance = power.conjugate() / abs(point.voltages[bus]) ** 2
        system.add("Shunt", {"bus": bus, "Sn": base_mva, "g": admittance.real,
                             "b": admittance.imag})
    for unit in GRID["units"]:
        bus = unit["bus"]
        add_machine(system, bus, RATINGS_MVA[bus], unit["p0_mw"] / base_mva,
                    abs(point.voltages[bus]))
    system.add("PQ", {"idx": "step", "bus": STEP_BUS, "p0": 0, "q0": 0, "vmin": 0.7})
    system.add("Alter", {"t": STEP_AT_S, "model": "PQ", "dev": "step", "src": "Ppf", "attr": "v",
                         "method": "+", "amount": STEP_MW / base_mva})
    system.PQ.config.p2p, system.PQ.config.p2z = 1, 0
    system.setup()
    return system


def start_andes(point: OperatingPoint, step_s: float) -> Any:
    system = make_system(point)
    config = system.TDS.config
    config.tstep, config.no_tqdm = step_s, 1
    if step_s == THEIR_STEPS_S[0]:
        config.tol = 1e-6
    if not system.PFlow.run():
        sys.exit("ANDES found no power flow")
    return system


def run_until(system: Any, time_s: float) -> None:
    system.TDS.config.tf = time_s
    if not system.TDS.run():
        sys.exit("ANDES did not finish")


def their_course(point: OperatingPoint, step_s: float) -> Course:
    system = start_andes(point, step_s)
    run_until(system, DURATION_S)
    return system.dae.ts.t, NOMINAL_HZ * (system.dae.ts.x[:, system.GENROU.omega.a] - 1)


def their_speed(point: OperatingPoint, step_s: float) -> float:
    """Of its stepping alone. It records nothing, and has loaded its compiled code beforehand."""
    system = start_andes(point, step_s)
    system.TDS.config.save_every = 0
    run_until(system, WARM_UP_S)
    start_s = time.process_time()
    run_until(system, DURATION_S)
    return (DURATION_S - WARM_UP_S) / (time.process_time() - start_s)


def error_of(course: Course, fine: Course) -> float:
    expected = np.array([np.interp(course[0], fine[0], column) for column in fine[1].T]).T
    return float(np.abs(course[1] - expected).max() / np.abs(fine[1]).max())


def longest_step(name: str, course_at: Callable[[float], Course],
                 steps_s: list[float]) -> tuple[float, Course]:
    """The longest that is accurate enough, and the run at the fine step."""
    fine = course_at(steps_s[0])
    for step_s in reversed(steps_s[1:]):
        if (error := error_of(course_at(step_s), fine)) <= ALLOWED_ERROR:
            break
    show(f"{name} at {1000 * step_s:.3g} ms: error, %", [100 * error], most=100 * ALLOWED_ERROR)
    return step_s, fine


def race(rounds: int) -> None:
    andes.config_logger(stream_level=40)
    scenario = write_scenario(Path("machines.json"))
    point = operating_point(scenario)
    our_step_s, our_fine = longest_step("ac", lambda step_s: our_course(scenario, step_s),
                                        OUR_STEPS_S)
    their_step_s, their_fine = longest_step("ANDES", lambda step_s: their_course(point, step_s),
                                            THEIR_STEPS_S)
    show("  gap between the two at their fine steps, %", [100 * error_of(our_fine, their_fine)],
         most=2)

    settings = [f"physics.step_us={our_step_s * 1e6:g}", f"duration_s={30 * DURATION_S}"]
    ours, with_their_tick, theirs = [], [], []
    for _ in range(rounds):
        theirs.append(their_speed(point, their_step_s))
        ours.append(speed_of(scenario, *settings))
        with_their_tick.append(speed_of(scenario, *settings,
                                        f"control.tick_ms={their_step_s * 1e3:g}"))
    show("ANDES with Numba, times real time", theirs)
    show("  ac, times real time", ours)
    show("  speed over ANDES's", ratios(ours, theirs), least=30)
    show("  the same with a tick as long as ANDES's step", ratios(with_their_tick, theirs))
