"""Watches and changes a running cluster, through `ofcnet watch` and `ofcnet inject`."""

import json
import os
import shlex
import subprocess
from collections.abc import Generator, Mapping
from typing import Any

from ._errors import Error, InputError, InputWarning, RunError, warn
from ._library import program
from ._scenario import Json, to_json

EXIT_BAD_INPUT = 2


def start(*words: str) -> "subprocess.Popen[str]":
    """Starts the command ofcnet, with pipes from its output and its log."""
    return subprocess.Popen([program("ofcnet"), *words], stdin=subprocess.DEVNULL,
                            stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8",
                            errors="replace")


def failure(status: int, log: str) -> Error:
    """The command's own words, from the last line that it began with its name."""
    lines = [line.partition(": ")[2] for line in log.splitlines() if line.startswith("ofcnet")]
    message = lines[-1] if lines else f"ofcnet ended with status {status}"
    return (InputError if status == EXIT_BAD_INPUT else RunError)(message)


class Client:
    """The operator's side of a grid that `ofcnet run` or Compose has started.

    gridsim: HOST or HOST:PORT; by default OFCNET_GRIDSIM, or else this machine's port 5560.
    keys: the folder from `ofcnet keys`, if the grid has keys; by default OFCNET_KEYS.
    """

    def __init__(self, gridsim: str | None = None,
                 keys: str | os.PathLike[str] | None = None) -> None:
        self._options = ["--json"]
        if gridsim is not None:
            self._options += ["--gridsim", gridsim]
        if keys is not None:
            self._options += ["--keys", os.fspath(keys)]

    def watch(self, count: int | None = None, timeout_s: float = 10) -> Generator[Json, None, None]:
        """Yields the frames of docs/telemetry.md: `count` of them, or until you stop.

        It raises RunError after `timeout_s` without a frame. A slow reader loses frames.
        """
        limit = [] if count is None else ["--count", str(count)]
        with start("watch", *self._options, "--timeout", str(timeout_s), *limit) as process:
            assert process.stdout and process.stderr
            try:
                yield from map(json.loads, process.stdout)
                if process.wait() != 0:
                    raise failure(process.returncode, process.stderr.read())
            finally:
                process.kill()

    def inject(self, event: str | Mapping[str, Any]) -> float:
        """Sends words such as "delay 200ms loss 20%", or an event as a scenario writes it.

        Returns the time of the run at which it takes effect.
        """
        words = shlex.split(event) if isinstance(event, str) else [to_json(event, "event")]
        with start("inject", *self._options, "--", *words) as process:
            output, log = process.communicate()
        if process.returncode != 0:
            raise failure(process.returncode, log)
        reply = json.loads(output)
        if "note" in reply:
            warn(reply["note"], InputWarning)
        return float(reply["time_s"])
