"""Breakers, islands, and the ways in which a grid fails."""

import random
import re

import numpy as np
import pytest

from harness import THOROUGH, frames, ofcnet, parse, sim
from plant.grids import NONLINEAR, PLANTS, at, course, inject, line, reclose, scenario, trip, unit

BUSES = [{"id": 1, "load_mw": 1}, {"id": 2, "load_mw": 1, "load_mvar": 0.2},
         {"id": 3, "load_mw": 2, "load_mvar": 0.3}, {"id": 4, "load_mw": 1}]
CHAIN = [line(1, 2, 0.04, b_pu=0.02), line(2, 3, 0.04, shift_deg=30), line(3, 4, 0.04, b_pu=0.02)]


def chain(folder, plant, events, duration_s, kind="gfm"):
    machine = {"machine": {"governor": {"valve_s": 0.05, "lead_s": 7}}} if kind == "sg" else {}
    units = [unit("A", 1, "gfm", 2.5), unit("B", 4, kind, 1.5, **machine), unit("L", 3, "gfl", 1)]
    return scenario(folder, BUSES, CHAIN, units, events, plant=plant, duration_s=duration_s)


def deviations_hz(frame):
    return [bus["frequency_hz"] - 60 for bus in frame["buses"].values()]


def assert_as_at_the_start(run):
    assert deviations_hz(run[-1]) == pytest.approx([0] * 4, abs=5e-4)
    assert [each["output_mw"] for each in run[-1]["units"].values()] == pytest.approx(
        [2.5, 1.5, 1], abs=0.01)
    for name, bus in run[0]["buses"].items():
        assert run[-1]["buses"][name]["voltage_pu"] == pytest.approx(bus["voltage_pu"], abs=5e-3)


@pytest.mark.parametrize("plant", PLANTS)
def test_islands_find_their_own_frequencies_and_close_in_phase(tmp_path, plant):
    run = frames(chain(tmp_path, plant, [trip(0.1, line="2-3"), reclose(6, line="2-3")], 9))
    assert deviations_hz(at(run, 6)) == pytest.approx([0.05, 0.05, -0.025, -0.025], abs=1e-4)
    # They have drifted 160 degrees apart; closing across that would send megawatts.
    assert np.abs(course(run, "lines", "2-3", "flow_mw")).max() < 0.7
    assert_as_at_the_start(run)


@pytest.mark.parametrize("plant", PLANTS)
@pytest.mark.parametrize("kind", ["gfm", "sg"])
@pytest.mark.parametrize("first, second", [({"line": "2-3"}, {"unit": "B"}),
                                           ({"unit": "B"}, {"line": "2-3"})],
                         ids=["fed by a line", "from black"])
def test_an_island_dies_and_comes_back(tmp_path, plant, kind, first, second):
    events = [inject(0, 4, 0.2), trip(0.2, line="2-3"), trip(0.2, unit="B"),
              reclose(1, **first), reclose(3, **second), inject(3, 4, -0.2)]
    run = frames(chain(tmp_path, plant, events, 10, kind))
    dead = at(run, 0.9)
    assert [bus["voltage_pu"] > 0 for bus in dead["buses"].values()] == [True, True, False, False]
    assert dead["units"]["L"]["output_mw"] == dead["lines"]["3-4"]["flow_mw"] == 0
    assert at(run, 2.9)["buses"]["3"]["voltage_pu"] > 0.9
    assert_as_at_the_start(run)


@pytest.mark.parametrize("plant", NONLINEAR)
@pytest.mark.parametrize("seed", range(40 if THOROUGH else 4))
def test_after_any_switching_the_grid_returns_to_its_start(tmp_path, plant, seed):
    choose = random.Random(seed)
    targets = [{"line": name} for name in ("1-2", "2-3", "3-4")]
    targets += [{"unit": name} for name in "ABL"]
    events = [choose.choice([trip, reclose])(choose.randrange(21) / 10, **choose.choice(targets))
              for _ in range(12)]
    path = chain(tmp_path, plant, [*events, {"at_s": 2.2, "heal": {"everything": True}}], 7)
    assert_as_at_the_start(frames(path, {"physics.loads": "impedance"}))


@pytest.mark.parametrize("plant", NONLINEAR)
def test_a_ramp_from_nothing_is_smooth_while_its_inverter_grows(tmp_path, plant):
    run = frames(chain(tmp_path, plant, [inject(0, 2, 2, ramp_s=2)], 2))
    total_mw = sum(course(run, "units", name, "output_mw") for name in "ABL")
    assert np.diff(total_mw)[10:] == pytest.approx(-0.02, abs=1e-3)


def failure_of(path):
    """Checks that a failed run's telemetry stays valid JSON, and returns its last words."""
    done = ofcnet("sim", path, "--json", "--telemetry", "-", status=1)
    *_, summary = map(parse, done.stdout.splitlines())
    assert summary["outcome"] == "diverged"
    assert summary["frequency_error_hz"] is not None
    assert summary["failure"] in done.stderr
    return summary["failure"]


@pytest.mark.parametrize("plant", NONLINEAR)
def test_a_voltage_collapse_ends_the_run(tmp_path, plant):
    # The line that is left carries at most 1 / (2 x) = 1.67 MW at unity power factor.
    path = scenario(tmp_path, [{"id": 1}, {"id": 7, "load_mw": 2}],
                    [line(1, 7, 0.1), line(1, 7, 0.3)], [unit("A", 1, "gfm", 2)],
                    [trip(1, line="1-7#1")], plant=plant)
    assert re.match(r"at 1\.[5-9]\d* s: voltage collapse: bus 7 .*physics\.loads", failure_of(path))


def test_a_collapse_names_each_cure_that_is_left(tmp_path):
    # The line that is left carries 1.67 MW without support, and 3.3 MW if both ends hold 1 p.u.
    def supported_by(**keys):
        return scenario(
            tmp_path, [{"id": 1}, {"id": 7, "load_mw": 1.75}], [line(1, 7, 0.1), line(1, 7, 0.3)],
            [unit("A", 1, "gfm", 1.75), unit("L", 7, "gfl", 0, droop_mw_per_hz=0.01, **keys)],
            [trip(1, line="1-7#1")], plant="ac", physics={"load_recovery_s": 0.3}, duration_s=10)

    assert 'no voltage support (1 here). Give them "volt_var"' in failure_of(supported_by())
    assert "reactive limit (1 here). Raise their volt_var.max_mvar" in failure_of(
        supported_by(volt_var={"max_mvar": 0.01}))
    assert not sim(supported_by(volt_var={"max_mvar": 1})).get("failure")
    assert not sim(supported_by(), {"physics.loads": "impedance"}).get("failure")


def test_a_weak_grid_names_the_unit_that_should_form_it(tmp_path):
    def with_far_unit(kind):
        return scenario(
            tmp_path, [{"id": 1, "load_mw": 4}, {"id": 2}], [line(1, 2, 0.3)],
            [unit("A", 1, "gfm", 1), unit("Near", 1, "gfl", 1, droop_mw_per_hz=1),
             unit("Far", 2, kind, 2, droop_mw_per_hz=100, voltage_pu=1)],
            [inject(0, 1, -0.01)], plant="ac", duration_s=5)

    assert re.search("too weak .* Far is shaken most.*--gfm-share",
                     failure_of(with_far_unit("gfl")))
    assert not sim(with_far_unit("gfm")).get("failure")


@pytest.mark.parametrize("plant", NONLINEAR)
@pytest.mark.parametrize("kind", ["gfm", "sg"])
def test_a_loss_of_synchronism_ends_the_run(tmp_path, plant, kind):
    # The line that is left carries at most 1 / x = 1 MW of the 3.
    path = scenario(tmp_path, [{"id": 1}, {"id": 2, "load_mw": 4}],
                    [line(1, 2, 0.1), line(1, 2, 1)],
                    [unit("A", 1, kind, 3), unit("B", 2, "gfm", 1, max_mw=10)],
                    [trip(1, line="1-2#1")], plant=plant)
    assert re.match(r"at [1-4][.\d]* s: loss of synchronism: .*(line 1-2#2|unit A).*cannot carry",
                    failure_of(path))


@pytest.mark.parametrize("plant", NONLINEAR)
@pytest.mark.parametrize("mw", [-30, 1e9])
def test_an_impossible_injection_ends_the_run(tmp_path, plant, mw):
    path = chain(tmp_path, plant, [inject(1, 2, mw)], 5)
    assert re.match(r"at 1[.\d]* s: .*(bus|line) \d", failure_of(path))


def test_a_lasting_overvoltage_ends_the_run(tmp_path):
    # With the first line gone, the capacitor raises its bus to 1 / (1 - 0.3 * 2) = 2.5 p.u.
    path = scenario(tmp_path, [{"id": 1, "load_mw": 1}, {"id": 2, "shunt_mvar": 2}],
                    [line(1, 2, 0.02), line(1, 2, 0.3)], [unit("A", 1, "gfm", 1)],
                    [trip(1, line="1-2#1")], plant="ac")
    assert re.match(r"at 1\.5\d* s: overvoltage: bus 2 is at 2\.50 ", failure_of(path))


def test_a_solution_that_runs_away_ends_the_run(tmp_path):
    path = scenario(tmp_path, [{"id": 1}, {"id": 2, "load_mw": 1}],
                    [line(1, 2, 0.01, r_pu=-0.5), line(1, 2, 0.01, r_pu=0.001)],
                    [unit("A", 1, "gfm", 1)], [inject(0, 2, 0.1)], plant="emt",
                    control={"law": "droop", "tick_ms": 500})
    assert re.match(r"at 0\.5 s: the solution is unstable: the voltage at bus \d.*"
                    r"negative resistance, such as that of line 1-2#1", failure_of(path))
    text = ofcnet("waveforms", path, "--bus", 2, "--to-s", 0.5, "--from-s", 0, status=1).stdout
    assert not re.search("nan|inf", text)


@pytest.mark.parametrize("plant", PLANTS)
def test_the_angle_jump_at_a_tripped_units_bus_is_no_runaway(plant):
    summary = sim("local", {"plant": plant, "control.tick_ms": 1, "duration_s": 0.2,
                            "events": [trip(0.1, unit="IBR10")]})
    assert summary["peak_frequency_error_hz"] < 0.2
