"""A rig that also starts the servers outside a run, each on a port that the system gives it."""

import re
import socket
import subprocess

from daemons import PATIENCE_S, Rig
from harness import parse, settings


def read_until(process, pattern):
    """The match in the first line of the process's log, from now on, that has one."""
    seen = ""
    for line in process.stderr:
        seen += line
        if match := re.search(pattern, line):
            return match
    raise AssertionError(f"the process ended without logging {pattern!r}:\n{seen}")


def finish(process, status=0):
    """The summary of a run that was given --json, or None, and its log."""
    output, log = process.communicate(timeout=10 * PATIENCE_S)
    assert process.returncode == status, f"exit {process.returncode}\n{output[-2000:]}{log}"
    assert "Sanitizer" not in log and "runtime error" not in log, log
    return parse(output) if output else None, log


class OutsideRig(Rig):
    def __init__(self, folder):
        super().__init__(folder)
        self.reserved = []

    def close(self):
        self.processes = [process for process in self.processes if not process.stderr.closed]
        super().close()
        for holder in self.reserved:
            holder.close()

    def reserve_port(self):
        """A port that refuses connections until a server of the test listens on it."""
        self.reserved.append(holder := socket.socket())
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        return holder.getsockname()[1]

    def start_other(self, *words, **options):
        self.processes.append(subprocess.Popen(
            list(map(str, words)), text=True, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
            stderr=subprocess.PIPE, **options))
        return self.processes[-1]

    def run_with(self, changes, *words):
        return self.run(*settings(changes), "--quiet", "--processes", 1, *words)

    def serve_plant(self, changes):
        """Starts `ofcnet plant` on the rig's scenario, and gives its port."""
        plant = self.start("ofcnet", "plant", self.scenario, *settings(changes))
        return int(read_until(plant, r"listens on tcp://127.0.0.1:(\d+)")[1])

    def serve_sunspec(self, changes, *words):
        """Starts a run that serves its units, and gives the process and the port."""
        run = self.run_with(changes, "--sunspec", 0, "--forever", *words)
        return run, int(read_until(run, r"SunSpec devices on 127.0.0.1:(\d+)")[1])
