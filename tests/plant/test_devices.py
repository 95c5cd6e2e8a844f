"""Loads, units and the AGC on small grids, against what their equations give at rest."""

import numpy as np
import pytest

from harness import frames, ofcnet
from plant.grids import (NONLINEAR, PLANTS, at, course, inject, line, reclose, scenario, trip, unit,
                         waveforms)

LOADED = [{"id": 1}, {"id": 2, "load_mw": 2, "load_mvar": 0.4}]
FEEDER = [line(1, 2, 0.05, r_pu=0.005, b_pu=0.02)]
QUICK_GOVERNOR = {"governor": {"valve_s": 0.05, "lead_s": 0.1, "lag_s": 0.1}}


@pytest.mark.parametrize("plant", NONLINEAR)
@pytest.mark.parametrize("loads, exponent", [("power", 0), ("current", 1), ("impedance", 2)])
def test_a_load_follows_its_power_of_the_voltage(tmp_path, plant, loads, exponent):
    run = frames(scenario(tmp_path, LOADED, FEEDER, [unit("A", 1, "gfm", 2)], [inject(0, 2, -2)],
                          plant=plant, physics={"loads": loads}, duration_s=2))
    first, last = (frame["units"]["A"]["output_mw"] - frame["losses_mw"]
                   for frame in (run[0], run[-1]))
    sag = run[-1]["buses"]["2"]["voltage_pu"] / run[0]["buses"]["2"]["voltage_pu"]
    assert sag < 0.98
    assert last - 2 == pytest.approx(first * sag**exponent, rel=1e-3)


@pytest.mark.parametrize("plant", NONLINEAR)
def test_each_kind_droops_and_holds_what_it_should(tmp_path, plant):
    units = [unit("M", 1, "gfm", 1, voltage_pu=1.02), unit("M2", 1, "gfm", 1, droop_mw_per_hz=5),
             unit("L", 2, "gfl", 1, q0_mvar=0.3, droop_mw_per_hz=3),
             unit("G", 3, "sg", 1, droop_mw_per_hz=2, machine=QUICK_GOVERNOR)]
    buses = [{"id": 1}, {"id": 2, "load_mw": 4, "load_mvar": 1}, {"id": 3}, {"id": 4}]
    star = [line(2, bus, 0.05) for bus in (1, 3, 4)]
    last = frames(scenario(tmp_path, buses, star, units, [inject(0, 4, -1)], plant=plant,
                           duration_s=6, telemetry_ms=6000))[-1]
    assert [bus["frequency_hz"] for bus in last["buses"].values()] == pytest.approx(
        [60 - 1 / 20] * 4, abs=2e-4)
    assert [each["output_mw"] for each in last["units"].values()] == pytest.approx(
        [1.5, 1.25, 1.15, 1.1], abs=3e-3)
    assert last["buses"]["1"]["voltage_pu"] == pytest.approx(1.02, abs=1e-4)
    assert last["buses"]["3"]["voltage_pu"] == pytest.approx(1, abs=2e-3)
    assert last["units"]["L"]["reactive_mvar"] == pytest.approx(0.3, abs=1e-3)


@pytest.mark.parametrize("plant", NONLINEAR)
@pytest.mark.parametrize("tick_ms", [1, 20, 5000])
def test_the_frequency_of_a_passive_bus_sums_to_its_angle_at_any_tick(tmp_path, plant, tick_ms):
    run = frames(scenario(
        tmp_path, LOADED, FEEDER, [unit("A", 1, "gfm", 2, droop_mw_per_hz=4)], [inject(0, 2, -1)],
        plant=plant, duration_s=max(1, tick_ms / 500),
        control={"law": "droop", "tick_ms": tick_ms, "timeout_s": 100}))
    lead_hz = course(run, "buses", 2, "frequency_hz") - course(run, "buses", 1, "frequency_hz")
    # The unit's frequency is that of its EMF, which is 0.15 p.u. on 5 MVA behind bus 1.
    first, last = (
        np.angle(1 + (0.05 + 1j) * 0.03 * (own["output_mw"] - 1j * own["reactive_mvar"]))
        - np.radians(frame["buses"]["2"]["angle_deg"])
        for frame in (run[0], run[-1]) for own in [frame["units"]["A"]])
    assert 2 * np.pi * lead_hz.sum() * tick_ms / 1000 == pytest.approx(first - last, abs=2e-3)


@pytest.mark.parametrize("plant", NONLINEAR)
@pytest.mark.parametrize("droop_percent", [0.5, 5])
@pytest.mark.parametrize("x_pu", [0.001, 0.02, 0.1])
def test_formers_are_stable_on_strong_and_weak_ties(tmp_path, plant, droop_percent, x_pu):
    droop = 4 / (60 * droop_percent / 100)
    run = frames(scenario(
        tmp_path, [{"id": 1, "load_mw": 1}, {"id": 2, "load_mw": 3}], [line(1, 2, x_pu)],
        [unit(name, bus, "gfm", 2, droop_mw_per_hz=droop) for name, bus in (("A", 1), ("B", 2))],
        [inject(0, 1, -0.4)], plant=plant, duration_s=3))
    assert course(run, "units", "B", "output_mw")[-20:] == pytest.approx(2.2, abs=2e-3)


@pytest.mark.parametrize("kind", ["gfm", "gfl"])
def test_an_inverter_keeps_to_its_current_limit(tmp_path, kind):
    def peak_current(limit_pu):
        small = unit("S", 2, kind, 0.8, max_mw=1, rating_mva=1,
                     inverter={"current_limit_pu": limit_pu})
        path = scenario(tmp_path, [{"id": 1, "load_mw": 3}, {"id": 2}], [line(1, 2, 0.02)],
                        [unit("A", 1, "gfm", 2.2, max_mw=10), small], [inject(0, 1, -3)])
        columns = waveforms(path, [2], 0, 0.3)
        return max(np.abs(columns[f"bus2_i{phase}_pu"]).max() for phase in "abc")

    # The limit is on the bridge's current; the filter's capacitor adds up to 0.1 p.u.
    assert 0.95 < peak_current(1) < 1.1
    assert peak_current(10) > 1.3


def volt_var_run(folder, plant, volt_var, events, duration_s=3):
    """L supports bus 2, which lies 0.05 p.u. behind a held 1 p.u. Both start at 1 p.u."""
    units = [unit("A", 1, "gfm", 0, min_mw=-4, max_mw=40),
             unit("L", 2, "gfl", 0, rating_mva=4, droop_mw_per_hz=1e-6, volt_var=volt_var)]
    return frames(scenario(folder, [{"id": 1}, {"id": 2}], [line(1, 2, 0.05, r_pu=0.02)], units,
                           events, plant=plant, duration_s=duration_s, telemetry_ms=20))


@pytest.mark.parametrize("plant", NONLINEAR)
@pytest.mark.parametrize("mw", [-2, 2])
def test_volt_var_settles_on_its_droop_line(tmp_path, plant, mw):
    last = volt_var_run(tmp_path, plant, {"droop_pu": 0.1, "response_s": 0.5},
                        [inject(0, 2, mw)], 2)[-1]
    voltage, reactive = last["buses"]["2"]["voltage_pu"], last["units"]["L"]["reactive_mvar"]
    assert reactive == pytest.approx(4 * (1 - voltage) / 0.1, abs=2e-3)
    assert abs(voltage - (0.02 + 0.05j) * (mw - 1j * reactive) / voltage) == pytest.approx(
        1, abs=3e-4)


def test_volt_var_closes_its_loop_at_the_rate_that_the_grid_gives_it(tmp_path):
    # The loop's gain is 0.05 * 4 / 0.05, so the time constant is 10 s / (1 + 4).
    run = volt_var_run(tmp_path, "ac", {"response_s": 10}, [inject(0, 2, -0.2)], 20)
    reactive = [at(run, time_s)["units"]["L"]["reactive_mvar"] for time_s in (2, 20)]
    assert reactive[0] / reactive[1] == pytest.approx(1 - np.exp(-1), abs=0.02)


@pytest.mark.parametrize("limits, lowest, highest", [
    ({"min_mvar": -0.1, "max_mvar": 0.2}, -0.1, 0.2),
    ({"min_mvar": 0.1, "max_mvar": 0.2}, 0, 0.2),
], ids=["within", "starting below"])
def test_volt_var_stops_at_its_limits_and_does_not_wind_up(tmp_path, limits, lowest, highest):
    run = volt_var_run(tmp_path, "ac", limits, [inject(1, 2, -2), inject(11, 2, 4)], 12)
    assert [at(run, time_s)["units"]["L"]["reactive_mvar"] for time_s in (1, 11, 12)] == (
        pytest.approx([0, highest, lowest], abs=1e-3))


def setpoints_at(run, *times_s):
    return [at(run, time_s)["units"]["G"]["setpoint_mw"] for time_s in times_s]


def agc_run(folder, plant, agc, events, duration_s):
    units = [unit("A", 1, "gfm", 1), unit("G", 2, "sg", 1, agc=agc, machine=QUICK_GOVERNOR)]
    return frames(scenario(folder, LOADED, [line(1, 2, 0.05)], units, [inject(0, 2, -1), *events],
                           plant=plant, duration_s=duration_s, telemetry_ms=100))


@pytest.mark.parametrize("plant", PLANTS)
def test_the_agc_waits_then_ramps_and_stops_at_its_limit(tmp_path, plant):
    agc = {"start_s": 1, "ramp_mw_per_s": 0.1, "max_mw": 1.3, "integral_per_s": 1}
    run = agc_run(tmp_path, plant, agc, [], 6)
    assert setpoints_at(run, 1, 2, 3, 6) == pytest.approx([0, 0.1, 0.2, 0.3])
    assert run[-1]["buses"]["1"]["frequency_hz"] == pytest.approx(60 - 0.7 / 20, abs=3e-4)


def test_the_agc_obeys_the_units_limit_without_winding_up_and_restarts_after_a_trip(tmp_path):
    events = [{"at_s": 20, "limits": {"unit": "G", "max_mw": 1.5}}, inject(100, 2, 1),
              trip(150, unit="G"), inject(150, 2, -0.2), reclose(160, unit="G")]
    run = agc_run(tmp_path, "linear", {"integral_per_s": 1}, events, 200)
    assert setpoints_at(run, 20, 20.1, 110, 155, 200) == pytest.approx(
        [1, 0.5, 0, 0, 0.2], abs=2e-3)


@pytest.mark.parametrize("kind, data, message", [
    ("gfm", {"machine": {}}, 'machine: does not apply to a unit of kind "gfm"'),
    ("sg", {"inverter": {}}, 'inverter: does not apply to a unit of kind "sg"'),
    ("gfl", {"volt_var": {"min_mvar": 1, "max_mvar": 0}}, "volt_var: min_mvar (1) is above"),
    ("sg", {"rating_mva": 3}, "rating_mva: 3 is less than"),
    ("sg", {"agc": {}, "controlled": True}, "controlled: must be false"),
    ("sg", {"agc": {"min_mw": 3, "max_mw": 2}}, "agc: min_mw (3) is above max_mw (2)"),
    ("sg", {"machine": {"leakage_x_pu": 0.3}}, "machine.leakage_x_pu: 0.3 must be below"),
    ("sg", {"machine": {"q": {"transient_x_pu": 2}}}, "machine.q.transient_x_pu: 2 must lie"),
])
def test_bad_unit_data_is_named(tmp_path, kind, data, message):
    path = scenario(tmp_path, LOADED, FEEDER, [unit("A", 1, kind, 2, **data)])
    assert f"units[0].{message}" in ofcnet("sim", path, status=2).stderr
