"""The stack on a one-node swarm. It changes the engine's mode, so it needs OFCNET_THOROUGH=1."""

import pytest

from daemons import RING_OPTIMUM, is_at, is_healthy, wait_for
from harness import THOROUGH, ofcnet, parse

pytestmark = [pytest.mark.docker,
              pytest.mark.skipif(not THOROUGH, reason="Swarm is tried with OFCNET_THOROUGH=1")]

PLACEMENT = """
version: '3.8'
services:
  bus-30:
    deploy:
      placement:
        constraints: [node.role == manager]
"""


@pytest.fixture
def swarm(project):
    if project.call("docker", "info", "--format", "{{.Swarm.LocalNodeState}}") != "inactive":
        pytest.skip("this engine is in a swarm of its own")
    had_bridge = project.call("docker", "network", "ls", "-q", "--filter", "name=docker_gwbridge")
    project.call("docker", "swarm", "init", "--advertise-addr", "127.0.0.1",
                 "--listen-addr", project.address)
    yield project
    project.call("docker", "swarm", "leave", "--force")
    wait_for(lambda: not project.call("docker", "ps", "--all", "--quiet", "--filter",
                                      f"name={project.name}"), "the containers to go")
    if not had_bridge:
        project.call("docker", "network", "rm", "docker_gwbridge")


def test_a_stack_with_keys_reaches_the_optimum_and_replaces_a_killed_agent(swarm):
    keys, placement = swarm.folder / "keys", swarm.folder / "placement.yml"
    ofcnet("keys", swarm.scenario, "--out", keys)
    swarm.generate("--swarm", "--keys", keys)
    placement.write_text(PLACEMENT)
    swarm.call("docker", "stack", "deploy", "--resolve-image", "never", "-c", swarm.file,
               "-c", placement, swarm.name, env=swarm.variables)

    def container_of(service):
        return swarm.call("docker", "ps", "--quiet", "--filter", "health=healthy",
                          "--filter", f"name={swarm.name}_{service}")

    def operate(*words):
        return swarm.call("docker", "run", "--rm", "--network", f"{swarm.name}_grid",
                          "--user", keys.stat().st_uid, "--volume", f"{keys}/operator.key:/key:ro",
                          "--env", "OFCNET_KEYS=/key", "--env", "OFCNET_GRIDSIM=gridsim",
                          swarm.image, "ofcnet", *words)

    def is_optimal():
        frame = parse(operate("watch", "--count", 1, "--timeout", 60))
        return is_healthy(frame) and is_at(frame, RING_OPTIMUM)

    wait_for(lambda: container_of("gridsim"), "gridsim")
    first = wait_for(lambda: container_of("bus-30"), "the agent")
    operate("inject", "step", "-1MW", "at", "bus", 2)
    wait_for(is_optimal, "the optimum")
    swarm.call("docker", "kill", first)
    wait_for(lambda: container_of("bus-30") not in ("", first), "another agent")
    wait_for(is_optimal, "the optimum again")
