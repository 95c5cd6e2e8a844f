"""ofcnet.Client, against real daemons."""

import contextlib

import pytest

import harness
import ofcnet
from daemons import PATIENCE_S, Rig


def test_it_injects_and_watches_a_grid_with_keys(tmp_path):
    with contextlib.closing(Rig(tmp_path)) as rig:
        rig.keys = tmp_path / "keys"
        harness.ofcnet("keys", rig.scenario, "--out", rig.keys)
        rig.run("--forever")
        client = ofcnet.Client(rig.address, keys=rig.keys)
        assert len(list(client.watch(count=2, timeout_s=PATIENCE_S))) == 2

        client.inject("step -1MW at bus 2")
        time_s = client.inject({"trip": {"unit": "B"}})
        frame = next(each for each in client.watch(timeout_s=PATIENCE_S) if each["time_s"] > time_s)
        assert frame["buses"]["2"]["injection_mw"] == -1
        assert not frame["units"]["B"]["online"]

        with pytest.warns(ofcnet.InputWarning, match="14 ms acts as 20 ms"):
            client.inject("delay 14ms")
        with pytest.raises(ofcnet.InputError, match="no bus 41"):
            client.inject("step 1MW at bus 41")
        with pytest.raises(ofcnet.InputError, match="dance"):
            client.inject("dance")


def test_silence_is_an_exception():
    address = f"127.0.0.1:{harness.free_port()}"
    with pytest.raises(ofcnet.RunError, match=f"no telemetry from {address}"):
        next(ofcnet.Client(address).watch(timeout_s=0.1))
