"""What the nodal law can do and the distributed law cannot. The other files test both alike."""

import copy

import pytest

from control.cases import imported
from control.dispatch import Network
from control.paper import (GRID, KW, LINES, STEP, assert_ends_at, distance, frames_under,
                           setpoints, sim_under)
from harness import OPTIMUM_LIMITED, OPTIMUM_UNLIMITED, THOROUGH, ofcnet, public_data, settings, sim

NODAL = {"control.law": "nodal"}
DELAYS_MS = range(0, 3001, 20) if THOROUGH else [0, 20, 60, 120, 200, 520, 1000, 3000]
CASES = ["case4_dist", "case9", "case14", "case24_ieee_rts", "case30pwl", "case33bw", "case39",
         "case89pegase", "case118", "case_ACTIVSg200", "case300"]
if THOROUGH:
    CASES += ["pglib_opf_case500_goc", "case_ACTIVSg2000", "case9241pegase"]


@pytest.mark.parametrize("loss", [0, 0.2])
@pytest.mark.parametrize("delay_ms", DELAYS_MS)
def test_the_frequency_does_not_wait_for_messages(delay_ms, loss):
    dispatch_s = 3 + 50 * delay_ms / 1000
    summary = sim_under("nodal", {"links": {"delay_ms": delay_ms, "loss": loss},
                                  "duration_s": 10 + 1.5 * dispatch_s})
    assert_ends_at(summary, OPTIMUM_LIMITED, 10 * KW)
    assert summary["true_limit_violations"] == 0
    assert summary["settling_s"]["frequency"] <= 4.5
    assert summary["settling_s"]["dispatch"] <= dispatch_s


@pytest.mark.parametrize("plant", ["ac", "emt"] if THOROUGH else ["ac"])
def test_it_is_as_quick_on_a_plant_with_losses(plant):
    summary = sim_under("nodal", {"plant": plant, "links": {"delay_ms": 200, "loss": 0.2},
                                  "duration_s": 25})
    assert summary["settling_s"]["frequency"] <= 6 and summary["settling_s"]["dispatch"] <= 12
    assert summary["limits_held"] and summary["true_limit_violations"] == 0


@pytest.mark.parametrize("seed", range(1, 21 if THOROUGH else 4))
def test_it_settles_under_long_bursts_of_loss(seed):
    summary = sim_under("nodal", {"links": {"burst_loss": 0.2, "burst_ms": 1000}, "seed": seed,
                                  "duration_s": 100})
    assert_ends_at(summary, OPTIMUM_LIMITED, 1 * KW)
    assert summary["settling_s"]["dispatch"] <= 30


def test_slow_links_far_from_the_limit_do_not_make_it_ring():
    far = [{"link": line, "delay_ms": 1000} for line in LINES
           if not {"3", "18"} & set(line.split("-"))]
    assert_ends_at(sim_under("nodal", {"links.overrides": far, "duration_s": 80}),
                   OPTIMUM_LIMITED, 1 * KW)


@pytest.mark.parametrize("paths", [["measurements"], ["setpoints"], ["measurements", "setpoints"]])
@pytest.mark.parametrize("at_s", [0, 4.5])
def test_it_slows_down_for_lag_that_is_injected_live(paths, at_s):
    lag = [{"at_s": at_s, path: {"delay_ms": 800}} for path in paths]
    summary = sim_under("nodal", {"events": [*lag, {**STEP, "at_s": 5}], "duration_s": 50})
    assert_ends_at(summary, OPTIMUM_LIMITED, 1 * KW)
    # Droop alone would leave 30 mHz. A loop that rang would swing far to the other side.
    assert summary["lowest_frequency_hz"] > 60 - 0.01


def test_buses_with_no_unit_hear_that_setpoints_are_late():
    late = [{"bus": unit["bus"], "delay_ms": 1500} for unit in GRID["units"]]
    assert_ends_at(sim_under("nodal", {"setpoints.overrides": late, "duration_s": 60}),
                   OPTIMUM_LIMITED, 1 * KW)


def test_a_flow_bias_leaves_the_frequency_alone():
    summary = sim_under("nodal", {"noise.flow_bias_mw": 0.01, "duration_s": 300})
    assert summary["frequency_error_hz"] < 1e-6
    assert summary["flows_mw"]["3-18"] == pytest.approx(0.8, abs=0.011)


def test_it_does_not_use_the_droop_that_it_is_told():
    assert_ends_at(sim_under("nodal", {"control.droop_factor": 50}), OPTIMUM_LIMITED, 0.1 * KW)


def test_with_every_link_cut_it_still_restores_the_frequency():
    events = [{"at_s": 0, "cut": {}}, STEP]
    assert sim_under("nodal", {"events": events})["outcome"] == "restored"


def test_a_long_shortage_winds_nothing_up():
    def recovery_s(shortage_s):
        events = [{"at_s": 1, "inject": {"bus": 4, "mw": 20}},
                  {"at_s": 1 + shortage_s, "inject": {"bus": 4, "mw": -15}}]
        summary = sim_under("nodal", {"events": events, "line_limits": [],
                                      "duration_s": shortage_s + 30})
        assert_ends_at(summary, OPTIMUM_UNLIMITED, 1 * KW)
        return summary["settling_s"]["frequency"]
    assert recovery_s(300) == pytest.approx(recovery_s(30), abs=0.1)


def test_a_limit_that_cannot_be_held_does_not_cost_the_frequency():
    # Bus 12 has no unit, so nothing can change what its two lines bring it in all.
    limits = [{"line": line, "min_mw": 5, "max_mw": 5} for line in ("12-11", "12-13")]
    summary = sim_under("nodal", {"line_limits": limits, "duration_s": 120})
    assert (summary["outcome"], summary["limits_held"]) == ("restored", False)
    assert any("ceiling" in warning for warning in summary["warnings"])


def test_an_agent_at_the_limit_comes_back_from_an_outage_without_a_jump():
    events = [STEP, {"at_s": 15, "stop": {"bus": 3}}, {"at_s": 20, "restart": {"bus": 3}}]
    run = frames_under("nodal", {"events": events, "telemetry_ms": 200})
    assert max(distance(frame, setpoints(run[74])) for frame in run[75:]) < 1 * KW


def with_capacitor(beside_a_unit):
    """Line 1-2 as a longer line and a series capacitor, which meet at a new bus 40."""
    grid = copy.deepcopy(GRID)
    line = next(line for line in grid["lines"] if (line["from"], line["to"]) == (1, 2))
    grid["buses"].append({"id": 40})
    grid["lines"].append({"from": 40, "to": 2, "x_pu": -0.5 * line["x_pu"]})
    line.update({"to": 40, "x_pu": 1.2 * line["x_pu"]})
    if beside_a_unit:
        grid["units"][0]["bus"] = 40
    return grid


def test_a_series_capacitor_does_not_move_the_optimum():
    grid = with_capacitor(False)
    network = Network(grid)
    expected = network.optimum(5 * network.at(4), {LINES.index("3-18"): (-0.8, 0.8)})
    summary = sim_under("nodal", {"grid": grid})
    assert_ends_at(summary, expected, 0.1 * KW)
    assert summary["warnings"] == []


def test_any_other_negative_reactance_gets_a_warning():
    summary = sim_under("nodal", {"grid": with_capacitor(True), "plant": "ac", "duration_s": 0.1})
    assert any("negative reactance" in warning for warning in summary["warnings"])


@pytest.mark.parametrize("delay_ms", [0, 200])
@pytest.mark.parametrize("case", CASES)
def test_an_imported_case_is_restored_in_seconds(case, delay_ms, tmp_path):
    within_s = 20 if case == "case9241pegase" else 8
    summary = sim(imported(case, tmp_path)[0],
                  {**NODAL, "links.delay_ms": delay_ms, "duration_s": within_s + 8})
    assert summary["settling_s"]["frequency"] <= within_s
    assert summary["true_limit_violations"] == 0


def test_four_binding_limits_settle_although_units_saturate(tmp_path):
    limits = {"29-38": 761.07, "10-32": 599.07, "22-35": 599.07, "19-33": 582.87}
    changes = {"grid": str(public_data("matpower/case39.m")), "duration_s": 150,
               "line_limits": [{"line": line, "min_mw": -mw, "max_mw": mw}
                               for line, mw in limits.items()],
               "events": [{"at_s": 1, "inject": {"bus": 39, "mw": -125.0846}}]}
    nodal, distributed = (sim_under(law, changes) for law in ("nodal", "distributed"))
    assert nodal["limits_held"] and nodal["warnings"] == []
    assert nodal["settling_s"]["dispatch"] <= (distributed["settling_s"]["dispatch"] or 149) / 2


def test_lockstep_equals_sim():
    words = ["distributed", "--json", "--telemetry", "-", *settings({
        **NODAL, "duration_s": 3, "links": {"delay_ms": 60, "jitter_ms": 40, "loss": 0.2},
        "setpoints": {"delay_ms": 100, "loss": 0.1}, "measurements.delay_ms": 40,
        "events": [{**STEP, "at_s": 0.2}, {"at_s": 2, "restart": {"bus": 3}}]})]
    in_lockstep = ofcnet("run", *words, "--lockstep", "--processes", 3).stdout
    assert '"law":"nodal"' in in_lockstep and in_lockstep == ofcnet("sim", *words).stdout
