"""The commands that need no cluster."""

import json
import subprocess

import pytest

from harness import BIN, BUILD, frames, ofcnet, parse, settings, sim


def subcommands():
    listing = ofcnet("--help").stdout.split("Commands:\n")[1].split("\n\n")[0]
    return [line.split()[0] for line in listing.splitlines()]


def test_every_program_has_help_with_examples_and_a_version():
    version = ofcnet("--version").stdout.split()[1]
    for words in [["gridsim"], ["bus-agent"]] + [["ofcnet", name] for name in subcommands()]:
        def say(option):
            return subprocess.run([BIN / words[0], *words[1:], option], capture_output=True,
                                  text=True)
        assert say("--help").returncode == 0 and "Examples:\n" in say("--help").stdout
        assert say("--version").stdout == f"{words[0]} {version}\n"
        assert say("--no-such-option").returncode == 2


@pytest.mark.parametrize("words, message", [
    (["smi"], 'unknown command "smi"; did you mean "sim"?'),
    (["sim"], "missing SCENARIO"),
    (["sim", "distributed", "--jsno"], 'did you mean "json"?'),
    (["sim", "distributed", "--set", "links.loss"], "--set links.loss: expected KEY=VALUE"),
    (["sim", "distributed", "--set", "link.loss=1"], '(with --set): unknown key "link"'),
    (["sim", "distributed", "--set", "line_limit=null"], 'did you mean "line_limits"?'),
    (["sim", "distributd"], "come with ofcnet are demo, distributed"),
    (["sim", "grids/ieee39"], "this is a grid"),
    (["run", "distributed", "--speed", "0"], "--speed: expected a number from 0.001"),
    (["run", "distributed", "--external", "40"], "--external: no bus 40"),
])
def test_a_bad_command_line_exits_2(words, message):
    assert message in ofcnet(*words, status=2).stderr


def test_the_same_seed_gives_the_same_bytes_and_another_does_not():
    def run(seed):
        changes = {"seed": seed, "duration_s": 7, "links.loss": 0.3, "noise.frequency_hz": 0.01}
        return ofcnet("sim", "distributed", *settings(changes), "--telemetry", "-", "--json").stdout
    assert run(1) == run(1) != run(2)


def test_telemetry_never_replaces_a_file_unasked(tmp_path):
    path = tmp_path / "run.jsonl"
    path.write_text("precious")
    for command in ("sim", "run"):
        assert "--force" in ofcnet(command, "local", "--telemetry", path, status=2).stderr
    assert path.read_text() == "precious"
    ofcnet("sim", "local", "--set", "duration_s=1", "--telemetry", path, "--force")
    assert [parse(line)["time_s"] for line in path.read_text().splitlines()][::5] == [0, 0.5, 1]


def test_a_full_disk_is_a_failure():
    assert "No space left" in ofcnet("sim", "local", "--telemetry", "/dev/full", status=1).stderr


def test_the_optimum_has_the_reference_prices():
    optimum = parse(ofcnet("optimum", "distributed", "--json").stdout)
    assert optimum["cost"] == pytest.approx(3.25298, abs=1e-5)
    assert optimum["line_prices"]["3-18"] == pytest.approx(2.33487, abs=1e-5)
    assert optimum["bus_prices"]["30"] == pytest.approx(2 * -0.88461, abs=2e-5)
    last = frames("distributed", {"duration_s": 60, "telemetry_ms": 60000})[-1]
    assert last["lines"]["3-18"]["sigma_plus"] == pytest.approx(2.33487, abs=1e-3)
    for bus, price in optimum["bus_prices"].items():
        assert -last["buses"][bus]["mu"] == pytest.approx(price, abs=1e-3)


def test_a_line_named_from_its_other_end_changes_sign():
    changes = {"line_limits": [{"line": "18-3", "min_mw": -0.8}]}
    optimum = parse(ofcnet("optimum", "distributed", *settings(changes), "--json").stdout)
    assert optimum["line_prices"] == {"18-3": pytest.approx(-2.33487, abs=1e-5)}
    assert sim("distributed", changes)["flows_mw"] == {"18-3": pytest.approx(-0.8, abs=1e-3)}


@pytest.mark.parametrize("changes, reason", [
    ({"events[0].inject.mw": 20}, "must move by -20 MW, and can move from -16 to +11.6 MW"),
    ({"line_limits": [{"line": "2-30", "min_mw": 1}]}, "keeps line 2-30 within"),
])
def test_an_infeasible_optimum_says_why(changes, reason):
    said = ofcnet("optimum", "distributed", *settings(changes)).stdout
    assert said.startswith("Infeasible: ") and reason in said
    assert sim("distributed", changes)["optimal_cost"] is None


def test_the_optimum_makes_up_for_an_uncontrolled_unit_that_a_limit_moves():
    changes = {"grid.units[0].controlled": False, "line_limits": [],
               "events": [{"at_s": 1, "limits": {"unit": "IBR1", "max_mw": 0.5}}]}
    optimum = parse(ofcnet("optimum", "distributed", *settings(changes), "--json").stdout)
    # 1.5 MW over units whose 1 / C sum to 7.5.
    assert optimum["cost"] == pytest.approx(1.5**2 / 7.5)


def test_any_of_several_equal_optima_counts_as_settled():
    summary = sim("distributed", {"grid.units[0].cost": 0, "grid.units[1].cost": 0,
                                  "line_limits": [], "events[0].inject.mw": 0.5, "duration_s": 120})
    assert summary["cost"] < 1e-9 and summary["settling_s"]["dispatch"] is not None


def test_what_will_not_act_as_written_gets_a_note():
    said = ofcnet("sim", "local", "--set", "duration_s=3", "--set", "links.delay_ms=5").stderr
    assert "a delay of 5 ms acts as 0 ms" in said and "events[0] is not before the end" in said


def test_ramps_and_series_move_injections_and_limits():
    run = {frame["time_s"]: frame for frame in frames("local", {"duration_s": 6, "events": [
        {"at_s": 1, "inject": {"bus": 4, "mw": 2, "ramp_s": 4}},
        {"at_s": 2, "inject": {"bus": 4, "mw": -0.5}},
        {"at_s": 1, "limits": {"unit": "IBR1", "max_series": {"points": [[0, 3], [2, 1]]}}},
    ]})}
    # An injection is that of the middle of the coming tick.
    injections = [run[time]["buses"]["4"]["injection_mw"] for time in (0.9, 3, 5.5)]
    assert injections == pytest.approx([0, 2 * 2.01 / 4 - 0.5, 1.5])
    assert [run[time]["units"]["IBR1"]["max_mw"] for time in (0.9, 2, 4)] == [3, 2, 1]
    assert run[4]["units"]["IBR1"]["setpoint_mw"] == -1


def test_each_direction_measures_what_was_injected_on_it():
    last = frames("distributed", {"duration_s": 200, "telemetry_ms": 200000, "links.overrides": [
        {"link": "3-18", "one_way": True, "delay_ms": 200, "jitter_ms": 50, "loss": 0.3},
        {"link": "18-3", "one_way": True, "delay_ms": 60, "loss": 0.05},
    ]})[-1]
    expected = {(3, 18): (200, 0.3), (18, 3): (60, 0.05)}
    assert len(last["links"]) == 92
    for link in last["links"]:
        delay_ms, loss = expected.get((link["from"], link["to"]), (0, 0))
        assert link["delay_ms"] == pytest.approx(delay_ms, rel=0.01)
        assert link["lost"] / (link["lost"] + link["received"]) == pytest.approx(loss, rel=0.1)


@pytest.mark.parametrize("phrase, event", [
    ("delay 200ms jitter 0.02 s loss 20%",
     {"links": {"delay_ms": 200, "jitter_ms": 20, "loss": 0.2}}),
    ("loss 0.5 on link 3-18 one-way", {"links": {"loss": 0.5, "link": "3-18", "one_way": True}}),
    ("loss 30% on measurements of bus 30", {"measurements": {"loss": 0.3, "bus": 30}}),
    ("step -500kW at bus 16 over 1min at 30s",
     {"at_s": 30, "inject": {"mw": -0.5, "bus": 16, "ramp_s": 60}}),
    ("noise 10mHz bias 0.001Hz", {"noise": {"frequency_hz": 0.01, "frequency_bias_hz": 0.001}}),
    ("limits IBR10 max 3MW", {"limits": {"unit": "IBR10", "max_mw": 3}}),
    ("partition 1-3,25", {"partition": {"buses": [1, 2, 3, 25]}}),
    ("trip 16-17", {"trip": {"line": "16-17"}}),
    ("reclose unit IBR1", {"reclose": {"unit": "IBR1"}}),
    ("stop 4", {"stop": {"bus": 4}}),
    ("cut line 3-18", {"cut": {"link": "3-18"}}),
    ("heal all", {"heal": {"everything": True}}),
    ("heal everything", {"heal": {"everything": True}}),
])
def test_plain_words_become_an_event_that_a_scenario_takes(phrase, event):
    assert parse(ofcnet("inject", "--print", *phrase.split()).stdout) == event
    ofcnet("check", "distributed", "--set", f"events[1]={json.dumps({'at_s': 1, **event})}")


@pytest.mark.parametrize("phrase, message", [
    ("dealy 2", 'did you mean "delay"?'),
    ("delay 3kW", '"delay" needs a value, as in "delay 200ms"'),
    ("step 5MW delay 3", "a second kind of change"),
    ("loss 20", "did you leave out the %?"),
    ("step 5MW at 4", 'as in "at bus 4"'),
    ("bus 4", "say what to change"),
])
def test_words_that_make_no_sense_are_refused(phrase, message):
    assert message in ofcnet("inject", *phrase.split(), status=2).stderr


def test_installed_programs_work_from_any_folder(tmp_path):
    subprocess.run(["meson", "install", "-C", BUILD, "--no-rebuild", "--quiet", "--destdir",
                    tmp_path / "root"], check=True)
    program = next((tmp_path / "root").rglob("bin/ofcnet"))
    done = subprocess.run([program, "run", "distributed", "--lockstep", "--processes", "2",
                           "--set", "duration_s=1", "--json"],
                          cwd="/", capture_output=True, text=True, timeout=120)
    assert parse(done.stdout)["outcome"] == "restored", done.stderr
