"""ofcnet.read."""

import gzip

import numpy as np
import pytest

import harness
import ofcnet

CHANGES = {"duration_s": 2, "events": [{"at_s": 0.5, "inject": {"bus": 4, "mw": 5}},
                                       {"at_s": 1, "trip": {"line": "6-31"}},
                                       {"at_s": 1, "trip": {"unit": "IBR2"}}]}
SIGNALS = ["frequencies_hz", "voltages_pu", "angles_deg", "injections_mw", "setpoints_mw",
           "outputs_mw", "min_mw", "max_mw", "reactive_mvar", "units_online", "flows_mw",
           "lines_closed"]


def record(path):
    harness.ofcnet("sim", "distributed", *harness.settings(CHANGES), "--record", path)
    return path


@pytest.mark.loads_library
@pytest.mark.filterwarnings("ignore::ofcnet.ResultWarning")
@pytest.mark.parametrize("name", ["run.jsonl", "run.ofrec"])
def test_a_recording_has_the_signals_of_the_run(name, tmp_path):
    recording, result = ofcnet.read(record(tmp_path / name)), ofcnet.sim("distributed", set=CHANGES)
    assert recording.summary == result.summary
    assert [entry["time_s"] for entry in recording.events] == [0.5, 1, 1]
    assert recording.frequencies_hz[31].isna().any()
    for signal in SIGNALS:
        found, expected = getattr(recording, signal), getattr(result, signal)
        assert found.columns.equals(expected.columns) and found.index.equals(expected.index)
        assert found.dtypes.equals(expected.dtypes)
        np.testing.assert_allclose(found.astype(float), expected.astype(float), rtol=1e-8)
    assert list(recording.frames()) == harness.frames("distributed", CHANGES)


def test_a_cut_recording_warns_and_can_be_drawn(tmp_path):
    packed = gzip.compress(record(tmp_path / "run.jsonl").read_bytes())
    (tmp_path / "-cut.gz").write_bytes(packed[:len(packed) // 2])
    with pytest.warns(ofcnet.ResultWarning, match="was cut after line"):
        recording = ofcnet.read(tmp_path / "-cut.gz")
    assert recording.summary == {} and "cut at" in repr(recording)
    assert 0.5 < recording.setpoints_mw.index[-1] < 2
    assert recording.plot().axes[0].get_title() == "cut short"


def test_another_file_is_refused_in_the_command_s_words():
    with pytest.raises(ofcnet.InputError, match="README.md: not a recording"):
        ofcnet.read(harness.ROOT / "README.md")
