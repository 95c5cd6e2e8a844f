"""Fewer messages: a sending period, and a threshold with a heartbeat."""

import sys

import pytest

from communication.probe import received
from daemons import PATIENCE_S, RING_OPTIMUM, is_at, is_healthy
from harness import OPTIMUM_LIMITED, OPTIMUM_UNLIMITED, ROOT, frames, ofcnet, settings, sim


@pytest.mark.parametrize("sending, apart_ticks", [
    ({"period_ms": 20}, 1),
    ({"period_ms": 140}, 7),
    ({"threshold": 0}, 1),
    ({"threshold": 1}, 5),
    ({"threshold": 1, "period_ms": 160}, 8),
    ({"threshold": 1, "heartbeat_s": 0.06}, 3),
    ({"threshold": 1000}, 50),
])
def test_messages_go_when_they_are_due(probe, sending, apart_ticks):
    changes = {"communication": sending}
    sent_ticks = [values[0] for values in received(probe, changes)[1:]]
    assert sent_ticks == [tick // apart_ticks * apart_ticks for tick in range(100)]
    assert sim(probe, changes)["messages"] == 2 * len(set(sent_ticks))


def test_a_message_held_back_is_no_loss_and_times_nothing_out(probe):
    run = frames(probe, {"communication": {"threshold": 1e6, "heartbeat_s": 3}, "duration_s": 10})
    assert all(is_healthy(frame) for frame in run)
    assert [(link["received"], link["lost"]) for link in run[-1]["links"]] == [(4, 0)] * 2


def test_a_cut_link_still_times_out_and_comes_back(probe):
    run = frames(probe, {"communication.period_ms": 200, "duration_s": 4, "events": [
        {"at_s": 1, "cut": {}}, {"at_s": 3, "heal": {}}]})
    silent_s = [frame["time_s"] for frame in run if frame["links"][0]["state"] == "silent"]
    # The last message arrives at 0.82 s. The timeout is 0.5 s and four pauses of 0.18 s.
    assert (silent_s[0], silent_s[-1]) == (2.06, 3)
    assert is_healthy(run[-1])


def test_a_burst_lasts_as_long_however_few_messages_go(probe):
    seen = [values[0] for values in received(probe, {
        "communication.period_ms": 100, "duration_s": 400, "telemetry_ms": 100,
        "control.timeout_s": 60, "links": {"burst_loss": 0.3, "burst_ms": 1000}})]
    is_lost = [now == before for before, now in zip(seen, seen[1:])]
    bursts = sum(now and not before for before, now in zip(is_lost, is_lost[1:]))
    assert sum(is_lost) / len(is_lost) == pytest.approx(0.3, abs=0.06)
    assert 0.1 * sum(is_lost) / bursts == pytest.approx(1, rel=0.25)


@pytest.mark.parametrize("law, optimum", [("nodal", OPTIMUM_LIMITED), ("dapi", OPTIMUM_UNLIMITED),
                                          ("distributed", OPTIMUM_LIMITED),
                                          ("agc", OPTIMUM_UNLIMITED)])
def test_a_threshold_spares_four_messages_in_five(law, optimum):
    summary = sim("distributed", {"control.law": law, "duration_s": 60,
                                  "communication.threshold": 0.001})
    errors_mw = [abs(mw - best) for mw, best in zip(summary["setpoints_mw"].values(), optimum)]
    assert sum(errors_mw) <= 0.01
    assert summary["messages"] <= 0.2 * 2 * 46 * 60 * 50


@pytest.mark.parametrize("law", ["distributed", "nodal", "dapi", "agc"])
def test_an_agent_rejoins_between_heartbeats(law):
    summary = sim("distributed", {
        "control.law": law, "line_limits": [], "duration_s": 90, "links.loss": 0.1,
        "communication": {"threshold": 0.0001, "heartbeat_s": 2},
        "events[1]": {"at_s": 4, "stop": {"bus": 16}},
        "events[2]": {"at_s": 25, "restart": {"bus": 16}}})
    assert list(summary["setpoints_mw"].values()) == pytest.approx(OPTIMUM_UNLIMITED, abs=2e-3)


@pytest.mark.parametrize("sending, message", [
    ({"heartbeat_s": 1}, 'communication.heartbeat_s: goes with a "threshold"'),
    ({"threshold": 1, "period_ms": 500, "heartbeat_s": 0.1}, "must be at least the period, 500 ms"),
    ({"period_ms": 5}, "communication.period_ms: must come to between 1 and 100000 ticks"),
    ({"threshold": 1, "heartbeat_s": 3600}, "heartbeat_s: must come to between 1 and 100000 ticks"),
    ({"threshold": -1}, "communication.threshold: must be at least 0"),
])
def test_a_mistake_is_refused(sending, message):
    assert message in ofcnet("check", "distributed", *settings({"communication": sending}),
                             status=2).stderr


def test_rounding_gets_a_note():
    said = ofcnet("check", "distributed", "--set", "communication.period_ms=50").stderr
    assert "a period of 50 ms acts as 60 ms" in said


def test_daemons_on_the_wall_clock_hold_messages_back(rig):
    """A busy machine makes agents skip ticks, so unit/core/hosted_bus.c checks the lost count."""
    rig.run("--forever", "--speed", 2, *settings({
        "control": {"law": "nodal", "timeout_s": 20},
        "events": [{"at_s": 0, "inject": {"bus": 2, "mw": -1}}],
        "communication": {"agents": "units", "graph": "ring", "threshold": 1e-4,
                          "heartbeat_s": 4}}))
    first = rig.until(lambda frame: is_at(frame, RING_OPTIMUM, 1e-5), "the optimum")

    def counts(frame):
        return [after["received"] - before["received"]
                for before, after in zip(first["links"], frame["links"], strict=True)]

    later = rig.until(lambda frame: frame["time_s"] > first["time_s"] + 5 and min(counts(frame)) > 0
                      and all(link["state"] == "live" for link in frame["links"]), "a heartbeat")
    assert max(counts(later)) < 0.2 * (later["tick"] - first["tick"])


@pytest.mark.parametrize("communication, reason", [
    ({"period_ms": 100}, "the scenario holds messages back"),
    ({"graph": "ring"}, "the scenario has a communication graph of its own"),
    ({"agents": [1, 2], "graph": "ring"}, "communication.agents puts no agent there"),
])
def test_an_agent_that_cannot_take_part_is_told_why(rig, communication, reason):
    rig.gridsim(*settings({"control.law": "dapi", "communication": communication}))
    agent = rig.start(sys.executable, "-B", ROOT / "examples/agent.py", "--bus", 30,
                      "--gridsim", rig.address)
    assert reason in agent.communicate(timeout=PATIENCE_S)[1]
    assert agent.returncode == 2
