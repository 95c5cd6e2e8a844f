"""A report and a replay never make a run look better than it was."""

import csv
import html
import re

import pytest

from dashboard.rig import BIG_MOVERS, MANY_UNITS, MARKUP, RING, dashboard, rewrite
from harness import ofcnet, parse, settings, write_json

STEP = {"events": [{"at_s": 1, "inject": {"bus": 4, "mw": -1.5}}]}


def record(folder, scenario, changes=None):
    """The recording's path, and its summary."""
    path = folder / "run.jsonl"
    done = ofcnet("sim", write_json(folder / "scenario.json", scenario), *settings(changes),
                  "--record", path, "--json")
    return path, parse(done.stdout)


class Report:
    def __init__(self, path):
        self.folder = path.parent / "report"
        ofcnet("report", path, "--out", self.folder, "--force")
        page = (self.folder / "report.html").read_text()
        self.text = html.unescape(re.sub(r"\s*(<[^>]*>\s*)+", "|", page.split("<body>")[1]))

    def column(self, name, file="signals.csv"):
        with open(self.folder / file, newline="") as table:
            return [row[name] for row in csv.DictReader(table)]


def charted_rows(path):
    """What a replay's charts are given, by column."""
    with dashboard(path) as board, board.stream("?rows=1") as messages:
        columns = next(parse(text) for name, text in messages if name == "run")["columns"]
        rows = next(parse(text) for name, text in messages if name == "rows")
    return dict(zip(columns, zip(*rows)))


def test_sparse_frames_keep_the_extremes_of_every_tick(tmp_path):
    ticks = ofcnet("sim", write_json(tmp_path / "ring.json", {**RING, **STEP}),
                   "--set", "telemetry_ms=20", "--telemetry", "-").stdout.splitlines()
    at_units = [[parse(tick)["buses"][bus]["frequency_hz"] for bus in "123"] for tick in ticks]
    lowest_hz = min(map(min, at_units))
    assert lowest_hz < min(map(min, at_units[::50])) - 0.01  # which the frames alone would show

    path, summary = record(tmp_path, {**RING, **STEP}, {"telemetry_ms": 1000})
    report = Report(path)
    assert min(map(float, report.column("lowest_frequency_hz"))) == lowest_hz
    assert min(charted_rows(path)["lowest_frequency_hz"]) == lowest_hz
    assert f"|Lowest frequency|{lowest_hz:.6f} Hz|" in report.text
    assert f"|Highest frequency|{max(map(max, at_units)):.6f} Hz|" in report.text
    assert f"Hz/s, over a window of {summary['rocof_window_s']} s|" in report.text


def test_charts_show_the_units_that_moved_most(tmp_path):
    path, _ = record(tmp_path, MANY_UNITS, {"duration_s": 20, "events": [
        {"at_s": 1, "inject": {"bus": 18, "mw": -3.2}}]})
    rows = charted_rows(path)
    chart = (Report(path).folder / "setpoints.svg").read_text()
    assert sum(name.endswith(" setpoint_mw") for name in rows) == 16
    for name in BIG_MOVERS:
        assert name in chart
        assert rows[f"{name} setpoint_mw"][-1] == pytest.approx(0.4, abs=0.01)
        assert rows[f"{name} max_setpoint_mw"][-1] == 1


def test_the_optimum_follows_each_event_however_large_the_grid(tmp_path):
    """On 1,000 buses a scan solves once in 1.5 s of this run at most, except after events."""
    buses = [{"id": bus, "load_mw": 6 * (bus == 4)} for bus in range(1, 1001)]
    lines = [{"from": bus // 2, "to": bus, "x_pu": 0.02} for bus in range(2, 1001)]
    path, _ = record(tmp_path, {
        **RING, "duration_s": 12, "telemetry_ms": 1000, "line_limits": [],
        "control": {"law": "droop"}, "grid": {**RING["grid"], "buses": buses, "lines": lines},
        "events": [{"at_s": i + 0.5, "inject": {"bus": 4, "mw": -1.5}} for i in range(4)]})
    shares_mw = charted_rows(path)[f"{MARKUP} optimal_setpoint_mw"]
    assert shares_mw == pytest.approx([0, 0.5, 1, 1.5] + [2] * 9, abs=1e-4)


def test_a_report_says_what_went_wrong(tmp_path):
    unholdable = {"plant": "ac", "line_limits": [{"line": "3-4", "max_mw": 0.5}]}
    path, summary = record(tmp_path, RING, unholdable)
    report = Report(path)
    assert summary["warnings"]
    assert re.findall(r"\|Warning: ([^|]*)", report.text) == summary["warnings"]
    assert "The frequency was restored.|" not in report.text
    assert "|Line limits|not held|" in report.text
    assert "posed about the run's own state" in report.text
    assert "The optimum is posed about the run" in (report.folder / "cost.svg").read_text()


def test_a_report_on_a_grid_at_rest_has_no_warning_and_no_round_off(tmp_path):
    text = Report(record(tmp_path, RING)[0]).text
    for part in ("|The frequency was restored.|", "|Line limits|held|", "|Control law|distributed|",
                 "|Cost of the optimum|0|", "|Setpoints outside the limits in force|0|"):
        assert part in text
    assert not re.search(r"Warning|linearised|\de-\d", text)


def test_a_report_credits_external_agents_and_lists_those_that_died(tmp_path):
    path, _ = record(tmp_path, RING, {"duration_s": 0.1})
    died = {"time_s": 0, "source": "cluster", "event": {"agent_down": {"bus": 2}}}
    report = Report(rewrite(path, {"external_buses": [2, 4], "events": [died]}))
    assert "|external agents at buses 2, 4; distributed elsewhere|" in report.text
    assert '|cluster|{"agent_down":{"bus":2}}|' in report.text
    assert set(report.column("source", "events.csv")) == {"cluster"}
    assert parse((report.folder / "scenario.json").read_text())["events"] == []
    assert "distributed" not in Report(rewrite(path, {"external_buses": [1, 2, 3, 4]})).text


def test_file_names_reach_the_terminal_as_text(tmp_path):
    path = record(tmp_path, RING, {"duration_s": 0.1})[0].rename(tmp_path / "a\033[2J.jsonl")
    path.write_text("".join(path.read_text().splitlines(True)[:-1]))
    done = ofcnet("report", path, "--out", tmp_path / "b\033[2J")
    assert done.stdout == f"{tmp_path}/b?[2J/report.html\n"
    with dashboard(path) as board:
        assert "a?[2J.jsonl" in board.said and "a?[2J.jsonl" in done.stderr
