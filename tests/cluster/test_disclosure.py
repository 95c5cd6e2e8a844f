"""A cluster says what really happened to it: lost agents, a slow machine, external agents."""

import json
import os
import signal
import subprocess
import sys

import pytest

from daemons import PATIENCE_S, children_of, is_healthy, wait_for
from harness import BIN, ROOT, ofcnet, parse, settings, sim


def python_agent(rig, buses):
    return rig.start(sys.executable, "-B", ROOT / "examples/agent.py", "--gridsim", rig.address,
                     "--bus", buses)


def finish(launcher):
    output, log = launcher.communicate(timeout=PATIENCE_S)
    return parse(output), log


def test_an_agent_that_dies_pauses_and_rejoins_leaves_a_history(rig):
    recording = rig.folder / "run.jsonl"
    agent = rig.agent(30)
    launcher = rig.run("--forever", "--json", "--processes", 1, "--external", 30,
                       "--record", recording)
    rig.until(is_healthy, "the start")
    agent.send_signal(signal.SIGSTOP)
    wait_for(lambda: '{"agent_down":{"bus":30}}' in recording.read_text(), "the event")
    agent.send_signal(signal.SIGCONT)
    frame = rig.until(lambda frame: is_healthy(frame) and all(
        link["lost_real"] > 0 for link in frame["links"] if link["from"] == 30), "the return")
    assert all(link["lost_injected"] == 0 for link in frame["links"])
    agent.kill()
    rig.until(lambda frame: frame["buses"]["30"]["agent"] == "down", "the silence")
    rig.agent(30)
    rig.until(is_healthy, "the new agent")
    launcher.send_signal(signal.SIGINT)
    summary, log = finish(launcher)

    lines = map(json.loads, recording.read_text().splitlines())
    history = [name for line in lines for entry in line.get("frame", {}).get("events", [])
               for name, target in entry["event"].items()
               if entry["source"] == "cluster" and target == {"bus": 30}]
    assert len(history) >= 4 and history == ["agent_down", "agent_up"] * (len(history) // 2)
    assert "agent down at bus 30" in log and "agent up at bus 30" in log
    assert any("there was no agent at bus" in warning for warning in summary["warnings"])


def test_a_machine_that_cannot_keep_up_is_named_everywhere(rig):
    """No machine runs a tick in 20 ns."""
    launcher = rig.run("--forever", "--json", "--processes", 1, "--speed", 1000, *settings(
        {"control.tick_ms": 0.02, "telemetry_ms": 100}))
    machine = rig.until(lambda frame: frame["machine"], "the verdict")["machine"]
    assert "too slow" in machine["problem"] and "--speed" in machine["remedy"]

    terminal, screen = os.openpty()
    subprocess.run([BIN / "ofcnet", "watch", "--gridsim", rig.address, "--count", "1"],
                   stdout=screen, timeout=PATIENCE_S, check=True)
    os.close(screen)
    with os.fdopen(terminal, "rb") as shown:
        assert b"Machine    This machine is too slow" in shown.read1()

    launcher.send_signal(signal.SIGINT)
    summary, log = finish(launcher)
    assert any(machine["remedy"] in warning for warning in summary["warnings"])
    assert any(line.startswith("gridsim: at") and machine["remedy"] in line
               for line in log.splitlines())


def test_a_machine_that_keeps_up_is_not_blamed_for_injected_loss(rig):
    """A tick takes a second, which any machine can keep."""
    launcher = rig.run("--json", "--processes", 1, "--speed", 0.02, "--telemetry", "-", *settings(
        {"duration_s": 0.04, "telemetry_ms": 20, "links.loss": 0.9}))
    *frames, summary = map(parse, launcher.communicate(timeout=PATIENCE_S)[0].splitlines())
    assert [(frame["machine"], frame["events"]) for frame in frames] == [(None, [])] * 3
    assert sum(link["lost_injected"] for link in frames[-1]["links"]) > 0
    assert summary["warnings"] == []


@pytest.mark.parametrize("buses, faults, law, undeclared", [
    ([30], {"links": {"delay_ms": 40, "loss": 0.1}}, "distributed+external", None),
    ([1, 2, 30, 4], {"links": {"delay_ms": 40, "jitter_ms": 40}, "measurements.loss": 0.1},
     "external", "links.jitter_ms, measurements.loss"),
])
def test_external_agents_are_named_with_what_they_do_not_apply(rig, buses, faults, law, undeclared):
    listed = ",".join(map(str, buses))
    changes = {"duration_s": 1, **faults}
    recording = rig.folder / "run.jsonl"
    python_agent(rig, listed)
    summary, log = finish(rig.run("--lockstep", "--json", "--external", listed,
                                  "--record", recording, *settings(changes)))
    assert (summary["law"], summary["external_buses"]) == (law, buses)
    assert summary["messages"] == sim(rig.scenario, changes)["messages"]
    assert json.loads(recording.read_text().splitlines()[-1])["summary"] == summary
    if undeclared:
        [warning] = summary["warnings"]
        assert f"sets {undeclared}, which the external agents at buses 1, 2, 30, 4" in warning
        assert "gridsim: warning: The run sets" in log
    else:
        assert summary["warnings"] == []


def test_lockstep_names_the_bus_of_an_agent_that_has_died(rig):
    """The agent is paused first, so that gridsim has nothing more to send when it dies."""
    agent = rig.agent(30)
    launcher = rig.run("--lockstep", "--forever", "--processes", 1, "--external", 30)
    rig.until(is_healthy, "the start")
    agent.send_signal(signal.SIGSTOP)
    while rig.telemetry.poll(300):
        rig.telemetry.recv()
    agent.kill()
    assert "agent down at bus 30," in launcher.communicate(timeout=PATIENCE_S)[1]
    assert launcher.returncode == 1


def test_lockstep_gives_the_warnings_and_the_last_frame_of_sim():
    """Buses 3 and 18 have no units, and the second run diverges in the plant."""
    for changes, status in (({"control.gains.sigma_max": 0.1, "duration_s": 1}, 0),
                            ({"events[0].inject.mw": 5000}, 1)):
        words = ["distributed", *settings({**changes, "events[0].at_s": 0.1}), "--json",
                 "--telemetry", "-"]
        lines = ofcnet("run", "--lockstep", "--processes", 2, *words, status=status).stdout
        assert lines == ofcnet("sim", *words, status=status).stdout
        assert ("Hz off" if status else "ceiling") in lines.splitlines()[-2]


def test_a_run_under_nohup_survives_a_hang_up(rig):
    launcher = rig.start("/usr/bin/nohup", BIN / "ofcnet", "run", rig.scenario, "--port", rig.port,
                         "--forever", "--processes", 1)
    rig.until(is_healthy, "the start")
    children = children_of(launcher.pid)
    for pid in launcher.pid, *children:
        os.kill(pid, signal.SIGHUP)
    then_s = rig.until(is_healthy, "a frame")["time_s"]
    rig.until(lambda frame: frame["time_s"] > then_s + 0.5, "more frames")
    assert launcher.poll() is None and children_of(launcher.pid) == children


def test_gridsim_by_itself_logs_notes_and_refuses_a_delay_past_the_limit(rig):
    gridsim = rig.gridsim(*settings({"control.tick_ms": 0.5, "links.delay_ms": 0.7}))
    assert "links: a delay of 0.7 ms acts as 0.5 ms" in gridsim.stderr.readline()
    assert "commands on port" in gridsim.stderr.readline()
    assert "limit of 100000 ticks" in rig.inject("delay 55s", status=2)["error"]


@pytest.mark.parametrize("asked, given", [(20, 20), (36, 36), (38, 38), (50, 39)])
def test_processes_are_as_many_as_asked_or_a_note_says_why_not(tmp_path, asked, given):
    done = ofcnet("keys", "distributed", "--processes", asked, "--out", tmp_path / "keys")
    secrets = {json.loads(path.read_text())["secret_key"] for path in tmp_path.glob("keys/bus-*")}
    assert len(secrets) == given
    assert (f"--processes {asked} gives {given}" in done.stderr) == (asked != given)
