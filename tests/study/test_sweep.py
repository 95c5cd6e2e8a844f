"""ofcnet sweep."""

import csv
import os
import pty
import signal
import statistics
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path
from xml.etree import ElementTree

import pytest

from harness import BIN, ofcnet, sim

SHORT = {"duration_s": 2, "events[0].at_s": 0}
SCENARIO = ["distributed", "--set", "duration_s=2", "--set", "events[0].at_s=0"]
GRID = [*SCENARIO, "--vary", "links.delay_ms=0,40,200", "--vary", "links.loss=0,0.5",
        "--seeds", "3", "--set", "seed=7"]

# The first run would take hours, so whatever ends has ended out of order.
STUCK = ["distributed", "--vary", "duration_s=1000000,1,2", "--workers", "2", "--no-figures"]


def sweep(out, *words, status=0):
    return ofcnet("sweep", *words, "--out", out, "--quiet", status=status)


def rows_of(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def texts_of(path):
    return list(ElementTree.parse(path).getroot().itertext())


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


@contextmanager
def stuck_sweep(out, stderr=subprocess.PIPE):
    """Yields the sweep and its one busy worker, once the two short runs have ended."""
    with subprocess.Popen([BIN / "ofcnet", "sweep", *STUCK, "--out", out], text=True,
                          stdout=subprocess.DEVNULL, stderr=stderr) as process:
        try:
            wait_until(lambda: (out / "runs.csv").exists() and len(rows_of(out / "runs.csv")) == 2)
            yield process, int(Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text())
        finally:
            process.kill()


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    out = tmp_path_factory.mktemp("sweep")
    sweep(out, *GRID, "--workers", "1")
    return out


def test_each_row_is_what_sim_gives(finished):
    rows = rows_of(finished / "runs.csv")
    assert [(row["links.delay_ms"], row["links.loss"], row["seed"]) for row in rows] == [
        (delay, loss, seed) for delay in ("0", "40", "200") for loss in ("0", "0.5")
        for seed in "789"]
    summary = sim("distributed", {**SHORT, "links.delay_ms": 40, "links.loss": 0.5, "seed": 8})
    assert rows[10]["outcome"] == summary["outcome"]
    assert float(rows[10]["cost"]) == pytest.approx(summary["cost"], rel=1e-9)
    assert float(rows[10]["flows_mw.3-18"]) == pytest.approx(summary["flows_mw"]["3-18"], rel=1e-9)
    assert len({row["cost"] for row in rows[9:12]}) == 3


def test_rows_do_not_depend_on_the_number_of_workers(finished, tmp_path):
    sweep(tmp_path, *GRID, "--workers", "5")
    for name in ("runs.csv", "cells.csv", "heatmap-frequency_error_hz.svg",
                 "curves-frequency_error_hz.svg"):
        assert (tmp_path / name).read_bytes() == (finished / name).read_bytes()


def test_cells_and_the_heat_map_hold_the_medians(finished):
    errors = [float(row["frequency_error_hz"]) for row in rows_of(finished / "runs.csv")]
    medians = [statistics.median(errors[start:start + 3]) for start in range(0, 18, 3)]
    cells = rows_of(finished / "cells.csv")
    assert [float(cell["frequency_error_hz"]) for cell in cells] == medians

    # Cells are labelled row after row, and the first axis runs across.
    texts = texts_of(finished / "heatmap-frequency_error_hz.svg")
    labels = [f"{median:#.3g}" for median in medians[0::2] + medians[1::2]]
    assert [text for text in texts if text in labels] == labels
    assert {"Link delay (ms)", "Share of messages lost", "200", "0.5"} <= set(texts)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_an_interrupted_sweep_keeps_its_rows_and_leaves_no_worker(tmp_path, number):
    with stuck_sweep(tmp_path) as (process, worker):
        process.send_signal(number)
        stderr = process.communicate(timeout=60)[1]
    assert sorted(row["time_s"] for row in rows_of(tmp_path / "runs.csv")) == ["1", "2"]
    wait_until(lambda: not is_alive(worker))
    if number != signal.SIGKILL:
        assert process.returncode == 1 and "keeps 2 of 3 rows" in stderr


def test_a_killed_worker_fails_only_its_own_run(tmp_path):
    with stuck_sweep(tmp_path) as (process, worker):
        os.kill(worker, signal.SIGKILL)
        assert process.wait(timeout=60) == 1
    rows = rows_of(tmp_path / "runs.csv")
    assert [row["outcome"] for row in rows] == ["failed", "restored", "restored"]
    assert "Killed" in rows[0]["failure"]
    assert [cell["failed"] for cell in rows_of(tmp_path / "cells.csv")] == ["1", "0", "0"]


def test_a_terminal_gets_a_progress_bar(tmp_path):
    reader, writer = pty.openpty()
    with stuck_sweep(tmp_path, stderr=writer):
        shown = b""
        while b"2/3 runs" not in shown:
            shown += os.read(reader, 1000)
    os.close(reader)
    os.close(writer)
    assert b"\r" in shown and b"[####" in shown and b"\n" not in shown


def test_resume_does_only_the_missing_runs(finished, tmp_path):
    lines = (finished / "runs.csv").read_text().splitlines(keepends=True)
    marked = lines[5].rstrip("\n") + "kept\n"
    (tmp_path / "runs.csv").write_text("".join([lines[0], lines[9], marked, lines[2][:-9]]))
    (tmp_path / "sweep.json").write_bytes((finished / "sweep.json").read_bytes())

    assert "add --resume" in sweep(tmp_path, *GRID, status=2).stderr
    assert "cannot resume" in sweep(tmp_path, *GRID, "--set", "seed=1", "--resume", status=2).stderr
    sweep(tmp_path, *GRID, "--resume")
    assert (tmp_path / "runs.csv").read_text() == "".join([*lines[:5], marked, *lines[6:]])
    assert (tmp_path / "cells.csv").read_bytes() == (finished / "cells.csv").read_bytes()


def test_values_may_be_json_or_text_and_divergence_is_a_result(tmp_path):
    direct = '{"coupling": "direct", "gains": {"eps_mu": 1e4}}'
    sweep(tmp_path, *SCENARIO, "--vary", f"control={direct},{{}}", "--vary", "name==1+1",
          "--vary", "links.loss=0,0.1", "--metric", "setpoints_mw.IBR1")
    rows = rows_of(tmp_path / "runs.csv")
    assert (rows[0]["control"], rows[0]["name"]) == (direct, "'=1+1")
    assert rows[0]["outcome"] == "diverged"
    assert float(rows[2]["setpoints_mw.IBR1"]) < 0
    assert {"diverged", "one seed; Share of messages lost: 0.1"} <= set(
        texts_of(tmp_path / "heatmap-setpoints_mw_IBR1-2.svg"))


@pytest.mark.parametrize("words, message", [
    (["--vary", "links.loss"], "expected KEY=VALUE,VALUE"),
    (["--vary", "links.loss=0,,1"], "a value is empty"),
    (["--vary", "links.loss=0,2"], "at links.loss=2"),
    (["--vary", "links.los=0"], 'did you mean "loss"'),
    (["--vary", "links.loss=0", "--vary", "links.loss=1"], "varied twice"),
    (["--vary", "seed=1,2"], "--seeds"),
    (["--vary", "links.loss=0,1", "--seeds", "1000000"], "more than the limit of 1000000"),
    (["--metric", "cots"], 'did you mean "cost"'),
    (["--vary", "links.loss=0,0.1", "--label", "links.loss:0.2=Bad"], "--label links.loss:0.2=Bad"),
    (["--workers", "0"], "from 1 to 256"),
])
def test_bad_input_is_refused_before_anything_is_written(tmp_path, words, message):
    assert message in sweep(tmp_path / "out", *SCENARIO, *words, status=2).stderr
    assert not (tmp_path / "out").exists()


def test_another_command_s_report_is_not_overwritten(tmp_path):
    (tmp_path / "report.html").write_text("mine")
    assert "report.html: the file exists" in sweep(tmp_path, *SCENARIO, status=2).stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
