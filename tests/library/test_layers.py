"""The check that CI runs on the includes."""

import shutil
import subprocess

import pytest

from harness import ROOT

LAYERS = ["include", "common", "readers", "laws", "agent", "gridsim", "lib", "cli"]


def check(checkout):
    return subprocess.run([ROOT / "scripts/check-layers", checkout], capture_output=True, text=True)


def test_the_source_passes():
    assert check(ROOT).returncode == 0


@pytest.mark.parametrize("folder, include", [
    ("common/model", '"readers/scenario.h"'),
    ("readers", '"laws/catalogue.h"'),
    ("agent/core", '"gridsim/world/world.h"'),
    ("gridsim/world", '"agent/core/node.h"'),
    ("lib", '"cli/command.h"'),
    ("lib", '"../cli/command.h"'),
    ("lib", "<zmq.h>"),
    ("cli", '"laws/distributed/tuning.h"'),
])
def test_an_include_that_points_the_wrong_way_fails(tmp_path, folder, include):
    for layer in LAYERS:
        shutil.copytree(ROOT / layer, tmp_path / layer)
    (tmp_path / folder / "wrong.c").write_text(f"#include {include}\n")
    done = check(tmp_path)
    assert done.returncode == 1 and f"{folder}/wrong.c:1:" in done.stderr
