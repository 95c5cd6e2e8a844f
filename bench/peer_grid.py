"""The 39-bus grid at rest, as ofcnet finds it, for a peer to start from and be checked against."""

import cmath
import json
import math
from dataclasses import dataclass

from measure import OFCNET, ROOT, cost_of

GRID = json.loads((ROOT / "configs/grids/ieee39.json").read_text())


@dataclass
class OperatingPoint:
    """By bus, in per unit."""
    voltages: dict[int, complex]
    loads: dict[int, complex]


def operating_point(scenario: object) -> OperatingPoint:
    run = cost_of(OFCNET, "sim", scenario, "--set=plant=ac", "--set=duration_s=0.02",
                  "--telemetry=-")
    frame = json.loads(run.output.splitlines()[0])
    served_mw = sum(unit["p0_mw"] for unit in GRID["units"]) - frame["losses_mw"]
    scale = served_mw / sum(bus.get("load_mw", 0) for bus in GRID["buses"])
    return OperatingPoint(
        {int(name): cmath.rect(bus["voltage_pu"], math.radians(bus["angle_deg"]))
         for name, bus in frame["buses"].items()},
        {bus["id"]: complex(scale * bus["load_mw"], bus["load_mvar"]) / GRID["base_mva"]
         for bus in GRID["buses"] if "load_mw" in bus})
