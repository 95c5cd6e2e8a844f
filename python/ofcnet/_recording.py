"""Reads recordings of every form, through `ofcnet convert`."""

import json
import os
from collections.abc import Generator, Iterator
from typing import Any

import numpy as np

from ._client import failure, start
from ._errors import InputError, ResultWarning, warn
from ._result import Result
from ._scenario import Json
from ._signals import Array

Path = str | os.PathLike[str]

# For each array of a result: the map of a frame that has it, and the key there.
NUMBERS = {
    **{key: ("buses", key)
       for key in ("frequency_hz", "voltage_pu", "angle_deg", "injection_mw", "mu")},
    **{key: ("units", key)
       for key in ("setpoint_mw", "output_mw", "min_mw", "max_mw", "reactive_mvar")},
    "flow_mw": ("lines", "flow_mw"),
}
FLAGS = {"bus_is_dead": ("buses", "dead"), "unit_is_online": ("units", "online"),
         "line_is_closed": ("lines", "closed")}


def _lines(path: Path) -> Iterator[Json]:
    with start("convert", "--", os.fspath(path), "-") as process:
        assert process.stdout and process.stderr
        try:
            yield from map(json.loads, process.stdout)
            log = process.stderr.read()
            if process.wait() != 0:
                raise failure(process.returncode, log)
        except json.JSONDecodeError as error:
            raise InputError(f"{os.fspath(path)}: a line is not JSON: {error}") from None
        finally:
            process.kill()
    for line in log.splitlines():
        warn(line.partition(": ")[2], ResultWarning)


class Recording(Result):
    """A recorded run: a result with a row for each frame. If it was cut, its summary is empty."""

    def __init__(self, path: Path) -> None:
        self._path = os.path.abspath(path)
        self.events: list[Json] = []
        """What happened, from every frame: `time_s`, `source` and the `event`."""
        rows: dict[str, list[Any]] = {member: [] for member in ("time_s", *NUMBERS, *FLAGS)}
        found: Json = {}
        for line in _lines(path):
            found.update(line)
            if "frame" in line:
                self._add(line["frame"], rows)

        nominal_hz = found["scenario"]["grid"].get("nominal_hz", 60)
        arrays: dict[str, Array] = {member: np.array(rows.pop(member)) for member in list(rows)}
        arrays["frequency_hz"] -= nominal_hz
        arrays["bus_is_live"] = ~arrays.pop("bus_is_dead")
        frame = found["frame"]
        names = {"bus": list(map(int, frame["buses"])), "unit": list(frame["units"]),
                 "line": list(frame["lines"])}
        super().__init__(found.get("summary", {}), found["scenario"], arrays, names, nominal_hz)

    def _add(self, frame: Json, rows: dict[str, list[Any]]) -> None:
        self.events += frame.get("events", [])
        rows["time_s"].append(float(frame["time_s"]))
        for members, kind in (NUMBERS, float), (FLAGS, bool):
            for member, (group, key) in members.items():
                values = [entry.get(key) for entry in frame[group].values()]
                rows[member].append(np.array(values, dtype=kind))  # None becomes NaN

    def __repr__(self) -> str:
        outcome = self.summary.get("outcome", "cut")
        return f"<Recording {self._path!r}: {outcome} at {self._arrays['time_s'][-1]:g} s>"

    def frames(self) -> Generator[Json, None, None]:
        """Reads the file again, and yields each whole frame of docs/telemetry.md."""
        return (line["frame"] for line in _lines(self._path) if "frame" in line)


def read(path: Path) -> Recording:
    """Reads what --record wrote: a compact .ofrec file, or JSON Lines, plain or compressed.

    A recording that was cut is read up to the cut, with a ResultWarning.
    """
    return Recording(path)
