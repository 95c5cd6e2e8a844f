"""gridsim's units as SunSpec devices, against pysunspec2 and against the Modbus plant."""

import random
import socket
import struct

import pytest
from sunspec2.modbus.client import SunSpecModbusClientDeviceTCP
from sunspec2.modbus.modbus import ModbusClientException

from daemons import PATIENCE_S, RING_OPTIMUM, is_at, wait_for
from harness import THOROUGH, write_json
from remote.outside import OutsideRig, finish

# With no secondary control, 0.7777 MW of load against 40 MW/Hz of droop leaves this frequency.
DROOP_ONLY = {"control.law": "droop", "events": [{"at_s": 0, "inject": {"bus": 2, "mw": -0.7777}}]}
SAGGED_HZ = 50 - 0.7777 / 40


def discover(port, modbus_id):
    device = SunSpecModbusClientDeviceTCP(modbus_id, "127.0.0.1", port, timeout=PATIENCE_S)
    device.scan()
    return device


def read(model, point):
    model.read()
    return model.points[point].cvalue


def write(model, **values):
    for point, value in values.items():
        model.points[point].cvalue = value
        model.points[point].write()


def until_setpoint(rig, unit, mw):
    return rig.until(lambda frame: frame["units"][unit]["setpoint_mw"] == pytest.approx(mw),
                     f"{unit} to be set to {mw} MW")


def test_pysunspec2_discovers_the_devices_reads_the_frequency_and_moves_a_unit(rig):
    run, port = rig.serve_sunspec({**DROOP_ONLY, "grid.units[2].controlled": False},
                                  "--speed", 4, "--json")
    first, second, third = (discover(port, modbus_id) for modbus_id in (1, 2, 3))
    assert [device.common[0].SN.value for device in (first, second, third)] == ["A", "B", "C"]
    assert [model.model_id for model in first.model_list] == [1, 701, 702, 704]
    assert [model.model_id for model in third.model_list] == [1, 701, 702]
    given = {model.model_id: {name for name, point in model.points.items()
                              if point.value is not None} - {"ID", "L"}
             for model in first.model_list}
    assert given[701] == {"ACType", "St", "ConnSt", "W", "Hz", "W_SF", "Hz_SF"}
    assert given[702] == {"WMaxRtg", "WMax", "W_SF"}
    assert all(name.startswith("WSet") for name in given[704])
    assert first.models[702][0].WMaxRtg.cvalue == 4e6

    meter, controls = first.models[701][0], first.models[704][0]
    wait_for(lambda: abs(read(meter, "Hz") - SAGGED_HZ) < 2e-6, "the frequency to settle")
    assert read(meter, "W") == pytest.approx(2e6 + 777_700 / 2, abs=500)

    write(controls, WSetMod=1, WSet=2_777_700, WSetEna=1)
    until_setpoint(rig, "A", 0.7777)
    wait_for(lambda: abs(read(meter, "Hz") - 50) < 2e-6, "the frequency to be restored")
    write(controls, WSetPct=75, WSetMod=0)
    until_setpoint(rig, "A", 1)
    write(controls, WSetMod=1, WSet=9e6)
    assert until_setpoint(rig, "A", 2)["true_limit_violations"] > 0

    write(controls, WSetRvrt=1.5e6, WSetEnaRvrt=1, WSetRvrtTms=1)
    until_setpoint(rig, "A", -0.5)
    write(controls, WSetEnaRvrt=0)
    until_setpoint(rig, "A", 0)
    assert read(controls, "WSetEna") == 0

    for refused in {"WSetEna": 2}, {"VarSetEna": 1}:
        with pytest.raises(ModbusClientException):
            write(controls, **refused)
    rig.inject("trip unit B")
    wait_for(lambda: read(second.models[701][0], "ConnSt") == 0, "B to trip")
    run.terminate()
    assert any("a Modbus client, and not the law, set the units at bus 1." in warning
               for warning in finish(run)[0]["warnings"])


def test_a_rehearsal_in_which_the_controller_is_killed(rig, tmp_path):
    _, port = rig.serve_sunspec({**DROOP_ONLY, "plant": "ac"})
    rig.until(lambda frame: frame["time_s"] > 0, "the grid")
    path = write_json(tmp_path / "devices.json", {"revert_s": 1, "timeout_s": 10, "devices": [
        {"unit": unit, "host": "127.0.0.1", "port": port, "modbus_id": modbus_id,
         "preset": "sunspec"} for modbus_id, unit in enumerate("ABC", 1)]})
    other = OutsideRig(tmp_path)
    try:
        run = other.run_with({"plant": "modbus", "control": {"law": "nodal", "tick_ms": 50}},
                             "--devices", path, "--allow-writes", "--forever")
        optimum = {unit: 0.7777 * share for unit, share in RING_OPTIMUM.items()}
        rig.until(lambda frame: is_at(frame, optimum, within_mw=0.02), "the optimum")
        run.kill()
        for unit in "ABC":
            until_setpoint(rig, unit, 0)
    finally:
        other.close()


def test_every_request_gets_an_answer_and_half_of_one_holds_up_nobody(rig):
    _, port = rig.serve_sunspec(DROOP_ONLY)

    def connect():
        return socket.create_connection(("127.0.0.1", port), timeout=PATIENCE_S)

    def frame(serial, modbus_id, body):
        return struct.pack(">HHHB", serial, 0, 1 + len(body), modbus_id) + body

    def receive(client):
        serial, _, length = struct.unpack(">HHH", client.recv(6, socket.MSG_WAITALL))
        return serial, client.recv(length, socket.MSG_WAITALL)[1:]

    marker = frame(7, 1, struct.pack(">BHH", 3, 40000, 2))
    draw = random.Random(1)
    with connect() as slow, connect() as client, connect() as stranger:
        slow.sendall(marker[:9])
        stranger.sendall(b"GET / HTTP/1.1\r\n\r\n")
        assert stranger.recv(1) == b""
        for serial in range(20000 if THOROUGH else 500):
            function, count = draw.choice([3, 6, 16, 4]), draw.choice([0, 1, 2, 123, 126, 65535])
            body = struct.pack(">BHH", function, draw.randrange(39990, 40360), count)
            if function == 16:
                body += bytes([2 * count % 256]) + bytes(min(2 * count, 246))
            if draw.random() < 0.2:
                body = body[:draw.randrange(1, len(body))]
            client.sendall(frame(serial, draw.randrange(5), body))
            answered, answer = receive(client)
            assert answered == serial and answer[0] & 0x7f == function
            assert len(answer) == (2 if answer[0] & 0x80 else 2 + 2 * count if function == 3 else 5)
        slow.sendall(marker[9:] + marker)
        assert [receive(slow), receive(slow)] == [(7, b"\x03\x04SunS")] * 2
