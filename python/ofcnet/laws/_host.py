"""Holds a law for one of the C programs, whose half of this is in laws/python.

Each request gets one reply. Structs travel as they lie in the program's memory.
"""

import ctypes
import json
import os
import select
import signal
import socket
import struct
import sys
import threading
import time
import traceback
from pathlib import Path
from typing import Any

from ._definition import Definition, describe, laws_own_frames
from ._gains import SCOPES
from ._layout import CBus, CGridLine, CGridUnit, CTuning
from ._seat import Seat, read_briefing

SOCKET = 3
HEAD = struct.Struct("=II")  # a request's kind or whether a reply is a failure, and the length
ADDRESS = struct.Struct("=Q")
PATIENCE_S = 1


class Cursor:
    """Hands out the parts of a request, one after another."""

    def __init__(self, data: bytes) -> None:
        self.memory = memoryview(bytearray(data))
        self.used = 0

    def take(self, size: int) -> memoryview:
        self.used += size
        return self.memory[self.used - size:self.used]

    def array(self, kind: Any, count: int) -> Any:
        return (kind * count).from_buffer(self.take(count * ctypes.sizeof(kind)))


class Host:
    definition: Definition

    def __init__(self) -> None:
        self.bus_size = self.tuning_size = 0
        self.seats: dict[int, tuple[Seat, memoryview]] = {}  # by the address of the bus
        self.caller: CBus | CTuning | None = None
        self.last_printed: object = None

    def greet(self, request: bytes) -> bytes:
        self.bus_size, self.tuning_size = struct.unpack_from("=II", request)
        if self.bus_size < ctypes.sizeof(CBus) or self.tuning_size < ctypes.sizeof(CTuning):
            raise RuntimeError("this program is older than the package ofcnet; use the package's")
        return b""

    def load(self, request: bytes) -> bytes:
        path, _, text = request.partition(b"\0")
        law = Definition.from_source(Path(os.fsdecode(path)).absolute(), text.decode())
        self.definition = law
        return json.dumps({
            "name": law.name,
            "value_count": law.value_count,
            "needs_lines": law.needs_lines,
            "unwatched_values": law.unwatched_values,
            "uses_built_in_gains": law.uses_built_in_gains,
            "gains": [{"name": gain.name, "help": gain.help, "scope": SCOPES.index(gain.scope),
                       "min": max(float(gain.min), -sys.float_info.max),
                       "max": min(float(gain.max), sys.float_info.max),
                       "above_min": bool(gain.above_min)} for gain in law.gains],
        }).encode()

    def tune(self, request: bytes) -> bytes:
        cursor = Cursor(request)
        self.caller = tuning = CTuning.from_buffer(cursor.take(self.tuning_size))
        columns = self.definition.tune(
            tuning, cursor.array(CGridUnit, tuning.unit_count),
            cursor.array(CGridLine, tuning.line_count),
            cursor.array(ctypes.c_double, len(self.definition.gains)))
        return b"".join(struct.pack(f"={len(column)}d", *column) for column in columns)

    def step(self, request: bytes) -> bytes:
        """The request is the bus's address, the bus and its arrays, and any new briefing."""
        address, = ADDRESS.unpack_from(request)
        if not ADDRESS.unpack_from(request, ADDRESS.size + CBus.state.offset)[0]:
            cursor = Cursor(request[ADDRESS.size:])
            seat = Seat(self.definition, cursor.take(self.bus_size),
                        lambda _, size: cursor.take(size))
            self.seats[address] = seat, cursor.memory[:cursor.used]
        seat, memory = self.seats[address]
        end = ADDRESS.size + len(memory)
        memory[:] = request[ADDRESS.size:end]
        self.caller = seat.bus
        if len(request) > end:
            seat.briefing = read_briefing(request[end:])
        seat.step()
        return bytes(memory)

    def report(self, error: BaseException) -> bytes:
        """Prints the traceback, but not again for each bus that fails at the same line."""
        frames = laws_own_frames(error)
        place = type(error), [line for _, line in traceback.walk_tb(frames)]
        if place != self.last_printed and (frames or isinstance(error, SyntaxError)):
            self.last_printed = place
            lines = traceback.format_exception(type(error), error, frames)
            if self.caller:
                lines.append(self.definition.blame(self.caller) + "\n")
            sys.stderr.write("".join(lines))
        return describe(error)


def exit_with_program() -> None:
    """Ends a law that is stuck in a loop, once the program has gone."""
    poller = select.poll()
    poller.register(SOCKET, select.POLLHUP)
    poller.poll()
    time.sleep(PATIENCE_S)
    os._exit(1)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the program to act on
    sys.stdout = sys.stderr
    threading.Thread(target=exit_with_program, daemon=True).start()
    host = Host()
    handlers = host.greet, host.load, host.tune, host.step  # as in enum request_to_python
    os.set_inheritable(SOCKET, False)
    program = socket.socket(fileno=SOCKET)
    requests = open(SOCKET, "rb", closefd=False)
    try:
        while head := requests.read(HEAD.size):
            kind, length = HEAD.unpack(head)
            try:
                has_failed, reply = False, handlers[kind](requests.read(length))
            except BaseException as error:
                has_failed, reply = True, host.report(error)
            program.sendall(HEAD.pack(has_failed, len(reply)) + reply)
    except ConnectionError:
        pass  # the program was killed in mid-request
