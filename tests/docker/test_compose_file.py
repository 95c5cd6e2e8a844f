"""What ofcnet compose writes. These need no Docker."""

import re

import pytest
import yaml

from daemons import ring_scenario
from harness import ROOT, ofcnet, parse, write_json

AWKWARD_TEXTS = ["$HOME ${X:?} $$", "a: b # c", "\"'\\n", "\u0085\u2028\ufffe é 😀", "*a &b !!c {d}"]


def compose(*words):
    return yaml.safe_load(ofcnet("compose", *words).stdout)


def expand(text):
    """As Compose reads a text that names no variable."""
    assert "$" not in text.replace("$$", "")
    return text.replace("$$", "$")


def buses_of(service):
    spans = re.search(r"--bus (\S+)", service["command"])[1].split(",")
    ends = [[int(end) for end in span.split("-")] for span in spans]
    return [bus for span in ends for bus in range(span[0], span[-1] + 1)]


def test_the_committed_file_is_current():
    assert (ROOT / "docker/docker-compose.yml").read_text() == ofcnet(
        "compose", "demo", "--build", "..").stdout, (
        "run: ofcnet compose demo --build .. > docker/docker-compose.yml")


def test_an_image_that_is_built_is_never_pulled():
    services = compose("demo", "--build", "..")["services"].values()
    assert {service.get("pull_policy") for service in services} == {"never"}


@pytest.mark.parametrize("count", [1, 4, 39])
def test_each_bus_is_in_exactly_one_container(count):
    services = compose("distributed", "--processes", count)["services"]
    agents = [buses_of(each) for each in services.values() if "--bus" in each["command"]]
    assert len(agents) == count
    assert sorted(sum(agents, [])) == list(range(1, 40))


def test_the_copy_of_the_scenario_runs_like_the_original(tmp_path):
    words = ["distributed", "--set", "duration_s=6", "--set", "links.loss=0.1"]
    copy = tmp_path / "copy.json"
    copy.write_text(
        expand(compose(*words)["services"]["gridsim"]["environment"]["OFCNET_DOCUMENT"]))
    assert ofcnet("sim", copy, "--json").stdout == ofcnet("sim", *words, "--json").stdout


@pytest.mark.parametrize("text", [*AWKWARD_TEXTS, "two\nlines\t\x7f"])
def test_paths_stay_text(tmp_path, text):
    scenario = ring_scenario(tmp_path)
    ofcnet("keys", scenario, "--out", tmp_path / text)
    written = compose(scenario, "--keys", tmp_path / text, "--build", text)
    assert expand(written["secrets"]["bus-30.key"]["file"]) == str(tmp_path / text / "bus-30.key")
    assert expand(written["services"]["gridsim"]["build"]["context"]) == text


def test_a_scenarios_text_stays_text(tmp_path):
    text = " ".join(AWKWARD_TEXTS)
    scenario = write_json(tmp_path / "$a.json",
                          {**parse(ring_scenario(tmp_path).read_text()), "description": text})
    variables = compose(scenario)["services"]["gridsim"]["environment"]
    assert parse(expand(variables["OFCNET_DOCUMENT"]))["description"] == text


def test_a_stack_has_real_addresses_and_publishes_nothing():
    for service in compose("distributed", "--swarm")["services"].values():
        assert service["deploy"]["endpoint_mode"] == "dnsrr" and "ports" not in service


@pytest.mark.parametrize("made_for, asked_for, cause", [
    (4, 2, "share a container but not a key"), (2, 4, "share a key but not a container")])
def test_keys_must_match_the_containers(tmp_path, made_for, asked_for, cause):
    scenario, keys = ring_scenario(tmp_path), tmp_path / "keys"
    ofcnet("keys", scenario, "--processes", made_for, "--out", keys)
    assert cause in ofcnet("compose", scenario, "--processes", asked_for, "--keys", keys,
                           status=2).stderr
    assert "no key for bus 3" in ofcnet("compose", "demo", "--keys", keys, status=2).stderr
    (keys / "bus-1.key").unlink()
    assert "bus-1.key: No such file" in ofcnet("compose", scenario, "--processes", made_for,
                                               "--keys", keys, status=2).stderr


def test_a_large_scenario_goes_beside_the_file_and_nothing_is_replaced(tmp_path):
    series = {"points": [[second, 0.125] for second in range(50000)]}
    scenario = write_json(tmp_path / "large.json", {
        **parse(ring_scenario(tmp_path).read_text()),
        "events": [{"at_s": 0, "inject": {"bus": 2, "series": series}}]})
    out, beside = tmp_path / "out.yml", tmp_path / "out.yml.scenario.json"
    assert "add --out" in ofcnet("compose", scenario, status=2).stderr
    assert "500 kB" in ofcnet("compose", scenario, "--swarm", "--out", out, status=2).stderr

    for existing, other in ((out, beside), (beside, out)):
        existing.write_text("mine")
        assert "--force" in ofcnet("compose", scenario, "--out", out, status=2).stderr
        assert existing.read_text() == "mine" and not other.exists()
        existing.unlink()
    ofcnet("compose", scenario, "--out", out)
    assert parse(beside.read_text())["events"][0]["inject"]["series"] == series
