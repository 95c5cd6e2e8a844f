"""Imported cases stay up on the AC plant, or fail with a cause."""

import re

import numpy as np
import pytest
from scipy.optimize import root

from harness import ROOT, THOROUGH, ofcnet, parse, public_data, sim, write_json
from plant.grids import inject, trip

CASES = ROOT / "tests/readers/cases"
MATPOWER = ["case4_dist", "case9", "case14", "case24_ieee_rts", "case30pwl", "case33bw", "case39",
            "case89pegase", "case118", "case_ACTIVSg200", "case300", "pglib_opf_case500_goc"]
PSSE = ["118_PTIv33", "11BUS_KUNDUR", "240busWECC_2018_PSS32_fixed_shunts",
        "240busWECC_2018_PSS_fixedshunt", "IEEE_14_bus_rev35", "IEEE_14_bus_whitespaceAsDelimiter",
        "RawCaseWithSpecialCharacters", "TVC_System_32", "TwoWindingsTransformerPhase", "case24",
        "case3_2wtf_vmon0", "case4_3wtf_vnom0_cw2", "case4_3wtf_vnom0_cw3", "remoteControl",
        "three_winding_test_2", "two_winding_mag_test"]
UP_TO_500_BUSES = [*(f"matpower/{name}.m" for name in MATPOWER), "matpower-solved/t_case9_pfv2.m",
                   *(f"psse/{name}.raw" for name in PSSE), "psse/Illinois200.RAW",
                   "psse/twoTerminalDc.raw --island 1"]
HARDEST_TRIPS = [{"line": name} for name in ("10-32", "15-16", "21-22", "22-35", "29-38")]


def imported(case, *options):
    return parse(ofcnet("import", case, "--out", "-", *options).stdout)


def on_ac(folder, grid, events=(), **keys):
    return write_json(folder / "run.json",
                      {"grid": grid, "plant": "ac", "events": list(events), **keys})


def forming_buses(grid):
    return [unit["bus"] for unit in grid["units"] if unit["kind"] == "gfm"]


def test_each_of_two_areas_gets_a_grid_forming_unit_and_is_restored(tmp_path):
    grid = imported(CASES / "two_areas_equal_units.m")
    west, east = forming_buses(grid)
    assert west <= 2 < east
    assert sim(on_ac(tmp_path, grid))["peak_frequency_error_hz"] < 1e-9
    assert sim(on_ac(tmp_path, grid, [inject(1, 4, -32)], duration_s=60))["outcome"] == "restored"


def test_volt_var_takes_the_cases_limits_and_slows_with_the_weakness_of_the_grid(tmp_path):
    # With G1 alone forming, 6 p.u. from each other unit passes its 0.12 / 6 p.u. and the lines.
    units = imported(CASES / "two_areas_equal_units.m", "--gfm-share", 0)["units"]
    weakness = np.cumsum([18 * (0.02 + 0.02), 12 * 0.3, 6 * 0.02])
    assert [unit.get("volt_var") for unit in units] == [None] + [
        {"response_s": np.ceil(4 * each), "min_mvar": -500, "max_mvar": 500} for each in weakness]


def test_a_slack_far_from_balance_names_the_option_that_cures_it(tmp_path):
    case = CASES / "slack_far_from_balance.m"
    assert re.search("no solution.* slack bus 1 .* 1500 MW.* --rebalance",
                     ofcnet("sim", on_ac(tmp_path, str(case)), status=1).stderr)
    assert sim(on_ac(tmp_path, imported(case, "--rebalance")))["peak_frequency_error_hz"] < 1e-9


@pytest.mark.parametrize("words", UP_TO_500_BUSES)
def test_a_public_case_rests(words, tmp_path):
    """A nudge of 1 W would grow if the case were unstable."""
    name, *options = words.split()
    grid = imported(public_data(name), *options)
    path = on_ac(tmp_path, grid, [inject(0, grid["slack_bus"], 1e-6)],
                 duration_s=30 if THOROUGH else 5)
    assert sim(path)["peak_frequency_error_hz"] < 1e-5


@pytest.fixture(scope="module")
def case39():
    return imported(public_data("matpower/case39.m"))


def test_case39_is_restored_after_the_trip_of_line_16_17(case39, tmp_path):
    path = on_ac(tmp_path, case39, [trip(1, line="16-17")], duration_s=60)
    assert sim(path)["outcome"] == "restored"


def test_case39_survives_every_trip_but_that_of_its_largest_unit(case39, tmp_path):
    targets = [{"line": f"{line['from']}-{line['to']}"} for line in case39["lines"]]
    targets += [{"unit": unit["name"]} for unit in case39["units"] if unit["name"] != "G10"]
    for target in targets if THOROUGH else HARDEST_TRIPS:
        path = on_ac(tmp_path, case39, [trip(0, **target)], duration_s=120 if THOROUGH else 10)
        assert not sim(path).get("failure"), target


def admittance_matrix(grid):
    matrix = np.zeros((len(grid["buses"]),) * 2, complex)
    for line in grid["lines"]:
        ends = np.array([line["from"], line["to"]]) - 1
        series, tap = 1 / complex(line.get("r_pu", 0), line["x_pu"]), line.get("tap", 1)
        own = series + 0.5j * line.get("b_pu", 0)
        matrix[np.ix_(ends, ends)] += [[own / tap**2, -series / tap], [-series / tap, own]]
    return matrix


def largest_loss_of(grid, lost):
    """The share of a unit's output that a power flow can do without, by continuation.

    The other units hold their voltages with no reactive limit, and share the loss by droop.
    """
    matrix, count = admittance_matrix(grid), len(grid["buses"])
    fixed = np.array([-complex(bus.get("load_mw", 0), bus.get("load_mvar", 0))
                      for bus in grid["buses"]])
    held, droop = np.zeros(count), np.zeros(count)
    for unit in grid["units"]:
        fixed[unit["bus"] - 1] += unit["p0_mw"]
        if unit is not lost:
            held[unit["bus"] - 1] = unit["voltage_pu"]
            droop[unit["bus"] - 1] = unit["droop_mw_per_hz"]

    def mismatch(unknowns, share):
        size, angle, fall_hz = unknowns[:count], unknowns[count:-1], unknowns[-1]
        voltage = size * np.exp(1j * angle)
        power = fixed + droop * fall_hz
        power[lost["bus"] - 1] -= share * lost["p0_mw"]
        gap = power / grid["base_mva"] - voltage * np.conj(matrix @ voltage)
        return np.r_[gap.real, np.where(held > 0, size - held, gap.imag), angle[0]]

    unknowns = np.r_[np.ones(count), np.zeros(count + 1)]
    for share in np.linspace(0, 1, 21):
        unknowns = root(mismatch, unknowns, args=share).x
        if np.abs(mismatch(unknowns, share)).max() > 1e-6:
            return share - 0.05
    return 1


def test_case39_has_no_operating_point_without_its_largest_unit(case39, tmp_path):
    ninth, tenth = case39["units"][8:]
    assert largest_loss_of(case39, ninth) == 1
    assert largest_loss_of(case39, tenth) == pytest.approx(0.9)

    path = on_ac(tmp_path, case39, [trip(0, unit="G10")], duration_s=10)
    assert re.search("collapse: bus 39 .*physics.loads", sim(path, status=1)["failure"])
    assert not sim(path, {"physics.loads": "impedance"}).get("failure")
