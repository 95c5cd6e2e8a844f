"""The distributed law of docs/control.md at one bus. Change this file to try a law of your own.

It does no input or output. agent.py, or ofcnet with --set control.law=law.py, makes a Law when
control starts, and steps it once a tick.
Equation numbers are those of Wang and Chen, arXiv:2411.12682.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from frames import Briefing, Line, Measurement, Unit

# For each line, the neighbour's newest values; None if there are none to be trusted.
Inbox = Sequence[Sequence[float] | None]

# The built-in agent takes a backward Euler step of the sigmas. A forward step is simpler, but it
# oscillates at full size, so this law takes only a share of it.
SIGMA_STEP_SHARE = 1 / 3


class Output(NamedTuple):
    setpoints_mw: list[float]  # one for each unit
    messages: list[Sequence[float]]  # for each line, up to four numbers for the neighbour
    mu: float  # mu, psi and sigmas are only for the telemetry
    psi: float
    sigmas: list[tuple[float, float]]


def clamp(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


def marginal_cost(unit: Unit, setpoint_mw: float) -> float:
    return sum(n * term * setpoint_mw ** (n - 1) for n, term in enumerate(unit["cost"]) if n > 0)


class HalfLine:
    """A line from this bus to its midpoint, where the two ends trade the waves u and v."""

    def __init__(self, line: Line) -> None:
        self.r_mu = line["r_mu"]
        self.r_psi = line["r_psi"]
        self.y = 2 * line["susceptance_mw_per_rad"]
        self.g = self.y / (1 + self.y**2 * self.r_mu * self.r_psi)
        self.u = self.v = self.sigma_plus = self.sigma_minus = 0.0

    def terms(self, mu: float, psi: float) -> tuple[float, float]:
        """The virtual flow f out of this bus, and the line's pull q on psi."""
        mu_gap = mu - (self.u + self.sigma_plus - self.sigma_minus)
        psi_gap = psi - self.v
        return (self.g * (psi_gap + self.y * self.r_psi * mu_gap),
                self.g * (mu_gap - self.y * self.r_mu * psi_gap))

    def follow(self, mu: float, psi: float, flow_mw: float) -> None:
        """For a link with no values: sets the waves so that f is the measured flow and q is 0."""
        self.u = mu - self.r_mu * flow_mw - self.sigma_plus + self.sigma_minus
        self.v = psi - flow_mw / self.y

    def price_limits(self, bus: Briefing, line: Line, f: float) -> None:
        """Steps the prices of the line's two limits, equations (11i) and (11j)."""
        share = min(1, bus["tick_s"] * bus["eps_sigma"])

        def stepped(sigma: float, excess_mw: float) -> float:
            step = SIGMA_STEP_SHARE * line["alpha_sigma"] * excess_mw
            target = clamp(sigma + step, 0, bus["sigma_max"])
            return sigma + share * (target - sigma)

        self.sigma_plus = stepped(self.sigma_plus, f - line.get("max_mw", math.inf))
        self.sigma_minus = stepped(self.sigma_minus, line.get("min_mw", -math.inf) - f)


class Law:
    def __init__(self, bus: Briefing, now: Measurement, inbox: Inbox) -> None:
        """Takes over from what the units and the neighbours are doing, so that nothing jumps."""
        self.halves = [HalfLine(line) for line in bus["lines"]]
        self.setpoints_mw = [unit.applied_mw for unit in now.units]
        self.previous = now
        self.mu = self.psi = 0.0
        self.outage_tick = 0.0  # the last tick at which any link of the grid is known to be down
        for half, line, waves in zip(self.halves, now.lines, inbox):
            if waves and line.closed:
                half.u, half.v = waves[:2]
                self.mu = half.u + half.r_mu * line.flow_mw
                self.psi = half.v + line.flow_mw / half.y

    def step(self, bus: Briefing, now: Measurement, inbox: Inbox) -> Output:
        surplus_mw = self.surplus_mw(bus, now)
        live = []
        for half, line, waves in zip(self.halves, now.lines, inbox):
            if waves and line.closed:
                half.u += bus["wave_smoothing"] * (waves[0] - half.u)
                half.v += bus["wave_smoothing"] * (waves[1] - half.v)
                self.outage_tick = max([self.outage_tick, *waves[2:3]])
                live.append(half)
            else:
                surplus_mw -= line.flow_mw
                if line.closed:
                    self.outage_tick = now.tick
        self.step_prices(bus, live, surplus_mw)
        self.step_setpoints(bus, now)
        self.previous = now

        messages: list[Sequence[float]] = []
        for half, line, given in zip(self.halves, now.lines, bus["lines"]):
            if half not in live:
                half.follow(self.mu, self.psi, line.flow_mw)
            f, q = half.terms(self.mu, self.psi)
            messages.append((half.u + 2 * half.r_mu * f, half.v - 2 * half.r_psi * q,
                             self.outage_tick))
            if half in live:
                half.price_limits(bus, given, f)
        sigmas = [(half.sigma_plus, half.sigma_minus) for half in self.halves]
        return Output(self.setpoints_mw, messages, self.mu, self.psi, sigmas)

    def surplus_mw(self, bus: Briefing, now: Measurement) -> float:
        """The setpoints less the load. The load follows from the power balance, equation (4)."""
        elapsed_s = max(1, now.tick - self.previous.tick) * bus["tick_s"]
        hz_per_s = (now.frequency_hz - self.previous.frequency_hz) / elapsed_s
        total_mw = sum(line.flow_mw for line in now.lines)
        for unit, reading, setpoint_mw in zip(bus["units"], now.units, self.setpoints_mw):
            if reading.online:
                total_mw += unit["droop_mw_per_hz"] * now.frequency_hz
                total_mw += unit["inertia_mw_s_per_hz"] * hz_per_s
                if unit["controlled"]:
                    total_mw += setpoint_mw - reading.applied_mw
        return total_mw

    def step_prices(self, bus: Briefing, live: list[HalfLine], surplus_mw: float) -> None:
        """One backward Euler step of mu and psi, equations (11f) and (11h).

        With no live link, this is the local law, equation (17).
        """
        mu_rate = bus["tick_s"] * (bus["eps_mu"] if live else bus["eps_mu_local"])
        psi_rate = bus["tick_s"] * bus["eps_psi"]
        terms = [half.terms(self.mu, self.psi) for half in live]
        mu_push = mu_rate * (surplus_mw - sum(f for f, _ in terms))
        psi_push = psi_rate * sum(q for _, q in terms)

        # [a b; c d] (change of mu, change of psi) = (mu_push, psi_push)
        a = 1 + mu_rate * sum(half.g * half.y * half.r_psi for half in live)
        b = mu_rate * sum(half.g for half in live)
        c = -psi_rate * sum(half.g for half in live)
        d = 1 + psi_rate * sum(half.g * half.y * half.r_mu for half in live)
        self.mu += (d * mu_push - b * psi_push) / (a * d - b * c)
        self.psi += (a * psi_push - c * mu_push) / (a * d - b * c)

    def step_setpoints(self, bus: Briefing, now: Measurement) -> None:
        """Steps each setpoint down its gradient, within its limits: equation (11d)."""
        share = min(1, bus["tick_s"] * bus["eps_p"])
        for i, (unit, reading) in enumerate(zip(bus["units"], now.units)):
            mw = reading.applied_mw
            if unit["controlled"] and reading.online:
                mw = self.setpoints_mw[i]
                gradient = (marginal_cost(unit, mw) + unit["frequency_weight"] * now.frequency_hz
                            + self.mu)
                target_mw = clamp(mw - unit["alpha"] * gradient, reading.min_mw, reading.max_mw)
                mw += share * (target_mw - mw)
            self.setpoints_mw[i] = clamp(mw, reading.min_mw, reading.max_mw)
