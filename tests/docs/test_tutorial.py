"""Runs the commands of docs/tutorial.md, and checks what the page says of their results.

The commands run as printed, except that the two which start a cluster get further options: ports
of their own, lockstep so that the machine's speed cannot matter, and one process for all agents.
"""

import csv
import re
import shutil
import signal
import subprocess
import urllib.request

import pytest

from daemons import PATIENCE_S, is_healthy
from docs.pages import blocks, environment, shell
from harness import BIN, CONFIGS, OPTIMUM_LIMITED, ROOT, free_port, parse

PAGE = "tutorial.md"
CLUSTER_OPTIONS = "--lockstep --processes 1"


@pytest.fixture
def clone(tmp_path):
    """A stand-in for a clone that is built already, so its scripts install and build nothing."""
    (tmp_path / "configs").symlink_to(CONFIGS)
    (tmp_path / "build").mkdir()
    (tmp_path / "build/bin").symlink_to(BIN)
    (tmp_path / "scripts").mkdir()
    shutil.copy(ROOT / "scripts/demo", tmp_path / "scripts")
    for name in ("packages", "build"):
        (tmp_path / "scripts" / name).symlink_to(shutil.which("true"))
    return tmp_path


@pytest.fixture
def folder(tmp_path):
    """A folder outside any clone, as a user of the package has, with the page's scenario."""
    shell(blocks(PAGE, under="virtual time")[0], tmp_path)
    return tmp_path


def test_no_block_is_left_untested():
    sections = {"Run the cluster": 1, "Break it": 2, "virtual time": 3, "Sweep the delay": 1}
    assert {name: len(blocks(PAGE, under=name)) for name in sections} == sections
    assert len(blocks(PAGE)) == sum(sections.values())


def test_the_demo_holds_the_line_and_ends_at_the_optimum(clone):
    demo, set_path = blocks(PAGE, under="Run the cluster")[0].splitlines()
    options = f"{CLUSTER_OPTIONS} --port {free_port()} --telemetry - --json"
    *frames, summary = map(parse, shell(f"{demo} {options}", clone).splitlines())

    assert max(frame["frequency_hz"] for frame in frames) > 60.01
    assert max(frame["lines"]["3-18"]["flow_mw"] for frame in frames) > 0.81
    assert summary["outcome"] == "restored"
    assert summary["flows_mw"]["3-18"] == pytest.approx(0.8, abs=0.001)
    setpoints_mw = list(summary["setpoints_mw"].values())
    assert len(setpoints_mw) == 10 and max(setpoints_mw) < 0
    assert summary["setpoints_mw"] == pytest.approx(summary["optimal_setpoints_mw"], abs=0.001)
    assert setpoints_mw == pytest.approx(OPTIMUM_LIMITED, abs=0.04)
    assert shell(f"{set_path}\ncommand -v ofcnet", clone) == f"{clone}/build/bin/ofcnet\n"


def test_the_frequency_comes_back_after_each_fault(clone, rig):
    start, faults = blocks(PAGE, under="Break it")
    dashboard_port = free_port()
    options = f"{CLUSTER_OPTIONS} --port {rig.port} --dashboard-port {dashboard_port} --json"
    cluster = subprocess.Popen(["bash", "-c", f"exec {start.strip()} {options}"], cwd=clone,
                               env=environment(), stdin=subprocess.DEVNULL, text=True,
                               stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    rig.processes.append(cluster)

    def restored_after(time_s):
        return rig.until(lambda frame: frame["time_s"] > time_s + 1
                         and frame["frequency_error_hz"] < 1e-3, "the frequency to come back")

    restored_after(5)
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(f"http://127.0.0.1:{dashboard_port}/", timeout=PATIENCE_S) as page:
        assert page.status == 200

    watched = []
    for command in faults.splitlines():
        output = shell(command, clone, OFCNET_GRIDSIM=rig.address)
        if command.startswith("ofcnet watch"):
            watched.append(parse(output)["agent"])
        else:
            event_s = float(re.search(r"Takes effect at ([\d.]+) s", output)[1])
            restored_after(event_s)
    assert watched == ["stopped"]
    rig.until(is_healthy, "every agent and link to be back")

    cluster.send_signal(signal.SIGINT)
    output, log = cluster.communicate(timeout=PATIENCE_S)
    assert cluster.returncode == 0, log
    assert f"http://127.0.0.1:{dashboard_port}/" in log
    summary = parse(output)
    assert summary["limit_violations"] == 0
    assert (summary["settling_s"]["frequency"] or 0) <= summary["time_s"] - event_s


def test_a_longer_delay_settles_later_and_a_run_repeats_exactly(folder):
    commands = blocks(PAGE, under="virtual time")[1].splitlines()
    short, long = (shell(command, folder) for command in commands)
    assert shell(commands[0], folder) == short
    for key in ("frequency", "dispatch", "lines"):
        assert 0 < parse(short)[key] < parse(long)[key]


def test_direct_coupling_diverges(folder):
    assert "diverged" in shell(blocks(PAGE, under="virtual time")[2], folder, status=1)


@pytest.mark.whole_study
def test_the_sweep_shows_that_delay_matters_more_than_loss(folder):
    shell(blocks(PAGE, under="Sweep the delay")[0], folder)

    def rows(name):
        return list(csv.DictReader((folder / "delay-study" / name).read_text().splitlines()))

    assert [row["outcome"] for row in rows("runs.csv")] == ["restored"] * 75
    assert (folder / "delay-study/report.html").exists()
    assert list((folder / "delay-study").glob("heatmap-*.svg"))
    for metric in ("settling_s.frequency", "settling_s.dispatch"):
        settling_s = {(int(row["links.delay_ms"]), float(row["links.loss"])): float(row[metric])
                      for row in rows("cells.csv")}
        for delay_ms in (50, 100, 200):
            assert 1.4 < settling_s[2 * delay_ms, 0] / settling_s[delay_ms, 0] < 2.4
            assert settling_s[delay_ms, 0.5] / settling_s[delay_ms, 0] < 1.4
