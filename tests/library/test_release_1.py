"""Release 1, built from git history, against today's programs."""

import json
import subprocess
import sys

import pytest

from daemons import PATIENCE_S
from harness import BIN, CONFIGS, THOROUGH, ofcnet, parse, release, settings

FAULTS = {"duration_s": 4, "links": {"delay_ms": 40, "loss": 0.2},
          "line_limits": [{"line": "1-2", "min_mw": -100, "max_mw": 100}],
          "events": [{"at_s": 0.1, "inject": {"bus": 2, "mw": -1}},
                     {"at_s": 2, "restart": {"bus": 30}}]}


@pytest.fixture(scope="module")
def old():
    return release("ef835d8")


def as_written(text):
    """Objects as lists of pairs and numbers as their text, so that equal means the same bytes."""
    return [json.loads(line, parse_float=str, parse_int=str, object_pairs_hook=tuple)
            for line in text.splitlines()]


def without_added_keys(new, old):
    if isinstance(new, tuple) and isinstance(old, tuple):
        known = dict(old)
        return tuple((key, without_added_keys(value, known[key])) for key, value in new
                     if key in known)
    if isinstance(new, list) and isinstance(old, list) and len(new) == len(old):
        return list(map(without_added_keys, new, old))
    return new


def output_of(folder, *words):
    return subprocess.run([folder / "ofcnet", *words], check=True, capture_output=True,
                          text=True).stdout


@pytest.mark.parametrize("plant", ["linear", "ac", "emt"])
@pytest.mark.parametrize("name", ["demo", "distributed", "generator", "local"])
def test_a_shipped_scenario_gives_the_same_bytes_apart_from_added_keys(old, name, plant):
    changes = {"plant": plant}
    if not THOROUGH:
        changes |= {"duration_s": 1 if plant == "emt" else 5, "events[0].at_s": 0.2}
    words = ["--json", "--telemetry", "-", *settings(changes)]
    expected = as_written(output_of(old / "build/bin", "sim", name, *words))
    found = as_written(output_of(BIN, "sim", CONFIGS / f"{name}.json", *words))
    assert len(expected) > 10
    for number, (new, then) in enumerate(zip(found, expected, strict=True)):
        assert without_added_keys(new, then) == then, f"line {number}"


def finish_lockstep(launcher):
    output, log = launcher.communicate(timeout=4 * PATIENCE_S)
    assert launcher.returncode == 0, log
    return parse(output)


@pytest.mark.parametrize("law", ["distributed", "local", "droop", "agc", "dapi", "leaky"])
def test_its_bus_agent_joins_and_acts_as_todays_does(old, rig, law):
    words = ["--json", *settings({**FAULTS, "control.law": law})]
    rig.start(old / "build/bin/bus-agent", "--bus", "1,30", "--gridsim", rig.address, "--once")
    summary = finish_lockstep(rig.run("--lockstep", "--external", "1,30", *words))
    expected = parse(ofcnet("sim", rig.scenario, *words).stdout)
    assert summary["setpoints_mw"] == expected["setpoints_mw"]
    assert summary["rms_frequency_error_hz"] == expected["rms_frequency_error_hz"] > 0


def test_its_python_agent_joins_and_reaches_the_optimum(old, rig):
    rig.start(sys.executable, "-B", old / "examples/agent.py", "--bus", "1,30",
              "--gridsim", rig.address)
    summary = finish_lockstep(rig.run("--lockstep", "--external", "1,30", "--json",
                                      *settings({**FAULTS, "duration_s": 10})))
    assert summary["outcome"] == "restored"
    assert summary["setpoints_mw"] == pytest.approx({"A": 0.5, "B": 0.25, "C": 0.25}, abs=2e-3)


def test_todays_bus_agent_joins_its_gridsim(old, rig):
    words = ["--json", *settings(FAULTS)]
    rig.agent("1,30", "--once")
    summary = finish_lockstep(rig.start(old / "build/bin/ofcnet", "run", rig.scenario, "--port",
                                        rig.port, "--lockstep", "--external", "1,30", *words))
    expected = parse(ofcnet("sim", rig.scenario, *words).stdout)
    assert summary["setpoints_mw"] == expected["setpoints_mw"]
