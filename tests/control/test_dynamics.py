"""Both couplings against scipy's integration of the paper's continuous dynamics (equation 11)."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from control.dispatch import Network
from control.paper import setpoints
from harness import frames, write_json

# Bus 1 forms the grid, buses 2 and 3 follow it, and bus 4 has no unit.
GRID = {
    "format": 1, "name": "ring", "base_mva": 1, "nominal_hz": 50,
    "buses": [{"id": 1}, {"id": 2}, {"id": 3}, {"id": 4, "load_mw": 3}],
    "lines": [{"from": 1, "to": 2, "x_pu": 0.5}, {"from": 2, "to": 3, "x_pu": 0.4},
              {"from": 3, "to": 4, "x_pu": 0.6}, {"from": 1, "to": 4, "x_pu": 0.3}],
    "units": [
        {"name": "A", "bus": 1, "kind": "gfm", "p0_mw": 1, "min_mw": 0, "max_mw": 3,
         "droop_mw_per_hz": 4, "filter_rad_s": 10, "cost": 0.5},
        {"name": "B", "bus": 2, "kind": "gfl", "p0_mw": 1, "min_mw": 0, "max_mw": 1.15,
         "droop_mw_per_hz": 3, "cost": 1},
        {"name": "C", "bus": 3, "kind": "gfl", "p0_mw": 1, "min_mw": 0, "max_mw": 3,
         "droop_mw_per_hz": 5, "cost": 1.5}]}
GAINS = {"alpha": 0.5, "eps_p": 8, "eps_mu": 2, "eps_psi": 0.3, "eps_sigma": 6,
         "frequency_weight": 1, "flow_trim_s": 0, "wave_smoothing": 1}
LIMITED_LINE, MAX_MW, STEP_MW, DURATION_S = 3, 2.3, -1, 4


def paper_dynamics(times):
    """Rows of (three frequencies, three setpoints, four mu, four psi, sigma+)."""
    network = Network(GRID)
    laplacian, shift = network.laplacian, network.flow_of_angle[LIMITED_LINE]
    droop = network.column("droop_mw_per_hz")
    injection = STEP_MW * network.at(4)
    headroom = MAX_MW - network.start_flows[LIMITED_LINE]
    alpha = GAINS["alpha"]

    def unpack(state):
        theta, omega_1, p, mu, psi, sigma = np.split(state, [3, 4, 7, 11, 15])
        theta_4 = (STEP_MW - laplacian[3, :3] @ theta) / laplacian[3, 3]
        balance = p - laplacian[:3] @ np.append(theta, theta_4)
        return np.append(omega_1, balance[1:] / droop[1:]), p, mu, psi, sigma, balance

    def rates(_, state):
        omega, p, mu, psi, sigma, balance = unpack(state)
        gradient = network.marginal_costs(p) + omega + mu[:3]
        return np.concatenate([
            2 * np.pi * omega,
            [GRID["units"][0]["filter_rad_s"] * (balance[0] / droop[0] - omega[0])],
            GAINS["eps_p"] * (np.clip(p - alpha * gradient, network.lowest, network.highest) - p),
            GAINS["eps_mu"] * (network.placement @ p + injection - laplacian @ psi),
            GAINS["eps_psi"] * (laplacian @ mu - sigma * shift),
            GAINS["eps_sigma"] * (np.maximum(sigma + alpha * (shift @ psi - headroom), 0) - sigma)])

    solution = solve_ivp(rates, (0, DURATION_S), np.zeros(16), t_eval=times, rtol=1e-8, atol=1e-10)
    return np.array([np.concatenate(unpack(state)[:5]) for state in solution.y.T])


def observe(frame):
    buses = list(frame["buses"].values())
    return [*(bus["frequency_hz"] - 50 for bus in buses[:3]), *setpoints(frame),
            *(bus["mu"] for bus in buses), *(bus["psi"] for bus in buses),
            frame["lines"]["1-4"]["sigma_plus"]]


@pytest.mark.parametrize("coupling", ["passive", "direct"])
def test_the_error_vanishes_with_the_tick(coupling, tmp_path):
    scenario = write_json(tmp_path / "ring.json", {
        "grid": GRID, "duration_s": DURATION_S, "control": {"coupling": coupling, "gains": GAINS},
        "line_limits": [{"line": "1-4", "max_mw": MAX_MW}],
        "events": [{"at_s": 0, "inject": {"bus": 4, "mw": STEP_MW}}]})
    expected = paper_dynamics(np.linspace(0.1, DURATION_S, 40))
    peaks = abs(expected).max(axis=0)
    assert expected[:, 4].max() > 0.149 and peaks[-1] > 0.1, "a unit and the line must bind"

    errors = []
    for tick_ms in [0.5, 0.125, 0.03125]:
        seen = np.array([observe(f) for f in frames(scenario, {"control.tick_ms": tick_ms})[1:]])
        errors.append((abs(seen - expected) / peaks).max())
    assert all(finer < coarser / 3 for coarser, finer in zip(errors, errors[1:]))
    assert errors[-1] < 0.01
