"""Runs the built programs as a user would.

OFCNET_BUILD names the build folder, and OFCNET_TEST_DATA a folder of other people's grids and
solar records. OFCNET_THOROUGH=1 runs the seeded tests on their full samples.
"""

import contextlib
import itertools
import json
import os
import random
import socket
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / os.environ.get("OFCNET_BUILD", "build")
BIN = BUILD / "bin"
CONFIGS = ROOT / "configs"
THOROUGH = os.environ.get("OFCNET_THOROUGH") == "1"

# The 5 MW step on the 39-bus grid, from an independent QP solver: setpoint changes of IBR1-10.
OPTIMUM_UNLIMITED = [-.61538] * 4 + [-.30769] * 5 + [-1]
OPTIMUM_LIMITED = [-.88461, -.77750, -.74378, -.36719, -.18359, -.18359, -.18359, -.40608,
                   -.27006, -1]
LOCAL_EQUILIBRIUM = [-.60999, -.64370, -.64424, -.59397, -.29639, -.30396, -.30137, -.30561,
                     -.30078, -1]

# Each of pytest's workers has ports of its own, below those that the kernel hands out, and takes
# them in turn. So a port stays free between being chosen and being bound.
WORKER = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
OWN_PORTS = range(10000 + WORKER % 20 * 1000, 11000 + WORKER % 20 * 1000, 4)
PORTS = itertools.cycle(random.SystemRandom().sample(OWN_PORTS, len(OWN_PORTS)))


def free_port():
    """The first of three free ports in a row."""
    for port in itertools.islice(PORTS, len(OWN_PORTS)):
        with contextlib.suppress(OSError):
            for offset in range(3):
                socket.create_server(("127.0.0.1", port + offset)).close()
            return port
    pytest.fail("no free port")


def ofcnet(*words, status=0, timeout=300, **options):
    """Runs ofcnet, checks its exit status and returns the finished process."""
    done = subprocess.run([BIN / "ofcnet", *map(str, words)], capture_output=True, text=True,
                          timeout=timeout, stdin=subprocess.DEVNULL, **options)
    assert done.returncode == status, f"exit {done.returncode}\n{done.stdout[-2000:]}{done.stderr}"
    return done


def parse(text):
    """JSON, refusing the NaN and Infinity that Python would let through."""
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} in JSON"))


def settings(changes):
    """{"links.loss": 0.2} as --set words."""
    return [word for key, value in (changes or {}).items()
            for word in ("--set", f"{key}={json.dumps(value)}")]


def sim(scenario, changes=None, status=0):
    """The summary of a run in virtual time."""
    return parse(ofcnet("sim", scenario, *settings(changes), "--json", status=status).stdout)


def frames(scenario, changes=None):
    """The telemetry of a run in virtual time."""
    done = ofcnet("sim", scenario, *settings(changes), "--telemetry", "-")
    return [parse(line) for line in done.stdout.splitlines()]


def write_json(path, document):
    path.write_text(json.dumps(document))
    return path


def release(commit):
    """The checkout of an earlier release, built; skips the test without git's history."""
    look_up = subprocess.run(["git", "-C", ROOT, "cat-file", "-e", commit], capture_output=True)
    if look_up.returncode != 0:
        pytest.skip(f"commit {commit} is not in this checkout's history")
    return Path(subprocess.run([ROOT / "scripts/build-release", commit], check=True, text=True,
                               stdout=subprocess.PIPE).stdout.strip())


def build_law(folder, source, name="law"):
    """Compiles C text into a law's shared object."""
    (folder / f"{name}.c").write_text(source)
    subprocess.run(["cc", "-shared", "-fPIC", "-ffp-contract=off", "-I", ROOT / "include",
                    "-I", ROOT, f"{name}.c", "-o", f"{name}.so"], cwd=folder, check=True)
    return folder / f"{name}.so"


def public_data(name):
    """A file under OFCNET_TEST_DATA; skips the test without it."""
    folder = os.environ.get("OFCNET_TEST_DATA")
    if not folder:
        pytest.skip("OFCNET_TEST_DATA is not set; see docs/development.md")
    return Path(folder).resolve() / name
