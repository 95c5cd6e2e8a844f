"""Default gains, and `ofcnet optimum`, against scipy on seeded random grids."""

import pytest

from control.paper import assert_ends_at, distance
from control.random_grids import random_case
from harness import THOROUGH, ofcnet, parse, sim, write_json

SEEDS = range(500 if THOROUGH else 30)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_grid_reaches_the_optimum(seed, tmp_path):
    scenario, expected = random_case(seed)
    path = write_json(tmp_path / "random.json", scenario)
    step_mw = abs(scenario["events"][0]["inject"]["mw"])
    assert distance(parse(ofcnet("optimum", path, "--json").stdout), expected) < 1e-4 * step_mw
    assert_ends_at(sim(path), expected, 1e-3 * step_mw)

    for delay_ms in 0, 200:
        summary = sim(path, {"control.law": "nodal", "links.delay_ms": delay_ms})
        assert_ends_at(summary, expected, 1e-3 * step_mw)
        assert summary["warnings"] == [], "it still moves, or oscillates"


def test_the_sample_has_every_kind_of_grid():
    scenarios = [random_case(seed)[0] for seed in SEEDS]
    grids = [scenario["grid"] for scenario in scenarios]
    limits = [limit for scenario in scenarios for limit in scenario["line_limits"]]
    assert {grid["nominal_hz"] for grid in grids} == {50, 60}
    assert any(len({unit["bus"] for unit in grid["units"]}) < len(grid["units"]) for grid in grids)
    assert any("#" in limit["line"] for limit in limits)
    assert any(limit["min_mw"] == limit["max_mw"] for limit in limits)
