"""Graceful degradation: dead agents, cut links, restarts, islands and random schedules."""

import pytest

from control.paper import (BUSES, GRID, KW, LINES, MILLIHERTZ, STEP, assert_ends_at, both_laws,
                           distance, frames_under, setpoints, sim_under)
from control.schedules import HEALED_AT_S, random_schedule
from harness import OPTIMUM_LIMITED, OPTIMUM_UNLIMITED, THOROUGH, sim

PHASE_S = 25

# While an agent or a link is down. The distributed law may then lose the limit of 0.8 MW.
MOST_FLOW_MW = {"distributed": 1.25, "nodal": 0.81}


def broken_then_mended(law, *faults):
    """The last frames before and after the repair. The step comes while the faults last."""
    events = [*({"at_s": 0.2, **fault} for fault in faults), STEP,
              {"at_s": PHASE_S, "heal": {"everything": True}}]
    run = frames_under(law, {"events": events, "duration_s": 2 * PHASE_S,
                             "telemetry_ms": 1000 * (PHASE_S - 0.1)})
    broken, mended = run[1], run[-1]
    assert broken["frequency_error_hz"] <= MILLIHERTZ
    assert broken["lines"]["3-18"]["flow_mw"] <= MOST_FLOW_MW[law]
    assert mended["frequency_error_hz"] <= MILLIHERTZ
    assert distance(mended, OPTIMUM_LIMITED) <= 10 * KW
    assert mended["limit_violations"] == mended["true_limit_violations"] == 0
    assert all(link["state"] == "live" for link in mended["links"])
    return broken


def links_down(frame):
    return {f"{link['from']}-{link['to']}": link["state"]
            for link in frame["links"] if link["state"] != "live"}


def backwards(line):
    return "-".join(line.split("-")[::-1])


@pytest.mark.parametrize("bus", BUSES)
@both_laws
def test_each_agent_down(law, bus):
    broken = broken_then_mended(law, {"stop": {"bus": bus}})
    assert broken["buses"][str(bus)]["agent"] == "stopped"


@pytest.mark.parametrize("line", LINES)
@both_laws
def test_each_link_cut(law, line):
    broken = broken_then_mended(law, {"cut": {"link": line}})
    assert links_down(broken) == {line: "silent", backwards(line): "silent"}


@pytest.mark.parametrize("link", LINES + [backwards(line) for line in LINES if THOROUGH])
@both_laws
def test_each_link_cut_one_way(law, link):
    broken = broken_then_mended(law, {"cut": {"link": link, "one_way": True}})
    assert links_down(broken) == {link: "silent", backwards(link): "one_way"}


def test_with_every_link_cut_the_agents_run_the_local_law():
    broken = broken_then_mended("distributed", {"cut": {}})
    assert {bus["agent"] for bus in broken["buses"].values()} == {"alone"}
    local = sim("distributed", {"control.law": "local", "events": [STEP], "duration_s": 24.9})
    assert distance(broken, setpoints(local)) < 1 * KW


@pytest.mark.parametrize("bus", [4, 14, 16])
@both_laws
def test_the_line_limit_holds_while_its_own_link_is_live(law, bus):
    assert broken_then_mended(law, {"stop": {"bus": bus}})["lines"]["3-18"]["flow_mw"] < 0.805


@both_laws
def test_a_unit_without_its_agent_holds_its_setpoint_within_its_limits(law):
    events = [STEP, {"at_s": 10, "stop": {"bus": 30}},
              {"at_s": 11, "inject": {"bus": 4, "mw": -1}},
              {"at_s": 20, "limits": {"unit": "IBR1", "min_mw": 1.5}}]
    run = frames_under(law, {"events": events, "telemetry_ms": 10000})
    assert setpoints(run[2])[0] == pytest.approx(OPTIMUM_LIMITED[0], abs=1 * KW)
    assert setpoints(run[3])[0] == pytest.approx(-0.5)
    assert run[3]["frequency_error_hz"] <= MILLIHERTZ


@pytest.mark.parametrize("changes", [{"line_limits": []}, {}], ids=str)
@both_laws
def test_restarting_each_agent_moves_no_setpoint(law, changes):
    restarts = [{"at_s": 15 + number / 2, "restart": {"bus": bus}}
                for number, bus in enumerate(BUSES)]
    run = frames_under(law, {**changes, "events": [STEP, *restarts], "duration_s": 36,
                             "telemetry_ms": 300})
    assert max(distance(frame, setpoints(run[49])) for frame in run[50:]) < 1 * KW


@pytest.mark.parametrize("limit", [{"max_mw": 2}, {"min_mw": -2}], ids=str)
@both_laws
def test_a_restart_in_a_transient_beside_a_one_sided_limit(law, limit):
    restarts = [{"at_s": 1.2 + 0.2 * n, "restart": {"bus": [3, 18][n % 2]}} for n in range(8)]
    summary = sim_under(law, {"line_limits": [{"line": "3-18", **limit}],
                              "events": [STEP, *restarts]})
    assert_ends_at(summary, OPTIMUM_UNLIMITED, 1 * KW)


@both_laws
def test_links_that_come_and_go_do_not_jolt_the_grid(law):
    run = frames_under(law, {"links": {"burst_loss": 0.2, "burst_ms": 1000},
                             "duration_s": 100, "telemetry_ms": 1000})
    assert any(links_down(frame) for frame in run)
    assert max(frame["frequency_error_hz"] for frame in run[24:]) < 0.03 / 3


@both_laws
def test_each_island_finds_its_own_optimum(law):
    # Opening 16-19 leaves IBR4 and IBR5 with no grid-forming unit; opening 26-28 and 26-29 leaves
    # IBR9 to supply its neighbours alone.
    trips = [{"at_s": 5, "trip": {"line": line}} for line in ["16-19", "26-28", "26-29"]]
    summary = sim_under(law, {"events": [STEP, *trips], "line_limits": [], "duration_s": 40})
    assert summary["dead_buses"] == [19, 20, 33, 34]
    assert_ends_at(summary, list(summary["optimal_setpoints_mw"].values()), 0.1 * KW)
    island_load_mw = sum(bus.get("load_mw", 0) for bus in GRID["buses"] if bus["id"] in (28, 29))
    assert summary["setpoints_mw"]["IBR9"] == pytest.approx(island_load_mw - 2.6, abs=1 * KW)


@both_laws
def test_a_grid_with_no_source_is_dead_and_comes_back(law):
    trips = [{"at_s": 5, "trip": {"unit": f"IBR{number}"}} for number in (7, 8, 9, 10)]
    dark = sim_under(law, {"events": [STEP, *trips]})
    assert (dark["outcome"], dark["dead_buses"]) == ("not_restored", BUSES)
    events = [STEP, *trips, {"at_s": 10, "heal": {"everything": True}}]
    assert_ends_at(sim_under(law, {"events": events}), OPTIMUM_LIMITED, 1 * KW)


# In schedules 247 and 250 many agents go blind and rejoin by turns, which can wind the prices up.
@pytest.mark.parametrize("seed", range(1000) if THOROUGH else [*range(28), 247, 250])
@both_laws
def test_a_random_schedule_ends_at_the_optimum(law, seed):
    summary = sim_under(law, {"events": random_schedule(seed), "seed": seed,
                              "duration_s": HEALED_AT_S + 40})
    assert_ends_at(summary, OPTIMUM_LIMITED, 1 * KW)


@pytest.mark.parametrize("fault, is_warned", [
    ({"stop": {"bus": 39}}, True),
    ({"noise": {"bus": 3, "flow_bias_mw": 0.1}}, True),
    ({"noise": {"bus": 7, "flow_bias_mw": 0.1}}, False),
], ids=str)
def test_a_fault_that_costs_the_optimum_gets_a_warning(fault, is_warned):
    summary = sim_under("nodal", {"events": [{"at_s": 0.2, **fault}, STEP], "duration_s": 400})
    assert summary["outcome"] == "restored"
    assert (distance(summary, OPTIMUM_LIMITED) > 10 * KW) == is_warned
    assert ["from the optimum" in warning for warning in summary["warnings"]] == [True] * is_warned
