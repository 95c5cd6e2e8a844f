"""The external plant: our own plants through the protocol, and plants that misbehave."""

import json
import random
import threading
import time

import pytest
import zmq

from daemons import RING_BUSES, RING_OPTIMUM, wait_for
from docs.pages import blocks
from harness import ROOT, THOROUGH, frames, ofcnet, parse, settings, sim
from remote.outside import finish, read_until

EXTERNAL = {"plant": "external"}
AT_REST = {"protocol": 1, "deviation_hz": [0] * 4, "flow_mw": [0] * 5, "output_mw": [2] * 3}
EVENTFUL = {
    "duration_s": 3, "links": {"delay_ms": 40, "loss": 0.1}, "noise": {"frequency_hz": 1e-4},
    "events": [{"at_s": 0.2, "inject": {"bus": 2, "mw": -1, "ramp_s": 0.3}},
               {"at_s": 1, "trip": {"line": "2-30"}}, {"at_s": 1.5, "trip": {"unit": "B"}},
               {"at_s": 2, "heal": {"everything": True}}]}


@pytest.fixture
def fake_plant(rig):
    """Starts a plant that answers each request with what a function gives; None is silence."""
    has_ended = threading.Event()
    threads = []

    def serve(server, answer):
        with server:
            while not has_ended.is_set():
                if server.poll(20):
                    *route, request = server.recv_multipart()
                    if (reply := answer(json.loads(request))) is not None:
                        text = reply if isinstance(reply, str) else json.dumps(reply)
                        server.send_multipart([*route, text.encode()])

    def start(answer):
        server = rig.context.socket(zmq.ROUTER)
        server.bind("tcp://127.0.0.1:0")
        port = int(server.last_endpoint.split(b":")[-1])
        threads.append(threading.Thread(target=serve, args=(server, answer)))
        threads[-1].start()
        return port

    yield start
    has_ended.set()
    for thread in threads:
        thread.join()


def at_rest(request):
    return {**AT_REST, "tick": request.get("tick", -1) + 1}


def same_as_built_in(rig, changes):
    port = rig.serve_plant({"plant": changes["plant"]})
    telemetry = rig.folder / "frames.jsonl"
    run = rig.run_with({**changes, **EXTERNAL}, "--lockstep", "--plant", port, "--json",
                       "--telemetry", telemetry)
    assert finish(run)[0] == sim(rig.scenario, changes)
    served = [parse(line) for line in telemetry.read_text().splitlines()]
    assert served == frames(rig.scenario, changes)
    assert max(frame["frequency_error_hz"] for frame in served) > 0.005
    return port


def test_the_ac_plant_gives_the_same_numbers_through_the_protocol_run_after_run(rig):
    port = same_as_built_in(rig, {**EVENTFUL, "plant": "ac"})
    other_tick = {**EVENTFUL, "duration_s": 1, "control.tick_ms": 10}
    run = rig.run_with({**other_tick, **EXTERNAL}, "--lockstep", "--plant", port, "--json")
    assert finish(run)[0] == sim(rig.scenario, {**other_tick, "plant": "ac"})


@pytest.mark.parametrize("name", ["generator"] + ["distributed"] * THOROUGH)
def test_so_does_a_shipped_scenario(rig, name):
    rig.scenario = name
    same_as_built_in(rig, {"plant": "ac"} if THOROUGH else {
        "plant": "ac", "duration_s": 1, "grid.units[0].agc": {},
        "events": [{"at_s": 0, "inject": {"bus": 4, "mw": 5}}]})


def test_on_the_wall_clock_with_keys_commands_and_a_recording(rig):
    rig.keys = rig.folder / "keys"
    ofcnet("keys", rig.scenario, *settings(EXTERNAL), "--out", rig.keys, "--processes", 1)
    port = rig.serve_plant({"plant": "ac"})
    recording = rig.folder / "run.jsonl"
    run = rig.run_with(EXTERNAL, "--plant", port, "--forever", "--speed", 4, "--record", recording)
    rig.until(lambda frame: frame["tick"] > 0, "the start")

    # Neither no key nor another party's gets an answer, or disturbs the run.
    plant_key = rig.key_file("plant")["public_key"]
    others = [rig.connect(zmq.REQ, port), rig.connect(zmq.REQ, port, rig.key_file("operator"),
                                                      plant_key)]
    for other in others:
        other.send_json({"protocol": 1, "type": "end"}, zmq.DONTWAIT)
    rig.inject("step -1MW at bus 2")
    rig.until_optimal()
    assert not any(other.poll(0) for other in others)
    run.terminate()
    assert run.wait() == 0
    ofcnet("report", recording, "--out", rig.folder / "report")
    assert "external" in (rig.folder / "report/report.html").read_text()


def test_the_manuals_plant_is_restored_to_the_optimum(rig):
    (rig.folder / "plant.py").write_text(blocks("external-plant.md", "python")[0])
    port = rig.reserve_port()
    rig.start_other("/usr/bin/python3", rig.folder / "plant.py",
                    ROOT / "tests/releases/grid-1.json", port)
    summary, _ = finish(rig.run_with(
        {**EXTERNAL, "control.law": "nodal", "duration_s": 10,
         "events": [{"at_s": 0.1, "inject": {"bus": 2, "mw": -1}}]},
        "--lockstep", "--plant", port, "--json"))
    assert summary["frequency_error_hz"] < 1e-4
    assert summary["setpoints_mw"] == pytest.approx(RING_OPTIMUM, abs=2e-3)


def test_what_a_plant_is_sent(rig, fake_plant):
    requests = []
    port = fake_plant(lambda request: requests.append(request) or at_rest(request))
    finish(rig.run_with({**EXTERNAL, "duration_s": 0.04, "control.law": "droop", "events": [
        {"at_s": 0.02, "inject": {"bus": 30, "mw": -1}}, {"at_s": 0.02, "trip": {"line": "1-4"}},
        {"at_s": 0.02, "limits": {"unit": "C", "max_mw": 1.5}}]},
        "--lockstep", "--plant", port, "--json"))
    start, _, step, end = wait_for(lambda: len(requests) == 4 and requests, "the end")
    assert start == {"protocol": 1, "type": "start", "tick_ms": 20, "speed": None,
                     "buses": RING_BUSES, "lines": ["1-2", "2-30", "30-4#1", "4-30#2", "4-1"],
                     "units": ["A", "B", "C"]}
    assert step == {"protocol": 1, "type": "step", "tick": 1, "time_s": 0.02,
                    "setpoint_mw": [0, 0, -0.5], "min_mw": [0, 0, 0], "max_mw": [4, 4, 1.5],
                    "injection_mw": [0, 0, -1, 0], "line_closed": [True] * 4 + [False],
                    "unit_online": [True] * 3}
    assert end == {"protocol": 1, "type": "end"}


@pytest.mark.parametrize("fault, message", [
    (None, "no answer in 2 s"),
    ("hello", "a bad answer: line 1, column 1: not valid JSON"),
    ({"flow_mw": [0] * 4}, '"flow_mw" has 4 entries, but the grid has 5 lines'),
    ({"deviation_hz": [0, float("nan"), 0, 0]}, "numbers must be finite"),
    ({"output_mw": [2, None, 2]}, "output_mw[1]: expected a number, found null"),
    ({"tick": 2}, "tick: expected 3, found 2"),
    ({"protocol": 2}, "protocol: must be 1 in this release, not 2"),
    ({"error": "the solver\x1b[2J gave up"}, ": the solver?[2J gave up"),
    ({"deviation_hz": [50] * 4}, "the frequency at bus 1 is more than 5 Hz off"),
])
def test_a_bad_plant_ends_the_run_with_the_cause(rig, fake_plant, fault, message):
    def answer(request):
        if request.get("tick") != 2:
            return at_rest(request)
        return {**at_rest(request), **fault} if isinstance(fault, dict) else fault

    patience = {} if fault else {"physics.timeout_s": 2}
    run = rig.run_with({**EXTERNAL, **patience}, "--lockstep", "--plant", fake_plant(answer),
                       "--json")
    failure = finish(run, status=1)[0]["failure"]
    assert failure.startswith("at 0.06 s: ") and message in failure


def test_a_plant_that_cannot_keep_up_with_the_wall_clock(rig, fake_plant):
    port = fake_plant(lambda request: time.sleep(0.1) or at_rest(request))
    run = rig.run_with({**EXTERNAL, "physics.timeout_s": 2}, "--plant", port, "--json")
    assert "behind the wall clock" in finish(run, status=1)[0]["failure"]


def test_no_plant_and_the_plant_of_another_grid(rig):
    nowhere = rig.reserve_port()
    run = rig.run_with({**EXTERNAL, "physics.timeout_s": 0.1}, "--plant", nowhere, "--wait", 0.2)
    assert f"the plant at tcp://127.0.0.1:{nowhere}: no answer in 0.2 s" in finish(run, 1)[1]

    port = rig.serve_plant({})
    run = rig.run_with({**EXTERNAL, "grid.units[1].name": "X"}, "--plant", port)
    assert "the run's grid is not the plant's: units[1] is B here" in finish(run, 1)[1]
    run = rig.run_with({**EXTERNAL, "grid": "ieee39"}, "--plant", port)
    assert '"buses" has 39 entries, but the grid has 4 buses' in finish(run, 1)[1]


def test_a_signal_ends_the_wait_for_a_silent_plant(rig, fake_plant):
    asked = threading.Event()
    gridsim = rig.gridsim(*settings(EXTERNAL), "--wait", 3600,
                          "--plant", fake_plant(lambda request: asked.set()))
    wait_for(asked.is_set, "the first request")
    wait_for(lambda: gridsim.terminate() or gridsim.poll() is not None, "the end")
    read_until(gridsim, "interrupted while waiting for its answer")


def test_the_served_plant_answers_every_damaged_request_and_goes_on(rig):
    client = rig.connect(zmq.REQ, rig.serve_plant({"plant": "ac"}))
    start = {"protocol": 1, "type": "start", "tick_ms": 20, "buses": RING_BUSES,
             "lines": ["1-2", "2-30", "30-4#1", "4-30#2", "4-1"], "units": ["A", "B", "C"]}
    step = {"protocol": 1, "type": "step", "tick": 0, "time_s": 0, "setpoint_mw": [0] * 3,
            "min_mw": [0] * 3, "max_mw": [4] * 3, "injection_mw": [0] * 4,
            "line_closed": [True] * 5, "unit_online": [True] * 3}

    def ask(request):
        client.send_json(request)
        return parse(client.recv())

    assert ask(step)["error"] == "no run has started here"
    draw = random.Random(1)
    for _ in range(2000 if THOROUGH else 100):
        assert ask(start)["tick"] == 0
        request = dict(draw.choice([start, step]))
        key = draw.choice(list(request))
        wrong = draw.choice([None, "text", -1e300, {}, [[]]])
        if isinstance(request[key], list) and draw.random() < 0.5:
            wrong = request[key][1:] + [wrong] * draw.choice([0, 1, 2])
        assert key in ask({**request, key: wrong})["error"]
    assert ask(start)["tick"] == 0 and ask(step)["output_mw"] == pytest.approx([2] * 3, abs=1e-6)
    assert "is another run using it?" in ask(step)["error"]


@pytest.mark.parametrize("words, status, message", [
    (["run", "--set", "plant=external"], 2, "say where it listens with --plant HOST:PORT"),
    (["run", "--set", "plant=external", "--plant", "127.0.0.1"], 2, '"127.0.0.1" has no port'),
    (["run", "--plant", "1"], 2, '--plant needs the plant "external"'),
    (["sim", "--set", "plant=external"], 1, 'only "ofcnet run" and gridsim reach it'),
    (["compose", "--set", "plant=external"], 2, "containers cannot reach the external plant"),
    (["plant", "--set", "plant=external"], 2, "the external plant is not built in"),
    (["check", "--set", "plant=external"], 0, "on the external plant"),
])
def test_what_each_command_makes_of_it(rig, words, status, message):
    done = ofcnet(words[0], rig.scenario, *words[1:], status=status)
    assert message in done.stdout + done.stderr
