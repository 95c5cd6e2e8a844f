"""Series from files, as a run plays them. tests/unit/readers has the forms of CSV."""

import csv
import json

import pytest

from harness import CONFIGS, frames, ofcnet, public_data, sim, write_json

GRID = str(CONFIGS / "grids/ieee39.json")


def scenario_with(series, folder, **keys):
    events = [{"at_s": 0, "inject": {"bus": 4, "series": series}}]
    return write_json(folder / "run.json", {"grid": GRID, "events": events, **keys})


def played_mw(path, changes=None):
    return [frame["buses"]["4"]["injection_mw"] for frame in frames(path, changes)]


@pytest.mark.parametrize("name, keys, column, first_time, step_s", [
    ("pv_combiner_10s_30min.csv", {"from": 600}, 1, "600", 10),
    ("midc_20181014.txt", {"column": "Global PSP [W/m^2]", "from": "13:00"}, 2, "13:00", 60),
    ("serf_east_1min_ac_power.csv", {"from": "2022-03-19 12:00"}, 1,
     "2022-03-19 12:00:00-07:00", 60),
])
def test_public_record_drives_a_run(name, keys, column, first_time, step_s, tmp_path):
    path = public_data(f"solar/{name}")
    with open(path) as file:
        rows = list(csv.reader(file))
    first = next(n for n, row in enumerate(rows) if row[column - 1] == first_time)
    expected = [1e-3 * float(row[column]) for row in rows[first:first + 3]]

    scenario = scenario_with({"csv": str(path), "scale": 1e-3, **keys}, tmp_path,
                             duration_s=2.5 * step_s, telemetry_ms=1000 * step_s)
    assert played_mw(scenario)[:3] == pytest.approx(expected, abs=1e-3)


def test_distributed_law_cuts_the_error_tenfold_on_the_combiner_record(tmp_path):
    series = {"csv": str(public_data("solar/pv_combiner_10s_30min.csv")), "peak_mw": 5,
              "relative": True}
    scenario = scenario_with(series, tmp_path, duration_s=1800)
    droop, distributed = (sim(scenario, {"control.law": law})["rms_frequency_error_hz"]
                          for law in ("droop", "distributed"))
    assert droop > 10 * distributed


def test_paths_are_relative_to_the_scenario_or_with_set_to_the_working_folder(tmp_path):
    inner = tmp_path / "inner"
    inner.mkdir()
    (inner / "pv.csv").write_text("time_s,mw\n0,1\n")
    (tmp_path / "pv.csv").write_text("time_s,mw\n0,2\n")
    scenario_with({"csv": "pv.csv"}, inner, duration_s=0.1)

    def injected_mw(*settings):
        words = [word for setting in settings for word in ("--set", setting)]
        done = ofcnet("sim", "inner/run.json", *words, "--telemetry", "-", cwd=tmp_path)
        return json.loads(done.stdout.splitlines()[-1])["buses"]["4"]["injection_mw"]

    assert injected_mw() == 1
    assert injected_mw("events[0].inject.series.scale=3") == 3
    assert injected_mw("events[0].inject.series.csv=pv.csv") == 2
    assert injected_mw('events[0].inject.series={"csv": "pv.csv"}') == 2


def test_file_drives_a_limit_and_travels_as_points(tmp_path):
    (tmp_path / "sun.csv").write_text("time_s,share\n0,100\n1,50\n")
    limits = {"unit": "IBR1", "max_series": {"csv": "sun.csv", "peak_mw": 3}}
    scenario = {"grid": GRID, "duration_s": 2, "events": [{"at_s": 0, "limits": limits}]}
    telemetry = frames(write_json(tmp_path / "run.json", scenario))

    assert telemetry[-1]["units"]["IBR1"]["max_mw"] == 1.5
    recorded = telemetry[0]["events"][0]["event"]["limits"]["max_series"]
    assert recorded["points"] == [[0, 3], [1, 1.5]]
    assert "csv" not in recorded


def test_check_says_when_the_record_ends_before_the_window(tmp_path):
    (tmp_path / "pv.csv").write_text("time_s,mw\n0,1\n10,2\n")

    def checked(to_s):
        done = ofcnet("check", scenario_with({"csv": "pv.csv", "from": 2, "to": to_s}, tmp_path))
        return done.stdout + done.stderr

    assert "ending 50 s before the window does" in checked(60)
    assert "ending" not in checked(10)


def test_clouds_follow_the_seed(tmp_path):
    scenario = scenario_with({"clouds": {"peak_mw": 5, "cloud_s": 2, "edge_s": 1}}, tmp_path,
                             duration_s=20, telemetry_ms=1000)
    assert played_mw(scenario) == played_mw(scenario) != played_mw(scenario, {"seed": 2})


def test_error_names_the_key_the_file_and_the_line(tmp_path):
    (tmp_path / "pv.csv").write_text("time_s,mw\r\n0,1\r\n\r\n1,two\r\n")
    message = ofcnet("check", scenario_with({"csv": "pv.csv"}, tmp_path), status=2).stderr
    assert "run.json: events[0].inject.series.csv: " in message
    assert 'pv.csv: line 4: "two" is not a number' in message


def test_short_scenario_cannot_ask_for_endless_points(tmp_path):
    event = {"at_s": 0, "inject": {"bus": 4, "series": {"clouds": {"peak_mw": 1,
                                                                   "duration_s": 1e5}}}}
    path = write_json(tmp_path / "run.json", {"grid": GRID, "events": [event] * 1000})
    assert "limit of 1000000 points" in ofcnet("check", path, status=2).stderr
