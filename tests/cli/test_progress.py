"""Long work shows on a terminal that it is going on."""

import os
import re

import pytest

from dashboard.rig import until
from harness import BIN, ofcnet
from terminal import Terminal


@pytest.fixture
def shell(tmp_path):
    def start(script):
        return Terminal(script, tmp_path, {"PATH": f"{BIN}:{os.environ['PATH']}"})
    return start


@pytest.mark.parametrize("command, label", [
    ("sim distributed --set duration_s=5 --telemetry gate", r"Simulating \[[#.]+\] +\d+%  about"),
    ("convert run.ofrec gate", r"Reading the recording \[[#.]+\] +\d+%  about"),
])
def test_a_bar_shows_while_a_reader_holds_the_work_up(command, label, shell, tmp_path):
    ofcnet("sim", "distributed", "--set", "duration_s=5", "--record", tmp_path / "run.ofrec")
    os.mkfifo(tmp_path / "gate")
    terminal = shell(f"ofcnet {command} >/dev/null")
    with open(tmp_path / "gate", "rb") as gate:
        until(lambda: re.search(label, terminal.text()))
        gate.read()
    terminal.finish()
    assert terminal.shown.endswith(b"\r\x1b[K")


def test_work_of_unknown_length_shows_its_time(shell, tmp_path):
    os.mkfifo(tmp_path / "gate")
    terminal = shell("ofcnet optimum gate")
    until(lambda: re.search(r"Solving the optimum, \d+ s", terminal.text()))
    (tmp_path / "gate").write_text('{"grid": "ieee39"}')
    terminal.finish()
    assert b"\r\x1b[KOptimal cost" in terminal.shown
