"""The quantities that a simulation gives as arrays, and a result as DataFrames."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, Generic, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Values = TypeVar("Values")

# The arrays of struct ofcnet_state, and what each has an entry for.
AXIS_OF_MEMBER = {
    member: axis
    for axis, members in {
        "bus": ["frequency_hz", "voltage_pu", "angle_deg", "injection_mw", "mu", "bus_is_live"],
        "unit": ["setpoint_mw", "output_mw", "min_mw", "max_mw", "reactive_mvar", "unit_is_online"],
        "line": ["flow_mw", "line_is_closed"],
    }.items()
    for member in members
}


def read_member(arrays: Mapping[str, Array], member: str, nominal_hz: float) -> Array:
    """A copy for the user. The library gives frequencies as deviations, and 0 at a dead bus."""
    if member == "frequency_hz":
        return np.where(arrays["bus_is_live"], nominal_hz + arrays[member], np.nan)
    return arrays[member].copy()


class Signals(ABC, Generic[Values]):
    """Buses, units and lines are in the order of the grid's file."""

    @abstractmethod
    def _read(self, member: str) -> Values: ...

    @property
    def frequencies_hz(self) -> Values:
        """By bus; NaN at a dead bus."""
        return self._read("frequency_hz")

    @property
    def voltages_pu(self) -> Values:
        """By bus."""
        return self._read("voltage_pu")

    @property
    def angles_deg(self) -> Values:
        """By bus."""
        return self._read("angle_deg")

    @property
    def injections_mw(self) -> Values:
        """By bus: the generation that events have added."""
        return self._read("injection_mw")

    @property
    def mu(self) -> Values:
        """By bus: the law's state, which is minus the price of a MW."""
        return self._read("mu")

    @property
    def setpoints_mw(self) -> Values:
        """By unit: the change from the operating point."""
        return self._read("setpoint_mw")

    @property
    def outputs_mw(self) -> Values:
        """By unit: the total, with the droop."""
        return self._read("output_mw")

    @property
    def min_mw(self) -> Values:
        """By unit: the lower limit in force, as a total."""
        return self._read("min_mw")

    @property
    def max_mw(self) -> Values:
        """By unit: the upper limit in force, as a total."""
        return self._read("max_mw")

    @property
    def reactive_mvar(self) -> Values:
        """By unit."""
        return self._read("reactive_mvar")

    @property
    def units_online(self) -> Values:
        """By unit: false while it is tripped."""
        return self._read("unit_is_online")

    @property
    def flows_mw(self) -> Values:
        """By line: the total, away from the bus that its name gives first."""
        return self._read("flow_mw")

    @property
    def lines_closed(self) -> Values:
        """By line: false while it is tripped."""
        return self._read("line_is_closed")
