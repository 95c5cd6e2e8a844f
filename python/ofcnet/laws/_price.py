"""For a law that works through a price: include/ofcnet/price.h in Python.

Equation numbers are those of Wang and Chen, arXiv:2411.12682.
"""

from collections.abc import Sequence

from ._gains import Gain, Grid
from ._types import Briefing, Measurement, Unit

GRADIENT_STEP = 0.3  # a larger one is no faster, and passes on more noise
MOST_ADDED_DROOP = 0.25  # as a share of the unit's own
FASTEST_LOOP_TICKS = 10

PRICE_GAINS = (
    Gain("alpha", lambda grid: [GRADIENT_STEP / unit.curvature for unit in grid.units],
         "The paper's alpha: the gradient step of the setpoints.",
         min=0, above_min=True, scope="unit"),
    Gain("frequency_weight",
         lambda grid: [clamp(MOST_ADDED_DROOP * (unit.curvature * unit.droop_mw_per_hz), 0, 1)
                       for unit in grid.units],
         "The factor of omega in the setpoint's gradient; 1 in the paper.", min=0, scope="unit"),
    Gain("eps_p", lambda grid: 1 / grid.tick_s,
         "Rate of the setpoints, per second; more than one per tick acts as one per tick.",
         min=0, above_min=True),
)


def clamp(value: float, low: float, high: float) -> float:
    """A NaN in `value` passes through."""
    raised = low if value < low else value
    return high if raised > high else raised


def _slope_and_curvature(cost: Sequence[float], mw: float) -> tuple[float, float]:
    value = slope = curvature = 0.0
    for term in reversed(cost):
        curvature = curvature * mw + 2 * slope
        slope = slope * mw + value
        value = value * mw + term
    return slope, curvature


def marginal_cost(unit: Unit, setpoint_mw: float) -> float:
    """Of one of `bus["units"]`."""
    return _slope_and_curvature(unit["cost"], setpoint_mw)[0]


def integral_gain(grid: Grid, time_constant_ticks: float) -> float:
    """How fast mu must rise, for each Hz of error, to restore the frequency in about this time.

    It is capped so that no unit's own loop gets too fast for the tick, and so that the machines'
    governors can follow.
    """
    caps = [unit.curvature * unit.droop_mw_per_hz / (FASTEST_LOOP_TICKS * grid.tick_s)
            for unit in grid.units if unit.controlled]
    if not caps:
        return 0.0
    total_droop = 0.0
    for unit in grid.units:
        total_droop += unit.droop_mw_per_hz  # sum() rounds in another way than the C does
    ticks = max(time_constant_ticks, grid.shortest_time_constant_s / grid.tick_s)
    return clamp(total_droop / (grid.response_mw * ticks * grid.tick_s), 0, min(caps))


def follow_price(bus: Briefing, now: Measurement, mu: float) -> list[float]:
    """Steps each unit towards the output at which its marginal cost is -mu, within its limits.

    This is equation 11d by backward Euler, as in the built-in laws. It needs PRICE_GAINS.
    """
    setpoints_mw = now.setpoints_mw.copy()
    for i, old_mw in enumerate(setpoints_mw):
        if not now.commanded[i]:
            continue
        unit = bus["units"][i]
        _, min_mw, max_mw, _ = now.units[i]
        slope, curvature = _slope_and_curvature(unit["cost"], old_mw)
        rate = min(bus["tick_s"] * bus["eps_p"], 1.0)
        gradient = slope + unit["frequency_weight"] * now.frequency_hz + mu
        alpha = unit["alpha"] / (1 + rate * unit["alpha"] * max(curvature, 0.0))
        target_mw = clamp(old_mw - alpha * gradient, min_mw, max_mw)
        # Projected again, because the limits may have moved past the old setpoint.
        setpoints_mw[i] = clamp(old_mw + rate * (target_mw - old_mw), min_mw, max_mw)
    return setpoints_mw
