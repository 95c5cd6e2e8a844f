"""Series from files, as a run plays them. tests/unit/readers has the forms of CSV."""

import csv
import json
import re

import pytest

from harness import CONFIGS, ROOT, frames, ofcnet, public_data, sim, write_json

GRID = str(CONFIGS / "grids/ieee39.json")
RECORDS = ROOT / "tests/readers/series"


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


def points_of(name, keys, folder):
    series = {"csv": str(RECORDS / name), "scale": 1e-3, **keys}
    event = frames(scenario_with(series, folder, duration_s=0.02))[0]["events"][0]["event"]
    return [(time_s, round(mw * 1e3, 6)) for time_s, mw in event["inject"]["series"]["points"]]


@pytest.mark.parametrize("name, keys, step_s, values", [
    ("typical_year.csv", {"from": "10:00", "to": "12:00"}, 3600, [100, 110, 120]),
    ("typical_year.csv", {"from": "1981-04-01 11:00", "to": "12:00"}, 3600, [710, 720]),
    ("typical_year.csv", {"from": "2024-05-01 10:00"}, 3600, [800, 810, 820]),
    ("long_format.csv", {"where": {"zone": "A"}}, 300, [10, 11]),
    ("long_format.csv", {"where": {"2": "B"}, "step_s": 1}, 1, [500, 510]),
    ("title_rows_with_spaces.dat", {"column": 9, "step_s": 60}, 60, [500, 510, 490]),
    ("weather_file_with_keyword_rows.epw", {"column": 14, "step_s": 3600}, 3600, [100, 200, 300]),
    ("interval_times.csv", {}, 900, [100, 110, 105]),
    ("compact_times.csv", {}, 3600, [100, 110, 105]),
    ("dst_mark_outside_window.csv", {"to": "2024-06-21 14:00"}, 3600, [10, 11, 12]),
    ("year_month_day_columns.csv", {"column": "GHI"}, 1800, [800, 820, 790]),
    ("year_month_day_columns.csv", {"where": {"Month": 6, "Minute": 0}}, 3600, [800, 790]),
])
def test_each_kind_of_record_is_read(name, keys, step_s, values, tmp_path):
    assert points_of(name, keys, tmp_path) == [(n * step_s, mw) for n, mw in enumerate(values)]


@pytest.mark.parametrize("heading, times, elapsed_s", [
    ("time", ["1.000", "1.100", "1.200"], [0, 0.1, 0.2]),
    ("time", ["100.0", "101.0"], [0, 1]),
    ("time", ["1000"], [0]),
    ("elapsed", ["1200", "1210"], [0, 10]),
    ("time,year,month,day", ["1717200000,2024,6,1", "1717200010,2024,6,1"], [0, 10]),
    ("date,hour,min,max", ["2024-06-01,1,10,20", "2024-06-01,2,30,50"], [0, 3600]),
    ("date,MST", ["2024-03-10,00:00", "2024-03-10,01:00", "2024-03-10,03:00"], [0, 3600, 10800]),
    ("t", [f"2024-03-10 0{hour}:00 EST" for hour in (0, 1, 3)], [0, 3600, 10800]),
    ("t (EST/EDT)", [f"2024-03-10 0{hour}:00" for hour in (0, 1, 3)], [0, 3600, 7200]),
    ("t", [f"2024-11-03 {time}" for time in ("00:00 EDT", "01:00 EDT", "01:00 EST")],
     [0, 3600, 7200]),
])
def test_times_are_not_taken_for_what_they_resemble(heading, times, elapsed_s, tmp_path):
    path = tmp_path / "load.csv"
    path.write_text(f"{heading},mw\n" + "".join(f"{time},1\n" for time in times))
    assert points_of(path, {"column": "mw"}, tmp_path) == [(time_s, 1) for time_s in elapsed_s]


def test_day_of_hundreds_needs_a_unit(tmp_path):
    (tmp_path / "load.csv").write_text("time,mw\n" + "".join(f"{100 * n},1\n" for n in range(24)))
    done = ofcnet("check", scenario_with({"csv": "load.csv"}, tmp_path), status=2)
    assert 'set "time_unit" to "hhmm"' in done.stderr


@pytest.mark.parametrize("keys, message", [
    ({}, 'line 3: the time repeats that of line 2.*"where": {"zone": "A"}'),
    ({"step_s": 300}, 'line 3: the time repeats that of line 2.*"where": {"zone": "A"}'),
    ({"where": {"zone": "a"}}, 'where "zone": no row matches; column 2 holds "A", "B"'),
    ({"where": {"area": "A"}}, 'there is no column "area"'),
    ({"where": {"zone": ["A"]}}, r"where\.zone: expected a text or a number"),
    ({"where": "A"}, "where: expected up to 16 columns"),
])
def test_long_format_needs_a_where_that_matches(keys, message, tmp_path):
    path = scenario_with({"csv": str(RECORDS / "long_format.csv"), **keys}, tmp_path)
    assert re.search(message, ofcnet("check", path, status=2).stderr)


def test_check_says_what_was_done_to_the_dates(tmp_path):
    (tmp_path / "load.csv").write_text(
        "t,mw\n2024-03-31 01:00,1\n2024-03-31 02:00,\n2024-03-31 03:00,2\n")
    for name, note in [(RECORDS / "typical_year.csv", "taken as one typical year"),
                       ("load.csv", "changes of the clocks allowed for: 1")]:
        scenario = scenario_with({"csv": str(name), "description": "mine"}, tmp_path)
        assert all(note in ofcnet(command, scenario).stderr for command in ("check", "sim"))


def test_an_hour_in_a_file_of_days_is_no_part_of_the_time(tmp_path):
    (tmp_path / "peaks.csv").write_text("date,mw,hour\n2024-06-01,1,17\n2024-06-02,2,18\n")
    points = points_of(tmp_path / "peaks.csv", {"column": "mw"}, tmp_path)
    assert points == [(0, 1), (86400, 2)]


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
