"""The central problem, solved without a run."""

from __future__ import annotations

import ctypes
import json
from typing import TYPE_CHECKING

from ._api import api, decode
from ._scenario import Json, LawChoice, Scenario, Settings, Source

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class Optimum:
    """The cheapest dispatch. Its tables are empty if the problem is infeasible."""

    def __init__(self, summary: Json) -> None:
        self.summary = summary
        """What `ofcnet optimum --json` prints."""

    def __repr__(self) -> str:
        if self.summary["outcome"] == "optimal":
            return f"<Optimum with cost {self.summary['cost']:g}>"
        return f"<Optimum: infeasible: {self.summary['reason']}>"

    def _table(self, axis: str, **keys: str) -> DataFrame:
        import pandas
        is_found = self.summary["outcome"] == "optimal"
        columns = {column: pandas.Series(self.summary[key] if is_found else {}, dtype=float)
                   for column, key in keys.items()}
        return pandas.DataFrame(columns).rename_axis(axis)

    @property
    def units(self) -> DataFrame:
        """Each unit's `setpoint_mw`, as a change from the operating point."""
        return self._table("unit", setpoint_mw="setpoints_mw")

    @property
    def lines(self) -> DataFrame:
        """Each limited line's `flow_mw`, and the `price_per_mw` of its limit."""
        return self._table("line", flow_mw="flows_mw", price_per_mw="line_prices")

    @property
    def buses(self) -> DataFrame:
        """Each bus's `price_per_mw`."""
        return self._table("bus", price_per_mw="bus_prices").rename(index=int)

    def plot(self) -> Figure:
        """Draws the setpoints as bars."""
        from ._plot import plot_optimum
        return plot_optimum(self)


def optimum(scenario: Source, law: LawChoice | None = None, set: Settings | None = None) -> Optimum:
    """Solves for the grid as the events leave it, like `ofcnet optimum`. See `sim`'s arguments."""
    loaded = Scenario(scenario, law, set)
    loaded.warn_of_notes()
    text = ctypes.c_char_p()
    loaded.call(api().ofcnet_scenario_optimum, loaded.handle, text)
    return Optimum(json.loads(decode(text.value)))
