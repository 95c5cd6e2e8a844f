"""The paper's experiments on the 39-bus grid, on the plants that it did not design on."""

import functools

import numpy as np
import pytest

from harness import THOROUGH, frames, sim
from plant.grids import NONLINEAR, PLANTS, at, course

RESTORED_HZ = 0.2e-3
LINE_LIMIT_MW = 0.804


@functools.cache
def after_the_step(name, plant):
    return frames(name, {"plant": plant, "events[0].at_s": 0.1, "duration_s": 20,
                         "telemetry_ms": 20000})[-1]


def worst_frequency_hz(frame):
    return max(abs(bus["frequency_hz"] - 60) for bus in frame["buses"].values())


@pytest.mark.parametrize("plant", NONLINEAR)
@pytest.mark.parametrize("name", ["distributed", "generator"])
def test_nothing_moves_without_an_event(name, plant):
    duration_s = 60 if THOROUGH or name == "distributed" else 10
    summary = sim(name, {"plant": plant, "events": [], "duration_s": duration_s})
    assert summary["peak_frequency_error_hz"] < 0.1e-3
    assert max(map(abs, summary["setpoints_mw"].values())) < 1e-6


@pytest.mark.parametrize("name", ["distributed", "local"])
def test_both_plants_end_at_the_same_outputs(name):
    ac, emt = (after_the_step(name, plant)["units"] for plant in NONLINEAR)
    for key in ("output_mw", "reactive_mvar"):
        assert [each[key] for each in emt.values()] == pytest.approx(
            [each[key] for each in ac.values()], abs=0.01)
    assert sum(each["setpoint_mw"] for each in emt.values()) == pytest.approx(-5, abs=0.1)


@pytest.mark.parametrize("plant", NONLINEAR)
def test_both_laws_restore_the_frequency_and_one_keeps_the_line_limit(plant):
    distributed, local = after_the_step("distributed", plant), after_the_step("local", plant)
    assert worst_frequency_hz(distributed) < RESTORED_HZ
    assert worst_frequency_hz(local) < RESTORED_HZ
    assert distributed["lines"]["3-18"]["flow_mw"] <= LINE_LIMIT_MW
    assert local["lines"]["3-18"]["flow_mw"] > 1


@pytest.mark.parametrize("plant", NONLINEAR)
def test_the_distributed_law_copes_with_delay_and_loss(plant):
    summary = sim("distributed", {"plant": plant, "links.delay_ms": 200, "links.loss": 0.2,
                                  "events[0].at_s": 0.1, "duration_s": 100})
    assert summary["frequency_error_hz"] < RESTORED_HZ
    assert summary["flows_mw"]["3-18"] <= LINE_LIMIT_MW


@pytest.mark.parametrize("plant", NONLINEAR)
@pytest.mark.parametrize("name, duration_s", [("distributed", 15), ("local", 35)])
def test_the_units_make_up_a_large_loss_and_the_losses_that_it_adds(name, duration_s, plant):
    first, last = frames(name, {
        "plant": plant, "events": [{"at_s": 0.1, "inject": {"bus": 4, "mw": -8}}],
        "duration_s": duration_s, "telemetry_ms": 1000 * duration_s})
    added_mw = last["losses_mw"] - first["losses_mw"]
    assert added_mw > 0.1
    assert worst_frequency_hz(last) < RESTORED_HZ
    assert sum(each["output_mw"] for each in last["units"].values()) == pytest.approx(
        22.4 + 8 + added_mw, abs=1e-3)


def assert_setpoints_follow_the_limits_down(run):
    after = at(run, 40.1)["units"]
    for index in range(1, 10):
        assert after[f"IBR{index}"]["setpoint_mw"] <= (0.8 if index <= 6 else 0.6) + 1e-9
    assert run[-1]["true_limit_violations"] == 0, "ordered outside the limits in force"


def test_the_plant_s_clamp_does_not_pass_for_agents_that_follow_the_limits():
    stops = {f"events[{9 + bus}]": {"at_s": 39, "stop": {"bus": bus}} for bus in range(1, 40)}
    run = frames("generator", {"plant": "linear", "duration_s": 41, **stops})
    with pytest.raises(AssertionError, match="ordered outside"):
        assert_setpoints_follow_the_limits_down(run)


@pytest.mark.parametrize("plant", PLANTS)
def test_the_generator_study(plant):
    run = frames("generator", {"plant": plant})
    before = at(run, 40)["units"]
    for index in range(1, 10):
        assert (before[f"IBR{index}"]["setpoint_mw"] == pytest.approx(1)) == (index <= 4)
    assert_setpoints_follow_the_limits_down(run)

    # The inverters can give 6.6 MW. Droop covers the rest, and the losses that have been added.
    stuck = at(run, 50)
    short_mw = 8 - 6.6 + stuck["losses_mw"] - run[0]["losses_mw"]
    assert worst_frequency_hz(stuck) == pytest.approx(short_mw / 166.667, rel=0.03)
    assert 0.008 < worst_frequency_hz(stuck) < 0.011

    times = np.array([frame["time_s"] for frame in run])
    setpoint_mw = course(run, "units", "SG", "setpoint_mw")
    assert not setpoint_mw[times <= 50].any()
    assert np.abs(np.diff(setpoint_mw) / np.diff(times)).max() == pytest.approx(0.06, abs=1e-6)
    assert worst_frequency_hz(run[-1]) < RESTORED_HZ
