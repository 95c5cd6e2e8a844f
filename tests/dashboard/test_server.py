"""The dashboard's HTTP interface, on a live cluster."""

import contextlib
import itertools
import os
import re
import shutil
import socket
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from dashboard.rig import (FORMULA, MARKUP, PATIENCE_S, QUOTED, RING, cluster, dashboard,
                           free_port, live, until)
from harness import THOROUGH, ofcnet, parse, write_json

CUT = '{"cut": {"link": "1-2"}}'


@pytest.fixture(scope="module")
def ring(tmp_path_factory):
    return write_json(tmp_path_factory.mktemp("ring") / "ring.json", RING)


@pytest.fixture(scope="module")
def board(ring):
    with live(ring) as served:
        yield served


def test_a_command_shows_in_the_stream_the_state_and_the_optimum(board):
    with board.stream() as messages:
        reply = board.command({"inject": {"bus": 4, "mw": -1.5}})
        told = (parse(text) for name, text in messages if name == "event")
        logged = next(each for each in told if each["event"] == reply["event"])
    assert logged == {"time_s": reply["time_s"], "source": "command", "event": reply["event"]}

    equal_shares = pytest.approx({MARKUP: 0.5, FORMULA: 0.5, QUOTED: 0.5}, abs=1e-3)
    until(lambda: board.state()["optimum"])
    until(lambda: board.state()["optimum"]["setpoints_mw"] == equal_shares)
    assert parse(board.ask("/api/scenario")[1]) == RING


def test_commands_may_be_words(board):
    reply = board.command(f'limits "{MARKUP}" max 4.5MW')
    assert reply["event"] == {"limits": {"unit": MARKUP, "max_mw": 4.5}}


def test_a_newcomer_is_told_the_past(board):
    until(lambda: board.state()["time_s"] > 1)
    with board.stream("?rows=1") as messages:
        first = {}
        for name, text in itertools.takewhile(lambda _: "frame" not in first, messages):
            first.setdefault(name, parse(text))
    assert first["status"] == {"ok": True, "error": None}
    assert len(first["rows"]) > 1
    assert len(first["rows"][0]) == len(first["run"]["columns"])
    with board.stream("?rows=0") as messages:
        assert next(name for name, _ in messages if name in ("rows", "frame")) == "frame"


@pytest.mark.parametrize("path, body, headers, status, words", [
    ("/api/command", CUT, {"Origin": "http://elsewhere.example"}, 403, "another origin"),
    ("/api/command", CUT, {"Origin": "http://127.0.0.1:1"}, 403, "another origin"),
    ("/api/command", CUT, {"Origin": "null"}, 403, "another origin"),
    ("/api/command", CUT, {"Host": "rebound.example", "Origin": "http://rebound.example"}, 403,
     "--allow-host"),
    ("/api/state", None, {"Host": "localhost.example"}, 403, "unexpected Host"),
    ("/api/command", None, {}, 405, "takes POST"),
    ("/api/state", CUT, {}, 405, "takes GET"),
    ("/../meson.build", None, {}, 404, "no such path"),
    ("/api/command", "", {}, 400, "send an event"),
    ("/api/command", "{", {}, 400, "line 1"),
    ("/api/command", "cut link 1-3", {}, 400, "no link 1-3"),
    ("/api/command", "cut " * 200, {}, 400, "at most 128 words"),
    ("/api/command", "", {"Content-Length": "65537"}, 413, "at most 65536 bytes"),
])
def test_bad_requests_are_refused_with_a_reason(board, path, body, headers, status, words):
    answer = board.ask(path, body, **headers)
    assert answer[0] == status
    assert words in parse(answer[1])["error"]
    assert not any(link["cut"] for link in board.state()["links"])


def test_a_body_of_unstated_length_is_bounded_too(board):
    with pytest.raises(ConnectionError):
        board.ask("/api/command", iter([b" " * 70000, CUT.encode()]))
    assert board.state()


def test_clients_are_bounded_and_their_places_come_free(board):
    until(lambda: board.metric("ofcnet_dashboard_clients") == 0)
    with contextlib.ExitStack() as stack:
        for _ in range(64):
            stack.enter_context(board.stream())
        status, text = board.ask("/api/stream")
        assert (status, "limit of 64" in text) == (503, True)
    until(lambda: board.metric("ofcnet_dashboard_clients") == 0)


def test_metrics_agree_with_the_scenario(board):
    until(lambda: board.metric("ofcnet_up") == 1)
    assert board.metric(r'ofcnet_unit_max_watts{unit="a \"b\" \\ c"}') == 5e6
    assert board.metric('ofcnet_link_received_total{line="1-2",from="2",to="1"}') > 0
    assert board.metric("ofcnet_frequency_hertz") == pytest.approx(50, abs=0.1)


def test_metrics_tell_injected_loss_from_real_loss(ring):
    with live(ring, "--lockstep", changes={"links.loss": 0.3}) as lossy:
        link = '{line="1-2",from="2",to="1"}'
        until(lambda: lossy.metric("ofcnet_link_lost_injected_total" + link) > 0)
        for name in ("link_lost_real_total" + link, "machine_problem",
                     "true_limit_violations_total"):
            assert lossy.metric("ofcnet_" + name) == 0


@pytest.mark.skipif(not shutil.which("promtool"), reason="needs promtool, from prometheus")
def test_promtool_accepts_the_metrics(board):
    done = subprocess.run(["promtool", "check", "metrics"], input=board.ask("/metrics")[1],
                          capture_output=True, text=True)
    assert (done.returncode, done.stdout + done.stderr) == (0, "")


def test_beyond_loopback_a_token_is_needed(board):
    words = ("--gridsim", board.gridsim, "--listen", "0.0.0.0", "--allow-host", "lab")
    with dashboard(*words, env={**os.environ, "OFCNET_TOKEN": ""}) as exposed:
        token = re.fullmatch(r"http://127\.0\.0\.1:\d+/#token=([0-9a-f]{32})", exposed.url)[1]
        for path in ("/api/state", "/api/scenario", "/api/stream", "/metrics"):
            assert exposed.ask(path)[0] == 401
        assert exposed.ask("/api/command", CUT, Authorization="Bearer " + "0" * 32)[0] == 401
        assert exposed.ask("/")[0] == 200
        assert exposed.state(f"?token={token}")["islands"] == 1
        assert exposed.ask("/metrics", Authorization=f"Bearer {token}", Host="lab:80")[0] == 200
        assert exposed.ask("/metrics", Authorization=f"Bearer {token}", Host="other")[0] == 403


def test_bad_options_are_refused(board):
    assert "a token is 8 to 128" in ofcnet("dashboard", "--token", "short", status=2).stderr
    assert "http://" in ofcnet("dashboard", "--url", "lab", status=2).stderr
    assert "already in use" in ofcnet("dashboard", "--port", board.port, status=1).stderr


def test_it_waits_for_gridsim_and_works_with_keys(ring, tmp_path):
    port = free_port()
    keys = tmp_path / "keys"
    ofcnet("keys", ring, "--out", keys, "--processes", 1)
    with dashboard("--gridsim", f"127.0.0.1:{port}", "--keys", keys,
                   "--health-file", tmp_path / "health") as waiting:
        assert waiting.ask("/api/command", CUT)[0] == 503
        assert waiting.metric("ofcnet_up") == 0
        until((tmp_path / "health").exists)
        with cluster(ring, port, "--keys", keys):
            waiting.state()
            assert waiting.command("cut link 1-2")["ok"]


def test_commands_do_not_queue_up_for_the_next_run(ring):
    port = free_port()
    one_at_a_time = {**os.environ, "UV_THREADPOOL_SIZE": "1"}
    with dashboard("--gridsim", f"127.0.0.1:{port}", env=one_at_a_time) as board:
        with cluster(ring, port):
            board.state()
        with ThreadPoolExecutor(3) as pool:
            answers = list(pool.map(board.ask, ["/api/command"] * 3, [CUT] * 3))
    assert [status for status, _ in answers] == [504] * 3
    assert any("not sent" in text for _, text in answers)


def resident_kb(process):
    return int(re.search(r"VmRSS:\s+(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1])


def test_a_stalled_client_costs_no_memory_and_holds_up_nobody():
    frame_count = 3000 if THOROUGH else 150
    port = free_port()
    ticks = [0] * 19
    done = threading.Event()

    def follow(number, messages):
        for name, text in itertools.takewhile(lambda _: not done.is_set(), messages):
            if name == "frame":
                ticks[number] = int(re.match(rb'{"tick":(\d+)', text)[1])

    def wait_for(frames):
        for _ in range(frames // 50):
            goal = board.state()["tick"] + 50
            until(lambda: min(ticks) >= goal)

    # The sanitizer would hold freed memory back.
    options = os.environ.get("ASAN_OPTIONS", "") + ":quarantine_size_mb=0"
    with cluster("distributed", port, changes={"telemetry_ms": 20, "events": []}), \
            dashboard("--gridsim", f"127.0.0.1:{port}", env={**os.environ, "ASAN_OPTIONS": options}
                      ) as board, \
            socket.create_connection(("127.0.0.1", board.port), PATIENCE_S) as stalled, \
            contextlib.ExitStack() as stack:
        stalled.sendall(b"GET /api/stream HTTP/1.0\r\nHost: localhost\r\n\r\n")
        board.state()
        for number in range(len(ticks)):
            thread = threading.Thread(target=follow,
                                      args=(number, stack.enter_context(board.stream())))
            thread.start()
            stack.callback(thread.join)
            stack.callback(done.set)
        wait_for(50)
        assert board.metric("ofcnet_dashboard_clients") == 20
        before_kb = resident_kb(board.process)
        wait_for(frame_count)
        growth_kb = resident_kb(board.process) - before_kb

        # What it has missed is gone: only the kernel's buffers stand between it and the present.
        present = board.state()["tick"]
        told = (re.match(rb'data: {"tick":(\d+)', line) for line in stalled.makefile("rb"))
        stale = list(itertools.takewhile(lambda found: int(found[1]) < present, filter(None, told)))
    assert len(stale) < 40
    # A queue would grow by 22 kB a frame. The charts' past grows by 0.4 kB, up to its limit.
    assert growth_kb < 1000 + 0.5 * frame_count
