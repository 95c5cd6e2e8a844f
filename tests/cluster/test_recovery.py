"""Daemons started by hand, broken for real, and steered live."""

import signal
import time

import pytest
import zmq

from daemons import PATIENCE_S, RING_BUSES, is_healthy
from harness import ofcnet, parse


def start_ring(rig, *words):
    """Half of the agents come before gridsim."""
    agents = {bus: rig.agent(bus) for bus in RING_BUSES[:2]}
    gridsim = rig.gridsim(*words)
    agents.update({bus: rig.agent(bus) for bus in RING_BUSES[2:]})
    rig.until(is_healthy, "the start")
    return gridsim, agents


def link(frame, sender, receiver):
    return next(each for each in frame["links"] if (each["from"], each["to"]) == (sender, receiver))


def test_a_killed_agent_holds_then_takes_over_smoothly_and_learns_its_impairments(rig):
    _, agents = start_ring(rig)
    rig.inject("delay 40ms on link 2-30")
    rig.inject("step -1MW at bus 2")
    rig.until_optimal()
    agents[30].kill()
    down = rig.until(lambda frame: frame["buses"]["30"]["agent"] == "down", "the silence")
    assert link(down, 30, 2)["state"] == "silent"

    seen = [down]
    rig.agent(30)
    rig.until(lambda frame: seen.append(frame) or is_healthy(frame)
              and link(frame, 2, 30)["received"] > 50, "the return")
    assert all(abs(frame["units"]["B"]["setpoint_mw"] - 0.25) < 0.05 for frame in seen)
    assert link(seen[-1], 2, 30)["delay_ms"] >= 40


def test_a_five_second_pause_and_a_stalled_subscriber_are_survived(rig):
    _, agents = start_ring(rig, "--set", "telemetry_ms=20")
    stalled = rig.context.socket(zmq.SUB)
    stalled.rcvhwm, stalled.rcvbuf = 1, 4096
    stalled.subscribe(b"")
    stalled.connect(f"tcp://127.0.0.1:{rig.port + 1}")

    agents[1].send_signal(signal.SIGSTOP)
    paused_at = time.monotonic()
    rig.inject("step -1MW at bus 2")
    rig.until(lambda frame: frame["frequency_error_hz"] < 1e-3
              and frame["units"]["B"]["setpoint_mw"] > 0.4, "the others to make up for it")
    time.sleep(max(0, paused_at + 5 - time.monotonic()))
    agents[1].send_signal(signal.SIGCONT)
    assert rig.until_optimal()["limit_violations"] == 0


def test_agents_follow_a_restarted_gridsim_into_its_new_run(rig):
    gridsim, _ = start_ring(rig)
    old_run = rig.inject("step -2MW at bus 2")["run"]
    gridsim.kill()
    gridsim.wait()
    rig.gridsim()
    rig.until(lambda frame: frame["run"] != old_run and is_healthy(frame), "the new run")
    rig.inject("step -1MW at bus 4")
    rig.until_optimal()


def test_the_run_starts_without_a_missing_agent_who_joins_later(rig):
    rig.gridsim("--wait", 0.5)
    rig.agent("1,2,4")
    rig.until(lambda frame: frame["buses"]["30"]["agent"] == "down", "the start")
    rig.inject("step -1MW at bus 2")
    rig.agent(30)
    rig.until_optimal()


def test_an_agent_with_once_ends_with_the_run_and_one_for_no_bus_is_refused(rig):
    gridsim = rig.start("gridsim", rig.scenario, "--port", rig.port, "--set", "duration_s=0.5")
    stranger = rig.agent(99)
    assert "the grid has no such bus" in stranger.communicate(timeout=PATIENCE_S)[1]
    assert stranger.returncode == 2
    assert rig.agent("1,2,4,30", "--once").wait(PATIENCE_S) == gridsim.wait(PATIENCE_S) == 0


def test_an_agent_that_wakes_after_gridsim_has_gone_still_hears_of_the_end(rig):
    agents = [rig.agent(bus, "--once") for bus in RING_BUSES]
    gridsim = rig.gridsim()
    rig.until(is_healthy, "the start")
    for agent in agents:
        agent.send_signal(signal.SIGSTOP)
    gridsim.terminate()
    gridsim.wait(PATIENCE_S)
    for agent in agents:
        agent.send_signal(signal.SIGCONT)
    assert [agent.wait(PATIENCE_S) for agent in agents] == [0] * len(agents)


def test_a_command_is_acknowledged_with_the_time_that_the_telemetry_shows(rig):
    start_ring(rig)
    now_s = rig.until(is_healthy, "a frame")["time_s"]
    watch = rig.start("ofcnet", "watch", "--gridsim", rig.address)
    watch.stdout.readline()
    replies = [rig.inject("cut link 1-2 one-way"), rig.inject(f"heal at {now_s + 2}")]
    assert "no bus 5" in rig.inject("stop 5", status=2)["error"]

    seen = []
    while len(seen) < 2:
        seen += parse(watch.stdout.readline())["events"]
    assert seen == [{"time_s": reply["time_s"], "source": "command", "event": reply["event"]}
                    for reply in replies]
    assert replies[1]["time_s"] >= now_s + 2 - 1e-9


def test_real_links_measure_what_was_injected_in_each_direction(rig):
    start_ring(rig, "--lockstep")
    rig.inject("delay 100ms loss 30% on link 1-2 one-way")
    rig.inject("delay 40ms on link 2-1 one-way")
    frame = rig.until(lambda frame: link(frame, 1, 2)["lost"] > 600, "enough messages")
    there, back = link(frame, 1, 2), link(frame, 2, 1)
    assert there["lost"] / (there["lost"] + there["received"]) == pytest.approx(0.3, abs=0.05)
    assert (there["delay_ms"], back["delay_ms"]) == pytest.approx((100, 40), abs=0.5)
    assert back["lost"] == 0


def test_clients_say_when_there_is_no_gridsim(rig):
    assert "no answer" in ofcnet("inject", "--gridsim", rig.address, "heal", status=1).stderr
    assert "no telemetry" in ofcnet("watch", "--gridsim", rig.address, "--timeout", 1,
                                    status=1).stderr
