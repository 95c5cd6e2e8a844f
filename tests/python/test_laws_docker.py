"""A law in Python under Compose. It builds an image of its own, so it needs OFCNET_THOROUGH."""

import contextlib
import secrets
import sys

import pytest

from containers import BASE, Project, call, works
from daemons import is_healthy
from harness import ROOT, THOROUGH

pytestmark = [pytest.mark.docker, pytest.mark.skipif(not THOROUGH, reason="needs OFCNET_THOROUGH")]


@pytest.fixture
def project(tmp_path):
    programs = [words for words in (["docker", "compose"], ["docker-compose"])
                if works(*words, "version")]
    if not programs or not works("docker", "info"):
        pytest.skip("Docker or Docker Compose is missing")
    if not works("docker", "image", "inspect", BASE):
        call(ROOT / "scripts/base-image", BASE)
    image = f"ofcnet-test:{secrets.token_hex(4)}"
    with contextlib.closing(Project(tmp_path, programs[0], image)) as made:
        yield made
    call("docker", "image", "rm", "--no-prune", image)


def test_it_runs_in_containers_with_its_name_its_gain_and_numpy(project, monkeypatch):
    monkeypatch.setenv("OFCNET_PYTHON", sys.executable)
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "python"))
    law = project.folder / "my $law.py"
    law.write_text((ROOT / "examples/laws/dapi.py").read_text().replace(
        'name = "python-dapi"', "import numpy"))
    project.generate("--processes", 2, "--build", ROOT, "--set", f"control.law={law}",
                     "--set", "control.gains.averaging_per_s=20")
    project.compose("build", "--force-rm", "gridsim")
    project.up("area-1", "area-2")
    assert project.until(is_healthy, "the start")["law"] == "my__law"
    project.inject("load 1MW at bus 2")
    project.until_optimal()
