"""False data on a link."""

import sys

import numpy as np
import pytest
from scipy.stats import kstest

from communication.probe import TICK_S, received
from daemons import PATIENCE_S
from harness import CONFIGS, OPTIMUM_UNLIMITED, ROOT, frames, ofcnet, parse, settings, sim

START, END = 20, 60


def during(tamper):
    return {"events": [{"at_s": START * TICK_S, "tamper": tamper},
                       {"at_s": END * TICK_S, "heal": {"link": "1-2"}}]}


def true_at(tick):
    return max(tick - 1, 0), -max(tick - 1, 0) / 4


@pytest.mark.parametrize("tamper, false_at", [
    ({"add": 0.5}, lambda tick: tuple(value + 0.5 for value in true_at(tick))),
    ({"scale": -2}, lambda tick: tuple(value * -2 for value in true_at(tick))),
    ({"freeze": True}, lambda tick: true_at(START - 1)),
    ({"replay_s": 10 * TICK_S}, lambda tick: true_at(max(tick - 10, START - 1))),
    ({"add": 3, "value": 1}, lambda tick: (true_at(tick)[0], true_at(tick)[1] + 3)),
    ({"freeze": True, "value": 0}, lambda tick: (true_at(START - 1)[0], true_at(tick)[1])),
])
def test_each_kind_changes_what_arrives_until_it_is_healed(probe, tamper, false_at):
    changes = during({"link": "1-2", "one_way": True, **tamper})
    assert received(probe, changes) == [
        false_at(tick) if START <= tick < END else true_at(tick) for tick in range(101)]
    assert received(probe, changes, bus="1") == [true_at(tick) for tick in range(101)]


def test_random_values_are_uniform_and_seeded(probe):
    changes = {"duration_s": 60, "events": [{"at_s": 0, "tamper": {"random": 3}}]}
    drawn = received(probe, changes)[1:]
    assert kstest(np.ravel(drawn), "uniform", (-3, 6)).pvalue > 0.01
    assert drawn == received(probe, changes)[1:] != received(probe, {**changes, "seed": 2})[1:]
    assert drawn != received(probe, changes, bus="1")[1:]


def test_a_tamper_is_not_restarted_by_other_events_and_loses_no_other_messages(probe):
    lossy = {"links.loss": 0.3}
    frozen = {**lossy, "events": [{"at_s": 0.4, "tamper": {"replay_s": 0.2}}]}
    noisy = {**lossy, "events": [*frozen["events"], {"at_s": 1, "noise": {"flow_mw": 1}}]}
    assert received(probe, frozen) == received(probe, noisy)
    links, true_links = (frames(probe, each)[-1]["links"] for each in (frozen, lossy))
    assert [link.pop("tamper") for link in links] == [{"replay_s": 0.2}] * 2
    assert links == true_links


@pytest.mark.parametrize("false, delay_ms", [(0.1, 0), (-0.3, 200)])
def test_dapi_rests_where_its_closed_form_says(false, delay_ms):
    """docs/communication.md derives it."""
    integral, averaging, weight, count = 60, 25, 5, 10
    frame = frames("ring", {
        "control": {"law": "dapi", "gains": {"integral_per_hz_s": integral,
                                             "averaging_per_s": averaging,
                                             "frequency_weight": weight}},
        "links.delay_ms": delay_ms, "duration_s": 200, "telemetry_ms": 200000,
        "events[0].inject.mw": 2,
        "events[1]": {"at_s": 1, "tamper": {"link": "30-31", "one_way": True, "add": false}}})[-1]

    own_weight = 1 + 2 * averaging * TICK_S
    error_hz = -averaging * false / (integral * count * own_weight)
    assert frame["frequency_hz"] - 60 == pytest.approx(error_hz, abs=1e-7)

    # The Laplacian gives the prices' differences, and the balance of power their level.
    ring = np.roll(np.eye(count), 1, axis=1)
    drive = np.full(count, integral * own_weight * error_hz / averaging) + false * np.eye(count)[1]
    mu = np.linalg.pinv(2 * np.eye(count) - ring - ring.T) @ drive
    units = parse((CONFIGS / "grids/ieee39.json").read_text())["units"]
    response = np.array([1 / (2 * unit["cost"]) for unit in units])
    needed_mw = sum(unit["droop_mw_per_hz"] for unit in units) * error_hz - 2
    mu -= (needed_mw + response @ (mu + weight * error_hz)) / response.sum()
    assert [frame["buses"][str(unit["bus"])]["mu"] for unit in units] == pytest.approx(mu, abs=1e-6)
    assert [unit["setpoint_mw"] for unit in frame["units"].values()] == pytest.approx(
        -response * (mu + weight * error_hz), abs=1e-6)


@pytest.mark.parametrize("law", ["distributed", "nodal", "dapi", "agc"])
def test_the_summary_warns_of_false_data_and_a_law_recovers_from_it(law):
    changes = {"control.law": law, "line_limits": [], "duration_s": 40,
               "events[1]": {"at_s": 2, "tamper": {"bus": 16, "random": 1, "value": 0}}}
    assert any("False values are arriving at buses 15, 16, 17" in warning
               for warning in sim("distributed", changes)["warnings"])
    healed = sim("distributed", {**changes, "events[2]": {"at_s": 10, "heal": {}}})
    assert healed["warnings"] == []
    assert list(healed["setpoints_mw"].values()) == pytest.approx(OPTIMUM_UNLIMITED, abs=1e-3)


@pytest.mark.parametrize("law", ["nodal", "dapi", "agc"])
def test_a_law_recovers_from_false_ticks_and_ages_too(law):
    healed = sim("ring", {"control.law": law, "duration_s": 120,
                          "events[1]": {"at_s": 6, "tamper": {"link": "30-31", "scale": 1.5}},
                          "events[2]": {"at_s": 11, "heal": {}}})
    assert list(healed["setpoints_mw"].values()) == pytest.approx(OPTIMUM_UNLIMITED, abs=1e-3)


def test_values_that_outgrow_a_frame_end_a_run_alike_in_sim_and_lockstep():
    words = ["ring", "--json", *settings({"links.delay_ms": 0, "events": [
        {"at_s": 0.1, "tamper": {"scale": 1e9, "value": 3}}]})]
    lockstep = parse(ofcnet("run", "--lockstep", "--processes", 2, *words, status=1).stdout)
    alone = parse(ofcnet("sim", *words, status=1).stdout)
    assert lockstep["outcome"] == alone["outcome"] == "diverged"
    assert lockstep["failure"].split(":")[0] == alone["failure"].split(":")[0]


@pytest.mark.parametrize("tamper, message", [
    ({}, 'events[0].tamper: give exactly one of "add"'),
    ({"freeze": False}, "give exactly one of"),
    ({"add": 1, "scale": 2}, "give exactly one of"),
    ({"add": 1, "value": 1}, "tamper.value: must be at most 0, since the law dapi sends 1 value"),
    ({"replay_s": 61}, "tamper.replay_s: must be at most 60"),
    ({"random": -1}, "tamper.random: must be at least 0"),
    ({"link": "30-32", "add": 1}, "tamper.link: no link 30-32"),
])
def test_a_mistake_is_refused(tamper, message):
    changes = {"control.law": "dapi", "events": [{"at_s": 1, "tamper": tamper}]}
    assert message in ofcnet("check", "ring", *settings(changes), status=2).stderr


@pytest.mark.parametrize("law, note", [("local", "has no effect on the law local"),
                                       ("dapi", "a replay of 50 ms acts as 60 ms")])
def test_a_tamper_that_does_not_act_as_written_gets_a_note(law, note):
    changes = {"control.law": law, "events": [{"at_s": 1, "tamper": {"replay_s": 0.05}}]}
    assert note in ofcnet("check", "ring", *settings(changes)).stderr


@pytest.mark.parametrize("phrase, tamper", [
    ("add 0.1 to link 30-31", {"add": 0.1, "link": "30-31"}),
    ("tamper with 30-31 one-way scale 150%", {"link": "30-31", "one_way": True, "scale": 1.5}),
    ("freeze value 0 of bus 30", {"freeze": True, "value": 0, "bus": 30}),
    ("tamper add 2 on bus 30", {"add": 2, "bus": 30}),
    ("replay 500ms on all links", {"replay_s": 0.5}),
    ("tamper link 3-18 randomise 2", {"link": "3-18", "random": 2}),
])
def test_the_words_of_inject(phrase, tamper):
    assert parse(ofcnet("inject", "--print", *phrase.split()).stdout) == {"tamper": tamper}


def test_adding_power_is_not_taken_for_a_tamper():
    for words in (["add", "5MW", "at", "bus", 4], ["add", 5000, "kW", "to", "bus", 4]):
        assert parse(ofcnet("inject", "--print", *words).stdout) == {"inject": {"mw": 5, "bus": 4}}
    said = ofcnet("inject", "--print", "add 5 at bus 4", status=2).stderr
    assert '"step"' in said and '"tamper add"' in said


def test_a_live_cluster_takes_a_tamper_and_a_heal(rig):
    rig.run("--forever", *settings({"control.law": "dapi"}))
    rig.until(lambda frame: frame["time_s"] > 0, "the start")
    assert "at most 0" in rig.inject("freeze value 2", status=2)["error"]
    rig.inject("add 0.2 to link 1-2 one-way")
    frame = rig.until(lambda frame: frame["frequency_error_hz"] > 0.005, "an error")
    assert [(link["from"], link["to"]) for link in frame["links"] if "tamper" in link] == [(1, 2)]
    rig.inject("heal")
    rig.until(lambda frame: frame["frequency_error_hz"] < 1e-4 and not frame["warnings"], "rest")


def test_an_agent_that_does_not_apply_a_tamper_is_warned_of(rig):
    rig.start(sys.executable, "-B", ROOT / "examples/agent.py", "--bus", 30,
              "--gridsim", rig.address)
    launcher = rig.run("--lockstep", "--external", 30, "--json", *settings({
        "duration_s": 0.2, "events": [{"at_s": 0, "tamper": {"add": 0.01}}]}))
    warnings = parse(launcher.communicate(timeout=PATIENCE_S)[0])["warnings"]
    assert any("sets a tamper, which the external agent at bus 30" in each for each in warnings)
