"""Each warning of a run in virtual time: a run that raises it, and a like one that does not."""

import pytest

from harness import CONFIGS, ROOT, THOROUGH, build_law, frames, ofcnet, settings, sim, write_json

# Every unit's setpoint is a square wave with a period of 10 ticks, whatever the grid does.
SQUARE_WAVE = """
#include <ofcnet/law.h>

static const struct ofcnet_gain gains[] = {{.name = "swing_mw", .help = "Either way.", .max = 1}};

static void tune(struct ofcnet_tuning *tuning)
{
    tuning->warning = WARNING;
}

static void step(struct ofcnet_bus *bus)
{
    for (size_t i = 0; i < bus->unit_count; i++)
        bus->units[i].setpoint_mw = bus->tick % 10 < 5 ? bus->gains[0] : -bus->gains[0];
}

const struct ofcnet_law ofcnet_law = {.version = OFCNET_LAW_VERSION, .name = "square",
                                      .gains = gains, .gain_count = 1, .tune = tune, .step = step};
"""
SHIPPED = sorted(path.stem for path in CONFIGS.glob("*.json") if ".schema" not in path.name)


@pytest.fixture
def ring(tmp_path):
    return write_json(tmp_path / "ring.json", {
        "grid": str(ROOT / "tests/releases/grid-1.json"),
        "events": [{"at_s": 1, "inject": {"bus": 2, "mw": -1}}]})


@pytest.fixture(scope="module")
def square_wave(tmp_path_factory):
    return str(build_law(tmp_path_factory.mktemp("law"), SQUARE_WAVE.replace("WARNING", "0")))


def only_warning(scenario, changes):
    [warning] = sim(scenario, changes)["warnings"]
    return warning


@pytest.mark.parametrize("name", SHIPPED)
def test_a_shipped_scenario_has_none(name):
    summary = sim(name, {"duration_s": 12} if name == "demo" and not THOROUGH else {})
    assert summary["warnings"] == [] and summary["limits_held"] is not False
    assert summary["true_limit_violations"] == 0 and summary["external_buses"] == []


def test_a_line_over_its_limit():
    """AGC restores the frequency and knows nothing of lines."""
    summary = sim("distributed", {"control.law": "agc"})
    excess_mw = summary["flows_mw"]["3-18"] - 0.8
    assert summary["outcome"] == "restored" and summary["limits_held"] is False
    assert summary["warnings"] == [f"Line 3-18 is {excess_mw:.4g} MW over its limit."]
    table = ofcnet("sim", "distributed", "--set", "control.law=agc").stdout
    assert "restored at 30 s, line limits not held, with 1 warning\n" in table
    assert f"Warning     {summary['warnings'][0]}\n" in table

    roomy = sim("distributed", {"control.law": "agc", "line_limits[0].max_mw": 2})
    assert roomy["limits_held"] is True and roomy["warnings"] == []
    assert sim("distributed", {"line_limits": []})["limits_held"] is None


def test_a_frame_warns_only_while_the_line_is_over():
    for frame in frames("distributed", {"duration_s": 10}):
        is_over = frame["lines"]["3-18"]["flow_mw"] > 0.8 + 0.002 * 5
        assert len(frame["warnings"]) == is_over


def test_a_price_at_its_ceiling():
    """The limit of line 3-18 needs a price of 2.33."""
    _, ceiling = sim("distributed", {"control.gains.sigma_max": 1})["warnings"]
    assert ceiling.startswith("A price is at its ceiling at buses 3, 18,")
    assert ceiling in frames("distributed", {"control.gains.sigma_max": 1})[-1]["warnings"]
    assert sim("distributed", {"control.gains.sigma_max": 3})["warnings"] == []


@pytest.mark.parametrize("noise_hz", [0, 0.001])
def test_a_run_that_is_still_converging(noise_hz):
    noise = {"noise.frequency_hz": noise_hz}
    assert "still converging" in only_warning("local", {**noise, "duration_s": 10})
    assert sim("local", noise)["warnings"] == []


@pytest.mark.parametrize("noise_hz, evidence", [(0, "moved by 1 MW"), (0.0005, "frequency")])
def test_a_run_that_is_still_oscillating(ring, square_wave, noise_hz, evidence):
    changes = {"control.law": square_wave, "events": [], "noise.frequency_hz": noise_hz}
    warning = only_warning(ring, {**changes, "control.gains.swing_mw": 0.5})
    assert "still oscillating" in warning and evidence in warning
    assert sim(ring, {**changes, "control.gains.swing_mw": 0})["warnings"] == []


def test_a_run_that_is_still_following_a_ramp(ring):
    assert "still following a ramp" in only_warning(ring, {"events[0].inject.ramp_s": 40})
    assert sim(ring, {"events[0].inject.ramp_s": 20})["warnings"] == []


@pytest.mark.parametrize("key, large, small, words", [
    ("flow_bias_mw", 0.1, 0.0001, "flow bias at bus 30"),
    ("frequency_bias_hz", 0.01, 0.0001, "frequency bias at bus 30"),
])
def test_a_bias_that_holds_the_frequency_off(ring, key, large, small, words):
    assert words in only_warning(ring, {"noise.overrides": [{"bus": 30, key: large}]})
    assert sim(ring, {"noise.overrides": [{"bus": 30, key: small}]})["warnings"] == []


def test_no_live_unit(ring):
    """B follows the grid, and cannot keep it alive without A or C."""
    trips = [{"at_s": 1, "trip": {"unit": name}} for name in "AC"]
    dark = {"events": trips, "duration_s": 2}
    assert only_warning(ring, dark) == "No unit is running, so the grid has no frequency."
    assert "Frequency   none" in ofcnet("sim", ring, *settings(dark)).stdout
    last = frames(ring, dark)[-1]
    assert last["lowest_frequency_hz"] is last["highest_frequency_hz"] is None
    assert last["warnings"] == sim(ring, dark)["warnings"]
    assert sim(ring, {"events": trips[:1]})["warnings"] == []


def test_a_law_that_knows_it_suits_the_grid_badly(ring, square_wave, tmp_path):
    wary = build_law(tmp_path, SQUARE_WAVE.replace("WARNING", '"This grid is too small."'))
    changes = {"events": [], "duration_s": 1, "control.law": str(wary)}
    assert only_warning(ring, changes) == "This grid is too small."
    assert "warning: This grid is too small." in ofcnet("sim", ring, *settings(changes)).stderr
    assert sim(ring, {**changes, "control.law": square_wave})["warnings"] == []
