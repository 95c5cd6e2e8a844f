"""Keys, and frames that must change nothing. The frames here follow docs/protocol.md alone."""

import contextlib
import json
import math
import stat
import struct
import subprocess

import pytest
import zmq

from daemons import PATIENCE_S, is_healthy
from harness import BIN, free_port, ofcnet

HELLO, BRIEFING, MEASUREMENT, REPORT, LINK, REFUSAL = range(1, 7)
HAS_SETPOINTS, HEARS = 8, 2
STEP = json.dumps({"inject": {"bus": 2, "mw": 1}}).encode()


def head(kind, sender, flags=0, run=0, tick=0, to=0):
    return struct.pack("<IBBHIII", to, 1, kind, flags, run, sender, tick)


def hello(bus):
    return head(HELLO, bus) + struct.pack("<IH", 0, 9)


def report_of_bus_1(run, tick, mw):
    return head(REPORT, 1, HAS_SETPOINTS, run, tick) + struct.pack("<BBddd", 1, 2, mw, -2, 2)


def wave_to_bus_2(sender, line, run, tick):
    return head(LINK, sender, HEARS, run, tick, to=2) + struct.pack("<IBdd", line, 2, 5.0, 5.0)


def receive(peer, kind):
    while True:
        assert peer.poll(PATIENCE_S * 1000)
        frame = peer.recv()
        if frame[5] == kind:
            return frame


def next_tick(peer):
    return struct.unpack_from("<I", receive(peer, MEASUREMENT), 16)[0]


def is_at_rest(frame):
    return (frame["buses"]["2"]["injection_mw"] == 0
            and all(abs(unit["setpoint_mw"]) < 1e-6 for unit in frame["units"].values()))


@pytest.mark.parametrize("words", [["gridsim", "local"], ["bus-agent", "--bus", "1"]])
def test_listening_beyond_loopback_needs_keys_or_consent(words):
    done = subprocess.run([BIN / words[0], *words[1:], "--listen", "0.0.0.0"],
                          capture_output=True, text=True, timeout=PATIENCE_S)
    assert done.returncode == 2 and "--keys" in done.stderr and "--insecure" in done.stderr


def test_bad_frames_are_counted_and_dropped(rig):
    rig.gridsim("--wait", 0.5)
    rig.agent("2,4,30")
    frame = rig.until(lambda frame: frame["tick"] > 50, "the start")
    run = frame["run"]
    holder, outsider = (rig.connect(zmq.DEALER, rig.port) for _ in range(2))
    holder.send(hello(1))
    tick = next_tick(holder)

    for parts in ([b""], [b"junk"], [b"x" * 300000], [report_of_bus_1(run, tick, 1), b"more"],
                  [report_of_bus_1(run, tick, 1)[:-1]], [report_of_bus_1(run, tick, math.nan)]):
        holder.send_multipart(parts)
    holder.send(report_of_bus_1(run, 1, 1))
    holder.send(report_of_bus_1(run, tick + 10**6, 1))
    holder.send(report_of_bus_1(run ^ 1, tick, 1))
    outsider.send(report_of_bus_1(run, tick, 1))
    commands = rig.connect(zmq.REQ, rig.port + 2)
    for command in (b"\xff", b"[" * 1000, b" " * 70000 + STEP):
        commands.send(command)
        assert commands.poll(PATIENCE_S * 1000) and not commands.recv_json()["ok"]

    least = {"malformed": 6, "stale": 2, "foreign": 1, "unauthorised": 1, "commands": 3}
    assert is_at_rest(rig.until(lambda frame: all(
        frame["dropped"][name] >= count for name, count in least.items()), "the counts"))


def test_a_setpoint_beyond_its_limits_is_counted_and_clamped(rig):
    rig.gridsim("--wait", 0.5, "--set", "control.timeout_s=60")
    run = rig.until(lambda frame: True, "the start")["run"]
    holder = rig.connect(zmq.DEALER, rig.port)
    holder.send(hello(1))
    holder.send(report_of_bus_1(run, next_tick(holder), 7))
    frame = rig.until(lambda frame: frame["units"]["A"]["setpoint_mw"] != 0, "the setpoint")
    assert (frame["limit_violations"], frame["units"]["A"]["setpoint_mw"]) == (1, 2)


def make_keys(rig):
    rig.keys = rig.folder / "keys"
    ofcnet("keys", rig.scenario, "--out", rig.keys)


def test_keys_are_private_and_never_replaced(rig):
    make_keys(rig)
    before = {path.name: path.read_text() for path in rig.keys.iterdir()}
    assert len({json.loads(text)["secret_key"] for text in before.values()}) == 6
    assert all(stat.S_IMODE(path.stat().st_mode) == 0o600 for path in rig.keys.iterdir())
    assert "never replaced" in ofcnet("keys", rig.scenario, "--out", rig.keys, status=2).stderr
    assert before == {path.name: path.read_text() for path in rig.keys.iterdir()}


def test_with_keys_only_the_right_key_changes_anything(rig):
    make_keys(rig)
    link_port = free_port()
    rig.gridsim("--wait", 0.5)
    rig.agent(2, "--listen", link_port)
    rig.agent(4)
    run = rig.until(lambda frame: True, "the start")["run"]
    public, secret = (key.decode() for key in zmq.curve_keypair())
    neighbour = rig.key_file("bus-30")
    unknown = {**neighbour, "public_key": public, "secret_key": secret}

    # Bus 1 has no agent, so its place is free. Nobody here has its key, or the operator's.
    keys = [None, unknown, neighbour]
    dealers = [rig.connect(zmq.DEALER, rig.port, key) for key in keys]
    readers = [rig.connect(zmq.SUB, rig.port + 1, key) for key in keys]
    commanders = [rig.connect(zmq.DEALER, rig.port + 2, key) for key in keys]
    publishers = [rig.connect(zmq.PUB, link_port, key, rig.key_file("bus-2")["public_key"])
                  for key in keys]

    def try_everything(frame):
        attempts = [(peer, [hello(1)]) for peer in dealers]
        attempts += [(peer, [report_of_bus_1(run, frame["tick"], 1)]) for peer in dealers]
        attempts += [(peer, [b"", STEP]) for peer in commanders]
        attempts += [(peer, [wave_to_bus_2(1, 0, run, frame["tick"] + 2)]) for peer in publishers]
        for peer, parts in attempts:
            with contextlib.suppress(zmq.Again):  # it has been thrown out
                peer.send_multipart(parts, zmq.DONTWAIT)
        assert is_at_rest(frame) and frame["buses"]["1"]["agent"] == "down"
        return frame["dropped"]["at_agents"] > 10 and frame["dropped"]["unauthorised"] > 20

    frame = rig.until(try_everything, "the refusals")
    assert all(link["received"] == 0 for link in frame["links"] if link["from"] == 1)
    assert b"not that bus's" in receive(dealers[2], REFUSAL)
    assert not any(peer.poll(0) for peer in dealers[:2] + readers + commanders)

    rig.agent(1)
    rig.agent(30)
    rig.until(is_healthy, "the rightful agents")
    rig.inject("step -1MW at bus 2")
    rig.until_optimal()
