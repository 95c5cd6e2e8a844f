"""Central AGC, DAPI and the leaky integrator."""

import pytest

from control.paper import KW, STEP, assert_ends_at, distance, setpoints
from harness import OPTIMUM_UNLIMITED, frames, ofcnet, sim


def under(law, changes=None):
    return {"control.law": law, "line_limits": [], "events": [STEP], **(changes or {})}


@pytest.mark.parametrize("links", [{}, {"delay_ms": 200, "jitter_ms": 100, "loss": 0.2}], ids=str)
@pytest.mark.parametrize("law", ["agc", "dapi"])
def test_it_ends_at_the_optimum_without_line_limits(law, links):
    summary = sim("distributed", under(law, {"links": links, "duration_s": 60}))
    assert_ends_at(summary, OPTIMUM_UNLIMITED, 0.1 * KW)


@pytest.mark.parametrize("law", ["agc", "dapi"])
def test_it_knows_no_line_limit(law):
    assert sim("distributed", {"control.law": law})["flows_mw"]["3-18"] == pytest.approx(
        1.04965, abs=1e-3)


def test_the_leaky_integrator_acts_as_more_droop():
    gains = {"integral_per_hz_s": 20, "leak_s": 2, "frequency_weight": 0}
    summary = sim("distributed", under("leaky", {"control.gains": gains, "duration_s": 40}))
    mw_per_price = [1 / (2 * cost) for cost in [1] * 4 + [2] * 5 + [0.5]]
    error_hz = 5 / (166.66667 + 20 * 2 * sum(mw_per_price))
    assert summary["frequency_error_hz"] == pytest.approx(error_hz, rel=1e-4)
    assert distance(summary, [-20 * 2 * error_hz * mw for mw in mw_per_price]) < 0.1 * KW


def test_the_leaky_integrator_removes_most_of_the_error_by_default():
    assert sim("distributed", under("leaky"))["frequency_error_hz"] < 0.03 / 15


@pytest.mark.parametrize("law, outcome", [("agc", "not_restored"), ("dapi", "restored")])
def test_only_the_central_law_needs_its_centre(law, outcome):
    changes = {"control.central_bus": 14, "events": [{"at_s": 0.5, "stop": {"bus": 14}}, STEP]}
    assert sim("distributed", under(law, changes))["outcome"] == outcome


def test_the_central_price_goes_round_a_cut_link():
    cuts = [{"at_s": 0, "cut": {"link": "16-17"}}, {"at_s": 0, "cut": {"link": "3-4"}}]
    summary = sim("distributed", under("agc", {"events": [*cuts, STEP]}))
    assert_ends_at(summary, OPTIMUM_UNLIMITED, 0.1 * KW)


@pytest.mark.parametrize("bus", [14, 30])
@pytest.mark.parametrize("law", ["agc", "dapi"])
def test_a_restart_moves_nothing(law, bus):
    events = [STEP, {"at_s": 20, "restart": {"bus": bus}}]
    run = frames("distributed", under(law, {"control.central_bus": 14, "events": events,
                                            "duration_s": 24, "telemetry_ms": 500}))
    assert max(distance(frame, setpoints(run[39])) for frame in run[40:]) < 1 * KW


def test_an_unknown_centre_is_refused():
    done = ofcnet("sim", "distributed", "--set", "control.central_bus=77", status=2)
    assert "control.central_bus: no bus 77" in done.stderr
