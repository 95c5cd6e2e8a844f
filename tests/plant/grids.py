"""Small grids and helpers that the plants' tests share."""

import io

import numpy as np

from harness import ofcnet, settings, write_json

PLANTS = ["linear", "ac", "emt"]
NONLINEAR = ["ac", "emt"]


def unit(name, bus, kind, p0_mw, **more):
    """A unit with room to move, which no agent moves unless the scenario names a law."""
    return {"name": name, "bus": bus, "kind": kind, "p0_mw": p0_mw, "min_mw": 0, "max_mw": 4,
            "droop_mw_per_hz": 10, "cost": 1, **more}


def line(first, second, x_pu, **more):
    return {"from": first, "to": second, "x_pu": x_pu, **more}


def scenario(folder, buses, lines, units, events=(), grid=None, **more):
    """Writes a scenario on a 1 MVA base, under droop alone, with a frame at every tick."""
    return write_json(folder / "scenario.json", {
        "grid": {"base_mva": 1, "buses": buses, "lines": lines, "units": units, **(grid or {})},
        "control": {"law": "droop"}, "telemetry_ms": 0.01, "events": list(events), **more})


def inject(at_s, bus, mw, **more):
    return {"at_s": at_s, "inject": {"bus": bus, "mw": mw, **more}}


def trip(at_s, **target):
    return {"at_s": at_s, "trip": target}


def reclose(at_s, **target):
    return {"at_s": at_s, "reclose": target}


def at(frames, time_s):
    return next(frame for frame in frames if frame["time_s"] >= time_s)


def course(frames, group, name, key):
    """One telemetry value over time."""
    return np.array([frame[group][str(name)][key] for frame in frames], dtype=float)


def waveforms(path, buses, from_s, to_s, changes=None):
    """The columns of `ofcnet waveforms`, by name."""
    words = [word for bus in buses for word in ("--bus", bus)]
    done = ofcnet("waveforms", path, *words, "--from-s", from_s, "--to-s", to_s, *settings(changes))
    return np.genfromtxt(io.StringIO(done.stdout), delimiter=",", names=True)
