"""The image, and Compose projects that are removed however their test ends.

The base image and Docker's build cache stay, for the next run. OFCNET_BASE names another base, and
OFCNET_IMAGE an image to test instead of building one.
"""

import os
import secrets

import pytest

from containers import BASE, Project, call, works
from harness import ROOT


@pytest.fixture(scope="session")
def compose_program():
    if not works("docker", "info"):
        pytest.skip("Docker is not installed or not running, so the container tests were skipped")
    for program in (["docker", "compose"], ["docker-compose"]):
        if works(*program, "version"):
            return program
    pytest.skip("Docker Compose is not installed, so the container tests were skipped")


@pytest.fixture(scope="session")
def image(compose_program, tmp_path_factory):
    if "OFCNET_IMAGE" in os.environ:
        yield os.environ["OFCNET_IMAGE"]
        return
    if "OFCNET_BASE" not in os.environ and not works("docker", "image", "inspect", BASE):
        call(ROOT / "scripts/base-image", BASE)
    name = f"ofcnet-test:{secrets.token_hex(4)}"
    builder = Project(tmp_path_factory.mktemp("image"), compose_program, name)
    builder.compose("build", "--force-rm", "gridsim")
    builder.close()
    yield name
    call("docker", "image", "rm", "--no-prune", name)


@pytest.fixture
def project(tmp_path, compose_program, image):
    made = Project(tmp_path, compose_program, image)
    yield made
    made.close()
