"""Agents at some buses only, on a graph of their own."""

import itertools
import random
import sys

import numpy as np
import pytest
import yaml
from scipy.sparse.csgraph import connected_components, shortest_path

from harness import (CONFIGS, OPTIMUM_UNLIMITED, ROOT, THOROUGH, build_law, frames, ofcnet, parse,
                     settings, sim, write_json)

UNIT_BUSES = list(range(30, 40))
IEEE39 = parse((CONFIGS / "grids/ieee39.json").read_text())
STEP = {"at_s": 0.2, "inject": {"bus": 4, "mw": 5}}


def links_of(frame, state=None):
    return {tuple(sorted((link["from"], link["to"]))) for link in frame["links"]
            if state in (None, link["state"])}


def last_frame(changes, scenario="ring"):
    return frames(scenario, {"duration_s": 0.1, "events": [], **changes})[-1]


def refusal(changes, scenario="ring"):
    return ofcnet("check", scenario, *settings(changes), status=2).stderr


@pytest.mark.parametrize("graph", ["ring", "complete", "nearest",
                                   [[30, bus] for bus in UNIT_BUSES[1:]]])
@pytest.mark.parametrize("law", ["dapi", "agc", "nodal"])
def test_ten_agents_reach_the_optimum_at_200_ms(law, graph):
    summary = sim("ring", {"control.law": law, "communication.graph": graph, "duration_s": 60})
    assert (summary["outcome"], summary["warnings"]) == ("restored", [])
    assert list(summary["setpoints_mw"].values()) == pytest.approx(OPTIMUM_UNLIMITED, abs=1e-3)
    assert law != "nodal" or summary["settling_s"]["frequency"] <= 6


@pytest.mark.parametrize("seed", range(100 if THOROUGH else 4))
def test_any_connected_graph_will_do(seed):
    dice = random.Random(seed)
    agents = UNIT_BUSES + dice.sample(range(1, 30), dice.randrange(10))
    dice.shuffle(agents)
    tree = {(dice.choice(agents[:i]), bus) for i, bus in enumerate(agents) if i}
    more = {tuple(dice.sample(agents, 2)) for _ in range(dice.randrange(10))}
    graph = sorted({tuple(sorted(pair)) for pair in tree | more})
    for law in ("dapi", "agc", "nodal"):
        summary = sim("ring", {"communication": {"agents": agents, "graph": graph}, "seed": seed,
                               "control.law": law, "links.loss": 0.1, "duration_s": 120})
        assert list(summary["setpoints_mw"].values()) == pytest.approx(OPTIMUM_UNLIMITED, abs=2e-3)


def test_the_shapes_have_the_links_that_they_say():
    def shape(agents, graph):
        return links_of(last_frame({"communication": {"agents": agents, "graph": graph}}))

    assert shape([33, 30, 39, 31], "ring") == {(30, 33), (30, 39), (31, 39), (31, 33)}
    assert shape([31, 30], "ring") == {(30, 31)}
    assert shape([39], "ring") == shape([39], "complete") == shape([39], "nearest") == set()
    assert shape("units", "complete") == set(itertools.combinations(UNIT_BUSES, 2))
    assert shape([1, 2, 30, 39, 4], "lines") == {(1, 2), (2, 30), (1, 39)}
    lines = {tuple(sorted((line["from"], line["to"]))) for line in IEEE39["lines"]}
    assert shape("all", "nearest") == shape("all", "lines") == lines


@pytest.mark.parametrize("seed", range(10))
def test_nearest_is_connected_and_joins_each_agent_to_its_nearest(seed):
    agents = random.Random(seed).sample(range(1, 40), 2 + seed)
    links = links_of(last_frame({"communication": {"agents": agents, "graph": "nearest"}}))
    reactance, joined = np.zeros((2, 40, 40))
    for line in IEEE39["lines"]:
        reactance[line["from"], line["to"]] = line["x_pu"]
    for pair in links:
        joined[pair] = 1
    distance = shortest_path(reactance, directed=False)

    assert connected_components(joined[np.ix_(agents, agents)], directed=False)[0] == 1
    for bus in agents:
        neighbours = [sum(pair) - bus for pair in links if bus in pair]
        others = [other for other in agents if other != bus]
        assert distance[bus, neighbours].min() == pytest.approx(distance[bus, others].min())


@pytest.mark.parametrize("event, silent", [
    ({"cut": {"link": "39-30"}}, {(30, 39)}),
    ({"cut": {"bus": 31, "one_way": True}}, {(30, 31), (31, 32)}),
    ({"links": {"link": "33-34", "loss": 1}}, {(33, 34)}),
    ({"partition": {"buses": [1, 2, 30, 31, 32]}}, {(30, 39), (32, 33)}),
    ({"stop": {"bus": 35}}, {(34, 35), (35, 36)}),
    ({"trip": {"line": "3-18"}}, set()),
])
def test_faults_act_on_the_graph_s_links(event, silent):
    frame = last_frame({"duration_s": 2, "events": [{"at_s": 0.1, **event}]})
    assert links_of(frame, "silent") == silent
    assert len(links_of(frame, "live")) == 10 - len(silent)
    assert [bus for bus, state in frame["buses"].items() if state["agent"] != "none"] == [
        str(bus) for bus in UNIT_BUSES]


def test_a_link_along_a_line_is_down_while_that_is_open():
    changes = {"communication": {"agents": [1, 2, 39]}, "control.law": "dapi", "duration_s": 1}
    assert last_frame(changes)["buses"]["39"]["agent"] == "running"
    tripped = last_frame({**changes, "events": [{"at_s": 0.1, "trip": {"line": "1-39"}}]})
    assert [tripped["buses"][bus]["agent"] for bus in ("1", "39")] == ["running", "alone"]


def test_units_without_an_agent_stay_out_of_the_optimum():
    done = ofcnet("sim", "ring", "--json", *settings({
        "communication.agents": [30, 31, 34, 35], "events[0].inject.mw": 3}))
    assert "no agent moves 6 of the 10 units" in done.stderr
    summary = parse(done.stdout)
    # Two units cost P^2 and two 2 P^2, so they share the step as 2 : 2 : 1 : 1.
    expected = [-1, -1, 0, 0, -0.5, -0.5, 0, 0, 0, 0]
    assert list(summary["setpoints_mw"].values()) == pytest.approx(expected, abs=1e-3)
    assert summary["optimal_cost"] == pytest.approx(3, abs=1e-5)


def test_a_partition_that_cuts_no_link_gets_a_note():
    partition = {"at_s": 1, "partition": {"buses": [4]}}
    said = ofcnet("check", "ring", *settings({"events[1]": partition}))
    assert "events[1]: the partition has no effect" in said.stderr


def test_a_disconnected_graph_runs_with_a_warning():
    graph = [[bus, bus + 1] for bus in UNIT_BUSES[:-1] if bus != 34]
    summary = sim("ring", {"communication.graph": graph})
    assert summary["outcome"] == "restored"
    assert "2 parts" in summary["warnings"][0] and "from bus 30 to bus 35" in summary["warnings"][0]
    assert "10 parts" in ofcnet("check", "ring", "--set", "communication.graph=lines").stderr
    assert sim("ring", {"communication.graph": graph, "control.law": "local"})["warnings"] == []


@pytest.mark.parametrize("changes, message", [
    ({"control.law": "distributed"}, "communication: the law distributed needs an agent at every"),
    ({"line_limits": [{"line": "3-18", "max_mw": 0.8}]}, "to hold line_limits, the law nodal"),
    ({"communication.agents": "some"}, 'communication.agents: expected "all", "units" or a list'),
    ({"communication.agents": []}, "communication.agents: expected a list of bus ids"),
    ({"communication.agents": [30, 41]}, "communication.agents[1]: no bus 41"),
    ({"communication.agents": [30, 31, 30]}, "communication.agents[2]: bus 30 is listed twice"),
    ({"communication.graph": "star"}, 'communication.graph: expected "lines", "ring"'),
    ({"communication.graph": [[30, 4]]}, "communication.graph[0]: bus 4 has no agent"),
    ({"communication.graph": [[30, 30]]}, "communication.graph[0]: joins bus 30 to itself"),
    ({"communication.graph": [[30, 31, 32]]}, "communication.graph[0]: expected two bus ids"),
    ({"communication.graph": [[30, 31], [31, 32], [31, 30]]}, "graph[2]: buses 31 and 30 are join"),
    ({"control.central_bus": 4}, "control.central_bus: bus 4 has no agent"),
    ({"events": [{"at_s": 1, "stop": {"bus": 4}}]}, "events[0].stop.bus: bus 4 has no agent"),
    ({"events": [{"at_s": 1, "cut": {"link": "3-18"}}]}, "no link 3-18: communication.graph does"),
    ({"noise.overrides": [{"bus": 4, "flow_mw": 1}]}, "noise.overrides[0].bus: bus 4 has no agent"),
])
def test_a_mistake_is_refused_with_its_place(changes, message):
    assert message in refusal(changes)


def test_an_agent_has_at_most_255_links(tmp_path):
    grid = {"base_mva": 1, "buses": [{"id": bus} for bus in range(1, 258)],
            "lines": [{"from": bus, "to": bus + 1, "x_pu": 0.01} for bus in range(1, 257)],
            "units": [{**IEEE39["units"][-1], "bus": 1, "p0_mw": 0, "min_mw": 0}]}
    chain = write_json(tmp_path / "chain.json", {"grid": grid, "control": {"law": "dapi"}})
    assert "more than the limit of 255 links" in refusal({"communication.graph": "complete"}, chain)
    star = [[1, bus] for bus in range(2, 258)]
    assert "bus 1 passes the limit of 255 links" in refusal({"communication.graph": star}, chain)
    ofcnet("check", chain, *settings({"communication.graph": star[1:]}))


def test_users_laws_run_on_a_ring_unless_they_need_the_lines(tmp_path, monkeypatch):
    monkeypatch.setenv("OFCNET_PYTHON", sys.executable)
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "python"))
    source = (ROOT / "examples/laws/averaging.c").read_text()
    old = source.replace("OFCNET_LAW_VERSION", "1")
    for law in (build_law(tmp_path, old), ROOT / "examples/laws/dapi.py"):
        summary = sim("ring", {"control.law": str(law), "links.delay_ms": 0, "duration_s": 12})
        assert list(summary["setpoints_mw"].values()) == pytest.approx(OPTIMUM_UNLIMITED, abs=1e-3)

    needy = build_law(tmp_path, source.replace(".step =", ".needs_lines = true, .step ="), "needy")
    assert "the law averaging needs an agent at every bus" in refusal({"control.law": str(needy)})
    assert "needs_lines = False" in refusal({"control.law": str(ROOT / "examples/law.py")})


def test_compose_and_keys_serve_only_the_agents_that_exist(tmp_path):
    ofcnet("keys", "ring", "--out", tmp_path / "keys")
    assert len(list((tmp_path / "keys").glob("bus-*.key"))) == 10
    document = yaml.safe_load(ofcnet("compose", "ring", "--keys", tmp_path / "keys").stdout)
    commands = [service["command"].split() for service in document["services"].values()]
    assert [int(words[2]) for words in commands if words[0] == "bus-agent"] == UNIT_BUSES


BUSY = {
    "duration_s": 4, "links": {"delay_ms": 200, "jitter_ms": 40, "loss": 0.1, "burst_loss": 0.1},
    "events": [STEP, {"at_s": 0.4, "tamper": {"link": "30-31", "replay_s": 0.3}},
               {"at_s": 0.5, "tamper": {"bus": 35, "one_way": True, "random": 1, "value": 0}},
               {"at_s": 1, "cut": {"link": "32-33"}}, {"at_s": 1.2, "stop": {"bus": 38}},
               {"at_s": 2, "restart": {"bus": 38}}, {"at_s": 3, "heal": {}}],
}


@pytest.mark.parametrize("changes, words", [
    ({"duration_s": 8}, []),
    ({"duration_s": 8, "control.law": "dapi"}, ["--processes", 3]),
    ({**BUSY, "communication.threshold": 0.01, "communication.period_ms": 40}, []),
    ({**BUSY, "control.law": "agc", "communication.graph": "complete"}, ["--processes", 2]),
], ids=["nodal", "dapi", "false and fewer", "agc"])
def test_lockstep_gives_the_bytes_of_sim(changes, words):
    common = ["ring", *settings(changes), "--telemetry", "-", "--json"]
    lockstep = ofcnet("run", "--lockstep", *common, *words).stdout.splitlines()
    assert len(lockstep) > 20
    assert lockstep == ofcnet("sim", *common).stdout.splitlines()
