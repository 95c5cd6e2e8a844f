"""The operating point that the AC and EMT plants start from."""

import csv
import re

import numpy as np
import pytest

from harness import frames, ofcnet, public_data, write_json
from plant.grids import NONLINEAR, line, scenario, unit


def start_of(path, plant="ac"):
    return frames(path, {"plant": plant, "duration_s": 0.02})[0]


def start_of_case(folder, case):
    document = {"grid": str(case), "control": {"law": "droop"}}
    return start_of(write_json(folder / "case.json", document))


def phasor(size, angle_deg):
    return float(size) * np.exp(1j * np.radians(float(angle_deg)))


def voltages(frame):
    return {name: phasor(bus["voltage_pu"], bus["angle_deg"])
            for name, bus in frame["buses"].items()}


def largest_gap(frame, expected):
    """Between complex voltages, with the first bus of each set at angle 0."""
    ours = voltages(frame)
    first = expected[next(iter(ours))]
    gap = max(abs(voltage - expected[name] * abs(first) / first) for name, voltage in ours.items())
    print(f"largest gap {gap:.1e} p.u.")
    return gap


def solved_table(name):
    with public_data(f"matpower-solved/soln9_pf_{name}.csv").open() as file:
        return list(csv.DictReader(file))


def test_matches_the_solution_that_matpower_found(tmp_path):
    frame = start_of_case(tmp_path, public_data("matpower-solved/t_case9_pfv2.m"))
    expected = {row["bus_i"]: phasor(row["Vm"], row["Va"]) for row in solved_table("bus")}
    assert largest_gap(frame, expected) < 1e-6

    branches = solved_table("branch")
    assert [each["flow_mw"] for each in frame["lines"].values()] == pytest.approx(
        [(float(row["Pf"]) - float(row["Pt"])) / 2 for row in branches], abs=1e-4)
    assert frame["losses_mw"] == pytest.approx(
        sum(float(row["Pf"]) + float(row["Pt"]) for row in branches), abs=1e-4)
    assert [each["reactive_mvar"] for each in frame["units"].values()] == pytest.approx(
        [float(row["Qg"]) for row in solved_table("gen")], abs=1e-4)


@pytest.mark.parametrize("name, tolerance", [
    ("case39", 1e-5), ("case_ACTIVSg200", 1e-3), ("case_ACTIVSg2000", 1e-3)])
def test_matches_the_voltages_stored_in_a_case(tmp_path, name, tolerance):
    case = public_data(f"matpower/{name}.m")
    table = re.search(r"^mpc\.bus = \[\n(.*?)\n\];", case.read_text("latin-1"), re.S | re.M)[1]
    stored = {row[0]: phasor(row[7], row[8]) for row in map(str.split, table.splitlines())}
    assert largest_gap(start_of_case(tmp_path, case), stored) < tolerance


@pytest.mark.parametrize("plant", NONLINEAR)
def test_a_tap_and_a_phase_shifter_follow_their_closed_form_and_stay_at_rest(tmp_path, plant):
    tap, shift_deg, x_pu, flow_mw = 1.1, 150, 0.1, 2
    path = scenario(tmp_path, [{"id": 1}, {"id": 2, "load_mw": 3}],
                    [line(1, 2, x_pu, tap=tap, shift_deg=shift_deg)],
                    [unit("A", 1, "gfm", flow_mw, voltage_pu=1.05), unit("B", 2, "sg", 1)])
    behind = 1.05 / tap
    across = np.arcsin(flow_mw * x_pu / behind)
    run = frames(path, {"plant": plant, "duration_s": 0.5})
    for frame in (run[0], run[-1]):
        assert frame["buses"]["2"]["angle_deg"] == pytest.approx(-shift_deg - np.degrees(across))
        assert frame["units"]["A"]["reactive_mvar"] == pytest.approx(
            behind * (behind - np.cos(across)) / x_pu)


def test_units_that_hold_a_voltage_share_the_reactive_power_by_rating(tmp_path):
    frame = start_of(scenario(
        tmp_path, [{"id": 1, "load_mw": 3, "load_mvar": 2, "shunt_mvar": 0.5}], [],
        [unit("A", 1, "gfm", 1, rating_mva=4), unit("B", 1, "gfl", 1, q0_mvar=0.3),
         unit("C", 1, "gfl", 1, rating_mva=12, voltage_pu=1.02)]))
    shared = 2 - 0.3 - 0.5 * 1.02**2
    assert frame["buses"]["1"]["voltage_pu"] == pytest.approx(1.02)
    assert [each["reactive_mvar"] for each in frame["units"].values()] == pytest.approx(
        [shared / 4, 0.3, shared * 3 / 4])


@pytest.mark.parametrize("x_pu, data, message", [
    (0.5, {}, r"power flow has no solution.* bus \d.* lines cannot carry"),
    (0.1, {"voltage_pu": 0.75, "load_mvar": 0.5}, r"leaves bus 2 at 0\.\d+ p\.u\."),
    (0.01, {"rating_mva": 4, "load_mvar": 7}, r"unit A at bus 1 needs a current of"),
])
def test_a_grid_with_no_operating_point_says_where(tmp_path, x_pu, data, message):
    data = dict(data)
    buses = [{"id": 1}, {"id": 2, "load_mw": 2, "load_mvar": data.pop("load_mvar", 0)}]
    path = scenario(tmp_path, buses, [line(1, 2, x_pu)], [unit("A", 1, "gfm", 2, **data)],
                    plant="emt")
    assert re.search(message, ofcnet("sim", path, status=1).stderr)
