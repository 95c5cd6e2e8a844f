#!/usr/bin/env python3
"""Times `ofcnet optimum` against CVXPY with Clarabel, on 2,000 buses with every line limited.

Both start from the scenario's file. ofcnet's CPU time is that of the whole command. The peer's is
that of CVXPY's solve() alone, on the sparse form, without Python's start and the model's making.

Run it with a Python that has the package cvxpy.
"""

import json
import random
import tempfile
import time
from pathlib import Path
from typing import Any

import cvxpy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import spsolve

from measure import OFCNET, Json, cost_of, finish, parser_for, ratios, show

BUSES = 2000


class Network:
    """The DC model of a scenario whose costs are squares, and whose events are injections."""

    def __init__(self, scenario: Json) -> None:
        grid = scenario["grid"]
        self.index = {bus["id"]: place for place, bus in enumerate(grid["buses"])}
        self.units, lines = grid["units"], grid["lines"]
        incidence = self.at(lines, "from") - self.at(lines, "to")
        susceptances = [grid["base_mva"] / line["x_pu"] for line in lines]
        self.flow_of_angle = sparse.diags_array(susceptances) @ incidence.T
        self.laplacian = (incidence @ self.flow_of_angle).tocsc()
        self.placement = self.at(self.units, "bus")
        steps = [event["inject"] for event in scenario["events"]]
        self.surplus_mw = (self.placement @ column(self.units, "p0_mw")
                           + self.at(steps, "bus") @ column(steps, "mw")
                           - column(grid["buses"], "load_mw"))

    def at(self, items: list[Json], key: str) -> Any:
        """A matrix of buses by items, with a 1 at each item's bus."""
        rows = [self.index[item[key]] for item in items]
        return sparse.csc_array((np.ones(len(items)), (rows, range(len(items)))),
                                shape=(len(self.index), len(items)))


def column(items: list[Json], key: str) -> NDArray[np.float64]:
    return np.array([item[key] for item in items], dtype=float)


def tight_scenario() -> Json:
    """Each limit leaves 3% over the flow that the line has when the units share a step equally."""
    rng = random.Random(1)
    ids = range(1, BUSES + 1)
    tree = [(bus, rng.randint(max(1, bus - 30), bus - 1)) for bus in ids[1:]]
    chords = [(bus - rng.randint(31, 40), bus) for bus in rng.sample(ids[40:], BUSES // 3)]
    lines = [{"from": first, "to": second, "x_pu": 0.01} for first, second in tree + chords]
    units = [{"name": f"U{bus}", "bus": bus, "kind": "gfm", "p0_mw": 4, "min_mw": 0, "max_mw": 8,
              "droop_mw_per_hz": 2.64, "cost": rng.uniform(1, 2)} for bus in ids[::4]]
    scenario: Json = {
        "duration_s": 2,
        "grid": {"base_mva": 100, "buses": [{"id": bus, "load_mw": 1} for bus in ids],
                 "lines": lines, "units": units},
        "events": [{"at_s": 1, "inject": {"bus": bus, "mw": -1.5}} for bus in ids[::12]]}

    network = Network(scenario)
    shares_mw = np.full(len(units), -network.surplus_mw.sum() / len(units))
    powers_mw = network.surplus_mw + network.placement @ shares_mw
    angles = np.append(0, spsolve(network.laplacian[1:, 1:], powers_mw[1:]))
    bounds_mw = 1.03 * abs(network.flow_of_angle @ angles) + 0.01
    scenario["line_limits"] = [{"line": f"{line['from']}-{line['to']}", "min_mw": -mw, "max_mw": mw}
                               for line, mw in zip(lines, bounds_mw)]
    return scenario


def solve_with_clarabel(scenario: Json) -> tuple[float, float]:
    """The optimal cost, and the CPU time. There must be a limit for each line, in their order."""
    network = Network(scenario)
    units, limits = network.units, scenario["line_limits"]
    changes, angles = cvxpy.Variable(len(units)), cvxpy.Variable(len(network.index))
    flows, totals = network.flow_of_angle @ angles, column(units, "p0_mw") + changes
    problem = cvxpy.Problem(
        cvxpy.Minimize(column(units, "cost") @ cvxpy.square(changes)),
        [network.laplacian @ angles == network.surplus_mw + network.placement @ changes,
         angles[0] == 0, totals >= column(units, "min_mw"), totals <= column(units, "max_mw"),
         flows >= column(limits, "min_mw"), flows <= column(limits, "max_mw")])
    start_s = time.process_time()
    cost = problem.solve(solver=cvxpy.CLARABEL, max_threads=1)
    return float(cost), time.process_time() - start_s


def main() -> None:
    parser = parser_for(__doc__, rounds=7)
    parser.add_argument("scenario", nargs="?", type=Path,
                        help="another of the same kind, with its grid in place")
    options = parser.parse_args()
    scenario = json.loads(options.scenario.read_text()) if options.scenario else tight_scenario()

    ours, theirs, gaps = [], [], []
    solve_with_clarabel(scenario)  # loads what it needs
    with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
        print(json.dumps(scenario), file=file, flush=True)
        for _ in range(options.rounds):
            run = cost_of(OFCNET, "optimum", file.name, "--json")
            cost, cpu_s = solve_with_clarabel(scenario)
            ours.append(run.cpu_s)
            theirs.append(cpu_s)
            gaps.append(abs(json.loads(run.output)["cost"] / cost - 1))
    show("the optimum with every line limited, s", ours)
    show("CVXPY with Clarabel, s", theirs)
    show("  CPU time over Clarabel's", ratios(ours, theirs), most=10)
    show("  relative gap between the costs", gaps, most=1e-6)
    finish()


if __name__ == "__main__":
    main()
