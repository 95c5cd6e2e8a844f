"""Systems other than Debian 12: what scripts/demo tells them, and a checkout made for Windows."""

import secrets
import shutil
import subprocess

import pytest

from containers import BASE, call
from harness import ROOT, THOROUGH, parse

# Like Ubuntu 22.04, this system offers an old Meson and no dygraphs.
OLD_APT = {
    "dpkg-query": "exit 1",
    "sudo": '"$@"',
    "apt-get": '[ "$1" = update ] || echo "was asked to install" >&2',
    "apt-cache": """case $2 in
        meson) echo "  Candidate: 0.61.2-1" ;;
        libjs-dygraphs) ;;
        libcsv-dev) echo "  Candidate: (none)" ;;
        *) echo "  Candidate: 1.0" ;;
    esac""",
}
NO_APT = {
    "meson": '[ "$1" = --version ] && echo 0.63.3',
    "pkg-config": '[ "$2" != ipopt ]',
    "cc": '! grep -q metis',
}
BASIC_TOOLS = ["bash", "dirname", "dpkg", "env", "grep", "objdump", "sed", "sort", "uname"]


@pytest.mark.parametrize("programs, problems", [
    (OLD_APT, ["too old: meson 0.61.2-1, where 1.0 is needed", "missing: libjs-dygraphs",
               "missing: libcsv-dev"]),
    (NO_APT, ["missing: ninja", "too old: meson 0.63.3, where 1.0 is needed",
              "missing: the development files of ipopt", "missing: the header metis.h"]),
    ({"uname": "echo Darwin"}, ["ofcnet needs Linux, and this is Darwin."]),
], ids=["old apt", "no apt", "macOS"])
def test_the_demo_names_what_a_system_lacks_and_points_to_docker(tmp_path, programs, problems):
    clone, path = tmp_path / "clone", tmp_path / "bin"
    shutil.copytree(ROOT / "scripts", clone / "scripts")
    shutil.copy(ROOT / "meson.build", clone)
    path.mkdir()
    for name in set(BASIC_TOOLS) - set(programs):
        (path / name).symlink_to(shutil.which(name))
    for name, script in programs.items():
        (path / name).write_text(f"#!/bin/sh\n{script}\n")
        (path / name).chmod(0o755)

    done = subprocess.run([clone / "scripts/demo"], env={"PATH": str(path)}, text=True,
                          capture_output=True)
    lines = [line.strip() for line in done.stderr.splitlines()]
    assert done.returncode == 1 and "was asked to install" not in lines
    assert [line for line in lines if line.startswith(("missing", "too old", "ofcnet"))] == problems
    assert f"cd {clone}/docker && docker compose up" in lines


@pytest.fixture
def windows_clone(tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    call("git", "clone", "--quiet", "--config", "core.autocrlf=true", ROOT, tmp_path / "clone")
    return tmp_path / "clone"


def test_a_clone_with_autocrlf_has_the_committed_line_ends(windows_clone):
    listing = call("git", "ls-files", "--eol", cwd=windows_clone)
    files = [line.split() for line in listing.splitlines()]
    assert len(files) > 100
    assert [file[-1] for file in files if file[0][2:] != file[1][2:]] == []


@pytest.mark.docker
@pytest.mark.skipif(not THOROUGH, reason="the image is built again with OFCNET_THOROUGH=1")
def test_the_image_builds_and_runs_from_a_clone_with_autocrlf(project, windows_clone, request):
    image = f"ofcnet-test:{secrets.token_hex(4)}"
    call("docker", "build", "--force-rm", "--file", "docker/Dockerfile", "--tag", image,
         "--build-arg", f"BASE={BASE}", ".", cwd=windows_clone)
    request.addfinalizer(lambda: call("docker", "image", "rm", "--force", "--no-prune", image))
    project.file = windows_clone / "docker/docker-compose.yml"
    project.up("gridsim", "dashboard", OFCNET_IMAGE=image)
    summary = project.compose("exec", "-T", "dashboard", "ofcnet", "sim", "local", "--json")
    assert parse(summary)["outcome"] == "restored"


@pytest.mark.docker
def test_a_delay_that_cannot_fit_in_the_container_is_refused(image):
    done = subprocess.run(
        ["docker", "run", "--rm", "--network", "none", "--memory", str(2**28), image, "ofcnet",
         "sim", "ring", "--set", "communication.graph=complete", "--set", "control.tick_ms=1",
         "--set", "links.delay_ms=60000", "--set", "communication.agents=all"],
        capture_output=True, text=True)
    assert done.returncode == 1 and "this process can have 268 MB" in done.stderr, done.stderr
