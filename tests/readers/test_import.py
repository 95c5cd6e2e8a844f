"""MATPOWER cases, through ofcnet import and as a scenario's grid."""

import csv
import random
import re

import pytest

from harness import ROOT, frames, ofcnet, parse, public_data, sim, write_json

RING = ROOT / "tests/fuzz/seeds/case/ring.m"
FEEDER = ROOT / "tests/fuzz/seeds/case/feeder.m"
PUBLIC_CASES = [
    "case4_dist", "case9", "case14", "case24_ieee_rts", "case30pwl", "case33bw", "case39",
    "case89pegase", "case118", "case_ACTIVSg200", "case300", "pglib_opf_case500_goc",
    "case_ACTIVSg2000", "case9241pegase",
]


def imported(case, *options):
    return parse(ofcnet("import", case, "--out", "-", *options).stdout)


def column(rows, key):
    return [row.get(key) for row in rows]


def edited(tmp_path, old, new):
    text = RING.read_text()
    assert old in text
    path = tmp_path / "edited.m"
    path.write_text(text.replace(old, new))
    return path


def table(case, name):
    """One table of a plainly written case, read without ofcnet."""
    text = re.sub("%.*", "", case.read_text(encoding="latin-1"))
    body = re.search(rf"mpc\.{name} = \[(.*?)\]", text, re.S)[1]
    return [[float(cell) for cell in row.split()] for row in body.split(";") if row.split()]


@pytest.mark.parametrize("name", PUBLIC_CASES)
def test_public_case_keeps_its_live_rows_and_rests_on_the_linear_plant(name, tmp_path):
    case = public_data(f"matpower/{name}.m")
    buses = table(case, "bus")
    generators = [row for row in table(case, "gen") if row[7] > 0]
    branches = [row for row in table(case, "branch") if row[10] != 0]
    load_unit_mw = 1e-3 if name == "case33bw" else 1

    grid = imported(case)
    assert column(grid["buses"], "id") == [row[0] for row in buses]
    assert [bus.get("load_mw", 0) for bus in grid["buses"]] == pytest.approx(
        [row[2] * load_unit_mw for row in buses], rel=1e-12)
    assert [[line["from"], line["to"]] for line in grid["lines"]] == [row[:2] for row in branches]
    assert column(grid["units"], "bus") == [row[0] for row in generators]
    if any(row[1] for row in generators):
        assert column(grid["units"], "p0_mw") == [row[1] for row in generators]

    summary = sim(write_json(tmp_path / "rest.json", {"grid": str(case), "duration_s": 0.1}))
    assert summary["outcome"] == "restored"
    assert max(map(abs, summary["setpoints_mw"].values())) < 1e-4


def test_dc_flows_equal_matpowers(tmp_path):
    folder = public_data("matpower-solved")
    with open(folder / "soln9_dcpf_branch.csv") as file:
        expected = {f"{row['fbus']}-{row['tbus']}": float(row["Pf"])
                    for row in csv.DictReader(file)}
    scenario = {"grid": str(folder / "t_case9_pfv2.m"), "duration_s": 0.1}
    lines = frames(write_json(tmp_path / "rest.json", scenario))[0]["lines"]
    assert {name: line["flow_mw"] for name, line in lines.items()} == pytest.approx(
        expected, abs=1e-6)


def test_ohms_of_case33bw_become_per_unit():
    first = imported(public_data("matpower/case33bw.m"))["lines"][0]
    assert first["r_pu"] == pytest.approx(0.0922 / (12.66**2 / 10))


def test_only_a_solved_case_takes_its_stored_voltages():
    for name, is_solved in [("case_ACTIVSg200", True), ("case118", False)]:
        case = public_data(f"matpower/{name}.m")
        stored = {row[0]: row[7] for row in table(case, "bus")}
        live = [row for row in table(case, "gen") if row[7] > 0]
        expected = [stored[row[0]] if is_solved else row[5] for row in live]
        assert column(imported(case)["units"], "voltage_pu") == expected


def test_rows_become_buses_lines_and_units():
    grid = imported(RING)
    assert (grid["name"], grid["base_mva"], grid["slack_bus"]) == ("ring", 100, 10)
    assert column(grid["buses"], "id") == [10, 20, 35, 7]
    assert grid["buses"][2] == {"id": 35, "load_mw": 90.5, "load_mvar": -20, "shunt_mw": 1.5,
                                "shunt_mvar": 12}
    assert len(grid["lines"]) == 5
    assert grid["lines"][1] == {"from": 20, "to": 35, "r_pu": 0.02, "x_pu": 0.1, "tap": 0.98,
                                "shift_deg": -2}
    units = grid["units"]
    assert column(units, "name") == ["G1", "G3", "G4"]
    assert column(units, "kind") == ["gfm", "gfl", "gfl"]
    assert column(units, "voltage_pu") == [1.03, 1.02, None]
    assert column(units, "q0_mvar") == [None, None, 4]
    assert column(units, "droop_mw_per_hz") == pytest.approx([240 / 3, 120 / 3, 30 / 3])


def test_cost_rules():
    # G3's segments cost 10 and 16 a MW, and their middles are 60 MW apart. G4's cost is linear.
    typical_price = (0.02 * 240 * 0.05 * 120) ** 0.5
    assert column(imported(RING)["units"], "cost") == pytest.approx(
        [0.02, 0.05, typical_price / 30])
    assert column(imported(RING, "--costs", "rating")["units"], "cost") == pytest.approx(
        [1 / 240, 1 / 120, 1 / 30])
    assert column(imported(RING, "--costs", "file")["units"], "cost") == [
        pytest.approx([0, 11 + 2 * 0.02 * 80, 0.02]), pytest.approx([0, 13, 0.05]), [0, 25]]


def test_unit_options():
    units = imported(RING, "--gfm-share", 1, "--droop-percent", 2, "--nominal-hz", 50,
                     "--voltages", "stored")["units"]
    assert column(units, "kind") == ["gfm", "gfm", "gfl"], "a unit at a PQ bus follows the grid"
    assert column(units, "droop_mw_per_hz") == pytest.approx([240, 120, 30])
    assert column(units, "voltage_pu") == [1, 1, None]


def test_rebalancing_shares_the_gap_by_headroom(tmp_path):
    case = edited(tmp_path, "90.5", "210.5")
    assert column(imported(case, "--rebalance")["units"], "p0_mw") == pytest.approx(
        [80 + 160 / 2, 50 + 70 / 2, 20 + 10 / 2])


def test_conversion_statements_are_applied():
    grid = imported(FEEDER)
    assert column(grid["lines"], "r_pu") == pytest.approx([2 / 40, 1 / 40])
    assert column(grid["lines"], "x_pu") == pytest.approx([4 / 40, 8 / 40])
    assert column(grid["buses"][1:], "load_mw") == pytest.approx([0.4, 0.2])
    assert column(grid["buses"][1:], "load_mvar") == pytest.approx([0.3, 0.15])
    assert grid["units"][0]["p0_mw"] == pytest.approx(0.6)


@pytest.mark.parametrize("formula, value", [
    ("100 - 9.5", 90.5), ("100-9.5", 90.5), ("-2^2", -4), ("2^-1", 0.5), ("2^3^2", 64),
    ("1+2*3", 7), ("(1 +2)*3", 9), ("8/4/2", 1), ("mpc.baseMVA / 4", 25),
])
def test_arithmetic_in_a_table_follows_matlab(formula, value, tmp_path):
    bus = imported(edited(tmp_path, "90.5", formula))["buses"][2]
    assert (bus["load_mw"], bus["load_mvar"]) == (value, -20)


def test_version_1_case(tmp_path):
    text = RING.read_text().replace("function mpc", "function [baseMVA, bus, gen, branch]")
    (tmp_path / "old.m").write_text(text.replace("mpc.", ""))
    assert imported(tmp_path / "old.m") | {"notes": []} == imported(RING) | {"notes": []}


@pytest.mark.parametrize("seed", range(12))
def test_any_way_of_saving_gives_the_same_grid(seed, tmp_path):
    dice = random.Random(seed)
    gaps = [" ", "\t", ",", " , ", " ...\n ", ", ... réseau\n"]
    text = re.sub(r"(?<=[\df])\t(?=[-\dI])", lambda _: dice.choice(gaps), RING.read_text())
    text = re.sub(r"(?<=\d);\n\t", lambda _: dice.choice([";", "\n", "; % à 5 °C ];\n"]), text)
    text = text.replace("\n", ["\n", "\r\n", "\r"][seed % 3])
    encoding = ["utf-8", "utf-8-sig", "latin-1", "utf-16"][seed % 4]
    (tmp_path / "saved.m").write_bytes(text.encode(encoding))
    assert imported(tmp_path / "saved.m") == imported(RING)


@pytest.mark.parametrize("old, new, message", [
    ("mpc.gencost", "mpc = scale_load(2, mpc);\nmpc.gencost", "line 34: .*scale_load"),
    ("mpc.gencost", "for k = 1:2\nend\nmpc.gencost", "line 34: .*savecase.*for k"),
    ("mpc.gencost", "if true\nmpc.gencost", 'line 46: an "if" has no "end"'),
    ("mpc.gencost", "if false\nmpc.gencost", 'line 46: the block that starts on line 34'),
    ("mpc.gencost", "x = mpc.bus(mpc.bus(:, 2) > 0, 3);\nmpc.gencost", "line 34: .*not on tables"),
    ("mpc.gencost", "x = 0:0.1:1;\nmpc.gencost", "line 34: a range must be of whole numbers"),
    ("mpc.gencost", "return\nmpc.gencost", "line 35: expected nothing after the end"),
    ("mpc.gencost", "mpc.bus(9, 3) = 1;\nmpc.gencost", "line 34: the subscript 9"),
    ("mpc.gencost", "x = mpc.bus * mpc.bus;\nmpc.gencost", "line 34: .*cell by cell"),
    ("];\n\nmpc.gencost", "]';\n\nmpc.gencost", "line 32: expected the end of the statement"),
    ("'St John''s'", "system('x')", "line 43: expected a text"),
    ("90.5", "90,5", "line 10: this row has 14 numbers, but those above have 13"),
    ("90.5", "90.5.1", "line 10: expected a space or a comma"),
    ("90.5", "NaN", "line 10: mpc.bus, row 3: column 3"),
    ("90.5", "(" * 40 + "1" + ")" * 40, "line 10: nested deeper than the limit"),
    ("\t99\t4", "\t20\t4", "line 12: .*bus 20 appears twice"),
    ("\t7\t20\t4", "\t8\t20\t4", "line 20: mpc.gen, row 4: there is no bus 8"),
    ("240\t20", "10\t20", "line 17: .*Pmin .* is above Pmax"),
    ("2\t0\t0\t2\t25", "2\t0\t0\t7\t25", "line 38: .*n is 7"),
    ("mpc.branch", "mpc.branches", "there is no table mpc.branch"),
    ("\t99\t4", "\t98\t1\t0\t0\t0\t0\t1\t1\t0\t1\t1\t1\t1;\n\t99\t4", ".*disconnected"),
])
def test_bad_case_is_refused_by_line(old, new, message, tmp_path):
    done = ofcnet("import", edited(tmp_path, old, new), cwd=tmp_path, status=2)
    assert re.search(r"edited\.m[:,] " + message, done.stderr), done.stderr
    assert not (tmp_path / "edited.json").exists()


@pytest.mark.parametrize("text", [
    "x = [" + "1;" * 200001 + "];",
    "x = [" + "1 " * 1001 + "];",
    "x = [" + "1;" * 1000 + "];" + "y = x(x, x);" * 10,
    "".join(f"x{n} = 1;" for n in range(300)),
], ids=["rows", "columns", "numbers", "variables"])
def test_limits(text, tmp_path):
    (tmp_path / "large.m").write_text(text)
    assert "the limit of" in ofcnet("check", tmp_path / "large.m", status=2).stderr


def test_step_scenario_runs_to_the_optimum_from_another_folder(tmp_path):
    (tmp_path / "runs").mkdir()
    done = ofcnet("import", RING, "--scenario", "runs/step.json", "--ratings", "a", cwd=tmp_path)
    assert "out of service: 1 buses, 2 branches, 1 generators" in done.stdout
    scenario = parse((tmp_path / "runs/step.json").read_text())
    assert scenario["grid"] == "../ring.json"
    assert scenario["events"][0]["inject"] == {"bus": 35, "mw": pytest.approx(-0.02 * 148.5)}
    assert {limit["line"]: limit["max_mw"] for limit in scenario["line_limits"]} == {
        "10-20": 100, "20-35": 80, "10-7#2": 45}

    summary = sim(tmp_path / "runs/step.json")
    shares = {unit["name"]: 1 / unit["cost"] for unit in imported(RING)["units"]}
    assert summary["outcome"] == "restored"
    assert summary["setpoints_mw"] == pytest.approx(
        {name: 2.97 * share / sum(shares.values()) for name, share in shares.items()}, abs=1e-3)


def test_step_beyond_the_headroom_is_announced():
    done = ofcnet("import", RING, "--scenario", "-", "--step-percent", 200, "--step-bus", 7)
    assert "only 240 MW of headroom" in done.stderr
    assert parse(done.stdout)["events"][0]["inject"] == {"bus": 7, "mw": -297}


def test_nothing_is_overwritten_or_half_written(tmp_path):
    case = edited(tmp_path, "ring", "edited")
    (tmp_path / "step.json").write_text("mine")
    for options in (["--scenario", "step.json"], ["--out", "edited.m", "--force"],
                    ["--scenario", "./edited.json"], ["--scenario", "nowhere/step.json"],
                    ["--costs", "cheap"], ["--ratings", "a"]):
        ofcnet("import", case, *options, cwd=tmp_path, status=2)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["edited.m", "step.json"]
    assert (tmp_path / "step.json").read_text() == "mine"

    ofcnet("import", case, "--scenario", "step.json", "--force", cwd=tmp_path)
    ofcnet("check", "step.json", "edited.json", "edited.m", cwd=tmp_path)
