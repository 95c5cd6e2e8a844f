"""The paper's laws on its 39-bus grid: where they end, how fast, and what they put up with."""

import copy

import numpy as np
import pytest

from control.dispatch import Network
from control.paper import (GRID, KW, MILLIHERTZ, STEP, assert_ends_at, both_laws, distance,
                           frames_under, setpoints, sim_under)
from harness import (LOCAL_EQUILIBRIUM, OPTIMUM_LIMITED, OPTIMUM_UNLIMITED, frames, ofcnet, parse,
                     settings, sim)

# Seconds for frequency, dispatch and line to settle in an independent prototype of the same law.
PROTOTYPE = [
    ({}, (2.5, 4.8, 4.7)),
    ({"loss": 0.5}, (3.8, 8.4, 6.5)),
    ({"filter_s": 0.2}, (4.6, 26, 20)),
    ({"filter_s": 1}, (18, 99, 75)),
    ({"delay_ms": 200}, (41, 96, 42)),
    ({"delay_ms": 200, "loss": 0.2}, (42, 97, 43)),
    ({"delay_ms": 1000}, (200, 484, 250)),
]


@pytest.mark.parametrize("changes, expected", [({}, OPTIMUM_LIMITED),
                                               ({"line_limits": []}, OPTIMUM_UNLIMITED)])
def test_the_shipped_scenario_and_the_optimum_match_the_reference(changes, expected):
    assert_ends_at(sim("distributed", changes), expected, 0.1 * KW)
    optimum = parse(ofcnet("optimum", "distributed", *settings(changes), "--json").stdout)
    assert distance(optimum, expected) <= 0.1 * KW


def test_the_local_law_ends_at_its_own_equilibrium():
    assert_ends_at(sim("local"), LOCAL_EQUILIBRIUM, 1 * KW)


def test_the_local_law_is_near_the_optimum_at_its_default_gain():
    summary = sim("distributed", {"control.law": "local", "line_limits": [], "duration_s": 45})
    assert summary["outcome"] == "restored"
    assert summary["cost"] == pytest.approx(2.96154, rel=2e-3)


def test_droop_alone_leaves_the_step_over_the_total_droop():
    summary = sim("distributed", {"control.law": "droop"})
    assert summary["outcome"] == "not_restored"
    assert summary["frequency_error_hz"] == pytest.approx(0.03, abs=1e-6)


@pytest.mark.parametrize("links, prototype_s", PROTOTYPE, ids=str)
def test_default_gains_beat_the_prototype_on_every_link(links, prototype_s):
    summary = sim("distributed", {"links": links, "duration_s": 5 + 2 * max(prototype_s)})
    assert_ends_at(summary, OPTIMUM_LIMITED, 10 * KW)
    for what, limit_s in zip(["frequency", "dispatch", "lines"], prototype_s):
        assert summary["settling_s"][what] <= limit_s, what


def test_the_flow_trim_costs_nothing_where_the_virtual_flow_is_right():
    trimmed = sim("distributed")["settling_s"]
    assert trimmed == pytest.approx(
        sim("distributed", {"control.gains.flow_trim_s": 0})["settling_s"], abs=0.05)


@pytest.mark.parametrize("changes", [
    {"setpoints.delay_ms": 60},
    {"setpoints.delay_ms": 600},
    {"setpoints": {"delay_ms": 100, "jitter_ms": 80, "loss": 0.3}},
    {"measurements.delay_ms": 400},
    {"measurements": {"delay_ms": 100, "jitter_ms": 80, "loss": 0.3, "duplication": 0.2}},
    {"links": {"delay_ms": 60, "jitter_ms": 60, "loss": 0.1, "duplication": 0.3}},
    {"links": {"burst_loss": 0.2, "burst_ms": 60}},
    {"links.overrides": [{"link": "3-18", "one_way": True, "delay_ms": 500}]},
    {"control.droop_factor": 0.1},
    {"control.droop_factor": 0.5},
    {"control.droop_factor": 5},
    {"control.tick_ms": 5},
    {"control.tick_ms": 100},
], ids=str)
@both_laws
def test_it_still_ends_at_the_optimum(law, changes):
    assert_ends_at(sim_under(law, {**changes, "duration_s": 60}), OPTIMUM_LIMITED, 1 * KW)


@pytest.mark.parametrize("factor", [0.1, 0.5, 5, 50])
def test_the_local_law_restores_the_frequency_with_the_wrong_droop(factor):
    summary = sim("local", {"control.droop_factor": factor, "duration_s": 150})
    assert (summary["outcome"], summary["limit_violations"]) == ("restored", 0)


@pytest.mark.parametrize("noise", [{"frequency_hz": 0.02}, {"flow_mw": 0.02}], ids=str)
@both_laws
def test_noise_averages_out(law, noise):
    late = frames_under(law, {"noise": noise, "duration_s": 60, "telemetry_ms": 300})[60:]
    errors = np.array([setpoints(f) for f in late]) - OPTIMUM_LIMITED
    assert errors.std(axis=0).max() < 150 * KW
    assert abs(errors.mean(axis=0)).max() < 4 * 150 * KW / np.sqrt(len(late))
    assert abs(np.mean([f["buses"]["39"]["frequency_hz"] for f in late]) - 60) < MILLIHERTZ
    assert late[-1]["limit_violations"] == 0


@pytest.mark.parametrize("noise, offset_hz", [
    # The agents drive the sum of the surpluses that they estimate to zero.
    ({"frequency_bias_hz": 0.005}, -0.005),
    ({"overrides": [{"bus": 30, "frequency_bias_hz": 0.02}]}, -0.02 / 10),
    ({"flow_bias_mw": 0.002}, -0.002 * 2 * 46 / (10 * 16.666667)),
], ids=str)
def test_a_bias_shifts_the_frequency_and_nothing_drifts(noise, offset_hz):
    middle, end = frames("distributed", {"noise": noise, "duration_s": 80,
                                         "telemetry_ms": 40000})[1:]
    assert end["frequency_hz"] - 60 == pytest.approx(offset_hz, abs=1e-5)
    assert distance(end, setpoints(middle)) < 1 * KW


@both_laws
def test_setpoints_follow_limits_that_move(law):
    drop = {"at_s": 10.1, "limits": {"unit": "IBR1", "min_mw": 1.8}}
    ramp = {"at_s": 12, "limits": {"unit": "IBR10", "min_mw": 2.4, "ramp_s": 5}}
    run = frames_under(law, {"events": [STEP, drop, ramp], "line_limits": [],
                             "telemetry_ms": 200})
    ramp_per_tick_mw = 0.8 / 5 * 0.02  # a frame has the setpoint of the tick that just ended
    for frame in run:
        for unit, now in zip(GRID["units"], frame["units"].values()):
            assert unit["p0_mw"] + now["setpoint_mw"] >= now["min_mw"] - ramp_per_tick_mw - 1e-6

    network = Network(GRID)
    network.lowest[[0, 9]] = -0.2
    assert distance(run[-1], network.optimum(5 * network.at(4))) < 0.1 * KW
    assert run[-1]["limit_violations"] == 0


@both_laws
def test_it_recovers_once_there_is_headroom_again(law):
    events = [{"at_s": 1, "inject": {"bus": 4, "mw": 20}},
              {"at_s": 60, "inject": {"bus": 4, "mw": -15}}]
    _, starved, end = frames_under(law, {"events": events, "duration_s": 120,
                                         "telemetry_ms": 60000})
    assert starved["frequency_error_hz"] == pytest.approx((20 - 16) / 166.66667, abs=1e-4)
    assert distance(end, OPTIMUM_LIMITED) < 1 * KW


COSTS = {
    "quartic": lambda n: [0, 0, 0.5, 0, 1 + n / 3],
    "quartic with no quadratic term": lambda n: [0, 0, 0, 0, 1 + n / 3],
    "cubic with a slope": lambda n: [1, 0.2 * n, 2, 0.3],
    "linear": lambda n: [0, 1 + 0.3 * n],
    "some linear": lambda n: [0, 0.4 * n - 2] if n % 3 == 0 else 1,
}


def with_costs(name):
    grid = copy.deepcopy(GRID)
    for number, unit in enumerate(grid["units"]):
        unit["cost"] = COSTS[name](number)
    return grid


def test_with_only_linear_costs_the_nodal_law_cannot_settle_on_a_limit_and_says_so():
    changes = {"grid": with_costs("linear"), "duration_s": 120}
    network = Network(changes["grid"])
    assert_ends_at(sim_under("nodal", {**changes, "line_limits": []}),
                   network.optimum(5 * network.at(4)), 1 * KW)
    assert any("oscillating" in warning for warning in sim_under("nodal", changes)["warnings"])


@pytest.mark.parametrize("law, name", [*(("distributed", name) for name in COSTS),
                                       *(("nodal", name) for name in COSTS if name != "linear")])
def test_any_convex_polynomial_cost(law, name):
    grid = with_costs(name)
    network = Network(grid)
    line = next(i for i, line in enumerate(grid["lines"]) if (line["from"], line["to"]) == (3, 18))
    expected = network.optimum(5 * network.at(4), {line: (-0.8, 0.8)})
    assert_ends_at(sim_under(law, {"grid": grid, "duration_s": 120}), expected, 1 * KW)


def test_direct_coupling_diverges_and_says_so():
    summary = sim("distributed", {"control.coupling": "direct"}, status=1)
    assert summary["outcome"] == "diverged"
    assert "grew without bound" in summary["failure"]
    assert summary["limit_violations"] == 0
