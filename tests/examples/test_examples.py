"""The Python agent and the fault script, against the real daemons."""

import re
import sys

import pytest

from daemons import PATIENCE_S, RING_OPTIMUM, is_at, is_healthy
from harness import OPTIMUM_LIMITED, ROOT, parse, settings

LOAD_STEP = {"at_s": 0, "inject": {"bus": 2, "mw": -1}}


def example(rig, script, *words):
    return rig.start(sys.executable, "-B", ROOT / "examples" / script, "--gridsim", rig.address,
                     *words)


def finish(process, status=0):
    output, log = process.communicate(timeout=4 * PATIENCE_S)
    assert process.returncode == status, log
    return output + log


def lockstep(rig, buses, changes):
    """The telemetry and the summary of a whole run, at whose end the agent must exit."""
    agent = example(rig, "agent.py", "--bus", buses)
    launcher = rig.run("--lockstep", "--external", buses, "--processes", 1, "--json",
                       "--telemetry", "-", *settings(changes))
    lines = launcher.communicate(timeout=4 * PATIENCE_S)[0].splitlines()
    assert launcher.returncode == 0
    assert finish(agent) == ""
    *frames, summary = map(parse, lines)
    assert summary["limit_violations"] == 0
    return frames, summary


def test_the_cluster_reaches_the_optimum_with_python_at_a_generator_and_at_bus_3(rig):
    rig.scenario = "distributed"
    frames, summary = lockstep(rig, "3,30", {"duration_s": 6, "events[0].at_s": 0})
    assert summary["outcome"] == "restored"
    assert list(summary["setpoints_mw"].values()) == pytest.approx(OPTIMUM_LIMITED, abs=1e-3)
    assert summary["flows_mw"]["3-18"] == pytest.approx(0.8, abs=1e-3)
    assert all(is_healthy(frame) for frame in frames[1:])
    # The QP solver's price of the limit, and IBR1's marginal cost.
    assert frames[-1]["lines"]["3-18"]["sigma_plus"] == pytest.approx(2.33487, abs=0.01)
    assert frames[-1]["buses"]["30"]["mu"] == pytest.approx(-2 * OPTIMUM_LIMITED[0], abs=0.01)


def test_it_rides_through_a_stop_and_a_cut_with_parallel_lines_and_two_units(rig):
    events = [LOAD_STEP,
              {"at_s": 2, "stop": {"bus": 30}}, {"at_s": 3, "restart": {"bus": 30}},
              {"at_s": 4, "cut": {"bus": 30}}, {"at_s": 5, "heal": {}}]
    frames, _ = lockstep(rig, "4,30", {"duration_s": 8, "events": events})
    at = {round(frame["time_s"], 1): frame for frame in frames}

    def states_into(bus, time_s):
        return sorted(link["state"] for link in at[time_s]["links"] if link["to"] == bus)

    assert at[2.9]["buses"]["30"]["agent"] == "stopped"
    assert at[2.9]["units"]["B"]["setpoint_mw"] == at[2.1]["units"]["B"]["setpoint_mw"]
    assert states_into(4, 2.9) == ["live", "silent", "silent"]
    assert is_healthy(at[3.9])
    assert at[4.9]["buses"]["30"]["agent"] == "alone"
    assert states_into(30, 4.9) == ["silent"] * 3
    assert all(is_at(frame, RING_OPTIMUM, 0.02) for time_s, frame in at.items() if time_s >= 2)
    assert is_healthy(frames[-1]) and is_at(frames[-1], RING_OPTIMUM, 1e-3)


def test_it_delays_and_loses_its_own_inputs_and_lockstep_repeats(rig):
    changes = {"duration_s": 2, "events": [LOAD_STEP], "links": {"delay_ms": 60, "loss": 0.3}}
    frames, _ = lockstep(rig, "1,2,4,30", changes)
    links = frames[-1]["links"]
    assert [link["delay_ms"] for link in links] == pytest.approx([60] * 10)
    lost, received = (sum(link[key] for link in links) for key in ("lost", "received"))
    assert lost / (lost + received) == pytest.approx(0.3, abs=0.05)
    assert lockstep(rig, "1,2,4,30", changes)[0] == frames


def test_in_real_time_it_follows_gridsim_into_a_new_run(rig):
    example(rig, "agent.py", "--bus", "30")
    rig.agent("1,2,4")
    runs = set()
    for load_mw in 1, -1:
        gridsim = rig.gridsim("--speed", 2)
        rig.until(lambda frame: frame["run"] not in runs and is_healthy(frame), "a new run")
        rig.inject(f"step {-load_mw}MW at bus 2")
        runs.add(rig.until_optimal(load_mw)["run"])
        gridsim.kill()
        gridsim.wait()
    assert len(runs) == 2


def test_it_says_why_it_cannot_run(rig):
    rig.gridsim("--set", "control.law=dapi")
    no_such_bus = example(rig, "agent.py", "--bus", 99)
    other_law = example(rig, "agent.py", "--bus", 1)
    assert "bus 99" in finish(no_such_bus, status=2)
    assert "dapi" in finish(other_law, status=1)


def test_the_fault_script_trips_the_largest_unit(rig):
    rig.run("--forever", "--processes", 1, "--speed", 2, *settings({"events": [LOAD_STEP]}))
    rig.until_optimal()
    output = finish(example(rig, "fault.py"))
    assert "Tripped A" in output
    assert float(re.search(r"up to (\S+) mHz off, and restored", output)[1]) > 10
    # B and C have the same cost, so they share the load and A's 2 MW equally.
    frame = rig.until(lambda frame: is_at(frame, {"B": 1.5, "C": 1.5}), "the new optimum")
    assert not frame["units"]["A"]["online"]
