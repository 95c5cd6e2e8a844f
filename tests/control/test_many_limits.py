"""`ofcnet optimum` with a limit on every line, where it takes the network's sparse form."""

import random

import numpy as np
import pytest

from control.dispatch import Network
from control.random_grids import limit_entry, random_lines
from harness import THOROUGH, ofcnet, parse, write_json


def tight_case(seed, bus_count=40):
    """A unit at every bus, and limits close to the flows at which all units share a step."""
    rng = random.Random(seed)
    ids = list(range(1, bus_count + 1))
    grid = {"base_mva": 100, "buses": [{"id": bus, "load_mw": 4} for bus in ids],
            "lines": random_lines(rng, ids),
            "units": [{"name": f"G{bus}", "bus": bus, "kind": "gfm", "p0_mw": 4, "min_mw": 0,
                       "max_mw": 8, "droop_mw_per_hz": 3, "cost": rng.uniform(1, 9)}
                      for bus in ids]}
    network = Network(grid)
    injections = -bus_count * network.at(ids[-1])
    shared = network.flows(np.ones(bus_count), injections)
    limits = {line: (mw - rng.uniform(0.02, 0.2), mw + rng.uniform(0.02, 0.2))
              for line, mw in enumerate(shared)}
    limits[0] = (shared[0], shared[0])
    scenario = {"grid": grid, "duration_s": 1,
                "events": [{"at_s": 0, "inject": {"bus": ids[-1], "mw": -bus_count}}],
                "line_limits": [limit_entry(grid, line, bounds, rng.random() < 0.5)
                                for line, bounds in limits.items()]}
    return scenario, network, injections, limits


def optimum(scenario, folder):
    return ofcnet("optimum", write_json(folder / "tight.json", scenario), "--json").stdout


@pytest.mark.parametrize("seed", range(100 if THOROUGH else 4))
def test_the_dispatch_and_the_prices_agree_with_scipy(seed, tmp_path):
    scenario, network, injections, limits = tight_case(seed)
    expected = network.optimum(injections, limits)
    found = parse(optimum(scenario, tmp_path))
    assert np.abs(np.array(list(found["setpoints_mw"].values())) - expected).max() < 1e-4
    assert sum(abs(price) > 1e-6 for price in found["line_prices"].values()) > 10
    assert list(found["bus_prices"].values()) == pytest.approx(
        network.marginal_costs(expected), abs=1e-2)


def test_islands_and_dead_buses_leave_the_rest_as_it_was(tmp_path):
    scenario = tight_case(0)[0]
    whole = parse(optimum(scenario, tmp_path))
    grid = scenario["grid"]
    grid["buses"][:0] = [{"id": 101}, {"id": 102, "load_mw": 4}, {"id": 103}]
    grid["units"].append({**grid["units"][0], "name": "far", "bus": 101})
    grid["lines"] += [{"from": first, "to": second, "x_pu": 0.1}
                      for first, second in ((101, 102), (102, 1), (103, 1))]
    scenario["events"] += [{"at_s": 0, "trip": {"line": name}} for name in ("102-1", "103-1")]
    scenario["events"].append({"at_s": 0, "inject": {"bus": 102, "mw": -1}})
    scenario["line_limits"] += [{"line": name, "max_mw": 9} for name in ("101-102", "103-1")]
    split = parse(optimum(scenario, tmp_path))
    assert split["setpoints_mw"] == pytest.approx({**whole["setpoints_mw"], "far": 1}, abs=1e-6)
    assert split["bus_prices"]["103"] is None


def test_a_limit_that_nothing_can_keep_is_named(tmp_path):
    scenario = tight_case(0)[0]
    scenario["grid"]["buses"].append({"id": 99})
    scenario["grid"]["lines"].append({"from": 7, "to": 99, "x_pu": 0.1})
    scenario["line_limits"].append({"line": "7-99", "min_mw": 1})
    assert "keeps line 7-99 within" in parse(optimum(scenario, tmp_path))["reason"]


@pytest.mark.skipif(not THOROUGH, reason="only a large program could be ordered at random")
def test_a_large_program_gives_the_same_bytes_each_time(tmp_path):
    scenario = tight_case(0, 2000)[0]
    assert optimum(scenario, tmp_path) == optimum(scenario, tmp_path)
