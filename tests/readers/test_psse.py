"""PSS/E's RAW and DYR files. peers.py made the other programs' figures in peers.json."""

import json
import math
import random
import re

import numpy as np
import pytest

from harness import ROOT, THOROUGH, frames, ofcnet, parse, public_data, sim, write_json
from readers import peers

SEEDS = ROOT / "tests/fuzz/seeds"
CODES = SEEDS / "raw/codes33.raw"
DEVICES = SEEDS / "raw/devices.raw"
MAPPED = SEEDS / "dyr/mapped.dyr"
OTHERS = SEEDS / "dyr/others.dyr"
PEERS = json.loads((ROOT / "tests/readers/peers.json").read_text())
SOLVED_CASES = [
    "11BUS_KUNDUR.raw", "TVC_System_32.raw", "240busWECC_2018_PSS32_fixed_shunts.raw",
    "118_PTIv33.raw", "case24.raw", "IEEE_14_bus_rev35.raw",
    "IEEE_14_bus_whitespaceAsDelimiter.raw", "TwoWindingsTransformerPhase.raw",
    "remoteControl.raw", "Illinois200.RAW",
]


def imported(case, *options):
    return parse(ofcnet("import", case, "--out", "-", *options).stdout)


def without_notes(grid):
    return grid | {"notes": []}


def by(key, rows):
    return {row[key]: row for row in rows}


def has_note(grid, pattern):
    return any(re.search(pattern, note) for note in grid["notes"])


def edited(tmp_path, source, old, new):
    text = source.read_text()
    assert old in text
    path = tmp_path / f"edited{source.suffix}"
    path.write_text(text.replace(old, new, 1))
    return path


def largest_gap(case, expected, tmp_path):
    """Between the start on `ac` and complex voltages, with the first bus of both at angle 0."""
    scenario = {"grid": str(case), "plant": "ac", "duration_s": 0.02, "control": {"law": "droop"}}
    buses = frames(write_json(tmp_path / "start.json", scenario))[0]["buses"]
    ours, theirs = np.array([[(buses[name]["voltage_pu"], buses[name]["angle_deg"]), voltage]
                             for name, voltage in expected.items()]).transpose(1, 2, 0)
    ours, theirs = (size * np.exp(1j * np.radians(angle - angle[0]))
                    for size, angle in (ours, theirs))
    print(f"largest gap {abs(ours - theirs).max():.1e} p.u.")
    return abs(ours - theirs).max()


@pytest.mark.parametrize("name", SOLVED_CASES)
def test_solved_case_starts_at_its_stored_voltages(name, tmp_path):
    case = public_data(f"psse/{name}")
    rows = re.findall(r"^ *(\d+)[, ]+'.*'(.*)", case.read_text(encoding="latin-1"), re.M)
    stored = {}
    for bus, rest in rows:
        if bus in stored:
            break  # the loads have begun
        stored[bus] = [float(cell) for cell in rest.replace(",", " ").split()[5:7]]
    assert len(stored) == len(imported(case)["buses"])
    assert largest_gap(case, stored, tmp_path) < 2e-3


@pytest.mark.parametrize("name", peers.OWN_CASES + peers.PUBLIC_CASES)
def test_transformers_give_the_power_flow_of_pypowsybl(name, tmp_path):
    case = peers.SEEDS / name if name in peers.OWN_CASES else public_data(f"psse/{name}")
    assert largest_gap(case, PEERS[name], tmp_path) < 1e-4


def test_kundurs_system_swings_as_in_andes(tmp_path):
    grid = imported(public_data("psse/11BUS_KUNDUR.raw"),
                    "--dyr", public_data("psse/11BUS_KUNDUR_TGOV.dyr"))
    run = frames(write_json(tmp_path / "step.json", {
        "grid": grid, "plant": "ac", "physics": {"loads": "impedance"},
        "control": {"law": "droop"}, "duration_s": peers.DURATION_S, "telemetry_ms": 20,
        "events": [{"at_s": peers.STEP_AT_S,
                    "inject": {"bus": peers.STEP_BUS, "mw": -peers.STEP_MW}}]}))
    ours = peers.swing_figures(
        np.array([frame["time_s"] for frame in run]),
        np.array([[frame["buses"][bus]["frequency_hz"] - 60 for bus in "1234"] for frame in run]))
    print(ours, PEERS["kundur"])
    assert ours["nadirs_hz"] == pytest.approx(PEERS["kundur"]["nadirs_hz"], rel=0.02)
    assert ours["inter_area_hz"] == pytest.approx(PEERS["kundur"]["inter_area_hz"], rel=0.03)


def test_generated_scenario_for_kundurs_system_is_restored(tmp_path):
    ofcnet("import", public_data("psse/11BUS_KUNDUR.raw"), "--dyr",
           public_data("psse/11BUS_KUNDUR_TGOV.dyr"), "--scenario", "step.json", cwd=tmp_path)
    summary = sim(tmp_path / "step.json", {"plant": "ac", "control.law": "nodal"})
    assert summary["outcome"] == "restored"


def test_nodal_restores_a_step_on_the_wecc_case(tmp_path):
    ofcnet("import", public_data("psse/240busWECC_2018_PSS32_fixed_shunts.raw"), "--dyr",
           public_data("psse/240busWECC_2018_PSS.dyr"), "--scenario", "step.json", "--out",
           "grid.json", cwd=tmp_path)
    kinds = [unit["kind"] for unit in parse((tmp_path / "grid.json").read_text())["units"]]
    assert (kinds.count("sg"), kinds.count("gfl")) == (103, 37)
    summary = sim(tmp_path / "step.json", {"plant": "ac", "control.law": "nodal",
                                           "duration_s": 180 if THOROUGH else 30})
    assert summary["outcome"] == "restored"


@pytest.mark.parametrize("version", [32, 34, 35])
def test_every_version_gives_the_same_grid(version):
    grid = imported(SEEDS / f"raw/codes{version}.raw")
    assert without_notes(grid) == without_notes(imported(CODES))


def test_records_become_buses_lines_and_units():
    scenario = parse(ofcnet("import", CODES, "--scenario", "-", "--ratings", "b").stdout)
    grid = scenario["grid"]
    assert (grid["base_mva"], grid["nominal_hz"], grid["slack_bus"]) == (200, 50, 1)
    assert list(by("id", grid["buses"])) == [1, 2, 3, 4, 5, 6, 7, 10, 11], "two star points"
    assert grid["buses"][3] == {"id": 4, "load_mw": 60, "load_mvar": 15, "shunt_mvar": 10}
    assert list(by("name", grid["units"])) == ["G1_1", "G2_A", "G2_W"]
    assert [(line["from"], line["to"]) for line in grid["lines"][-2:]] == [(1, 11), (7, 11)]
    assert {limit["line"]: limit["max_mw"] for limit in scenario["line_limits"]} == {
        "1-2": 160, "3-4": 45}
    assert has_note(grid, "out of service: 1 buses, 2 branches, 1 generators")
    assert imported(CODES, "--nominal-hz", 60)["nominal_hz"] == 60


@pytest.mark.parametrize("status, buses", [(0, []), (1, [1, 7, 6]), (2, [1, 6]), (4, [7, 6])])
def test_status_of_three_windings(status, buses, tmp_path):
    lines = imported(edited(tmp_path, CODES, "'T', 3", f"'T', {status}"))["lines"]
    assert [line["from"] for line in lines if line["to"] == 11] == buses


def test_zip_load_has_its_power_and_slope_at_the_stored_voltage():
    buses = by("id", imported(DEVICES)["buses"])
    for voltage in (0.95, 0.951):
        assert buses[2]["load_mw"] + buses[2]["shunt_mw"] * voltage**2 == pytest.approx(
            100 + 40 * voltage + 30 * voltage**2, abs=1e-4)
        assert buses[2]["load_mvar"] - buses[2]["shunt_mvar"] * voltage**2 == pytest.approx(
            20 + 10 * voltage + 5 * voltage**2, abs=1e-4)
    assert buses[11] == {"id": 11, "load_mw": 50 - 8, "load_mvar": 10 - 2}


def test_dc_lines_become_injections():
    def bridge(mw, angle_deg):
        return pytest.approx(mw + 1j * abs(mw) * math.tan(math.radians(angle_deg)))

    def drawn(case):
        return {bus["id"]: bus.get("load_mw", 0) + 1j * bus.get("load_mvar", 0)
                for bus in imported(case)["buses"]}

    # 102.5 MW enter a line of 10 ohms whose far end is at 400 kV.
    ka = max(np.roots([10, 400, -102.5]))
    loads = drawn(DEVICES)
    assert [loads[3], loads[4]] == [bridge(102.5, 15), bridge(-400 * ka, 20)]
    # 0.2 kA from 200 kV lose 0.4 MW in the line, and the converter another 0.5.
    assert [loads[5], loads[6]] == pytest.approx([40.5, -39.6 - 29.7j])
    assert [loads[7], loads[8], loads[10]] == [bridge(60, 15), bridge(-25, 18), bridge(-35, 18)]


@pytest.mark.parametrize("control", ["1 10 -100 400", "2 10 250 400", "2 10 250 402.5 0 10"])
def test_other_ways_to_order_a_dc_line(control, tmp_path):
    buses = imported(edited(tmp_path, DEVICES, "1 10 102.5 400", control))["buses"]
    assert [buses[2]["load_mw"], buses[3]["load_mw"]] == pytest.approx([100.625, -100])


def test_rarer_records_are_used_or_named():
    grid = imported(DEVICES)
    assert grid["lines"][0] == {"from": 1, "to": 2, "r_pu": 0.005, "x_pu": 0.05}
    assert grid["lines"][-2] == {"from": 2, "to": 10, "x_pu": 0.0001}
    assert grid["lines"][-1]["x_pu"] == pytest.approx(0.1 * 0.9), "corrected at a ratio of 1.05"
    assert (grid["units"][0]["min_mw"], grid["units"][0]["max_mw"]) == (0, 400)
    for pattern in ["placeholder.*G1_1", "out of service.*POLE 2", "FACTS.*STATCOM", "GNE.*BOX",
                    "induction.*bus 2", "substation data", "tap changers.*bus 1"]:
        assert has_note(grid, pattern), pattern


@pytest.mark.parametrize("fields, limits", [
    ("100", (0, 212.5)), ("2e4 0 1 0 0 1 1 100 15000 50", (50, 15000)),
    ("400 0 1 0 0 1 1 100 9900 -9900", (0, 400)), ("400 0 1 0 0 1 1 100 20 300", (20, 300)),
])
def test_limits_that_are_placeholders_or_swapped(fields, limits, tmp_path):
    unit = imported(edited(tmp_path, DEVICES, "1.02 0 0 400", f"1.02 0 0 {fields}"))["units"][0]
    assert (unit["min_mw"], unit["max_mw"]) == limits


def test_file_with_no_version_is_read_as_33(tmp_path):
    grid = imported(edited(tmp_path, CODES, ", 33, 0, 0, 50.0", ",,,, 50"))
    assert without_notes(grid) == without_notes(imported(CODES))
    assert has_note(grid, "no version")


def dynamic_units(tmp_path, dyr, *options, case=CODES):
    """The seeds call the second machine 1, where the case calls it A."""
    grid = imported(edited(tmp_path, case, "2, 'A'", "2, '1'"), "--dyr", dyr, *options)
    return grid, by("name", grid["units"])


def test_our_own_models_are_taken_whole(tmp_path):
    grid, units = dynamic_units(tmp_path, MAPPED)
    assert [unit["kind"] for unit in units.values()] == ["sg", "gfl", "gfl"]
    assert units["G1_1"]["rating_mva"] == 250
    assert units["G1_1"]["droop_mw_per_hz"] == pytest.approx(250 / 0.04 / 50)
    assert units["G1_1"]["machine"] == {
        "inertia_s": 4.5, "damping_pu": 0, "r_pu": 0.003, "leakage_x_pu": 0.15,
        "subtransient_x_pu": 0.24,
        "d": {"x_pu": 1.9, "transient_x_pu": 0.32, "transient_s": 7, "subtransient_s": 0.04},
        "q": {"x_pu": 1.8, "transient_x_pu": 0.5, "transient_s": 0.6, "subtransient_s": 0.06},
        "exciter": {"gain": 150, "lead_s": 1.6, "lag_s": 8, "field_s": 0.05, "ceiling_pu": 4},
        "governor": {"valve_s": 0.3, "lead_s": 2, "lag_s": 6}}
    assert not has_note(grid, "GENROU|SEXS|TGOV1")
    assert has_note(grid, "no known model are inverters.*: G2_1$")

    _, units = dynamic_units(tmp_path, MAPPED, "--machines")
    assert [unit["kind"] for unit in units.values()] == ["sg", "sg", "gfl"]


def test_other_models_give_inertia_and_droop_and_are_listed(tmp_path):
    grid, units = dynamic_units(tmp_path, OTHERS)
    assert [units[name]["machine"]["inertia_s"] for name in ("G1_1", "G2_1")] == [3, 5]
    assert [units[name]["droop_mw_per_hz"] for name in ("G1_1", "G2_1")] == pytest.approx(
        [25 * 250 / 50, 45 / 0.05 / 50])
    assert units["G2_1"]["machine"]["d"]["x_pu"] == 0.22, "the RAW file's source impedance"
    assert [units[name]["machine"]["damping_pu"] for name in ("G1_1", "G2_1")] == [1, 0.2]
    assert units["G2_W"]["kind"] == "gfl"
    for pattern in ["GENSAL: saturation", "GENSAL: Xl", "GENSAL: .*round",
                    "EXST1: replaced", "IEEEG1: replaced", "PSS2A: .*left out: at bus 1",
                    "TGOV1DU: the deadband", "TGOV1DU: the valve",
                    "valve_s .*G2_1 from 0", "no known exciter.*G2_1", "REGCAU1", "GENCLS of G3_1"]:
        assert has_note(grid, pattern), pattern

    scenario = {"grid": grid, "plant": "ac", "duration_s": 5, "control": {"law": "droop"}}
    summary = sim(write_json(tmp_path / "rest.json", scenario))
    assert [summary["lowest_frequency_hz"], summary["highest_frequency_hz"]] == pytest.approx(
        [50, 50], abs=1e-9)


def test_machine_beyond_its_base_keeps_its_physics(tmp_path):
    (tmp_path / "large").mkdir()
    case = edited(tmp_path / "large", CODES, "220.0, 10.0", "500.0, 10.0")
    unit = dynamic_units(tmp_path, MAPPED, case=case)[1]["G1_1"]
    assert unit["rating_mva"] * unit["machine"]["inertia_s"] == 250 * 4.5
    assert unit["machine"]["d"]["x_pu"] / unit["rating_mva"] == 1.9 / 250
    assert unit["droop_mw_per_hz"] == pytest.approx(250 / 0.04 / 50)


@pytest.mark.parametrize("damping", [1e-6, 2])
def test_machines_without_governors_follow_the_swing_equation(damping, tmp_path):
    (tmp_path / "bare.dyr").write_text(f"1 'GENCLS' 1 4 {damping} /\n2 'GENCLS' 1 5 {damping} /\n"
                                       f"2 GENCLS W 3 {damping} /")
    grid, units = dynamic_units(tmp_path, tmp_path / "bare.dyr")
    assert not any(unit.get("controlled", True) for unit in units.values())
    last = frames(write_json(tmp_path / "step.json", {
        "grid": grid, "plant": "ac", "duration_s": 5, "control": {"law": "droop"},
        "events": [{"at_s": 0, "inject": {"bus": 1, "mw": -5}}]}))[-1]
    inertia_mw_s, damping_mw = 2 * (4 * 250 + 5 * 120 + 3 * 60), damping * (250 + 120 + 60)
    fall_pu = 5 / damping_mw * -math.expm1(-5 * damping_mw / inertia_mw_s)
    assert 1 - last["frequency_hz"] / 50 == pytest.approx(fall_pu, rel=0.03)


@pytest.mark.parametrize("seed", range(12))
def test_any_way_of_saving_gives_the_same_grid(seed, tmp_path):
    dice = random.Random(seed)
    for source, gaps in [(CODES, [",", " ", "\t", " , "]), (MAPPED, [" ", ",", "\n", ",\n "])]:
        text = re.sub(r"(?<=\d),? +(?=[-\d])", lambda _: dice.choice(gaps), source.read_text())
        text = text.replace("'MILL'", dice.choice(["'MÜHLE'", '"M/L, 1"', "'MILL'S'"]))
        text = re.sub(r"/ end of .*", lambda _: dice.choice(["", "/ it's", "\n@! 1, 2"]), text)
        text = text.replace("\nQ\n", dice.choice(["", "\nq", "\nQ\n\x1a"]))
        text = text.replace("\n", ["\n", "\r\n", "\r"][seed % 3])
        encoding = ["utf-8", "utf-8-sig", "latin-1", "utf-16"][seed % 4]
        (tmp_path / source.name).write_bytes(text.encode(encoding))
    assert imported(tmp_path / CODES.name, "--dyr", tmp_path / MAPPED.name) == imported(
        CODES, "--dyr", MAPPED)


@pytest.mark.parametrize("source, old, new, message", [
    (CODES, ", 33,", ", 30,", "line 1: .*version 30, .*32 to 35"),
    (CODES, ", 33,", ", 36,", "line 1: .*version 36"),
    (CODES, ", 33,", ", 35,", "line 23: generator data of version 35"),
    (CODES, "0, 200.0", "1, 200.0", "line 1: IC is not 0"),
    (DEVICES, "0 100 35 0 0 60", "0 100", "line 4: .*no version"),
    (CODES, "2, 'SOUTH'", "1, 'SOUTH'", "line 5: bus data .*bus 1 appears twice"),
    (CODES, "'SOUTH'", "'SOUTH", "line 5: .*quote .* is not closed"),
    (CODES, "60.0", "6O.0", 'line 13: load data .*PL, field 6, must be a number, not "6O.0"'),
    (CODES, "60.0", "\x1b[31m60.0", r"byte \d+ is a terminal's escape code"),
    (CODES, "60.0", "1e999", "line 13: .*must be a number"),
    (CODES, "\n5, '1'", "\n8, '1'", "line 17: .*there is no bus 8"),
    (CODES, "'1', 2, 2, 2", "'1', 4, 2, 2", "line 36: transformer .*CW must be .* 1 to 3, not 4"),
    (CODES, "160000.0, 0.1", "160000.0, 0.001", "line 41: .*CZ 3"),
    (CODES, "'TOWN', 110.0", "'TOWN', 0", "line 39: .*bus 4 needs a base voltage"),
    (DEVICES, "102.5 400", "102.5 0", "line 38: two-terminal .*cannot carry"),
    (MAPPED, "0.0 0.0 / a", "0.0 / a", "line 2: GENROU: it has 13 parameters, but needs 14"),
    (MAPPED, "4.0 /", "4.0", 'line 4: no "/" ends this record before the TGOV1'),
    (MAPPED, "0.7 /", "0.7\n2 'SCRX' 1 0.1 /", 'line 6: no "/" ends this record before the SCRX'),
    (MAPPED, "0.7 /", "0.7", 'line 6: no "/" ends this record'),
    (MAPPED, "2 'REGCA1' W", "1 'REGCA1' 1", "line 6: .*G1_1 already has .* on line 2"),
    (MAPPED, "150.0", "K", 'line 4: SEXS: K, field 6, must be a number'),
])
def test_bad_file_is_refused_by_line(source, old, new, message, tmp_path):
    path = edited(tmp_path, source, old, new)
    files = [CODES, "--dyr", path] if source == MAPPED else [path]
    done = ofcnet("import", *files, "--out", "grid.json", cwd=tmp_path, status=2)
    assert re.search(rf"{path.name}: {message}", done.stderr), done.stderr
    assert not (tmp_path / "grid.json").exists()


def test_file_that_is_cut_short_never_passes_in_silence(tmp_path):
    text = CODES.read_text()
    for length in random.Random(1).sample(range(text.index("0 / end of switched shunt")), 25):
        (tmp_path / "cut.raw").write_text(text[:length])
        is_past_transformers = text[:length].count("\n0") > 5 and re.search(
            r"\n0( [^\n]*)?\n?$", text[:length]) and length > text.index("0 / end of transformer")
        done = ofcnet("check", tmp_path / "cut.raw", status=0 if is_past_transformers else 2)
        assert not is_past_transformers or "cut short" in done.stderr


def test_files_in_the_wrong_place_are_explained(tmp_path):
    (tmp_path / "other.dyr").write_text("8 'GENCLS' 1 3 0 /")
    for words, message in [([MAPPED], "--dyr FILE"), ([CODES, "--dyr", CODES], "a DYR file?"),
                           ([SEEDS / "case/ring.m", "--dyr", MAPPED], "use --machines"),
                           ([CODES, "--dyr", "other.dyr"], "belong together")]:
        assert message in ofcnet("import", *words, cwd=tmp_path, status=2).stderr
    assert "this is a PSS/E case" in ofcnet("sim", CODES, status=2).stderr

    (tmp_path / "mine.dyr").write_text(MAPPED.read_text())
    ofcnet("import", CODES, "--dyr", "mine.dyr", "--out", "mine.dyr", "--force", cwd=tmp_path,
           status=2)
    assert (tmp_path / "mine.dyr").read_text() == MAPPED.read_text()


@pytest.mark.parametrize("suffix, text", [
    ("raw", "0,100,33\n\n\n" + "".join(f"{n}\n" for n in range(1, 100002))),
    ("raw", "0,100,33\n\n\n1\n0\n0\n0\n" + "1\n" * 50001),
    ("raw", "0,100,33\n\n\n1\n2\n0\n0\n0\n0\n" + "1,2,,,1\n" * 200001),
    ("raw", "0,100,33\n\n\n" + "1," * 501),
    ("dyr", "".join(f"1 'M{n}' 1 /\n" for n in range(257))),
], ids=["buses", "generators", "branches", "fields", "models"])
def test_limits(suffix, text, tmp_path):
    path = tmp_path / f"large.{suffix}"
    path.write_text(text)
    files = [path] if suffix == "raw" else [CODES, "--dyr", path]
    assert "the limit of" in ofcnet("import", *files, cwd=tmp_path, status=2).stderr
