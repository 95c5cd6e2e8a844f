"""ofcnet waveforms"""

import numpy as np
import pytest

from harness import frames, ofcnet
from plant.grids import waveforms

EARLY = {"events[0].at_s": 0.1, "duration_s": 0.6, "plant": "emt", "telemetry_ms": 20}


def phases(columns, bus, quantity):
    return np.array([columns[f"bus{bus}_{quantity}{phase}_pu"] for phase in "abc"])


def test_at_rest_the_voltages_are_the_power_flows_sine_waves():
    bus = frames("distributed", EARLY)[0]["buses"]["30"]
    columns = waveforms("distributed", [30], 0.013, 0.05, EARLY)
    assert columns["time_s"] == pytest.approx(np.linspace(0.013, 0.05, 741))
    angles = 2 * np.pi * (60 * columns["time_s"] - np.arange(3)[:, None] / 3)
    assert phases(columns, 30, "v") == pytest.approx(
        bus["voltage_pu"] * np.cos(angles + np.radians(bus["angle_deg"])), abs=1e-6)


def test_the_waveforms_carry_the_power_that_the_telemetry_reports():
    columns = waveforms("distributed", [4, 39], 0.58001, 0.6, EARLY)
    power = {bus: (phases(columns, bus, "v") * phases(columns, bus, "i")).sum(0).mean() * 2 / 3
             for bus in (4, 39)}
    assert power[4] == pytest.approx(5, abs=0.01)
    last = frames("distributed", EARLY)[-1]
    assert power[39] == pytest.approx(last["units"]["IBR10"]["output_mw"])


def test_the_default_window_frames_the_first_event_and_no_file_is_lost(tmp_path):
    path = tmp_path / "pv.csv"
    path.write_text("precious")
    words = ["waveforms", "local", "--set", "events[0].at_s=0.1", "--bus", 4, "--out", path]
    assert "--force" in ofcnet(*words, status=2).stderr
    assert path.read_text() == "precious"

    ofcnet(*words, "--force")
    rows = [row.split(",") for row in path.read_text().splitlines()]
    assert rows[0] == ["time_s", *(f"bus4_{name}_pu" for name in "va vb vc ia ib ic".split())]
    assert (rows[1][0], rows[-1][0]) == ("0.06", "0.26")


@pytest.mark.parametrize("words, message", [
    ([], "at least one bus"),
    (["--bus", 41], "no bus 41"),
    (["--bus", "4;5"], '"4;5" is not a list of buses'),
    (["--bus", "3-5", "--bus", 4], "bus 4 is given twice"),
    (["--bus", 4, "--from-s", 2, "--to-s", 1], "is empty"),
    (["--bus", 4, "--to-s", 31], "the scenario ends at 30 s"),
])
def test_bad_requests_are_refused(words, message):
    assert message in ofcnet("waveforms", "distributed", *words, status=2).stderr
