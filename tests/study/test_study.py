"""ofcnet study, on small studies whose answers are known."""

import csv
import json
import math
import os
import random
import statistics
import subprocess
from xml.etree import ElementTree

import pytest

from harness import BIN, THOROUGH, ofcnet, parse, sim, write_json

# A series is sampled in the middle of each 20 ms tick, so this gives min(2 t, 2) MW.
RAMP = [{"at_s": 0, "inject": {"bus": 4, "series": {"points": [[0.01, 0], [1.01, 2]]}}}]
INJECTION = {"run": "ramp", "signal": "injection_mw", "of": 4}
STUDY = {
    "format": 1,
    "inputs": [{"name": "pv", "key": "events[0].inject.series", "label": "a ramp",
                "csv": {"scale": 2}}],
    "runs": [{"name": "ramp", "scenario": "distributed", "input": "pv",
              "set": {"duration_s": 2, "events": RAMP}}],
    "experiments": [{
        "name": "one",
        "figures": [{"name": "power", "curves": [INJECTION]}],
        "tables": [{"name": "ends", "runs": ["ramp"],
                    "columns": [{"label": "cost", "measure": {"summary": "cost"}}]}],
        "checks": [{"claim": "It ends at 2 MW.", "measure": INJECTION, "min": 1.9}],
    }],
}


def changed(changes):
    """STUDY with {"runs/0/name": value} applied; None removes a key."""
    document = json.loads(json.dumps(STUDY))
    for path, value in changes.items():
        *steps, last = [int(step) if step.isdigit() else step for step in path.split("/")]
        parent = document
        for step in steps:
            parent = parent[step]
        if value is None:
            del parent[last]
        elif isinstance(parent, list):
            parent[last:last + 1] = [value]
        else:
            parent[last] = value
    return document


def run(folder, changes, *words, status=0, **options):
    path = write_json(folder / "study.json", changed(changes))
    return ofcnet("study", path, "--out", folder / "out", "--quiet", *words, status=status,
                  **options)


def checks_of(folder, checks, changes=None, status=0):
    changes = {"experiments/0/checks": [{"claim": "", **check} for check in checks],
               **(changes or {})}
    return parse(run(folder, changes, "--json", "--no-figures", status=status).stdout)["checks"]


def rows_of(path):
    with open(path, newline="") as file:
        return list(csv.reader(file))


def test_statistics_match_python_s(tmp_path):
    values = [min(0.04 * tick, 2) for tick in range(101)]
    cases = [
        ({}, 2),
        ({"to_s": 0.5}, 1),
        ({"take": "mean", "to_s": 1}, 1),
        ({"take": "mean", "to_s": 1, "of": [4, 5]}, 0.5),
        ({"take": "min", "from_s": 0.5}, 1),
        ({"take": "max", "to_s": 0.8}, 1.6),
        ({"take": "rms"}, math.sqrt(statistics.mean(value ** 2 for value in values))),
        ({"take": "deviation"}, statistics.pstdev(values)),
        ({"take": "spread", "from_s": 0.5, "to_s": 0.7}, 0.4),
        ({"take": "time_above", "level": 1.01, "to_s": 1}, 0.5),
        ({"minus": {**INJECTION, "to_s": 0.5}, "over": {"summary": "time_s"}, "times": 10}, 5),
    ]
    checks = checks_of(tmp_path, [{"measure": {**INJECTION, **case}, "min": 0}
                                  for case, _ in cases])
    assert [check["value"] for check in checks] == pytest.approx([value for _, value in cases])


def test_a_line_may_be_named_from_either_end(tmp_path):
    def value(signal, line):
        return {"measure": {"run": "ramp", "signal": signal, "of": line}, "min": -1e9}

    limit = {"runs/0/set/line_limits": [{"line": "3-18", "min_mw": -2, "max_mw": 0.45}]}
    forward, backward, floor, price, mirrored = [check["value"] for check in checks_of(tmp_path, [
        value("flow_mw", "3-18"), value("flow_mw", "18-3"), value("min_flow_mw", "18-3"),
        value("sigma_plus", "3-18"), value("sigma_minus", "18-3")], limit)]
    assert forward == -backward > 0
    assert floor == -0.45
    assert price == mirrored > 0


def test_verdicts(tmp_path):
    difference = {"min": 1.5, "max": 2.5, "why": "because"}
    checks = checks_of(tmp_path, [
        {"measure": INJECTION, "min": 2, "max": 2, "known_difference": difference},
        {"measure": INJECTION, "max": 1, "known_difference": difference},
        {"measure": INJECTION, "max": 1, "known_difference": {**difference, "max": 1.6}},
        {"measure": {"run": "ramp", "summary": "settling_s.frequency"}, "max": 1e6},
        {"measure": {**INJECTION, "over": {**INJECTION, "of": 5}}, "min": 0},
        {"measure": {"run": "ramp", "summary": "outcome"}, "is": "not_restored"},
    ], {"runs/0/set/control.law": "droop"}, status=1)
    assert [(check["verdict"], check["why"]) for check in checks] == [
        ("agrees", None), ("differs", "because"), ("fails", None), ("fails", None),
        ("fails", None), ("agrees", None)]
    assert checks[3]["value"] == "never"


def test_a_run_that_diverges_fails_the_study_unless_it_may(tmp_path):
    unstable = {"runs/0/set/control": {"coupling": "direct", "gains": {"eps_mu": 1e4}},
                "experiments/0/checks": []}
    assert '"ramp" diverged' in run(tmp_path, unstable, status=1).stderr
    run(tmp_path, {**unstable, "runs/0/may_diverge": True}, "--force")
    assert rows_of(tmp_path / "out/one-power.csv")[-1] == ["2", ""]
    assert rows_of(tmp_path / "out/one-ends.csv")[-1][:2] == ["ramp", "diverged"]


def test_added_checks_are_counted_apart_and_still_fail_the_study(tmp_path):
    added = {"claim": "Ours.", "added": True, "measure": INJECTION, "max": 1}
    stdout = run(tmp_path, {"experiments/0/checks/1": added}, "--no-figures", status=1).stdout
    assert "Checks: 1 agree, 0 differ for a known reason, 0 fail" in stdout
    assert "does not claim: 0 agree, 0 differ for a known reason, 1 fail" in stdout


def test_a_run_may_name_a_shipped_grid(tmp_path):
    done = run(tmp_path, {"runs/0/set/grid": "ieee39-sg"}, "--json", "--no-figures")
    assert "SG" in parse(done.stdout)["runs"]["ramp"]["setpoints_mw"]


def test_a_run_equals_sim_and_the_command_line_wins(tmp_path):
    done = run(tmp_path, {"runs/0/set/links.loss": 0.1}, "--json", "--set", "links.loss=0.4")
    result = parse(done.stdout)["runs"]["ramp"]
    expected = sim("distributed", {"duration_s": 2, "events": RAMP, "links.loss": 0.4})
    assert {key: result[key] for key in expected} == expected
    assert result["messages_per_s"] == 2 * 46 * 50


def test_runs_with_different_ticks_share_a_figure(tmp_path):
    run(tmp_path, {
        "runs/1": {"name": "slow", "like": "ramp", "set": {"control.tick_ms": 50, "duration_s": 1}},
        "experiments/0/figures/0/curves/0/run": ["slow", "ramp"]})
    rows = rows_of(tmp_path / "out/one-power.csv")
    assert rows[0] == ["time_s", "slow.injection_mw.bus 4", "ramp.injection_mw.bus 4"]
    assert (len(rows), rows[5], rows[-1]) == (102, ["0.08", "0.13", "0.16"], ["2", "", "2"])


@pytest.mark.parametrize("curves, labels", [
    ([INJECTION], {"a ramp"}),
    ([INJECTION, {**INJECTION, "of": 5}], {"bus 4", "bus 5"}),
    ([INJECTION, {**INJECTION, "signal": "mu"}], {"injection_mw", "mu"}),
    ([{"run": "ramp", "signal": "setpoint_mw"}, {"run": "ramp", "signal": "max_setpoint_mw"}],
     {"IBR1", "IBR10", "Limit"}),
])
def test_the_legend_tells_the_curves_apart(tmp_path, curves, labels):
    run(tmp_path, {"experiments/0/figures/0/curves": curves})
    texts = list(ElementTree.parse(tmp_path / "out/one-power.svg").getroot().itertext())
    assert all(texts.count(label) == 1 for label in labels)


def test_a_series_that_set_has_replaced_loses_its_label(tmp_path):
    run(tmp_path, {}, "--set", 'events.0.inject.series={"points": [[0, 3]]}')
    assert "a ramp" not in (tmp_path / "out/report.html").read_text()


def test_paths_are_relative_to_what_holds_them(tmp_path):
    (tmp_path / "pv.csv").write_text("time_s,mw\n0,0\n1,3\n")
    (tmp_path / "here").mkdir()
    (tmp_path / "here/pv.csv").write_text("time_s,a,b\n0,0,0\n1,9,2.5\n")
    own = {"runs/0/set/events/0/inject/series": {"csv": "pv.csv"}}
    for words, final_mw in [([], 3), (["--input", "pv=pv.csv", "--input", "pv.column=b"], 5)]:
        done = run(tmp_path, own, "--json", "--force", *words, cwd=tmp_path / "here")
        assert parse(done.stdout)["checks"][0]["value"] == final_mw


def test_text_stays_text(tmp_path):
    text = "=1+1 <b>&amp; \"it's\" `date` x_1^2 ~0 µ"
    run(tmp_path, {"title": text, "runs/0/label": text, "experiments/0/checks/0/claim": text,
                   "experiments/0/figures/0/y_label": text,
                   "experiments/0/figures/0/caption": text})
    assert text in ElementTree.parse(tmp_path / "out/one-power.svg").getroot().itertext()
    assert "<b>" not in (tmp_path / "out/report.html").read_text()
    assert rows_of(tmp_path / "out/one-ends.csv")[1][0] == "'" + text


def test_nothing_is_overwritten(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/one-power.svg").write_text("mine")
    assert "one-power.svg: the file exists" in run(tmp_path, {}, status=2).stderr
    assert [path.read_text() for path in (tmp_path / "out").iterdir()] == ["mine"]
    run(tmp_path, {}, "--force")
    assert "<svg" in (tmp_path / "out/one-power.svg").read_text()


def test_without_gnuplot_it_says_what_to_do(tmp_path):
    bare = {**os.environ, "PATH": str(tmp_path)}
    assert "gnuplot-nox" in run(tmp_path, {}, status=1, env=bare).stderr
    run(tmp_path, {}, "--no-figures", env=bare)
    assert (tmp_path / "out/one-power.csv").exists()


CURVE = "experiments/0/figures/0/curves/0"
CHECK = "experiments/0/checks/0"


@pytest.mark.parametrize("changes, words, message", [
    ({"format": 2}, [], "format: must be 1"),
    ({"runs/0/name": "../up"}, [], "runs[0].name: expected a name"),
    ({"runs/1": {"name": "ramp", "like": "ramp"}}, [], 'two runs are called "ramp"'),
    ({"runs/1": {"name": "loop", "like": "loop"}}, [], 'runs[1].like: unknown earlier run "loop"'),
    ({"runs/0/scenario": "absent.json"}, [], "absent.json: No such file"),
    ({"runs/0/set/links.los": 1}, [], 'unknown key "los"'),
    ({"runs/0/set/duration_s": 1e6}, [], "more than the limit of 20000000 values"),
    ({f"{CURVE}/run": "rump"}, [], 'curves[0].run: unknown run "rump"; did you mean "ramp"'),
    ({f"{CURVE}/signal": "frequency"}, [], 'unknown signal "frequency"'),
    ({f"{CURVE}/of": 41}, [], "curves[0].of: no bus 41"),
    ({f"{CURVE}/signal": "cost"}, [], "cost is of the whole grid"),
    ({f"{CHECK}/min": None}, [], 'checks[0]: give "min"'),
    ({f"{CHECK}/measure/run": None}, [], 'measure: the key "run" is missing'),
    ({f"{CHECK}/measure/from_s": 3}, [], 'from_s: the run "ramp" ends before it'),
    ({f"{CHECK}/measure": {"run": "ramp", "summary": "settling_s"}}, [], "settling_s.frequency"),
    ({"experiments/0/tables/0/name": "power"}, [], 'both called "power"'),
    ({}, ["--only", "two"], 'unknown experiment "two"'),
    ({}, ["--input", "wind=a.csv"], 'unknown input "wind"'),
    ({}, ["--input", "pv.column=2"], "--input pv=FILE is missing"),
])
def test_bad_input_is_refused_before_anything_is_written(tmp_path, changes, words, message):
    stderr = run(tmp_path, changes, *words, status=2).stderr
    assert "study.json" in stderr and message in stderr
    assert not (tmp_path / "out").exists()


def places(value, prefix=""):
    """The path of every value inside."""
    if isinstance(value, (dict, list)):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield f"{prefix}{key}"
            yield from places(inner, f"{prefix}{key}/")


def test_a_damaged_study_runs_or_is_refused(tmp_path):
    chance = random.Random(1)
    for _ in range(1000 if THOROUGH else 30):
        damage = {chance.choice(list(places(STUDY))):
                  chance.choice([None, "", "ramp", -1, 0, 4, 1e300, True, [], [[]], {}])}
        path = write_json(tmp_path / "study.json", changed(damage))
        done = subprocess.run([BIN / "ofcnet", "study", path, "--out", tmp_path / "out", "--force",
                               "--quiet"], capture_output=True, text=True, timeout=60)
        assert done.returncode in (0, 1, 2), damage
        assert all(line.startswith("ofcnet: ") for line in done.stderr.splitlines()), damage
        assert "gnuplot" not in done.stderr and "ended early" not in done.stderr, damage
