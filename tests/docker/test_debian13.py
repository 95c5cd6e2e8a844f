"""A clone on Debian 13, whose Ipopt was built for MPI. These need OFCNET_THOROUGH=1.

They try the last commit. The images ofcnet-base-trixie and ofcnet-debian13 stay, for the next run.
"""

import pytest

from containers import call, works
from harness import OPTIMUM_LIMITED, ROOT, THOROUGH, parse

pytestmark = [pytest.mark.docker,
              pytest.mark.skipif(not THOROUGH, reason="Debian 13 is tried with OFCNET_THOROUGH=1")]

BASE = "ofcnet-base-trixie"
IMAGE = "ofcnet-debian13"
LONGEST_SUITE_S = 3600

# The example program solves for the optimum through libofcnet.
BUILD = """
scripts/build build -Dtests=enabled -Dwerror=true
cc examples/step_grid.c -Iinclude -Lbuild/lib -lofcnet -Wl,-rpath,/ofcnet/build/lib -o build/step
"""
SOLVERS = ["build/bin/ofcnet sim distributed --json", "build/step"]


@pytest.fixture(scope="module")
def debian13(compose_program, tmp_path_factory):
    """The name of an image that holds a built clone."""
    if not works("docker", "image", "inspect", BASE):
        call(ROOT / "scripts/base-image", BASE, "trixie")
    call("docker", "build", "--force-rm", "--build-arg", f"BASE={BASE}", "--tag", IMAGE, "--file",
         ROOT / "tests/docker/debian13.Dockerfile", ROOT)
    bundle = tmp_path_factory.mktemp("debian13") / "ofcnet.bundle"
    call("git", "-C", ROOT, "bundle", "create", "--quiet", bundle, "HEAD")
    container = call("docker", "create", "--volume", f"{bundle}:/bundle:ro", IMAGE, "bash", "-ec",
                     f"git clone --quiet /bundle /ofcnet; cd /ofcnet; {BUILD}")
    try:
        call("docker", "start", "--attach", container)
        built = call("docker", "commit", container)
    finally:
        call("docker", "rm", "--force", container)
    yield built
    call("docker", "image", "rm", "--no-prune", built)


def run(image, script, *options, **limits):
    return call("docker", "run", "--rm", "--init", "--workdir", "/ofcnet", *options, image,
                "bash", "-ec", script, **limits)


def test_the_demo_reaches_the_optimum(debian13):
    summary = parse(run(debian13, "scripts/demo --lockstep --json --quiet", "--network", "none"))
    assert summary["outcome"] == "restored"
    assert list(summary["setpoints_mw"].values()) == pytest.approx(OPTIMUM_LIMITED, abs=0.04)


@pytest.mark.parametrize("command", SOLVERS)
def test_solving_opens_no_socket(debian13, command):
    calls = run(debian13, f"strace -f -e trace=%network,exit_group {command} 2>&1 >/dev/null",
                "--network", "none")
    assert "exit_group(0)" in calls and "socket" not in calls and "listen" not in calls


@pytest.mark.parametrize("command", SOLVERS)
def test_solving_needs_no_home_and_nowhere_to_write(debian13, command):
    output = run(debian13, f"env -i {command}", "--read-only", "--ipc", "none", "--user", "10001",
                 "--network", "none")
    summary = parse(output.splitlines()[-1])
    assert summary["cost"] == pytest.approx(summary["optimal_cost"], rel=0.01)


def test_the_tests_pass(debian13):
    """What scripts/test has taken from PyPI is pure Python, so the container borrows it."""
    borrowed = f"{ROOT}/build-tools/python:/ofcnet/build-tools/python:ro"
    output = run(debian13, "scripts/test", "--shm-size", "1g", "--volume", borrowed,
                 timeout=LONGEST_SUITE_S)
    print(output)
    assert " 0 failed" in output.splitlines()[-1]
