"""What a run leaves behind."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ._scenario import Json
from ._signals import AXIS_OF_MEMBER, Array, Signals, read_member

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class Result(Signals["DataFrame"]):
    """A run's summary, and its signals with a row every `telemetry_ms`."""

    def __init__(self, summary: Json, scenario: Json, arrays: Mapping[str, Array],
                 names: Mapping[str, Sequence[Any]], nominal_hz: float) -> None:
        self.summary = summary
        """What `ofcnet sim --json` prints."""
        self.scenario = scenario
        """The scenario as it ran, with its grid and the settings in place."""
        self._arrays = arrays
        self._names = names
        self._nominal_hz = nominal_hz
        self._tables: dict[str, DataFrame] = {}

    def __repr__(self) -> str:
        return "<Result of {law}: {outcome} at {time_s:g} s>".format_map(self.summary)

    def _read(self, member: str) -> DataFrame:
        import pandas  # It takes longer to import than most runs take.
        if member not in self._tables:
            axis = AXIS_OF_MEMBER[member]
            self._tables[member] = pandas.DataFrame(
                read_member(self._arrays, member, self._nominal_hz),
                index=pandas.Index(self._arrays["time_s"], name="time_s"),
                columns=pandas.Index(list(self._names[axis]), name=axis))
        return self._tables[member]

    def plot(self) -> Figure:
        """Draws the frequency, the setpoints with their optimum, and the limited lines' flows."""
        from ._plot import plot_run
        return plot_run(self)
