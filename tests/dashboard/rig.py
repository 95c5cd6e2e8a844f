"""Starts clusters, dashboards and a browser for the tests, and ends them again."""

import contextlib
import http.client
import json
import os
import re
import shutil
import signal
import subprocess
import tempfile
import time

import pytest

from harness import BIN, free_port, parse, settings

PATIENCE_S = 30
CHROMIUM_FLAGS = ["--headless=new", "--disable-gpu", "--disable-dev-shm-usage", "--no-proxy-server",
                  "--disable-background-networking", "--disable-component-update",
                  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
MARKUP = "<img src=x onerror=alert(1)>"
FORMULA = "=1+1"
QUOTED = 'a "b" \\ c'

# A ring whose units have awkward names. Their costs are equal, so they share a step equally.
RING = {
    "format": 1, "name": MARKUP, "description": MARKUP, "duration_s": 3,
    "control": {"law": "distributed"},
    "grid": {
        "format": 1, "base_mva": 1, "nominal_hz": 50,
        "buses": [{"id": 1}, {"id": 2}, {"id": 3}, {"id": 4, "load_mw": 6}],
        "lines": [{"from": bus, "to": bus % 4 + 1, "x_pu": 0.02} for bus in (1, 2, 3, 4)],
        "units": [{"name": name, "bus": bus, "kind": "gfm", "p0_mw": 2, "min_mw": 0, "max_mw": 5,
                   "droop_mw_per_hz": 15, "filter_rad_s": 100, "cost": 1}
                  for bus, name in enumerate((MARKUP, FORMULA, QUOTED), start=1)],
    },
    "line_limits": [{"line": "4-3", "min_mw": -9, "max_mw": 9}],
}


# Twenty units on a ring. The last four have the narrowest ranges but the lowest costs, so each
# takes four times the share of a step that the others do: 0.4 MW of 3.2.
MANY_UNITS = {
    "format": 1, "duration_s": 6, "control": {"law": "distributed"},
    "grid": {
        **RING["grid"],
        "buses": [{"id": bus, "load_mw": 2} for bus in range(1, 21)],
        "lines": [{"from": bus, "to": bus % 20 + 1, "x_pu": 0.02} for bus in range(1, 21)],
        "units": [{**RING["grid"]["units"][0], "name": f"U{bus}", "bus": bus,
                   "max_mw": 3 if bus > 16 else 9, "cost": 1 if bus > 16 else 4}
                  for bus in range(1, 21)],
    },
}
BIG_MOVERS = ["U17", "U18", "U19", "U20"]


def until(condition):
    """Waits for a true value, and returns it."""
    deadline = time.monotonic() + PATIENCE_S
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.03)
    return value


@contextlib.contextmanager
def running(*words, status=0, **options):
    """A process of ofcnet. It must end with `status` when told to, unless it was killed."""
    with subprocess.Popen([BIN / "ofcnet", *map(str, words)], stdin=subprocess.DEVNULL, text=True,
                          stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, **options) as process:
        try:
            yield process
        finally:
            process.terminate()
            try:
                errors = process.communicate(timeout=PATIENCE_S)[1]
            finally:
                process.kill()
        assert process.returncode in (status, -signal.SIGKILL), errors


def cluster(scenario, port, *words, changes=None, status=0):
    return running("run", scenario, "--forever", "--quiet", "--processes", 1, "--port", port,
                   *settings(changes), *words, status=status)


class Dashboard:
    """A client of a dashboard that is starting."""

    def __init__(self, process, port):
        self.process = process
        self.port = port
        self.said = ""
        while " open http" not in (line := process.stderr.readline()):
            assert line, self.said
            self.said += line
        self.url = line.split()[-1]

    def connect(self):
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_S)

    def ask(self, path, body=None, method=None, **headers):
        """The status and the text of an answer."""
        with contextlib.closing(self.connect()) as connection:
            connection.request(method or ("GET" if body is None else "POST"), path, body, headers)
            response = connection.getresponse()
            return response.status, response.read().decode()

    def state(self, query=""):
        """The latest frame. Waits for one, since a busy machine can hold gridsim up."""
        def ask():
            status, text = self.ask("/api/state" + query)
            assert status in (200, 503), text
            return status == 200 and parse(text)
        return until(ask)

    def command(self, command):
        status, text = self.ask("/api/command",
                                command if isinstance(command, str) else json.dumps(command))
        assert status == 200, text
        return parse(text)

    def metric(self, name):
        found = until(lambda: [line for line in self.ask("/metrics")[1].splitlines()
                               if line.startswith(name + " ")])
        return float(found[0].split()[-1])

    @contextlib.contextmanager
    def stream(self, query=""):
        """The messages of the event stream, each as its name and its text."""
        def messages(response):
            for line in response:
                if line.startswith(b"event: "):
                    yield line[len("event: "):].strip().decode(), next(response)[len("data: "):]

        with contextlib.closing(self.connect()) as connection:
            connection.request("GET", "/api/stream" + query)
            with connection.getresponse() as response:
                assert response.status == 200
                yield messages(response)


@contextlib.contextmanager
def dashboard(*words, port=None, **options):
    port = port or free_port()
    with running("dashboard", "--port", port, *words, **options) as process:
        yield Dashboard(process, port)


@contextlib.contextmanager
def live(scenario, *words, changes=None):
    """What `ofcnet run --dashboard` serves, once frames are coming."""
    port = free_port()
    while (http_port := free_port()) == port:
        pass
    with cluster(scenario, port, "--dashboard-port", http_port, *words, changes=changes) as process:
        board = Dashboard(process, http_port)
        board.gridsim = f"127.0.0.1:{port}"
        board.state()
        yield board


def rewrite(path, changes):
    """Sets keys in every frame of a recording."""
    lines = map(parse, path.read_text().splitlines())
    changed = [{"frame": {**line["frame"], **changes}} if "frame" in line else line
               for line in lines]
    path.write_text("".join(json.dumps(line) + "\n" for line in changed))
    return path


def has_sandbox():
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        done = subprocess.run(["chromium", *CHROMIUM_FLAGS, f"--user-data-dir={profile}",
                               "--dump-dom", "about:blank"], capture_output=True, text=True)
    return done.returncode == 0 or not re.search("sandbox|namespace", done.stderr)


@contextlib.contextmanager
def chromium():
    webdriver = pytest.importorskip("selenium.webdriver", reason="needs python3-selenium")
    if not (shutil.which("chromium") and shutil.which("chromedriver")):
        pytest.skip("needs chromium and chromium-driver")
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    for flag in CHROMIUM_FLAGS:
        options.add_argument(flag)
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # as root, Chromium does not start otherwise
    elif not has_sandbox():
        pytest.skip("Chromium cannot make its sandbox here, as in most containers")
    service = webdriver.chrome.service.Service(shutil.which("chromedriver"))
    with webdriver.Chrome(service=service, options=options) as driver:
        yield driver


def set_screen(driver, width, height, scheme="light"):
    driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                           {"width": width, "height": height, "deviceScaleFactor": 1,
                            "mobile": False})
    driver.execute_cdp_cmd("Emulation.setEmulatedMedia",
                           {"features": [{"name": "prefers-color-scheme", "value": scheme}]})
