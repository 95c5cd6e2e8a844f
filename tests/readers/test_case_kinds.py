"""Kinds of MATPOWER case that need more than their three tables read as they stand."""

import pytest

from harness import ROOT, frames, ofcnet, parse, public_data, sim, write_json

CASES = ROOT / "tests/readers/cases"


def imported(case, *options):
    return parse(ofcnet("import", case, "--out", "-", *options).stdout)


def step_scenario(tmp_path, case, *options):
    ofcnet("import", case, "--scenario", "step.json", "--out", "grid.json", "--force", *options,
           cwd=tmp_path)
    return tmp_path / "step.json"


def with_code(tmp_path, name, code):
    path = tmp_path / "edited.m"
    path.write_text((CASES / name).read_text() + code + "\n")
    return path


def loads(grid, key="load_mw"):
    return [bus.get(key, 0) for bus in grid["buses"]]


def test_dc_line_is_a_pair_of_injections(tmp_path):
    scenario = step_scenario(tmp_path, CASES / "dcline_dropped.m")
    assert frames(scenario, {"duration_s": 0.1})[0]["lines"]["1-3"]["flow_mw"] == pytest.approx(20)
    assert parse(scenario.read_text())["events"][0]["inject"] == {"bus": 3, "mw": -2}

    lossy = imported(with_code(tmp_path, "dcline_dropped.m",
                               "mpc.dcline(1, [6 7 16 17]) = [-4 3 1 0.02];"))
    assert (loads(lossy), loads(lossy, "load_mvar")) == ([50, 0, 52], [4, 0, 17])
    idle = imported(with_code(tmp_path, "dcline_dropped.m", "mpc.dcline(1, 3) = 0;"))
    assert loads(idle) == [0, 0, 100]


def test_notes_are_shown_however_the_case_is_loaded(tmp_path):
    case = CASES / "dcline_dropped.m"
    notes = imported(case)["notes"]
    assert any("DC lines" in note for note in notes)
    direct = write_json(tmp_path / "direct.json", {"grid": str(case), "duration_s": 0.1})
    scenario = step_scenario(tmp_path, case)
    study = write_json(tmp_path / "study.json", {
        "format": 1, "runs": [{"name": "rest", "scenario": "direct.json"}],
        "experiments": [{"name": "rest", "checks": [
            {"claim": "It costs nothing.", "max": 1e-9,
             "measure": {"run": "rest", "summary": "cost"}}]}]})
    for words in (["import", case, "--out", "-"], ["check", case], ["check", direct],
                  ["check", tmp_path / "grid.json"], ["sim", direct], ["sim", scenario],
                  ["optimum", direct], ["waveforms", direct, "--bus", 1, "--to-s", 0.01],
                  ["sweep", direct, "--seeds", 2], ["study", study]):
        shown = ofcnet(*words, cwd=tmp_path).stderr
        assert all(shown.count(note) == 1 for note in notes), words

    assert ofcnet("sim", scenario, "--set", "grid.notes=[]").stderr == ""
    for bad in ('"text"', "[1]", '["\\u001b[2J"]'):
        assert "notes: must be a list" in ofcnet("check", scenario, "--set", f"grid.notes={bad}",
                                                 status=2).stderr


def test_dispatchable_load_is_a_load(tmp_path):
    scenario = parse(ofcnet("import", CASES / "dispatchable_load.m", "--scenario", "-").stdout)
    assert loads(scenario["grid"]) == [0, 100, 0]
    assert [unit["name"] for unit in scenario["grid"]["units"]] == ["G1", "G2"]
    assert scenario["events"][0]["inject"] == {"bus": 2, "mw": -2}

    battery = imported(with_code(tmp_path, "dispatchable_load.m", "mpc.gen(3, 9) = 120;"))
    assert len(battery["units"]) == 3


def test_slack_far_from_balance_is_announced_with_its_remedy(tmp_path):
    case = CASES / "slack_far_from_balance.m"
    assert "1800 MW for a load of 300 MW" in imported(case)["notes"][-1]
    assert "--rebalance" in imported(case)["notes"][-1]
    assert not any("warning" in note for note in imported(case, "--rebalance")["notes"])
    scenario = step_scenario(tmp_path, case, "--rebalance")
    assert sim(scenario, {"plant": "ac"})["outcome"] == "restored"


def test_feeder_is_restored_within_its_scenario(tmp_path):
    summary = sim(step_scenario(tmp_path, CASES / "one_unit_feeder.m"))
    assert summary["outcome"] == "restored"


def test_islands_are_listed_and_one_is_taken(tmp_path):
    case = CASES / "two_islands.m"
    message = ofcnet("check", case, status=2).stderr
    assert "bus 1 (2 buses, 1 generator, 20 MW of load), bus 3 (2 buses" in message
    assert "--island BUS" in message

    grid = imported(case, "--island", 4)
    assert [bus["id"] for bus in grid["buses"]] == [3, 4]
    assert (grid["slack_bus"], grid["lines"]) == (3, [{"from": 3, "to": 4, "x_pu": 0.1}])
    assert [(unit["name"], unit["bus"]) for unit in grid["units"]] == [("G2", 3)]
    assert any("left out: that of bus 1" in note for note in grid["notes"])

    dark = with_code(tmp_path, "two_islands.m", "mpc.gen(2, 8) = 0;")
    for bus, message in [(4, "no generator is in service in the island"), (5, "no bus 5")]:
        assert message in ofcnet("import", dark, "--island", bus, "--out", "-", status=2).stderr


@pytest.mark.parametrize("plant", ["linear", "ac"])
@pytest.mark.parametrize("name", ["tiny_reactance.m", "zero_reactance.m"])
def test_line_without_reactance_runs_with_a_note(name, plant, tmp_path):
    done = ofcnet("sim", step_scenario(tmp_path, CASES / name), "--set", f"plant={plant}", "--json")
    assert "were given 1e-6 p.u.: 1-2" in done.stderr
    assert parse(done.stdout)["outcome"] == "restored"


@pytest.mark.parametrize("code, expected", [
    ("", [0, 0, 100]),
    ("if ~heavy, mpc.bus(3, 3) = 1; else, mpc.bus(3, 3) = 2; end", [0, 0, 1]),
    ("if heavy\n x = 1;\nelseif heavy + 1 >= 1 && (2 ~= 3)\n mpc.bus(3, 3) = 3;\nelse\n y;\nend",
     [0, 0, 3]),
    ("if heavy || 2 < 1\n k = find(a(end, :)' > b');\n for i = k\n if i, disp('end'), else, end\n"
     " end\nelse\n if true\n mpc.bus(3, 3) = 4;\n end\nend\nmpc.bus(1, 3) = 5;\nend", [5, 0, 4]),
    ("if 1 == 1\n return\nend\nmpc.bus(3, 3) = 6;", [0, 0, 100]),
    ("mpc.bus(1:2, 3) = 7;", [7, 7, 100]),
    ("mpc.bus(2:end, 3:4) = mpc.bus(end:-1:end - 1, [3:3, 4]) / 2;", [0, 50, 0]),
    ("mpc.bus(1:2:4, 3) = 8; mpc.bus(3:2, 3) = 9;", [8, 0, 8]),
])
def test_conditions_and_ranges_follow_matlab(code, expected, tmp_path):
    assert loads(imported(with_code(tmp_path, "if_switched_off.m", code))) == expected


def test_generators_stay_machines(tmp_path):
    case = with_code(tmp_path, "if_switched_off.m", "mpc.gen(1, 7) = 180;")
    units = imported(case, "--machines")["units"]
    assert [(unit["kind"], unit["rating_mva"]) for unit in units] == [("sg", 180), ("sg", 125)]


def test_machines_of_case39_are_restored_on_the_ac_plant(tmp_path):
    scenario = step_scenario(tmp_path, public_data("matpower/case39.m"), "--machines")
    assert sim(scenario, {"plant": "ac", "control.law": "nodal"})["outcome"] == "restored"
