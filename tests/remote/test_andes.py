"""The agents on ANDES's own 39-bus case. scripts/test installs ANDES for a thorough run."""

import os
import resource
import subprocess

import pytest

from docs.pages import blocks
from harness import ROOT, THOROUGH, frames, ofcnet, parse
from remote.outside import finish, read_until

pytestmark = pytest.mark.skipif(not THOROUGH, reason="ANDES needs OFCNET_THOROUGH=1")

CASE = "ieee39/ieee39_full.xlsx"
KUNDUR = "kundur/kundur_full.xlsx"
ADAPTER = [ROOT / "build-tools/andes/bin/python", "-m", "ofcnet.andes"]
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(ROOT / "python")}


def adapter(*words, status=0, **options):
    done = subprocess.run([*ADAPTER, *words], env=ENVIRONMENT, capture_output=True, text=True,
                          **options)
    assert done.returncode == status, done.stderr
    return done.stderr


def serve(rig, case=CASE, *words):
    """Gives the rig the manual's scenario on the case's grid, and returns the plant's port."""
    adapter("grid", case, "--out", rig.folder / "andes39.json")
    rig.scenario.write_text(blocks("andes.md", "json")[0])
    plant = rig.start_other(*ADAPTER, "serve", case, *words, env=ENVIRONMENT)
    return int(read_until(plant, r"listens on tcp://127.0.0.1:(\d+)")[1])


def run_frames(rig, port, changes, *words):
    path = rig.folder / "frames.jsonl"
    summary, _ = finish(rig.run_with(changes, "--lockstep", "--plant", port, "--json",
                                     "--telemetry", path, "--force", *words))
    return summary, [parse(line) for line in path.read_text().splitlines()]


@pytest.mark.parametrize("law", ["nodal", "distributed"])
def test_the_law_restores_a_load_step_and_holds_a_limit_that_binds(rig, law):
    summary, course = run_frames(rig, serve(rig), {"control.law": law})
    limit, = parse(rig.scenario.read_text())["line_limits"]
    assert min(frame["frequency_hz"] for frame in course) < 59.99
    assert all(frame["frequency_error_hz"] < 1e-3 for frame in course[-100:])
    assert summary["limits_held"]
    assert summary["flows_mw"][limit["line"]] == pytest.approx(limit["max_mw"], abs=0.2)


def test_a_setpoint_is_in_megawatts_on_a_governor_that_adds_it_before_its_droop(rig):
    """At rest a machine delivers its setpoint less its droop. The limit forces that setpoint."""
    port = serve(rig, KUNDUR)
    unit = parse((rig.folder / "andes39.json").read_text())["units"][0]
    last = run_frames(rig, port, {
        "control": {"law": "droop", "tick_ms": 200}, "line_limits": None, "events": [
            {"at_s": 0, "limits": {"unit": unit["name"], "max_mw": unit["p0_mw"] - 20}}]})[1][-1]
    droop_mw = unit["droop_mw_per_hz"] * (last["frequency_hz"] - 60)
    assert last["units"][unit["name"]]["output_mw"] == pytest.approx(
        unit["p0_mw"] - 20 - droop_mw, abs=0.2)


@pytest.mark.parametrize("case, trips", [
    (CASE, [{"line": "3-18"}, {"unit": "GENROU_1"}]),
    (KUNDUR, [{"line": "7-8#2"}]),
])
def test_the_grid_file_has_the_cases_power_flow_and_trips_reach_the_case(rig, case, trips):
    port = serve(rig, case)
    changes = {"duration_s": 1, "line_limits": None, "control.law": "droop",
               "events": [{"at_s": 0.5, "trip": trip} for trip in trips]}
    course = run_frames(rig, port, changes)[1]
    own = frames(rig.scenario, {**changes, "plant": "ac", "duration_s": 0.02})[0]
    for name, line in own["lines"].items():
        assert course[4]["lines"][name]["flow_mw"] == pytest.approx(line["flow_mw"], abs=0.5)
    assert course[4]["frequency_error_hz"] < 1e-5
    for trip in trips:
        (kind, name), = trip.items()
        assert course[-1][kind + "s"][name][{"line": "flow_mw", "unit": "output_mw"}[kind]] == (
            pytest.approx(0, abs=1e-3))
    assert run_frames(rig, port, changes)[1] == course


def test_with_keys_on_the_wall_clock_and_with_the_wrong_grid(rig):
    adapter("grid", CASE, "--out", rig.folder / "for-keys.json")
    ofcnet("keys", rig.scenario, "--set", "plant=external", "--set",
           f"grid={rig.folder / 'for-keys.json'}", "--out", rig.folder / "keys", "--processes", 1)
    port = serve(rig, CASE, "--keys", rig.folder / "keys")
    run = rig.run_with({"physics.timeout_s": 1}, "--plant", port, "--wait", 1)
    assert "the plant at " in finish(run, status=1)[1]

    rig.keys = rig.folder / "keys"
    run = rig.run_with({"grid.units[0].name": "X"}, "--plant", port)
    assert "the run's 10 units are not the 10 of" in finish(run, status=1)[1]
    run = rig.run_with({"duration_s": 2}, "--plant", port, "--speed", 0.5, "--json")
    assert finish(run)[0]["lowest_frequency_hz"] < 59.99


def test_bad_input(tmp_path):
    kept = tmp_path / "kept.xlsx"
    kept.write_text("kept")
    assert "no such file" in adapter("serve", "nothing.xlsx", status=2)
    assert "ANDES cannot read it" in adapter("serve", kept, status=2)
    assert "needs --dyr" in adapter("serve", "ieee39/ieee39.raw", status=2)
    assert "add --force" in adapter("grid", CASE, "--out", kept, status=2)
    assert kept.read_text() == "kept"


def test_a_grid_file_that_cannot_be_written_whole_leaves_the_old_one(tmp_path):
    path = tmp_path / "grid.json"
    path.write_text("old")
    said = adapter("grid", KUNDUR, "--out", path, "--force", status=2,
                   preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)))
    assert "grid.json: File too large" in said
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"
