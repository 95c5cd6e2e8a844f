"""The cluster in containers. With -s, the tests print what they measure."""

import re
import select
import socket
import statistics
import time
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import pytest

from containers import LONGEST_COMMAND_S, Project
from daemons import PATIENCE_S, is_at, is_healthy, wait_for
from docs.pages import blocks
from harness import ROOT, THOROUGH, build_law, ofcnet, parse, sim, write_json

pytestmark = pytest.mark.docker

AWKWARD_NAME = "it's $HOME ${X:?} \"#é: \\ 😀"


def address_in_log(project):
    return wait_for(lambda: re.search(r"open (http\S+)#token=(\w+)",
                                      project.compose("logs", "dashboard")), "the address")


def scenario_at_dashboard(project):
    """Follows the address that the dashboard printed."""
    found = address_in_log(project)
    assert found[1] == f"http://127.0.0.1:{project.dashboard_port}/"
    request = urllib.request.Request(found[1] + "api/scenario",
                                     headers={"Authorization": f"Bearer {found[2]}"})

    def fetch():
        try:
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as page:
                return parse(page.read())
        except OSError:
            return None
    return wait_for(fetch, "the dashboard")


def loss_beside_a_sound_link(project):
    """A busy sender skips ticks, which count as losses; a sound link shows what it sent."""
    def arrivals(frame):
        return {link["to"]: link["received"] for link in frame["links"] if link["from"] == 16}

    healed_s = project.inject("loss 0% on link 16-17 one-way")["time_s"]
    first = arrivals(project.until(lambda frame: frame["time_s"] > healed_s + 1, "the counts"))
    last = arrivals(project.until(lambda frame: arrivals(frame)[17] > first[17] + 600, "a sample"))
    sent = last.pop(17) - first[17]
    return 1 - statistics.mean(last[bus] - first[bus] for bus in last) / sent


def first_screen_block(command):
    """The first block of shell commands that holds this one."""
    return next(block for block in blocks("../README.md", "sh") if command in block)


def greeting_of(terminal):
    """The labelled lines that end the output of `up`, once they are there."""
    assert terminal.process.poll() is None, terminal.text()
    # A newer Compose draws its menu between the lines.
    after = terminal.text().partition("The grid is running")[2]
    found = dict(re.findall(r"dashboard\S* +\| +(\w+(?: \w+)?)  +(.*)\n", after))
    return len(found) == 4 and found


class TestFortyContainers:
    """The committed file, started once, by the README's commands on a terminal."""

    @pytest.fixture(scope="class")
    def project(self, tmp_path_factory, compose_program, image):
        project = Project(tmp_path_factory.mktemp("forty"), compose_program, image)
        project.variables["OFCNET_SET"] = "events=[]"
        project.terminal = project.type(first_screen_block("docker compose up"))
        yield project
        project.stop_in_turn()
        project.terminal.close()
        project.close()

    @pytest.fixture(scope="class")
    def greeting(self, project):
        began = time.monotonic()
        while not (greeting := greeting_of(project.terminal)):
            assert time.monotonic() < began + LONGEST_COMMAND_S, project.terminal.text()
            time.sleep(0.2)
        print(f"\nrunning {time.monotonic() - began:.0f} s after `up`")
        return greeting

    def test_up_ends_with_the_address_and_commands_that_work(self, project, greeting):
        before, after = project.terminal.text().split("The grid is running")
        assert "joins run" in before and not re.search("joins run|has an agent", after)
        assert greeting["Dashboard"] == address_in_log(project)[0].removeprefix("open ")
        assert "Takes effect" in project.type(greeting["Inject"]).finish()
        assert len(parse(project.type(greeting["Get JSON"]).finish())["buses"]) == 39
        piped = project.type(f"{greeting['Get JSON']} | jq -M '.links[0].injected'").finish()
        assert parse(piped).items() >= {"delay_ms": 200, "loss": 0.2}.items()

        view = project.type(greeting["Watch live"])
        wait_for(lambda: "IBR1" in view.text(), "the live view")
        view.press_ctrl_c()
        view.finish()

    def test_the_readmes_commands_inject_and_give_json(self, project, greeting):
        project.inject("heal everything")
        commands = first_screen_block("docker compose exec")
        piped = commands.splitlines()[-1].split("#")[0] + " | jq -M '.buses | length'"
        acknowledgement, line, bus_count = project.type(commands + piped).finish().splitlines()
        event = parse(re.fullmatch(r"Takes effect at [\d.]+ s: (.*)", acknowledgement)[1])
        frame = parse(line)
        assert len(frame["buses"]) == parse(bus_count) == 39
        assert frame["frequency_hz"] == pytest.approx(60, abs=0.1)
        assert event["links"].items() <= frame["links"][0]["injected"].items()

    def test_they_reach_the_optimum_through_delay_and_loss(self, project, greeting):
        # The central solver's answer, which on this plant includes the change in losses.
        optimum = sim("demo", {"duration_s": 20})["optimal_setpoints_mw"]
        project.until(is_healthy, "the start")

        project.inject("delay 20ms loss 20%")
        step_s = project.inject("step 5MW at bus 4")["time_s"]
        frame = project.until(lambda frame: is_at(frame, optimum, within_mw=0.01)
                              and frame["lines"]["3-18"]["flow_mw"] < 0.81, "the optimum")
        lost, received = (sum(link[key] for link in frame["links"]) for key in ("lost", "received"))
        print(f"within 10 kW after {frame['time_s'] - step_s:.1f} s,",
              f"{lost / (lost + received):.1%} lost, lateness {frame['lateness']}")

        assert {link["injected"]["loss"] for link in frame["links"]} == {0.2}
        assert loss_beside_a_sound_link(project) == pytest.approx(0.2, abs=0.03)
        assert min(link["delay_ms"] for link in frame["links"]) >= 20
        assert frame["limit_violations"] == 0
        assert scenario_at_dashboard(project)["plant"] == "emt"

        containers = project.containers().values()
        assert len(containers) == 41
        assert {each["Config"]["User"] for each in containers} == {"10001"}
        assert {port["HostIp"] for each in containers
                for ports in each["NetworkSettings"]["Ports"].values()
                for port in ports or []} == {"127.0.0.1"}
        wait_for(lambda: all(each["State"]["Health"]["Status"] == "healthy"
                             for each in project.containers().values()), "the health checks")


def test_the_first_up_builds_the_image_and_asks_no_registry_for_it(project):
    """The image is named after a registry of the test's own, and its recipe is one line."""
    if project.program == ["docker-compose"] and not THOROUGH:
        pytest.skip("only Compose v2 pulls before it builds; OFCNET_THOROUGH=1 tries v1 too")
    (project.folder / "docker").mkdir()
    (project.folder / "docker/Dockerfile").write_text(f"FROM {project.image}\nLABEL first=up\n")
    project.generate("--processes", 1, "--build", ".")
    with socket.create_server(("127.0.0.1", 0)) as registry:
        image = f"127.0.0.1:{registry.getsockname()[1]}/ofcnet"
        project.up(OFCNET_IMAGE=image)
        assert select.select([registry], [], [], 0)[0] == []
    assert {each["Config"]["Image"] for each in project.containers().values()} == {image}
    project.compose("down", "--rmi", "all")


def recover(project, repair, condition, what):
    """Repairs a fault, and gives the frames from then until all is well."""
    def timed_repair():
        repair()
        return time.monotonic()

    frames = []
    with ThreadPoolExecutor() as pool:
        repaired = pool.submit(timed_repair)
        project.until(lambda frame: frames.append(frame) or condition(frame), what)
        well = time.monotonic()
        print(f"{what}: every link live {well - repaired.result():.1f} s after the repair")
    return frames


def is_down(bus):
    return lambda frame: frame["buses"][bus]["agent"] == "down"


def address_of(container):
    (network,) = container["NetworkSettings"]["Networks"].values()
    return network["IPAddress"]


def move_an_agent(project):
    old = project.containers()["bus-30"]
    before = project.until_optimal()["units"]
    project.call("docker", "rm", "--force", old["Id"])
    project.until(is_down("30"), "the silence")
    project.compose("up", "--no-start", "bus-30")
    new = project.containers()["bus-30"]["Id"]

    # Docker hands out the lowest free address, so this takes the old one.
    squatter = project.call("docker", "run", "--detach", "--network", f"{project.name}_grid",
                            project.image, "sleep", 600)
    try:
        frames = recover(project, lambda: project.call("docker", "start", new), is_healthy,
                         "a new address")
    finally:
        project.call("docker", "rm", "--force", squatter)
    frames.append(project.until_optimal())
    assert address_of(project.containers()["bus-30"]) != address_of(old)
    moved_mw = max(abs(unit["setpoint_mw"] - before[name]["setpoint_mw"])
                   for frame in frames for name, unit in frame["units"].items())
    print(f"no setpoint moved by more than {moved_mw * 1000:.1f} kW")
    assert moved_mw < 0.05


def partition_an_agent(project):
    link = [f"{project.name}_grid", project.containers()["bus-30"]["Id"]]
    project.call("docker", "network", "disconnect", *link)
    project.until(is_down("30"), "the silence")
    step_s = project.inject("step -1MW at bus 4")["time_s"]
    cut_off = project.until(lambda frame: frame["time_s"] > step_s + 5
                            and frame["frequency_error_hz"] < 1e-3, "the others to make up for it")
    assert cut_off["units"]["B"]["setpoint_mw"] == pytest.approx(0.25, abs=0.01)
    recover(project, lambda: project.call("docker", "network", "connect", *link), is_healthy,
            "a partition")
    assert project.until_optimal(load_mw=2)["limit_violations"] == 0


def restart_gridsim(project):
    old_run = project.until(is_healthy, "a frame")["run"]
    gridsim = project.containers()["gridsim"]["Id"]
    project.call("docker", "kill", gridsim)
    recover(project, lambda: project.call("docker", "start", gridsim),
            lambda frame: frame["run"] != old_run and is_healthy(frame), "a restarted gridsim")
    project.inject("step -1MW at bus 2")
    project.until_optimal()


def test_a_cluster_with_keys_survives_real_faults(project):
    project.keys = project.folder / AWKWARD_NAME
    ofcnet("keys", project.scenario, "--out", project.keys)
    project.generate("--keys", project.keys, "--set", f"description={AWKWARD_NAME}")
    project.up()
    project.until(is_healthy, "the start")
    print()

    special = {"dashboard": "operator"}
    for service, container in project.containers().items():
        assert {mount["Source"] for mount in container["Mounts"]} - {"/dev/null"} == {
            str(project.keys / f"{special.get(service, service)}.key")}
    assert scenario_at_dashboard(project)["description"] == AWKWARD_NAME
    project.compose("exec", "-T", "dashboard", "ofcnet", "inject", *"step -1MW at bus 2".split())

    move_an_agent(project)
    partition_an_agent(project)
    restart_gridsim(project)


def test_a_large_scenario_in_two_containers_then_a_file_of_the_users_own(project):
    points = [[second / 1000, -1] for second in range(20000)]
    grid = parse((ROOT / "tests/releases/grid-1.json").read_text())
    write_json(project.scenario, {
        "grid": grid, "events": [{"at_s": 0, "inject": {"bus": 2, "series": {"points": points}}}]})
    project.generate("--processes", 2)
    assert (project.folder / "cluster.yml.scenario.json").exists()
    project.up("area-1", "area-2")
    old_run = project.until_optimal()["run"]

    folder = project.folder / "my $work"
    folder.mkdir()
    write_json(folder / "grid.json", grid)
    write_json(folder / "my step.json", {
        "grid": "grid.json", "events": [{"at_s": 0, "inject": {"bus": 2, "mw": -1}}]})
    project.up("gridsim", OFCNET_FOLDER=str(folder), OFCNET_SCENARIO="my step.json",
               OFCNET_SET="events[0].inject.mw=-2 links.delay_ms=20")
    frame = project.until_optimal(load_mw=2)
    assert frame["run"] != old_run and frame["links"][0]["injected"]["delay_ms"] == 20


def test_a_killed_container_leaves_both_events_in_the_telemetry(project):
    project.generate()
    project.up("bus-1", "bus-2", "bus-30", "bus-4")
    project.until(is_healthy, "the start")
    container = project.containers()["bus-30"]["Id"]

    def event_after(action, name):
        def find(frame):
            return [entry for entry in frame["events"] if entry["event"] == {name: {"bus": 30}}]

        # The frames wait in the socket meanwhile, so the one with the event cannot be missed.
        project.call("docker", action, container)
        deadline = time.monotonic() + PATIENCE_S
        while time.monotonic() < deadline:
            if project.telemetry.poll(100) and (found := find(parse(project.telemetry.recv()))):
                return found[0]
        pytest.fail(f"no {name} after docker {action}")

    down, up = event_after("kill", "agent_down"), event_after("start", "agent_up")
    assert down["source"] == up["source"] == "cluster" and down["time_s"] < up["time_s"]
    project.until(is_healthy, "the links to come back")


def test_a_law_from_a_file_runs_with_its_gain_and_gives_way_to_another(project):
    folder = project.folder / AWKWARD_NAME
    folder.mkdir()
    law = build_law(folder, (ROOT / "examples/laws/deadband.c").read_text())
    project.generate("--processes", 2, "--set", f"control.law={law}",
                     "--set", "control.gains.deadband_hz=0.002", "--set", "setpoints.delay_ms=40")
    project.up("area-1", "area-2")
    project.until(lambda frame: all(bus["agent"] == "running" for bus in frame["buses"].values()),
                  "the start")

    # The law stops at the edge of its band, which would be 5 mHz without the gain.
    step_s = project.inject("load 1MW at bus 2")["time_s"]
    frame = project.until(lambda frame: frame["time_s"] > step_s + 5
                          and frame["frequency_error_hz"] < 0.0021, "the edge of the band")
    assert frame["law"] == "deadband" and frame["links"] == []
    assert frame["buses"]["30"]["setpoints"]["delay_ms"] == 40

    project.up("gridsim", OFCNET_SET="control.law=distributed control.gains={}")
    project.until(lambda frame: frame["law"] == "distributed" and is_healthy(frame), "the new law")
    project.inject("load 1MW at bus 2")
    project.until_optimal()
