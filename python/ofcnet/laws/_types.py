"""What a law is given at each tick, and what it returns.

Frequencies, setpoints, limits and flows are changes from the operating point.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

# The briefing of docs/protocol.md, with each gain under its own name. A Briefing has "units" and
# "lines", which are lists of the other two, and "links", of which each has a "neighbour".
Briefing: TypeAlias = dict[str, Any]
Unit: TypeAlias = dict[str, Any]
Line: TypeAlias = dict[str, Any]

# For each link, the neighbour's newest values: None while the link is down, and empty until the
# first ones come.
Inbox: TypeAlias = Sequence[Sequence[float] | None]


class UnitReading(NamedTuple):
    applied_mw: float  # the setpoint that the unit really had during the last tick
    min_mw: float
    max_mw: float
    online: bool


class LineReading(NamedTuple):
    flow_mw: float  # away from this bus
    closed: bool


class Measurement(NamedTuple):
    tick: int
    flags: int  # 0; only an external agent has a use for these
    frequency_hz: float
    units: list[UnitReading]
    lines: list[LineReading]
    elapsed_s: float  # since the last step; more than a tick if one was missed
    age_ticks: float  # of the readings: 0 on an ideal path
    inbox_ages_ticks: list[float]  # of each link's values: 1 on an ideal link
    commanded: list[bool]  # by unit: it is controlled and online, and setpoints have reached it
    setpoints_mw: list[float]  # the last step's; the applied ones at a start or if not commanded
    mu: float  # the last step's; 0 at first, and minus the units' marginal cost after a restart


class Output(NamedTuple):
    setpoints_mw: Sequence[float]  # one for each unit; those that are not commanded keep their own
    messages: Sequence[Sequence[float]] = ()  # for each link, up to four numbers for the neighbour
    mu: float = 0.0  # minus the price, for the telemetry
    psi: float = 0.0  # any other value that is worth watching
    sigmas: Sequence[tuple[float, float]] = ()  # for each line, the prices of its two limits
    at_ceiling: bool = False  # a bound holds a price back, which the summary will warn of
