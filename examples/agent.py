#!/usr/bin/env python3
"""Runs the control law in law.py at the buses that "ofcnet run --external" leaves to you.

examples:
  ofcnet run distributed --external 3,30 &
  examples/agent.py --bus 3,30
"""

import argparse
import contextlib
import json
import math
import os
import random
import struct
import sys
import time
from collections import deque
from collections.abc import Sequence

import zmq

import frames
from frames import Briefing, Frame, Kind, Line, Measurement, Mode
from law import Law, Output

HELLO_S = 0.1
REACHED_S = 1.0
LONGEST_DELAY_TICKS = 100_000
SILENT_LAWS = ("local", "droop", "leaky")
# gridsim warns if a run sets any other fault at our buses. Extend this as you apply more.
ABILITIES = frames.APPLIES_LINK_DELAY | frames.APPLIES_LINK_LOSS | frames.APPLIES_STOP


class Link:
    """What has come along one line. The scenario's delay and loss act here, at the receiver."""

    def __init__(self, bus: Briefing, line: Line) -> None:
        self.line = line
        self.dice = random.Random(f"{bus['seed']} {bus['bus']} {line['line']}")
        self.queue: deque[tuple[Frame, Sequence[float]]] = deque(maxlen=2 * LONGEST_DELAY_TICKS)
        self.reached_at_s = -math.inf
        self.queued_tick = -1
        self.uncounted_ticks: list[int] = []
        self.received = self.lost = self.lost_real = self.delay_ticks = 0
        # A run starts with every link live.
        self.values: Sequence[float] = ()
        self.sent_tick = self.heard_tick = 0
        self.hears = self.is_heard = True

    def brief(self, line: Line) -> None:
        if (line["delay_ms"], line["loss"]) != (self.line["delay_ms"], self.line["loss"]):
            self.received = self.lost = self.lost_real = self.delay_ticks = 0
        self.line = line

    def put(self, frame: Frame, values: Sequence[float]) -> None:
        self.reached_at_s = time.monotonic()
        if not frame.flags & frames.LINK_STANDBY and frame.tick > self.queued_tick:
            if self.queued_tick >= 0:
                self.lost_real += frame.tick - self.queued_tick - 1
            self.queued_tick = frame.tick
            self.queue.append((frame, values))
            if not frame.flags & frames.MUTE:
                self.uncounted_ticks.append(frame.tick)

    def count_messages(self, tick: int) -> int:
        """How many were sent before this tick, and have not been counted yet."""
        count = sum(sent < tick for sent in self.uncounted_ticks)
        del self.uncounted_ticks[:count]
        return count

    def advance(self, bus: Briefing, tick: int) -> None:
        """Takes in the messages that are due before this tick."""
        delay_ticks = round(self.line["delay_ms"] / 1000 / bus["tick_s"])
        while self.queue and self.queue[0][0].tick + delay_ticks < tick:
            frame, values = self.queue.popleft()
            if self.dice.random() < self.line["loss"]:
                self.lost += 1
                continue
            self.received += 1
            self.delay_ticks += tick - 1 - frame.tick
            self.is_heard = bool(frame.flags & frames.HEARS)
            if not frame.flags & frames.MUTE:
                self.values = values
                self.sent_tick = frame.tick
                self.heard_tick = frame.tick + delay_ticks + 1
        self.hears = (tick - self.heard_tick) * bus["tick_s"] <= bus["timeout_s"]

    def is_live(self) -> bool:
        return self.hears and self.is_heard

    def status(self, tick: int, sigmas: tuple[float, float]) -> bytes:
        return struct.pack("<B5I3d", self.hears + self.is_live(), tick - self.sent_tick,
                           self.received, self.lost + self.lost_real, 0, 0, self.delay_ticks,
                           *sigmas)


class Controller:
    """One bus in one run: decides when the law steps, and turns what it says into frames."""

    def __init__(self, bus: Briefing) -> None:
        self.bus = bus
        talks = bus["law"] not in SILENT_LAWS
        if talks and (bus["law"], bus["coupling"]) != ("distributed", "passive"):
            sys.exit(f"agent.py: law.py cannot talk to {bus['law']} with {bus['coupling']} links")
        self.links = {line["line"]: Link(bus, line) for line in bus["lines"] if talks}
        self.law: Law | None = None
        self.stepped_tick = -1
        self.listened_s = 0.0
        self.dropped = 0

    def brief(self, bus: Briefing) -> None:
        if bus["incarnation"] != self.bus["incarnation"]:
            self.law = None
            self.listened_s = 0
        self.bus = bus
        for link, line in zip(self.links.values(), bus["lines"]):
            link.brief(line)

    def receive(self, data: bytes) -> None:
        try:
            frame = frames.unpack(data)
            line, values = frames.unpack_link(frame.body)
            link = self.links[line]
        except (ValueError, KeyError, struct.error):
            self.dropped += 1
            return
        expected = (Kind.LINK, self.bus["run"], link.line["neighbour"])
        if (frame.kind, frame.run, frame.sender) == expected:
            link.put(frame, values)
        else:
            self.dropped += 1

    def answer(self, now: Measurement) -> list[Frame]:
        """Returns the link messages and the report, or nothing if it is too early to step."""
        links = self.links.values()
        if now.flags & frames.STANDBY:
            ready = all(link.reached_at_s > -math.inf for link in links)
            return [*(self.message(link, now, frames.LINK_STANDBY, ()) for link in links),
                    self.report(now, frames.STANDBY | frames.READY * ready, b"")]
        waiting = self.bus["lockstep"] and any(link.queued_tick < now.tick - 1 for link in links)
        if waiting or now.tick <= self.stepped_tick:
            return []
        self.stepped_tick = now.tick
        for link in links:
            link.advance(self.bus, now.tick)

        mode, output = self.step(now)
        numbers = [*output.setpoints_mw, output.mu, output.psi]
        numbers += [value for values in output.messages for value in values]
        if not frames.can_carry(numbers):
            return [self.report(now, frames.DIVERGED, b"")]
        flags, body = 0, b""
        if output.setpoints_mw:
            flags |= frames.HAS_SETPOINTS
            for setpoint_mw, unit in zip(output.setpoints_mw, now.units, strict=True):
                body += struct.pack("<3d", setpoint_mw, unit.min_mw, unit.max_mw)
        if now.flags & frames.WANTS_STATUS:
            flags |= frames.HAS_STATUS
            body += self.status(now.tick, mode, output)
        if now.flags & frames.TAKES_COUNTS:
            flags |= frames.HAS_COUNTS
            body += self.counts(now)
        return [*(self.message(link, now, frames.HEARS * (link.hears and bool(values)), values)
                  for link, values in zip(links, output.messages)),
                self.report(now, flags, body)]

    def step(self, now: Measurement) -> tuple[Mode, Output]:
        links = [self.links.get(line["line"]) for line in self.bus["lines"]]
        idle = Output([], [()] * len(links), 0, 0, [(0, 0)] * len(links))
        if self.bus["stopped"]:
            return Mode.STOPPED, idle
        if not self.law:
            # Joining a run under way, listen first: the law starts from the neighbours' values.
            heard = [link.values if link and link.hears else None for link in links]
            self.listened_s += self.bus["tick_s"]
            if now.tick > 0 and not any(heard) and self.listened_s < self.bus["timeout_s"]:
                return Mode.JOINING, idle
            self.law = Law(self.bus, now, heard)
        inbox = [link.values if link and link.is_live() else None for link in links]
        alone = self.links and all(values is None for values in inbox)
        return Mode.ALONE if alone else Mode.RUNNING, self.law.step(self.bus, now, inbox)

    def status(self, tick: int, mode: Mode, output: Output) -> bytes:
        body = struct.pack("<BI2d", mode, self.dropped, output.mu, output.psi)
        for line, sigmas in zip(self.bus["lines"], output.sigmas, strict=True):
            link = self.links.get(line["line"]) or Link(self.bus, line)
            body += link.status(tick, sigmas)
        return body

    def counts(self, now: Measurement) -> bytes:
        counts = [sum(link.count_messages(now.tick) for link in self.links.values())]
        if now.flags & frames.WANTS_STATUS:
            counts += [self.links[line["line"]].lost_real if self.links else 0
                       for line in self.bus["lines"]]
        return struct.pack(f"<{len(counts)}I", *counts)

    def message(self, link: Link, now: Measurement, flags: int, values: Sequence[float]) -> Frame:
        if not values:
            flags |= frames.MUTE
        if time.monotonic() - link.reached_at_s < REACHED_S:
            flags |= frames.REACHED
        return Frame(link.line["neighbour"], Kind.LINK, flags, self.bus["run"], self.bus["bus"],
                     now.tick, frames.pack_link(link.line["line"], values))

    def report(self, now: Measurement, flags: int, body: bytes) -> Frame:
        counts = bytes([len(now.units), len(now.lines)])
        return Frame(0, Kind.REPORT, flags, self.bus["run"], self.bus["bus"], now.tick,
                     counts + body)


class Agent:
    """One bus's sockets, which outlive the runs."""

    def __init__(self, context: "zmq.Context[zmq.Socket[bytes]]", bus_id: int, gridsim: str,
                 listen: str) -> None:
        self.bus_id = bus_id
        self.grid = context.socket(zmq.DEALER)
        self.grid.connect(f"tcp://{gridsim}")
        self.inbox = context.socket(zmq.SUB)
        self.inbox.subscribe(struct.pack("<I", bus_id))
        self.inbox.bind(f"tcp://{listen}:*")
        self.port = int(self.inbox.getsockopt_string(zmq.LAST_ENDPOINT).rpartition(":")[2])
        self.outbox = context.socket(zmq.PUB)
        self.endpoints: set[str] = set()
        self.controller: Controller | None = None
        self.measurement: Measurement | None = None
        self.hello_due_s = 0.0
        self.refusal = ""
        self.ended = False

    def serve(self) -> None:
        """Reads all that has come, and answers the newest measurement."""
        while self.grid.poll(0):
            self.take(frames.unpack(self.grid.recv()))
        while self.inbox.poll(0):
            data = self.inbox.recv()
            if self.controller:
                self.controller.receive(data)
        if self.controller and self.measurement:
            for frame in self.controller.answer(self.measurement):
                self.send(frame)
                self.measurement = None
        if time.monotonic() >= self.hello_due_s and not self.ended:
            self.hello_due_s = time.monotonic() + HELLO_S
            address = struct.pack("<4xH", self.port)
            self.send(Frame(0, Kind.HELLO, ABILITIES, 0, self.bus_id, 0, address))

    def take(self, frame: Frame) -> None:
        if frame.kind == Kind.BRIEFING:
            self.brief(json.loads(frame.body))
        elif frame.kind == Kind.MEASUREMENT:
            self.measurement = frames.unpack_measurement(frame)
            self.hello_due_s = time.monotonic() + HELLO_S
        elif frame.kind == Kind.REFUSAL:
            refusal = f"agent.py: bus {self.bus_id}: {frame.body.decode(errors='replace')}"
            if refusal != self.refusal:
                self.refusal = refusal
                print(refusal, file=sys.stderr)
            if frame.flags & frames.FINAL:
                sys.exit(2)
        elif frame.kind == Kind.END:
            self.ended = True

    def brief(self, bus: Briefing) -> None:
        if self.controller and self.controller.bus["run"] == bus["run"]:
            self.controller.brief(bus)
        else:
            self.controller = Controller(bus)
            self.measurement = None
        endpoints = {line["endpoint"] for line in bus["lines"] if "endpoint" in line}
        for endpoint in self.endpoints - endpoints:
            self.outbox.disconnect(endpoint)
        for endpoint in endpoints - self.endpoints:
            self.outbox.connect(endpoint)
        self.endpoints = endpoints

    def send(self, frame: Frame) -> None:
        socket = self.outbox if frame.kind == Kind.LINK else self.grid
        with contextlib.suppress(zmq.Again):  # gridsim has been away long enough to fill the queue
            socket.send(frames.pack(frame), zmq.NOBLOCK)


def bus_list(text: str) -> set[int]:
    buses = {int(word) for word in text.split(",")}
    if not all(0 < bus < 2**31 for bus in buses):
        raise ValueError(text)
    return buses


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--bus", type=bus_list, required=True, help="a bus, or a list like 3,30")
    parser.add_argument("--gridsim", metavar="HOST:PORT", help="where gridsim is (%(default)s)",
                        default=os.environ.get("OFCNET_GRIDSIM", "127.0.0.1:5560"))
    parser.add_argument("--listen", metavar="HOST", default="127.0.0.1",
                        help="where neighbours connect (%(default)s)")
    options = parser.parse_args()

    context: zmq.Context[zmq.Socket[bytes]] = zmq.Context()
    context.setsockopt(zmq.LINGER, 0)
    try:
        agents = [Agent(context, bus, options.gridsim, options.listen) for bus in options.bus]
    except zmq.ZMQError as error:
        parser.error(f"--gridsim {options.gridsim} --listen {options.listen}: {error}")
    owners = {socket: agent for agent in agents for socket in (agent.grid, agent.inbox)}
    poller = zmq.Poller()
    for socket in owners:
        poller.register(socket, zmq.POLLIN)
    while not any(agent.ended for agent in agents):
        woken = {owners[socket] for socket, _ in poller.poll(int(HELLO_S * 1000))}
        for agent in agents:
            if agent in woken or time.monotonic() >= agent.hello_due_s:
                agent.serve()


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
