"""The wire frames of docs/protocol.md as Python types.

Values are changes from the operating point.
"""

import struct
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple, NotRequired, TypedDict

VERSION = 1
LARGEST_NUMBER = 1e100
HEADER = struct.Struct("<IBBHIII")
UNIT_READING = struct.Struct("<ddd?")
LINE_READING = struct.Struct("<d?")

# The flags of a measurement, a report, a link message and a refusal.
STANDBY, WANTS_STATUS, TAKES_COUNTS = 1, 2, 8
READY, DIVERGED, HAS_SETPOINTS, HAS_STATUS, HAS_COUNTS = 2, 4, 8, 16, 64
MUTE, HEARS, REACHED, LINK_STANDBY = 1, 2, 4, 8
FINAL = 1

# Some of the flags of a hello, which declare the faults that the agent applies to itself.
APPLIES_LINK_DELAY, APPLIES_LINK_LOSS, APPLIES_STOP = 1, 4, 2048


class Kind(IntEnum):
    HELLO = 1
    BRIEFING = 2
    MEASUREMENT = 3
    REPORT = 4
    LINK = 5
    REFUSAL = 6
    END = 7


class Mode(IntEnum):
    RUNNING = 0
    ALONE = 1
    JOINING = 2
    STOPPED = 4


class Unit(TypedDict):
    name: str
    controlled: bool
    droop_mw_per_hz: float
    inertia_mw_s_per_hz: float
    cost: list[float]
    alpha: float
    frequency_weight: float


class Line(TypedDict):
    line: int
    neighbour: int
    susceptance_mw_per_rad: float
    min_mw: NotRequired[float]
    max_mw: NotRequired[float]
    r_mu: float
    r_psi: float
    alpha_sigma: float
    delay_ms: float
    loss: float
    endpoint: NotRequired[str]


class Briefing(TypedDict):
    run: int
    bus: int
    stopped: bool
    incarnation: int
    lockstep: bool
    tick_s: float
    timeout_s: float
    seed: int
    law: str
    coupling: str
    eps_p: float
    eps_mu: float
    eps_mu_local: float
    eps_psi: float
    eps_sigma: float
    sigma_max: float
    wave_smoothing: float
    units: list[Unit]
    lines: list[Line]


class UnitReading(NamedTuple):
    applied_mw: float
    min_mw: float
    max_mw: float
    online: bool


class LineReading(NamedTuple):
    flow_mw: float  # away from this bus
    closed: bool


class Measurement(NamedTuple):
    tick: int
    flags: int
    frequency_hz: float
    units: list[UnitReading]
    lines: list[LineReading]


class Frame(NamedTuple):
    to: int
    kind: int
    flags: int
    run: int
    sender: int
    tick: int
    body: bytes


def pack(frame: Frame) -> bytes:
    return HEADER.pack(frame.to, VERSION, *frame[1:-1]) + frame.body


def unpack(data: bytes) -> Frame:
    """Raises ValueError or struct.error for a bad frame, as do the other readers."""
    to, version, kind, flags, run, sender, tick = HEADER.unpack_from(data)
    if version != VERSION:
        raise ValueError(f"a frame of version {version}")
    return Frame(to, kind, flags, run, sender, tick, data[HEADER.size:])


def unpack_measurement(frame: Frame) -> Measurement:
    start = struct.Struct("<IBBd")
    _revision, unit_count, _line_count, frequency_hz = start.unpack_from(frame.body)
    split = start.size + unit_count * UNIT_READING.size
    units = [UnitReading(*row) for row in UNIT_READING.iter_unpack(frame.body[start.size:split])]
    lines = [LineReading(*row) for row in LINE_READING.iter_unpack(frame.body[split:])]
    return Measurement(frame.tick, frame.flags, frequency_hz, units, lines)


def pack_link(line: int, values: Sequence[float]) -> bytes:
    return struct.pack(f"<IB{len(values)}d", line, len(values), *values)


def unpack_link(body: bytes) -> tuple[int, Sequence[float]]:
    line, count = struct.unpack_from("<IB", body)
    values = struct.unpack(f"<5x{count}d", body)
    if not can_carry(values):
        raise ValueError("a number out of range")
    return line, values


def can_carry(numbers: Sequence[float]) -> bool:
    return all(abs(number) <= LARGEST_NUMBER for number in numbers)
