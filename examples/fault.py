#!/usr/bin/env python3
"""Trips the unit that produces most in a running grid, and times the frequency's recovery.

examples:
  ofcnet run distributed --forever &
  examples/fault.py
"""

import argparse
import json
import os
import sys
from collections.abc import Iterator
from typing import Any

import zmq

RESTORED_HZ = 0.001
STEADY_S = 1.0
RECOVERY_S = 60.0
PATIENCE_MS = 30_000

Json = dict[str, Any]


class Grid:
    """gridsim's telemetry and command ports."""

    def __init__(self, address: str) -> None:
        host, _, port = address.rpartition(":")
        context: zmq.Context[zmq.Socket[bytes]] = zmq.Context()
        context.setsockopt(zmq.LINGER, 0)
        context.setsockopt(zmq.RCVTIMEO, PATIENCE_MS)
        self.telemetry = context.socket(zmq.SUB)
        self.telemetry.subscribe(b"")
        self.telemetry.connect(f"tcp://{host}:{int(port) + 1}")
        self.commands = context.socket(zmq.REQ)
        self.commands.connect(f"tcp://{host}:{int(port) + 2}")

    def frames(self, after_s: float = -1) -> Iterator[Json]:
        while True:
            frame = json.loads(self.telemetry.recv())
            if frame["time_s"] > after_s:
                yield frame

    def inject(self, event: Json) -> float:
        """Sends an event, written as in a scenario. Returns the time at which it takes effect."""
        self.commands.send(json.dumps(event).encode())
        reply = json.loads(self.commands.recv())
        if not reply["ok"]:
            sys.exit(f"fault.py: {reply['error']}")
        return float(reply["time_s"])


def trip_largest_unit(grid: Grid) -> None:
    units = next(grid.frames())["units"]
    output_mw, name = max((unit["output_mw"], name) for name, unit in units.items())
    tripped_s = grid.inject({"trip": {"unit": name}})
    print(f"Tripped {name} at {tripped_s:.2f} s, losing {output_mw:.2f} MW.", flush=True)

    peak_hz = 0.0
    disturbed_s = tripped_s
    for frame in grid.frames(after_s=tripped_s):
        peak_hz = max(peak_hz, frame["frequency_error_hz"])
        if frame["frequency_error_hz"] > RESTORED_HZ:
            disturbed_s = frame["time_s"]
        if frame["time_s"] - disturbed_s >= STEADY_S:
            break
        if disturbed_s - tripped_s > RECOVERY_S:
            sys.exit(f"fault.py: the frequency is not restored after {RECOVERY_S:g} s")
    print(f"The frequency was up to {peak_hz * 1000:.1f} mHz off, "
          f"and restored after {disturbed_s - tripped_s:.1f} s.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--gridsim", metavar="HOST:PORT", help="where gridsim is (%(default)s)",
                        default=os.environ.get("OFCNET_GRIDSIM", "127.0.0.1:5560"))
    address = parser.parse_args().gridsim
    try:
        grid = Grid(address)
    except (ValueError, zmq.ZMQError):
        parser.error(f"--gridsim: {address} is not HOST:PORT")
    try:
        trip_largest_unit(grid)
    except zmq.Again:
        sys.exit(f"fault.py: nothing from gridsim at {address} for {PATIENCE_MS // 1000} s")


if __name__ == "__main__":
    main()
