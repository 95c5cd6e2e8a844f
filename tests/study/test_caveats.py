"""Studies and sweeps hide nothing that would make a result look worse, and lose no file."""

import csv
import html
import resource
import signal

import pytest

from harness import ofcnet, settings, sim, write_json

STEP = {"duration_s": 20, "events[0].at_s": 0}
LINEARISED = "posed about the run's own final state"


def study_of(folder, summary_key="frequency_error_hz", signal_name="cost"):
    """Only the first of its two laws holds the line's limit."""
    laws = ["distributed", "dapi"]
    return write_json(folder / "study.json", {
        "format": 1,
        "runs": [{"name": law, "scenario": "distributed", "set": {**STEP, "control.law": law}}
                 for law in laws],
        "experiments": [{
            "name": "e",
            "figures": [{"name": "f", "curves": [{"run": "dapi", "signal": signal_name}]}],
            "tables": [{"name": "t", "runs": laws, "columns": [
                {"label": "value", "measure": {"summary": summary_key}}]}]}]})


def rows_of(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def text_of(path):
    return html.unescape(path.read_text())


@pytest.fixture(scope="module")
def overloaded():
    summary = sim("distributed", {**STEP, "control.law": "dapi"})
    assert summary["warnings"] and 0 < summary["frequency_error_hz"] < 1e-6
    return summary


def test_a_study_shows_warnings_and_broken_limits_but_no_round_off(tmp_path, overloaded):
    stdout = ofcnet("study", study_of(tmp_path), "--out", tmp_path, "--no-figures").stdout
    assert [list(row.values()) for row in rows_of(tmp_path / "e-t.csv")] == [
        ["distributed", "0", "yes", "0"], ["dapi", "0", "no", str(len(overloaded["warnings"]))]]
    for text in (stdout, text_of(tmp_path / "report.html"), text_of(tmp_path / "summary.md")):
        assert f'"dapi": {overloaded["warnings"][0]}' in text
        assert 'in the run "distributed"' not in text


def test_a_sweep_shows_warnings_and_broken_limits(tmp_path, overloaded):
    words = ["sweep", "distributed", *settings(STEP), "--vary", "control.law=distributed,dapi",
             "--seeds", "2", "--metric", "cost", "--out", tmp_path]
    warnings = " ".join(overloaded["warnings"])
    for more in ([], ["--resume"]):
        assert "2 of 4 runs have warnings" in ofcnet(*words, *more).stdout
        rows = rows_of(tmp_path / "runs.csv")
        assert [(row["limits_held"], row["warnings"]) for row in rows] == [
            ("1", ""), ("1", ""), ("0", warnings), ("0", warnings)]
        assert [(cell["limits_not_held"], cell["warned"])
                for cell in rows_of(tmp_path / "cells.csv")] == [("0", "0"), ("2", "2")]
        assert f">{warnings}<" in text_of(tmp_path / "report.html")
        assert "warned 2/2" in text_of(tmp_path / "heatmap-cost.svg")


@pytest.mark.parametrize("plant, key, is_said", [
    ("ac", "optimal_cost", True), ("ac", "cost", False), ("linear", "optimal_cost", False)])
def test_an_optimum_that_rests_on_the_run_says_so(tmp_path, plant, key, is_said):
    short = settings({"plant": plant, "duration_s": 0.2, "events": []})
    ofcnet("study", study_of(tmp_path, key, key), *short, "--out", tmp_path / "a")
    ofcnet("sweep", "distributed", *short, "--vary", "links.loss=0,0.1", "--metric", key,
           "--out", tmp_path / "b")
    for name in ("a/summary.md", "a/e-f.svg", "b/report.html", f"b/curves-{key}.svg",
                 f"b/heatmap-{key}.svg"):
        assert (LINEARISED in text_of(tmp_path / name)) == is_said, name


@pytest.mark.parametrize("command", ["study", "sweep"])
def test_a_full_disk_leaves_the_old_files_whole(tmp_path, command):
    def fill_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    out = tmp_path / "out"
    words = [command, study_of(tmp_path) if command == "study" else "distributed",
             "--set", "duration_s=6", "--out", out, "--no-figures", "--force"]
    ofcnet(*words)
    before = {path: path.read_bytes() for path in out.iterdir()}
    done = ofcnet(*words, status=1 if command == "study" else 2, preexec_fn=fill_disk)
    assert "File too large" in done.stderr
    assert {path: path.read_bytes() for path in out.iterdir()} == before
