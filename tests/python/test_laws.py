"""Laws in Python, as files that the C programs run."""

import contextlib
import csv
import ctypes
import re
import subprocess
import sys
import textwrap

import pytest

from daemons import children_of, is_alive, ring_scenario, wait_for
from harness import (BIN, OPTIMUM_LIMITED, ROOT, build_law, frames, ofcnet, parse, settings, sim,
                     write_json)
from ofcnet.laws import _layout

DAPI = ROOT / "examples/laws/dapi.py"
DEADBAND = ROOT / "examples/laws/deadband.py"
LOAD_STEP = {"at_s": 0.2, "inject": {"bus": 2, "mw": -1}}
EVERY_FAULT = {
    "duration_s": 5,
    "telemetry_ms": 20,
    "links": {"delay_ms": 60, "jitter_ms": 30, "loss": 0.1, "burst_loss": 0.1, "duplication": 0.1,
              "filter_s": 0.05},
    "measurements": {"delay_ms": 20, "loss": 0.1},
    "setpoints": {"delay_ms": 20, "loss": 0.1},
    "noise": {"frequency_hz": 0.001, "flow_mw": 0.01},
    "events": [LOAD_STEP, {"at_s": 1, "cut": {"bus": 30}}, {"at_s": 1.6, "restart": {"bus": 30}},
               {"at_s": 3.8, "heal": {}}, {"at_s": 2.5, "stop": {"bus": 1}},
               {"at_s": 3, "restart": {"bus": 1}}, {"at_s": 4.4, "trip": {"unit": "B"}}],
}
PLAIN = """import os
from ofcnet.laws import *
class Law:
    {declarations}
    def __init__(self, bus, now, inbox):
        pass
    def step(self, bus, now, inbox):
        messages = [[1.0]] * len(inbox)
{step}
        return Output(now.setpoints_mw, messages)
"""


@pytest.fixture(autouse=True)
def package(monkeypatch):
    monkeypatch.setenv("OFCNET_PYTHON", sys.executable)
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "python"))


@pytest.fixture
def ring(tmp_path):
    return ring_scenario(tmp_path)


def plain_law(folder, step="pass", declarations=""):
    """The settings for a short run. `step` starts at line 9."""
    path = folder / "plain.py"
    path.write_text(PLAIN.format(declarations=declarations, step=textwrap.indent(step, " " * 8)))
    return {"control.law": str(path), "duration_s": 0.4}


def test_dapi_equals_the_built_in_law_and_itself_in_lockstep_under_every_fault(ring):
    words = [ring, *settings({**EVERY_FAULT, "control.law": str(DAPI)}), "--telemetry", "-"]
    printed = ofcnet("sim", *words).stdout
    assert ofcnet("run", *words, "--lockstep", "--processes", 2).stdout == printed

    built_in = frames(ring, {**EVERY_FAULT, "control.law": "dapi"})
    assert max(frame["units"]["A"]["setpoint_mw"] for frame in built_in) > 0.3
    assert [{**parse(line), "law": "dapi"} for line in printed.splitlines()] == built_in


def test_the_example_and_its_port_to_c_give_the_same_numbers(ring, tmp_path):
    port = build_law(tmp_path, DEADBAND.with_suffix(".c").read_text())
    in_python, in_c = (sim(ring, {**EVERY_FAULT, "control.law": str(law)})
                       for law in (DEADBAND, port))
    assert in_python == in_c


def test_pythons_structs_are_those_of_the_header(tmp_path):
    """If this fails, give _layout.py the member that law.h has gained."""
    structs = {"unit": _layout.CUnit, "line": _layout.CLine, "link": _layout.CLink,
               "bus": _layout.CBus, "gain": _layout.CGain, "grid_unit": _layout.CGridUnit,
               "grid_line": _layout.CGridLine, "tuning": _layout.CTuning,
               "law": _layout.CLawStruct}
    claims = []
    for name, layout in structs.items():
        claims.append(f"sizeof(struct ofcnet_{name}) == {ctypes.sizeof(layout)}")
        claims += [f"offsetof(struct ofcnet_{name}, {member.removesuffix('_bus')}) == "
                   f"{getattr(layout, member).offset}" for member, _ in layout._fields_]
    build_law(tmp_path, "#include <ofcnet/law.h>\n" + "".join(
        f'_Static_assert({claim}, "{claim}");\n' for claim in claims))


def test_a_law_for_the_external_agent_runs_unchanged_even_without_frames_py(tmp_path):
    law = tmp_path / "law.py"
    law.write_text((ROOT / "examples/law.py").read_text())
    summary = sim("distributed", {"control.law": str(law), "duration_s": 6, "events[0].at_s": 0})
    assert list(summary["setpoints_mw"].values()) == pytest.approx(OPTIMUM_LIMITED, abs=0.01)
    assert [path.name for path in tmp_path.iterdir()] == ["law.py"]


def test_messages_keep_their_length_and_the_briefing_follows_events(ring, tmp_path):
    changes = plain_law(tmp_path, """messages = [[0.0] * (bus["bus"] % 4 + 1)] * len(inbox)
for line, values in zip(bus["lines"], inbox):
    assert values == (0,) * (line["neighbour"] % 4 + 1 if now.tick else 0)
    assert line["delay_ms"] == (40 if now.tick >= 10 else 0)""")
    changes["events"] = [{"at_s": 0.2, "links": {"delay_ms": 40}}]
    summary = sim(ring, changes)
    assert summary["messages"] == 10 * 20  # line ends times ticks
    ofcnet("run", ring, *settings(changes), "--lockstep", "--processes", 2)


def test_gains_come_from_the_default_the_grid_or_the_scenario(ring, tmp_path):
    changes = plain_law(
        tmp_path,
        'if now.tick == 0 and bus["bus"] == 1:\n'
        '    print(bus["k"], bus["twice"], [line["number"] for line in bus["lines"]],\n'
        '          [line["line"] for line in bus["lines"]], "eps_p" in bus)',
        'gains = [Gain("k", 1, max=5), Gain("twice", lambda grid: 2 * grid.given.get("k", 1)), '
        'Gain("number", lambda grid: range(len(grid.lines)), scope="line")]')
    done = ofcnet("sim", ring, *settings({**changes, "control.gains.k": 3}), "--json")
    assert parse(done.stdout)["law"] == "plain"
    assert re.match(r"3 6 (\[\d, .*?\]) \1 False\n", done.stderr)
    refusal = ofcnet("sim", ring, *settings({**changes, "control.gains.k": 6}), status=2).stderr
    assert "control.gains.k" in refusal


@pytest.mark.parametrize("command", [["sim"], ["run", "--lockstep", "--processes", 2]])
def test_an_exception_ends_the_run_with_its_traceback_bus_and_time(ring, tmp_path, command):
    changes = plain_law(tmp_path, 'if bus["bus"] == 30: 1 / (now.tick - 10)')
    done = ofcnet(*command, ring, *settings(changes), "--json", status=1)
    assert re.fullmatch(r"at 0.2 s: the law failed at bus 30: ZeroDivisionError: .* "
                        r"\(plain.py, line 9\)", parse(done.stdout)["failure"])
    assert done.stderr.count("Traceback") == 1 and "1 / (now.tick - 10)" in done.stderr
    assert "The law plain failed at bus 30, at 0.2 s." in done.stderr


@pytest.mark.parametrize("step, declarations, status, message", [
    ("return None", "", 1, "step must return an Output"),
    ("return Output([0] * 9, messages)", "", 1, "9 setpoints for"),
    ("messages = []", "", 1, "talks = False"),
    ("messages = [[0] * 5] * 2", "", 1, "holds at most 4"),
    ("messages = [[float('nan')]] * 2", "", 1, "grew without bound"),
    ("os._exit(7)", "", 1, "its Python process has ended, with status 7"),
    ("pass", "gains = [Gain('seed', 1)]", 1, "rename that gain"),
    ("pass", "gains = [Gain('k', lambda grid: [1])]", 1, "one for each bus"),
    ("pass", "gains = [Gain('k', 2, max=1)]", 2, "out of range (plain.py, line 4)"),
    ("pass", "gains = {'k': 1}", 2, "a list of ofcnet.laws.Gain"),
    ("pass", "name = 'dapi'", 2, "give this one its own name"),
    ("1 +", "", 2, "SyntaxError"),
])
def test_a_slip_is_named(ring, tmp_path, step, declarations, status, message):
    done = ofcnet("sim", ring, *settings(plain_law(tmp_path, step, declarations)), status=status)
    assert message in done.stdout + done.stderr


def test_without_python_or_the_package_it_says_how_to_get_them(tmp_path, monkeypatch):
    """Nor does it take a package from the working folder, which the user has not named."""
    (tmp_path / "ofcnet.py").write_text("open('imported', 'w')")
    bare = tmp_path / "bare-python"
    bare.write_text(f'#!/bin/sh\nexec "{sys.executable}" -E -S "$@"\n')
    bare.chmod(0o755)
    for python in bare, tmp_path / "none":
        monkeypatch.setenv("OFCNET_PYTHON", str(python))
        done = ofcnet("sim", "local", "--set", f"control.law={DAPI}", status=2, cwd=tmp_path)
        assert "pip install" in done.stderr and str(python) in done.stderr
    assert not (tmp_path / "imported").exists()


def test_a_sweep_keeps_to_the_text_that_it_started_with(ring, tmp_path):
    law = tmp_path / "deadband.py"
    law.write_text(DEADBAND.read_text() + "\nopen(__file__, 'w').write('raise ValueError')\n")
    ofcnet("sweep", ring, *settings({"control.law": str(law), "events": [LOAD_STEP],
                                     "duration_s": 8}),
           "--vary", "control.gains.deadband_hz=0.002,0.004", "--metric", "frequency_error_hz",
           "--no-figures", "--out", tmp_path / "sweep")
    with open(tmp_path / "sweep/runs.csv") as file:
        errors_hz = [float(row["frequency_error_hz"]) for row in csv.DictReader(file)]
    assert errors_hz == pytest.approx([0.002, 0.004], abs=1e-5)


def test_a_study_finds_it_beside_its_file_and_a_report_never_loads_it(ring, tmp_path):
    plain_law(tmp_path, declarations="open(__file__ + '.loaded', 'w')")
    changes = {"control.law": "plain.py", "duration_s": 0.4}
    study = write_json(tmp_path / "study.json", {
        "format": 1, "title": "Mine",
        "runs": [{"name": "mine", "scenario": ring.name, "set": changes}],
        "experiments": [{"name": "talk", "checks": [{
            "claim": "It talks.", "label": "messages",
            "measure": {"run": "mine", "summary": "messages"}, "min": 200, "max": 200}]}]})
    ofcnet("study", study, "--no-figures", "--out", tmp_path / "study")

    ofcnet("sim", ring, *settings(changes), "--record", "run.jsonl", cwd=tmp_path)
    (tmp_path / "plain.py.loaded").unlink()
    ofcnet("report", "run.jsonl", "--out", "report", cwd=tmp_path)
    assert not (tmp_path / "plain.py.loaded").exists()


def test_a_law_that_is_stuck_does_not_outlive_the_program(ring, tmp_path):
    changes = plain_law(tmp_path, "print('stuck')\nimport time; time.sleep(600)")
    with subprocess.Popen([BIN / "ofcnet", "sim", ring, *settings(changes)],
                          stderr=subprocess.PIPE) as process, contextlib.ExitStack() as stack:
        stack.callback(process.kill)
        assert process.stderr.readline() == b"stuck\n"
        python, = children_of(process.pid)
    wait_for(lambda: not is_alive(python), "Python to exit")


def test_only_a_law_in_python_puts_python_in_the_image():
    text = ofcnet("compose", "demo", "--build", ".", "--set", f"control.law={DAPI}").stdout
    assert "PYTHON_PACKAGES: python3-numpy" in text and text.count("--law /law/dapi.py ") == 39
    assert "python" not in ofcnet("compose", "demo", "--build", ".").stdout.lower()
