"""ofcnet run: its results, and that it leaves nothing behind however it ends."""

import os
import signal
import socket
import time
from pathlib import Path

import pytest

from daemons import PATIENCE_S, children_of, is_alive, is_healthy, wait_for
from harness import OPTIMUM_LIMITED, ROOT, ofcnet, parse, settings

IMPAIRED = {
    "duration_s": 2, "events[0].at_s": 0.2, "noise": {"frequency_hz": 0.002, "flow_mw": 0.001},
    "links": {"delay_ms": 40, "jitter_ms": 60, "loss": 0.2, "burst_loss": 0.1, "duplication": 0.1},
    "measurements": {"delay_ms": 20, "loss": 0.1}, "setpoints": {"jitter_ms": 40, "loss": 0.1},
}
EVERY_EVENT = ROOT / "tests/releases/scenario-1.json"


@pytest.mark.parametrize("scenario, changes, words", [
    ("distributed", IMPAIRED, []),
    ("demo", IMPAIRED, ["--processes", 3]),
    ("local", IMPAIRED, ["--processes", 2]),
    ("distributed", {**IMPAIRED, "control.law": "agc"}, ["--processes", 2]),
    ("distributed", {**IMPAIRED, "control.law": "dapi"}, ["--processes", 2]),
    ("distributed", {**IMPAIRED, "control.law": "leaky"}, ["--processes", 1]),
    (EVERY_EVENT, {"duration_s": 10}, []),
], ids=["40 daemons", "emt", "local", "agc", "dapi", "leaky", "every event"])
def test_lockstep_gives_the_bytes_of_sim(scenario, changes, words):
    common = [scenario, *settings(changes), "--telemetry", "-", "--json"]
    lockstep = ofcnet("run", "--lockstep", *common, *words).stdout.splitlines()
    assert len(lockstep) > 20
    assert lockstep == ofcnet("sim", *common).stdout.splitlines()


def test_forty_daemons_reach_the_optimum_on_the_wall_clock(rig):
    rig.scenario = "demo"
    launcher = rig.run("--forever", "--json", "--set", "plant=linear", "--set", "events[0].at_s=0")
    rig.until(lambda frame: frame["time_s"] > 1 and frame["lines"]["3-18"]["flow_mw"] < 0.802
              and all(abs(unit["setpoint_mw"] - mw) < 0.002
                      for unit, mw in zip(frame["units"].values(), OPTIMUM_LIMITED)), "the optimum")
    assert len(children_of(launcher.pid)) == 40
    launcher.send_signal(signal.SIGINT)
    summary = parse(launcher.communicate(timeout=PATIENCE_S)[0])
    assert launcher.returncode == 0 and summary["limit_violations"] == 0


def launch(rig, *words):
    launcher = rig.run("--set", "duration_s=1000", "--json", *words)
    rig.until(is_healthy, "the start")
    children = children_of(launcher.pid)
    assert len(children) == 5
    return launcher, children


def child_with(children, word):
    return next(pid for pid in children
                if word.encode() in Path(f"/proc/{pid}/cmdline").read_bytes().split(b"\0"))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_ends_everything_with_a_summary(rig, number):
    launcher, children = launch(rig)
    launcher.send_signal(number)
    assert parse(launcher.communicate(timeout=PATIENCE_S)[0])["interrupted"]
    assert launcher.returncode == 128 + number
    assert not any(map(is_alive, children))


def test_a_killed_launcher_takes_its_daemons_along(rig):
    launcher, children = launch(rig)
    os.kill(children[-1], signal.SIGSTOP)
    launcher.kill()
    wait_for(lambda: not any(map(is_alive, children)), "the daemons to go")


def test_a_killed_gridsim_fails_the_run(rig):
    launcher, children = launch(rig)
    os.kill(child_with(children, "--feed=3"), signal.SIGKILL)
    assert "gridsim has gone" in launcher.communicate(timeout=PATIENCE_S)[1]
    assert launcher.returncode == 1 and not any(map(is_alive, children))


def test_a_killed_agent_is_restarted(rig):
    launcher, children = launch(rig)
    victim = child_with(children, "--bus=30")
    os.kill(victim, signal.SIGKILL)
    rig.inject("step -1MW at bus 2")
    rig.until_optimal()
    assert victim not in children_of(launcher.pid) and len(children_of(launcher.pid)) == 5


def test_lockstep_does_not_wait_for_ever(rig):
    launcher, children = launch(rig, "--lockstep", "--wait", 3, "--forever")
    os.kill(child_with(children, "--bus=30"), signal.SIGSTOP)
    assert "no answer from the agents" in launcher.communicate(timeout=PATIENCE_S)[1]
    assert launcher.returncode == 1 and not any(map(is_alive, children))


@pytest.mark.parametrize("offset", [0, 2])
def test_a_taken_port_is_a_clear_failure(rig, offset):
    with socket.create_server(("127.0.0.1", rig.port + offset)):
        launcher = rig.run("--record", rig.folder / "run.jsonl")
        said = launcher.communicate(timeout=PATIENCE_S)[1]
    assert launcher.returncode == 1 and not (rig.folder / "run.jsonl").exists()
    assert f"127.0.0.1:{rig.port + offset}: Address already in use" in said


def test_two_runs_at_once_keep_apart(rig):
    steps = [-1, 2]
    launchers = [rig.start("ofcnet", "run", rig.scenario, "--lockstep", "--json", *settings(
        {"duration_s": 15, "events": [{"at_s": 0, "inject": {"bus": 2, "mw": mw}}]}))
        for mw in steps]
    for launcher, mw in zip(launchers, steps):
        summary = parse(launcher.communicate(timeout=PATIENCE_S)[0])
        assert summary["setpoints_mw"]["A"] == pytest.approx(-mw / 2, abs=1e-3)


@pytest.mark.parametrize("words", [[], ["--lockstep"]])
def test_a_run_that_diverges_says_so_in_valid_json(words):
    changes = {"control.coupling": "direct", "events[0].at_s": 0.1}
    done = ofcnet("run", "distributed", *settings(changes), "--processes", 2, "--telemetry", "-",
                  "--json", *words, status=1)
    summary = [parse(line) for line in done.stdout.splitlines()][-1]
    assert summary["outcome"] == "diverged" and summary["failure"] in done.stderr


def test_a_reader_that_stalls_holds_up_neither_the_grid_nor_ctrl_c(rig):
    launcher, children = launch(rig, "--telemetry", "-", "--set", "telemetry_ms=20")
    rig.inject("step -1MW at bus 2")
    rig.until(lambda frame: frame["tick"] > 150, "far more frames than a pipe holds")
    rig.until_optimal()
    launcher.send_signal(signal.SIGINT)
    launcher.wait(timeout=PATIENCE_S)
    wait_for(lambda: not any(map(is_alive, children)), "the daemons to go")


def test_lockstep_waits_for_a_slow_reader_without_blaming_the_agents(rig):
    launcher = rig.run("--lockstep", "--wait", 4, "--processes", 1, "--telemetry", "-",
                       "--set", "duration_s=60")
    time.sleep(6)
    assert len(launcher.communicate(timeout=PATIENCE_S)[0].splitlines()) == 601


def test_a_run_that_cannot_keep_time_says_so(rig):
    launcher = rig.run("--speed", 1000, "--json")
    summary, said = launcher.communicate(timeout=PATIENCE_S)
    assert parse(summary)["timing"]["late_setpoints"] > 0.02 and "missed their tick" in said


def test_a_reader_that_leaves_ends_the_run(rig):
    launcher, children = launch(rig, "--telemetry", "-")
    launcher.stdout.close()
    launcher.stdout = None
    launcher.wait(timeout=PATIENCE_S)
    assert not any(map(is_alive, children))
