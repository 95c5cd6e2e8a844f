"""The Modbus plant, against devices that pymodbus serves. See devices.py for their physics."""

import json
import os
import signal
import sys

import jsonschema
import pytest

from daemons import RING_OPTIMUM, children_of, is_at, is_healthy, wait_for
from docs.pages import blocks
from harness import CONFIGS, ROOT, ofcnet, parse, settings, write_json
from remote import devices
from remote.outside import finish, read_until

# The gain is three times nodal's own, to keep these runs on the wall clock short.
MODBUS = {"plant": "modbus", "control": {"law": "nodal", "tick_ms": 200, "timeout_s": 0.6,
                                         "gains": {"integral_per_hz_s": 24}}}


class Bench:
    """The ring's three units as devices: A and B speak SunSpec, and C has a map of its own."""

    def __init__(self, rig):
        self.rig = rig
        self.plate = devices.Plate(rig.folder)
        self.specs = {unit: {"unit": unit, "port": rig.reserve_port(), "sunspec": unit != "C"}
                      for unit in "ABC"}
        self.file = {"timeout_s": 10, "devices": [
            {"unit": unit, "host": "127.0.0.1", "port": spec["port"],
             **({"preset": "sunspec"} if spec["sunspec"] else {"registers": devices.REGISTERS})}
            for unit, spec in self.specs.items()]}

    def serve(self, units="ABC"):
        server = self.rig.start_other(
            sys.executable, devices.__file__, self.rig.folder,
            *(json.dumps(self.specs[unit]) for unit in units),
            env={**os.environ, "PYTHONPATH": str(ROOT / "build-tools/python")})
        read_until(server, "^listening")
        return server

    def run(self, *words, changes=None):
        path = write_json(self.rig.folder / "devices.json", self.file)
        return self.rig.run_with({**MODBUS, **(changes or {})}, "--devices", path, "--json", *words)

    def writes(self, unit):
        """The device's settings after each write that it has had."""
        lines = (self.rig.folder / f"{unit}.log").read_text().split("\n")[:-1]
        return [json.loads(line) for line in lines]

    def is_restored(self, frame, optimum):
        return is_at(frame, optimum, within_mw=0.02) and abs(self.plate.deviation_hz()) < 1e-3


@pytest.fixture
def bench(rig):
    return Bench(rig)


def test_it_restores_the_frequency_and_survives_a_device_being_killed_and_restarted(rig, bench):
    first = bench.serve("A")
    bench.serve("BC")
    bench.file["revert_s"] = 1
    bench.plate.set_load(1)
    assert bench.plate.deviation_hz() == -0.025
    run = bench.run("--allow-writes", "--forever", "--telemetry", rig.folder / "run.jsonl")
    rig.until(lambda frame: bench.is_restored(frame, RING_OPTIMUM), "the optimum")

    # A's timer takes it back to 2 MW, so the others must carry the whole load.
    first.kill()
    frame = rig.until(lambda frame: not bench.plate.is_following("A")
                      and bench.is_restored(frame, {"B": 0.5, "C": 0.5}), "the others")
    assert frame["buses"]["1"]["agent"] == "blind"

    bench.serve("A")
    rig.until(lambda frame: is_healthy(frame) and bench.is_restored(frame, RING_OPTIMUM), "A")
    run.terminate()
    summary, log = finish(run)
    assert "the device of A at 127.0.0.1" in log and " is lost: " in log and " is back" in log
    assert any("no device measured for bus 1." in warning for warning in summary["warnings"])
    events = [entry["event"] for line in (rig.folder / "run.jsonl").read_text().splitlines()
              for entry in parse(line)["events"]]
    assert "No device answers for bus 1," in (rig.folder / "run.jsonl").read_text()
    assert [event for event in events if "device" in str(event)] == [
        {"device_down": {"bus": 1}}, {"device_up": {"bus": 1}}]
    for unit in "ABC":
        assert all(now["revert_s"] == 1 for now in bench.writes(unit) if now["enable"])
        assert bench.writes(unit)[-1]["enable"] == 0


def test_a_device_that_hangs_holds_up_nobody_and_a_stalled_gridsim_writes_nothing(rig, bench):
    first = bench.serve("A")
    bench.serve("BC")
    bench.file |= {"timeout_s": 2, "revert_s": 1}
    run = bench.run("--allow-writes", "--forever")
    wait_for(lambda: bench.plate.is_following("A"), "the first order")
    first.send_signal(signal.SIGSTOP)
    before = len(bench.writes("C"))
    rig.until(lambda frame: frame["buses"]["1"]["agent"] == "blind", "A's agent to go blind")
    assert len(bench.writes("C")) > before + 4
    first.send_signal(signal.SIGCONT)
    rig.until(lambda frame: is_healthy(frame) and bench.plate.is_following("A"), "A")

    gridsim = min(children_of(run.pid), key=lambda pid: "gridsim\n" != open(
        f"/proc/{pid}/comm").read())
    os.kill(gridsim, signal.SIGSTOP)
    try:
        wait_for(lambda: not any(map(bench.plate.is_following, "ABC")), "the revert timers")
    finally:
        os.kill(gridsim, signal.SIGCONT)
    wait_for(lambda: all(map(bench.plate.is_following, "ABC")), "orders again")


def test_the_device_of_a_silent_agent_goes_back_to_its_own_control(rig, bench):
    bench.serve()
    bench.file["revert_s"] = 1
    bench.run("--allow-writes", "--forever", changes={"events": [{"at_s": 0, "stop": {"bus": 1}}]})
    wait_for(lambda: bench.plate.is_following("B"), "the first order")
    assert bench.writes("A") == []
    rig.inject("restart agent 1")
    wait_for(lambda: bench.plate.is_following("A"), "A's first order")
    rig.inject("stop agent 1")
    wait_for(lambda: not bench.plate.is_following("A"), "A's revert timer")
    wait_for(lambda: bench.plate.is_following("B"), "the others to go on")


def test_without_the_flag_it_reads_and_never_writes(rig, bench):
    bench.serve()
    bench.plate.set_load(1)
    bench.file["devices"][2]["flows"] = [{"line": "2-1", **devices.FLOW}]
    run = bench.run("--forever")
    frame = rig.until(lambda frame: frame["units"]["A"]["setpoint_mw"] > 0.1, "the law to act")
    assert [bus["frequency_hz"] for bus in frame["buses"].values()] == pytest.approx(
        [49.975] * 4, abs=1e-5)
    assert [unit["output_mw"] for unit in frame["units"].values()] == [2.5, 2.25, 2.25]
    assert frame["lines"]["1-2"]["flow_mw"] == -devices.FLOW_MW
    run.terminate()
    summary, log = finish(run)
    assert "4 of the 5 lines have no meter" in log
    assert any("No setpoint reached a device" in warning for warning in summary["warnings"])
    assert [bench.writes(unit) for unit in "ABC"] == [[]] * 3


def test_no_setpoint_leaves_its_limits(rig, bench):
    """C's limits lie between the 7 kW steps of its register, nearer to those outside them."""
    bench.serve()
    limits = {"grid.units[2].min_mw": 1.9, "grid.units[2].max_mw": 2.099}
    run = bench.run("--allow-writes", "--forever",
                    changes={**limits, "grid.units[1].controlled": False})
    for load_mw, last_step_mw in (3, 2.093), (-3, 1.904):
        bench.plate.set_load(load_mw)
        wait_for(lambda: bench.plate.setpoint_mw("C") == pytest.approx(last_step_mw), "the limit")
    for phrase, message in [('{"limits":{"unit":"C","max_mw":3}}', "within the grid's"),
                            ("step 1MW at bus 2", "cannot inject"), ("trip unit A", "cannot")]:
        assert message in ofcnet("inject", "--gridsim", rig.address, *phrase.split(),
                                 status=2).stderr
    run.terminate()
    finish(run)
    assert all(1.9 <= now["mw"] <= 2.099 for now in bench.writes("C") if now["enable"])
    assert bench.writes("B") == []


def test_a_device_that_does_not_take_its_timer_is_never_enabled(rig, bench):
    bench.specs["C"]["ignores"] = devices.REGISTERS["revert_s"]["address"]
    bench.serve()
    run = bench.run("--allow-writes", "--forever")
    read_until(run, "the device of C .* it was not enabled: register 2 reads 0 after 5 was written")
    run.terminate()
    assert run.wait() == 0
    assert not any(now["enable"] for now in bench.writes("C"))


@pytest.mark.parametrize("fault, message", [
    ({"port": None}, "Connection refused"),
    ({"hz": 0}, "it reads 0 Hz, on a grid of 50 Hz"),
    ({"sunspec": False}, "it has no SunSpec marker"),
    ({"points": {"702": {"WMaxRtg": 3000}}}, "it is rated for 3 MW, but the unit's max_mw is 4"),
    ({"points": {"704": {"WSet_SF": None}}}, "does not implement the SunSpec point WSet"),
    ({"points": {"704": {"WSetRvrtTms": None}}}, "WSetRvrtTms, so nothing would release it"),
])
def test_one_unfit_device_stops_the_run_before_any_write(rig, bench, fault, message):
    bench.specs["B"] |= fault
    bench.serve("ABC" if bench.specs["B"]["port"] else "AC")
    log = finish(bench.run("--allow-writes"), status=1)[1]
    assert "the device of B at 127.0.0.1:" in log and message in log
    assert bench.writes("A") == bench.writes("C") == []


def change(file, path, value):
    *keys, last = path
    for key in keys:
        file = file[key]
    if value is None:
        del file[last]
    else:
        file[last] = value


@pytest.mark.parametrize("path, value, message", [
    ([0, "host"], None, 'devices[0]: the key "host" is missing'),
    ([0, "port"], None, 'devices[0]: the key "port" is missing'),
    ([0, "preset"], None, 'devices[0]: give either "preset" or "registers"'),
    ([0, "modbus_id"], 0, "devices[0].modbus_id: must be at least 1"),
    ([1, "unit"], "A", "devices[1].unit: A has a device already"),
    ([1], None, "no device for the unit B"),
    ([2, "registers", "revert_s"], None, 'devices[2].registers: "revert_s" is missing'),
    ([2, "registers", "setpoint_mw", "scale"], 1e-6, "int16 with a scale of 1e-06 cannot hold 0"),
    ([2, "registers", "setpoint_mw", "table"], "input", "only holding registers can be written"),
    ([2, "registers", "setpoint_mw", "address"], 3, "registers that are also written for C"),
    ([2, "registers", "output_mw", "scale"], 0, "output_mw.scale: must not be 0"),
    ([2, "flows"], [{"line": "1-30", **devices.FLOW}], "devices[2].flows[0].line: "),
])
def test_a_mistake_in_the_file_of_devices(bench, path, value, message):
    bench.file = json.loads(json.dumps(bench.file))
    change(bench.file["devices"], path, value)
    log = finish(bench.run("--allow-writes"), status=2)[1]
    assert "devices.json: " in log and message in log


@pytest.mark.parametrize("words, changes, message", [
    (["--lockstep"], {}, "takes neither --lockstep nor --speed"),
    (["--speed", 2], {}, "takes neither --lockstep nor --speed"),
    ([], {"plant": "ac"}, '--devices needs the plant "modbus"'),
    ([], {"control.tick_ms": 2000, "control.timeout_s": 4}, "revert_s: must be at least 3 ticks"),
    ([], {"line_limits": [{"line": "1-2", "max_mw": 1}]}, "line 1-2 has a limit, so a device must"),
    ([], {"events": [{"at_s": 1, "trip": {"unit": "A"}}]}, "events[0]: this plant is real"),
    ([], {"events": [{"at_s": 1, "limits": {"unit": "A", "max_series": {"points": [[0, 5]]}}}]},
     "the limits of A must stay within the grid's, 0 to 4 MW"),
])
def test_what_real_equipment_rules_out(bench, words, changes, message):
    assert message in finish(bench.run("--allow-writes", *words, changes=changes), status=2)[1]


def test_a_scenario_alone_reaches_no_device(rig):
    def refusal(command, *words, status):
        done = ofcnet(command, rig.scenario, *settings(MODBUS), *words, status=status)
        return done.stdout + done.stderr

    assert "list its devices with --devices FILE" in refusal("run", "--allow-writes", status=2)
    assert 'unknown key "devices"' in refusal("run", "--set", "devices=devices.json", status=2)
    assert "is outside ofcnet" in refusal("sim", status=1)
    assert "unknown option" in refusal("sim", "--allow-writes", status=2)


def test_the_manuals_and_the_stored_file_of_devices_fit_the_schema_and_the_parser(rig, bench):
    schema = parse((CONFIGS / "devices.schema.json").read_text())
    assert schema == parse(ofcnet("schema", "devices").stdout)
    for text in (blocks("modbus.md", "json")[0],
                 (ROOT / "tests/releases/devices-1.json").read_text()):
        bench.file = parse(text)
        jsonschema.validate(bench.file, schema)
        for device in bench.file["devices"]:
            device |= {"host": "127.0.0.1", "port": rig.reserve_port()}
        assert "Connection refused" in finish(bench.run(), status=1)[1]
