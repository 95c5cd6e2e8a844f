"""A law at one bus: turns the C node's structs into the law's arguments, and its output back.

This runs at every bus at every tick, so it is written for speed.
"""

import ctypes
import json
import struct
from collections.abc import Callable
from typing import Any

from ._definition import Definition
from ._layout import MAX_VALUES, CBus, CLine, CLink, CUnit, reader
from ._types import Briefing, Inbox, LineReading, Measurement, UnitReading

BUS = reader(CBus, tick="q", elapsed_s="d", frequency_hz="d", measurement_age_ticks="d", mu="d")
UNITS = reader(CUnit, setpoint_mw="d", applied_mw="d", min_mw="d", max_mw="d", is_commanded="?",
               is_online="?")
LINES = reader(CLine, flow_mw="d", is_closed="?")
LINKS = reader(CLink, received=f"{MAX_VALUES}d", age_ticks="d", is_heard="?", is_live="?")
AGE, IS_HEARD, IS_LIVE = range(MAX_VALUES, MAX_VALUES + 3)  # within what LINKS reads

NUMBER = struct.Struct("=d")
PAIR = struct.Struct("=2d")
MESSAGES = [struct.Struct(f"={count}d{NUMBER.size * (MAX_VALUES - count)}x")
            for count in range(MAX_VALUES + 1)]  # by length; the padding is written as zeros
MU_OFFSET = CBus.mu.offset

_new = tuple.__new__  # skips the named tuples' own constructors, which are slow

# Gives the memory of one of the bus's arrays, from its address and size. The arrays are asked for
# in the order in which laws/python/proxy.c sends them.
Reach = Callable[[int, int], memoryview]


def read_briefing(text: bytes) -> Briefing:
    """Puts each gain beside the other keys of its bus, unit or line."""
    bus: Briefing = json.loads(text)
    for holder in (bus, *bus.setdefault("units", []), *bus.setdefault("lines", [])):
        for name, value in holder["gains"].items():
            if name in holder:
                raise ValueError(f"the briefing has a \"{name}\" already; rename that gain")
            holder[name] = value
    bus.setdefault("links", bus["lines"])
    return bus


class Seat:
    def __init__(self, definition: Definition, memory: memoryview, reach: Reach) -> None:
        self.definition = definition
        self.memory = memory
        self.bus = bus = CBus.from_buffer(memory)
        self.units = reach(bus.units, bus.unit_count * ctypes.sizeof(CUnit))
        self.lines = reach(bus.lines, bus.line_count * ctypes.sizeof(CLine))
        self.links = reach(bus.links, bus.link_count * ctypes.sizeof(CLink))
        self.sent_counts = reach(bus.sent_counts, bus.link_count)
        self.received_counts = reach(bus.received_counts, bus.link_count)
        self.message_count = bus.link_count if definition.value_count else 0
        self.briefing: Briefing = {}
        self.law: Any = None

    def step(self) -> None:
        units, setpoints_mw, commanded = [], [], []
        if self.units:
            for mw, applied_mw, low, high, is_commanded, is_online in UNITS.iter_unpack(self.units):
                units.append(_new(UnitReading, (applied_mw, low, high, is_online)))
                setpoints_mw.append(mw)
                commanded.append(is_commanded)
        lines = []
        for line in LINES.iter_unpack(self.lines):
            lines.append(_new(LineReading, line))
        inbox, ages_ticks = [], []
        for link, count in zip(LINKS.iter_unpack(self.links), self.received_counts):
            inbox.append(link[:count] if link[IS_LIVE] and self.message_count else None)
            ages_ticks.append(link[AGE])
        tick, elapsed_s, frequency_hz, age_ticks, mu = BUS.unpack_from(self.memory)
        now = _new(Measurement, (tick, 0, frequency_hz, units, lines, elapsed_s, age_ticks,
                                 ages_ticks, commanded.copy(), setpoints_mw, mu))

        if self.law is None:
            self.law = self.definition.make(self.briefing, now, self._heard())
        output = self.law.step(self.briefing, now, inbox)
        try:
            self._write(output, commanded)
        except (AttributeError, TypeError, struct.error) as error:
            raise TypeError(f"step must return an Output that holds numbers, and it returned "
                            f"{output!r:.300} ({error})") from None

    def _heard(self) -> Inbox:
        """A law that starts has sent nothing, so it listens to links that are not yet live."""
        return [link[:count] if link[IS_HEARD] and self.message_count else None
                for link, count in zip(LINKS.iter_unpack(self.links), self.received_counts)]

    def _write(self, output: Any, commanded: list[bool]) -> None:
        setpoints_mw, messages, sigmas = output.setpoints_mw, output.messages, output.sigmas
        if len(setpoints_mw) != len(commanded):
            raise ValueError(f"step returned {len(setpoints_mw)} setpoints for {len(commanded)} "
                             "units")
        if commanded:
            for i, mw in enumerate(setpoints_mw):
                if commanded[i]:
                    NUMBER.pack_into(self.units, i * UNITS.size, mw)

        if len(messages) != self.message_count:
            raise ValueError(f"step returned {len(messages)} messages for {self.message_count} "
                             "links; a law that sends none has `talks = False`, and no links")
        for i, values in enumerate(messages):
            count = len(values)
            if count > MAX_VALUES:
                raise ValueError(f"a message has {count} values, and holds at most {MAX_VALUES}")
            MESSAGES[count].pack_into(self.links, i * LINKS.size, *values)
            self.sent_counts[i] = count

        if len(sigmas):
            if len(sigmas) != self.bus.line_count:
                raise ValueError(f"step returned {len(sigmas)} pairs of sigmas for "
                                 f"{self.bus.line_count} lines")
            for i, pair in enumerate(sigmas):
                PAIR.pack_into(self.lines, i * LINES.size + CLine.sigma_plus.offset, *pair)
        PAIR.pack_into(self.memory, MU_OFFSET, output.mu, output.psi)
        if getattr(output, "at_ceiling", False):
            self.bus.is_at_ceiling = True
