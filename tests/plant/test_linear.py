"""The linear plant against closed forms."""

import numpy as np
import pytest
from scipy.linalg import expm

from harness import frames, ofcnet, sim
from plant.grids import course, inject, line, scenario, unit

STEP_MW = 0.5
DROOP = 10


def tick_means(integral, times):
    return np.diff(integral(times)) / np.diff(times)


@pytest.mark.parametrize("kind, data, inertia", [
    ("gfm", {"filter_rad_s": 5}, DROOP / 5),
    ("sg", {"rating_mva": 6, "machine": {"inertia_s": 4}}, 2 * 4 * 6 / 60),
])
def test_one_unit_follows_an_exponential(tmp_path, kind, data, inertia):
    run = frames(scenario(tmp_path, [{"id": 1}, {"id": 2, "load_mw": 2}], [line(1, 2, 0.1)],
                          [unit("U", 1, kind, 2, **data)], [inject(0, 2, STEP_MW)], duration_s=1,
                          physics={"step_us": 1000}))
    lag_s = inertia / DROOP
    expected = tick_means(lambda t: STEP_MW / DROOP * (t + lag_s * np.exp(-t / lag_s)),
                          np.array([frame["time_s"] for frame in run]))
    assert course(run, "buses", 1, "frequency_hz")[1:] - 60 == pytest.approx(expected, abs=1e-6)
    assert course(run, "units", "U", "output_mw")[1:] == pytest.approx(2 - STEP_MW)


def test_two_units_swing_as_the_matrix_exponential_with_second_order_error(tmp_path):
    inertia, susceptance = DROOP / 4, 1 / 0.05
    buses = [{"id": 1, "load_mw": 2}, {"id": 2, "load_mw": 2}]
    path = scenario(tmp_path, buses, [line(1, 2, 0.05)],
                    [unit("M", 1, "gfm", 2, filter_rad_s=4), unit("L", 2, "gfl", 2)],
                    [inject(0, 1, STEP_MW)], duration_s=2)
    # The states: the former's frequency, the flow, that frequency's integral, and a constant.
    rate = 2 * np.pi * susceptance
    system = np.array([[-DROOP / inertia, -1 / inertia, 0, STEP_MW / inertia],
                       [rate, -rate / DROOP, 0, 0], [1, 0, 0, 0], [0, 0, 0, 0]])
    expected = tick_means(lambda times: [expm(system * t)[2, 3] for t in times],
                          np.linspace(0, 2, 101))

    def error(step_us):
        run = frames(path, {"physics.step_us": step_us})
        return np.abs(course(run, "buses", 1, "frequency_hz")[1:] - 60 - expected).max()

    coarse, fine = error(20000), error(10000)
    assert coarse < 0.005 * np.abs(expected).max()
    assert fine < coarse / 3


@pytest.mark.parametrize("tick_ms", [0.1, 20, 1000, 10000])
def test_any_tick_settles_at_the_droop_frequency(tick_ms):
    summary = sim("local", {
        "control.law": "droop", "control.tick_ms": tick_ms, "control.timeout_s": 100,
        "physics.step_us": 1e7, "events[0].at_s": 0, "duration_s": max(4, tick_ms / 50)})
    assert summary["frequency_error_hz"] == pytest.approx(5 / 166.66667, abs=1e-6)


def test_a_series_capacitor_is_refused_only_where_it_makes_the_plant_unstable(tmp_path):
    # A is 1 / (1 / -0.01 + 1 / 0.1) < 0 from B. Bus 4 only lies within a compensated line.
    def with_capacitor(x_pu):
        lines = [line(1, 4, 0.12), line(4, 3, -0.02), line(1, 2, x_pu), line(2, 3, 0.01)]
        return scenario(tmp_path, [{"id": 1}, {"id": 2, "load_mw": 2}, {"id": 3}, {"id": 4}], lines,
                        [unit("A", 1, "gfm", 1), unit("B", 3, "gfm", 1)], [inject(0, 2, -1)],
                        duration_s=3)

    assert sim(with_capacitor(-0.005))["frequency_error_hz"] == pytest.approx(1 / 20)
    path = with_capacitor(-0.02)
    assert "reactance of line 1-2 makes the linear" in ofcnet("sim", path, status=1).stderr
    assert sim(path, {"plant": "ac"})["frequency_error_hz"] == pytest.approx(1 / 20, abs=1e-3)
    ofcnet("optimum", path)
