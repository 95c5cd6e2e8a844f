"""Docker's commands, and a Compose project as a rig."""

import os
import random
import secrets
import shutil
import socket
import subprocess
from contextlib import ExitStack

from daemons import Rig
from harness import ROOT, ofcnet, parse
from terminal import Terminal

COMMITTED_FILE = ROOT / "docker/docker-compose.yml"
BASE = os.environ.get("OFCNET_BASE", "ofcnet-base")
LONGEST_COMMAND_S = 1200
PORTS = range(22000, 23000, 4)


def call(*words, timeout=LONGEST_COMMAND_S, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True,
                          stdin=subprocess.DEVNULL, timeout=timeout, **options)
    assert done.returncode == 0, f"{words}\n{done.stdout[-3000:]}{done.stderr[-3000:]}"
    return done.stdout.strip()


def works(*words):
    return shutil.which(words[0]) and subprocess.run(words, capture_output=True).returncode == 0


def are_free(first_port):
    with ExitStack() as listeners:
        try:
            for port in range(first_port, first_port + PORTS.step):
                listeners.enter_context(socket.create_server(("127.0.0.1", port)))
        except OSError:
            return False
    return True


class Project(Rig):
    """A rig whose daemons are containers, reached through the ports that they publish."""

    call = staticmethod(call)

    def __init__(self, folder, program, image):
        super().__init__(folder)
        self.name = f"ofcnet-test-{secrets.token_hex(4)}"
        self.program = program
        self.image = image
        self.base = BASE
        self.file = COMMITTED_FILE
        self.is_up = False
        self.port = next(filter(are_free, random.SystemRandom().sample(PORTS, len(PORTS))))
        self.address = f"127.0.0.1:{self.port}"
        self.dashboard_port = self.port + 3
        self.variables = {name: value for name, value in os.environ.items()
                          if not name.startswith(("OFCNET_", "COMPOSE_"))}
        self.variables.update(
            OFCNET_IMAGE=image, OFCNET_BASE=BASE, OFCNET_PORTS=f"{self.port}-{self.port + 2}",
            OFCNET_DASHBOARD_PORT=str(self.dashboard_port), COMPOSE_HTTP_TIMEOUT="300")

    def generate(self, *words):
        self.file = self.folder / "cluster.yml"
        ofcnet("compose", self.scenario, "--out", self.file, *words)

    def compose(self, *words):
        return call(*self.program, "--project-name", self.name, "--file", self.file, *words,
                    env=self.variables)

    def up(self, *services, **variables):
        self.variables.update(variables)
        self.is_up = True
        self.compose("up", "--detach", *services)

    def type(self, script):
        """Starts the manual's commands on a terminal, at the top of the checkout."""
        self.is_up = True
        return Terminal(script.replace("docker compose", " ".join(self.program)), ROOT,
                        {**self.variables, "COMPOSE_PROJECT_NAME": self.name})

    def list(self, kind, *options):
        return call("docker", kind, "ls", "--quiet", *options,
                    "--filter", f"label=com.docker.compose.project={self.name}").split()

    def containers(self):
        """What `docker inspect` says of each, by service."""
        described = parse(call("docker", "inspect", *self.list("container", "--all")))
        return {each["Config"]["Labels"]["com.docker.compose.service"]: each for each in described}

    def stop_in_turn(self):
        """When many containers stop at once on a busy machine, Docker 20.10 may miscount their
        network's endpoints. It then refuses to remove the empty network until it restarts."""
        for container in self.list("container"):
            call("docker", "stop", container)

    def close(self):
        super().close()
        if self.is_up:
            self.stop_in_turn()
            self.compose("down")
            assert self.list("container", "--all") == self.list("network") == []
