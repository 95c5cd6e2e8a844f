"""Runs each Check program that Meson has built."""

import json
import subprocess

import pytest

from harness import BUILD

PROGRAMS = json.loads((BUILD / "meson-info" / "intro-tests.json").read_text())


@pytest.mark.parametrize("program", PROGRAMS, ids=lambda program: program["name"])
def test_check_suite(program):
    done = subprocess.run(program["cmd"], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
