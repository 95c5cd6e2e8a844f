"""Real daemons for the cluster tests. They wait for conditions, and never assume a speed."""

import json
import os
import signal
import subprocess
import time
from pathlib import Path

import zmq

from harness import BIN, ROOT, free_port, ofcnet, parse, write_json

PATIENCE_S = 60
RING_BUSES = [1, 2, 30, 4]

# With 1 MW more load anywhere on the ring, equal marginal costs give these changes.
RING_OPTIMUM = {"A": 0.5, "B": 0.25, "C": 0.25}


def ring_scenario(folder):
    return write_json(folder / "ring.json", {"grid": str(ROOT / "tests/releases/grid-1.json")})


def wait_for(condition, what):
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.02)
    return result


def process_state(pid):
    """The parent's id and the state letter, or None if there is no such process."""
    try:
        state, parent = Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()[:2]
    except OSError:
        return None
    return int(parent), state


def is_alive(pid):
    return (process_state(pid) or (0, "Z"))[1] != "Z"


def children_of(parent):
    return [int(name) for name in os.listdir("/proc")
            if name.isdigit() and (process_state(name) or (0,))[0] == parent]


def is_healthy(frame):
    return (all(bus["agent"] == "running" for bus in frame["buses"].values())
            and all(link["state"] == "live" for link in frame["links"]))


def is_at(frame, optimum, within_mw=0.005):
    return frame["frequency_error_hz"] < 1e-3 and all(
        abs(frame["units"][name]["setpoint_mw"] - mw) < within_mw for name, mw in optimum.items())


class Rig:
    """Starts programs around one set of ports, and ends whatever is left of them."""

    def __init__(self, folder):
        self.folder = folder
        self.scenario = ring_scenario(folder)
        self.port = free_port()
        self.address = f"127.0.0.1:{self.port}"
        self.keys = None
        self.processes = []
        self.context = zmq.Context()
        self.context.linger = 0  # or a socket that was never let in holds up the end for ever
        self.telemetry = None

    def close(self):
        for process in self.processes:
            process.send_signal(signal.SIGCONT)
            process.terminate()
        try:
            logs = [process.communicate(timeout=PATIENCE_S)[1] or "" for process in self.processes]
        finally:
            for process in self.processes:
                process.kill()
            self.context.destroy(linger=0)
        print(*logs, sep="")
        assert not any("Sanitizer" in log or "runtime error" in log for log in logs)

    def start(self, program, *words):
        keys = ["--keys", self.keys] if self.keys else []
        self.processes.append(subprocess.Popen(
            [BIN / program, *map(str, words), *keys], text=True, stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE, stderr=subprocess.PIPE))
        return self.processes[-1]

    def gridsim(self, *words):
        return self.start("gridsim", self.scenario, "--port", self.port, "--forever", *words)

    def agent(self, bus, *words):
        return self.start("bus-agent", "--bus", bus, "--gridsim", self.address, *words)

    def run(self, *words):
        return self.start("ofcnet", "run", self.scenario, "--port", self.port, *words)

    def inject(self, phrase, status=0):
        keys = ["--keys", self.keys] if self.keys else []
        return parse(ofcnet("inject", "--gridsim", self.address, *keys, "--json", *phrase.split(),
                            status=status).stdout)

    def key_file(self, name):
        return json.loads((self.keys / f"{name}.key").read_text())

    def connect(self, kind, port, key=None, server_key=None):
        peer = self.context.socket(kind)
        if key:
            peer.curve_secretkey = key["secret_key"].encode()
            peer.curve_publickey = key["public_key"].encode()
            peer.curve_serverkey = (server_key or key["gridsim_key"]).encode()
        if kind == zmq.SUB:
            peer.subscribe(b"")
        peer.connect(f"tcp://127.0.0.1:{port}")
        return peer

    def until(self, condition, what):
        """The first frame from now on that meets the condition."""
        if not self.telemetry:
            key = self.key_file("operator") if self.keys else None
            self.telemetry = self.connect(zmq.SUB, self.port + 1, key)
        while self.telemetry.poll(0):
            self.telemetry.recv()
        deadline = time.monotonic() + PATIENCE_S
        while True:
            assert time.monotonic() < deadline, f"timed out waiting for {what}"
            if self.telemetry.poll(100):
                frame = parse(self.telemetry.recv())
                if condition(frame):
                    return frame

    def until_optimal(self, load_mw=1):
        optimum = {name: load_mw * mw for name, mw in RING_OPTIMUM.items()}
        return self.until(lambda frame: is_healthy(frame) and is_at(frame, optimum), "the optimum")
