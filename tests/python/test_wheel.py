"""The two ways to install the package. Each builds everything anew, so they are thorough tests."""

import secrets
import sys
import zipfile

import pytest

from containers import BASE, call, works
from harness import ROOT, THOROUGH, parse, sim

pytestmark = [pytest.mark.docker,
              pytest.mark.skipif(not THOROUGH, reason="set OFCNET_THOROUGH=1 to build the wheel")]

ONLY_PYTHON = f"""FROM {BASE}
RUN apt-get update -qq && apt-get install -qq --no-install-recommends python3-venv > /dev/null
"""
IN_CONTAINER = """
command -v cc gnuplot && exit 1
python3 -m venv /env
/env/bin/pip install --quiet --no-compile --no-index --find-links /wheels ofcnet nbclient ipykernel
/env/bin/ofcnet sim demo --json
/env/bin/ofcnet run demo --json --quiet
/env/bin/ofcnet sim distributed --set control.law=/examples/laws/dapi.py --json
. /env/bin/activate
jupyter execute /examples/compare_laws.ipynb >&2
"""


def test_the_wheel_works_where_there_is_only_python(tmp_path):
    if not works("docker", "info"):
        pytest.skip("Docker is not installed or not running")
    wheel = call(ROOT / "scripts/wheel", tmp_path / "wheels")
    assert "-py3-none-manylinux" in wheel
    with zipfile.ZipFile(wheel) as files:
        assert any(name.endswith("third-party/libzmq5.txt") for name in files.namelist())
    call(sys.executable, "-m", "pip", "download", "--quiet", "--dest", tmp_path / "wheels",
         wheel, "nbclient", "ipykernel")

    if not works("docker", "image", "inspect", BASE):
        call(ROOT / "scripts/base-image", BASE)
    image = f"ofcnet-test:{secrets.token_hex(4)}"
    (tmp_path / "image").mkdir()
    (tmp_path / "image/Dockerfile").write_text(ONLY_PYTHON)
    call("docker", "build", "--force-rm", "--tag", image, tmp_path / "image")
    try:
        output = call("docker", "run", "--rm", "--network", "none",
                      "--volume", f"{tmp_path}/wheels:/wheels:ro",
                      "--volume", f"{ROOT}/examples:/examples:ro", image, "sh", "-ec", IN_CONTAINER)
    finally:
        call("docker", "image", "rm", "--no-prune", image)
    simulated, live, own_law = map(parse, output.splitlines())
    assert simulated["setpoints_mw"] == sim("demo")["setpoints_mw"]
    assert live["time_s"] == simulated["time_s"] and live["messages"] > 0
    assert (own_law["law"], own_law["outcome"]) == ("python-dapi", "restored")


def test_pip_installs_from_a_git_url(tmp_path):
    if not works("git", "-C", ROOT, "rev-parse", "HEAD"):
        pytest.skip("this is not a git checkout")
    commit = call("git", "-C", ROOT, "rev-parse", "HEAD")
    call(sys.executable, "-m", "venv", "--system-site-packages", tmp_path)
    call(tmp_path / "bin/pip", "install", "--quiet", f"git+{ROOT.as_uri()}@{commit}")
    script = "import ofcnet; print(ofcnet.sim('distributed').summary['outcome'])"
    assert call(tmp_path / "bin/python", "-c", script, cwd=tmp_path) == "restored"
    assert parse(call(tmp_path / "bin/ofcnet", "sim", "local", "--json"))["law"] == "local"
