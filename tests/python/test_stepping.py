"""ofcnet.Simulation."""

import copy
import gc

import numpy as np
import pytest

import ofcnet
from harness import ROOT, sim

pytestmark = [pytest.mark.loads_library, pytest.mark.filterwarnings("ignore::ofcnet.ResultWarning")]

RING = {"grid": str(ROOT / "tests/releases/grid-1.json"), "duration_s": 1,
        "control": {"tick_ms": 10}}


def test_it_steps_from_before_tick_0_to_the_end():
    run = ofcnet.Simulation(RING)
    assert (run.tick, run.tick_s, run.duration_s, run.nominal_hz) == (-1, 0.01, 1, 50)
    assert (run.buses, run.units) == ((1, 2, 30, 4), ("A", "B", "C"))
    assert run.lines == ("1-2", "2-30", "30-4#1", "4-30#2", "4-1")
    assert run.step() and run.tick == 0
    assert run.step(np.int64(25)) and run.time_s == 0.25
    assert run.step(10**30) and run.tick == 100 and run.is_over
    assert not run.step() and run.tick == 100


def test_an_applied_event_acts_as_the_scenarios_own():
    trip = {"trip": {"unit": "IBR1"}}
    run = ofcnet.Simulation("distributed", set={"duration_s": 8})
    run.step(300)
    assert run.summary["time_s"] == 5.98
    run.apply(trip)
    result = run.run()
    assert result.summary == sim("distributed", {"duration_s": 8, "events[1]": {"at_s": 6, **trip}})
    assert result.units_online.index[0] == 6
    assert list(run.units_online) == [False] + [True] * 9
    assert list(run.setpoints_mw) == list(result.summary["setpoints_mw"].values())


def test_arrays_are_copies_that_outlive_the_run():
    run = ofcnet.Simulation(RING)
    run.apply({"inject": {"bus": 2, "mw": 1}})
    run.step(5)
    injections_mw = run.injections_mw
    run.injections_mw[:] = 7
    assert list(run.injections_mw) == [0, 1, 0, 0]
    with pytest.raises(TypeError, match="cannot be copied"):
        copy.copy(run)
    del run
    gc.collect()
    assert list(injections_mw) == [0, 1, 0, 0]


def test_a_dead_bus_has_no_frequency():
    run = ofcnet.Simulation(RING)
    for line in "1-2", "2-30":
        run.apply({"trip": {"line": line}})
    run.step(3)
    assert list(np.isnan(run.frequencies_hz)) == [False, True, False, False]
    assert list(run.lines_closed) == [False, False, True, True, True]


def test_a_bad_event_changes_nothing_and_a_rounded_one_warns():
    run = ofcnet.Simulation(RING)
    with pytest.raises(ofcnet.InputError, match="no bus 41"):
        run.apply({"inject": {"bus": 41, "mw": 1}})
    with pytest.raises(ofcnet.InputError, match="at least 1"):
        run.step(0)
    assert run.run().summary == ofcnet.sim(RING).summary
    with pytest.warns(ofcnet.InputWarning, match="14 ms acts as 10 ms"):
        ofcnet.Simulation(RING).apply({"links": {"delay_ms": 14}})


@pytest.mark.parametrize("skipped", [0, 1, 30, 31, 100, 101])
@pytest.mark.parametrize("stride", [1, 30, 100, 1000])
def test_rows_fall_on_the_telemetry_ticks_and_the_last(skipped, stride):
    run = ofcnet.Simulation(RING, set={"telemetry_ms": 10 * stride})
    if skipped:
        run.step(skipped)
    ticks = [tick for tick in range(skipped, 101) if tick % stride == 0 or tick == 100]
    assert list(run.run().flows_mw.index * 100) == pytest.approx(ticks)
