"""The paper's 39-bus case, as the control tests use it."""

import json

import numpy as np
import pytest

from harness import CONFIGS, frames, sim

GRID = json.loads((CONFIGS / "grids" / "ieee39.json").read_text())
BUSES = [bus["id"] for bus in GRID["buses"]]
LINES = [f"{line['from']}-{line['to']}" for line in GRID["lines"]]
UNITS = [unit["name"] for unit in GRID["units"]]
STEP = {"at_s": 1, "inject": {"bus": 4, "mw": 5}}

# The laws that know line limits.
both_laws = pytest.mark.parametrize("law", ["distributed", "nodal"])

KW = 1e-3
MILLIHERTZ = 1e-3


def sim_under(law, changes):
    return sim("distributed", {"control.law": law, **changes})


def frames_under(law, changes):
    return frames("distributed", {"control.law": law, **changes})


def setpoints(record):
    """The setpoint changes in a summary or a telemetry frame, in the order of the grid file."""
    if "units" in record:
        return np.array([unit["setpoint_mw"] for unit in record["units"].values()])
    return np.array(list(record["setpoints_mw"].values()))


def distance(record, expected):
    """The largest error of a setpoint, in MW."""
    return abs(setpoints(record) - expected).max()


def assert_ends_at(summary, expected, within_mw):
    assert summary["outcome"] == "restored"
    assert summary["limit_violations"] == 0
    assert distance(summary, expected) <= within_mw
