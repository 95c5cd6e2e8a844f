"""The figures of results, with Matplotlib. Each is pyplot's, so a notebook shows it."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import pyplot

from ._errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from ._optimum import Optimum
    from ._result import Result
    from ._sweep import Sweep

WIDTH_IN = 7.5
PANEL_HEIGHT_IN = 2.4
MOST_LEGEND_ENTRIES = 12


def _panels(count: int) -> tuple[Figure, Any]:
    figure, panels = pyplot.subplots(count, sharex=True, squeeze=False, layout="constrained",
                                     figsize=(WIDTH_IN, PANEL_HEIGHT_IN * count + 0.6))
    for panel in panels[:, 0]:
        panel.grid(alpha=0.3)
        panel.ticklabel_format(axis="y", useOffset=False)
    return figure, panels[:, 0]


def _text(name: object) -> str:
    """Matplotlib would take what stands between dollar signs for a formula."""
    return str(name).replace("$", r"\$")


def _legend(panel: Any, curves: dict[Any, Any], title: str | None = None) -> None:
    if len(curves) <= MOST_LEGEND_ENTRIES:
        panel.legend(curves.values(), map(_text, curves), title=title, loc="upper left",
                     bbox_to_anchor=(1, 1), frameon=False, fontsize="small", labelspacing=0.2)


def _flow_of(flows_mw: DataFrame, line: str) -> Any:
    """A limit may name its line from either end, and may number it though it has no parallel."""
    buses, _, number = line.partition("#")
    start, end = map(int, buses.split("-"))
    for sign, ends in (1, f"{start}-{end}"), (-1, f"{end}-{start}"):
        for name in f"{ends}#{number}", ends:
            if name in flows_mw:
                return sign * flows_mw[name]
    raise KeyError(line)


def _draw_flows(panel: Any, result: Result) -> None:
    curves = {}
    flows_mw = result.flows_mw
    for limit in result.scenario["line_limits"]:
        name = limit["line"]
        curves[name], = panel.plot(_flow_of(flows_mw, name))
        for key in limit.keys() & {"min_mw", "max_mw"}:
            panel.axhline(limit[key], color=curves[name].get_color(), linestyle="--", linewidth=0.8)
    panel.set_ylabel("Flow (MW)")
    _legend(panel, curves, "Dashed: limits")


def _title(result: Result) -> str:
    """A recording that was cut has no summary, and that of release 1 names no law."""
    outcome = result.summary.get("outcome", "cut short").replace("_", " ")
    return _text(f"{result.summary['law']}: {outcome}" if "law" in result.summary else outcome)


def plot_run(result: Result) -> Figure:
    summary = result.summary
    has_limits = bool(result.scenario.get("line_limits"))
    figure, panels = _panels(3 if has_limits else 2)
    panels[0].set_title(_title(result))
    panels[-1].set_xlabel("Time (s)")

    unit_buses = list({unit["bus"] for unit in result.scenario["grid"]["units"]})
    panels[0].plot(result.frequencies_hz[unit_buses], color="C0", linewidth=0.8)
    panels[0].set_ylabel("Frequency (Hz)")

    curves = {}
    optimum_mw = summary.get("optimal_setpoints_mw") or {}
    for unit, setpoint_mw in result.setpoints_mw.items():
        curves[unit], = panels[1].plot(setpoint_mw)
        if optimum_mw.get(unit) is not None:
            panels[1].plot(summary["time_s"], optimum_mw[unit], "<", color=curves[unit].get_color())
    panels[1].set_ylabel("Setpoint change (MW)")
    kind = "linearised optimum" if summary.get("optimum_is_linearised") else "optimum"
    _legend(panels[1], curves, None if summary.get("no_optimum", True) else f"◀ {kind}")

    if has_limits:
        _draw_flows(panels[2], result)
    return figure


def plot_optimum(optimum: Optimum) -> Figure:
    if optimum.units.empty:
        raise InputError(f"there is no optimum to draw: {optimum.summary['reason']}")
    figure, (panel,) = _panels(1)
    panel.bar(list(map(_text, optimum.units.index)), optimum.units["setpoint_mw"])
    panel.set_ylabel("Setpoint change (MW)")
    return figure


def _draw_band(panel: Any, x: Any, low: Any, middle: Any, high: Any) -> Any:
    """A cross on the upper edge marks where a seed diverged or has no value."""
    curve, = panel.plot(x, middle.replace(math.inf, math.nan), marker="o", markersize=4)
    colour = curve.get_color()
    panel.fill_between(x, low, high, where=np.isfinite(high), color=colour, alpha=0.2, linewidth=0)
    missing = x[np.isinf(high)]
    panel.plot(missing, np.ones(len(missing)), "x", color=colour, clip_on=False, in_layout=False,
               transform=panel.get_xaxis_transform())
    return curve


def plot_sweep(sweep: Sweep, low: DataFrame, middle: DataFrame, high: DataFrame) -> Figure:
    """The first key with numbers runs along x. Each combination of the others gets a curve."""
    if not sweep.varied:
        raise InputError("the sweep varies no key to draw along; its `runs` has each seed")
    numeric = [key for key in sweep.varied if sweep.runs[key].dtype.kind in "iuf"]
    x_key = (numeric or sweep.varied)[0]
    others = [key for key in sweep.varied if key != x_key]
    cells = middle.index.to_frame(index=False)
    rows_of_curve: dict[str, list[int]] = {}
    for row in cells.sort_values(x_key, kind="stable").index if numeric else cells.index:
        name = ", ".join(str(cells[key][row]) for key in others)
        rows_of_curve.setdefault(name, []).append(row)

    figure, panels = _panels(len(middle.columns))
    x = cells[x_key].to_numpy() if numeric else cells[x_key].map(_text).to_numpy(str)
    for panel, metric in zip(panels, middle.columns):
        curves = {name: _draw_band(panel, x[rows],
                                   *(table[metric].iloc[rows] for table in (low, middle, high)))
                  for name, rows in rows_of_curve.items()}
        panel.set_ylabel(_text(metric))
        if np.isinf(high[metric]).any():
            panel.set_title("×: a run diverged, or has no value", loc="right", fontsize="small")
    if others:
        _legend(panels[-1], curves, ", ".join(others))
    panels[-1].set_xlabel(_text(x_key))
    return figure
