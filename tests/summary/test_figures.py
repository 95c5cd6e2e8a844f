"""The summary's figures, against telemetry of every tick and against counts worked out by hand."""

import json
from pathlib import Path

import pytest

from harness import ROOT, frames, ofcnet, parse, public_data, settings, sim, write_json

SCENARIOS = Path(__file__).parent / "scenarios"
RING_FILE = ROOT / "tests/releases/grid-1.json"
LOAD_STEP = {"at_s": 0.02, "inject": {"bus": 2, "mw": -1}}


@pytest.fixture
def ring(tmp_path):
    return write_json(tmp_path / "ring.json", {"grid": str(RING_FILE), "events": [LOAD_STEP]})


def on_public_grid(name, folder):
    scenario = json.loads((SCENARIOS / f"{name}.json").read_text())
    return write_json(folder / "scenario.json",
                      {**scenario, "grid": str(public_data(scenario["grid"]))})


def test_extremes_and_rocof_take_in_the_ticks_between_frames(ring):
    every_tick = frames(ring, {"duration_s": 3, "telemetry_ms": 20})
    by_tick = [[frame["buses"][bus]["frequency_hz"] for bus in ("1", "30")] for frame in every_tick]
    sparse = {"duration_s": 3, "telemetry_ms": 1000}
    summary = sim(ring, sparse)
    assert summary["lowest_frequency_hz"] == pytest.approx(min(map(min, by_tick)), abs=1e-7)
    assert summary["highest_frequency_hz"] == pytest.approx(max(map(max, by_tick)), abs=1e-7)

    padded = [[50, 50]] * 5 + by_tick
    changes = [abs(new - old) for before, after in zip(padded, by_tick)
               for old, new in zip(before, after)]
    assert summary["rocof_window_s"] == 0.1
    assert summary["max_rocof_hz_per_s"] == pytest.approx(max(changes) / 0.1, abs=1e-5)

    seen = frames(ring, sparse)
    assert min(frame["frequency_hz"] for frame in seen) > summary["lowest_frequency_hz"] + 0.005
    for frame in seen[1:]:
        since = by_tick[frame["tick"] - 49:frame["tick"] + 1]
        assert frame["lowest_frequency_hz"] == min(map(min, since))
        assert frame["highest_frequency_hz"] == max(map(max, since))


@pytest.mark.parametrize("changes, count", [
    ({}, 0),
    ({"measurements.delay_ms": 200}, 10),
    ({"setpoints.delay_ms": 60}, 3),
    ({"events[2]": {"at_s": 4, "stop": {"bus": 1}}}, 50),
], ids=["in time", "late measurements", "late setpoints", "stopped"])
def test_orders_are_held_against_the_limits_in_force(ring, changes, count):
    """A is near 2.5 MW when its limit drops, and each 20 ms until its order follows counts once."""
    drop = {"at_s": 5, "limits": {"unit": "A", "max_mw": 2.1}}
    changes = {"duration_s": 6, "events[1]": drop, **changes}
    summary = sim(ring, changes)
    assert (summary["true_limit_violations"], summary["limit_violations"]) == (count, 0)
    assert frames(ring, changes)[-1]["true_limit_violations"] == count
    assert f"Violations  {count} setpoints" in ofcnet("sim", ring, *settings(changes)).stdout


def test_messages_are_counted(ring):
    """Five lines carry one each way at each of 50 ticks."""
    assert sim(ring, {"duration_s": 1})["messages"] == 500
    assert sim(ring, {"duration_s": 1, "control.law": "local"})["messages"] == 0


def test_injected_loss_is_not_called_real(ring):
    links = frames(ring, {"duration_s": 4, "links.loss": 0.3})[-1]["links"]
    assert all(link["lost_injected"] == link["lost"] > 0 == link["lost_real"] for link in links)


def test_under_noise_the_outcome_follows_the_mean(ring):
    noisy = {"duration_s": 20, "noise.frequency_hz": 0.005}
    summaries = [sim(ring, {**noisy, "seed": seed}) for seed in range(20)]
    assert any(summary["frequency_error_hz"] > 1e-3 for summary in summaries)
    assert {summary["outcome"] for summary in summaries} == {"restored"}
    # Droop alone leaves 1 MW / 40 MW/Hz, and a mean must not hide that.
    assert sim(ring, {**noisy, "control.law": "droop"})["outcome"] == "not_restored"


def test_a_mean_does_not_reach_back_before_the_last_event(ring):
    late_step = {"duration_s": 20, "events[0]": {"at_s": 19.5, "inject": {"bus": 2, "mw": -0.1}}}
    summary = sim(ring, {**late_step, "noise.frequency_hz": 0.001, "control.law": "droop"})
    assert summary["outcome"] == "not_restored"


def test_noisy_outcome_is_the_same_for_every_seed(tmp_path):
    scenario = on_public_grid("noisy-outcome", tmp_path)
    summaries = [sim(scenario, {"seed": seed}) for seed in range(1, 21)]
    assert any(summary["frequency_error_hz"] > 1e-3 for summary in summaries)
    assert all((each["outcome"], each["warnings"]) == ("restored", []) for each in summaries)


def test_overload_says_by_how_much_and_why(tmp_path):
    summary = sim(on_public_grid("overload", tmp_path))
    assert summary["outcome"] == "restored" and summary["limits_held"] is False
    over, ceiling = summary["warnings"]
    excess_mw = summary["flows_mw"]["1968-8964"] - 319
    assert excess_mw > 9 and over == f"Line 1968-8964 is {excess_mw:.4g} MW over its limit."
    assert "ceiling at buses 1968, 8964" in ceiling


def test_flow_bias_is_named(tmp_path):
    summary = sim(on_public_grid("flow-bias", tmp_path))
    assert summary["outcome"] == "not_restored"
    [warning] = summary["warnings"]
    error_mhz = 1000 * summary["frequency_error_hz"]
    assert f"{error_mhz:.2f} mHz off, with a flow bias at bus 16" in warning


@pytest.mark.parametrize("changes, place", [
    ({}, "links.delay_ms"),
    ({"links": {"jitter_ms": 12000}}, "links.jitter_ms"),
    ({"links": {}, "setpoints.overrides": [{"bus": 1, "delay_ms": 12000}]},
     "setpoints.overrides[0].delay_ms"),
    ({"links": {}, "events": [{"at_s": 1, "measurements": {"delay_ms": 12000}}]},
     "events[0].measurements.delay_ms"),
])
def test_a_delay_past_the_limit_is_refused(changes, place):
    said = ofcnet("sim", SCENARIOS / "delay-clamped.json", *settings(changes), status=2).stderr
    assert f"{place}: 12000 ms is more than the limit of 100000 ticks, which is 10000 ms" in said


def test_a_delay_and_a_jitter_at_the_limit_add_up():
    """Delays are uniform from 0 to 20 s, so by 13 s a share of 13 / 40 of all sent have come."""
    links = frames(SCENARIOS / "delay-clamped.json",
                   {"links": {"delay_ms": 10000, "jitter_ms": 10000}})[-1]["links"]
    assert [link["received"] for link in links] == pytest.approx([130000 * 13 / 40] * 2, rel=0.02)


@pytest.mark.parametrize("links, note", [
    ({"delay_ms": 20, "jitter_ms": 100}, "the mean delay is about 36 ms"),
    ({"delay_ms": 40, "jitter_ms": 5}, "a jitter of 5 ms has no effect"),
    ({"delay_ms": 100, "jitter_ms": 100}, None),
])
def test_a_jitter_that_cannot_act_as_written_gets_a_note(ring, links, note):
    said = ofcnet("sim", ring, *settings({"duration_s": 0.1, "links": links})).stderr
    assert note in said if note else said == ""


@pytest.mark.parametrize("plant", ["linear", "ac", "emt"])
def test_the_table_says_where_the_optimum_is_posed_and_shows_no_round_off(plant):
    changes = {"plant": plant, "duration_s": 0.2, "events": []}
    table = ofcnet("sim", "distributed", *settings(changes)).stdout
    is_linearised = sim("distributed", changes)["optimum_is_linearised"]
    assert is_linearised == (plant != "linear") == ("about this run's final state" in table)
    assert "-0.00000" not in table


def test_a_run_that_diverges_ends_with_a_frame_that_says_why():
    changes = {"control.coupling": "direct", "events[0].at_s": 0.1}
    done = ofcnet("sim", "distributed", *settings(changes), "--telemetry", "-", "--json", status=1)
    *earlier, last, summary = map(parse, done.stdout.splitlines())
    assert last["failure"] == summary["failure"] and last["time_s"] == summary["time_s"]
    assert earlier and not any("failure" in frame for frame in earlier)
    assert summary["limits_held"] is False
