"""Control laws in Python. docs/adding-a-law.md walks through one.

A law is a class with `__init__(bus, now, inbox)` and `step(bus, now, inbox)`. It needs no base
class, and nothing here needs more than the standard library.
"""

from ._binding import CLaw, as_c_law
from ._gains import Gain, Grid, GridLine, GridUnit
from ._price import PRICE_GAINS, clamp, follow_price, integral_gain, marginal_cost
from ._types import Briefing, Inbox, Line, LineReading, Measurement, Output, Unit, UnitReading

__all__ = [
    "PRICE_GAINS",
    "Briefing",
    "CLaw",
    "Gain",
    "Grid",
    "GridLine",
    "GridUnit",
    "Inbox",
    "Line",
    "LineReading",
    "Measurement",
    "Output",
    "Unit",
    "UnitReading",
    "as_c_law",
    "clamp",
    "follow_price",
    "integral_gain",
    "marginal_cost",
]
