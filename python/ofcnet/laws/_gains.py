"""The gains that a law declares, and the grid from which their defaults may follow."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Literal, NamedTuple

SCOPES = ("bus", "unit", "line")  # in the order of enum ofcnet_scope


class GridUnit(NamedTuple):
    bus: int  # from 0 to bus_count - 1
    controlled: bool
    p0_mw: float  # its output at the operating point
    min_mw: float  # its limits at the start, as changes from that
    max_mw: float
    droop_mw_per_hz: float
    cost: list[float]  # cost[n] multiplies the n-th power of the setpoint
    curvature: float  # of its cost: the mean over its range, kept above zero


class GridLine(NamedTuple):
    from_bus: int
    to_bus: int
    susceptance_mw_per_rad: float
    limited: bool


class Grid(NamedTuple):
    """The whole grid, which a law sees only to tune its gains, before the run."""

    tick_s: float
    bus_count: int
    units: list[GridUnit]
    lines: list[GridLine]
    price: float  # the largest marginal cost within any unit's limits
    response_mw: float  # per unit of price: the sum of 1 / curvature over the controlled units
    mixing_rounds: float  # the time constant with which averaging along the lines agrees
    radius_hops: float  # from the central bus to the farthest
    shortest_time_constant_s: float  # that governors and inertia allow a loop; 0 with no machines
    given: Mapping[str, float]  # those of the law's gains that the scenario sets


@dataclass(frozen=True)
class Gain:
    """A number that a scenario may set as control.gains.NAME, within the range.

    The law finds it under its name in `bus`, or, by its scope, in each of `bus["units"]` or
    `bus["lines"]`. The default may be a function of the grid, which returns one number for all, or
    one for each bus, unit or line.
    """

    name: str
    default: float | Callable[[Grid], float | Iterable[float]]
    help: str = ""
    _: KW_ONLY
    min: float = -1e9
    max: float = 1e9
    above_min: bool = False  # `min` itself is out of range
    scope: Literal["bus", "unit", "line"] = "bus"

    def __post_init__(self) -> None:
        if self.scope not in SCOPES:
            raise ValueError(f"the gain {self.name}: the scope must be one of {', '.join(SCOPES)}")
        if callable(self.default):
            return
        if not self.min <= self.default <= self.max or self.above_min and self.default == self.min:
            raise ValueError(f"the gain {self.name}: the default {self.default} is out of range")

    def defaults(self, grid: Grid) -> list[float]:
        """One for each bus, unit or line of the grid."""
        count = (grid.bus_count, len(grid.units), len(grid.lines))[SCOPES.index(self.scope)]
        found = self.default(grid) if callable(self.default) else self.default
        values = list(found) if isinstance(found, Iterable) else [found] * count
        if len(values) != count:
            raise ValueError(f"the default of {self.name} has {len(values)} values, and needs "
                             f"{count}: one for each {self.scope}")
        return [float(value) for value in values]
