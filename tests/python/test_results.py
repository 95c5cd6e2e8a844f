"""ofcnet.sim and ofcnet.optimum, against the commands."""

import json
import pickle
import signal
import subprocess
import sys

import numpy as np
import pytest
from matplotlib import pyplot

import harness
import ofcnet
from harness import CONFIGS, OPTIMUM_LIMITED, ROOT

pytestmark = pytest.mark.loads_library

IMPAIRED = {"links.delay_ms": 40, "links.loss": 0.2, "noise.frequency_hz": 0.001, "plant": "ac",
            "duration_s": 6}


@pytest.mark.filterwarnings("ignore::ofcnet.ResultWarning")
def test_summary_and_signals_are_the_commands():
    result = ofcnet.sim("distributed", set=IMPAIRED)
    assert result.summary == harness.sim("distributed", IMPAIRED)
    frames = harness.frames("distributed", IMPAIRED)
    for name, group, key in [
            ("frequencies_hz", "buses", "frequency_hz"), ("voltages_pu", "buses", "voltage_pu"),
            ("angles_deg", "buses", "angle_deg"), ("injections_mw", "buses", "injection_mw"),
            ("mu", "buses", "mu"), ("setpoints_mw", "units", "setpoint_mw"),
            ("outputs_mw", "units", "output_mw"), ("min_mw", "units", "min_mw"),
            ("max_mw", "units", "max_mw"), ("reactive_mvar", "units", "reactive_mvar"),
            ("flows_mw", "lines", "flow_mw")]:
        table = getattr(result, name)
        assert list(table.index) == pytest.approx([frame["time_s"] for frame in frames])
        expected = [[frame[group][str(column)][key] for column in table] for frame in frames]
        np.testing.assert_allclose(table, expected, rtol=1e-8, atol=1e-12, err_msg=name)


def test_a_name_a_path_and_a_dict_give_the_same_run():
    result = ofcnet.sim("distributed")
    assert list(result.setpoints_mw.iloc[-1]) == pytest.approx(OPTIMUM_LIMITED, abs=1e-3)
    assert ofcnet.sim(CONFIGS / "distributed.json").summary == result.summary
    assert ofcnet.sim(result.scenario, set={"seed": np.int64(1)}).summary == result.summary
    assert pickle.loads(pickle.dumps(result)).flows_mw.equals(result.flows_mw)
    assert harness.ofcnet("--version").stdout.split()[-1] == ofcnet.__version__


def test_a_law_is_a_name_or_a_shared_object(tmp_path):
    law = harness.build_law(tmp_path, (ROOT / "examples/laws/deadband.c").read_text())
    for choice, name in ("agc", "agc"), (law, "deadband"):
        with pytest.warns(ofcnet.ResultWarning) as caught:
            summary = ofcnet.sim("distributed", law=choice).summary
        assert summary["law"] == name
        assert summary == harness.sim("distributed", {"control.law": str(choice)})
        assert [str(each.message) for each in caught] == summary["warnings"]


IDLE_LAW = """
from ofcnet.laws import Output

class Law:
    talks = False
    gains = ()

    def __init__(self, bus, now, inbox):
        pass

    def step(self, bus, now, inbox):
        return Output([0 / (50 - now.tick)] * len(now.units))
"""


def test_a_python_law_raises_in_the_caller_however_it_is_named(tmp_path):
    law = tmp_path / "idle.py"
    law.write_text(IDLE_LAW)
    scenario = harness.write_json(tmp_path / "step.json",
                                  {"grid": "ieee39", "control": {"law": "idle.py"}})
    assert ofcnet.sim(scenario, set={"duration_s": 0.5}).summary["law"] == "idle"
    assert ofcnet.sim(scenario, law="dapi").summary["law"] == "dapi"
    for run in (lambda: ofcnet.sim(scenario),
                lambda: ofcnet.sim("distributed", law=law),
                lambda: ofcnet.sim("local", set={"control": {"law": law}}),
                lambda: ofcnet.sim({"grid": "ieee39", "control": {"law": str(law)}}),
                lambda: ofcnet.sweep(scenario, seeds=2, workers=2)):
        with pytest.raises(ZeroDivisionError) as caught:
            run()
        assert "at bus 1, at 1 s" in caught.value.__notes__[0]


def test_a_note_is_a_warning_at_the_callers_line():
    with pytest.warns(ofcnet.InputWarning, match="links: a delay of 14 ms acts as 20 ms") as caught:
        ofcnet.sim("distributed", set={"links.delay_ms": 14, "duration_s": 1, "events": None})
    assert [each.filename for each in caught] == [__file__]


def test_a_diverged_run_is_a_result_with_its_sound_rows():
    with pytest.warns(ofcnet.ResultWarning, match="diverged"):
        result = ofcnet.sim("distributed", set={"events[0].inject.mw": 5000})
    assert result.summary["outcome"] == "diverged"
    assert 4.9 <= result.frequencies_hz.index[-1] < result.summary["time_s"]
    pyplot.close(result.plot())


@pytest.mark.parametrize("arguments, message", [
    ({"scenario": "missing.json"}, "missing.json: No such file"),
    ({"scenario": "demo\0"}, "null character"),
    ({"scenario": 5}, "expected a name, a path or a dict"),
    ({"scenario": {"grid": "ieee39", "seed": {1}}}, "scenario: .1. cannot be written as JSON"),
    ({"set": {"links.dealy_ms": 1}}, 'did you mean "delay_ms"'),
    ({"set": {"links.loss": float("nan")}}, "links.loss: Out of range"),
    ({"set": ["links.loss=0.1"]}, "expected a dict"),
    ({"law": "dapi", "set": {"control.law": "agc"}}, "not both"),
    ({"law": print}, "expected a name, a path or a class"),
    ({"law": "missing.py"}, "missing.py: no such file"),
    ({"law": "dappy"}, "control.law"),
])
def test_bad_input_is_an_exception_that_says_why(arguments, message):
    with pytest.raises(ofcnet.InputError, match=message):
        ofcnet.sim(**{"scenario": "demo", **arguments})


def test_a_grid_without_an_operating_point_fails_with_the_commands_words():
    changes = {"plant": "ac", "grid.base_mva": 0.001}
    with pytest.raises(ofcnet.RunError) as caught:
        ofcnet.sim("distributed", set=changes)
    done = harness.ofcnet("sim", "distributed", *harness.settings(changes), status=1)
    assert str(caught.value) in done.stderr


def test_ctrl_c_ends_a_long_run():
    script = """import ofcnet, os, threading
run = ofcnet.Simulation("distributed", set={"duration_s": 1e7, "telemetry_ms": 1e6})
def interrupt():
    while run.tick < 1000: pass
    os.kill(os.getpid(), 2)
threading.Thread(target=interrupt).start()
run.run()"""
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT / "python", timeout=60,
                          capture_output=True, text=True,
                          preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    assert done.stderr.endswith("KeyboardInterrupt\n")


def test_a_run_plots_itself_with_a_limit_named_from_the_far_end():
    result = ofcnet.sim("distributed", set={"line_limits[0].line": "18-3"})
    figure = result.plot()
    frequency, setpoints, flows = figure.axes
    assert list(setpoints.lines[0].get_ydata()) == list(result.setpoints_mw["IBR1"])
    assert np.asarray(flows.lines[0].get_ydata())[-1] == result.summary["flows_mw"]["18-3"]
    assert frequency.get_ylabel() == "Frequency (Hz)"
    pyplot.close(figure)


def test_the_optimum_is_the_commands():
    best = ofcnet.optimum("distributed")
    assert best.summary == json.loads(harness.ofcnet("optimum", "distributed", "--json").stdout)
    assert list(best.units["setpoint_mw"]) == pytest.approx(OPTIMUM_LIMITED, abs=1e-4)
    assert best.lines.loc["3-18", "flow_mw"] == pytest.approx(0.8)
    assert best.buses.loc[4, "price_per_mw"] == best.summary["bus_prices"]["4"]
    figure = best.plot()
    assert [bar.get_height() for bar in figure.axes[0].patches] == list(best.units["setpoint_mw"])
    pyplot.close(figure)


def test_an_infeasible_optimum_is_a_result():
    best = ofcnet.optimum("distributed", set={"events[0].inject.mw": 500})
    assert best.summary["outcome"] == "infeasible"
    assert best.units.empty and best.lines.empty and best.buses.empty
