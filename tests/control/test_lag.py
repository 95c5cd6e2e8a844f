"""Default gains where the units answer late: behind governors, or over slow paths."""

import json

import pytest

from control.cases import imported
from control.paper import both_laws
from harness import public_data, sim, write_json


@pytest.fixture
def machines(tmp_path):
    """case39's step on the AC plant, with every unit a synchronous machine."""
    scenario, _ = imported("case39", tmp_path)
    grid = json.loads((tmp_path / "grid.json").read_text())
    for unit in grid["units"]:
        unit["kind"] = "sg"
    write_json(tmp_path / "grid.json", grid)
    return write_json(scenario, {**json.loads(scenario.read_text()), "plant": "ac"})


@pytest.mark.parametrize("law", ["distributed", "nodal", "dapi", "agc"])
def test_a_grid_of_machines_comes_to_rest(machines, law):
    summary = sim(machines, {"control.law": law, "duration_s": 100})
    assert summary["settling_s"]["frequency"] <= 40
    assert summary["settling_s"]["dispatch"] is not None
    assert (summary["warnings"], summary["true_limit_violations"]) == ([], 0)


@pytest.mark.parametrize("eps_mu, is_warned", [(2, True), (0.01, False)])
def test_a_gain_that_the_governors_cannot_follow_gets_a_warning(machines, eps_mu, is_warned):
    summary = sim(machines, {"control.gains.eps_mu": eps_mu, "duration_s": 0.1})
    assert any("governors" in warning for warning in summary["warnings"]) == is_warned


@both_laws
def test_agents_that_join_late_do_not_overshoot(law, tmp_path):
    """The paths are slower than the timeout, so all agents go blind and rejoin during the step."""
    def peak_hz(at_s):
        summary = sim(write_json(tmp_path / "late.json", {
            "grid": str(public_data("matpower/case9.m")), "plant": "ac", "control": {"law": law},
            "duration_s": at_s + 19, "measurements": {"delay_ms": 800},
            "setpoints": {"delay_ms": 800},
            "events": [{"at_s": at_s, "inject": {"bus": 9, "mw": -6.3}}]}))
        assert summary["outcome"] == "restored"
        return summary["peak_frequency_error_hz"]
    assert peak_hz(1) == pytest.approx(peak_hz(10), rel=0.05)
