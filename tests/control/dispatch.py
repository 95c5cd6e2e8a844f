"""The central problem (equation 6) in numpy and scipy. It shares nothing with ofcnet's solver."""

import numpy as np
from numpy.polynomial import Polynomial
from scipy.optimize import minimize


class Network:
    """The DC model of a grid file. Vectors follow the file's order."""

    def __init__(self, grid):
        self.units = grid["units"]
        self.index = {bus["id"]: i for i, bus in enumerate(grid["buses"])}
        self.incidence = np.array([self.at(line["from"]) - self.at(line["to"])
                                   for line in grid["lines"]])
        self.susceptance = np.array([grid["base_mva"] / line["x_pu"] for line in grid["lines"]])
        self.flow_of_angle = self.susceptance[:, None] * self.incidence
        self.laplacian = self.incidence.T @ self.flow_of_angle
        self.flow_of_power = self.flow_of_angle @ np.linalg.pinv(self.laplacian)
        self.placement = np.array([self.at(unit["bus"]) for unit in self.units]).T

        p0 = self.column("p0_mw")
        self.lowest, self.highest = self.column("min_mw") - p0, self.column("max_mw") - p0
        self.costs = [Polynomial(cost if isinstance(cost, list) else [0, 0, cost])
                      for cost in (unit["cost"] for unit in self.units)]
        self.slopes = [cost.deriv() for cost in self.costs]
        loads = np.array([bus.get("load_mw", 0) for bus in grid["buses"]])
        self.start_flows = self.flow_of_power @ (self.placement @ p0 - loads)

    def at(self, bus_id):
        return np.eye(len(self.index))[self.index[bus_id]]

    def column(self, key):
        return np.array([unit[key] for unit in self.units], dtype=float)

    def cost(self, setpoints):
        return sum(cost(mw) for cost, mw in zip(self.costs, setpoints))

    def marginal_costs(self, setpoints):
        return np.array([slope(mw) for slope, mw in zip(self.slopes, setpoints)])

    def flows(self, setpoints, injections):
        return self.start_flows + self.flow_of_power @ (self.placement @ setpoints + injections)

    def optimum(self, injections, limits=None):
        """Setpoint changes. `limits` maps a line's index to its lowest and highest flow."""
        size = abs(injections).sum()
        price = abs(self.marginal_costs(self.highest)).max()
        shift = self.flow_of_power @ self.placement
        idle_flows = self.flows(np.zeros(len(self.units)), injections)

        def row(kind, factors, offset):
            return {"type": kind, "fun": lambda x: factors @ x + offset / size,
                    "jac": lambda x: factors}

        rows = [row("eq", np.ones(len(self.units)), injections.sum())]
        for line, (low, high) in (limits or {}).items():
            rows.append(row("eq" if low == high else "ineq", shift[line], idle_flows[line] - low))
            if low < high:
                rows.append(row("ineq", -shift[line], high - idle_flows[line]))
        result = minimize(lambda x: self.cost(x * size) / (size * price), np.zeros(len(self.units)),
                          jac=lambda x: self.marginal_costs(x * size) / price, method="SLSQP",
                          bounds=list(zip(self.lowest / size, self.highest / size)),
                          constraints=rows, options={"ftol": 1e-14, "maxiter": 1000})
        assert result.success, result.message
        return result.x * size
