"""A user's law, as a shared object."""

import csv

import pytest

from daemons import PATIENCE_S, ring_scenario
from harness import OPTIMUM_UNLIMITED, ROOT, build_law, ofcnet, parse, settings, sim, write_json

DEADBAND = (ROOT / "examples/laws/deadband.c").read_text()
PLAIN = """#include <math.h>
#include <stdio.h>
#include <ofcnet/price.h>
static void step(struct ofcnet_bus *bus) { %s; }
%s
const struct ofcnet_law ofcnet_law = {OFCNET_LAW_VERSION, "plain", .step = step, %s};
"""
LOAD_STEP = {"at_s": 0.2, "inject": {"bus": 2, "mw": -1}}
EVERY_FAULT = {
    "duration_s": 4,
    "links": {"delay_ms": 60, "jitter_ms": 30, "loss": 0.1, "burst_loss": 0.1, "duplication": 0.1,
              "filter_s": 0.05},
    "measurements": {"delay_ms": 20, "loss": 0.1},
    "setpoints": {"delay_ms": 20, "loss": 0.1},
    "noise": {"frequency_hz": 0.001, "flow_mw": 0.01},
    "events": [LOAD_STEP, {"at_s": 1, "cut": {"bus": 30}}, {"at_s": 2, "heal": {}},
               {"at_s": 2.5, "stop": {"bus": 1}}, {"at_s": 3, "restart": {"bus": 1}}],
}


def plain_law(folder, step="(void)bus", above="", members=""):
    return build_law(folder, PLAIN % (step, above, members))


@pytest.fixture(scope="module")
def deadband(tmp_path_factory):
    return build_law(tmp_path_factory.mktemp("a law's folder"), DEADBAND, "deadband")


def lockstep(rig, changes):
    launcher = rig.run("--lockstep", "--json", "--telemetry", "-", *settings(changes))
    output, log = launcher.communicate(timeout=PATIENCE_S)
    return launcher.returncode, output, log


@pytest.mark.parametrize("gains, band_hz", [({}, 0.005), ({"deadband_hz": 0.01}, 0.01)])
def test_the_frequency_stops_at_the_edge_of_the_band(deadband, gains, band_hz):
    summary = sim("distributed", {"control": {"law": str(deadband), "gains": gains}})
    assert summary["law"] == "deadband"
    assert summary["frequency_error_hz"] == pytest.approx(band_hz, abs=1e-6)


def test_a_copy_of_a_built_in_law_equals_it_under_every_fault_in_sim_and_lockstep(rig):
    source = (ROOT / "laws/dapi.c").read_text().replace("dapi_law", "ofcnet_law")
    copy = build_law(rig.folder, source.replace('"dapi"', '"copy"'))
    changes = {**EVERY_FAULT, "control.gains.averaging_per_s": 10}
    words = ["sim", rig.scenario, "--json", "--telemetry", "-", *settings(changes)]
    built_in = ofcnet(*words, "--set", "control.law=dapi").stdout
    loaded = ofcnet(*words, "--set", f"control.law={copy}").stdout
    assert parse(built_in.splitlines()[-1])["setpoints_mw"]["A"] > 0.2
    assert loaded.replace('"copy"', '"dapi"') == built_in
    assert lockstep(rig, {**changes, "control.law": str(copy)})[:2] == (0, loaded)


def test_a_gain_may_share_its_name_with_a_key_of_the_briefing(rig):
    law = plain_law(rig.folder, "if (bus->unit_count) bus->units[0].setpoint_mw = bus->gains[0]",
                    'static const struct ofcnet_gain gains[] = {{"loss", .min = -1, .max = 1}};',
                    ".gains = gains, .gain_count = 1")
    changes = {"duration_s": 0.2, "control": {"law": str(law), "gains": {"loss": -0.125}}}
    status, output, _ = lockstep(rig, changes)
    assert status == 0 and parse(output.splitlines()[-1])["setpoints_mw"]["A"] == -0.125


def test_its_path_is_relative_to_the_file_or_the_command_that_gives_it(deadband, tmp_path):
    scenario = {"grid": str(ROOT / "tests/releases/grid-1.json"), "duration_s": 0.1}
    beside = write_json(deadband.parent / "s.json", {**scenario, "control": {"law": "deadband.so"}})
    assert sim(beside)["law"] == "deadband"
    elsewhere = write_json(tmp_path / "s.json", scenario)
    done = ofcnet("sim", elsewhere, "--set", "control.law=deadband.so", cwd=deadband.parent)
    assert "deadband" in done.stdout


def test_sweeps_and_studies_take_it(deadband, tmp_path):
    ofcnet("sweep", "distributed", "--set", f"control.law={deadband}", "--vary",
           "control.gains.deadband_hz=0.002,0.004", "--metric", "frequency_error_hz",
           "--out", tmp_path / "sweep")
    with open(tmp_path / "sweep/runs.csv") as file:
        errors_hz = [float(row["frequency_error_hz"]) for row in csv.DictReader(file)]
    assert errors_hz == pytest.approx([0.002, 0.004], abs=1e-6)

    study = write_json(deadband.parent / "study.json", {
        "format": 1, "title": "Mine",
        "runs": [{"name": "mine", "scenario": "distributed",
                  "set": {"control.law": "deadband.so"}}],
        "experiments": [{"name": "band", "title": "The band", "checks": [{
            "claim": "It ends at the band's edge.", "label": "error, Hz",
            "measure": {"run": "mine", "summary": "frequency_error_hz"},
            "min": 0.00499, "max": 0.00501}]}]})
    ofcnet("study", study, "--out", tmp_path / "study")
    assert "deadband" in (tmp_path / "study/report.html").read_text()


def test_a_recording_names_the_law_and_never_loads_it(tmp_path):
    marker = tmp_path / "loaded"
    law = plain_law(tmp_path, above='__attribute__((constructor)) static void mark(void)'
                                    f'{{ fclose(fopen("{marker}", "w")); }}')
    recording = tmp_path / "run.jsonl"
    ofcnet("sim", ring_scenario(tmp_path), "--record", recording,
           *settings({"control.law": str(law), "duration_s": 0.3}))
    header, frame, *_, end = map(parse, recording.read_text().splitlines())
    assert header["law"] == frame["frame"]["law"] == end["summary"]["law"] == "plain"

    marker.unlink()
    ofcnet("report", recording, "--out", tmp_path / "report")
    assert ">plain<" in (tmp_path / "report/report.html").read_text()
    assert "--set" in ofcnet("sim", tmp_path / "report/scenario.json", status=2).stderr
    assert not marker.exists()


def test_an_agent_loads_only_what_its_own_command_line_names(rig, deadband):
    rig.gridsim("--set", f"control.law={deadband}")
    unarmed = rig.agent(1)
    assert 'uses the law "deadband", which is not built in' in next(
        line for line in unarmed.stderr if "briefing" in line)
    with open(f"/proc/{unarmed.pid}/maps") as maps:
        assert "deadband.so" not in maps.read()
    unarmed.terminate()
    unarmed.wait()

    rig.agent("1,2,4,30", "--law", deadband)
    rig.until(lambda frame: frame["law"] == "deadband", "the start")
    rig.inject("step -1MW at bus 2")
    # On the wall clock, late setpoints can carry the frequency past the band's edge and into it.
    rig.until(lambda frame: frame["units"]["A"]["setpoint_mw"] > 0.1
              and frame["frequency_error_hz"] < 0.0051, "the band")


def test_a_result_that_is_not_finite_ends_the_run_in_sim_and_lockstep(rig):
    law = plain_law(rig.folder, "if (bus->id == 1 && bus->tick == 5) bus->units->setpoint_mw = NAN")
    changes = {"control.law": str(law)}
    failure = sim(rig.scenario, changes, status=1)["failure"]
    assert "at 0.1 s" in failure and "bus 1 " in failure
    status, output, _ = lockstep(rig, changes)
    assert (status, parse(output.splitlines()[-1])["failure"]) == (1, failure)


@pytest.mark.parametrize("gain, message", [
    ("deadband_hz=2", "control.gains.deadband_hz: must be at most 1, not 2"),
    ("deadband_hz=wide", "control.gains.deadband_hz: expected a number"),
    ("dedband_hz=0.1", 'did you mean "deadband_hz"'),
])
def test_its_gains_are_checked(deadband, gain, message):
    done = ofcnet("sim", "distributed", "--set", f"control.law={deadband}",
                  "--set", f"control.gains.{gain}", status=2)
    assert "distributed.json (with --set): " in done.stderr and message in done.stderr


def test_a_gain_of_another_law_gets_a_note():
    words = ["check", "distributed", "--set", "control.gains.leak_s=1", "--set"]
    assert "leak_s has no effect on the law dapi" in ofcnet(*words, "control.law=dapi").stderr
    assert ofcnet(*words, "control.law=leaky").stderr == ""
    assert "coupling has no effect" in ofcnet(*words, "control.law=leaky", "--set",
                                              "control.coupling=direct").stderr


def with_gains(rows, count=1):
    return {"above": f"static const struct ofcnet_gain gains[] = {{{rows}}};",
            "members": f".gains = gains, .gain_count = {count}"}


@pytest.mark.parametrize("parts, message", [
    ({"members": ".version = 3"}, "interface version 3, and this ofcnet takes 1 to 2"),
    ({"members": '.name = "dapi"'}, 'a built-in law is called "dapi" already'),
    ({"members": '.name = "<b>"'}, "needs a name of 1 to 64 letters"),
    ({"members": ".step = 0"}, "has no step"),
    ({"members": ".value_count = 5"}, "sends 5 values, and a message holds at most 4"),
    ({"members": ".gain_count = 1"}, "both .gains and .gain_count"),
    ({"above": "void missing(void); void call(void) { missing(); }"}, "undefined symbol: missing"),
    (with_gains('{"k"}'), "gains[0]: k needs a range"),
    (with_gains('{"k", .max = 1}, {"k", .max = 1}', 2), "gains[1]: k is declared twice"),
    (with_gains('{"k", .max = 1}, {0}', 2), "gains[1]: needs a name"),
])
def test_a_faulty_law_is_refused(tmp_path, parts, message):
    law = plain_law(tmp_path, **parts)
    log = ofcnet("sim", "distributed", "--set", f"control.law={law}", status=2).stderr
    assert f"control.law: {law}: " in log and message in log


def test_a_default_that_is_not_finite_is_refused(tmp_path):
    law = plain_law(tmp_path, **with_gains('{"k", .max = 1, .fallback = NAN}'))
    log = ofcnet("sim", "distributed", "--set", f"control.law={law}", status=1).stderr
    assert "the law plain: the default of k comes to nan" in log


def test_a_gain_that_is_left_out_of_its_range_is_refused(tmp_path):
    law = plain_law(tmp_path, **with_gains('{"k", .max = 1, .fallback = 5}'))
    words = ["sim", "distributed", "--set", f"control.law={law}"]
    assert "k is left at its fallback of 5" in ofcnet(*words, status=1).stderr
    ofcnet(*words, "--set", "control.gains.k=1")


def test_following_a_price_without_its_gains_fails_at_once(tmp_path):
    law = plain_law(tmp_path, "ofcnet_follow_price(bus, 0)")
    assert sim("distributed", {"control.law": str(law)}, status=1)["time_s"] == 0


def test_start_sees_the_first_readings(tmp_path):
    law = plain_law(tmp_path, "if (bus->unit_count) bus->units->setpoint_mw = bus->psi", """
        static void start(struct ofcnet_bus *bus)
        { bus->psi = bus->unit_count ? bus->units->min_mw : 0; }""", ".start = start")
    summary = sim("distributed", {"control.law": str(law), "duration_s": 0.1})
    assert summary["setpoints_mw"]["IBR10"] == pytest.approx(-1)


def test_the_example_that_talks_finds_the_optimum(tmp_path):
    law = build_law(tmp_path, (ROOT / "examples/laws/averaging.c").read_text())
    summary = sim("distributed", {"control.law": str(law), "line_limits": [], "links.loss": 0.2,
                                  "events[1]": {"at_s": 20, "restart": {"bus": 4}}})
    assert list(summary["setpoints_mw"].values()) == pytest.approx(OPTIMUM_UNLIMITED, abs=1e-4)


def test_a_wrong_file_is_refused(tmp_path):
    (tmp_path / "text.so").write_text(DEADBAND)
    (tmp_path / "folder.so").mkdir()
    build_law(tmp_path, "int answer = 42;", "other")
    for name, message in [("none.so", "No such file"), ("text.so", "cc -shared -fPIC"),
                          ("folder.so", "ordinary file"), ("other.so", "holds no law"),
                          ("deadband.c", "ends in .so")]:
        log = ofcnet("sim", "distributed", "--set", f"control.law={name}", cwd=tmp_path,
                     status=2).stderr
        assert name in log and message in log
